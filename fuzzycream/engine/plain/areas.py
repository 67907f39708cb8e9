"""The centroid and the bisector, by adaptive quadrature.

Each cell is split until the joined set is smooth on every panel. That finds the kinks of any
operator, without knowing where they lie. Only two kinks close together can hide, between two nodes.
So the panels first end at each clip, and wherever two sets may touch.
"""

from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream.engine.lobatto import lobatto
from fuzzycream.engine.plain.cells import fine_edges, touching_places
from fuzzycream.engine.plain.joined import JoinedSets, JoinedSetStage
from fuzzycream.engine.plain.panels import Panels, between_clips
from fuzzycream.engine.plain.sets import OutputSets, bisected
from fuzzycream.fuzzy.operators import ANDS, ORS, SUM, Logic
from fuzzycream.fuzzy.shapes.ranges import symmetry_axis

_NODES, _WEIGHTS, _LAST_TERMS = lobatto(9)
_TOLERANCE = 2e-14  # for one panel, as a share of the whole area
_NARROWEST = 1e-15
_MOST_PANELS = 4000  # of one row in one round; only rounding noise needs more
_PANELS_AT_ONCE = 4096


class Integrals:
    """The areas and the moments of some joined sets, over a range scaled to 0–1.

    All are multiplied by each row's `gain`, so that those of very weak rules do not underflow.
    `panels`, `areas` and `moments` have the shape (rows, most panels), from left to right.
    """

    def __init__(self, sets: OutputSets, joined: JoinedSets, cell_by_cell: bool = False) -> None:
        self._sets = sets
        self._joined = joined
        ceilings = joined.over(sets.most)
        self.gain = 1 / np.maximum(ceilings.max(axis=1), 1e-305)
        self._cell_scales = None  # by default, errors count against the whole area
        if cell_by_cell:
            self._cell_scales = ceilings * self.gain[:, None] * np.diff(sets.edges) * 1e4
        panels = between_clips(sets, joined, ceilings > 0)
        if not _has_known_kinks(joined.logic):
            panels = panels.split().split()
        panels, sums = self._refined(panels)
        order = np.lexsort((panels.start, panels.rows))
        rows = panels.rows[order]
        ranks = np.arange(len(rows)) - np.searchsorted(rows, rows)

        def by_row(values: Array) -> Array:
            table = np.zeros((joined.row_count, ranks.max(initial=0) + 1), values.dtype)
            table[rows, ranks] = values[order]
            return table

        self.panels = Panels._make(map(by_row, panels))
        self.areas = by_row(sums[0])
        self.moments = by_row(sums[1])
        self._areas_so_far = np.cumsum(self.areas, axis=1)
        self.area = self._areas_so_far[:, -1]
        self.moment = np.cumsum(self.moments, axis=1)[:, -1]

    def reaching(self, wanted: Floats) -> Floats:
        """The share at which the area from the left reaches `wanted`, in each row."""
        rows = np.arange(len(wanted))
        wanted = np.clip(wanted, 1e-300, self.area)
        ranks = (self._areas_so_far < wanted[:, None]).sum(axis=1)
        panels = self.panels.take((rows, ranks))
        rest = wanted - (self._areas_so_far[rows, ranks] - self.areas[rows, ranks])

        def falls_short(shares: Floats) -> Floats:
            return np.asarray(self._sums(panels._replace(stop=shares))[0] < rest)

        return np.where(self.area > 0, bisected(falls_short, panels.start, panels.stop), np.nan)

    def _refined(self, panels: Panels) -> tuple[Panels, Floats]:
        """Split the panels until each is accurate. Return them, with their areas and moments."""
        count = self._joined.row_count
        done = []
        done_sums = []
        done_area = np.zeros(count)
        while True:
            sums = self._sums(panels)
            area = done_area + np.bincount(panels.rows, sums[0], count)
            scales = area[panels.rows]
            if self._cell_scales is not None:
                scales = self._cell_scales[panels.rows, panels.cells]
            is_rough = sums[2] > _TOLERANCE * scales
            is_rough &= panels.stop - panels.start > _NARROWEST
            is_rough &= np.bincount(panels.rows, minlength=count)[panels.rows] < _MOST_PANELS
            done.append(panels.take(~is_rough))
            done_sums.append(sums[:2, ~is_rough])
            if not is_rough.any():
                return Panels.together(done), np.hstack(done_sums)
            done_area += np.bincount(done[-1].rows, done_sums[-1][0], count)
            panels = panels.take(is_rough).split()

    def _sums(self, panels: Panels) -> Floats:
        """Each panel's area, its moment and the error of those, with shape (3, panels)."""
        sums = np.empty((3, len(panels.rows)))
        for first in range(0, len(panels.rows), _PANELS_AT_ONCE):
            part = slice(first, first + _PANELS_AT_ONCE)
            rows, cells, start, stop = panels.take(part)
            shares = np.minimum(start + _NODES[:, None] * (stop - start), stop)
            values = self._joined.at(self._sets, rows, cells, shares)
            values = values * self.gain[rows] * (stop - start)
            sums[0, part] = _weighted(_WEIGHTS, values)
            sums[1, part] = _weighted(_WEIGHTS, values * shares)
            sums[2, part] = sum(np.abs(_weighted(weights, values)) for weights in _LAST_TERMS)
        return sums


