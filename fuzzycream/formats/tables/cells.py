"""A table's cells by name and by case, whatever its layout."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream._core.names import Names
from fuzzycream.analysis.roster import Roster
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.tables.column import Column
from fuzzycream.formats.tables.grid import Cell
from fuzzycream.formats.tables.layout import Layout
from fuzzycream.formats.tables.numbers import as_share
from fuzzycream.formats.text import STANDARD_INPUT, PathLike

_CHUNK_ROWS = 10_000

Key = int | str  # the position of a name, or the title of another column


class Cells:
    """A table's cases, counted from 0. A case is a row, or a column if the names run down."""

    def __init__(self, layout: Layout, names: Names) -> None:
        self.layout = layout
        self.names = names
        self.named = sorted(layout.named)
        self.others = list(layout.others)
        self._distinct: dict[Key, tuple[list[str], Integers]] = {}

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
        texts: list[str] = self.gather(key, lambda column, rows: column.texts(rows), cases)
        return texts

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
            number = as_share(text)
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

    def distinct(self, key: Key) -> tuple[list[str], Integers]:
        """A column's distinct texts, stripped, and the position among them of each case's."""
        if key not in self._distinct:
            texts = self.raw_texts(key)
            positions = {text: at for at, text in enumerate(dict.fromkeys(texts))}
            codes = np.fromiter(map(positions.__getitem__, texts), np.int64, len(texts))
            self._distinct[key] = [text.strip() for text in positions], codes
        return self._distinct[key]

    def without(self, cases: list[int]) -> "Cells":
        rows = np.delete(self.layout.rows, cases)
        turns = np.delete(self.layout.turns, cases)
        return Cells(self.layout._replace(rows=rows, turns=turns), self.names)

    def roster(self, titles: list[str]) -> Roster:
        """The cases, with some of the other columns."""
        grid = self.layout.grid

        def texts(at: int, cases: Sequence[int]) -> list[str]:
            return self.raw_texts(titles[at], np.array(cases, np.int64))

        # A column with no heading goes by its letter.
        unheaded = {grid.column_place(columns[0]).label for columns in self.layout.others.values()}
        headings = ["" if title in unheaded else title for title in titles]
        return Roster(len(self), headings, texts, lambda case: self.place(case).label)


def _typed_values(column: Column, rows: Integers) -> Any:
    return column.values(rows)


def file_name(path: PathLike) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)
