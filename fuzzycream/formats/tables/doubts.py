"""Warnings for a table that can be read, but has hidden, shifted or wrongly scaled values."""

from collections.abc import Iterator

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.formats.tables.grid import Grid
from fuzzycream.formats.tables.layout import Layout
from fuzzycream.formats.tables.numbers import are_numbers

_SAMPLED_ROWS = 20


def hidden_doubts(layout: Layout, names: Names) -> Iterator[str]:
    grid = layout.grid
    marks = layout.grid.marks
    fix = "Delete what should not count."
    if layout.header in marks.hidden_rows:
        yield f"{grid.row_place(layout.header).label} is hidden, but is read as the header. {fix}"
    rows = layout.rows[np.isin(layout.rows, list(marks.hidden_rows))]
    if len(rows):
        yield f"{grid.row_names(rows.tolist())}: hidden, but read as data. {fix}"
    columns = [
        f"{grid.column_place(column).label} ({names.labels[at]})"
        for at, each in layout.named.items()
        for column in each
        if column in marks.hidden_columns
    ]
    if columns:
        yield f"{listed(columns, 5)}: hidden, but read as data. {fix}"


def shift_doubts(layout: Layout) -> Iterator[str]:
    """Warn of rows that a stray or missing delimiter may have shifted.

    Such a shift causes no error if numbers lie to its right.
    """
    grid = layout.grid
    header = layout.header
    rows = layout.rows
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


def scale_doubts(grid: Grid, rows: Integers, scores: Floats, schema: Schema) -> Iterator[str]:
    """Warn if the whole table, a row or a column looks scored out of 10, or out of 1."""
    doubt = schema.scale_doubt(scores)
    if doubt:
        yield doubt
        return
    by_column = np.fmax.reduce(scores, 0, initial=0)
    by_row = np.fmax.reduce(scores, 1, initial=0)
    scale = "but the scale is 0–100"
    columns = [at for at in np.flatnonzero(by_column <= 1) if (scores[:, at] % 1 > 0).any()]
    if columns:
        ids = listed(schema.names.labels[at] for at in columns)
        yield f"the scores of {ids} all lie within 0–1, {scale}."
    spans = [(0.0, 1.0)]
    if len(schema.names) > 3:  # with fewer conditions, a row can be that low by chance
        spans.append((1.0, schema.smaller_scale))
    for low, high in spans:
        found = rows[(by_row > low) & (by_row <= high)].tolist()
        if found:
            yield f"the scores in {grid.row_names(found)} all lie within 0–{high:g}, {scale}."
