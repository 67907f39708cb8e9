"""Several raters' scores, from any container, without the rows that only sum them up."""

from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream._core.inputs.arrays import computed
from fuzzycream._core.inputs.batch import Batch, Schema
from fuzzycream._core.inputs.containers import CheckedTable, other_texts
from fuzzycream._core.inputs.scale import LOW_SCORE, scale_doubt
from fuzzycream._core.names import listed
from fuzzycream.analysis.summary_rows import find_summaries, left_out_note, rows_to_search
from fuzzycream.errors import warn


def raters_of(values: Any, schema: Schema) -> Floats:
    """A checked row for each rater. A warning names the rows left out, and any doubtful scale."""
    values = computed(values)
    batch = Batch(values, schema)
    rows = batch.rows(0, batch.count).copy()
    if isinstance(values, CheckedTable):
        named = values.summary_rows
    else:
        searched = rows_to_search(batch.count)
        columns = other_texts(values, schema.names) if len(batch.shape) == 1 else []
        columns += [axis.labels for axis in batch.labels.axes[:1] if len(batch.shape) == 1]
        labels = {
            row: [each[row] for each in columns if each is not None and isinstance(each[row], str)]
            for row in searched
        }
        found = find_summaries(rows, labels) if batch.count else {}
        named = {f"row {row}": (row, summary) for row, summary in found.items()}
    dropped = [row for row, _ in named.values()]
    rows[dropped] = schema.low  # a total may be out of range, and the others keep their numbers
    batch.check(rows)
    kept = np.delete(np.arange(len(rows)), dropped)
    if named:
        warn(left_out_note({place: summary for place, (_, summary) in named.items()}))
    if schema.noun == "score" and not isinstance(values, CheckedTable):
        _warn_of_scale(rows[kept], kept)
    return rows[kept]


def _warn_of_scale(rows: Floats, numbers: Integers) -> None:
    """One rater may have scored out of 10 while the others did not."""
    highest = rows.max(axis=1, initial=0)
    low = (highest > 0) & (highest <= LOW_SCORE)
    if doubt := scale_doubt(rows[low]):
        places = listed((f"row {number}" for number in numbers[low]), 5)
        warn(doubt if highest.max() <= LOW_SCORE else f"{places}: {doubt}")
