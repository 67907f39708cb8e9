"""Exact limits at the plateaus of a max-min centroid.

One symmetric output set balances exactly on its axis. If every other set that may be active lies
wholly to the left of that axis, it can only pull the centroid down, so the axis is an upper limit
with no room for rounding. That lets a bound, or a plan with a margin, meet a plateau exactly.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.analysis.bounds.shape_ranges import shape_range
from fuzzycream.fuzzy.variable import Variable, knots

Bounder = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Plateau(NamedTuple):
    """While no set of `others` is active, side × the centroid is at most side × `axis`."""

    axis: float
    side: int
    others: Array


@functools.lru_cache(256)
def _least_live_grade(variable: Variable) -> float:
    """Each membership is either 0 or at least this, which truncated Gaussians put well above 0."""
    if not all(shape.gaussian for shape in variable.shapes):
        return 0.0
    at = knots(variable)  # Gaussians are monotone between their knots
    beside = np.concatenate([at, np.nextafter(at, -np.inf), np.nextafter(at, np.inf)])
    grades = variable.memberships(np.clip(beside, *variable.range))
    return float(grades[grades > 0].min(initial=1.0))


@functools.lru_cache(16)
def plateaus(
    inputs: tuple[Variable, ...], output: Variable, terms: tuple[int, ...], crisp: Bounder
) -> list[Plateau]:
    """The plateaus of unweighted min rules that conclude `terms`, whose bounder is `crisp`."""
    (start, stop), shapes = output.range, [output.shapes[term] for term in terms]
    y = np.linspace(start, stop, 1001)
    faintest = np.minimum([shape(y) for shape in shapes], min(map(_least_live_grade, inputs)))
    lows, highs = crisp(np.eye(len(terms)) / 2, np.eye(len(terms)))
    found = []
    for own in np.flatnonzero(lows == highs):
        axis = float(lows[own])
        # Rounding could outweigh a very faint pull, so each set must have a clear one.
        pulls = faintest @ ((shapes[own](y) == 0) * np.abs(y - axis)) > 1e-3 * (stop - start)
        for side, beyond in ((1, ([axis], [stop])), (-1, ([start], [axis]))):
            low, high = map(np.array, beyond)
            reaches = np.array([shape_range(shape, low, high)[1].item() > 0 for shape in shapes])
            found.append(Plateau(axis, side, (reaches | ~pulls) & (np.arange(len(terms)) != own)))
    return found


def held_to(found: list[Plateau], live: Array, limits: Floats) -> Floats:
    """Narrow `limits` (2, boxes), given which sets may be active, as an array (sets, boxes)."""
    for axis, side, others in found:
        end = limits[int(side > 0)]
        end[(side * end > side * axis) & ~live[others].any(axis=0)] = axis
    return limits
