"""som, mom and lom: the smallest, the mean and the largest place where the joined set is highest.

Under max, the top is made of the tops of the sets that tie for it. Otherwise the cells that could
hold it are cut into *segments*, at the places where a set meets its clip. A segment is then
either a plateau, or has one highest point.
"""

import functools

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream.engine.conventions import NEARLY_ONE, PLATEAU_PROBES, SAME_POINT, TIE
from fuzzycream.engine.plain.cells import coarse_edges, fine_edges
from fuzzycream.engine.plain.joined import JoinedSets, JoinedSetStage
from fuzzycream.engine.plain.panels import Panels, between_clips
from fuzzycream.engine.plain.sets import OutputSets, bisected, fine_sets

MEASURES = ("som", "mom", "lom")
_PROBES = np.array([0.0, *PLATEAU_PROBES, 1.0])[:, None]
_ZOOMS = 11
_SAMPLES = 64
_SUM_ROUNDING = 1e-15


class ByMaximum(JoinedSetStage):
    """The mean weighs plateaus by their length. Where there is none, it averages the peaks."""

    @property
    def description(self) -> str:
        return f"{self.operators.defuzzifier} of the joined set, by search in NumPy"

    def nanoseconds(self, fired: float) -> float:
        heights = fired if self.need == "each" else len(self.variable.terms)
        return 5e3 * heights * (1 + heights / 20)

    @lazy
    def sets(self) -> OutputSets:
        if self.logic.aggregation.selects:
            return fine_sets(self.variable, self.negates)  # the very cells that bounds use
        # A search samples each segment, so a third of the cells will do.
        places = np.union1d(coarse_edges(self.variable), fine_edges(self.variable)[::3])
        return OutputSets(self.variable, self.negates, places)

    def measure(self, joined: JoinedSets) -> Floats:
        is_united = self.logic.aggregation.selects and not self._has_unknown_plateaus
        tops = self._united(joined) if is_united else self._searched(joined)
        shares = _measured(tops, joined.row_count)
        return self.sets.place_of(shares[MEASURES.index(self.operators.defuzzifier)])

    def _united(self, joined: JoinedSets) -> Panels:
        sets = self.sets
        implication = self.logic.implication
        top = joined.over(sets.peaks[:, None])
        level = np.where(top > 0, top * (1 - TIE), np.inf)
        tops = [_on_edges(sets, joined.over(sets.spikes) >= level)]
        for index, heights in joined.heights.items():
            height = heights[0][:, None]
            clip = height if implication.selects else np.ones(height.shape)
            is_tied = implication.function(height, sets.crests[index]) >= level
            tops.append(_tops_of_set(sets, index, clip[:, 0], is_tied))
        return Panels.together(tops)

    def _searched(self, joined: JoinedSets) -> Panels:
        sets = self.sets
        on_edges = joined.over(sets.on_edges)
        top = on_edges.max(axis=1)
        ceilings = joined.over(sets.most)
        may_be_top = (ceilings >= top[:, None] * (1 - TIE)) & (ceilings > 0)
        segments = between_clips(sets, joined, may_be_top)
        values = self._values(joined, segments, _PROBES)
        highest, peaks = self._highest_points(joined, segments, values)
        np.maximum.at(top, segments.rows, highest)
        level = np.where(top > 0, top * (1 - TIE), np.inf)

        is_plateau = values[1:-1].min(axis=0) >= level[segments.rows]
        start = np.where(is_plateau, segments.start, peaks)
        stop = np.where(is_plateau, segments.stop, peaks)
        reaches_top = highest >= level[segments.rows]
        segments = segments.take(reaches_top)
        tops = segments._replace(start=start[reaches_top], stop=stop[reaches_top])
        if self._has_unknown_plateaus:
            tops = self._widened(joined, tops, segments, top)
        tops = Panels.together([tops, _on_edges(sets, on_edges >= level[:, None])])
        return self._on_summits(joined, tops, level)

    @property
    def _has_unknown_plateaus(self) -> bool:
        """Whether a plateau may end elsewhere than at a clip or at a knot."""
        implication = self.logic.implication
        return self.logic.aggregation.flattens or (implication.flattens and not implication.selects)

    def _values(self, joined: JoinedSets, segments: Panels, along: Floats) -> Floats:
        """The joined set at some fractions of the way along each segment."""
        rows, cells, start, stop = segments
        return joined.at(self.sets, rows, cells, np.minimum(start + along * (stop - start), stop))

    def _highest_points(
        self, joined: JoinedSets, segments: Panels, values: Floats
    ) -> tuple[Floats, Floats]:
        """Each segment's greatest value, and its place. An end wins a tie."""
        highest = np.maximum(values[0], values[-1])
        places = np.where(values[0] >= values[-1], segments.start, segments.stop)
        fractions = np.linspace(0, 1, 17)[:, None]
        near = segments
        for _ in range(_ZOOMS):
            finer = self._values(joined, near, fractions)
            step = (near.stop - near.start) / (len(fractions) - 1)
            best = near.start + step * finer.argmax(axis=0)
            start = np.maximum(best - step, near.start)
            near = near._replace(start=start, stop=np.minimum(best + step, near.stop))
        inner = finer.max(axis=0)
        is_inner = inner > highest * (1 + TIE)
        highest = np.where(is_inner, inner, highest)
        return np.maximum(highest, values.max(axis=0)), np.where(is_inner, best, places)

    def _widened(self, joined: JoinedSets, tops: Panels, segments: Panels, top: Floats) -> Panels:
        """Find every plateau in the segments that reach the top, as one may hold several.

        Each point that is level with the top is extended both ways, up to its neighbours.
        """
        level = top * (1 - _SUM_ROUNDING)
        step = (segments.stop - segments.start) / _SAMPLES
        points = np.vstack([np.linspace(segments.start, segments.stop, _SAMPLES + 1), tops.start])
        is_top = joined.at(self.sets, tops.rows, tops.cells, points) >= level[tops.rows]
        is_top[-1] = True
        _, owners = np.nonzero(is_top)
        rows, cells, first, last = segments.take(owners)
        points = points[is_top]

        def is_level(shares: Floats) -> Array:
            return joined.at(self.sets, rows, cells, shares) >= level[rows]

        start = bisected(is_level, points, np.maximum(points - step[owners], first))
        stop = bisected(is_level, points, np.minimum(points + step[owners], last))
        return Panels(rows, cells, start, stop)

    def _on_summits(self, joined: JoinedSets, tops: Panels, level: Floats) -> Panels:
        """Rounding makes a smooth peak flat. If only such peaks reach the top, it is one point."""
        is_one = np.abs(level - (1 - TIE)) < 1e-15
        level = np.where(is_one, NEARLY_ONE, level)
        middle = (tops.start + tops.stop) / 2
        summit = np.full(len(middle), np.nan)
        has_plateau = np.zeros(len(middle), bool)
        for index, heights in joined.heights.items():
            height = heights[0, tops.rows]
            membership = self.sets.membership(index, tops.cells, middle)
            implied = self.logic.implication.function(heights[:, tops.rows], membership)
            reaches = functools.reduce(self.logic.aggregation.function, implied) >= level[tops.rows]
            is_flattened = self.logic.implication.flattens & (height < 1)
            has_plateau |= reaches & (is_flattened | np.isnan(self.sets.summits[index]))
            summit[reaches] = self.sets.summits[index]
        if self.logic.aggregation.flattens:
            has_plateau |= is_one[tops.rows]
        stays = has_plateau | np.isnan(summit)
        start = np.where(stays, tops.start, summit)
        return tops._replace(start=start, stop=np.where(stays, tops.stop, summit))


