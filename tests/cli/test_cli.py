"""The commands, and what they write."""

import csv
import datetime
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import fuzzycream as fc
from fuzzycream.cli import main
from fuzzycream.formats.files import replacing
from samples import CASE, IDS

COMMAND = [sys.executable, "-m", "fuzzycream"]
LABELS = [
    "007",
    "吊装",
    "=1+1",
    "+SUM(A1)",
    "-2+3",
    "@x",
    "-5",
    'a, "b"\nc',
    "<r>x</r>",
    "http://localhost/",
]


def write_scores(labels=LABELS, name="label"):
    with Path("in.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([[name, *IDS], *([label, *CASE] for label in labels)])


def test_the_main_job(cli):
    lines = [" ".join(line.split()) for line in cli("assess", *CASE).stdout.splitlines()]
    assert lines[:4] == [
        "HEP 0.01",
        "R 4.4643",
        "Control mode tactical",
        "Rules fired 16 of 186,624",
    ]
    for scores in (
        [",".join(map(str, CASE))],
        [f"{id}={score}" for id, score in zip(IDS, CASE, strict=True)][::-1],
    ):
        assert cli("assess", *scores).stdout == cli("assess", *CASE).stdout


def test_explain(cli):
    text = cli("assess", *CASE, "--explain").stdout
    assert (
        "unsatisfactory 0.4111, acceptable 0.3523" in text and text.count("tactical  C1 is") == 16
    )
    [result] = json.loads(cli("assess", *CASE, "--explain", "--format", "json").stdout)
    assert len(result["rules"]) == 16 and result["memberships"]["C9"]["suitable"] == 0


def test_notes_go_to_standard_error(cli):
    run = cli("assess", 57, 65, 88, 61, 24, 69, 74, 44, 71, 46, "--format", "json")
    assert "beside the cut at 70" in run.stderr and json.loads(run.stdout)[0]["hep"] == 0.01


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["assess", *CASE[:9]], "expected 10 scores"),
        (["assess", 57], "got 1"),
        (["assess", -5, *CASE[1:]], "C1: -5 is out of range"),
        (["assess", "nan", *CASE[1:]], "C1: the score is NaN"),
        (["assess", "5x", *CASE[1:]], "C1: '5x' is text"),
        (["assess", "none.csv"], "none.csv: cannot read it"),
        (["sweep", *CASE, "--model", "sun2012"], "expected 9 levels"),
        (["assess", *CASE, "-o", "out.doc"], "cannot tell the format"),
        (["assess", *CASE, "-o", "no/out.csv"], "no such folder"),
        (["assess", *CASE, "-o", "x.txt", "--report", "x.txt"], "another output"),
        (["assess", *CASE, "--format", "xlsx"], "needs a file"),
        (["sweep", *CASE, "--plot", "x.bmp"], "unknown image format"),
        (["sweep", *CASE, "--grid", "all", "-o", "x.csv"], "limit is 10,000,000,000"),
        (["sweep", *CASE, "--vary", "C1=80..20"], "range within"),
        (["improve", *CASE, "--target", 0.005, "--cost", "C1"], "C6=2"),
        (["example", "ma2016"], "ma2016-lifting"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, folder, words, message):
    run = cli(*words, status=2)
    assert message in run.stderr and run.stdout == "" and not list(folder.iterdir())


def test_json_of_a_table(cli):
    write_scores()
    results = json.loads(
        cli("assess", "-", "--format", "json", input=Path("in.csv").read_bytes()).stdout
    )
    assert [result["label"] for result in results] == LABELS
    assert results[0].keys() == {
        "label",
        "hep",
        "factor",
        "control_mode",
        "fired_rules",
        "activations",
        "scores",
    }


def test_csv_for_excel(cli):
    write_scores(name="=name")
    cli("assess", "in.csv", "-o", "out.csv")
    data = Path("out.csv").read_bytes()
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))
    assert data.startswith(b"\xef\xbb\xbf") and (rows[0]["hep"], rows[0]["fired_rules"]) == (
        "0.01",
        "16",
    )
    assert [row["'=name"] for row in rows] == [
        *LABELS[:2],
        *("'" + label for label in LABELS[2:6]),
        *LABELS[6:],
    ]
    again = cli("assess", "out.csv", "--format", "json")
    assert json.loads(again.stdout)[0]["hep (input)"] == "0.01" and "passed on as" in again.stderr


