"""Systems brought over from scikit-fuzzy, against its own results."""

import numpy as np
import pytest
import skfuzzy
from skfuzzy import control

import fuzzycream as fc

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def variables(defuzzifier="centroid"):
    a, b = (control.Antecedent(np.linspace(0, 10, 41), name) for name in "ab")
    y, z = (control.Consequent(np.linspace(0, 20, 801), name, defuzzifier) for name in "yz")
    for variable in (a, y):
        variable.automf(names=["low", "mid", "high"])
    for name, centre in (("low", 0), ("high", 10)):
        b[name] = skfuzzy.gaussmf(b.universe, centre, 3)
        z[name] = skfuzzy.sigmf(z.universe, 10, (centre - 5) / 8)
    return a, b, y, z


def assert_same(rules, tolerance=1e-4):
    theirs = control.ControlSystem(rules)
    ours = fc.from_skfuzzy(theirs)
    for x in np.random.default_rng(0).uniform(0, 10, (12, 2)):
        simulation = control.ControlSystemSimulation(theirs)
        simulation.inputs(given := {"a": x[0], "b": x[1]})
        simulation.compute()
        assert ours.explain(given).outputs == pytest.approx(dict(simulation.output), abs=tolerance)
    return ours


@pytest.mark.parametrize(
    ("defuzzifier", "tolerance"), [("centroid", 1e-4), ("bisector", 1e-3), ("mom", 0.03)]
)
def test_nested_conditions_weights_and_two_outputs(defuzzifier, tolerance):
    a, b, y, z = variables(defuzzifier)
    rules = [
        control.Rule(a["low"] | b["low"] | a["high"], [y["low"] % 0.5, z["low"]]),
        control.Rule(a["mid"] & (b["high"] | ~a["low"]), y["mid"] % 0.9),
        control.Rule(~(a["low"] | (a["mid"] & b["low"])), [y["high"] % 0.7, z["high"] % 0.3]),
    ]
    assert_same(rules, tolerance)


def test_products_and_triangles_that_can_be_saved(folder):
    a, b, y, _ = variables()
    b.automf(names=["low", "high"])
    pairs = [
        ("low", "low", "low"),
        ("mid", "high", "mid"),
        ("high", "low", "high"),
        ("mid", "low", "low"),
    ]
    rules = [control.Rule(a[p] & b[q], y[r], and_func=np.multiply) for p, q, r in pairs]
    system = assert_same(rules, 1e-4)
    assert system.operators.and_method == "prod"
    fc.write_fis(system, "s.fis")
    assert fc.read_fis("s.fis") == system


@pytest.mark.parametrize("both", [np.fmin, np.multiply])
@pytest.mark.parametrize("either", [np.fmax, lambda a, b: a + b - a * b])
def test_nested_conditions_under_every_operator(folder, both, either):
    a, b, y, _ = variables()
    conditions = [~(a["low"] & b["low"]), (a["low"] | b["high"]) & ~(a["mid"] | b["low"])]
    pairs = zip(conditions, (y["low"], y["high"]), strict=True)
    system = assert_same([control.Rule(*pair, and_func=both, or_func=either) for pair in pairs])
    fc.save_system(system, "s.toml")
    assert fc.load_system("s.toml") == system


def test_an_or_of_each_kind():
    a, b, y, _ = variables()
    either = control.Rule(a["low"] | b["low"], y["low"], or_func=lambda a, b: a + b - a * b)
    assert_same([either, control.Rule((a["mid"] | a["high"]) & b["high"], y["high"])])


def test_an_output_that_feeds_a_rule(folder):
    a, b, y, z = variables()
    system = assert_same(
        [
            control.Rule(a["low"] & b["low"], y["low"] % 0.6),
            control.Rule(a["mid"], y["low"]),
            control.Rule(b["high"], y["high"] % 0.8),
            control.Rule(y["low"] & ~y["high"], z["low"]),
            control.Rule(y["high"] | a["high"], z["high"]),
        ]
    )
    fc.save_system(system, "s.toml")
    assert fc.load_system("s.toml") == system


def test_the_order_of_the_columns():
    a, b, y, z = variables()
    theirs = control.ControlSystem([control.Rule(a["low"] & b["high"], [y["low"], z["high"]])])
    plain, turned = (
        fc.from_skfuzzy(theirs),
        fc.from_skfuzzy(theirs, inputs=[b, "a"], outputs=["z", "y"]),
    )
    assert turned.evaluate([7, 1])[::-1] == pytest.approx(plain.evaluate({"a": 1, "b": 7}))
    assert [v.name for v in fc.from_skfuzzy(theirs, outputs="z").outputs] == ["z"]
    with pytest.raises(fc.FuzzyCreamError, match="missing input b"):
        fc.from_skfuzzy(theirs, inputs=["a"])


def test_refusals():
    a, b, y, z = variables()
    both = a["low"] & b["low"]
    for message, rules in {
        "and_func 'hypot'": [control.Rule(both, y["low"], and_func=np.hypot)],
        "one and_func": [
            control.Rule(both, y["low"]),
            control.Rule(a["mid"] & b["low"], y["mid"], and_func=np.multiply),
        ],
        "before every rule that concludes it": [
            control.Rule(both, y["low"]),
            control.Rule(y["low"], z["low"]),
            control.Rule(a["high"], y["low"]),
        ],
        "must not depend on it": [control.Rule(both & y["low"], y["low"])],
    }.items():
        with pytest.raises(fc.FuzzyCreamError, match=message):
            fc.from_skfuzzy(control.ControlSystem(rules))
    with pytest.raises(fc.FuzzyCreamError, match="ControlSystem"):
        fc.from_skfuzzy([])
