"""Each layout and each guard, against each kind of table. All the data is invented."""

import csv
import logging
import re
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest

import fuzzycream as fc
from fuzzycream.shapes import trimf
from samples import CASE, IDS
from tasks import NEUTRAL, table

pytestmark = pytest.mark.usefixtures("folder")

BAD = ["deficient", "incompatible", "inappropriate", "inappropriate", "more than capacity"]
BAD += ["continuously inadequate", "night", "inadequate", "deficient"]
LEVELS = [list(NEUTRAL.values()), BAD, [*BAD[:4], *list(NEUTRAL.values())[4:]]]
SCORES = [CASE, [33, 72, 26, 48, 77, 15, 55, 22, 64, 81], [80, 75, 88, 82, 60, 79, 74, 66, 85, 72]]
BELIEF_HEADER = ["C1 efficient", "C1 deficient", *list(NEUTRAL)[1:]]
BELIEFS = [[p, 1 - p, *row[1:]] for p, row in zip((0.25, 0.5, 0.75), LEVELS, strict=True)]
STEP_HEADER = ["id", "description", "C7", "failure"]
STEPS = [["A1", "Look", "day", "O1"], ["C1", "Judge", "night", "I2"], ["C2", "Act", "day", "E1"]]


def system():
    terms = {"low": trimf(0, 0, 100), "high": trimf(0, 100, 100)}
    inputs = [fc.Variable(name, (0, 100), terms) for name in ("flow", "heat", "load", "wind")]
    return fc.System(inputs, fc.Variable("y", (0, 100), terms), "if flow is low then y is low")


def by_table(subject):
    return lambda path: fc.read_table(path, subject).values.tolist()


def as_experts(method):
    def read(path):
        study = fc.load_study({"format": 1, "method": method, "experts": path})
        return [dict(expert.context) for expert in study.experts]

    return read


def as_steps(path):
    steps = fc.load_study(table(steps=path)).steps
    return [(step.id, step.failures, dict(step.context)) for step in steps]


class Kind(NamedTuple):
    header: list
    rows: list
    read: object

    @property
    def lines(self):
        """The table, with a column of names in front."""
        named = zip(("Ann", "Bo", "Cy"), self.rows, strict=True)
        return [["name", *self.header], *([name, *row] for name, row in named)]


KINDS = {
    "inputs": Kind(["flow", "heat", "load", "wind"], [r[:4] for r in SCORES], by_table(system())),
    "scores": Kind(IDS, SCORES, by_table(fc.load_model("ma2016"))),
    "twin's scores": Kind(IDS, SCORES, by_table(fc.load_model("ma2016-smooth"))),
    "levels": Kind(list(NEUTRAL), LEVELS, by_table(fc.load_model("hollnagel-belief"))),
    "beliefs": Kind(BELIEF_HEADER, BELIEFS, by_table(fc.load_model("hollnagel-belief"))),
    "experts' scores": Kind(IDS, SCORES, as_experts("ma2016")),
    "experts' levels": Kind(list(NEUTRAL), LEVELS, as_experts("hollnagel-belief")),
    "steps": Kind(STEP_HEADER, STEPS, as_steps),
}
every_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


def as_csv(lines, encoding="utf-8", **options):
    with Path("t.csv").open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, **options).writerows(lines)
    return "t.csv"


