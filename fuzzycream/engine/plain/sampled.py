"""The defuzzifiers as MATLAB computes them, from evenly spaced samples of the joined set."""

from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream.engine.plain.joined import JoinedSets, JoinedSetStage
from fuzzycream.fuzzy.rules import with_complements

_VALUES_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class BySamples(JoinedSetStage):
    """It samples the range at `resolution` points, ends included."""

    resolution: int

    @property
    def description(self) -> str:
        return f"{self.operators.defuzzifier} of {self.resolution:,} samples"

    def nanoseconds(self, fired: float) -> float:
        return 3.0 * self.resolution * (3 + (fired if self.need == "each" else len(self.samples)))

    @lazy
    def places(self) -> Floats:
        return np.linspace(*self.variable.range, self.resolution)

    @lazy
    def samples(self) -> Floats:
        """The sets' memberships, with shape (sets, points)."""
        memberships = self.variable.memberships(self.places)
        return with_complements(memberships) if self.negates else memberships

    @property
    def tie(self) -> float:
        """How far below the top a sample still counts. Rounding must not break a sum's plateau."""
        return 0.0 if self.logic.aggregation.selects else 1e-15

    def from_strengths(
        self, strengths: Floats, sets: Integers, count: int, results: Floats
    ) -> bool:
        size = max(_VALUES_AT_ONCE // self.resolution, 1)
        for first in range(0, count, size):
            rows = slice(first, min(first + size, count))
            super().from_strengths(strengths[:, rows], sets, rows.stop - first, results[rows])
        return not np.isnan(results[:count]).any()

    def measure(self, joined: JoinedSets) -> Floats:
        values = joined.over(self.samples)
        points = np.arange(self.resolution)
        so_far = np.cumsum(values, axis=1)
        total = so_far[:, -1]
        is_top = values >= values.max(axis=1, keepdims=True) * (1 - self.tie)
        match self.operators.defuzzifier:
            case "centroid":
                found = np.cumsum(values * points, axis=1)[:, -1] / total
            case "bisector":
                found = (so_far < total[:, None] / 2).sum(axis=1)
            case "som":
                found = is_top.argmax(axis=1)
            case "lom":
                found = points[-1] - is_top[:, ::-1].argmax(axis=1)
            case _:
                found = (is_top * points).sum(axis=1) / is_top.sum(axis=1)
        low, high = self.variable.range
        places = np.clip(found * ((high - low) / points[-1]) + low, low, high)
        return np.where(total > 0, np.where(found >= points[-1], high, places), np.nan)
