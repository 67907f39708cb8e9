"""Finding what is wrong with a system: uncovered inputs, conflicts, and parts with no effect."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fuzzycream._core.names import listed
from fuzzycream._core.results import Result, Table
from fuzzycream.engine.checks import terms
from fuzzycream.engine.checks.conflicts import Conditions
from fuzzycream.engine.checks.coverage import coverage, supports
from fuzzycream.engine.checks.gaps import Gap, GapSearch, Spans, underflow
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import logic_of

MOST_REGIONS = 100
MOST_DOUBTS = 100
_MOST_EXCEPTIONS = 10_000


@dataclass(frozen=True, repr=False)
class Findings(Result):
    """What `System.check` found. Rules are numbered from 1.

    Attributes
    ----------
    gaps : tuple of Gap
        The regions of the inputs in which no rule gives an output a value.
    conflicts : tuple of tuple of int
        Each group of rules that conclude differently from the same conditions, in whatever order
        or brackets those are written. Each side of an "or" counts as a condition of its own.
    unused_terms : tuple of (str, str)
        The variable and the name of each term that no rule names.
    exhaustive : bool
        False if a search stopped at its limit, or cannot allow for one of the operators.
    doubts : tuple of str
        Whatever else would not act as its author expects, in sentences: an output term of zero
        width, a rule that can never fire, or an exception that does not override its general rule.

    Examples
    --------
    >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
    >>> found = fc.System(x, y, "if x is low then y is low").check()
    >>> found.ok, found.gaps[0].example
    (False, (10.0,))
    """

    gaps: tuple[Gap, ...]
    conflicts: tuple[tuple[int, ...], ...]
    unused_terms: tuple[tuple[str, str], ...]
    exhaustive: bool
    doubts: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """True if the search was complete, and found nothing."""
        found = self.gaps or self.conflicts or self.unused_terms or self.doubts
        return self.exhaustive and not found

    def summary(self) -> list[str]:
        if self.ok:
            return ["Every input is covered, no rules conflict, and every term is used."]
        return [
            f"Uncovered regions: {len(self.gaps)}. Conflicts: {len(self.conflicts)}. "
            f"Unused terms: {len(self.unused_terms)}. Other doubts: {len(self.doubts)}.",
            *([] if self.exhaustive else ["The search stopped early; there may be more."]),
        ]

    def tables(self) -> list[Table]:
        rows = [
            ("uncovered", f"no rule for {gap.output} {_where(gap.region)}") for gap in self.gaps
        ]
        rows += [
            ("conflict", f"rules {listed(numbers)} conclude differently from the same conditions")
            for numbers in self.conflicts
        ]
        rows += [("unused", f"no rule names {term} of {name}") for name, term in self.unused_terms]
        rows += [("doubt", doubt) for doubt in self.doubts]
        return [Table.of_rows("Findings", ["kind", "finding"], rows)]

    def _as_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "gaps": [vars(gap) for gap in self.gaps],
            "conflicts": self.conflicts,
            "unused_terms": self.unused_terms,
            "exhaustive": self.exhaustive,
            "doubts": self.doubts,
        }


def _where(region: dict[str, Spans]) -> str:
    parts = [
        f"{name} is " + " or ".join(f"{a:g}" if a == b else f"{a:g} to {b:g}" for a, b in spans)
        for name, spans in region.items()
    ]
    return "where " + ", and ".join(parts) if parts else "anywhere"


def _from_one(rows: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(row + 1 for row in rows)


def _overlaps(system: Definition, conditions: Conditions, unhedged: Conditions) -> Iterator[str]:
    if not logic_of(system.operators).aggregation.selects:
        for rows in conditions.repeats():
            yield f"rules {listed(_from_one(rows))} say the same thing, so it counts more than once"
    for rows in sorted({*unhedged.conflicts()}.difference(conditions.conflicts())):
        yield (
            f"rules {listed(_from_one(rows))} conclude differently, from conditions that differ "
            "only in hedges or weights. A hedge does not override the plain term: both fire"
        )
    exceptions = list(map(_from_one, itertools.islice(unhedged.exceptions(), _MOST_EXCEPTIONS)))
    if exceptions:
        yield _exceptions_doubt(exceptions)


def _exceptions_doubt(pairs: list[tuple[int, ...]]) -> str:
    """One sentence for all the pairs of a general rule and a narrower one."""
    if len(pairs) == 1:
        [(general, special)] = pairs
        return (
            f"rule {special} concludes differently from rule {general}, but does not override it: "
            f"wherever rule {special} holds, both fire"
        )
    narrower: dict[int, list[int]] = {}
    for general, special in sorted(pairs):
        narrower.setdefault(general, []).append(special)
    cases = [
        f"{'rule' if len(rules) == 1 else 'rules'} {listed(rules, MOST_DOUBTS)} (within {general})"
        for general, rules in narrower.items()
    ]
    return (
        "some rules conclude differently from a more general rule, but do not override it: "
        f"wherever one of them holds, both fire. They are {listed(cases, MOST_DOUBTS)}"
    )


def _unsearched(system: Definition, has_compounds: bool) -> Iterator[str]:
    """A sentence for each operator under which a rule may be silent though its terms hold."""
    logic = logic_of(system.operators)
    for role, can_silence in (
        ("and_method", logic.and_method.cancels),
        ("or_method", logic.or_method.flattens and has_compounds),  # its NOT then cancels
        ("implication", logic.implication.cancels),
    ):
        if can_silence:
            yield (
                f'{role}="{getattr(system.operators, role)}" can silence a rule whose terms all '
                "hold, and such gaps are not searched for. Evaluate a grid of inputs to see them"
            )


def check(system: Definition) -> Findings:
    rules = system.rule_list
    plain = supports(system, rules)
    covered = [coverage(variable) for variable in system.inputs]
    search = GapSearch(system, plain, covered)
    gaps: list[Gap] = []
    doubts = [*terms.weightless_terms(system), *terms.empty_terms(system)]
    for at, variable in enumerate(system.outputs):
        useful = terms.useful_rules(system, rules, at)
        found = search.gaps(variable.name, useful)
        gaps += found
        if found or not useful.any():
            continue
        row = underflow(system, rules, plain, useful)
        if row:
            where = _where({v.name: [(x, x)] for v, x in zip(system.inputs, row, strict=True)})
            doubts.append(
                f"every rule for {variable.name} is too weak for a float to hold {where}, so none "
                "may fire near there. Widen the terms"
            )
    conditions = Conditions(system, rules, search.points)
    unhedged = conditions
    if rules.compounds:
        unhedged = Conditions(system, rules, search.points, hedged=False)
    doubts += terms.idle_rules(rules, plain, covered)
    doubts += itertools.islice(_overlaps(system, conditions, unhedged), MOST_DOUBTS + 1)
    unsearched = list(_unsearched(system, has_compounds=bool(rules.compounds)))
    doubts = unsearched + doubts
    complete = search.exhaustive and plain.complete and conditions.complete and not unsearched
    return Findings(
        tuple(gaps[:MOST_REGIONS]),
        tuple(map(_from_one, conditions.conflicts())),
        tuple(terms.unused_terms(system, rules)),
        complete and len(gaps) <= MOST_REGIONS and len(doubts) <= MOST_DOUBTS,
        tuple(doubts[:MOST_DOUBTS]),
    )
