"""A sheet of cells as text, whether it came from a CSV file or a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from fuzzycream.errors import FuzzyCreamError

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


def fault_list(faults: Sequence[str], count: int) -> FuzzyCreamError:
    """One error for the first several of `count` faults."""
    if count == 1:
        return FuzzyCreamError(faults[0])
    more = [f"and {count - MOST_FAULTS:,} more."] if count > MOST_FAULTS else []
    return FuzzyCreamError("\n  ".join([f"{count:,} faults:", *faults[:MOST_FAULTS], *more]))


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
                        f"{self.place(row, at)}: the cell is longer than the limit of "
                        f"{MOST_CELL_LENGTH:,} characters. Look for a quote that is not closed."
                    )

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def head(self, rows: int) -> list[tuple[str, ...]]:
        return list(zip(*(column[:rows].to_pylist() for column in self.columns), strict=True))

    def original(self, row: int, column: int) -> Cell:
        """The cell as the file has it, which is how `faults` and the like are keyed."""
        return (column, row) if self.transposed else (row, column)

    def place(self, row: int, column: int) -> str:
        row, column = self.original(row, column)
        return f"row {row + 1}, column {column_letter(column)}"

    def line_name(self, row: int) -> str:
        """A row of this grid, as the file has it."""
        return f"column {column_letter(row)}" if self.transposed else f"row {row + 1}"

    def transpose(self) -> "Grid":
        columns = [pa.array(row, pa.string()) for row in self.head(self.height)]
        return Grid(
            columns, self.sheet, self.faults, self.percents, self.typed, self.numeric, None, True
        )
