"""A study's plan, its account and its choices, with no browser. The added data is invented."""

import datetime
import random
import tomllib
from dataclasses import replace

import pytest

import fuzzycream as fc
from fuzzycream.cream import notes as kinds
from fuzzycream.cream.study.record import Plan
from fuzzycream.formats.toml.model_file import bundled
from fuzzycream.workbench import downloads
from fuzzycream.workbench.decisions import decide, planned_actions
from fuzzycream.workbench.document import ratings, task
from fuzzycream.workbench.document.opening import open_path, open_uploads
from fuzzycream.workbench.document.plan import plan_of, with_plan, without_plan
from fuzzycream.workbench.document.session import Session, Settings
from fuzzycream.workbench.document.task import Combination
from fuzzycream.workbench.document.toml_text import comments
from fuzzycream.workbench.notes import routed, worded
from fuzzycream.workbench.readings import read
from fuzzycream.workbench.views.charts import render

FUEL = bundled("examples")["fuel-transfer"].read_text("utf-8")
WATCHING = '[[task.parts]]\nname = "Watching"'
COMMENTED = FUEL.replace(WATCHING, f"# Agreed on Monday.\n{WATCHING}  # by two crews\nfloor = 1e-4")


@pytest.fixture(autouse=True)
def _as_in_the_server(folder):
    with routed():
        yield


@pytest.fixture
def fuel():
    return uploaded(COMMENTED)


def uploaded(text):
    return open_uploads({"s.toml": text.encode()}, None)


def by_method(draft, method):
    return ratings.with_method(draft, method, fc.load_model(method))


def headline(draft):
    return render("headline", reading=read(draft, Settings()), means=False)


def test_an_edit_changes_only_its_own_line(fuel):
    assert fuel.put({("floor",): 0.001}).text == COMMENTED.replace("= 1e-5", "= 0.001")
    edited = fuel.put({("task", "parts", 1, "dependent"): "high"})
    assert edited.text == COMMENTED.replace('dependent = "low"', 'dependent = "high"')
    edited = fuel.put({("task", "parts", 0, "recovery", "reason"): "One sheet."})
    assert edited.text == COMMENTED.replace("The supervisor uses the same dip sheet.", "One sheet.")


def test_groups_keep_their_headers_and_move_with_their_comments(fuel):
    block = COMMENTED[COMMENTED.index("# Agreed") : COMMENTED.index('parts = ["3", "4"]')]
    for draft, count in ((task.shift(fuel, (1,), -1), 3), (task.remove_step(fuel, "5"), 2)):
        assert block in draft.text
        assert draft.text.count("[[task.parts]]") == count


def test_groups_within_groups_under_headers():
    nested = '[[task.parts.parts]]  # inner\nname = "Pump"\nparts = ["5"]'
    text = FUEL.replace('parts = ["5"]', nested)
    moved = task.shift(uploaded(text), (2,), -1)
    assert moved.text.index(nested) < moved.text.index("Watching")
    bare = text[: text.index("[task]")] + text[text.index("[[task.parts]]") :]
    edited = uploaded(bare).put({("task", "dependent"): True})
    assert nested in edited.text and edited.study.root.dependent is True


@pytest.mark.parametrize("seed", range(4))
def test_restructuring_loses_no_comment_reason_or_floor(fuel, seed):
    draw = random.Random(seed)
    draft = fuel
    for _ in range(15):
        groups = dict(task.tree(draft).groups())
        group = draw.choice(list(groups))
        part = (*group, draw.randrange(len(groups[group].parts)))
        edits = [(task.add_step, group), (task.wrap, part), (task.shift, part, -1)]
        edits += [(task.move, group, ())] * bool(group)
        edit, *arguments = draw.choice(edits)
        draft = edit(draft, *arguments)
    by_name = {group.name: group for group in draft.study.root.groups()}
    assert (by_name["Watching"].floor, by_name["Watching"].dependent) == (1e-4, "low")
    assert by_name["Watching"].reason.startswith("Another crew")
    assert by_name["Planning"].recovery.reason.startswith("The supervisor")
    assert sorted(comments(draft.text)) == sorted(comments(COMMENTED))
    assert tomllib.loads(draft.text)["about"]["date"] == datetime.date(2026, 5, 3)
    assert draft.study.plan == fuel.study.plan


