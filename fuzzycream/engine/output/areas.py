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
from fuzzycream.engine.plain.areas import ByArea
from fuzzycream.engine.plain.cells import coarse_edges
from fuzzycream.engine.plain.sets import OutputSets

_FIT = 1e-10  # the relative error of a piece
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
        self._rounding = 1e-14 if cells["is_simple"][:-1].all() else 1e-10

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
        # Aiming just short of half, and then just past it, gives the middle of any gap.
        rounding = np.minimum(self._rounding * area + 2e-15, 1e-8 * area)
        shares, heights = self._places(ranked, sums, area / 2 - rounding)
        is_clear = rounding < 1e-8 * heights
        np.add(shares, rounding / np.where(is_clear, heights, np.inf), out=shares, where=is_clear)
        is_near_gap = has_area & ~is_clear
        if is_near_gap.any():
            past, _ = self._places(ranked, sums, np.where(is_near_gap, area / 2 + rounding, np.nan))
            shares = np.where(is_near_gap, (shares + past) / 2, shares)
        return np.asarray(np.where(has_area, shares, moment))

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


def _strongest(strengths: Floats) -> Floats:
    """1 / the kernels' gain."""
    return np.asarray(strengths.max(axis=0, initial=1e-305))
