"""The cheapest whole-point rises in scores that bring the HEP to a target."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers, positive_number
from fuzzycream._core.inputs.batch import shape_fault
from fuzzycream._core.names import quoted
from fuzzycream._core.results import Result, Table
from fuzzycream.analysis.axes import fuzzy_model
from fuzzycream.cream.conditions import SCORE_RANGE, by_position
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.analysis.search import Search

PROVEN_POINTS = 15
_WORK = 1e8  # steps for one pass of the search: a second or two
_MOST_CUT_SHORT = 2  # passes
_TRIALS = 20_000


class Robustness(NamedTuple):
    """The plan's HEP when each score is off by a random whole number of points, up to `off_by`."""

    off_by: int
    share_on_target: float
    median_hep: float
    p95_hep: float
    worst_hep: float


@dataclass(frozen=True, repr=False)
class Improvement(Result):
    """`scores`, `hep` and `cost` are None if no plan was found."""

    model: FuzzyModel
    target: float
    base_scores: list[float]
    base_hep: float
    scores: list[float] | None
    hep: float | None
    cost: float | None
    optimal: bool  # no cheaper plan exists
    unreachable: bool  # no plan exists
    lowest_hep: float | None  # with no plan: the lowest that the search came across
    robustness: tuple[Robustness, ...]

    @property
    def rises(self) -> dict[str, int]:
        """The points to add, for each condition that changes."""
        pairs = zip(
            self.model.conditions, self.base_scores, self.scores or self.base_scores, strict=True
        )
        return {c.id: round(after - before) for c, before, after in pairs if after != before}

    def _as_dict(self) -> dict[str, Any]:
        fields = "scores hep cost optimal unreachable lowest_hep rises target base_scores base_hep"
        return {field: getattr(self, field) for field in fields.split()} | {
            "robustness": [row._asdict() for row in self.robustness],
            "statement": " ".join(self._summary()),
        }

    def _summary(self) -> list[str]:
        if self.hep is None:
            verdict = (
                "is unreachable" if self.unreachable else "may be unreachable: no plan was found"
            )
            return [
                f"The target {self.target:g} {verdict} by raising the scores that may rise.",
                f"The HEP is {self.base_hep:.5g} now; the lowest found is {self.lowest_hep:.5g}.",
            ]
        if not self.rises:
            return [f"The HEP is {self.hep:.5g}, which already meets the target {self.target:g}."]
        proof = (
            "It is proven optimal." if self.optimal else "It is the best found, not proven optimal."
        )
        return [
            f"A plan costing {self.cost:g} takes the HEP from {self.base_hep:.5g} to "
            f"{self.hep:.5g} (target {self.target:g}). {proof}",
            f"If each score is off by up to {self.robustness[1].off_by} points, it meets the "
            f"target {self.robustness[1].share_on_target:.0%} of the time.",
        ]

    def _tables(self) -> list[Table]:
        rises = self.rises
        plan = [
            (c.label, before, before + rises[c.id], rises[c.id])
            for c, before in zip(self.model.conditions, self.base_scores, strict=True)
            if c.id in rises
        ]
        held = [(f"± {r.off_by}", f"{r.share_on_target:.0%}", *r[2:]) for r in self.robustness]
        names = ["scores off by", "on target", "median HEP", "95th percentile", "worst drawn"]
        return [
            Table.of_rows("Plan", ["condition", "from", "to", "rise"], plan),
            Table.of_rows("How the plan holds", names, held),
        ]

    def _data(self) -> Table:
        ids, rises = self.model._names.labels, self.rises
        columns: dict[str, Any] = {"condition": ids, "from": self.base_scores}
        columns["to"] = self.scores or [None] * len(ids)
        columns["rise"] = [rises.get(id, 0) if self.scores else None for id in ids]
        outcome = {"hep": self.hep, "cost": self.cost, "optimal": self.optimal}
        return Table("Improvement", columns | {key: [v] * len(ids) for key, v in outcome.items()})


def _costs(model: FuzzyModel, costs: Any, locked: str | Iterable[str]) -> Floats:
    each = np.ones(len(model.conditions))
    if hasattr(costs, "keys"):
        given = by_position(dict(costs), model._names)
    elif costs is None or isinstance(costs, Iterable):
        given = dict(enumerate(each if costs is None else costs))
        if len(given) != len(each):
            raise shape_fault((len(given),), model._names, "cost")
    else:
        raise FuzzyCreamError(f"costs takes a mapping or a list, not {quoted(costs)}.")
    for position, cost in given.items():
        each[position] = positive_number(f"the cost of {model.conditions[position].id}", cost)
        if not 1e-12 <= each[position] <= 1e12:
            raise FuzzyCreamError(
                f"the cost of {model.conditions[position].id} must lie in 1e-12 to 1e12."
            )
    for name in [locked] if isinstance(locked, str) or not isinstance(locked, Iterable) else locked:
        each[model._names.index(name)] = math.inf
    return each


