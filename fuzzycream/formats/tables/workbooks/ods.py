"""OpenDocument's .ods. calamine gives the values, and a pass over the XML gives the marks."""

import copy
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from python_calamine import CalamineWorkbook

from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.formats.tables.grid import Cell, Merge, check_size
from fuzzycream.formats.tables.workbooks.book import Archive, Book, Budget, Sheet, check_extent

_MOST_MARKS = 10_000_000
_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")
_CONTENT = frozenset(
    (
        "office:value-type",
        "office:value",
        "office:string-value",
        "office:date-value",
        "office:time-value",
        "office:boolean-value",
        "table:formula",
    )
)
_CODE = re.compile(r"0[0-9]{1,30}")


class Ods(Book):
    def __init__(self, data: bytes, archive: Archive) -> None:
        if b"encryption-data" in archive.xml("META-INF/manifest.xml"):
            raise FuzzyCreamError("it has a password. Save a copy without one.")
        # calamine unpacks every sheet at once, hidden or not, so all are counted first.
        self.budget = Budget(len(data))
        scan = _Scan(self.budget)
        parser = expat.ParserCreate()
        parser.StartElementHandler = scan.start
        parser.EndElementHandler = scan.end
        parser.CharacterDataHandler = scan.text
        parser.Parse(archive.xml("content.xml"), True)
        self._tables = scan.tables
        self.titles = list(scan.tables)
        self.visible = scan.visible
        self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def has_cells(self, title: str) -> bool:
        return self._values.get_sheet_by_name(title).height > 0

    def sheet(self, title: str) -> Sheet:
        table = self._tables[title]
        sheet = copy.copy(table.sheet)  # so that the rows are not kept after their use
        sheet.rows = self._values.get_sheet_by_name(title).to_python(skip_empty_area=False)
        sheet.marks.hidden_rows = _below(table.height, table.hidden_rows)
        sheet.marks.hidden_columns = _below(table.width, table.hidden_columns)
        return sheet


def _below(end: int, runs: list[range]) -> set[int]:
    return {at for run in runs for at in range(run.start, min(run.stop, end))}


def _count(attributes: dict[str, str], name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 0:
        raise ValueError("a negative count would offset the others")
    return count


@dataclass
class _Table:
    """A sheet as scanned. What is hidden stays as runs, since one may reach the last row."""

    title: str = ""
    sheet: Sheet = field(default_factory=Sheet)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    height: int = 0
    width: int = 0


class _Scan:
    """Rows, columns and cells have no addresses here, and each may stand for many like it."""

    def __init__(self, budget: Budget) -> None:
        self.tables: dict[str, _Table] = {}
        self.visible: list[str] = []
        self._budget = budget
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._table = _Table()
        self._filled = 0  # in this sheet, without repeats
        self._marks = 0
        self._rows = range(0)
        self._columns = range(0)
        self._cell: dict[str, str] | None = None  # the attributes of an open cell with content
        self._texts: list[str] = []
        self._spaces = 0
        self._has_paragraph = False
        self._in_comment = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        get = attributes.get
        is_hidden = get("table:visibility", "visible") != "visible"
        if tag in _CELL_TAGS:
            self._start_cell(attributes)
        elif tag == "text:p":
            self._has_paragraph |= not self._in_comment
        elif tag == "text:s":
            self._spaces += _count(attributes, "text:c")
        elif tag == "office:annotation":
            self._in_comment = True
        elif tag == "table:table-row":
            count = _count(attributes, "table:number-rows-repeated")
            self._rows = range(self._rows.stop, self._rows.stop + count)
            self._columns = range(0)
            if is_hidden:
                self._table.hidden_rows.append(self._rows)
        elif tag == "table:table-column":
            self._next_columns(attributes)
            if is_hidden:
                self._table.hidden_columns.append(self._columns)
        elif tag == "table:table":
            self._table = _Table(get("table:name", ""))
            self.tables[self._table.title] = self._table
            self._rows = range(0)
            self._columns = range(0)
            self._filled = 0
            if get("table:style-name") not in self._hidden_styles:
                self.visible.append(self._table.title)
        elif tag == "style:style":
            self._style = get("style:name", "")
        elif tag == "style:table-properties" and get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def end(self, tag: str) -> None:
        if tag in _CELL_TAGS and self._cell is not None:
            self._end_cell(self._cell)
            self._cell = None
        elif tag == "office:annotation":
            self._in_comment = False
        elif tag == "table:table":
            self._end_table()

    def text(self, text: str) -> None:
        if self._cell is not None and not self._in_comment:
            self._texts.append(text)

    def _end_table(self) -> None:
        table = self._table
        with located(f"sheet {table.title!r}", sheet=table.title):
            check_extent(table.height, table.width, self._filled)
        self._budget.add_sheet(table.height, table.width, self._filled)

    def _next_columns(self, attributes: dict[str, str]) -> None:
        count = _count(attributes, "table:number-columns-repeated")
        self._columns = range(self._columns.stop, self._columns.stop + count)

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._next_columns(attributes)
        down = _count(attributes, "table:number-rows-spanned")
        across = _count(attributes, "table:number-columns-spanned")
        if down * across > 1:
            top = self._rows[0]
            left = self._columns[0]
            merge = Merge(top, left, top + down - 1, left + across - 1)
            self._table.sheet.marks.merges.append(merge)
        if not _CONTENT.isdisjoint(attributes):
            self._cell = attributes
            self._texts = []
            self._spaces = 0
            self._has_paragraph = False

    def _end_cell(self, attributes: dict[str, str]) -> None:
        get = attributes.get
        table = self._table
        table.height = self._rows.stop
        table.width = max(table.width, self._columns.stop)
        self._filled += 1  # a repeat is not counted, so a tiny file cannot stand for a huge sheet
        text = "".join(self._texts)
        stored = text + get("office:string-value", "") + get("table:formula", "")
        count = len(self._rows) * len(self._columns)
        if count > 1:
            check_size(table.height, table.width)
            self._budget.add_copies(count - 1, self._filled)
        self._budget.add_text(count * (len(stored.encode()) + self._spaces))
        self._mark(attributes, text.strip())

    def _mark(self, attributes: dict[str, str], text: str) -> None:
        get = attributes.get
        sheet = self._table.sheet
        kind = get("office:value-type")
        if get("calcext:value-type") == "error" or get("office:string-value") in _ERRORS:
            for cell in self._marked_cells():
                sheet.add_error(cell, text or get("office:string-value") or "#VALUE!")
        elif kind == "percentage":
            sheet.marks.percents.update(self._marked_cells())
        elif kind == "float":
            if _CODE.fullmatch(text) and float(get("office:value", "nan")) == int(text):
                sheet.digits.update(dict.fromkeys(self._marked_cells(), len(text)))
        elif kind is None and "table:formula" in attributes:
            # A formula that gave "" has no type either, but it has an empty paragraph.
            gave_empty_text = self._has_paragraph and not text
            if not gave_empty_text:
                for cell in self._marked_cells():
                    sheet.add_bare_formula(cell)

    def _marked_cells(self) -> Iterator[Cell]:
        self._marks += len(self._rows) * len(self._columns)
        if self._marks > _MOST_MARKS:
            raise FuzzyCreamError("it has too many percentages, codes or errors. Save it as CSV.")
        return itertools.product(self._rows, self._columns)
