"""Who is pooled from a table, and with what weight. All the data is invented."""

import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import fuzzycream as fc
from samples import CASE, IDS
from tasks import NEUTRAL

pytestmark = pytest.mark.usefixtures("folder")

A = CASE
B = [33, 72, 26, 48, 77, 15, 55, 22, 64, 81]
C = [80, 75, 88, 82, 60, 79, 74, 66, 85, 72]
D = [60, 70, 85, 65, 30, 60, 70, 50, 72, 50]
GOOD = list((NEUTRAL | {"C4": "appropriate", "C6": "adequate", "C8": "high experience"}).values())
BAD = [condition.levels[0].name for condition in fc.load_model("hollnagel-belief").conditions]


def write(header, rows):
    with Path("t.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([header, *rows])
    return "t.csv"


def pooled(cli, *words):
    run = cli("assess", "t.csv", "--experts", "--format", "json", *words)
    found = json.loads(run.stdout)
    return found, {expert["name"]: expert["weight"] for expert in found["experts"]}, run.stderr


def mean(rows, weights=None):
    return np.average(rows, 0, weights).round(2).tolist()


@pytest.mark.parametrize(
    ("title", "labels"),
    [
        ("confidence", ["High", "Average", "Low"]),
        ("company", ["Shell", "Total", "Eni"]),
        ("name", ["Ann", "Suma", "Cy"]),
        ("rater", ["Ann", "Max", "Cy"]),
    ],
)
def test_a_word_alone_drops_no_rater(cli, title, labels):
    write([title, *IDS], [[label, *row] for label, row in zip(labels, (A, B, C), strict=True)])
    found, weights, _ = pooled(cli)
    assert (found["hep"], list(weights)) == (0.01, labels)
    assert "one of 3 raters" in cli("uncertainty", "t.csv", "--samples", 100).stderr


def test_only_the_column_of_names_labels_a_summary(cli):
    rows = [["Average", "Ann", *A], ["Total", "Bo", *B], ["Low", "Max", *C]]
    write(["confidence", "name", *IDS], [*rows, ["", "Average", *mean([A, B, C])]])
    _, weights, said = pooled(cli)
    assert list(weights) == ["Ann", "Bo", "Max"] and "row 5 is labelled 'Average'" in said


@pytest.mark.parametrize(
    ("shares", "last"), [([30, 20, 25, 25], ""), ([50, 25, 25], "100%"), ([50, 25, 25], "")]
)
def test_weights_are_no_labels(cli, shares, last):
    scores = [A, B, C, D][: len(shares)]
    rows = [[f"R{at}", f"{share}%", *scores[at]] for at, share in enumerate(shares)]
    write(["expert", "weight", *IDS], [*rows, ["Average", last, *mean(scores, shares)]])
    _, weights, said = pooled(cli)
    assert list(weights.values()) == approx(np.array(shares) / 100)
    assert f"the column 'weight': R0 ({shares[0]}%), R1" in said


def test_raters_who_agree_in_tens_are_all_kept(cli):
    rows = [
        [50, 70, 50, 40, 80, 70, 30, 40, 50, 50],
        [40, 70, 60, 50, 90, 70, 40, 40, 50, 40],
        [50, 70, 60, 50, 90, 70, 40, 40, 50, 50],
        [50, 70, 60, 60, 80, 80, 50, 40, 60, 50],
    ]
    write(IDS, rows)
    assert len(pooled(cli)[1]) == 4


@pytest.mark.parametrize("title", ["Weighted score", "Body weight (kg)", "Weight of evidence"])
def test_a_column_that_only_mentions_weight_gives_none(cli, title):
    write([*NEUTRAL, title], [[*GOOD, 85], [*BAD, 10]])
    found, _, said = pooled(cli, "--model", "hollnagel-belief")
    assert found["hep"] == approx(0.07591, 1e-4)
    assert "not taken for the weights" in said and "equal weights" in said


@pytest.mark.parametrize("title", ["weight", "Expert weight (%)", "raterWeighting", "权重"])
def test_uncertainty_draws_raters_by_weight(ma, title):
    path = write([*IDS, title], [[*A, 1], [*B, 100], [*C, 1]])
    for raters in (
        fc.read_table(path, ma),
        pd.read_csv(path),
        pd.read_csv(path).to_dict("records"),
    ):
        result = fc.uncertainty(ma, raters=raters)
        assert np.mean(result.hep_samples > 0.02) == approx(100 / 102, abs=0.005)
        assert any(repr(title) in note and "(98%)" in note for note in result.notes)


@pytest.mark.parametrize("weight", ["", "0", "high"])
def test_a_faulty_weight_is_refused(cli, weight):
    write(["weight", *IDS], [[1, *A], [weight, *B]])
    for words in (["assess", "t.csv", "--experts"], ["uncertainty", "t.csv"]):
        assert "row 3" in cli(*words, status=2).stderr


def test_the_user_settles_a_row_in_every_front_end(cli, ma):
    rows = [["Ann", *A], ["Bo", *B], ["Team view", *C], ["Average", *D]]
    path = write(["name", *IDS], rows)
    words = ["--keep-row", "Average", "--drop-row", "team view"]
    _, weights, said = pooled(cli, *words)
    assert list(weights) == ["Ann", "Bo", "Average"] and "row 4 ('Team view'): left out" in said
    assert "Bo (33.3%), Average" in cli("uncertainty", path, "--samples", 100, *words).stdout
    assert "Team view" not in cli("assess", path, "--drop-row", 4, "--format", "csv").stdout
    source = {"file": path, "keep_rows": "Average", "drop_rows": [4]}
    with pytest.warns(fc.FuzzyCreamWarning, match="as you asked"):
        study = fc.load_study({"format": 1, "method": "ma2016", "experts": source})
        frame = pd.read_csv(path)
        sampled = fc.uncertainty(ma, raters=frame, keep_rows="Average", drop_rows="Team view")
    assert [expert.name for expert in study.experts] == list(weights)
    assert set(sampled.hep_samples) == set(ma.hep([A, B, D]))


def test_a_row_that_is_named_wrongly_is_refused(cli):
    write(["name", *IDS], [["Ann", *A], ["Bo", *B], ["Bo", *C]])
    assert "Choose from: Ann" in cli("assess", "t.csv", "--drop-row", "Anne", status=2).stderr
    assert "several rows" in cli("assess", "t.csv", "--drop-row", "Bo", status=2).stderr
    assert "both" in cli("assess", "t.csv", "--drop-row", "Ann", "--keep-row", 2, status=2).stderr


@pytest.mark.parametrize("hole", ["N/A", "-", ""])
def test_a_missing_level(hole):
    model = fc.load_model("hollnagel-belief")
    path = write(NEUTRAL, [GOOD, [hole, *BAD[1:]]])
    with pytest.raises(fc.FuzzyCreamError, match=r"row 3, column A.*missing.*--missing nan"):
        fc.read_table(path, model)
    heps = model.hep(fc.read_table(path, model, missing="nan"), missing="nan")
    assert heps[0] == model.hep(GOOD) and np.isnan(heps[1])


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_beliefs_under_a_merged_heading(suffix):
    lines = [
        ["site", "C1", "", "", *list(NEUTRAL)[1:]],
        ["", "efficient", "deficient", "reason"],
        ["Dock", 0.75, 0.25, "Audited.", *GOOD[1:]],
        ["Yard", "", 1, "", *BAD[1:]],
    ]
    write(lines[0], lines[1:])
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line)
    book.active.merge_cells("B1:D1")
    book.active.merge_cells("E1:E2")
    book.save("t.xlsx")
    table = fc.read_table(f"t.{suffix}", fc.load_model("hollnagel-belief"))
    assert table.values.tolist() == [[{"efficient": 0.75, "deficient": 0.25}, *GOOD[1:]], BAD]
    assert table.others == {"site": ["Dock", "Yard"], "C1 reason": ["Audited.", ""]}


