"""The baseline activator: every rule, for every context."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.block import (
    ALL_VALID,
    Layout,
    clear_own_slots,
    conclude,
    fuzzify,
    workspace,
)
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.lanes import LANES

MIN, PRODUCT, MAX, PROBOR = range(4)


class Listing(NamedTuple):
    literals: Array  # (rules, columns) uint32: the grade that each antecedent reads
    operators: Array  # uint8: what joins each rule's antecedents
    slots: Array  # uint32: the slot that each rule's strength raises


@helper
def context_grades(work: Floats, lane: int, grades: Floats) -> None:
    """Copy one context's grades, its "true" and its "false" side by side."""
    for at in range(len(grades)):
        grades[at] = work[at * LANES + lane]


@helper
def rule_strength(grades: Floats, literals: Array, rule: int, operator: int) -> float:
    strength: float = grades[literals[rule, 0]]
    if operator == MIN:
        for column in range(1, literals.shape[1]):
            grade = grades[literals[rule, np.uint64(column)]]
            strength = grade if grade < strength else strength
    else:
        for column in range(1, literals.shape[1]):
            grade = grades[literals[rule, np.uint64(column)]]
            if operator == PRODUCT:
                strength *= grade
            elif operator == MAX:
                strength = max(strength, grade)
            else:
                strength = min(strength + grade - strength * grade, 1.0)
    return strength


@kernel
def activate(x: Floats, layout: Layout, rules: Listing, activations: Floats) -> int:
    work = workspace(layout)
    grades = np.empty(len(layout.grades) + 2)
    literals, operators, slots = rules
    for first in range(0, len(x), LANES):
        if not fuzzify(x, first, layout, work):
            return first
        clear_own_slots(work, layout)
        for lane in range(min(LANES, len(x) - first)):
            context_grades(work, lane, grades)
            for rule in range(len(slots)):
                strength = rule_strength(grades, literals, rule, operators[rule])
                place = slots[rule] + np.uint64(lane)
                if strength > work[place]:
                    work[place] = strength
        conclude(work, layout, activations, first)
    return ALL_VALID
