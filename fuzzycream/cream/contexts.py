"""A batch of contexts for the methods that take levels, and exact expectations over beliefs.

The conditions are taken to be independent. A level is full belief in that level, so levels and
beliefs go the same way.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, is_real, lazy
from fuzzycream._core.inputs.alignment import aligned, has_axes
from fuzzycream._core.inputs.arrays import is_missing
from fuzzycream._core.inputs.columns import columns_of
from fuzzycream._core.inputs.containers import named_entries
from fuzzycream._core.inputs.holes import Holes
from fuzzycream._core.inputs.labels import Labels
from fuzzycream._core.inputs.scale import scale_doubt
from fuzzycream.cream.beliefs import checked_level, rounding_notes
from fuzzycream.cream.conditions import Condition, Context, Entry
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, located

_CHUNK_CELLS = 2**17


@dataclass(frozen=True, eq=False)
class Contexts:
    """For each condition: its distinct entries, and which of them each context has."""

    model: Model
    entries: Sequence[Sequence[Entry | None]]  # None stands for a missing entry
    codes: Sequence[Integers]
    labels: Labels

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return self.model.conditions

    @lazy
    def missing(self) -> Array:
        """Which contexts lack an entry. They are worked out with a stand-in, and then blanked."""
        holes = ([entry is None for entry in entries] for entries in self.entries)
        return np.asarray(np.any(self._spread(np.array(each, bool) for each in holes), axis=0))

    @lazy
    def degrees(self) -> list[Floats]:
        """For each condition, an array (distinct entries, choices of level)."""
        return [
            np.reshape(
                [self.model._degrees(c, c.levels[0].name if e is None else e) for e in entries],
                (-1, len(c.choices)),
            )
            for c, entries in zip(self.conditions, self.entries, strict=True)
        ]

    @lazy
    def scale_doubt(self) -> str | None:
        return scale_doubt([e for entries in self.entries for e in entries if isinstance(e, float)])

    @property
    def notes(self) -> list[str]:
        pairs = zip(self.conditions, self.entries, strict=True)
        rescaled = rounding_notes((c, entry) for c, entries in pairs for entry in entries)
        return [*dict.fromkeys(rescaled), *([self.scale_doubt] if self.scale_doubt else [])]

    def _spread(self, by_entry: Any) -> list[Array]:
        return [values[codes] for values, codes in zip(by_entry, self.codes, strict=True)]

    def means(self, tables: Sequence[Any]) -> list[Floats]:
        """For each condition, each context's mean of a table with a row for each choice."""
        return self._spread(p @ table for p, table in zip(self.degrees, tables, strict=True))

    def log10_means(self, tables: Sequence[Any]) -> list[Floats]:
        """As `means`, for tables of logarithms: log10 Σ p 10^x, which here cannot overflow."""
        found = []
        for degrees, table in zip(self.degrees, tables, strict=True):
            logs = np.where(degrees > 0, table, -np.inf)
            top = logs.max(axis=1)
            found.append(top + np.log10((degrees * 10 ** (logs - top[:, None])).sum(axis=1)))
        return self._spread(found)

    @lazy
    def _effects(self) -> list[Floats]:
        """For each condition, each distinct entry's probability of each of `EFFECTS`."""
        sums = (p @ c._effects for p, c in zip(self.degrees, self.conditions, strict=True))
        return [each / each.sum(axis=1, keepdims=True) for each in sums]

    @lazy
    def counts(self) -> Floats:
        """(improved, reduced) of each context, shape (2, contexts); NaN where it is uncertain."""
        steps = (
            np.where(p.max(axis=1, keepdims=True) == 1, p[:, ::2], np.nan) for p in self._effects
        )
        return np.asarray(sum(self._spread(steps))).T

    def expect(self, tables: Array) -> Floats:
        """The expectations of tables (k, improved, reduced), as an array (k, contexts)."""
        uncertain = np.flatnonzero(np.isnan(self.counts[0]))
        improved, reduced = np.nan_to_num(self.counts).astype(np.int64)
        found = tables[:, improved, reduced].astype(float)
        size = max(_CHUNK_CELLS // tables[0].size, 1)
        for start in range(0, len(uncertain), size):
            rows = uncertain[start : start + size]
            found[:, rows] = np.tensordot(tables, self.cells(rows), 2)
        return found

    def cells(self, rows: Any) -> Floats:
        """The probability of each pair of counts, as an array (improved, reduced, rows)."""
        size = len(self.conditions) + 1
        mass = np.zeros((size, size, len(rows)))
        mass[0, 0] = 1.0
        for reach, (effects, codes) in enumerate(zip(self._effects, self.codes, strict=True), 1):
            improves, neither, reduces = effects[codes[rows]].T
            before = mass[:reach, :reach].copy()
            mass[:reach, :reach] *= neither
            mass[1 : reach + 1, :reach] += before * improves
            mass[:reach, 1 : reach + 1] += before * reduces
        return mass


def read_contexts(model: Model, values: Any, holes: Holes) -> Contexts:
    """Check levels, beliefs or scores in any container."""
    if isinstance(values, str):
        raise FuzzyCreamError("give a level for each condition, as a list, mapping or DataFrame.")
    columns, labels = level_columns(model, values)
    pairs = zip(model.conditions, columns, strict=True)
    entries, codes = zip(*(_coded(c, column, labels, holes) for c, column in pairs), strict=True)
    return Contexts(model, entries, codes, labels)


def batch_of(model: Model, contexts: Sequence[Context]) -> Contexts:
    """Contexts that are checked already, as a batch."""
    entries = [[context[at] for context in contexts] for at in range(len(model.conditions))]
    codes = [np.arange(len(contexts))] * len(entries)
    return Contexts(model, entries, codes, Labels((len(contexts),)))


def level_columns(model: Model, values: Any) -> tuple[list[Array], Labels]:
    """An array for each condition, in which a belief is one mapping."""
    if type(values) is list and all(type(row) in (list, tuple) for row in values):
        is_square = set(map(len, values)) == {len(model.conditions)}
        if is_square and set(map(type, chain.from_iterable(values))) == {str}:
            return list(np.array(values, dtype=object).T), Labels((len(values),))
    entries = named_entries(_gathered(model, values), model._names)
    if entries is None or type(values) in (list, tuple):
        return columns_of(values, model._names, "level")
    if all(type(entry) is str for entry in entries.values()):  # one context needs no alignment
        return [np.array(entry, dtype=object) for entry in entries.values()], Labels(())
    for at, condition in enumerate(model.conditions):
        with located(condition.label, column=condition.id):
            entries[at] = _boxed(condition, entries[at])
    columns, labels = aligned(entries, model._names)
    return list(columns.values()), labels


def _gathered(model: Model, values: Any) -> Any:
    """Columns such as "C1 efficient" become one mapping of levels for their condition."""
    keys = values if isinstance(values, Mapping) else getattr(values, "columns", ())
    keys = list(getattr(values, "column_names", keys))
    if all(model._names.find(key) is not None for key in keys):
        return values
    meanings = [model._columns.meaning(key) for key in keys]
    if not any(meaning and meaning.level for meaning in meanings):
        return values
    gathered: dict[Any, Any] = {}
    for key, meaning in zip(keys, meanings, strict=True):
        if meaning and meaning.level:
            # The space keeps this apart from a plain column for the same condition.
            belief = gathered.setdefault(f"{model.conditions[meaning.position].id} ", {})
            if belief.setdefault(meaning.level, column := values[key]) is not column:
                raise FuzzyCreamError(f"two columns give {key!r}. Keep one.")
        elif isinstance(values, Mapping) or (meaning and not meaning.is_reason):
            gathered[key] = values[key]
    return gathered


def gives_beliefs(model: Model, values: Any) -> bool:
    """Whether a mapping has degrees by level, which a batch of scores would take for its rows."""
    found = (
        ((model._names.find(key), values[key]) for key in values)
        if isinstance(values, Mapping)
        else ()
    )
    return any(at is not None and _is_belief(model.conditions[at], value) for at, value in found)


def _is_belief(condition: Condition, value: Any) -> bool:
    """The other reading of a mapping or a Series is a column whose keys label the rows."""
    names = condition.level_names
    if has_axes(value) and hasattr(value, "axes"):
        return any(names.find(key) is not None for key in value.axes[-1][:100])
    if not isinstance(value, Mapping):
        return False
    is_plainly = not condition.sets and all(map(is_real, value.values()))
    return is_plainly or not value or any(names.find(key) is not None for key in value)


def _boxed(condition: Condition, value: Any) -> Any:
    """Degrees by level, each one number or many, become an array with a mapping for each row."""
    if not _is_belief(condition, value):
        return value
    names = condition.level_names
    degrees, labels = aligned(named_entries(value, names, partial=True) or {}, names)
    rows = zip(*(column.ravel().tolist() for column in degrees.values()), strict=True)
    levels = [names.labels[at] for at in degrees]
    beliefs = (_without_blanks(levels, row) for row in rows) if degrees else iter([{}])
    boxes = np.fromiter(beliefs, object).reshape(labels.shape)
    return labels.wrap({"": boxes})[""] if labels.axes else boxes


def _without_blanks(levels: list[str], degrees: tuple[Any, ...]) -> dict[str, Any] | None:
    pairs = zip(levels, degrees, strict=True)
    return {level: degree for level, degree in pairs if not _is_blank(degree)} or None


def _is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return is_missing(value) or (is_real(value) and value != value)


def _coded(
    condition: Condition, column: Array, labels: Labels, holes: Holes
) -> tuple[list[Entry | None], Integers]:
    entries: list[Entry | None] = []
    known: dict[Any, int] = {}
    codes = []
    for row, value in enumerate(column.ravel().tolist()):
        key = value if type(value) is str else (repr(value),)
        if (code := known.get(key)) is None:
            try:
                entries.append(_entry(condition, value, holes))
            except FuzzyCreamError:
                label = labels.row_name(row) + condition.label
                with located(label, row=row if labels.shape else None, column=condition.id):
                    raise
            code = known[key] = len(entries) - 1
        codes.append(code)
    return entries, np.array(codes, dtype=np.int64)


def _entry(condition: Condition, value: Any, holes: Holes) -> Entry | None:
    allows_missing, nodata = holes
    if not (_is_blank(value) or (is_real(value) and value == nodata)):
        return checked_level(condition, value)
    if not allows_missing:
        raise FuzzyCreamError(
            'the level is missing. Give one, or pass missing="nan" to get NaN for such rows.'
        )
    return None
