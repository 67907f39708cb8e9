"""The heights of each output set, for blocks of rows.

A set has one height for each rule that concludes it. They are held strongest first, so that the few
rules which fire in a row take the first few *ranks*, whichever rules they are.

`work` starts with some scratch slots. Then each block has a slot for every rule, and one more block
takes rows that are packed together. `spans[block, set]` has the first position of a set's ranks,
and the position after the last that is above 0 in any lane.
"""

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.block import prefetch_block
from fuzzycream.engine.kernels.jit import frugal_kernel, helper, subroutine
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    everywhere,
    greater,
    lesser,
    load,
    spread,
    store,
    where,
)

SLOT = np.uint64(LANES)


@helper
def _insert(work: Floats, first: np.uint64, stop: np.uint64, height: Lanes) -> np.uint64:
    """Put a height among the ranks from `first` to `stop`, and return where they now stop."""
    at = first
    while at < stop:
        other = load(work, at)
        store(work, at, greater(other, height))
        height = lesser(other, height)
        at += SLOT
    store(work, stop, height)
    return stop if everywhere(height == 0.0) else stop + SLOT


@frugal_kernel
def rank_rules(
    strengths: Floats,
    sets: Integers,
    first_row: int,
    sizes: Floats,
    negligible: float,
    scratch: int,
    work: Floats,
    spans: Array,
) -> None:
    """Fill `work` and `spans` for the blocks from `first_row` on.

    A row's *scale* is the greatest height × size among its sets. A height below `negligible` times
    that counts as 0. `strengths` has shape (rules, padded rows), in order of `sets`.
    """
    padded = strengths.shape[1]
    for block in range(len(spans)):
        for index in range(spans.shape[1]):
            spans[block, index, 0] = 0
            spans[block, index, 1] = 0
        for rule in range(len(sets) - 1, -1, -1):
            spans[block, sets[rule], 0] = (scratch + block * len(sets) + rule) * LANES
            spans[block, sets[rule], 1] = spans[block, sets[rule], 0]
        if block == len(spans) - 1:
            break
        row = first_row + block * LANES
        scale = spread(0.0)
        for rule in range(len(sets)):
            prefetch_block(strengths, rule * padded + row + LANES)
            scale = greater(scale, load(strengths, rule * padded + row) * sizes[sets[rule]])
        least = scale * negligible
        for rule in range(len(sets)):
            height = load(strengths, rule * padded + row)
            if not everywhere(height <= least):
                span = spans[block, sets[rule]]
                span[1] = _insert(work, span[0], span[1], where(height > least, height, 0.0))


@subroutine
def pack(work: Floats, spans: Array, rows: Integers) -> None:
    """Copy up to a block of rows into the last block. Spare lanes repeat the last row."""
    packed = spans[len(spans) - 1]
    for index in range(spans.shape[1]):
        start = packed[index, 0]
        stop = start
        for lane in range(LANES):
            row = np.uint64(rows[min(lane, len(rows) - 1)])
            at = spans[row // SLOT, index, 0] + row % SLOT
            end = spans[row // SLOT, index, 1]
            target = start
            while at < end:
                if target == stop:
                    store(work, stop, spread(0.0))
                    stop += SLOT
                work[target + np.uint64(lane)] = work[at]
                at += SLOT
                target += SLOT
        while stop > start and everywhere(load(work, stop - SLOT) == 0.0):
            stop -= SLOT
        packed[index, 1] = stop


@helper
def strongest(work: Floats, spans: Array, index: int) -> Lanes:
    """A set's greatest height. `spans` are those of one block."""
    return load(work, spans[index, 0]) if spans[index, 0] < spans[index, 1] else spread(0.0)


@helper
def gathered(values: Floats, rows: Integers, work: Floats) -> Lanes:
    """One value for each of some packed rows. It passes through the first scratch slot."""
    for lane in range(LANES):
        work[lane] = values[np.uint64(rows[min(lane, len(rows) - 1)])]
    return load(work, 0)
