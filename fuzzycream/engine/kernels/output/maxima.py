"""The smallest, the mean and the largest of the places where a joined set is highest.

Both kernels fill `results`, of shape (rows,), with shares of the range, or NaN. Row i fires
`all_fired[starts[i]:starts[i + 1]]`. The mean weighs plateaus by their length; where there is
none, it averages the peaks.
"""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import helper, kernel, subroutine
from fuzzycream.engine.kernels.output.joined import (
    FIRED,
    TIE,
    Joining,
    aggregate,
    at_start,
    imply,
    joined,
    kinks,
    most_fired,
    visible,
)
from fuzzycream.engine.kernels.output.pieces import LINE, Piece, crossing, membership

MEASURES = ("som", "mom", "lom")
SOM, MOM, LOM = range(3)
_SAME_POINT = 1e-9


class Tally(NamedTuple):
    """The highest places so far, which are met from left to right."""

    first: float
    last: float
    length: float
    moment: float
    peaks: float
    peak_sum: float


_NOTHING = Tally(np.inf, -np.inf, 0.0, 0.0, 0.0, 0.0)


@helper
def _with(tally: Tally, start: float, stop: float) -> Tally:
    is_new = 1.0 if start > tally.last + _SAME_POINT else 0.0
    return Tally(
        min(tally.first, start),
        max(tally.last, stop),
        tally.length + (stop - start),
        tally.moment + (stop - start) * (start + stop) / 2,
        tally.peaks + is_new,
        tally.peak_sum + is_new * start,
    )


@helper
def _measured(tally: Tally, measure: int) -> float:
    if tally.peaks == 0.0:
        return np.nan
    if measure != MOM:
        return tally.first if measure == SOM else tally.last
    return (
        tally.moment / tally.length if tally.length > _SAME_POINT else tally.peak_sum / tally.peaks
    )


@helper
def _highest_alone(sets: Array, fired: Array, how: Joining) -> float:
    top = 0.0
    for each in fired:
        top = max(top, imply(how, each["height"], sets[each["set"]]["peak"]))
    return top


@helper
def _has_summit(piece: Piece, how: Joining, height: float) -> bool:
    """Whether an unclipped set has one smooth peak. That is flat to rounding, but is no plateau."""
    return bool((how.scales or height >= 1.0) and not np.isnan(piece["summit"]))


@helper
def _inner_end(piece: Piece, how: Joining, height: float, level: float) -> float:
    """How far a piece stays at the top, coming from its higher end, which is at the top."""
    high, low = piece["start"], piece["stop"]
    if piece["left"] < piece["right"]:
        high, low = low, high
    if not how.scales and piece["least"] < height < piece["most"]:
        return crossing(piece, height)
    stays = imply(how, height, membership(piece, high + 0.75 * (low - high))) >= level
    return float(low if stays else high)


@kernel
def of_greatest(
    pieces: Array, starts: Integers, all_fired: Array, how: Joining, measure: int, results: Floats
) -> None:
    """Under max aggregation: unite the tops of the highest sets.

    A piece is monotone, so its part of the top starts at its cell's start, or ends at its stop.
    """
    tied = np.empty(pieces.shape[1] + 1, FIRED)
    for row in range(len(results)):
        fired, tally, count = all_fired[starts[row] : starts[row + 1]], _NOTHING, 0
        level = _highest_alone(pieces[0], fired, how) * (1 - TIE)
        for each in fired:
            tied[count]["set"], tied[count]["height"] = each["set"], each["height"]
            count += imply(how, each["height"], pieces[0, each["set"]]["peak"]) >= level
        for at in range(len(pieces) if level > 0.0 else 0):
            start, stop = pieces[at, 0]["start"], pieces[at, 0]["stop"]
            until, since = -np.inf, np.inf
            for each in tied[:count]:
                piece, height = pieces[at, each["set"]], each["height"]
                if _has_summit(piece, how, height):
                    until = max(until, start if start == piece["summit"] else until)
                    continue
                until = max(
                    until, start if imply(how, height, piece["at_start"]) >= level else until
                )
                if imply(how, height, piece["most"]) >= level:
                    end = _inner_end(piece, how, height, level)
                    if piece["left"] < piece["right"]:
                        since = min(since, end)
                    else:
                        until = max(until, end)
            if until >= start:
                tally = _with(tally, start, until)
            if since <= stop:
                tally = _with(tally, max(since, until), stop)
        results[row] = _measured(tally, measure)


