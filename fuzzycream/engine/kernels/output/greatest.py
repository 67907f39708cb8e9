"""The places where a joined set is highest, under max aggregation.

Its top is then known beforehand, and is made of the tops of the sets that tie for it. So nothing
is searched for, and a block of rows goes through the cells together.
"""

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.conventions import SAME_POINT, TIE
from fuzzycream.engine.kernels.jit import frugal_kernel, helper
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    everywhere,
    greater,
    lesser,
    multiply_add,
    spread,
    store,
    where,
)
from fuzzycream.engine.kernels.output.joined import imply
from fuzzycream.engine.kernels.output.pieces import Cell, Piece, crossing
from fuzzycream.engine.kernels.output.ranks import strongest

# A tally of the highest places, which are met from left to right.
FIRST, LAST, LENGTH, MOMENT, PEAKS, PEAK_SUM = range(6)
Tally = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


@helper
def empty_tally() -> Tally:
    return spread(np.inf), spread(-np.inf), spread(0.0), spread(0.0), spread(0.0), spread(0.0)


@helper
def store_tally(tallies: Floats, block: int, tally: Tally) -> None:
    for field in range(len(tally)):
        store(tallies, field * tallies.shape[1] + block * LANES, tally[field])


@helper
def with_stretch(tally: Tally, counts: Array, start: Lanes, stop: Lanes) -> Tally:
    first, last, length, moment, peaks, peak_sum = tally
    is_new = where(counts & (start > last + SAME_POINT), 1.0, 0.0)
    own_length = where(counts, stop - start, 0.0)
    return (
        where(counts, lesser(first, start), first),
        where(counts, greater(last, stop), last),
        length + own_length,
        moment + own_length * (start + stop) * 0.5,
        peaks + is_new,
        peak_sum + is_new * start,
    )


@helper
def _end_of_top(piece: Piece, clip: Lanes, needed: Lanes, counts: Array) -> Lanes:
    """The t at which the top of a piece ends, going from its higher end towards its lower one."""
    low_end = 0.0 if piece["rises"] else 1.0
    is_whole = needed <= piece["least"]
    end = where(is_whole, low_end, 1.0 - low_end)
    crosses = counts & ~is_whole & (clip < piece["most"])
    if everywhere(~crosses):
        return end
    return where(crosses, crossing(piece, clip, where(crosses, 1.0, 0.0)), end)


@helper
def _tops_in(
    cell: Cell, pieces: Array, work: Floats, spans: Array, scales: bool, level: Lanes
) -> tuple[Lanes, Lanes]:
    """J is highest from t = 0 up to the first, unless it is −1; and from the second, unless 2."""
    until = spread(-1.0)
    since = spread(2.0)
    for piece in pieces:
        height = strongest(work, spans, piece["set"])
        clip = spread(1.0) if scales else height
        if piece["spike"] > 0.0 or cell["start"] == piece["summit"]:
            on_edge = imply(scales, height, spread(piece["on_edge"])) >= level
            until = where(on_edge, greater(until, 0.0), until)
        needed = lesser(clip, piece["crest"]) * (1 - piece["slack"])
        counts = (needed <= piece["most"]) & (
            imply(scales, height, spread(piece["crest"])) >= level
        )
        if not np.isnan(piece["summit"]):  # unless it is clipped, a smooth peak is one point
            counts = counts & (clip < 1.0)
        if everywhere(~counts):
            continue
        end = _end_of_top(piece, clip, needed, counts)
        if piece["rises"]:
            since = where(counts, lesser(since, end), since)
        else:
            until = where(counts, greater(until, end), until)
    return until, since


@frugal_kernel
def unite_tops(
    cells: Array,
    pieces: Array,
    peaks: Floats,
    work: Floats,
    spans: Array,
    scales: bool,
    tallies: Floats,
) -> None:
    """Fill `tallies`, of shape (6, padded rows). `peaks` has each set's greatest membership."""
    for block in range(len(spans) - 1):
        own = spans[block]
        top = spread(0.0)
        for index in range(len(peaks)):
            top = greater(top, imply(scales, strongest(work, own, index), spread(peaks[index])))
        level = where(top > 0.0, top * (1 - TIE), np.inf)
        tally = empty_tally()
        for cell in cells:
            live = pieces[cell["first"] : cell["stop"]]
            until, since = _tops_in(cell, live, work, own, scales, level)
            if not everywhere(until < 0.0):
                stop = multiply_add(until, cell["width"], cell["start"])
                tally = with_stretch(tally, until >= 0.0, spread(cell["start"]), stop)
            if not everywhere(since > 1.0):
                start = multiply_add(greater(since, until), cell["width"], cell["start"])
                stop = spread(cell["start"] + cell["width"])
                tally = with_stretch(tally, since <= 1.0, start, stop)
        store_tally(tallies, block, tally)
