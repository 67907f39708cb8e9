"""Plans with a margin, for belief models, for levels and for systems, against trying every plan."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzycream as fc
from fuzzycream.analysis.progress import watched
from samples import CASE, IDS, bundled, tipper
from subjects import belief_model, gapped, plane, table_system

SUBMARINE = fc.load_study("sun2012-submarine")


def test_the_papers_case_with_a_margin(ma):
    bare, plan = fc.improve(ma, CASE, 0.001), fc.improve(ma, CASE, 0.001, margin=2)
    assert "--margin 2" in bare.notes[0] and bare.guaranteed_hep is None
    assert plan.optimal and bare.cost < plan.cost <= 20 and not plan.notes
    around = fc.bounds(ma, plan.scores, within=2)
    assert around.attained_high <= plan.guaranteed_hep <= 0.001 and around.high <= 0.001
    assert plan.robustness[1].share_on_target == 1
    assert fc.improve(ma, CASE, 0.001, margin=0) == bare
    assert not fc.improve(ma, CASE, 0.05).notes


@pytest.mark.parametrize("seed", range(4))
def test_no_cheaper_plan_keeps_the_margin(ma, seed):
    """Every cheaper plan must fail at some point within the margin."""
    random = np.random.default_rng(seed)
    base, free = random.integers(35, 72, 10), random.choice(10, 2, replace=False)
    plans = np.zeros((np.prod(101 - base[free]), 10))
    plans[:, free] = np.indices(101 - base[free]).reshape(2, -1).T
    base[np.setdiff1d(range(10), free)[:2]] = 95
    errors = random.choice([-1.5, -1.5, -0.7, 0, 1.5], (300, 1, 10))
    sampled = ma.hep(np.clip(base + plans + errors, 0, 100)).max(axis=0)
    target = np.sqrt(sampled.min() * sampled[0])
    plan = fc.improve(ma, base, target, margin=1.5, locked=np.delete(IDS, free))
    assert plan.optimal and plan.cost > 0
    assert fc.bounds(ma, plan.scores, within=1.5).attained_high <= plan.guaranteed_hep <= target
    for rises in plans[(sampled <= target) & (plans.sum(axis=1) < plan.cost)]:
        assert fc.bounds(ma, base + rises, within=1.5).attained_high > target


def test_a_margin_can_make_a_target_unreachable(ma):
    locked = [id for id in IDS if id not in ("C6", "C9")]
    assert fc.improve(ma, CASE, 0.002, locked=locked).optimal
    plan = fc.improve(ma, CASE, 0.002, locked=locked, margin=4)
    assert plan.unreachable and "with this margin" in repr(plan)


BELIEF = [belief_model(r, p) for r in ("mean", "log-mean", "centroid") for p in (False, True)]


@settings(max_examples=25)
@given(st.sampled_from(BELIEF), st.integers(0, 10**6), st.sampled_from([0, 0.01, 0.3]))
def test_belief_models(model, seed, share):
    random = np.random.default_rng(seed)
    base, free = random.integers(45, 90, 10), random.choice(10, 3, replace=False)
    costs, locked = random.choice([0.3, 1, 2.5], 10), np.delete(IDS, free)
    plans = np.zeros((np.prod(101 - base[free]), 10))
    plans[:, free] = np.indices(101 - base[free]).reshape(3, -1).T
    heps = model.hep(base + plans)
    target = np.quantile(heps, share) * (1 + 1e-9)
    plan = fc.improve(model, base, target, costs=costs, locked=locked)
    assert plan.optimal and plan.cost == pytest.approx((plans @ costs)[heps <= target].min())
    assert fc.improve(model, base, heps.min() * 0.999, locked=locked).unreachable


def test_the_smooth_twin_with_all_scores_free():
    smooth = fc.load_model("ma2016-smooth")
    plan, safer = (fc.improve(smooth, CASE, 0.005, margin=margin) for margin in (None, 2))
    assert plan.optimal and safer.optimal and plan.hep <= 0.005
    assert safer.cost == fc.improve(smooth, np.subtract(CASE, 2), 0.005).cost > plan.cost
    assert fc.bounds(smooth, safer.scores, within=2).high == safer.guaranteed_hep <= 0.005


@pytest.mark.parametrize("margin", [None, 2])
def test_a_stopped_search_keeps_a_sound_plan(ma, margin):
    with watched(lambda done: True):
        plan = fc.improve(ma, [20] * 10, 0.002, margin=margin)
    assert plan.stopped and not plan.optimal and "stopped early" in plan.notes[0]
    assert fc.bounds(ma, plan.scores, within=margin).attained_high <= 0.002


def contexts_above(model, context):
    """Every context with no level lower, and how many levels higher it is in all."""
    ladders = []
    for condition in model.conditions:
        names = [level.name for level in condition.levels]
        own = context[condition.id]
        ladders.append(names[names.index(own) :] if own in names else [own])
    rises = np.indices([len(ladder) for ladder in ladders]).reshape(len(ladders), -1).T
    return list(itertools.product(*ladders)), rises


@pytest.mark.parametrize("name", ["hollnagel-basic", "hollnagel-belief", "sun2012", "he2008-basic"])
def test_changes_of_level(name):
    model = fc.load_model(name)
    context = {c.id: c.levels[at % 2].name for at, c in enumerate(model.conditions)}
    contexts, rises = contexts_above(model, context)
    rated, costs = model.assess_all(contexts), np.arange(1, 10) % 4 + 0.5
    heps = rated.interval[:, 1] if name == "hollnagel-basic" else rated.hep
    for target in np.unique(heps)[:: max(len(np.unique(heps)) // 4, 1)]:
        plan = fc.improve(model, context, target, costs=costs)
        assert plan.optimal and plan.cost == (rises @ costs)[heps <= target].min()
        assert plan.hep == heps[contexts.index(tuple(plan.levels))] <= target
        assert [*(context | plan.changes).values()] == plan.levels
    assert fc.improve(model, context, heps.min() * 0.99).unreachable


def test_beliefs_rise_together():
    model, unsure = fc.load_model("sun2012"), {"deficient": 0.25, "inefficient": 0.75}
    context = SUBMARINE.context | {"C1": unsure}
    plan = fc.improve(model, context, 0.9 * model.assess(context).hep, locked=IDS[1:9])
    assert plan.changes == {"C1": {"inefficient": 0.25, "efficient": 0.75}}
    assert plan.hep == pytest.approx(model.assess(context | plan.changes).hep)


@pytest.mark.parametrize("name", ["guo2019-approach", "calhoun2012-htv"])
def test_an_extended_method_aims_at_its_task(name):
    table = bundled(f"examples/{name}")
    model = fc.load_study(table).model
    table["context"] = {c.id: c.levels[len(c.levels) // 3].name for c in model.conditions}
    study = fc.load_study(table)
    plan = fc.improve(study, target=study.run().hep / 4)

    def task_hep(changes):
        return fc.load_study(table | {"context": table["context"] | changes}).run().hep

    assert plan.optimal and plan.hep == pytest.approx(task_hep(plan.changes))
    contexts, rises = contexts_above(model, study.context)
    for at in np.flatnonzero(rises.sum(axis=1) == plan.cost - 1)[:60]:
        assert task_hep(dict(zip(study.context, contexts[at], strict=True))) > plan.target


@pytest.mark.parametrize("kind", ["max", "sum", "constant", "linear"])
@pytest.mark.parametrize("goal", ["at most", "at least"])
def test_systems(kind, goal):
    random = np.random.default_rng(len(kind))
    system, sign = table_system(kind, random), 1 if goal == "at most" else -1
    moves = np.array(list(itertools.product(range(-20, 21), range(15), range(-12, 1))))
    signed = sign * system.evaluate(np.add([5, 3, 6], moves * [0.25, 0.5, 0.5]))[:, 0]
    how = {"directions": ["both", "up", "down"], "steps": {"a": 0.25, "b": 0.5, "c": 0.5}}
    for limit in np.quantile(signed, [0, 0.02, 0.2]) + 1e-9:
        plan = fc.improve(system, [5, 3, 6], sign * limit, costs=[1, 2.5, 1], goal=goal, **how)
        assert plan.optimal and plan.cost == (abs(moves) @ [1, 2.5, 1])[signed <= limit].min()
        assert plan.value == system.evaluate(plan.inputs)[0]
    assert fc.improve(system, [5, 3, 6], sign * (signed.min() - 0.01), goal=goal, **how).unreachable


def test_a_system_with_a_margin():
    plan = fc.improve(plane(), [0.5, 0, 15], -1, directions="both", margin={"b": 0.1, "c": 1})
    assert plan.moves == {"b": 50} or plan.moves["b"] == 50
    assert plan.optimal and -1.12 < plan.guaranteed_value <= -1
    assert fc.bounds(plane(), plan.inputs, within=plan.margin).high <= -1


def test_a_plan_keeps_its_margin_clear_of_where_no_rule_fires():
    how = {"output": "risk", "directions": {"a": "down"}, "locked": "b", "steps": 0.5}
    assert fc.improve(gapped(), [8, 0], 1, **how).inputs == [3.5, 0]
    plan = fc.improve(gapped(), [8, 0], 1, margin={"a": 1}, **how)
    assert (plan.inputs, plan.optimal) == ([2.5, 0], True)


def test_a_system_without_bounds_is_searched_plan_by_plan():
    system = tipper(aggregation="sum", defuzzifier="mom")
    assert fc.improve(system, [2, 2], 20, directions="up", steps=1, goal="at least").optimal
    with pytest.raises(fc.FuzzyCreamError, match="mom with sum"):
        fc.improve(system, [2, 2], 20, directions="up", steps=1, goal="at least", margin=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: fc.improve(m, CASE, 0.001, margin=-1), "margin must be above 0"),
        (lambda m: fc.improve(m, CASE, 0.001, directions="down"), "for a fuzzy system"),
        (lambda m: fc.improve(tipper(), [1, 2], 9), "which way service, food may move"),
        (lambda m: fc.improve(tipper(), [1, 2], 9, directions="upp"), "Did you mean 'up'"),
        (lambda m: fc.improve(tipper(), [1, 2], 9, directions="up", steps=1e-9), "too fine"),
        (lambda m: fc.improve(SUBMARINE, target=0.001, margin=1), "takes levels"),
        (lambda m: fc.improve(fc.load_study("ma2016-lifting"), CASE, 0.1), "its own context"),
        (
            lambda m: fc.improve(fc.load_model("hollnagel-extended"), SUBMARINE.context, 0.1),
            "Improve a study",
        ),
    ],
)
def test_refusals(ma, call, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        call(ma)


def test_a_target_on_a_plateau_is_met_exactly(ma):
    plan = fc.improve(ma, CASE, 0.01, margin=10)
    assert (
        plan.optimal and plan.guaranteed_hep == 0.01 == fc.bounds(ma, plan.scores, within=10).high
    )
