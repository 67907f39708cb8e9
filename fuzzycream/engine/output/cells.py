"""Cutting an output's range into cells, in each of which every set is one monotone formula."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.fuzzy.shapes.ranges import landmarks, turning_points
from fuzzycream.fuzzy.variable import Variable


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
