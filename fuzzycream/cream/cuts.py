"""Scores that sit beside a cut: the point where a level's set starts or stops."""

import functools
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.cream.conditions import SCORE_RANGE, Condition
from fuzzycream.fuzzy.variable import probe_spans, probes

if TYPE_CHECKING:
    from fuzzycream.cream.assessment import ScoreModel

REACH = 2.0  # points
MARKED_RATIO = 2.0  # smaller jumps lie beside one context in five, and a common note is not read
_JUST_PAST = 1e-6


class NearbyCut(NamedTuple):
    row: int
    condition: Condition
    score: float
    cut: float
    hep: float
    hep_beyond: float

    @property
    def clause(self) -> str:
        return (
            f"{self.condition.label} is {self.score:g}, beside the cut at {self.cut:.4g}, and just "
            f"past it the HEP would jump from {self.hep:.3g} to {self.hep_beyond:.3g}"
        )

    def __str__(self) -> str:
        return f"{self.clause}."


@functools.lru_cache(256)
def cuts(condition: Condition) -> list[float]:
    points = probes(condition.variable)
    spans = (
        span for shape in condition.sets for span in probe_spans(points, shape.is_live(points))
    )
    return sorted({end for span in spans for end in span} - set(SCORE_RANGE))


def nearby_cuts(model: "ScoreModel", scores: Floats, heps: Floats) -> list[NearbyCut]:
    """For each score within REACH of a cut that changes the HEP markedly, the largest change."""
    trials = [
        (int(row), position, cut, cut + side * _JUST_PAST)
        for position, condition in enumerate(model.conditions)
        for cut in cuts(condition)
        for side in (-1, 1)
        for row in np.flatnonzero(abs(cut - side * REACH / 2 - scores[:, position]) <= REACH / 2)
    ]
    moved = scores[[row for row, *_ in trials]]
    for at, (_, position, _, beyond) in enumerate(trials):
        moved[at, position] = beyond
    found: dict[tuple[int, int], tuple[float, NearbyCut]] = {}
    beyond_heps = model._rated(np.clip(moved, *SCORE_RANGE)).hep
    for (row, position, cut, _), hep in zip(trials, beyond_heps.tolist(), strict=True):
        change = abs(math.log(hep / heps[row]))
        to_beat = found[row, position][0] if (row, position) in found else math.log(MARKED_RATIO)
        if change > to_beat:
            condition, score = model.conditions[position], float(scores[row, position])
            found[row, position] = change, NearbyCut(row, condition, score, cut, heps[row], hep)
    return [found[key][1] for key in sorted(found)]
