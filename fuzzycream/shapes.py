"""Membership functions and Sugeno terms, with MATLAB's names and order of parameters.

On a vertical edge a shape takes the higher value, so `trimf(0, 0, 5)(0)` is 1. Any parameter may
lie beyond the variable's range. The parameters may also come as one list: `trimf([0, 1, 2])`.
"""

from fuzzycream.fuzzy.shapes.bell import gbellmf
from fuzzycream.fuzzy.shapes.gaussian import gauss2mf, gaussmf, truncated_gaussmf
from fuzzycream.fuzzy.shapes.lines import linsmf, linzmf, piecewise_linear, trapmf, trimf
from fuzzycream.fuzzy.shapes.sigmoid import dsigmf, psigmf, sigmf
from fuzzycream.fuzzy.shapes.spline import pimf, smf, zmf
from fuzzycream.fuzzy.shapes.sugeno_terms import constant, linear

__all__ = [
    "constant",
    "dsigmf",
    "gauss2mf",
    "gaussmf",
    "gbellmf",
    "linear",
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
