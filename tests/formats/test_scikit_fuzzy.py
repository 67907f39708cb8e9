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


def assert_same(rules, tolerance):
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


def test_refusals():
    a, b, y, z = variables()
    both = a["low"] & b["low"]
    for message, rules in {
        "and_func 'hypot'": [control.Rule(both, y["low"], and_func=np.hypot)],
        "one and_func": [
            control.Rule(both, y["low"]),
            control.Rule(a["mid"] & b["low"], y["mid"], and_func=np.multiply),
        ],
        "cannot be expanded": [control.Rule(~both, y["low"], and_func=np.multiply)],
        "both an input and an output": [
            control.Rule(both, y["low"]),
            control.Rule(y["low"], z["low"]),
        ],
    }.items():
        with pytest.raises(fc.FuzzyCreamError, match=message):
            fc.from_skfuzzy(control.ControlSystem(rules))
    with pytest.raises(fc.FuzzyCreamError, match="ControlSystem"):
        fc.from_skfuzzy([])
