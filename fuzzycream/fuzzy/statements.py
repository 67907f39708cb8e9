"""One rule as a condition and its conclusions, and the way to and from a list of rules."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.conditions import AllOf, AnyOf, Condition, Is, Not, joined
from fuzzycream.fuzzy.rules import AND, OR, RuleList, rules_from_array
from fuzzycream.fuzzy.variable import Variable


class Statement(NamedTuple):
    """One rule, apart from its row in a list."""

    condition: Condition
    conclusions: Sequence[tuple[int, int]]  # an output from 0; its term from 1, negative for NOT
    weight: float


def literal(position: int, number: int) -> Condition:
    """A variable's term by MATLAB's number, which counts from 1 and is negative for NOT."""
    return Is(position, number - 1) if number > 0 else Not(Is(position, -number - 1))


def literal_of(condition: Condition) -> tuple[int, int]:
    """The arguments from which `literal` makes `condition`. A conclusion must be of that form."""
    match condition:
        case Is(position, term):
            return position, term + 1
        case Not(Is(position, term)):
            return position, -term - 1
    raise FuzzyCreamError("a conclusion takes no hedge. Give the output a term of that shape.")


def rules_from_statements(
    statements: Sequence[Statement], inputs: Sequence[Variable], outputs: Sequence[Variable]
) -> RuleList:
    """Lay the statements out in columns. Whatever is not a term or its NOT becomes a compound."""
    # A column is (input, how often the rule has named that input before).
    columns = {(position, 0): position for position in range(len(inputs))}
    compounds: dict[Condition, int] = {}
    cells = []
    for row, (condition, _, _) in enumerate(statements):
        mentions = [0] * (len(inputs) + 1)
        for part in condition.operands if isinstance(condition, AllOf | AnyOf) else [condition]:
            if isinstance(part.operand if isinstance(part, Not) else part, Is):
                position, number = literal_of(part)
            else:
                position, number = len(inputs), compounds.setdefault(part, len(compounds) + 1)
            column = columns.setdefault((position, mentions[position]), len(columns))
            mentions[position] += 1
            cells.append((row, column, number))
    array = np.zeros((len(statements), len(columns) + len(outputs) + 2))
    for row, column, number in cells:
        array[row, column] = number
    for row, (condition, conclusions, weight) in enumerate(statements):
        for position, number in conclusions:
            array[row, len(columns) + position] = number
        array[row, -2:] = weight, OR if isinstance(condition, AnyOf) else AND
    rules = rules_from_array(array, inputs, outputs, [position for position, _ in columns])
    return replace(rules, compounds=tuple(compounds))


def statements_of(rules: RuleList, rows: Iterable[int] | None = None) -> Iterator[Statement]:
    """The rules at `rows`, or all of them."""
    input_count, parts = rules.input_count, dict[tuple[int, int], Condition]()

    def part(position: int, number: int) -> Condition:
        return rules.compounds[number - 1] if position == input_count else literal(position, number)

    for row in range(rules.count) if rows is None else rows:
        cells = zip(rules.columns, rules.antecedents[row].tolist(), strict=True)
        named = [parts.get(c) or parts.setdefault(c, part(*c)) for c in cells if c[1]]
        yield Statement(
            joined(AnyOf if rules.disjunctive[row] else AllOf, named),
            [cell for cell in enumerate(rules.consequents[row].tolist()) if cell[1]],
            float(rules.weights[row]),
        )
