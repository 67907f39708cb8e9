"""The search for the cheapest plan, where the rules form a table.

There are far too many plans to try, so they are built up one input at a time, and two things keep
the partial plans few.

* Merging. The rules form a decision diagram with a layer for each input. The inputs chosen so far
  affect the output only through the strength that reaches each node of the current layer. Of
  partial plans with equal strengths, only the cheapest is kept.
* Pruning. The response states how far the output must lie above the target, its "excess", for any
  final strengths. A partial plan is dropped if even the best use of its remaining budget leaves an
  excess above 0.

Neither step assumes that a higher input is better, and neither can lose the cheapest plan. Only the
work limit can, and the outcome is then not proven.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.analysis.enclosure import StrongestRule, TableBounds
from fuzzycream.analysis.improvement.algebras import MaxMin, Priced, SumProduct
from fuzzycream.analysis.improvement.problem import SLACK, Outcome, Problem
from fuzzycream.analysis.progress import Progress
from fuzzycream.fuzzy.rules import row_classes

_OVERHEAD = 1e4  # steps for each move tried in each scenario, however few the plans


class _Choices(NamedTuple):
    """An input's moves that give distinct memberships, cheapest first."""

    moves: Integers
    costs: Floats
    grades: Floats  # (moves, scenarios, terms)


class _Plans(NamedTuple):
    strengths: Floats  # (scenarios × nodes, plans)
    moves: Array  # (inputs so far, plans)
    spent: Floats
    promise: Floats  # the least excess that the plan could end with

    def take(self, positions: Integers) -> "_Plans":
        return _Plans(*(field.take(positions, axis=-1) for field in self))

    def where(self, kept: Array) -> "_Plans":
        return self if kept.all() else self.take(kept.nonzero()[0])


