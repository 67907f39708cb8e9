"""Writing every rule as an AND of grades, which is the only form that the activators know.

A NOT, an OR, a hedge or a bracket becomes a *derived* grade, which is computed from other grades
before the rules run. Each rule so stays one rule, and is right under every operator.
"""

from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import Array
from fuzzycream.engine.kernels import block
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.fuzzy.conditions import AllOf, AnyOf, Condition, Is, Not, Scaled
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable
from fuzzycream.fuzzy.variable import Variable

_OPERATIONS = {"min": block.MIN, "prod": block.PRODUCT, "max": block.MAX, "probor": block.PROBOR}


class Literals:
    """The slots of the grades that some rules read.

    Attributes
    ----------
    starts : array of shape (inputs,)
        The slot of each input's first term.
    true, false, first_free : int
        The constant slots, and the first slot after the derived grades.
    of_rules : array of shape (rules, columns)
        For a rule list, the slots whose AND is each rule's strength.
    """

    def __init__(
        self, inputs: Sequence[Variable], rules: RuleList | RuleTable, operators: Operators
    ) -> None:
        sizes = [len(variable.terms) for variable in inputs]
        self.starts = np.cumsum(sizes) - sizes
        self.true, self.false = sum(sizes), sum(sizes) + 1
        self._operators, self._steps = operators, dict[tuple[int, int, int, float], int]()
        if isinstance(rules, RuleList):
            self.of_rules = self._conjunctions(rules)
        self.first_free = self.false + 1 + len(self._steps)
        steps = [
            (operation, a * LANES, b * LANES, factor) for operation, a, b, factor in self._steps
        ]
        self.derived = np.array(steps, block.DERIVED)

    def _derive(self, operation: int, a: int, b: int, factor: float = 1.0) -> int:
        return self._steps.setdefault((operation, a, b, factor), self.false + 1 + len(self._steps))

    def _join(self, method: str, slots: Sequence[int]) -> int:
        joined = slots[0]
        for slot in slots[1:]:
            joined = self._derive(_OPERATIONS[method], joined, slot)
        return joined

    def _slot(self, condition: Condition) -> int:
        if isinstance(condition, Is):
            return int(self.starts[condition.input]) + condition.term
        if isinstance(condition, AllOf | AnyOf):
            every = isinstance(condition, AllOf)
            method = self._operators.and_method if every else self._operators.or_method
            return self._join(method, [self._slot(operand) for operand in condition.operands])
        slot = self._slot(condition.operand)
        if isinstance(condition, Not):
            return self._derive(block.NOT, slot, slot)
        if isinstance(condition, Scaled):
            return self._derive(block.SCALE, slot, slot, condition.weight)
        if condition.exponent == 0.5:
            return self._derive(block.ROOT, slot, slot)
        if condition.exponent in (2, 3):
            return self._join("prod", [slot] * int(condition.exponent))
        return self._derive(block.POWER, slot, slot, condition.exponent)

    def _conjunctions(self, rules: RuleList) -> Array:
        # The compound conditions act as the terms of one more input.
        terms, starts = rules.antecedents, np.append(self.starts, self.true)
        slot_of_term = np.array([*range(self.true), *map(self._slot, rules.compounds)])
        numbers = starts[list(rules.columns)] + np.abs(terms) - 1
        slots = np.where(terms, slot_of_term[numbers], self.true)
        negated, which = np.unique(slots[terms < 0], return_inverse=True)
        slots[terms < 0] = np.array([self._derive(block.NOT, s, s) for s in negated.tolist()])[
            which
        ]
        for rule in np.flatnonzero(rules.disjunctive):
            either = self._join(self._operators.or_method, slots[rule, terms[rule] != 0].tolist())
            slots[rule, 0], slots[rule, 1:] = either, self.true
        return slots.astype(np.uint32)
