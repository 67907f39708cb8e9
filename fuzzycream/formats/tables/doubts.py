"""Signs that a table which reads without fault still does not mean what it says."""

from collections.abc import Iterator

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream._core.inputs.scale import LOW_SCORE, scale_doubt
from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.formats.tables.grid import Grid
from fuzzycream.formats.tables.layout import Layout
from fuzzycream.formats.tables.numbers import are_numbers

_SAMPLED_ROWS = 20


def hidden_doubts(layout: Layout, names: Names) -> Iterator[str]:
    grid, marks = layout.grid, layout.grid.marks
    fix = "Delete what should not count."
    if layout.header in marks.hidden_rows:
        yield f"{grid.row_place(layout.header).label} is hidden, but is read as the header. {fix}"
    if len(rows := layout.rows[np.isin(layout.rows, list(marks.hidden_rows))]):
        yield f"{grid.row_names(rows.tolist())}: hidden, but read as data. {fix}"
    if columns := [
        f"{grid.column_place(column).label} ({names.labels[at]})"
        for at, each in layout.named.items()
        for column in each
        if column in marks.hidden_columns
    ]:
        yield f"{listed(columns, 5)}: hidden, but read as data. {fix}"


def shift_doubts(layout: Layout) -> Iterator[str]:
    """A stray or missing delimiter shifts a row. That goes unseen if numbers lie to its right."""
    grid, header, rows = layout.grid, layout.header, layout.rows
    if header is None:
        return
    named = {column for each in layout.named.values() for column in each}
    uneven = rows[:0] if grid.widths is None else rows[grid.widths[rows] != grid.widths[header]]
    sample = np.concatenate([rows[:_SAMPLED_ROWS], uneven[:_SAMPLED_ROWS]])
    for name, (at, *_) in layout.others.items():
        if at < min(named) or not are_numbers(grid.columns[at].texts(sample)).any():
            continue
        if len(uneven):
            yield (
                f"{grid.row_names(uneven[:1000].tolist())}: the count of cells is not the "
                "header's, so values may have shifted. Check them."
            )
            return
        if grid.text(header, at).strip():
            continue
        if grid.widths is not None:
            yield f"{name} has numbers but no heading. Check that no row has a stray delimiter."
        elif at - 1 in named and at + 1 in named:
            before = quoted(grid.text(header, at - 1))
            yield f"{name} has numbers but no heading, and is not read as part of {before}."


def scale_doubts(grid: Grid, rows: Integers, scores: Floats, names: Names) -> Iterator[str]:
    """The whole table, a row or a column that looks scored out of 10, or out of 1."""
    if doubt := scale_doubt(scores):
        yield doubt
        return
    highest, by_row = np.fmax.reduce(scores, 0, initial=0), np.fmax.reduce(scores, 1, initial=0)
    scale = "but the scale is 0–100"
    if columns := [at for at in np.flatnonzero(highest <= 1) if (scores[:, at] % 1 > 0).any()]:
        ids = listed(names.labels[at] for at in columns)
        yield f"the scores of {ids} all lie within 0–1, {scale}."
    # With few conditions, a row can be that low by chance.
    for low, high in ((0, 1), (1, LOW_SCORE))[: 1 + (len(names) > 3)]:
        if found := rows[(by_row > low) & (by_row <= high)].tolist():
            yield f"the scores in {grid.row_names(found)} all lie within 0–{high:g}, {scale}."
