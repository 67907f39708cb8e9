"""Figures. Each function draws on the Axes that it is given, or on a new one, and returns it.

`memberships` and `curves` have a panel for each input, so they take and return a Figure.
"""

from fuzzycream.plots.analyses import bounds, curves, distribution, heat_map, indices, plan, tornado
from fuzzycream.plots.inference import memberships, output, response_surface, rules, sets
from fuzzycream.plots.methods import hep_surface, mode_map, mode_probabilities
from fuzzycream.plots.studies import pareto, task

__all__ = [
    "bounds",
    "curves",
    "distribution",
    "heat_map",
    "hep_surface",
    "indices",
    "memberships",
    "mode_map",
    "mode_probabilities",
    "output",
    "pareto",
    "plan",
    "response_surface",
    "rules",
    "sets",
    "task",
    "tornado",
]
