"""Guaranteed bounds, against points chosen to break them."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import fuzzycream as fc
import strategies
from fuzzycream.analysis.bounds.guarantee import outward
from fuzzycream.analysis.progress import watched
from fuzzycream.fuzzy.variable import knots
from fuzzycream.shapes import gaussmf, trimf
from samples import CASE, IDS, bundled, tipper, uniform
from subjects import belief_model, gapped, plane, study, table_system


def awkward_points(variables, ranges, random, count=4000):
    """Points of the box, mostly at its ends, on knots, and one float to either side of knots."""
    columns = []
    for variable, (low, high) in zip(variables, ranges.values(), strict=True):
        at = knots(variable)
        beside = [np.nextafter(at, side) for side in (-np.inf, np.inf)]
        special = np.unique(np.clip(np.concatenate([at, *beside]), low, high))
        plain = random.uniform(low, high, count)
        columns.append(np.where(random.random(count) < 0.7, random.choice(special, count), plain))
    return np.column_stack(columns)


def assert_holds(result, evaluate, variables, random):
    values = evaluate(awkward_points(variables, result.ranges, random))
    assert result.low <= np.nanmin(values) and np.nanmax(values) <= result.high
    assert result.low <= result.attained_low <= result.attained_high <= result.high
    found = evaluate(np.array([result.at_low, result.at_high]))
    assert found == pytest.approx([result.attained_low, result.attained_high], rel=1e-9, abs=1e-12)
    low, high = np.array([*result.ranges.values()]).T
    assert all(
        (low <= point).all() and (point <= high).all() for point in (result.at_low, result.at_high)
    )
    assert result.no_rule_at is not None or not np.isnan(values).any()


def variables_of(model):
    return [condition.variable for condition in model.conditions]


def test_the_papers_case(ma):
    flat, wide = fc.bounds(ma, CASE, within=5), fc.bounds(ma, CASE, within=10)
    assert (flat.low, flat.high, flat.exact, flat.notes) == (0.01, 0.01, True, ())
    assert wide.attained_low <= 0.00072351 and wide.attained_high >= 0.019785
    assert (
        wide.converged
        and wide.attained_low / wide.low < 1.01
        and wide.high / wide.attained_high < 1.01
    )
    assert pickle.loads(pickle.dumps(wide)).to_dict() == wide.to_dict()


def test_a_closed_end_on_a_cut_counts(ma):
    scores = dict(zip(IDS, CASE, strict=True)) | {"C9": 75}
    assert fc.bounds(ma, scores | {"C6": (60, np.nextafter(70, 0))}).low == 0.01
    reached = fc.bounds(ma, scores | {"C6": "60..70"})
    assert reached.low <= ma.hep(scores | {"C6": 70}) < 0.002 and reached.at_low[5] == 70


def curved_model():
    table = bundled("templates/nine-cpc")
    table["modes"][1]["set"] = {"shape": "gbellmf", "a": 0.6, "b": 2, "c": -2}
    return fc.load_model(table)


MODELS = [fc.load_model(name) for name in ("ma2016", "ma2016-table2", "ma2016-smooth")]
MODELS += [curved_model(), *(belief_model(rule, True) for rule in ("mean", "log-mean", "centroid"))]


@settings(max_examples=settings().max_examples // 2)
@given(
    st.sampled_from([0, 0, 0, 1, 2, 3, 4, 5, 6]),
    st.integers(0, 10**6),
    st.sampled_from([1e-9, 0.005, 0.02]),
)
def test_boxes_that_end_on_cuts(which, seed, work):
    model, random = MODELS[which], np.random.default_rng(seed)
    ranges = []
    for variable in variables_of(model):
        cut = random.choice(knots(variable))
        end = random.choice([cut, np.nextafter(cut, 0), np.nextafter(cut, 100)])
        other = np.clip(end + random.choice([0, 1e-9, 1, 6, 15]) * random.choice([-1, 1]), 0, 100)
        ranges.append(sorted([end, other]))
    assert_holds(fc.bounds(model, ranges, work=work), model.hep, variables_of(model), random)


def assert_encloses(response, variables, random, grid):
    """The search tests only the limits that matter to it, so try many boxes on their own."""
    start, stop = response.schema.low, response.schema.high
    low = np.round(random.uniform(start, stop, (300, len(start))) / grid) * grid
    high = np.minimum(low + random.choice([0, 0.002, 1, 4], low.shape) * grid, stop)
    points = np.minimum(low + random.choice([0, 0.3, 1], (8, *low.shape)) * (high - low), high)
    enclosure = response.enclosure(start, stop)
    for rows, values in zip(points, response.values(points), strict=True):
        ends = low, high
        if variables and enclosure.hidden:  # the strength of the strongest rule
            top = np.min(
                [v.memberships(x).max(0) for v, x in zip(variables, rows.T, strict=True)], 0
            )
            reach = random.choice([1e-12, 0.05, 1], (2, len(top)))
            ends = np.c_[low, (top - reach[0]).clip(0)], np.c_[high, (top + reach[1]).clip(0, 1)]
        least, most, covered, _ = enclosure.over(*ends)
        inside = (least - 1e-15 * abs(least) <= values) & (values <= most + 1e-15 * abs(most))
        assert (inside | (np.isnan(values) & ~covered)).all()


def assert_holds_for_system(system, seed):
    random = np.random.default_rng(seed)
    ranges = np.sort(random.integers(0, 41, (len(system.inputs), 2)) / 4).tolist()

    def evaluate(points):
        return system.evaluate(points, no_rule=np.nan)[:, 0]

    try:
        result = fc.bounds(system, ranges, output="y0", work=0.005)
    except fc.FuzzyCreamError as error:
        assert "no rule fires at any point" in str(error)
        points = awkward_points(system.inputs, dict(enumerate(ranges)), random)
        assert np.isnan(evaluate(points)).all()
    else:
        assert_holds(result, evaluate, system.inputs, random)
        assert_encloses(system.response("y0"), system.inputs, random, 0.25)


@pytest.mark.filterwarnings("ignore::fuzzycream.FuzzyCreamWarning")
@settings(max_examples=settings().max_examples // 2)
@given(
    strategies.rule_lists(),
    strategies.operators,
    st.sampled_from(["centroid", "centroid", "bisector", "mom", "som", "lom"]),
    st.integers(0, 10**6),
)
def test_random_mamdani_systems(parts, operators, defuzzifier, seed):
    operators = operators | ({"aggregation": "max"} if defuzzifier.endswith("om") else {})
    assert_holds_for_system(strategies.build(*parts, **operators, defuzzifier=defuzzifier), seed)


@pytest.mark.filterwarnings("ignore::fuzzycream.FuzzyCreamWarning")
@given(st.data(), strategies.operators, st.sampled_from(["wtaver", "wtsum"]), st.integers(0, 10**6))
def test_random_sugeno_systems_with_compound_conditions(data, operators, defuzzifier, seed):
    inputs = data.draw(st.lists(strategies.terms(strategies.ANY_SHAPE), min_size=1, max_size=3))
    terms = data.draw(strategies.sugeno_terms(len(inputs)))
    conditions = data.draw(st.lists(strategies.conditions(inputs), min_size=1, max_size=4))
    rules = [
        f"if {strategies.condition_text(condition)} then y0 is t{at % len(terms) + 1}"
        for at, condition in enumerate(conditions)
    ]
    chosen = {key: operators[key] for key in ("and_method", "or_method")}
    system = strategies.build(inputs, [terms], rules, **chosen, defuzzifier=defuzzifier)
    assert_holds_for_system(system, seed)


@pytest.mark.parametrize("kind", ["max", "sum", "constant", "linear"])
def test_tables_of_rules_converge(kind):
    random = np.random.default_rng(1)
    system = table_system(kind, random)
    result = fc.bounds(system, [4, 6, 2.5], within=2)
    assert result.converged and result.no_rule_at is None and not result.notes
    assert_holds(result, lambda x: system.evaluate(x)[:, 0], system.inputs, random)
    assert_encloses(system.response(), system.inputs, random, 1.25)


@pytest.mark.parametrize("which", range(len(MODELS)))
def test_every_small_box_is_enclosed(which):
    model = MODELS[which]
    assert_encloses(model.response(), variables_of(model), np.random.default_rng(which), 5)


def test_the_whole_range(ma):
    result = fc.bounds(ma)
    assert result.converged
    assert [result.attained_low, result.attained_high] == pytest.approx([10**-3.65, 10**-0.5])


def test_bounds_on_ma2016_are_tight(ma):
    results = [fc.bounds(ma, scores, within=5) for scores in uniform(15)]
    ratios = [(r.attained_low / r.low, r.high / r.attained_high) for r in results]
    assert np.median(ratios, axis=0).max() < 1.01 and np.max(ratios) < 1.1


def test_a_monotone_model_is_exact():
    smooth, case = fc.load_model("ma2016-smooth"), np.array(CASE)
    result = fc.bounds(smooth, CASE, within=15)
    corners = smooth.hep([np.minimum(case + 15, 100), case - 15])
    assert result.exact and [result.low, result.high] == pytest.approx(corners, rel=1e-12)


def test_a_model_that_is_not_monotone_passes_its_corners():
    model, centre = belief_model(perverse=True), np.array([66.0, 60] * 5)
    result = fc.bounds(model, centre, within=8, work=0.1)
    assert result.attained_high > 1.1 * model.hep([centre - 8, centre + 8]).max()
    assert_holds(result, model.hep, variables_of(model), np.random.default_rng(0))


@pytest.mark.parametrize("method", ["ma2016", "ma2016-smooth"])
@pytest.mark.parametrize("mean", [False, True])
def test_a_studys_task(method, mean):
    steps = bundled("examples/ma2016-lifting")["steps"]
    steps[1]["context"] = {"C3": 10}
    task = {"dependent": False, "recovery": {"step": "3", "dependence": "low"}}
    subject = study(method=method, mean=mean, steps=steps, task=task)
    result, random = (
        fc.bounds(subject, {"C5": (15, 40)}, within=9, work=0.1),
        np.random.default_rng(0),
    )
    assert_holds(result, subject.response().values, variables_of(subject.model), random)
    assert_encloses(subject.response(), None, random, 5)
    context = dict(zip(IDS, result.at_high, strict=True))
    worst = study(method=method, mean=mean, steps=steps, task=task, context=context).run()
    assert worst.hep == pytest.approx(result.attained_high) and "task HEP" in repr(result)


def test_a_default_error_factor_puts_the_worst_task_inside_the_box():
    """Just under a median of 0.001 the error factor is 10, and just over it 3."""
    subject = study(
        method="ma2016-smooth", mean=True, steps=[{"id": "1", "failure": "E1", "nominal": 2.4e-4}]
    )
    result, response = fc.bounds(subject, within=2), subject.response()
    corners = response.values(np.array([CASE]) + np.array([[-2], [2]]))
    assert result.high >= 0.001 * np.exp((np.log(10) / 1.645) ** 2 / 2) > corners.max()


def test_less_work_and_a_stop_widen_the_bounds_and_say_so(ma):
    full, hasty = fc.bounds(ma, CASE, within=20), fc.bounds(ma, CASE, within=20, work=1e-9)
    seen = []
    with watched(lambda done: seen.append(done) or True):
        stopped = fc.bounds(ma, CASE, within=20)
    for result, word in ((hasty, "work limit"), (stopped, "stopped early")):
        assert result.low <= full.attained_low and result.high >= full.attained_high
        assert not result.converged and word in result.notes[0]
    assert (stopped.stopped, hasty.stopped, len(seen)) == (True, False, 1)


def test_a_plane_has_its_extremes_at_corners():
    result = fc.bounds(plane())
    assert [result.low, result.high] == pytest.approx([-5, 14], abs=1e-8) and result.exact
    assert (result.at_low, result.at_high) == ([0, 2, 10], [1, -2, 20])
    assert fc.bounds(plane(), [0.5, "-1..0", 12], within={"c": 1}).ranges["c"] == (11, 13)


def test_where_no_rule_fires():
    result = fc.bounds(gapped(), [(3, 7), 0], output="risk")
    assert 4 <= result.no_rule_at[0] <= 6 and "No rule fires" in result.notes[0]
    assert fc.bounds(gapped(), [(0, 3.999), (-1, 1)], output="risk").no_rule_at is None
    with pytest.raises(fc.FuzzyCreamError, match="no rule fires at any point"):
        fc.bounds(gapped(), [(4, 6), 0], output="risk")


def test_a_gap_of_one_point_is_found():
    x = fc.Variable("x", (0, 10), {"low": trimf(0, 0, 3.3), "high": trimf(3.3, 10, 10)})
    y = fc.Variable("y", (0, 1), {"small": gaussmf(0.1, 0), "large": gaussmf(0.1, 1)})
    assert fc.bounds(fc.System(x, y, [[1, 1], [2, 2]])).no_rule_at == [3.3]


def test_shown_limits_are_rounded_outwards():
    assert [outward(x, side, 3) for x in (0.012341, -5.551, 0.01) for side in (-1, 1)] == [
        *("0.0123", "0.0124", "-5.56", "-5.55", "0.01", "0.01")
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: fc.bounds(m, within=5), "needs scores"),
        (lambda m: fc.bounds(m, CASE, within=-1), "within must be above 0"),
        (lambda m: fc.bounds(m, CASE, work=0), "work must be above 0"),
        (lambda m: fc.bounds(m, ["normal(57,5)", *CASE[1:]]), "C1: this distribution has no ends"),
        (lambda m: fc.bounds(m, [stats.norm, *CASE[1:]]), "C1: the distribution norm has no param"),
        (lambda m: fc.bounds(m, CASE, output="y"), "only output"),
        (lambda m: fc.bounds(gapped()), "several outputs: risk, cost"),
        (lambda m: fc.bounds(tipper(aggregation="sum", defuzzifier="mom")), "mom with sum"),
        (lambda m: fc.bounds(fc.load_study("sun2012-submarine"), within=0.5), "whole number"),
    ],
)
def test_refusals(ma, call, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        call(ma)
