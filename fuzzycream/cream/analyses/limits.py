"""Guaranteed bounds."""

from typing import Any

from fuzzycream.analysis.axes import Reach
from fuzzycream.analysis.bounds import guarantee as search
from fuzzycream.cream.analyses.task import task_response
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.response import response_of
from fuzzycream.cream.study import Study
from fuzzycream.system import System


def bounds(
    subject: ScoreModel | Study | System,
    scores: Any = None,
    *,
    within: Reach = None,
    output: str | None = None,
    work: float = 1.0,
) -> search.Bounds:
    """Find limits that the HEP, or a system's output, cannot pass anywhere in a box of inputs.

    The limits come from interval arithmetic and branch and bound, not from sampling, so they hold
    for every real-valued point of the box, ends included.

    Parameters
    ----------
    subject : ScoreModel, Study or System
        A study with steps gives bounds on its task's HEP, and supplies the scores not given.
    scores : list, mapping or one-row table, optional
        For each input a number, a range (low, high), or text such as "50..60". By default, each
        input runs over its whole range.
    within : float or mapping, optional
        Widens every plain number to a range of plus or minus this, as far as its scale goes.
    output : str, optional
        Which output, if a system has several.
    work : float
        A multiple of the usual work limit. Less is quicker, and may leave the limits wider.

    Returns
    -------
    Bounds

    Raises
    ------
    FuzzyCreamError
        If a score is missing or out of range, if no rule fires anywhere in the box, or if one of a
        system's operators has no sound bounds.

    Examples
    --------
    >>> case = [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
    >>> result = fc.bounds(fc.load_model("ma2016"), case, within=10)
    >>> round(result.attained_high, 4), result.high < 0.02
    (0.0198, True)
    """
    if isinstance(subject, Study):
        response = task_response(subject, output)
        return search.bounds(response, scores, within, work, list(subject.context.values()))
    return search.bounds(response_of(subject, output), scores, within, work)