@pytest.mark.parametrize(
    ("titles", "labels"),
    [
        (["Expert", "Name"], [[1, "Ops"], [2, "HSE"], [3, "Average"]]),
        (["No.", "Team"], [[1, "Ops"], [2, "HSE"], ["", "Average"]]),
        (["No.", "Evaluator"], [[1, "Ann"], [2, "Bo"], ["Average", ""]]),
        (["role"], [["Ops"], ["Ops"], ["Average"]]),
    ],
)
def test_a_summary_is_known_beside_serial_numbers_and_roles(cli, titles, labels):
    ratings = (GOOD, BAD, NEUTRAL.values())
    write([*titles, *NEUTRAL], [[*own, *row] for own, row in zip(labels, ratings, strict=True)])
    assert pooled(cli, "--model", "hollnagel-belief")[0]["hep"] == approx(0.07591, 1e-4)


@pytest.mark.parametrize("title", ["scenario", "location"])
def test_a_column_that_describes_the_raters_neither_names_nor_drops_them(cli, title):
    rows = [["Ann", "Average", *A], ["Bo", "Dock", *B], ["Cy", "Dock", *C]]
    write(["Evaluator", title, *IDS], rows)
    assert list(pooled(cli)[1]) == ["Ann", "Bo", "Cy"]


