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
from fuzzycream.analysis.improvement.algebras import MaxMin, PricedMoves, SumProduct
from fuzzycream.analysis.improvement.problem import SLACK, Outcome, Problem
from fuzzycream.analysis.progress import Progress
from fuzzycream.fuzzy.rules import row_classes
from fuzzycream.fuzzy.variable import Variable

_OVERHEAD = 1e4  # steps for each move tried in each scenario, however few the plans
_STEPS_A_PLAN = 10  # in each scenario, apart from one step for each node


class _Choices(NamedTuple):
    """An input's moves that give distinct memberships, cheapest first."""

    moves: Integers
    costs: Floats
    grades: Floats  # (moves, scenarios, terms)


class _Plans(NamedTuple):
    """Partial plans, which have chosen moves for the first few inputs. The last axis is theirs."""

    strengths: Floats  # (scenarios × nodes, plans)
    moves: Array  # (inputs so far, plans)
    spent: Floats
    promise: Floats  # the least excess that the plan could end with

    @property
    def size(self) -> int:
        return len(self.spent)

    def take(self, positions: Integers) -> "_Plans":
        return _Plans(*(field.take(positions, axis=-1) for field in self))

    def where(self, kept: Array) -> "_Plans":
        return self if kept.all() else self.take(kept.nonzero()[0])


class _Budget(NamedTuple):
    """What one pass of the search may spend, and what that can still achieve."""

    allowance: float  # the budget, with room for rounding
    unit: float  # the outlooks count what is left of it in these
    is_unlimited: bool  # it pays for any plan, so the outlooks have a single level
    outlooks: list[list[Any]]  # for each scenario, for each layer

    def units_in(self, left: Floats) -> Array:
        """Return the level of the outlooks for each amount that is left."""
        if self.is_unlimited:
            return np.zeros(len(left), int)
        return (left / self.unit + SLACK).astype(int)


