"""Methods that give an HEP by a formula of the counts of effects."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.inputs.labels import Labels
from fuzzycream._core.names import listed
from fuzzycream._core.sections import Section
from fuzzycream.cream.assessment.figures import Figures, Gives
from fuzzycream.cream.cognition import LEAST_HEP
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.context.modes import UNREACHABLE
from fuzzycream.cream.methods.levels import LevelModel, mode_figures, shaped_figure
from fuzzycream.errors import FuzzyCreamError, Place


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FormulaModel(LevelModel):
    """A basic method that gives a point HEP, by a formula of the counts of effects.

    HEP = neutral × base ^ (slope × (reduced / reduced_scale − improved / improved_scale)).

    References
    ----------
    Sun, Li, Gong and Xie (2012), Estimating Human Error Probability using a modified CREAM.

    Examples
    --------
    >>> fc.load_model("sun2012")
    <formula model 'sun2012': 9 conditions>
    """

    kind = "formula"
    file_keys = ("modes", "exceptions", "allow_not_used", "formula", "reference_hep")
    always_gives = frozenset({Gives.HEP, Gives.MODE, Gives.PROBABILITIES, Gives.FORMULA})

    _neutral_hep: float
    _base: float
    _slope: float
    _improved_scale: float
    _reduced_scale: float

    def hep(self, levels: Any, *, missing: str = "error", nodata: float | None = None) -> Floats:
        """Compute the HEP of each context.

        Parameters
        ----------
        levels : array-like, mapping or DataFrame
            Levels or beliefs of shape (..., conditions), or columns by each condition's id or name.
        missing, nodata
            As for `assess_all`.

        Returns
        -------
        ndarray of shape (...)
            The HEPs, at most 1.

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, a level is unknown, or beliefs do not sum to 1.

        Examples
        --------
        >>> study = fc.load_study("sun2012-submarine")
        >>> print(study.model.hep(study.context).round(5))
        0.00895
        """
        return shaped_figure(self, "hep", levels, missing, nodata)

    def hep_from_counts(self, improved: Any, reduced: Any) -> Floats:
        """Compute the HEP from the counts of effects alone.

        Parameters
        ----------
        improved, reduced : int or array-like
            How many conditions improve reliability, and how many reduce it. The two broadcast.

        Returns
        -------
        ndarray
            The HEPs, at most 1.

        Raises
        ------
        FuzzyCreamError
            If no choice of levels gives a pair of counts.

        Examples
        --------
        >>> fc.load_model("sun2012").hep_from_counts([0, 2], [0, 3]).round(5).tolist()
        [0.00707, 0.00895]
        """
        try:
            pairs = np.stack(np.broadcast_arrays(improved, reduced), axis=-1)
        except ValueError:
            raise FuzzyCreamError("improved and reduced must have shapes that broadcast.") from None
        if pairs.dtype.kind not in "fiu":
            raise FuzzyCreamError("improved and reduced must be numbers.")
        is_count = np.asarray(np.isin(pairs, np.arange(len(self.mode_map))).all(axis=-1))
        up, down = np.moveaxis(np.where(is_count[..., None], pairs, 0).astype(np.int64), -1, 0)
        is_impossible = ~is_count | (self.mode_map[up, down] == UNREACHABLE)
        if is_impossible.any():
            row = int(is_impossible.argmax())
            counts = f"(improved, reduced) = ({listed(pairs.reshape(-1, 2)[row])})"
            label = Labels(is_count.shape).row_name(row) + counts
            place = Place(label, row=row if is_count.ndim else None)
            raise FuzzyCreamError(f"no levels of {self.name} give these counts.", place)
        return np.minimum(self._formula(up, down), 1.0)

    def _formula(self, improved: Any, reduced: Any) -> Floats:
        balance = reduced / self._reduced_scale - improved / self._improved_scale
        return np.asarray(self._neutral_hep * np.power(self._base, self._slope * balance))

    @lazy
    def _by_counts(self) -> Floats:
        """For each pair of counts: the HEP, the formula's own value, and whether they differ."""
        with np.errstate(over="ignore"):
            uncapped = np.minimum(self._formula(*np.indices(self.mode_map.shape)), 1e250)
        return np.array([np.minimum(uncapped, 1), uncapped, uncapped > 1])

    def compute(self, contexts: Contexts) -> Figures:
        hep, uncapped, chance_of_a_cap = contexts.expect(self._by_counts)
        return mode_figures(self, contexts)._replace(
            hep=np.minimum(hep, 1), factor=self.factor_for(uncapped), capped=chance_of_a_cap > 0
        )

    @classmethod
    def from_file(cls, file: Section, shared: dict[str, Any]) -> Self:
        reference = file.optional_number("reference_hep", LEAST_HEP, 1)
        with file.at("formula") as value:
            own = Section(
                value, ["neutral_hep", "base", "slope", "improved_scale", "reduced_scale"]
            )
            return cls(
                **shared,
                reference_hep=reference,
                _neutral_hep=own.number("neutral_hep", LEAST_HEP, 1),
                _base=math.e if own.get("base", 10) == "e" else own.number("base", 1, 100, 10),
                _slope=own.number("slope", 0, 100),
                _improved_scale=own.number("improved_scale", 1, 1000, 1),
                _reduced_scale=own.number("reduced_scale", 1, 1000, 1),
            )
