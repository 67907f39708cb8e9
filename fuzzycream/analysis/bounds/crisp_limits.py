"""The range of a Mamdani output's crisp value over a box of activations.

Every implication and aggregation rises with the activations. So the joined set lies between those
of the box's least and greatest corners, and each defuzzifier is bounded from these two.

A *share* is a place in the output's range, scaled to 0–1.
"""

from collections.abc import Callable

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream.analysis.bounds.centroid_limits import span_sums
from fuzzycream.engine.kernels.output import between as kernels
from fuzzycream.engine.kernels.output.joined import TIE, list_firings
from fuzzycream.engine.output.joined import joining_of
from fuzzycream.engine.output.maxima import OfGreatest
from fuzzycream.engine.output.pieces import pieces_of
from fuzzycream.engine.output.strips import plan_spans, plan_strips
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable

_ACCURACY = 1e-7  # of the crisp values, as a share of the range
_CELLS = 48  # a centroid's bounds are loose by about (the box's relative width / _CELLS)²
_FAINT = 1e-280  # an area too small to divide by
_COMPLEMENT_ROUNDING = 1e-15  # the error in 1 − membership
_BOXES_AT_ONCE = 256  # keeps the cells' sums in the processor's cache

# A function from the least and the greatest heights to the least and the greatest crisp values.
Bounder = Callable[[Floats, Floats], tuple[Floats, Floats]]
# The fired sets of some rows, as `list_firings` gives them to the kernels.
_Firings = tuple[Integers, Array]


def crisp_bounds(variable: Variable, operators: Operators, sets: Integers) -> Bounder:
    """Make a function from boxes of heights to the least and the greatest crisp value in each.

    It takes the least and the greatest heights, each of shape (len(sets), boxes), whose row r
    concludes the set `sets[r]`. Its bounds hold for exact evaluation, wherever in a box the output
    has a value. They are NaN for a box in which it never has one.
    """
    sets = np.array(sets, np.int64)
    if operators.defuzzifier in ("centroid", "bisector"):
        return _ByArea(variable, operators, sets)
    if operators.defuzzifier in OfGreatest.measures and operators.aggregation == "max":
        return _ByMaximum(variable, operators, sets)
    raise FuzzyCreamError(
        f"there are no guaranteed bounds for the defuzzifier {operators.defuzzifier} with "
        f"{operators.aggregation} aggregation. Use centroid or bisector, or sample the inputs."
    )


def is_max_min_centroid(operators: Operators) -> bool:
    """Say whether the output is the centroid of clipped sets that are joined by max."""
    return (
        operators.implication == "min"
        and operators.aggregation == "max"
        and operators.defuzzifier == "centroid"
    )


