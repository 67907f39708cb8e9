"""What the methods that take a level, or degrees of belief, for each condition share."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.inputs.holes import checked_holes
from fuzzycream._core.names import Names, listed
from fuzzycream._core.sections import as_table
from fuzzycream.cream.beliefs import checked_level
from fuzzycream.cream.conditions import Condition, Context, Entry, by_position, condition_names
from fuzzycream.cream.contexts import Contexts, batch_of, read_contexts
from fuzzycream.cream.model import Model
from fuzzycream.cream.modes import likeliest_modes
from fuzzycream.cream.order import check_values
from fuzzycream.cream.ratings import Rating, Ratings
from fuzzycream.cream.rows import RowLabels
from fuzzycream.errors import FuzzyCreamError, located, warn

_Entry = TypeVar("_Entry")
_MOST_WARNINGS = 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LevelModel(Model):
    """A model that takes a level, or degrees of belief in the levels, for each condition.

    With beliefs, the conditions are taken to be independent, and each result is the exact
    expectation over all combinations of levels.

    Examples
    --------
    >>> context = fc.load_study("sun2012-submarine").context
    >>> unsure = context | {"C7": {"day": 0.5, "night": 0.5}}
    >>> round(fc.load_model("sun2012").assess(unsure).hep, 5)
    0.00706
    """

    def assess(self, levels: Any) -> Rating:
        """Rate one context.

        Parameters
        ----------
        levels : sequence or mapping
            An entry for each condition: in order, or by the condition's id or name. An entry is
            a level, or beliefs such as ``{"efficient": 0.7, "inefficient": 0.3}``.

        Returns
        -------
        Rating

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, a level is unknown, or beliefs do not sum to 1.

        Examples
        --------
        >>> context = fc.load_study("sun2012-submarine").context
        >>> fc.load_model("hollnagel-basic").assess(context).interval
        (0.001, 0.1)
        """
        ratings = self.assess_all(levels)
        if len(ratings) != 1:
            raise FuzzyCreamError(
                f"expected one context, got {len(ratings):,}. Use assess_all() for several."
            )
        return ratings[0]

    def assess_all(
        self, levels: Any, *, missing: str = "error", nodata: float | None = None
    ) -> Ratings:
        """Rate many contexts.

        Parameters
        ----------
        levels : array-like, mapping or table
            Entries of shape (..., conditions), or columns by each condition's id or name.
            Columns such as "C1 efficient" hold the belief in one level.
        missing : {"error", "nan"}
            With "nan", a context with an empty, NaN or masked entry gets NaN.
        nodata : float, optional
            A number that marks a missing entry.

        Returns
        -------
        Ratings

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, a level is unknown, or beliefs do not sum to 1.

        Examples
        --------
        >>> context = fc.load_study("sun2012-submarine").context
        >>> both = context | {"C7": ["day", "night"]}
        >>> fc.load_model("hollnagel-basic").assess_all(both).reduced.tolist()
        [2, 3]
        """
        contexts = read_contexts(self, levels, checked_holes(missing, nodata))
        if contexts.scale_doubt:
            warn(contexts.scale_doubt)
        return self._ratings(contexts)

    def _field(self, name: str, levels: Any, missing: str, nodata: float | None) -> Any:
        """One field in the shape of the input. With no result to hold them, notes are warnings."""
        contexts = read_contexts(self, levels, checked_holes(missing, nodata))
        for note in contexts.notes[-_MOST_WARNINGS:]:
            warn(note)
        found, shape = (
            _blanked(self._compute(contexts)[name], contexts.missing),
            contexts.labels.shape,
        )
        if isinstance(found, dict):
            return {key: values.reshape(shape)[()] for key, values in found.items()}
        return found.reshape(shape)[()]

    def _entry(self, condition: Condition, value: object) -> Entry:
        return checked_level(condition, value)

    def _rate(self, contexts: Sequence[Context]) -> list[Rating]:
        ratings = self._ratings(batch_of(self, contexts))
        return [ratings[row] for row in range(len(contexts))]

    def _ratings(self, contexts: Contexts) -> Ratings:
        found = {k: _blanked(v, contexts.missing) for k, v in self._compute(contexts).items()}
        given = {
            c.id: np.fromiter(entries, object)[codes]
            for c, entries, codes in zip(
                self.conditions, contexts.entries, contexts.codes, strict=True
            )
        }
        return Ratings(
            **found,
            notes=(*contexts.notes, *([self._caveat] if self._caveat else [])),
            _conditions=self.conditions,
            _entries=given,
            _labels=RowLabels(contexts.labels),
        )

    @abstractmethod
    def _compute(self, contexts: Contexts) -> dict[str, Any]:
        """The fields of `Ratings` that this method has."""

    def _mode_fields(self, contexts: Contexts) -> tuple[dict[str, Any], Floats]:
        """The fields that follow from the counts of effects, and the modes' probabilities."""
        probabilities = contexts.expect(self._mode_map == np.arange(len(self.modes))[:, None, None])
        names, counts = [mode.name for mode in self.modes], contexts.counts
        improved, reduced = counts if np.isnan(counts).any() else counts.astype(np.int64)
        return {
            "control_mode": np.array(names, dtype=object)[likeliest_modes(probabilities)],
            "improved": improved,
            "reduced": reduced,
            "mode_probabilities": dict(zip(names, probabilities, strict=True)),
        }, probabilities


def _blanked(value: Any, missing: Array) -> Any:
    if isinstance(value, dict):
        return {key: _blanked(item, missing) for key, item in value.items()}
    if not isinstance(value, np.ndarray) or not missing.any():
        return value
    blank: Any = {"O": None, "b": False}.get(value.dtype.kind, np.nan)
    return np.where(missing, blank, value.T).T


def read_by_level(
    table: object,
    conditions: Sequence[Condition],
    read: Callable[[object], _Entry],
    neutral: _Entry,
) -> tuple[tuple[_Entry, ...], ...]:
    """A table with an entry for each level of each condition. "Not used" gets `neutral`."""
    names = condition_names(conditions)
    rows = by_position(as_table(table), names)
    names.require_all(rows)
    blank = [conditions[at].id for at in sorted(rows) if [] in list(as_table(rows[at]).values())]
    if blank:
        raise FuzzyCreamError(f"the values for {listed(blank)} are still empty. Fill in each [].")
    found = []
    for at, condition in enumerate(conditions):
        with located(condition.id, key=condition.id):
            levels = Names("level", [(level.name, *level.aliases) for level in condition.levels])
            entries = by_position(rows[at], levels)
            levels.require_all(entries)
            values = []
            for rank, name in enumerate(levels.labels):
                with located(name, key=name):
                    values.append(read(entries[rank]))
            check_values(condition, values)
            found.append((*values, *[neutral] * condition.optional))
    return tuple(found)
