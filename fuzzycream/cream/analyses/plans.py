"""The cheapest changes that bring the HEP to a target."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from fuzzycream._core.basics import positive_number
from fuzzycream.analysis import improve as planning
from fuzzycream.cream.analyses.alias import Alias
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.response import response_of
from fuzzycream.errors import FuzzyCreamError


class Robustness(NamedTuple):
    off_by: int
    share_on_target: float
    median_hep: float
    p95_hep: float
    worst_hep: float


class Improvement(planning.SystemPlan):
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

    @property
    def robustness(self) -> tuple[Robustness, ...]:  # type: ignore[override]
        return tuple(map(Robustness._make, super().robustness))


def improve(
    model: ScoreModel,
    scores: Any,
    target: float,
    *,
    costs: Mapping[str, float] | Iterable[float] | None = None,
    locked: str | Iterable[str] = (),
) -> Improvement:
    """Find the cheapest whole-point rises in the scores that bring the HEP to a target.

    A plan is always proven optimal if it costs no more than 15 of the cheapest points. Past that
    the work is bounded, and `optimal` says whether the proof was completed.

    Parameters
    ----------
    model : ScoreModel
    scores : list, mapping or one-row table
        The context as it is now.
    target : float
        The highest HEP to accept.
    costs : mapping or list, optional
        The cost of one point, by condition; 1 where not given.
    locked : str or list
        The conditions that cannot change.

    Returns
    -------
    Improvement

    Raises
    ------
    FuzzyCreamError
        If the target is no probability, a cost is not above 0, or a name is unknown.

    Examples
    --------
    >>> case = [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
    >>> fc.improve(fc.load_model("ma2016"), case, 0.001).rises
    {'C6': 6, 'C9': 3}
    """
    response, target = response_of(model), positive_number("target", target)
    if target > 1:
        raise FuzzyCreamError(f"the target is a probability, such as 0.001; {target:g} is above 1.")
    return Improvement(**vars(planning.improve(response, scores, target, costs, locked)))
