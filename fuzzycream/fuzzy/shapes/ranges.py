"""The points that divide a shape into ranges on which it is monotone."""

import itertools
import math

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.fuzzy.shapes.shape import FAMILIES, Shape

# Distances from a bend, in its widths, at which to sample, so that no feature is missed.
_STEPS = np.array([0.5, 1, 1.5, 2, 3, 4, 6, 9, 14, 22, 35, 100, 1000])


def landmarks(shape: Shape) -> list[float]:
    """The shape's knots, its summit, and points on both sides of each bend."""
    bends = [centre + side * width * _STEPS for centre, width in shape.scales() for side in (-1, 1)]
    summit = [] if math.isnan(shape.summit) else [shape.summit]
    return [*shape.knots(), *summit, *(x for bend in bends for x in bend.tolist())]


def turning_points(shape: Shape, edges: Floats) -> list[float]:
    """The peaks and troughs that are not knots, searched for between `edges`."""
    if not FAMILIES[shape.kind].turns(*shape.parameters) or len(edges) < 2:
        return []
    x = np.unique(np.linspace(edges[:-1], edges[1:], 16))
    values = shape(x)
    rises = np.diff(values)
    # A step counts if it is more than rounding, for the whole shape or for a faint tail.
    moving = np.abs(rises) > np.minimum(1e-14 * values.max(), 1e-6 * values[1:] + 1e-300)
    points = []
    for before, after in itertools.pairwise(np.flatnonzero(moving)):
        if (rises[before] > 0) != (rises[after] > 0):
            low = x[before]
            high = x[after + 1]
            for _ in range(12):
                finer = np.linspace(low, high, 33)
                best = int(np.argmax(shape(finer) * np.sign(rises[before])))
                low = finer[max(best - 1, 0)]
                high = finer[min(best + 1, 32)]
            points.append((low + high) / 2)
    return points


def symmetry_axis(shape: Shape, low: float, high: float) -> float:
    """The axis about which the set, as far as it lies in the range, is symmetric; or NaN."""
    if shape.corners is not None:
        start, b, c, stop = shape.corners
        axis = (b + c) / 2
        if start < low or stop > high:
            return math.nan
    elif shape.gaussian:
        start, stop = max(shape.interval[0], low), min(shape.interval[1], high)
        axis = shape.gaussian[1]
    else:
        return math.nan
    return axis if abs((start + stop) / 2 - axis) <= 1e-14 * (high - low) else math.nan