def test_a_reason_follows_its_recovery_and_a_floor_stays_with_inner_groups(fuel):
    recovery = task.move(fuel, "2", (2,), recovers=True).study.root.parts[2].recovery
    assert recovery.dependence == "complete" and recovery.reason.startswith("The supervisor")
    ungrouped = task.dissolve(task.wrap(fuel, (1, 0)), (1,))
    assert ungrouped.study.root.parts[1].floor == 1e-4


def test_any_choice_of_combination_states_the_dependence():
    draft = open_path("ma2016-lifting").put({("steps", 1, "failure"): "E5"})
    draft = draft.put({("steps", 2, "failure"): "E5", ("steps", 0, "failure"): "E5"})
    assert task.combination(draft, ("task",)) == ("serial", None, False)
    assert "worst-step-only" in [note.code for note in draft.study.run().notes]
    stated = task.combined(draft, ("task",), Combination("serial", True, False))
    assert stated.get("task") == {"dependent": True}
    assert "worst-step-only" not in [note.code for note in stated.study.run().notes]
    graded = task.combined(stated, ("task",), Combination("parallel", "low", False))
    assert graded.get("task") == {"logic": "parallel", "dependent": "low"}
    assert task.combination(graded.put({("task", "dependent"): "LOW"}), ("task",))[1] == "low"


@pytest.mark.parametrize(
    "kind",
    [
        kinds.WORST_STEP_ONLY,
        kinds.FIRST_WEIGHTS_ONLY,
        kinds.POOLED_RATINGS_LOWER,
        kinds.LOW_JOINT_HEP,
        kinds.LOW_RECOVERED_HEP,
    ],
    ids=lambda kind: kind.code,
)
def test_a_fix_names_a_view_and_no_key(kind):
    fix = worded(kind(hep=0.1, other=0.3, joint=1e-7, group="the task")).fix
    assert " view" in fix and "=" not in fix


def test_a_study_with_an_unfinished_floor_opens_again(fuel):
    again = uploaded(fuel.put({("floor",): "1e-"}).text)
    assert read(again, Settings()).error.key == "floor"
    assert Settings().with_aim_of(again).target == 0.03


@pytest.mark.parametrize("method", bundled("models"))
def test_every_method_takes_the_new_keys(fuel, method):
    draft = by_method(fuel, method)[0]
    assert "as rated" in headline(draft) or not draft.study.plan.context
    for key in ("about", "weights", "floor", "task"):
        assert draft.get(key) == fuel.get(key)
    assert draft.study.plan.target == 0.03


def test_a_plan_follows_its_conditions_to_another_method(fuel):
    same, said = by_method(fuel, "hollnagel-basic")
    assert (same.text, said) == (COMMENTED.replace("hollnagel-extended", "hollnagel-basic"), "")
    plan = Plan(costs={"C5": 3, "C10": 2}, locked=("C2", "C5"), context={"C5": 95})
    case = with_plan(open_path("ma2016-lifting"), plan)
    assert by_method(case, "ma2016-smooth")[0].study.plan == plan
    basic, said = by_method(case, "hollnagel-basic")
    # Ma's C5 and Hollnagel's C2 are both "Working conditions", but their levels differ.
    assert basic.study.plan.costs["C2"] == 3 and basic.study.plan.locked == ("C2",)
    assert "its rating of Working conditions" in said and "its lock on Spaceflight culture" in said


def test_the_aim_starts_from_the_plan_and_follows_undo(fuel):
    settings = Settings().with_aim_of(fuel)
    assert (settings.target, settings.margin) == (0.03, 0)
    assert (settings.costs, settings.locked) == ({"C3": 2, "C6": 3}, {"C7"})
    session = Session(fuel, replace(settings, target=0.02))
    switched = session.switched(by_method(fuel, "ma2016")[0])
    assert switched.settings.costs == switched.draft.study.plan.costs != settings.costs
    assert switched.undone().settings == session.settings
    other = Session(open_path("ma2016-lifting"), Settings(), past=(fuel,))
    assert other.undone().settings == settings


