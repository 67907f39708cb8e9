"""Several experts, reasons, exact groups, and the ways into a study. The data is invented."""

import json
from pathlib import Path

import openpyxl
import pytest

import fuzzycream as fc
from fuzzycream.formats.toml.study_file import load_untrusted_study
from samples import CASE, IDS, bundled

LEVELS = ["efficient", "compatible", "adequate", "acceptable", "matching capacity"]
LEVELS += ["adequate", "day", "limited experience", "efficient"]
USUAL = dict(zip(IDS, LEVELS, strict=False))
EXAMPLES = ["three-experts", "ma2016-lifting", "calhoun2012-htv", "guo2019-landing"]


def study(method="hollnagel-belief", **keys):
    return fc.load_study({"format": 1, "method": method, "context": USUAL} | keys)


def test_beliefs_are_pooled_by_weight():
    result = fc.load_study("three-experts").run()
    context = result.study.context
    assert context["C1"] == pytest.approx({"efficient": 0.7, "inefficient": 0.3})
    assert context["C4"] == pytest.approx({"appropriate": 0.6, "acceptable": 0.4})
    assert context["C7"] == "night"
    assert result.hep == pytest.approx(0.0391776, 3e-6)
    assert [(e.name, e.weight) for e in result.experts][:2] == [
        ("Operations", 0.5),
        ("Maintenance", 0.25),
    ]
    assert [e.hep for e in result.experts] == [
        study(context=e.context).run().hep for e in result.experts
    ]
    assert result.disagreements[0].condition == "C2"
    assert result.disagreements[0].ratings["Safety"] == "incompatible"
    assert json.loads(json.dumps(result.to_dict()))["experts"][2]["reasons"].keys() == {"C8"}


def test_levels_further_apart_disagree_more():
    first = {"C2": "advantageous", "C4": "appropriate"}
    second = {"C2": "compatible", "C4": "inappropriate"}
    found = study(experts=[{"context": first}, {"context": second}]).run().disagreements
    assert [(each.condition, each.spread) for each in found] == [("C4", 1), ("C2", 0.5)]
    assert study(experts=[{"name": "Alone"}]).run().disagreements == ()


def test_scores_are_pooled_and_each_expert_has_a_task(ma):
    table = bundled("examples/ma2016-lifting")
    raters = [{"weight": 3, "context": {"C6": 60}}, {"context": {"C6": 100, "C9": 90}}]
    result = fc.load_study(table | {"experts": raters}).run()
    assert (result.study.context["C6"], result.study.context["C9"]) == (70, 75)
    own = ma.hep([*CASE[:5], 100, *CASE[6:8], 90, CASE[9]])
    assert result.experts[1].hep == pytest.approx(0.007 * own / 0.00224)
    assert len(fc.compare(result.study).results["ma2016-smooth"].experts) == 2


@pytest.mark.parametrize(
    ("keys", "key", "message"),
    [
        ({"experts": [{"name": "A"}, {"name": "A"}]}, "experts.2.name", "two experts"),
        ({"experts": [{"weight": -1}]}, "experts.1.weight", "above 0"),
        ({"experts": [{"weight": "2"}]}, "experts.1.weight", "above 0"),
        ({"experts": [{"context": {"C2": "x"}}]}, "experts.1.context.C2", "unknown level"),
        (
            {"context": {"C1": "efficient"}, "experts": [{"name": "A"}]},
            "experts.1.context.C2",
            "expert A.*missing",
        ),
        ({"experts": {"name": "A"}}, "experts", "double brackets"),
        ({"context": {"C1": "efficient"}}, "context.C2", "missing condition"),
        ({"reasons": {"Working conditions": 3}}, "reasons.C2", "expected text"),
        ({"reasons": {"C12": "x"}}, "reasons", "unknown condition"),
        ({"hep_rule": "median"}, "hep_rule", "unknown hep_rule"),
        ({"steps": [{"id": "1", "failure": "E9"}]}, "steps.1.failure", "unknown failure"),
        ({"steps": [{"id": "1", "failure": "E1", "nominal": 2}]}, "steps.1.nominal", "0 to 1"),
        (
            {"steps": [{"id": "1", "failure": "E1"}], "task": {"exact": True}},
            "task.exact",
            "dependent = false",
        ),
    ],
)
def test_faults_carry_their_key(keys, key, message):
    with pytest.raises(fc.FuzzyCreamError, match=message) as caught:
        study(**keys)
    assert caught.value.key == key


def test_experts_from_a_table(folder):
    Path("panel.csv").write_text(
        "Expert,Weight,C1,C1 reason,C2 compatible,C2 incompatible\n"
        "A,3,efficient,Audited,100%,\n"
        "B,1,deficient: 0.4; efficient: 0.6,,0.2,0.8\n"
    )
    result = study(experts="panel.csv").run()
    assert result.study.context["C1"] == pytest.approx({"deficient": 0.1, "efficient": 0.9})
    assert result.study.context["C2"] == pytest.approx({"incompatible": 0.2, "compatible": 0.8})
    assert result.experts[0].reasons == {"C1": "Audited"}
    assert result.notes == (
        "panel.csv: Pooled with the weights in the column 'Weight': A (75%), B (25%).",
    )
    Path("panel.csv").write_text("Expert,Weight,C1\nA,3,efficient\nB,,deficient\n")
    with pytest.raises(fc.FuzzyCreamError, match=r"panel.csv: row 3.*weight is empty"):
        study(experts="panel.csv")