class Search:
    """The search for one problem. Each call of `within` is a pass with its own budget.

    Attributes
    ----------
    dearest_plan : float
        The cost of every input's dearest move. A budget of this much is no limit.
    """

    def __init__(self, problem: Problem, table: TableBounds, progress: Progress) -> None:
        self.problem = problem
        self._progress = progress
        self._algebra: MaxMin | SumProduct
        if isinstance(table, StrongestRule):
            self._algebra = MaxMin(table, problem.goal)
        else:
            self._algebra = SumProduct(table, problem.goal)
        self._choices = [
            _distinct_choices(problem, at, variable) for at, variable in enumerate(table.inputs)
        ]
        self.dearest_plan = sum(float(choices.costs[-1]) for choices in self._choices)

    def least_cost(self) -> float:
        """Return a cost that no plan is below. It is infinite if the outlook rules out any plan."""
        if isinstance(self._algebra, MaxMin) or self.dearest_plan == 0:
            return 0.0
        unit = max(self.problem.cheapest_step, self.dearest_plan / self._algebra.budget_levels)
        outlooks = self._outlooks(unit, int(self.dearest_plan / unit) + 2)
        # The first layer has one node, and its outlook is that of the whole plan.
        excess_by_budget = np.max([outlook[0][0] for outlook in outlooks], axis=0)
        is_enough = excess_by_budget <= self._algebra.rounding
        if not is_enough.any():
            return math.inf
        return float(is_enough.argmax() * unit)

    def within(self, budget: float, work: float) -> Outcome:
        """Find the cheapest plan that costs at most `budget`, in about `work` steps at most."""
        allowed = self._budget(budget)
        first_step = self._progress.steps
        plans = _Plans(
            strengths=np.ones((len(self.problem.shifts), 1)),
            moves=np.empty((0, 1), np.int16),
            spent=np.zeros(1),
            promise=np.zeros(1),
        )
        proven = True
        for layer in range(len(self._choices)):
            work_done = self._progress.steps - first_step
            room = self._room(plans, layer, allowed.allowance, work, work_done)
            if plans.size > room:
                # Go on with the most promising, though the cheapest may be among the others.
                proven = False
                most_promising_first = np.lexsort((plans.spent, plans.promise))
                plans = plans.take(most_promising_first[: max(int(room), 1)])
            extended = self._with_each_move(plans, layer, allowed)
            if extended is None:
                return Outcome(None, proven=False)
            plans = _merged(extended)
            if not plans.size:
                return Outcome(None, proven)
        return Outcome(self._cheapest_on_target(plans), proven)

    def _budget(self, budget: float) -> _Budget:
        allowance = budget * (1 + SLACK)
        is_unlimited = budget >= self.dearest_plan
        if is_unlimited:
            unit = 2 * self.dearest_plan + 1  # so large that every move costs 0 units
            levels = 1
        else:
            unit = max(self.problem.cheapest_step, budget / self._algebra.budget_levels)
            levels = int(allowance / unit + SLACK) + 1
        return _Budget(allowance, unit, is_unlimited, self._outlooks(unit, levels))

    def _outlooks(self, unit: float, levels: int) -> list[list[Any]]:
        """Return the algebra's outlook in each scenario, with the budget counted in `unit`s."""
        outlooks = []
        for scenario in range(len(self.problem.shifts)):
            inputs = []
            for choices in self._choices:
                units = np.minimum(choices.costs / unit, levels).astype(int)
                affordable = units < levels
                inputs.append(PricedMoves(units[affordable], choices.grades[affordable, scenario]))
            outlooks.append(self._algebra.outlook(inputs, levels))
        return outlooks

    def _room(
        self, plans: _Plans, layer: int, allowance: float, work: float, work_done: float
    ) -> float:
        """Return how many partial plans this layer can afford to extend."""
        costs = self._choices[layer].costs
        steps_a_move = len(plans.strengths) + _STEPS_A_PLAN * len(self.problem.shifts)
        if isinstance(self._algebra, MaxMin):  # each layer has an equal share of the work
            move_count = np.count_nonzero(costs <= allowance)
            return work / (len(self._choices) * move_count * steps_a_move)
        # Here the plans are few in all but a layer or two, so each may take much of what is left.
        share_of_work = max((work - work_done) / 2, work / 100)
        mean_move_count = np.searchsorted(costs, allowance - plans.spent, side="right").mean()
        return float(share_of_work / (max(mean_move_count, 1) * steps_a_move))

    def _with_each_move(self, plans: _Plans, layer: int, budget: _Budget) -> _Plans | None:
        """Extend the plans by each move that they can afford. Return None if told to stop."""
        costs = self._choices[layer].costs
        parts = []
        for choice, cost in enumerate(costs[costs <= budget.allowance]):
            if self._progress.stopped:
                return None
            left = budget.allowance - plans.spent - cost
            can_afford = left >= 0
            if choice > 0 and not can_afford.any():  # and every later choice costs more
                break
            units = budget.units_in(left[can_afford])
            parts.append(self._with_move(plans.where(can_afford), layer, choice, units, budget))
        return _Plans(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True)))

    def _with_move(
        self, plans: _Plans, layer: int, choice: int, units: Array, budget: _Budget
    ) -> _Plans:
        """Extend the plans by one move, and drop those that can no longer reach the target."""
        choices = self._choices[layer]
        scenario_count = len(budget.outlooks)
        strengths_before = plans.strengths.reshape(scenario_count, -1, plans.size)
        strengths = []
        promises = []
        for before, grades, outlook in zip(
            strengths_before, choices.grades[choice], budget.outlooks, strict=True
        ):
            after, promise = self._algebra.extend(before, layer, grades, units, outlook[layer + 1])
            strengths.append(after)
            promises.append(promise)
        steps_a_scenario = _STEPS_A_PLAN * plans.size + _OVERHEAD
        self._progress.advance(plans.strengths.size + steps_a_scenario * scenario_count)
        move = np.full((1, plans.size), choices.moves[choice], np.int16)
        extended = _Plans(
            strengths=np.concatenate(strengths),
            moves=np.concatenate([plans.moves, move]),
            spent=plans.spent + choices.costs[choice],
            promise=functools.reduce(np.maximum, promises),  # that of the worst scenario
        )
        return extended.where(extended.promise <= self._algebra.rounding)

    def _cheapest_on_target(self, plans: _Plans) -> Integers | None:
        """Return the cheapest whole plan that meets the target. The best output breaks a tie."""
        values = self.problem.worst(plans.moves.T)
        on_target = np.flatnonzero(values <= self.problem.goal)
        if not len(on_target):
            return None
        costs = plans.spent[on_target]
        cheapest = on_target[costs <= costs.min() * (1 + SLACK)]
        chosen = cheapest[values[cheapest].argmin()]
        return plans.moves[:, chosen].astype(np.int64)


def _distinct_choices(problem: Problem, at: int, variable: Variable) -> _Choices:
    """List one input's moves. Of those with the same memberships, keep only the cheapest."""
    moves = problem.moves(at)
    values = problem.inputs(moves[:, None])[:, at]
    in_scenarios = np.clip(values[:, None] + problem.shifts[:, at], *variable.range)
    grades = np.moveaxis(variable.memberships(in_scenarios), 0, -1)
    first_of_each, _ = row_classes(grades.reshape(len(moves), -1))
    kept = np.sort(first_of_each)
    return _Choices(moves[kept], np.abs(moves[kept]) * problem.costs[at], grades[kept])


def _merged(plans: _Plans) -> _Plans:
    """Keep the cheapest of each set of plans with equal strengths."""
    # One sum with irregular weights brings equal plans together, sooner than sorting on every node.
    weights = np.sqrt(np.arange(2, len(plans.strengths) + 2))[:, None] * math.pi % 1 + 0.5
    fingerprints = (plans.strengths * weights).sum(axis=0)
    plans = plans.take(np.lexsort((plans.spent, fingerprints)))
    is_first = np.ones(plans.size, dtype=bool)
    is_first[1:] = (plans.strengths[:, 1:] != plans.strengths[:, :-1]).any(axis=0)
    return plans.where(is_first)
