"""Methods that scale each step by a product of weights."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import listed
from fuzzycream._core.sections import Section, as_list, as_number
from fuzzycream.cream.cognition import FUNCTIONS
from fuzzycream.cream.contexts import Contexts
from fuzzycream.cream.methods.levels import LevelModel, read_by_level
from fuzzycream.errors import FuzzyCreamError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WeightModel(LevelModel):
    """CREAM's extended method: a step's HEP is nominal × Π weight, by its cognitive function.

    References
    ----------
    Hollnagel (1998), Cognitive Reliability and Error Analysis Method.
    Calhoun, Savoie, Randolph-Gips and Bozkurt (2012), Human Reliability Analysis in Spaceflight
    Applications.

    Examples
    --------
    >>> fc.load_model("hollnagel-extended")
    <weights model 'hollnagel-extended': 9 conditions>
    """

    kind = "weights"
    _keys = ("allow_not_used", "weights")

    _weights: tuple[tuple[tuple[float, ...], ...], ...]  # by condition, level and function

    def weights(
        self, levels: Any, *, missing: str = "error", nodata: float | None = None
    ) -> Mapping[str, Floats]:
        """Compute the product of the levels' weights, for each cognitive function.

        Parameters
        ----------
        levels : array-like, mapping or DataFrame
            Levels or beliefs of shape (..., conditions), or columns by each condition's id or name.
        missing, nodata
            As for `assess_all`.

        Returns
        -------
        mapping
            From each cognitive function to an array of shape (...).

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, a level is unknown, or beliefs do not sum to 1.

        Examples
        --------
        >>> study = fc.load_study("calhoun2012-htv")
        >>> print(study.model.weights(study.context)["execution"])
        0.1
        """
        return self._field("weights", levels, missing, nodata)  # type: ignore[no-any-return]

    def _compute(self, contexts: Contexts) -> dict[str, Any]:
        products = math.prod(contexts.means(self._weights), start=np.ones(len(FUNCTIONS)))
        return {"weights": dict(zip(FUNCTIONS, products.T, strict=True))}

    @classmethod
    def _read(cls, file: Section, shared: dict[str, Any]) -> Self:
        with file.at("weights") as table:
            found = read_by_level(table, shared["conditions"], _weights, (1.0,) * len(FUNCTIONS))
        return cls(**shared, _weights=found)


def _weights(value: object) -> tuple[float, ...]:
    weights = tuple(as_number(weight, 1e-6, 1e6) for weight in as_list(value))
    if len(weights) != len(FUNCTIONS):
        raise FuzzyCreamError(f"give {len(FUNCTIONS)} weights, for {listed(FUNCTIONS)}.")
    return weights
