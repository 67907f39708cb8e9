"""Moving ratings: by whole levels, or several experts' scores together."""

from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.cream.context.beliefs import entry_of
from fuzzycream.cream.context.conditions import SCORE_RANGE, Condition, Entry
from fuzzycream.cream.context.order import worst_first
from fuzzycream.cream.context.scheme import RatingScheme

_TYPED_ROUNDING = 1e-5  # beliefs are shown to six digits, and may be copied from there


def levels_from_worst(condition: Condition) -> list[str]:
    return [condition.levels[at].name for at in worst_first(condition)]


def rises_from(scheme: RatingScheme, condition: Condition, entry: Entry) -> list[Entry]:
    """The entry, then what it becomes one level higher, and so on. Beliefs all move up together."""
    order = worst_first(condition)
    [degrees] = scheme.degrees(condition, [entry])
    ladder = [entry]
    while degrees[order[:-1]].any():
        ranked = degrees[order]
        degrees[order] = [0.0, *ranked[:-2], ranked[-2] + ranked[-1]]
        ladder.append(entry_of(condition, degrees))
    return ladder


def levels_risen(scheme: RatingScheme, condition: Condition, old: Entry, new: Entry) -> int:
    """The number of levels by which all of `old` rises to give `new`, or 0 if none does."""
    ladder = scheme.degrees(condition, rises_from(scheme, condition, old))
    distances = np.abs(ladder - scheme.degrees(condition, [new])).max(axis=1)
    return int((distances < _TYPED_ROUNDING).argmax())


class PooledScore(NamedTuple):
    """Several experts' scores of one condition, which move by equal numbers of points.

    A score stops at the end of the scale, and the others then move further.
    """

    scores: Floats
    shares: Floats

    def after(self, shifts: Floats) -> Floats:
        """The pooled score, after each of some shifts."""
        return np.asarray(np.clip(np.add.outer(shifts, self.scores), *SCORE_RANGE) @ self.shares)

    def own(self, expert: int | Array, pooled: Any) -> Floats:
        """An expert's score where the pooled one has moved. Rounding keeps a score on a cut."""
        corners = np.unique(np.subtract.outer(SCORE_RANGE, self.scores))
        shifts = np.round(np.interp(pooled, self.after(corners), corners), 9)
        moved = np.clip(np.round(self.scores[expert] + shifts, 9), *SCORE_RANGE)
        return np.asarray(np.where(shifts == 0, self.scores[expert], moved))
