"""Bounds on the crisp value over boxes of activations."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fuzzycream as fc
import reference
from driven import driven
from fuzzycream.analysis.bounds.centroid_limits import excess_over
from fuzzycream.analysis.bounds.crisp_limits import crisp_bounds
from fuzzycream.fuzzy.operators import Operators
from strategies import ANY_SHAPE, CLOSED_FORM, SATURATING, build, terms, variable

JOININGS = [(i, a) for i in ("min", "prod") for a in ("max", "sum", "probor")]
CHOICES = [(*joining, d) for joining in JOININGS for d in ("centroid", "bisector")]
CHOICES += [(i, "max", d) for i in ("min", "prod") for d in ("som", "mom", "lom")]
MA = variable("y", reference.MODES, (-5.3, 0))
MAX_MIN = Operators("min", "max", "min", "max", "centroid")


def boxes(rules, count=12, points=20):
    """Boxes of all widths, and in each some points, many of them corners."""
    random = np.random.default_rng(0)
    middles = random.choice([0, 0, 1e-30, 0.25, 0.5, 0.5, 0.83, 1], (rules, count))
    reach = random.choice([0, 1e-4, 0.05, 0.5], count) * random.integers(0, 2, (rules, count))
    least, most = np.clip([middles - reach, middles + reach], 0, 1)
    shares = np.clip(random.uniform(-1, 2, (points, rules, count)), 0, 1)
    return least, most, np.clip(least + shares * (most - least), least, most).transpose(0, 2, 1)


def assert_no_point_passes(output, chosen, negates):
    numbers = np.array([*range(1, len(output) + 1), -1 if negates else 1])
    system = driven(output, numbers, *chosen)
    least, most, points = boxes(len(numbers))
    sets = np.where(numbers < 0, len(output) - numbers, numbers) - 1
    low, high = crisp_bounds(system.outputs[0], system.operators, sets)(least, most)
    for method, tried in (("auto", points), ("plain", points[:3])):
        values = system.evaluate(tried, no_rule=np.nan, method=method)[..., 0]
        assert (np.isnan(values) | ((low <= values) & (values <= high))).all()


@given(terms(ANY_SHAPE) | terms(CLOSED_FORM), st.sampled_from(CHOICES), st.booleans())
def test_no_point_of_a_box_passes_its_bounds(output, chosen, negates):
    assert_no_point_passes(output, chosen, negates)


@pytest.mark.parametrize("defuzzifier", ["centroid", "bisector", "som", "mom", "lom"])
@given(terms(SATURATING, most=3), st.sampled_from(["min", "prod"]), st.booleans())
def test_bounds_hold_where_sets_saturate(defuzzifier, output, implication, negates):
    assert_no_point_passes(output, (implication, "max", defuzzifier), negates)


@pytest.mark.parametrize("defuzzifier", ["centroid", "bisector", "som", "mom", "lom"])
@settings(max_examples=8)
@given(terms(SATURATING, most=2), terms(SATURATING, most=2))
def test_a_search_holds_where_inputs_and_outputs_saturate(defuzzifier, given, output):
    rules = [[1, 1], [len(given), len(output)]]
    system = build([given], [output], rules, defuzzifier=defuzzifier)
    values = system.evaluate(np.linspace(0, 10, 2001)[:, None], no_rule=np.nan)
    assume(not np.isnan(values).any())
    found = fc.bounds(system, {"x0": (0, 10)})
    assert found.low <= values.min() and values.max() <= found.high


def test_the_mean_of_a_top_that_saturates():
    system = build([[("sigmf", (8, 5))]], [[("sigmf", (5, 3))]], [[1, 1]], defuzzifier="mom")
    for method in ("plain", "auto"):  # the clip, 1 − 1.3e-14, meets the set at 9.4
        assert system.evaluate([9], method=method) == pytest.approx(9.7, abs=0.02)
    assert fc.bounds(system, {"x0": (0, 10)}).high >= 9.979


@pytest.mark.parametrize(
    "joining", [("einstein", "max"), ("min", "bounded"), ("einstein", "einstein")]
)
@pytest.mark.parametrize("defuzzifier", ["centroid", "bisector"])
def test_bounds_hold_for_operators_that_have_no_kernel(joining, defuzzifier):
    output = [("trimf", (0, 1, 5)), ("gaussmf", (1, 6))]
    assert_no_point_passes(output, (*joining, defuzzifier), negates=True)


def test_an_implication_that_can_cancel_a_rule_is_refused_by_name():
    with pytest.raises(fc.FuzzyCreamError, match="for bounded implication"):
        crisp_bounds(MA, MAX_MIN._replace(implication="bounded"), np.arange(4))


@pytest.mark.parametrize("chosen", CHOICES)
@pytest.mark.parametrize("last", [("trapmf", (4, 8, 9, 10)), ("gbellmf", (1.5, 2, 8))])
def test_bounds_close_in_as_a_box_shrinks(chosen, last):
    system = driven([("trimf", (0, 1, 5)), ("trimf", (2, 5, 7)), last], [1, 2, 3], *chosen)
    heights = np.random.default_rng(0).uniform(0.1, 0.9, (3, 40))
    bound = crisp_bounds(system.outputs[0], system.operators, np.arange(3))
    low, high = bound(heights - 1e-6, heights + 1e-6)
    assert (high - low).max() < 2e-4


def test_the_bounds_are_those_of_karnik_and_mendel():
    least, most = np.sort(np.random.default_rng(0).uniform(0.01, 1, (2, 4, 20)), axis=0)
    low, high = crisp_bounds(MA, MAX_MIN, np.arange(4))(least, most)
    y = reference.midpoints(-5.3, 0, 53_000)
    for box in range(20):
        sets = [
            reference.joined(reference.MODES, enumerate(h[:, box], 1), y) for h in (least, most)
        ]
        for found, pick, (left, right) in ((low, min, sets[::-1]), (high, max, sets)):
            moments, areas = (np.cumsum((left - right) * w) + (right * w).sum() for w in (y, 1))
            assert found[box] == pytest.approx(pick(moments / areas), abs=2e-3)


def test_a_lone_symmetric_set_and_an_empty_box():
    most = np.array([[0, 0], [0.9, 0], [0, 0], [0, 0.0]])
    found = crisp_bounds(MA, MAX_MIN, np.arange(4))(most / 3, most)
    assert np.array_equal(found, [[-2, np.nan]] * 2, equal_nan=True)


def test_the_top_of_a_faint_scaled_tail():
    system = driven([("gaussmf", (0.1, -1.3))], [1], "prod", "max", "som")
    bound = crisp_bounds(system.outputs[0], system.operators, [0])
    assert np.ravel(bound(np.zeros((1, 1)), np.ones((1, 1)))) == pytest.approx([0, 0], abs=1e-5)


def test_maxima_of_a_sum_are_refused_by_name():
    with pytest.raises(fc.FuzzyCreamError, match="mom with sum"):
        crisp_bounds(MA, MAX_MIN._replace(aggregation="sum", defuzzifier="mom"), np.arange(4))


@given(terms(ANY_SHAPE), st.sampled_from([2.0, 5.0, 7.5]))
def test_the_quick_test_drops_only_hopeless_boxes(output, threshold):
    system = driven(output, range(1, len(output) + 1))
    least, most, points = boxes(len(output))
    reached = (system.evaluate(points, no_rule=np.inf)[..., 0] <= threshold).any(axis=0)
    assert (excess_over(system.outputs[0], threshold)(least, most)[reached] <= 1e-12).all()
