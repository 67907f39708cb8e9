"""Choosing the faster activator for a rule base and a batch size.

The costs are rough nanoseconds. Only their ratios matter, and only to speed: all paths agree.
"""

import math
from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import lazy
from fuzzycream.engine.activation.rulebase import MOST_ENUMERATED, RuleBase
from fuzzycream.engine.kernels.lanes import whole_blocks
from fuzzycream.fuzzy.rules import RuleTable
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable

_NEAR_EDGE, _FAR_EDGE = 0.05, 0.1  # for each row; far once the slots outgrow the nearest cache
_NEAR_EDGES = 4000
_UNNOTICED = 600.0  # a gain too small to be worth compiling a second kernel for
_TERM, _TABLE_RULE, _LIST_RULE = 2.0, 5.0, 25.0
_TABLE_CELL = 2000.0  # what a batch must cost, for each cell of a large table, to repay reducing it


def live_interval(shape: Shape) -> tuple[float, float]:
    """Return a closed interval outside which the kernels give the shape a grade of 0."""
    if shape.corners is None:
        return shape.interval
    a, b, c, d = shape.corners
    return math.nextafter(a, b), math.nextafter(d, c)


class Costs:
    """Estimates for one rule base, over inputs that are spread evenly across their ranges."""

    def __init__(self, inputs: Sequence[Variable], base: RuleBase) -> None:
        self._inputs, self._base = inputs, base

    def faster_method(self, count: int) -> tuple[str, str]:
        """Return the faster activator for a batch of `count` rows, and the reason."""
        sparse_time, rules = count * self._sparse, self._base.rules
        cells = len(rules.outcomes) if isinstance(rules, RuleTable) else 0
        if cells > 10_000 and sparse_time < _TABLE_CELL * cells:
            return "sparse", "so few rows would not repay building the diagram"
        if whole_blocks(count) * self._diagram <= sparse_time + _UNNOTICED:
            return "diagram", "it takes less work than listing the rules that fire"
        return "sparse", "few of the rules fire for each row"

    @lazy
    def most_fired(self) -> int:
        """The most combinations of terms that can be live at once.

        It sizes the sparse kernel's scratch, so it may only err upwards.
        """
        most = 1
        for variable in self._inputs:
            spans = [live_interval(shape) for shape in variable.shapes]
            most *= max(1, *(sum(low <= x <= high for low, high in spans) for x, _ in spans))
        return most

    @lazy
    def _sparse(self) -> float:
        rules = self._base.rules
        if isinstance(rules, RuleTable) and self.most_fired > MOST_ENUMERATED:
            return 1e100
        shares = [
            (variable.memberships(np.linspace(*variable.range, 129)[1::2]) > 0).mean(axis=1)
            for variable in self._inputs
        ]
        grading, literals = _TERM * sum(map(len, shares)), self._base.literals
        if isinstance(rules, RuleTable):
            return grading + _TABLE_RULE * math.prod(float(live.sum()) for live in shares)
        chances = np.concatenate([*shares, np.ones(literals.first_free - literals.true)])
        return grading + _LIST_RULE * (1 + float(chances[literals.of_rules].prod(axis=1).sum()))

    @lazy
    def _diagram(self) -> float:
        edges = self._base.edge_count if self._base.has_diagram else math.inf
        return edges * (_NEAR_EDGE if edges < _NEAR_EDGES else _FAR_EDGE)
