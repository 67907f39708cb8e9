"""Bringing over a scikit-fuzzy control system."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fuzzycream import shapes
from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.fuzzy.conditions import (
    AllOf,
    AnyOf,
    Condition,
    Is,
    Scaled,
    joined,
    negation,
    separate_rules,
)
from fuzzycream.fuzzy.operators import ANDS, ORS, Operator
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.statements import Statement, rules_from_statements
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.system import System

_PROBES = ((0.3, 0.96), (0.7, 0.2), (0.55, 0.5), (0.0, 0.4), (1.0, 0.8))
_ADVICE = {
    "and_func": "Give every rule the same.",
    "or_func": "Give every rule the same. A term that several rules pass on needs max.",
    "defuzzify_method": "Convert the outputs apart, naming each with outputs=.",
}


def _recognise(function: Any, known: dict[str, Operator], role: str) -> str:
    """Name an operator by the values that it gives, since users pass functions and not names."""
    for name, operator in known.items():
        if all(abs(function(*pair) - operator.function(*pair)) < 1e-12 for pair in _PROBES):
            return name
    label = getattr(function, "__name__", function)
    raise FuzzyCreamError(f"the {role} {quoted(label)} is not one of: {listed(known)}.")


def _one(values: set[str], role: str, default: str) -> str:
    if len(values) > 1:
        raise FuzzyCreamError(
            f"a system has one {role}, and this needs {listed(sorted(values))}. {_ADVICE[role]}"
        )
    return values.pop() if values else default


def _shape(universe: Any, samples: Any) -> Shape:
    """Convert samples, which scikit-fuzzy joins by lines, to a shape with the same corners.

    The shape is a triangle or a trapezoid if possible.
    """
    x = np.asarray(universe, dtype=float)
    y = np.asarray(samples, dtype=float)
    y = np.where(np.abs(y - np.clip(y, 0, 1)) < 1e-9, np.clip(y, 0, 1), y)
    if len(x) < 2 or not (np.diff(x) > 0).all():
        raise FuzzyCreamError("its universe must rise from point to point.")
    between = y[:-2] + (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    bends = np.abs(y[1:-1] - between) > 1e-11 * np.maximum(y[:-2], y[2:])
    corners = np.concatenate([[True], bends, [True]])
    x = x[corners]
    y = y[corners]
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


def _key(term: Any) -> tuple[Any, Any]:
    return term.parent.label, term.label


def _position(term: Any, variables: list[Any]) -> tuple[int, int] | None:
    """The place of a term's variable, and the term's own place in it."""
    for position, variable in enumerate(variables):
        if variable.label == term.parent.label and isinstance(term.parent, type(variable)):
            return position, list(variable.terms).index(term.label)
    return None


@dataclass
class _Translation:
    """Turns rules' antecedents into conditions, and notes which operators those rely on."""

    inputs: list[Any]
    concluding: dict[tuple[Any, Any], list[tuple[Any, float]]]  # each term's rules and weights
    ands: set[str] = field(default_factory=set)
    ors: set[str] = field(default_factory=set)

    def condition(self, rule: Any) -> Condition:
        both = _recognise(rule.and_func, ANDS, "and_func")
        either = _recognise(rule.or_func, ORS, "or_func")
        return self._node(rule.antecedent, both, either, negated=False)

    def _node(self, node: Any, both: str, either: str, negated: bool) -> Condition:
        if not hasattr(node, "kind"):
            position = _position(node, self.inputs)
            term = Is(*position) if position else self._activation(node)
            return negation(term) if negated else term
        if node.kind == "not":
            return self._node(node.term1, both, either, not negated)
        if negated and (both == "min") != (either == "max"):  # De Morgan's laws need a dual pair
            return negation(self._node(node, both, either, negated=False))
        sides = [self._node(side, both, either, negated) for side in (node.term1, node.term2)]
        if (node.kind == "or") != negated:
            self.ors.add(either)
            return joined(AnyOf, sides)
        self.ands.add(both)
        return joined(AllOf, sides)

    def _activation(self, term: Any) -> Condition:
        """The condition for an output's term: the strongest of the rules that conclude it."""
        found = [(self.condition(rule), weight) for rule, weight in self.concluding[_key(term)]]
        if len(found) > 1:
            self.ors.add("max")
        return joined(AnyOf, [each if w == 1 else Scaled(each, w) for each, w in found])


