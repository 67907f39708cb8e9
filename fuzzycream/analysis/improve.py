"""The cheapest whole-point rises in the inputs that bring the output to a target."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy, positive_number
from fuzzycream._core.inputs.batch import shape_fault
from fuzzycream._core.names import Names, quoted
from fuzzycream._core.results import Table
from fuzzycream.analysis.response import Finding, Response
from fuzzycream.analysis.search import Search
from fuzzycream.errors import FuzzyCreamError

PROVEN_POINTS = 15
_WORK = 1e8  # steps for one pass of the search: a second or two
_MOST_CUT_SHORT = 2  # passes
_TRIALS = 20_000


class Robustness(NamedTuple):
    """The output when each input is off by a random whole number of steps, up to `off_by`."""

    off_by: int
    share_on_target: float
    median: float
    p95: float
    worst: float


@dataclass(frozen=True, repr=False)
class SystemPlan(Finding):
    """`inputs`, `value` and `cost` are None if no plan was found."""

    target: float
    base_inputs: list[float]
    base_value: float
    inputs: list[float] | None
    value: float | None
    cost: float | None
    optimal: bool  # no cheaper plan exists
    unreachable: bool  # no plan exists
    best_value: float | None  # with no plan: the nearest to the target that the search came across

    @property
    def robustness(self) -> tuple[Robustness, ...]:
        """How the plan holds when the inputs are a little off."""
        return self._trials

    @lazy
    def _trials(self) -> tuple[Robustness, ...]:
        """Drawn only when asked for, as they can take far longer than the search."""
        generator, response, rows = np.random.default_rng(0), self._response, []
        for off_by in (1, 2, 3, 5) if self.inputs else ():
            errors = generator.integers(-off_by, off_by + 1, size=(_TRIALS, len(response.names)))
            values = response.values(np.clip(errors + np.array(self.inputs), *response.schema[1:3]))
            levels = np.quantile(values, [0.5, 0.95, 1], method="inverted_cdf").tolist()
            rows.append(Robustness(off_by, float(np.mean(values <= self.target)), *levels))
        return tuple(rows)

    @property
    def rises(self) -> dict[str, int]:
        """The points to add, for each input that changes."""
        moved = np.subtract(self.inputs or self.base_inputs, self.base_inputs).tolist()
        return {name: round(rise) for name, rise in self._response.by_name(moved).items() if rise}

    def _as_dict(self) -> dict[str, Any]:
        fields = "inputs value cost optimal unreachable best_value rises target base_inputs"
        named = {field: getattr(self, field) for field in [*fields.split(), "base_value"]}
        return self._response.words.keyed(named) | {
            "robustness": [row._asdict() for row in self.robustness],
            "statement": " ".join(self._summary()),
        }

    def _summary(self) -> list[str]:
        output, entry, *_ = self._response.words
        now, target = f"{self.base_value:.5g}", f"{self.target:g}"
        if self.value is None:
            fate = "is unreachable" if self.unreachable else "may be unreachable: no plan was found"
            return [
                f"The target {target} {fate} by raising the {entry}s that may rise.",
                f"The {output} is {now} now; the lowest found is {self.best_value:.5g}.",
            ]
        if not self.rises:
            return [f"The {output} is {now}, which already meets the target {target}."]
        proof = "proven optimal" if self.optimal else "the best found, not proven optimal"
        return [
            f"A plan costing {self.cost:g} takes the {output} from {now} to {self.value:.5g} "
            f"(target {target}). It is {proof}.",
            f"If each {entry} is off by up to {self.robustness[1].off_by} points, it meets the "
            f"target {self.robustness[1].share_on_target:.0%} of the time.",
        ]

    def _tables(self) -> list[Table]:
        response, rises, (output, entry, *_) = self._response, self.rises, self._response.words
        base = response.by_name(self.base_inputs)
        plan = [(response.labels[n], base[n], base[n] + rise, rise) for n, rise in rises.items()]
        held = [(f"± {r.off_by}", f"{r.share_on_target:.0%}", *r[2:]) for r in self.robustness]
        names = [f"{entry}s off by", "on target", f"median {output}", "95th percentile"]
        return [
            Table.of_rows("Plan", [response.schema.names.noun, "from", "to", "rise"], plan),
            Table.of_rows("How the plan holds", [*names, "worst drawn"], held),
        ]

    def _data(self) -> Table:
        names, rises = self._response.names, self.rises
        columns: dict[str, Any] = {"input": names, "from": self.base_inputs}
        columns["to"] = self.inputs or [None] * len(names)
        columns["rise"] = [rises.get(name, 0) if self.inputs else None for name in names]
        columns |= {key: [getattr(self, key)] * len(names) for key in ("value", "cost", "optimal")}
        return Table("Improvement", self._response.words.keyed(columns))


def _costs(names: Names, costs: Any, locked: str | Iterable[str]) -> Floats:
    each = np.ones(len(names))
    if hasattr(costs, "keys"):
        given = dict(zip(names.indices(dict(costs)), dict(costs).values(), strict=True))
    elif costs is None or isinstance(costs, Iterable):
        given = dict(enumerate(each if costs is None else costs))
        if len(given) != len(each):
            raise shape_fault((len(given),), names, "cost")
    else:
        raise FuzzyCreamError(f"costs takes a mapping or a list, not {quoted(costs)}.")
    for at, cost in given.items():
        each[at] = positive_number(f"the cost of {names.labels[at]}", cost)
        if not 1e-12 <= each[at] <= 1e12:
            raise FuzzyCreamError(f"the cost of {names.labels[at]} must lie in 1e-12 to 1e12.")
    for name in [locked] if isinstance(locked, str) or not isinstance(locked, Iterable) else locked:
        each[names.index(name)] = math.inf
    return each


def _budgets(search: Search) -> Iterator[float]:
    """Rising budgets, ending with no limit. Small ones prune hard, and so cost little."""
    stops = PROVEN_POINTS * search.cheapest, PROVEN_POINTS  # the passes given the most work
    budget = stops[0] / 2
    while budget < search.dearest_plan:
        yield budget
        reach = max(2 * budget, search.dearest_plan / 1000)
        budget = min([reach, *(stop for stop in stops if stop > budget)])
    yield search.dearest_plan


def _each_rise(search: Search, rises: Integers, position: int) -> tuple[Integers, Floats]:
    trials = np.repeat(rises[None], len(search.choices[position].rises), axis=0)
    trials[:, position] = search.choices[position].rises
    return trials, search.values(trials)


def _lowest_found(search: Search) -> Integers:
    """Descend one input at a time, from the base and from the highest inputs."""
    ends = []
    for end in (0, -1):
        rises = np.array([choices.rises[end] for choices in search.choices])
        for position in list(range(len(rises))) * 3:
            trials, values = _each_rise(search, rises, position)
            rises = trials[values.argmin()]
        ends.append(rises)
    return min(ends, key=lambda rises: float(search.values(rises)))


def _trimmed(search: Search, rises: Integers, costs: Floats, target: float) -> Integers:
    """Cheapen a plan by choosing the rises of two inputs afresh, for each pair in turn."""
    for first, second in list(itertools.combinations(range(len(rises)), 2)) * 2:
        pair, (a, b) = [first, second], (search.choices[first], search.choices[second])
        both = np.add.outer(a.costs, b.costs)
        rows, columns = np.nonzero(both < _cost(rises[pair], costs[pair]) * (1 - 1e-9))
        trials = np.repeat(rises[None], len(rows), axis=0)
        trials[:, first], trials[:, second] = a.rises[rows], b.rises[columns]
        if len(rows) and (good := search.values(trials) <= target).any():
            rises = trials[good][both[rows, columns][good].argmin()]
    return rises


def _find_plan(search: Search, costs: Floats, target: float) -> tuple[Integers | None, bool]:
    """The cheapest plan found, and whether it, or that there is none, is proven."""
    if target < search.floor:
        return None, True
    # With no room to speak of, this pass ends at once if the bounds alone rule the target out.
    quick = search.within(search.dearest_plan, _WORK / 100)
    if quick.exhaustive:
        return quick.rises, True
    found = [quick.rises, _lowest_found(search)]
    cut_short = 0
    for budget in _budgets(search):
        certain = budget <= PROVEN_POINTS * search.cheapest
        work = math.inf if certain else 10 * _WORK if budget <= PROVEN_POINTS else _WORK
        rises, exhaustive = search.within(budget, work)
        if exhaustive and (rises is not None or budget == search.dearest_plan):
            return rises, True
        found.append(rises)
        cut_short += not exhaustive
        if rises is not None or cut_short == _MOST_CUT_SHORT:
            break
    plans = [
        _trimmed(search, r, costs, target)
        for r in found
        if r is not None and search.values(r) <= target
    ]
    if not plans:
        return None, False
    best = min(plans, key=lambda rises: _cost(rises, costs))
    # A budget of just this plan's cost prunes as hard as any can, and often settles the matter.
    rises, exhaustive = search.within(_cost(best, costs), 2 * _WORK)
    return best if rises is None else rises, exhaustive


def _cost(rises: Integers, costs: Floats) -> float:
    return float(f"{rises[rises > 0] @ costs[rises > 0]:.12g}")


def improve(
    response: Response, inputs: Any, target: float, costs: Any, locked: str | Iterable[str]
) -> SystemPlan:
    """Find the cheapest plan, and say whether that is proven."""
    base, each = response.one_row(inputs), _costs(response.schema.names, costs, locked)
    search, now = Search(response, base, each, target), float(response.values(base))
    unchanged = np.zeros(len(base), np.int64), True
    rises, proven = unchanged if now <= target else _find_plan(search, each, target)
    given = response.subject, response, target, base.tolist(), now
    if rises is None:
        lowest = float(search.values(_lowest_found(search)))
        return SystemPlan(*given, None, None, None, False, proven, lowest)
    planned = search.inputs(rises)
    found = planned.tolist(), float(response.values(planned)), _cost(rises, each)
    return SystemPlan(*given, *found, proven, False, None)
