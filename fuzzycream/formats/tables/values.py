"""A table's cells as numbers in range, or an error that lists those that are not."""

import math
from collections.abc import Collection

import numpy as np

from fuzzycream._core.basics import Array, Floats, exact_text
from fuzzycream._core.inputs.holes import Holes, looks_like_nodata
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import quoted
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.tables.cells import Cells
from fuzzycream.formats.tables.grid import MOST_FAULTS, fault_list
from fuzzycream.formats.tables.numbers import (
    as_share,
    in_range_as_thousands,
    may_be_thousands,
    means_missing,
    tidied,
)

UNBOUNDED = np.finfo(np.float64).max
_CHUNK_ROWS = 8192
MISSING_OPTION = '--missing nan (missing="nan" in Python)'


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
    doubtful = _thousands(cells, values, schema.low, schema.high)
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
            cause = _two_readings(text)
        elif case in summaries:
            cause = f"{quoted(text)} is no {schema.noun}, but part of a summary. Delete that."
        elif np.isfinite(value) and not (holes and value == holes.nodata):
            cause = f"{text} is out of range. {fix}."
            if holes and looks_like_nodata(value):
                cause += f" If it marks a missing value, pass --nodata {text} and {MISSING_OPTION}."
        else:
            is_nodata = bool(np.isfinite(value))
            what = f"{quoted(text)} is {'missing' if is_nodata else 'not a number'}"
            cause = f"{what if text else 'the cell is empty'}. {fix}"
            if holes and (is_nodata or means_missing(text)):
                cause += f", or pass {MISSING_OPTION}"
            cause += "."
        return cause, cells.place(case, at)

    first = [divmod(int(at), len(cells.named)) for at in np.flatnonzero(bad)[:MOST_FAULTS]]
    raise fault_list([fault(*at) for at in first], int(bad.sum()))


def _two_readings(text: str) -> str:
    decimal = text.replace(",", ".")
    return (
        f"{quoted(text)} may have a decimal mark or a thousands mark. Write "
        f"{decimal.replace('.', '')}, or {decimal}0."
    )


def check_marks(
    cells: Cells, numbers: Floats, positions: list[int], score_count: int, holes: Holes | None
) -> None:
    """Refuse, in columns that may hold words, what `check_values` refuses in any.

    Only the first `score_count` positions can hold scores. A belief may be a percentage.
    """
    marks = cells.layout.grid.marks
    no_range = np.zeros(len(cells.named))  # so only the table's own decimals can raise a doubt
    doubtful = np.argwhere(_thousands(cells, numbers, no_range, no_range)).tolist()
    if doubtful:
        case, column = doubtful[0]
        [text] = cells.raw_texts(cells.named[column], [case])
        raise FuzzyCreamError(_two_readings(tidied(text)), cells.place(case, cells.named[column]))
    for at in positions:
        for case in np.flatnonzero(cells.marked(at, marks.faults)).tolist():
            [text] = cells.raw_texts(at, [case])
            if not (holes and holes.allowed and text and means_missing(text)):
                raise FuzzyCreamError(marks.faults[cells.cell(case, at)], cells.place(case, at))
        texts, codes = cells.distinct(at)
        has_sign = [text.endswith(("%", "％")) and math.isfinite(as_share(text)) for text in texts]
        is_percent = cells.marked(at, marks.percents) | np.array(has_sign)[codes]
        if at < score_count and is_percent.any():
            case = int(is_percent.argmax())
            share = as_share(texts[codes[case]])
            cause = f"the cell is a percentage ({share:.0%}). Give a plain number."
            raise FuzzyCreamError(cause, cells.place(case, at))


def _excuse_holes(cells: Cells, at: int, values: Floats, bad: Array, nodata: float) -> None:
    cases = np.flatnonzero(np.isnan(values))
    faults = cells.layout.grid.marks.faults
    texts = cells.raw_texts(at, cases)
    # Of the cells with a fault, only #N/A is meant as a hole. A merged one looks empty, too.
    is_sound = ~cells.marked(at, faults)[cases] | np.array([bool(t) for t in texts], bool)
    bad[cases[np.array([means_missing(text) for text in texts], bool) & is_sound]] = False
    bad[values == nodata] = False
    values[values == nodata] = np.nan


def _thousands(cells: Cells, values: Floats, low: Floats, high: Floats) -> Array:
    def may_hold(mark: str) -> bool:
        layout = cells.layout
        named = (layout.grid.columns[at] for each in layout.named.values() for at in each)
        return any(column.may_hold(mark, layout.rows) for column in named)

    possible = in_range_as_thousands(values, low, high)
    # Where only one reading is in range, it takes both marks in one table to raise a doubt.
    if not possible.any() and not (may_hold(",") and may_hold(".")):
        return possible
    # A cell that a workbook stores as a number is not in doubt.
    columns = [cells.gather(at, lambda column, rows: column.values(rows)) for at in cells.named]
    texts = [
        [value if isinstance(value, str) else "" for value in each]
        if str in map(type, each)
        else []
        for each in columns
    ]
    return may_be_thousands(texts, possible)
