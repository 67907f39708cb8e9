"""Bringing over a scikit-fuzzy control system."""

import itertools
import operator
from typing import Any

import numpy as np

from fuzzycream import shapes
from fuzzycream._core.names import listed, quoted
from fuzzycream.engine.system import System
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.fuzzy.rule_text import Clause, Statement, rules_from_statements
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable

MOST_ALTERNATIVES = 10_000  # for one rule with nested AND and OR
_PROBES = ((0.3, 0.96), (0.7, 0.2), (0.55, 0.5), (0.0, 0.4), (1.0, 0.8))
_ANDS = {"min": min, "prod": operator.mul}
_ORS = {"max": max, "probor": lambda a, b: a + b - a * b}


def _recognise(function: Any, known: dict[str, Any], role: str) -> str:
    """Users pass functions, not names, so go by what the function does."""
    for name, reference in known.items():
        if all(abs(function(*pair) - reference(*pair)) < 1e-12 for pair in _PROBES):
            return name
    label = getattr(function, "__name__", function)
    raise FuzzyCreamError(f"the {role} {quoted(label)} is not one of: {listed(known)}.")


def _one(values: set[str], role: str, default: str) -> str:
    if len(values) > 1:
        raise FuzzyCreamError(f"a system has one {role}, and this has {listed(sorted(values))}.")
    return values.pop() if values else default


def _shape(universe: Any, samples: Any) -> Shape:
    """scikit-fuzzy joins its samples by lines. Keep the corners, as a trapezoid if possible."""
    x, y = np.asarray(universe, dtype=float), np.asarray(samples, dtype=float)
    y = np.where(np.abs(y - np.clip(y, 0, 1)) < 1e-9, np.clip(y, 0, 1), y)
    if len(x) < 2 or not (np.diff(x) > 0).all():
        raise FuzzyCreamError("its universe must rise from point to point.")
    between = y[:-2] + (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    bends = np.abs(y[1:-1] - between) > 1e-11 * np.maximum(y[:-2], y[2:])
    corners = np.concatenate([[True], bends, [True]])
    x, y = x[corners], y[corners]
    top = np.flatnonzero(y == 1)
    if np.isin(y, (0, 1)).all() and len(top) and top[-1] - top[0] == len(top) - 1:
        a, b, c, d = x[np.clip([top[0] - 1, top[0], top[-1], top[-1] + 1], 0, len(x) - 1)]
        return shapes.trimf(a, b, d) if b == c else shapes.trapmf(a, b, c, d)
    return shapes.piecewise_linear(zip(x, y, strict=True))


def _variable(source: Any) -> Variable:
    with located(f"variable {quoted(source.label)}"):
        terms = [
            (str(name), _shape(source.universe, term.mf)) for name, term in source.terms.items()
        ]
    return Variable(str(source.label), (source.universe[0], source.universe[-1]), terms)


def _clause(term: Any, variables: list[Any]) -> Clause:
    labels = [variable.label for variable in variables]
    if term.parent.label not in labels:
        raise FuzzyCreamError(
            f"{quoted(term.parent.label)} is both an input and an output. Split the system in two."
        )
    position = labels.index(term.parent.label)
    return position, list(variables[position].terms).index(term.label) + 1


def _alternatives(
    node: Any, inputs: list[Any], negated: bool, joints: set[str]
) -> list[list[Clause]]:
    """The condition as an OR of ANDs. `joints` collects which connectives it uses, and how."""
    if not hasattr(node, "kind"):
        position, number = _clause(node, inputs)
        return [[(position, -number if negated else number)]]
    if node.kind == "not":
        return _alternatives(node.term1, inputs, not negated, joints)
    joints.update([node.kind, "negated group"] if negated else [node.kind])
    left, right = (
        _alternatives(side, inputs, negated, joints) for side in (node.term1, node.term2)
    )
    if (node.kind == "or") != negated:
        return left + right
    if len(left) * len(right) > MOST_ALTERNATIVES:
        raise FuzzyCreamError(f"it expands to more than {MOST_ALTERNATIVES:,} rules. Simplify it.")
    return [a + b for a, b in itertools.product(left, right)]


def _statements(
    rule: Any, inputs: list[Any], outputs: list[Any], ands: set[str], ors: set[str]
) -> list[Statement]:
    joints: set[str] = set()
    alternatives = _alternatives(rule.antecedent, inputs, False, joints)
    both = _recognise(rule.and_func, _ANDS, "and_func")
    either = _recognise(rule.or_func, _ORS, "or_func")
    plain_or = all(len(clauses) == 1 for clauses in alternatives) and len(alternatives) > 1
    # De Morgan's laws need a dual pair of operators, and expanding brackets needs max.
    if ("negated group" in joints and (both == "min") != (either == "max")) or (
        len(alternatives) > 1 and not plain_or and either != "max"
    ):
        raise FuzzyCreamError(
            f"its nested conditions cannot be expanded under {both} and {either}."
        )
    ands.update([both] * any(len(clauses) > 1 for clauses in alternatives))
    ors.update([either] * plain_or)
    if plain_or:
        alternatives = [[clauses[0] for clauses in alternatives]]
    return [
        Statement(clauses, plain_or, [_clause(each.term, outputs)], float(each.weight))
        for clauses in alternatives
        for each in rule.consequent
    ]


def from_skfuzzy(control_system: Any) -> System:
    """Convert a control system of scikit-fuzzy, which the `skfuzzy` extra installs.

    Parameters
    ----------
    control_system : skfuzzy.control.ControlSystem or ControlSystemSimulation
        The system to convert.

    Returns
    -------
    System

    Raises
    ------
    FuzzyCreamError
        If it uses a function that has no counterpart here, or different ones for the same job.

    Examples
    --------
    >>> from skfuzzy import control
    >>> x, y = control.Antecedent(np.arange(11), "x"), control.Consequent(np.arange(11), "y")
    >>> x.automf(3), y.automf(3)
    (None, None)
    >>> fc.from_skfuzzy(control.ControlSystem([control.Rule(x["good"], y["poor"])]))
    <System 'system': x -> y; 1 rule>
    """
    source = getattr(control_system, "ctrl", control_system)
    if not all(hasattr(source, name) for name in ("antecedents", "consequents", "graph")):
        raise FuzzyCreamError(
            f"expected a scikit-fuzzy ControlSystem, got {quoted(type(source).__name__)}."
        )
    inputs, outputs = list(source.antecedents), list(source.consequents)
    # Its own `rules` works out an order of firing, which is slow and not needed here.
    rules = [node for node in source.graph.nodes() if hasattr(node, "antecedent")]
    ands, ors, statements = set[str](), set[str](), []
    for number, rule in enumerate(rules, start=1):
        with located(f"rule {number}"):
            statements += _statements(rule, inputs, outputs, ands, ors)
    for output in outputs:
        _recognise(output.accumulation_method, {"max": max}, "accumulation_method")
    ours = [_variable(each) for each in inputs], [_variable(each) for each in outputs]
    return System(
        *ours,
        rules_from_statements(statements, *ours),
        and_method=_one(ands, "and_func", "min"),
        or_method=_one(ors, "or_func", "max"),
        defuzzifier=_one(
            {each.defuzzify_method for each in outputs}, "defuzzify_method", "centroid"
        ),
    )
