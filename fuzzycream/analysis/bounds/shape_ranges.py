"""The least and the greatest value that a membership function takes over an interval."""

import functools

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.fuzzy.shapes.ranges import landmarks, turning_points
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable

_ROUNDING = 1e-12  # relative; the kernels and NumPy differ by less
_ACCURACY = 1e-7  # of the crisp values, as a share of the range


@functools.lru_cache(1024)
def _local_extremes(shape: Shape) -> tuple[Floats, Floats]:
    """Return each x at which the shape may turn or jump, and the membership there."""
    knots = shape.knots()
    around_knots = np.unique([*knots, *np.nextafter(knots, -np.inf), *np.nextafter(knots, np.inf)])
    turns = turning_points(shape, np.unique(landmarks(shape)))
    # The search lands beside a turning point, so allow for the values that it missed.
    x = np.concatenate([around_knots, turns, turns])
    grades = np.concatenate([shape(around_knots), shape(turns) - 1e-13, shape(turns) + 1e-13])
    return x, grades


def shape_range(shape: Shape, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Return the least and the greatest membership over each closed interval from `low` to `high`.

    They are widened for rounding, but stay exactly 0 or 1 where the shape is so throughout.
    """
    x, grades = _local_extremes(shape)
    ends = np.array([low, high], float)[..., None]
    at_low, at_high = shape(ends)
    is_inside = (ends[0] <= x) & (x <= ends[1])
    # An extreme outside the interval is replaced by the grade at an end, which counts anyway.
    candidates = np.concatenate([at_low, at_high, np.where(is_inside, grades, at_low)], axis=-1)
    least = candidates.min(axis=-1)
    most = candidates.max(axis=-1)
    least = np.where(least == 1, 1.0, np.maximum(least * (1 - _ROUNDING), 0.0))
    most = np.minimum(most * (1 + _ROUNDING), 1.0)
    return least, most


def in_range(variable: Variable, shares: Floats) -> tuple[Floats, Floats]:
    """Turn bounds on a share of the range into the output's units, widened by our accuracy."""
    start, stop = variable.range
    low = start + (shares[0] - _ACCURACY) * (stop - start)
    high = start + (shares[1] + _ACCURACY) * (stop - start)
    return np.maximum(low, start), np.minimum(high, stop)
