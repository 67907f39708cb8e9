"""Bounds on the smallest, the mean or the largest of the places where the joined set peaks.

Under max, that top belongs to some of the sets that can be highest. Where a set saturates, rounding
and the rule for ties decide where its top ends, and not in step with its height. So the top is not
sampled at a few heights. It is enclosed between two stretches: one that it cannot leave, and one
that it must cover.
"""

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.analysis.bounds.shape_ranges import in_range
from fuzzycream.engine.conventions import TIE
from fuzzycream.engine.plain.sets import OutputSets, fine_sets
from fuzzycream.fuzzy.operators import Operators, logic_of
from fuzzycream.fuzzy.variable import Variable

_COMPLEMENT_ROUNDING = 4e-15  # the error in 1 − membership, and in a fit to that
_FAINTEST = 1e-290


class TopLimits:
    """A `Bounder`."""

    steps = 0.0

    def __init__(self, variable: Variable, operators: Operators, sets: Integers) -> None:
        self._variable = variable
        self._set_of_rule = sets
        self._defuzzifier = operators.defuzzifier
        self._implication = logic_of(operators).implication
        self._sets = fine_sets(variable, bool((sets >= len(variable.terms)).any()))

    def __call__(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        imply = self._implication.function
        peaks = self._sets.peaks[self._set_of_rule, None]
        # A set that stays below this floor can be neither the highest nor tied with it.
        floor = imply(least, peaks).max(axis=0) * (1 - 2 * TIE)
        tops = imply(most, peaks)
        may_be_top = (tops >= floor) & (tops > 0)
        shares = np.full((2, most.shape[1]), np.nan)
        for rule, index in enumerate(self._set_of_rule.tolist()):
            boxes = np.flatnonzero(may_be_top[rule])
            lowest = np.maximum(least[rule], floor)[boxes]
            low, high = self._bounds_of_set(index, lowest, most[rule, boxes])
            shares[0, boxes] = np.fmin(shares[0, boxes], low)
            shares[1, boxes] = np.fmax(shares[1, boxes], high)
        return in_range(self._variable, shares)

    def _bounds_of_set(self, index: int, lowest: Floats, highest: Floats) -> tuple[Floats, Floats]:
        """Bound the share that one set gives, with a height from `lowest` to `highest`."""
        sets = self._sets
        peak = sets.peaks[index]
        if not self._implication.selects:  # only a clip moves the top
            lowest = np.ones(len(lowest))
            highest = lowest
        blur = _COMPLEMENT_ROUNDING * (index >= len(self._variable.terms))
        has_one_hump = _has_one_hump(sets, index)
        slack = 10 * sets.slacks[index] if has_one_hump else 10 * TIE  # a lower hump may tie
        outer_level = np.minimum(lowest, peak) * (1 - slack) - blur
        outer = _reaching(sets, index, np.maximum(outer_level, _FAINTEST))
        # At so low a level, rounding may put the end anywhere in the set's first or last cell.
        [live] = np.nonzero((sets.most[index] > 0) | (sets.on_edges[index, :-1] > 0))
        if len(live) and sets.is_curved[index].any():
            is_faint = outer_level < _FAINTEST
            outer[0, is_faint] = np.minimum(outer[0, is_faint], sets.edges[live[0]])
            outer[1, is_faint] = np.maximum(outer[1, is_faint], sets.edges[live[-1] + 1])
        inner_level = np.minimum(highest * (1 + slack) + blur, peak)
        inner = _reaching(sets, index, inner_level)
        # At its very peak, a set is sure to keep only the edges that reach that.
        inner = np.where(inner_level == peak, _edges_reaching(sets, index, inner_level), inner)
        summit = sets.summits[index]
        if not np.isnan(summit):  # an unclipped smooth peak is one point
            inner = np.where(highest >= 1, summit, inner)
            outer = np.where(lowest >= 1, summit, outer)
        if self._defuzzifier == "som":
            return outer[0], inner[0]
        if self._defuzzifier == "lom":
            return inner[1], outer[1]
        if has_one_hump:  # then the top is one stretch, and its mean is its middle
            return (outer[0] + inner[1]) / 2, (inner[0] + outer[1]) / 2
        return outer[0], outer[1]


def _profile(sets: OutputSets, index: int) -> Floats:
    """A set's values from left to right: on each edge, and then at both ends of its cell."""
    by_cell = np.column_stack([sets.on_edges[index, :-1], sets.left[index], sets.right[index]])
    return np.append(by_cell, sets.on_edges[index, -1])


def _first_and_last(sets: OutputSets, index: int, levels: Floats) -> Integers:
    """The first and the last position in the set's profile that reach each level."""
    reaches = _profile(sets, index) >= levels[:, None]
    last = reaches.shape[1] - 1 - reaches[:, ::-1].argmax(axis=1)
    return np.array([reaches.argmax(axis=1), last])


def _edges_reaching(sets: OutputSets, index: int, levels: Floats) -> Floats:
    """The first and the last edge at which a set reaches each level, with shape (2, levels)."""
    return np.asarray(sets.edges[(_first_and_last(sets, index, levels) + 1) // 3])


def _reaching(sets: OutputSets, index: int, levels: Floats) -> Floats:
    """The first and the last share at which a set reaches each level, with shape (2, levels)."""
    positions = _first_and_last(sets, index, levels)
    shares: Floats = sets.edges[(positions + 1) // 3]
    # It may first reach the level at a cell's right end, or last at its left end.
    crosses = positions % 3 == [[2], [1]]
    crossed = np.broadcast_to(levels, positions.shape)[crosses]
    shares[crosses] = sets.crossings(np.full(len(crossed), index), positions[crosses] // 3, crossed)
    return shares


def _has_one_hump(sets: OutputSets, index: int) -> bool:
    """Whether a set, from left to right, never rises after it has fallen."""
    profile = _profile(sets, index)
    has_fallen = profile < np.maximum.accumulate(profile) * (1 - sets.slacks[index])
    will_rise = profile < np.maximum.accumulate(profile[::-1])[::-1] * (1 - sets.slacks[index])
    return not (has_fallen & will_rise).any()
