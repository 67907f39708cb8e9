"""A system made by `replace` shares its origin's compiled parts, but none that a change affects."""

import numpy as np
import pytest

import fuzzycream as fc
import reference
from fuzzycream.fuzzy.shapes.shape import Shape
from samples import METHODS

TWO_TERMS = [("gaussmf", (4, 0)), ("gaussmf", (3, 10))]
THREE_TERMS = [*TWO_TERMS, ("gaussmf", (2, 5))]
OTHER_TERMS = [("gaussmf", (2, 1)), ("gaussmf", (5, 8))]
# A term of each of a, b, y and z; then the weight, and 1 for AND or 2 for OR.
RULES = np.array([[1, 1, 1, 2, 1, 1], [2, 2, 2, 1, 0.9, 2], [2, 1, 2, 2, 0.7, 1]])
ORIGIN = {
    "inputs": [TWO_TERMS, TWO_TERMS],
    "outputs": [TWO_TERMS, TWO_TERMS],
    "rules": RULES,
    "and_method": "min",
    "or_method": "max",
    "implication": "min",
    "aggregation": "max",
    "defuzzifier": "centroid",
}
POINTS = np.random.default_rng(0).uniform(0, 10, (20, 2))
RESOLUTION = 101


def rules_with(row, column, value):
    rules = RULES.copy()
    rules[row, column] = value
    return {"rules": rules}


NEW_WEIGHT = rules_with(1, 4, 0.3)
# Each is a chain of replacements.
CHANGES = {
    "and_method": [{"and_method": "prod"}],
    "or_method": [{"or_method": "probor"}],
    "implication": [{"implication": "prod"}],
    "aggregation": [{"aggregation": "sum"}],
    "defuzzifier": [{"defuzzifier": "som"}],
    "an input's shapes": [{"inputs": [OTHER_TERMS, TWO_TERMS]}],
    "an output's shapes": [{"outputs": [OTHER_TERMS, TWO_TERMS]}],
    "an input's number of terms": [{"inputs": [THREE_TERMS, TWO_TERMS]}],
    "an output's number of terms": [{"outputs": [THREE_TERMS, TWO_TERMS]}],
    "an antecedent": [rules_with(0, 1, 2)],
    "a consequent": [rules_with(0, 2, 2)],
    "a consequent's NOT": [rules_with(0, 2, -1)],
    "a connective": [rules_with(0, 5, 2)],
    "a weight": [NEW_WEIGHT],
    "a weight twice": [NEW_WEIGHT, rules_with(2, 4, 0.2)],
    "a weight, then an antecedent": [NEW_WEIGHT, rules_with(0, 1, 2)],
    "a weight, then shapes": [NEW_WEIGHT, {"inputs": [OTHER_TERMS, TWO_TERMS]}],
}


def arguments(description):
    """Turn the reference's plain terms into variables, for `System` or `replace`."""
    given = dict(description)
    for side, names in (("inputs", "ab"), ("outputs", "yz")):
        if side in given:
            given[side] = [
                fc.Variable(name, (0, 10), {f"t{n}": Shape(*term) for n, term in enumerate(terms)})
                for name, terms in zip(names, given[side], strict=True)
            ]
    return given


def by_reference(x, inputs, outputs, rules, **operators):
    y = np.linspace(0, 10, RESOLUTION)
    rows = [[*map(int, rule[:4]), *rule[4:]] for rule in rules]
    strengths = reference.strengths(inputs, rows, x, **operators)
    results = []
    for column, terms in enumerate(outputs, start=len(inputs)):
        fired = zip([row[column] for row in rows], strengths, strict=True)
        joined = reference.joined(terms, fired, y, **operators)
        results.append(reference.sampled(y, joined, **operators))
    return results


def assert_is_right(system, description):
    expected = [by_reference(x, **description) for x in POINTS]
    for method in METHODS:
        found = system.evaluate(POINTS, method=method, resolution=RESOLUTION)
        np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("changes", CHANGES.values(), ids=CHANGES)
def test_a_replaced_system_and_its_origin_both_match_the_reference(changes):
    origin = fc.System(**arguments(ORIGIN))
    assert_is_right(origin, ORIGIN)  # which compiles the parts that could be shared
    system = origin
    description = ORIGIN
    for change in changes:
        system = system.replace(**arguments(change))
        description = description | change
        assert_is_right(system, description)
    assert_is_right(origin, ORIGIN)