class Search:
    def __init__(self, problem: Problem, table: TableBounds, progress: Progress) -> None:
        self.problem, self._progress, self._choices = problem, progress, []
        self._algebra: MaxMin | SumProduct = (
            MaxMin(table, problem.goal)
            if isinstance(table, StrongestRule)
            else SumProduct(table, problem.goal)
        )
        for at, variable in enumerate(table.inputs):
            moves = problem.moves(at)
            values = problem.inputs(moves[:, None])[:, at, None] + problem.shifts[:, at]
            grades = np.moveaxis(variable.memberships(np.clip(values, *variable.range)), 0, -1)
            kept = np.sort(row_classes(grades.reshape(len(moves), -1))[0])
            costs = np.abs(moves[kept]) * problem.costs[at]
            self._choices.append(_Choices(moves[kept], costs, grades[kept]))
        self.dearest_plan = sum(float(choices.costs[-1]) for choices in self._choices)

    def _outlooks(self, unit: float, levels: int) -> list[list[Any]]:
        """The algebra's outlook in each scenario, with the budget counted in `unit`s."""
        units = [np.minimum(each.costs / unit, levels).astype(int) for each in self._choices]
        pairs = list(zip(units, self._choices, strict=True))
        return [
            self._algebra.outlook(
                [Priced(u[u < levels], each.grades[u < levels, scenario]) for u, each in pairs],
                levels,
            )
            for scenario in range(len(self.problem.shifts))
        ]

    def least_cost(self) -> float:
        """No plan costs less than this. It is infinite if the outlook rules the target out."""
        if isinstance(self._algebra, MaxMin) or not self.dearest_plan:
            return 0.0
        unit = max(self.problem.cheapest_step, self.dearest_plan / self._algebra.budget_levels)
        outlooks = self._outlooks(unit, int(self.dearest_plan / unit) + 2)
        enough = np.max([outlook[0][0] for outlook in outlooks], axis=0) <= self._algebra.rounding
        return float(enough.argmax() * unit) if enough.any() else math.inf

    def _extend(
        self, plans: _Plans, layer: int, choice: int, units: Array, outlooks: list[list[Any]]
    ) -> _Plans:
        """The plans with one more move, less those that can no longer reach the target."""
        moves, costs, grades = (field[choice] for field in self._choices[layer])
        found = [
            self._algebra.extend(before, layer, own, units, outlook[layer + 1])
            for before, own, outlook in zip(
                plans.strengths.reshape(len(grades), -1, len(units)), grades, outlooks, strict=True
            )
        ]
        self._progress.advance(plans.strengths.size + (10 * len(units) + _OVERHEAD) * len(grades))
        strengths, promises = zip(*found, strict=True)
        chosen = np.concatenate([plans.moves, np.full((1, len(units)), moves, np.int16)])
        promise = functools.reduce(np.maximum, promises)
        extended = _Plans(np.concatenate(strengths), chosen, plans.spent + costs, promise)
        return extended.where(extended.promise <= self._algebra.rounding)

    def _room(self, plans: _Plans, layer: int, allowance: float, work: float, used: float) -> float:
        """How many partial plans this layer can afford to extend."""
        costs, each = (
            self._choices[layer].costs,
            len(plans.strengths) + 10 * len(self.problem.shifts),
        )
        if isinstance(self._algebra, MaxMin):
            return work / (len(self._choices) * np.count_nonzero(costs <= allowance) * each)
        # Here the plans are few in all but a layer or two, so each may take much of what is left.
        moves = np.searchsorted(costs, allowance - plans.spent, side="right").mean()
        return float(max((work - used) / 2, work / 100) / (max(moves, 1) * each))

    def within(self, budget: float, work: float) -> Outcome:
        """The cheapest plan that costs at most `budget`, using about `work` steps at most."""
        problem, unlimited = self.problem, budget >= self.dearest_plan
        unit = max(problem.cheapest_step, budget / self._algebra.budget_levels)
        unit, allowance = 2 * self.dearest_plan + 1 if unlimited else unit, budget * (1 + SLACK)
        outlooks = self._outlooks(unit, 1 if unlimited else int(allowance / unit + SLACK) + 1)
        start, began = np.ones((len(outlooks), 1)), self._progress.steps
        plans, proven = _Plans(start, np.empty((0, 1), np.int16), np.zeros(1), np.zeros(1)), True
        for layer, choices in enumerate(self._choices):
            affordable = int(np.count_nonzero(choices.costs <= allowance))
            room = self._room(plans, layer, allowance, work, self._progress.steps - began)
            if len(plans.spent) > room:
                proven = False
                plans = plans.take(np.lexsort((plans.spent, plans.promise))[: max(int(room), 1)])
            extended = []
            for choice in range(affordable):
                if self._progress.stopped:
                    return Outcome(None, False)
                left = allowance - plans.spent - choices.costs[choice]
                if choice and left.max() < 0:  # and every later choice costs more
                    break
                units = (left[left >= 0] / unit + SLACK).astype(int) * (not unlimited)
                extended.append(
                    self._extend(plans.where(left >= 0), layer, choice, units, outlooks)
                )
            fields = zip(*extended, strict=True)
            plans = _merged(_Plans(*(np.concatenate(field, axis=-1) for field in fields)))
            if not len(plans.spent):
                return Outcome(None, proven)
        values = problem.worst(plans.moves.T)
        good = np.flatnonzero(values <= problem.goal)
        if not len(good):
            return Outcome(None, proven)
        cheapest = good[plans.spent[good] <= plans.spent[good].min() * (1 + SLACK)]
        return Outcome(plans.moves[:, cheapest[values[cheapest].argmin()]].astype(np.int64), proven)


def _merged(plans: _Plans) -> _Plans:
    """Keep the cheapest of each set of plans with equal strengths."""
    weights = np.sqrt(np.arange(2, len(plans.strengths) + 2))[:, None] * math.pi % 1 + 0.5
    plans = plans.take(np.lexsort((plans.spent, (plans.strengths * weights).sum(axis=0))))
    fresh = np.ones(len(plans.spent), dtype=bool)
    fresh[1:] = (plans.strengths[:, 1:] != plans.strengths[:, :-1]).any(axis=0)
    return plans.where(fresh)
