"""The cheapest plan whose target holds for every set of inputs within a margin of it.

Meeting the target under a few chosen errors in the inputs, the scenarios, is easier than meeting it
under all. So the cheapest plan for the scenarios costs no more than the one that we seek, and if
guaranteed bounds show that it holds everywhere, it is that plan. If they find a point where it
fails, that point's errors become one more scenario, and the search is run again.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.analysis.bounds.extremes import Extreme, extreme, falling_extreme, find_gap
from fuzzycream.analysis.bounds.guarantee import WORK as BOUNDS_WORK
from fuzzycream.analysis.improvement.planner import WORK, find_plan
from fuzzycream.analysis.improvement.problem import SLACK, Problem
from fuzzycream.analysis.progress import Progress

_MOST_ROUNDS = 40
_MOST_SCENARIOS = 12  # once no proof is left to lose, the oldest are dropped
WORK_TO_PROVE = 6 * WORK


class Assured(NamedTuple):
    plan: Integers | None
    proven: bool
    guarantee: float | None  # no output within the margin of the plan is worse


def _check(problem: Problem, centre: Floats, margin: Floats, progress: Progress) -> Extreme:
    """The worst output within the margin. Where no rule fires, it is infinitely bad."""
    response, sign = problem.response, problem.sign
    box = problem.clipped(centre - margin), problem.clipped(centre + margin)
    if response.falls:
        return falling_extreme(response, box, sign)
    enclosure = response.enclosure(*box)
    gap, certain = find_gap(response, enclosure, box, BOUNDS_WORK)
    if gap is not None or not certain:
        return Extreme(sign * math.inf, math.nan, centre if gap is None else gap)
    own = Progress(None) if progress.stopped else progress
    worst = extreme(response, enclosure, box, sign, BOUNDS_WORK, own, sign * problem.goal)
    if sign * worst.bound > problem.goal or progress.stopped:
        return worst
    # That search ended as soon as the target was safe, so now find how safe it is.
    closer = extreme(response, enclosure, box, sign, BOUNDS_WORK, progress)
    return min(worst, closer, key=lambda found: sign * found.bound)


def find_assured_plan(problem: Problem, margin: Floats, progress: Progress) -> Assured:
    """`problem.shifts` is replaced by scenarios within `margin`."""
    # The likeliest way to fail is that each change falls short.
    short = np.where(problem.most >= -problem.fewest, -margin, margin)
    goal, problem = problem.goal, dataclasses.replace(problem, shifts=short[None])
    least_cost, proving = 0.0, True
    for _ in range(_MOST_ROUNDS):
        effort = 1.0 if proving and progress.steps < WORK_TO_PROVE else 0.02
        plan, proven = find_plan(problem, progress, least_cost, effort)
        proving &= proven and problem.goal == goal
        if plan is None:
            return Assured(None, proving, None)
        least_cost = problem.cost(plan) if proving else least_cost
        centre = problem.inputs(plan)
        worst = _check(dataclasses.replace(problem, goal=goal), centre, margin, progress)
        if problem.sign * worst.bound <= goal:
            return Assured(plan, problem.cost(plan) <= least_cost, worst.bound)
        shifts = np.vstack([problem.shifts, np.clip(worst.point - centre, -margin, margin)])
        shifts = shifts if proving else shifts[-_MOST_SCENARIOS:]
        problem = dataclasses.replace(problem, shifts=shifts)
        if (value := float(problem.worst(plan))) <= problem.goal:
            # The bounds could neither clear this plan nor fail it, so ask for a little more.
            lower = value - max(
                SLACK * abs(value), min(problem.sign * worst.bound - goal, abs(value) / 100)
            )
            problem = dataclasses.replace(problem, goal=lower, shifts=shifts[:-1])
    return Assured(None, False, None)
