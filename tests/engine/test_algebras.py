"""Each activator, over each algebra, against the plain reference on random systems."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import fuzzycream as fc
import reference
import strategies
from fuzzycream.engine.activation.grader import Grader
from fuzzycream.engine.kernels import curves
from fuzzycream.engine.kernels.grading import Rows
from fuzzycream.engine.settings import Settings
from fuzzycream.fuzzy.shapes.shape import Shape
from samples import ALL_METHODS, METHODS
from strategies import ANY_SHAPE, SPAN, build, operators, rule_lists, terms

seeds = st.integers(0, 1000).map(np.random.default_rng)
sugeno_operators = st.fixed_dictionaries(
    {
        "and_method": st.sampled_from(["min", "prod"]),
        "or_method": st.sampled_from(["max", "probor"]),
        "defuzzifier": st.sampled_from(["wtaver", "wtsum"]),
    }
)
OUTPUT = [("trimf", (0, 2, 5)), ("trimf", (2, 5, 8)), ("trimf", (5, 9, 10))]


def points(random, width, beyond=0):
    """Enough rows to pass a block's end. Half lie on quarters, where the corners are."""
    low, high = SPAN[0] - beyond, SPAN[1] + beyond
    on_quarters = random.integers(4 * low, 4 * high + 1, (20, width)) / 4
    return np.vstack([random.uniform(low, high, (20, width)), on_quarters])


def check_sugeno(inputs, outputs, rules, chosen, x):
    system = build(inputs, outputs, rules, **chosen)
    options = {"no_rule": math.nan, "out_of_range": "allow"}
    found = [system.evaluate(x, method=method, **options) for method in ALL_METHODS]
    for row in (0, 17, 21, 39):
        strengths = reference.strengths(inputs, rules, x[row], **chosen)
        for at, output in enumerate(outputs):
            fired = [(r[len(inputs) + at], s) for r, s in zip(rules, strengths, strict=True)]
            if sum(s for number, s in fired if number) > 1e-5:  # below, 1 − μ is all rounding
                expected = reference.sugeno(output, fired, x[row], **chosen)
                assert [each[row, at] for each in found] == pytest.approx([expected] * 5, abs=1e-8)
    for each in found:
        np.testing.assert_allclose(each, found[0], atol=1e-11)
    np.testing.assert_allclose(system.evaluate(x[3], **options), found[0][3], atol=1e-11)


@given(st.data(), rule_lists(), sugeno_operators, seeds)
def test_sugeno_lists(data, spec, chosen, random):
    inputs, outputs, rules = spec
    outputs = [data.draw(strategies.sugeno_terms(len(inputs))) for _ in outputs]
    rules = [
        [*rule[: len(inputs)], *(random.integers(len(each) + 1) for each in outputs), *rule[-2:]]
        for rule in rules
    ]
    check_sugeno(inputs, outputs, rules, chosen, points(random, len(inputs), beyond=3))


@given(st.data(), st.lists(terms(ANY_SHAPE), min_size=1, max_size=3), sugeno_operators, seeds)
def test_sugeno_tables(data, inputs, chosen, random):
    output = data.draw(strategies.sugeno_terms(len(inputs)))
    grid = list(itertools.product(*(range(1, len(each) + 1) for each in inputs)))
    kept = random.permutation(grid)[: math.ceil(0.8 * len(grid))]
    rules = [[*row, random.integers(len(output)) + 1, random.choice([1, 0.5]), 1] for row in kept]
    check_sugeno(inputs, [output], rules, chosen, points(random, len(inputs), beyond=3))


def test_sugeno_rules_count_however_weak_they_are():
    far = [("gaussmf", (1, 0))]
    system = build([far] * 2, [[("constant", (10.3,))]], [[1, 1, 1]], and_method="prod")
    x = [[27.0, 27.4], [30, 30]]  # strengths of 5e-322, and of 0
    found = system.evaluate(x, out_of_range="allow", no_rule=-1)
    assert found[:, 0] == pytest.approx([10.3, -1], rel=1e-15)


