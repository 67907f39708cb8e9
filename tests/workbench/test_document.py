"""Opening, editing and saving a study, with no browser. The added data is invented."""

import json
import random
import tomllib
from pathlib import Path

import pytest

import fuzzycream as fc
from fuzzycream.formats import text as text_files
from fuzzycream.formats.toml.model_file import bundled
from fuzzycream.workbench import downloads
from fuzzycream.workbench.decisions import decide
from fuzzycream.workbench.document import ratings, task
from fuzzycream.workbench.document.opening import open_path, open_uploads
from fuzzycream.workbench.document.session import Session, Settings
from fuzzycream.workbench.document.toml_text import comments
from fuzzycream.workbench.notes import routed
from fuzzycream.workbench.readings import read
from samples import CASE, IDS

EXAMPLE = bundled("examples")["ma2016-lifting"].read_text("utf-8")
HEAD, _, STEPS = EXAMPLE.partition("[[steps]]")


@pytest.fixture(autouse=True)
def _as_in_the_server(folder):
    with routed():
        yield


@pytest.fixture
def case():
    return open_path("ma2016-lifting")


def uploaded(text, **others):
    files = {"s.toml": text} | {name.replace("_", "."): each for name, each in others.items()}
    return open_uploads({name: each.encode() for name, each in files.items()}, None)


def saved_result(draft):
    Path("saved.toml").write_bytes(draft.saved())
    return fc.load_study("saved.toml").run()


@pytest.mark.parametrize("name", bundled("examples"))
def test_opening_and_saving_changes_no_byte(name):
    draft = open_path(name)
    assert draft.saved() == bundled("examples")[name].read_bytes()
    assert read(draft, Settings()).result.to_dict() == fc.load_study(name).run().to_dict()


def test_an_edit_keeps_spellings_line_ends_and_what_the_page_cannot_edit():
    text = EXAMPLE.replace("[context]", "Mean = true\nerror_factor = 4  # agreed\n[Context]")
    text = text.replace("\n", "\r\n")
    assert uploaded(text).put({("context", "C5"): 30}).saved().decode() == text.replace(
        "= 24", "= 30"
    )


def test_a_warning_is_shown_for_as_long_as_it_applies(case):
    low = uploaded(ratings.rated(case, dict.fromkeys(IDS, 6)).text)
    assert low.study and any("0–100" in note for note in read(low, Settings()).notes)
    mended = low.put({("context", "C1"): 60})
    assert not any("0–100" in note for note in read(mended, Settings()).notes)


def test_undo_takes_back_a_whole_drag(case):
    session = Session(case)
    for score in (30, 31, 32):
        session = session.edited(session.draft.put({("context", "C5"): score}), "context.C5")
    session = session.released().edited(session.draft.put({("context", "C5"): 40}), "context.C5")
    assert session.undone().draft.get("context", "C5") == 32
    assert session.undone().undone().undone().draft is case
    assert session.undone().redone().draft is session.draft
    assert session.undone().edited(case).future == ()


@pytest.mark.parametrize(
    ("path", "value", "key"),
    [
        (("context", "C5"), 101, "context.C5"),
        (("context", "C5"), "", "context.C5"),
        (("steps", 1, "nominal"), 2, "steps.2.nominal"),
        (("steps", 2, "context", "C1"), "x", "steps.3.context.C1"),
    ],
)
def test_an_unfinished_study_names_its_field_and_opens_again(case, path, value, key):
    again = uploaded(case.put({path: value}).text)
    reading = read(again, Settings())
    assert (reading.error.key, reading.result) == (key, None)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "format = 1\nmethod = 5",
        'format = 1\nmethod = "ma2061"',
        'format = 1\nmethod = "ma2016"\ncontext = 5',
        "experts = [5]\n" + EXAMPLE,
        "colour = 1\n" + EXAMPLE,
        EXAMPLE.replace("= 24", "= 101") + "[task]\nparts = 7",
        EXAMPLE.replace("= 24", "= 24\nC11 = 5"),
        EXAMPLE.replace("= 24", "= 24\nC5 = 5"),
    ],
)
def test_a_file_that_the_page_could_not_mend_is_refused(text):
    with pytest.raises(fc.FuzzyCreamError, match=r"^s\.toml: "):
        uploaded(text)


@pytest.fixture
def local_files(folder, cli):
    (folder / "m.toml").write_text(cli("model", "ma2016").stdout, "utf-8")
    (folder / "steps.csv").write_text("id,failure,C5\na,E5,90\nb,O1,\n")


