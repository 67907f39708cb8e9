"""Methods that scale each step by a product of weights."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import listed
from fuzzycream._core.sections import Section, as_list, as_number
from fuzzycream.cream.assessment.figures import Figures, Gives
from fuzzycream.cream.cognition import FUNCTIONS
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.methods.levels import LevelModel, read_by_level, shaped_figure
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
    file_keys = ("allow_not_used", "weights")
    always_gives = frozenset({Gives.WEIGHTS})

    _weights: Floats  # by condition, choice of level and cognitive function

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
        weights = shaped_figure(self, "weights", levels, missing, nodata)
        return dict(zip(FUNCTIONS, weights, strict=True))

    def compute(self, contexts: Contexts) -> Figures:
        return Figures(weights=contexts.means(self._weights).prod(axis=0).T)

    @classmethod
    def from_file(cls, file: Section, shared: dict[str, Any]) -> Self:
        neutral = np.ones(len(FUNCTIONS))
        with file.at("weights") as table:
            weights = read_by_level(table, shared["conditions"], _weights, neutral)
        return cls(**shared, _weights=weights)


def _weights(value: object) -> tuple[float, ...]:
    weights = tuple(as_number(weight, 1e-6, 1e6) for weight in as_list(value))
    if len(weights) != len(FUNCTIONS):
        raise FuzzyCreamError(f"give {len(FUNCTIONS)} weights, for {listed(FUNCTIONS)}.")
    return weights
