"""Cutting an output's range into cells, in each of which every set is one monotone formula."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.fuzzy.shapes.ranges import landmarks, turning_points
from fuzzycream.fuzzy.shapes.shape import Pair, last_true
from fuzzycream.fuzzy.variable import Variable, knots


class Cells(NamedTuple):
    edges: Floats
    left: Floats  # (cells, terms): the value just inside each cell's left end
    right: Floats
    curved: Array  # (cells, terms): False where the term is a straight line


def cut_at(variable: Variable, edges: Floats) -> Cells:
    """The cells between `edges`, which must include the variable's knots."""
    starts, stops = edges[:-1], edges[1:]
    left, right, curved = [], [], []
    for shape in variable.shapes:
        if shape.formula is None:
            ends = shape.limits(starts)[1], shape.limits(stops)[0]
        else:
            ends = shape(np.nextafter(starts, stops)), shape(np.nextafter(stops, starts))
        left.append(ends[0])
        right.append(ends[1])
        curved.append((ends[0] != ends[1]) & (shape.formula is not None))
    return Cells(edges, np.transpose(left), np.transpose(right), np.transpose(curved))


def _within(variable: Variable, *points: Floats | Sequence[float]) -> Floats:
    return np.unique(np.clip(np.concatenate(points), *variable.range))


def fine_edges(variable: Variable) -> Floats:
    """Edges for quadrature and drawing: the knots, points across each bend, and turning points."""
    edges = _within(variable, variable.range, *map(landmarks, variable.shapes))
    return _within(variable, edges, *(turning_points(shape, edges) for shape in variable.shapes))


def _line_meets_gaussian(
    start: float, stop: float, left: float, right: float, gaussian: Pair
) -> list[float]:
    sigma, centre = gaussian
    slope = (right - left) / (stop - start)

    def line_is_above(x: float) -> bool:
        line = (left * (stop - x) + right * (x - start)) / (stop - start)
        return line > math.exp(-0.5 * ((x - centre) / sigma) ** 2)

    # ln(line / Gaussian) turns only where line(x) · (x − centre) = −slope · σ², a quadratic.
    turns = np.roots([slope, left + slope * (centre - start), slope * sigma**2]) + centre
    ends = sorted({start, stop, *(float(x.real) for x in turns if start < x.real < stop)})
    return [
        last_true(line_is_above, *((low, high) if line_is_above(low) else (high, low)))
        for low, high in itertools.pairwise(ends)
        if line_is_above(low) != line_is_above(high)
    ]


def ordered_edges(variable: Variable) -> Floats:
    """For linear and Gaussian sets: the knots and all crossings, so each cell has one order."""
    edges, left, right, curved = cut_at(variable, knots(variable))
    gaussians = {at: shape.gaussian for at, shape in enumerate(variable.shapes) if shape.gaussian}
    found: list[float] = []
    for cell, (start, stop) in enumerate(itertools.pairwise(edges.tolist())):
        live = np.flatnonzero(left[cell] + right[cell]).tolist()
        for a, b in itertools.combinations(sorted(live, key=curved[cell].__getitem__), 2):
            meetings = []
            if curved[cell, a]:
                (s1, c1), (s2, c2) = gaussians[a], gaussians[b]
                meetings = [(c1 * s + c2 * s1) / (s + s1) for s in (s2, -s2) if s + s1]
            elif curved[cell, b]:
                ends = float(left[cell, a]), float(right[cell, a])
                meetings = _line_meets_gaussian(start, stop, *ends, gaussians[b])
            else:
                before, after = left[cell, a] - left[cell, b], right[cell, a] - right[cell, b]
                if (before > 0) != (after > 0):
                    meetings = [start + (stop - start) * before / (before - after)]
            found += [x for x in meetings if start < x < stop]
    return _within(variable, edges, found)
