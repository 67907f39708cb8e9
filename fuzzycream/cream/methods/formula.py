"""Methods that give an HEP by a formula of the counts of effects."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.inputs.batch import row_name
from fuzzycream._core.names import listed
from fuzzycream.cream.conditions import Context
from fuzzycream.cream.methods.levels import CrispModel
from fuzzycream.cream.model import Rating
from fuzzycream.cream.modes import UNREACHABLE
from fuzzycream.errors import FuzzyCreamError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FormulaModel(CrispModel):
    """HEP = neutral × base ^ (slope × (reduced / reduced_scale − improved / improved_scale))."""

    kind = "formula"

    _neutral_hep: float
    _base: float
    _slope: float
    _improved_scale: float
    _reduced_scale: float
    reference_hep: float | None  # if set, steps are scaled by HEP / reference_hep

    def hep(self, levels: Any) -> Floats:
        """The HEP, at most 1, for an array of levels (..., conditions), mapping or DataFrame."""
        return np.minimum(self._formula(*self._counts(levels)), 1.0)

    def hep_from_counts(self, improved: Any, reduced: Any) -> Floats:
        """The HEP, at most 1, for counts of conditions that improve and that reduce reliability."""
        try:
            pairs = np.stack(np.broadcast_arrays(improved, reduced), axis=-1)
        except ValueError:
            raise FuzzyCreamError("improved and reduced must have shapes that broadcast.") from None
        if pairs.dtype.kind not in "fiu":
            raise FuzzyCreamError("improved and reduced must be numbers.")
        whole = np.asarray(np.isin(pairs, np.arange(len(self._mode_map))).all(axis=-1))
        up, down = np.moveaxis(np.where(whole[..., None], pairs, 0).astype(np.int64), -1, 0)
        for row in np.flatnonzero(~whole | (self._mode_map[up, down] == UNREACHABLE))[:1]:
            raise FuzzyCreamError(
                f"{row_name(whole.shape, int(row))}(improved, reduced) = "
                f"({listed(pairs.reshape(-1, 2)[row])}): no levels of {self.name} give these "
                "counts."
            )
        return np.minimum(self._formula(up, down), 1.0)

    def _formula(self, improved: Any, reduced: Any) -> Floats:
        balance = reduced / self._reduced_scale - improved / self._improved_scale
        return self._neutral_hep * np.power(self._base, self._slope * balance)  # type: ignore[no-any-return]

    def _rate(self, context: Context) -> Rating:
        improved, reduced = map(int, self._counts(context))
        hep = float(self._formula(improved, reduced))
        return Rating(
            hep=min(hep, 1.0),
            control_mode=self.modes[self._mode_map[improved, reduced]].name,
            improved=improved,
            reduced=reduced,
            factor=None if self.reference_hep is None else hep / self.reference_hep,
            capped=hep > 1,
        )
