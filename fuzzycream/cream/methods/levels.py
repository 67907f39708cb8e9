"""The methods that take one level for each condition."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from fuzzycream._core.basics import Array, Integers, is_real
from fuzzycream._core.inputs.batch import named_columns, row_name, shape_fault
from fuzzycream._core.names import Names, listed, quoted
from fuzzycream._core.sections import as_table
from fuzzycream.cream.conditions import (
    IMPROVES,
    REDUCES,
    Condition,
    by_position,
    checked_score,
    condition_names,
)
from fuzzycream.cream.model import Model, Rating
from fuzzycream.errors import FuzzyCreamError, located

_Entry = TypeVar("_Entry")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LevelModel(Model):
    """A model that takes a level for each condition."""

    def assess(self, levels: Any) -> Rating:
        """Rate one context.

        Parameters
        ----------
        levels : sequence or mapping
            A level for each condition: in order, or by the condition's id or name.

        Returns
        -------
        Rating

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, or a level is unknown.

        Examples
        --------
        >>> context = fc.load_study("sun2012-submarine").context
        >>> fc.load_model("hollnagel-basic").assess(context).interval
        (0.001, 0.1)
        """
        chosen = self._positions(levels)
        if chosen[0].ndim:
            raise FuzzyCreamError(f"expected one context, got {chosen[0].size:,}.")
        pairs = zip(self.conditions, chosen, strict=True)
        return self._rate([tuple(condition.choices[at].name for condition, at in pairs)])[0]

    def _entry(self, condition: Condition, value: object) -> str | float:
        if is_real(value) and condition.sets:
            return checked_score(value)
        return condition.choices[self._position(condition, value)].name

    @staticmethod
    def _position(condition: Condition, value: object) -> int:
        """A score stands for the level with its greatest membership; a tie goes to the worse."""
        if isinstance(value, str):
            return condition.level_names.index(value)
        if is_real(value) and condition.sets:
            return int(condition.variable.memberships(checked_score(value)).argmax())
        raise FuzzyCreamError(
            f"{quoted(value)} is not a level. Choose from: {listed(condition.level_names.labels)}."
        )

    def _positions(self, levels: Any) -> list[Integers]:
        """For each condition, the position of its level in each context."""
        columns = named_columns(levels, self._names)
        if columns is None:
            array = np.array(levels, dtype=object)
            if array.shape[-1:] != (len(self.conditions),):
                raise shape_fault(array.shape, self._names, "level")
            columns = [array[..., at] for at in range(len(self.conditions))]
        try:
            arrays = np.broadcast_arrays(*(np.array(column, dtype=object) for column in columns))
        except ValueError:
            raise FuzzyCreamError("the columns differ in length.") from None
        positions = []
        for condition, array in zip(self.conditions, arrays, strict=True):
            known: dict[str, int] = {}
            found = np.empty(array.size, dtype=np.int64)
            for row, value in enumerate(array.flat):
                if (key := repr(value)) not in known:
                    label = row_name(array.shape, row) + condition.label
                    with located(label, row=row if array.ndim else None, column=condition.id):
                        known[key] = self._position(condition, value)
                found[row] = known[key]
            positions.append(found.reshape(array.shape))
        return positions

    def _looked_up(self, table: list[list[Any]] | tuple[Any, ...], levels: Any) -> Array:
        """Each condition's entry for its level, stacked along the first axis."""
        pairs = zip(table, self._positions(levels), strict=True)
        return np.array([np.array(entries)[chosen] for entries, chosen in pairs])

    def _counts(self, levels: Any) -> tuple[Integers, Integers]:
        table = [
            [(level.effect == IMPROVES, level.effect == REDUCES) for level in condition.choices]
            for condition in self.conditions
        ]
        counts = self._looked_up(table, levels).sum(axis=0)
        return counts[..., 0], counts[..., 1]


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
            found.append((*values, *[neutral] * condition.optional))
    return tuple(found)
