"""The range of a Mamdani output's crisp value over a box of activations.

Every implication and aggregation rises with the activations. So the joined set lies between those
of the box's least and greatest corners, and each defuzzifier is bounded from these two.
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
_BOXES_AT_ONCE = 256  # keeps the cells' sums in the processor's cache

Bounder = Callable[[Floats, Floats], tuple[Floats, Floats]]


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


class _ByArea:
    def __init__(self, variable: Variable, operators: Operators, sets: Integers) -> None:
        self._variable, self._sets, self._how = variable, sets, joining_of(operators)
        self._negates = bool((sets >= len(variable.terms)).any())
        self._halves = operators.defuzzifier == "bisector"
        closed = operators[2:] == ("min", "max", "centroid") and not self._negates
        self._strips = plan_strips(variable) if closed else None
        self._edges = np.linspace(*variable.range, _CELLS + 1)
        self._spans = plan_spans(variable, self._edges.tolist()) if self._strips else None

    def __call__(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        shares = np.empty((2, most.shape[1]))
        if self._negates:  # 1 − membership is rounded, which matters under a very low clip
            blur = (
                1e-15 * (self._sets >= len(self._variable.terms))[:, None] * (not self._how.scales)
            )
            least, most = np.maximum(least - blur, 0.0), most + blur * (most > 0)
        for first in range(0, most.shape[1], _BOXES_AT_ONCE):
            boxes = np.s_[:, first : first + _BOXES_AT_ONCE]
            shares[boxes] = self._shares(least[boxes], most[boxes])
        if self._negates:
            shares += np.outer([-1, 1], ((most > 0) * self._complement_errors).max(axis=0))
        low, high = _in_range(self._variable, shares)
        if self._strips:  # the closed form puts a lone symmetric set exactly on its axis
            live = most > 0
            axis = self._strips.axes[self._sets[live.argmax(axis=0)]]
            alone = (live.sum(axis=0) == 1) & ~np.isnan(axis + low)
            low, high = np.where(alone, axis, low), np.where(alone, axis, high)
        return low, high

    @lazy
    def _pieces(self) -> Array:
        return pieces_of(self._variable, self._negates, _CELLS)

    @lazy
    def _complement_errors(self) -> Floats:
        """The complement of a set that is almost 1 throughout is largely rounding."""
        areas = self._pieces["whole_area"][0, self._sets]
        counts = (self._sets >= len(self._variable.terms)) & (areas > 0)
        return np.where(counts, 1e-15 / np.maximum(areas, 1e-15), 0.0)[:, None]

    def _shares(self, least: Floats, most: Floats) -> Floats:
        shares = np.full((2, most.shape[1]), np.nan)
        if self._spans:
            lower, upper = (span_sums(self._spans, self._by_term(each)) for each in (least, most))
            kernels.centroid_bounds(np.linspace(0, 1, _CELLS + 1), lower, upper, shares)
        elif self._halves:
            fired, sums = self._integrate(np.hstack([least, most]))
            kernels.bisector_bounds(self._pieces, *fired, self._how, sums[:, 0].copy(), shares)
            lower, upper = np.split(sums, 2, axis=2)
        else:
            lower, upper = (self._integrate(each)[1] for each in (least, most))
            kernels.centroid_bounds(self._cell_edges, lower, upper, shares)
        areas = [each[:, 0, : most.shape[1]].sum(axis=0) for each in (lower, upper)]
        faint = (areas[0] < _FAINT) & most.any(axis=0)
        if faint.any() and (self._has_spikes or (areas[1][faint] < _FAINT).any()):
            shares[:, faint] = self._without_area(least[:, faint], most[:, faint], shares[:, faint])
        return shares

    def _without_area(self, least: Floats, most: Floats, shares: Floats) -> Floats:
        """Widen the bounds where only faint sets, or sets of no width, may be active."""
        pieces = self._pieces[:, self._sets]
        areas = pieces["whole_area"][0][:, None]
        edges, spikes = self._cell_edges, np.full(shares.shape, np.nan)
        lower, upper = (self._integrate(h * (areas == 0), True)[1] for h in (least, most))
        kernels.centroid_bounds(edges, lower, upper, spikes)
        # Faint areas cannot be trusted, so all that is known is where the sets lie.
        reached = (pieces["most"] > 0) @ ((most > 0) & (areas > 0) & (most * areas < _FAINT))
        first = np.where(reached, edges[:-1, None], np.nan)
        last = np.where(reached, edges[1:, None], np.nan)
        low = np.fmin.reduce([shares[0], spikes[0], *first])
        return np.array([low, np.fmax.reduce([shares[1], spikes[1], *last])])

    def _by_term(self, heights: Floats) -> Floats:
        activations = np.zeros((len(self._variable.terms), heights.shape[1]))
        for term, row in zip(self._sets, heights, strict=True):
            np.maximum(activations[term], row, out=activations[term])
        return activations

    def _integrate(
        self, heights: Floats, at_edges: bool = False
    ) -> tuple[tuple[Integers, Array], Floats]:
        fired = list_firings(np.ascontiguousarray(heights, float), self._sets, heights.shape[1])
        sums = np.empty((len(self._pieces), 2, heights.shape[1]))
        kernels.cell_sums(self._pieces, *fired, self._how, at_edges, sums)
        return fired, sums

    @lazy
    def _cell_edges(self) -> Floats:
        return np.append(self._pieces["start"][:, 0], 1.0)

    @lazy
    def _has_spikes(self) -> bool:
        return bool((self._pieces["whole_area"][0, self._sets] == 0).any())


class _ByMaximum:
    """The top belongs to some of the sets that can be highest, and a higher clip narrows it."""

    def __init__(self, variable: Variable, operators: Operators, sets: Integers) -> None:
        self._variable, self._operators, self._sets = variable, operators, sets
        negates = bool((sets >= len(variable.terms)).any())
        pieces = pieces_of(variable, negates)[:, sets]
        self._peaks = pieces["peak"][0][:, None]
        self._stages = [
            OfGreatest(variable, operators._replace(defuzzifier=end), negates)
            for end in ("som", "lom")
        ]
        # A set has one hump if, from left to right, it never rises after it has fallen.
        profile = np.stack([pieces["at_start"], pieces["left"], pieces["right"]], axis=1)
        steps = np.diff(profile.reshape(-1, len(sets)), axis=0)
        rises_again = np.maximum.accumulate(steps < -1e-13) & (steps > 1e-13)
        self._one_hump = np.count_nonzero(rises_again, axis=0) == 0

    def __call__(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        imply = np.minimum if self._operators.implication == "min" else np.multiply
        floor = imply(least, self._peaks).max(axis=0) * (1 - 2 * TIE)
        tops, (low, high) = imply(most, self._peaks), np.full((2, most.shape[1]), np.nan)
        for row, index in enumerate(self._sets):
            if len(boxes := np.flatnonzero((tops[row] >= floor) & (tops[row] > 0))):
                lowest = np.maximum(np.maximum(least[row], floor), 1e-305)[boxes]
                # Where a curve saturates, the top of the unclipped set is wider than a near one.
                nearly = np.minimum(most[row, boxes], np.nextafter(self._peaks[row], 0))
                heights = np.array([lowest, nearly, most[row, boxes]])
                if imply is np.multiply:  # scaling leaves the top in place, but might underflow
                    heights[:] = 1.0
                ends = self._ends(index, heights)
                (first, last), places = ends, (ends.min(axis=1), ends.max(axis=1))
                if self._operators.defuzzifier != "mom":
                    found = [each[int(self._operators.defuzzifier == "lom")] for each in places]
                elif self._one_hump[row]:
                    found = [each.mean(axis=0) for each in places]
                else:
                    found = [first.min(axis=0), last.max(axis=0)]
                low[boxes], high[boxes] = (
                    np.fmin(low[boxes], found[0]),
                    np.fmax(high[boxes], found[1]),
                )
        start, stop = self._variable.range
        return _in_range(self._variable, (np.array([low, high]) - start) / (stop - start))

    def _ends(self, index: int, heights: Floats) -> Floats:
        """The smallest and the largest highest place of one set, at each of `heights`."""
        ends = np.empty((2, heights.size))
        for stage, results in zip(self._stages, ends, strict=True):
            stage.from_strengths(heights.reshape(1, -1), np.array([index]), heights.size, results)
        return ends.reshape(2, *heights.shape)


def _in_range(variable: Variable, shares: Floats) -> tuple[Floats, Floats]:
    start, stop = variable.range
    low, high = start + (shares + np.array([[-_ACCURACY], [_ACCURACY]])) * (stop - start)
    return np.maximum(low, start), np.minimum(high, stop)
