"""From a user's request for a plan to its result."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, finite_number, positive_number
from fuzzycream._core.names import Names, choose, listed
from fuzzycream.analysis.axes import default_steps, entries_of, reaches
from fuzzycream.analysis.improvement.descent import nearest_to_target
from fuzzycream.analysis.improvement.margin import WORK_TO_PROVE, find_assured_plan
from fuzzycream.analysis.improvement.planner import find_plan
from fuzzycream.analysis.improvement.problem import SLACK, Problem
from fuzzycream.analysis.improvement.result import SystemPlan
from fuzzycream.analysis.progress import Progress
from fuzzycream.analysis.response import Response
from fuzzycream.errors import FuzzyCreamError, Place, located

DIRECTIONS = ("up", "down", "both")
GOALS = ("at most", "at least")
MOST_STEPS = 10_000  # across one input's range


class Request(NamedTuple):
    """The arguments of `improve`, as the user gave them."""

    target: Any
    costs: Any = None
    locked: Any = ()
    margin: Any = None
    directions: Any = "up"
    steps: Any = None
    goal: Any = GOALS[0]


def _costs(names: Names, costs: Any) -> Floats:
    each = np.ones(len(names))
    for at, cost in ({} if costs is None else entries_of(costs, names, "cost")).items():
        name = names.labels[at]
        with located(column=name):
            each[at] = positive_number(f"the cost of {name}", cost)
            if not 1e-12 <= each[at] <= 1e12:
                raise FuzzyCreamError(f"the cost of {name} must lie in 1e-12 to 1e12.")
    return each


def _locked(names: Names, locked: Any) -> set[int]:
    """Names, or a labelled True or False for each."""
    if hasattr(locked, "keys") and not all(isinstance(v, str) for v in dict(locked).values()):
        return {at for at, flag in entries_of(locked, names, "lock").items() if flag}
    alone = isinstance(locked, str) or not isinstance(locked, Iterable)
    return set(map(names.index, [locked] if alone else locked))


def _directions(names: Names, given: Any, locked: set[int]) -> list[str | None]:
    if isinstance(given, str):
        given = [given] * len(names)
    each = {} if given is None else entries_of(given, names, "direction")
    if missing := [name for at, name in enumerate(names.labels) if at not in {*each, *locked}]:
        raise FuzzyCreamError(
            f"say which way {listed(missing)} may move: up, down or both, as in "
            f'directions={{"{missing[0]}": "up"}} or --direction {missing[0]}=up. Or lock it.',
            Place(column=missing[0]),
        )
    return [
        None if at in locked else choose("direction", each[at], DIRECTIONS)
        for at in range(len(names))
    ]


def pose(response: Response, base: Floats, request: Request) -> Problem:
    """Check a request."""
    names, low, high, _ = response.schema
    steps = reaches(response, request.steps, "step", default_steps(response))
    ways = _directions(names, request.directions, _locked(names, request.locked))
    for at in np.flatnonzero((high - low) / steps > MOST_STEPS * (1 + SLACK))[:1]:
        raise FuzzyCreamError(
            f"a step of {steps[at]:g} is too fine. Use at least {(high - low)[at] / MOST_STEPS:g}.",
            Place(names.labels[at], column=names.labels[at]),
        )
    down, up = (
        (room / steps + SLACK).astype(np.int64) * [way in (side, "both") for way in ways]
        for side, room in (("down", base - low), ("up", high - base))
    )
    sign = 1 if choose("goal", request.goal, GOALS) == GOALS[0] else -1
    goal, costs = sign * finite_number("target", request.target), _costs(names, request.costs)
    return Problem(response, base, steps, -down, up, costs, sign, goal, np.zeros((1, len(base))))


def improve(response: Response, base: Floats, request: Request) -> SystemPlan:
    """Find the cheapest plan, and say whether that is proven."""
    problem, progress = pose(response, base, request), Progress(WORK_TO_PROVE)
    margin: Any = reaches(response, request.margin, "margin", np.zeros(len(base)), least=0.0)
    if margin.any():
        plan, proven, guarantee = find_assured_plan(problem, margin, progress)
        margin = float(margin[0]) if np.ptp(margin) == 0 else response.by_name(margin.tolist())
    else:
        (plan, proven), margin, guarantee = find_plan(problem, progress), None, None
    reached = problem.inputs(nearest_to_target(problem) if plan is None else plan)
    value = float(response.values(reached))
    moves = response.by_name((0 * problem.most if plan is None else plan).tolist())
    return SystemPlan(
        response.subject,
        response,
        target=problem.sign * problem.goal,
        goal=GOALS[problem.sign < 0],
        margin=margin,
        steps=response.by_name(problem.steps.tolist()),
        base_inputs=base.tolist(),
        base_value=float(response.values(base)),
        inputs=None if plan is None else reached.tolist(),
        value=None if plan is None else value,
        cost=None if plan is None else problem.cost(plan),
        moves={name: move for name, move in moves.items() if move},
        optimal=proven and plan is not None,
        unreachable=proven and plan is None,
        guaranteed_value=guarantee,
        best_value=value if plan is None else None,
        stopped=progress.stopped,
    )
