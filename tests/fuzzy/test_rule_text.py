"""Rules in words: brackets, hedges, awkward names, and the way back."""

import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzycream as fc
import reference
from fuzzycream.analysis.bounds.rule_ranges import strength_bounds
from fuzzycream.shapes import trimf
from two_inputs import VALUES, A, B, Y, small

POWERS = {"very": 2, "extremely": 3, "somewhat": 0.5}
modifiers = st.lists(st.sampled_from(["not", *POWERS]), max_size=2)
trees = st.recursive(
    st.tuples(modifiers, st.sampled_from("ab"), st.sampled_from(["low", "high"])),
    lambda parts: st.tuples(
        modifiers, st.sampled_from(["and", "or"]), st.lists(parts, min_size=2, max_size=3)
    ),
    max_leaves=6,
)
joints = st.fixed_dictionaries(
    {
        "and_method": st.sampled_from(["min", "prod"]),
        "or_method": st.sampled_from(["max", "probor"]),
    }
)


def spoken(tree):
    words, head, rest = tree
    if head in ("a", "b"):
        return f"{head} is {' '.join([*words, rest])}"
    return f"{' '.join(words)} ({f' {head} '.join(map(spoken, rest))})"


def truth(tree, x, chosen):
    words, head, rest = tree
    if head in ("a", "b"):
        value = x["ab".index(head)] / 10 if rest == "high" else 1 - x["ab".index(head)] / 10
    else:
        join = reference.OPERATORS[chosen[f"{head}_method"]]
        value = functools.reduce(join, (truth(part, x, chosen) for part in rest))
    for word in reversed(words):
        value = 1 - value if word == "not" else value ** POWERS[word]
    return value


def with_conditions(conditions, outputs=Y, **chosen):
    ends = ["y is low", "y is high with 0.7", "y is low with 0.3"]
    rules = [f"if {spoken(tree)} then {end}" for tree, end in zip(conditions, ends, strict=False)]
    return small(rules, outputs, **chosen)


@given(st.lists(trees, min_size=1, max_size=3), joints, st.sampled_from(["max", "sum", "probor"]))
def test_any_condition_agrees_with_the_reference(conditions, chosen, aggregation):
    system = with_conditions(conditions, aggregation=aggregation, **chosen)
    y, terms = np.linspace(0, 10, 101), [(s.kind, s.parameters) for s in Y.shapes]
    for x in np.random.default_rng(0).uniform(0.5, 9.5, (2, 2)):
        strengths = [
            w * truth(t, x, chosen) for t, w in zip(conditions, [1, 0.7, 0.3], strict=False)
        ]
        fired = zip([1, 2, 1], strengths, strict=False)
        right = reference.sampled(y, reference.joined(terms, fired, y, aggregation=aggregation))
        explained = system.explain(x, resolution=101)
        assert [rule.strength for rule in sorted(explained.rules)] == pytest.approx(strengths)
        assert explained.outputs["y"] == pytest.approx(right, abs=1e-9)


@given(st.lists(trees, min_size=1, max_size=3), joints)
def test_any_condition_reads_back_and_is_bounded(conditions, chosen):
    system = with_conditions(conditions, VALUES, **chosen)
    assert small(system.rules, VALUES, **chosen) == system
    corners = np.array([[2.0, 3], [4, 7], [3, 5], [2, 7]])
    grades = [v.memberships(x) for v, x in zip((A, B), corners.T, strict=True)]
    rules, operators = system.definition.rules, system.operators
    ends = ([pick(each, axis=1, keepdims=True) for each in grades] for pick in (np.min, np.max))
    least, most = strength_bounds(rules, operators, *ends)
    strengths = rules.strengths(grades, operators)
    assert (least <= strengths + 1e-15).all() and (strengths <= most + 1e-15).all()


@pytest.mark.parametrize("aggregation", ["max", "sum"])
def test_brackets_are_not_expanded(aggregation):
    rules = ["if (a is high or b is high) and a is low then y is high", "if b is low then y is low"]
    assert small(rules, aggregation=aggregation).evaluate([3, 6]) == pytest.approx(5.405405)


def test_a_hedge_and_the_order_of_and_and_or():
    hedged = small(["if b is very high then y is high", "if b is low then y is low"])
    assert hedged.evaluate([0, 6]) == pytest.approx(4.879064)
    assert small("if a is low or a is high and b is low then y is low").rules == (
        "if a is low or (a is high and b is low) then y is low",
    )
    assert small("if not a is low then y is low") == small("if a is not low then y is low")


