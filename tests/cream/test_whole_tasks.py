"""A task's HEP: its expectation over beliefs, dependence, floors, and the notes on defaults."""

import numpy as np
import pytest
from pytest import approx

import fuzzycream as fc
from fuzzycream.cream.study import draws
from tasks import NEUTRAL, UNSURE, codes, plain_hep, random_table, study, table

INDEPENDENT_CHECKS = {"logic": "parallel", "dependent": False}
BAD = {
    "C1": "deficient",
    "C2": "incompatible",
    "C3": "inappropriate",
    "C4": "inappropriate",
    "C5": "more than capacity",
    "C6": "continuously inadequate",
}
PANEL = [{"name": "Calm", "weight": 2}, {"name": "Worried", "context": BAD}]
METHODS = ["hollnagel-extended", "guo2019-extended", "ma2016-crisp", "ma2016-smooth"]


def note_of(result, code):
    [note] = [note for note in result.notes if note.code == code]
    return note


@pytest.mark.parametrize("method", [*METHODS, "hollnagel-belief", "sun2012"])
@pytest.mark.parametrize("seed", range(12))
def test_random_tasks_agree_with_plain_enumeration(method, seed):
    made = random_table(np.random.default_rng([seed, len(method)]), method)
    result = fc.load_study(made).run()
    assert result.hep == approx(plain_hep(made), rel=1e-11)
    assert result.sampling_error is None


def test_steps_that_share_a_doubt_fail_together():
    assert study(["E1"] * 3, UNSURE, task=INDEPENDENT_CHECKS).run().hep == approx(2.267e-4, 1e-3)
    recovered = study(["E1"] * 2, UNSURE, task={"recovery": {"step": "2", "dependence": "low"}})
    result = recovered.run()
    assert result.hep == approx(1.245e-3, 1e-3)
    assert result.steps[0].hep * result.task.recovery_factor == approx(result.hep)
    halves = NEUTRAL | {"C3": {"adequate": 0.5, "inappropriate": 0.5}}
    assert study(["I2", "E1"], halves).run().hep == approx(0.0125)


def test_equal_beliefs_share_a_draw_wherever_they_are_written():
    def hep(first, second):
        made = table(["E1", "E1"], task=INDEPENDENT_CHECKS)
        for step, belief in zip(made["steps"], (first, second), strict=True):
            step["context"] = {"C3": belief}
        return fc.load_study(made).run().hep

    halves = {"adequate": 0.5, "inappropriate": 0.5}
    assert hep(halves, "inappropriate: 50%; adequate: 50%") == approx((0.003**2 + 0.015**2) / 2)
    assert hep(halves, {"adequate": 0.75, "inappropriate": 0.25}) == approx(0.009 * 0.006)


def test_many_combinations_are_sampled_with_an_honest_error(monkeypatch):
    made = table(["E1"] * 3, UNSURE | {"C1": {"efficient": 0.999, "deficient": 0.001}})
    made["task"] = INDEPENDENT_CHECKS
    exact = fc.load_study(made).run().hep
    monkeypatch.setattr(draws, "MOST_COMBINATIONS", 4)
    result = fc.load_study(made).run()
    assert 0 < abs(result.hep - exact) < 1.5 * result.sampling_error < 0.05 * exact
    assert "combinations-sampled" in codes(result)
    assert result.to_dict()["sampling_error"] == result.sampling_error


def test_fifty_steps_with_beliefs_of_their_own_are_sampled(monkeypatch):
    monkeypatch.setattr(draws, "SAMPLES", 5000)
    made = table(["E3"] * 50, task={"dependent": False})
    chances = np.linspace(0.1, 0.6, 50)
    for step, chance in zip(made["steps"], chances.tolist(), strict=True):
        step["context"] = {"C3": {"adequate": 1 - chance, "inappropriate": chance}}
    result = fc.load_study(made).run()
    assert result.hep == approx(0.0005 * (1 + 4 * chances).sum(), abs=2 * result.sampling_error)


