"""Checking the parts that a user gives for a system, and changing some of them."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fuzzycream._core.basics import frozen, is_real
from fuzzycream._core.inputs.arrays import is_a
from fuzzycream._core.names import Names, counted, quoted
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import SUGENO_DEFUZZIFIERS, Operators, is_sugeno
from fuzzycream.fuzzy.rule_columns import has_named_columns, rules_from_columns
from fuzzycream.fuzzy.rule_text import rules_as_text, rules_from_text
from fuzzycream.fuzzy.rules import RuleError, RuleList, RuleTable, rules_from_array
from fuzzycream.fuzzy.sugeno import has_sugeno_terms
from fuzzycream.fuzzy.variable import Variable, term_labels

Variables = tuple[Variable, ...]
Rules = RuleList | RuleTable


def checked_variables(noun: str, given: Variable | Iterable[Variable]) -> Variables:
    variables = tuple(given) if isinstance(given, Iterable) else (given,)
    if not variables or not all(isinstance(variable, Variable) for variable in variables):
        raise FuzzyCreamError(f"the {noun}s must be one or more Variable objects.")
    names = [variable.name for variable in variables]
    for name in names:
        if names.count(name) > 1:
            raise FuzzyCreamError(f"two {noun}s are named {quoted(name)}. Rename one.")
    return variables


def checked_rules(given: Any, inputs: Variables, outputs: Variables) -> Rules:
    """Read rules given as text, as a table with named columns, or as MATLAB's array."""
    if isinstance(given, RuleList | RuleTable):
        return given
    if isinstance(given, str):
        given = [line for line in map(str.strip, given.splitlines()) if line and line[0] != "#"]
    elif hasattr(given, "collect"):  # a lazy polars frame
        given = given.collect()
    elif isinstance(given, np.ndarray) and given.dtype.kind in "OU" and given.ndim == 1:
        given = given.tolist()
    elif is_a(given, "pandas", "DataFrame"):  # its index may hold variables too
        names = Names("column", [variable.name for variable in inputs + outputs])
        levels = [key for key in given.index.names if names.find(key) is not None]
        given = given.reset_index([key for key in levels if key not in given.columns])
    is_table = isinstance(given, np.ndarray | Mapping) or hasattr(given, "columns")
    is_table = is_table or (is_a(given, "xarray", "DataArray") and given.ndim > 1)
    if isinstance(given, Iterable) and not is_table:
        given = list(given)
        if all(isinstance(rule, str) for rule in given):
            return rules_from_text(given, inputs, outputs)
    if has_named_columns(given, inputs + outputs):
        return rules_from_columns(given, inputs, outputs)
    return rules_from_array(given, inputs, outputs)


def define(
    inputs: Variables, outputs: Variables, rules: Rules, operators: Operators, name: str
) -> Definition:
    """Check that the terms, the rules and the operators belong to one kind of system."""
    if has_sugeno_terms(inputs, outputs):
        # The centroid of weighted points is their weighted average.
        defuzzifier = "wtaver" if operators.defuzzifier == "centroid" else operators.defuzzifier
        if defuzzifier not in SUGENO_DEFUZZIFIERS:
            raise FuzzyCreamError(
                f"{defuzzifier} needs fuzzy sets, and the output terms are constant or linear. "
                'Use defuzzifier="wtaver" or "wtsum".'
            )
        operators = Operators(operators.and_method, operators.or_method, "prod", "sum", defuzzifier)
        if rules.consequents.min() < 0:
            row = int(rules.consequents.min(axis=1).clip(-1, 0).argmin())
            raise RuleError(row, "a Sugeno rule cannot conclude NOT of a term. Name a term.")
    elif is_sugeno(operators):
        raise FuzzyCreamError(
            f"{operators.defuzzifier} needs constant or linear output terms, and these are fuzzy "
            'sets. Use another defuzzifier, such as "centroid".'
        )
    return Definition(inputs, outputs, rules, operators, str(name))


