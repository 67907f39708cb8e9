"""The closed-form centroid of clipped linear and Gaussian sets. `strips.py` derives the sums."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.block import aligned_slots
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    everywhere,
    greater,
    lesser,
    load,
    multiply_add,
    spread,
    store,
    where,
)
from fuzzycream.engine.kernels.vector_math import gaussian_reach_integrals

# Each summand adds (area, moment) × min(slot, cap).
SUMMAND = np.dtype([("slot", "u8"), ("cap", "f8"), ("area", "f8"), ("moment", "f8")])
MERGE = np.dtype([("left", "u8"), ("right", "u8"), ("target", "u8")])

# A term has one slot for each of these functions of its height h. All rise with h.
HEIGHT, SQUARE, CUBE, REACH, REACH_SQUARED = range(5)
BASES = 5
_LEAST_AREA = 1e-280


class Strips(NamedTuple):
    axes: Floats  # each term's axis of symmetry, or NaN
    merges: Array  # MERGE: slots that hold the greater of two others
    summands: Array  # SUMMAND
    origin: float
    scale: float
    curved: bool


@helper
def _sums(activations: Floats, first: int, strips: Strips, work: Floats) -> tuple[Lanes, Lanes]:
    for term in range(len(strips.axes)):
        height = load(activations, term * activations.shape[1] + first)
        at = term * BASES * LANES
        store(work, at + HEIGHT * LANES, height)
        store(work, at + SQUARE * LANES, height * height)
        store(work, at + CUBE * LANES, height * height * height)
        if strips.curved:
            reach, reach_squared = height, height
            if not everywhere(height == 0.0):
                reach, reach_squared = gaussian_reach_integrals(height)
            store(work, at + REACH * LANES, reach)
            store(work, at + REACH_SQUARED * LANES, reach_squared)
    for at in range(len(strips.merges)):
        merge = strips.merges[at]
        store(work, merge["target"], greater(load(work, merge["left"]), load(work, merge["right"])))
    area, moment = spread(0.0), spread(0.0)
    for at in range(len(strips.summands)):
        summand = strips.summands[at]
        value = lesser(load(work, summand["slot"]), summand["cap"])
        area = multiply_add(value, summand["area"], area)
        moment = multiply_add(value, summand["moment"], moment)
    return area, moment


@kernel
def centroids(activations: Floats, count: int, strips: Strips, results: Floats) -> bool:
    """Fill `results` with moment / area, each a sum of constant × min(f(activation), cap).

    `activations` has shape (terms, padded rows), and `results` (padded rows,). A row with no area
    gives NaN. The answer is True if the first `count` results are all numbers.
    """
    work = aligned_slots(len(strips.axes) * BASES + len(strips.merges))
    for first in range(0, activations.shape[1], LANES):
        area, moment = _sums(activations, first, strips, work)
        centroid = multiply_add(moment / area, strips.scale, strips.origin)
        # One symmetric set balances exactly on its axis. Saying so keeps plateaus truly flat.
        active, axis = spread(0.0), spread(0.0)
        for term in range(len(strips.axes)):
            live = load(work, term * BASES * LANES) > 0.0
            active = where(live, active + 1.0, active)
            axis = where(live, strips.axes[term], axis)
        centroid = where((active == 1.0) & (axis == axis), axis, centroid)
        store(results, first, where(area > _LEAST_AREA, centroid, np.nan))
    missing = 0
    for at in range(count):
        missing += results[at] != results[at]
    return missing == 0


@kernel
def moments(activations: Floats, strips: Strips, about: float, results: Floats) -> None:
    """Fill `results` with ∫ (y − about) J(y) dy for the joined set J. Shapes are as above."""
    work = aligned_slots(len(strips.axes) * BASES + len(strips.merges))
    for first in range(0, activations.shape[1], LANES):
        area, moment = _sums(activations, first, strips, work)
        store(
            results, first, (moment * strips.scale + area * (strips.origin - about)) * strips.scale
        )