@pytest.mark.parametrize(
    "line",
    [
        'method = "{folder}/m.toml"',
        'METHOD = "m.toml"',
        'method = "../{name}/m.toml"',
        'method = "-"',
        'method = "ma2016"\nsteps = "{folder}/steps.csv"',
        'method = "ma2016"\nSteps = "steps.csv"',
        'method = "ma2016"\nsteps = "-"',
        'method = "ma2016"\nsteps = {{ File = "steps.csv" }}',
        'method = "ma2016"\nsteps = []\nSteps = "steps.csv"',
        'method = "ma2016"\nexperts = "steps.csv"',
    ],
)
def test_an_upload_cannot_name_a_local_file(local_files, folder, monkeypatch, line):
    opened, as_path = [], text_files.as_path
    monkeypatch.setattr(text_files, "as_path", lambda path: opened.append(path) or as_path(path))
    line = line.format(folder=folder.as_posix(), name=folder.name)
    with pytest.raises(fc.FuzzyCreamError):
        uploaded(HEAD.replace('method = "ma2016"', line))
    names = {Path(path).name for path in opened}
    assert "s.toml" in names and not names & {"m.toml", "steps.csv"}


def test_an_uploads_own_name_is_no_path(folder):
    draft = open_uploads({str(folder / "kept.toml"): EXAMPLE.encode()}, None)
    assert draft.name == "kept.toml" and not list(folder.iterdir())


def test_a_study_with_the_files_that_it_names(local_files):
    text = HEAD.replace('method = "ma2016"', 'method = "m.toml"\nsteps = "steps.csv"  # by Ops')
    Path("s.toml").write_text(text)
    together = uploaded(
        text, m_toml=Path("m.toml").read_text("utf-8"), steps_csv=Path("steps.csv").read_text()
    )
    for draft in (open_path("s.toml"), together):
        assert draft.study.run().hep == fc.load_study("s.toml").run().hep
        assert 'steps = "steps.csv"' in draft.put({("context", "C1"): 5}).text
        copied = task.add_step(draft)
        assert [step.id for step in saved_result(copied).steps] == ["a", "b", "3"]
        assert copied.get("steps", 0, "context", "C5") == 90 and "# by Ops" in copied.text


def test_a_model_joins_the_open_study(local_files, case):
    draft = open_uploads({"m.toml": Path("m.toml").read_bytes()}, case)
    assert draft.get("method") == "m.toml" and saved_result(draft).hep == pytest.approx(0.03125)


