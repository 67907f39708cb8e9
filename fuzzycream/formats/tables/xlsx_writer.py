"""Tables as an Excel workbook."""

import datetime
import io
import math
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

import xlsxwriter

from fuzzycream._core.results import Table, cell_text, display_width
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.files import unfinished, write_fault

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384
_CHUNK_ROWS = 10_000


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any, dates: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, float):
        if math.isfinite(value):
            sheet.write_number(row, column, value, style)
    elif isinstance(value, int) and abs(value) < 10**15:
        sheet.write_number(row, column, value, style)
    elif isinstance(value, datetime.date):
        has_time = isinstance(value, datetime.datetime) and value.time() != datetime.time()
        sheet.write_datetime(row, column, value, dates[has_time])
    elif value is not None and value != "":
        text = str(value)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such a string into the file as markup.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        else:
            sheet.write_string(row, column, text, style)  # write() would make formulas and links


def write_workbook(tables: Sequence[Table], formats: dict[str, str], stream: BinaryIO) -> None:
    """A sheet for each table. `formats` gives the number format of columns, by name."""
    for table in tables:
        if table.length > MOST_ROWS or len(table.columns) > MOST_COLUMNS:
            raise FuzzyCreamError(
                f"a sheet holds {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns, and this table "
                f"has {table.length:,} and {len(table.columns):,}. Write CSV instead."
            )
    packed = io.BytesIO()
    with unfinished(Path(tempfile.mkdtemp(prefix="fuzzycream-"))) as folder:
        options = {"constant_memory": True, "use_zip64": True, "tmpdir": str(folder)}
        book = xlsxwriter.Workbook(packed, options)
        try:
            _fill(book, tables, formats)
            book.close()
        except (OSError, xlsxwriter.exceptions.FileCreateError) as error:
            cause = error if isinstance(error, OSError) else error.args[0]
            raise write_fault(f"the workbook's scratch files in {folder.parent}", cause) from None
    stream.write(packed.getbuffer())


def _fill(book: Any, tables: Sequence[Table], formats: dict[str, str]) -> None:
    bold = book.add_format({"bold": True, "bottom": 1})
    dates = [
        book.add_format({"num_format": form}) for form in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss")
    ]
    styles = {name: book.add_format({"num_format": form}) for name, form in formats.items()}
    for table in tables:
        sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", table.title.split(" (")[0])[:31])
        sheet.freeze_panes(1, 0)
        sample = table.part(0, 200).rows()
        for column, name in enumerate(table.columns):
            widest = max(
                display_width(cell_text(v)) for v in [name, *(row[column] for row in sample)]
            )
            sheet.set_column(column, column, min(max(widest, 9 * (name in styles)) + 2, 80))
            _write_cell(sheet, 0, column, name, bold, dates)
        column_styles = [styles.get(name) for name in table.columns]
        for start in range(0, table.length, _CHUNK_ROWS):
            for row, values in enumerate(table.part(start, start + _CHUNK_ROWS).rows(), start + 1):
                for column, value in enumerate(values):
                    _write_cell(sheet, row, column, value, column_styles[column], dates)
