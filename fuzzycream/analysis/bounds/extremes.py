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

from fuzzycream._core.basics import Array, Floats
from fuzzycream.analysis.enclosure import Enclosure
from fuzzycream.analysis.progress import Progress
from fuzzycream.analysis.response import Response

_ROUNDING = 5e-13  # relative; what a monotone output may pass its corners by
_STEPS_A_ROUND = 1e6  # the work on boxes in one round, which bounds the wait for a stop
_OVERHEAD = 2e4  # steps for each input in each round, however few the boxes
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
    low: Floats  # (boxes, inputs)
    high: Floats
    limit: Floats

    def take(self, chosen: Array) -> "_Boxes":
        return _Boxes(*(field[chosen] for field in self))


def _joined(*parts: _Boxes) -> _Boxes:
    return _Boxes(*map(np.concatenate, zip(*parts, strict=True)))


def split_points(breaks: Sequence[Floats], low: Floats, high: Floats) -> Floats:
    """For each box and input: the break nearest the middle, or the middle if it holds none."""
    points = np.minimum((low + high) / 2, np.maximum(np.nextafter(high, -np.inf), low))
    for at, places in enumerate(breaks):
        inside = (low[:, at, None] <= places) & (places < high[:, at, None])
        nearest = np.where(inside, np.abs(places - points[:, at, None]), np.inf).argmin(axis=1)
        points[:, at] = np.where(inside.any(axis=1), places[nearest], points[:, at])
    return points


def _telling_values(breaks: Floats, low: float, high: float) -> Floats:
    """Both ends, both sides of each break, and points between."""
    values = np.concatenate([np.linspace(low, high, 17), breaks, np.nextafter(breaks, np.inf)])
    return np.unique(values[(low <= values) & (values <= high)])


