"""Old names, until their last users have moved."""

from fuzzycream.fuzzy.shapes.gaussian import LEAST_EXPONENT
from fuzzycream.fuzzy.shapes.shape import FAMILIES

__all__ = ["GAUSSIAN", "LEAST_EXPONENT"]
GAUSSIAN = FAMILIES["gaussmf"].formula
