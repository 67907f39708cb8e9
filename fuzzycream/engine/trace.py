"""One row's way through a system: its grades, its fired rules and its output sets.

Every explanation, report and plot reads a `Trace`. It is plain NumPy, and never lists a rule
table, so it also serves tables of far more rules than memory could hold.
"""

import functools
import heapq
import itertools
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream.engine.activation.walk import next_layer
from fuzzycream.engine.plain.cells import fine_edges
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import Logic, Operation, is_sugeno, logic_of
from fuzzycream.fuzzy.rules import RuleList, RuleTable, set_positions, with_complements
from fuzzycream.fuzzy.sugeno import coefficients
from fuzzycream.fuzzy.variable import Variable, term_labels

MOST_EXPLAINED = 1024


class Firing(NamedTuple):
    """A fired rule. Rules and terms count from 1; a negative term is NOT, and 0 is none."""

    number: int
    terms: tuple[int, ...]  # for each column of the rules, which in a table is each input
    strength: float  # weight included
    consequents: tuple[int, ...]  # for each output


@dataclass(frozen=True, eq=False)
class Trace:
    """The steps of a system's inference for the row `x`. Each is computed when first read."""

    definition: Definition
    x: Floats

    @lazy
    def _logic(self) -> Logic:
        return logic_of(self.definition.operators)

    @lazy
    def _rules(self) -> RuleList | RuleTable:
        """The rules. A table is listed if its rules cannot be summed, or counted, by outcome."""
        conjunction = self._logic.and_method
        needs_list = is_sugeno(self.definition.operators) and not conjunction.scales
        return (
            self.definition.rule_list
            if needs_list or conjunction.cancels
            else self.definition.rules
        )

    @lazy
    def grades(self) -> list[Floats]:
        """For each input, the membership of its value in each of its terms."""
        return [v.memberships(at) for v, at in zip(self.definition.inputs, self.x, strict=True)]

    @property
    def memberships(self) -> dict[str, dict[str, float]]:
        """The grades, by the names of the input and the term."""
        return {
            variable.name: dict(zip(term_labels(variable), grades.tolist(), strict=True))
            for variable, grades in zip(self.definition.inputs, self.grades, strict=True)
        }

    @lazy
    def strengths(self) -> Floats:
        """The weighted strength of each rule of a list, or of each outcome of a table.

        An outcome is as strong as its strongest rule, or in a Sugeno system as their sum.
        """
        rules = self._rules
        operators = self.definition.operators
        if np.isnan(self.x).any():  # a missing value fires nothing
            return np.zeros(len(rules.weights))
        if isinstance(rules, RuleList):
            return rules.strengths(self.grades, operators)
        both = self._logic.and_method.function
        join = np.add if is_sugeno(operators) else np.maximum
        return np.asarray(rules.weights * _by_outcome(rules, self.grades, both, join))

    @lazy
    def fired_count(self) -> int:
        """How many rules have a strength above 0."""
        rules = self._rules
        if isinstance(rules, RuleList) or np.isnan(self.x).any():
            return int(np.count_nonzero(self.strengths))
        counts = _by_outcome(rules, [row > 0 for row in self.grades], operator.mul, operator.add)
        return sum(itertools.compress(counts, rules.weights))

    def strongest(self, most: int | None = MOST_EXPLAINED) -> tuple[Firing, ...]:
        """The `most` strongest fired rules, strongest first. None asks for all."""
        rules = self._rules
        if isinstance(rules, RuleTable):
            if not self.fired_count:
                return ()
            return tuple(itertools.islice(self._table_firings(rules), most))
        rows = np.argsort(-self.strengths, kind="stable")[: self.fired_count][:most]
        terms, ends = (map(tuple, a[rows].tolist()) for a in (rules.antecedents, rules.consequents))
        return tuple(map(Firing, (rows + 1).tolist(), terms, self.strengths[rows].tolist(), ends))

    def _table_firings(self, table: RuleTable) -> Iterator[Firing]:
        both = functools.partial(functools.reduce, self._logic.and_method.function)
        for terms, strength in _strongest_combinations(self.grades, both):
            number = 0
            index = 0
            for offsets, term in zip(table.offsets, terms, strict=True):
                number = number * len(offsets) + term
                index = index + offsets[term]
            outcome = table.outcomes[index]
            weight = float(table.weights[outcome])
            if weight:
                ends = tuple(table.consequents[outcome].tolist())
                yield Firing(number + 1, tuple(t + 1 for t in terms), strength * weight, ends)

    def _conclusions(self, output: int) -> list[tuple[int, float]]:
        """The signed term and the strength of everything that is concluded about an output."""
        numbers = self._rules.consequents[:, output]
        fired = (numbers != 0) & (self.strengths > 0)
        return list(zip(numbers[fired].tolist(), self.strengths[fired].tolist(), strict=True))

    @property
    def activations(self) -> dict[str, dict[str, float]]:
        """For each output, the strength of the strongest rule that concludes each term.

        In a Sugeno system every rule counts, so it is the sum of their strengths.
        """
        found = {}
        join = operator.add if is_sugeno(self.definition.operators) else max
        for at, variable in enumerate(self.definition.outputs):
            labels = term_labels(variable)
            heights = dict.fromkeys(labels, 0.0)
            for number, strength in self._conclusions(at):
                term = labels[abs(number) - 1]
                if number < 0:
                    term = f"not {term}"
                heights[term] = join(heights.get(term, 0.0), strength)
            found[variable.name] = heights
        return found

    def term_values(self, output: int) -> Floats:
        """The value at this row of each term of a Sugeno output."""
        table = coefficients(self.definition.outputs[output], len(self.x))
        return np.asarray(table[:, :-1] @ self.x + table[:, -1])

    def joined(self, output: int, y: Any) -> Floats:
        """The set that the fired rules make of an output, at the points `y`."""
        variable = self.definition.outputs[output]
        sets = with_complements(variable.memberships(y))
        total = np.zeros(sets.shape[1:])
        conclusions = self._conclusions(output)
        if not self._logic.aggregation.selects:  # then each rule counts, and not only the strongest
            conclusions = [(f.consequents[output], f.strength) for f in self.strongest(None)]
        numbers = np.array([number for number, _ in conclusions], np.int64)
        positions = set_positions(numbers, len(variable.terms)).tolist()
        for position, (number, strength) in zip(positions, conclusions, strict=True):
            if number:
                implied = self._logic.implication.function(strength, sets[position])
                total = self._logic.aggregation.function(total, implied)
        return np.asarray(total)


