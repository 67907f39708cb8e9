"""The joined set of each row: the aggregate, over the fired rules, of their implied sets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream.engine.plain.sets import OutputSets, fine_sets
from fuzzycream.fuzzy.operators import Logic, Operators, logic_of
from fuzzycream.fuzzy.variable import Variable

_ROWS_AT_ONCE = 128


class JoinedSets:
    """The joined sets of some rows.

    `heights[set]` has the strengths of the rules that conclude a set, strongest first, with shape
    (ranks, rows). A set that no row fires is left out.
    """

    def __init__(self, logic: Logic, strengths: Floats, set_of_rule: Integers) -> None:
        self.logic = logic
        self.row_count = strengths.shape[1]
        self.heights: dict[int, Floats] = {}
        for index in np.unique(set_of_rule).tolist():
            ranked = np.sort(strengths[set_of_rule == index], axis=0)[::-1]
            if ranked.any():
                self.heights[index] = ranked[ranked.any(axis=1)]

    def joining(self, membership: Callable[[int], Floats], rows: Array) -> Floats:
        """Join the sets, given a function from a set to its memberships.

        `rows` says whose rules apply to each membership, and is broadcast against them.
        """
        imply = self.logic.implication.function
        aggregate = self.logic.aggregation.function
        total = np.zeros(rows.shape)
        for index, heights in self.heights.items():
            values = membership(index)
            for height in heights:
                total = aggregate(total, imply(height[rows], values))
        return total

    def at(self, sets: OutputSets, rows: Integers, cells: Integers, shares: Floats) -> Floats:
        """The values at `shares`, whose last axis runs over the given rows and cells."""
        values = self.joining(lambda index: sets.membership(index, cells, shares), rows)
        return np.broadcast_to(values, shares.shape)

    def over(self, memberships: Floats) -> Floats:
        """Every row's values, (rows, points), for memberships of shape (sets, points)."""
        values = self.joining(memberships.__getitem__, np.arange(self.row_count)[:, None])
        return np.broadcast_to(values, (self.row_count, memberships.shape[1]))


@dataclass(frozen=True)
class JoinedSetStage:
    """An output stage that builds each row's joined set. A subclass measures it."""

    variable: Variable
    operators: Operators
    negates: bool

    @lazy
    def logic(self) -> Logic:
        return logic_of(self.operators)

    @property
    def need(self) -> str:
        return self.logic.need

    @lazy
    def sets(self) -> OutputSets:
        return fine_sets(self.variable, self.negates)

    def measure(self, joined: JoinedSets) -> Floats:
        """Each row's crisp value, or NaN."""
        raise NotImplementedError

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        return self.from_strengths(activations, np.arange(len(activations)), len(x), results)

    def from_strengths(
        self, strengths: Floats, sets: Integers, count: int, results: Floats
    ) -> bool:
        for first in range(0, count, _ROWS_AT_ONCE):
            rows = slice(first, min(first + _ROWS_AT_ONCE, count))
            with np.errstate(invalid="ignore", divide="ignore"):
                results[rows] = self.measure(JoinedSets(self.logic, strengths[:, rows], sets))
        return not np.isnan(results[:count]).any()
