"""Reading analysts' tables. All the data is invented."""

import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import fuzzycream as fc
from samples import CASE, IDS, tipper, triangles

VALUES = [CASE, [57.5, *CASE[:0:-1]]]
ROWS = [["site", *IDS], ["007", *map(str, VALUES[0])], ["dock", *map(str, VALUES[1])]]
CHINESE = ["组织管理(C1)", "航天文化", "培训程度及经验水平", "个人心理生理状态", "工作条件（C₅）"]


def text(rows=ROWS, delimiter=",", end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)


def headed(*names):
    return [["site", *names, *IDS[len(names) :]], *ROWS[1:]]


@pytest.fixture
def read(folder, ma):
    def from_content(content, model=ma, **keywords):
        Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return fc.read_table("t.csv", model, **keywords)

    return from_content


def workbook(rows, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


SAME = {
    "clean": text(),
    "BOM": text().encode("utf-8-sig"),
    "UTF-16": text(delimiter="\t", end="\r\n").encode("utf-16"),
    "UTF-16 unmarked": text().encode("utf-16-be"),
    "CR": text(end="\r"),
    "CR CR LF": text(end="\r\r\n"),
    "decimal commas": text(delimiter=";").replace(".", ","),
    "quoted decimal commas": text().replace("57.5", '"57,5"'),
    "sep line": "sep=|\n" + text(delimiter="|"),
    "full width": text().replace("57", "５７").replace(".5", "．５"),
    "spaces": text().replace(",6", ", 6").replace("88", "88\u00a0"),
    "as text": text().replace("88", "'88").replace("24", '"=""24"""'),
    "titles": "Survey; spring, 2026\n\n" + text(),
    "empty rows and columns": text(end=",,\n,,,,,,,,,,,,\n\n"),
    "reversed": text([row[::-1] for row in ROWS]),
    "names": text(
        headed("c₁", " SPACEFLIGHT  culture", "C3 Training and experience", "C4 [0-100]")
    ),
    "Chinese": text(headed(*CHINESE)),
    "two header rows": text([ROWS[0], *headed(*CHINESE)]),
    "transposed": "Survey\n" + text(zip(*ROWS, strict=True)),
    "workbook": workbook([["Survey"], [], ROWS[0], ["007", *CASE], [], ROWS[2]]),
    "transposed workbook": workbook(zip(*ROWS, strict=True)),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_as_a_clean_file(read, name):
    table = read(SAME[name])
    assert (table.values.tolist(), table.others) == (VALUES, {"site": ["007", "dock"]})


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        ("gb18030", "吊装"),
        ("gb18030", "A区𠀀码头"),
        ("cp1252", "Größe"),
        ("cp1252", "Müller – café"),
        ("cp1252", "équipe"),
    ],
)
def test_legacy_encodings(read, encoding, label):
    with pytest.warns(fc.FuzzyCreamWarning, match=encoding):
        assert read(text().replace("dock", label).encode(encoding)).others["site"][1] == label


def test_a_named_encoding(read):
    assert (
        read(text().replace("dock", "док").encode("koi8-r"), encoding="koi8-r").others["site"][1]
        == "док"
    )


def test_no_header(read, ma):
    for content in (
        text(row[1:] for row in ROWS[1:]),
        "Title\n" + text((row[1:] for row in ROWS[1:]), ";").replace(".", ","),
    ):
        assert read(content).values.tolist() == VALUES
    assert ma.hep(read(content))[0] == 0.01


@pytest.mark.parametrize("odd", [None, "", "a,b\n", 'x,1,2,3,4,5,6,7,8,9,10,"'])
def test_long_files_read_alike_by_either_parser(read, odd):
    """Past its first rows a regular file goes to Arrow, and any other to Python's reader."""
    rows = [[f"r{n}", *ROWS[1][1:]] for n in range(1000)]
    rows[700][0] = '"a ""quoted"", label"' if odd is None else '"two\nlines"'
    if odd:
        with pytest.raises(fc.FuzzyCreamError, match="row 902"):
            read(text([ROWS[0], *rows[:900]]) + odd + text(rows[900:]))
    else:
        table = read(text([ROWS[0], *rows[:900], [], *rows[900:]]))
        assert table.others["site"][699:701] == [
            "r699",
            'a "quoted", label' if odd is None else "two\nlines",
        ]
        assert table.place(999).label == "row 1002" and (table.values == CASE).all()