def test_a_table_gives_rows_to_pick_or_to_pool(ma):
    rows = [["rater", *IDS], ["Ops", *CASE], ["Safety", *[score + 10 for score in CASE]]]
    Path("t.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    draft = open_path("t.csv")
    assert saved_result(draft).hep == pytest.approx(0.01)
    pooled = saved_result(ratings.rows_as_experts(draft))
    assert [expert.name for expert in pooled.experts] == ["Ops", "Safety"]
    assert pooled.hep == pytest.approx(ma.hep([score + 5 for score in CASE]))


def test_a_table_is_read_as_the_command_line_reads_it():
    Path("bare.csv").write_text(",".join(map(str, CASE)))
    assert list(open_path("bare.csv").study.context.values()) == CASE
    Path("why.csv").write_text(",".join([*IDS, "C5 reason"]) + "\n" + "50," * 10 + "Noise")
    assert open_path("why.csv").study.reasons == {"C5": "Noise"}
    Path("low.csv").write_text(",".join(["0.5"] * 10))
    with pytest.raises(fc.FuzzyCreamError, match="0–1"):
        open_path("low.csv")
    levels = fc.load_study("sun2012-submarine").context
    Path("levels.csv").write_text(",".join(levels) + "\n" + ",".join(levels.values()))
    draft = open_path("levels.csv")
    assert (draft.model.name, draft.study.context) == ("hollnagel-basic", levels)


@pytest.mark.parametrize("method", bundled("models"))
def test_every_method_can_be_switched_to_and_started_from(case, method):
    model = fc.load_model(method)
    for draft in (
        ratings.with_method(case, method, model)[0],
        task.add_step(ratings.new_study(method, model)),
    ):
        assert read(draft, Settings()).result.to_dict()["hep"] == saved_result(draft).hep


def test_ratings_follow_a_conditions_name_not_its_id(case):
    case = case.put({("reasons", "C5"): "Noise", ("reasons", "C2"): "Audit"})
    twin, said = ratings.with_method(case, "ma2016-smooth", fc.load_model("ma2016-smooth"))
    assert (twin.text, said) == (case.text.replace('"ma2016"', '"ma2016-smooth"'), "")
    basic, said = ratings.with_method(case, "hollnagel-basic", fc.load_model("hollnagel-basic"))
    assert basic.study.reasons == {}  # no rating carried over, so no reason for one may
    assert "afresh" in said and "Going back to ma2016 restores them" in said
    other = fc.load_model("guo2019-basic")
    basic = basic.put({("context", "C2"): "incompatible", ("reasons", "C2"): "Noise"})
    at = other.scheme.names.index("Working conditions")
    assert ratings.with_method(basic, other.name, other)[0].study.reasons == {f"C{at + 1}": "Noise"}


def test_dragged_beliefs_always_sum_to_one():
    condition, draw = fc.load_model("hollnagel-belief").conditions[0], random.Random(0)
    beliefs = {"efficient": 1}
    for _ in range(300):
        level, belief = draw.choice(condition.level_names.labels), draw.randint(0, 100) / 100
        beliefs = ratings.rebalanced(condition, beliefs, level, belief)
        assert beliefs.get(level, 0) == belief and min(beliefs.values()) > 0
        assert sum(beliefs.values()) == pytest.approx(1, abs=1e-12)


def test_a_steps_own_ratings_drive_the_results_in_view(case, ma):
    draft = case.put({("steps", 1, "context", "C6"): 5})
    reading = read(draft, Settings(scope=("steps", 1)))
    assert reading.rating.hep == ma.hep([*CASE[:5], 5, *CASE[6:]]) != ma.hep(CASE)
    assert draft.put({("steps", 1, "context", "C6"): None}).text == case.text


@pytest.mark.parametrize("path", [("context", "C1"), ("steps", 0, "context", "C1")])
def test_the_twin_takes_beliefs_among_its_scores(case, path):
    twin = ratings.with_method(case, "ma2016-smooth", fc.load_model("ma2016-smooth"))[0]
    draft = twin.put({path: {"efficient": 0.5, "deficient": 0.5}})
    assert read(draft, Settings()).result.hep == saved_result(draft).hep
    decision = decide(draft, Settings(target=0.009, margin=0))
    assert decision.after.result.hep <= 0.009 < decision.before.result.hep
    assert b"deficient: 0.5" in downloads.report(draft, Settings())


def test_grouping_and_recovery(case):
    draft = task.move(task.wrap(case, (0,)), "3", (0,))
    draft = task.rename_step(task.move(draft, "2", (0,), recovers=True), "1", "lift")
    recovery = {"step": "2", "dependence": "complete"}
    group = {"name": "Group 1", "parts": ["lift", "3"], "recovery": recovery}
    assert tomllib.loads(draft.text)["task"] == {"parts": [group]}
    assert task.step_ids(task.dissolve(draft, (0,))) == ["lift", "3", "2"]
    with pytest.raises(fc.FuzzyCreamError, match="repeated"):
        task.rename_step(draft, "3", "lift")


@pytest.mark.parametrize("name", ["ma2016-lifting", "guo2019-approach"])
def test_any_run_of_edits_leaves_a_study_that_runs(name):
    draw, draft = random.Random(1), open_path(name)
    heading = comments(draft.text)[0]
    for _ in range(60):
        groups, ids = dict(task.tree(draft).groups()), task.step_ids(draft)
        group = draw.choice(list(groups))
        edits = [(task.add_step, group)]
        if ids:
            part, id = (*group, draw.randrange(len(groups[group].parts))), draw.choice(ids)
            edits += [
                (task.remove_step, id),
                (task.wrap, part),
                (task.shift, part, draw.choice([-1, 1])),
            ]
            edits += [(task.move, id, group, draw.random() < 0.3)]
            edits += [(task.dissolve, group), (task.move, group, ())] * bool(group)
        edit, *arguments = draw.choice(edits)
        draft = edit(draft, *arguments)
        change = (edit is task.add_step) - (edit is task.remove_step)
        assert len(draft.study.run().steps) == len(ids) + change
    assert heading in draft.text
    assert json.dumps(saved_result(draft).to_dict()) == json.dumps(draft.study.run().to_dict())
