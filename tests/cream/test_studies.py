"""Tasks, and the study file."""

from pathlib import Path

import openpyxl
import pytest

import fuzzycream as fc
from samples import CASE, IDS, bundled

NEUTRAL = ["efficient", "compatible", "adequate", "acceptable", "matching capacity"]
NEUTRAL += ["temporarily inadequate", "day", "limited experience", "efficient"]


def study(nominals=(0.1, 0.2, 0.4), **keys):
    """Every weight is 1, so each step's HEP is its nominal value."""
    steps = [
        {"id": id, "failure": "E1", "nominal": value}
        for id, value in zip("abc", nominals, strict=False)
    ]
    context = dict(zip(IDS, NEUTRAL, strict=False))
    return {"format": 1, "method": "hollnagel-extended", "context": context, "steps": steps} | keys


def run(*arguments, **keys):
    return fc.load_study(study(*arguments, **keys)).run()


@pytest.mark.parametrize(
    ("logic", "dependent", "hep", "dominant"),
    [
        ("serial", True, 0.4, "c"),
        ("serial", False, 0.7, "c"),
        ("parallel", True, 0.1, "a"),
        ("parallel", False, 0.008, "c"),
    ],
)
def test_combining(logic, dependent, hep, dominant):
    result = run(task={"logic": logic, "dependent": dependent})
    assert (result.hep, result.dominant_step) == (pytest.approx(hep), dominant)


def test_nested_and_named_groups():
    pair = {"name": "Backups", "logic": "parallel", "dependent": False, "parts": ["b", "c"]}
    result = run(task={"dependent": False, "parts": ["a", pair]})
    assert (result.hep, result.groups, result.dominant_step) == (
        pytest.approx(0.18),
        {"Backups": pytest.approx(0.08)},
        "a",
    )
    assert result.to_frame().kind.tolist() == ["step"] * 3 + ["group", "task"]


def test_every_cap_shows():
    summed = run((0.5, 0.5, 0.5), task={"dependent": False})
    assert (summed.hep, summed.task.capped) == (1, True) and "1.5; it is capped" in summed.notes[0]
    table = study((0.5,))
    table["steps"][0]["context"] = {"available time": "continuously inadequate"}
    step = fc.load_study(table).run()
    assert (step.hep, step.steps[0].capped) == (1, True) and "2.5; it is capped" in step.notes[0]
    assert "capped" in repr(step)


def test_means_and_recovery():
    result = run((0.0009, 0.01, 0.02), mean=True)
    assert [step.error_factor for step in result.steps] == [10, 3, 5]
    assert [step.hep / step.median for step in result.steps] == pytest.approx(
        [2.66352, 1.24983, 1.61384], rel=1e-5
    )
    assert "no effect" in run(error_factor=3).notes[0]
    assert run(task={"recovery": {"step": "c", "dependence": "High"}}).hep == pytest.approx(
        0.2 * 0.7
    )


def test_several_failure_types_and_the_profiles():
    steps = [
        {
            "id": 1,
            "failure": ["o1", "Decision error"],
            "activity": "Verify",
            "context": {"C3": "supportive"},
        },
        {"id": 2, "failure": "E5", "activity": "execute"},
    ]
    result = run(steps=steps)
    assert result.steps[0].hep == pytest.approx(0.011 * 0.5)
    assert result.demand == {"observation": 1, "interpretation": 1, "planning": 0, "execution": 1}
    ranked = [(row.failure, row.value) for row in result.pareto["probability"]]
    assert ranked == [("E5", 0.03), ("I2", pytest.approx(0.005)), ("O1", pytest.approx(0.0005))]


def test_basic_methods_take_the_worst_context():
    table = study(method="sun2012", task={"dependent": False})
    table["steps"][1]["context"] = {"C7": "night"}
    result = fc.load_study(table).run()
    assert [result.hep, *(step.hep for step in result.steps)] == pytest.approx(
        [0.01226, 0.00707, 0.01226, 0.00707], abs=5e-6
    )
    interval = run(method="hollnagel-basic").to_dict()
    assert (interval["hep"], interval["interval"], interval["control_mode"]) == (
        None,
        (0.001, 0.1),
        "tactical",
    )


def test_a_fuzzy_step_with_scores_of_its_own(ma):
    table = bundled("examples/ma2016-lifting")
    table["steps"][0]["context"] = {"C6": 70, "C9": 71}
    assert fc.load_study(table).run().steps[0].hep == pytest.approx(
        0.007 * 0.0011168 / 0.00224, rel=1e-4
    )
    del table["steps"]
    assert fc.load_study(table | {"method": ma}).run().hep == ma.hep(CASE)


def test_compare():
    assert list(fc.compare(fc.load_study("ma2016-lifting")).results) == [
        "ma2016",
        "ma2016-crisp",
        "ma2016-smooth",
        "ma2016-table2",
    ]
    submarine = fc.compare(fc.load_study("sun2012-submarine"))
    assert list(submarine.results) == [
        "sun2012",
        "he2008-basic",
        "hollnagel-basic",
        "hollnagel-belief",
    ]
    assert list(submarine.skipped) == ["calhoun2012", "hollnagel-extended"]


