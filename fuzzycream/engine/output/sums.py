"""Centroids whose area and moment are sums over cells, groups of sets, or rules."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.lanes import whole_blocks
from fuzzycream.engine.kernels.output import envelope
from fuzzycream.engine.kernels.output.centroid import add_rules
from fuzzycream.engine.kernels.output.pieces import LINE
from fuzzycream.engine.kernels.output.probor import by_polynomials
from fuzzycream.engine.kernels.output.ranges import divide
from fuzzycream.engine.kernels.output.tables import add_clipped
from fuzzycream.engine.output import bisector
from fuzzycream.engine.output.joined import JoinedSetStage
from fuzzycream.engine.output.pieces import pieces_of
from fuzzycream.engine.output.strips import Apart, plan_apart
from fuzzycream.engine.output.tables import LEAST_AREA, Tabulated, tabulate
from fuzzycream.engine.stage import Stage
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable

_MATRIX = np.empty((0, 0))


def stage(variable: Variable, operators: Operators, negates: bool, resolution: int | None) -> Stage:
    """Choose among the stages of this file, or take the general one."""
    output, aggregation = (variable, operators, negates), operators.aggregation
    if resolution:
        return bisector.stage(*output, resolution)
    if operators.implication == "min" and aggregation != "probor":
        if aggregation == "sum" and not negates and (apart := plan_apart(variable)):
            return ClosedSum(*output, apart)
        tabulated = tabulate(variable, negates, aggregation == "sum")
        return Tabled(*output, tabulated) if tabulated else bisector.ByArea(*output)
    if (pieces_of(variable, negates)["formula"] != LINE).any():
        return bisector.ByArea(*output)
    return ScaledLines(*output) if aggregation == "max" else ProborLines(*output)


class ProborLines(JoinedSetStage):
    """Probor aggregation, for sets made of straight lines."""

    kernel, measures = by_polynomials, ("centroid",)
    description = "centroid of a product of lines, in closed form"

    def _measure(self, starts: Integers, fired: Array, results: Floats) -> bool:
        if super()._measure(starts, fired, results):
            return True
        counts = np.diff(starts[: len(results) + 1])
        if (left := np.isnan(results) & (counts > 0)).any():
            found, ends = np.empty(left.sum()), np.cumsum(counts[left])
            self._general._measure(np.append(0, ends), fired[np.repeat(left, counts)], found)
            results[left] = found
        return False

    @lazy
    def _general(self) -> JoinedSetStage:
        return bisector.ByArea(self.variable, self.operators, self.negates)


class _FromSums(bisector.ByArea):
    """It divides a moment by an area. Where that area is too small to trust, it integrates."""

    least_area = 1e-280

    def _sums(self, strengths: Floats, sets: Integers) -> Floats:
        """The areas and the moments, over a range scaled to 0–1, in shape (2, padded rows)."""
        raise NotImplementedError

    def from_strengths(
        self, strengths: Floats, sets: Integers, count: int, results: Floats
    ) -> bool:
        complete = self._finish(self._sums(strengths, sets), count, results)
        return complete or self.fill_in(strengths, sets, results[:count])

    def from_firings(
        self, rows: Integers, sets: Integers, strengths: Floats, count: int, results: Floats
    ) -> bool:
        parts, results = np.empty((2, len(rows))), results[:count]
        for index in np.flatnonzero(np.bincount(sets))[:, None]:
            own = np.flatnonzero(sets == index)
            heights = np.zeros((1, whole_blocks(len(own))))
            heights[0, : len(own)] = strengths[own]
            parts[:, own] = self._sums(heights, index)[:, : len(own)]
        sums = np.array([np.bincount(rows, part, count) for part in parts], float)
        if self._finish(sums, count, results):
            return True
        left = np.isnan(results)
        if (kept := left[rows]).any():
            found = np.empty(count)
            super().from_firings(rows[kept], sets[kept], strengths[kept], count, found)
            results[left] = found[left]
        return False

    def _finish(self, sums: Floats, count: int, results: Floats) -> bool:
        self._divide(sums, count, self.least_area, results)
        return self._to_range(results, count, *self._span)

    @lazy
    def _divide(self) -> Any:
        return entry_point(divide, _MATRIX, 0, 0.0, np.empty(0))


class ScaledLines(_FromSums):
    """Product implication and max aggregation, for sets made of straight lines."""

    description = "centroid of the highest lines, in closed form"

    def nanoseconds(self, fired: float) -> float:
        return 5.0 + float((self._lines["last"] - self._lines["first"]).sum())

    def _sums(self, strengths: Floats, sets: Integers) -> Floats:
        self._add(self._lines, strengths, sums := np.empty((2, strengths.shape[1])))
        return sums

    @lazy
    def _lines(self) -> Array:
        cells, sets = np.nonzero(self._sets["most"][:-1])
        live, lines = self._sets[cells, sets], np.empty(len(cells), envelope.LINE)
        lines["set"], lines["width"] = sets, live["stop"] - live["start"]
        lines["first"], lines["last"] = (np.searchsorted(cells, cells + next_) for next_ in (0, 1))
        for field in ("start", "left", "right"):
            lines[field] = live[field]
        return lines

    @lazy
    def _add(self) -> Any:
        return entry_point(envelope.add_envelope, self._lines, _MATRIX, _MATRIX)


@dataclass(frozen=True)
class ClosedSum(_FromSums):
    """Min implication and sum aggregation, for straight and Gaussian sets."""

    apart: Apart

    description = "centroid of each rule's set, in closed form"

    def nanoseconds(self, fired: float) -> float:
        return 10 + 4 * fired

    def _sums(self, strengths: Floats, sets: Integers) -> Floats:
        self._add(*self.apart, strengths, sets, sums := np.empty((2, strengths.shape[1])))
        return sums

    @lazy
    def _add(self) -> Any:
        return entry_point(add_rules, *self.apart, _MATRIX, self.apart.starts, _MATRIX)


@dataclass(frozen=True)
class Tabled(_FromSums):
    """Min implication, with max or sum aggregation, for any shapes."""

    tabulated: Tabulated

    least_area = LEAST_AREA
    description = "centroid from checked tables"

    def nanoseconds(self, fired: float) -> float:
        return 10 + 8 * (fired if self.need == "each" else len(self.tabulated.members))

    def _sums(self, strengths: Floats, sets: Integers) -> Floats:
        (tables, members), sums = self.tabulated, np.zeros((2, strengths.shape[1]))
        if self.need == "each":
            self._add(tables, strengths, np.arange(len(sets))[:, None], sets, sums)
        else:
            self._add(tables, strengths, members, np.arange(len(members)), sums)
        return sums

    @lazy
    def _add(self) -> Any:
        tables, members = self.tabulated
        return entry_point(add_clipped, tables, _MATRIX, members, members[0], _MATRIX)