@given(st.data(), st.lists(terms(ANY_SHAPE), min_size=1, max_size=3), operators, seeds)
def test_compound_conditions(data, inputs, chosen, random):
    conditions = data.draw(st.lists(strategies.conditions(inputs), min_size=1, max_size=4))
    numbers, x = random.integers(1, 4, len(conditions)), points(random, len(inputs))
    rules = [
        f"if {strategies.condition_text(condition)} then y0 is t{number} with 0.5"
        for condition, number in zip(conditions, numbers, strict=True)
    ]
    system, y = build(inputs, [OUTPUT], rules, **chosen), np.linspace(*SPAN, 21)
    found = [system.evaluate(x, method=m, resolution=21, no_rule=math.nan) for m in METHODS]
    for row in (0, 39):
        strengths = [reference.truth(c, inputs, x[row], **chosen) / 2 for c in conditions]
        values = reference.joined(OUTPUT, zip(numbers, strengths, strict=True), y, **chosen)
        if values.max() > 1e-3:
            expected = [reference.sampled(y, values)] * 4
            assert [each[row, 0] for each in found] == pytest.approx(expected, abs=1e-9)


@st.composite
def neighbours(draw, gaussian):
    """An input's terms and their levels, with only neighbouring levels overlapping."""
    count, found = draw(st.integers(2, 4)), []
    for level in range(count):
        step = 10 / (count - 1)
        for _ in range(draw(st.sampled_from([1, 1, 2]))):
            left, right = (step * draw(st.sampled_from([0.4, 0.75, 0.99])) for _ in "lr")
            low, peak, high = level * step - left, level * step, level * step + right
            cut = ("truncated_gaussmf", (left, peak, low, high, 0))
            found.append((cut if gaussian else ("trimf", (low, peak, high)), level))
    return found


@given(st.booleans().flatmap(lambda g: st.lists(neighbours(g), min_size=4, max_size=5)), seeds)
def test_sorting_agrees_with_all_the_rules(drawn, random):
    inputs = [[term for term, _ in each] for each in drawn]
    most = sum(each[-1][1] for each in drawn)
    starts, outcomes = np.sort(random.choice(most, 2, replace=False)), random.permutation(3) + 1
    rules = [
        [*(n for n, _ in row), outcomes[np.searchsorted(starts, sum(e[1] for _, e in row))], 1, 1]
        for row in itertools.product(*(enumerate(each, 1) for each in drawn))
    ]
    evaluator, x = build(inputs, [OUTPUT], rules).evaluator, points(random, len(inputs))
    assume(evaluator.plan(len(x)).method == "sorting")
    found = evaluator.plan(len(x)).infer(x).activations
    assert np.array_equal(found, evaluator.plan(len(x), Settings("naive")).infer(x).activations)
    if len(rules) < 200:
        strengths = np.array(reference.strengths(inputs, rules, x[0]))
        expected = [strengths[np.array(rules)[:, -3] == number].max() for number in (1, 2, 3)]
        assert found[:, 0] == pytest.approx(expected, rel=1e-12)


# The planner chooses counting for only about one in seven of these tables.
@settings(suppress_health_check=[HealthCheck.filter_too_much, HealthCheck.too_slow])
@given(st.lists(neighbours(False), min_size=4, max_size=4), seeds)
def test_counting_agrees_with_all_the_rules(drawn, random):
    inputs = [[term for term, _ in each] for each in drawn]
    starts = np.sort(random.choice(sum(each[-1][1] for each in drawn), 2, replace=False))
    rules = [
        [*(n for n, _ in row), 1 + np.searchsorted(starts, sum(e[1] for _, e in row)), 1, 1]
        for row in itertools.product(*(enumerate(each, 1) for each in drawn))
    ]
    output, x = [("constant", (value,)) for value in (3, -1, 7)], points(random, 4, beyond=1)
    chosen = {"and_method": "prod", "defuzzifier": "wtsum"}
    assume(build(inputs, [output], rules, **chosen).evaluator.plan(40).method == "counting")
    assume(len(rules) < 200)
    check_sugeno(inputs, [output], rules, chosen, x)


