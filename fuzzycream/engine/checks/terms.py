"""Terms and rules that have no effect, though their author meant them to."""

from collections.abc import Iterator, Sequence

import numpy as np

from fuzzycream._core.basics import Array
from fuzzycream._core.names import listed, quoted
from fuzzycream.engine.checks.coverage import Coverage, Supports
from fuzzycream.fuzzy.conditions import leaves
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import is_sugeno
from fuzzycream.fuzzy.rules import RuleList, row_classes
from fuzzycream.fuzzy.variable import Variable, probes, term_labels

_BY_HEIGHT = ("mom", "som", "lom")  # the defuzzifiers that need no area


def _live(variable: Variable) -> Array:
    """For each signed term number: whether it is above 0 at each knot, and between the knots."""
    grades = variable.memberships(probes(variable))
    return np.vstack([np.zeros(grades.shape[1], bool), grades > 0, grades[::-1] < 1])


def useful_rules(system: Definition, rules: RuleList, output: int) -> Array:
    """Which rules give an output a value when they fire. A set outside its range gives none."""
    numbers = rules.consequents[:, output]
    if is_sugeno(system.operators):
        return np.asarray((numbers != 0) & (rules.weights > 0))
    return np.asarray(_live(system.outputs[output])[numbers].any(axis=1) & (rules.weights > 0))


def _named(variable: Variable, numbers: Array) -> str:
    labels = term_labels(variable)
    names = ("not " * (n < 0) + quoted(labels[abs(n) - 1]) for n in numbers.tolist())
    return f"{listed(names)} of {quoted(variable.name)}"


def weightless_terms(system: Definition) -> Iterator[str]:
    """A sentence for each output that has concluded terms both with and without area."""
    if is_sugeno(system.operators) or system.operators.defuzzifier in _BY_HEIGHT:
        return
    for variable, column in zip(system.outputs, system.rules.consequents.T, strict=True):
        live = _live(variable)[numbers := np.unique(column)]
        has_area = live[:, 1::2].any(axis=1)
        if has_area.any() and (thin := live.any(axis=1) & ~has_area).any():
            yield (
                f"{_named(variable, numbers[thin])} has zero width, and so carries no weight in "
                f"the {system.operators.defuzzifier} once a wider term is active. MATLAB gives it "
                "weight only if a sample hits it: pass resolution=101 to do the same, or widen it"
            )


def empty_terms(system: Definition) -> Iterator[str]:
    """A sentence for each output with concluded terms that are 0 over its whole range."""
    if not is_sugeno(system.operators):
        for variable, column in zip(system.outputs, system.rules.consequents.T, strict=True):
            numbers = np.unique(column[column != 0])
            if len(empty := numbers[~_live(variable)[numbers].any(axis=1)]):
                yield (
                    f"{_named(variable, empty)} is 0 over the whole range, so concluding it has "
                    "no effect"
                )


def unused_terms(system: Definition, rules: RuleList) -> list[tuple[str, str]]:
    """The variable and the name of each term that no rule names."""
    named = [rules.antecedents[:, np.equal(rules.columns, at)] for at in range(len(system.inputs))]
    used = [set(np.unique(np.abs(terms)).tolist()) for terms in (*named, *rules.consequents.T)]
    for compound in rules.compounds:
        for leaf in leaves(compound):
            used[leaf.input].add(leaf.term + 1)
    return [
        (variable.name, term)
        for variable, numbers in zip((*system.inputs, *system.outputs), used, strict=True)
        for number, term in enumerate(variable.terms, start=1)
        if number not in numbers
    ]


def idle_rules(rules: RuleList, plain: Supports, covered: Sequence[Coverage]) -> Iterator[str]:
    """A sentence for each reason why some rules can never affect a result."""
    every, some = np.ones(len(plain.origins), bool), np.zeros(len(plain.origins), bool)
    for at, (_, holds) in enumerate(covered):
        terms = plain.antecedents[:, np.equal(plain.columns, at)]
        first, numbers = row_classes(terms)
        read = holds[:, terms[first]]  # (points, distinct rows, mentions)
        every &= np.take(read.all(axis=2).any(axis=0), numbers)
        some |= np.take((read & (terms[first] != 0)).any(axis=(0, 2)), numbers)
    can_fire = np.isin(
        np.arange(rules.count), plain.origins[np.where(plain.disjunctive, some, every)]
    )
    for idle, reason in (
        (~can_fire, "no input within the ranges meets the conditions"),
        (rules.weights == 0, "the weight is 0"),
        (~rules.consequents.any(axis=1), "nothing is concluded"),
    ):
        if idle.any():
            which = "rule" if idle.sum() == 1 else "rules"
            yield f"{which} {listed(np.flatnonzero(idle) + 1)} can have no effect: {reason}"
