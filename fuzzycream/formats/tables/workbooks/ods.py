"""OpenDocument's .ods. calamine gives the values, and a pass over the XML gives the marks."""

import io
import itertools
from xml.parsers import expat

from python_calamine import CalamineWorkbook

from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.formats.tables.grid import MOST_COLUMNS, Merge
from fuzzycream.formats.tables.workbooks.book import MOST_ROWS, Archive, Book, Sheet, check_extent

_MOST_MARKS = 10_000_000
_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")


class Ods(Book):
    def __init__(self, data: bytes, archive: Archive) -> None:
        if b"encryption-data" in archive.xml("META-INF/manifest.xml"):
            raise FuzzyCreamError("it has a password. Save a copy without one.")
        scan, parser = _Scan(), expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
        parser.CharacterDataHandler = scan.text
        parser.Parse(archive.xml("content.xml"), True)
        self._sheets, self.titles, self.visible = scan.sheets, list(scan.sheets), scan.visible
        self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def has_cells(self, title: str) -> bool:
        return self._values.get_sheet_by_name(title).height > 0

    def sheet(self, title: str) -> Sheet:
        sheet = self._sheets[title]
        sheet.rows = self._values.get_sheet_by_name(title).to_python(skip_empty_area=False)
        return sheet


class _Scan:
    """Rows, columns and cells have no addresses here, and each may stand for many like it."""

    def __init__(self) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.visible: list[str] = []
        self._hidden_styles: set[str] = set()
        self._style = self._title = ""
        self._sheet = Sheet()
        self._error: list[tuple[int, int]] = []  # the cells whose text will name their error
        self._rows = range(0)
        self._column = self._height = self._width = self._filled = self._marks = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        get = attributes.get
        is_hidden = get("table:visibility", "visible") != "visible"
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell(attributes)
        elif tag == "table:table-row":
            count = int(get("table:number-rows-repeated", 1))
            self._rows, self._column = range(self._rows.stop, self._rows.stop + count), 0
            if is_hidden:
                rows = range(self._rows.start, min(self._rows.stop, MOST_ROWS))
                self._sheet.marks.hidden_rows.update(rows)
        elif tag == "table:table-column":
            columns = self._next_columns(attributes)
            if is_hidden:
                hidden = range(columns.start, min(columns.stop, MOST_COLUMNS))
                self._sheet.marks.hidden_columns.update(hidden)
        elif tag == "table:table":
            self._title = get("table:name", "")
            self._sheet = self.sheets[self._title] = Sheet()
            self._rows, self._column, self._height, self._width, self._filled = range(0), 0, 0, 0, 0
            self.visible += [self._title] * (get("table:style-name") not in self._hidden_styles)
        elif tag == "style:style":
            self._style = get("style:name", "")
        elif tag == "style:table-properties" and get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def end(self, tag: str) -> None:
        if tag == "table:table":
            with located(f"sheet {self._title!r}", sheet=self._title):
                check_extent(self._height, self._width, self._filled)

    def text(self, text: str) -> None:
        if self._error and text.strip():
            for cell in self._error:
                self._sheet.add_error(cell, text.strip())
            self._error = []

    def _next_columns(self, attributes: dict[str, str]) -> range:
        start = self._column
        self._column += int(attributes.get("table:number-columns-repeated", 1))
        return range(start, self._column)

    def _cell(self, attributes: dict[str, str]) -> None:
        get, rows, columns = attributes.get, self._rows, self._next_columns(attributes)
        kind, self._error = get("office:value-type"), []
        down, across = (int(get(f"table:number-{a}-spanned", 1)) for a in ("rows", "columns"))
        if down * across > 1:
            last = rows[0] + down - 1, columns[0] + across - 1
            self._sheet.marks.merges.append(Merge(rows[0], columns[0], *last))
        if kind is None and "table:formula" not in attributes:
            return
        self._height, self._width = rows.stop, max(self._width, columns.stop)
        self._filled += 1  # a repeat is not counted, so a tiny file cannot stand for a huge sheet
        is_error = get("calcext:value-type") == "error" or get("office:string-value") in _ERRORS
        if not (is_error or kind in (None, "percentage")):
            return
        self._marks += len(rows) * len(columns)
        if self._marks > _MOST_MARKS:
            raise FuzzyCreamError("it has too many percentages or errors. Save it as CSV.")
        for cell in itertools.product(rows, columns):
            if is_error:
                self._sheet.add_error(cell, get("office:string-value") or "#VALUE!")
                self._error.append(cell)
            elif kind is None:
                self._sheet.add_bare_formula(cell)
            else:
                self._sheet.marks.percents.add(cell)
