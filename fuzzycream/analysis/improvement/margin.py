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
_EFFORT_WITHOUT_PROOF = 0.02  # a share of the usual work


class Assured(NamedTuple):
    """The result of a search for a plan with a margin."""

    plan: Integers | None
    proven: bool  # that it is the cheapest, or that there is none
    guarantee: float | None  # no output within the margin of the plan is worse


def find_assured_plan(problem: Problem, margin: Floats, progress: Progress) -> Assured:
    """Find the cheapest plan that holds within `margin`. The problem's own shifts are not used."""
    # The likeliest way to fail is that each change falls short.
    falling_short = np.where(problem.most >= -problem.fewest, -margin, margin)
    # This stands in for the problem. It gains scenarios, and its goal may become stricter.
    stand_in = dataclasses.replace(problem, shifts=falling_short[None])
    least_cost = 0.0  # no plan that holds within the margin costs less
    proving = True
    for _ in range(_MOST_ROUNDS):
        effort = 1.0 if proving and progress.steps < WORK_TO_PROVE else _EFFORT_WITHOUT_PROOF
        plan, proven = find_plan(stand_in, progress, least_cost, effort)
        proving = proving and proven and stand_in.goal == problem.goal
        if plan is None:
            return Assured(None, proving, None)
        if proving:
            least_cost = problem.cost(plan)

        centre = problem.inputs(plan)
        worst = _worst_within(problem, centre, margin, progress)
        if problem.sign * worst.bound <= problem.goal:
            return Assured(plan, problem.cost(plan) <= least_cost, worst.bound)

        shifts = np.vstack([stand_in.shifts, np.clip(worst.point - centre, -margin, margin)])
        if not proving:
            shifts = shifts[-_MOST_SCENARIOS:]
        stand_in = dataclasses.replace(stand_in, shifts=shifts)
        value = float(stand_in.worst(plan))
        if value <= stand_in.goal:
            # The bounds could neither clear this plan nor fail it, so ask for a little more.
            shortfall = problem.sign * worst.bound - problem.goal
            tightening = max(SLACK * abs(value), min(shortfall, abs(value) / 100))
            stand_in = dataclasses.replace(stand_in, goal=value - tightening, shifts=shifts[:-1])
    return Assured(None, False, None)


def _worst_within(problem: Problem, centre: Floats, margin: Floats, progress: Progress) -> Extreme:
    """Bound the worst output within the margin. Where no rule fires, it is infinitely bad."""
    response = problem.response
    sign = problem.sign
    box = (problem.clipped(centre - margin), problem.clipped(centre + margin))
    if response.falls:
        return falling_extreme(response, box, sign)
    enclosure = response.enclosure(*box)
    gap, certain = find_gap(response, enclosure, box, BOUNDS_WORK)
    if gap is not None or not certain:
        return Extreme(sign * math.inf, math.nan, centre if gap is None else gap)
    # A plan needs its guarantee even after a stop, so this search then goes unwatched.
    watched = Progress(None) if progress.stopped else progress
    worst = extreme(response, enclosure, box, sign, BOUNDS_WORK, watched, sign * problem.goal)
    if sign * worst.bound > problem.goal or progress.stopped:
        return worst
    # That search ended as soon as the target was safe, so now find how safe it is.
    closer = extreme(response, enclosure, box, sign, BOUNDS_WORK, progress)
    return min(worst, closer, key=lambda found: sign * found.bound)
