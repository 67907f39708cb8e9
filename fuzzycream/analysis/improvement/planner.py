"""Choosing and running a search, so that the cheapest plan is proven where that is affordable."""

import math
from collections.abc import Iterator

from fuzzycream.analysis.enclosure import StrongestRule
from fuzzycream.analysis.improvement.boxes import search_boxes
from fuzzycream.analysis.improvement.descent import best_of, nearest_to_target
from fuzzycream.analysis.improvement.problem import SLACK, Outcome, Problem
from fuzzycream.analysis.improvement.search import Search
from fuzzycream.analysis.progress import Progress
from fuzzycream.errors import FuzzyCreamError

PROVEN_POINTS = 15
WORK = 1e8  # steps for one pass of a search: a second or two
_MOST_CUT_SHORT = 2  # passes


def _budgets(search: Search) -> Iterator[float]:
    """Rising budgets, ending with no limit. Small ones prune hard, and so cost little."""
    stops = PROVEN_POINTS * search.problem.cheapest_step, PROVEN_POINTS  # given the most work
    budget = stops[0] / 2
    while budget < search.dearest_plan:
        yield budget
        reach = max(2 * budget, search.dearest_plan / 1000)
        budget = min([reach, *(stop for stop in stops if stop > budget)])
    yield search.dearest_plan


def _by_doubling(search: Search) -> Outcome:
    """Double the budget until it holds a plan."""
    # With no room to speak of, this pass ends at once if the bounds alone rule the target out.
    problem, quick = search.problem, search.within(search.dearest_plan, WORK / 100)
    if quick.proven:
        return quick
    found, cut_short = [quick.plan, nearest_to_target(problem)], 0
    for budget in _budgets(search):
        certain = budget <= PROVEN_POINTS * problem.cheapest_step
        work = math.inf if certain else 10 * WORK if budget <= PROVEN_POINTS else WORK
        plan, proven = search.within(budget, work)
        if proven and (plan is not None or budget == search.dearest_plan):
            return Outcome(plan, True)
        found.append(plan)
        cut_short += not proven
        if plan is not None or cut_short == _MOST_CUT_SHORT:
            break
    if (best := best_of(problem, found)) is None:
        return Outcome(None, False)
    # A budget of just this plan's cost prunes as hard as any can, and often settles the matter.
    plan, proven = search.within(problem.cost(best), 2 * WORK)
    return Outcome(best if plan is None else plan, proven)


def _from_below(search: Search, least_cost: float, effort: float) -> Outcome:
    """Raise the budget gently until it holds a plan, then show that none is cheaper."""
    problem, budget = search.problem, max(least_cost, search.least_cost())
    if budget == math.inf:
        return Outcome(None, True)
    rise = max(problem.cheapest_step, budget / 100, search.dearest_plan / 1e5)
    while True:
        plan, proven = search.within(min(budget, search.dearest_plan), effort * WORK / 20)
        if proven and (plan is not None or budget >= search.dearest_plan):
            return Outcome(plan, True)
        if plan is not None or budget >= search.dearest_plan:
            break
        budget, rise = budget + rise, 2 * rise
    best = best_of(problem, [nearest_to_target(problem) if plan is None else plan])
    while best is not None and problem.cost(best) > least_cost:
        budget = problem.cost(best) * (1 - 3 * SLACK)
        small = budget <= (PROVEN_POINTS + 1) * problem.cheapest_step
        plan, proven = search.within(budget, effort * WORK * (20 if small else 3))
        if proven or plan is None:
            return Outcome(best if plan is None else plan, proven)
        best = plan
    return Outcome(best, best is not None)


def find_plan(
    problem: Problem, progress: Progress, least_cost: float = 0.0, effort: float = 1.0
) -> Outcome:
    """The cheapest plan found, given that none costs less than `least_cost`."""
    response, unchanged = problem.response, 0 * problem.most
    if problem.worst(unchanged) <= problem.goal:
        return Outcome(unchanged, True)
    table = response.table_bounds() if problem.sign > 0 else None
    if isinstance(table, StrongestRule) and problem.goal < table.floor:
        return Outcome(None, True)
    if progress.stopped:
        return Outcome(best_of(problem, [nearest_to_target(problem)]), False)
    if table is not None:
        search = Search(problem, table, progress)
        if isinstance(table, StrongestRule) and not least_cost and effort == 1:
            return _by_doubling(search)
        return _from_below(search, least_cost, effort)
    try:
        enclosure = response.enclosure(response.schema.low, response.schema.high)
    except FuzzyCreamError:  # plans can still be tried one by one
        enclosure = None
    best = best_of(problem, [nearest_to_target(problem)])
    return search_boxes(problem, enclosure, best, 3 * effort * WORK, progress)