def nested(depth):
    group = {"parts": ["a", "b", "c"]}
    for _ in range(depth - 1):
        group = {"parts": [group]}
    return group


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"format": 2, "novel": 1}, "newer .* Upgrade"),
        ({"format": None}, "format = 1"),
        ({"method": "sun2021"}, "Did you mean 'sun2012'.*Choose from"),
        ({"titel": "x"}, "unknown key 'titel'. Did you mean 'title'"),
        ({"context": {"C1": "efficient"}}, "context: missing condition C2"),
        ({"context": {"Weather": "fine"}}, "unknown condition 'Weather'"),
        ({"context": {"C1": "good"}}, "C1 Organisation: unknown level 'good'.*very efficient"),
        ({"context": {"C1": 57}}, "57 is not a level"),
        ({"method": "ma2016"}, "'efficient' is not a score"),
        ({"steps": [{"id": "a", "failure": "E9"}]}, "step a: unknown failure type 'E9'.*O1"),
        ({"steps": [{"id": "a"}]}, "no failure type"),
        ({"steps": [{"id": 1.1, "failure": "E1"}]}, "must be text"),
        (
            {"steps": [{"id": "a", "failure": "E1", "nominal": 2}]},
            "nominal: expected a number from 0 to 1",
        ),
        ({"steps": [{"id": "a", "failure": "E1"}] * 2}, "'a' is repeated"),
        ({"steps": []}, "Add .*steps"),
        ({"task": {"parts": ["a", "b", "c", "a"]}}, "'a' is used twice"),
        ({"task": {"parts": ["a", "b"]}}, "'c' is never used"),
        ({"task": {"parts": ["a", "b", "c", "d"]}}, "'d' does not exist"),
        ({"task": {"parts": ["a", {"parts": []}]}}, "part 2: the group has no parts"),
        ({"task": {"dependent": "no"}}, "true or false"),
        ({"task": nested(21)}, "limit of 20"),
    ],
)
def test_bad_studies(keys, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        run(**keys)


def test_nesting_up_to_the_limit():
    assert run(task=nested(20)).hep == 0.4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_files_from_notepad(cli, encoding):
    text = cli("example", "guo2019-approach").stdout.replace('"efficient"', '\u00a0" EFFICIENT "')
    Path("s.toml").write_text(text.replace("Approach", "进近"), encoding, newline="\r\n")
    result = fc.load_study("s.toml").run()
    assert (result.hep, result.study.title) == (pytest.approx(9.5565e-3, rel=1e-5), "进近")


@pytest.mark.parametrize(
    "text", ["format = 1\ntitle = Lift", "a = " + "[" * 5000, "format = 1\nmethod = 3"]
)
def test_errors_name_the_file(cli, text):
    Path("bad.toml").write_text(text)
    assert "bad.toml: " in cli("study", "bad.toml", status=2).stderr


def test_steps_and_model_beside_the_study(cli, folder):
    (folder / "in").mkdir()
    Path("in/m.toml").write_text('format = 1\nbase = "ma2016"\n[nominal]\nE1 = 0.001')
    rows = [["Steps of the lift"], ["Step", "Failure type", "Nominal", "C6", "C9", "Owner"]]
    rows += [["1.10", "O1 + E1", None, None, None, "x"], ["1.1", "E5", "0,002", 70, 71, "y"]]
    Path("in/steps.csv").write_text("\n".join(";".join(str(c or "") for c in row) for row in rows))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("in/steps.xlsx")
    context = "\n".join(f"{id} = {score}" for id, score in zip(IDS, CASE, strict=True))
    for steps in ('"steps.csv"', '{ file = "steps.xlsx", sheet = "Sheet" }'):
        Path("in/s.toml").write_text(
            f'format = 1\nmethod = "m.toml"\nsteps = {steps}\n[context]\n{context}'
        )
        result = fc.load_study("in/s.toml").run()
        heps = {step.id: step.hep * 0.00224 / 0.002 for step in result.steps}
        assert heps == pytest.approx({"1.10": 0.01, "1.1": 0.0011168}, rel=1e-4)
        assert "'Owner'" in result.notes[0]
    assert "it is an input" in cli("study", "in/s.toml", "-o", "in/steps.xlsx", status=2).stderr
    book.active["B4"] = "E7"
    book.save("in/steps.xlsx")
    assert "steps.xlsx: row 4: unknown failure type" in cli("study", "in/s.toml", status=2).stderr


def test_steps_before_the_header_are_refused(folder):
    Path("steps.csv").write_text("Phase 1\nid,failure\n1,I1\n\nid,failure,nominal\n2,E3,\n")
    with pytest.raises(fc.FuzzyCreamError, match="row 3 looks like a step"):
        run(steps="steps.csv")


def test_doubtful_inputs_get_a_note():
    assert "never fail" in run((0, 0.1)).notes[0]
    context = dict(zip(IDS, [*CASE[:5], 70, *CASE[6:]], strict=True))
    table = bundled("examples/ma2016-lifting") | {"context": context}
    assert "cut at 70.03" in fc.load_study(table).run().notes[0]


def test_compare_passes_on_each_methods_caveats(cli):
    assert (
        "sun2012: sun2012 rates contexts only"
        in cli("study", "calhoun2012-htv", "--compare", "-o", "c.xlsx").stderr
    )
    assert {"Steps", "Methods compared"} <= set(openpyxl.load_workbook("c.xlsx").sheetnames)
