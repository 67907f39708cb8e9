"""A workbook's limits hold for all its sheets together, and its formats agree on values."""

import datetime
import io
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter
import xlwt

import fuzzycream as fc
from two_inputs import small

ONE = 'office:value-type="float" office:value="1"'
TEXT = 'office:value-type="string"'
LONG = "x" * 30_000
UNDER_A_CAP = """
import resource, sys
import fuzzycream as fc
y = fc.Variable.even("y", (0, 1), ["low", "high"])
inputs = [fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "ab"]
system = fc.System(inputs, y, [[1, 1, 1]])
with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + (2 << 30)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    print(fc.read_table(sys.argv[1], system).values.tolist())
except fc.FuzzyCreamError as error:
    print(error)
"""


def cell(attributes="", text=None, times=1):
    inside = "" if text is None else f"<text:p>{text}</text:p>"
    repeats = f'table:number-columns-repeated="{times}"'
    return f"<table:table-cell {attributes} {repeats}>{inside}</table:table-cell>"


def row(cells, times=1, attributes=""):
    repeats = f'table:number-rows-repeated="{times}"'
    return f"<table:table-row {attributes} {repeats}>{cells}</table:table-row>"


HEADER = row(cell(TEXT, "a") + cell(TEXT, "b") + cell(TEXT, "code"))
TABLE = HEADER + row(cell(ONE, times=2))


def ods(sheets, hidden=()):
    tables = "".join(
        f'<table:table table:name="S{at}" table:style-name="{"off" if at in hidden else ""}">'
        f"{rows}</table:table>"
        for at, rows in enumerate(sheets)
    )
    content = (
        '<office:document-content><office:automatic-styles><style:style style:name="off">'
        '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
        f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        "</office:document-content>"
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", content)
    return stream.getvalue()


def xlsx(sheets, number_format="General"):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        style = book.add_format({"num_format": number_format})
        for cells in sheets:
            sheet = book.add_worksheet()
            for at, column, value in cells:
                sheet.write(at, column, value, style if column == 2 else None)
    return stream.getvalue()


def xls(sheets, number_format="General"):
    book = xlwt.Workbook()
    styles = {True: xlwt.easyxf("", number_format), False: xlwt.easyxf("")}
    for number, cells in enumerate(sheets):
        sheet = book.add_sheet(f"S{number}")
        for at, column, value in cells:
            sheet.write(at, column, value, styles[column == 2])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


REPEATS = row(cell(ONE, times=28), 1_048_000)
STRAY = row(cell(ONE)) + row(cell(), 1_000_000) + row(cell(times=27) + cell(ONE))
HIDDEN = row(cell(), 1_048_000, 'table:visibility="collapse"')
MERGED = row(cell(f'{TEXT} table:number-rows-spanned="100000"', LONG))
LONG_COLUMN = [(at, 0, LONG) for at in range(60_000)]
BOOKS = {
    "repeated rows": (lambda: ods([REPEATS] * 8), "repeats cells"),
    "hidden sheets": (lambda: ods([TABLE, *[REPEATS] * 8], hidden=range(1, 9)), "repeats cells"),
    "many sheets": (lambda: ods([row(cell(ONE), 1_000_000)] * 200), "repeats cells"),
    "untyped values": (lambda: ods([REPEATS.replace(ONE, 'office:value="1"')] * 8), "repeats"),
    "stray cells": (lambda: ods([STRAY] * 8), "sheets span"),
    "hidden rows": (lambda: ods([TABLE + HIDDEN] * 200), "[[1.0, 1.0]]"),
    "long strings": (lambda: ods([row(cell(TEXT, LONG, 500))] * 500), "MB of text"),
    "long formulas": (
        lambda: ods([row(cell(f'{ONE} table:formula="{LONG}"'), 10**6)]),
        "MB of text",
    ),
    "spaces": (lambda: ods([row(cell(TEXT, '<text:s text:c="2000000000"/>'))]), "MB of text"),
    "merged text": (lambda: ods([MERGED + row(cell(), 99_998) + row(cell(ONE))]), "MB of text"),
    "xlsx strings": (lambda: xlsx([LONG_COLUMN] * 2), "MB of text"),
    "xlsx stray cells": (lambda: xlsx([[(9_999, 1_599, 1)]] * 50), "sheets span"),
    "xls strings": (lambda: xls([LONG_COLUMN]), "MB of text"),
    "xls stray cells": (lambda: xls([[(65_535, 255, 1)]] * 300), "sheets span"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("kind", BOOKS)
def test_a_small_file_cannot_fill_the_memory(tmp_path, kind):
    make, expected = BOOKS[kind]
    path = tmp_path / "book"
    path.write_bytes(make())
    command = [sys.executable, "-c", UNDER_A_CAP, str(path)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert expected in done.stdout


@pytest.fixture
def read(tmp_path):
    def table(content, **options):
        (tmp_path / "book").write_bytes(content)
        return fc.read_table(tmp_path / "book", small(), **options)

    return table


def test_a_formula_that_gives_empty_text_is_an_empty_cell(read):
    formula = 'table:formula="of:=&quot;&quot;"'
    for empty in (cell(formula, ""), cell(f'{formula} {TEXT} office:string-value=""', "")):
        book = ods([TABLE + row(empty * 3, 5)])
        assert read(book).values.tolist() == [[1, 1]]
        with pytest.raises(fc.FuzzyCreamError, match="the cell is empty"):
            read(ods([TABLE + row(cell(ONE) + empty)]))
    with pytest.raises(fc.FuzzyCreamError, match="no stored value"):
        read(ods([TABLE + row(cell(ONE) + cell(formula))]))


def test_a_code_keeps_its_zeros(read):
    code = cell('office:value-type="float" office:value="7"', "007")
    found = read(ods([HEADER + row(cell(ONE, "01", 2) + code)]))
    assert found.values.tolist() == [[1, 1]]
    assert list(found.others["code"]) == ["007"]


@pytest.mark.parametrize("save", [xlsx, xls])
@pytest.mark.parametrize("number_format", ["[h]:mm:ss", "[mm]:ss", "[h]"])
@pytest.mark.parametrize("hours", [6, 30])
def test_a_duration_is_no_date(read, save, number_format, hours):
    cells = [(0, 0, "a"), (0, 1, "b"), (0, 2, "time"), (1, 0, 1), (1, 1, 1), (1, 2, hours / 24)]
    found = read(save([cells], number_format))
    assert list(found.others["time"]) == [str(datetime.timedelta(hours=hours))]


def test_text_in_a_cdata_section_is_read(read):
    """Older versions of calamine blank it."""
    cells = [(0, 0, "a"), (0, 1, "b"), (0, 2, "site"), (1, 0, 1), (1, 1, 1), (1, 2, "dock")]
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx([cells]))) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"dock", b"<![CDATA[dock]]>"))
    assert list(read(stream.getvalue()).others["site"]) == ["dock"]
