"""Exact limits at the plateaus of a max-min centroid.

One symmetric output set balances exactly on its axis. If every other set that may be active lies
wholly to the left of that axis, it can only pull the centroid down, so the axis is an upper limit
with no room for rounding. That lets a bound, or a plan with a margin, meet a plateau exactly.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.analysis.bounds.crisp_limits import Bounder
from fuzzycream.analysis.bounds.shape_ranges import shape_range
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable, knots


class Plateau(NamedTuple):
    """While no set of `others` is active, side × the centroid is at most side × `axis`."""

    axis: float
    side: int  # 1 if the axis is an upper limit, and −1 if it is a lower one
    others: Array  # True for each set that might pull the centroid past the axis


@functools.lru_cache(16)
def plateaus(
    inputs: tuple[Variable, ...], output: Variable, terms: tuple[int, ...], crisp: Bounder
) -> list[Plateau]:
    """Find the plateaus of unweighted min rules that conclude `terms`, whose bounder is `crisp`."""
    start, stop = output.range
    shapes = [output.shapes[term] for term in terms]
    y = np.linspace(start, stop, 1001)
    least_strength = min(map(_least_live_grade, inputs))
    faintest_sets = np.minimum([shape(y) for shape in shapes], least_strength)
    # Activate each set alone. A symmetric one has the same centroid at every height.
    alone = np.eye(len(terms))
    lows, highs = crisp(alone / 2, alone)
    found = []
    for symmetric in np.flatnonzero(lows == highs):
        axis = float(lows[symmetric])
        is_other = np.arange(len(terms)) != symmetric
        # Rounding could outweigh a very faint pull, so each set must have a clear one.
        leverage = (shapes[symmetric](y) == 0) * np.abs(y - axis)
        pulls_clearly = faintest_sets @ leverage > 1e-3 * (stop - start)
        for side, beyond_axis in ((1, (axis, stop)), (-1, (start, axis))):
            might_pass = _reach_into(shapes, *beyond_axis) | ~pulls_clearly
            found.append(Plateau(axis, side, might_pass & is_other))
    return found


def _reach_into(shapes: Sequence[Shape], low: float, high: float) -> Array:
    """Say which shapes are above 0 somewhere from `low` to `high`."""
    greatest = [shape_range(shape, np.array([low]), np.array([high]))[1] for shape in shapes]
    return np.concatenate(greatest) > 0


@functools.lru_cache(256)
def _least_live_grade(variable: Variable) -> float:
    """Return a floor for the memberships that are not 0. Truncated Gaussians have a high one."""
    if not all(shape.gaussian for shape in variable.shapes):
        return 0.0
    at = knots(variable)  # Gaussians are monotone between their knots
    around_knots = np.concatenate([at, np.nextafter(at, -np.inf), np.nextafter(at, np.inf)])
    grades = variable.memberships(np.clip(around_knots, *variable.range))
    return float(grades[grades > 0].min(initial=1.0))


def held_to(found: list[Plateau], live: Array, limits: Floats) -> Floats:
    """Narrow `limits`, of shape (2, boxes), to the plateaus, in place.

    `live`, of shape (sets, boxes), says which sets may be active.
    """
    for axis, side, others in found:
        limit = limits[1] if side > 0 else limits[0]
        passes_axis = side * limit > side * axis
        limit[passes_axis & ~live[others].any(axis=0)] = axis
    return limits
