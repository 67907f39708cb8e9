"""Building a system, its policies, and looking inside it."""

import math

import numpy as np
import pytest
import skfuzzy
from hypothesis import given

import fuzzycream as fc
import reference
from fuzzycream import shapes
from fuzzycream.shapes import gaussmf, trapmf, trimf
from samples import METHODS, tipper, triangles
from strategies import CLOSED_FORM, build, rule_lists


def one_output(terms, rules, span=(0, 10), **operators):
    return fc.System(triangles("x", 3), fc.Variable("y", span, terms), rules, **operators)


def test_matlabs_documented_results():
    """The values in MathWorks' pages on `evalfis` and `defuzz`."""
    results = tipper().evaluate([[2, 1], [4, 5], [7, 8]], resolution=101)
    assert results[:, 0] == pytest.approx([7.0169, 14.4585, 20.3414], abs=5e-5)
    system = one_output({"a": trapmf(-10, -8, -4, 7)}, [[1, 1]], (-10, 10))
    assert system.evaluate([0], resolution=201)[0] == pytest.approx(-3.2857, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "ours", "theirs"),
    [
        ("trimf", (1, 1, 6), ([1, 1, 6],)),
        ("trapmf", (1, 3, 6, 6), ([1, 3, 6, 6],)),
        ("gaussmf", (2, 5), (5, 2)),
        ("gauss2mf", (1, 3, 2, 6), (3, 1, 6, 2)),
        ("gbellmf", (2, 4, 6), (2, 4, 6)),
        ("sigmf", (2, 4), (4, 2)),
        ("dsigmf", (5, 2, 5, 7), (2, 5, 7, 5)),
        ("psigmf", (2, 3, -5, 8), (3, 2, 8, -5)),
        ("smf", (1, 8), (1, 8)),
        ("zmf", (3, 7), (3, 7)),
        ("pimf", (1, 4, 5, 10), (1, 4, 5, 10)),
    ],
)
def test_shapes_match_scikit_fuzzys(name, ours, theirs):
    x = np.linspace(0, 10, 101)
    assert getattr(shapes, name)(*ours)(x) == pytest.approx(
        getattr(skfuzzy, name)(x, *theirs), abs=1e-14
    )


def test_text_and_array_rules_are_the_same():
    inputs = [
        triangles("air temp", 3),
        fc.Variable("cost (net)", (0, 1), {"not much": trimf(0, 0, 1)}),
    ]
    outputs = [triangles("fan", 2), triangles("vent", 2)]
    text = [
        'IF air temp IS NOT t1 AND "cost (net)" is "not much" '
        "THEN fan is t2 and vent is not t1 WITH 0.5",
        'if air temp is t3 or "cost (net)" is not "not much" then vent is t2',
    ]
    system = fc.System(inputs, outputs, text)
    assert system == fc.System(inputs, outputs, [[-1, 1, 2, -1, 0.5, 1], [3, -1, 0, 2, 1, 2]])
    spoken = [rule.text for rule in sorted(system.explain([0.9, 0.4]).rules)]
    assert fc.System(inputs, outputs, spoken) == system


