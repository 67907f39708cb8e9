"""Methods that scale each step by a product of weights."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.cream.cognition import FUNCTIONS
from fuzzycream.cream.conditions import Context
from fuzzycream.cream.methods.levels import CrispModel
from fuzzycream.cream.model import Rating


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WeightModel(CrispModel):
    """Hollnagel's extended method: step HEP = nominal × Π weight, by cognitive function."""

    kind = "weights"

    _weights: tuple[tuple[tuple[float, ...], ...], ...]  # by condition, level and function

    def weights(self, levels: Any) -> Mapping[str, Floats]:
        """For each cognitive function, the product of the levels' weights."""
        products = self._looked_up(self._weights, levels).prod(axis=0)
        return dict(zip(FUNCTIONS, np.moveaxis(products, -1, 0), strict=True))

    def _rate(self, context: Context) -> Rating:
        return Rating(weights={name: float(value) for name, value in self.weights(context).items()})
