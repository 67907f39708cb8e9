"""Cutting an output's range into cells, in each of which every set is one monotone formula."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.fuzzy.shapes.ranges import landmarks, turning_points
from fuzzycream.fuzzy.shapes.shape import line_limits
from fuzzycream.fuzzy.variable import Variable


def fine_edges(variable: Variable) -> Floats:
    """Edges for quadrature and drawing: the knots, points across each bend, and turning points."""
    low, high = variable.range
    marks = {
        low,
        high,
        *(x for shape in variable.shapes for x in landmarks(shape) if low < x < high),
    }
    edges = np.array(sorted(marks))
    turns = [x for shape in variable.shapes for x in turning_points(shape, edges)]
    return np.union1d(edges, np.clip(turns, low, high)) if turns else edges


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
