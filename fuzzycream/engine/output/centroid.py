"""Choosing the compiled stage for a centroid or a bisector.

Under the usual operators, a centroid's area and moment are sums of simple functions of the
activations, and the joined set need never be built. Those stages leave to the general one the rows
that they cannot do, such as one whose only active terms have no width.
"""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.output.centroid import Strips, add_rules, centroids
from fuzzycream.engine.kernels.output.ranges import divide, to_range
from fuzzycream.engine.kernels.output.tables import add_clipped
from fuzzycream.engine.output.joined import MATRIX, VECTOR
from fuzzycream.engine.output.strips import Apart, plan_apart, plan_average, plan_strips
from fuzzycream.engine.output.tables import LEAST_AREA, Tabulated, tabulate
from fuzzycream.engine.plain.areas import ByArea, whole_sums
from fuzzycream.engine.stage import RuleStage, SetStage, Stage


def fastest(plain: ByArea) -> Stage:
    """Choose the fastest stage that is sound for this output."""
    variable = plain.variable
    operators = plain.operators
    joining = operators.implication, operators.aggregation
    if operators.defuzzifier != "centroid":
        return _bisector(plain) if joining == ("min", "max") else _general(plain)
    if joining == ("prod", "sum"):
        strips = plan_average(variable, _wholes(plain))
        return ClosedForm(plain, strips, "centroid as a weighted average")
    if joining == ("min", "max") and not plain.negates and (closed := plan_strips(variable)):
        return ClosedForm(plain, closed, "centroid in closed form")
    if joining == ("min", "sum") and not plain.negates and (apart := plan_apart(variable)):
        return ClosedSum(plain, apart)
    if joining in (("min", "max"), ("min", "sum")):
        tabulated = tabulate(variable, plain.negates, apart=operators.aggregation == "sum")
        if tabulated:
            return Tabled(plain, tabulated)
    return _general(plain)


def _general(plain: ByArea) -> Stage:
    from fuzzycream.engine.output.areas import walking  # most runs need none of its kernels

    return walking(plain)


def _bisector(plain: ByArea) -> Stage:
    from fuzzycream.engine.output.areas import halving

    quick = None if plain.negates or not plan_strips(plain.variable) else halving(plain)
    return _general(plain) if quick is None else ClosedHalves(plain, quick)


def _wholes(plain: ByArea) -> list[Floats]:
    """Each whole set's area, and its moment, over a range scaled to 0–1."""
    apart = None if plain.negates else plan_apart(plain.variable)
    if apart is None:
        return list(whole_sums(plain.sets))
    terms = len(plain.variable.terms)
    term = np.repeat(np.arange(terms), np.diff(apart.starts))
    parts = (apart.summands[part] * apart.summands["cap"] for part in ("area", "moment"))
    return [np.bincount(term, part, terms).astype(float) for part in parts]


@dataclass(frozen=True)
class _Shortcut:
    """A stage that may leave some rows to the general one."""

    plain: ByArea

    @property
    def need(self) -> str:
        return self.plain.need

    def _fill_in(self, strengths: Floats, sets: Integers, results: Floats) -> bool:
        """Work out the results that are still NaN, in the rows where something fires."""
        fires = strengths[:, : len(results)].max(axis=0, initial=0.0) > 0
        rows = np.flatnonzero(np.isnan(results) & fires)
        if len(rows):
            found = np.empty(len(rows))
            self._general.from_strengths(strengths.take(rows, axis=1), sets, len(rows), found)
            results[rows] = found
        return False

    @lazy
    def _general(self) -> RuleStage:
        return cast(RuleStage, _general(self.plain))


@dataclass(frozen=True)
class ClosedForm(_Shortcut):
    """A centroid whose area and moment are linear in a few functions of the activations."""

    strips: Strips
    description: str

    def nanoseconds(self, fired: float) -> float:
        return 5 + len(self.strips.summands) / 10

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        if self._centroids(activations, len(x), self.strips, results):
            return True
        return self._fill_in(activations, np.arange(len(activations)), results[: len(x)])

    @lazy
    def _centroids(self) -> Any:
        return entry_point(centroids, MATRIX, 0, self.strips, VECTOR)


@dataclass(frozen=True)
class ClosedHalves(_Shortcut):
    quick: SetStage

    description = "bisector, from areas in closed form"

    def nanoseconds(self, fired: float) -> float:
        return self.quick.nanoseconds(fired) / 2

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        if self.quick.from_activations(activations, x, results):
            return True
        return self._fill_in(activations, np.arange(len(activations)), results[: len(x)])


class _FromSums(_Shortcut):
    """It divides a moment by an area, unless that area is too small to trust."""

    least_area = 1e-280

    def _sums(self, strengths: Floats, sets: Integers) -> Floats:
        """The areas and the moments, over a range scaled to 0–1, in shape (2, padded rows)."""
        raise NotImplementedError

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        return self.from_strengths(activations, np.arange(len(activations)), len(x), results)

    def from_strengths(
        self, strengths: Floats, sets: Integers, count: int, results: Floats
    ) -> bool:
        self._divide(self._sums(strengths, sets), count, self.least_area, results)
        if self._to_range(results, count, 1.0, *self.plain.variable.range):
            return True
        return self._fill_in(strengths, sets, results[:count])

    @lazy
    def _divide(self) -> Any:
        return entry_point(divide, MATRIX, 0, 0.0, VECTOR)

    @lazy
    def _to_range(self) -> Any:
        return entry_point(to_range, VECTOR, 0, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class ClosedSum(_FromSums):
    """Min implication and sum aggregation, for straight and Gaussian sets."""

    apart: Apart

    description = "centroid of each rule's set, in closed form"

    def nanoseconds(self, fired: float) -> float:
        return 10 + 4 * fired

    def _sums(self, strengths: Floats, sets: Integers) -> Floats:
        sums = np.empty((2, strengths.shape[1]))
        self._add(*self.apart, strengths, sets, sums)
        return sums

    @lazy
    def _add(self) -> Any:
        return entry_point(add_rules, *self.apart, MATRIX, self.apart.starts, MATRIX)


@dataclass(frozen=True)
class Tabled(_FromSums):
    """Min implication, with max or sum aggregation, for any shapes."""

    tabulated: Tabulated

    least_area = LEAST_AREA
    description = "centroid from checked tables"

    def nanoseconds(self, fired: float) -> float:
        return 10 + 8 * (fired if self.need == "each" else len(self.tabulated.members))

    def _sums(self, strengths: Floats, sets: Integers) -> Floats:
        tables, members = self.tabulated
        sums = np.zeros((2, strengths.shape[1]))
        if self.need == "each":
            self._add(tables, strengths, np.arange(len(sets))[:, None], sets, sums)
        else:
            self._add(tables, strengths, members, np.arange(len(members)), sums)
        return sums

    @lazy
    def _add(self) -> Any:
        tables, members = self.tabulated
        return entry_point(add_clipped, tables, MATRIX, members, members[0], MATRIX)
