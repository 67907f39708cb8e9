"""Methods that scale each step by a sum of indices."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.cream.conditions import Context
from fuzzycream.cream.methods.levels import CrispModel
from fuzzycream.cream.model import Rating


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IndexModel(CrispModel):
    """Guo et al.'s extended method: step HEP = nominal × 10 ^ (slope × Σ index)."""

    kind = "index"

    _slope: float
    _indices: tuple[tuple[float, ...], ...]  # for each condition, for each choice of level

    def factor(self, levels: Any) -> Floats:
        """What multiplies each nominal value, for an array of levels, mapping or DataFrame."""
        total = self._looked_up(self._indices, levels).sum(axis=0)
        return np.power(10.0, self._slope * total)  # type: ignore[no-any-return]

    def _rate(self, context: Context) -> Rating:
        return Rating(factor=float(self.factor(context)))
