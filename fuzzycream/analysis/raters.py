"""Several raters' rows, from any container, without the rows that only sum them up."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers, is_real
from fuzzycream._core.inputs.arrays import computed, is_missing
from fuzzycream._core.inputs.batch import Batch
from fuzzycream._core.inputs.containers import CheckedTable, other_columns
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import listed
from fuzzycream._core.notes import Note
from fuzzycream.analysis.roster import Roster, Rows
from fuzzycream.errors import FuzzyCreamError, warn


class Raters(NamedTuple):
    rows: Floats
    weights: Floats
    note: Note  # on who is pooled


def raters_of(values: Any, schema: Schema, keep: Rows = (), drop: Rows = ()) -> Raters:
    """A checked row for each rater. A warning names the rows left out, and any doubtful scale."""
    values = computed(values)
    batch = Batch(values, schema)
    rows = batch.rows(0, batch.count).copy()
    is_from_a_file = isinstance(values, CheckedTable)
    roster: Roster = values.roster if is_from_a_file else _roster_of(values, batch)
    if is_from_a_file:
        keep = [roster.place(row) for row in (*roster.find(keep, "keep"), *values.kept_rows)]
    verdict = roster.settle(rows, keep, drop, drops_summaries=True)
    rows[verdict.dropped] = schema.low  # a total may be out of range; the rest keep their numbers
    batch.check(rows)
    kept = np.delete(np.arange(len(rows)), verdict.dropped)
    if not len(kept):
        raise FuzzyCreamError("raters needs at least one row.")
    for doubt in (*verdict.doubts, *roster.weight_doubts()):
        warn(doubt)
    if not is_from_a_file:
        _warn_of_scale(schema, rows[kept], kept)
    note = roster.pooling_note(kept.tolist())
    return Raters(rows[kept], roster.weights(kept.tolist()), note)


def _roster_of(values: Any, batch: Batch) -> Roster:
    """The rows of a frame or of records. An index of text names them."""
    columns: dict[str, Any] = {}
    if len(batch.shape) == 1:
        for axis in batch.labels.axes[:1]:
            if axis.labels is not None and any(isinstance(each, str) for each in axis.labels):
                columns[""] = axis.labels
        columns |= other_columns(values, batch.schema.names)
    cells = list(columns.values())

    def texts(at: int, rows: Sequence[int]) -> list[str]:
        return [_as_text(cells[at][row]) for row in rows]

    return Roster(batch.count, list(columns), texts, lambda row: f"row {row}")


def _as_text(cell: Any) -> str:
    is_empty = is_missing(cell) or (is_real(cell) and cell != cell)
    return "" if is_empty else str(cell)


def _warn_of_scale(schema: Schema, rows: Floats, numbers: Integers) -> None:
    """One rater may have used a smaller scale while the others did not."""
    highest = rows.max(axis=1, initial=0)
    is_low = (highest > 0) & (highest <= schema.smaller_scale)
    doubt = schema.scale_doubt(rows[is_low])
    if doubt and highest.max() <= schema.smaller_scale:
        warn(doubt)
    elif doubt:
        warn(doubt.at(listed((f"row {number}" for number in numbers[is_low]), 5)))
