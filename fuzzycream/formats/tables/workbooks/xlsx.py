"""Excel's .xlsx (ECMA-376).

calamine gives the values. It does not tell what is hidden, shown as a percentage, an error or a
formula with no result, so a few searches of the sheet's XML find those rare cells.
"""

import html
import io
import itertools
import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from fuzzycream.formats.tables.grid import MOST_COLUMNS, Cell, Merge, column_letter
from fuzzycream.formats.tables.workbooks.book import (
    SMALL_AREA,
    Archive,
    Book,
    Budget,
    Sheet,
    changes_meaning,
    check_extent,
)

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_REFERENCE = re.compile(rb"\$?([A-Z]+)\$?(\d+)")
_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)>')
_ROW = re.compile(rb'<row r="(\d+)"[^>]* (?:hidden="[1t]|ht="[01][."])')
_SHARED_STRING = re.compile(
    rb"""t\s*=\s*["']s["'][^>]*>\s*(?:<f[^>]*>(?:[^<]*</f>)?\s*)?<v[^>]*>\s*(\d+)"""
)
_SHORT_STRING = 128  # bytes; the limit on the unpacked size is enough for the copies of these
_SLIVER = 0.75  # a narrower column shows no digit, nor does a row under 2 points high
_WITH_CONTENT = rb'"[^>]*(?<!/)>\s*<(?!/c)'
_BARE_ROW = rb'<row(?! r=")[\s/>]'
_FORMULA_END = rb"<(?:/f|f(?:\s[^>]*)?/)>\s*"


class Xlsx(Book):
    def __init__(self, data: bytes, archive: Archive) -> None:
        self._archive = archive
        self.budget = Budget(len(data))
        index = _targets(archive, "")["officeDocument"]
        targets, root = _targets(archive, index), ElementTree.fromstring(archive.xml(index))
        self._parts, self.visible = {}, []
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            part = next((targets.get(v) for k, v in sheet.items() if k.endswith("}id")), None)
            if part and "chartsheets/" not in part:
                self._parts[sheet.attrib["name"]] = part
                self.visible += [sheet.attrib["name"]] * (
                    sheet.get("state", "visible") == "visible"
                )
        self.titles = list(self._parts)
        if len({part.lower() for part in self._parts.values()}) < len(self._parts):
            raise ValueError("sheets that share a part would evade the limit on the unpacked size")
        # A program that cannot calculate stores nothing for a formula, or stores 0 and says so.
        flags = [each.get("fullCalcOnLoad") for each in root.iterfind("{*}calcPr")]
        self._uncalculated = bool({"1", "true"} & set(flags))
        self._formats = _formats(archive.xml(targets["styles"])) if "styles" in targets else {}
        # Reading these also checks their size before calamine unpacks them.
        self._string_sizes = [
            _string_sizes(archive.xml(name))
            for name in archive.parts
            if name.endswith("sharedstrings.xml")
        ]
        self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def has_cells(self, title: str) -> bool:
        return re.search(rb"<(\w+:)?(v|is)>", self._archive.head(self._parts[title])) is not None

    def sheet(self, title: str) -> Sheet:
        xml, sheet = self._archive.xml(self._parts[title]), Sheet()
        if re.search(rb"<\w+:worksheet", xml[:2000]):
            xml = re.sub(rb"(</?)\w+:", rb"\1", xml)
        # One search shows that most sheets are written as usual, and are within every limit.
        if re.search(rb'<c(?! r="[A-Z]\d{1,6}")[\s/>]', xml) or re.search(_BARE_ROW, xml):
            _check_extent(xml := _with_addresses(xml))
        for cell, tag in _cells_with(xml, rb' t="e"'):
            error = re.compile(rb"<v>([^<]*)").search(xml, tag.end(), xml.find(b"</c>", tag.end()))
            sheet.add_error(cell, error[1].decode() if error else "#VALUE!")
        for style, number_format in self._formats.items():
            for cell, _ in _cells_with(xml, b' s="%d"' % style):
                sheet.add_format(cell, number_format)
        zero = rb"|<v>0(?:\.0)?</v>" if self._uncalculated else b""
        bare = _FORMULA_END + rb"(?:<v\s*/>|<v></v>%b)?\s*</c>" % zero
        for found in re.finditer(bare, xml) if b"<f" in xml else ():
            owner = _CELL.match(xml, xml.rfind(b'<c r="', 0, found.start()))
            if owner and b't="str"' not in owner[3]:
                formula = xml[owner.end() : found.start()].rpartition(b">")[2].decode()
                sheet.add_bare_formula(_position(owner[1], owner[2]), html.unescape(formula))
        _find_hidden(xml, sheet)
        for found in re.finditer(rb"""<mergeCell\s+ref=["']([^"':]+):([^"']+)""", xml):
            first, last = (_position(*_REFERENCE.findall(end)[0]) for end in found.groups())
            sheet.marks.merges.append(Merge(*first, *last))
        for sizes in self._string_sizes:
            self.budget.add_text(_shared_text(xml, sizes))
        filled = xml.count(b"</c>")
        del xml
        source = self._values.get_sheet_by_name(title)
        if source.end:
            self.budget.add_sheet(source.end[0] + 1, source.end[1] + 1, filled)
        sheet.rows = source.to_python(skip_empty_area=False)
        return sheet


