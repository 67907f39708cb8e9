"""A CREAM model as the analyses see it."""

from fuzzycream.analysis.axes import fuzzy_model as score_model

__all__ = ["score_model"]
