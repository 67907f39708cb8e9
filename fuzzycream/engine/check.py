"""Finding what is wrong with a rule list: uncovered inputs, conflicts and unused terms."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream._core.freezing import Frozen
from fuzzycream._core.names import listed
from fuzzycream._core.results import Result, Table
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.rules import RuleList, row_classes
from fuzzycream.fuzzy.variable import probe_spans, probes

MOST_REGIONS = 100
_MOST_PIECES = 2000
_MOST_STEPS = 200_000

Spans = list[tuple[float, float]]


@dataclass(frozen=True)
class Gap(Frozen):
    """No rule for `output` fires where each named input lies in one of its spans."""

    output: str
    region: dict[str, Spans]
    example: tuple[float, ...]


@dataclass(frozen=True, repr=False)
class Findings(Result):
    """What `System.check` found. Rules are numbered from 1.

    Attributes
    ----------
    gaps : tuple of Gap
        The regions of the inputs in which no rule gives an output a value.
    conflicts : tuple of tuple of int
        Each group of rules with the same conditions and different conclusions.
    unused_terms : tuple of (str, str)
        The variable and the name of each term that no rule names.
    exhaustive : bool
        False if the search for gaps stopped at its limit.

    Examples
    --------
    >>> terms = {"low": fc.shapes.trimf(0, 0, 10), "high": fc.shapes.trimf(0, 10, 10)}
    >>> x, y = (fc.Variable(name, (0, 10), terms) for name in "xy")
    >>> found = fc.System(x, y, "if x is low then y is low").check()
    >>> found.ok, found.gaps[0].example
    (False, (10.0,))
    """

    gaps: tuple[Gap, ...]
    conflicts: tuple[tuple[int, ...], ...]
    unused_terms: tuple[tuple[str, str], ...]
    exhaustive: bool

    @property
    def ok(self) -> bool:
        """True if the search was complete, and found nothing."""
        return self.exhaustive and not (self.gaps or self.conflicts or self.unused_terms)

    def _summary(self) -> list[str]:
        if self.ok:
            return ["Every input is covered, no rules conflict, and every term is used."]
        return [
            f"Uncovered regions: {len(self.gaps)}. Conflicts: {len(self.conflicts)}. "
            f"Unused terms: {len(self.unused_terms)}.",
            *([] if self.exhaustive else ["The search stopped early; there may be more regions."]),
        ]

    def _tables(self) -> list[Table]:
        rows = [
            ("uncovered", f"no rule for {gap.output} {_where(gap.region)}") for gap in self.gaps
        ]
        rows += [
            ("conflict", f"rules {listed(numbers)} have equal conditions and other conclusions")
            for numbers in self.conflicts
        ]
        rows += [("unused", f"no rule names {term} of {name}") for name, term in self.unused_terms]
        return [Table.of_rows("Findings", ["kind", "finding"], rows)]

    def _as_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "gaps": [vars(gap) for gap in self.gaps],
            "conflicts": self.conflicts,
            "unused_terms": self.unused_terms,
            "exhaustive": self.exhaustive,
        }


def _where(region: dict[str, Spans]) -> str:
    parts = [
        f"{name} is " + " or ".join(f"{a:g}" if a == b else f"{a:g} to {b:g}" for a, b in spans)
        for name, spans in region.items()
    ]
    return "where " + ", and ".join(parts) if parts else "anywhere"


class _GapSearch:
    """Split on one input at a time, keeping the rules that can still fire."""

    def __init__(self, system: Definition, rules: RuleList) -> None:
        self.system, self.rules, self.steps = system, rules, 0
        self.points = [probes(variable) for variable in system.inputs]
        # For each input: its probes, in classes that make the same literals hold.
        self.classes: list[list[tuple[Array, Array]]] = []
        for variable, points in zip(system.inputs, self.points, strict=True):
            grades = variable.memberships(points)
            holds = np.vstack([np.ones(len(points), bool), grades > 0, grades[::-1] < 1]).T
            first, numbers = row_classes(holds)
            self.classes.append([(holds[row], numbers == at) for at, row in enumerate(first)])

    def _decide(self, position: int, holds: Array, alive: Integers) -> Integers | None:
        """The rules still alive once this input is known; None if one is sure to fire."""
        rules, columns = self.rules, np.array(self.rules.columns)
        terms = rules.antecedents[alive]
        here, loose = terms[:, columns == position], rules.disjunctive[alive]
        undecided = terms[:, columns > position].any(axis=1)
        all_hold = holds[here].all(axis=1)
        if np.where(loose, (holds[here] & (here != 0)).any(axis=1), all_hold & ~undecided).any():
            return None
        return alive[(loose | all_hold) & undecided]

    def regions(
        self, alive: Integers, chosen: tuple[Array, ...] = ()
    ) -> Iterator[tuple[Array, ...]]:
        if not len(alive):
            yield chosen
            return
        position = len(chosen)
        branches: dict[bytes, tuple[Integers, Array]] = {}
        for holds, members in self.classes[position]:
            self.steps += 1
            if (left := self._decide(position, holds, alive)) is not None:
                earlier = branches.get(left.tobytes(), (left, members))[1]
                branches[left.tobytes()] = left, earlier | members
        # A class whose rules include all of a covered class's rules is covered too.
        covered: list[Integers] = []
        for left, members in sorted(branches.values(), key=lambda branch: len(branch[0])):
            if self.steps > _MOST_STEPS:
                return
            if not any(np.isin(rules, left, assume_unique=True).all() for rules in covered):
                found = False
                for region in self.regions(left, (*chosen, members)):
                    found = True
                    yield region
                if not found:
                    covered.append(left)

    def merged(self, regions: list[tuple[Array, ...]]) -> list[tuple[Array, ...]]:
        """Join regions that differ in just one input."""
        anywhere = tuple(np.ones(len(points), dtype=bool) for points in self.points)
        regions = [region + anywhere[len(region) :] for region in regions]
        for at in [*reversed(range(len(anywhere)))] * 2:
            alike: dict[bytes, tuple[Array, ...]] = {}
            for region in regions:
                key = b"".join(members.tobytes() for members in region[:at] + region[at + 1 :])
                alike[key] = (
                    *region[:at],
                    region[at] | alike.get(key, region)[at],
                    *region[at + 1 :],
                )
            regions = list(alike.values())
        return regions

    def gap(self, output: str, chosen: tuple[Array, ...]) -> Gap:
        region, example = {}, [float(np.mean(variable.range)) for variable in self.system.inputs]
        for at, members in enumerate(chosen):
            points: Floats = self.points[at]
            example[at] = float(points[members][members.sum() // 2])
            if not members.all():
                region[self.system.inputs[at].name] = probe_spans(points, members)
        return Gap(output, region, tuple(example))


def _conflicts(rules: RuleList) -> list[tuple[int, ...]]:
    joined_by_or = rules.disjunctive & (np.count_nonzero(rules.antecedents, axis=1) > 1)
    _, groups = row_classes(np.column_stack([rules.antecedents, joined_by_or]))
    found = []
    for group in np.flatnonzero(np.bincount(groups) > 1):
        members = np.flatnonzero(groups == group)
        if any(len(set(terms) - {0}) > 1 for terms in rules.consequents[members].T.tolist()):
            found.append(tuple((members + 1).tolist()))
    return sorted(found)


def check(system: Definition) -> Findings:
    rules = system.rule_list
    search = _GapSearch(system, rules)
    gaps: list[Gap] = []
    cut_short = False
    for variable, consequents in zip(system.outputs, rules.consequents.T, strict=True):
        # A set that is 0 over the whole range gives no output, however strongly its rule fires.
        grades = variable.memberships(probes(variable))
        has_mass = np.concatenate(
            [[False], (grades > 0).any(axis=1), (grades[::-1] < 1).any(axis=1)]
        )
        found = search.regions(np.flatnonzero(has_mass[consequents] & (rules.weights > 0)))
        regions = list(itertools.islice(found, _MOST_PIECES))
        cut_short |= len(regions) == _MOST_PIECES
        gaps += [search.gap(variable.name, region) for region in search.merged(regions)]
    named = [rules.antecedents[:, np.equal(rules.columns, at)] for at in range(len(system.inputs))]
    unused = [
        (variable.name, variable.terms[number - 1])
        for variable, terms in zip(
            (*system.inputs, *system.outputs), (*named, *rules.consequents.T), strict=True
        )
        for number in np.setdiff1d(np.arange(1, len(variable.terms) + 1), np.abs(terms))
    ]
    exhaustive = len(gaps) <= MOST_REGIONS and search.steps <= _MOST_STEPS and not cut_short
    return Findings(tuple(gaps[:MOST_REGIONS]), tuple(_conflicts(rules)), tuple(unused), exhaustive)
