"""Choosing and running a search, so that the cheapest plan is proven where that is affordable."""

import math
from collections.abc import Iterator

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream.analysis.enclosure import StrongestRule
from fuzzycream.analysis.improvement.boxes import search_boxes
from fuzzycream.analysis.improvement.descent import best_of, nearest_to_target
from fuzzycream.analysis.improvement.problem import SLACK, Outcome, Problem
from fuzzycream.analysis.improvement.search import Search
from fuzzycream.analysis.progress import Progress
from fuzzycream.errors import FuzzyCreamError

PROVEN_POINTS = 15  # a max-min search has no work limit within this many of its cheapest steps
WORK = 1e8  # steps for one pass of a search: a second or two
_MOST_CUT_SHORT = 2  # passes


def find_plan(
    problem: Problem, progress: Progress, least_cost: float = 0.0, effort: float = 1.0
) -> Outcome:
    """Return the cheapest plan found, given that none costs less than `least_cost`.

    `effort` is a share of the usual work.
    """
    unchanged = np.zeros_like(problem.most)
    if problem.worst(unchanged) <= problem.goal:
        return Outcome(unchanged, proven=True)
    # A table's stated bounds serve only to bring the output down.
    table = problem.response.table_bounds() if problem.sign > 0 else None
    if isinstance(table, StrongestRule) and problem.goal < table.floor:
        return Outcome(None, proven=True)
    if progress.stopped:
        return Outcome(_quick_plan(problem), proven=False)
    if table is None:
        return _by_boxes(problem, progress, effort)
    search = Search(problem, table, progress)
    if isinstance(table, StrongestRule) and least_cost == 0 and effort == 1:
        return _by_doubling(search)
    return _from_below(search, least_cost, effort)


def _quick_plan(problem: Problem) -> Integers | None:
    """Return a plan that meets the target, if descent finds one."""
    return best_of(problem, [nearest_to_target(problem)])


def _by_boxes(problem: Problem, progress: Progress, effort: float) -> Outcome:
    """Run the search that suits any response."""
    schema = problem.response.schema
    try:
        enclosure = problem.response.enclosure(schema.low, schema.high)
    except FuzzyCreamError:  # plans can still be tried one by one
        enclosure = None
    return search_boxes(problem, enclosure, _quick_plan(problem), 3 * effort * WORK, progress)


def _budgets(search: Search) -> Iterator[float]:
    """Yield rising budgets, ending with no limit. Small ones prune hard, and so cost little."""
    # The budgets up to these two are given the most work, so neither is stepped over.
    stops = (PROVEN_POINTS * search.problem.cheapest_step, PROVEN_POINTS)
    budget = stops[0] / 2
    while budget < search.dearest_plan:
        yield budget
        doubled = max(2 * budget, search.dearest_plan / 1000)
        stops_ahead = [stop for stop in stops if stop > budget]
        budget = min([doubled, *stops_ahead])
    yield search.dearest_plan


def _work_for(budget: float, problem: Problem) -> float:
    """Return the work limit for one of the `_budgets`."""
    if budget <= PROVEN_POINTS * problem.cheapest_step:
        return math.inf
    if budget <= PROVEN_POINTS:
        return 10 * WORK
    return WORK


def _by_doubling(search: Search) -> Outcome:
    """Double the budget until it holds a plan."""
    problem = search.problem
    # With no room to speak of, this pass ends at once if the bounds alone rule the target out.
    quick = search.within(search.dearest_plan, WORK / 100)
    if quick.proven:
        return quick
    candidates = [quick.plan, nearest_to_target(problem)]
    passes_cut_short = 0
    for budget in _budgets(search):
        plan, proven = search.within(budget, _work_for(budget, problem))
        if proven and (plan is not None or budget == search.dearest_plan):
            return Outcome(plan, proven=True)
        candidates.append(plan)
        if not proven:
            passes_cut_short += 1
        if plan is not None or passes_cut_short == _MOST_CUT_SHORT:
            break
    best = best_of(problem, candidates)
    if best is None:
        return Outcome(None, proven=False)
    # A budget of just this plan's cost prunes as hard as any can, and often settles the matter.
    plan, proven = search.within(problem.cost(best), 2 * WORK)
    return Outcome(best if plan is None else plan, proven)


def _from_below(search: Search, least_cost: float, effort: float) -> Outcome:
    """Raise the budget gently until it holds a plan, then show that none is cheaper."""
    problem = search.problem
    budget = max(least_cost, search.least_cost())
    if budget == math.inf:
        return Outcome(None, proven=True)
    rise = max(problem.cheapest_step, budget / 100, search.dearest_plan / 1e5)
    while True:
        plan, proven = search.within(min(budget, search.dearest_plan), effort * WORK / 20)
        if plan is not None or budget >= search.dearest_plan:
            break
        budget += rise
        rise *= 2
    if proven:
        return Outcome(plan, proven=True)
    best = _quick_plan(problem) if plan is None else best_of(problem, [plan])
    if best is None:
        return Outcome(None, proven=False)
    return _undercut(search, best, least_cost, effort)


def _undercut(search: Search, best: Integers, least_cost: float, effort: float) -> Outcome:
    """Search just below the best plan's cost, again and again, until no cheaper one turns up."""
    problem = search.problem
    while problem.cost(best) > least_cost:
        budget = problem.cost(best) * (1 - 3 * SLACK)
        is_small = budget <= (PROVEN_POINTS + 1) * problem.cheapest_step
        passes_of_work = 20 if is_small else 3
        plan, proven = search.within(budget, effort * WORK * passes_of_work)
        if plan is None:
            return Outcome(best, proven)
        if proven:
            return Outcome(plan, proven=True)
        best = plan
    return Outcome(best, proven=True)