def changed(
    old: Definition, inputs: Any, outputs: Any, terms: Any, rules: Any, weights: Any
) -> tuple[Variables, Variables, Rules]:
    """The variables and the rules of `old`, with each part that is not None put in."""
    inputs = old.inputs if inputs is None else checked_variables("input", inputs)
    if outputs is None and inputs is not old.inputs:
        linear = any(shape.kind == "linear" for v in old.outputs for shape in v.shapes)
        if linear and tuple(v.name for v in inputs) != old.input_names.labels:
            raise FuzzyCreamError(
                "the slopes of linear terms follow the order of the inputs, which has changed. "
                "Give the outputs too."
            )
    outputs = old.outputs if outputs is None else checked_variables("output", outputs)
    if terms is not None:
        inputs, outputs = _with_terms(inputs, outputs, terms)
    if rules is None:
        rules = _carried_rules(old, inputs, outputs)
    rules = checked_rules(rules, inputs, outputs)
    return inputs, outputs, rules if weights is None else _with_weights(rules, weights)


def _with_terms(inputs: Variables, outputs: Variables, changes: Any) -> tuple[Variables, Variables]:
    """Put in the shapes of `changes`, which is {variable: {term: shape}}."""
    if not isinstance(changes, Mapping) or not all(
        isinstance(c, Mapping) for c in changes.values()
    ):
        raise FuzzyCreamError('give terms as {"variable": {"term": shape}}.')
    variables = [*inputs, *outputs]
    positions = _positions("variable", [variable.name for variable in variables], changes)
    for at, shapes in zip(positions, changes.values(), strict=True):
        old = variables[at]
        with located(f"variable {quoted(old.name)}"):
            new = dict(
                zip(_positions("term", term_labels(old), shapes), shapes.values(), strict=True)
            )
        pairs = [(term, new.get(n, old.shapes[n])) for n, term in enumerate(old.terms)]
        variables[at] = Variable(old.name, old.range, pairs)
    return tuple(variables[: len(inputs)]), tuple(variables[len(inputs) :])


def _positions(noun: str, labels: list[str], keys: Iterable[Any]) -> list[int]:
    """`Names.indices`, but quick for exact names, as a tuning loop pays for it at every step."""
    exact = [labels.index(key) for key in keys if labels.count(key) == 1]
    return exact if len(exact) == len(list(keys)) else Names(noun, labels).indices(keys)


def _carried_rules(old: Definition, inputs: Variables, outputs: Variables) -> Rules:
    """The rules of `old` for other variables. Names decide, so the order of either may change."""
    if all(
        [(v.name, v.terms) for v in before] == [(v.name, v.terms) for v in after]
        for before, after in ((old.inputs, inputs), (old.outputs, outputs))
    ):
        return old.rules
    with located("the present rules do not fit the new variables"):
        return rules_from_text(rules_as_text(old), inputs, outputs)


def _with_weights(rules: Rules, weights: Any) -> RuleList:
    """The same rules with other weights. Every other array is shared, so an engine can tell."""
    rules = rules if isinstance(rules, RuleList) else rules.as_list()
    if hasattr(weights, "sort_index"):  # a pandas Series, whose index says which rule is meant
        weights = weights.sort_index() if weights.index.dtype.kind in "iu" else weights
    array = np.asarray(weights, dtype=None if isinstance(weights, np.ndarray) else object)
    numeric = array.dtype.kind in "fiu" or all(map(is_real, array.flat))
    if array.shape != (rules.count,) or not numeric or np.ma.is_masked(weights):
        raise FuzzyCreamError(f"give {counted(rules.count, 'weight')}: a number for each rule.")
    array = frozen(array, np.float64)
    if not (valid := (array >= 0) & (array <= 1)).all():
        raise RuleError(int(valid.argmin()), "the weight must lie in 0–1.")
    return dataclasses.replace(rules, weights=array)