def _check_chains(source: Any, rules: list[Any], inputs: list[Any], concluding: Any) -> None:
    """Refuse a chain in which scikit-fuzzy reads a term before all its rules have fired."""
    fed = {
        id(rule): [term for term in rule.antecedent_terms if not _position(term, inputs)]
        for rule in rules
    }
    if not any(fed.values()):
        return
    try:
        order = list(source.rules)  # slow, so it is asked for only here
    except RuntimeError:
        order = rules
    fired = set[int]()
    for rule in order:
        for term in fed[id(rule)]:
            sources = {id(each) for each, _ in concluding.get(_key(term), ())}
            if not sources or not sources <= fired:
                raise FuzzyCreamError(
                    f"rule {rules.index(rule) + 1} reads {quoted(term.label)} of "
                    f"{quoted(term.parent.label)} before every rule that concludes it has fired, "
                    "so scikit-fuzzy's own answer is not settled. List the rules that conclude "
                    "that term first; there must be some, and they must not depend on it."
                )
        fired.add(id(rule))


def _chosen(noun: str, variables: list[Any], wanted: Iterable[Any] | None) -> list[Any]:
    """The variables in the wanted order. Outputs may be left out, but inputs may not."""
    if wanted is None:
        return variables
    names = Names(noun, [str(variable.label) for variable in variables])
    given = [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else wanted
    if isinstance(given, set | frozenset):
        raise FuzzyCreamError(f"a set has no order. Give the {noun}s as a list.")
    positions = names.indices(str(getattr(each, "label", each)) for each in given)
    if noun == "input":
        names.require_all(positions)
    return [variables[at] for at in positions]


def _statements(
    source: Any, inputs: list[Any], outputs: list[Any]
) -> tuple[list[Statement], str, str]:
    """The rules, and the names of the AND and of the OR that they use."""
    rules = [node for node in source.graph.nodes() if hasattr(node, "antecedent")]
    concluding: dict[tuple[Any, Any], list[tuple[Any, float]]] = {}
    for rule in rules:
        for each in rule.consequent:
            if not 0 <= each.weight <= 1:
                raise FuzzyCreamError(f"rule {rules.index(rule) + 1}: the weight must lie in 0–1.")
            concluding.setdefault(_key(each.term), []).append((rule, float(each.weight)))
    _check_chains(source, rules, inputs, concluding)
    translations = [_Translation(inputs, concluding) for _ in rules]
    conditions = []
    for number, (rule, translation) in enumerate(zip(rules, translations, strict=True), start=1):
        with located(f"rule {number}"):
            conditions.append(translation.condition(rule))
    uses_probor = any("probor" in translation.ors for translation in translations)
    ands = set[str]()
    ors = set[str]()
    statements = []
    for rule, translation, condition in zip(rules, translations, conditions, strict=True):
        # Rules are accumulated by max, so separate rules can stand for an OR that is max.
        apart = separate_rules(condition) if uses_probor and translation.ors == {"max"} else None
        ands |= translation.ands
        if not apart:
            ors |= translation.ors
        parts = apart or [condition]
        for part in parts:
            for each in rule.consequent:
                position = _position(each.term, outputs)
                if position:
                    conclusion = (position[0], position[1] + 1)
                    statements.append(Statement(part, [conclusion], float(each.weight)))
    return statements, _one(ands, "and_func", "min"), _one(ors, "or_func", "max")


def from_skfuzzy(
    control_system: Any,
    *,
    inputs: Iterable[Any] | None = None,
    outputs: Iterable[Any] | None = None,
) -> System:
    """Convert a control system of scikit-fuzzy, which the `skfuzzy` extra installs.

    Where an output feeds another rule, that rule reads the term's activation, as it does there.

    Parameters
    ----------
    control_system : skfuzzy.control.ControlSystem or ControlSystemSimulation
        The system to convert.
    inputs : list of str or of Antecedent, optional
        Every input, in the order of your columns. By default, as the rules first name them.
    outputs : list of str or of Consequent, optional
        The outputs to keep, in the order of the results. By default, all.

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
    given = _chosen("input", list(source.antecedents), inputs)
    wanted = _chosen("output", list(source.consequents), outputs)
    for output in source.consequents:
        _recognise(output.accumulation_method, {"max": ORS["max"]}, "accumulation_method")
    statements, and_method, or_method = _statements(source, given, wanted)
    ours = [_variable(each) for each in given], [_variable(each) for each in wanted]
    return System(
        *ours,
        rules_from_statements(statements, *ours),
        and_method=and_method,
        or_method=or_method,
        defuzzifier=_one(
            {each.defuzzify_method for each in wanted}, "defuzzify_method", "centroid"
        ),
    )
