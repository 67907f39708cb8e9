"""fuzzycream assess, with levels, beliefs, experts, reasons and holes. The data is invented."""

import csv
import json
from pathlib import Path

import pytest

import fuzzycream as fc
from samples import CASE, IDS

LEVELS = list(fc.load_study("sun2012-submarine").context.values())
HEADER, ROW = ",".join(IDS[:9]), ",".join(LEVELS)


def as_json(cli, *words):
    return json.loads(cli("assess", *words, "--format", "json").stdout)


def test_typed_levels(cli):
    text = cli("assess", "-m", "hollnagel-basic", *LEVELS, "--explain").stdout
    assert "0.001 to 0.1" in text and "2 improve, 3 reduce" in text and "reduces" in text
    named = [f"{id}={level}" for id, level in zip(IDS, LEVELS, strict=False)][::-1]
    for words in (LEVELS, named, [ROW]):
        assert as_json(cli, "-m", "sun2012", *words)[0]["hep"] == pytest.approx(0.00895, 1e-3)


def test_typed_beliefs_and_the_rule(cli):
    words = ["-m", "hollnagel-belief", "deficient:0.5,efficient:0.5", *LEVELS[1:]]
    [found] = as_json(cli, *words, "--hep-rule", "log-mean")
    assert found["mode_probabilities"]["opportunistic"] == 0.5
    assert found["hep"] == pytest.approx((0.01 * 0.005**0.5) ** 0.5)


@pytest.mark.parametrize("model", ["hollnagel-basic", "hollnagel-belief", "hollnagel-extended"])
def test_a_table_of_levels_in_every_format(cli, model):
    Path("t.csv").write_text(
        f"site,{HEADER},C1 reason\nDock,{ROW},Audited\nYard,{ROW.replace('night', 'day')},\n"
    )
    found = as_json(cli, "t.csv", "-m", model)
    assert (found[0]["site"], found[0]["reasons"]) == ("Dock", {"C1": "Audited"})
    assert (
        found[1].items()
        >= json.loads(
            json.dumps(fc.load_model(model).assess(found[1]["context"]).to_dict())
        ).items()
    )
    header = next(
        csv.reader(cli("assess", "t.csv", "-m", model, "--format", "csv").stdout.splitlines())
    )
    assert header[:4] == ["site", "C1", "C1 reason", "C2"]
    text = cli("assess", "t.csv", "-m", model, "--explain", "--report", "r.html").stdout
    assert "Yard" in text and "Audited" in text and "Audited" in Path("r.html").read_text("utf-8")
    cli("assess", "t.csv", "-m", model, "-o", "r.xlsx")
    assert as_json(cli, "r.xlsx", "-m", model)[1]["context"] == found[1]["context"]


def test_faults_name_their_place_in_the_file(cli):
    Path("t.csv").write_text(f"{HEADER}\n{ROW}\n{ROW.replace('night', '')}\n")
    assert (
        "t.csv: row 3, column G (C7): the level is missing"
        in cli("assess", "t.csv", "-m", "sun2012", status=2).stderr
    )
    first, second = as_json(cli, "t.csv", "-m", "sun2012", "--missing", "nan")
    assert first["hep"] > 0 and second["hep"] is None


def test_scores_with_holes_and_reasons(cli):
    rows = [[*IDS, "C2 reason"], [*CASE, "Surveyed"], [*CASE[:9], -9999, ""]]
    Path("t.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    words = "t.csv", "--missing", "nan", "--nodata", -9999, "--explain", "--report", "r.html"
    first, second = as_json(cli, *words)
    assert (first["hep"], first["reasons"]) == (pytest.approx(0.01), {"C2": "Surveyed"})
    assert second["hep"] is second["control_mode"] is None
    assert "Surveyed" in Path("r.html").read_text("utf-8")


def test_a_table_of_experts(cli):
    Path("t.csv").write_text(
        f"name,weight,{HEADER}\nA,3,{ROW}\nB,1,{ROW.replace('night', 'day')}\n"
    )
    found = as_json(cli, "t.csv", "-m", "sun2012", "--experts")
    own = [expert["hep"] for expert in found["experts"]]
    assert found["hep"] == pytest.approx(0.75 * own[0] + 0.25 * own[1])
    assert [each["condition"] for each in found["disagreements"]] == ["C7"]


def test_the_smooth_twin_says_whose_it_is(cli):
    result = cli("assess", *CASE, "-m", "ma2016-smooth", "--explain")
    assert "0.0097807" in result.stdout and "not the paper's" in result.stderr


def test_the_smooth_twin_takes_a_table_of_levels_too(cli):
    row = ",".join(map(str, CASE[1:]))
    Path("t.csv").write_text(f"{','.join(IDS)}\nefficient,{row}\n65,{row}\n")
    first, second = as_json(cli, "t.csv", "-m", "ma2016-smooth")
    assert first["hep"] == second["hep"]
    Path("t.csv").write_text(f"{','.join(IDS)}\n6o,{row}\n")
    assert "not a number" in cli("assess", "t.csv", "-m", "ma2016-smooth", status=2).stderr
