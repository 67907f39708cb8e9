"""Where a shape is monotone, and so which values it takes over an interval."""

import functools
import itertools
import math

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.fuzzy.shapes.shape import FAMILIES, Shape

# Distances from a bend, in its widths, at which to sample, so that no feature is missed.
_STEPS = np.array([0.5, 1, 1.5, 2, 3, 4, 6, 9, 14, 22, 35, 100, 1000])
_ROUNDING = 1e-12  # relative; the kernels and NumPy differ by less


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
    rises = np.diff(values := shape(x))
    # A step counts if it is more than rounding, for the whole shape or for a faint tail.
    moving = np.abs(rises) > np.minimum(1e-14 * values.max(), 1e-6 * values[1:] + 1e-300)
    points = []
    for before, after in itertools.pairwise(np.flatnonzero(moving)):
        if (rises[before] > 0) != (rises[after] > 0):
            low, high = x[before], x[after + 1]
            for _ in range(12):
                finer = np.linspace(low, high, 33)
                best = int(np.argmax(shape(finer) * np.sign(rises[before])))
                low, high = finer[max(best - 1, 0)], finer[min(best + 1, 32)]
            points.append((low + high) / 2)
    return points


@functools.lru_cache(1024)
def _extremes(shape: Shape) -> tuple[Floats, Floats]:
    """Each x at which the shape may stop rising or falling, or jump, and the membership there."""
    knots, turns = shape.knots(), turning_points(shape, np.unique(landmarks(shape)))
    x = np.unique([*knots, *np.nextafter(knots, -np.inf), *np.nextafter(knots, np.inf)])
    # The search lands beside a turning point, so allow for the values that it missed.
    values = [shape(x), shape(turns) - 1e-13, shape(turns) + 1e-13]
    return np.concatenate([x, turns, turns]), np.concatenate(values)


def shape_range(shape: Shape, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest membership over each closed interval from `low` to `high`.

    They are widened for rounding, but stay exactly 0 or 1 where the shape is so throughout.
    """
    (x, values), ends = _extremes(shape), np.array([low, high], float)[..., None]
    inside, ends = (ends[0] <= x) & (x <= ends[1]), shape(ends)
    candidates = np.concatenate([ends[0], ends[1], np.where(inside, values, ends[0])], axis=-1)
    least, most = candidates.min(axis=-1), candidates.max(axis=-1)
    least = np.where(least == 1, 1.0, np.maximum(least * (1 - _ROUNDING), 0.0))
    return least, np.minimum(most * (1 + _ROUNDING), 1.0)
