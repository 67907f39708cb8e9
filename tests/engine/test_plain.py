"""The plain evaluator: any operator, and the move from it to the kernels."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import fuzzycream as fc
import reference
import strategies
from driven import driven
from fuzzycream.engine import workload
from samples import CASE, repeated_model, tipper, triangles, uniform
from strategies import ANY_SHAPE, SPAN, all_operators, build, inside, operators, rule_lists, terms

Y = reference.midpoints(*SPAN)
DEFUZZIFIERS = st.sampled_from(["centroid", "bisector", "som", "mom", "lom"])


@pytest.fixture
def new_process(monkeypatch):
    """As in a process that has evaluated nothing yet."""
    monkeypatch.setattr(workload, "patience", 1e9)
    monkeypatch.setattr(workload, "_spent", {})


@given(rule_lists(), all_operators, st.lists(inside | st.floats(0.001, 10), min_size=3, max_size=3))
def test_any_operators_agree_with_the_reference(spec, chosen, x):
    inputs, outputs, rules = spec
    system = build(*spec, **chosen)
    x = x[: len(inputs)]
    strengths = reference.strengths(inputs, rules, x, **chosen)
    assume(not any(0 < strength < 1e-6 for strength in strengths))  # 1 − μ is all rounding there
    explained = system.explain(x)
    fired = {rule.number: rule.strength for rule in explained.rules}
    assert [fired.get(n + 1, 0) for n in range(len(rules))] == pytest.approx(strengths)
    for at, output in enumerate(outputs):
        consequents = [
            (rule[len(inputs) + at], s) for rule, s in zip(rules, strengths, strict=True)
        ]
        values = reference.joined(output, consequents, Y, **chosen)
        assert explained.joined(f"y{at}", Y[::997]) == pytest.approx(values[::997], abs=1e-12)
        for method in ("plain", "auto") if values.max() > 1e-6 else ():
            found = system.evaluate(x, method=method, no_rule=math.nan)[at]
            assert found == pytest.approx(reference.sampled(Y, values), abs=2e-4)


@given(st.data(), st.lists(terms(ANY_SHAPE), min_size=2, max_size=2), all_operators, inside, inside)
def test_nested_conditions_under_any_operators(data, inputs, chosen, first, second):
    conditions = data.draw(st.lists(strategies.conditions(inputs), min_size=1, max_size=3))
    rules = [f"if {strategies.condition_text(each)} then y0 is t1" for each in conditions]
    joints = {role: chosen[role] for role in ("and_method", "or_method")}
    system = build(inputs, [[("constant", (1,))]], rules, **joints, defuzzifier="wtsum")
    expected = sum(reference.truth(each, inputs, (first, second), **joints) for each in conditions)
    found = system.evaluate([first, second], method="plain", no_rule=0)
    assert found == pytest.approx(expected, abs=1e-7)  # a root magnifies the rounding of 1 − μ


@given(rule_lists(), operators, DEFUZZIFIERS)
def test_results_agree_across_the_move(spec, chosen, defuzzifier):
    system = build(*spec, **chosen, defuzzifier=defuzzifier)
    x = np.random.default_rng(0).integers(0, 81, (12, len(spec[0]))) / 8
    strengths = np.array([reference.strengths(spec[0], spec[2], row, **chosen) for row in x])
    x = x[((strengths == 0) | (strengths > 1e-6)).all(axis=1)]
    plain, compiled = (system.evaluate(x, method=m, no_rule=math.nan) for m in ("plain", "auto"))
    assert np.array_equal(np.isnan(plain), np.isnan(compiled))
    is_sharp = all(kind in strategies.CLOSED_FORM for each in spec[1] for kind, _ in each)
    if defuzzifier == "centroid" or is_sharp:  # elsewhere rounding decides where a plateau ends
        np.testing.assert_allclose(plain, compiled, atol=1e-6)


def test_ma_agrees_across_the_move_on_cuts_and_ties_too(ma):
    on_cuts = np.random.default_rng(0).integers(0, 21, (300, 10)) * 5.0
    x = np.vstack([uniform(100), on_cuts, [CASE], np.repeat(np.arange(101.0)[:, None], 10, 1)])
    plain, compiled = (ma.assess_all(x, method=method) for method in ("plain", "diagram"))
    np.testing.assert_allclose(np.log10(plain.hep), np.log10(compiled.hep), rtol=0, atol=5.3e-12)
    for mode, activations in plain.activations.items():
        assert np.array_equal(activations > 0, compiled.activations[mode] > 0)
    assert list(plain.control_mode) == list(compiled.control_mode)
    for row in x[90:130]:
        one, other = (ma.assess(row, method=method) for method in ("plain", "diagram"))
        assert (one.control_mode, one.notes) == (other.control_mode, other.notes)


def test_a_large_batch_moves_to_the_kernels_at_once(new_process):
    system = tipper()
    assert str(system.plan()).startswith("Plan: plain, because there are too few rows")
    assert system.plan(1_000_000).method != "plain"
    assert system.plan().method == "plain"  # asking did not count as work
    assert system.plan(method="naive").method == "naive"
    system.evaluate(uniform(100_000, 2) / 10)
    assert system.plan().method != "plain"


def test_a_loop_moves_to_the_kernels_even_if_it_builds_each_system_afresh(new_process):
    results = []
    while tipper().plan().method == "plain":
        results.append(tipper().evaluate([3, 7])[0])
        assert len(results) < 2000
    assert len(results) > 20
    assert tipper().evaluate([3, 7]) == pytest.approx(results[0], abs=1e-7)


@pytest.mark.parametrize(
    "work",
    [
        f"fc.load_model('ma2016-smooth').hep([{list(CASE)}] * 5)",
        f"fc.load_model('ma2016').assess({list(CASE)}).to_dict()",
        f"main(['assess', *map(str, {list(CASE)})], standalone_mode=False)",
        "main(['study', 'ma2016-lifting'], standalone_mode=False)",
        "system.evaluate([[1], [2]]); system.explain([1]); system.check(); system.plan()",
        "system.replace(defuzzifier='mom').evaluate([1], resolution=11)",
    ],
)
def test_a_first_answer_needs_no_numba(work):
    program = f"""
