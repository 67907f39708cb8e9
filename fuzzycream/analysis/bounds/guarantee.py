"""Guaranteed bounds on the output, over a box of inputs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, positive_number
from fuzzycream._core.results import Table
from fuzzycream.analysis.bounds.extremes import Extreme, extreme, falling_extreme, find_gap
from fuzzycream.analysis.distributions import ranges_of
from fuzzycream.analysis.progress import Progress
from fuzzycream.analysis.response import Finding, Response
from fuzzycream.analysis.scales import SAME
from fuzzycream.errors import FuzzyCreamError

WORK = 1e8  # steps for each of the two bounds


def outward(value: float, side: int, digits: int = 5) -> str:
    """A bound as text, rounded away from the truth: up if `side` is 1, and down if it is −1."""
    context = Context(digits, ROUND_CEILING if side > 0 else ROUND_FLOOR)
    return f"{float(context.create_decimal(Decimal(f'{value:.11g}'))):.{digits}g}"


@dataclass(frozen=True, repr=False)
class Bounds(Finding):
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

    ranges: dict[str, tuple[float, float]]
    low: float
    high: float
    attained_low: float
    attained_high: float
    at_low: list[float]
    at_high: list[float]
    exact: bool
    converged: bool
    stopped: bool
    no_rule_at: list[float] | None
    notes: tuple[str, ...]

    def _as_dict(self) -> dict[str, Any]:
        fields = "low high attained_low attained_high at_low at_high exact converged stopped"
        named = {field: getattr(self, field) for field in [*fields.split(), "no_rule_at", "ranges"]}
        return named | {"statement": " ".join(self._summary()), "notes": list(self.notes)}

    def _summary(self) -> list[str]:
        words, where = (
            self._response.words,
            "" if self.no_rule_at is None else " where a rule fires",
        )
        lead = f"For all {words.entry}s in these ranges{where}, the {words.output} is"
        if self.low == self.high:
            return [f"{lead} {self.low:.5g}."]
        return [
            f"{lead} at least {outward(self.low, -1)} and at most {outward(self.high, 1)}.",
            "Both limits are attained, at the points below."
            if self.exact
            else f"The lowest found is {self.attained_low:.5g} and the highest "
            f"{self.attained_high:.5g}, at the points below.",
        ]

    def _rows(self, names: Any) -> list[tuple[Any, ...]]:
        each = zip(names, self.ranges.values(), self.at_low, self.at_high, strict=True)
        return [(name, *span, low, high) for name, span, low, high in each]

    def _tables(self) -> list[Table]:
        words = self._response.words
        names = [words.key("input"), "from", "to", "at the lowest", "at the highest"]
        rows = [
            (*row[:3], *(_shown(x, row[1], row[2]) for x in row[3:]))
            for row in self._rows(self._response.labels.values())
        ]
        if self.low == self.high:
            return [Table.of_rows("Ranges", names[:3], rows)]
        return [Table.of_rows("Ranges, and the extreme points found", names, rows)]

    def _data(self) -> Table:
        names = [self._response.words.key("input"), "from", "to", "at_low", "at_high"]
        table = Table.of_rows("Bounds", names, self._rows(self.ranges))
        fields = "low", "high", "attained_low", "attained_high", "converged"
        return Table(
            "Bounds", table.columns | {f: [getattr(self, f)] * table.length for f in fields}
        )


def _shown(value: float, low: float, high: float) -> float | str:
    """An extreme often lies just past a cut, where the rounded number would give another result."""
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
        point = next(iter(trials[response.values(trials) == found.value]), point)
    return list(map(float, point))


def bounds(
    response: Response, inputs: Any, within: Any, work: float, defaults: Sequence[Any] = ()
) -> Bounds:
    """Search for both extremes. `defaults` supplies the inputs that are not given."""
    box, work = ranges_of(response, inputs, within, defaults), WORK * positive_number("work", work)
    progress, gap, notes = Progress(2 * work), None, []
    if response.falls:
        top, bottom = (falling_extreme(response, box, sign) for sign in (1, -1))
    else:
        enclosure = response.enclosure(*box)
        top, bottom = (extreme(response, enclosure, box, sign, work, progress) for sign in (1, -1))
        gap, certain = find_gap(response, enclosure, box, max(work, WORK))
        if math.isnan(top.value) or math.isnan(bottom.value):
            raise FuzzyCreamError(
                "no rule fires at any point found in these ranges, so there is nothing to bound. "
                "check() shows what the rules leave uncovered."
            )
        if gap is not None:
            notes.append(
                f"No rule fires in part of these ranges, as at {response.place(gap)}. The "
                f"{response.words.output} has no value there, and the bounds do not cover it."
            )
        elif not certain:
            notes.append("It could not be shown that some rule fires at every point of the ranges.")
    if (box[0] == box[1]).all():
        notes.append(f"No {response.words.entry} has a range. Give some, or widen all with within.")
    ends = response.scale.position(np.array([[end.bound, end.value] for end in (top, bottom)]))
    slack = float(np.ptp(ends, axis=1).max())
    if slack > response.scale.close:
        why = "was stopped early" if progress.stopped else "reached its work limit"
        more = "" if progress.stopped else " More work (--work, or work=) narrows them."
        notes.append(
            f"The search {why}, so the bounds are wider than need be. They still hold.{more}"
        )
    return Bounds(
        response.subject,
        response,
        response.by_name(zip(*(ends.tolist() for ends in box), strict=True)),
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
