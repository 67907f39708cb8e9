"""Systems that check() must not call clear, and some that it must."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzycream as fc
from fuzzycream import shapes
from fuzzycream.shapes import gaussmf, trapmf, trimf
from samples import triangles
from two_inputs import VALUES, A, Y, small

THREE = [triangles(name, 3) for name in "ab"]


def opposed(first, second):
    return fc.System(THREE, Y, [f"if {first} then y is low", f"if {second} then y is high"]).check()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("a is t1 or a is t2", "a is t2 or a is t1"),
        ("a is t1 and a is t2", "a is t2 and a is t1"),
        ("a is t1 and a is t1", "a is t1"),
        ("a is t1 or b is t2", "b is t2"),
        ("a is t1 or b is t2", "b is t2 or a is t3"),
        ("a is t1 and (b is t1 or b is t2)", "b is t2 and a is t1"),
        ("not (a is t1 or b is t2)", "b is not t2 and a is not t1"),
        ("very (a is t1 and b is t2)", "very (b is t2 and a is t1)"),
        ("a is very somewhat t1", "a is t1"),
    ],
)
def test_conflicts_however_they_are_written(first, second):
    assert opposed(first, second).conflicts == ((1, 2),)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("a is t1", "a is not t1"),
        ("a is t1 and b is t1", "a is t1 and b is t2"),
    ],
)
def test_different_conditions_do_not_conflict(first, second):
    found = opposed(first, second)
    assert not found.conflicts and not found.doubts


@pytest.mark.parametrize(
    ("general", "special"),
    [
        ("a is t1", "a is very t1"),
        ("a is somewhat t1", "a is t1"),
        ("a is t1", "a is extremely t1 and b is t2"),
        ("a is not t1", "a is very t3"),
        ("a is t1 or b is t1", "very (a is t1 or b is t1)"),
        ("a is t1", "(a is t1 with 0.5) and b is t2"),
    ],
)
def test_a_hedge_does_not_hide_an_exception(general, special):
    found = opposed(general, special)
    assert not found.conflicts
    assert len(found.doubts) == 1 and "both fire" in found.doubts[0]


def test_a_condition_that_always_holds_is_the_most_general():
    assert "does not override" in opposed("not (a is t1 with 0.5)", "b is t1").doubts[0]


def test_the_same_set_under_another_name():
    assert small("if a is not low then y is low\nif a is high then y is high").check().conflicts


def clear_but_for(rule=None, outputs=Y, inputs=A, **operators):
    rules = [[1, 1, 1, 1], [2, 2, 1, 1], *([rule] if rule else [])]
    found = fc.System(inputs, outputs, rules, **operators).check()
    assert not (found.gaps or found.conflicts or found.unused_terms)
    assert found.ok == (not found.doubts) and all(doubt in repr(found) for doubt in found.doubts)
    return " ".join(found.doubts)


def test_terms_and_rules_with_no_effect():
    assert not clear_but_for()
    thin = fc.Variable("y", (0, 10), {"none": trimf(0, 0, 0), "some": trimf(4, 7, 10)})
    assert "'none' of 'y' has zero width" in clear_but_for(outputs=thin)
    assert "resolution" in clear_but_for(outputs=thin)
    assert not clear_but_for(outputs=thin, defuzzifier="mom")
    edge = fc.Variable("y", (0, 10), {"none": trapmf(-2, -1, 0, 0), "some": trimf(4, 7, 10)})
    assert "zero width" in clear_but_for(outputs=edge)
    x = fc.Variable(
        "x", (0, 10), [*zip(A.terms, A.shapes, strict=True), ("far", trimf(11, 12, 13))]
    )
    assert "rule 3 can have no effect: no input" in clear_but_for([3, 1, 1, 1], inputs=x)
    assert "the weight is 0" in clear_but_for([1, 1, 0, 1])
    assert "nothing is concluded" in clear_but_for([1, 0, 1, 1])
    y = fc.Variable(
        "y", (0, 10), [*zip(Y.terms, Y.shapes, strict=True), ("far", trimf(11, 12, 13))]
    )
    assert "'far' of 'y' is 0 over the whole range" in clear_but_for([-3, 3, 1, 1], y, x)
    assert "rule 1 can have no effect" in opposed("a is t1 and a is very t3", "b is t1").doubts[0]


def test_rules_that_overlap():
    assert not clear_but_for([1, 1, 1, 1])
    assert "rules 1, 3 say the same thing" in clear_but_for([1, 1, 1, 1], aggregation="sum")
    [doubt] = opposed("a is t1", "b is t2 and a is t1").doubts
    assert "rule 2 concludes differently from rule 1, but does not override it" in doubt
    assert "rule 2 concludes differently from rule 1" in opposed("a is not t1", "a is t3").doubts[0]
    assert small().check().ok and small(outputs=VALUES).check().ok


def test_a_gap_where_curves_have_faded_to_nothing():
    terms = {"low": shapes.gauss2mf(1, 0, 0.05, 0), "high": shapes.gauss2mf(0.2, 10, 1, 10)}
    system = fc.System(fc.Variable("x", (0, 10), terms), Y, [[1, 1], [2, 2]])
    [gap] = system.check().gaps
    assert np.isnan(system.evaluate(gap.example, no_rule=np.nan))


def test_grades_above_0_whose_product_is_0():
    def grid(sigma):
        terms = {"low": gaussmf(sigma, 0), "high": gaussmf(sigma, 10)}
        inputs = [fc.Variable(name, (0, 10), terms) for name in "ab"]
        return fc.System(inputs, Y, [[1, 1, 1], [1, 2, 1], [2, 1, 2], [2, 2, 2]], and_method="prod")

    assert np.isnan(grid(0.15).evaluate([5, 5], no_rule=np.nan))
    assert "too weak for a float" in grid(0.15).check().doubts[0]
    assert grid(0.5).check().ok


clauses = st.builds(
    "{} is {} t{}".format,
    st.sampled_from("ab"),
    st.sampled_from(["", "not", "very"]),
    st.integers(1, 3),
)
conditions = st.recursive(
    clauses,
    lambda parts: st.builds(
        "{} ({} {} {})".format,
        st.sampled_from(["", "not"]),
        parts,
        st.sampled_from(["and", "or"]),
        parts,
    ),
    max_leaves=5,
)


@given(st.lists(conditions, min_size=1, max_size=2))
def test_the_gaps_of_compound_rules_are_exact(texts):
    system = fc.System(THREE, Y, [f"if {text} then y is low" for text in texts])
    x = np.stack(np.meshgrid(*[np.linspace(0, 1, 5)] * 2), axis=-1).reshape(-1, 2)
    found, listed = system.check(), np.zeros(len(x), bool)
    unfired = np.isnan(system.evaluate(x, no_rule=np.nan)[:, 0])
    for gap in found.gaps:
        assert np.isnan(system.evaluate(gap.example, no_rule=np.nan))
        inside = [
            np.any([(a <= values) & (values <= b) for a, b in gap.region.get(name, [(0, 1)])], 0)
            for name, values in zip("ab", x.T, strict=True)
        ]
        listed |= np.all(inside, axis=0)
    assert found.exhaustive and listed[unfired].all()


@pytest.mark.parametrize(
    ("parameters", "zero"), [((2, 10, 1, 13), 7), ((2, 10, 1.3, 13.1), 4.2429)]
)
def test_two_sigmoids_that_cross_leave_a_gap(parameters, zero):
    x = fc.Variable("x", (0, 30), {"hump": fc.shapes.dsigmf(*parameters)})
    system = fc.System(x, fc.Variable.even("y", (0, 1), ["low", "high"]), [[1, 1]])
    [gap] = system.check().gaps
    assert gap.example == pytest.approx((zero,), abs=1e-4)
    assert system.evaluate(gap.example, no_rule=-1) == -1


def test_many_narrower_rules_are_one_doubt():
    a, b, y = (fc.Variable.even(name, (0, 1), list("pqrstu")) for name in "aby")
    general = [[term, 0, term] for term in range(1, 7)]
    narrower = [[1, term, 2] for term in range(1, 7)] + [[3, 1, 1]]
    [doubt] = fc.System([a, b], y, general + narrower).check().doubts
    assert doubt.endswith("rules 7, 8, 9, 10, 11, 12 (within 1), rule 13 (within 3)")


@pytest.mark.parametrize("role", ["and_method", "implication"])
def test_check_does_not_vouch_for_an_operator_that_can_silence_a_rule(role):
    inputs = [fc.Variable.even(name, (0, 1), ["low", "high"]) for name in "ab"]
    rules = [[1, 1, 1], [1, 2, 1], [2, 1, 2], [2, 2, 2]]
    system = fc.System(inputs, fc.Variable.even("y", (0, 1), ["low", "high"]), rules)
    assert system.replace(**{role: "einstein"}).check().ok
    found = system.replace(**{role: "bounded"}).check()
    assert not found.exhaustive and found.doubts[0].startswith(f'{role}="bounded" can silence')
