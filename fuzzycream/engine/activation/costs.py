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

# Fitted to timings of random tables and lists, with 125 to 15,625 rules.
_EDGE = 0.12 if LANES == 32 else 0.17  # of the diagram; shorter vectors take longer
_DENSE_RULES = 3.0  # how many times that, if the output stage must then scan every rule
_INPUT, _TERM, _TABLE_RULE = 15.0, 2.0, 3.0  # of the sparse activator for a table
_OUTCOME = 0.5  # which it must clear and write to for each row; a Sugeno table has very many
_TREE_NODE, _LISTED_RULE = 15.0, 50.0  # of that for a list: a node tried, and a rule passed on
_TABLE_CALL, _LIST_CALL = 1500.0, 30_000.0  # what a call of a sparse activator adds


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
        excess -= count * self._scanning
        # The first test spares a small system the estimate, which would take longer than the rows.
        if excess <= 0 or excess <= count * self._sparse:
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
        """The sparse activator's time for a row, beyond `_scanning`."""
        base, literals = self._base, self._base.literals
        if isinstance(base.rules, RuleTable) and self.most_fired > MOST_ENUMERATED:
            return 1e100
        shares = [[_live_share(s, *each.range) for s in each.shapes] for each in self._inputs]
        if isinstance(base.rules, RuleTable):
            return _TABLE_RULE * math.prod(map(sum, shares)) + _OUTCOME * len(base.rules.weights)
        # A node is tried whenever all the grades on the path to it are above 0.
        chances = np.concatenate([*shares, np.ones(literals.first_free - literals.true)])
        nodes, order, _ = base.tree
        paths = np.column_stack([np.ones(len(order)), chances[literals.of_rules[order]]])
        paths = paths.cumprod(axis=1)
        listed = paths[:, -1].sum() if base.conclusions.need == "each" else 0.0
        return float(
            _TREE_NODE * paths[nodes["start"], nodes["depth"]].sum() + _LISTED_RULE * listed
        )

    @property
    def _scanning(self) -> float:
        return _INPUT * len(self._inputs) + _TERM * self._base.literals.true

    @lazy
    def _diagram(self) -> float:
        dense = self._base.conclusions.need == "each"
        return self._base.edge_count * _EDGE * (_DENSE_RULES if dense else 1)
