"""The five choices that say how a Mamdani system reasons."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.names import choose

# The kernels number these in the same order.
AGGREGATIONS = ("max", "sum", "probor")
DEFUZZIFIERS = ("centroid", "bisector", "mom", "som", "lom")


PAIRWISE: dict[str, Callable[[Any, Any], Any]] = {
    "min": np.minimum,
    "max": np.maximum,
    "prod": operator.mul,
    "sum": operator.add,
    "probor": lambda a, b: a + b * (1 - a),
}


class Operators(NamedTuple):
    """The names of a system's operators. `System` describes each."""

    and_method: str
    or_method: str
    implication: str
    aggregation: str
    defuzzifier: str


CHOICES = {
    "and_method": ("min", "prod"),
    "or_method": ("max", "probor"),
    "implication": ("min", "prod"),
    "aggregation": AGGREGATIONS,
    "defuzzifier": DEFUZZIFIERS,
}


def checked_operators(*chosen: str) -> Operators:
    pairs = zip(CHOICES.items(), chosen, strict=True)
    return Operators(*(choose(field, name, choices) for (field, choices), name in pairs))
