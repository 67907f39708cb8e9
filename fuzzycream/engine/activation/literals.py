"""Writing every rule as an AND of grades, which is the only form that the activators know.

A NOT or an OR becomes a *derived* grade, which is computed from other grades before the rules run.
"""

from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import Array
from fuzzycream.engine.kernels import block
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable

_OPERATIONS = {"max": block.MAX, "probor": block.PROBOR}


class Literals:
    """The slots of the grades that some rules read. `sizes` counts each input's terms.

    Attributes
    ----------
    starts, stops : arrays of shape (inputs,)
        The slots of each input's terms.
    true, false, first_free : int
        The constant slots, and the first slot after the derived grades.
    of_rules : array of shape (rules, columns)
        For a rule list, the slots whose AND is each rule's strength.
    """

    def __init__(
        self, sizes: Sequence[int], rules: RuleList | RuleTable, operators: Operators
    ) -> None:
        self.stops = np.cumsum(sizes)
        self.starts = self.stops - sizes
        self.true, self.false = sum(sizes), sum(sizes) + 1
        self._operators, self._steps = operators, dict[tuple[int, int, int], int]()
        if isinstance(rules, RuleList):
            self.of_rules = self._conjunctions(rules)
        self.first_free = self.false + 1 + len(self._steps)
        steps = [(operation, a * LANES, b * LANES) for operation, a, b in self._steps]
        self.derived = np.array(steps, block.DERIVED)

    def _derive(self, operation: int, a: int, b: int) -> int:
        return self._steps.setdefault((operation, a, b), self.false + 1 + len(self._steps))

    def _join(self, method: str, slots: Sequence[int]) -> int:
        joined = slots[0]
        for slot in slots[1:]:
            joined = self._derive(_OPERATIONS[method], joined, slot)
        return joined

    def _conjunctions(self, rules: RuleList) -> Array:
        terms = rules.antecedents
        slots = np.where(terms, self.starts[list(rules.columns)] + np.abs(terms) - 1, self.true)
        negated, which = np.unique(slots[terms < 0], return_inverse=True)
        slots[terms < 0] = np.array([self._derive(block.NOT, s, s) for s in negated.tolist()])[
            which
        ]
        for rule in np.flatnonzero(rules.disjunctive):
            either = self._join(self._operators.or_method, slots[rule, terms[rule] != 0].tolist())
            slots[rule, 0], slots[rule, 1:] = either, self.true
        return slots.astype(np.uint32)
