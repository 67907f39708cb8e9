"""Random fuzzy systems, as plain data that both the engine and the reference can take."""

from hypothesis import strategies as st

import fuzzycream as fc
from fuzzycream.fuzzy.shapes.shape import Shape

SPAN = (0, 10)
# Quarters make ties, vertical edges and inputs right on a corner common.
place = st.integers(-8, 48).map(lambda quarters: quarters / 4)
inside = st.integers(0, 40).map(lambda quarters: quarters / 4)
width = st.sampled_from([0.4, 0.7, 1.0, 2.5, 6.0])
slope = st.sampled_from([-5.0, -1.0, 0.5, 2.0, 8.0])


def _ordered(count):
    return st.lists(place, min_size=count, max_size=count).map(sorted).map(tuple)


@st.composite
def _polyline(draw):
    xs = sorted(draw(st.sets(place, min_size=2, max_size=6)))
    return tuple(number for x in xs for number in (x, draw(st.sampled_from([0, 0.2, 0.55, 1]))))


@st.composite
def _truncated(draw):
    centre = draw(inside)
    return (
        draw(width),
        centre,
        centre - draw(width),
        centre + draw(width),
        draw(st.sampled_from([0, 0.25])),
    )


CLOSED_FORM = {
    "trimf": _ordered(3),
    "trapmf": _ordered(4),
    "linsmf": _ordered(2),
    "linzmf": _ordered(2),
    "gaussmf": st.tuples(width, place),
    "truncated_gaussmf": _truncated(),
    "piecewise_linear": _polyline(),
}
ANY_SHAPE = CLOSED_FORM | {
    "gauss2mf": st.tuples(width, place, width, place),
    "gbellmf": st.tuples(width, st.sampled_from([0.7, 1.0, 3.0]), place),
    "sigmf": st.tuples(slope, inside),
    "dsigmf": st.tuples(slope, inside, slope, inside),
    "psigmf": st.tuples(slope, inside, slope, inside),
    "smf": _ordered(2),
    "zmf": _ordered(2),
    "pimf": st.tuples(_ordered(2), _ordered(2)).map(lambda halves: halves[0] + halves[1]),
}
operators = st.fixed_dictionaries(
    {
        "and_method": st.sampled_from(["min", "prod"]),
        "or_method": st.sampled_from(["max", "probor"]),
        "implication": st.sampled_from(["min", "prod"]),
        "aggregation": st.sampled_from(["max", "sum", "probor"]),
    }
)
all_operators = st.fixed_dictionaries(
    {
        "and_method": st.sampled_from(["min", "prod", "bounded", "einstein"]),
        "or_method": st.sampled_from(["max", "probor", "bounded", "einstein"]),
        "implication": st.sampled_from(["min", "prod", "bounded", "einstein"]),
        "aggregation": st.sampled_from(["max", "sum", "probor", "bounded", "einstein"]),
    }
)
# Each comes within rounding of 1, or of 0, well inside the range.
steep = st.sampled_from([-40.0, -8.0, 5.0, 8.0, 40.0])
SATURATING = {
    "sigmf": st.tuples(steep, inside),
    "dsigmf": st.tuples(steep, inside, steep, inside),
    "psigmf": st.tuples(steep, inside, steep, inside),
    "gbellmf": st.tuples(width, st.sampled_from([6.0, 25.0]), inside),
    "gauss2mf": st.tuples(width, inside, width, inside),
    "smf": _ordered(2),
}


def terms(shapes, most=4):
    one = st.one_of([st.tuples(st.just(kind), parameters) for kind, parameters in shapes.items()])
    return st.lists(one, min_size=1, max_size=most)


@st.composite
def rule_lists(draw, shapes=ANY_SHAPE):
    inputs = draw(st.lists(terms(shapes), min_size=1, max_size=3))
    outputs = draw(st.lists(terms(shapes), min_size=1, max_size=2))
    numbers = [st.integers(-len(each), len(each)) for each in inputs + outputs]
    rule = st.tuples(*numbers, st.sampled_from([1, 1, 0.5, 0]), st.sampled_from([1, 1, 2]))
    rules = st.lists(rule.filter(lambda row: any(row[: len(inputs)])), min_size=1, max_size=8)
    return inputs, outputs, draw(rules)


def variable(name, its_terms, span=SPAN):
    return fc.Variable(name, span, {f"t{n}": Shape(*term) for n, term in enumerate(its_terms, 1)})


def build(inputs, outputs, rules, **chosen):
    return fc.System(
        [variable(f"x{n}", each) for n, each in enumerate(inputs)],
        [variable(f"y{n}", each) for n, each in enumerate(outputs)],
        rules,
        **chosen,
    )


def sugeno_terms(input_count):
    number = st.integers(-40, 40).map(lambda quarters: quarters / 4)
    constant = st.tuples(st.just("constant"), st.tuples(number))
    linear = st.tuples(st.just("linear"), st.tuples(*[number] * (input_count + 1)))
    return st.lists(constant | linear, min_size=1, max_size=4)


def conditions(inputs):
    """Nested conditions, in the form that `reference.truth` takes."""
    hedge = st.sampled_from(["", "", "very", "somewhat", "extremely", "^1.7"])
    leaf = st.one_of(
        st.tuples(st.just("is"), st.just(at), st.integers(0, len(each) - 1), hedge)
        for at, each in enumerate(inputs)
    )
    word = st.sampled_from(["and", "or"])
    return st.recursive(
        leaf,
        lambda c: st.tuples(st.just("not"), c) | st.tuples(word, c, c) | st.tuples(word, c, c, c),
        max_leaves=5,
    )


def condition_text(condition):
    word, *parts = condition
    if word == "is":
        return f"x{parts[0]} is {parts[2]} t{parts[1] + 1}"
    if word == "not":
        return f"not ({condition_text(parts[0])})"
    return f" {word} ".join(f"({condition_text(part)})" for part in parts)