class _Climb:
    """One search. With `sign` = −1 it seeks the highest of minus the output."""

    def __init__(
        self, response: Response, enclosure: Enclosure, sign: int, low: Floats, high: Floats
    ) -> None:
        self._response, self._enclosure, self._sign = response, enclosure, sign
        self.best, self.point = -math.inf, low
        self._explore(low, high)
        low, high = np.append(low, [0] * enclosure.hidden), np.append(high, [1] * enclosure.hidden)
        self._free, self._width = np.flatnonzero(low < high), high - low
        self.set_aside = -math.inf  # the highest limit of any part that is no longer searched
        self.open = _Boxes(low[None], high[None], self._limits(low[None], high[None])[0])

    @property
    def bound(self) -> float:
        return max(self.best, self.set_aside, float(self.open.limit.max(initial=-math.inf)))

    def position(self, signed: Floats | float) -> Floats:
        return np.asarray(self._sign * self._response.scale.position(self._sign * signed))

    def _try(self, points: Floats) -> Floats:
        points = points[:, : len(self.point)]
        values = np.asarray(np.fmax(self._sign * self._response.values(points), -np.inf))
        if values.size and values.max() > self.best:
            self.best, self.point = float(values.max()), points[values.argmax()].copy()
        return values

    def _explore(self, low: Floats, high: Floats) -> None:
        """Find a high point at once: sample, then climb from the best, an input at a time."""
        generator = np.random.default_rng(0)
        axes = list(map(_telling_values, self._enclosure.breaks, low, high))
        points = np.column_stack([generator.choice(axis, 500) for axis in axes])
        points = np.vstack([low, high, points])
        points = points[np.argsort(-self._try(points), kind="stable")[:6]]
        for at in np.flatnonzero(low < high).tolist() * 2:
            trials = np.repeat(points[:, None], len(axes[at]), axis=1)
            trials[:, :, at] = axes[at]
            values = self._try(trials.reshape(-1, len(low))).reshape(len(points), -1)
            points[:, at] = axes[at][values.argmax(axis=1)]

    def _limits(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Each box's upper limit, and how loose its limits are on the output's scale."""
        least, most, _, guide = self._enclosure.over(low, high)
        limit = most if self._sign > 0 else -least
        limit = np.where(np.isnan(limit), -np.inf, limit)
        # Where the output is known to be one value, take it from the engine, to the last digit.
        single = (low == high)[:, : len(self.point)].all(axis=1)
        if len(known := np.flatnonzero(single | (least == most))):
            values = self._try(low[known])
            agrees = single[known] | np.isclose(values, limit[known], rtol=1e-13, atol=0)
            limit[known[agrees]] = values[agrees]
        ends = np.array([least, most]) if guide is None else guide
        lower, upper = self.position(self._sign * ends[:: self._sign])
        return limit, np.nan_to_num(upper - _OTHER_SIDE * lower)

    def keep_above(self, boxes: _Boxes, cutoff: float) -> _Boxes:
        """Set aside the boxes whose limits are at or below the position `cutoff`."""
        done = (self.position(boxes.limit) <= cutoff) | (boxes.limit <= self.best)
        self.set_aside = max(self.set_aside, float(boxes.limit[done].max(initial=-math.inf)))
        return boxes.take(~done)

    def refine(self, cutoff: float) -> float:
        """Narrow or split the boxes with the highest limits, and return the steps that it took.

        Both halves of a box are tried along every input, and any half that can be set aside is cut
        off. Unless that made headway, the box is also split along the most promising input.
        """
        free, each = self._free, 2 * len(self._free) * self._enclosure.steps
        order = np.argsort(-self.open.limit, kind="stable")
        count = min(max(int(_STEPS_A_ROUND / each), 1), len(order))
        (low, high, before), rest = self.open.take(order[:count]), self.open.take(order[count:])
        left_end = split_points(self._enclosure.breaks, low, high)
        right_start = np.minimum(np.nextafter(left_end, np.inf), high)
        limits, looseness = self._halves(low, left_end, right_start, high)
        limits = np.minimum(limits, before)

        corners = low.copy()
        corners[:, free] = np.where((limits[1] > limits[0]).T, high[:, free], low[:, free])
        self._try(np.vstack([corners, (corners + left_end) / 2, left_end]))

        spent = (self.position(limits) <= cutoff) | (limits <= self.best)
        limit, lives = limits.max(axis=0).min(axis=0), ~spent.all(axis=0).any(axis=0)
        ended = np.concatenate([limit[~lives], limits[spent & lives]])
        self.set_aside = max(self.set_aside, float(ended.max(initial=-math.inf)))
        size, cut = ((high - low)[:, free] / self._width[free]).T, spent.any(axis=0)
        low[:, free] = np.where(spent[0].T, right_start[:, free], low[:, free])
        high[:, free] = np.where(spent[1].T, left_end[:, free], high[:, free])

        with np.errstate(invalid="ignore"):  # the limits of spent halves may be infinite
            gap = self.position(before) - cutoff
            headway = self.position(before) - self.position(limit) > _HEADWAY * gap
            falls = (self.position(before) - self.position(limits)).mean(axis=0)
            gain = (falls - looseness.mean(axis=0)) / gap + _WORTH_OF_SIZE * size
        gain = np.where(cut | (size == 0), -np.inf, np.nan_to_num(gain))
        narrowed = (cut & (headway | (size > _HEADWAY))).any(axis=0) | np.isinf(gain).all(axis=0)
        boxes, split = _Boxes(low, high, limit), np.flatnonzero(lives & ~narrowed)
        left, right, along = boxes.take(split), boxes.take(split), gain[:, split].argmax(axis=0)
        left.high[range(len(split)), free[along]] = left_end[split, free[along]]
        right.low[range(len(split)), free[along]] = right_start[split, free[along]]
        left.limit[:], right.limit[:] = np.minimum(limits[:, along, split], limit[split])
        self.open = _joined(rest, boxes.take(lives & narrowed), left, right)
        return count * each + _OVERHEAD * len(free)

    def _halves(self, low: Floats, left_end: Floats, right_start: Floats, high: Floats) -> Floats:
        """The `_limits` of each box's halves, each indexed [left or right, free input, box]."""
        free = self._free
        lows, highs = (np.tile(ends, (2, len(free), 1, 1)) for ends in (low, high))
        highs[0, np.arange(len(free)), :, free] = left_end.T[free]
        lows[1, np.arange(len(free)), :, free] = right_start.T[free]
        found = self._limits(lows.reshape(-1, low.shape[1]), highs.reshape(-1, low.shape[1]))
        return np.reshape(found, (2, 2, len(free), len(low)))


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
    climb, close, done = _Climb(response, enclosure, sign, *box), response.scale.close, 0.0
    while True:
        found = float(climb.position(climb.best))
        cutoff = found + _POLISH * close
        if target is not None:
            cutoff = float(climb.position(sign * target)) - 1e-14
        climb.open = climb.keep_above(climb.open, cutoff)
        if target is None:
            polished = done > _MOST_SHARE_TO_POLISH * work
            settled = polished and float(climb.position(climb.bound)) <= found + close
        else:
            settled = climb.best > sign * target
        if settled or not len(climb.open.limit) or done >= work or progress.stopped:
            value = climb.best if math.isfinite(climb.best) else math.nan
            return Extreme(sign * climb.bound, sign * value, climb.point)
        done += (steps := climb.refine(cutoff))
        progress.advance(steps)


def falling_extreme(response: Response, box: tuple[Floats, Floats], sign: int) -> Extreme:
    """The extreme of an output that never rises with any input, which lies at a corner."""
    corner = box[sign < 0]
    value = float(response.values(corner))
    return Extreme(value + sign * abs(value) * _ROUNDING, value, corner)


def find_gap(
    response: Response, enclosure: Enclosure, box: tuple[Floats, Floats], work: float
) -> tuple[Floats | None, bool]:
    """A point of the box where no rule fires, or None; and whether that answer is certain."""
    low, high = box[0][None], box[1][None]
    # Rules start and stop firing only at knots, so split on both sides of each.
    breaks = [np.append(np.nextafter(at, -np.inf), at) for at in enclosure.knots]
    width = np.where(box[1] > box[0], box[1] - box[0], 1.0)
    while len(low) and (work := work - len(low) * enclosure.steps - _OVERHEAD * len(width)) > 0:
        points = np.vstack([(low + high) / 2, low, high])
        if (silent := np.isnan(response.values(points))).any():
            return points[silent.argmax()], True
        doubtful = ~enclosure.over(low, high).covered & (low < high).any(axis=1)
        low, high = low[doubtful], high[doubtful]
        ends = split_points(breaks, low, high)
        at_knot = np.column_stack([np.isin(x, at) for x, at in zip(ends.T, breaks, strict=True)])
        rows = np.arange(len(low))
        along = np.where(low < high, (high - low) / width + at_knot, -1).argmax(axis=1)
        starts, stops = low.copy(), high.copy()
        stops[rows, along] = ends[rows, along]
        starts[rows, along] = np.nextafter(ends[rows, along], np.inf)
        low, high = np.vstack([low, starts]), np.vstack([stops, high])
    return None, not len(low)
