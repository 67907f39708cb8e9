"""The families of membership functions. Importing a family's file here registers it."""

from fuzzycream.fuzzy.shapes import bell, gaussian, lines, sigmoid, spline, sugeno_terms

__all__ = ["bell", "gaussian", "lines", "sigmoid", "spline", "sugeno_terms"]
