"""The choice of a plan, and what it prints."""

import gc
import itertools
import weakref

import numpy as np

import fuzzycream as fc
from fuzzycream.engine.settings import Settings
from samples import METHODS, tipper, triangles


def test_auto_picks_by_structure(ma):
    assert [ma.system.evaluator.plan(n).method for n in (1, 1000)] == ["sorting"] * 2
    rules = np.array([[*row, 0] for row in itertools.product(range(1, 7), repeat=6)])
    rules[:, -1] = np.random.default_rng(0).integers(1, 7, len(rules))
    system = fc.System([triangles(f"x{n}", 6) for n in range(6)], triangles("y", 6), rules)
    assert [system.evaluator.plan(n).method for n in (10, 10**7)] == ["sparse"] * 2
    x = np.random.default_rng(1).random((40, 6))
    assert np.array_equal(system.evaluate(x, method="diagram"), system.evaluate(x, method="naive"))


def test_a_plan_prints_its_steps_and_its_reason():
    lines = str(tipper().evaluator.plan(5, Settings("naive", power_of_ten=True))).splitlines()
    assert lines[0] == "Plan: naive, because it was asked for."
    assert "5 terms of 2 inputs" in lines[1] and "each of 3 rules" in lines[2]
    assert "tip: " in lines[3] and lines[3].endswith("then 10 ** x")


def test_one_row_gives_a_result_of_its_own():
    system = tipper()
    first, second = system.evaluate([2, 1]), system.evaluate(np.array([[9.0, 9.0]]))
    assert first.shape == (1,) and second.shape == (1, 1)
    assert [first[0], second[0, 0]] == system.evaluate([[2, 1], [9, 9]])[:, 0].tolist()


def test_a_replaced_system_shares_its_structure_and_none_of_its_numbers():
    random = np.random.default_rng(0)
    grid = np.array(list(itertools.product((1, 2, 3), repeat=3)))
    inputs, output = [triangles(name, 3) for name in "abc"], triangles("y", 3)
    wider = [triangles(name, 3, (-1, 2)) for name in "abc"]
    x = random.random((50, 3))

    def rules(weights, conclusions=grid[:, 0]):
        return np.column_stack([grid, conclusions, weights, np.ones(27)])

    system = base = fc.System(inputs, output, rules(np.ones(27)))
    given = {"inputs": inputs, "outputs": output, "rules": rules(np.ones(27))}
    for shares, change in (
        (True, {"inputs": wider}),
        (True, {"rules": rules(random.random(27))}),
        (True, {"rules": rules(random.random(27))}),
        (True, {"outputs": triangles("y", 3, (0, 5))}),
        (True, {"aggregation": "sum"}),
        (False, {"and_method": "prod"}),
        (False, {"rules": rules(np.ones(27), grid[:, 1])}),
        (False, {"inputs": [triangles(name, 4) for name in "abc"]}),
    ):
        given |= change
        system = system.replace(**change)
        assert (system.evaluator._rule_bases is base.evaluator._rule_bases) == shares
        for method in METHODS:
            expected = fc.System(**given).evaluate(x, method=method, no_rule=0)
            found = system.evaluate(x, method=method, no_rule=0)
            np.testing.assert_allclose(found, expected, rtol=1e-12)
        base = system


def test_a_loop_over_resolutions_keeps_only_a_few_plans():
    system = tipper()
    plan = weakref.ref(system.plan(resolution=11))
    results = [system.evaluate([2, 1], resolution=n)[0] for n in (*range(11, 31), 11)]
    gc.collect()
    assert plan() is None and results[0] == results[-1] != results[1]
