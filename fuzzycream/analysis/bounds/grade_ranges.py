"""The ranges of the memberships over boxes of inputs."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.analysis.bounds.shape_ranges import shape_range
from fuzzycream.analysis.enclosure import Enclosed, Enclosure
from fuzzycream.fuzzy.variable import Variable, knots

_MOST_VALUES = 2_000_000  # rules × boxes held at once

# For each input, an array (2, terms, boxes) with the least and the greatest memberships.
Grades = list[Floats]
# From those and the boxes' ends, to the limits of the output.
Limits = Callable[[Grades, Floats, Floats], Enclosed]


@functools.lru_cache(256)
def breaks(variable: Variable) -> Floats:
    """Good places to split an input's range: each lies between this float and the next.

    They are the knots, on the side where a membership jumps, and where another term takes the lead.
    """
    at = knots(variable)
    before = np.nextafter(at, -np.inf)
    here, left, right = map(variable.memberships, (at, before, np.nextafter(at, np.inf)))
    jumps_to, jumps_from = (np.abs(here - side).max(axis=0) > 1e-9 for side in (left, right))
    fine = np.linspace(*variable.range, 20_001)
    grades = variable.memberships(fine)
    overtakes = (np.diff(grades.argmax(axis=0)) != 0) & (np.abs(np.diff(grades)).max(axis=0) < 0.01)
    return np.unique([*before[jumps_to], *at[jumps_from | ~jumps_to], *fine[:-1][overtakes][:50]])


def _grades(variable: Variable, live: Integers, low: Floats, high: Floats) -> Floats:
    spans, which = np.unique(low + 1j * high, return_inverse=True)  # most boxes share their sides
    grades = np.zeros((2, len(variable.shapes), len(spans)))
    for term in live:
        grades[:, term] = shape_range(variable.shapes[term], spans.real, spans.imag)
    return grades[:, :, which]


@functools.lru_cache(256)
def least_top_grade(variable: Variable) -> float:
    """At every value of the input, some membership is at least this."""
    edges = np.linspace(*variable.range, 1001)
    least = [shape_range(shape, edges[:-1], edges[1:])[0] for shape in variable.shapes]
    return float(np.max(least, axis=0).min())


def enclosure_of(
    inputs: Sequence[Variable], limits: Limits, size: int, low: Floats, high: Floats
) -> Enclosure:
    """Apply `limits` to the ranges of the memberships, for boxes between `low` and `high`."""
    live = [
        np.flatnonzero([shape_range(shape, start, stop)[1] for shape in variable.shapes])
        for variable, start, stop in zip(inputs, low[:, None], high[:, None], strict=True)
    ]
    chunk = max(_MOST_VALUES // size, 1)

    def over(lows: Floats, highs: Floats) -> Enclosed:
        parts: list[Enclosed] = []
        for start in range(0, len(lows), chunk):
            low, high = lows[start : start + chunk], highs[start : start + chunk]
            parts.append(limits(list(map(_grades, inputs, live, low.T, high.T)), low, high))
        fields = (field for field in zip(*parts, strict=True) if field[0] is not None)
        return Enclosed(*map(np.hstack, fields))

    return Enclosure(over, [breaks(v) for v in inputs], [knots(v) for v in inputs], 300 + size)
