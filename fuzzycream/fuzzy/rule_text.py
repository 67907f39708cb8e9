"""Rules in words: "if service is poor or food is not fresh then tip is low with 0.5"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.names import Names, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.rules import AND, OR, RuleError, RuleList, RuleTable, rules_from_array
from fuzzycream.fuzzy.variable import Variable

_WORD = re.compile(r'"[^"]*"|[()]|[^\s()]+')
_KEYWORDS = {"if", "then", "and", "or", "is", "not", "with", "(", ")"}
_FORM = 'Write "if INPUT is [not] TERM and ... then OUTPUT is TERM [with WEIGHT]".'

Clause = tuple[int, int]  # a variable's position, and a term's signed number


class Statement(NamedTuple):
    """One rule, before it takes its row in a list."""

    conditions: Sequence[Clause]
    disjunctive: bool
    conclusions: Sequence[Clause]
    weight: float


class _Vocabulary:
    def __init__(self, noun: str, variables: Sequence[Variable]) -> None:
        self._variables = Names(noun, [variable.name for variable in variables])
        self._terms = [Names(f"{variable.name} term", variable.terms) for variable in variables]

    def clause(self, words: list[str]) -> Clause:
        parts = _split(words, "is")
        if len(parts) != 2 or not all(parts):
            raise FuzzyCreamError(f"cannot read {quoted(' '.join(words))}. {_FORM}")
        name, term = parts
        negated = len(term) > 1 and term[0].lower() == "not"
        position = self._variables.index(" ".join(name).strip('"'))
        text, terms = " ".join(term[negated:]).strip('"'), self._terms[position]
        if text.startswith(("~", "!", "¬")) and terms.find(text) is None:
            raise FuzzyCreamError(f'write "is not" in place of the {text[0]} of {quoted(text)}.')
        number = terms.index(text) + 1
        return position, -number if negated else number


def _split(words: list[str], keyword: str) -> list[list[str]]:
    parts: list[list[str]] = [[]]
    for word in words:
        if word.lower() == keyword:
            parts.append([])
        else:
            parts[-1].append(word)
    return parts


def _parse(text: str, inputs: _Vocabulary, outputs: _Vocabulary) -> Statement:
    words = _WORD.findall(text)
    halves = _split(words[1:], "then")
    if len(halves) != 2 or words[0].lower() != "if":
        raise FuzzyCreamError(f"cannot read {quoted(text)}. {_FORM}")
    by_and, by_or = _split(halves[0], "and"), _split(halves[0], "or")
    if "(" in words or ")" in words or (len(by_and) > 1 and len(by_or) > 1):
        raise FuzzyCreamError(
            'a rule joins its conditions all by "and" or all by "or", without brackets. Write one '
            "rule for each alternative, and put a name that has brackets in double quotes."
        )
    concluded, *weighting = _split(halves[1], "with")
    try:
        [[weight]] = weighting or [["1"]]
        number = float(weight)
    except ValueError:
        raise FuzzyCreamError(f'"with" takes one number, the weight. {_FORM}') from None
    conclusions = [outputs.clause(clause) for clause in _split(concluded, "and")]
    if len(dict(conclusions)) < len(conclusions):
        raise FuzzyCreamError("it names one output twice. Write two rules.")
    conditions = [inputs.clause(clause) for clause in max(by_and, by_or, key=len)]
    return Statement(conditions, len(by_or) > 1, conclusions, number)


def rules_from_text(
    lines: Sequence[str], inputs: Sequence[Variable], outputs: Sequence[Variable]
) -> RuleList:
    vocabularies = _Vocabulary("input", inputs), _Vocabulary("output", outputs)
    statements = []
    for position, line in enumerate(lines):
        try:
            statements.append(_parse(line, *vocabularies))
        except FuzzyCreamError as error:
            raise RuleError(position, error.cause) from None
    return rules_from_statements(statements, inputs, outputs)


def rules_from_statements(
    statements: Sequence[Statement], inputs: Sequence[Variable], outputs: Sequence[Variable]
) -> RuleList:
    # A column is (input, how often the rule has named that input before).
    columns = {(position, 0): position for position in range(len(inputs))}
    cells = []
    for row, statement in enumerate(statements):
        mentions = [0] * len(inputs)
        for position, number in statement.conditions:
            column = columns.setdefault((position, mentions[position]), len(columns))
            mentions[position] += 1
            cells.append((row, column, number))
    array = np.zeros((len(statements), len(columns) + len(outputs) + 2))
    for row, column, number in cells:
        array[row, column] = number
    for row, statement in enumerate(statements):
        for position, number in statement.conclusions:
            array[row, len(columns) + position] = number
        array[row, -2:] = statement.weight, OR if statement.disjunctive else AND
    return rules_from_array(array, inputs, outputs, [position for position, _ in columns])


def _name(name: str) -> str:
    plain = name and not _KEYWORDS.intersection(_WORD.findall(name.lower()))
    return name if plain else f'"{name}"'


def _clauses(variables: Sequence[Variable], numbers: Sequence[int]) -> list[str]:
    return [
        f"{_name(variable.name)} is {'not ' * (number < 0)}{_name(variable.terms[abs(number) - 1])}"
        for variable, number in zip(variables, numbers, strict=True)
        if number
    ]


def rule_as_text(definition: Definition, row: int) -> str:
    rules, inputs, outputs = definition.rules, definition.inputs, definition.outputs
    if isinstance(rules, RuleTable):
        rules, row = rules.rule(row), 0
    named = [inputs[column] for column in rules.columns]
    joint = " or " if rules.disjunctive[row] else " and "
    conditions = joint.join(_clauses(named, rules.antecedents[row].tolist()))
    conclusions = " and ".join(_clauses(outputs, rules.consequents[row].tolist())) or "nothing"
    weight = "" if rules.weights[row] == 1 else f" with {rules.weights[row]:g}"
    return f"if {conditions} then {conclusions}{weight}"
