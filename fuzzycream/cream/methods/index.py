"""Methods that scale each step by a sum of indices."""

from dataclasses import dataclass
from typing import Any, Self

from fuzzycream._core.basics import Floats
from fuzzycream._core.sections import Section, as_number
from fuzzycream.cream.assessment.figures import Figures, Gives
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.methods.levels import LevelModel, read_by_level, shaped_figure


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
    file_keys = ("allow_not_used", "slope", "indices")
    always_gives = frozenset({Gives.FACTOR})

    _logs: Floats  # slope × index, for each condition and each choice of level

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
        return shaped_figure(self, "factor", levels, missing, nodata)

    def compute(self, contexts: Contexts) -> Figures:
        return Figures(factor=10 ** contexts.log10_means(self._logs).sum(axis=0))

    @classmethod
    def from_file(cls, file: Section, shared: dict[str, Any]) -> Self:
        slope = file.number("slope", 0, 10)
        with file.at("indices") as table:
            indices = read_by_level(table, shared["conditions"], _index, neutral=0.0)
        return cls(**shared, _logs=slope * indices)


def _index(value: object) -> float:
    return as_number(value, -100, 100)
