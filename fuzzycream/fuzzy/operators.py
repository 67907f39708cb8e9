"""The five choices that say how a fuzzy system reasons."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

CHOICES = {
    "and_method": ("min", "prod"),
    "or_method": ("max", "probor"),
    "implication": ("min", "prod"),
    "aggregation": ("max", "sum", "probor"),
}
SUGENO_DEFUZZIFIERS = ("wtaver", "wtsum")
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


def is_sugeno(operators: Operators) -> bool:
    """Whether the outputs are weighted sums of rules. Such a system multiplies and then adds."""
    return operators.defuzzifier in SUGENO_DEFUZZIFIERS
