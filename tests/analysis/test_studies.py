"""Every analysis takes a study by any method, and answers for its task."""

import itertools
import json
import pickle

import numpy as np
import pytest
from pytest import approx

import fuzzycream as fc
from fuzzycream.cream.study import ladders
from fuzzycream.formats.toml.model_file import bundled
from samples import CASE
from tasks import NEUTRAL, UNSURE, codes, random_context, random_table, study, table

CHECKS = {"logic": "parallel", "dependent": False}
SCORES = {f"C{at}": score for at, score in enumerate(CASE, start=1)}
SCALING = ["hollnagel-extended", "guo2019-extended", "ma2016-crisp"]


def rerun(made, changes):
    """The HEP of a study that is written with other ratings."""
    return fc.load_study(made | {"plan": {"context": changes}}).run().plan.hep


def with_experts(made, generator):
    model = fc.load_model(made["method"])
    contexts = [dict(list(random_context(generator, model, 2).items())[:3]) for _ in range(2)]
    experts = [{"context": context, "weight": at} for at, context in enumerate(contexts, start=1)]
    return made | {"experts": experts, "pool": "results"}


def random_study(method, seed):
    generator = np.random.default_rng(seed)
    made = random_table(generator, method)
    return with_experts(made, generator) if seed % 2 else made


@pytest.mark.parametrize("method", list(bundled("models")))
def test_every_analysis_takes_every_method(method):
    model = fc.load_model(method)
    context = random_context(np.random.default_rng(0), model, 3)
    subject = study(["E1", "O2"], SCORES if "score" in model.takes else context, method)
    result = subject.run()
    hep = result.hep or result.interval[1]
    swept = fc.sweep(subject)
    grid = fc.sweep_grid(subject, vary=["C1", "C2"])
    bounded = fc.bounds(subject, within=1)
    sampled = fc.uncertainty(subject, within=1, samples=500, nominal=True)
    indices = fc.sensitivity(subject, samples=256)
    plan = fc.improve(subject, target=hep / 2)
    assert [swept.hep, plan.base_hep] == approx([hep, hep])
    assert bounded.low <= hep * (1 + 1e-12) and hep <= bounded.high * (1 + 1e-12)
    assert 0 < sampled.task.p05.value <= sampled.task.p95.value <= 1
    for each in (swept, grid, bounded, sampled, indices, plan):
        copy = pickle.loads(pickle.dumps(each))
        assert str(copy) == str(each) and len(each.to_frame())
        json.dumps(each.to_dict())


