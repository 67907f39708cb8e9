"""Several raters' rows, from any container, without the rows that only sum them up."""

from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream._core.inputs.arrays import computed
from fuzzycream._core.inputs.batch import Batch
from fuzzycream._core.inputs.containers import CheckedTable, other_texts
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import listed
from fuzzycream.analysis.summary_rows import (
    Summary,
    find_summaries,
    left_out_note,
    rows_to_search,
)
from fuzzycream.errors import warn


def raters_of(values: Any, schema: Schema) -> Floats:
    """A checked row for each rater. A warning names the rows left out, and any doubtful scale."""
    values = computed(values)
    batch = Batch(values, schema)
    rows = batch.rows(0, batch.count).copy()
    if isinstance(values, CheckedTable):
        summaries = values.summary_rows
    else:
        summaries = _summary_rows(values, batch, rows)
    dropped = [row for row, _ in summaries.values()]
    rows[dropped] = schema.low  # a total may be out of range, and the others keep their numbers
    batch.check(rows)
    kept = np.delete(np.arange(len(rows)), dropped)
    if summaries:
        warn(left_out_note({place: summary for place, (_, summary) in summaries.items()}))
    if not isinstance(values, CheckedTable):
        _warn_of_scale(schema, rows[kept], kept)
    return rows[kept]


def _summary_rows(values: Any, batch: Batch, rows: Floats) -> dict[str, tuple[int, Summary]]:
    """The rows that sum up others, each by the name that a message gives it."""
    if not batch.count:
        return {}
    columns = []
    if len(batch.shape) == 1:
        columns += other_texts(values, batch.schema.names)
        columns += [axis.labels for axis in batch.labels.axes[:1] if axis.labels is not None]
    labels = {
        row: [column[row] for column in columns if isinstance(column[row], str)]
        for row in rows_to_search(batch.count)
    }
    found = find_summaries(rows, labels)
    return {f"row {row}": (row, summary) for row, summary in found.items()}


def _warn_of_scale(schema: Schema, rows: Floats, numbers: Integers) -> None:
    """One rater may have used a smaller scale while the others did not."""
    highest = rows.max(axis=1, initial=0)
    is_low = (highest > 0) & (highest <= schema.smaller_scale)
    doubt = schema.scale_doubt(rows[is_low])
    if doubt and highest.max() <= schema.smaller_scale:
        warn(doubt)
    elif doubt:
        warn(doubt.at(listed((f"row {number}" for number in numbers[is_low]), 5)))
