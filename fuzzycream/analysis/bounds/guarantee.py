"""Guaranteed bounds on the output, over a box of inputs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, positive_number
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Table
from fuzzycream.analysis.axes import Reach
from fuzzycream.analysis.bounds.extremes import Extreme, extreme, falling_extreme, find_gap
from fuzzycream.analysis.distributions import ranges_of
from fuzzycream.analysis.notes import (
    BOUNDS_AT_WORK_LIMIT,
    BOUNDS_STOPPED,
    GAP_IN_BOX,
    GAP_NOT_RULED_OUT,
    NO_RANGES,
)
from fuzzycream.analysis.progress import Progress
from fuzzycream.analysis.response import Choices, Response, Subject, response_of
from fuzzycream.analysis.result import AnalysisResult
from fuzzycream.analysis.scales import SAME
from fuzzycream.errors import FuzzyCreamError

WORK = 1e8  # steps for each of the two bounds
_MOST_CHOICES = 1e7


def outward(value: float, side: int, digits: int = 5) -> str:
    """A bound as text, rounded away from the truth: up if `side` is 1, and down if it is −1."""
    context = Context(digits, ROUND_CEILING if side > 0 else ROUND_FLOOR)
    return f"{float(context.create_decimal(Decimal(f'{value:.11g}'))):.{digits}g}"


@dataclass(frozen=True, repr=False, kw_only=True)
class Bounds(AnalysisResult):
    """Limits that no point in a box of inputs can pass, from `bounds`.

    Attributes
    ----------
    model
        The model or system.
    ranges : dict
        The box: each input's closed range, as (low, high).
    low, high : float
        The guaranteed limits: of the HEP, of a study's task HEP, or of a system's output.
    attained_low, attained_high : float
        The lowest and the highest value found. The true extremes lie between these and the limits.
    at_low, at_high : list
        The inputs that give those values.
    exact : bool
        Whether both limits are attained, apart from rounding.
    converged : bool
        Whether both are within 1% of an HEP attained, or within 0.5% of a system's output range.
        If not, the search ran out of work or was `stopped`. The limits then still hold.
    stopped : bool
    no_rule_at : list or None
        A point of the box where no rule fires. The limits cover only the points where one does.
    notes : tuple of str

    Examples
    --------
    >>> case = [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
    >>> result = fc.bounds(fc.load_model("ma2016"), case, within=5)
    >>> result.low, result.high, result.exact
    (0.01, 0.01, True)
    """

    ranges: dict[str, tuple[Any, Any]]
    low: float
    high: float
    attained_low: float
    attained_high: float
    at_low: list[Any]
    at_high: list[Any]
    exact: bool
    converged: bool
    stopped: bool
    no_rule_at: list[float] | None
    notes: tuple[Note, ...]

    def _as_dict(self) -> dict[str, Any]:
        return {
            "low": self.low,
            "high": self.high,
            "attained_low": self.attained_low,
            "attained_high": self.attained_high,
            "at_low": self.at_low,
            "at_high": self.at_high,
            "exact": self.exact,
            "converged": self.converged,
            "stopped": self.stopped,
            "no_rule_at": self.no_rule_at,
            "ranges": self.ranges,
            "statement": " ".join(self.summary()),
            "notes": list(self.notes),
        }

    def summary(self) -> list[str]:
        words = self.response.words
        where = "" if self.no_rule_at is None else " where a rule fires"
        lead = f"For all {words.entry}s {words.region_of_inputs}{where}, the {words.output} is"
        if self.low == self.high:
            return [f"{lead} {self.low:.5g}."]
        limits = f"{lead} at least {outward(self.low, -1)} and at most {outward(self.high, 1)}."
        if self.exact:
            return [limits, "Both limits are attained, at the points below."]
        return [
            limits,
            f"The lowest found is {self.attained_low:.5g} and the highest "
            f"{self.attained_high:.5g}, at the points below.",
        ]

    def _rows(self, names: Iterable[str]) -> list[tuple[str, Any, Any, Any, Any]]:
        """For each input: its name, its range, and its values at the two extremes."""
        each = zip(names, self.ranges.values(), self.at_low, self.at_high, strict=True)
        return [(name, *span, at_low, at_high) for name, span, at_low, at_high in each]

    def tables(self) -> list[Table]:
        names = [self.response.words.key("input"), "from", "to", "at the lowest", "at the highest"]
        rows = [
            (label, start, stop, _shown(at_low, start, stop), _shown(at_high, start, stop))
            for label, start, stop, at_low, at_high in self._rows(self.response.labels.values())
        ]
        if self.low == self.high:
            return [Table.of_rows("Ranges", names[:3], rows)]
        return [Table.of_rows("Ranges, and the extreme points found", names, rows)]

    def main_table(self) -> Table:
        names = [self.response.words.key("input"), "from", "to", "at_low", "at_high"]
        names += ["low", "high", "attained_low", "attained_high", "converged"]
        results = self.low, self.high, self.attained_low, self.attained_high, self.converged
        return Table.of_rows("Bounds", names, [(*row, *results) for row in self._rows(self.ranges)])


def _shown(value: Any, low: Any, high: Any) -> Any:
    """An extreme often lies just past a cut, where the rounded number would give another result."""
    if isinstance(value, str):
        return value
    rounded = float(f"{value:.5g}")
    if value in (rounded, low, high) or abs(value - rounded) > 1e-13 * abs(value):
        return value
    return f"just {'above' if value > rounded else 'below'} {rounded:g}"


def _plainest(response: Response, found: Extreme, box: tuple[Floats, Floats]) -> list[float]:
    """An extreme's point, with each input at the middle or an end of its range where it can be."""
    point = found.point
    for at, (low, high) in enumerate(zip(*box, strict=True)):
        trials = np.repeat(point[None], 4, axis=0)
        trials[:, at] = np.clip([(low + high) / 2, low, high, float(f"{point[at]:.4g}")], low, high)
        as_extreme = trials[response.values(trials) == found.value]
        if len(as_extreme):
            point = as_extreme[0]
    return list(map(float, point))


def bounds(
    subject: Subject,
    scores: Any = None,
    *,
    within: Reach = None,
    output: str | None = None,
    work: float = 1.0,
) -> Bounds:
    """Find limits that the HEP, or a system's output, cannot pass anywhere in a box of inputs.

    The limits come from interval arithmetic and branch and bound, not from sampling, so they hold
    for every real-valued point of the box, ends included.

    Parameters
    ----------
    subject : Model, Study or System
        A study with steps gives bounds on its task's HEP, and supplies the ratings not given.
        Degrees of belief give the limits over every level that has some belief.
    scores : list, mapping or one-row table, optional
        For each input a number, a range (low, high), or text such as "50..60". By default, each
        input runs over its whole range.
    within : float or mapping, optional
        Widens every plain number to a range of plus or minus this, as far as its scale goes; or
        every plain level by this many levels.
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
    response = response_of(subject, output).for_inputs(scores)
    choices = response.choices(scores, within)
    if choices:
        return _over_choices(choices, positive_number("work", work))
    return _over_box(response, ranges_of(response, scores, within), positive_number("work", work))


def _over_choices(choices: Choices, work: float) -> Bounds:
    """Go through every combination."""
    response = choices.response
    words = response.words
    if choices.combinations > _MOST_CHOICES * work:
        raise FuzzyCreamError(
            f"the {words.entry}s can combine in more than {_MOST_CHOICES * work:,.0f} ways. Allow "
            "more work, or sample them with uncertainty."
        )
    candidates = []
    for points in choices.points():
        values = response.values(points)
        candidates += [(float(values[at]), points[at]) for at in (values.argmin(), values.argmax())]
    low, at_low = min(candidates, key=lambda candidate: candidate[0])
    high, at_high = max(candidates, key=lambda candidate: candidate[0])
    notes = list(response.notes_at(at_low))
    if choices.combinations == 1:
        notes.append(NO_RANGES(entry=words.entry))
    return Bounds(
        model=response.model,
        response=response,
        ranges=choices.ranges,
        low=low,
        high=high,
        attained_low=low,
        attained_high=high,
        at_low=response.shown(at_low),
        at_high=response.shown(at_high),
        exact=True,
        converged=True,
        stopped=False,
        no_rule_at=None,
        notes=tuple(notes),
    )


def _over_box(response: Response, box: tuple[Floats, Floats], work: float) -> Bounds:
    steps = WORK * work
    progress = Progress(2 * steps)
    gap = None
    notes = list(response.notes_at(np.mean(box, axis=0)))
    if response.falls:
        top = falling_extreme(response, box, 1)
        bottom = falling_extreme(response, box, -1)
    else:
        enclosure = response.enclosure(*box)
        top = extreme(response, enclosure, box, 1, steps, progress)
        bottom = extreme(response, enclosure, box, -1, steps, progress)
        gap, is_certain = find_gap(response, enclosure, box, max(steps, WORK))
        if math.isnan(top.value) or math.isnan(bottom.value):
            raise FuzzyCreamError(
                "no rule fires at any point found in these ranges, so there is nothing to bound. "
                "check() shows what the rules leave uncovered."
            )
        if gap is not None:
            point = response.by_name(gap.tolist())
            notes.append(GAP_IN_BOX(output=response.words.output, point=point))
        elif not is_certain:
            notes.append(GAP_NOT_RULED_OUT())
    low, high = box
    if (low == high).all():
        notes.append(NO_RANGES(entry=response.words.entry))
    ends = response.scale.position(np.array([[end.bound, end.value] for end in (top, bottom)]))
    slack = float(np.ptp(ends, axis=1).max())  # how far a limit lies from the value attained
    if slack > response.scale.close:
        notes.append(BOUNDS_STOPPED() if progress.stopped else BOUNDS_AT_WORK_LIMIT())
    return Bounds(
        model=response.model,
        response=response,
        ranges=response.by_name(zip(low.tolist(), high.tolist(), strict=True)),
        low=bottom.bound,
        high=top.bound,
        attained_low=bottom.value,
        attained_high=top.value,
        at_low=_plainest(response, bottom, box),
        at_high=_plainest(response, top, box),
        exact=slack <= SAME,
        converged=slack <= response.scale.close,
        stopped=progress.stopped,
        no_rule_at=None if gap is None else gap.tolist(),
        notes=tuple(notes),
    )
