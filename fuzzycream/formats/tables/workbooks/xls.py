"""Excel's old .xls. calamine cannot tell what is hidden in one, or a percentage, but xlrd can."""

import datetime
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import xlrd

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.grid import Merge
from fuzzycream.formats.tables.workbooks.book import Book, Budget, Sheet, changes_meaning

_ROW_COST = 32  # in xlrd, even an empty row takes the memory of this many cells
_DAY = 86_400_000  # milliseconds


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception:
        # An .xlsx workbook with a password is kept in the same kind of file.
        raise FuzzyCreamError(
            "it has a password, or is a damaged old .xls workbook. Open it in Excel, and "
            "save it as plain .xlsx."
        ) from None


def _is_duration(number_format: str) -> bool:
    """True for a format such as [h]:mm, whose hours do not start again each day."""
    codes = re.sub(r'"[^"]*"|\\.', "", number_format)
    return re.search(r"\[(h+|m+|s+)\]", codes, re.IGNORECASE) is not None


class Xls(Book):
    def __init__(self, data: bytes) -> None:
        self.budget = Budget(len(data))
        options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
        with _as_damage():
            self._book = xlrd.open_workbook(file_contents=data, on_demand=True, **options)
        self.titles = self._book.sheet_names()
        self.visible = []
        for at, title in enumerate(self.titles):  # one by one, to stop at the first too many
            with _as_damage():
                source = self._book.sheet_by_index(at)
            self._count(source)
            if source.visibility == 0:
                self.visible.append(title)
        codes = {key: each.format_str or "" for key, each in self._book.format_map.items()}
        formats = [codes.get(style.format_key, "") for style in self._book.xf_list]
        self._formats = {at: code for at, code in enumerate(formats) if changes_meaning(code)}
        self._durations = {at for at, code in enumerate(formats) if _is_duration(code)}

    def _count(self, source: Any) -> None:
        width = _ROW_COST
        filled = 0
        for row in range(source.nrows):
            kinds = source.row_types(row)
            width = max(width, len(kinds))
            filled += len(kinds) - kinds.count(xlrd.XL_CELL_EMPTY)
            if xlrd.XL_CELL_TEXT in kinds:
                texts = [value for value in source.row_values(row) if isinstance(value, str)]
                self.budget.add_text(sum(map(len, texts)))
        self.budget.add_sheet(source.nrows, width, filled)

    def has_cells(self, title: str) -> bool:
        source = self._book.sheet_by_name(title)
        return any(value != "" for row in range(source.nrows) for value in source.row_values(row))

    def sheet(self, title: str) -> Sheet:
        source = self._book.sheet_by_name(title)
        sheet = Sheet()
        for row in range(source.nrows):
            cells = enumerate(source.row(row))
            sheet.rows.append([self._value(cell, (row, column), sheet) for column, cell in cells])
        marks = sheet.marks
        marks.hidden_rows = {at for at, row in source.rowinfo_map.items() if row.hidden}
        columns = source.colinfo_map.items()
        marks.hidden_columns = {at for at, column in columns if column.hidden or not column.width}
        for top, below, left, beyond in source.merged_cells:
            marks.merges.append(Merge(top, left, below - 1, beyond - 1))
        return sheet

    def _value(self, cell: Any, at: tuple[int, int], sheet: Sheet) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            sheet.add_error(at, xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        elif cell.xf_index in self._durations and isinstance(cell.value, float):
            return datetime.timedelta(milliseconds=round(cell.value * _DAY))
        elif cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return moment.time() if 0 <= cell.value < 1 else moment
        elif cell.xf_index in self._formats:
            sheet.add_format(at, self._formats[cell.xf_index])
        return cell.value