def test_an_unusual_heading_of_weights_is_used_with_a_warning(cli):
    write(["AHP weight", *IDS], [[1, *A], [9, *B]])
    _, weights, said = pooled(cli)
    assert list(weights.values()) == [0.1, 0.9] and "is taken for the weights" in said


@pytest.mark.parametrize("weights", [["1,000", "500", "250.5"], ["25", "50%", "25"]])
def test_weights_that_can_be_read_in_two_ways_are_refused(cli, weights):
    write(["weight", *IDS], [[own, *row] for own, row in zip(weights, (A, B, C), strict=True)])
    assert "row 2" in cli("assess", "t.csv", "--experts", status=2).stderr


def test_scores_that_are_the_numbers_to_ten_in_disorder_are_a_rater(cli):
    write(IDS, [[7, 2, 9, 4, 5, 10, 1, 8, 3, 6], A])
    assert len(pooled(cli)[1]) == 2


def test_a_narrower_table_above_a_studys_experts_is_refused():
    path = write(["name", "C6"], [["Cy", BAD[5]], [], ["name", "C1", "C6"], ["Ann", *GOOD[::5]]])
    with pytest.raises(fc.FuzzyCreamError, match="row 2 holds ratings, but comes before"):
        fc.load_study({"format": 1, "method": "sun2012", "context": NEUTRAL, "experts": path})


def test_levels_under_a_blank_heading_are_not_lost():
    model = fc.load_model("hollnagel-belief")
    header = [title for id in NEUTRAL for title in (id, "")]
    both = [level for pair in zip(GOOD, BAD, strict=True) for level in pair]
    with pytest.raises(fc.FuzzyCreamError, match="C3 has 1"):
        fc.read_table(write(header, [[*both[:5], "", *both[6:]]]), model)
    with pytest.warns(fc.FuzzyCreamWarning, match="column J has ratings but no heading"):
        fc.read_table(write([*NEUTRAL, ""], [[*GOOD, BAD[-1]]]), model)


def test_a_wide_title_over_a_sideways_table_makes_no_expert(cli):
    rows = [[], ["name", "Ann"], *zip(IDS, A, strict=True), [], ["Key", "", "1 = bad"]]
    write(["Site", "Dock", "Shift", "night"], rows)
    _, weights, said = pooled(cli)
    assert list(weights) == ["Ann"] and "column C, column D" in said
