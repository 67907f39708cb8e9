"""The places where a joined set is highest, under an aggregation that adds its sets together.

`plain/maxima.py` defines them. Few cells can hold a row's top, so each cell packs together just the
rows for which it can.
"""

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.conventions import NEARLY_ONE, PLATEAU_PROBES, TIE
from fuzzycream.engine.kernels.jit import frugal_kernel, helper, subroutine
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
from fuzzycream.engine.kernels.output.greatest import (
    FIRST,
    LAST,
    LENGTH,
    MOMENT,
    PEAK_SUM,
    PEAKS,
    Tally,
    empty_tally,
    store_tally,
    with_stretch,
)
from fuzzycream.engine.kernels.output.joined import (
    Joining,
    find_kinks,
    next_kink,
    value_at,
    value_of,
    with_set,
)
from fuzzycream.engine.kernels.output.pieces import Cell, false_position, membership, size
from fuzzycream.engine.kernels.output.ranks import gathered, pack, strongest

TOP = 6  # the row that follows those of the tally
_NUDGE = 2e-6  # of t, to each side, for a slope
_NOISE = 2e-15  # of J; a rise over a nudge must pass this, or a level sum would be searched
_INTERVALS = 8
_ZOOMS = 8
_PRECISION = 1e-8
_MOST_STEPS = 40


@subroutine
def _value_at(
    cell: Cell, pieces: Array, work: Floats, spans: Array, how: Joining, t: Lanes
) -> Lanes:
    """One copy serves every call here, so that it is not compiled for each of them."""
    return value_at(cell, pieces, work, spans, how, t)


@subroutine
def _ceiling(
    pieces: Array, work: Floats, spans: Array, how: Joining, start: Lanes, stop: Lanes
) -> Lanes:
    """A value that J does not pass between two places, as each set is highest at one of them."""
    total = spread(0.0)
    for piece in pieces:
        span = spans[piece["set"]]
        if span[0] < span[1]:
            highest = membership(piece, stop if piece["rises"] else start)
            total = with_set(total, highest, work, span, how)
    return total


@subroutine
def _slope(cell: Cell, pieces: Array, work: Floats, spans: Array, how: Joining, t: Lanes) -> Lanes:
    after = _value_at(cell, pieces, work, spans, how, t + _NUDGE)
    return after - _value_at(cell, pieces, work, spans, how, t - _NUDGE)


