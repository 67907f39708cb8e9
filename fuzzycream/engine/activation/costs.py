"""Which path is faster for a rule base and a batch size.

The costs are rough nanoseconds. Only their ratios matter, and only to speed: all paths agree.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fuzzycream._core.basics import lazy
from fuzzycream.engine.kernels.lanes import whole_blocks
from fuzzycream.fuzzy.rules import RuleList, RuleTable
from fuzzycream.fuzzy.variable import Variable, probes

MOST_ENUMERATED = 1 << 24

_NEAR_EDGE, _FAR_EDGE = 0.05, 0.1  # for each lane; far once the slots outgrow the nearest cache
_NEAR_EDGES = 4000
_UNNOTICED = 600.0  # a gain too small to be worth compiling a second kernel for
_TERM, _TABLE_RULE, _LIST_RULE = 2.0, 5.0, 25.0
_TABLE_CELL = 2000.0  # what a batch must cost, for each cell of a large table, to repay reducing it


class Costs:
    def __init__(
        self,
        inputs: Sequence[Variable],
        rules: RuleList | RuleTable,
        diagram_edges: Callable[[], float],
    ) -> None:
        self._inputs, self._rules, self._diagram_edges = inputs, rules, diagram_edges

    def faster_method(self, count: int) -> tuple[str, str]:
        """Return the faster activator for a batch of `count` rows, and the reason."""
        sparse_time = count * self._sparse
        if sparse_time < self._reduction:
            return "sparse", "so few rows would not repay building the diagram"
        if whole_blocks(count) * self._diagram <= sparse_time + _UNNOTICED:
            return "diagram", "it takes less work than listing the rules that fire"
        return "sparse", "few of the rules fire for each row"

    @lazy
    def most_fired(self) -> int:
        """The most combinations of terms that can be live at once.

        It sizes the sparse kernel's scratch, so it repeats that kernel's own tests and may only
        err upwards.
        """
        most = 1
        for variable in self._inputs:
            x = probes(variable)
            live = np.zeros(len(x), dtype=np.int64)
            for shape in variable.shapes:
                if shape.corners is None:
                    live += (x >= shape.interval[0]) & (x <= shape.interval[1])
                else:
                    a, b, c, d = shape.corners
                    live += ((x > a) & (x < d)) | ((x >= b) & (x <= c))
            most *= max(int(live.max()), 1)
        return most

    @lazy
    def _sparse(self) -> float:
        """For one context, with inputs spread evenly over their ranges."""
        rules = self._rules
        if isinstance(rules, RuleTable) and self.most_fired > MOST_ENUMERATED:
            return 1e100
        shares = [
            (variable.memberships(np.linspace(*variable.range, 129)[1::2]) > 0).mean(axis=1)
            for variable in self._inputs
        ]
        grading = _TERM * sum(map(len, shares))
        if isinstance(rules, RuleTable):
            return grading + _TABLE_RULE * math.prod(float(live.sum()) for live in shares)
        chance = np.ones(rules.count)
        for column, terms in zip(rules.columns, rules.antecedents.T, strict=True):
            chance *= np.where((terms > 0) & ~rules.disjunctive, shares[column][abs(terms) - 1], 1)
        return grading + _LIST_RULE * (1 + float(chance.sum()))

    @lazy
    def _reduction(self) -> float:
        cells = len(self._rules.outcomes) if isinstance(self._rules, RuleTable) else 0
        return _TABLE_CELL * cells if cells > 10_000 else 0.0

    @lazy
    def _diagram(self) -> float:
        edges = self._diagram_edges()
        return edges * (_NEAR_EDGE if edges < _NEAR_EDGES else _FAR_EDGE)