@pytest.mark.parametrize(
    ("grade", "hep"),
    {
        "zero": 2.7e-8,
        "low": 8.379367e-6,
        "Moderate": 6.344841e-5,
        "high": 7.545067e-4,
        "complete": 0.003,
    }.items(),
)
def test_graded_dependence(grade, hep):
    task = {"logic": "parallel", "dependent": grade, "reason": "Another crew."}
    result = study(["E1"] * 3, task=task).run()
    assert result.hep == approx(hep, 1e-6)
    assert sum(result.shares.values()) == approx(1)
    assert "Another crew." in repr(result) and result.task.dependent == grade.lower()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"task": {"dependent": "low"}}, "parallel group.*no source"),
        ({"task": {"logic": "parallel", "dependent": "some"}}, "zero, low, moderate"),
        ({"task": {"logic": "parallel", "dependent": 0}}, "true or false"),
        ({"floor": 2}, "floor.*from 0 to 1"),
        ({"weights": "all"}, "first, each"),
        ({"pool": "mean"}, "ratings, results"),
        ({"plan": {"target": 0}}, "plan.*target"),
        ({"plan": {"locked": ["C12"]}}, "plan.*locked.*C12"),
        ({"plan": {"costs": {"C1": 0}}}, "plan.*costs.*C1"),
        ({"plan": {"context": {"C1": "fine"}}}, "plan.*context.*C1"),
        ({"about": {"date": 3}}, "about.*date"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        study(["E1"] * 2, **keys)


def test_a_low_joint_hep_has_a_note_until_a_floor_is_stated():
    result = study(["E1"] * 3, task=INDEPENDENT_CHECKS).run()
    note = note_of(result, "low-joint-hep")
    assert result.hep == approx(2.7e-8) and "graded dependence" in note and "floor" in note
    assert not study(["E1"] * 3, task=INDEPENDENT_CHECKS, floor=0).run().notes
    floored = study(["E1"] * 3, task=INDEPENDENT_CHECKS, floor=1e-5).run()
    assert (floored.hep, floored.task.floored, codes(floored)) == (1e-5, True, ["floor-applied"])
    recovery = {"recovery": {"step": "2", "dependence": "zero"}}
    assert codes(study(["E1", "E3"], task=recovery).run()) == ["low-recovered-hep"]


def test_a_floor_stays_below_the_least_part_and_holds_within_its_group():
    assert study(["E1", "E3"], task=INDEPENDENT_CHECKS, floor=0.01).run().hep == 0.0005
    recovery = {"recovery": {"step": "2", "dependence": "zero"}}
    assert study(["E1", "E3"], task=recovery, floor=0.01).run().hep == 0.0005
    nested = {"floor": 1e-4, "parts": [INDEPENDENT_CHECKS | {"parts": ["1", "2"]}]}
    assert study(["E1", "E1"], task=nested, floor=1e-5).run().hep == 1e-4


def test_the_worst_step_default_has_a_note():
    result = study(["E5"] * 20).run()
    note = note_of(result, "worst-step-only")
    assert result.hep == 0.03 and "0.03" in note and "0.456" in note and "dependent" in note
    assert not study(["E5"] * 20, task={"dependent": True}).run().notes
    assert not study(["E5"] * 2).run().notes
    inner = {"dependent": True, "parts": [{"parts": ["1", "2", "3"]}]}
    assert codes(study(["E5"] * 3, task=inner).run()) == ["worst-step-only"]


def test_the_first_weights_default_has_a_note():
    context = NEUTRAL | {"C3": "inappropriate"}
    result = study([["P2", "O2"]], context).run()
    assert result.hep == approx(0.08) and "0.36" in note_of(result, "first-weights-only")
    assert not study([["P2", "O2"]], context, weights="first").run().notes
    for failures in (["P2", "O2"], ["O2", "P2"]):
        each = study([failures], context, weights="each").run()
        assert each.hep == approx(0.36) and not each.notes
        split = {row.failure: row.value for row in each.pareto["probability"]}
        assert split == approx({"O2": 0.35, "P2": 0.01})


def test_the_pooling_default_has_a_note():
    result = study(["E3"], experts=PANEL).run()
    assert [expert.hep for expert in result.experts] == approx([0.0005, 0.2])
    assert result.hep == approx(0.0086, 1e-2) and "0.067" in note_of(result, "pooled-ratings-lower")
    assert not study(["E3"], experts=PANEL, pool="ratings").run().notes
    by_results = study(["E3"], experts=PANEL, pool="results").run()
    assert [by_results.hep, by_results.steps[0].hep] == approx([0.067, 0.067])
    assert not by_results.notes


def test_results_are_pooled_by_every_method():
    results = fc.compare(study(["E3"], experts=PANEL, pool="results")).results
    assert len(results) > 3
    for result in results.values():
        calm, worried = (np.array(each.interval or each.hep) for each in result.experts)
        assert np.array(result.interval or result.hep) == approx((2 * calm + worried) / 3)


def test_a_method_that_rates_contexts_does_not_claim_the_task():
    result = study(["E1"] * 12, method="hollnagel-belief", task={"dependent": False}).run()
    assert "rates the context only" in result.summary()[1] and "Task HEP" not in repr(result)


def test_a_tie_of_modes_has_a_note(ma):
    scores = [48.333, 60, 41.667, 31.667, 25, 72, 73, 40, 73, 72]
    as_study = study(context=dict(zip(ma.scheme.by_id, scores, strict=True)), method="ma2016")
    for result in (ma.assess(scores), as_study.run()):
        assert (result.hep, result.control_mode) == (approx(0.00198, 1e-2), "opportunistic")
        assert "tactical and opportunistic tie" in note_of(result, "modes-tie")


def test_shares_are_taken_in_each_combination():
    halves = NEUTRAL | {"C3": {"adequate": 0.5, "inappropriate": 0.5}}
    result = study(["I2", "E1"], halves).run()
    assert (result.shares, result.dominant_step) == (approx({"1": 0.4, "2": 0.6}), "2")


def test_two_defaults_that_hide_each_other_have_a_note():
    steps = [["P2", "O2"], ["P2", "O2"], "I1"]
    context = NEUTRAL | {"C3": "inappropriate"}
    assert "0.672" in note_of(study(steps, context).run(), "defaults-together")
    assert not study(steps, context, weights="first").run().notes


def test_different_beliefs_on_one_condition_have_a_note():
    made = table(["E1", "E1"], UNSURE, task=INDEPENDENT_CHECKS, floor=0)
    made["steps"][0]["context"] = {"C3": {"adequate": 0.79, "inappropriate": 0.21}}
    assert "C3" in note_of(fc.load_study(made).run(), "separate-doubts")
