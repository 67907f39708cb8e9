"""Notes for an HEP that lies on a plateau or beside a jump.

Both come from the cuts of a max-min model: the scores at which a level's set starts or stops.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.notes import Note
from fuzzycream.cream.context.conditions import SCORE_RANGE, Condition, Context
from fuzzycream.cream.context.contexts import ScoreContexts
from fuzzycream.cream.model import Model
from fuzzycream.cream.notes import JUMP, PLATEAU
from fuzzycream.fuzzy.variable import probe_spans, probes

PLATEAU_REACH = 5.0  # points
JUMP_REACH = 2.0  # points
MARKED_RATIO = 2.0  # smaller jumps lie beside one context in five, and a common note is not read
_JUST_PAST = 1e-6


class Jump(NamedTuple):
    """A cut near one row's score, past which the HEP changes."""

    row: int
    condition: Condition
    score: float
    cut: float
    hep: float
    beyond: float  # the HEP just past the cut

    @property
    def size(self) -> float:
        return abs(math.log(self.beyond / self.hep))

    def note(self, **cross_check: Any) -> Note:
        return JUMP(
            condition=self.condition.label,
            score=self.score,
            cut=self.cut,
            hep=self.hep,
            beyond=self.beyond,
            **cross_check,
        )


@functools.lru_cache(256)
def _cuts(condition: Condition) -> list[float]:
    points = probes(condition.variable)
    spans = (
        span for shape in condition.sets for span in probe_spans(points, shape.is_live(points))
    )
    return sorted({end for span in spans for end in span} - set(SCORE_RANGE))


def _heps(model: Model, scores: Floats) -> Floats:
    contexts = ScoreContexts.of(model.scheme, np.clip(scores, *SCORE_RANGE))
    return np.asarray(model.compute(contexts).hep)


def nearby_jumps(model: Model, scores: Floats, heps: Floats) -> list[Jump]:
    """For each score that lies near a cut where the HEP changes markedly, the largest change."""
    trials = []  # a row, a condition, a cut, and the score just past it
    for position, condition in enumerate(model.conditions):
        for cut in _cuts(condition):
            for side in (-1, 1):
                middle_of_reach = cut - side * JUMP_REACH / 2
                is_near = abs(middle_of_reach - scores[:, position]) <= JUMP_REACH / 2
                past = cut + side * _JUST_PAST
                trials += [(row, position, cut, past) for row in np.flatnonzero(is_near).tolist()]
    moved = scores[[row for row, *_ in trials]]
    for at, (_, position, _, past) in enumerate(trials):
        moved[at, position] = past
    largest: dict[tuple[int, int], Jump] = {}
    for (row, position, cut, _), beyond in zip(trials, _heps(model, moved).tolist(), strict=True):
        score = float(scores[row, position])
        jump = Jump(row, model.conditions[position], score, cut, float(heps[row]), beyond)
        rival = largest.get((row, position))
        if jump.size > (rival.size if rival else math.log(MARKED_RATIO)):
            largest[row, position] = jump
    return [largest[key] for key in sorted(largest)]


def _is_on_a_plateau(model: Model, scores: Floats, hep: float) -> bool:
    moves = np.linspace(-PLATEAU_REACH, PLATEAU_REACH, 21)[:, None, None] * np.eye(len(scores))
    nearby = (scores + moves).reshape(-1, len(scores))
    return bool((np.abs(_heps(model, nearby) / hep - 1) < 1e-9).all())


def artefact_notes(model: Model, context: Context) -> tuple[Note, ...]:
    """One note if the HEP lies beside a jump or on a plateau, and otherwise none.

    A jump is a cut within 2 points of a score, past which the HEP changes markedly; the largest is
    named. On a plateau, no single score changes the HEP by moving up to 5 points.
    """
    scores = np.array([list(context.values())], dtype=float)
    heps = _heps(model, scores)
    jumps = nearby_jumps(model, scores, heps)
    if jumps:
        largest = max(jumps, key=lambda jump: jump.size)
        return (largest.note(**model.cross_check(context)),)
    hep = float(heps[0])
    if _is_on_a_plateau(model, scores[0], hep):
        cross_check = model.cross_check(context)
        return (PLATEAU(hep=hep, reach=PLATEAU_REACH, is_plateau=True, **cross_check),)
    return ()
