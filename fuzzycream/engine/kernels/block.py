"""What every activator does before and after its own work on a block of contexts.

A block's workspace is a run of slots, each one vector wide: first the grades, then one always true
and one always false, then the activator's own. Plans hold slots already multiplied by LANES.
"""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.jit import allocator, helper
from fuzzycream.engine.kernels.lanes import (
    LANES,
    everywhere,
    greater,
    load,
    load_strided,
    prefetch,
    spread,
    store,
    where,
)
from fuzzycream.engine.kernels.vector_math import exp

# Kinds of grade. GIVEN is a column that NumPy has already graded; NOT is 1 − another grade.
LOG_GAUSSIAN, GAUSSIAN, TRAPEZOID, GIVEN, NOT = range(5)

COLUMN = np.dtype([("low", "f8"), ("high", "f8"), ("stop", "i8")])
GRADE = np.dtype(
    [("kind", "i8"), ("a", "f8"), ("b", "f8"), ("c", "f8"), ("d", "f8"), ("slot", "i8")]
)
EFFECT = np.dtype([("slot", "i8"), ("weight", "f8"), ("row", "i8")])
ALL_VALID = -1


class Layout(NamedTuple):
    """How a block is graded, and how the strengths in its slots become activations."""

    columns: Array  # COLUMN: the valid range, and where the column's grades stop
    grades: Array  # GRADE, in order of column
    effects: Array  # EFFECT, in order of row
    slots: int
    # Min and max commute with exp, so Gaussian grades can stay logarithms until the end.
    logarithmic: bool
    multiplies: bool  # AND is the product, not the minimum


@helper
def truth_values(layout: Layout) -> tuple[float, float]:
    return (-np.inf, 0.0) if layout.logarithmic else (0.0, 1.0)


@allocator
def aligned_slots(count: int) -> Floats:
    """Room for `count` vectors, starting on a cache line."""
    memory = np.empty(count * LANES + 8)
    return memory[(-np.int64(memory.ctypes.data) // 8) % 8 :]


@allocator
def workspace(layout: Layout) -> Floats:
    """The layout's slots, and one spare at the end."""
    work = aligned_slots(layout.slots + 1)
    false, true = truth_values(layout)
    store(work, len(layout.grades) * LANES, spread(true))
    store(work, (len(layout.grades) + 1) * LANES, spread(false))
    return work


@helper
def clear_own_slots(work: Floats, layout: Layout) -> None:
    for slot in range(len(layout.grades) + 2, layout.slots):
        store(work, slot * LANES, spread(truth_values(layout)[0]))


@helper
def fuzzify(x: Floats, first: int, layout: Layout, work: Floats) -> bool:
    """Grade the block that starts at row `first`. False if a value is NaN or out of range."""
    rows, width = x.shape
    start = 0
    for column in range(width):
        if first + LANES <= rows:
            value = load_strided(x, first * width + column, width)
            for line in range(0, LANES, 8):
                prefetch(x, (first + 2 * LANES) * width + column * LANES + line)
        else:
            spare = layout.slots * LANES
            store(work, spare, spread(x[first, column]))
            for lane in range(1, rows - first):
                work[spare + lane] = x[first + lane, column]
            value = load(work, spare)
        limits = layout.columns[column]
        if not everywhere((value >= limits["low"]) & (value <= limits["high"])):
            return False
        for at in range(start, limits["stop"]):
            term = layout.grades[np.uint64(at)]
            kind, a, b, c, d = term["kind"], term["a"], term["b"], term["c"], term["d"]
            if kind <= GAUSSIAN:  # live from a to d; centre b; c is −1 / 2σ²
                distance = value - b
                grade = where((value >= a) & (value <= d), distance * distance * c, -np.inf)
                if kind == GAUSSIAN:
                    grade = exp(grade)
            elif kind == TRAPEZOID:
                rising = value < b
                slope = where(rising, value - a, d - value) / where(rising, b - a, d - c)
                grade = where((value >= b) & (value <= c), 1.0, greater(slope, 0.0))
            elif kind == GIVEN:
                grade = value
            else:
                grade = 1.0 - load(work, term["slot"] - LANES)
            store(work, term["slot"], grade)
        start = limits["stop"]
    return True


@helper
def conclude(work: Floats, layout: Layout, activations: Floats, first: int) -> None:
    """Write each output term's activation: the greatest weighted strength that concludes it."""
    at = 0
    for row in range(activations.shape[0]):
        activation = spread(0.0)
        while at < len(layout.effects) and layout.effects[at]["row"] == row:
            strength = load(work, layout.effects[at]["slot"])
            if layout.logarithmic:
                strength = exp(strength)
            activation = greater(strength * layout.effects[at]["weight"], activation)
            at += 1
        store(activations, row * activations.shape[1] + first, activation)
