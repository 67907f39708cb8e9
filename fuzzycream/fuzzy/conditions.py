"""Compound conditions: brackets, mixed "and" and "or", and hedges, as a tree over the terms."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fuzzycream.fuzzy.operators import Operators, logic_of

HEDGES = {"very": 2.0, "extremely": 3.0, "somewhat": 0.5}  # each raises a grade to a power
MOST_ALTERNATIVES = 10_000


@dataclass(frozen=True)
class Is:
    """An input's membership in one of its terms. Both count from 0."""

    input: int
    term: int


@dataclass(frozen=True)
class Not:
    """1 − the operand."""

    operand: "Condition"


@dataclass(frozen=True)
class Power:
    """The operand under a hedge."""

    operand: "Condition"
    exponent: float


@dataclass(frozen=True)
class Scaled:
    """The operand times a weight from 0 to 1."""

    operand: "Condition"
    weight: float


@dataclass(frozen=True)
class AllOf:
    """The operands, joined by the system's `and_method`."""

    operands: tuple["Condition", ...]


@dataclass(frozen=True)
class AnyOf:
    """The operands, joined by the system's `or_method`."""

    operands: tuple["Condition", ...]


Condition = Is | Not | Power | Scaled | AllOf | AnyOf


def negation(condition: Condition) -> Condition:
    return condition.operand if isinstance(condition, Not) else Not(condition)


def joined(kind: type[AllOf] | type[AnyOf], operands: Iterable[Condition]) -> Condition:
    """Join conditions, with no needless brackets: every AND and OR is associative."""
    flat = [part for c in operands for part in (c.operands if isinstance(c, kind) else (c,))]
    return flat[0] if len(flat) == 1 else kind(tuple(flat))


def leaves(condition: Condition) -> Iterator[Is]:
    """Each mention of a term."""
    if isinstance(condition, Is):
        yield condition
    elif isinstance(condition, AllOf | AnyOf):
        for operand in condition.operands:
            yield from leaves(operand)
    else:
        yield from leaves(condition.operand)


def grade(
    condition: Condition,
    grades: Sequence[Any],
    operators: Operators,
    opposite: Sequence[Any] | None = None,
) -> Any:
    """How far a condition holds, where `grades[input][term]` is a number or an array.

    For a bound over intervals, give one end of each in `grades` and the other in `opposite`.
    Every step rises with its operands, except NOT, which swaps the ends.
    """
    opposite = grades if opposite is None else opposite
    match condition:
        case Is(position, term):
            return grades[position][term]
        case Not(operand):
            return 1 - grade(operand, opposite, operators, grades)
        case Power(operand, exponent):
            return grade(operand, grades, operators, opposite) ** exponent
        case Scaled(operand, weight):
            return grade(operand, grades, operators, opposite) * weight
    logic = logic_of(operators)
    operator = logic.and_method if isinstance(condition, AllOf) else logic.or_method
    parts = (grade(operand, grades, operators, opposite) for operand in condition.operands)
    return functools.reduce(operator.function, parts)


class TooManyAlternatives(Exception):
    """A condition has more than `MOST_ALTERNATIVES`."""


def alternatives(condition: Condition, hedged: bool = True) -> list[tuple[Condition, ...]]:
    """Multiply out the brackets: the condition holds if all the parts of some alternative do.

    A part is a term, a hedged or scaled condition, or the NOT of either. Without `hedged`, only
    terms are left, which still says exactly where the grade is above 0. The grade itself is kept
    only under min and max, so this is for reasoning about rules and not for running them.
    """
    negated = isinstance(condition, Not)
    inner = condition.operand if isinstance(condition, Not) else condition
    if isinstance(inner, Is) or (hedged and isinstance(inner, Power | Scaled)):
        return [(condition,)]
    if isinstance(inner, Scaled) and (inner.weight < 1 if negated else inner.weight == 0):
        return [()] if negated else []  # it always holds, or never
    operands = inner.operands if isinstance(inner, AllOf | AnyOf) else (inner.operand,)
    negated ^= isinstance(inner, Not)
    found = [alternatives(negation(each) if negated else each, hedged) for each in operands]
    either = isinstance(inner, AnyOf) != negated
    if (sum if either else math.prod)(map(len, found)) > MOST_ALTERNATIVES:
        raise TooManyAlternatives
    if either:
        return list(itertools.chain(*found))
    return [tuple(itertools.chain(*parts)) for parts in itertools.product(*found)]


def separate_rules(condition: Condition) -> list[Condition] | None:
    """Conditions joined by AND alone, whose greatest grade is this one's when OR is max.

    It is None if there are none: for a hedge, a weight, or the NOT of a bracket.
    """

    def is_plain(part: Condition) -> bool:
        if isinstance(part, AllOf | AnyOf):
            return all(map(is_plain, part.operands))
        return isinstance(part.operand if isinstance(part, Not) else part, Is)

    try:
        return [joined(AllOf, p) for p in alternatives(condition)] if is_plain(condition) else None
    except TooManyAlternatives:
        return None
