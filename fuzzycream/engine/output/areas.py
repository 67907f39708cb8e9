"""The compiled centroid and bisector of any joined set."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.output.areas import find_places, integrate
from fuzzycream.engine.kernels.output.joined import Joining
from fuzzycream.engine.output.joined import (
    INTEGERS,
    MATRIX,
    SPANS,
    VECTOR,
    Ranked,
    RankedStage,
    joining_of,
)
from fuzzycream.engine.output.pieces import Pieces, pieces_of, rough_areas
from fuzzycream.engine.output.strips import SpanPlan, plan_spans, span_sums
from fuzzycream.engine.plain.areas import ByArea
from fuzzycream.engine.plain.cells import coarse_edges
from fuzzycream.engine.plain.sets import OutputSets

_FIT = 2e-9  # the relative error of a piece
_CLOSED_ROUNDING = 1e-10  # of an area in closed form, over the greatest height
_FAINT = 1e-60  # the cube of a lower height is too near to underflow
_NEGLIGIBLE = 1e-9  # the share of the area that the weakest rules may have together, and be dropped


@functools.lru_cache(64)
def _coarse_sets(plain: ByArea) -> OutputSets:
    places = np.union1d(coarse_edges(plain.variable), plain.further_edges)
    return OutputSets(plain.variable, plain.negates, places)


def walking(plain: ByArea) -> "Walking | ByArea":
    """The compiled stage, or the plain one if the kernels cannot run it."""
    how = joining_of(plain.operators)
    pieces = None if how is None else pieces_of(_coarse_sets(plain), how, _FIT)
    return plain if how is None or pieces is None else Walking(plain, how, pieces)


class Walking(RankedStage):
    """It integrates from kink to kink. Its members are those of `ByArea`."""

    def __init__(self, plain: ByArea, how: Joining, pieces: Pieces) -> None:
        cells = pieces.cells
        # With no sizes, no rule counts as negligible, and each cell is accurate by itself.
        sizes = np.zeros(len(plain.sets)) if plain.least_cells else rough_areas(plain.sets)
        super().__init__(plain, how, sizes, _NEGLIGIBLE, pieces.most_in_a_cell)
        self.description = f"{plain.operators.defuzzifier} of the joined set, from kink to kink"
        self.edges = cells["start"].copy()
        self._pieces = pieces
        self._halves = plain.operators.defuzzifier == "bisector"
        # How closely two halves must agree in area to count as equal.
        self._rounding = 1e-14 if cells["is_simple"][:-1].all() else _FIT

    def nanoseconds(self, fired: float) -> float:
        heights = fired if self.need == "each" else 0
        nodes = np.where(self._pieces.cells["is_simple"], 2, 9).sum()
        return float(nodes * (len(self._pieces.pieces) / len(self.edges) * 2 + heights))

    @property
    def width(self) -> int:
        return 2 * len(self.edges)

    def measure(self, ranked: Ranked) -> Floats:
        sums = self._sums(ranked)
        area, moment = sums[-1]
        has_area = area > 0
        if not self._halves:
            return np.asarray(np.divide(moment, area, out=moment, where=has_area))
        rounding = np.minimum(self._rounding * area + 2e-15, 1e-8 * area)
        short, past = self._around_half(ranked, sums, rounding)
        return np.asarray(np.where(has_area, (short + past) / 2, moment))

    def _around_half(self, ranked: Ranked, sums: Floats, rounding: Floats) -> tuple[Floats, Floats]:
        """Where the area is just short of half, and just past it. Any gap lies between the two."""
        half = sums[-1, 0] / 2
        short, heights = self._places(ranked, sums, half - rounding)
        is_clear = rounding < 1e-8 * heights
        past = short + 2 * rounding / np.where(is_clear, heights, np.nan)
        is_near_gap = (half > 0) & ~is_clear
        if is_near_gap.any():
            found, _ = self._places(ranked, sums, np.where(is_near_gap, half + rounding, np.nan))
            past = np.where(is_near_gap, found, past)
        return short, past

    def cell_sums(self, strengths: Floats, sets: Integers) -> Floats:
        count = strengths.shape[1]
        sums = np.empty((len(self.edges) - 1, 2, count))
        for ranked in self.ranked(strengths, sets, count):
            own = self._sums(ranked)[:-1, :, : ranked.rows.stop - ranked.rows.start]
            sums[:, :, ranked.rows] = own * _strongest(strengths[:, ranked.rows])
        return sums

    def reaching(self, strengths: Floats, sets: Integers, areas: Floats) -> Floats:
        shares = np.empty(len(areas))
        for ranked in self.ranked(strengths, sets, len(areas)):
            count = ranked.rows.stop - ranked.rows.start
            wanted = np.full(ranked.padded, np.nan)
            wanted[:count] = areas[ranked.rows] / _strongest(strengths[:, ranked.rows])
            found, _ = self._places(ranked, self._sums(ranked), np.maximum(wanted, 1e-300))
            shares[ranked.rows] = found[:count]
        return shares

    def _sums(self, ranked: Ranked) -> Floats:
        sums = np.empty((len(self.edges), 2, ranked.padded))
        self._integrate(*self._pieces, self.sizes, ranked.work, ranked.spans, self.how, sums)
        return sums

    def _places(self, ranked: Ranked, sums: Floats, wanted: Floats) -> Floats:
        found = np.full((2, ranked.padded), np.nan)
        rows = np.empty(ranked.padded + 1, np.int64)
        shared = *self._pieces, self.sizes, ranked.work, ranked.spans, self.how, sums
        self._find_places(*shared, rows, wanted, found)
        return found

    @property
    def _examples(self) -> tuple[Any, ...]:
        return *self._pieces, VECTOR, VECTOR, SPANS, self.how, np.empty((0, 0, 0))

    @lazy
    def _integrate(self) -> Callable[..., None]:
        return entry_point(integrate, *self._examples)

    @lazy
    def _find_places(self) -> Callable[..., None]:
        return entry_point(find_places, *self._examples, INTEGERS, VECTOR, MATRIX)


class Halving(Walking):
    """The bisector under min and max, where each cell's area has a closed form.

    It walks only through the cell that holds the half. A row whose areas need more digits than the
    closed form has, as beside a gap, is left as NaN.
    """

    def __init__(self, plain: ByArea, how: Joining, pieces: Pieces, spans: SpanPlan) -> None:
        super().__init__(plain, how, pieces)
        self._spans = spans

    def measure(self, ranked: Ranked) -> Floats:
        top = _strongest(ranked.strengths)
        sums = np.empty((len(self.edges), 2, ranked.padded))
        areas = sums[:-1, 0]
        np.divide(span_sums(self._spans, ranked.strengths)[:, 0], top, out=areas)
        areas.sum(axis=0, out=sums[-1, 0])
        sums[-1, 0, top < _FAINT] = 0.0
        short, past = self._around_half(ranked, sums, np.full(ranked.padded, _CLOSED_ROUNDING))
        return np.asarray(np.where(past - short < 5e-8, (short + past) / 2, np.nan))


def halving(plain: ByArea) -> Halving | None:
    """That stage, if the closed form is sound."""
    how = joining_of(plain.operators)
    pieces = None if how is None else pieces_of(_coarse_sets(plain), how, _FIT)
    if how is None or pieces is None:
        return None
    edges = _coarse_sets(plain).place_of(pieces.cells["start"])
    spans = plan_spans(plain.variable, edges.tolist())
    return None if spans is None else Halving(plain, how, pieces, spans)


def _strongest(strengths: Floats) -> Floats:
    """1 / the kernels' gain."""
    return np.asarray(strengths.max(axis=0, initial=1e-305))
