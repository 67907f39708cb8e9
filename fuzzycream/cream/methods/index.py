"""Methods that scale each step by a sum of indices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.sections import Section, as_number
from fuzzycream.cream.conditions import Context
from fuzzycream.cream.methods.levels import LevelModel, read_by_level
from fuzzycream.cream.model import Rating


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IndexModel(LevelModel):
    """An extended method in which a step's HEP is nominal × 10 ^ (slope × Σ index).

    References
    ----------
    Guo, Sun, Yang and Wang (2019), Flight Safety Assessment Based on a Modified Human Reliability
    Quantification Method.

    Examples
    --------
    >>> fc.load_study("guo2019-approach").model
    <index model 'guo2019-extended': 9 conditions>
    """

    kind = "index"
    _keys = ("allow_not_used", "slope", "indices")

    _slope: float
    _indices: tuple[tuple[float, ...], ...]  # for each condition, for each choice of level

    def factor(self, levels: Any) -> Floats:
        """Compute what multiplies each step's nominal value.

        Parameters
        ----------
        levels : array-like, mapping or DataFrame
            Levels of shape (..., conditions), or columns by each condition's id or name.

        Returns
        -------
        ndarray of shape (...)

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, or a level is unknown.

        Examples
        --------
        >>> study = fc.load_study("guo2019-approach")
        >>> print(study.model.factor(study.context).round(5))
        0.31333
        """
        total = self._looked_up(self._indices, levels).sum(axis=0)
        return np.power(10.0, self._slope * total)  # type: ignore[no-any-return]

    def _rate(self, contexts: Sequence[Context]) -> list[Rating]:
        return [Rating(factor=factor) for factor in self.factor(contexts).tolist()]

    @classmethod
    def _read(cls, file: Section, shared: dict[str, Any]) -> Self:
        slope = file.number("slope", 0, 10)
        with file.at("indices") as table:
            found = read_by_level(
                table, shared["conditions"], lambda v: as_number(v, -100, 100), 0.0
            )
        return cls(**shared, _slope=slope, _indices=found)
