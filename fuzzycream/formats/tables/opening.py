"""From a file to its table's cells: the encoding, the delimiter, the sheet and the layout."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fuzzycream._core.inputs.spellings import candidates
from fuzzycream._core.names import Names, quoted
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.formats.tables.cells import Cells, file_name
from fuzzycream.formats.tables.delimited import Rows, read_delimited
from fuzzycream.formats.tables.expected import Expected
from fuzzycream.formats.tables.grid import Grid
from fuzzycream.formats.tables.headings import find_header
from fuzzycream.formats.tables.layout import find_layout
from fuzzycream.formats.tables.numbers import are_numbers
from fuzzycream.formats.tables.workbooks.sheets import Merit, is_workbook, read_workbook
from fuzzycream.formats.text import PathLike, decode, read_bytes

MOST_BYTES = 2 << 30


@contextmanager
def open_table(
    path: PathLike,
    expected: Expected,
    holds_data: Callable[[Cells], bool],
    sheet: str | None,
    encoding: str | None,
    keeps_empty: bool,
) -> Iterator[Cells]:
    """The table in a CSV file or a workbook. Errors raised inside name the file and the sheet.

    Of a workbook's sheets that have the names, the first that `holds_data` is read: a legend has
    the names too.
    """

    def cells_of(grid: Grid) -> Cells:
        return Cells(find_layout(grid, expected, keeps_empty), expected.names)

    def merit(grid: Grid) -> tuple[int, Cells | None]:
        header = find_header(grid, expected)
        count = len(expected.subjects)
        has_few_names = header.subjects < min(count, max(2, count // 4))
        if has_few_names and not (expected.needs_one_subject and header.subjects):
            return Merit.NO_NAMES, None
        try:
            cells = cells_of(grid)
        except FuzzyCreamError:
            # A legend may list each name once for every level. Any other fault must be heard.
            return Merit.DOUBTFUL if header.runs_down or has_few_names else Merit.TABLE, None
        return Merit.TABLE if holds_data(cells) else Merit.LEGEND, cells

    with located(file_name(path), file=str(path)):
        data = read_bytes(path, MOST_BYTES)
        cells = None
        if is_workbook(data):
            grid, cells = read_workbook(data, file_name(path), sheet, merit)
        else:
            grid = _text_grid(data, file_name(path), expected.names, sheet, encoding)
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
