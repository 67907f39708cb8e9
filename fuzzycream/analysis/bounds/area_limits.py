"""Bounds on the centroid or the bisector, from the area and the moment of each cell.

L and U are the joined sets of the least and of the greatest heights. A *share* is a place in the
output's range, scaled to 0–1.
"""

from typing import TYPE_CHECKING

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream.analysis.bounds.shape_ranges import in_range
from fuzzycream.engine.kernels.output.between import centroid_bounds
from fuzzycream.engine.output.strips import plan_spans, plan_strips, span_sums
from fuzzycream.engine.plain.areas import ByArea, whole_sums
from fuzzycream.engine.plain.joined import JoinedSets
from fuzzycream.fuzzy.operators import Operators, is_max_min_centroid
from fuzzycream.fuzzy.variable import Variable

if TYPE_CHECKING:
    from fuzzycream.engine.output.areas import Walking

_CELLS = 48  # a centroid's bounds are loose by about (the box's relative width / _CELLS)²
_FAINT = 1e-280  # an area too small to divide by
_COMPLEMENT_ROUNDING = 1e-15  # the error in 1 − membership
_AREA_SLACK = 2e-7  # the bisector's accuracy, as a share of the area
_BOXES_AT_ONCE = 256  # keeps the cells' sums in the processor's cache