import sys
import fuzzycream as fc
from fuzzycream.cli import main
x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
system = fc.System(x, y, [[1, 2], [2, 1]])
{work}
print("numba" in sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.endswith("False\n"), run.stderr


def test_a_few_rows_stay_plain_if_few_of_many_rules_fire(new_process):
    rules = [[*row, row[0]] for row in itertools.product(range(1, 6), repeat=5)]
    inputs = [triangles(name, 5) for name in "abcde"]
    assert fc.System(inputs, triangles("y", 5), rules, aggregation="sum").plan(10).method == "plain"


def test_a_table_too_large_to_list_goes_to_the_kernels(new_process):
    system = repeated_model(2).system.replace(implication="prod", aggregation="sum")
    assert system.evaluate([*CASE, *CASE]) == system.evaluate([*CASE, *CASE], method="sparse")


@pytest.mark.parametrize(
    ("output", "joining", "row"),
    [
        (
            [("zmf", (0, 6)), ("trimf", (-1, 6, 7)), ("zmf", (0, 7))],
            ("prod", "bounded"),
            [0.77, 1, 0.6],
        ),
        ([("trimf", (1, 2, 6)), ("pimf", (2, 4, 6, 8))], ("min", "bounded"), [1, 0.25]),
        ([("trimf", (-1, 0, 7)), ("trimf", (0, 1, 2))], ("bounded", "bounded"), [1, 1 / 3]),
    ],
)
def test_plateaus_that_end_between_two_knots(output, joining, row):
    numbers = range(1, len(output) + 1)
    values = reference.joined(output, zip(numbers, row, strict=True), Y, *joining)
    y = np.append(Y, np.arange(11))
    top = reference.joined(output, zip(numbers, row, strict=True), y, *joining).max()
    found = driven(output, numbers, *joining, "mom").evaluate(row)
    assert found == pytest.approx(Y[values >= top - 1e-12].mean(), abs=1e-4)
