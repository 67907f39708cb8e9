"""Every defuzzifier, for any shapes and operators, one row at a time."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import kernel, subroutine
from fuzzycream.engine.kernels.output.quadrature import (
    MAX,
    Joining,
    Sets,
    crossing,
    integrals,
    join,
    joined,
    membership,
)

MEASURES = ("centroid", "bisector", "mom", "som", "lom")
CENTROID, BISECTOR, MOM, SOM, LOM = range(5)
_SEGMENT = np.dtype(
    [("start", "f8"), ("stop", "f8"), ("cell", "i8"), ("value", "f8"), ("at", "f8")]
)
_TIE = 1e-12  # values this close, relatively, count as equal
_SAME_POINT = 1e-9
_TOLERANCE = 1e-11


class Operators(NamedTuple):
    scales: bool
    aggregation: int
    defuzzifier: int


class Consequents(NamedTuple):
    """Row i fires sets[starts[i]:starts[i + 1]], at those heights."""

    starts: Integers
    sets: Integers
    heights: Floats


@subroutine
def _split(sets: Sets, joining: Joining, segments: Array, knots: Floats) -> int:
    """Cut the cells where a set meets a clipping level; leave out those where all is 0."""
    count = 0
    for cell in range(len(sets.edges) - 1):
        found, live = 1, False
        knots[0] = sets.edges[cell]
        for at in range(len(joining.sets)):
            piece = sets.pieces[cell, joining.sets[at]]
            least, most = min(piece["left"], piece["right"]), max(piece["left"], piece["right"])
            live = live or most > 0
            if joining.scales:
                continue
            # Under max, a set also has a kink where it passes another's level.
            first, last = (0, len(joining.sets)) if joining.aggregation == MAX else (at, at + 1)
            for other in range(first, last):
                if least < joining.heights[other] < most:
                    knot = crossing(sets, cell, joining.sets[at], joining.heights[other])
                    place = found
                    while place > 1 and knots[place - 1] > knot:
                        knots[place] = knots[place - 1]
                        place -= 1
                    knots[place] = knot
                    found += 1
        knots[found] = sets.edges[cell + 1]
        for at in range(found if live else 0):
            if knots[at] < knots[at + 1]:
                segment = segments[count]
                segment["start"], segment["stop"], segment["cell"] = knots[at], knots[at + 1], cell
                count += 1
    return count


@subroutine
def _at_edge(sets: Sets, joining: Joining, edge: int) -> float:
    total = 0.0
    for at in range(len(joining.sets)):
        value = sets.at_edges[edge, joining.sets[at]]
        total = join(total, joining.heights[at], value, joining.scales, joining.aggregation)
    return total * joining.gain


@subroutine
def _point_with_area(
    sets: Sets, joining: Joining, segments: Array, area: float, tolerance: float
) -> float:
    at = 0
    while at < len(segments) - 1 and segments[at]["value"] < area:
        area -= segments[at]["value"]
        at += 1
    cell, start = segments[at]["cell"], segments[at]["start"]
    low, high = float(start), float(segments[at]["stop"])
    for _ in range(40):
        middle = (low + high) / 2
        if integrals(sets, joining, cell, start, middle, tolerance)[0] < area:
            low = middle
        else:
            high = middle
    return (low + high) / 2


@subroutine
def _by_area(sets: Sets, joining: Joining, segments: Array, defuzzifier: int) -> float:
    tolerance = 0.0
    for at in range(len(joining.sets)):
        least_area = joining.heights[at] * joining.gain * sets.areas[joining.sets[at]]
        tolerance = max(tolerance, _TOLERANCE * least_area)
    area, moment = 0.0, 0.0
    for segment in segments:
        part = integrals(
            sets, joining, segment["cell"], segment["start"], segment["stop"], tolerance
        )
        segment["value"] = part[0]
        area, moment = area + part[0], moment + part[1]
    if area == 0.0:  # only sets of zero width are active: weigh their places by their heights
        for edge in range(len(sets.edges)):
            height = _at_edge(sets, joining, edge)
            area, moment = area + height, moment + height * sets.edges[edge]
    elif defuzzifier == BISECTOR:
        # Coming from both sides gives the middle of a gap between two equal halves.
        rounding = 1e-14 * area + 2e-15
        left = _point_with_area(sets, joining, segments, area / 2 - rounding, tolerance)
        right = _point_with_area(sets, joining, segments, area / 2 + rounding, tolerance)
        return (left + right) / 2
    return moment / area if area > 0.0 else np.nan


@subroutine
def _peak(
    sets: Sets, joining: Joining, cell: int, start: float, stop: float
) -> tuple[float, float]:
    """The greatest value on a segment, and its place."""
    best, place = joined(sets, joining, cell, start), start
    at_stop = joined(sets, joining, cell, stop)
    if at_stop > best:
        best, place = at_stop, stop
    if joining.aggregation != MAX:  # a sum of monotone pieces can peak between the ends
        for _ in range(60):
            third = (stop - start) / 3
            if joined(sets, joining, cell, start + third) < joined(
                sets, joining, cell, stop - third
            ):
                start += third
            else:
                stop -= third
        between = joined(sets, joining, cell, start)
        if between > best * (1 + _TIE):
            best, place = between, start
    return best, place


@subroutine
def _summit(sets: Sets, joining: Joining, cell: int, u: float, level: float) -> float:
    """If only unclipped smooth peaks reach `level` at `u`, the peak's own place; otherwise NaN.

    Such a peak is flat to rounding for a little way, and that must not count as a plateau.
    """
    summit = np.nan
    for at in range(len(joining.sets)):
        height, index = joining.heights[at], joining.sets[at]
        alone = join(0.0, height, membership(sets, cell, index, u), joining.scales, MAX)
        if alone * joining.gain >= level:
            if not (joining.scales or height >= 1.0) or np.isnan(sets.summits[index]):
                return np.nan
            summit = sets.summits[index]
    return summit


@subroutine
def _by_maximum(sets: Sets, joining: Joining, segments: Array, defuzzifier: int) -> float:
    top = 0.0
    for edge in range(len(sets.edges)):
        top = max(top, _at_edge(sets, joining, edge))
    for segment in segments:
        peak = _peak(sets, joining, segment["cell"], segment["start"], segment["stop"])
        segment["value"], segment["at"] = peak
        top = max(top, peak[0])
    if top == 0.0:
        return np.nan
    level = top * (1 - _TIE)
    first, last, length, moment, peaks, peak_sum = np.inf, -np.inf, 0.0, 0.0, 0, 0.0
    edge, at = 0, 0
    while edge < len(sets.edges):  # edges and segments, from left to right
        if at < len(segments) and segments[at]["cell"] < edge:
            segment = segments[at]
            reached, start, stop = segment["value"] >= level, segment["start"], segment["stop"]
            for share in (0.25, 0.5, 0.75):
                if joined(sets, joining, segment["cell"], start + share * (stop - start)) < level:
                    start = stop = segment["at"]
            cell = segment["cell"]
            at += 1
        else:
            cell = min(edge, len(sets.edges) - 2)
            reached = _at_edge(sets, joining, edge) >= level
            start = stop = sets.edges[edge]
            edge += 1
        if reached:
            summit = _summit(sets, joining, cell, (start + stop) / 2, level)
            if not np.isnan(summit):
                start = stop = summit
            if start > last + _SAME_POINT:
                peaks, peak_sum = peaks + 1, peak_sum + start
            first, last = min(first, start), max(last, stop)
            length, moment = length + (stop - start), moment + (stop - start) * (start + stop) / 2
    if defuzzifier == MOM:
        return moment / length if length > _SAME_POINT else peak_sum / peaks
    return first if defuzzifier == SOM else last


@kernel
def defuzzify(sets: Sets, fired: Consequents, operators: Operators, results: Floats) -> None:
    """Fill `results`, of shape (rows,), from J(y) = aggregate(imply(height, membership(y)))."""
    most = 0
    for row in range(len(results)):
        most = max(most, fired.starts[row + 1] - fired.starts[row])
    per_cell = (most * most if operators.aggregation == MAX else most) + 2
    knots, segments = np.empty(per_cell), np.empty(per_cell * len(sets.edges), _SEGMENT)
    for row in range(len(results)):
        start, stop = fired.starts[row], fired.starts[row + 1]
        top = 1e-305
        for at in range(start, stop):
            top = max(top, fired.heights[at])
        joining = Joining(
            fired.sets[start:stop],
            fired.heights[start:stop],
            operators.scales,
            operators.aggregation,
            1 / top,
        )
        used = segments[: _split(sets, joining, segments, knots)]
        if operators.defuzzifier <= BISECTOR:
            share = _by_area(sets, joining, used, operators.defuzzifier)
        else:
            share = _by_maximum(sets, joining, used, operators.defuzzifier)
        results[row] = sets.low + share * sets.span


@kernel
def defuzzify_samples(
    x: Floats, samples: Floats, fired: Consequents, operators: Operators, results: Floats
) -> None:
    """MATLAB's definitions: sums over the points `x`, where `samples` holds each set's values."""
    values = np.empty(len(x))
    scales, aggregation, defuzzifier = operators
    for row in range(len(results)):
        values[:] = 0.0
        for at in range(fired.starts[row], fired.starts[row + 1]):
            height, memberships = fired.heights[at], samples[fired.sets[at]]
            for point in range(len(x)):
                values[point] = join(values[point], height, memberships[point], scales, aggregation)
        total, moment, top = 0.0, 0.0, 0.0
        for point in range(len(x)):
            total, moment = total + values[point], moment + values[point] * x[point]
            top = max(top, values[point])
        if total == 0.0:
            results[row] = np.nan
        elif defuzzifier == CENTROID:
            results[row] = moment / total
        elif defuzzifier == BISECTOR:
            point, running = 0, values[0]
            while running < total / 2:
                point += 1
                running += values[point]
            results[row] = x[point]
        else:
            first, last, count, place_sum = np.inf, -np.inf, 0, 0.0
            for point in range(len(x)):
                if values[point] == top:
                    first, last = min(first, x[point]), x[point]
                    count, place_sum = count + 1, place_sum + x[point]
            if defuzzifier == MOM:
                results[row] = place_sum / count
            else:
                results[row] = first if defuzzifier == SOM else last
