"""A table is read as its author sees it, or refused with the cause. All the data is invented."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

import fuzzycream as fc
from samples import CASE, IDS, tipper

A, B, C = CASE, [33, 72, 26, 48, 77, 15, 55, 22, 64, 81], [80, 75, 88, 82, 60, 79, 74, 66, 85, 72]
RATERS = [A, [60, 70, 85, 65, 30, 60, 70, 50, 72, 50], [55, 62, 80, 58, 28, 68, 76, 40, 66, 44]]


class Percent(float):
    pass


def xlsx(sheets, merges=(), hidden_rows=(), hidden_columns=()):
    book = xlsxwriter.Workbook(stream := io.BytesIO(), {"default_date_format": "yyyy-mm-dd"})
    percent = book.add_format({"num_format": "0.0%"})
    for rows in sheets:
        sheet = book.add_worksheet()
        for merge in merges:
            sheet.merge_range(*merge, "")
        for row, column, value in cells(rows):
            sheet.write(row, column, value, percent if isinstance(value, Percent) else None)
    for row in hidden_rows:
        sheet.set_row(row, options={"hidden": True})
    for column in hidden_columns:
        sheet.set_column(column, column, options={"hidden": True})
    book.close()
    return stream.getvalue()


def xls(sheets, merges=(), hidden_rows=(), hidden_columns=()):
    book = xlwt.Workbook()
    styles = {Percent: "0.0%", datetime.date: "yyyy-mm-dd"}
    for number, rows in enumerate(sheets, 1):
        sheet = book.add_sheet(f"Sheet{number}", cell_overwrite_ok=True)
        for top, left, bottom, right in merges:
            sheet.merge(top, bottom, left, right)
        for row, column, value in cells(rows):
            sheet.write(row, column, value, xlwt.easyxf("", styles.get(type(value))))
    for row in hidden_rows:
        sheet.row(row).hidden = True
    for column in hidden_columns:
        sheet.col(column).hidden = True
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(sheets, merges=(), hidden_rows=(), hidden_columns=()):
    book = opendocument.OpenDocumentSpreadsheet()
    spans = {(top, left): (low - top + 1, right - left + 1) for top, left, low, right in merges}

    def shown(is_hidden):
        return "collapse" if is_hidden else "visible"

    for number, rows in enumerate(sheets, 1):
        book.spreadsheet.addElement(sheet := table.Table(name=f"Sheet{number}"))
        for column in range(max(map(len, rows))):
            sheet.addElement(table.TableColumn(visibility=shown(column in hidden_columns)))
        for row, values in enumerate(rows):
            sheet.addElement(line := table.TableRow(visibility=shown(row in hidden_rows)))
            for column, value in enumerate(values or [""]):
                down, across = spans.get((row, column), (1, 1))
                given = {"numberrowsspanned": down, "numbercolumnsspanned": across}
                if isinstance(value, datetime.date):
                    given |= {"valuetype": "date", "datevalue": str(value)}
                elif not isinstance(value, str):
                    kind = "percentage" if isinstance(value, Percent) else "float"
                    given |= {"valuetype": kind, "value": value}
                elif value:
                    given |= {"valuetype": "string"}
                line.addElement(cell := table.TableCell(**given))
                cell.addElement(text.P(text=str(value)))
        # LibreOffice ends a formatted sheet so.
        sheet.addElement(line := table.TableRow(numberrowsrepeated=1_000_000))
        line.addElement(table.TableCell(numbercolumnsrepeated=1024))
    book.write(stream := io.BytesIO())
    return stream.getvalue()


def csv(sheets, merges=()):
    return "".join(",".join(map(str, row)) + "\n" for row in sheets[0]).encode()


def cells(rows):
    return [(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v != ""]


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def edited(data, pattern, replacement, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == part:
                content, count = re.subn(pattern, replacement, content)
                assert count
            new.writestr(name, content)
    return out.getvalue()


@pytest.fixture
def read(folder, ma):
    def table_and_warnings(content, model=ma, **keywords):
        Path("t").write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = fc.read_table("t", model, **keywords)
        return found, "\n".join(str(warning.message) for warning in caught)

    return table_and_warnings


workbooks = pytest.mark.parametrize("save", [xlsx, xls, ods])
files = pytest.mark.parametrize("save", [xlsx, xls, ods, csv])
WORDS = ["Org", "Culture", "Skill", "State", "Site", "Orders", "Watch", "Task", "Means", "HMI"]
ORDINARY = {
    "clean": [IDS, A, B],
    "descriptions": turned([["Id", *IDS], ["Description", *WORDS], ["Ann", *A], ["Bo", *B]]),
    "comments last": turned([["Id", *IDS], ["Ann", *A], ["Bo", *B], ["Comment", "ok", *[""] * 9]]),
    "CPC": [[f"CPC{n}" for n in range(1, 11)], A, B],
    "CPC with names": [[f"CPC-{n:02} ({word})" for n, word in enumerate(WORDS, 1)], A, B],
    "score": [[f"{id} score" for id in IDS], A, B],
    "score first": [[f"Score of {id} (0-100)" for id in IDS], A, B],
    "short names": [IDS, WORDS, A, B],
    "remarks": [[*IDS, "C1 (reason)"], [*A, "audit"], [*B, ""]],
}


@files
@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_files(read, save, name):
    found, said = read(save([ORDINARY[name]]))
    assert (found.values.tolist(), said) == ([A, B], "")


@files
@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([IDS, A, B, [], ["Source: the audit", " in spring"], ["Draft"]], "row 5, row 6 .'Source"),
        ([A, B, [], ["Source: the audit"]], "row 4 .'Source"),
        ([*turned([IDS, A, B]), [], ["Source: the audit"]], "row 12 .'Source"),
        ([IDS, ["0 to 100"] * 10, A, B], "row 2 .'0 to 100"),
    ],
)
def test_what_is_left_out_is_named(read, save, rows, note):
    found, said = read(save([rows]))
    assert found.values.tolist() == [A, B] and re.search(f"{note}.*left out", said)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([IDS, A, ["Source: the audit"]], "row 3, column A"),
        ([["who", *IDS], ["Ann", *["good"] * 10], ["Bo", *B]], "'good' is not a number"),
        ([IDS, ["Working conditions", *WORDS[1:]], A], "names C5, but row 1 calls it C1"),
        ([["<html><table>"]], "web page"),
    ],
)
def test_text_that_is_no_aside(read, rows, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        read(csv([rows]))


@workbooks
def test_a_legend_is_passed_over(read, save):
    legend = turned([["No.", *range(1, 11)], ["Id", *IDS], ["Means", *WORDS], ["Top", *[100] * 10]])
    by_level = [[id, level, top] for id in IDS for level, top in (("poor", 40), ("good", 100))]
    for first in (legend, by_level, [IDS, WORDS]):
        found, said = read(save([first, [IDS, A]]))
        assert found.values.tolist() == [A] and "read sheet 'Sheet2', not Sheet1" in said
    with pytest.raises(fc.FuzzyCreamError, match=r"Sheet1.*'high' is not") as caught:
        read(save([[IDS, ["high", *A[1:]]], [IDS, A]]))
    error = caught.value
    assert (error.file, error.sheet, error.row, error.column) == ("t", "Sheet1", 2, "C1")


@workbooks
def test_percentages_and_dates(read, save):
    with pytest.raises(fc.FuzzyCreamError, match=r"\(C2\): the cell is a percentage \(65%"):
        read(save([[IDS, [57, Percent(0.65), *A[2:]]]]))
    found, _ = read(save([[["on", "crew", *IDS], [datetime.date(2026, 5, 7), 4, *A]]]))
    assert found.others == {"on": ["2026-05-07"], "crew": ["4"]}
    assert found.cells.other_columns(typed=True)["crew"] == [4]


def by_expert(titles=None):
    header = ["site", *(cell for id in IDS for cell in (id, "", ""))]
    scores = ["dock", *(score for three in zip(A, B, C, strict=True) for score in three)]
    merges = [(0, left, 0, left + 2) for left in range(1, 31, 3)]
    return [header, *([["", *titles]] if titles else []), scores], merges


@files
@pytest.mark.parametrize("titles", [None, ["Ann", "Bo", "Cy"] * 10, [1, 2, 3] * 10])
def test_a_heading_over_several_experts(read, save, titles):
    rows, merges = by_expert(titles)
    found, said = read(save([rows], merges))
    assert found.values.tolist() == [A, B, C] and "merged over 3" in said
    experts = [str(title) for title in (titles or [1, 2, 3])[:3]]
    assert found.others == {"site": ["dock"] * 3, "expert": experts}
    assert found.place(1).label == f"row {len(rows)}, expert {experts[1]}"
    down = [(left, top, right, bottom) for top, left, bottom, right in merges]
    assert read(save([turned(rows)], down))[0].values.tolist() == [A, B, C]


@workbooks
def test_experts_go_by_name_and_must_be_alike(read, save):
    rows, merges = by_expert(["Ann", "Bo", "Cy"] * 9 + ["Cy", "Bo", "Ann"])
    assert read(save([rows], merges))[0].values[:, 9].tolist() == [C[9], B[9], A[9]]
    rows[1][-1] = "Di"
    with pytest.raises(fc.FuzzyCreamError, match="merged heading of C10 stands over 'Cy'"):
        read(save([rows], merges))
    with pytest.raises(fc.FuzzyCreamError, match="C10 is merged over 2 sets of values"):
        read(save([[IDS, [*A, 50]]], [(0, 9, 0, 10)]))
    found, said = read(save([[IDS, [*A, "why"]]], [(0, 9, 0, 10)]))
    assert (found.values.tolist(), said) == ([A], "")


@workbooks
def test_what_is_hidden(read, save):
    def revised(title):
        return [[*IDS, title], [*A[:5], 70, *A[6:], 64]]

    for title in ("C6 (revised)", "C6"):
        found, said = read(save([revised(title)], hidden_columns=[5]))
        assert found.values.tolist() == [A]
        assert f"column K ('{title}'), not from hidden column F ('C6')" in said
    found, said = read(save([turned(revised("C6 (revised)"))], hidden_rows=[5]))
    assert found.values.tolist() == [A] and "hidden row 6" in said
    with pytest.raises(fc.FuzzyCreamError, match=r"hidden column F.*column K \('new C6'\)"):
        read(save([revised("new C6")], hidden_columns=[5]))
    assert "not from column K" in read(save([revised("C6 (revised)")]))[1]
    assert "column B (C2): hidden, but read" in read(save([[IDS, A]], hidden_columns=[1]))[1]
    assert "row 3: hidden, but read" in read(save([[IDS, A, B]], hidden_rows=[2]))[1]


@workbooks
def test_a_hidden_step(folder, save):
    steps = [["id", "failure", "kind"], [1, "E1", "Guidance"], [2, "E2", "Check"]]
    Path("steps").write_bytes(save([steps], hidden_rows=[2]))
    context = dict(zip(IDS, A, strict=True))
    with pytest.warns(fc.FuzzyCreamWarning, match="row 3: hidden, but read"):
        study = fc.load_study(
            {"format": 1, "method": "ma2016", "context": context, "steps": "steps"}
        )
    assert len(study.run().steps) == 2


def summarised(*rows, raters=RATERS):
    return [["who", *IDS], *([f"r{n}", *row] for n, row in enumerate(raters)), *rows]


MEAN, SD = np.mean(RATERS, 0), np.std(RATERS, 0, ddof=1)


@pytest.mark.parametrize(
    "rows",
    [
        [["Avg", *MEAN], ["SD", *SD]],
        [["Keskim.", *MEAN.round(1)], ["Hajonta", *SD.round(2)]],
        [[], ["", *MEAN.round()]],
        [["?", *np.floor(MEAN)], ["?", *(f"{each:.2g}" for each in SD)], ["?", *[3] * 10]],
        [["stale", 50, *MEAN[1:].round(1)]],
        [["평균", *B]],
        [["Weighted mean score", *B], ["Max", *np.max(RATERS, 0)]],
        [["?", *np.sum(RATERS, 0)], ["?", *np.median(RATERS, 0)], ["?", *np.min(RATERS, 0)]],
    ],
)
def test_summaries_are_no_raters(read, rows):
    for table_rows in (summarised(*rows), turned(summarised(*filter(None, rows)))):
        found, said = read(csv([table_rows]), summaries="drop")
        assert found.values.tolist() == RATERS and "left out" in said


def test_summaries_anywhere(read):
    two = [B, C, [40, 60, 35, 90, 70, 20, 50, 30, 60, 85]]
    groups = [IDS, *RATERS, MEAN, *two, np.mean(two, 0), np.mean([*RATERS, *two], 0)]
    assert read(csv([groups]), summaries="drop")[0].values.tolist() == [*RATERS, *two]
    for at in range(3):
        rows = [IDS, *RATERS[:at], MEAN.round(2), *RATERS[at:]]
        assert read(csv([rows]), summaries="drop")[0].values.tolist() == RATERS
    for count in (70, 6000):
        many = np.random.default_rng(0).integers(0, 101, (count, 10))
        long = [IDS, *many, many.mean(0).round(1), many.std(0).round(1)]
        assert len(read(csv([long]), summaries="drop")[0]) == count
    found, said = read(csv([summarised(["Avg", *MEAN], ["SD", *SD])]))
    assert len(found) == 5 and re.search("row 5 .*'Avg'.*row 6 .*'SD'.*read as data", said)


def test_real_raters_are_kept(read):
    generator = np.random.default_rng(0)
    for count in [3, 4, 5, 8] * 10:
        close = (generator.uniform(30, 70, 10) + generator.normal(0, 5, (count, 10))).round()
        assert read(csv([[IDS, *close]]))[1] == ""
    for rows in (
        summarised(["Max", *B], ["Average crew", *C]),
        [IDS, A, A, A, A],
        [IDS, [40] * 10, [60] * 10, [50] * 10],
    ):
        assert read(csv([rows]))[1] == ""
    grid = [["service", "food"], *([a, b] for a in range(11) for b in range(11))]
    assert read(csv([grid]), tipper())[1] == ""


def test_missing_values(read):
    content = "service,food\n1,\n,\n\nNA,2\n-9999,3\n4,5\n"
    with pytest.raises(fc.FuzzyCreamError, match=r"(?s)--missing nan.*--nodata -9999"):
        read(content, tipper())
    found, said = read(content, tipper(), missing="nan", nodata=-9999)
    nan = np.nan
    np.testing.assert_equal(found.values, [[1, nan], [nan, nan], [nan, 2], [nan, 3], [4, 5]])
    assert said == ""
    with pytest.raises(fc.FuzzyCreamError, match="'high' is not a number"):
        read("service,food\n1,high\n", tipper(), missing="nan")
    with pytest.raises(fc.FuzzyCreamError, match="'0' is missing"):
        read("service,food\n1,0\n", tipper(), nodata=0)


def test_one_rater_on_another_scale(read):
    assert "row 3 all lie within 0–10" in read(csv([[IDS, A, [6, 7, 9, 6, 2, 6, 7, 4, 7, 5]]]))[1]


PLAIN = xlsx([[["site", *IDS], ["a\rb _x0041_", *A]]], hidden_columns=[0])


def test_escapes_are_decoded_once(read):
    assert read(PLAIN)[0].others == {"site": ["a\rb _x0041_"]}


def test_cells_far_from_the_data(read):
    def with_cell(cell):
        return edited(PLAIN, b"</sheetData>", b'<row r="1048576">%b</row></sheetData>' % cell)

    for empty in (b'<c r="XFD1048576" s="0"/>', b'<c r="XFD1048576" s="0"></c>'):
        assert read(with_cell(empty))[0].values.tolist() == [A]
    for column, message in ((b"XFD", "400,000,000 cells"), (b"CZ", "column CZ. Delete the stray")):
        with pytest.raises(fc.FuzzyCreamError, match=message):
            read(with_cell(b'<c r="%b1048576"><v>1</v></c>' % column))


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb' r="\w+"', b""),
        (rb'<c (r="\w+") (s="\d+")', rb"<c \2 \1"),
        (rb'"', b"'"),
        (rb"<(/?)(?=[a-z])|xmlns(?==)", lambda m: b"xmlns:x" if m[1] is None else m[0] + b"x:"),
    ],
)
def test_marks_are_found_however_the_xml_is_written(read, pattern, replacement):
    hidden = xlsx([[IDS, A, B]], hidden_rows=[2])
    if b"s=" not in pattern:
        assert "row 3: hidden" in read(edited(hidden, pattern, replacement))[1]
    with pytest.raises(fc.FuzzyCreamError, match=r"row 2, column B \(C2\): .*percentage"):
        read(edited(xlsx([[IDS, [57, Percent(0.65), *A[2:]]]]), pattern, replacement))


def test_errors_and_bare_formulas_in_ods(read):
    first, part = rb'office:value-type="float" office:value="57"', "content.xml"
    data = ods([[IDS, A]])
    with pytest.raises(fc.FuzzyCreamError, match="no stored value"):
        read(edited(data, first, b'table:formula="of:=1+1"', part), missing="nan")
    error = b'office:value-type="float" office:value="0" calcext:value-type="error"'
    with pytest.raises(fc.FuzzyCreamError, match="holds the error"):
        read(edited(data, first, error, part))
    with pytest.raises(fc.FuzzyCreamError, match="400,000,000 cells"):
        read(edited(data, b'repeated="1024"', b'repeated="1024" ' + first, part))


def test_entities_are_refused(read):
    with pytest.raises(fc.FuzzyCreamError, match="damaged"):
        read(edited(PLAIN, b"<sst", b'<!DOCTYPE s [<!ENTITY e "e">]><sst', "xl/sharedStrings.xml"))


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        (
            "cp949",
            ["크레인", "김철수", "제2부두 하역", "발사대", "A조 야간", "평가자", "끝쪽 밧줄"],
        ),
        ("cp1251", ["Причал", "кран 2", "Иванов И.И.", "ЦЕХ СБОРКИ", "Смена А", "док"]),
        ("gb18030", ["吊装", "码头", "发射工位", "李明", "二号", "车间", "夜班", "测试", "中心"]),
        ("cp1252", ["Größe", "élève", "São João", "Åsa", "à côté"]),
        ("cp932", ["第二発射台のクレーン作業です"]),
    ],
)
def test_legacy_encodings_by_one_label(read, encoding, labels):
    for label in labels:
        content = csv([[["site", *IDS], [label, *A]]]).decode().encode(encoding)
        assert read(content)[0].others["site"] == [label]


def test_other_columns_keep_a_formula_with_no_value_and_show_no_minus_zero(tmp_path):
    book = openpyxl.Workbook()
    for row in (["check", *IDS], ['=IF(1>2,"a&b",3)', *A], [-0.0, *B]):
        book.active.append(row)
    book.save(path := tmp_path / "scores.xlsx")
    others = fc.read_table(path, fc.load_model("ma2016")).others
    assert list(others["check"]) == ['=IF(1>2,"a&b",3)', "0"]


def test_a_sliver_of_a_row_or_a_column_is_hidden(tmp_path):
    book = openpyxl.Workbook()
    for row in ([*IDS, "C6 (revised)"], [*A, 70], [*B, 20]):
        book.active.append(row)
    book.active.column_dimensions["F"].width = 0.14
    book.active.row_dimensions[3].height = 0.75
    book.save(path := tmp_path / "scores.xlsx")
    with pytest.warns(fc.FuzzyCreamWarning) as caught:
        assert fc.read_table(path, fc.load_model("ma2016")).values[:, 5].tolist() == [70, 20]
    assert any(re.search("row 3.*hidden|hidden.*row.* 3", str(each.message)) for each in caught)