def percent(sheet):
    sheet["C2"], sheet["C2"].number_format = 0.65, "0%"


def uncalculated():
    book = xlsxwriter.Workbook(stream := io.BytesIO())
    sheet = book.add_worksheet()
    sheet.write_row(0, 0, IDS)
    sheet.write_row(1, 0, ["=50+7", *CASE[1:]])
    book.close()
    return stream.getvalue()


def bomb():
    with zipfile.ZipFile(
        stream := io.BytesIO(workbook(ROWS)), "a", zipfile.ZIP_DEFLATED
    ) as archive:
        archive.writestr("xl/padding.xml", b" " * (40 << 20))
    return stream.getvalue()


BAD = {
    r"t.csv: row 2, column D \(C3\): the cell is empty": text().replace("88", "", 1),
    r"row 2, column D \(C3\): 'high' is not a number": text().replace("88", "high", 1),
    "'nan' is not a number": text().replace("88", "nan", 1),
    "'8²' is not a number": text().replace("88", "8²", 1),
    r"2 faults:\n.*row 2.*101 is out of range.*\n.*row 3": text().replace("88", "101"),
    r"40 faults:(\n.*){10}\n  and 30 more": text([IDS] + [["x"] * 10] * 4),
    r"row 4, column B \(C3\)": text(zip(*ROWS, strict=True)).replace("88", "", 1),
    "column C: '组织管理' repeats C1": text(headed("C1", "组织管理")),
    "lacks C1. Is 'Organisation and managment' meant": text(headed("Organisation and managment")),
    "row 3: it has 12 cells": text().replace("57.5", "57,5"),
    "row 3: a quoted cell does not end": text().replace("dock", '"dock'),
    "percentage": text().replace("88", "88%"),
    "within 0–1": text([IDS, ["0.57"] * 10]),
    "no header names .*it has 11": text(ROWS[1:]),
    "no header names .*'a'": text([list("abcdefghij"), ROWS[1][1:]]),
    "row 1 holds numbers, but comes before": text([ROWS[1], ROWS[0], ROWS[2]]),
    "no scores under it": text(ROWS[:1]),
    "empty": " \n",
    "not a text file|not plain text": bytes(range(256)),
    "line 3 has bytes that are not UTF-8": text()
    .replace("007", "二号发射工位")
    .encode()
    .replace(b"dock", b"\xe9x"),
    "column A holds numbers, but comes before the names": text(
        zip(ROWS[1], ROWS[0], ROWS[2], strict=True)
    ),
    "row 2, column C .*merged": workbook(ROWS, lambda sheet: sheet.merge_cells("B2:C2")),
    "row 302: a quoted cell": text(
        [[*IDS, "site"], *[[*ROWS[1][1:], "a"]] * 300, [*ROWS[1][1:], '"b']]
    ),
    "old .xls": b"\xd0\xcf\x11\xe0rest",
    "damaged": workbook(ROWS)[:900],
    "16,384": "," * 20_000,
    "32,767": text().replace("dock", "x" * 40_000),
    "unpacks to 40 MB": bomb(),
    r"sheet 'Sheet': row 2, column C \(C2\): .*percentage \(65%": workbook(ROWS, percent),
    "column A .*no stored value": workbook([IDS, ["=50+7", *CASE[1:]]]),
    r"\(C1\): the formula has no stored value": uncalculated(),
    "error #DIV/0!": workbook([IDS, ["#DIV/0!", *CASE[1:]]]),
    "'TRUE' is not a number": workbook([IDS, [True, *CASE[1:]]]),
    "'2026-05-07' is not a number": workbook([IDS, [datetime.date(2026, 5, 7), *CASE[1:]]]),
}


