"""Random systems, on every path, against the plain reference."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import special

import reference
from fuzzycream.engine.kernels import vector_math
from fuzzycream.engine.kernels.jit import kernel
from fuzzycream.engine.kernels.lanes import LANES, load, store
from fuzzycream.engine.settings import Settings
from samples import METHODS
from strategies import CLOSED_FORM, SPAN, build, inside, operators, rule_lists, terms

Y = reference.midpoints(*SPAN)


@given(rule_lists(), operators, st.lists(inside | st.floats(0.001, 10), min_size=3, max_size=3))
def test_rule_lists(spec, chosen, x):
    inputs, outputs, rules = spec
    system, x = build(*spec, **chosen), x[: len(inputs)]
    strengths = reference.strengths(inputs, rules, x, **chosen)
    assume(not any(0 < strength < 1e-6 for strength in strengths))  # 1 − μ is all rounding there
    results = [system.evaluate(x, method=m, no_rule=math.nan) for m in METHODS]
    for other in results:
        assert np.array_equal(other, results[0], equal_nan=True)
    explained = system.explain(x)
    fired = {number: strength for number, strength in enumerate(strengths, 1) if strength}
    assert {rule.number: rule.strength for rule in explained.rules} == pytest.approx(fired)
    coarse = np.linspace(*SPAN, 101)
    for at, output in enumerate(outputs):
        consequents = list(zip([rule[len(inputs) + at] for rule in rules], strengths, strict=True))
        values = reference.joined(output, consequents, Y, **chosen)
        assert explained.joined(f"y{at}", Y[::997]) == pytest.approx(values[::997], abs=1e-12)
        if values.max() > 1e-6:
            assert results[0][at] == pytest.approx(reference.sampled(Y, values), abs=2e-4)
        if (values := reference.joined(output, consequents, coarse, **chosen)).max() > 1e-6:
            sampled = system.evaluate(x, resolution=101, no_rule=math.nan)[at]
            assert sampled == pytest.approx(reference.sampled(coarse, values), abs=1e-8)


@given(
    st.data(),
    st.lists(terms(CLOSED_FORM), min_size=1, max_size=4),
    st.sampled_from(["min", "prod"]),
)
def test_tables_with_any_overlap(data, inputs, and_method):
    output = [("trimf", (0, 2, 5)), ("trimf", (2, 5, 8)), ("trimf", (5, 9, 10))]
    random = np.random.default_rng(data.draw(st.integers(0, 1000)))
    combinations = list(itertools.product(*(range(1, len(each) + 1) for each in inputs)))
    kept = random.permutation(combinations)[: math.ceil(0.8 * len(combinations))]
    rules = [[*row, random.integers(1, 4), random.choice([1, 0.5]), 1] for row in kept]
    system = build(inputs, [output], rules, and_method=and_method)
    assert system.evaluator.table is not None
    x = np.vstack(
        [random.uniform(*SPAN, (35, len(inputs))), random.integers(0, 41, (35, len(inputs))) / 4]
    )
    evaluator = system.evaluator
    found = [evaluator.plan(70, Settings(m)).infer(x).activations for m in METHODS]
    assert all(np.array_equal(each, found[0]) for each in found)
    for row in (0, 33, 40, 69):
        strengths = reference.strengths(inputs, rules, x[row], and_method)
        expected = [
            max([s for s, r in zip(strengths, rules, strict=True) if r[-3] == n], default=0)
            for n in (1, 2, 3)
        ]
        assert found[0][:, row] == pytest.approx(expected, rel=1e-11, abs=1e-300)


@kernel
def _elementary(x, results):
    for at in range(0, len(x), LANES):
        value = load(x, at)
        store(results, at, vector_math.log(value))
        store(results, len(x) + at, vector_math.exp(vector_math.log(value)))
        store(results, 2 * len(x) + at, vector_math.gaussian_reach_integrals(value)[0])


def test_vector_math():
    h = np.concatenate([np.linspace(1e-3, 1, 512), np.logspace(-300, 0, 512)])
    results = np.empty((3, len(h)))
    _elementary(h, results)
    z = np.sqrt(-2 * np.log(h))
    assert results[0] == pytest.approx(np.log(h), rel=1e-15, abs=0)
    assert results[1] == pytest.approx(np.exp(results[0]), rel=1e-15, abs=0)
    assert results[2] == pytest.approx(
        h * (z + math.sqrt(math.pi / 2) * special.erfcx(z / math.sqrt(2))), rel=1e-12, abs=0
    )
    exponents = np.linspace(-31, 0, 31 * 32 + 32)
    powers = exponents[None].copy()
    vector_math.raise_ten(powers, np.array([[-31, 1e-31]]))
    assert powers[0] == pytest.approx(10**exponents, rel=1e-15, abs=0)
    assert powers[0, 0] == 1e-31
