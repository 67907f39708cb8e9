"""The improvement search, against trying every plan."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzycream as fc
from fuzzycream.analysis.improvement import planner
from fuzzycream.analysis.improvement.improve import pose
from fuzzycream.analysis.improvement.search import Search
from fuzzycream.analysis.progress import Progress
from fuzzycream.analysis.response import PlanRequest
from samples import CASE, IDS, bundled, repeated_model


def every_plan(limits, points):
    """All rises of at most `points` in total."""
    plans = np.zeros((1, 0), dtype=np.int8)
    for limit in limits:
        left = points - plans.sum(axis=1)
        plans = np.vstack(
            [
                np.column_stack([plans[left >= r], np.full((left >= r).sum(), r, np.int8)])
                for r in range(min(limit, points) + 1)
            ]
        )
    return plans


@pytest.mark.parametrize(("target", "cost"), [(0.005, 7), (0.001, 9), (0.01, 0)])
def test_the_papers_case(ma, target, cost):
    plan = fc.improve(ma, CASE, target)
    assert (plan.cost, plan.optimal, sum(plan.rises.values())) == (cost, True, cost)
    assert plan.hep == ma.hep(plan.scores) <= target


@pytest.mark.parametrize("seed", range(6))
def test_optimal_up_to_fifteen_points(ma, seed):
    base = np.random.default_rng(seed).integers(10, 90, 10) + 0.5 * (seed % 2)
    plans = every_plan((100 - base).astype(int), 15 if seed < 2 else 11)
    heps, costs = ma.hep(base + plans), plans.sum(axis=1)
    for target in {heps.min(), *np.quantile(heps, [1e-4, 0.01, 0.3], method="lower")}:
        plan = fc.improve(ma, base, target)
        assert (plan.cost, plan.optimal) == (costs[heps <= target].min(), True)


def other_models():
    curved = bundled("templates/nine-cpc")
    curved["modes"][1]["set"] = {"shape": "gbellmf", "a": 0.6, "b": 2, "c": -2}
    perverse = bundled("templates/nine-cpc")
    perverse["exceptions"] = [
        {"improved": 3, "reduced": 0, "mode": "scrambled"},
        {"improved": 2, "reduced": 2, "mode": "opportunistic"},
        {"improved": 1, "reduced": 3, "mode": "strategic"},
    ]
    return [fc.load_model(table) for table in (bundled("templates/nine-cpc"), curved, perverse)]


MODELS = [fc.load_model("ma2016"), *other_models()]


@given(
    st.integers(0, len(MODELS) - 1), st.integers(0, 10**6), st.sampled_from([0, 0.001, 0.2, 0.7])
)
def test_costs_and_locks_over_the_whole_range(which, seed, share):
    model, random = MODELS[which], np.random.default_rng(seed)
    count = len(model.conditions)
    base, free = (
        random.integers(0, 101, count),
        random.choice(count, 3 if which != 2 else 2, replace=False),
    )
    costs = random.choice([0.3, 1, 2.5, 7], count)
    grid = np.indices(101 - base[free]).reshape(len(free), -1).T
    plans = np.zeros((len(grid), count), int)
    plans[:, free] = grid
    heps = model.hep(base + plans)
    target, locked = (
        np.quantile(heps, share, method="lower"),
        [IDS[at] for at in range(count) if at not in free],
    )
    plan = fc.improve(model, base, target, costs=costs, locked=locked)
    assert plan.optimal and plan.cost == pytest.approx((plans @ costs)[heps <= target].min())
    assert not set(plan.rises) & set(locked)
    assert fc.improve(model, base, heps.min() * 0.999, costs=costs, locked=locked).unreachable


@pytest.mark.parametrize(
    ("target", "locked"), [(2.2e-4, []), (1e-9, []), (0.005, IDS), (0.005, IDS[1:])]
)
def test_unreachable_targets(ma, target, locked):
    plan = fc.improve(ma, CASE, target, locked=locked)
    assert (plan.scores, plan.optimal, plan.unreachable) == (None, False, True)
    assert "is unreachable" in repr(plan) and plan.lowest_hep > target


def test_a_search_that_is_cut_short_claims_no_proof(ma, monkeypatch):
    monkeypatch.setattr(planner, "WORK", 2e5)
    plan = fc.improve(ma, [0] * 10, 0.001)
    assert plan.hep <= 0.001 and not plan.optimal and "not proven" in repr(plan)


@pytest.mark.parametrize("cheapest", [0.01, 0.6, 1, 1.5, 4])
def test_the_budgets_stop_at_both_limits_of_proof(ma, cheapest):
    request = PlanRequest(None, 0.001, [cheapest] + [300.0] * 9, directions="up")
    problem = pose(ma.response(), np.zeros(10), request)
    search = Search(problem, problem.response.table_bounds(), Progress(None))
    budgets = list(planner._budgets(search))
    assert 15 * cheapest in budgets and (15 in budgets or budgets[0] > 15)
    assert budgets == sorted(set(budgets)) and budgets[-1] == search.dearest_plan


def test_forty_conditions():
    model, base = repeated_model(4), [50] * 37 + [85, 66, 65]
    base[1], base[2] = 100, 100
    plan = fc.improve(model, base, 0.005)
    assert (plan.cost, plan.optimal) == (5, True)  # a fourth condition must start to improve


def test_how_a_plan_holds(ma):
    plan = fc.improve(ma, CASE, 0.005)
    near = np.indices([3] * 10).reshape(10, -1).T - 1
    assert plan.robustness[0].share_on_target == pytest.approx(
        np.mean(ma.hep(plan.scores + near) <= 0.005), abs=0.01
    )
    assert plan.robustness[0].worst_hep == 0.01


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"target": 0}, "above 0"),
        ({"target": 5}, "probability"),
        ({"costs": {"C1": 0}}, "cost of C1"),
        ({"costs": [1, 2]}, "expected 10 costs"),
        ({"locked": ["C11"]}, "unknown condition"),
    ],
)
def test_refusals(ma, keywords, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        fc.improve(ma, CASE, **{"target": 0.005} | keywords)
