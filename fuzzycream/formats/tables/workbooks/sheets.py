"""Choosing a workbook's sheet, and making a Grid of it."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, TypeVar

from fuzzycream._core.names import Names, listed, quoted
from fuzzycream._core.notes import NoteKind, Rank
from fuzzycream.errors import FuzzyCreamError, located, warn
from fuzzycream.formats.tables.column import Column, ValueColumn
from fuzzycream.formats.tables.grid import MOST_CELL_LENGTH, Grid, Marks, check_size
from fuzzycream.formats.tables.workbooks.book import Archive, Book, Budget, Sheet

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_MOST_MERGED_CELLS = 10_000_000

_Found = TypeVar("_Found")

SHEET_CHOSEN = NoteKind(
    "sheet-chosen", Rank.DOUBT, "read sheet {sheet}, not {others}.", "Name a sheet to choose."
)


class Merit(IntEnum):
    """How likely a sheet is to be the one that is meant."""

    NO_NAMES = 0
    LEGEND = 1
    DOUBTFUL = 2
    TABLE = 3


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


@contextmanager
def _as_damage() -> Iterator[None]:
    """Report a parser's exception as a damaged file, since damage may raise any kind."""
    try:
        yield
    except (FuzzyCreamError, MemoryError, ImportError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise FuzzyCreamError(
            f"it is damaged, or is not an .xlsx, .xls or .ods workbook ({type(error).__name__}). "
            "Open it in Excel, and save it as .xlsx or CSV."
        ) from None


def _open(data: bytes) -> Book:
    if data.startswith(_COMPOUND_FILE):
        from fuzzycream.formats.tables.workbooks.xls import Xls

        return Xls(data)
    from fuzzycream.formats.tables.workbooks.ods import Ods
    from fuzzycream.formats.tables.workbooks.xlsx import Xlsx

    archive = Archive(data)
    if "xl/workbook.bin" in archive.parts:
        raise FuzzyCreamError("it is a binary .xlsb workbook. Save it as .xlsx or CSV.")
    return Ods(data, archive) if "content.xml" in archive.parts else Xlsx(data, archive)


def read_workbook(
    data: bytes, name: str, sheet: object, merit: Callable[[Grid], tuple[int, _Found | None]]
) -> tuple[Grid, _Found | None]:
    """The named sheet, or else the first visible one with the most `merit`.

    Whatever `merit` found in that sheet is returned with it.
    """
    with _as_damage():
        book = _open(data)
    titles = book.visible
    if sheet is not None:
        names = Names("sheet", book.titles)
        numbers = map(str, range(1, len(book.titles) + 1))
        sheet = str(sheet)
        by_number = names.find(sheet) is None and sheet in numbers
        titles = [book.titles[int(sheet) - 1 if by_number else names.index(sheet)]]
    best = -1
    chosen = Grid([], 0)
    found = None
    for title in titles:
        with located(f"sheet {quoted(title)}", sheet=title), _as_damage():
            grid = _grid(book.sheet(title), title, book.budget)
        score = 0
        within = None
        if len(titles) > 1:
            score, within = merit(grid)
        if grid.columns and score > best:
            best = score
            chosen = grid
            found = within
        if best == Merit.TABLE:
            break
    with _as_damage():
        others = [title for title in titles if title != chosen.sheet and book.has_cells(title)]
    if others and chosen.sheet:
        warn(SHEET_CHOSEN(sheet=quoted(chosen.sheet), others=listed(others)).at(name))
    return chosen, found


def _grid(sheet: Sheet, title: str, budget: Budget) -> Grid:
    rows = sheet.rows
    marks = sheet.marks
    height = max([len(rows), *(row + 1 for row, _ in sheet.shown)])
    width = max([0, *map(len, rows), *(column + 1 for _, column in sheet.shown)])
    check_size(height, width)
    columns = [list(column) for column in itertools.zip_longest(*rows, fillvalue="")]
    columns += [[] for _ in range(width - len(columns))]
    for values in columns:
        values += [""] * (height - len(values))
    for (row, column), text in sheet.shown.items():
        columns[column][row] = text

    def number_at(row: int, column: int) -> float | None:
        value = columns[column][row] if row < height and column < width else None
        return value if type(value) in (int, float) else None

    marks.percents = {cell for cell in marks.percents if number_at(*cell) is not None}
    for (row, column), digits in sheet.digits.items():
        number = number_at(row, column)
        if number is not None and number % 1 == 0:
            columns[column][row] = f"{int(number):0{digits}d}"
    _spread_merges(columns, height, marks, budget)
    wrapped: list[Column] = [ValueColumn(values) for values in columns]
    grid = Grid(wrapped, height, title, marks)
    grid.check_lengths(
        (row, column)
        for column, values in enumerate(columns)
        if max(map(len, filter(str.__instancecheck__, values)), default=0) > MOST_CELL_LENGTH
        for row in range(height)
    )
    return grid


def _spread_merges(columns: list[list[Any]], height: int, marks: Marks, budget: Budget) -> None:
    """Copy each merged cell's value, which is stored in its first cell, to all of its rows."""
    merges = sorted(set(marks.merges))
    marks.merges = []
    cells = 0
    for merge in merges:
        merge = merge._replace(
            bottom=min(merge.bottom, height - 1), right=min(merge.right, len(columns) - 1)
        )
        top, left, bottom, right = merge
        if not (0 <= top <= bottom and 0 <= left <= right):
            continue
        cells += (bottom - top + 1) * (right - left + 1)
        if cells > min(height * len(columns), _MOST_MERGED_CELLS):
            raise FuzzyCreamError("its merged cells overlap, or are too many. Unmerge them.")
        if isinstance(columns[left][top], str):
            budget.add_text(len(columns[left][top]) * (bottom - top))
        marks.merges.append(merge)
        for row in range(top, bottom + 1):
            columns[left][row] = columns[left][top]
            if (top, left) in marks.faults:
                marks.faults[row, left] = marks.faults[top, left]
            if (top, left) in marks.percents:
                marks.percents.add((row, left))
            for column in range(left + 1, right + 1):
                columns[column][row] = ""  # some programs keep what the merge covers
                if columns[left][top] != "":
                    cause = "the cell is merged with the one to its left. Unmerge them."
                    marks.faults[row, column] = cause
