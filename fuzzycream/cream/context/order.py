"""The order of levels, effects, sets and modes: finding it, and refusing one that is at odds.

Scores run from 0 (worst) to 100 (best), whichever way a file lists its levels. A file that pairs
a good level with a low set would give the best HEP for the worst context, so it is refused.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.cream.context.conditions import (
    IMPROVES,
    NOT_SIGNIFICANT,
    REDUCES,
    SCORE_RANGE,
    Condition,
)
from fuzzycream.cream.context.modes import LOG10_RANGE, ControlMode
from fuzzycream.errors import FuzzyCreamError, Place, warn
from fuzzycream.fuzzy.shapes.shape import Shape

MERIT = {REDUCES: -1, NOT_SIGNIFICANT: 0, IMPROVES: 1}
_USUAL_MODES = ("strategic", "tactical", "opportunistic", "scrambled")
_SAMPLES = 4001


class Extent(NamedTuple):
    """Where a set lies within a range."""

    left: float  # the first and the last place at which it has 1% of its height
    rise: float  # the ends of its top, which are equal for a single peak
    fall: float
    right: float
    centroid: float

    @property
    def peak(self) -> float:
        return (self.rise + self.fall) / 2

    def is_below(self, other: "Extent") -> bool:
        """True only if the peaks and the centroids agree, so that nested sets are not judged."""
        return self.peak < other.peak and self.centroid < other.centroid


@functools.lru_cache(maxsize=1024)
def extent_of(shape: Shape, span: tuple[float, float]) -> Extent:
    knots = np.clip(shape.knots(), *span)
    points = np.unique(np.concatenate([np.linspace(*span, _SAMPLES), knots]))
    heights = shape(points)
    if not np.isnan(shape.summit) and span[0] <= shape.summit <= span[1]:
        top = np.array([shape.summit])
    else:
        top = points[heights == heights.max()]
    body = points[heights >= heights.max() / 100]
    masses = np.diff(points) * (heights[1:] + heights[:-1])
    middles = (points[1:] + points[:-1]) / 2
    centroid = masses @ middles / masses.sum() if masses.any() else top.mean()
    return Extent(*map(float, (body[0], top[0], top[-1], body[-1], centroid)))


def worst_first(condition: Condition) -> list[int]:
    """The positions of a condition's levels, from worst to best, however they are listed."""
    positions = list(range(len(condition.levels)))
    merits = [MERIT[level.effect] for level in condition.levels]
    if merits[0] > merits[-1]:
        positions.reverse()
    if not condition.sets:
        return sorted(positions, key=merits.__getitem__)
    extents = [extent_of(shape, SCORE_RANGE) for shape in condition.sets]
    return sorted(positions, key=lambda at: (extents[at].peak, extents[at].centroid))


def strongest_levels(condition: Condition, scores: Floats) -> Integers:
    """The level in which each score has the greatest membership. A tie goes to the worse level."""
    order = np.array(worst_first(condition))
    grades = condition.variable.memberships(scores)
    return np.asarray(order[grades[order].argmax(axis=0)])


def level_of(condition: Condition, score: float) -> str:
    """The name of one score's strongest level."""
    [position] = strongest_levels(condition, np.array([score]))
    return condition.levels[int(position)].name


def check_effects(condition: Condition) -> None:
    """A level with a higher set must not have a worse effect."""
    if not condition.sets:
        return
    extents = [extent_of(shape, SCORE_RANGE) for shape in condition.sets]
    order = worst_first(condition)
    merits = [MERIT[condition.levels[at].effect] for at in order]
    for low, high in itertools.combinations(order, 2):
        below = condition.levels[low]
        above = condition.levels[high]
        if MERIT[below.effect] <= MERIT[above.effect] or not extents[low].is_below(extents[high]):
            continue
        if merits[0] == merits[-1] == min(merits):  # too little and too much are both bad
            warn(
                f"{condition.label} is at its best in the middle of its scale, so a higher score "
                "is not always better."
            )
            return
        raise FuzzyCreamError(
            f"its levels and its sets are in different orders: {below.name!r} ({below.effect}) has "
            f"its set at {extents[low].peak:.3g}, and {above.name!r} ({above.effect}) at "
            f"{extents[high].peak:.3g}, but a higher score must be better. List the levels and the "
            "sets in the same order, such as worst first.",
            Place(key="levels"),
        )


def check_values(condition: Condition, values: Sequence[Any]) -> None:
    """Indices and weights, which raise the HEP, must not run against the effects or the sets."""
    levels = condition.levels
    order = worst_first(condition)
    pairs = [
        (worse, better, "their effects")
        for worse, better in itertools.permutations(order, 2)
        if (levels[worse].effect, levels[better].effect) == (REDUCES, IMPROVES)
    ]
    if condition.sets:
        pairs.append((order[0], order[-1], "their sets"))
    for worse, better, judge in pairs:
        excess = np.subtract(values[better], values[worse])
        if (excess >= 0).all() and (excess > 0).any():
            raise FuzzyCreamError(
                f"its values are in another order than its levels: by {judge}, "
                f"{levels[better].name!r} is better than {levels[worse].name!r}, yet it would "
                "give the higher HEP. A higher value means a higher HEP. Correct one or the other."
            )


def best_first(modes: Sequence[ControlMode]) -> tuple[ControlMode, ...]:
    """The modes from best to worst, as their beta bands say. All else about them must agree."""
    if all(first.beta[0] > second.beta[1] for first, second in itertools.pairwise(modes)):
        modes = modes[::-1]
    for better, worse in itertools.combinations(modes, 2):
        what = _against_bands(better, worse) if better.beta[1] < worse.beta[0] else None
        if what:
            raise FuzzyCreamError(
                f"the modes' beta bands and their {what} are in different orders: by its band "
                f"{worse.name} is worse than {better.name}, as a higher beta means that more "
                f"conditions reduce reliability, but their {what} say the opposite. Correct the "
                "order of one or the other.",
                Place(key="modes"),
            )
    return tuple(modes)


def _against_bands(better: ControlMode, worse: ControlMode) -> str | None:
    """What, if anything, says that the better of two modes is the worse."""
    if better.set and worse.set:
        first = extent_of(better.set, LOG10_RANGE)
        second = extent_of(worse.set, LOG10_RANGE)
        # A set that lies off the scale has a fault of its own, which is named later.
        if second.is_below(first) and better.set(first.peak) and worse.set(second.peak):
            return "sets"
    if better.interval and worse.interval:
        rises = np.subtract(worse.interval, better.interval)
        if (rises <= 0).all() and (rises < 0).any():
            return "intervals"
    names = [mode.name.casefold() for mode in (better, worse)]
    if set(names) <= set(_USUAL_MODES) and names != sorted(names, key=_USUAL_MODES.index):
        return "names"
    return None