def test_workbooks(cli):
    write_scores(name="<r>n</r>")
    cli("assess", "in.csv", "-o", "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    sheet = book["Results"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
        (text, "s") for text in ["<r>n</r>", *LABELS]
    ]
    assert (sheet["L1"].value, sheet["L2"].value, sheet["L2"].number_format) == (
        "hep",
        0.01,
        "0.000E+00",
    )
    assert fc.load_model().digest in book["About"]["A2"].value
    sheet["A2"], sheet["A3"], sheet["A4"], sheet["A4"].number_format = (
        datetime.datetime(2026, 1, 2),
        2.5,
        7,
        "000",
    )
    book.save("typed.xlsx")
    cli("assess", "typed.xlsx", "--sheet", "Results", "-o", "again.xlsx")
    again = openpyxl.load_workbook("again.xlsx")["Results"]
    assert [cell.value for cell in again["A"][1:4]] == [datetime.datetime(2026, 1, 2), 2.5, "007"]


def test_never_over_an_input(cli):
    write_scores()
    before = Path("in.csv").read_bytes()
    os.link("in.csv", "same.csv")
    for option, path in (("-o", "./in.csv"), ("-o", "same.csv"), ("--report", "in.csv")):
        assert "it is an input" in cli("assess", "in.csv", option, path, status=2).stderr
    assert Path("in.csv").read_bytes() == before


def test_a_failed_write_leaves_the_old_file(folder):
    Path("out").write_text("old")
    with pytest.raises(fc.FuzzyCreamError, match="No space"), replacing("out") as stream:
        stream.write(b"half")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("out", "old")]


def test_a_closed_pipe_is_quiet():
    words = [*COMMAND, "sweep", *map(str, CASE), "--grid", "C1,C2,C3", "--format", "csv"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdout.readline() == b"C1,C2,C3,hep,control_mode\n"
        child.stdout.close()
        complaints = [line for line in child.stderr if b"compiling" not in line]
    assert (complaints, child.returncode) == ([], 0)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_progress_bar_shows_on_a_terminal_only():
    words = [*COMMAND, "sweep", "--grid", "all", "--step", "25"]
    assert b"%" not in subprocess.run(words, capture_output=True, check=True).stderr
    ours, theirs = os.openpty()
    subprocess.run(words, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    shown = os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    assert b"100%" in shown


def test_help_imports_nothing_heavy():
    program = f"""
import sys
from fuzzycream.cli import main
for command in [[], *([name] for name in {list(main.commands)})]:
    main([*command, "--help"], standalone_mode=False)
print({{"numba", "matplotlib", "numpy"}} & sys.modules.keys())
"""
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert run.stdout.splitlines()[-1] == "set()"


ANALYSES = [
    ["study", "calhoun2012-htv"],
    ["study", "sun2012-submarine"],
    ["sweep", *CASE, "--curves", "--vary", "C1,C6=60..80"],
    ["sweep", *CASE, "--grid", "C6,C9", "--step", 5],
    ["sweep", *CASE, "--grid", "C6,C9,C1", "--step", 25],
    ["sensitivity", "--samples", 256],
    ["sensitivity", *CASE, "--within", 0.5, "--samples", 256],
    ["uncertainty", "--study", "ma2016-lifting", "C6=60..75", "C9=normal(70,3)", "--samples", 500],
    ["improve", *CASE, "--target", 0.001, "--cost", "C6=3", "--lock", "C2,C7"],
    ["improve", *CASE, "--target", 1e-6],
]


@pytest.mark.parametrize("words", ANALYSES, ids=lambda words: words[0])
def test_every_format_and_plot(cli, words):
    assert cli(*words, "--plot", "p.svg").stdout and b"<svg" in Path("p.svg").read_bytes()
    assert json.loads(cli(*words, "--format", "json").stdout, parse_constant=pytest.fail)
    rows = list(csv.reader(cli(*words, "--format", "csv").stdout.splitlines()))
    assert len(rows) > 1 and len(set(map(len, rows))) == 1
    cli(*words, "-o", "out.xlsx")
    assert openpyxl.load_workbook("out.xlsx").worksheets[0].max_row == len(rows)


def test_the_fixed_json_fields(cli):
    plan = json.loads(cli("improve", *CASE, "--target", 0.005, "--format", "json").stdout)
    assert (
        sum(plan["scores"]) - sum(CASE),
        plan["cost"],
        plan["optimal"],
        plan["hep"] < 0.005,
    ) == (7, 7, True, True)
    for name in (line.split()[0] for line in cli("example").stdout.splitlines()):
        study = json.loads(
            cli("study", "-", "--format", "json", input=cli("example", name).stdout).stdout
        )
        assert study["hep"] == fc.load_study(name).run().hep
        assert all({"id", "hep"} <= step.keys() for step in study["steps"])
        assert ("control_mode" in study) == name.startswith(("ma", "sun", "three"))


def test_tables_serve_the_other_commands(cli):
    write_scores(["one"])
    assert "costing 7" in cli("improve", "in.csv", "--target", 0.005).stdout
    write_scores(["rater 1", "rater 2"])
    assert "2 raters" in cli("uncertainty", "in.csv").stderr
    assert "takes one" in cli("sweep", "in.csv", status=2).stderr
