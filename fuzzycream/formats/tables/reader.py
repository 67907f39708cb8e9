"""Analysts' tables of scores, or of any fuzzy system's inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, exact_text
from fuzzycream._core.inputs.batch import Schema
from fuzzycream._core.names import counted, listed, quoted
from fuzzycream.cream import assessment
from fuzzycream.engine.system import System, schema_of
from fuzzycream.errors import FuzzyCreamError, Place, located, warn
from fuzzycream.formats.tables.doubts import layout_doubts, scale_doubts
from fuzzycream.formats.tables.grid import MOST_FAULTS, Grid, fault_list
from fuzzycream.formats.tables.layout import Layout, file_name, find_layout, open_grid
from fuzzycream.formats.tables.numbers import are_numbers, as_numbers, may_be_thousands, tidied
from fuzzycream.formats.text import PathLike

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_UNBOUNDED = np.finfo(np.float64).max


@dataclass(frozen=True, eq=False, repr=False)
class InputTable:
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

    values: Floats  # (rows, inputs), in the model's order
    _others: dict[str, Any]
    _layout: Layout

    def __repr__(self) -> str:
        others = listed(self._others) or "none"
        return f"<InputTable: {counted(len(self), 'row')}; other columns: {others}>"

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    @property
    def others(self) -> dict[str, list[str]]:
        """The table's other columns, as the text that it had."""
        return {name: column.to_pylist() for name, column in self._others.items()}


def place_of(table: InputTable, row: int) -> Place:
    """Where a row of values came from: "row 5", or "column C" in a transposed table."""
    return table._layout.grid.line_place(int(table._layout.rows[row]))


def others_of(table: InputTable, typed: bool = False) -> dict[str, Any]:
    """The other columns as text; or, if `typed`, with a workbook's numbers and dates as such."""
    grid, _, _, others, rows = table._layout
    if not typed or grid.numeric is None:
        return table._others

    def value(text: str, row: int, column: int) -> Any:
        is_number = text and grid.is_number(row, column)
        return float(text) if is_number else grid.typed.get(grid.original(row, column), text)

    return {
        name: [value(text, row, others[name]) for text, row in zip(texts, rows, strict=True)]
        for name, texts in table.others.items()
    }


def read_table(
    path: PathLike,
    model: assessment.ScoreModel | System,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    low_scores: bool = False,
    check_range: bool = True,
) -> InputTable:
    """Read a model's scores, or a system's inputs, from a CSV file or a workbook.

    Parameters
    ----------
    path : str or path-like
        A CSV, TSV or .xlsx file, or "-" for standard input.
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

    Returns
    -------
    InputTable

    Raises
    ------
    FuzzyCreamError
        If the file cannot be read, a column is missing, or a cell is not a number in range.

    Examples
    --------
    >>> from pathlib import Path
    >>> header = ",".join(f"C{number}" for number in range(1, 11))
    >>> _ = Path("scores.csv").write_text(f"site,{header}\\n007,57,65,88,61,24,64,74,44,70,46")
    >>> fc.read_table("scores.csv", fc.load_model("ma2016")).others
    {'site': ['007']}
    """
    if not isinstance(model, assessment.ScoreModel | System):
        raise FuzzyCreamError(f"read_table needs a fuzzy model or a System, not {quoted(model)}.")
    schema = schema_of(model) if isinstance(model, System) else assessment.schema_of(model)
    if not check_range:
        schema = schema._replace(low=schema.low * 0 - _UNBOUNDED, high=schema.high * 0 + _UNBOUNDED)
    with located(file_name(path), file=str(path)):
        grid = open_grid(path, schema.names, sheet, encoding)
        with located(f"sheet {quoted(grid.sheet)}" if grid.sheet else "", sheet=grid.sheet):
            doubts: list[str] = []
            layout = _complete(find_layout(grid, schema.names), schema, doubts)
            values = _values(layout, schema)
            if schema.noun == "score" and not low_scores:
                if 0 < values.max() <= 1:
                    raise FuzzyCreamError(
                        "every score lies within 0–1, but scores run from 0 to 100. Multiply them "
                        "by 100; or, if they truly are that low, pass --low-scores "
                        "(low_scores=True in Python)."
                    )
                doubts += scale_doubts(layout, values, schema.names)
    for doubt in [*doubts, *layout_doubts(layout)]:
        warn(f"{file_name(path)}: {doubt}")
    others = {name: layout.grid.columns[at].take(layout.rows) for name, at in layout.others.items()}
    return InputTable(values, others, layout)


def _is_numbering(cells: Sequence[str]) -> bool:
    found = {cell.strip() for cell in cells}
    return any(found == {str(first + at) for at in range(len(cells))} for first in (0, 1))