@pytest.mark.parametrize("message", BAD)
def test_faults(read, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        read(BAD[message])


def test_suspicious_scales(read):
    assert read(text([IDS, ["0.5"] * 10]), low_scores=True).values.max() == 0.5
    with pytest.warns(fc.FuzzyCreamWarning, match="no score is above 5"):
        read(text([IDS, list("1234512345")]))
    with pytest.warns(fc.FuzzyCreamWarning, match="row 3 is labelled 'Average'"):
        read(text().replace("dock", "Average"))
    with pytest.warns(fc.FuzzyCreamWarning, match="C3 all lie within 0–1"):
        read(text(ROWS[:2]).replace("88", "0.88"))


@pytest.mark.parametrize(
    ("rows", "message", "count"),
    [
        ([[*IDS, "", ""], ["57", "5", *ROWS[1][2:], ""]], "column K has numbers but no heading", 1),
        ([[*IDS, "note"], ["57", "5", *ROWS[1][2:], ""]], "row 2: the count of cells", 1),
        (
            [[*IDS, "crew"], [*ROWS[1][1:], "4"], [*ROWS[1][2:], "4"]],
            "row 3: the count of cells",
            2,
        ),
        ([list("0123456789"), ROWS[1][1:]], "row 1 just numbers the conditions", 1),
        ([*ROWS, ["x", *["0.5"] * 10]], "scores in row 4 all lie within 0–1", 3),
    ],
)
def test_tables_that_may_not_mean_what_they_say(read, rows, message, count):
    with pytest.warns(fc.FuzzyCreamWarning, match=message):
        assert len(read(text(rows))) == count


def test_a_cell_merged_downwards_counts_in_each_row(read):
    def merge(sheet):
        sheet.merge_cells("A2:A3")
        sheet.merge_cells("C2:C3")

    table = read(workbook(ROWS, merge))
    assert (table.others["site"], table.values[:, 1].tolist()) == (["007"] * 2, [65] * 2)


def test_sheets(read):
    def two_more(sheet):
        sheet.title = "Spring"
        sheet.parent.create_sheet("Notes", 0).append(["Read me"])
        autumn = sheet.parent.create_sheet("Autumn")
        autumn.append(IDS)
        autumn.append([50] * 10)

    content = workbook(ROWS, two_more)
    with pytest.warns(fc.FuzzyCreamWarning, match="read sheet 'Spring', not Notes, Autumn"):
        assert len(read(content)) == 2
    assert len(read(content, sheet="autumn")) == len(read(content, sheet="3")) == 1
    with pytest.raises(fc.FuzzyCreamError, match=r"unknown sheet 'Fall'.*Spring"):
        read(content, sheet="Fall")


def test_a_systems_inputs(read):
    assert read("Food;SERVICE\n1,5;2\n", tipper()).values.tolist() == [[2, 1.5]]
    wide = fc.System(
        [triangles("a", 2, (0, 1e4)), triangles("b", 2)], triangles("y", 2), [[1, 1, 1]]
    )
    assert read("a;b\n1,234;0,5\n", wide).values.tolist() == [[1.234, 0.5]]
    assert read("a,b\n1.234,0.5\n", wide).values.tolist() == [[1.234, 0.5]]
    for ambiguous in ('a,b\n"1,234",0.5\n', "a;b\n1,234;1\n", "a;b\n1.234;0,5\n"):
        with pytest.raises(fc.FuzzyCreamError, match="thousands"):
            read(ambiguous, wide)


@pytest.mark.filterwarnings("ignore::fuzzycream.FuzzyCreamWarning")
@given(
    st.sampled_from(list(SAME.values())),
    st.integers(0, 10**6),
    st.integers(0, 6),
    st.binary(max_size=4),
)
def test_damage_never_crashes_the_reader(read, content, at, cut, insert):
    data = content.encode() if isinstance(content, str) else content
    at %= len(data)
    try:
        values = read(data[:at] + insert + data[at + cut :]).values
    except fc.FuzzyCreamError as error:
        assert str(error).startswith("t.csv: ")
    else:
        assert values.shape[1] == 10 and np.all((values >= 0) & (values <= 100))


def test_a_percentage_is_judged_by_its_own_inputs_range(read):
    half = {"any": fc.shapes.trimf(0, 0.5, 1)}
    inputs = [fc.Variable(name, (0, high), half) for name, high in (("share", 1), ("load", 100))]
    system = fc.System(inputs, fc.Variable("y", (0, 1), half), "if share is any then y is any")
    in_percent = workbook([["site", "load", "share"], ["a", 40, 0]], percent)
    assert read(in_percent, system).values.tolist() == [[0.65, 40]]
    with pytest.raises(fc.FuzzyCreamError, match=r"\(load\): the cell is a percentage \(65%"):
        read(workbook([["site", "share", "load"], ["a", 0.4, 0]], percent), system)
