"""The search for rules that contradict, or repeat, one another."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.fuzzy.conditions import (
    Condition,
    Is,
    Not,
    Power,
    Scaled,
    TooManyAlternatives,
    alternatives,
)
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.rules import RuleList, with_complements
from fuzzycream.fuzzy.statements import literal_of, statements_of
from fuzzycream.fuzzy.variable import Variable

_DIGITS = 12
_TAIL = 0.02  # how far the tail of a curve may stand out of a set that holds the rest of it

Alternative = frozenset[Hashable]
Implied = dict[Hashable, set[Hashable]]


def _meanings(variable: Variable, points: Floats, first: int) -> tuple[Integers, Implied]:
    """Number the signed terms from `first`, so that one set has one number under any name.

    Also find which terms lie within the NOT of another, as "high" lies within "not low".
    """
    grades = variable.memberships(np.union1d(points, np.linspace(*variable.range, 64)))
    curves = with_complements(grades).round(_DIGITS)
    seen: dict[bytes, int] = {}
    numbers = [seen.setdefault(curve.tobytes(), first + len(seen)) for curve in curves]
    implied: Implied = defaultdict(set)
    for wide, curve in zip(numbers[len(grades) :], curves[len(grades) :], strict=True):
        for at in np.flatnonzero((grades <= curve + _TAIL).all(axis=1) & grades.any(axis=1)):
            implied[numbers[at]] |= {wide} - {numbers[at]}
    # A signed term number indexes this array, so the NOTs stand at its end, in reverse.
    return np.array([0, *numbers[: len(grades)], *numbers[len(grades) :][::-1]]), implied


class Conditions:
    """Each rule's condition as a set of alternatives, however it was ordered or bracketed.

    Without `hedged`, conditions that hold in the same places are alike, whatever their grades.
    """

    def __init__(
        self, system: Definition, rules: RuleList, points: Sequence[Floats], hedged: bool = True
    ) -> None:
        self._rules = rules
        self._hedged = hedged
        self.complete = True
        firsts = itertools.accumulate((2 * len(v.terms) for v in system.inputs), initial=1)
        self._meanings, implied = zip(*map(_meanings, system.inputs, points, firsts), strict=True)
        self._implied = {term: wider for each in implied for term, wider in each.items()}
        real = np.less(rules.columns, len(system.inputs))
        columns = itertools.compress(zip(rules.columns, rules.antecedents.T, strict=True), real)
        numbered = np.column_stack([self._meanings[at][terms] for at, terms in columns])
        compound = rules.is_compound
        self._rows: dict[Alternative, list[int]] = defaultdict(list)
        for row, numbers in enumerate(numbered.tolist()):
            if compound[row]:
                found = self._alternatives(next(statements_of(rules, [row])).condition)
            elif rules.disjunctive[row]:
                found = frozenset(frozenset([number]) for number in numbers if number)
            else:
                found = frozenset([frozenset(filter(None, numbers))])
            for alternative in found:
                self._rows[alternative].append(row)

    def _alternatives(self, condition: Condition) -> frozenset[Alternative]:
        try:
            found = alternatives(condition, self._hedged)
            return frozenset(frozenset(map(self._part, each)) for each in found)
        except TooManyAlternatives:
            self.complete = False
            return frozenset()

    def _part(self, part: Condition) -> Hashable:
        match part:
            case Is() | Not(Is()):
                position, number = literal_of(part)
                return int(self._meanings[position][number])
            case Not(operand):
                return "not", self._part(operand)
            case Power(Power(operand, inner), outer):
                return self._part(Power(operand, inner * outer))
            case Power(operand, number) | Scaled(operand, number):
                inside = self._alternatives(operand)
                if number == 1 and len(inside) == 1:
                    [only] = inside
                    if len(only) == 1:
                        return next(iter(only))
                return type(part).__name__, number, inside
        return part

    def _disagree(self, rows: Sequence[int]) -> bool:
        concluded = self._rules.consequents[list(rows)].T.tolist()
        return any(len(set(terms) - {0}) > 1 for terms in concluded)

    def _sharing(self) -> list[tuple[int, ...]]:
        return sorted({tuple(rows) for rows in self._rows.values() if len(rows) > 1})

    def conflicts(self) -> list[tuple[int, ...]]:
        """Groups of rules that share a condition, or one side of an "or", and disagree."""
        return [rows for rows in self._sharing() if self._disagree(rows)]

    def repeats(self) -> list[tuple[int, ...]]:
        """Groups of rules that share a condition, and say the same of some output."""
        return [
            rows
            for rows in self._sharing()
            if not self._disagree(rows)
            and np.count_nonzero(self._rules.consequents[list(rows)], axis=0).max() > 1
        ]

    def exceptions(self) -> Iterator[tuple[int, int]]:
        """Yield each pair of a general rule and a narrower one that concludes differently."""
        longest = max(map(len, self._rows), default=0)
        wider = set[Hashable]().union(*self._implied.values())
        general = [each for each in self._rows if len(each) < longest or not wider.isdisjoint(each)]
        if not general:
            return
        holding: dict[Hashable, set[Alternative]] = defaultdict(set)
        for alternative in self._rows:
            for part in alternative.union(*(self._implied.get(p, ()) for p in alternative)):
                holding[part].add(alternative)
        seen = set()
        for wide in general:
            within = [holding[part] for part in wide] or [set(self._rows)]  # or it always holds
            narrower = set.intersection(*within) - {wide}
            rows = sorted(row for each in narrower for row in self._rows[each])
            for pair in itertools.product(self._rows[wide], rows):
                if pair not in seen and self._disagree(pair):
                    seen.add(pair)
                    yield pair
