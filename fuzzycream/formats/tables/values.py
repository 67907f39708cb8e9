"""A table's cells as numbers in range, or an error that lists those that are not."""

from collections.abc import Collection

import numpy as np

from fuzzycream._core.basics import Array, Floats, exact_text
from fuzzycream._core.inputs.holes import Holes, looks_like_nodata
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import quoted
from fuzzycream.errors import Place
from fuzzycream.formats.tables.cells import Cells
from fuzzycream.formats.tables.grid import MOST_FAULTS, fault_list
from fuzzycream.formats.tables.numbers import (
    in_range_as_thousands,
    may_be_thousands,
    means_missing,
    tidied,
)

UNBOUNDED = np.finfo(np.float64).max
_CHUNK_ROWS = 8192
_MISSING_OPTION = '--missing nan (missing="nan" in Python)'


def numbers_of(cells: Cells) -> Floats:
    values = np.empty((len(cells), len(cells.named)))
    for start in range(0, len(cells), _CHUNK_ROWS):  # a few rows at a time stay in the cache
        part = slice(start, start + _CHUNK_ROWS)
        for at, position in enumerate(cells.named):
            values[part, at] = cells.numbers(position, part)
    return values


def check_values(
    cells: Cells, values: Floats, schema: Schema, holes: Holes | None, summaries: Collection[int]
) -> None:
    """Refuse cells that are not numbers in range, and put NaN in place of `nodata`.

    `holes` is None if the caller offers no option for missing values.
    """
    marks = cells.layout.grid.marks
    doubtful = _thousands(cells, values, schema)
    bad = doubtful | ~((values >= schema.low) & (values <= schema.high))
    if holes and not np.isnan(holes.nodata):
        bad |= values == holes.nodata
    for at in cells.named:
        bad[:, at] |= cells.marked(at, marks.faults)
        # A percentage is a sound way to give an input that ends at 1, but 57% is no score of 57.
        if schema.high[at] > 1:
            bad[:, at] |= cells.marked(at, marks.percents)
        if holes and holes.allowed:
            _excuse_holes(cells, at, values[:, at], bad[:, at], holes.nodata)
    if not bad.any():
        return
    for case in summaries:  # one fault is enough for a row of totals
        bad[case, bad[case].argmax() + 1 :] = False

    def fault(case: int, at: int) -> tuple[str, Place]:
        cell = cells.cell(case, at)
        text = tidied(cells.raw_texts(at, [case])[0])
        low = schema.low[at]
        high = schema.high[at]
        value = values[case, at]
        span = "" if high == UNBOUNDED else f" from {exact_text(low)} to {exact_text(high)}"
        is_percent = cell in marks.percents and high > 1
        fix = f"Give a {schema.noun}{span}"
        if cell in marks.faults:
            cause = marks.faults[cell]
        elif is_percent or text.endswith(("%", "％")):
            shown = f"{value:.0%} is stored as {text}" if is_percent else quoted(text)
            cause = f"the cell is a percentage ({shown}). Give a plain {schema.noun}{span}."
        elif doubtful[case, at]:
            cause = (
                f"{quoted(text)} may have a decimal mark or a thousands mark. "
                "Write it with no thousands mark, and a decimal point."
            )
        elif case in summaries:
            cause = f"{quoted(text)} is no {schema.noun}, but part of a summary. Delete that."
        elif np.isfinite(value) and not (holes and value == holes.nodata):
            cause = f"{text} is out of range. {fix}."
            if holes and looks_like_nodata(value):
                cause += (
                    f" If it marks a missing value, pass --nodata {text} and {_MISSING_OPTION}."
                )
        else:
            is_nodata = bool(np.isfinite(value))
            what = f"{quoted(text)} is {'missing' if is_nodata else 'not a number'}"
            cause = f"{what if text else 'the cell is empty'}. {fix}"
            if holes and (is_nodata or means_missing(text)):
                cause += f", or pass {_MISSING_OPTION}"
            cause += "."
        return cause, cells.place(case, at)

    first = [divmod(int(at), len(cells.named)) for at in np.flatnonzero(bad)[:MOST_FAULTS]]
    raise fault_list([fault(*at) for at in first], int(bad.sum()))


def _excuse_holes(cells: Cells, at: int, values: Floats, bad: Array, nodata: float) -> None:
    cases = np.flatnonzero(np.isnan(values))
    faults = cells.layout.grid.marks.faults
    texts = cells.raw_texts(at, cases)
    # Of the cells with a fault, only #N/A is meant as a hole. A merged one looks empty, too.
    is_sound = ~cells.marked(at, faults)[cases] | np.array([bool(t) for t in texts], bool)
    bad[cases[np.array([means_missing(text) for text in texts], bool) & is_sound]] = False
    bad[values == nodata] = False
    values[values == nodata] = np.nan


def _thousands(cells: Cells, values: Floats, schema: Schema) -> Array:
    possible = in_range_as_thousands(values, schema.low, schema.high)
    if not possible.any():
        return possible
    # A cell that a workbook stores as a number is not in doubt.
    columns = [cells.gather(at, lambda column, rows: column.values(rows)) for at in cells.named]
    texts = [[value if isinstance(value, str) else "" for value in each] for each in columns]
    return may_be_thousands(texts, possible)
