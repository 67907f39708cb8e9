"""Cutting an output's range into cells, in each of which every set is one monotone formula."""

from collections.abc import Callable

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.fuzzy.rules import with_complements
from fuzzycream.fuzzy.shapes.ranges import landmarks, turning_points
from fuzzycream.fuzzy.shapes.shape import Shape, line_limits
from fuzzycream.fuzzy.variable import Variable

_FAINT = 1e-6  # of a set's peak; where one is fainter, two kinks hide too little area to matter


def fine_edges(variable: Variable) -> Floats:
    """Edges for quadrature and drawing: the knots, points across each bend, and turning points."""
    return np.union1d(_edges_at(variable, landmarks), _turns(variable))


def coarse_edges(variable: Variable) -> Floats:
    """The fewest edges that will do: the knots, the summits and the turning points."""
    peaks = _edges_at(variable, lambda shape: [*shape.knots(), shape.summit])
    return np.union1d(peaks, _turns(variable))


def touching_places(variable: Variable, negates: bool, scales: bool) -> Floats:
    """Where the ratio of two sets turns. Between these, they cross at most once, at any scale.

    Unless the sets are scaled, a turn matters only if they do cross twice, or come close to that.
    """
    if all(shape.formula is None for shape in variable.shapes):
        return np.empty(0)
    edges = fine_edges(variable)
    x = np.unique(np.linspace(edges[:-1], edges[1:], 9))
    grades = variable.memberships(x)
    grades = with_complements(grades) if negates else grades
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithms = np.log(grades)
        shows = grades > _FAINT * grades.max(axis=1, keepdims=True)
        places = [_beside_shared_feet(x, grades)]
        for one in range(1, len(grades)):
            ratios = logarithms[one] - logarithms[:one]
            crosses_twice = np.diff(ratios > 0).sum(axis=1, keepdims=True) > 1
            matters = shows[one] & shows[:one] if scales else crosses_twice | (np.abs(ratios) < 0.5)
            places.append(_turns_among(x, ratios, matters))
    return np.unique(np.concatenate(places))


def _beside_shared_feet(x: Floats, grades: Floats) -> Floats:
    """Two sets that rise from one foot are equal there, and may cross again close to it."""
    is_live = (grades > 0).astype(int)
    changes = np.diff(is_live)
    places = []
    for change, feet, tops in ((1, x[:-1], x[1:]), (-1, x[1:], x[:-1])):
        is_shared = (changes == change).sum(axis=0) > 1
        places.append(feet[is_shared] + np.outer([1, 0.03, 0.001], (tops - feet)[is_shared]))
    return np.hstack(places).ravel()


def _turns_among(x: Floats, curves: Floats, matters: Array) -> Floats:
    """The turning points of sampled curves, each from the parabola through three samples."""
    rises = np.diff(curves)
    before = rises[:, :-1]
    after = rises[:, 1:]
    bend = np.abs(after - before)
    turns = (before * after <= 0) & (bend > 1e-10) & np.isfinite(bend) & matters[:, 1:-1]
    curve, at = np.nonzero(turns)
    slopes = rises / np.diff(x)
    share = slopes[curve, at] / (slopes[curve, at] - slopes[curve, at + 1])
    return np.asarray((x[at] + x[at + 1] + share * (x[at + 2] - x[at])) / 2)


def _edges_at(variable: Variable, marks: Callable[[Shape], list[float]]) -> Floats:
    low, high = variable.range
    inside = (x for shape in variable.shapes for x in marks(shape) if low < x < high)
    return np.array(sorted({low, high, *inside}))


def _turns(variable: Variable) -> Floats:
    edges = _edges_at(variable, landmarks)
    turns = [x for shape in variable.shapes for x in turning_points(shape, edges)]
    return np.clip(turns, *variable.range)


def around_edges(variable: Variable, edges: Floats) -> Floats:
    """Each term's value just before, just after and on each edge: shape (3, edges, terms).

    The edges must include the variable's knots.
    """
    shapes, values = variable.shapes, np.empty((3, len(variable.terms), len(edges)))
    if straight := [at for at, shape in enumerate(shapes) if shape.formula is None]:
        before, after = line_limits([shapes[at] for at in straight], edges)
        values[:, straight] = before, after, np.maximum(before, after)
    for at, shape in enumerate(shapes):
        if shape.formula is not None:
            values[:, at] = shape(
                [np.nextafter(edges, -np.inf), np.nextafter(edges, np.inf), edges]
            )
        elif len(set(shape.knots())) < len(shape.knots()) - 1:  # it may have a spike of no width
            values[2, at] = shape(edges)
    return values.transpose(0, 2, 1)