@pytest.mark.parametrize("method", METHODS)
def test_a_rule_may_name_an_input_twice(method):
    x, y = triangles("x", 3), triangles("y", 3)
    together = fc.System(
        x, y, ["if x is t1 or x is t3 then y is t1", "if x is t2 and x is not t3 then y is t3"]
    )
    assert together.explain([0.6]).activations["y"] == pytest.approx(
        {"t1": 0.2, "t2": 0, "t3": 0.8}
    )
    apart = fc.System(x, y, [[1, 1], [3, 1], [2, 3]])
    assert together.evaluate([0.6], method=method) == pytest.approx(apart.evaluate([0.6]))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("if x is t9 then y is t1", "rule 1: unknown x term 't9'"),
        ("if x is t1 then y is t1\nif xx is t1 then y is t1", "rule 2: .*Did you mean 'x'"),
        ("x is t1 then y is t1", "cannot read"),
        ("if x is t1 then y is t1 with 2", "weight"),
        ("if x is t1 then y is t1 with much", "one number"),
        ("if x is ~t1 then y is t1", '"is not" in place of the ~'),
        ("if x is -t1 then y is t1", "unknown x term"),
        ("if x is >t1 then y is t1", "unknown x term"),
        ({(1, 1): 2}, "at least one rule"),
        ([[1, 1], [4, 1]], "rule 2: 'x' has no term 4"),
        ([[1.5, 1]], "no term 1.5"),
        ([[math.nan, 1]], "no term nan"),
        ([[0, 1]], "names no input"),
        ([[1, 1, 1, 3]], "connective"),
        ([[1, 1, 1]], "row of 2 term numbers"),
        ([], "at least one rule"),
    ],
)
def test_bad_rules(rules, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        fc.System(triangles("x", 3), triangles("y", 3), rules)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: trimf(3, 2, 1), "in order"),
        (lambda: gaussmf(0, 1), "sigma must not be 0"),
        (lambda: trimf(0, math.nan, 1), "finite"),
        (lambda: shapes.piecewise_linear([(0, 0), (1, 2)]), "0–1"),
        (lambda: shapes.truncated_gaussmf(1, 0, 5, 6, 0.25), "0 everywhere"),
        (lambda: fc.Variable("x", (1, 1), {"a": trimf(0, 1, 2)}), "low to high"),
        (lambda: fc.Variable("x", (0, 1), {"a": (0, 1, 2)}), "shape"),
        (lambda: tipper(defuzzifier="centriod"), "Did you mean 'centroid'"),
        (lambda: tipper().evaluate([1, 1], resolution=1), "resolution"),
        (lambda: tipper().evaluate([1, 1], no_rule="zero"), "no_rule"),
    ],
)
def test_bad_parts(make, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        make()


@pytest.mark.parametrize("operators", [{}, {"aggregation": "sum"}, {"defuzzifier": "mom"}])
def test_when_no_rule_fires(operators):
    system = one_output({"a": trimf(2, 4, 6)}, [[1, 1]], **operators)
    x = np.tile([[0.1], [0.9]], (20_000, 1))
    with pytest.warns(fc.FuzzyCreamWarning, match="row 1, y: no rule fires .20,000 of") as caught:
        results = system.evaluate(x, threads=2)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert np.isnan(results[1::2]).all() and results[::2] == pytest.approx(4)
    assert system.evaluate(x[:2], no_rule=-1)[:, 0] == pytest.approx([4, -1])
    with pytest.raises(fc.FuzzyCreamError, match="row 1, y: no rule fires"):
        system.evaluate(x[:2], no_rule="error")


def test_inputs_out_of_range_nan_and_transposed():
    system = tipper()
    with pytest.raises(fc.FuzzyCreamError, match=r"food: 11 is out of range.*clip"):
        system.evaluate([5, 11])
    assert system.evaluate([-3, 11], out_of_range="clip") == system.evaluate([0, 10])
    for value in (math.nan, math.inf):
        with pytest.raises(fc.FuzzyCreamError, match="row 1, service"):
            system.evaluate([[1, 1], [value, 1]], out_of_range="clip", no_rule=0)
    with pytest.raises(fc.FuzzyCreamError, match="transposed"):
        system.evaluate(np.ones((2, 5)))
    assert system.evaluate({"Food": [[1], [2]], "service": [3, 4, 5]}).shape == (2, 3, 1)


def test_nan_in_an_input_that_no_rule_reads_is_still_refused():
    system = fc.System([triangles("a", 2), triangles("b", 2)], triangles("y", 2), [[1, 0, 1]])
    for method in METHODS:
        with pytest.raises(fc.FuzzyCreamError, match=r"b: .*NaN"):
            system.evaluate([0, math.nan], method=method)


@pytest.mark.parametrize(
    ("defuzzifier", "expected"),
    [("centroid", 3.2), ("bisector", 3.2), ("mom", 2), ("som", 2), ("lom", 2)],
)
def test_terms_of_zero_width(defuzzifier, expected):
    terms = {"a": trimf(2, 2, 2), "b": trimf(8, 8, 8), "c": trimf(4, 5, 6)}
    system = one_output(terms, [[1, 1], [2, 2], [3, 3]], defuzzifier=defuzzifier)
    assert system.evaluate([[0], [0.1]])[:, 0] == pytest.approx([2, expected])
    assert system.evaluate([0.6])[0] == pytest.approx(8 if "om" in defuzzifier else 5)


@pytest.mark.parametrize(
    ("defuzzifier", "expected"), [("bisector", 5), ("mom", 5), ("som", 1.5), ("lom", 8.5)]
)
def test_two_equal_humps(defuzzifier, expected):
    system = one_output(
        {"a": trimf(1, 2, 3), "b": trimf(7, 8, 9)}, [[1, 1], [2, 2]], defuzzifier=defuzzifier
    )
    assert system.evaluate([0.25])[0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("implication", ["min", "prod"])
@pytest.mark.parametrize("peak", [lambda c: shapes.gbellmf(2, 4, c), lambda c: gaussmf(1, c)])
@pytest.mark.parametrize("foot", [2.03, 2.000001, 1.999999])
def test_a_smooth_peak_is_no_plateau(implication, peak, foot):
    terms = {"a": peak(2), "b": peak(8), "idle": trimf(foot, 4, 6)}
    systems = [
        one_output(terms, [[1, 1], [1, 2]], implication=implication, defuzzifier=d)
        for d in ("som", "mom", "lom")
    ]
    assert [system.evaluate([0])[0] for system in systems] == pytest.approx([2, 5, 8], abs=1e-12)


def test_the_bisector_between_narrow_terms():
    terms = {"a": trimf(10, 11, 12), "b": trimf(970, 971, 972)}
    system = one_output(terms, [[1, 1], [1, 2]], (0, 1000), defuzzifier="bisector")
    assert system.evaluate([0])[0] == pytest.approx(491, abs=1e-4)


def test_dsigmf_keeps_both_tails():
    assert shapes.dsigmf(2, 10, 2, 20)([-30, 60]) == pytest.approx(math.exp(-80), rel=1e-8, abs=0)


def test_repeated_term_names_stay_apart():
    x = fc.Variable("x", (0, 1), [("a", trimf(0, 0, 1)), ("a", trimf(0, 1, 1))])
    explained = fc.System(x, x, [[1, 1], [2, 2]]).explain([0.25])
    assert explained.memberships == explained.activations == {"x": {"a": 0.75, "a (2)": 0.25}}


def test_check_sees_through_a_term_outside_its_range():
    system = one_output({"in": trimf(1, 2, 3), "out": trimf(11, 12, 13)}, [[-3, 1], [3, 2]])
    assert [gap.region for gap in system.check().gaps] == [{"x": [(1, 1)]}]


@pytest.mark.parametrize("implication", ["min", "prod"])
def test_very_weak_rules_still_count(implication):
    x = fc.Variable("x", (0, 40), {"far": gaussmf(1, 0)})
    y = fc.Variable("y", (0, 10), {"a": trimf(0, 0, 6)})
    result = fc.System(x, y, [[1, 1]], implication=implication).evaluate([[20], [37]])
    assert result == pytest.approx(3 if implication == "min" else 2)


def test_check():
    assert tipper().check().ok
    system = fc.System(
        [triangles("a", 3), triangles("b", 2)], triangles("y", 3), [[1, 0, 1], [3, 1, 2], [3, 1, 1]]
    )
    found = system.check()
    assert not found.ok and found.conflicts == ((2, 3),)
    assert found.unused_terms == (("a", "t2"), ("b", "t2"), ("y", "t3"))
    assert [gap.region for gap in found.gaps] == [
        {"a": [(0.5, 0.5)]},
        {"a": [(0.5, 1)], "b": [(1, 1)]},
    ]
    assert "where a is 0.5 to 1, and b is 1" in repr(found)


@given(rule_lists({kind: CLOSED_FORM[kind] for kind in ("trimf", "trapmf", "linsmf")}))
def test_check_finds_just_the_gaps(spec):
    inputs, outputs, rules = spec
    y = np.linspace(0, 10, 81)
    gaps = [gap for gap in build(*spec).check().gaps if gap.output == "y0"]

    def covered(x):
        return any(
            s and reference.joined(outputs[0], [(rule[len(inputs)], 1)], y).any()
            for s, rule in zip(reference.strengths(inputs, rules, x), rules, strict=True)
        )

    assert not any(covered(gap.example) for gap in gaps)
    for x in np.random.default_rng(0).uniform(0, 10, (25, len(inputs))):
        in_a_gap = any(
            all(
                any(a <= x[int(name[1])] <= b for a, b in spans)
                for name, spans in gap.region.items()
            )
            for gap in gaps
        )
        assert in_a_gap != covered(x)
