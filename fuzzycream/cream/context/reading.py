"""Checking a user's contexts, in any container."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Integers, is_real
from fuzzycream._core.freezing import FrozenDict
from fuzzycream._core.inputs.alignment import aligned, has_axes
from fuzzycream._core.inputs.arrays import is_missing
from fuzzycream._core.inputs.batch import Batch
from fuzzycream._core.inputs.columns import columns_of
from fuzzycream._core.inputs.containers import named_entries
from fuzzycream._core.inputs.holes import Holes, checked_holes
from fuzzycream._core.inputs.labels import Labels
from fuzzycream._core.inputs.schema import SMALLER_SCALE
from fuzzycream.cream.context.beliefs import checked_level
from fuzzycream.cream.context.conditions import Condition, Entry
from fuzzycream.cream.context.contexts import (
    Coded,
    CodedContexts,
    Contexts,
    EntryCoder,
    ScoreContexts,
)
from fuzzycream.cream.context.scheme import RatingScheme, Takes
from fuzzycream.errors import FuzzyCreamError, located, warn

_ONE_CONTEXT = Labels(())
_KEYS_SEARCHED = 100  # of a Series, for the name of a level


def read_scores(
    scheme: RatingScheme, values: Any, missing: str | None, nodata: float | None
) -> ScoreContexts:
    """Check scores, and warn if they seem to be on another scale."""
    batch = Batch(values, scheme.schema, missing, nodata)
    rows = batch.all_rows()
    batch.warn_of_scale()
    holes = np.asarray(np.isnan(rows).any(axis=1)) if batch.allows_missing else None
    return ScoreContexts(scheme, batch.labels, holes, rows)


def read_levels(
    scheme: RatingScheme, values: Any, missing: str | None, nodata: float | None
) -> Contexts:
    """Check levels, beliefs or scores, and warn if the scores seem to be on another scale."""
    holes = checked_holes(missing, nodata)
    plain = _plain_levels(scheme, values)
    if plain is not None:
        return CodedContexts(scheme, _ONE_CONTEXT, None, Coded(scheme.levels, plain))
    if isinstance(values, str):
        raise FuzzyCreamError("give a level for each condition, as a list, mapping or DataFrame.")
    columns, labels = _level_columns(scheme, values)
    coder = EntryCoder(scheme)
    codes = np.empty((len(columns), columns[0].size), dtype=np.int64)
    for at, column in enumerate(columns):
        codes[at] = _column_codes(coder, at, scheme.conditions[at], column, labels, holes)
    table = coder.table()
    is_hole = np.array([entry is None for entry in table.entries])
    lacking = np.asarray(is_hole[codes].any(axis=0)) if is_hole.any() else None
    contexts = CodedContexts(scheme, labels, lacking, Coded(table, codes))
    for note in contexts.notes:
        if note.code == SMALLER_SCALE.code:
            warn(note)
    return contexts


def holds_levels(scheme: RatingScheme, values: Any) -> bool:
    """Whether some of a user's values are levels or beliefs, and so cannot be read as scores."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        return False
    if _holds_beliefs(scheme, values):
        return True
    if Takes.LEVELS not in scheme.takes:  # text is then just a faulty score
        return False
    try:
        columns, _ = _level_columns(scheme, values)
    except FuzzyCreamError:
        return False
    not_numeric = [column for column in columns if column.dtype.kind in "OUT"]
    types = {type(value) for column in not_numeric for value in column.flat}
    return any(issubclass(each, str | Mapping) for each in types)


def _plain_levels(scheme: RatingScheme, values: Any) -> Integers | None:
    """The codes of one context that has just the usual names of levels, or else None.

    This is by far the commonest input, and it needs none of the work on containers and spellings.
    """
    if type(values) not in (dict, FrozenDict, list, tuple) or len(values) != len(scheme.conditions):
        return None
    if isinstance(values, dict):
        values = [values.get(id) for id in scheme.by_id]
    codes = [
        known.get(value) if type(value) is str else None
        for known, value in zip(scheme.level_codes, values, strict=True)
    ]
    return None if None in codes else np.array(codes)[:, None]


def _level_columns(scheme: RatingScheme, values: Any) -> tuple[list[Array], Labels]:
    """An array for each condition, in which a belief is one mapping."""
    if _is_rows_of_text(values, len(scheme.conditions)):
        return list(np.array(values, dtype=object).T), Labels((len(values),))
    entries = named_entries(_with_beliefs_gathered(scheme, values), scheme.names)
    if entries is None or type(values) in (list, tuple):
        return columns_of(values, scheme.names, "level")
    if all(type(entry) is str for entry in entries.values()):  # one context needs no alignment
        return [np.array(entry, dtype=object) for entry in entries.values()], _ONE_CONTEXT
    for at, condition in enumerate(scheme.conditions):
        if _is_belief(condition, entries[at]):
            with located(condition.label, column=condition.id):
                entries[at] = _belief_for_each_row(condition, entries[at])
    columns, labels = aligned(entries, scheme.names)
    return list(columns.values()), labels


