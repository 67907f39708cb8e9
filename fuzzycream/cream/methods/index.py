"""Methods that scale each step by a sum of indices."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.sections import Section, as_number
from fuzzycream.cream.contexts import Contexts
from fuzzycream.cream.methods.levels import LevelModel, read_by_level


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

    def factor(self, levels: Any, *, missing: str = "error", nodata: float | None = None) -> Floats:
        """Compute what multiplies each step's nominal value.

        Parameters
        ----------
        levels : array-like, mapping or DataFrame
            Levels or beliefs of shape (..., conditions), or columns by each condition's id or name.
        missing, nodata
            As for `assess_all`.

        Returns
        -------
        ndarray of shape (...)

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, a level is unknown, or beliefs do not sum to 1.

        Examples
        --------
        >>> study = fc.load_study("guo2019-approach")
        >>> print(study.model.factor(study.context).round(5))
        0.31333
        """
        return self._field("factor", levels, missing, nodata)  # type: ignore[no-any-return]

    def _compute(self, contexts: Contexts) -> dict[str, Any]:
        logs = contexts.log10_means([self._slope * np.array(each) for each in self._indices])
        return {"factor": 10 ** np.sum(logs, axis=0)}

    @classmethod
    def _read(cls, file: Section, shared: dict[str, Any]) -> Self:
        slope = file.number("slope", 0, 10)
        with file.at("indices") as table:
            found = read_by_level(
                table, shared["conditions"], lambda v: as_number(v, -100, 100), 0.0
            )
        return cls(**shared, _slope=slope, _indices=found)
