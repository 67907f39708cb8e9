"""Quick ways to a good plan, with no proof."""

import itertools
from collections.abc import Iterable

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream.analysis.improvement.problem import SLACK, Problem

_MOST_MOVES = 201  # of one input; a finer lattice is sampled


def _some_moves(problem: Problem, position: int) -> Integers:
    moves = problem.moves(position)
    return moves[:: -(-len(moves) // _MOST_MOVES) | 1]  # an odd stride keeps both directions


def nearest_to_target(problem: Problem) -> Integers:
    """Descend one input at a time, from the base and from the furthest moves."""
    ends, moves = [], [_some_moves(problem, at) for at in range(len(problem.base))]
    for end in (0, -1):
        plan = np.array([own[end] for own in moves])
        for position in list(range(len(plan))) * 3:
            trials = np.repeat(plan[None], len(moves[position]), axis=0)
            trials[:, position] = moves[position]
            plan = trials[problem.worst(trials).argmin()]
        ends.append(plan)
    return min(ends, key=lambda plan: float(problem.worst(plan)))


def _trimmed(problem: Problem, plan: Integers) -> Integers:
    """Cheapen a plan by choosing the moves of two inputs afresh, for each pair in turn."""
    for pair in list(map(list, itertools.combinations(range(len(plan)), 2))) * 2:
        grid = np.meshgrid(*(_some_moves(problem, at) for at in pair), indexing="ij")
        both = np.column_stack([moves.ravel() for moves in grid])
        costs = np.abs(both) @ problem.costs[pair]
        cheaper = costs < np.abs(plan[pair]) @ problem.costs[pair] * (1 - SLACK)
        trials = np.repeat(plan[None], np.count_nonzero(cheaper), axis=0)
        trials[:, pair] = both[cheaper]
        if len(trials) and (good := problem.worst(trials) <= problem.goal).any():
            plan = trials[good][costs[cheaper][good].argmin()]
    return plan


def best_of(problem: Problem, plans: Iterable[Integers | None]) -> Integers | None:
    """The cheapest that can be made of those plans that meet the target."""
    good = (plan for plan in plans if plan is not None and problem.worst(plan) <= problem.goal)
    return min((_trimmed(problem, plan) for plan in good), key=problem.cost, default=None)
