"""A sheet of cells as text, whether it came from a CSV file or a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from fuzzycream.errors import FuzzyCreamError, Place

MOST_COLUMNS = 16_384  # Excel's own limits
MOST_CELL_LENGTH = 32_767
MOST_CELLS = 400_000_000
MOST_FAULTS = 10

Cell = tuple[int, int]  # row and column, from 0


def column_letter(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def check_size(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise FuzzyCreamError(f"it has {columns:,} columns, and the limit is {MOST_COLUMNS:,}.")
    if rows * columns > MOST_CELLS:
        raise FuzzyCreamError(f"it has more than the limit of {MOST_CELLS:,} cells. Split it.")


def text_columns(rows: Sequence[Sequence[str]], width: int) -> list[Any]:
    padded = [
        row if len(row) == width else [*row[:width], *[""] * (width - len(row))] for row in rows
    ]
    columns = zip(*padded, strict=True) if rows else [()] * width
    return [pa.array(column, pa.string()) for column in columns]


def fault_list(faults: Sequence[tuple[str, Place]], count: int) -> FuzzyCreamError:
    """One error for the first several of `count` faults. Its fields are the first fault's."""
    if count == 1:
        return FuzzyCreamError(*faults[0])
    lines = [f"{count:,} faults:", *(f"{at.label}: {cause}" for cause, at in faults[:MOST_FAULTS])]
    lines += [f"and {count - MOST_FAULTS:,} more."] * (count > MOST_FAULTS)
    return FuzzyCreamError("\n  ".join(lines), faults[0][1]._replace(label=""))


@dataclass
class Grid:
    columns: list[Any]  # Arrow arrays of text, all of one length
    sheet: str | None = None
    faults: dict[Cell, str] = field(default_factory=dict)  # cells that have no usable value
    percents: set[Cell] = field(default_factory=set)
    typed: dict[Cell, Any] = field(default_factory=dict)  # a workbook's dates and booleans
    numeric: list[list[bool]] | None = None  # by row: which of a workbook's cells are numbers
    widths: Any = None  # each row's count of fields in a CSV file
    transposed: bool = False

    def __post_init__(self) -> None:
        for at, column in enumerate(self.columns):
            if (pc.max(pc.binary_length(column)).as_py() or 0) > MOST_CELL_LENGTH:
                row = pc.index(pc.greater(pc.utf8_length(column), MOST_CELL_LENGTH), True).as_py()
                if row >= 0:
                    raise FuzzyCreamError(
                        f"the cell is longer than the limit of {MOST_CELL_LENGTH:,} characters. "
                        "Look for a quote that is not closed.",
                        self.cell_place(row, at),
                    )

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def head(self, rows: int) -> list[tuple[str, ...]]:
        return list(zip(*(column[:rows].to_pylist() for column in self.columns), strict=True))

    def original(self, row: int, column: int) -> Cell:
        """The cell as the file has it, which is how `faults` and the like are keyed."""
        return (column, row) if self.transposed else (row, column)

    def is_number(self, row: int, column: int) -> bool:
        """Whether a workbook stores the cell as a number."""
        row, column = self.original(row, column)
        return bool(self.numeric and self.numeric[row][column] and (row, column) not in self.faults)

    def cell_place(self, row: int, column: int, name: str | None = None) -> Place:
        row, column = self.original(row, column)
        label = f"row {row + 1}, column {column_letter(column)}" + (f" ({name})" if name else "")
        return Place(label, row=row + 1, column=name or column_letter(column))

    def line_place(self, row: int) -> Place:
        """A row of this grid, as the file has it."""
        if self.transposed:
            return Place(f"column {column_letter(row)}", column=column_letter(row))
        return Place(f"row {row + 1}", row=int(row) + 1)

    def place(self, row: int, column: int) -> str:
        return self.cell_place(row, column).label

    def line_name(self, row: int) -> str:
        return self.line_place(row).label

    def transpose(self) -> "Grid":
        columns = [pa.array(row, pa.string()) for row in self.head(self.height)]
        return replace(self, columns=columns, widths=None, transposed=True)