def _on_edges(sets: OutputSets, chosen: Array) -> Panels:
    """A stretch of no length on each edge that is `chosen`, of shape (rows, edges)."""
    rows, edges = np.nonzero(chosen)
    cells = np.minimum(edges, len(sets.edges) - 2)
    return Panels(rows, cells, sets.edges[edges], sets.edges[edges])


def _tops_of_set(sets: OutputSets, index: int, clips: Floats, is_tied: Array) -> Panels:
    """Where a set reaches its clip or its crest, in the cells from which it ties for the top."""
    needed = np.minimum(clips[:, None], sets.crests[index]) * (1 - sets.slacks[index])
    rows, cells = np.nonzero(is_tied & (sets.most[index] >= needed))
    rises = sets.left[index, cells] < sets.right[index, cells]
    high_end = sets.edges[cells + rises]
    is_whole = sets.least[index, cells] >= needed[rows, cells]
    other_end = np.where(is_whole, sets.edges[cells + ~rises], high_end)
    crosses = ~is_whole & (clips[rows] < sets.most[index, cells])
    own_set = np.full(crosses.sum(), index)
    other_end[crosses] = sets.crossings(own_set, cells[crosses], clips[rows[crosses]])
    ends = np.sort([high_end, other_end], axis=0)
    if not np.isnan(sets.summits[index]):  # rounding makes a smooth peak flat, but it is one point
        ends[:, clips[rows] >= 1] = sets.summits[index]
    return Panels(rows, cells, *ends)


def _measured(tops: Panels, count: int) -> Floats:
    """The smallest, the mean and the largest place of each row's tops, with shape (3, rows)."""
    rows, _, start, stop = tops.take(np.lexsort((tops.stop, tops.start, tops.rows)))
    first = np.full(count, np.nan)
    last = np.full(count, np.nan)
    np.fmin.at(first, rows, start)
    np.fmax.at(last, rows, stop)
    # Twice the row's number keeps the rows apart in one running maximum.
    furthest = np.maximum.accumulate(stop + 2 * rows) == stop + 2 * rows
    leaders = np.maximum.accumulate(np.arange(len(rows)) * furthest)
    before = np.roll(leaders, 1)
    follows = (rows[before] == rows) & (np.arange(len(rows)) > 0)
    reached = np.where(follows, stop[before], -1.0)
    is_new = start > reached + SAME_POINT
    further = np.clip(reached, start, stop)  # the part before this is counted already
    length = np.bincount(rows, stop - further, count)
    moment = np.bincount(rows, (stop - further) * (further + stop) / 2, count)
    of_peaks = np.bincount(rows, is_new * start, count) / np.bincount(rows, is_new, count)
    return np.array([first, np.where(length > SAME_POINT, moment / length, of_peaks), last])