def _is_rows_of_text(values: Any, width: int) -> bool:
    if type(values) is not list or not all(type(row) in (list, tuple) for row in values):
        return False
    is_rectangular = set(map(len, values)) == {width}
    return is_rectangular and set(map(type, chain.from_iterable(values))) == {str}


def _with_beliefs_gathered(scheme: RatingScheme, values: Any) -> Any:
    """Columns such as "C1 efficient" become one mapping of levels for their condition."""
    keys = values if isinstance(values, Mapping) else getattr(values, "columns", ())
    keys = list(getattr(values, "column_names", keys))
    if all(scheme.names.find(key) is not None for key in keys):
        return values
    meanings = [scheme.columns.meaning(key) for key in keys]
    if not any(meaning and meaning.level for meaning in meanings):
        return values
    gathered: dict[Any, Any] = {}
    for key, meaning in zip(keys, meanings, strict=True):
        if meaning and meaning.level:
            # The space keeps this apart from a plain column for the same condition.
            belief = gathered.setdefault(f"{scheme.conditions[meaning.position].id} ", {})
            column = values[key]
            if belief.setdefault(meaning.level, column) is not column:
                raise FuzzyCreamError(f"two columns give {key!r}. Keep one.")
        elif isinstance(values, Mapping) or (meaning and not meaning.is_reason):
            gathered[key] = values[key]
    return gathered


def _holds_beliefs(scheme: RatingScheme, values: Any) -> bool:
    """Whether a mapping has degrees by level, which a batch of scores would take for its rows."""
    if not isinstance(values, Mapping):
        return False
    for key in values:
        at = scheme.names.find(key)
        if at is not None and _is_belief(scheme.conditions[at], values[key]):
            return True
    return False


def _is_belief(condition: Condition, value: Any) -> bool:
    """Whether a mapping or a Series holds degrees by level. If not, its keys label the rows."""
    names = condition.level_names
    if has_axes(value) and hasattr(value, "axes"):
        return any(names.find(key) is not None for key in value.axes[-1][:_KEYS_SEARCHED])
    if not isinstance(value, Mapping):
        return False
    cannot_be_scores = not condition.sets and all(map(is_real, value.values()))
    return cannot_be_scores or not value or any(names.find(key) is not None for key in value)


def _belief_for_each_row(condition: Condition, by_level: Any) -> Any:
    """Degrees by level, each one number or many, become an array with a mapping for each row."""
    names = condition.level_names
    degrees, labels = aligned(named_entries(by_level, names, partial=True) or {}, names)
    levels = [names.labels[at] for at in degrees]
    rows = zip(*(column.ravel().tolist() for column in degrees.values()), strict=True)
    beliefs = [_without_blanks(levels, row) for row in rows] if degrees else [{}]
    column = np.fromiter(beliefs, object).reshape(labels.shape)
    return labels.wrap({"": column})[""] if labels.axes else column


def _without_blanks(levels: list[str], degrees: tuple[Any, ...]) -> dict[str, Any] | None:
    pairs = zip(levels, degrees, strict=True)
    return {level: degree for level, degree in pairs if not _is_blank(degree)} or None


def _is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return is_missing(value) or (is_real(value) and value != value)


def _column_codes(
    coder: EntryCoder,
    position: int,
    condition: Condition,
    column: Array,
    labels: Labels,
    holes: Holes,
) -> list[int]:
    """The code of each cell of one condition's column. Each distinct value is checked once."""
    known: dict[Any, int] = {}
    codes = []
    for row, value in enumerate(column.ravel().tolist()):
        if type(value) is str:
            key: Any = value
        elif type(value) is FrozenDict:  # a table's equal beliefs are one object
            key = id(value)
        else:
            key = (repr(value),)
        code = known.get(key)
        if code is None:
            try:
                entry = _entry(condition, value, holes)
            except FuzzyCreamError:
                label = labels.row_name(row) + condition.label
                with located(label, row=row if labels.shape else None, column=condition.id):
                    raise
            code = coder.code(position, entry)
            known[key] = code
        codes.append(code)
    return codes


def _entry(condition: Condition, value: Any, holes: Holes) -> Entry | None:
    is_hole = _is_blank(value) or (is_real(value) and value == holes.nodata)
    if not is_hole:
        return checked_level(condition, value)
    if not holes.allowed:
        raise FuzzyCreamError(
            'the level is missing. Give one, or pass missing="nan" to get NaN for such rows.'
        )
    return None
