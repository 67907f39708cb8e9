"""Figures of the analyses' results."""

from fuzzycream.plots.analyses.decisions import bounds, plan
from fuzzycream.plots.analyses.samples import distribution, indices
from fuzzycream.plots.analyses.sweeps import curves, heat_map, tornado

__all__ = ["bounds", "curves", "distribution", "heat_map", "indices", "plan", "tornado"]