def _budgets(search: "Search") -> Iterator[float]:
    """Rising budgets, ending with no limit. Small ones prune hard, and so cost little."""
    stops = PROVEN_POINTS * search.cheapest, PROVEN_POINTS  # the passes given the most work
    budget = stops[0] / 2
    while budget < search.dearest_plan:
        yield budget
        reach = max(2 * budget, search.dearest_plan / 1000)
        budget = min([reach, *(stop for stop in stops if stop > budget)])
    yield search.dearest_plan


def _each_rise(search: "Search", rises: Integers, position: int) -> tuple[Integers, Floats]:
    trials = np.repeat(rises[None], len(search.choices[position].rises), axis=0)
    trials[:, position] = search.choices[position].rises
    return trials, search.heps(trials)


def _lowest_found(search: "Search") -> Integers:
    """Descend one score at a time, from the base and from the highest scores."""
    ends = []
    for end in (0, -1):
        rises = np.array([choices.rises[end] for choices in search.choices])
        for position in list(range(len(rises))) * 3:
            trials, heps = _each_rise(search, rises, position)
            rises = trials[heps.argmin()]
        ends.append(rises)
    return min(ends, key=lambda rises: float(search.heps(rises)))


def _trimmed(search: "Search", rises: Integers, costs: Floats, target: float) -> Integers:
    """Cheapen a plan by choosing the rises of two scores afresh, for each pair in turn."""
    for first, second in list(itertools.combinations(range(len(rises)), 2)) * 2:
        pair, (a, b) = [first, second], (search.choices[first], search.choices[second])
        both = np.add.outer(a.costs, b.costs)
        rows, columns = np.nonzero(both < _cost(rises[pair], costs[pair]) * (1 - 1e-9))
        trials = np.repeat(rises[None], len(rows), axis=0)
        trials[:, first], trials[:, second] = a.rises[rows], b.rises[columns]
        if len(rows) and (good := search.heps(trials) <= target).any():
            rises = trials[good][both[rows, columns][good].argmin()]
    return rises


def _find_plan(search: "Search", costs: Floats, target: float) -> tuple[Integers | None, bool]:
    """The cheapest plan found, and whether it, or that there is none, is proven."""
    if target < search.least_possible_hep:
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
        if r is not None and search.heps(r) <= target
    ]
    if not plans:
        return None, False
    best = min(plans, key=lambda rises: _cost(rises, costs))
    # A budget of just this plan's cost prunes as hard as any can, and often settles the matter.
    rises, exhaustive = search.within(_cost(best, costs), 2 * _WORK)
    return best if rises is None else rises, exhaustive


def _cost(rises: Integers, costs: Floats) -> float:
    return float(f"{rises[rises > 0] @ costs[rises > 0]:.12g}")


def _robustness(model: FuzzyModel, scores: Floats, target: float) -> Iterator[Robustness]:
    generator = np.random.default_rng(0)
    for off_by in (1, 2, 3, 5):
        errors = generator.integers(-off_by, off_by + 1, size=(_TRIALS, len(scores)))
        heps = model.hep(np.clip(scores + errors, *SCORE_RANGE))
        middle, high, worst = np.quantile(heps, [0.5, 0.95, 1], method="inverted_cdf").tolist()
        yield Robustness(off_by, float(np.mean(heps <= target)), middle, high, worst)


def improve(
    model: FuzzyModel,
    scores: Any,
    target: float,
    *,
    costs: Mapping[str, float] | Iterable[float] | None = None,
    locked: str | Iterable[str] = (),
) -> Improvement:
    """The cheapest whole-point rises in `scores` that give an HEP of at most `target`.

    costs: the cost of one point, by condition; 1 where not given. locked: conditions that stay.
    The plan is always proven optimal if it costs no more than 15 of the cheapest points. Past
    that the work is bounded, and `optimal` says whether the proof was completed.
    """
    from fuzzycream.analysis.search import Search

    model = fuzzy_model(model)
    base, target = model._one_context(scores), positive_number("target", target)
    if target > 1:
        raise FuzzyCreamError(f"the target is a probability, such as 0.001; {target:g} is above 1.")
    each, base_hep = _costs(model, costs, locked), float(model.hep(base))
    search = Search(model, base, each, target)
    rises, proven = (
        (np.zeros(len(base), np.int64), True)
        if base_hep <= target
        else _find_plan(search, each, target)
    )
    given = model, target, base.tolist(), base_hep
    if rises is None:
        lowest = float(search.heps(_lowest_found(search)))
        return Improvement(*given, None, None, None, False, proven, lowest, ())
    planned = np.minimum(base + rises, SCORE_RANGE[1])
    held = tuple(_robustness(model, planned, target))
    hep = float(model.hep(planned))
    return Improvement(*given, planned.tolist(), hep, _cost(rises, each), proven, False, None, held)
