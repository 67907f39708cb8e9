"""Quick ways to a good plan, with no proof."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream.analysis.improvement.problem import SLACK, Problem

_MOST_MOVES = 201  # of one input; a finer lattice is sampled


def _some_moves(problem: Problem, position: int) -> Integers:
    """Return an input's moves, cheapest first, or an even sample of them if they are many."""
    moves = problem.moves(position)
    stride = math.ceil(len(moves) / _MOST_MOVES)
    if stride % 2 == 0:  # moves down and up alternate, so only an odd stride keeps both
        stride += 1
    return moves[::stride]


def nearest_to_target(problem: Problem) -> Integers:
    """Find a plan with a good output, whatever it costs, by coordinate descent.

    One descent starts from the base, and another from the furthest moves.
    """
    moves = [_some_moves(problem, position) for position in range(len(problem.base))]
    from_base = _descended(problem, moves, np.array([own[0] for own in moves]))
    from_furthest = _descended(problem, moves, np.array([own[-1] for own in moves]))
    return min(from_base, from_furthest, key=lambda plan: float(problem.worst(plan)))


def _descended(problem: Problem, moves: list[Integers], plan: Integers) -> Integers:
    """Give each input in turn the best of its `moves`, three times over."""
    for _ in range(3):
        for position, own_moves in enumerate(moves):
            trials = np.repeat(plan[None], len(own_moves), axis=0)
            trials[:, position] = own_moves
            plan = trials[problem.worst(trials).argmin()]
    return plan


def best_of(problem: Problem, plans: Iterable[Integers | None]) -> Integers | None:
    """Return the cheapest plan that can be made from those of `plans` that meet the target."""
    trimmed = [
        _trimmed(problem, plan)
        for plan in plans
        if plan is not None and problem.worst(plan) <= problem.goal
    ]
    return min(trimmed, key=problem.cost, default=None)


def _trimmed(problem: Problem, plan: Integers) -> Integers:
    """Cheapen a plan by choosing the moves of each pair of inputs afresh, twice over."""
    for _ in range(2):
        for pair in itertools.combinations(range(len(plan)), 2):
            plan = _with_cheapest_pair(problem, plan, list(pair))
    return plan


def _with_cheapest_pair(problem: Problem, plan: Integers, pair: list[int]) -> Integers:
    """Give two inputs the cheapest moves with which the plan still meets the target."""
    grid = np.meshgrid(*(_some_moves(problem, position) for position in pair), indexing="ij")
    moves = np.column_stack([axis.ravel() for axis in grid])
    costs = np.abs(moves) @ problem.costs[pair]
    present_cost = np.abs(plan[pair]) @ problem.costs[pair]
    is_cheaper = costs < present_cost * (1 - SLACK)
    if not is_cheaper.any():
        return plan
    trials = np.repeat(plan[None], np.count_nonzero(is_cheaper), axis=0)
    trials[:, pair] = moves[is_cheaper]
    meets_target = problem.worst(trials) <= problem.goal
    if not meets_target.any():
        return plan
    cheapest = costs[is_cheaper][meets_target].argmin()
    return np.asarray(trials[meets_target][cheapest])