@pytest.mark.parametrize("tabulated", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_a_sweep_gives_the_task_at_each_level(seed, tabulated, monkeypatch):
    if not tabulated:
        monkeypatch.setattr(ladders, "_MOST_TABULATED", 0)
    made = random_study(SCALING[seed % 3], seed)
    swept = fc.sweep(fc.load_study(made))
    assert swept.hep == approx(fc.load_study(made).run().hep, rel=1e-11)
    for id, curve in swept.curves.items():
        assert list(curve.hep) == approx([rerun(made, {id: at}) for at in curve.levels], rel=1e-11)


def test_a_sweep_keeps_a_draw_that_a_step_shares():
    made = table(["E1", "E1"], UNSURE, task=CHECKS)
    made["steps"][1]["context"] = {"C3": UNSURE["C3"]}
    curve = fc.sweep(fc.load_study(made), vary={"C7": ["night"]}).curves["C7"]
    assert curve.hep[0] == approx(rerun(made, {"C7": "night"}))


@pytest.mark.parametrize("seed", range(6))
def test_samples_and_bounds_agree_with_the_expectation(seed):
    subject = fc.load_study(random_study(SCALING[seed % 3], seed))
    sampled = fc.uncertainty(subject, samples=50_000)
    mean = sampled.task.mean
    assert subject.run().hep == approx(mean.value, abs=2 * (mean.high - mean.value) + 1e-15)
    found = fc.bounds(subject)
    assert found.low <= sampled.task_samples.min() and sampled.task_samples.max() <= found.high


def test_bounds_over_beliefs_name_their_levels():
    found = fc.bounds(study(["E1"], UNSURE))
    assert [found.low, found.high] == approx([0.003 * 0.5, 0.003 * 5 * 5 * 5])
    assert study(["E1"], dict(zip(NEUTRAL, found.at_high, strict=True))).run().hep == found.high
    assert found.ranges["C3"] == ("inappropriate", "adequate")


def test_sensitivity_finds_the_only_doubt():
    subject = study(["E1"], NEUTRAL | {"C3": UNSURE["C3"]})
    result = fc.sensitivity(subject, within={"C1": 0}, samples=4096)
    assert result.total["C3"].value == approx(1, abs=0.05) and result.total["C6"].value == 0


def test_nominal_values_are_lognormal_and_shared_by_failure_type():
    def spread(failures, **keys):
        task = fc.uncertainty(study(failures, **keys), nominal=True, samples=200_000).task
        return [task.median.value, task.p95.value, task.mean.value]

    assert spread(["E1"]) == approx([0.003, 0.009, 0.00375], 0.015)
    assert spread(["E1"], mean=True) == approx([0.003, 0.009, 0.00375], 0.015)
    assert spread(["E1", "E1"], task=CHECKS)[:2] == approx([9e-6, 8.1e-5], 0.025)
    assert spread(["E1", "E2"], task=CHECKS)[1] == approx(9e-6 * 3 ** (2**0.5), 0.025)
    assert spread(["I1"], error_factor=30)[1] == 1


def test_nominal_values_leave_the_scores_drawn_as_they_are():
    lifting = fc.load_study("ma2016-lifting")
    plain, nominal = (fc.uncertainty(lifting, within=9, nominal=flag) for flag in (False, True))
    assert (plain.hep_samples == nominal.hep_samples).all()
    assert nominal.task.error_factor.value > 2 * plain.task.error_factor.value / 1.5
    assert "nominal-unused" in codes(fc.uncertainty(fc.load_study("three-experts"), nominal=True))


def test_analyses_repeat_the_note_on_an_optimistic_default():
    subject = study(["E5"] * 20)
    for result in (
        fc.sweep(subject),
        fc.sweep_grid(subject, vary="C1"),
        fc.bounds(subject),
        fc.uncertainty(subject, samples=100),
        fc.sensitivity(subject, samples=256),
        fc.improve(subject, target=0.02),
    ):
        assert "worst-step-only" in codes(result)


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_of_levels_is_the_cheapest_and_holds_when_written(seed):
    made = random_study(SCALING[seed % 3], seed)
    subject = fc.load_study(made)
    free = ["C1", "C2", "C3"]
    locked = [id for id in subject.context if id not in free]
    lowest = fc.improve(subject, target=1e-300, locked=locked)
    target = (lowest.lowest_hep * lowest.base_hep) ** 0.5
    plan = fc.improve(subject, target=target, locked=locked)
    assert plan.optimal and rerun(made, plan.changes) == approx(plan.hep, rel=1e-11)
    rungs = plan.response.ladders.entries[:3]
    for rises in itertools.product(*(range(len(ladder)) for ladder in rungs)):
        if sum(rises) < plan.cost:
            changes = {id: ladder[at] for id, ladder, at in zip(free, rungs, rises, strict=True)}
            assert rerun(made, changes) > target


def test_a_plan_under_beliefs_reads_as_an_action():
    plan = fc.improve(study(["E1"], UNSURE), target=0.005, locked=["C1", "C2", "C4", "C6", "C8"])
    assert all(action.endswith(" level") for action in plan.actions)
    assert plan.actions[0] == f"raise {next(iter(plan.rises))} by one level"
    assert "by one level" in repr(plan)


def test_rounding_does_not_decide_a_plan():
    doubts = {"C2": {"compatible": 0.8, "incompatible": 0.2}, "C7": {"day": 0.8, "night": 0.2}}
    model = fc.load_model("hollnagel-belief")
    for locked in ([], list(NEUTRAL)):
        plan = fc.improve(model, NEUTRAL | doubts, 0.01, locked=locked)
        assert (plan.cost, plan.optimal) == (0, True)
    twin = fc.load_model("ma2016-smooth")
    scores = [75, 55, 88, 54, 22, 47, 88, 88, 28, 68]
    target = float(twin.hep([76, *scores[1:9], 77]))
    assert fc.improve(twin, scores, target).cost == 10


@pytest.mark.parametrize("method", ["ma2016", "ma2016-smooth"])
@pytest.mark.parametrize("keys", [{}, {"mean": True}, {"task": CHECKS, "floor": 1e-5}])
def test_a_plan_of_scores_aims_at_the_task(method, keys):
    subject = study(["E1", "O1"], SCORES, method, **keys)
    target = subject.run().hep / 1.3
    locked = [id for id in SCORES if id not in ("C2", "C9")]
    plan = fc.improve(subject, target=target, locked=locked)
    grid = fc.sweep_grid(subject, vary={"C2": range(65, 101), "C9": range(70, 101)})
    assert plan.optimal and plan.cost == np.argwhere(grid.hep <= target).sum(axis=1).min()
    assured = fc.improve(subject, target=target, locked=locked, margin=1)
    planned = study(["E1", "O1"], SCORES | assured.changes, method, **keys)
    assert fc.bounds(planned, within=1).attained_high <= assured.guaranteed_hep <= target


def test_a_plan_for_a_smooth_task_is_proven():
    plan = fc.improve(study(["O3", "O1"], SCORES, "ma2016-smooth"), target=0.01)
    of_context = fc.improve(plan.model, SCORES, 0.01 * plan.model.reference_hep / 0.07)
    assert plan.optimal and plan.cost == of_context.cost


@pytest.mark.parametrize("method", ["ma2016", "ma2016-smooth"])
@pytest.mark.parametrize("failures", [[], ["E1"]])
def test_pooled_results_of_scores(method, failures):
    experts = [{"context": {"C2": 80, "C9": 78}}, {"context": {"C2": 45, "C9": 20}, "weight": 2}]
    made = table(failures, SCORES, method, experts=experts, pool="results")
    subject = fc.load_study(made)
    hep = subject.run().hep
    swept = fc.sweep(subject, vary={"C9": [10, 55, 95]})
    assert swept.hep == approx(hep)
    assert list(swept.curves["C9"].hep) == approx([rerun(made, {"C9": s}) for s in (10, 55, 95)])
    sampled = fc.uncertainty(subject)
    assert (sampled.task or sampled.hep).mean.value == approx(hep, 0.01)
    found = fc.bounds(subject, {"C9": (20, 90)})
    along = fc.sweep(subject, vary={"C9": np.linspace(20, 90, 141)}).curves["C9"].hep
    assert found.low <= along.min() and along.max() <= found.high < 1.02 * found.attained_high
    locked = [id for id in SCORES if id not in ("C2", "C9")]
    plan = fc.improve(subject, target=0.8 * hep, locked=locked)
    assert plan.optimal and rerun(made, plan.changes) == approx(plan.hep)


def test_the_twin_takes_scores_and_beliefs_together():
    belief = {level.name: 0.5 for level in fc.load_model("ma2016").conditions[0].levels[:2]}
    mixed = study(["E1", "E1"], SCORES | {"C1": belief}, "ma2016-smooth", task=CHECKS)
    own = table(["E1", "E1"], SCORES, "ma2016-smooth", task=CHECKS)
    own["steps"][0]["context"] = {"C1": belief}
    for subject in (mixed, fc.load_study(own)):
        hep = subject.run().hep
        assert fc.sweep(subject, vary="C2").hep == approx(hep)
        assert fc.uncertainty(subject, samples=20_000).task.mean.value == approx(hep, 0.03)
    assert "scores-held" in codes(fc.bounds(mixed))


def test_the_commands_take_a_study(cli, tmp_path):
    def found(*words):
        return json.loads(cli(*words, "--study", "fuel-transfer", "--format", "json").stdout)

    hep = fc.load_study("fuel-transfer").run().hep
    assert found("sweep")["hep"] == approx(hep) == found("improve")["base_hep"]
    assert found("bounds")["low"] < hep < found("uncertainty", "--nominal")["task"]["p95"]["value"]
    assert found("sensitivity", "--samples", 256)["indices"]
    assert "night" in cli("sweep", "--study=fuel-transfer", "--grid=C7,C1", "--format=csv").stdout
    for at, words in enumerate(
        ["sweep", "sweep --curves", "sweep --grid C1,C6", "bounds", "uncertainty", "improve"]
    ):
        cli(*words.split(), "--study", "fuel-transfer", "--plot", tmp_path / f"{at}.png")
    assert len(list(tmp_path.glob("*.png"))) == 6


def test_the_note_on_a_default_is_for_the_ratings_analysed():
    worst = {c.id: c.levels[0].name for c in fc.load_model("hollnagel-extended").conditions}
    capped = study(["E1"] * 20, worst)
    assert "worst-step-only" not in codes(capped.run())
    [note] = fc.improve(capped, target=0.03).notes
    assert (note.code, note.place) == ("worst-step-only", "As planned")
    swept = fc.sweep(capped, NEUTRAL)
    assert swept.notes[0].facts["hep"] == swept.hep
    assert "worst-step-only" in codes(fc.uncertainty(capped, NEUTRAL, samples=100))


def test_experts_reach_the_end_of_the_scale_with_their_pooled_score():
    experts = [{"context": {"C6": 20}}, {"context": {"C6": 100}}]
    made = table(["E1"], SCORES | {"C9": 75}, "ma2016", experts=experts, pool="results")
    for score in (0, 100):
        assert (
            rerun(made, {"C6": score})
            == study(["E1"], SCORES | {"C9": 75, "C6": score}, "ma2016").run().hep
        )
    planned = fc.load_study(made | {"plan": {"context": {"C6": 75}}}).run().plan.result
    assert [expert.context["C6"] for expert in planned.experts] == [50, 100]
    locked = [id for id in SCORES if id != "C6"]
    assert fc.improve(fc.load_study(made), target=0.003, locked=locked).optimal


def test_within_counts_points_for_scores_that_stand_for_levels():
    crisp = study(["E1"], SCORES, "ma2016-crisp")
    scores = np.random.default_rng(0).uniform(-5, 5, (5000, 10)) + CASE
    heps = 0.003 * crisp.model.assess_all(scores).factor
    found = fc.bounds(crisp, within=5)
    assert [found.low, found.high] == approx([heps.min(), heps.max()])
    assert fc.uncertainty(crisp, within=5).task.mean.value == approx(heps.mean(), 0.05)
    with pytest.raises(fc.FuzzyCreamError, match="points or levels"):
        fc.bounds(crisp, {"C1": "efficient"}, within=5)