def _targets(archive: Archive, part: str) -> dict[str, str]:
    """The parts that `part` refers to, by their id and by their kind."""
    folder, name = posixpath.split(part)
    links = ElementTree.fromstring(archive.xml(posixpath.join(folder, "_rels", f"{name}.rels")))
    targets = {}
    for link in links:
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        if target.lower() in archive.parts:
            targets[link.attrib["Id"]] = targets[link.attrib["Type"].rpartition("/")[2]] = target
    return targets


def _string_sizes(xml: bytes) -> list[int]:
    """The bytes that each shared string takes, with its markup."""
    starts = [found.start() for found in re.finditer(rb"<(?:\w+:)?si[\s/>]", xml)]
    return [end - start for start, end in itertools.pairwise([*starts, len(xml)])]


def _shared_text(xml: bytes, sizes: list[int]) -> int:
    """The bytes of long shared strings in a sheet. calamine copies one for each of its cells."""
    long = {number: size for number, size in enumerate(sizes) if size > _SHORT_STRING}
    if not long:
        return 0
    return sum(long.get(int(found[1]), 0) for found in _SHARED_STRING.finditer(xml))


def _formats(styles: bytes) -> dict[int, str]:
    """The number format of each cell style, where it changes what a number means."""
    root = ElementTree.fromstring(styles)
    codes = _BUILT_IN_FORMATS | {
        each.attrib["numFmtId"]: each.get("formatCode", "")
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = [codes.get(xf.get("numFmtId", ""), "") for xf in root.iterfind("{*}cellXfs/{*}xf")]
    return {style: code for style, code in enumerate(formats) if changes_meaning(code)}


def _position(letters: bytes, digits: bytes) -> Cell:
    column = 0
    for letter in letters:
        column = column * 26 + letter - ord("A") + 1
    return int(digits) - 1, column - 1


def _attributes(tag: bytes) -> dict[bytes, bytes]:
    return {name: double or single for name, double, single in _ATTRIBUTE.findall(tag)}


def _with_addresses(xml: bytes) -> bytes:
    """The XML as Excel writes it, with each row's and each cell's address first."""
    if not re.search(rb'<c(?! r="[A-Z])[\s/>]', xml) and not re.search(_BARE_ROW, xml):
        return xml
    row = column = -1

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = _attributes(tag[2])
        given = attributes.pop(b"r", b"").upper()
        if tag[1] == b"row":
            row, column = int(given) - 1 if given else row + 1, -1
            address = b"%d" % (row + 1)
        else:
            at, column = _position(*_REFERENCE.findall(given)[0]) if given else (row, column + 1)
            address = b"%b%d" % (column_letter(column).encode(), at + 1)
        rest = b"".join(b' %b="%b"' % pair for pair in attributes.items())
        return b'<%b r="%b"%b%b>' % (tag[1], address, rest, tag[3])

    return re.sub(rb"<(row|c)((?:\s[^>]*?)?)(/?)>", addressed, xml)


def _check_extent(xml: bytes) -> None:
    """The search for each cell is slow, so it is made only if the farthest empty one is far."""
    letters = set(re.findall(rb'<c r="([A-Z]{2,})', xml)) | {b"Z"}
    widest = max(_position(each, b"1")[1] + 1 for each in letters)
    digits = len(str(SMALL_AREA // widest))  # a row with fewer digits than this is near enough
    if widest > MOST_COLUMNS or re.search(rb'<c r="[A-Z]+\d{%d}' % digits, xml):
        cells = re.findall(rb'<c r="([A-Z]+)(\d+)' + _WITH_CONTENT, xml)
        height = max(map(int, {row for _, row in cells}), default=0)
        ends = (_position(each, b"1")[1] + 1 for each in {column for column, _ in cells})
        check_extent(height, max(ends, default=0), len(cells))


def _cells_with(xml: bytes, attribute: bytes) -> Iterator[tuple[Cell, re.Match[bytes]]]:
    for found in re.finditer(attribute, xml):
        tag = _CELL.match(xml, xml.rfind(b"<", 0, found.start()))
        if tag and tag.end() > found.start() and not tag[3].endswith(b"/"):
            yield _position(tag[1], tag[2]), tag


def _find_hidden(xml: bytes, sheet: Sheet) -> None:
    for tag in re.findall(rb"<col\s[^>]*", xml[: max(xml.find(b"<sheetData"), 0)]):
        found = _attributes(tag)
        if found.get(b"hidden") in (b"1", b"true") or float(found.get(b"width", 1)) < _SLIVER:
            last = min(int(found[b"max"]), MOST_COLUMNS)
            sheet.marks.hidden_columns.update(range(int(found[b"min"]) - 1, last))
    for hidden in re.finditer(rb'h(?:idden="(?:1|true)|t="[01](?:\.\d*)?)"', xml):
        if row := _ROW.match(xml, xml.rfind(b"<", 0, hidden.start())):
            sheet.marks.hidden_rows.add(int(row[1]) - 1)
