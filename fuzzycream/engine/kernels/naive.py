"""The baseline activator: every rule, for every row."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels import block
from fuzzycream.engine.kernels.grading import Grading, Rows
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.lanes import LANES


class Listing(NamedTuple):
    """Every rule, as an AND of grades."""

    literals: Array  # (rules, columns) uint32: the slot of each grade
    slots: Array  # (rules,) uint32: the place in the workspace that each rule's strength raises


@helper
def row_grades(work: Floats, lane: int, grades: Floats) -> None:
    """Copy one row's grades out of the block, so that they lie side by side."""
    for at in range(len(grades)):
        grades[at] = work[at * LANES + lane]


@helper
def _strength(grades: Floats, literals: Array, rule: int, multiplies: bool) -> float:
    strength: float = grades[literals[rule, 0]]
    if multiplies:
        for column in range(1, literals.shape[1]):
            strength *= grades[literals[rule, np.uint64(column)]]
    else:
        for column in range(1, literals.shape[1]):
            grade = grades[literals[rule, np.uint64(column)]]
            strength = grade if grade < strength else strength
    return strength


@kernel
def activate(
    rows: Rows, grading: Grading, layout: block.Layout, rules: Listing, out: Floats
) -> bool:
    """Give each outcome the max or the sum, over its rules, of the AND of the rule's grades.

    `rows.x` has shape (rows, inputs), and `out` has shape (targets, padded rows).
    """
    work, grades = rows.work, np.empty(block.grade_count(grading, layout))
    literals, slots = rules
    for first in range(0, len(rows.x), LANES):
        if not block.fuzzify(rows, first, grading, layout, work):
            return False
        block.clear_own_slots(work, grading, layout)
        for lane in range(min(LANES, len(rows.x) - first)):
            row_grades(work, lane, grades)
            for rule in range(len(slots)):
                strength = _strength(grades, literals, rule, layout.multiplies)
                place = slots[rule] + np.uint64(lane)
                if layout.sums:
                    work[place] += strength
                elif strength > work[place]:
                    work[place] = strength
        block.conclude(work, first, grading, layout, out)
    return True
