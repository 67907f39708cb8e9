"""A study's [plan] and [about], in every output."""

import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
import tomlkit
from pytest import approx

import fuzzycream as fc
from tasks import NEUTRAL, UNSURE, codes, study, table

POOR = NEUTRAL | {"C3": "inappropriate"}
PLAN = {"target": 0.005, "context": {"Interface and support": "adequate"}}


@pytest.fixture
def planned():
    made = table(["E1"], POOR, plan=PLAN, about={"author": "=The crew", "assumptions": ["Calm."]})
    Path("s.toml").write_text(tomlkit.dumps(made), "utf-8")
    return "s.toml"


def test_a_plan_never_changes_the_hep():
    result = study(["E1"], POOR, plan=PLAN).run()
    assert (result.hep, result.plan.hep) == approx((0.015, 0.003))
    assert result.plan.meets_target and result.study.context == POOR
    assert study(["E1"], POOR).run().plan is None
    aim_alone = study(["E1"], POOR, plan={"target": 0.005}).run()
    assert not aim_alone.plan.meets_target and "Planned" not in repr(aim_alone)


def test_a_plan_replaces_the_experts_ratings_but_not_a_steps():
    experts = [{"context": {"C3": "tolerable"}}, {"context": {"C3": "inappropriate"}}]
    for pool in ("ratings", "results"):
        result = study(["E1"], experts=experts, pool=pool, plan=PLAN).run()
        assert (result.hep, result.plan.hep) == approx((0.009, 0.003))
    made = table(["E1"], plan=PLAN | {"locked": ["C3"], "margin": 2})
    made["steps"][0]["context"] = {"C3": "inappropriate"}
    result = fc.load_study(made).run()
    assert result.plan.hep == result.hep
    assert codes(result) == ["plan-changes-locked", "plan-overridden", "plan-margin-unused"]


def test_a_doubt_that_only_the_plan_raises_is_labelled():
    checks = {"logic": "parallel", "dependent": False}
    [note] = study(["E1"] * 2, POOR, plan=PLAN, task=checks).run().notes
    assert (note.code, note.place) == ("low-joint-hep", "As planned")


def test_improve_takes_its_aim_from_the_plan():
    plan = {"target": 0.002, "costs": {"C9": 5}, "locked": ["C6"]}
    found = fc.improve(study(["E1"], UNSURE, plan=plan))
    stated = fc.improve(study(["E1"], UNSURE), **plan)
    assert (found.rises, found.cost) == (stated.rises, stated.cost) and "aim-from-plan" in codes(
        found
    )
    assert fc.improve(study(["E1"], UNSURE, plan=plan), target=0.5).cost == 0
    with pytest.raises(fc.FuzzyCreamError, match="give a target"):
        fc.improve(study(["E1"]))


def test_every_output_gives_the_hep_as_rated_first(cli, planned):
    text = cli("study", planned).stdout.splitlines()
    assert "0.015 (as rated)" in text[1] and text[2].startswith("Planned HEP     0.003")
    found = json.loads(cli("study", planned, "--compare", "--format", "json").stdout)
    assert [found["hep"], found["plan"]["hep"]] == approx([0.015, 0.003])
    assert found["about"]["assumptions"] == ["Calm."]
    assert all(each["plan"]["meets_target"] is not None for each in found["comparison"])
    rows = list(csv.DictReader(io.StringIO(cli("study", planned, "--format", "csv").stdout)))
    assert [(row["kind"], float(row["hep"])) for row in rows[-2:]] == [
        ("task", approx(0.015)),
        ("planned", approx(0.003)),
    ]
    cli("study", planned, "--output", "out.xlsx")
    sheets = openpyxl.load_workbook("out.xlsx")
    cells = " ".join(str(cell) for sheet in sheets for row in sheet.values for cell in row)
    assert cells.index("as rated") < cells.index("Planned HEP") and "Author: =The crew" in cells


def event(cli, *words):
    root = ElementTree.fromstring(cli("study", *words, "--format", "open-psa").stdout_bytes)
    attributes = {each.get("name"): each.get("value") for each in root.iter("attribute")}
    return [float(each.get("value")) for each in root.iter("float")], attributes


def test_an_open_psa_event_is_as_rated(cli, planned):
    numbers, attributes = event(cli, planned)
    assert numbers == approx([0.015]) and float(attributes["hep-as-planned"]) == approx(0.003)
    assert attributes["author"] == "=The crew"


def test_an_open_psa_event_can_take_the_tasks_own_spread(cli):
    made = table(["E1"] * 2, task={"logic": "parallel", "dependent": False})
    Path("s.toml").write_text(tomlkit.dumps(made), "utf-8")
    (mean, error_factor, *_), attributes = event(cli, "s.toml", "--nominal")
    assert error_factor == approx(9, 0.03) and mean == approx(9e-6 * 2.44, 0.04)
    assert float(attributes["hep-as-rated"]) == approx(9e-6)
    refused = cli("study", "three-experts", "--nominal", "--format", "open-psa", status=2)
    assert "no nominal values" in refused.stderr


def test_assess_pools_results_on_request(cli):
    bad = [condition.levels[0].name for condition in fc.load_model("sun2012").conditions]
    rows = [["expert", *NEUTRAL], ["A", *NEUTRAL.values()], ["B", *bad]]
    Path("p.csv").write_text("\n".join(map(",".join, rows)))
    words = ["assess", "p.csv", "-m", "sun2012", "--experts", "--pool", "results", "--format=json"]
    found = json.loads(cli(*words).stdout)
    assert found["hep"] == approx(sum(expert["hep"] for expert in found["experts"]) / 2)
