"""From a user's request for a plan to its result."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, finite_number, positive_number
from fuzzycream._core.names import Names, choose, listed
from fuzzycream.analysis.axes import Reach, default_steps, reaches
from fuzzycream.analysis.entries import entries_of
from fuzzycream.analysis.improvement.descent import nearest_to_target
from fuzzycream.analysis.improvement.margin import WORK_TO_PROVE, find_assured_plan
from fuzzycream.analysis.improvement.planner import find_plan
from fuzzycream.analysis.improvement.problem import SLACK, Problem
from fuzzycream.analysis.improvement.result import AT_LEAST, AT_MOST, Improvement
from fuzzycream.analysis.notes import AS_PLANNED, NO_DIRECTION
from fuzzycream.analysis.progress import Progress
from fuzzycream.analysis.response import PlanRequest, Response, Subject, response_of
from fuzzycream.errors import FuzzyCreamError, Place, located

DIRECTIONS = ("up", "down", "both")
MOST_STEPS = 10_000  # across one input's range


def _costs(names: Names, given: Any) -> Floats:
    costs = np.ones(len(names))
    if given is None:
        return costs
    for at, cost in entries_of(given, names, "cost").items():
        name = names.labels[at]
        with located(column=name, key="costs"):
            costs[at] = positive_number(f"the cost of {name}", cost)
            if not 1e-12 <= costs[at] <= 1e12:
                raise FuzzyCreamError(f"the cost of {name} must lie in 1e-12 to 1e12.")
    return costs


def _locked(names: Names, locked: Any) -> set[int]:
    """The positions of the locked inputs, from their names or from a labelled flag for each."""
    if hasattr(locked, "keys") and not all(isinstance(v, str) for v in dict(locked).values()):
        return {at for at, flag in entries_of(locked, names, "lock").items() if flag}
    is_single = isinstance(locked, str) or not isinstance(locked, Iterable)
    return set(map(names.index, [locked] if is_single else locked))


def _directions(names: Names, given: Any, locked: set[int]) -> list[str | None]:
    """The way in which each input may move, or None if it is locked."""
    if isinstance(given, str):
        given = [given] * len(names)
    ways = {} if given is None else entries_of(given, names, "direction")
    missing = [name for at, name in enumerate(names.labels) if at not in ways and at not in locked]
    if missing:
        cause = NO_DIRECTION(inputs=listed(missing), first=missing[0])
        raise FuzzyCreamError(cause, Place(column=missing[0]))
    return [
        None if at in locked else choose("direction", ways[at], DIRECTIONS)
        for at in range(len(names))
    ]


def pose(
    response: Response, base: Floats, request: PlanRequest, has_margin: bool = False
) -> Problem:
    """Check a request, and state it as a problem in whole steps."""
    names = response.schema.names
    low = response.schema.low
    high = response.schema.high
    steps = reaches(response, request.steps, "step", default_steps(response))
    ways = _directions(names, request.directions, _locked(names, request.locked))
    is_too_fine = (high - low) / steps > MOST_STEPS * (1 + SLACK)
    if is_too_fine.any():
        at = int(is_too_fine.argmax())
        raise FuzzyCreamError(
            f"a step of {steps[at]:g} is too fine. Use at least {(high - low)[at] / MOST_STEPS:g}.",
            Place(names.labels[at], column=names.labels[at]),
        )
    steps_down = ((base - low) / steps + SLACK).astype(np.int64)
    steps_up = ((high - base) / steps + SLACK).astype(np.int64)
    sign = 1 if choose("goal", request.goal, (AT_MOST, AT_LEAST)) == AT_MOST else -1
    with located(key="target"):
        target = finite_number("target", request.target)
    rounding = response.scale.rounding(target, is_guaranteed=has_margin)
    return Problem(
        response=response,
        base=base,
        steps=steps,
        fewest=np.where([way in ("down", "both") for way in ways], -steps_down, 0),
        most=np.where([way in ("up", "both") for way in ways], steps_up, 0),
        costs=_costs(names, request.costs),
        sign=sign,
        target=target,
        goal=sign * target + rounding,
        shifts=np.zeros((1, len(base))),
    )


def improve(
    model: Subject,
    scores: Any = None,
    target: float | None = None,
    *,
    costs: Any = None,
    locked: str | Iterable[str] = (),
    margin: Reach = None,
    directions: str | Mapping[str, str] | Iterable[str] | None = None,
    steps: Reach = None,
    goal: str = "at most",
    output: str | None = None,
) -> Improvement:
    """Find the cheapest changes that bring the HEP, or a system's output, to a target.

    Scores rise by whole points, levels by whole levels, and a system's inputs move by whole steps.
    The work is bounded, and `optimal` says whether the plan is proven to be the cheapest.

    Parameters
    ----------
    model : Model, Study or System
        For a study with steps, the target is its task's HEP.
    scores : list, mapping or one-row table
        The scores, levels or inputs as they are now. A study supplies its own.
    target : float
        The highest HEP to accept, or the limit for a system's output. A study's plan supplies this
        and the next three, where they are not given.
    costs : mapping or list, optional
        The cost of one point, level or step, by name; 1 where not given.
    locked : str or list
        The conditions or inputs that cannot change.
    margin : float or mapping, optional
        The target must hold for all inputs within this distance of the plan, as `bounds` shows.
    directions : str or mapping
        For a system: "up", "down" or "both", for every input that is not locked.
    steps : float or mapping, optional
        For a system: the size of a step. By default, a hundredth of each input's range.
    goal : {"at most", "at least"}
        For a system: on which side of the target the output should end.
    output : str, optional
        Which output, if a system has several.

    Returns
    -------
    Improvement

    Raises
    ------
    FuzzyCreamError
        If a model's target is no probability, a cost is not above 0, a name is unknown, or a
        system's input has no direction.

    Examples
    --------
    >>> model, case = fc.load_model("ma2016"), [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
    >>> fc.improve(model, case, 0.001).rises
    {'C6': 6, 'C9': 3}
    >>> fc.improve(model, case, 0.005, margin=2).guaranteed_hep < 0.005
    True
    """
    request = PlanRequest(scores, target, costs, locked, margin, directions, steps, goal)
    response, base, request = response_of(model, output).for_plan(request)
    with located(key="margin"):
        margins = reaches(response, request.margin, "margin", 0 * base, allows_zero=True)
    problem = pose(response, base, request, bool(margins.any()))
    progress = Progress(WORK_TO_PROVE)
    guarantee = None
    if margins.any():
        plan, proven, guarantee = find_assured_plan(problem, margins, progress)
    else:
        plan, proven = find_plan(problem, progress)

    reached = problem.inputs(nearest_to_target(problem) if plan is None else plan)
    value = float(response.values(reached))
    moves = {}
    if plan is not None:
        moves = {name: move for name, move in response.by_name(plan.tolist()).items() if move}
    notes = list(response.notes_at(base))
    if moves:
        said = {note.code for note in notes}
        notes += [
            each.at(AS_PLANNED) for each in response.notes_at(reached) if each.code not in said
        ]
    return Improvement(
        model=response.model,
        response=response,
        target=problem.target,
        goal=AT_MOST if problem.sign > 0 else AT_LEAST,
        margin=_as_reported(response, margins),
        steps=response.by_name(problem.steps.tolist()),
        base_inputs=response.shown(base),
        base_value=float(response.values(base)),
        inputs=None if plan is None else response.shown(reached),
        value=None if plan is None else value,
        region=None if plan is None else response.region_at(reached),
        cost=None if plan is None else problem.cost(plan),
        moves=moves,
        optimal=proven and plan is not None,
        unreachable=proven and plan is None,
        guaranteed_value=guarantee,
        best_value=value if plan is None else None,
        stopped=progress.stopped,
        _subject_notes=tuple(notes),
    )


def _as_reported(response: Response, margins: Floats) -> float | dict[str, float] | None:
    """No margin, one for all inputs, or one for each."""
    if not margins.any():
        return None
    if np.ptp(margins) == 0:
        return float(margins[0])
    return response.by_name(margins.tolist())