def outline(variable: Variable) -> Floats:
    """Points to draw a variable's sets at. Each knot has its neighbours, so a cut is vertical."""
    edges = fine_edges(variable)
    beside = [np.nextafter(edges, side) for side in (-np.inf, np.inf)]
    points = np.concatenate([np.linspace(*variable.range, 401), edges, *beside])
    return np.unique(np.clip(points, *variable.range))


def _by_outcome(
    table: RuleTable, grades: Sequence[Any], conjoin: Operation, join: Operation
) -> list[Any]:
    """Join the strengths of each outcome's rules. The nodes of the walk are sums of offsets."""
    reached: dict[int, Any] = {0: 1}
    for offsets, row in zip(table.offsets, grades, strict=True):
        # Python's own numbers keep a count of rules exact, however large it is.
        edges = [(offsets[term], row[term].item()) for term in np.flatnonzero(row)]
        reached = next_layer(reached, edges, operator.add, conjoin, join)
    found: list[Any] = [0] * len(table.weights)
    for index, strength in reached.items():
        found[table.outcomes[index]] = join(found[table.outcomes[index]], strength)
    return found


def _strongest_combinations(
    memberships: Sequence[Floats], both: Callable[[list[float]], float]
) -> Iterator[tuple[tuple[int, ...], float]]:
    """The fired combinations of terms and their strengths, strongest first, without listing all."""
    live = [sorted(np.flatnonzero(row).tolist(), key=lambda t: -row[t]) for row in memberships]
    if not all(live):
        return
    grades = [row[terms].tolist() for row, terms in zip(memberships, live, strict=True)]

    def entry(ranks: tuple[int, ...], moved: int) -> tuple[float, int, tuple[int, ...], int]:
        values = [row[rank] for row, rank in zip(grades, ranks, strict=True)]
        return -float(both(values)), sum(ranks), ranks, moved

    # Weakening only inputs at or after the last one weakened reaches each combination once.
    queue = [entry((0,) * len(live), 0)]
    while queue:
        weakness, _, ranks, moved = heapq.heappop(queue)
        yield tuple(terms[rank] for terms, rank in zip(live, ranks, strict=True)), -weakness
        for at in range(moved, len(live)):
            if ranks[at] + 1 < len(live[at]):
                heapq.heappush(queue, entry((*ranks[:at], ranks[at] + 1, *ranks[at + 1 :]), at))
