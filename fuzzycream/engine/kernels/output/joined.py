"""The joined set of a block of rows within one cell: its values, and its kinks.

J(t) is the aggregate, over the sets and their ranks, of imply(height, membership(t)). `pieces` are
always those of one cell, and `spans` those of one block.
"""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.jit import helper, subroutine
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
from fuzzycream.engine.kernels.output.pieces import (
    Cell,
    crossing,
    logarithm,
    meeting,
    membership,
    polynomial,
)
from fuzzycream.engine.kernels.output.ranks import SLOT, strongest
from fuzzycream.engine.kernels.vector_math import exp

# The operators that these kernels know.
IMPLICATIONS = ("min", "prod")
AGGREGATIONS = ("max", "sum", "probor")
MAX, SUM, PROBOR = range(3)

# The scratch slots: two for passing values, one for the logarithm of each piece's height, and then
# the kinks.
SPARE = LANES
_LOGARITHMS = 2 * LANES


class Joining(NamedTuple):
    scales: bool  # implication is the product, not the minimum
    aggregation: int


def scratch_slots(most_pieces: int, rules: int, how: Joining) -> int:
    """The room that a cell needs."""
    return 2 + most_pieces + rules + (2 * most_pieces**2 if how.aggregation == MAX else 0)


@helper
def imply(scales: bool, height: Lanes, value: Lanes) -> Lanes:
    return height * value if scales else lesser(height, value)


@helper
def _fold(total: Lanes, value: Lanes, work: Floats, span: Array, scales: bool, adds: bool) -> Lanes:
    at = span[0]
    while at < span[1]:
        implied = imply(scales, load(work, at), value)
        total = total + implied if adds else multiply_add(total, 1.0 - implied, implied)
        at += SLOT
    return total


@helper
def with_set(total: Lanes, value: Lanes, work: Floats, span: Array, how: Joining) -> Lanes:
    """Join one set, whose membership is `value` and which has some rank, to the total so far."""
    if how.aggregation == MAX:
        return greater(total, imply(how.scales, load(work, span[0]), value))
    # Constant arguments keep the tests out of the loop over the ranks.
    if how.aggregation == SUM:
        if how.scales:
            return _fold(total, value, work, span, True, True)
        return _fold(total, value, work, span, False, True)
    if how.scales:
        return _fold(total, value, work, span, True, False)
    return _fold(total, value, work, span, False, False)


@helper
def value_at(
    cell: Cell, pieces: Array, work: Floats, spans: Array, how: Joining, t: Lanes
) -> Lanes:
    """J(t). Call `find_kinks` for the cell first."""
    if cell["in_logarithms"]:  # max and min commute with exp, so one exponential serves all sets
        top = spread(-1e100)
        for at in range(len(pieces)):
            height = load(work, _LOGARITHMS + at * LANES)
            value = polynomial(pieces[at], t)
            top = greater(top, height + value if how.scales else lesser(height, value))
        return exp(top)
    total = spread(0.0)
    for piece in pieces:
        span = spans[piece["set"]]
        if span[0] < span[1]:
            total = with_set(total, membership(piece, t), work, span, how)
    return total


@subroutine
def value_of(pieces: Array, work: Floats, spans: Array, how: Joining, on_edge: bool) -> Lanes:
    """J on the cell's left edge; or else a value that J does not pass within the cell."""
    total = spread(0.0)
    for piece in pieces:
        span = spans[piece["set"]]
        value = piece["on_edge"] if on_edge else piece["most"]
        if span[0] < span[1] and value > 0.0:
            total = with_set(total, spread(value), work, span, how)
    return total


@helper
def first_kink(pieces: Array) -> np.uint64:
    return np.uint64(_LOGARITHMS + len(pieces) * LANES)


@helper
def next_kink(pieces: Array, work: Floats, stop: np.uint64, t: Lanes) -> Lanes:
    """The first kink after `t`, or 1. `stop` is what `find_kinks` returned."""
    nearest = spread(1.0)
    at = first_kink(pieces)
    while at < stop:
        kink = load(work, at)
        nearest = where(kink > t, lesser(kink, nearest), nearest)
        at += SLOT
    return nearest


@helper
def _next_level(work: Floats, span: Array, below: Lanes, level: Lanes) -> Lanes:
    """The greatest of `level` and those of a set's heights that lie under `below`."""
    at = span[0]
    while at < span[1]:
        height = load(work, at)
        level = greater(level, where(height < below, height, 0.0))
        at += SLOT
    return level


@helper
def _keep(work: Floats, stop: np.uint64, kink: Lanes) -> np.uint64:
    store(work, stop, kink)
    return stop if everywhere(kink == 1.0) else stop + SLOT


@subroutine
def find_kinks(
    cell: Cell,
    pieces: Array,
    work: Floats,
    spans: Array,
    how: Joining,
    negligible: Lanes,
) -> np.uint64:
    """Fill the scratch slots with J's kinks, in no order, and return the position after the last.

    A set has a kink where it meets a clip. Under max there are more: where one meets
    another's clip, and where two cross. Those below `negligible` are left out.
    """
    floor = negligible
    is_max = how.aggregation == MAX
    for at in range(len(pieces) if is_max else 0):
        height = strongest(work, spans, pieces[at]["set"])
        floor = greater(floor, imply(how.scales, height, spread(pieces[at]["least"])) * (1 - 1e-15))
        if cell["in_logarithms"]:
            store(work, _LOGARITHMS + at * LANES, logarithm(height))
    stop = first_kink(pieces)
    for at in range(len(pieces)):
        piece = pieces[at]
        height = strongest(work, spans, piece["set"])
        top = imply(how.scales, height, spread(piece["most"]))
        if everywhere(top <= floor):
            continue
        level = spread(piece["most"])
        while not how.scales:
            below = level
            level = _next_level(work, spans[piece["set"]], below, spread(0.0))
            for other in range(len(pieces) if is_max else 0):
                level = _next_level(work, spans[pieces[other]["set"]], lesser(below, top), level)
            wanted = where(level > greater(floor, piece["least"]), 1.0, 0.0)
            if everywhere(wanted == 0.0):
                break
            stop = _keep(work, stop, crossing(piece, level, wanted))
        for rival in range(at if is_max else 0):
            other = pieces[rival]
            other_height = strongest(work, spans, other["set"])
            other_top = imply(how.scales, other_height, spread(other["most"]))
            wanted = lesser(top, other_top) - floor
            may_cross = how.scales or (
                piece["least"] < other["most"] and other["least"] < piece["most"]
            )
            if may_cross and not everywhere(wanted <= 0.0):
                weight = height if how.scales else spread(1.0)
                other_weight = other_height if how.scales else spread(1.0)
                stop = _keep(work, stop, meeting(piece, weight, other, other_weight, wanted))
    return stop
