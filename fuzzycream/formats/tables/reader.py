"""Analysts' tables of ratings, or of any fuzzy system's inputs."""

from dataclasses import dataclass
from typing import Any

from fuzzycream._core.basics import lazy
from fuzzycream._core.inputs.containers import CheckedTable
from fuzzycream._core.inputs.holes import checked_holes
from fuzzycream._core.names import choose, counted, listed, quoted
from fuzzycream.analysis.roster import Rows
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.tables.cells import Cells
from fuzzycream.formats.tables.inputs import InputsSchema
from fuzzycream.formats.tables.reading import Options, read
from fuzzycream.formats.text import PathLike
from fuzzycream.system import System

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True, eq=False, repr=False)
class InputTable(CheckedTable):
    """The ratings or inputs that `read_table` found in a file.

    Pass it wherever an array of them is taken.

    Attributes
    ----------
    values : numpy.ndarray
        A row for each case and a column for each input, in the model's order. They are floats,
        unless a method takes them as levels or beliefs; a missing entry is then None.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("scores.csv").write_text("57,65,88,61,24,64,74,44,70,46")
    >>> model = fc.load_model("ma2016")
    >>> model.hep(fc.read_table("scores.csv", model))
    array([0.01])
    """

    cells: Cells
    _schema: InputsSchema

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

    def row_name(self, row: int) -> str:
        return self.cells.place(row).label

    def label_columns(self, typed: bool = False) -> dict[str, Any]:
        """The columns that hold neither values nor reasons. See `Cells.other_columns`."""
        columns = self.cells.other_columns(typed)
        return {title: columns[title] for title in self._schema.label_titles(self.cells)}

    @lazy
    def reason_columns(self) -> dict[str, list[str]]:
        """By each condition's id."""
        return self._schema.reasons(self.cells)

    def reasons_at(self, row: int) -> dict[str, str]:
        return {id: texts[row] for id, texts in self.reason_columns.items() if texts[row]}

    def context_at(self, row: int) -> dict[str, Any]:
        return self._schema.context(self.values, row)


def read_table(
    path: PathLike,
    model: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    low_scores: bool = False,
    check_range: bool = True,
    missing: str | None = "error",
    nodata: float | None = None,
    summaries: str = "warn",
    keep_rows: Rows = (),
    drop_rows: Rows = (),
) -> InputTable:
    """Read a model's ratings, or a system's inputs, from a CSV file or a workbook.

    Parameters
    ----------
    path : str or path-like
        A CSV, TSV, .xlsx, .xls or .ods file, or "-" for standard input.
    model : Model or System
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
        What to do with rows that only sum up others, such as a mean. Both give a warning, and a
        row that is only suspected always stays.
    keep_rows, drop_rows : str, int or list
        Rows that are no summaries, and rows to leave out: each by its name, or by its number in
        the file.

    Returns
    -------
    InputTable

    Raises
    ------
    FuzzyCreamError
        If the file cannot be read, a column is missing, or a cell is not a valid value.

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
    schema = _schema_for(model, check_range)
    checked_holes(missing, nodata)
    options = Options(
        sheet=sheet,
        encoding=encoding,
        low_scores="accept" if low_scores else "refuse",
        missing=missing,
        nodata=nodata,
        drops_summaries=choose("summaries policy", summaries, ("warn", "drop")) == "drop",
        keep_rows=keep_rows,
        drop_rows=drop_rows,
    )
    table = read(path, schema, options)
    return InputTable(table.values, schema.ids, table.roster, table.kept_rows, table.cells, schema)


def _schema_for(subject: Any, check_range: bool) -> InputsSchema:
    if isinstance(subject, System):
        return InputsSchema(subject.schema, check_range)
    # A system's tables are read without these.
    from fuzzycream.cream.model import Model
    from fuzzycream.formats.tables.ratings import RatingsSchema

    if not isinstance(subject, Model):
        raise FuzzyCreamError(f"read_table needs a model or a System, not {quoted(subject)}.")
    return RatingsSchema(subject, check_range=check_range)
