"""Analysts' tables of scores, or of any fuzzy system's inputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.inputs.containers import CheckedTable
from fuzzycream._core.inputs.holes import checked_holes
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import choose, counted, listed, quoted
from fuzzycream._core.notes import as_note
from fuzzycream.errors import FuzzyCreamError, Place, warn
from fuzzycream.formats.tables.cells import Cells, file_name, open_table
from fuzzycream.formats.tables.doubts import scale_doubts
from fuzzycream.formats.tables.grid import fault_list
from fuzzycream.formats.tables.numbers import are_numbers
from fuzzycream.formats.tables.values import UNBOUNDED, check_values, numbers_of
from fuzzycream.formats.text import PathLike

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_SAMPLED_ROWS = 50


@dataclass(frozen=True, eq=False, repr=False)
class InputTable(CheckedTable):
    """The scores or inputs that `read_table` found in a file.

    Pass it wherever an array of scores or inputs is taken.

    Attributes
    ----------
    values : numpy.ndarray
        The numbers, with a row for each case and a column for each input, in the model's order.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("scores.csv").write_text("57,65,88,61,24,64,74,44,70,46")
    >>> model = fc.load_model("ma2016")
    >>> model.hep(fc.read_table("scores.csv", model))
    array([0.01])
    """

    cells: Cells

    def __repr__(self) -> str:
        others = listed(self.cells.others) or "none"
        return f"<InputTable: {counted(len(self), 'row')}; other columns: {others}>"

    @property
    def others(self) -> dict[str, list[str]]:
        """The table's other columns, as the text that it had."""
        return {title: self.cells.raw_texts(title) for title in self.cells.others}

    def place(self, row: int) -> Place:
        """Where a row of values came from: "row 5", or "column C" in a transposed table."""
        return self.cells.place(row)


class ReadsNumbers(Protocol):
    """A system, or a model that takes scores."""

    @property
    def schema(self) -> Schema: ...


def read_table(
    path: PathLike,
    model: ReadsNumbers,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    low_scores: bool = False,
    check_range: bool = True,
    missing: str | None = "error",
    nodata: float | None = None,
    summaries: str = "warn",
) -> InputTable:
    """Read a model's scores, or a system's inputs, from a CSV file or a workbook.

    Parameters
    ----------
    path : str or path-like
        A CSV, TSV, .xlsx, .xls or .ods file, or "-" for standard input.
    model : ScoreModel or System
        Its conditions or inputs are the columns to find.
    sheet : str, optional
        A workbook's sheet, by name or number.
    encoding : str, optional
        The encoding of a text file, if the guess is wrong.
    low_scores : bool
        Accept scores that all lie within 0–1, which are otherwise taken for a mistake.
    check_range : bool
        False lets values out of range through, for ``evaluate(out_of_range="clip")``.
    missing : {"error", "nan"}
        With "nan", an empty cell, a cell such as NA, or `nodata` is read as NaN. Pass
        ``missing="nan"`` to `hep` or `evaluate` too.
    nodata : float, optional
        A number that stands for a missing value, such as -9999.
    summaries : {"warn", "drop"}
        What to do with rows that only sum up others, such as a mean. Both give a warning.

    Returns
    -------
    InputTable

    Raises
    ------
    FuzzyCreamError
        If the file cannot be read, a column is missing, or a cell is not a number in range.

    Warns
    -----
    FuzzyCreamWarning
        If anything was left out, is hidden, or may not mean what it says.

    Examples
    --------
    >>> from pathlib import Path
    >>> header = ",".join(f"C{number}" for number in range(1, 11))
    >>> _ = Path("scores.csv").write_text(f"site,{header}\\n007,57,65,88,61,24,64,74,44,70,46")
    >>> fc.read_table("scores.csv", fc.load_model("ma2016")).others
    {'site': ['007']}
    """
    try:
        own = model.schema
    except AttributeError:
        cause = f"read_table needs a fuzzy model or a System, not {quoted(model)}."
        raise FuzzyCreamError(cause) from None
    limits = np.full(len(own.names), UNBOUNDED)
    schema = own if check_range else own._replace(low=-limits, high=limits)
    holes = checked_holes(missing, nodata)
    drops = choose("summaries policy", summaries, ("warn", "drop")) == "drop"
    with open_table(
        path,
        schema.names,
        sheet,
        encoding,
        numeric=True,
        keeps_empty=holes.allowed,
        suits=lambda cells: _holds_data(cells, own),
    ) as cells:
        doubts = _check_layout(cells, schema)
        values = numbers_of(cells)
        present = values if nodata is None else np.where(values == nodata, np.nan, values)
        found = cells.summaries(present)
        if drops and found:
            doubts += cells.drop_summaries(found)
            values = np.delete(values, list(found), axis=0)
            found = {}
        check_values(cells, values, schema, holes if missing else None, found)
        if schema.guards_scale and not low_scores:
            doubts += _check_scale(cells, own, values, list(found))
        doubts += cells.doubts(found)
    for doubt in doubts:
        warn(as_note(doubt).at(file_name(path)))
    named = {cells.place(row).label: (row, summary) for row, summary in found.items()}
    return InputTable(values, schema.names.labels, named, cells)


