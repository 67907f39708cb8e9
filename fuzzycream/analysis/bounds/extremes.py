"""The highest output in a box of inputs, with a guarantee, by branch and bound.

Two numbers close in on it. The highest value found at any point is a limit from below. The box is
covered by smaller boxes, and the highest limit that the response's enclosure gives any of them is a
limit from above. A box whose limit is barely above the value found is set aside; any other is
narrowed or split. The upper limit is sound at every moment, so stopping early only leaves it wider.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.analysis.enclosure import Enclosure
from fuzzycream.analysis.progress import Progress
from fuzzycream.analysis.response import Response

_ROUNDING = 5e-13  # relative; what a monotone output may pass its corners by
_STEPS_A_ROUND = 1e6  # the work on boxes in one round, which bounds the wait for a stop
_OVERHEAD = 2e4  # steps for each input in each round, however few the boxes
_FIRST_SAMPLES = 500  # random points that are tried before any box
_FIRST_CLIMBS = 6  # the best of those, from which to climb
# Which split to make affects only the speed. These weights were tuned on ma2016.
_OTHER_SIDE = 0.1  # the worth of a rise in the lower limit, against a fall in the upper
_WORTH_OF_SIZE = 0.2  # that of halving a whole side, against closing the whole gap
_HEADWAY = 0.3  # the share of the gap, or of a side, that is enough for one round
_POLISH = 0.02  # once good enough, go on briefly towards this share of the gap allowed
_MOST_SHARE_TO_POLISH = 0.1  # of the work


class Extreme(NamedTuple):
    """No point passes `bound`, and `point` gives `value`, which is NaN if none gave any."""

    bound: float
    value: float
    point: Floats


class _Boxes(NamedTuple):
    """Some boxes, each with an upper limit on the output inside it."""

    low: Floats  # (boxes, sides)
    high: Floats
    limit: Floats  # (boxes,)

    def take(self, chosen: Array) -> "_Boxes":
        """Return a copy of the chosen boxes."""
        return _Boxes(self.low[chosen], self.high[chosen], self.limit[chosen])


def _joined(*parts: _Boxes) -> _Boxes:
    return _Boxes(
        np.concatenate([part.low for part in parts]),
        np.concatenate([part.high for part in parts]),
        np.concatenate([part.limit for part in parts]),
    )


class _Halves(NamedTuple):
    """The two halves of some boxes, along each side in turn."""

    left_end: Floats  # (boxes, sides)
    right_start: Floats
    limits: Floats  # [left or right, free side, box]
    looseness: Floats  # likewise


def split_points(breaks: Sequence[Floats], low: Floats, high: Floats) -> Floats:
    """For each box and input, return the break nearest the middle, or the middle if it has none."""
    # The point stays below the top, so that the right half is never empty.
    below_top = np.maximum(np.nextafter(high, -np.inf), low)
    points = np.minimum((low + high) / 2, below_top)
    for at, places in enumerate(breaks):
        is_inside = (low[:, at, None] <= places) & (places < high[:, at, None])
        distances = np.where(is_inside, np.abs(places - points[:, at, None]), np.inf)
        nearest = places[distances.argmin(axis=1)]
        points[:, at] = np.where(is_inside.any(axis=1), nearest, points[:, at])
    return points


def _telling_values(breaks: Floats, low: float, high: float) -> Floats:
    """Return the values of an input to try: its ends, both sides of each break, and others."""
    values = np.concatenate([np.linspace(low, high, 17), breaks, np.nextafter(breaks, np.inf)])
    return np.unique(values[(low <= values) & (values <= high)])


class _BranchAndBound:
    """One search for the highest value of `sign` × the output.

    All its values and limits are so signed. A box's *sides* are the inputs and then the enclosure's
    hidden sides. A side is *free* if the first box has some width along it.

    Attributes
    ----------
    best, point
        The highest value found so far, and where.
    open
        The boxes that are still to be searched.
    """

    def __init__(
        self, response: Response, enclosure: Enclosure, sign: int, low: Floats, high: Floats
    ) -> None:
        self._response = response
        self._enclosure = enclosure
        self._sign = sign
        self._input_count = len(low)
        self._set_aside = -math.inf  # the highest limit of any part that is no longer searched
        self.best = -math.inf
        self.point = low
        self._explore(low, high)

        low = np.append(low, [0] * enclosure.hidden)
        high = np.append(high, [1] * enclosure.hidden)
        self._free = np.flatnonzero(low < high)
        self._width = high - low
        limit, _ = self._limits(low[None], high[None])
        self.open = _Boxes(low[None], high[None], limit)

    @property
    def bound(self) -> float:
        """A value that no point of the first box passes."""
        return max(self.best, self._set_aside, float(self.open.limit.max(initial=-math.inf)))

    def position(self, signed: Floats | float) -> Floats:
        """Return the place of signed values on the output's scale, which may be logarithmic."""
        return np.asarray(self._sign * self._response.scale.position(self._sign * signed))

    def prune(self, cutoff: float) -> None:
        """Set aside the open boxes whose limits are at or below the position `cutoff`."""
        is_settled = self._is_settled(self.open.limit, cutoff)
        self._put_aside(self.open.limit[is_settled])
        self.open = self.open.take(~is_settled)

    def refine(self, cutoff: float) -> float:
        """Narrow or split the boxes with the highest limits, and return the steps that it took.

        Both halves of a box are tried along every side, and any half that can be set aside is cut
        off. Unless that made headway, the box is also split along the most promising side.
        """
        steps_a_box = 2 * len(self._free) * self._enclosure.steps
        highest_first = np.argsort(-self.open.limit, kind="stable")
        count = min(max(int(_STEPS_A_ROUND / steps_a_box), 1), len(highest_first))
        boxes = self.open.take(highest_first[:count])
        waiting = self.open.take(highest_first[count:])

        halves = self._halves(boxes)
        self._try_likely_points(boxes, halves)
        is_settled = self._is_settled(halves.limits, cutoff)
        narrowed = self._without_settled_halves(boxes, halves, is_settled)
        # A box is finished if both its halves along some side are settled.
        stays_open = ~is_settled.all(axis=0).any(axis=0)
        self._put_aside(narrowed.limit[~stays_open])
        self._put_aside(halves.limits[is_settled & stays_open])

        was_cut = is_settled[0] | is_settled[1]
        needs_split, best_side = self._choose_splits(boxes, narrowed, halves, was_cut, cutoff)
        to_split = np.flatnonzero(stays_open & needs_split)
        left, right = self._split(narrowed, halves, to_split, best_side[to_split])
        self.open = _joined(waiting, narrowed.take(stays_open & ~needs_split), left, right)
        return count * steps_a_box + _OVERHEAD * len(self._free)

    def _is_settled(self, limits: Floats, cutoff: float) -> Array:
        """Say which limits are low enough for their boxes to need no more search."""
        return (self.position(limits) <= cutoff) | (limits <= self.best)

    def _put_aside(self, limits: Floats) -> None:
        """Keep the limits of parts that are no longer searched, so that `bound` covers them."""
        self._set_aside = max(self._set_aside, float(limits.max(initial=-math.inf)))

    def _try(self, points: Floats) -> Floats:
        """Evaluate points, and keep the best. Where no rule fires, the value is minus infinity."""
        points = points[:, : self._input_count]
        values = np.asarray(np.fmax(self._sign * self._response.values(points), -np.inf))
        if values.size and values.max() > self.best:
            self.best = float(values.max())
            self.point = points[values.argmax()].copy()
        return values

    def _explore(self, low: Floats, high: Floats) -> None:
        """Find a high point at once: sample, then climb from the best, an input at a time."""
        generator = np.random.default_rng(0)
        axes = list(map(_telling_values, self._enclosure.breaks, low, high))
        samples = np.column_stack([generator.choice(axis, _FIRST_SAMPLES) for axis in axes])
        samples = np.vstack([low, high, samples])
        highest_first = np.argsort(-self._try(samples), kind="stable")
        points = samples[highest_first[:_FIRST_CLIMBS]]
        for _ in range(2):
            for at in np.flatnonzero(low < high):
                trials = np.repeat(points[:, None], len(axes[at]), axis=1)
                trials[:, :, at] = axes[at]
                values = self._try(trials.reshape(-1, len(low))).reshape(len(points), -1)
                points[:, at] = axes[at][values.argmax(axis=1)]

    def _limits(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Return each box's upper limit, and how loose its limits are on the output's scale."""
        least, most, _, guide = self._enclosure.over(low, high)
        limit = most if self._sign > 0 else -least
        limit = np.where(np.isnan(limit), -np.inf, limit)

        # Where the output is known to be one value, take it from the engine, to the last digit.
        is_point = (low == high)[:, : self._input_count].all(axis=1)
        known = np.flatnonzero(is_point | (least == most))
        if len(known):
            values = self._try(low[known])
            agrees = is_point[known] | np.isclose(values, limit[known], rtol=1e-13, atol=0)
            limit[known[agrees]] = values[agrees]

        if guide is None:
            guide = np.array([least, most])
        signed_guide = guide if self._sign > 0 else -guide[::-1]
        lower, upper = self.position(signed_guide)
        return limit, np.nan_to_num(upper - _OTHER_SIDE * lower)

    def _halves(self, boxes: _Boxes) -> _Halves:
        """Halve each box along each free side, and find the limits of all the halves at once."""
        left_end = split_points(self._enclosure.breaks, boxes.low, boxes.high)
        right_start = np.minimum(np.nextafter(left_end, np.inf), boxes.high)
        free = self._free
        box_count, side_count = boxes.low.shape
        # These are indexed [left or right, free side, box, side].
        lows = np.tile(boxes.low, (2, len(free), 1, 1))
        highs = np.tile(boxes.high, (2, len(free), 1, 1))
        highs[0, np.arange(len(free)), :, free] = left_end.T[free]
        lows[1, np.arange(len(free)), :, free] = right_start.T[free]
        found = self._limits(lows.reshape(-1, side_count), highs.reshape(-1, side_count))
        limits, looseness = np.reshape(found, (2, 2, len(free), box_count))
        # The limit of the whole box holds for each half too.
        return _Halves(left_end, right_start, np.minimum(limits, boxes.limit), looseness)

    def _try_likely_points(self, boxes: _Boxes, halves: _Halves) -> None:
        """Try each box's most promising corner, its split point, and the point between them."""
        free = self._free
        right_is_higher = (halves.limits[1] > halves.limits[0]).T
        corners = boxes.low.copy()
        corners[:, free] = np.where(right_is_higher, boxes.high[:, free], boxes.low[:, free])
        self._try(np.vstack([corners, (corners + halves.left_end) / 2, halves.left_end]))

    def _without_settled_halves(self, boxes: _Boxes, halves: _Halves, is_settled: Array) -> _Boxes:
        """Return the boxes with their settled halves cut off, and with closer limits."""
        free = self._free
        low = boxes.low.copy()
        high = boxes.high.copy()
        low[:, free] = np.where(is_settled[0].T, halves.right_start[:, free], low[:, free])
        high[:, free] = np.where(is_settled[1].T, halves.left_end[:, free], high[:, free])
        # Along any one side, the higher of the two halves' limits holds for the whole box.
        return _Boxes(low, high, halves.limits.max(axis=0).min(axis=0))

    def _choose_splits(
        self, boxes: _Boxes, narrowed: _Boxes, halves: _Halves, was_cut: Array, cutoff: float
    ) -> tuple[Array, Integers]:
        """Say which boxes need a split, and which free side promises each the most.

        `was_cut`, indexed [free side, box], is True where a half has just been cut off.
        """
        size = ((boxes.high - boxes.low)[:, self._free] / self._width[self._free]).T
        with np.errstate(invalid="ignore"):  # the limits of settled halves may be infinite
            before = self.position(boxes.limit)
            gap = before - cutoff
            limit_fell = before - self.position(narrowed.limit) > _HEADWAY * gap
            mean_fall = (before - self.position(halves.limits)).mean(axis=0)
            gain = (mean_fall - halves.looseness.mean(axis=0)) / gap + _WORTH_OF_SIZE * size
        gain = np.where(was_cut | (size == 0), -np.inf, np.nan_to_num(gain))
        made_headway = (was_cut & (limit_fell | (size > _HEADWAY))).any(axis=0)
        has_no_side_left = np.isinf(gain).all(axis=0)
        needs_split = np.asarray(~made_headway & ~has_no_side_left)
        return needs_split, gain.argmax(axis=0)

    def _split(
        self, boxes: _Boxes, halves: _Halves, chosen: Integers, free_sides: Integers
    ) -> tuple[_Boxes, _Boxes]:
        """Return the left and the right halves of the chosen boxes, each along its own side."""
        rows = np.arange(len(chosen))
        sides = self._free[free_sides]
        limits = np.minimum(halves.limits[:, free_sides, chosen], boxes.limit[chosen])
        left = boxes.take(chosen)
        left.high[rows, sides] = halves.left_end[chosen, sides]
        left.limit[:] = limits[0]
        right = boxes.take(chosen)
        right.low[rows, sides] = halves.right_start[chosen, sides]
        right.limit[:] = limits[1]
        return left, right


def extreme(
    response: Response,
    enclosure: Enclosure,
    box: tuple[Floats, Floats],
    sign: int,
    work: float,
    progress: Progress,
    target: float | None = None,
) -> Extreme:
    """Bound the highest output in the box, or with `sign` = −1 the lowest, in about `work` steps.

    With a `target`, go only as far as shows whether some point passes it.
    """
    search = _BranchAndBound(response, enclosure, sign, *box)
    allowed_gap = response.scale.close
    work_done = 0.0
    while True:
        if target is None:
            found = float(search.position(search.best))
            cutoff = found + _POLISH * allowed_gap
            search.prune(cutoff)
            polished = work_done > _MOST_SHARE_TO_POLISH * work
            answered = polished and float(search.position(search.bound)) <= found + allowed_gap
        else:
            cutoff = float(search.position(sign * target)) - 1e-14
            search.prune(cutoff)
            answered = search.best > sign * target
        if answered or not len(search.open.limit) or work_done >= work or progress.stopped:
            break
        steps = search.refine(cutoff)
        work_done += steps
        progress.advance(steps)
    value = search.best if math.isfinite(search.best) else math.nan
    return Extreme(sign * search.bound, sign * value, search.point)


def falling_extreme(response: Response, box: tuple[Floats, Floats], sign: int) -> Extreme:
    """Return the extreme of an output that never rises with any input, which lies at a corner."""
    low, high = box
    corner = low if sign > 0 else high
    value = float(response.values(corner))
    return Extreme(value + sign * abs(value) * _ROUNDING, value, corner)


def find_gap(
    response: Response, enclosure: Enclosure, box: tuple[Floats, Floats], work: float
) -> tuple[Floats | None, bool]:
    """Return a point of the box where no rule fires, or None; and whether that is certain."""
    start, stop = box
    width = np.where(stop > start, stop - start, 1.0)
    # Rules start and stop firing only at knots, so split on both sides of each.
    breaks = [np.append(np.nextafter(knots, -np.inf), knots) for knots in enclosure.knots]
    low = start[None]
    high = stop[None]
    while len(low):
        work = work - len(low) * enclosure.steps - _OVERHEAD * len(width)
        if work <= 0:
            return None, False
        points = np.vstack([(low + high) / 2, low, high])
        is_silent = np.isnan(response.values(points))
        if is_silent.any():
            return points[is_silent.argmax()], True
        is_doubtful = ~enclosure.over(low, high).covered & (low < high).any(axis=1)
        low, high = _split_at_knots(low[is_doubtful], high[is_doubtful], breaks, width)
    return None, True


def _split_at_knots(
    low: Floats, high: Floats, breaks: Sequence[Floats], width: Floats
) -> tuple[Floats, Floats]:
    """Split each box in two along its widest side, giving first choice to those with a break."""
    points = split_points(breaks, low, high)
    is_break = np.column_stack([np.isin(points[:, at], own) for at, own in enumerate(breaks)])
    sides = np.where(low < high, (high - low) / width + is_break, -1).argmax(axis=1)
    rows = np.arange(len(low))
    left_high = high.copy()
    left_high[rows, sides] = points[rows, sides]
    right_low = low.copy()
    right_low[rows, sides] = np.nextafter(points[rows, sides], np.inf)
    return np.vstack([low, right_low]), np.vstack([left_high, high])
