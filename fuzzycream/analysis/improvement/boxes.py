"""The search for the cheapest plan for any response, by branch and bound over boxes of plans.

A box gives each input a range of moves. Boxes are taken cheapest first. One is finished if its
cheapest plan meets the target, and dropped if the response's enclosure shows that none of its plans
can. Any other is split. With no enclosure, this comes to trying the plans in order of cost.
"""

import math

import numpy as np

from fuzzycream._core.basics import Array, Integers
from fuzzycream.analysis.enclosure import Enclosure
from fuzzycream.analysis.improvement.problem import SLACK, Outcome, Problem
from fuzzycream.analysis.progress import Progress

_STEPS_A_ROUND = 2e6
_STEPS_A_BOX = 100


def _may_reach(problem: Problem, enclosure: Enclosure, low: Integers, high: Integers) -> Array:
    may = np.ones(len(low), dtype=bool)
    for shift in problem.shifts:
        if may.any():
            ends = (problem.clipped(problem.inputs(end[may]) + shift) for end in (low, high))
            least, most, *_ = enclosure.over(*ends)
            best = least if problem.sign > 0 else -most
            may[may] = best <= problem.goal + SLACK * abs(problem.goal)
    return may


def search_boxes(
    problem: Problem,
    enclosure: Enclosure | None,
    best: Integers | None,
    work: float,
    progress: Progress,
) -> Outcome:
    """Look for a plan cheaper than `best`, in about `work` steps at most."""
    costs, low, high = problem.costs, problem.fewest[None], problem.most[None]
    each = (_STEPS_A_BOX + (enclosure.steps if enclosure else 0)) * len(problem.shifts)
    limit = progress.steps + work
    while len(low):
        if progress.stopped or progress.steps > limit:
            return Outcome(best, False)
        count = min(max(int(_STEPS_A_ROUND / each), 1), len(low))
        now, later = np.split(
            np.argpartition(np.abs(np.clip(0, low, high)) @ costs, count - 1), [count]
        )
        waiting, low, high = (low[later], high[later]), low[now], high[now]
        progress.advance(count * each + len(later) * len(costs) + 5e4)

        nearest = np.clip(0, low, high)
        values, spent = problem.worst(nearest), np.abs(nearest) @ costs
        budget = math.inf if best is None else problem.cost(best) * (1 - SLACK)
        if len(good := np.flatnonzero((values <= problem.goal) & (spent < budget))):
            best = nearest[good[np.lexsort((values[good], spent[good]))[0]]]
            budget = problem.cost(best) * (1 - SLACK)

        spare = np.minimum((budget - spent)[:, None] / costs, 1e9).clip(0).astype(np.int64)
        low, high = np.maximum(low, nearest - spare), np.minimum(high, nearest + spare)
        kept = (spent < budget) & (low < high).any(axis=1)
        if enclosure and kept.any():
            kept[kept] = _may_reach(problem, enclosure, low[kept], high[kept])
        low, high = low[kept], high[kept]
        widest = np.arange(len(costs)) == ((high - low) * costs).argmax(axis=1)[:, None]
        middle = (low + high) // 2
        low, high = (
            np.vstack([waiting[0], low, np.where(widest, middle + 1, low)]),
            np.vstack([waiting[1], np.where(widest, middle, high), high]),
        )
    return Outcome(best, True)
