"""The five choices that say how a Mamdani system reasons."""

from typing import NamedTuple

from fuzzycream._core.names import choose

# The kernels number these in the same order.
AGGREGATIONS = ("max", "sum", "probor")
DEFUZZIFIERS = ("centroid", "bisector", "mom", "som", "lom")


class Operators(NamedTuple):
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
