"""The closed-form centroid of clipped straight and Gaussian sets. `strips.py` derives the sums."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.block import aligned_slots, prefetch_block
from fuzzycream.engine.kernels.jit import frugal_kernel, helper, kernel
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
# Flags: some set has sloping lines; some set is Gaussian; merges take the lesser of two slots;
# every summand is a power of the height, and none is capped below 1.
SLOPED, CURVED, OVERLAPS, POWERS_ONLY = 1, 2, 4, 8
_LEAST_AREA = 1e-280


class Strips(NamedTuple):
    axes: Floats  # each term's axis of symmetry, or NaN
    merges: Array  # MERGE: slots that hold the greater, or the lesser, of two others
    summands: Array  # SUMMAND
    origin: float
    scale: float
    flags: int


@helper
def _store_reaches(work: Floats, terms: int) -> None:
    """Terms far apart are seldom active in one row, so two of them share the costly integrals."""
    apart = (terms + 1) // 2
    for term in range(apart):
        one, other = term * BASES * LANES, min(term + apart, terms) * BASES * LANES
        height, far = load(work, one), load(work, other) if term + apart < terms else spread(0.0)
        shared = everywhere(lesser(height, far) == 0.0)
        height = greater(height, far) if shared else height
        reach, reach_squared = height, height
        for at in (one, other):
            if at == other and not shared:
                height = far
            if (at == one or not shared) and not everywhere(height == 0.0):
                reach, reach_squared = gaussian_reach_integrals(height)
            live = load(work, at) > 0.0
            store(work, at + REACH * LANES, where(live, reach, 0.0))
            store(work, at + REACH_SQUARED * LANES, where(live, reach_squared, 0.0))


@helper
def _fill_slots(activations: Floats, first: int, strips: Strips, work: Floats) -> None:
    for term in range(len(strips.axes)):
        height, at = load(activations, term * activations.shape[1] + first), term * BASES * LANES
        store(work, at + HEIGHT * LANES, height)
        if strips.flags & SLOPED:
            store(work, at + SQUARE * LANES, height * height)
            store(work, at + CUBE * LANES, height * height * height)
    if strips.flags & CURVED:
        _store_reaches(work, len(strips.axes))
    for at in range(len(strips.merges)):
        merge = strips.merges[at]
        left, right = load(work, merge["left"]), load(work, merge["right"])
        if strips.flags & OVERLAPS:
            store(work, merge["target"], lesser(left, right))
        else:
            store(work, merge["target"], greater(left, right))


@helper
def _add_up(summands: Array, work: Floats) -> tuple[Lanes, Lanes]:
    area, moment = spread(0.0), spread(0.0)
    for at in range(len(summands)):
        summand = summands[at]
        value = lesser(load(work, summand["slot"]), summand["cap"])
        area = multiply_add(value, summand["area"], area)
        moment = multiply_add(value, summand["moment"], moment)
    return area, moment


@helper
def _slots(strips: Strips) -> int:
    return (len(strips.axes) + 1) * BASES + len(strips.merges)  # one spare term pads an odd count


@helper
def _lone_axis(activations: Floats, first: int, strips: Strips) -> Lanes:
    """The axis of a row's only active set, if that is symmetric; otherwise NaN."""
    active, axis = spread(0.0), spread(0.0)
    for term in range(len(strips.axes)):
        live = load(activations, term * activations.shape[1] + first) > 0.0
        active = where(live, active + 1.0, active)
        axis = where(live, strips.axes[term], axis)
    return where(active == 1.0, axis, np.nan)


@helper
def _set_aside(first: int, count: int, results: Floats, rows: Array, waiting: int) -> int:
    """Add the block's rows that have no result yet to `rows`. Return how many it now holds."""
    for row in range(np.uint64(first), np.uint64(min(first + LANES, count))):
        rows[np.uint64(waiting)] = row
        waiting += results[row] != results[row]
    return waiting