def as_workbook(lines, before=(), change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in (*before, ("Data", lines)):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    change(sheet)
    book.save("t.xlsx")
    return "t.xlsx"


@pytest.fixture
def heard(caplog):
    """Read a table, and give what was read with all that was said of it."""

    def read(kind, path):
        caplog.clear()
        with (
            caplog.at_level(logging.INFO, "fuzzycream"),
            warnings.catch_warnings(record=True) as said,
        ):
            warnings.simplefilter("always")
            found = kind.read(path)
        return found, " ".join([*(str(each.message) for each in said), *caplog.messages])

    return read


def numbered(lines):
    return [["name", *(f"{at}. {title}" for at, title in enumerate(lines[0][1:], 1))], *lines[1:]]


def with_numbering(lines):
    return [lines[0], ["no.", *range(1, len(lines[0]))], *lines[1:]]


def with_legend(lines):
    legend = [["column", "meaning"], *([title, "See the guide"] for title in lines[0][1:])]
    return as_workbook(lines, [("Legend", legend)])


def hide_a_row(sheet):
    sheet.row_dimensions[3].hidden = True


def with_rival(lines):
    return [[*lines[0], f"{lines[0][-1]} (revised)"], *([*row, row[-1]] for row in lines[1:])]


# Each makes a file from a table's lines, and has what must be said of it.
LAYOUTS = {
    "semicolons": (lambda t: as_csv(t, delimiter=";"), ""),
    "UTF-16": (lambda t: as_csv(t, "utf-16", delimiter="\t"), ""),
    "a workbook": (as_workbook, ""),
    "columns in reverse": (lambda t: as_csv([row[::-1] for row in t]), ""),
    "sideways": (lambda t: as_csv(zip(*t, strict=True)), ""),
    "empty rows": (lambda t: as_csv([[], *t[:2], [], *t[2:]]), ""),
    "numbered headings": (lambda t: as_csv(numbered(t)), ""),
    "a repeated header": (lambda t: as_csv([t[0], *t]), ""),
    "a title": (lambda t: as_csv([["Survey"], [], *t]), r"row 1 \('Survey'\): left out"),
    "a footnote": (lambda t: as_csv([*t, [], ["Source: us", "May"]]), "row 6 .*left out"),
    "units": (lambda t: as_csv([t[0], ["units", *"x" * 4], *t[1:]]), "row 2 .*left out"),
    "numbering": (lambda t: as_csv(with_numbering(t)), "row 2 .*numbers the conditions"),
    "a cover sheet": (lambda t: as_workbook(t, [("Cover", [["Survey"]])]), "read sheet 'Data'"),
    "a legend": (with_legend, "read sheet 'Data'"),
    "a hidden row": (lambda t: as_workbook(t, change=hide_a_row), "row 3: hidden"),
    "a rival column": (lambda t: as_csv(with_rival(t)), r"not from column \w \('.* \(revised\)'\)"),
}


@every_kind
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout(kind, layout, heard):
    plain, said = heard(kind, as_csv(kind.lines))
    assert len(plain) == 3 and not said
    make, pattern = LAYOUTS[layout]
    if layout == "numbering" and kind is KINDS["inputs"]:
        plain = [[1, 2, 3, 4], *plain]  # for a system these are sound inputs
        pattern = ""
    found, said = heard(kind, make(kind.lines))
    assert found == plain
    assert re.search(pattern, said) if pattern else not said


def with_cell(lines, text):
    return [*lines[:2], [*lines[2][:-1], text], *lines[3:]]


def with_marks(lines):
    return [lines[0], [*lines[1][:-1], "0.5"], *with_cell(lines, "5,250")[2:]]


def merge_sideways(sheet):
    last = sheet.max_column
    sheet.merge_cells(start_row=3, end_row=3, start_column=last - 1, end_column=last)


def two_blocks(lines):
    return [*lines[:2], [], [*lines[0], f"{lines[0][-2]} reason"], *lines[2:]]


REFUSALS = {
    "a row above the header": (lambda t: as_csv([t[2], t[0], t[1], t[3]]), "row 1 .*comes before"),
    "a row above, out of line": (
        lambda t: as_csv([t[2][1:], [], t[0], t[1]]),
        "row 1 .*comes before",
    ),
    "a second block": (lambda t: as_csv(two_blocks(t)), "second header in row 4"),
    "a repeated column": (lambda t: as_csv([[*row, row[-1]] for row in t]), "repeats"),
    "a missing column": (lambda t: as_csv([row[:-1] for row in t]), "lacks|missing condition"),
    "a header alone": (lambda t: as_csv(t[:1]), "a header, but no"),
    "a stray delimiter": (
        lambda t: as_csv([*t[:3], [*t[3], "x"]]),
        "row 4.* cells, and the header",
    ),
    "a word": (lambda t: as_csv(with_cell(t, "purple")), "row 3.*purple"),
    "a percentage": (lambda t: as_csv(with_cell(t, "57%")), "row 3.*(percentage|57%)"),
    "a thousands mark": (lambda t: as_csv(with_marks(t)), "row 3.*thousands mark"),
    "an error": (lambda t: as_workbook(with_cell(t, "#DIV/0!")), "row 3.*#DIV/0!"),
    "a bare formula": (lambda t: as_workbook(with_cell(t, "=A1")), "row 3.*no stored value"),
    "a sideways merge": (lambda t: as_workbook(t, change=merge_sideways), "row 3.*merged"),
}


@every_kind
@pytest.mark.parametrize("fault", REFUSALS)
def test_a_refusal(kind, fault):
    make, pattern = REFUSALS[fault]
    with pytest.raises(fc.FuzzyCreamError, match=f"(?s){pattern}"):
        kind.read(make(kind.lines))


@pytest.mark.parametrize("kind", [k for k in KINDS.values() if k.rows is SCORES])
def test_scores_on_another_scale_are_named(kind, heard):
    lines = kind.lines
    lines[2][1:] = [6, 7, 9, 6, 2, 6, 7, 4, 7, 5]
    assert "row 3 all lie within 0–10" in heard(kind, as_csv(lines))[1]


def random_sheet(generator, kind):
    """Rows of data among titles, notes, further headers and empty rows, in any order."""
    header, *data = kind.lines
    width = len(header)
    extras = [
        [],
        ["Survey"],
        ["Note", "see over"],
        ["", "", "draft"],
        header,
        ["units", *"x" * (width - 1)],
        ["no.", *range(1, width)],
        ["", 7],
    ]
    lines = [header, *data]
    for _ in range(generator.integers(4)):
        lines.insert(generator.integers(len(lines) + 1), extras[generator.integers(len(extras))])
    if generator.random() < 0.2:
        generator.shuffle(lines)
    return lines


@every_kind
def test_every_row_is_data_or_a_header_or_is_named(kind, heard):
    generator = np.random.default_rng(0)
    _, *data = kind.lines
    plain, _ = heard(kind, as_csv(kind.lines))
    read = 0
    for _ in range(150):
        lines = random_sheet(generator, kind)
        try:
            found, said = heard(kind, as_csv(lines))
        except fc.FuzzyCreamError:
            continue
        read += 1
        left_out = " ".join(
            re.findall(r"t\.csv: ((?:row \d+,? )+)(?:\(.*?\): left out|just numbers)", said)
        )
        named = {int(number) for number in re.findall(r"row (\d+)", left_out)}
        others = [at for at, line in enumerate(lines, 1) if line and line not in kind.lines]
        assert [each for each in found if each in plain] == [
            plain[data.index(line)] for line in lines if line in data
        ]
        assert len(set(others) - named) == len(found) - len(plain), lines
    assert read > 40
