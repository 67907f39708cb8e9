"""A sheet of cells, whether it came from a CSV file or a workbook."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream._core.names import listed
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.tables.column import Column, ValueColumn

MOST_COLUMNS = 16_384  # Excel's own limits
MOST_CELL_LENGTH = 32_767
MOST_CELLS = 400_000_000
MOST_FAULTS = 10

Cell = tuple[int, int]  # row and column, from 0


class Merge(NamedTuple):
    """A block of merged cells, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


def column_letter(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def check_size(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise FuzzyCreamError(f"it has {columns:,} columns, and the limit is {MOST_COLUMNS:,}.")
    if rows * columns > MOST_CELLS:
        raise FuzzyCreamError(f"it has more than the limit of {MOST_CELLS:,} cells. Split it.")


def fault_list(faults: Sequence[tuple[str, Place]], count: int) -> FuzzyCreamError:
    """One error for the first several of `count` faults. Its fields are the first fault's."""
    if count == 1:
        return FuzzyCreamError(*faults[0])
    lines = [f"{count:,} faults:", *(f"{at.label}: {cause}" for cause, at in faults[:MOST_FAULTS])]
    lines += [f"and {count - MOST_FAULTS:,} more."] * (count > MOST_FAULTS)
    return FuzzyCreamError("\n  ".join(lines), faults[0][1]._replace(label=""))


@dataclass
class Marks:
    """What a workbook shows its author, beyond the values of its cells."""

    faults: dict[Cell, str] = field(default_factory=dict)  # why a cell has no usable value
    percents: set[Cell] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)

    def transposed(self) -> "Marks":
        return Marks(
            {(column, row): cause for (row, column), cause in self.faults.items()},
            {(column, row) for row, column in self.percents},
            self.hidden_columns,
            self.hidden_rows,
            [Merge(left, top, right, bottom) for top, left, bottom, right in self.merges],
        )


@dataclass
class Grid:
    """Rows and columns are the grid's own. Only places give them as the file has them."""

    columns: list[Column]
    height: int
    sheet: str | None = None
    marks: Marks = field(default_factory=Marks)
    widths: Any = None  # each row's count of fields in a CSV file
    transposed: bool = False

    def check_lengths(self, cells: Iterable[Cell]) -> None:
        for row, column in cells:
            if len(self.text(row, column)) > MOST_CELL_LENGTH:
                raise FuzzyCreamError(
                    f"the cell is longer than the limit of {MOST_CELL_LENGTH:,} characters. "
                    "Look for a quote that is not closed.",
                    self.cell_place(row, column),
                )

    def text(self, row: int, column: int) -> str:
        return self.columns[column].texts(np.array([row]))[0]

    def lines(self, rows: Iterable[int]) -> list[tuple[str, ...]]:
        wanted = np.fromiter(rows, np.int64)
        return list(zip(*(column.texts(wanted) for column in self.columns), strict=True))

    def head(self, rows: int) -> list[tuple[str, ...]]:
        return self.lines(range(min(rows, self.height)))

    def filled_rows(self) -> Integers:
        empty = np.arange(self.height)
        for column in self.columns:
            empty = empty[~column.filled(empty)] if len(empty) else empty
        return np.delete(np.arange(self.height), empty)

    def transpose(self) -> "Grid":
        rows = np.arange(self.height)
        lines = zip(*(column.values(rows) for column in self.columns), strict=True)
        columns: list[Column] = [ValueColumn(line) for line in lines]
        return Grid(columns, len(self.columns), self.sheet, self.marks.transposed(), None, True)

    def cell_place(self, row: int, column: int, name: str | None = None) -> Place:
        row, column = map(int, (column, row) if self.transposed else (row, column))
        label = f"row {row + 1}, column {column_letter(column)}" + (f" ({name})" if name else "")
        return Place(label, row=row + 1, column=name or column_letter(column))

    def row_place(self, row: int) -> Place:
        return _line_place(int(row), self.transposed)

    def column_place(self, column: int) -> Place:
        return _line_place(int(column), not self.transposed)

    def row_names(self, rows: Iterable[int]) -> str:
        return listed((self.row_place(row).label for row in dict.fromkeys(rows)), 5)

    def every_row_name(self, rows: Sequence[int]) -> str:
        """As `row_names`, but with none left unnamed. A long run is named by its ends."""
        names = []
        for run in np.split(np.array(rows), np.flatnonzero(np.diff(rows) > 1) + 1):
            labels = [self.row_place(row).label for row in (run if len(run) <= 5 else run[[0, -1]])]
            names += labels if len(run) <= 5 else [" to ".join(labels)]
        return ", ".join(names)


def _line_place(at: int, is_column: bool) -> Place:
    if is_column:
        return Place(f"column {column_letter(at)}", column=column_letter(at))
    return Place(f"row {at + 1}", row=at + 1)
