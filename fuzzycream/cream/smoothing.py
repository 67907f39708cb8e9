"""The smooth twin of a fuzzy model: its sets, and the checks that it is monotone."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream.cream.conditions import SCORE_RANGE, Condition
from fuzzycream.cream.modes import UNREACHABLE
from fuzzycream.cream.order import MERIT, lie_of, worst_first
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.fuzzy.variable import knots
from fuzzycream.shapes import trapmf, trimf


def smoothed(condition: Condition) -> Condition:
    """The condition with sets that are linear between the peaks of its own, and sum to 1."""
    order, (low, high) = worst_first(condition), SCORE_RANGE
    lies = [lie_of(condition.sets[at], SCORE_RANGE) for at in order]
    tops = [(lie.rise, lie.fall) for lie in lies]
    if any(first[1] >= second[0] for first, second in itertools.pairwise(tops)):
        tops = [(lie.peak, lie.peak) for lie in lies]  # flat tops that meet leave no room to slope
    if len(set(tops)) < len(tops):
        raise FuzzyCreamError(
            "two of its sets peak at the same score, so no score lies between them. Move one.",
            Place(condition.label, column=condition.id),
        )
    ends = [low, low, *itertools.chain(*tops), high, high]
    ends[2], ends[-3] = low, high  # the outermost sets stay at 1 up to the ends of the scale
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
    before, after = cells[:-1, 1:], cells[1:, :-1]
    rises = (cells[1:] > cells[:-1], cells[:, :-1] > cells[:, 1:], after > before)
    return not any(each.any() for each in rises)