def _has_known_kinks(logic: Logic) -> bool:
    """Whether the first panels are sure to part every two kinks that could hide each other."""
    return (
        logic.implication.selects or logic.implication.scales
    ) and not logic.aggregation.flattens


def _weighted(weights: Floats, values: Floats) -> Floats:
    """Add up in one order, which a matrix product would vary with the size of the batch."""
    return np.asarray(np.cumsum(weights[:, None] * values, axis=0)[-1])


def whole_sums(sets: OutputSets) -> Floats:
    """Each whole set's area and moment, over a range scaled to 0–1, with shape (2, sets)."""
    scaled = Logic(ANDS["prod"], ORS["max"], ANDS["prod"], SUM)
    integrals = Integrals(sets, JoinedSets(scaled, np.eye(len(sets)), np.arange(len(sets))))
    return np.asarray(np.array([integrals.area, integrals.moment]) / integrals.gain)


@dataclass(frozen=True)
class ByArea(JoinedSetStage):
    """The centroid or the bisector.

    Bounds read its areas cell by cell. They ask for some `least_cells`, each of which is then
    accurate by itself, however faint it is beside the others.
    """

    least_cells: int = 0

    @property
    def description(self) -> str:
        return f"{self.operators.defuzzifier} of the joined set, by quadrature in NumPy"

    def nanoseconds(self, fired: float) -> float:
        heights = fired if self.need == "each" else len(self.variable.terms)
        return 30e3 * heights * (1 + heights / 20)

    @lazy
    def sets(self) -> OutputSets:
        places = np.union1d(fine_edges(self.variable), self.further_edges)
        return OutputSets(self.variable, self.negates, places)

    @lazy
    def further_edges(self) -> Floats:
        """The places at which any quadrature of this output must end a cell, beside its knots."""
        even = np.linspace(*self.variable.range, max(self.least_cells, 1) + 1)
        if not self.logic.aggregation.selects:
            return even
        scales = not self.logic.implication.selects
        return np.union1d(even, touching_places(self.variable, self.negates, scales))

    @property
    def edges(self) -> Floats:
        return self.sets.edges

    def measure(self, joined: JoinedSets) -> Floats:
        integrals = Integrals(self.sets, joined)
        area = integrals.area
        if self.operators.defuzzifier == "centroid":
            shares = integrals.moment / area
        else:
            # Aiming just short of half, and then just past it, gives the middle of any gap.
            rounding = np.minimum(3e-13 * area + 2e-15, 1e-8 * area)
            short = integrals.reaching(area / 2 - rounding)
            past = integrals.reaching(area / 2 + rounding)
            shares = (short + past) / 2
        if not area.all():
            # Sets of no width have no area, so their heights stand in for it.
            spikes = joined.over(self.sets.on_edges)
            spikes = spikes / np.maximum(spikes.max(axis=1, keepdims=True), 1e-305)
            middle = (spikes * self.edges).sum(axis=1) / spikes.sum(axis=1)
            shares = np.where(area > 0, shares, middle)
        places = self.sets.place_of(shares)
        if self.operators.defuzzifier == "centroid":
            self._put_lone_sets_on_their_axes(joined, places)
        return places

    def _put_lone_sets_on_their_axes(self, joined: JoinedSets, places: Floats) -> None:
        """One symmetric set balances exactly on its axis. Saying so keeps plateaus truly flat."""
        live_count = sum(heights[0] > 0 for heights in joined.heights.values())
        for term, shape in enumerate(self.variable.shapes):
            axis = symmetry_axis(shape, *self.variable.range)
            if term in joined.heights and not np.isnan(axis):
                places[(joined.heights[term][0] > 0) & (live_count == 1)] = axis

    def cell_sums(self, strengths: Floats, sets: Integers) -> Floats:
        """The area and the moment between each two `edges`, with shape (cells, 2, rows)."""
        integrals = Integrals(self.sets, JoinedSets(self.logic, strengths, sets), cell_by_cell=True)
        rows, cells, _, _ = integrals.panels
        sums = np.zeros((len(self.edges) - 1, 2, strengths.shape[1]))
        np.add.at(sums[:, 0], (cells, rows), integrals.areas)
        np.add.at(sums[:, 1], (cells, rows), integrals.moments)
        return np.asarray(sums / integrals.gain)

    def reaching(self, strengths: Floats, sets: Integers, areas: Floats) -> Floats:
        """The share at which each row's area from the left reaches `areas`; NaN if it has none."""
        integrals = Integrals(self.sets, JoinedSets(self.logic, strengths, sets), cell_by_cell=True)
        return integrals.reaching(areas * integrals.gain)
