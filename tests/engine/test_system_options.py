"""The options of evaluate, apply and explain, and making one system from another."""

import math
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import fuzzycream as fc
from fuzzycream.plots import style
from fuzzycream.shapes import constant, gaussmf, linear, trapmf, trimf
from samples import tipper
from two_inputs import RULES, VALUES, A, B, Y, small

Z = fc.Variable.even("z", (10, 30), ["low", "high"])
GAPPY = small(["if a is low then y is low and z is low"], [Y, Z])


def test_no_rule_for_each_output():
    x = [[0, 0], [10, 0]]
    assert GAPPY.evaluate(x, no_rule="middle")[1].tolist() == [5, 20]
    assert GAPPY.evaluate(x, no_rule={"z": "middle", "y": -1})[1].tolist() == [-1, 20]
    with pytest.warns(fc.FuzzyCreamWarning, match="row 1, z: no rule fires"):
        assert GAPPY.evaluate(x, no_rule={"y": 0})[1] == pytest.approx([0, math.nan], nan_ok=True)
    with pytest.raises(fc.FuzzyCreamError) as caught:
        GAPPY.evaluate(x, no_rule={"z": "error"})
    assert (caught.value.row, caught.value.column) == (1, "z")
    for bad in ({"w": 0}, {"y": "zero"}, [1, 2], None, True):
        with pytest.raises(fc.FuzzyCreamError, match=r"no_rule is|unknown output"):
            GAPPY.evaluate([0, 0], no_rule=bad)


def test_a_missing_row_is_not_one_where_no_rule_fires():
    x = [[0, 0], [math.nan, 0], [10, 0], [0, -9999]]
    options = {"missing": "nan", "nodata": -9999, "no_rule": 7}
    for policy in ("error", "clip", "allow"):
        assert GAPPY.evaluate(x, out_of_range=policy, **options)[:, 0] == pytest.approx(
            [2, math.nan, 7, math.nan], nan_ok=True
        )
    assert np.isnan(GAPPY.evaluate(x[:2], missing="nan", no_rule="error")[1]).all()
    explained = small().explain([5, -9999], out_of_range="clip", **options)
    assert math.isnan(explained.outputs["y"]) and not explained.rules
    with pytest.raises(fc.FuzzyCreamError, match="nodata"):
        small().evaluate([5, 0], nodata=0)
    with pytest.raises(fc.FuzzyCreamError, match="missing"):
        small().evaluate([5, 0], missing="skip")


def test_like_matlab():
    system, x = tipper(), [[2, 1], [11, 5], [-1, 12]]
    spelled = {"resolution": 101, "out_of_range": "allow", "no_rule": "middle"}
    assert system.evaluate(x, like="matlab").tolist() == system.evaluate(x, **spelled).tolist()
    assert system.evaluate(x[0], like="matlab") == pytest.approx(7.0169, abs=5e-5)
    explained = system.explain(x[1], like="matlab")
    assert explained.memberships["service"]["excellent"] == pytest.approx(math.exp(-1 / 4.5))
    assert system.explain(x[1], out_of_range="clip").inputs == {"service": 10, "food": 5}
    assert GAPPY.explain([-1, 0], like="matlab").outputs == {"y": 5, "z": 20}
    with pytest.raises(fc.FuzzyCreamError, match="out of range"):
        system.evaluate(x, like="matlab", out_of_range="error")
    with pytest.warns(fc.FuzzyCreamWarning, match="no rule fires"):
        GAPPY.evaluate([10, 0], like="matlab", no_rule="warn")
    with pytest.raises(fc.FuzzyCreamError, match="infinite"):
        system.evaluate([math.inf, 0], like="matlab")
    with pytest.raises(fc.FuzzyCreamError, match="unknown like"):
        system.evaluate(x, like="octave")


