"""The cheapest changes that bring the HEP to a target."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, overload

from fuzzycream._core.basics import positive_number
from fuzzycream.analysis.axes import Reach
from fuzzycream.analysis.improvement import improve as planning
from fuzzycream.analysis.improvement.result import SystemPlan
from fuzzycream.cream.analyses.alias import Alias, recast
from fuzzycream.cream.analyses.levels import LevelPlan, improve_levels
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.methods.levels import LevelModel
from fuzzycream.cream.response import response_of
from fuzzycream.cream.study import Study
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.system import System

_Directions = str | Mapping[str, str] | Iterable[str] | None


class Robustness(NamedTuple):
    off_by: int
    share_on_target: float
    median_hep: float
    p95_hep: float
    worst_hep: float


class Improvement(SystemPlan):
    """A plan of rises in a model's scores, from `improve`.

    Attributes
    ----------
    model : ScoreModel
    target, base_scores, base_hep
        The highest HEP to accept, and the context before the plan.
    scores, hep, cost
        The planned scores, their HEP and the plan's cost; each None if no plan was found.
    rises : dict
        The points to add, for each condition that changes.
    optimal, unreachable : bool
        Whether it is proven that no cheaper plan exists, or that no plan exists.
    margin, guaranteed_hep : float or None
        With a margin, no scores within it of the plan give an HEP above `guaranteed_hep`.
    stopped : bool
        Whether the search was interrupted.
    notes : tuple of str
    lowest_hep : float or None
        With no plan, the lowest HEP that the search came across.
    robustness : tuple
        The plan's HEP when each score is off by a random whole number of points, as rows of
        (off_by, share_on_target, median_hep, p95_hep, worst_hep).

    Examples
    --------
    >>> fc.improve(fc.load_model("ma2016"), [50] * 10, 1e-9).unreachable
    True
    """

    model: ScoreModel
    base_scores, base_hep = Alias[list[float]]("base_inputs"), Alias[float]("base_value")
    scores, hep = Alias[list[float] | None]("inputs"), Alias[float | None]("value")
    lowest_hep = Alias[float | None]("best_value")
    rises, guaranteed_hep = Alias[dict[str, int]]("moves"), Alias[float | None]("guaranteed_value")

    @property
    def robustness(self) -> tuple[Robustness, ...]:  # type: ignore[override]
        return tuple(map(Robustness._make, super().robustness))


@overload
def improve(
    model: ScoreModel,
    scores: Any = ...,
    target: float | None = ...,
    *,
    costs: Any = ...,
    locked: str | Iterable[str] = ...,
    margin: Reach = ...,
    directions: _Directions = ...,
    steps: Reach = ...,
    goal: str = ...,
    output: str | None = ...,
) -> Improvement: ...
@overload
def improve(
    model: LevelModel | Study,
    scores: Any = ...,
    target: float | None = ...,
    *,
    costs: Any = ...,
    locked: str | Iterable[str] = ...,
    margin: Reach = ...,
    directions: _Directions = ...,
    steps: Reach = ...,
    goal: str = ...,
    output: str | None = ...,
) -> LevelPlan: ...
@overload
def improve(
    model: System,
    scores: Any = ...,
    target: float | None = ...,
    *,
    costs: Any = ...,
    locked: str | Iterable[str] = ...,
    margin: Reach = ...,
    directions: _Directions = ...,
    steps: Reach = ...,
    goal: str = ...,
    output: str | None = ...,
) -> SystemPlan: ...
def improve(
    model: ScoreModel | LevelModel | Study | System,
    scores: Any = None,
    target: float | None = None,
    *,
    costs: Any = None,
    locked: str | Iterable[str] = (),
    margin: Reach = None,
    directions: _Directions = None,
    steps: Reach = None,
    goal: str = "at most",
    output: str | None = None,
) -> SystemPlan | LevelPlan:
    """Find the cheapest changes that bring the HEP, or a system's output, to a target.

    Scores rise by whole points, levels by whole levels, and a system's inputs move by whole steps.
    The work is bounded, and `optimal` says whether the plan is proven to be the cheapest.

    Parameters
    ----------
    model : ScoreModel, LevelModel, Study or System
        A study must use a method that takes levels. The target is then its task's HEP.
    scores : list, mapping or one-row table
        The scores, levels or inputs as they are now. A study supplies its own.
    target : float
        The highest HEP to accept, or the limit for a system's output.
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
    Improvement, LevelPlan or SystemPlan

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
    request = planning.Request(target, costs, locked, margin, directions, steps, goal)
    if isinstance(model, System):
        response = response_of(model, output)
        return planning.improve(response, response.one_row(scores), request)
    if directions is not None or steps is not None or output is not None or goal != "at most":
        raise FuzzyCreamError(
            "directions, steps, a goal and an output's name are for a fuzzy system. A model's "
            "ratings only rise, by whole points or levels."
        )
    if positive_number("target", target) > 1:
        raise FuzzyCreamError(f"the target is a probability, such as 0.001; {target:g} is above 1.")
    request = request._replace(directions="up")
    if isinstance(model, Study):
        return _improve_study(model, scores, request)
    by_levels = model._level_model_for(scores) if isinstance(model, ScoreModel) else model
    if isinstance(by_levels, LevelModel):
        return improve_levels(by_levels, scores, None, request)
    response = response_of(model)
    return recast(Improvement, planning.improve(response, response.one_row(scores), request))


def _improve_study(study: Study, scores: Any, request: planning.Request) -> LevelPlan:
    if scores is not None:
        raise FuzzyCreamError("a study has its own context. Give only the target, as target=.")
    if not isinstance(study.model, LevelModel):
        raise FuzzyCreamError(
            f"{study.model.name} takes scores, and a plan of scores aims at the HEP of a context. "
            "Give the model and the scores in place of the study."
        )
    return improve_levels(study.model, study.context, study, request)
