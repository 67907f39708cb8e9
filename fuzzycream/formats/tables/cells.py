"""Opening a table, and taking its cells by name and by case, whatever its layout."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream._core.inputs.spellings import candidates
from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.analysis.summary_rows import (
    Summary,
    find_summaries,
    left_out_note,
    rows_to_search,
)
from fuzzycream.errors import FuzzyCreamError, Place, located
from fuzzycream.formats.tables.column import Column
from fuzzycream.formats.tables.delimited import Rows, read_delimited
from fuzzycream.formats.tables.doubts import hidden_doubts, shift_doubts
from fuzzycream.formats.tables.grid import Cell, Grid
from fuzzycream.formats.tables.headings import find_header
from fuzzycream.formats.tables.layout import Layout, find_layout
from fuzzycream.formats.tables.numbers import are_numbers, as_number
from fuzzycream.formats.tables.workbooks.sheets import Merit, is_workbook, read_workbook
from fuzzycream.formats.text import STANDARD_INPUT, PathLike, decode, read_bytes

MOST_BYTES = 2 << 30
_LABEL_COLUMNS = 20
_CHUNK_ROWS = 10_000

Key = int | str  # the position of a name, or the title of another column


class Cells:
    """A table's cases, counted from 0. A case is a row, or a column if the names run down."""

    def __init__(self, layout: Layout, names: Names) -> None:
        self.layout = layout
        self.names = names
        self.named = sorted(layout.named)
        self.others = list(layout.others)

    def __len__(self) -> int:
        return len(self.layout.rows)

    def _columns(self, key: Key) -> list[int]:
        return self.layout.others[key] if isinstance(key, str) else self.layout.named[key]

    def cell(self, case: int, key: Key) -> Cell:
        return int(self.layout.rows[case]), self._columns(key)[self.layout.turns[case]]

    def gather(self, key: Key, read: Callable[[Column, Integers], Any], cases: Any = None) -> Any:
        """What `read` gives for the key's cell in each case, or in each of `cases`."""
        layout = self.layout
        if cases is None:
            cases = slice(None)
        columns = [layout.grid.columns[at] for at in self._columns(key)]
        parts = [read(column, layout.rows[cases]) for column in columns]
        if len(parts) == 1:
            return parts[0]
        return [parts[turn][at] for at, turn in enumerate(layout.turns[cases].tolist())]

    def numbers(self, key: Key, cases: Any = None) -> Floats:
        return np.asarray(self.gather(key, lambda column, rows: column.numbers(rows), cases), float)

    def raw_texts(self, key: Key, cases: Any = None) -> list[str]:
        return self.gather(key, Column.texts, cases)  # type: ignore[no-any-return]

    def other_columns(self, typed: bool = False) -> dict[str, Any]:
        """The other columns as text. If `typed`, a workbook's numbers and dates stay such."""
        if typed:
            return {title: self.gather(title, _typed_values) for title in self.others}
        return {title: self._compact_texts(title) for title in self.others}

    def _compact_texts(self, title: str) -> Array:
        """A column's texts as an array of strings, which takes far less memory than a list."""
        texts = np.empty(len(self), np.dtypes.StringDType())
        for start in range(0, len(self), _CHUNK_ROWS):
            part = slice(start, start + _CHUNK_ROWS)
            texts[part] = self.raw_texts(title, part)
        return texts

    def marked(self, key: Key, cells: Iterable[Cell]) -> Array:
        """Which cases have their cell for `key` among `cells`."""
        found = np.zeros(len(self), bool)
        for turn, column in enumerate(self._columns(key)):
            if rows := [row for row, at in cells if at == column]:
                found |= np.isin(self.layout.rows, rows) & (self.layout.turns == turn)
        return found

    def texts(self, key: Key) -> list[str]:
        """The cells without their outer spaces. One that shows an error is refused."""
        faults = self.layout.grid.marks.faults
        faulty = np.flatnonzero(self.marked(key, faults)).tolist()
        if faulty:
            case = faulty[0]
            raise FuzzyCreamError(faults[self.cell(case, key)], self.place(case, key))
        return [text.strip() for text in self.raw_texts(key)]

    def entries(self, key: Key, percents: bool = False) -> list[float | str]:
        """Each cell as a number if it is one, or else as text. With `percents`, 57% is 0.57."""
        texts = self.texts(key)
        marked = self.marked(key, self.layout.grid.marks.percents)
        entries: list[float | str] = []
        for case, text in enumerate(texts):
            has_sign = text.endswith(("%", "％"))
            number = as_number(text[:-1]) / 100 if has_sign else as_number(text)
            if math.isfinite(number) and (has_sign or marked[case]) and not percents:
                cause = f"the cell is a percentage ({number:.0%}). Give a plain number."
                raise FuzzyCreamError(cause, self.place(case, key))
            entries.append(number if math.isfinite(number) else text)
        return entries

    def place(self, case: int, key: Key | None = None) -> Place:
        """Where a case is in the file, or its cell for `key`."""
        layout = self.layout
        if key is not None:
            name = key if isinstance(key, str) else self.names.labels[key]
            return layout.grid.cell_place(*self.cell(case, key), name)
        place = layout.grid.row_place(layout.rows[case])
        if len(layout.named[self.named[0]]) == 1:
            return place
        expert = self.raw_texts(self.others[-1], [case])[0]
        return place._replace(label=f"{place.label}, expert {expert}")

    def above(self) -> list[tuple[Place, tuple[str, ...]]]:
        """The rows before the header."""
        grid = self.layout.grid
        lines = grid.head(self.layout.header or 0)
        return [(grid.row_place(row), cells) for row, cells in enumerate(lines)]

    def keep(self, cases: Any) -> None:
        rows = self.layout.rows[cases]
        turns = self.layout.turns[cases]
        self.layout = self.layout._replace(rows=rows, turns=turns)

    def summaries(self, values: Floats | None = None) -> dict[int, Summary]:
        """The cases that only sum up others. `values` saves reading the numbers again."""
        if values is None:
            columns = [self.numbers(at) for at in self.named]
            values = np.column_stack([np.full(len(self), np.nan), *columns])
        cases = rows_to_search(len(self))
        labels = [self.raw_texts(title, cases) for title in self.others[-_LABEL_COLUMNS:]]
        return find_summaries(values, dict(zip(cases, zip(*labels, strict=True), strict=False)))

    def drop_summaries(self, found: dict[int, Summary] | None = None) -> list[str]:
        """Leave out rows such as "Avg" and "SD", and return a note that names them."""
        found = self.summaries() if found is None else found
        named = {self.place(case).label: summary for case, summary in found.items()}
        self.keep(np.delete(np.arange(len(self)), list(found)))
        return [left_out_note(named)] if named else []

    def doubts(self, summaries: dict[int, Summary] | None = None) -> list[str]:
        """Warnings about what was left out, what is hidden, and rows that may not be data."""
        found = self.summaries() if summaries is None else summaries
        doubts = [*self.layout.notes, *hidden_doubts(self.layout, self.names)]
        if found:
            rows = [f"{self.place(case).label} {each}" for case, each in found.items()]
            which = "it is" if len(rows) == 1 else "they are"
            doubts.append(f"{listed(rows, 5)}, but {which} read as data. Delete any summary.")
        return [*doubts, *shift_doubts(self.layout)]