@pytest.mark.parametrize(("defuzzifier", "negative", "positive"), [("som", -7, 3), ("lom", -3, 7)])
def test_where_older_matlab_goes_by_magnitude(defuzzifier, negative, positive):
    y = fc.Variable("y", (-10, 10), {"below": trapmf(-9, -7, -3, -1), "above": trapmf(1, 3, 7, 9)})
    system = fc.System(A, y, [[1, 1], [2, 2]], defuzzifier=defuzzifier)
    assert system.evaluate([0]) == pytest.approx(negative)
    assert system.evaluate([10], like="matlab") == pytest.approx(positive)
    with pytest.warns(fc.FuzzyCreamWarning, match="magnitude"):
        assert system.evaluate([0], like="matlab") == pytest.approx(negative)


def test_one_number_for_one_input():
    system = fc.System(A, Y, [[1, 1], [2, 2]])
    assert system.evaluate(5).tolist() == system.evaluate([5]).tolist() == pytest.approx([5])
    assert system.explain(0.5).inputs == {"a": 0.5}


def test_apply_keeps_the_container_and_its_labels():
    columns, right = {"b": [1, 9], "a": [9, 1]}, pytest.approx([7.0339, 2.9661], abs=1e-4)
    frame = small().apply(pd.DataFrame(columns | {"site": ["p", "q"]}, index=[7, 3]))
    assert list(frame) == ["y"] and frame.index.tolist() == [7, 3] and frame.y.tolist() == right
    assert small().apply(pl.DataFrame(columns))["y"].to_list() == right
    assert small().apply(columns)["y"] == right
    a = xr.DataArray([[1, 9], [2, 8]], {"north": [5, 6]}, ("north", "east"))
    b = xr.DataArray([[0, 1], [7, 3]], {"north": [5, 6]}, ("north", "east"))
    grid = small().apply(xr.Dataset({"b": b.T, "a": a}))
    assert grid.y.sel(north=5).values == pytest.approx([2.9661, 7.0339], abs=1e-4)


def test_replace_gives_what_building_anew_gives():
    system, x = small(), np.random.default_rng(0).uniform(0, 10, (40, 2))
    before = system.evaluate(x)
    a = fc.Variable("a", (0, 10), {"low": gaussmf(3, 0), "high": A.shapes[1]})
    y = fc.Variable("y", (0, 10), {"low": Y.shapes[0], "high": trimf(3, 9, 10)})
    weighted = [f"{RULES[0]} with 0.25", *RULES[1:]]
    chain = system
    for change, fresh in [
        ({"terms": {"A": {"low": a.shapes[0]}}}, fc.System([a, B], Y, RULES)),
        ({"terms": {"y": {"high": y.shapes[1]}}}, fc.System([a, B], y, RULES)),
        ({"weights": [0.25, 1, 1]}, fc.System([a, B], y, weighted)),
        ({"and_method": "prod"}, fc.System([a, B], y, weighted, and_method="prod")),
        ({"rules": RULES, "and_method": "min", "inputs": [A, B]}, small(outputs=y)),
        ({"aggregation": "sum", "outputs": Y}, small(aggregation="sum")),
        ({"outputs": VALUES}, small(outputs=VALUES)),
    ]:
        chain = chain.replace(**change)
        assert pickle.loads(pickle.dumps(chain)) == chain == fresh
        assert chain.evaluate(x) == pytest.approx(fresh.evaluate(x), abs=1e-12)
    assert system == small() and (system.evaluate(x) == before).all()


def test_a_long_chain_of_replacements():
    system = small()
    for step in range(2000):
        system = system.replace(weights=[1, 1, step / 1999])
    assert system.evaluate([9, 1]) == pytest.approx(small().evaluate([9, 1]))


