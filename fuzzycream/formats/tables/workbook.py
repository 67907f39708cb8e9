"""An Excel workbook's sheets as Grids."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import range_boundaries

from fuzzycream._core.basics import exact_text
from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.errors import FuzzyCreamError, located, warn
from fuzzycream.formats.tables.grid import Cell, Grid, check_size, text_columns

MOST_UNPACKED = 1 << 30
MOST_COMPRESSION = 200  # real sheets pack 5 to 30 times
MOST_ROWS = 1_048_576
_SMALL = 16 << 20
_MOST_MERGED_CELLS = 10_000_000
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}[1-9][0-9]*:[A-Z]{1,3}[1-9][0-9]*)["']""")


@contextmanager
def _as_damage() -> Iterator[None]:
    """openpyxl reports a damaged file with whichever exception its parser happens to meet."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # features that hold no values
            yield
    except FuzzyCreamError:
        raise
    except Exception as error:
        raise FuzzyCreamError(
            f"it is damaged, or is not an .xlsx workbook ({type(error).__name__}). "
            "Open it in Excel, and save it as .xlsx or CSV."
        ) from None


def _check_archive(data: bytes) -> bool:
    """Refuse a workbook that unpacks too large. True if it was saved without being calculated."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MOST_UNPACKED or unpacked > max(_SMALL, MOST_COMPRESSION * len(data)):
            raise FuzzyCreamError(
                f"it unpacks to {unpacked >> 20:,} MB. The limit is {MOST_UNPACKED >> 20:,} MB, "
                f"and {MOST_COMPRESSION} times the file's size. Save the table as CSV."
            )
        index = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    return re.search(rb'fullCalcOnLoad="(1|true)"', index) is not None


def _open(data: bytes, values: bool) -> Any:
    return openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=values, keep_links=False
    )


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs declare a wrong size, which would hide cells
    width = 0
    for number, row in enumerate(sheet.iter_rows()):
        if number == MOST_ROWS:
            raise FuzzyCreamError(f"it has more than the limit of {MOST_ROWS:,} rows.")
        width = max(width, len(row))
        check_size(number if row else 0, width)
        yield number, row


def _text(value: Any, number_format: str) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and re.fullmatch("00+", number_format):
        return f"{value:0{len(number_format)}d}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return exact_text(value) if isinstance(value, float) else str(value)


def _merged_ranges(sheet: Any, height: int, width: int) -> Iterator[tuple[int, int, int, int]]:
    """Top, left, bottom and right, from 0. openpyxl's fast reader does not report these."""
    found, tail = set(), b""
    with sheet._get_source() as source:
        while chunk := source.read(1 << 20):
            found.update(_MERGE.findall(tail + chunk))
            tail = chunk[-200:]
    cells = 0
    for reference in sorted(found):
        left, top, right, bottom = (end - 1 for end in range_boundaries(reference.decode()))
        bottom, right = min(bottom, height - 1), min(right, width - 1)
        if top <= bottom and left <= right:
            cells += (bottom - top + 1) * (right - left + 1)
            if cells > min(height * width, _MOST_MERGED_CELLS):
                raise FuzzyCreamError("its merged cells overlap, or are too many. Unmerge them.")
            yield top, left, bottom, right


def _read_sheet(data: bytes, book: Any, title: str, uncalculated: bool) -> Grid:
    texts, numeric = [], []
    faults: dict[Cell, str] = {}
    percents, doubtful, typed = set[Cell](), set[Cell](), dict[Cell, Any]()
    for row, cells in _rows(book[title]):
        row_texts, row_numeric = [""] * len(cells), [False] * len(cells)
        for column, cell in enumerate(cells):
            if cell is EMPTY_CELL:
                continue
            value, form = cell.value, cell.number_format or ""
            # A program that cannot calculate stores nothing for a formula, or stores 0.
            if (value is None and cell.data_type != "str") or (uncalculated and value == 0):
                doubtful.add((row, column))
            if value is None:
                continue
            row_texts[column] = _text(value, form)
            if cell.data_type == "e":
                faults[row, column] = f"the cell holds the error {value}. Mend its formula."
            elif type(value) in (int, float):
                row_numeric[column] = not re.fullmatch("00+", form)
                if "%" in form and "%" in re.sub(r'"[^"]*"|\\.', "", form):
                    percents.add((row, column))
            elif not isinstance(value, str):
                typed[row, column] = value
        while row_texts and not row_texts[-1]:
            row_texts.pop()
        texts.append(row_texts)
        numeric.append(row_numeric)
    for row, cells in _rows(_open(data, values=False)[title]) if doubtful else ():
        for column, cell in enumerate(cells):
            if cell.data_type == "f" and (row, column) in doubtful:
                faults[row, column] = (
                    "the formula has no stored value. Open the workbook in Excel and save it."
                )
                texts[row] += [""] * (column + 1 - len(texts[row]))
                texts[row][column] = cell.value if isinstance(cell.value, str) else "="
    while texts and not texts[-1]:
        texts.pop()
    width = max(map(len, texts), default=0)
    # Excel keeps a merged cell's value in its first row, but shows it against every row.
    for top, left, bottom, right in _merged_ranges(book[title], len(texts), width):
        if left >= len(texts[top]) or not texts[top][left]:
            continue
        for row in range(top, bottom + 1):
            texts[row] += [""] * (left + 1 - len(texts[row]))
            numeric[row] += [False] * (left + 1 - len(numeric[row]))
            texts[row][left], numeric[row][left] = texts[top][left], numeric[top][left]
            for marks in (faults, typed):
                if (top, left) in marks:
                    marks[row, left] = marks[top, left]
            if (top, left) in percents:
                percents.add((row, left))
            for column in range(left + 1, right + 1):
                faults[row, column] = "the cell is merged with the one to its left. Unmerge them."
    return Grid(text_columns(texts, width), title, faults, percents, typed, numeric)


def read_workbook(data: bytes, name: str, sheet: str | None, suits: Callable[[Grid], bool]) -> Grid:
    """The named sheet; or else the first visible one that `suits`; or else the first with cells."""
    with _as_damage():
        uncalculated = _check_archive(data)
        book = _open(data, values=True)
        titles = [each.title for each in book.worksheets]
        if sheet is not None:
            names = Names("sheet", titles)
            by_number = names.find(sheet) is None and sheet in map(str, range(1, len(titles) + 1))
            titles = [titles[int(sheet) - 1 if by_number else names.index(sheet)]]
        else:
            titles = [title for title in titles if book[title].sheet_state == "visible"]
        chosen = Grid([])
        for title in titles:
            with located(f"sheet {quoted(title)}", sheet=title):
                grid = _read_sheet(data, book, title, uncalculated)
            if suits(grid):
                chosen = grid
                break
            chosen = chosen if chosen.columns else grid
        others = [
            t for t in titles if t != chosen.sheet and next(book[t].iter_rows(), None) is not None
        ]
    if others:
        warn(
            f"{name}: read sheet {quoted(chosen.sheet)}, not {listed(others)}. Name a sheet to "
            "choose."
        )
    return chosen
