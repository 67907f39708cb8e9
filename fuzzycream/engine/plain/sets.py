"""An output's sets, on a range that is cut into cells in which each set is smooth and monotone.

A *share* is a place in the output's range, scaled to 0–1.
"""

import functools
from collections.abc import Callable

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream.engine.conventions import CURVE_ROUNDING, TIE
from fuzzycream.engine.plain.cells import around_edges, fine_edges
from fuzzycream.fuzzy.variable import Variable

_BISECTIONS = 52


class OutputSets:
    """An output's terms, followed by their complements if `negates`.

    `places` are the edges of the cells, in the output's own units. They must include its knots.

    Attributes
    ----------
    edges : array of shape (cells + 1,)
        The edges, as shares.
    left, right : arrays of shape (sets, cells)
        The memberships just inside each cell's ends.
    on_edges : array of shape (sets, cells + 1)
        The memberships on the edges themselves, where a set of no width shows.
    """

    def __init__(self, variable: Variable, negates: bool, places: Floats) -> None:
        self.variable = variable
        self.negates = negates
        values = around_edges(variable, places).transpose(0, 2, 1)
        if negates:
            values = np.concatenate([values, 1 - values], axis=1)
        before, after, on_places = values
        # Places that scaling merges must not leave a cell of no width.
        self.edges, firsts = np.unique(self.share_of(places), return_index=True)
        starts = firsts[1:] - 1
        stops = firsts[1:]
        self.left = after[:, starts]
        self.right = before[:, stops]
        self.on_edges = np.maximum.reduceat(on_places, firsts, axis=1)
        self._first_inside = np.nextafter(places[starts], np.inf)
        self._last_inside = np.nextafter(places[stops], -np.inf)

    def __len__(self) -> int:
        return len(self.left)

    @lazy
    def least(self) -> Floats:
        return np.asarray(np.minimum(self.left, self.right))

    @lazy
    def most(self) -> Floats:
        return np.asarray(np.maximum(self.left, self.right))

    @lazy
    def peaks(self) -> Floats:
        """Each set's greatest membership within the range."""
        return np.asarray(np.maximum(self.most.max(axis=1), self.on_edges.max(axis=1)))

    @lazy
    def is_curved(self) -> Array:
        """Which sets are neither straight nor level in each cell, with shape (sets, cells)."""
        has_formula = [shape.formula is not None for shape in self.variable.shapes]
        return np.asarray(np.resize(has_formula, len(self))[:, None] & (self.left != self.right))

    @lazy
    def summits(self) -> Floats:
        """The share at which each set has its one smooth peak, or NaN."""
        summits = np.full(len(self), np.nan)
        low, high = self.variable.range
        for term, shape in enumerate(self.variable.shapes):
            if low <= shape.summit <= high:
                summits[term] = (shape.summit - low) / (high - low)
        return summits

    @lazy
    def slacks(self) -> Floats:
        """For each set: how far below a height, relatively, it still counts as reaching it."""
        return np.where(self.is_curved.any(axis=1), CURVE_ROUNDING, TIE)

    @lazy
    def crests(self) -> Floats:
        """The greatest membership that a set climbs to from each cell, with shape (sets, cells)."""
        ends = np.stack([self.left, self.right], axis=-1).reshape(len(self), -1)
        rightwards = _climbed(ends)
        leftwards = _climbed(ends[:, ::-1])[:, ::-1]
        return np.asarray(np.maximum(rightwards, leftwards).reshape(len(self), -1, 2).max(axis=2))

    @lazy
    def spikes(self) -> Floats:
        """The memberships on the edges, where they stand above both sides; and elsewhere 0."""
        before = np.pad(self.right, ((0, 0), (1, 0)))
        after = np.pad(self.left, ((0, 0), (0, 1)))
        return np.where(self.on_edges > np.maximum(before, after) * (1 + TIE), self.on_edges, 0.0)

    def share_of(self, places: Floats) -> Floats:
        low, high = self.variable.range
        return (places - low) / (high - low)

    def place_of(self, shares: Floats) -> Floats:
        low, high = self.variable.range
        return np.where(shares >= 1, high, np.clip(shares * (high - low) + low, low, high))

    def membership(self, index: int, cells: Integers, shares: Floats) -> Floats:
        """One set's membership at shares that lie in the given cells. An end counts as inside."""
        term_count = len(self.variable.terms)
        shape = self.variable.shapes[index % term_count]
        if shape.formula is None:
            start = self.edges[cells]
            stop = self.edges[cells + 1]
            left = self.left[index, cells]
            right = self.right[index, cells]
            # Measuring from the lower end keeps tiny memberships accurate.
            along = np.where(left < right, shares - start, stop - shares) / (stop - start)
            return np.asarray(np.minimum(left, right) + along * np.abs(right - left))
        x = np.clip(self.place_of(shares), self._first_inside[cells], self._last_inside[cells])
        return shape(x) if index < term_count else 1 - shape(x)

    def crossings(self, sets: Integers, cells: Integers, levels: Floats) -> Floats:
        """The share at which each set passes a level that lies between its ends in a cell."""
        shares = np.empty(len(levels))
        for index in np.unique(sets).tolist():
            own = sets == index
            shares[own] = self._crossings_of(index, cells[own], levels[own])
        return shares

    def _crossings_of(self, index: int, cells: Integers, levels: Floats) -> Floats:
        start = self.edges[cells]
        stop = self.edges[cells + 1]
        left = self.left[index, cells]
        right = self.right[index, cells]
        if not self.is_curved[index].any():
            return np.asarray(start + (stop - start) * (levels - left) / (right - left))
        return bisected(
            lambda shares: self.membership(index, cells, shares) >= levels,
            inside=np.where(left > right, start, stop),
            outside=np.where(left > right, stop, start),
        )


@functools.lru_cache(64)
def fine_sets(variable: Variable, negates: bool) -> OutputSets:
    """The sets on cells so fine that none bends much in one."""
    return OutputSets(variable, negates, fine_edges(variable))


def _climbed(values: Floats) -> Floats:
    """From each value in a row, the greatest that is met on going right, before the first fall."""
    tops = values.copy()
    for at in reversed(range(values.shape[1] - 1)):
        goes_on = values[:, at + 1] >= values[:, at] * (1 - CURVE_ROUNDING)
        tops[:, at] = np.maximum(values[:, at], tops[:, at + 1] * goes_on)
    return tops


def bisected(holds: Callable[[Floats], Array], inside: Floats, outside: Floats) -> Floats:
    """For each pair of shares, the one nearest `outside` at which `holds` is still true."""
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        is_inside = holds(middle)
        inside = np.where(is_inside, middle, inside)
        outside = np.where(is_inside, outside, middle)
    return inside
