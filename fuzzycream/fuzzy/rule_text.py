"""Rules in words: "if service is poor or food is not fresh then tip is low with 0.5".

A condition follows this grammar, in which "and" binds more tightly than "or":

    condition = part, or several joined by "and" and "or"
    part      = INPUT is [MODIFIER ...] TERM  |  [MODIFIER ...] ( condition [with WEIGHT] )
    MODIFIER  = not | very | somewhat | extremely | ^POWER
"""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from fuzzycream._core.basics import exact_text
from fuzzycream._core.names import quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.conditions import AllOf, AnyOf, Condition, Not, Power, Scaled, joined
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.rules import RuleError, RuleList, RuleTable
from fuzzycream.fuzzy.statements import (
    Statement,
    literal,
    literal_of,
    rules_from_statements,
    statements_of,
)
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.fuzzy.vocabulary import (
    MOST_DEPTH,
    Vocabulary,
    is_modifier,
    modified,
    modifier_of,
    words_of,
)

_FORM = 'Write "if INPUT is [not] TERM and ... then OUTPUT is TERM [with WEIGHT]".'
_BRACKETS = 'Brackets go around whole conditions, as in "(a is low or a is high) and b is low".'
_QUOTES = "Put a name that has brackets in double quotes."
_STEPS = {"(": 1, ")": -1}

Words = list[str]


class RuleTexts(tuple[str, ...]):
    """Rules in words. It is a tuple that prints one rule on each line."""

    def __repr__(self) -> str:
        return "\n".join(self)


def _split(words: Words, keyword: str) -> list[Words]:
    """Split at each `keyword` that lies outside all brackets."""
    parts, depth = [Words()], 0
    for word in words:
        depth += _STEPS.get(word, 0)
        if depth == 0 and word.lower() == keyword:
            parts.append([])
        else:
            parts[-1].append(word)
    return parts


def _depths(words: Words) -> list[int]:
    return list(itertools.accumulate(map(_STEPS.get, words, itertools.repeat(0))))


def _is_bracketed(words: Words) -> bool:
    return words[:1] == ["("] and 0 not in _depths(words)[:-1]


def _clause(words: Words, vocabulary: Vocabulary) -> Condition:
    if known := vocabulary.already_read.get(tuple(words)):
        return known
    if "(" in words:
        raise FuzzyCreamError(f"cannot read {quoted(' '.join(words))}. {_BRACKETS} {_QUOTES}")
    parts = _split(words, "is")
    if len(parts) != 2 or not all(parts) or len(parts[0]) > MOST_DEPTH:
        raise FuzzyCreamError(f"cannot read {quoted(' '.join(words))}. {_FORM}")
    return vocabulary.already_read.setdefault(tuple(words), vocabulary.clause(*parts))


def _condition(words: Words, inputs: Vocabulary, depth: int = 0) -> Condition:
    if known := inputs.already_read.get(tuple(words)):
        return known
    if depth > MOST_DEPTH:
        raise FuzzyCreamError(f"it nests more than {MOST_DEPTH} deep. Simplify it.")
    for keyword, kind in (("or", AnyOf), ("and", AllOf)):
        if len(parts := _split(words, keyword)) > 1:
            return joined(kind, [_condition(part, inputs, depth + 1) for part in parts])
    if words[-1:] == [")"] and is_modifier(words[0]):
        return modified(words[0], _condition(words[1:], inputs, depth + 1))
    if not _is_bracketed(words):
        return _clause(words, inputs)
    inner = words[1:-1]
    if len(inner) > 2 and inner[-2].lower() == "with" and re.fullmatch(r"[-+.\de]+", inner[-1]):
        return Scaled(_condition(inner[:-2], inputs, depth + 1), _weight(inner[-1:]))
    return _condition(inner, inputs, depth + 1)


def _weight(words: Words) -> float:
    try:
        [weight] = map(float, words)
    except ValueError:
        raise FuzzyCreamError(f'"with" takes one number, the weight. {_FORM}') from None
    if not 0 <= weight <= 1:
        raise FuzzyCreamError("the weight must lie in 0–1.")
    return weight