def test_steps_with_beliefs_and_reasons_from_a_table(cli):
    Path("steps.csv").write_text(
        'id,failure,C7,C7 reason\n1,E1,"day 0.5, night 0.5",=Shifts\n2,E1,,\n'
    )
    context = "\n".join(f'{id} = "{level}"' for id, level in USUAL.items())
    top = 'format = 1\nmethod = "hollnagel-extended"\nsteps = "steps.csv"\n'
    Path("s.toml").write_text(f'{top}[context]\n{context}\n[reasons]\nC1 = "Audited"\n')
    first, second = fc.load_study("s.toml").run().steps
    assert (first.hep / second.hep, first.reasons) == (pytest.approx(1.1), {"C7": "=Shifts"})
    cli("study", "s.toml", "-o", "s.xlsx")
    rows = [row for sheet in openpyxl.load_workbook("s.xlsx") for row in sheet.iter_rows()]
    assert ["C1", "Organisation", "efficient", "Audited"] in [
        [c.value for c in row] for row in rows
    ]
    assert [c.data_type for row in rows for c in row if c.value == "=Shifts"] == ["s"]


def test_a_hidden_step_gets_a_warning(folder):
    book = openpyxl.Workbook()
    for row in (["id", "failure"], ["a", "E1"], ["b", "I1"]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save("steps.xlsx")
    with pytest.warns(fc.FuzzyCreamWarning, match="hidden"):
        result = study("hollnagel-extended", steps="steps.xlsx").run()
    assert "hidden" in result.notes[0] and len(result.steps) == 2


@pytest.mark.parametrize(("nominal", "has_note"), [(0.01, False), (0.4, True)])
def test_exact_groups(nominal, has_note):
    steps = [{"id": id, "failure": "E1", "nominal": nominal} for id in "abc"]
    summed, exact = (
        study("hollnagel-extended", steps=steps, task={"dependent": False, "exact": flag}).run()
        for flag in (False, True)
    )
    p = nominal * 0.5
    assert (summed.hep, exact.hep) == pytest.approx((3 * p, 1 - (1 - p) ** 3), 1e-12)
    assert any("exact = true" in note for note in summed.notes) == has_note and not exact.notes


def test_shares_of_the_task():
    steps = [
        {"id": id, "failure": "E1", "nominal": p}
        for id, p in zip("abcd", (0.1, 0.3, 0.2, 0.1), strict=True)
    ]
    task = {"dependent": False, "parts": ["a", {"parts": ["b", "c"]}]}
    task["recovery"] = {"step": "d", "dependence": "low"}
    shares = study("hollnagel-extended", steps=steps, task=task).run().shares
    assert shares == pytest.approx({"a": 0.25, "b": 0.75, "c": 0, "d": 0})


def test_an_untrusted_study_reads_no_path(folder, ma):
    Path("m.toml").write_text('format = 1\nbase = "ma2016"\n')
    Path("t.csv").write_text("id,failure,C1\n1,E1,50\n")
    table = {"format": 1, "method": "ma2016", "context": dict(zip(IDS, CASE, strict=True))}
    for keys in ({"method": "m.toml"}, {"steps": "t.csv"}, {"experts": {"file": "t.csv"}}):
        assert fc.load_study(table | keys)
        with pytest.raises(fc.FuzzyCreamError, match="cannot be read from here"):
            load_untrusted_study(table | keys)
    assert load_untrusted_study(table | {"method": "m.toml"}, {"m.toml": ma}).model is ma


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('steps = "C:\\Users\\steps.csv"', "line 3.*Windows path"),
        ('steps = "data\\new.csv"', "control character.*Windows path"),
        ("error_factor = 2,5", "decimal comma"),
        ("reasons = { C1 = 0,7 }", "decimal comma"),
        ("title = “Lift”", "straight double quotes"),
        ("mean = True", "small letters"),
        ('method = "sun2012"', "only once"),
        ('@steps = "steps.csv"', r"'steps' is written under \[context\]"),
        ('@[[steps]]\nid = "1"\nfailure = "E1"\nmean = true', r"'mean' is written under \[\[steps"),
    ],
)
def test_toml_errors_name_their_usual_causes(folder, line, message):
    above, below = ("", line[1:]) if line[0] == "@" else (line, "")
    context = "\n".join(f'{id} = "{level}"' for id, level in USUAL.items())
    text = f'format = 1\nmethod = "sun2012"\n{above}\n[context]\n{context}\n{below}\n'
    Path("s.toml").write_text(text, "utf-8")
    with pytest.raises(fc.FuzzyCreamError, match=message):
        fc.load_study("s.toml")


def test_a_method_below_the_context(folder):
    Path("s.toml").write_text('format = 1\n[context]\nmethod = "sun2012"\n')
    with pytest.raises(fc.FuzzyCreamError, match=r"'method' is written under \[context\]"):
        fc.load_study("s.toml")