def _complete(layout: Layout, schema: Schema, doubts: list[str]) -> Layout:
    """Make sure that every input has a column, and that there are rows."""
    grid, names = layout.grid, schema.names
    if layout.header is None:
        layout = _in_order(layout, schema)
    elif missing := [at for at in range(len(names)) if at not in layout.named]:
        guesses = {names.find(names.closest(title)): title for title in list(layout.others)[:200]}
        faults = [
            f"the header lacks {names.labels[at]}. "
            + (f"Is {quoted(guesses[at])} meant to be it?" if at in guesses else "Add it.")
            for at in missing
        ]
        raise fault_list([(each, grid.line_place(layout.header)) for each in faults], len(faults))
    else:
        for row, cells in enumerate(grid.head(layout.header)):
            above = [cells[at] for at in layout.named.values()]
            if are_numbers(above).sum() > max(len(above) / 2, 1) and not _is_numbering(above):
                raise FuzzyCreamError(
                    f"{grid.line_name(row)} holds numbers, but comes before the names in "
                    f"{grid.line_name(layout.header)}. Put the names first, or delete it.",
                    grid.line_place(row)._replace(label=""),
                )
    if schema.noun == "score" and len(names) > 3 and len(layout.rows) > 1:
        first = int(layout.rows[0])
        if _is_numbering([grid.columns[at][first].as_py() for at in layout.named.values()]):
            doubts.append(f"{grid.line_name(first)} just numbers the conditions, and is skipped.")
            layout = layout._replace(rows=layout.rows[1:])
    if not len(layout.rows):
        raise FuzzyCreamError(f"the table has a header, but no {schema.noun}s under it.")
    return layout


def _in_order(layout: Layout, schema: Schema) -> Layout:
    """A table with no header: skip titles, then take exactly one column for each input."""
    grid, names, rows = layout.grid, schema.names, layout.rows

    def cells(row: int) -> list[str]:
        return [text for column in grid.columns if (text := column[row].as_py().strip())]

    while (
        len(rows) > 1 < len(names)
        and len(first := cells(rows[0])) == 1
        and not are_numbers(first)[0]
    ):
        rows = rows[1:]
    columns = [
        at for at in layout.others.values() if np.asarray(tidied(grid.columns[at].take(rows))).any()
    ]
    if len(columns) != len(names) or not are_numbers(cells(rows[0])).any():
        first = cells(rows[0])
        raise FuzzyCreamError(
            f"no header names the {names.noun}s ({listed(names.labels)}); row {rows[0] + 1} has "
            f"{listed(map(quoted, first), 4)}. Add a header, or give just "
            f"{counted(len(names), 'column')} "
            f"of numbers in order (it has {len(columns):,}), split by commas, semicolons or tabs."
        )
    return Layout(grid, None, dict(enumerate(columns)), {}, rows)


def _marked(
    grid: Grid, cells: Any, rows: Integers, columns: list[int]
) -> Iterator[tuple[int, int]]:
    """Which of a workbook's marked cells hold values, as positions in the array of values."""
    row_at = {row: at for at, row in enumerate(rows.tolist())} if cells else {}
    for cell in cells:
        row, column = grid.original(*cell)
        if row in row_at and column in columns:
            yield row_at[row], columns.index(column)


def _values(layout: Layout, schema: Schema) -> Floats:
    grid, rows = layout.grid, layout.rows
    columns = [layout.named[position] for position in range(len(schema.names))]
    texts = [tidied(grid.columns[at].take(rows)) for at in columns]
    values = np.column_stack([as_numbers(column) for column in texts])
    with np.errstate(over="ignore"):
        doubtful = may_be_thousands(texts, values, schema.low, schema.high)
    for row, position in np.argwhere(doubtful).tolist() if grid.numeric else ():
        doubtful[row, position] = not grid.is_number(int(rows[row]), columns[position])
    bad = doubtful | ~((values >= schema.low) & (values <= schema.high))
    # A percentage is a sound way to give an input that ends at 1, but 57% is not a score of 57.
    percents = {at for at in _marked(grid, grid.percents, rows, columns) if schema.high[at[1]] > 1}
    for at in {*_marked(grid, grid.faults, rows, columns), *percents}:
        bad[at] = True
    if not bad.any():
        return values

    def fault(row: int, position: int) -> tuple[str, Place]:
        cell, text = grid.original(int(rows[row]), columns[position]), texts[position][row].as_py()
        low, high, value = schema.low[position], schema.high[position], values[row, position]
        span = "" if high == _UNBOUNDED else f" from {exact_text(low)} to {exact_text(high)}"
        is_percent = (row, position) in percents
        if cell in grid.faults:
            cause = grid.faults[cell]
        elif is_percent or text.endswith(("%", "％")):
            shown = f"{value:.0%} is stored as {text}" if is_percent else quoted(text)
            cause = f"the cell is a percentage ({shown}). Give a plain {schema.noun}{span}."
        elif doubtful[row, position]:
            cause = (
                f"{quoted(text)} may have a decimal mark or a thousands mark. "
                "Write it with no thousands mark, and a decimal point."
            )
        elif np.isfinite(value):
            cause = f"{text} is out of range. Give a {schema.noun}{span}."
        else:
            what = f"{quoted(text)} is not a number" if text else "the cell is empty"
            cause = f"{what}. Give a {schema.noun}{span}."
        return cause, grid.cell_place(
            int(rows[row]), columns[position], schema.names.labels[position]
        )

    first = [divmod(int(at), len(columns)) for at in np.flatnonzero(bad)[:MOST_FAULTS]]
    raise fault_list([fault(*at) for at in first], int(bad.sum()))