def _statement(text: str, inputs: Vocabulary, outputs: Vocabulary) -> Statement:
    words = words_of(text)
    depths = _depths(words) or [0]
    if min(depths) < 0 or depths[-1]:
        raise FuzzyCreamError(f"its brackets do not pair up. {_QUOTES}")
    # MATLAB shows a rule as "1. If (food is poor) then (tip is low) (0.5)".
    if words and re.fullmatch(r"[0-9]+\.", words[0]):
        words = words[1:]
    if words[-4:-2] == [")", "("] and words[-1] == ")":
        words = [*words[:-3], "with", words[-2]]
    if words[-3:-2] == [")"] and words[-2].lower() == "weight":  # simpful's form
        words = [*words[:-2], "with", words[-1]]
    halves = _split(words[1:], "then")
    if len(halves) != 2 or words[0].lower() != "if":
        raise FuzzyCreamError(f"cannot read {quoted(text)}. {_FORM}")
    concluded, *weighting = _split(halves[1], "with")
    clauses = [] if " ".join(concluded).lower() == "nothing" else _conclusions(concluded)
    conclusions = [literal_of(_clause(clause, outputs)) for clause in clauses]
    if len(dict(conclusions)) < len(conclusions):
        raise FuzzyCreamError("it names one output twice. Write two rules.")
    weight = _weight(halves[1][len(concluded) + 1 :]) if weighting else 1.0
    return Statement(_condition(halves[0], inputs), conclusions, weight)


def _conclusions(words: Words) -> list[Words]:
    """Conclusions are joined by "and", or stand side by side in brackets as in MATLAB."""
    if "(" not in words:
        return _split(words, "and")
    clauses = []
    for part in _split(words, "and"):
        ends = [at + 1 for at, depth in enumerate(_depths(part)) if not depth]
        groups = [part[start:end] for start, end in itertools.pairwise([0, *ends])]
        if groups and all(map(_is_bracketed, groups)):
            clauses += [clause for group in groups for clause in _split(group[1:-1], "and")]
        else:
            clauses.append(part)
    return clauses


def rules_from_text(
    lines: Iterable[str], inputs: Sequence[Variable], outputs: Sequence[Variable]
) -> RuleList:
    vocabularies = Vocabulary("input", inputs), Vocabulary("output", outputs)
    statements = []
    for position, line in enumerate(lines):
        try:
            statements.append(_statement(line, *vocabularies))
        except FuzzyCreamError as error:
            raise RuleError(position, error.cause) from None
    return rules_from_statements(statements, inputs, outputs)


def _text(condition: Condition, inputs: Vocabulary) -> str:
    match condition:
        case AllOf(operands) | AnyOf(operands):
            texts = [
                f"({_text(each, inputs)})"
                if isinstance(each, AllOf | AnyOf)
                else _text(each, inputs)
                for each in operands
            ]
            return (" and " if isinstance(condition, AllOf) else " or ").join(texts)
        case Scaled(operand, weight):
            return f"({_text(operand, inputs)} with {exact_text(weight)})"
    if (clause := inputs.spell(condition)) is not None:
        return clause
    assert isinstance(condition, Not | Power)
    return f"{modifier_of(condition)} ({_text(condition.operand, inputs)})"


def rules_as_text(definition: Definition, rows: Iterable[int] | None = None) -> Iterator[str]:
    """The rules at `rows`, or all of them, in words that read back as the same rules."""
    inputs, outputs = (
        Vocabulary("input", definition.inputs),
        Vocabulary("output", definition.outputs),
    )
    if rows is not None and isinstance(definition.rules, RuleTable):
        statements = itertools.chain(*(statements_of(definition.rules.rule(row)) for row in rows))
    else:
        statements = itertools.chain(statements_of(definition.rule_list, rows))
    for condition, conclusions, weight in statements:
        then = " and ".join(_text(literal(*each), outputs) for each in conclusions) or "nothing"
        weighted = "" if weight == 1 else f" with {exact_text(weight)}"
        yield f"if {_text(condition, inputs)} then {then}{weighted}"
