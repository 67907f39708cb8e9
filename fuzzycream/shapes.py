"""Membership functions, with MATLAB's names and order of parameters.

On a vertical edge a shape takes the higher value, so `trimf(0, 0, 5)(0)` is 1. Any parameter may
lie beyond the variable's range.
"""

from fuzzycream.fuzzy.shapes.bell import gbellmf
from fuzzycream.fuzzy.shapes.gaussian import gauss2mf, gaussmf, truncated_gaussmf
from fuzzycream.fuzzy.shapes.lines import linsmf, linzmf, piecewise_linear, trapmf, trimf
from fuzzycream.fuzzy.shapes.sigmoid import dsigmf, psigmf, sigmf
from fuzzycream.fuzzy.shapes.spline import pimf, smf, zmf

__all__ = [
    "dsigmf",
    "gauss2mf",
    "gaussmf",
    "gbellmf",
    "linsmf",
    "linzmf",
    "piecewise_linear",
    "pimf",
    "psigmf",
    "sigmf",
    "smf",
    "trapmf",
    "trimf",
    "truncated_gaussmf",
    "zmf",
]