def test_sorting_is_not_used_where_three_levels_overlap():
    rules = [[*row, 1 + (sum(row) > 9)] for row in itertools.product((1, 2, 3), repeat=5)]
    for reach, sorts in ((5, True), (5.01, False)):
        triangles = [("trimf", (peak - reach, peak, peak + reach)) for peak in (0, 5, 10)]
        plan = build([triangles] * 5, [OUTPUT], rules).evaluator.plan(100)
        assert (plan.method == "sorting") == sorts


ODD_CURVES = [
    *(("gbellmf", (a, b, 5)) for a, b in ((-2, 0), (2, -1.5), (1e-3, 0.01), (1, 200))),
    *(("sigmf", (slope, 5)) for slope in (0, 144, -1e9)),
    ("gauss2mf", (0.131, 5, -0.2, 4)),
    ("dsigmf", (3, 5, 3, 5)),
    ("smf", (6, 4)),
    ("pimf", (0, 8, 2, 10)),
]


@given(terms({kind: ANY_SHAPE[kind] for kind in curves.KINDS}) | st.just(ODD_CURVES))
def test_compiled_curves_agree_with_the_shapes_even_in_their_tails(drawn):
    x = np.append(np.arange(-40, 84) / 4, [1e6, -1e6, 1e30, -1e30])
    grader = Grader([strategies.variable("x", drawn)], False)
    none = np.empty(0)
    rows = Rows(x[:, None].copy(), none, np.empty((len(drawn), len(x))), none, math.nan, True)
    grader.fill_given(rows)
    assert "NumPy" not in grader.description
    for term, found in zip(drawn, rows.given, strict=True):
        assert found == pytest.approx(reference.membership(term, x), abs=1e-14)
        least = 1e-15 if term[0] == "dsigmf" else 1e-300
        assert found == pytest.approx(Shape(*term)(x), rel=1e-11, abs=least)


@pytest.mark.parametrize("method", ALL_METHODS)
@pytest.mark.parametrize("policy", ["error", "clip", "allow"])
@pytest.mark.parametrize("nodata", [None, -9999, 0])
def test_missing_rows_leave_the_others_as_they_are(method, policy, nodata):
    inputs = [[("gbellmf", (4, 2, 0)), ("trimf", (-1, 10, 10))], [("gaussmf", (3, 5))]]
    system = build(inputs, [[("linear", (1, 2, 3)), ("constant", (4,))]], [[1, 1, 1], [2, 0, 2]])
    x = np.random.default_rng(0).uniform(1, 10, (70, 2))
    x[5, 0] = 5 if policy == "error" else -1  # clipped to 0, which is not thereby missing
    options = {"method": method, "out_of_range": policy}
    expected = system.evaluate(x, **options)
    x[[0, 33], [0, 1]], x[69, 1] = math.nan, math.nan if nodata is None else nodata
    expected[[0, 33, 69]] = math.nan
    found = system.evaluate(x, missing="nan", nodata=nodata, no_rule=7, **options)
    assert np.array_equal(found, expected, equal_nan=True)
    with pytest.raises(fc.FuzzyCreamError, match="row 35, x1"):
        system.evaluate(x[34:], nodata=nodata, **options)
    x[1, 1] = math.inf
    with pytest.raises(fc.FuzzyCreamError, match=r"row 1, x1.*infinite"):
        system.evaluate(x, missing="nan", nodata=nodata, **options)


@pytest.mark.parametrize("condition", ["a is low or b is high", "b is high or a is low"])
def test_the_not_of_a_certain_probor_never_fires(condition):
    a, b, y = (fc.Variable.even(name, SPAN, ["low", "high"]) for name in "aby")
    system = fc.System([a, b], y, f"if not ({condition}) then y is low", or_method="probor")
    x = np.column_stack([np.linspace(*SPAN, 1001), np.full(1001, 10)])
    assert (system.evaluate(x, no_rule=-1) == -1).all()


@given(rule_lists(), operators, seeds)
def test_rows_one_at_a_time_leave_nothing_behind(spec, chosen, random):
    system, x = build(*spec, **chosen), points(random, len(spec[0]))[::4]
    singly = [system.evaluate(row, no_rule=-1) for row in x]
    np.testing.assert_allclose(singly, system.evaluate(x, no_rule=-1), atol=1e-9)