class _ByArea:
    """Bounds on the centroid or the bisector, from the area and the moment of each cell."""

    def __init__(self, variable: Variable, operators: Operators, sets: Integers) -> None:
        self._variable = variable
        self._sets = sets
        self._joining = joining_of(operators)
        self._is_bisector = operators.defuzzifier == "bisector"
        self._is_complement = sets >= len(variable.terms)
        self._negates = bool(self._is_complement.any())
        # Strips give the sums in closed form. Without them, the pieces are integrated.
        self._strips = None
        self._spans = None
        if is_max_min_centroid(operators) and not self._negates:
            self._strips = plan_strips(variable)
        if self._strips:
            self._spans = plan_spans(variable, np.linspace(*variable.range, _CELLS + 1).tolist())

    def __call__(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        if self._negates and not self._joining.scales:
            # 1 − membership is rounded, which matters under a very low clip.
            blur = _COMPLEMENT_ROUNDING * self._is_complement[:, None]
            least = np.maximum(least - blur, 0.0)
            most = most + blur * (most > 0)
        shares = np.empty((2, most.shape[1]))
        for first in range(0, most.shape[1], _BOXES_AT_ONCE):
            boxes = slice(first, first + _BOXES_AT_ONCE)
            shares[:, boxes] = self._shares(least[:, boxes], most[:, boxes])
        if self._negates:
            error = ((most > 0) * self._complement_errors).max(axis=0)
            shares[0] -= error
            shares[1] += error
        low, high = _in_range(self._variable, shares)
        if self._strips:
            # The closed form puts a lone symmetric set exactly on its axis.
            live = most > 0
            axis = self._strips.axes[self._sets[live.argmax(axis=0)]]
            on_axis = (live.sum(axis=0) == 1) & ~np.isnan(axis) & ~np.isnan(low)
            low = np.where(on_axis, axis, low)
            high = np.where(on_axis, axis, high)
        return low, high

    def _shares(self, least: Floats, most: Floats) -> Floats:
        """Return the bounds for one chunk of boxes, as shares with shape (2, boxes)."""
        box_count = most.shape[1]
        shares = np.full((2, box_count), np.nan)
        if self._spans:
            lower = span_sums(self._spans, self._by_term(least))
            upper = span_sums(self._spans, self._by_term(most))
            kernels.centroid_bounds(np.linspace(0, 1, _CELLS + 1), lower, upper, shares)
        elif self._is_bisector:
            firings = self._firings(np.hstack([least, most]))
            sums = self._cell_sums(firings, 2 * box_count)
            areas = sums[:, 0].copy()
            kernels.bisector_bounds(self._pieces, *firings, self._joining, areas, shares)
            lower, upper = np.split(sums, 2, axis=2)
        else:
            lower = self._cell_sums(self._firings(least), box_count)
            upper = self._cell_sums(self._firings(most), box_count)
            kernels.centroid_bounds(self._cell_edges, lower, upper, shares)
        least_area = lower[:, 0, :box_count].sum(axis=0)
        most_area = upper[:, 0, :box_count].sum(axis=0)
        faint = (least_area < _FAINT) & most.any(axis=0)
        if faint.any() and (self._has_spikes or (most_area[faint] < _FAINT).any()):
            shares[:, faint] = self._without_area(least[:, faint], most[:, faint], shares[:, faint])
        return shares

    def _without_area(self, least: Floats, most: Floats, shares: Floats) -> Floats:
        """Widen the bounds where only faint sets, or spikes, may be active."""
        of_spikes = self._shares_of_spikes(least, most)
        # Faint areas cannot be trusted, so all that is known is in which cells the sets lie.
        areas = self._set_areas[:, None]
        is_faint = (most > 0) & (areas > 0) & (most * areas < _FAINT)
        reached = (self._pieces[:, self._sets]["most"] > 0) @ is_faint  # (cells, boxes)
        starts = np.where(reached, self._cell_edges[:-1, None], np.nan)
        stops = np.where(reached, self._cell_edges[1:, None], np.nan)
        low = np.fmin.reduce([shares[0], of_spikes[0], *starts])
        high = np.fmax.reduce([shares[1], of_spikes[1], *stops])
        return np.array([low, high])

    def _shares_of_spikes(self, least: Floats, most: Floats) -> Floats:
        """Bound the centroid of the spikes alone, whose heights then stand for their areas."""
        box_count = most.shape[1]
        is_spike = self._set_areas[:, None] == 0
        lower = self._cell_sums(self._firings(least * is_spike), box_count, at_edges=True)
        upper = self._cell_sums(self._firings(most * is_spike), box_count, at_edges=True)
        shares = np.full((2, box_count), np.nan)
        kernels.centroid_bounds(self._cell_edges, lower, upper, shares)
        return shares

    def _by_term(self, heights: Floats) -> Floats:
        """Return the greatest height of each of the output's terms."""
        activations = np.zeros((len(self._variable.terms), heights.shape[1]))
        for term, row in zip(self._sets, heights, strict=True):
            np.maximum(activations[term], row, out=activations[term])
        return activations

    def _firings(self, heights: Floats) -> _Firings:
        return list_firings(np.ascontiguousarray(heights, float), self._sets, heights.shape[1])

    def _cell_sums(self, firings: _Firings, row_count: int, at_edges: bool = False) -> Floats:
        """Return the joined set's area and moment in each cell, with shape (cells + 1, 2, rows)."""
        sums = np.empty((len(self._pieces), 2, row_count))
        kernels.cell_sums(self._pieces, *firings, self._joining, at_edges, sums)
        return sums

    @lazy
    def _pieces(self) -> Array:
        return pieces_of(self._variable, self._negates, _CELLS)

    @lazy
    def _cell_edges(self) -> Floats:
        return np.append(self._pieces["start"][:, 0], 1.0)

    @lazy
    def _set_areas(self) -> Floats:
        return np.asarray(self._pieces["whole_area"][0, self._sets])

    @lazy
    def _has_spikes(self) -> bool:
        """Whether some set is a spike, which has a height but no width."""
        return bool((self._set_areas == 0).any())

    @lazy
    def _complement_errors(self) -> Floats:
        """The share by which rounding in each set may move the result, with shape (sets, 1).

        The complement of a set that is almost 1 throughout is largely rounding.
        """
        errors = _COMPLEMENT_ROUNDING / np.maximum(self._set_areas, _COMPLEMENT_ROUNDING)
        return np.where(self._is_complement & (self._set_areas > 0), errors, 0.0)[:, None]


class _ByMaximum:
    """Bounds on the smallest, the mean or the largest of the places where the joined set peaks.

    That top belongs to some of the sets that can be highest, and a higher clip narrows it.
    """

    def __init__(self, variable: Variable, operators: Operators, sets: Integers) -> None:
        self._variable = variable
        self._sets = sets
        self._defuzzifier = operators.defuzzifier
        self._clips = operators.implication == "min"
        negates = bool((sets >= len(variable.terms)).any())
        pieces = pieces_of(variable, negates)[:, sets]
        self._peaks = pieces["peak"][0][:, None]
        self._has_one_hump = _have_one_hump(pieces)
        self._smallest = OfGreatest(variable, operators._replace(defuzzifier="som"), negates)
        self._largest = OfGreatest(variable, operators._replace(defuzzifier="lom"), negates)

    def __call__(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        imply = np.minimum if self._clips else np.multiply
        # A set that stays below this floor can be neither the highest nor tied with it.
        floor = imply(least, self._peaks).max(axis=0) * (1 - 2 * TIE)
        tops = imply(most, self._peaks)
        low = np.full(most.shape[1], np.nan)
        high = np.full(most.shape[1], np.nan)
        for row, top in enumerate(tops):
            boxes = np.flatnonzero((top >= floor) & (top > 0))
            if not len(boxes):
                continue
            lowest = np.maximum(least[row], floor)[boxes]
            heights = self._telling_heights(row, lowest, most[row, boxes])
            own_low, own_high = self._bounds_of_set(row, heights)
            low[boxes] = np.fmin(low[boxes], own_low)
            high[boxes] = np.fmax(high[boxes], own_high)
        start, stop = self._variable.range
        return _in_range(self._variable, (np.array([low, high]) - start) / (stop - start))

    def _telling_heights(self, row: int, lowest: Floats, highest: Floats) -> Floats:
        """Return the heights at which a set's top is widest and narrowest: shape (3, boxes)."""
        if not self._clips:  # scaling leaves the top in place, but might underflow
            return np.ones((3, len(lowest)))
        # Where a curve saturates, the top of the unclipped set is wider than a near one.
        nearly_highest = np.minimum(highest, np.nextafter(self._peaks[row], 0))
        return np.array([np.maximum(lowest, 1e-305), nearly_highest, highest])

    def _bounds_of_set(self, row: int, heights: Floats) -> tuple[Floats, Floats]:
        """Bound the crisp value that one set gives alone, over the heights in each column."""
        starts = self._defuzzified(self._smallest, row, heights)
        stops = self._defuzzified(self._largest, row, heights)
        if self._defuzzifier == "som":
            return starts.min(axis=0), starts.max(axis=0)
        if self._defuzzifier == "lom":
            return stops.min(axis=0), stops.max(axis=0)
        if self._has_one_hump[row]:  # then the top is one interval, and its mean is its middle
            low = (starts.min(axis=0) + stops.min(axis=0)) / 2
            high = (starts.max(axis=0) + stops.max(axis=0)) / 2
            return low, high
        return starts.min(axis=0), stops.max(axis=0)

    def _defuzzified(self, stage: OfGreatest, row: int, heights: Floats) -> Floats:
        """Return what `stage` makes of one set alone, at each of `heights`."""
        results = np.empty(heights.size)
        stage.from_strengths(heights.reshape(1, -1), self._sets[[row]], heights.size, results)
        return results.reshape(heights.shape)


def _have_one_hump(pieces: Array) -> Array:
    """Say which sets, from left to right, never rise after they have fallen."""
    profile = np.stack([pieces["at_start"], pieces["left"], pieces["right"]], axis=1)
    steps = np.diff(profile.reshape(-1, pieces.shape[1]), axis=0)
    has_fallen = np.maximum.accumulate(steps < -1e-13)
    rises_again = has_fallen & (steps > 1e-13)
    return np.asarray(~rises_again.any(axis=0))


def _in_range(variable: Variable, shares: Floats) -> tuple[Floats, Floats]:
    """Turn bounds on the share into the output's units, widened by the engine's accuracy."""
    start, stop = variable.range
    low = start + (shares[0] - _ACCURACY) * (stop - start)
    high = start + (shares[1] + _ACCURACY) * (stop - start)
    return np.maximum(low, start), np.minimum(high, stop)