@kernel
def centroids(activations: Floats, count: int, strips: Strips, results: Floats) -> bool:
    """Fill `results` with moment / area, each a sum of constant × min(f(activation), cap).

    `activations` has shape (terms, padded rows), and `results` (padded rows,). A row with no area
    gives NaN. The answer is True if the first `count` results are all numbers.
    """
    work, complete = aligned_slots(_slots(strips)), True
    packed, rows = np.zeros((len(strips.axes) + 1, LANES)), np.empty(2 * LANES, np.uint64)
    first, waiting = 0, 0
    while first < count or waiting:
        source, at, taken = activations, first, 0
        if first < count:
            # One symmetric set balances exactly on its axis. Saying so keeps plateaus truly flat.
            axis = _lone_axis(activations, first, strips)
            store(results, first, axis)
            first += LANES
            # Gaussians cost enough to repay packing the remaining rows into full blocks.
            if strips.flags & CURVED and not everywhere(axis != axis):
                waiting = _set_aside(at, count, results, rows, waiting)
                if waiting < LANES:
                    continue
                taken = LANES
        else:
            taken = waiting
        if taken:
            source, at, waiting = packed, 0, waiting - taken
            for term in range(np.uint64(len(strips.axes))):
                for lane in range(np.uint64(taken)):
                    packed[term, lane] = activations[term, rows[np.uint64(waiting) + lane]]
        _fill_slots(source, at, strips, work)
        area, moment = _add_up(strips.summands, work)
        centroid = multiply_add(moment / area, strips.scale, strips.origin)
        centroid = where(area > _LEAST_AREA, centroid, np.nan)
        if taken:
            store(packed, len(strips.axes) * LANES, centroid)
            for lane in range(np.uint64(taken)):
                results[rows[np.uint64(waiting) + lane]] = packed[len(strips.axes), lane]
        else:
            axis = load(results, at)  # adding 0 keeps LLVM from using a slow masked store
            store(results, at, where(axis == axis, axis, centroid) + 0.0)
        complete &= everywhere(area > _LEAST_AREA)
    if not complete:  # the lanes without an area may have been mere padding
        complete = True
        for row in range(count):
            complete &= results[row] == results[row]
    return complete


@kernel
def add_spans(activations: Floats, strips: Strips, starts: Integers, sums: Floats) -> None:
    """Fill `sums`, of shape (spans, 2, padded rows), with the area and moment over each span.

    Span i has `summands[starts[i]:starts[i + 1]]`. The range counts as running from 0 to 1.
    """
    work, padded = aligned_slots(_slots(strips)), activations.shape[1]
    for first in range(0, padded, LANES):
        _fill_slots(activations, first, strips, work)
        for span in range(len(sums)):
            area, moment = _add_up(strips.summands[starts[span] : starts[span + 1]], work)
            store(sums, 2 * span * padded + first, area * 0.5)
            store(sums, (2 * span + 1) * padded + first, (moment + area) * 0.25)


@helper
def _from_sums_of_powers(
    summands: Array, starts: Integers, strengths: Floats, sets: Integers, first: int
) -> tuple[Lanes, Lanes]:
    """One block's area and moment, from each set's totals of h, h² and h³ over its rules."""
    area = spread(0.0)
    moment = spread(0.0)
    rule = 0
    while rule < len(sets):
        index = sets[rule]
        heights = spread(0.0)
        squares = spread(0.0)
        cubes = spread(0.0)
        while rule < len(sets) and sets[rule] == index:
            height = load(strengths, rule * strengths.shape[1] + first)
            prefetch_block(strengths, rule * strengths.shape[1] + first + LANES)
            heights = heights + height
            squares = multiply_add(height, height, squares)
            cubes = multiply_add(height * height, height, cubes)
            rule += 1
        for summand in summands[starts[index] : starts[index + 1]]:
            power = summand["slot"]
            total = heights if power == HEIGHT else squares if power == SQUARE else cubes
            area = multiply_add(total, summand["area"], area)
            moment = multiply_add(total, summand["moment"], moment)
    return area, moment


@frugal_kernel
def add_rules(
    summands: Array, starts: Integers, flags: int, strengths: Floats, sets: Integers, sums: Floats
) -> None:
    """Fill `sums`, of shape (2, padded rows), with the rules' total clipped area and moment.

    `strengths` has shape (rules, padded rows). Set i has `summands[starts[i]:starts[i + 1]]`, in
    which a slot is the number of a function of the height.
    """
    padded = strengths.shape[1]
    for first in range(0, padded, LANES):
        areas, moments = spread(0.0), spread(0.0)
        if flags & POWERS_ONLY:
            areas, moments = _from_sums_of_powers(summands, starts, strengths, sets, first)
        for rule in range(0 if flags & POWERS_ONLY else len(sets)):
            height = load(strengths, rule * padded + first)
            if everywhere(height == 0.0):
                continue
            reach, reach_squared = height, height
            if flags & CURVED:
                reach, reach_squared = gaussian_reach_integrals(height)
            area, moment = spread(0.0), spread(0.0)  # a rule adds the same, wherever it is listed
            for at in range(starts[sets[rule]], starts[sets[rule] + 1]):
                summand, value = summands[np.uint64(at)], height
                if summand["slot"] >= REACH:
                    value = reach if summand["slot"] == REACH else reach_squared
                elif summand["slot"] != HEIGHT:
                    value = (
                        height * height if summand["slot"] == SQUARE else height * height * height
                    )
                value = lesser(value, summand["cap"])
                area = multiply_add(value, summand["area"], area)
                moment = multiply_add(value, summand["moment"], moment)
            areas, moments = areas + area, moments + moment
        store(sums, first, areas)
        store(sums, padded + first, moments)