def test_what_the_page_shows_is_what_is_searched(fuel):
    others = tuple(id for id in fuel.model.scheme.by_id if id != "C7")
    locked_up = with_plan(fuel, Plan(target=0.03, costs={"C5": 50}, locked=others))
    decision = decide(locked_up, Settings(target=0.03))
    assert decision.changes == fc.improve(without_plan(fuel).study, target=0.03).changes != {}
    case = with_plan(open_path("ma2016-lifting"), Plan(margin=5))
    assert decide(case, Settings(target=0.01, margin="")).plan.margin is None


@pytest.mark.parametrize(
    ("name", "pool", "target"),
    [
        ("fuel-transfer", None, 0.02),
        ("ma2016-lifting", None, 0.01),
        ("three-experts", "ratings", 0.005),
        ("three-experts", "results", 0.005),
    ],
)
def test_applying_a_plan_writes_only_the_plan(name, pool, target):
    draft = open_path(name).put({("pool",): pool})
    settings = Settings(target=target, costs={"C6": 3}, locked=frozenset(["C7"]))
    decision = decide(draft, settings)
    applied = with_plan(draft, decision.record)
    result = uploaded(applied.text).study.run()
    assert (applied.name, without_plan(applied).text) == (draft.name, without_plan(draft).text)
    assert result.hep == draft.study.run().hep
    assert result.plan.hep == pytest.approx(decision.plan.hep) and result.plan.meets_target
    assert result.plan.hep == pytest.approx(decision.after.result.hep)
    assert (result.plan.costs, result.plan.locked) == ({"C6": 3}, ("C7",))
    assert result.plan.margin == (2 if name == "ma2016-lifting" else None)
    assert decision.is_for(applied, settings) and not decision.is_for(applied, Settings())
    assert not decision.is_for(applied.put({("floor",): 0.1}), settings)
    assert decision.is_applied_in(applied) and not decision.is_applied_in(draft)


def test_a_plan_keeps_the_files_own_names(fuel):
    assert with_plan(fuel, plan_of(fuel)) is fuel
    assert "Training" in with_plan(fuel, Plan(locked=("C8",))).get("plan", "locked")


def test_a_plan_under_beliefs_is_shown_as_its_actions(fuel):
    names = {each.id: each.name for each in fuel.model.conditions}
    decision = decide(fuel, Settings(target=0.02))
    shown = render("plan", decision=decision, state="", within=5, names=names)
    assert decision.moves_beliefs and "by one level" in shown and ": 0." not in shown
    actions = planned_actions(with_plan(fuel, decision.record).study, names)
    assert any(action.startswith("Raise ") for action in actions) and ": 0." not in str(actions)


def test_the_hep_as_rated_comes_first(fuel):
    result = fuel.study.run()
    shown = headline(fuel)
    order = ["Task HEP, as rated", f"{result.hep:.4g}", "as planned", f"{result.plan.hep:.4g}"]
    assert sorted(order, key=shown.index) == order
    assert "planned" not in headline(fuel.put({("plan", "context"): None}))


def test_a_contexts_hep_is_never_called_the_tasks(fuel):
    basic = by_method(fuel, "hollnagel-basic")[0]
    assert "Task" not in headline(basic) and "Context HEP" in headline(basic)
    own = basic.put({("steps", 0, "context", "C1"): "deficient"})
    assert "Task" not in headline(own) and "Worst context" in headline(own)
    names = {each.id: each.name for each in own.model.conditions}
    decision = decide(own, Settings(target=0.01))
    shown = render("plan", decision=decision, state="", within=5, names=names)
    assert decision.after and "task hep" not in shown.lower()


def test_the_headline_gives_the_mean_of_the_experts_results():
    draft = open_path("three-experts").put({("steps",): None, ("task",): None})
    draft = draft.put({("pool",): "results"})
    assert f">{draft.study.run().hep:.4g}<" in headline(draft)


def test_the_report_follows_the_choice_of_names(fuel, monkeypatch):
    monkeypatch.setattr(downloads, "study_report", lambda *given: given[-1])
    for decision in (None, decide(fuel, Settings(target=0.03))):
        assert downloads.report(fuel, Settings(chinese=True, decision=decision)).chinese
