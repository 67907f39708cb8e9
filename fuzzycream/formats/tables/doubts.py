"""Signs that a table which reads without fault still does not mean what it says."""

from collections.abc import Iterator

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import Names, listed, normalise, quoted
from fuzzycream.formats.tables.layout import Layout
from fuzzycream.formats.tables.numbers import are_numbers

_SUMMARY_LABELS = {"total", "sum", "mean", "average", "median"}
_SUMMARY_LABELS |= {"合计", "总计", "平均", "平均值", "均值"}
_SAMPLED_ROWS = 20


def _lines(layout: Layout, rows: list[int]) -> str:
    return listed(map(layout.grid.line_name, rows), 3)


def layout_doubts(layout: Layout) -> Iterator[str]:
    grid, header, named, others, rows = layout
    for at in others.values() if len(rows) > 1 else ():
        if normalise(label := grid.columns[at][rows[-1]].as_py()) in _SUMMARY_LABELS:
            yield f"{grid.line_name(rows[-1])} is labelled {quoted(label)}, but is read as data."
    if header is None or grid.widths is None:
        return
    # A stray or missing delimiter shifts a row, and goes unseen only if numbers lie to its right.
    uneven = rows[grid.widths[rows] != grid.widths[header]]
    sample = np.concatenate([rows[:_SAMPLED_ROWS], uneven[:_SAMPLED_ROWS]])
    for name, at in others.items():
        if (
            at > min(named.values())
            and are_numbers(grid.columns[at].take(sample).to_pylist()).any()
        ):
            if len(uneven):
                yield (
                    f"{_lines(layout, uneven.tolist())}: the count of cells is not the header's, "
                    "so values may have shifted. Check them."
                )
                return
            if not grid.columns[at][header].as_py().strip():
                yield f"{name} has numbers but no heading. Check that no row has a stray delimiter."


def scale_doubts(layout: Layout, scores: Floats, names: Names) -> Iterator[str]:
    highest, by_row = scores.max(axis=0), scores.max(axis=1)
    scale = "on a scale that runs from 0 to 100"
    if highest.max() <= 10:
        yield f"no score is above {highest.max():g}, {scale}."
        return
    if columns := [at for at in np.flatnonzero(highest <= 1) if (scores[:, at] % 1).any()]:
        ids = listed(names.labels[at] for at in columns)
        yield f"the scores of {ids} all lie within 0–1, {scale}."
    if rows := layout.rows[(by_row > 0) & (by_row <= 1)].tolist():
        yield f"the scores in {_lines(layout, rows)} all lie within 0–1, {scale}."
