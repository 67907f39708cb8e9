"""The smooth twin of a fuzzy model: its sets, and the checks that it is monotone."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream.cream.context.conditions import SCORE_RANGE, Condition
from fuzzycream.cream.context.modes import UNREACHABLE
from fuzzycream.cream.context.order import MERIT, extent_of, worst_first
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.fuzzy.variable import knots
from fuzzycream.shapes import trapmf, trimf


def smoothed(condition: Condition) -> Condition:
    """The condition with sets that are linear between the peaks of its own, and sum to 1."""
    order = worst_first(condition)
    low, high = SCORE_RANGE
    extents = [extent_of(condition.sets[at], SCORE_RANGE) for at in order]
    tops = [(extent.rise, extent.fall) for extent in extents]
    if any(first[1] >= second[0] for first, second in itertools.pairwise(tops)):
        # Flat tops that meet leave no room to slope.
        tops = [(extent.peak, extent.peak) for extent in extents]
    if len(set(tops)) < len(tops):
        raise FuzzyCreamError(
            "two of its sets peak at the same score, so no score lies between them. Move one.",
            Place(condition.label, column=condition.id),
        )
    ends = [low, low, *itertools.chain(*tops), high, high]
    # The outermost sets stay at 1 up to the ends of the scale.
    ends[2] = low
    ends[-3] = high
    sets = {}
    for rank, at in enumerate(order):
        a, b, c, d = ends[2 * rank + 1 : 2 * rank + 5]
        sets[at] = trimf(a, b, d) if b == c else trapmf(a, b, c, d)
    return dataclasses.replace(condition, sets=tuple(sets[at] for at in sorted(sets)))


def beliefs_rise(condition: Condition) -> bool:
    """Whether a higher score can only move belief towards better effects.

    Between knots, a share of straight sets is a ratio of linear functions, which cannot turn. So
    it is enough to look at each knot and beside it. Of curved sets nothing is claimed.
    """
    if any(shape.formula for shape in condition.sets):
        return False
    edges = knots(condition.variable)
    beside = [np.nextafter(edges, end) for end in SCORE_RANGE]
    grades = condition.variable.memberships(np.unique([edges, *beside]))
    merits = np.array([MERIT[level.effect] for level in condition.levels])
    shares = [grades[merits >= least].sum(axis=0) / grades.sum(axis=0) for least in (0, 1)]
    return bool((np.diff(shares) >= -1e-14).all())


def table_is_monotone(mode_map: Integers, values: Sequence[float]) -> bool:
    """Whether one more improving condition, one less reducing, or both, never raise the value."""
    cells = np.where(mode_map == UNREACHABLE, np.nan, np.array(values)[mode_map])
    rises_with_one_more_improved = cells[1:] > cells[:-1]
    rises_with_one_less_reduced = cells[:, :-1] > cells[:, 1:]
    rises_with_both = cells[1:, :-1] > cells[:-1, 1:]
    return not (
        rises_with_one_more_improved.any()
        or rises_with_one_less_reduced.any()
        or rises_with_both.any()
    )
