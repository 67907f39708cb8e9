"""What the readers of .xlsx, .xls and .ods share."""

import copy
import io
import re
import zipfile
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.grid import MOST_CELLS, Cell, Marks, check_size, column_letter

MOST_UNPACKED = 1 << 30
MOST_COMPRESSION = 200  # real sheets pack 5 to 30 times
MOST_ROWS = 1_048_576
_SMALL = 16 << 20
SMALL_AREA = 30_000_000
_LEAST_DENSITY = 1 / 50
_SMALL_TEXT = 128 << 20
_FEW_COPIES = 2_000_000
_COPIES_PER_VALUE = 10

NO_STORED_VALUE = "the formula has no stored value. Open the workbook in Excel and save it."


@dataclass
class Sheet:
    rows: list[list[Any]] = field(default_factory=list)  # from A1, with "" for an empty cell
    marks: Marks = field(default_factory=Marks)
    shown: dict[Cell, str] = field(default_factory=dict)  # text that replaces a cell's value
    digits: dict[Cell, int] = field(default_factory=dict)  # numbers shown with zeros in front

    def add_error(self, cell: Cell, error: str) -> None:
        self.marks.faults[cell] = f"the cell holds the error {error}. Mend its formula."
        self.shown[cell] = error

    def add_bare_formula(self, cell: Cell, formula: str = "") -> None:
        self.marks.faults[cell] = NO_STORED_VALUE
        self.shown[cell] = f"={formula}"

    def add_format(self, cell: Cell, number_format: str) -> None:
        if re.fullmatch("00+", number_format):
            self.digits[cell] = len(number_format)
        else:
            self.marks.percents.add(cell)


def changes_meaning(number_format: str) -> bool:
    """True for a percentage, and for a format such as 000, which makes a number a code."""
    is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
    return is_percent or re.fullmatch("00+", number_format) is not None


class Budget:
    """What a workbook's sheets stand for together, which may be far more than its file holds."""

    def __init__(self, file_size: int) -> None:
        self._most_text = min(max(_SMALL_TEXT, MOST_COMPRESSION * file_size), MOST_UNPACKED)
        self._text = 0
        self._area = 0
        self._filled = 0
        self._copies = 0

    def add_sheet(self, height: int, width: int, filled: int) -> None:
        self._area += height * width
        self._filled += filled
        if self._area > MOST_CELLS:
            raise FuzzyCreamError(
                f"the workbook has more than the limit of {MOST_CELLS:,} cells. Split it."
            )
        if self._area > SMALL_AREA and self._filled < self._area * _LEAST_DENSITY:
            raise FuzzyCreamError(
                f"the workbook's sheets span {self._area:,} cells or more, with only "
                f"{self._filled:,} values. Delete the stray ones, or save the table as CSV."
            )

    def add_copies(self, count: int, filled: int) -> None:
        """Count cells that only repeat another. The sheet has had `filled` that do not."""
        self._copies += count
        if self._copies > _FEW_COPIES + _COPIES_PER_VALUE * (self._filled + filled):
            raise FuzzyCreamError(
                f"the workbook repeats cells {self._copies:,} times or more, which is over the "
                "limit. Save the table as CSV."
            )

    def add_text(self, size: int) -> None:
        self._text += size
        if self._text > self._most_text:
            raise FuzzyCreamError(
                f"the workbook's cells hold more than the limit of {self._most_text >> 20:,} MB "
                "of text. Save the table as CSV."
            )


class Book(ABC):
    budget: Budget
    titles: list[str]
    visible: list[str]

    @abstractmethod
    def sheet(self, title: str) -> Sheet: ...

    @abstractmethod
    def has_cells(self, title: str) -> bool: ...


def check_extent(height: int, width: int, filled: int) -> None:
    """Refuse a sheet before calamine sets memory aside for every cell of its rectangle."""
    if height > MOST_ROWS:
        raise FuzzyCreamError(f"it has more than the limit of {MOST_ROWS:,} rows.")
    check_size(height, width)
    if height * width > SMALL_AREA and filled < height * width * _LEAST_DENSITY:
        raise FuzzyCreamError(
            f"it has only {filled:,} values, but they reach row {height:,} and column "
            f"{column_letter(width - 1)}. Delete the stray ones."
        )


class Archive:
    """The parts of a zipped workbook, refused if they unpack too large."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self.parts = {
            each.filename.replace("\\", "/").lower(): each for each in self._zip.infolist()
        }
        unpacked = sum(member.file_size for member in self._zip.infolist())
        if unpacked > MOST_UNPACKED or unpacked > max(_SMALL, MOST_COMPRESSION * len(data)):
            raise FuzzyCreamError(
                f"it unpacks to {unpacked >> 20:,} MB. The limit is {MOST_UNPACKED >> 20:,} MB, "
                f"and {MOST_COMPRESSION} times the file's size. Save the table as CSV."
            )

    def head(self, name: str) -> bytes:
        with self._zip.open(self.parts[name.lower()]) as part:
            return part.read(1 << 20)

    def xml(self, name: str) -> bytes:
        # Reading one byte past the stated size makes a part that understates it fail its checksum.
        member = copy.copy(self.parts[name.lower()])
        member.file_size += 1
        with self._zip.open(member) as part:
            text = part.read(member.file_size)
        if b"<!ENTITY" in text or b"\0" in text[:4]:
            raise ValueError("entities, and the encodings that could hide them, are not read")
        return text
