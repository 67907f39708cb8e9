"""Why one case gives the output that it does."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import counted
from fuzzycream._core.results import Result, Table
from fuzzycream.fuzzy.rule_text import rule_as_text
from fuzzycream.fuzzy.rules import RuleList, RuleTable
from fuzzycream.fuzzy.variable import term_labels

if TYPE_CHECKING:
    from fuzzycream.engine.system import System

MOST_EXPLAINED = 1024


def strongest_combinations(
    memberships: Sequence[Floats],
) -> Iterator[tuple[tuple[int, ...], float]]:
    """The fired combinations of terms and their strengths, strongest first, without listing all."""
    live = [sorted(np.flatnonzero(row).tolist(), key=lambda t: -row[t]) for row in memberships]
    if not all(live):
        return
    grades = [row[terms].tolist() for row, terms in zip(memberships, live, strict=True)]

    def entry(ranks: tuple[int, ...], moved: int) -> tuple[float, int, tuple[int, ...], int]:
        values = [row[rank] for row, rank in zip(grades, ranks, strict=True)]
        return -min(values), sum(ranks), ranks, moved

    # Weakening only inputs at or after the last one weakened reaches each combination once.
    queue = [entry((0,) * len(live), 0)]
    while queue:
        weakness, _, ranks, moved = heapq.heappop(queue)
        yield tuple(terms[rank] for terms, rank in zip(live, ranks, strict=True)), -weakness
        for at in range(moved, len(live)):
            if ranks[at] + 1 < len(live[at]):
                heapq.heappush(queue, entry((*ranks[:at], ranks[at] + 1, *ranks[at + 1 :]), at))


def table_outcome(table: RuleTable, terms: Sequence[int]) -> int:
    return int(
        table.outcomes[sum(row[term] for row, term in zip(table.offsets, terms, strict=True))]
    )


def list_strengths(system: "System", rules: RuleList, memberships: Sequence[Floats]) -> Floats:
    """Each rule's weighted strength for one case."""
    grades = np.empty(rules.antecedents.shape)
    for at, (column, terms) in enumerate(zip(rules.columns, rules.antecedents.T, strict=True)):
        grade = memberships[column][np.abs(terms) - 1]
        grades[:, at] = np.select([terms > 0, terms < 0], [grade, 1 - grade], ~rules.disjunctive)
    conjunction = np.min if system.operators.and_method == "min" else np.prod
    either = grades.max(axis=1)
    if system.operators.or_method == "probor":
        with np.errstate(divide="ignore"):
            either = -np.expm1(np.log1p(-grades).sum(axis=1))
    strengths: Floats = np.where(rules.disjunctive, either, conjunction(grades, axis=1))
    return strengths * rules.weights


class RuleFiring(NamedTuple):
    number: int  # counting from 1, as in a .fis file
    text: str
    strength: float  # weight included
    consequents: tuple[int, ...]  # for each output: a term from 1, negative for NOT, 0 for none


def aggregate(method: str, values: Floats) -> Floats:
    """Join along the first axis."""
    if method == "max":
        return np.asarray(values.max(axis=0, initial=0.0))
    return np.asarray(values.sum(axis=0) if method == "sum" else 1 - (1 - values).prod(axis=0))


@dataclass(frozen=True, repr=False)
class Explanation(Result):
    """One case, taken apart. `rules` holds the fired rules, strongest first."""

    system: "System"
    inputs: dict[str, float]
    memberships: dict[str, dict[str, float]]
    rules: tuple[RuleFiring, ...]
    outputs: dict[str, float]

    @property
    def activations(self) -> dict[str, dict[str, float]]:
        """For each output, the strength of the strongest rule that concludes each term."""
        found = {}
        for at, variable in enumerate(self.system.outputs):
            found[variable.name] = strengths = dict.fromkeys(labels := term_labels(variable), 0.0)
            for rule in self.rules:
                if number := rule.consequents[at]:
                    term = "not " * (number < 0) + labels[abs(number) - 1]
                    strengths[term] = max(strengths.get(term, 0.0), rule.strength)
        return found

    def joined(self, output: str, x: Any) -> Floats:
        """The joined set of `output`, at the points `x`."""
        at = self.system._output_names.index(output)
        values = self.system.outputs[at].memberships(x)
        imply = np.minimum if self.system.operators.implication == "min" else np.multiply
        total = np.zeros(values.shape[1:])
        for rule in self.rules:
            if number := rule.consequents[at]:
                term = values[number - 1] if number > 0 else 1 - values[-number - 1]
                pair = np.stack([total, imply(rule.strength, term)])
                total = aggregate(self.system.operators.aggregation, pair)
        return total

    def _summary(self) -> list[str]:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in self.outputs.items())
        return [
            f"{values}. {len(self.rules):,} of {counted(self.system.rule_count, 'rule')} fired."
        ]

    def _tables(self) -> list[Table]:
        rows = [(rule.number, rule.strength, rule.text) for rule in self.rules]
        return [Table.of_rows("Fired rules", ["rule", "strength", "text"], rows)]

    def _as_dict(self) -> dict[str, Any]:
        return {
            "inputs": self.inputs,
            "memberships": self.memberships,
            "rules": self._tables()[0].records(),
            "activations": self.activations,
            "outputs": self.outputs,
        }


def explain(system: "System", rules: RuleList, x: Floats, outputs: Floats) -> Explanation:
    memberships = [variable.memberships(at) for variable, at in zip(system.inputs, x, strict=True)]
    strengths = list_strengths(system, rules, memberships)
    order = np.argsort(-strengths, kind="stable")[: np.count_nonzero(strengths)].tolist()
    return Explanation(
        system,
        {variable.name: float(value) for variable, value in zip(system.inputs, x, strict=True)},
        {
            variable.name: dict(zip(term_labels(variable), grades.tolist(), strict=True))
            for variable, grades in zip(system.inputs, memberships, strict=True)
        },
        tuple(
            RuleFiring(
                row + 1,
                rule_as_text(rules, row, system.inputs, system.outputs),
                float(strengths[row]),
                tuple(rules.consequents[row].tolist()),
            )
            for row in order
        ),
        {variable.name: float(y) for variable, y in zip(system.outputs, outputs, strict=True)},
    )