def _is_numbering(cells: Sequence[str]) -> bool:
    found = {cell.strip() for cell in cells}
    return any(found == {str(first + at) for at in range(len(cells))} for first in (0, 1))


def _holds_data(cells: Cells, schema: Schema) -> bool:
    """Whether the cells hold data, and are not a legend.

    A legend's only numbers, if any, count, weigh or bound the conditions.
    """
    for row in np.column_stack([cells.numbers(at, slice(_SAMPLED_ROWS)) for at in cells.named]):
        is_end = (row == schema.low[cells.named]) | (row == schema.high[cells.named])
        is_legend = is_end.all() or (schema.guards_scale and np.fmax.reduce(row) <= len(row))
        if np.isfinite(row).mean() > 0.5 and not is_legend:
            return True
    return False


def _check_layout(cells: Cells, schema: Schema) -> list[str]:
    """Make sure that every input has a column, and that there are rows. Return any doubts."""
    layout = cells.layout
    names = schema.names
    doubts = []
    header = layout.grid.row_place(layout.header or 0)
    if absent := [at for at in range(len(names)) if at not in layout.named]:
        guesses = {names.find(names.closest(title)): title for title in cells.others[:200]}
        causes = [
            f"the header lacks {names.labels[at]}. "
            + (f"Is {quoted(guesses[at])} meant to be it?" if at in guesses else "Add it.")
            for at in absent
        ]
        raise fault_list([(cause, header) for cause in causes], len(causes))
    for place, line in cells.above():
        above = [line[columns[0]] for columns in layout.named.values()]
        if are_numbers(above).sum() > max(len(above) / 2, 1) and not _is_numbering(above):
            raise FuzzyCreamError(
                f"{place.label} holds numbers, but comes before the names in {header.label}. "
                "Put the names first, or delete it.",
                place._replace(label=""),
            )
    is_long = schema.guards_scale and len(names) > 3 and len(cells) > 1
    if is_long and _is_numbering([cells.raw_texts(at, [0])[0] for at in cells.named]):
        doubts.append(f"{cells.place(0).label} just numbers the conditions, and is skipped.")
        cells.keep(slice(1, None))
    if not len(cells):
        raise FuzzyCreamError(f"the table has a header, but no {schema.noun}s under it.")
    return doubts


def _check_scale(cells: Cells, schema: Schema, scores: Floats, summaries: list[int]) -> list[str]:
    rows = cells.layout.rows
    if summaries:
        rows = np.delete(rows, summaries)
        scores = np.delete(scores, summaries, axis=0)
    if 0 < np.fmax.reduce(scores, axis=None) <= 1:
        raise FuzzyCreamError(
            "every score lies within 0–1, but scores run from 0 to 100. Multiply them by 100; or, "
            "if they truly are that low, pass --low-scores (low_scores=True in Python)."
        )
    return list(scale_doubts(cells.layout.grid, rows, scores, schema))