def _typed_values(column: Column, rows: Integers) -> Any:
    return column.values(rows)


def file_name(path: PathLike) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


@contextmanager
def open_table(
    path: PathLike,
    names: Names,
    sheet: str | None = None,
    encoding: str | None = None,
    *,
    numeric: bool = False,
    keeps_empty: bool = False,
    suits: Callable[[Cells], bool] = lambda cells: len(cells) > 0,
) -> Iterator[Cells]:
    """The table in a CSV file or a workbook. Errors raised inside name the file and the sheet.

    `numeric` and `keeps_empty` are as in `find_layout`. Of a workbook's sheets that have the
    names, the first that `suits` is read: a legend has the names too.
    """

    def cells_of(grid: Grid) -> Cells:
        return Cells(find_layout(grid, names, numeric, keeps_empty), names)

    def merit(grid: Grid) -> tuple[int, Cells | None]:
        header = find_header(grid, names)
        if header.found < min(len(names), max(2, len(names) // 4)):
            return Merit.NO_NAMES, None
        try:
            cells = cells_of(grid)
        except FuzzyCreamError:
            # A legend may list each name once for every level. Any other fault must be heard.
            return Merit.DOUBTFUL if header.runs_down else Merit.TABLE, None
        return Merit.TABLE if suits(cells) else Merit.LEGEND, cells

    with located(file_name(path), file=str(path)):
        data = read_bytes(path, MOST_BYTES)
        cells = None
        if is_workbook(data):
            grid, cells = read_workbook(data, file_name(path), sheet, merit)
        else:
            grid = _text_grid(data, file_name(path), names, sheet, encoding)
        del data
        with located(f"sheet {quoted(grid.sheet)}" if grid.sheet else "", sheet=grid.sheet):
            yield cells_of(grid) if cells is None else cells


def _text_grid(
    data: bytes, name: str, names: Names, sheet: str | None, encoding: str | None
) -> Grid:
    if sheet is not None:
        raise FuzzyCreamError("it is not a workbook, so it has no sheets. Name none.")
    text = decode(data, name, encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table)\b", text, re.IGNORECASE):
        raise FuzzyCreamError(
            "it is a web page or an XML file, whatever its name. Open it in a spreadsheet "
            "program, and save it as .xlsx or CSV."
        )

    def merit(rows: Rows) -> tuple[float, ...]:
        cells = [cell for row in rows for cell in row if cell.strip()][:5000]
        numbers = are_numbers(cells).mean() if cells else 0.0
        return len(candidates(cells, names)), float(numbers), len(cells)

    return read_delimited(text, merit)
