"""The compiled stages that build each row's joined set. They take any shapes."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.lanes import LANES, whole_blocks
from fuzzycream.engine.kernels.output.joined import (
    AGGREGATIONS,
    IMPLICATIONS,
    Joining,
    scratch_slots,
)
from fuzzycream.engine.kernels.output.ranges import to_range
from fuzzycream.engine.kernels.output.ranks import rank_rules
from fuzzycream.engine.plain.joined import JoinedSetStage
from fuzzycream.fuzzy.operators import Operators

_ROWS_AT_ONCE = 4096  # enough to fill the packed blocks, and few enough to stay in the caches
_MOST_VALUES = 4_000_000

# Stand-ins, which give `entry_point` the types of a kernel's arguments.
VECTOR = np.empty(0)
MATRIX = np.empty((0, 0))
INTEGERS = np.empty(0, np.int64)
SPANS = np.empty((0, 0, 2), np.uint64)


def joining_of(operators: Operators) -> Joining | None:
    """The operators as the kernels number them, or None if the kernels lack one."""
    if operators.implication not in IMPLICATIONS or operators.aggregation not in AGGREGATIONS:
        return None
    return Joining(operators.implication == "prod", AGGREGATIONS.index(operators.aggregation))


class Ranked(NamedTuple):
    """Some rows' heights, as `kernels/output/ranks.py` describes them."""

    rows: slice
    padded: int
    strengths: Floats  # as they were given, with shape (rules, padded)
    work: Floats
    spans: Array


class RankedStage:
    """A faster way to the results of a plain stage. A subclass measures the ranked heights.

    `sizes` and `negligible` say which heights are too low to matter, as `rank_rules` describes.
    """

    last = 1.0  # what `measure` gives for the top of the range

    def __init__(
        self,
        plain: JoinedSetStage,
        how: Joining,
        sizes: Floats,
        negligible: float,
        most_pieces: int,
    ) -> None:
        self.need = plain.need
        self.how = how
        self.sizes = sizes
        self._range = plain.variable.range
        self._negligible = negligible
        self._most_pieces = most_pieces
        self._each_set = np.arange(len(sizes))

    def measure(self, ranked: Ranked) -> Floats:
        """The crisp values, from 0 to `last`, of shape (padded rows,)."""
        raise NotImplementedError

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        sets = self._each_set[: len(activations)]
        return self.from_strengths(activations, sets, len(x), results)

    def from_strengths(
        self, strengths: Floats, sets: Integers, count: int, results: Floats
    ) -> bool:
        for ranked in self.ranked(strengths, sets, count):
            results[ranked.rows] = self.measure(ranked)[: ranked.rows.stop - ranked.rows.start]
        return self._to_range(results, count, self.last, *self._range)

    def ranked(self, strengths: Floats, sets: Integers, count: int) -> Iterator[Ranked]:
        """Rank the heights of a few thousand rows at a time."""
        if strengths.shape[1] % LANES or not strengths.flags.c_contiguous:
            given = strengths[:, :count]
            strengths = np.zeros((len(sets), whole_blocks(count)))
            strengths[:, :count] = given
        scratch = scratch_slots(self._most_pieces, len(sets), self.how)
        negligible = self._negligible / max(len(sets), 1)
        size = whole_blocks(min(_ROWS_AT_ONCE, _MOST_VALUES // (len(sets) + self.width) + 1))
        for first in range(0, count, size):
            rows = slice(first, min(first + size, count))
            padded = whole_blocks(rows.stop - first)
            work = np.empty(scratch * LANES + (padded + LANES) * len(sets) + 8)
            work = work[-work.__array_interface__["data"][0] // 8 % 8 :]  # start on a cache line
            spans = np.empty((padded // LANES + 1, len(self.sizes), 2), np.uint64)
            self._rank(strengths, sets, first, self.sizes, negligible, scratch, work, spans)
            yield Ranked(rows, padded, strengths[:, first : first + padded], work, spans)

    @property
    def width(self) -> int:
        """How many values `measure` holds for each row."""
        return 1

    @lazy
    def _rank(self) -> Callable[..., Any]:
        return entry_point(rank_rules, MATRIX, INTEGERS, 0, VECTOR, 0.0, 0, VECTOR, SPANS)

    @lazy
    def _to_range(self) -> Callable[[Floats, int, float, float, float], bool]:
        return entry_point(to_range, VECTOR, 0, 0.0, 0.0, 0.0)
