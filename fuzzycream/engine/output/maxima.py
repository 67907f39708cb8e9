"""The compiled som, mom and lom of any joined set."""

from collections.abc import Callable

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream.engine.conventions import CURVE_ROUNDING, SAME_POINT
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.output.greatest import unite_tops
from fuzzycream.engine.kernels.output.joined import MAX, Joining
from fuzzycream.engine.kernels.output.maxima import TOP, find_tops
from fuzzycream.engine.output.joined import (
    INTEGERS,
    MATRIX,
    SPANS,
    VECTOR,
    Ranked,
    RankedStage,
    joining_of,
)
from fuzzycream.engine.output.pieces import Pieces, pieces_of
from fuzzycream.engine.plain.maxima import ByMaximum
from fuzzycream.engine.stage import Stage

_NEGLIGIBLE = 1e-16  # the share of the top that the weakest rules may add together, and be dropped


def searching(plain: ByMaximum) -> Stage:
    """The compiled stage, or the plain one if the kernels cannot run it."""
    how = joining_of(plain.operators)
    pieces = None if how is None else pieces_of(plain.sets, how, CURVE_ROUNDING)
    if how is None or pieces is None:
        return plain
    return (Uniting if how.aggregation == MAX else Searching)(plain, how, pieces)


class _FromTallies(RankedStage):
    way = ""  # for the description

    def __init__(self, plain: ByMaximum, how: Joining, pieces: Pieces) -> None:
        super().__init__(plain, how, plain.sets.peaks, _NEGLIGIBLE, pieces.most_in_a_cell)
        self._defuzzifier = plain.operators.defuzzifier
        self._pieces = pieces
        self.description = f"{self._defuzzifier} of the joined set, {self.way}"

    def tallies(self, ranked: Ranked) -> Floats:
        """The tally of each row's highest places, as `kernels/output/greatest.py` describes."""
        raise NotImplementedError

    def measure(self, ranked: Ranked) -> Floats:
        first, last, length, moment, peaks, peak_sum = self.tallies(ranked)
        if self._defuzzifier != "mom":
            return np.where(peaks > 0, first if self._defuzzifier == "som" else last, np.nan)
        is_plateau = length > SAME_POINT
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.asarray(np.where(is_plateau, moment / length, peak_sum / peaks))


class Uniting(_FromTallies):
    way = "from the tops of its highest sets"

    def nanoseconds(self, fired: float) -> float:
        return 40 + len(self._pieces.pieces) / 2

    def tallies(self, ranked: Ranked) -> Floats:
        tallies = np.empty((TOP, ranked.padded))
        self._unite(*self._pieces, self.sizes, ranked.work, ranked.spans, self.how.scales, tallies)
        return tallies

    @lazy
    def _unite(self) -> Callable[..., None]:
        return entry_point(unite_tops, *self._pieces, VECTOR, VECTOR, SPANS, True, MATRIX)


class Searching(_FromTallies):
    """It searches only the cells that can hold the top."""

    way = "from kink to kink"

    def nanoseconds(self, fired: float) -> float:
        return 50 + len(self._pieces.pieces) + (30 * fired if self.need == "each" else 0)

    @property
    def width(self) -> int:
        return len(self._pieces.cells)

    def tallies(self, ranked: Ranked) -> Floats:
        tallies = np.empty((TOP + 1, ranked.padded))
        ceilings = np.empty((len(self._pieces.cells), ranked.padded))
        rows = np.empty(ranked.padded + 1, np.int64)
        self._find(*self._pieces, ranked.work, ranked.spans, self.how, ceilings, rows, tallies)
        return tallies[:TOP]

    @lazy
    def _find(self) -> Callable[..., None]:
        examples = *self._pieces, VECTOR, SPANS, self.how, MATRIX, INTEGERS, MATRIX
        return entry_point(find_tops, *examples)
