"""The search for the cheapest plan for any response, by branch and bound over boxes of plans.

A box gives each input a range of moves. Boxes are taken cheapest first. One is finished if its
cheapest plan meets the target, and dropped if the response's enclosure shows that none of its plans
can. Any other is split. With no enclosure, this comes to trying the plans in order of cost.
"""

import math

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.analysis.enclosure import Enclosure
from fuzzycream.analysis.improvement.problem import SLACK, Outcome, Problem
from fuzzycream.analysis.progress import Progress

_STEPS_A_ROUND = 2e6  # the work on boxes in one round
_STEPS_A_BOX = 100  # apart from the enclosure's own
_OVERHEAD = 5e4  # steps in each round, however few the boxes


def search_boxes(
    problem: Problem,
    enclosure: Enclosure | None,
    best: Integers | None,
    work: float,
    progress: Progress,
) -> Outcome:
    """Look for a plan cheaper than `best`, in about `work` steps at most."""
    enclosure_steps = enclosure.steps if enclosure else 0
    steps_a_box = (_STEPS_A_BOX + enclosure_steps) * len(problem.shifts)
    boxes_a_round = max(int(_STEPS_A_ROUND / steps_a_box), 1)
    last_step = progress.steps + work
    # The open boxes have a row each, with the least and the greatest move of each input.
    low = problem.fewest[None]
    high = problem.most[None]
    while len(low):
        if progress.stopped or progress.steps > last_step:
            return Outcome(best, proven=False)
        count = min(boxes_a_round, len(low))
        least_costs = np.abs(_cheapest_plans(low, high)) @ problem.costs
        now, later = np.split(np.argpartition(least_costs, count - 1), [count])
        progress.advance(count * steps_a_box + len(later) * len(problem.costs) + _OVERHEAD)

        best = _improved(problem, best, _cheapest_plans(low[now], high[now]))
        kept_low, kept_high = _within_budget(problem, _budget(problem, best), low[now], high[now])
        if enclosure:
            may_reach = _may_reach_target(problem, enclosure, kept_low, kept_high)
            kept_low = kept_low[may_reach]
            kept_high = kept_high[may_reach]
        split_low, split_high = _halved(kept_low, kept_high, problem.costs)
        low = np.vstack([low[later], split_low])
        high = np.vstack([high[later], split_high])
    return Outcome(best, proven=True)


def _cheapest_plans(low: Integers, high: Integers) -> Integers:
    """Return each box's cheapest plan, which is the nearest to no move at all."""
    return np.asarray(np.clip(0, low, high))


def _budget(problem: Problem, best: Integers | None) -> float:
    """Return the cost that a plan must stay below, to be cheaper than `best`."""
    if best is None:
        return math.inf
    return problem.cost(best) * (1 - SLACK)


def _improved(problem: Problem, best: Integers | None, plans: Integers) -> Integers | None:
    """Return the cheapest of `plans` that meets the target and beats `best`; or else `best`."""
    values = problem.worst(plans)
    costs = np.abs(plans) @ problem.costs
    better = np.flatnonzero((values <= problem.goal) & (costs < _budget(problem, best)))
    if not len(better):
        return best
    by_cost_then_value = np.lexsort((values[better], costs[better]))
    return np.asarray(plans[better[by_cost_then_value[0]]])


def _within_budget(
    problem: Problem, budget: float, low: Integers, high: Integers
) -> tuple[Integers, Integers]:
    """Shrink the boxes to the moves that the budget allows, and drop those with no plan left.

    Each box's cheapest plan has been tried, so a box of that plan alone is dropped too.
    """
    cheapest = _cheapest_plans(low, high)
    least_costs = np.abs(cheapest) @ problem.costs
    spare_steps = (budget - least_costs)[:, None] / problem.costs
    spare_steps = np.clip(spare_steps, 0, 1e9).astype(np.int64)  # the budget may be infinite
    low = np.maximum(low, cheapest - spare_steps)
    high = np.minimum(high, cheapest + spare_steps)
    kept = (least_costs < budget) & (low < high).any(axis=1)
    return low[kept], high[kept]


def _may_reach_target(
    problem: Problem, enclosure: Enclosure, low: Integers, high: Integers
) -> Array:
    """Say which boxes the enclosure does not rule out, in any scenario."""
    may_reach = np.ones(len(low), dtype=bool)
    for shift in problem.shifts:
        if not may_reach.any():
            break
        starts = problem.clipped(problem.inputs(low[may_reach]) + shift)
        stops = problem.clipped(problem.inputs(high[may_reach]) + shift)
        limits = enclosure.over(starts, stops)
        at_best = limits.least if problem.sign > 0 else -limits.most
        may_reach[may_reach] = at_best <= problem.goal + SLACK * abs(problem.goal)
    return may_reach


def _halved(low: Integers, high: Integers, costs: Floats) -> tuple[Integers, Integers]:
    """Split each box in two, along the input whose range of moves costs the most."""
    widest = ((high - low) * costs).argmax(axis=1)
    is_widest = np.arange(len(costs)) == widest[:, None]
    middle = (low + high) // 2
    left_high = np.where(is_widest, middle, high)
    right_low = np.where(is_widest, middle + 1, low)
    return np.vstack([low, right_low]), np.vstack([left_high, high])