class AreaLimits:
    """A `Bounder`."""

    def __init__(self, variable: Variable, operators: Operators, sets: Integers) -> None:
        self._variable = variable
        self._order = np.argsort(sets, kind="stable")  # the stages take the rules in order of set
        self._sets = sets[self._order]
        self._is_complement = self._sets >= len(variable.terms)
        self._plain = ByArea(variable, operators, bool(self._is_complement.any()), _CELLS)
        # Strips give the sums in closed form. Without them, the joined sets are integrated.
        self._strips = None
        self._spans = None
        if is_max_min_centroid(operators) and not self._plain.negates:
            self._strips = plan_strips(variable)
        if self._strips:
            self._spans = plan_spans(variable, np.linspace(*variable.range, _CELLS + 1).tolist())

    @property
    def steps(self) -> float:
        is_slow = not self._spans and self._stage is self._plain
        return self._plain.nanoseconds(len(self._sets)) / 2 if is_slow else 0.0

    def __call__(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        least = least[self._order]
        most = most[self._order]
        negates = self._plain.negates
        if negates and not self._plain.logic.implication.scales:
            # 1 − membership is rounded, which matters under a very low clip.
            blur = _COMPLEMENT_ROUNDING * self._is_complement[:, None]
            least = np.maximum(least - blur, 0.0)
            most = np.minimum(most + blur * (most > 0), 1.0)
        shares = np.empty((2, most.shape[1]))
        for first in range(0, most.shape[1], _BOXES_AT_ONCE):
            boxes = slice(first, first + _BOXES_AT_ONCE)
            shares[:, boxes] = self._shares(least[:, boxes], most[:, boxes])
        if negates:
            error = ((most > 0) * self._complement_errors).max(axis=0)
            shares[0] -= error
            shares[1] += error
        low, high = in_range(self._variable, shares)
        if self._strips:
            # Every path puts a lone symmetric set exactly on its axis.
            live = most > 0
            axis = self._strips.axes[self._sets[live.argmax(axis=0)]]
            on_axis = (live.sum(axis=0) == 1) & ~np.isnan(axis) & ~np.isnan(low)
            low = np.where(on_axis, axis, low)
            high = np.where(on_axis, axis, high)
        return low, high

    def _shares(self, least: Floats, most: Floats) -> Floats:
        """Return the bounds for one chunk of boxes, as shares with shape (2, boxes)."""
        box_count = most.shape[1]
        if self._spans:
            edges = np.linspace(0, 1, _CELLS + 1)
            lower = span_sums(self._spans, self._by_term(least))
            upper = span_sums(self._spans, self._by_term(most))
        else:
            edges = self._stage.edges
            lower = self._stage.cell_sums(least, self._sets)
            upper = self._stage.cell_sums(most, self._sets)
        shares = np.full((2, box_count), np.nan)
        if self._plain.operators.defuzzifier == "centroid":
            centroid_bounds(edges, lower, upper, shares)
        else:
            shares = self._bisectors(least, most, lower[:, 0], upper[:, 0])
        least_area = lower[:, 0, :box_count].sum(axis=0)
        most_area = upper[:, 0, :box_count].sum(axis=0)
        faint = (least_area < _FAINT) & most.any(axis=0)
        if faint.any() and ((self._set_areas == 0).any() or (most_area[faint] < _FAINT).any()):
            shares[:, faint] = self._without_area(least[:, faint], most[:, faint], shares[:, faint])
        return shares

    def _bisectors(self, least: Floats, most: Floats, lower: Floats, upper: Floats) -> Floats:
        """Bound the bisectors, given the areas of L and U in each cell.

        The area of L + U to the left of a bisector is at least L's whole area, and at most U's.
        However such an area is divided between the two, the place where L + U reaches it lies
        between the places where each reaches its part.
        """
        lower_total = lower.sum(axis=0)
        upper_total = upper.sum(axis=0)
        slack = _AREA_SLACK * upper_total
        shares = []
        for wanted, side, outer in ((lower_total, -1, np.fmin), (upper_total, 1, np.fmax)):
            wanted = wanted + side * slack
            # The nudge lets U decide where L is 0.
            part = _part_of_lower(lower, upper, wanted) - side * slack / 100
            by_lower = self._stage.reaching(least, self._sets, part)
            by_lower[(part >= lower_total) if side < 0 else (part <= 0)] = np.nan
            shares.append(outer(by_lower, self._stage.reaching(most, self._sets, wanted - part)))
        return np.array(shares)

    def _without_area(self, least: Floats, most: Floats, shares: Floats) -> Floats:
        """Widen the bounds where only faint sets, or spikes, may be active."""
        of_spikes = self._shares_of_spikes(least, most)
        # Faint areas cannot be trusted, so all that is known is in which cells the sets lie.
        sets = self._plain.sets
        areas = self._set_areas[:, None]
        is_faint = (most > 0) & (areas > 0) & (most * areas < _FAINT)
        reached = (sets.most[self._sets].T > 0) @ is_faint  # (cells, boxes)
        starts = np.where(reached, sets.edges[:-1, None], np.nan)
        stops = np.where(reached, sets.edges[1:, None], np.nan)
        low = np.fmin.reduce([shares[0], of_spikes[0], *starts])
        high = np.fmax.reduce([shares[1], of_spikes[1], *stops])
        return np.array([low, high])

    def _shares_of_spikes(self, least: Floats, most: Floats) -> Floats:
        """Bound the centroid of the spikes alone, whose heights then stand for their areas."""
        sets = self._plain.sets
        is_spike = self._set_areas[:, None] == 0

        def sums(heights: Floats) -> Floats:
            values = JoinedSets(self._plain.logic, heights * is_spike, self._sets).over(
                sets.on_edges
            )
            return np.stack([values.T, (values * sets.edges).T], axis=1).copy()

        shares = np.full((2, most.shape[1]), np.nan)
        centroid_bounds(np.append(sets.edges, 1.0), sums(least), sums(most), shares)
        return shares

    def _by_term(self, heights: Floats) -> Floats:
        """Return the greatest height of each of the output's terms."""
        activations = np.zeros((len(self._variable.terms), heights.shape[1]))
        for term, row in zip(self._sets, heights, strict=True):
            np.maximum(activations[term], row, out=activations[term])
        return activations

    @lazy
    def _stage(self) -> "Walking | ByArea":
        from fuzzycream.engine.output.areas import walking

        return walking(self._plain)

    @lazy
    def _set_areas(self) -> Floats:
        return np.asarray(whole_sums(self._plain.sets)[0, self._sets])

    @lazy
    def _complement_errors(self) -> Floats:
        """The share by which rounding in each set may move the result, with shape (sets, 1).

        The complement of a set that is almost 1 throughout is largely rounding.
        """
        errors = _COMPLEMENT_ROUNDING / np.maximum(self._set_areas, _COMPLEMENT_ROUNDING)
        return np.where(self._is_complement & (self._set_areas > 0), errors, 0.0)[:, None]


def _part_of_lower(lower: Floats, upper: Floats, wanted: Floats) -> Floats:
    """About how much of the area of L + U is L's, up to where that area reaches `wanted`."""
    both = lower + upper
    before = np.cumsum(both, axis=0) - both
    taken = np.clip(wanted - before, 0.0, both)
    shares = np.divide(taken, both, out=np.zeros(both.shape), where=both > 0)
    return np.asarray((lower * shares).sum(axis=0))