def test_matlabs_verbose_form():
    z = fc.Variable.even("z", (0, 1), ["mf1", "mf11"])
    text = "1. If (a is low) or (b is not high) then (y is low)(z is mf1) (0.5)"
    assert small(text, [Y, z]) == small([[1, -2, 1, 1, 0.5, 2]], [Y, z])


@pytest.mark.parametrize("name", ["not significant", "Not_Significant", "NotSignificant"])
def test_a_term_whose_name_starts_with_not_is_that_term(name):
    e = fc.Variable("e", (0, 1), {"significant": trimf(0, 1, 1), name: trimf(0, 0, 0.5)})
    y = fc.Variable.even("y", (0, 1), ["low", "high"])
    rules = "if e is not significant then y is low\nif e is significant then y is high"
    assert fc.System(e, y, rules).evaluate([0.4]) == pytest.approx(0.560784, abs=1e-6)
    negated = fc.System(e, y, rules.replace("not significant", 'not "significant"'))
    assert negated.evaluate([0.4]) == pytest.approx(0.450667, abs=1e-6)
    assert fc.System(e, y, negated.rules) == negated


def test_other_names_that_start_like_a_modifier():
    x = fc.Variable.even("x", (0, 1), ["able", "notable", "very able"])
    assert fc.System(x, Y, "if x is very able then y is low") == fc.System(x, Y, [[3, 1]])
    with pytest.warns(fc.FuzzyCreamWarning, match="read as the opposite of the term 'able'"):
        assert fc.System(x, Y, "if x is not able then y is low") == fc.System(x, Y, [[-1, 1]])
    hedged = fc.System(x, Y, 'if x is very "able" then y is low')
    assert hedged.explain([0.25]).rules[0][1:3] == ('if x is very "able" then y is low', 0.25)


words = st.sampled_from(["not", "very", "is", "a", "A", "#1", "#2", "(", ")", '"', "with", "1", ""])
names = st.lists(words | st.just("nothing"), max_size=3).map(" ".join) | st.text(max_size=4)


@given(
    st.lists(names, min_size=2, max_size=2, unique=True),
    st.lists(names, min_size=3, max_size=3),
    st.floats(0, 1),
)
def test_rules_read_back_whatever_the_names(variables, terms, weight):
    both = [fc.Variable(name, (0, 1), [(t, trimf(0, 0, 1)) for t in terms]) for name in variables]
    array = [[1, -2, 3, -1, weight, 1], [-3, 2, 0, 2, 1, 2], [0, -1, 0, 0, 1, 2]]
    system = fc.System(both, both, array)
    assert fc.System(both, both, system.rules) == system


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("if (a is low then y is low", "brackets do not pair"),
        ("if a is (low or high) then y is low", "around whole conditions"),
        ("if a is low and then y is low", "cannot read"),
        ("if () then y is low", "cannot read"),
        ("if a is low then y is very low", "conclusion takes no hedge"),
        ("if a is low then y is low (2)", "double quotes"),
        ("if a is rather low then y is low", "unknown a term 'rather low'"),
        ("if (a is low with 2) then y is low", "0–1"),
        (f"if {'(' * 500}a is low{')' * 500} then y is low", "nests more than"),
        (f"if a is {'very ' * 2000} low then y is low", "more than 100 words"),
    ],
    ids=range(10),
)
def test_bad_text(rule, message):
    with pytest.raises(fc.FuzzyCreamError, match=f"rule 1: .*{message}"):
        small([rule])


def test_an_even_partition():
    x = fc.Variable.even("x", (-1, 2), ["a", "b", "c", "d"])
    assert x.memberships([-1, 0, 1, 2]) == pytest.approx(np.eye(4))
    assert x.memberships(np.linspace(-1, 2, 50)).sum(axis=0) == pytest.approx(1)
    for terms in (3, "low", ["low"], ["low", "low"], {"low", "high"}):
        with pytest.raises(fc.FuzzyCreamError, match="two or more different names"):
            fc.Variable.even("x", (0, 1), terms)


def test_a_weight_as_simpful_writes_it():
    x, y = (fc.Variable.even(name, (0, 1), ["low", "high"]) for name in "xy")
    system = fc.System(x, y, "IF (x IS low) THEN (y IS low) WEIGHT 0.5")
    assert system.rules == ("if x is low then y is low with 0.5",)
