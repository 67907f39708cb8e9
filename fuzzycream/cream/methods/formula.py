"""Methods that give an HEP by a formula of the counts of effects."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.inputs.batch import row_name
from fuzzycream._core.names import listed
from fuzzycream._core.sections import Section
from fuzzycream.cream.cognition import LEAST_HEP
from fuzzycream.cream.conditions import Context
from fuzzycream.cream.methods.levels import LevelModel
from fuzzycream.cream.model import Rating
from fuzzycream.cream.modes import UNREACHABLE
from fuzzycream.errors import FuzzyCreamError, Place


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FormulaModel(LevelModel):
    """A basic method that gives a point HEP, by a formula of the counts of effects.

    HEP = neutral × base ^ (slope × (reduced / reduced_scale − improved / improved_scale)).

    Attributes
    ----------
    reference_hep : float or None
        If it is set, a step's nominal value is multiplied by HEP / reference_hep.

    References
    ----------
    Sun, Li, Gong and Xie (2012), Estimating Human Error Probability using a modified CREAM.

    Examples
    --------
    >>> fc.load_model("sun2012")
    <formula model 'sun2012': 9 conditions>
    """

    kind = "formula"
    _keys = ("modes", "exceptions", "allow_not_used", "formula", "reference_hep")

    _neutral_hep: float
    _base: float
    _slope: float
    _improved_scale: float
    _reduced_scale: float
    reference_hep: float | None

    def hep(self, levels: Any) -> Floats:
        """Compute the HEP of each context.

        Parameters
        ----------
        levels : array-like, mapping or DataFrame
            Levels of shape (..., conditions), or columns by each condition's id or name.

        Returns
        -------
        ndarray of shape (...)
            The HEPs, at most 1.

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, or a level is unknown.

        Examples
        --------
        >>> study = fc.load_study("sun2012-submarine")
        >>> print(study.model.hep(study.context).round(5))
        0.00895
        """
        return np.minimum(self._formula(*self._counts(levels)), 1.0)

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
        whole = np.asarray(np.isin(pairs, np.arange(len(self._mode_map))).all(axis=-1))
        up, down = np.moveaxis(np.where(whole[..., None], pairs, 0).astype(np.int64), -1, 0)
        for row in np.flatnonzero(~whole | (self._mode_map[up, down] == UNREACHABLE))[:1].tolist():
            counts = f"(improved, reduced) = ({listed(pairs.reshape(-1, 2)[row])})"
            place = Place(row_name(whole.shape, row) + counts, row=row if whole.ndim else None)
            raise FuzzyCreamError(f"no levels of {self.name} give these counts.", place)
        return np.minimum(self._formula(up, down), 1.0)

    def _formula(self, improved: Any, reduced: Any) -> Floats:
        balance = reduced / self._reduced_scale - improved / self._improved_scale
        return self._neutral_hep * np.power(self._base, self._slope * balance)  # type: ignore[no-any-return]

    def _rate(self, contexts: Sequence[Context]) -> list[Rating]:
        return list(map(self._rating, *(counts.tolist() for counts in self._counts(contexts))))

    def _rating(self, improved: int, reduced: int) -> Rating:
        hep = float(self._formula(improved, reduced))
        return Rating(
            hep=min(hep, 1.0),
            control_mode=self.modes[self._mode_map[improved, reduced]].name,
            improved=improved,
            reduced=reduced,
            factor=None if self.reference_hep is None else hep / self.reference_hep,
            capped=hep > 1,
        )

    @classmethod
    def _read(cls, file: Section, shared: dict[str, Any]) -> Self:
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
