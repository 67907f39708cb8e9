"""Choosing the fastest activator for a rule base and a batch size.

The costs are rough nanoseconds. Only their ratios matter, and only to speed: all paths agree.
"""

import math
from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import lazy
from fuzzycream.engine.activation.rulebase import MOST_ENUMERATED, RuleBase
from fuzzycream.engine.kernels.lanes import LANES, whole_blocks
from fuzzycream.fuzzy.rules import RuleTable
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable

# For each row; far once the slots outgrow the nearest cache. Shorter vectors take longer.
_NEAR_EDGE, _FAR_EDGE = 1.6 / LANES, 3.2 / LANES
_NEAR_EDGES = 4000
_TERM, _TABLE_RULE, _LIST_RULE = 1.0, 3.0, 25.0
_TABLE_CALL, _LIST_CALL = 600.0, 15_000.0  # what a call of a sparse activator adds


def live_interval(shape: Shape) -> tuple[float, float]:
    """Return a closed interval outside which the kernels give the shape a grade of 0."""
    if (corners := shape.corners) is None:
        return shape.interval if shape.gaussian else (-math.inf, math.inf)
    a, b, c, d = corners
    return math.nextafter(a, b), math.nextafter(d, c)


def _live_share(shape: Shape, low: float, high: float) -> float:
    start, stop = live_interval(shape)
    if math.isinf(stop - start):
        return float((shape(np.linspace(low, high, 129)[1::2]) > 0).mean())
    return max(min(stop, high) - max(start, low), 0) / (high - low)


class Costs:
    """Estimates for one rule base, over inputs that are spread evenly across their ranges."""

    def __init__(self, inputs: Sequence[Variable], base: RuleBase) -> None:
        self._inputs, self._base = inputs, base
        self._spans = [[live_interval(shape) for shape in each.shapes] for each in inputs]

    def fastest_method(self, count: int) -> tuple[str, str]:
        """Return the fastest activator for a batch of `count` rows, and the reason."""
        if self._has_bands:
            method = "sorting" if self._base.only_compares else "counting"
            return method, "the outcome depends only on a sum, and only neighbouring levels overlap"
        is_table = isinstance(self._base.rules, RuleTable)
        excess = whole_blocks(count) * self._diagram - (_TABLE_CALL if is_table else _LIST_CALL)
        # The first test spares a small system the estimate, which would take longer than the rows.
        if excess <= count * _TERM * self._base.literals.true or excess <= count * self._sparse:
            return "diagram", "it takes less work than listing the rules that fire"
        return "sparse", "few of the rules fire for each row"

    @lazy
    def most_fired(self) -> int:
        """The most combinations of terms that can be live at once, even outside the ranges.

        It sizes the sparse kernel's scratch, so it may only err upwards.
        """
        return math.prod(
            max(1, *(sum(low <= x <= high for low, high in spans) for x, _ in spans))
            for spans in self._spans
        )

    @lazy
    def _has_bands(self) -> bool:
        """Whether the table is banded, and no levels but neighbouring ones are live together."""
        table = self._base.banded
        if table is None or self._base.edge_count < 4 * len(self._inputs) * len(table.outcomes):
            return False
        return all(
            stop < start
            for levels, spans in zip(table.levels, self._spans, strict=True)
            for lower, (_, stop) in zip(levels, spans, strict=True)
            for upper, (start, _) in zip(levels, spans, strict=True)
            if upper > lower + 1
        )

    @lazy
    def _sparse(self) -> float:
        rules, literals = self._base.rules, self._base.literals
        if isinstance(rules, RuleTable) and self.most_fired > MOST_ENUMERATED:
            return 1e100
        shares = [[_live_share(s, *each.range) for s in each.shapes] for each in self._inputs]
        if isinstance(rules, RuleTable):
            return _TERM * literals.true + _TABLE_RULE * math.prod(map(sum, shares))
        chances = np.concatenate([*shares, np.ones(literals.first_free - literals.true)])
        fired = float(chances[literals.of_rules].prod(axis=1).sum())
        return _TERM * literals.true + _LIST_RULE * (1 + fired)

    @lazy
    def _diagram(self) -> float:
        edges = self._base.edge_count
        return edges * (_NEAR_EDGE if edges < _NEAR_EDGES else _FAR_EDGE)
