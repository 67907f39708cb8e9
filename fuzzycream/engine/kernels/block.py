"""What every activator does before and after its own work on a block of rows.

After the terms' grades (see `grading.py`), the workspace has a slot that is always true, one that
is always false, the derived grades, and then the activator's own slots.

Every activator's kernel is `activate(rows, grading, layout, rules, activations)`. It fills
`activations`, of shape (targets, padded rows), and returns False if an input is invalid.
"""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.grading import Grading, Rows, grade_block
from fuzzycream.engine.kernels.jit import allocator, helper, subroutine
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    align_stack,
    greater,
    lesser,
    load,
    prefetch,
    spread,
    square_root,
    store,
    where,
)
from fuzzycream.engine.kernels.vector_math import exp, log

NOT, MIN, PRODUCT, MAX, PROBOR, SCALE, ROOT, POWER = range(8)
DERIVED = np.dtype([("operation", "i8"), ("a", "u8"), ("b", "u8"), ("factor", "f8")])
# An effect's strength is (slot AND grade), so it can stand for the last edge of a diagram.
EFFECT = np.dtype([("slot", "u8"), ("grade", "u8"), ("weight", "f8"), ("target", "i8")])


class Layout(NamedTuple):
    """The slots that follow the terms' grades, and how strengths become activations."""

    derived: Array  # DERIVED: each fills the next slot from the slots a and b
    effects: Array  # EFFECT, in order of target
    slots: int
    multiplies: bool  # AND is the product, not the minimum
    sums: bool  # strengths are joined by their sum, not their maximum


@helper
def truth_values(grading: Grading) -> tuple[float, float]:
    """Return the grades that stand for false and for true."""
    return (-np.inf, 0.0) if grading.logarithmic else (0.0, 1.0)


@helper
def grade_count(grading: Grading, layout: Layout) -> int:
    """Return the number of slots before the activator's own."""
    return len(grading.terms) + 2 + len(layout.derived)


@helper
def prefetch_block(array: Floats, at: int) -> None:
    """Fetch a slot's worth of a tall array early. The processor cannot follow so many rows."""
    for line in range(0, LANES, 8):
        prefetch(array, at + line)


@allocator
def aligned_slots(count: int) -> Floats:
    """Return room for `count` slots, starting on a cache line."""
    align_stack()
    memory = np.empty(count * LANES + 8)
    return memory[(-np.int64(memory.ctypes.data) // 8) % 8 :][: count * LANES]


def workspace(layout: Layout) -> Floats:
    """Return the layout's slots and one spare, starting on a cache line, for `Rows.work`."""
    memory = np.empty((layout.slots + 1) * LANES + 8)
    start = -memory.ctypes.data // 8 % 8
    return memory[start : start - 8]


@helper
def clear_own_slots(work: Floats, grading: Grading, layout: Layout) -> None:
    """Set the activator's own slots to false."""
    for slot in range(grade_count(grading, layout), layout.slots):
        store(work, slot * LANES, spread(truth_values(grading)[0]))


@subroutine
def _power(grade: Lanes, exponent: float) -> Lanes:
    return where(grade > 0.0, exp(log(greater(grade, 1e-305)) * exponent), 0.0)


@helper
def fuzzify(rows: Rows, first: int, grading: Grading, layout: Layout, work: Floats) -> bool:
    """Fill all the grades of the block at row `first`. Return False if a value is invalid."""
    if first == 0:
        align_stack()
        false, true = truth_values(grading)
        store(work, len(grading.terms) * LANES, spread(true))
        store(work, (len(grading.terms) + 1) * LANES, spread(false))
    if not grade_block(rows, first, grading, work):
        return False
    for at in range(len(layout.derived)):
        step = layout.derived[at]
        a, b = load(work, step["a"]), load(work, step["b"])
        if step["operation"] == NOT:
            grade = 1.0 - a
        elif step["operation"] == MIN:
            grade = lesser(a, b)
        elif step["operation"] == PRODUCT:
            grade = a * b
        elif step["operation"] == SCALE:
            grade = a * step["factor"]
        elif step["operation"] == ROOT:
            grade = square_root(a)
        elif step["operation"] == POWER:
            grade = _power(a, step["factor"])
        elif step["operation"] == MAX:
            grade = greater(a, b)
        else:
            grade = lesser(a + b * (1.0 - a), 1.0)  # in this form, it is exactly 1 if either is
        store(work, (len(grading.terms) + 2 + at) * LANES, grade)
    return True


@helper
def conclude(work: Floats, first: int, grading: Grading, layout: Layout, out: Floats) -> None:
    """Write out[target] = the max or the sum, over the target's effects, of weight × strength."""
    at, effects = np.uint64(0), layout.effects
    for target in range(out.shape[0]):
        activation = spread(0.0)
        while at < np.uint64(len(effects)) and effects[at]["target"] == target:
            strength, grade = load(work, effects[at]["slot"]), load(work, effects[at]["grade"])
            strength = strength * grade if layout.multiplies else lesser(strength, grade)
            if grading.logarithmic:
                strength = exp(strength)
            strength = strength * effects[at]["weight"]
            activation = strength + activation if layout.sums else greater(strength, activation)
            at += np.uint64(1)
        store(out, target * out.shape[1] + first, activation)
        prefetch_block(out, target * out.shape[1] + first + LANES)
