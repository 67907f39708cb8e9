"""Cutting straight and Gaussian sets into runs, along each of which the sets keep one order.

It works on plain floats: an output has too few runs for NumPy to pay its way.
"""

import bisect
import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream.fuzzy.shapes.shape import Pair, Shape, last_true

Group = tuple[int, ...]


class Run(NamedTuple):
    """A monotone stretch of one set."""

    start: float
    stop: float
    left: float  # the membership just inside each end
    right: float
    gaussian: Pair | None  # sigma and centre, or None for a straight line

    def at(self, x: float) -> float:
        start, stop, left, right, gaussian = self
        if gaussian:
            return math.exp(-0.5 * ((x - gaussian[1]) / gaussian[0]) ** 2)
        if x in (start, stop):
            return left if x == start else right
        if left <= right:  # measuring from the lower end keeps tiny memberships accurate
            return left + (x - start) / (stop - start) * (right - left)
        return right + (x - stop) / (start - stop) * (left - right)

    def between(self, start: float, stop: float) -> "Run":
        return Run(start, stop, self.at(start), self.at(stop), self.gaussian)


@functools.lru_cache(256)
def own_runs(shape: Shape, low: float, high: float) -> list[Run]:
    """The stretches between a shape's knots where it is above 0, within a range."""
    if gaussian := shape.gaussian:
        first, last = shape.interval
        ends = [(first, min(gaussian[1], last)), (max(gaussian[1], first), last)]
        runs = [Run(start, stop, 1.0, 1.0, gaussian) for start, stop in ends]
    else:
        xs, ys = shape.points[0].tolist(), shape.points[1].tolist()
        xs, ys = [min(low, xs[0]), *xs, max(high, xs[-1])], [ys[0], *ys, ys[-1]]
        ends = list(itertools.pairwise(xs))
        runs = [
            Run(*x, *y, None) for x, y in zip(ends, itertools.pairwise(ys), strict=True) if any(y)
        ]
    return [
        run.between(max(run.start, low), min(run.stop, high))
        for run in runs
        if max(run.start, low) < min(run.stop, high)
    ]


def _meetings(one: Run, other: Run, start: float, stop: float) -> list[float]:
    """Where two runs cross. Some of the places may lie outside the cell from `start` to `stop`."""
    if one.gaussian and other.gaussian:
        (s1, c1), (s2, c2) = one.gaussian, other.gaussian
        return [(c1 * s + c2 * s1) / (s + s1) for s in (s2, -s2) if s + s1]
    line, curve = (other, one) if one.gaussian else (one, other)
    left, right = line.at(start), line.at(stop)
    if not curve.gaussian:
        before, after = left - curve.at(start), right - curve.at(stop)
        crosses = (before > 0) != (after > 0)
        return [start + (stop - start) * before / (before - after)] if crosses else []

    def line_is_above(x: float) -> bool:
        return line.at(x) > curve.at(x)

    # ln(line / Gaussian) turns only where line(x) · (x − centre) = −slope · σ², a quadratic.
    (sigma, centre), slope = curve.gaussian, (right - left) / (stop - start)
    turns = np.roots([slope, left + slope * (centre - start), slope * sigma**2]) + centre
    ends = sorted({start, stop, *(float(x.real) for x in turns if start < x.real < stop)})
    return [
        last_true(line_is_above, *((low, high) if line_is_above(low) else (high, low)))
        for low, high in itertools.pairwise(ends)
        if line_is_above(low) != line_is_above(high)
    ]


def borders(shapes: Sequence[Shape], low: float, high: float) -> Iterator[tuple[Group, int, Run]]:
    """Each strip's upper (+1) and lower (−1) border, with the sets whose activation caps it."""
    runs = [(term, run) for term, shape in enumerate(shapes) for run in own_runs(shape, low, high)]
    knots = sorted({end for _, run in runs for end in run[:2]})
    cells: list[list[int]] = [[] for _ in knots[1:]]
    for at, (_, run) in enumerate(runs):
        for live in cells[
            bisect.bisect_left(knots, run.start) : bisect.bisect_left(knots, run.stop)
        ]:
            live.append(at)
    spans: dict[tuple[Group, int, int], list[float]] = {}  # starts and stops, in turn
    for start, stop, order in _ordered([run for _, run in runs], knots, cells):
        above: Group = ()
        for at in order:
            lower, above = above, tuple(sorted((*above, runs[at][0])))
            for key in ((above, 1, at), (lower, -1, at)) if lower else ((above, 1, at),):
                ends = spans.setdefault(key, [])
                if ends and ends[-1] == start:
                    ends[-1] = stop
                else:
                    ends += start, stop
    for (group, sign, at), ends in spans.items():
        for pair in range(0, len(ends), 2):
            yield group, sign, runs[at][1].between(ends[pair], ends[pair + 1])


def _ordered(
    runs: list[Run], knots: list[float], cells: list[list[int]]
) -> Iterator[tuple[float, float, list[int]]]:
    """Each stretch between two knots or crossings, with its runs from the highest down."""
    for (first, last), live in zip(itertools.pairwise(knots), cells, strict=True):
        if len(live) < 2:
            yield first, last, live
            continue
        edges = {first, last}
        for one, other in itertools.combinations(live, 2):
            edges.update(
                x for x in _meetings(runs[one], runs[other], first, last) if first < x < last
            )
        for start, stop in itertools.pairwise(sorted(edges)):
            heights = {at: runs[at].at((start + stop) / 2) for at in live}
            yield start, stop, sorted(live, key=heights.__getitem__, reverse=True)