@helper
def _slopes(cell: Array, fired: Array) -> tuple[bool, bool]:
    """Whether any set in the cell is curved, and whether some rise while others fall."""
    curved = rises = falls = False
    for each in fired:
        piece = cell[each["set"]]
        curved |= piece["formula"] != LINE
        rises, falls = rises | (piece["slope"] > 0.0), falls | (piece["slope"] < 0.0)
    return curved, rises and falls


@subroutine
def _highest_part(
    cell: Array, fired: Array, how: Joining, start: float, stop: float, level: float
) -> tuple[float, float, float]:
    """J's greatest value between two kinks, and the plateau or the point at which it has it."""
    one, other = joined(cell, fired, how, start), joined(cell, fired, how, stop)
    best, place = (one, start) if one >= other else (other, stop)
    curved, opposed = _slopes(cell, fired)
    if curved and opposed:  # only then can J peak between the ends
        low, high = start, stop
        for _ in range(50):
            third = (high - low) / 3
            if joined(cell, fired, how, low + third) < joined(cell, fired, how, high - third):
                low += third
            else:
                high -= third
        between = joined(cell, fired, how, low)
        if between > best * (1 + TIE):
            best, place = between, low
    for share in (0.5, 0.25, 0.75):
        value = joined(cell, fired, how, start + share * (stop - start))
        if value < level:
            return best, place, place
        best = max(best, value)  # the ends of a very low plateau may round to 0
    return best, start, stop


@helper
def _summit(cell: Array, fired: Array, how: Joining, u: float, level: float) -> float:
    """If only unclipped smooth peaks reach `level` at `u`, the peak's own place; otherwise NaN."""
    summit = np.nan
    for each in fired:
        piece, height = cell[each["set"]], each["height"]
        if imply(how, height, membership(piece, u)) >= level:
            if not _has_summit(piece, how, height):
                return np.nan
            summit = piece["summit"]
    return summit


@kernel
def of_total(
    pieces: Array, starts: Integers, all_fired: Array, how: Joining, measure: int, results: Floats
) -> None:
    """Under sum or probor: search between the kinks, first for the top and then for its places."""
    most = most_fired(starts, len(results))
    kept, room = np.empty(most + 1, FIRED), np.empty(most + 2)
    for row in range(len(results)):
        fired, tally = all_fired[starts[row] : starts[row + 1]], _NOTHING
        top, assumed = _highest_alone(pieces[0], fired, how), 0.0
        for at in range(len(pieces)):
            top = max(top, at_start(pieces[at], fired, how))
        while top > assumed * (1 + TIE / 16):
            assumed, tally = top, _NOTHING
            for at in range(len(pieces)):
                cell, level, bound = pieces[at], top * (1 - TIE), 0.0
                for each in fired:
                    highest = imply(how, each["height"], cell[each["set"]]["most"])
                    bound = aggregate(how, bound, highest)
                shown, segments = fired, 0
                if bound >= level and at < len(pieces) - 1:
                    shown = kept[: visible(cell, fired, how, kept)]
                    segments = kinks(cell, shown, how, cell[0]["stop"], room)
                value, start, stop = at_start(cell, fired, how), cell[0]["start"], cell[0]["start"]
                for segment in range(segments + 1):  # first the cell's left edge
                    if segment:
                        start, stop = room[segment - 1], room[segment]
                        value, start, stop = _highest_part(cell, shown, how, start, stop, level)
                    if value >= level:
                        top, summit = (
                            max(top, value),
                            _summit(cell, fired, how, (start + stop) / 2, level),
                        )
                        if not np.isnan(summit):
                            start = stop = summit
                        tally = _with(tally, start, stop)
        results[row] = _measured(tally, measure)