@subroutine
def _around_highest(
    cell: Cell, pieces: Array, work: Floats, spans: Array, how: Joining, start: Lanes, stop: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The neighbours of the highest of some samples, and J at that. J may dip as well as peak."""
    step = (stop - start) * (1 / _INTERVALS)
    highest = spread(-1.0)
    best = start
    for sample in range(_INTERVALS + 1):
        t = multiply_add(step, float(sample), start)
        value = _value_at(cell, pieces, work, spans, how, t)
        best = where(value > highest, t, best)
        highest = greater(highest, value)
    return greater(best - step, start), lesser(best + step, stop), highest


@subroutine
def _inner_peak(
    cell: Cell,
    pieces: Array,
    work: Floats,
    spans: Array,
    how: Joining,
    start: Lanes,
    stop: Lanes,
    at_ends: Lanes,
) -> Lanes:
    """The t between two kinks at which J stops rising; or `start`, if there is none."""
    near_start, near_stop, highest = _around_highest(cell, pieces, work, spans, how, start, stop)
    low = near_start + _NUDGE
    high = near_stop - _NUDGE
    at_low = _slope(cell, pieces, work, spans, how, low)
    at_high = _slope(cell, pieces, work, spans, how, high)
    noise = at_ends * _NOISE
    peaks = (low < high) & (at_low > noise) & (at_high < 0.0 - noise)
    high = where(peaks, high, low)
    last_moved = spread(0.0)
    for step in range(_MOST_STEPS):
        is_open = high - low > 3 * _PRECISION
        if everywhere(~is_open):
            break
        t = false_position(low, high, at_low, at_high, step, _PRECISION)
        slope = _slope(cell, pieces, work, spans, how, where(is_open, t, low))
        moves_low = is_open & (slope > 0.0)
        moves_high = is_open & ~moves_low
        at_low = where(moves_low, slope, where(last_moved > 0.0, at_low * 0.5, at_low))
        at_high = where(moves_high, slope, where(last_moved < 0.0, at_high * 0.5, at_high))
        low = where(moves_low, t, low)
        high = where(moves_high, t, high)
        last_moved = where(moves_low, -1.0, 1.0)
    # A peak may be too flat to have a slope, and still stand above the ends.
    is_flat = ~peaks & (highest > at_ends * (1 + TIE))
    for _zoom in range(0 if everywhere(~is_flat) else _ZOOMS):
        near_start, near_stop, _ = _around_highest(
            cell, pieces, work, spans, how, near_start, near_stop
        )
    return where(peaks, (low + high) * 0.5, where(is_flat, (near_start + near_stop) * 0.5, start))


@subroutine
def _summit(
    pieces: Array, work: Floats, spans: Array, how: Joining, t: Lanes, level: Lanes
) -> Lanes:
    """If only unclipped smooth peaks reach `level` at `t`, the peak's own share; otherwise NaN."""
    level = where(size(level - (1 - TIE)) < 1e-15, NEARLY_ONE, level)
    summit = spread(np.nan)
    plateaus = spread(0.0)
    for piece in pieces:
        height = strongest(work, spans, piece["set"])
        reaches = (
            with_set(spread(0.0), membership(piece, t), work, spans[piece["set"]], how) >= level
        )
        summit = where(reaches, piece["summit"], summit)
        is_peak = (summit == summit) & (height >= (0.0 if how.scales else 1.0))
        plateaus = where(reaches & ~is_peak, 1.0, plateaus)
    return where(plateaus == 0.0, summit, np.nan)


@helper
def _with_top(
    tally: Tally,
    cell: Cell,
    pieces: Array,
    work: Floats,
    spans: Array,
    how: Joining,
    level: Lanes,
    counts: Array,
    start: Lanes,
    stop: Lanes,
) -> Tally:
    """Add a stretch of t to the tally, in the lanes where it `counts`."""
    if everywhere(~counts):
        return tally
    summit = _summit(pieces, work, spans, how, (start + stop) * 0.5, level)
    start = where(summit == summit, summit, multiply_add(start, cell["width"], cell["start"]))
    stop = where(summit == summit, summit, multiply_add(stop, cell["width"], cell["start"]))
    return with_stretch(tally, counts, start, stop)


@subroutine
def _search(
    cell: Cell,
    pieces: Array,
    work: Floats,
    spans: Array,
    how: Joining,
    known: Lanes,
    level: Lanes,
    tally: Tally,
) -> tuple[Lanes, Tally]:
    """J's greatest value in a cell, and the tally with the places that reach `level`.

    A peak that cannot reach `known` may be missed.
    """
    kinks = find_kinks(cell, pieces, work, spans, how, spread(0.0))
    top = value_of(pieces, work, spans, how, True)
    start = spread(0.0)
    reaches = top >= level
    tally = _with_top(tally, cell, pieces, work, spans, how, level, reaches, start, start)
    at_start = _value_at(cell, pieces, work, spans, how, start)
    while cell["width"] > 0.0 and not everywhere(start >= 1.0):
        stop = next_kink(pieces, work, kinks, start)
        at_stop = _value_at(cell, pieces, work, spans, how, stop)
        highest = greater(at_start, at_stop)
        place = where(at_start >= at_stop, start, stop)
        if cell["may_peak"] and not everywhere(
            _ceiling(pieces, work, spans, how, start, stop) < known
        ):
            peak = _inner_peak(cell, pieces, work, spans, how, start, stop, highest)
            if not everywhere(peak == start):
                at_peak = _value_at(cell, pieces, work, spans, how, peak)
                place = where(at_peak > highest * (1 + TIE), peak, place)
                highest = where(at_peak > highest * (1 + TIE), at_peak, highest)
        is_plateau = start < 1.0
        for share in PLATEAU_PROBES:
            inner = _value_at(
                cell, pieces, work, spans, how, multiply_add(stop - start, share, start)
            )
            highest = greater(highest, where(is_plateau, inner, 0.0))
            is_plateau = is_plateau & (inner >= level)
            if everywhere(~is_plateau):
                break
        reaches = (start < 1.0) & (highest >= level)
        first = where(is_plateau, start, place)
        last = where(is_plateau, stop, place)
        tally = _with_top(tally, cell, pieces, work, spans, how, level, reaches, first, last)
        top = greater(top, highest)
        start = stop
        at_start = at_stop
    return top, tally


@helper
def _gathered_tally(tallies: Floats, rows: Integers, work: Floats) -> Tally:
    return (
        gathered(tallies[FIRST], rows, work),
        gathered(tallies[LAST], rows, work),
        gathered(tallies[LENGTH], rows, work),
        gathered(tallies[MOMENT], rows, work),
        gathered(tallies[PEAKS], rows, work),
        gathered(tallies[PEAK_SUM], rows, work),
    )


@subroutine
def _scatter(values: Lanes, rows: Integers, work: Floats, target: Floats) -> None:
    store(work, 0, values)
    for lane in range(len(rows)):
        target[np.uint64(rows[lane])] = work[lane]


@helper
def _rows_that_may_peak(ceilings: Floats, tops: Floats, rows: Integers) -> int:
    """Put in `rows` those whose ceiling in a cell reaches their top, and count them."""
    count = np.uint64(0)
    for first in range(0, len(tops), LANES):
        if not everywhere(load(ceilings, first) <= load(tops, first) * (1 - TIE)):
            for row in range(np.uint64(first), np.uint64(first + LANES)):
                rows[count] = row
                count += np.uint64(ceilings[row] > tops[row] * (1 - TIE))
    return int(np.int64(count))


@frugal_kernel
def find_tops(
    cells: Array,
    pieces: Array,
    work: Floats,
    spans: Array,
    how: Joining,
    ceilings: Floats,
    rows: Integers,
    tallies: Floats,
) -> None:
    """Fill `tallies`, of shape (7, padded rows), for the places where each row's J is highest.

    `ceilings`, of shape (cells, padded rows), and `rows` are room to work in.
    """
    padded = tallies.shape[1]
    for block in range(len(spans) - 1):
        top = spread(0.0)
        for at in range(len(cells)):
            live = pieces[cells[at]["first"] : cells[at]["stop"]]
            on_edge = value_of(live, work, spans[block], how, True)
            ceiling = greater(on_edge, value_of(live, work, spans[block], how, False))
            store(ceilings, at * padded + block * LANES, ceiling)
            top = greater(top, on_edge)
        store_tally(tallies, block, empty_tally())
        store(tallies, TOP * padded + block * LANES, top)
    for counts_places in range(2):  # the first round finds how high the top is
        for at in range(len(cells)):
            live = pieces[cells[at]["first"] : cells[at]["stop"]]
            count = _rows_that_may_peak(ceilings[at], tallies[TOP], rows)
            for first in range(0, count, LANES):
                packed = rows[first : min(first + LANES, count)]
                pack(work, spans, packed)
                known = gathered(tallies[TOP], packed, work)
                level = known * (1 - TIE) if counts_places else spread(np.inf)
                tally = _gathered_tally(tallies, packed, work)
                own = spans[len(spans) - 1]
                top, tally = _search(
                    cells[at], live, work, own, how, known * (1 - 2 * TIE), level, tally
                )
                if counts_places:
                    for field in range(len(tally)):
                        _scatter(tally[field], packed, work, tallies[field])
                else:
                    _scatter(greater(known, top), packed, work, tallies[TOP])
                    _scatter(top, packed, work, ceilings[at])
