"""The range of a Mamdani output's crisp value over a box of activations.

Every implication and aggregation rises with the activations. So the joined set lies between those
of the box's least and greatest corners, and each defuzzifier is bounded from these two.
"""

from typing import Protocol

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.analysis.bounds.area_limits import AreaLimits
from fuzzycream.analysis.bounds.top_limits import TopLimits
from fuzzycream.engine.plain.maxima import MEASURES
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.operators import Operators, logic_of
from fuzzycream.fuzzy.variable import Variable


class Bounder(Protocol):
    """A function from boxes of heights to the least and the greatest crisp value in each.

    It takes the least and the greatest heights, each of shape (rules, boxes). Its bounds hold for
    exact evaluation, wherever in a box the output has a value. They are NaN for a box in which it
    never has one.
    """

    @property
    def steps(self) -> float:
        """Any work for one box beyond the usual, in steps of 10 ns."""

    def __call__(self, least: Floats, most: Floats) -> tuple[Floats, Floats]: ...

    def __hash__(self) -> int: ...


def crisp_bounds(variable: Variable, operators: Operators, sets: Integers) -> Bounder:
    """Make the bounder for rules that conclude `sets`, or say why there is none."""
    sets = np.array(sets, np.int64)
    logic = logic_of(operators)
    implication = logic.implication
    of_top = operators.defuzzifier in MEASURES
    if implication.cancels or (of_top and implication.flattens and not implication.selects):
        raise FuzzyCreamError(
            f"there are no guaranteed bounds for {operators.implication} implication. Use min or "
            "prod, or sample the inputs."
        )
    if operators.defuzzifier in ("centroid", "bisector"):
        return AreaLimits(variable, operators, sets)
    if of_top and logic.aggregation.selects:
        return TopLimits(variable, operators, sets)
    raise FuzzyCreamError(
        f"there are no guaranteed bounds for the defuzzifier {operators.defuzzifier} with "
        f"{operators.aggregation} aggregation. Use centroid or bisector, or sample the inputs."
    )
