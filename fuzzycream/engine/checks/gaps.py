"""The search for inputs at which no rule fires."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream._core.freezing import Frozen
from fuzzycream.engine.checks.coverage import Coverage, Supports, coverage
from fuzzycream.fuzzy.conditions import leaves
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import logic_of
from fuzzycream.fuzzy.rules import RuleList, row_classes
from fuzzycream.fuzzy.variable import probe_spans

_MOST_PIECES = 2000
_MOST_STEPS = 200_000
_LEAST_STRENGTH = 1e-305  # just below the least grade of a Gaussian, and near the least float
_MOST_STARTS = 8

Spans = list[tuple[float, float]]


@dataclass(frozen=True)
class Gap(Frozen):
    """No rule for `output` fires where each named input lies in one of its spans."""

    output: str
    region: dict[str, Spans]
    example: tuple[float, ...]


class GapSearch:
    """Split on one input at a time, keeping the rules that can still fire."""

    def __init__(self, system: Definition, rules: Supports, covered: list[Coverage]) -> None:
        self.system, self.rules, self.steps, self._cut_short = system, rules, 0, False
        self.points = [each.points for each in covered]
        # For each input: its points, in classes that make the same terms live.
        self.classes: list[list[tuple[Array, Array]]] = []
        for _, holds in covered:
            first, numbers = row_classes(holds)
            self.classes.append([(holds[row], numbers == at) for at, row in enumerate(first)])

    @property
    def exhaustive(self) -> bool:
        return self.steps <= _MOST_STEPS and not self._cut_short

    def gaps(self, output: str, useful: Array) -> list[Gap]:
        """The regions in which none of the `useful` rules fires."""
        found = self._regions(np.flatnonzero(useful[self.rules.origins]))
        regions = list(itertools.islice(found, _MOST_PIECES))
        self._cut_short |= len(regions) == _MOST_PIECES
        return [self._gap(output, region) for region in self._merged(regions)]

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

    def _regions(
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
                for region in self._regions(left, (*chosen, members)):
                    found = True
                    yield region
                if not found:
                    covered.append(left)

    def _merged(self, regions: list[tuple[Array, ...]]) -> list[tuple[Array, ...]]:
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

    def _gap(self, output: str, chosen: tuple[Array, ...]) -> Gap:
        region, example = {}, [float(np.mean(variable.range)) for variable in self.system.inputs]
        for at, members in enumerate(chosen):
            points: Floats = self.points[at]
            example[at] = float(points[members][members.sum() // 2])
            if not members.all():
                region[self.system.inputs[at].name] = probe_spans(points, members)
        return Gap(output, region, tuple(example))


def underflow(
    system: Definition, rules: RuleList, plain: Supports, useful: Array
) -> tuple[float, ...] | None:
    """A row at which every useful rule's strength is too small for a float, if one is found.

    Grades above 0 can have a product of 0. That needs a region in which every rule has a faint
    grade, so such regions are found first, and then searched for their weakest point.
    """
    factors = 1 if logic_of(system.operators).and_method.selects else len(rules.columns)
    factors *= (
        3 * max(len(list(leaves(each))) for each in rules.compounds) if rules.compounds else 1
    )
    if factors == 1 or all(s.formula is None for v in system.inputs for s in v.shapes):
        return None
    floor = _LEAST_STRENGTH ** (1 / factors)
    search = GapSearch(system, plain, [coverage(variable, floor) for variable in system.inputs])
    for gap in search.gaps("", useful)[:_MOST_STARTS]:
        x = list(gap.example)
        for at, variable in [*enumerate(system.inputs)] * 2:
            line = np.union1d(search.points[at], np.linspace(*variable.range, 65))
            grades = [
                v.memberships(line if n == at else np.full(len(line), x[n]))
                for n, v in enumerate(system.inputs)
            ]
            strongest = rules.strengths(grades, system.operators)[useful].max(axis=0)
            x[at] = float(line[strongest.argmin()])
            if strongest.min() < _LEAST_STRENGTH:
                return tuple(x)
    return None
