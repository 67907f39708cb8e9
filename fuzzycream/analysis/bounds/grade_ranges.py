"""The ranges of the memberships over boxes of inputs."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.analysis.bounds.shape_ranges import shape_range
from fuzzycream.analysis.enclosure import Enclosed, Enclosure
from fuzzycream.fuzzy.variable import Variable, knots

_MOST_VALUES = 2_000_000  # rules × boxes held at once
_STEPS_A_BOX = 300  # the work on a box, apart from that of its rules
_MOST_CROSSINGS = 50  # of one input, that are offered as places to split

# For each input, an array (2, terms, boxes) with the least and the greatest memberships.
Grades = list[Floats]
# A function from those grades and the boxes' ends to the limits of the output.
Limits = Callable[[Grades, Floats, Floats], Enclosed]


@functools.lru_cache(256)
def breaks(variable: Variable) -> Floats:
    """Return good places to split an input's range. Each lies between this float and the next.

    They are the knots, on the side where a membership jumps, and where another term takes the lead.
    """
    return np.unique([*_breaks_at_knots(variable), *_changes_of_lead(variable)])


def _breaks_at_knots(variable: Variable) -> Floats:
    """Return each knot, or the float before it if a membership jumps there, or both."""
    at = knots(variable)
    before = np.nextafter(at, -np.inf)
    after = np.nextafter(at, np.inf)
    grades = variable.memberships(at)
    jumps_before = np.abs(grades - variable.memberships(before)).max(axis=0) > 1e-9
    jumps_after = np.abs(grades - variable.memberships(after)).max(axis=0) > 1e-9
    return np.concatenate([before[jumps_before], at[jumps_after | ~jumps_before]])


def _changes_of_lead(variable: Variable) -> Floats:
    """Return the places where another term becomes the highest, other than by a jump."""
    x = np.linspace(*variable.range, 20_001)
    grades = variable.memberships(x)
    lead_changes = np.diff(grades.argmax(axis=0)) != 0
    is_smooth = np.abs(np.diff(grades)).max(axis=0) < 0.01
    return np.asarray(x[:-1][lead_changes & is_smooth][:_MOST_CROSSINGS])


@functools.lru_cache(256)
def least_top_grade(variable: Variable) -> float:
    """Return a grade that some term reaches at every value of the input."""
    edges = np.linspace(*variable.range, 1001)
    least = [shape_range(shape, edges[:-1], edges[1:])[0] for shape in variable.shapes]
    return float(np.max(least, axis=0).min())


def _live_terms(variable: Variable, low: Floats, high: Floats) -> Integers:
    """Return the terms whose membership is above 0 somewhere in one interval."""
    return np.flatnonzero([shape_range(shape, low, high)[1] for shape in variable.shapes])


def _grade_ranges(variable: Variable, live_terms: Integers, low: Floats, high: Floats) -> Floats:
    """Return one input's least and greatest memberships, with shape (2, terms, boxes)."""
    # Most boxes share their sides. As complex numbers, the distinct ones are quick to find.
    sides, side_of_box = np.unique(low + 1j * high, return_inverse=True)
    grades = np.zeros((2, len(variable.shapes), len(sides)))
    for term in live_terms:
        grades[:, term] = shape_range(variable.shapes[term], sides.real, sides.imag)
    return grades[:, :, side_of_box]


def _concatenated(parts: Sequence[Enclosed]) -> Enclosed:
    """Join the limits of several chunks of boxes."""
    guides = [part.guide for part in parts if part.guide is not None]
    return Enclosed(
        least=np.hstack([part.least for part in parts]),
        most=np.hstack([part.most for part in parts]),
        covered=np.hstack([part.covered for part in parts]),
        guide=np.hstack(guides) if guides else None,
    )


def enclosure_of(
    inputs: Sequence[Variable], limits: Limits, size: int, low: Floats, high: Floats
) -> Enclosure:
    """Apply `limits` to the ranges of the memberships, for boxes between `low` and `high`.

    `size` is about how many numbers `limits` works out for one box.
    """
    live_terms = [
        _live_terms(variable, start, stop)
        for variable, start, stop in zip(inputs, low[:, None], high[:, None], strict=True)
    ]
    boxes_at_once = max(_MOST_VALUES // size, 1)

    def over_chunk(lows: Floats, highs: Floats) -> Enclosed:
        grades = [
            _grade_ranges(variable, live_terms[at], lows[:, at], highs[:, at])
            for at, variable in enumerate(inputs)
        ]
        return limits(grades, lows, highs)

    def over(lows: Floats, highs: Floats) -> Enclosed:
        parts = []
        for first in range(0, len(lows), boxes_at_once):
            chunk = slice(first, first + boxes_at_once)
            parts.append(over_chunk(lows[chunk], highs[chunk]))
        return _concatenated(parts)

    return Enclosure(
        over,
        breaks=[breaks(variable) for variable in inputs],
        knots=[knots(variable) for variable in inputs],
        steps=_STEPS_A_BOX + size,
    )