def test_replaced_variables_keep_the_rules_by_name():
    turned = fc.Variable("a", (0, 10), {"high": A.shapes[1], "low": A.shapes[0]})
    other = small().replace(inputs=[B, turned])
    assert other.evaluate([1, 9]) == pytest.approx(small().evaluate([9, 1]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"terms": {"c": {}}}, "unknown variable 'c'"),
        ({"terms": {"a": {"mid": trimf(0, 1, 2)}}}, "variable 'a': unknown term 'mid'"),
        ({"terms": {"a": trimf(0, 1, 2)}}, "give terms as"),
        ({"terms": {"a": {"low": (0, 1, 2)}}}, "needs a name and a shape"),
        ({"weights": [1, 1]}, "give 3 weights"),
        ({"weights": {1: 0.5}}, "give 3 weights"),
        ({"weights": [1, math.nan, 1]}, "rule 2: the weight"),
        ({"inputs": [B, A]}, "slopes of linear terms"),
        ({"inputs": [A], "outputs": Y}, "do not fit the new variables: rule 2: unknown input 'b'"),
        ({"defuzzifier": "bisector"}, "bisector needs fuzzy sets"),
        ({"outputs": Y, "defuzzifier": "wtaver"}, "wtaver needs constant or linear"),
        ({"terms": {"y": {"low": trimf(0, 1, 2)}}}, "every output term"),
        ({"terms": {"y": {"low": linear(1, 2)}}}, "Give 2 slopes"),
        ({"terms": {"a": {"low": constant(1)}}}, "must be fuzzy sets"),
        ({"rules": [[1, 1, 1], [1, 2, -1]]}, "rule 2: a Sugeno rule cannot conclude NOT"),
    ],
)
def test_parts_that_do_not_fit(change, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        small(outputs=VALUES).replace(**change)


@pytest.mark.parametrize(("defuzzifier", "right"), [("wtaver", 26 / 1.9), ("wtsum", 26)])
def test_every_sugeno_rule_counts(defuzzifier, right):
    y = fc.Variable("y", (0, 1), {"ten": constant(10), "line": linear(2, 5, -5)})
    rules = [[1, 0, 1, 1, 1], [1, 0, 1, 0.75, 1], [0, 2, 2, 1, 1], [2, 0, 0, 1, 1]]
    with pytest.warns(fc.FuzzyCreamWarning, match='aggregation="max" is ignored'):
        system = small(rules, y, defuzzifier=defuzzifier, aggregation="max")
    with pytest.warns(fc.FuzzyCreamWarning, match='implication="min" is ignored'):
        system.replace(implication="min")
    assert system.replace(implication="prod") == system
    explained = system.explain([2, 5])
    assert explained.system.kind == "sugeno" and explained.outputs["y"] == pytest.approx(right)
    assert explained.rule_values == {"y": (10, 10, 24, None)}
    assert explained.activations["y"] == pytest.approx({"ten": 1.4, "line": 0.5})
    assert explained.to_frame()["y"].tolist()[:3] == [10, 10, 24]
    with pytest.raises(fc.FuzzyCreamError, match="joins no sets"):
        explained.joined("y", [0])


@pytest.mark.parametrize("plot", ["sets", "memberships", "output", "rules", "response_surface"])
def test_a_plot_given_the_wrong_object(plot):
    for wrong in ([1, 2], small().check(), small() if plot != "response_surface" else A):
        with pytest.raises(
            fc.FuzzyCreamError, match=f"this plot takes .*not {type(wrong).__name__}"
        ):
            getattr(fc.plots, plot)(wrong)


def test_the_plots_of_a_sugeno_system():
    explained = small(outputs=VALUES).explain([4, 3])
    with style.detached():
        stems = [tuple(line.get_xydata()[0]) for line in fc.plots.output(explained).lines[:2]]
        assert np.allclose(stems, [(2, 0.9), (28, 0.4)])
        assert fc.plots.sets(VALUES).lines[0].get_xdata().tolist() == [2, 30]


def test_apply_gives_one_row_of_a_dict_alike_by_either_path():
    system = small([[1, 0, 1], [0, 2, 2]])
    first, second = (variable.name for variable in system.inputs)
    quick = system.apply({second: 5, first: 2.0})
    assert quick == system.apply({first.upper(): 2.0, second: 5})
    assert [type(value) for value in quick.values()] == [float]
    with pytest.raises(fc.FuzzyCreamError, match=second):
        system.apply({first: 2, second: 1e9})
