"""Saying when an HEP owes more to the cuts of a model's sets than to the scores."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.conditions import SCORE_RANGE
from fuzzycream.cream.cuts import nearby_cuts
from fuzzycream.errors import FuzzyCreamError

PLATEAU_REACH = 5.0  # points


def twin_of(model: ScoreModel) -> ScoreModel | None:
    """The model's smooth twin; None if it is smooth itself, or its sets allow no twin."""
    try:
        twin: ScoreModel = getattr(model, "_twin", model)
    except FuzzyCreamError:
        return None
    return None if twin is model else twin


def cross_check(model: ScoreModel, scores: Floats) -> str:
    """The end of a sentence, with the twin's HEP."""
    twin = twin_of(model)
    if twin is None:
        return ""
    hep = twin._rate([tuple(scores.tolist())])[0].hep  # this way needs no more kernels
    return f"; {twin.name}, our own variant with no plateaus or jumps, gives {hep:.3g}"


def _is_on_a_plateau(model: ScoreModel, scores: Floats, hep: float) -> bool:
    moves = np.linspace(-PLATEAU_REACH, PLATEAU_REACH, 21)[:, None, None] * np.eye(len(scores))
    nearby = np.clip(scores + moves, *SCORE_RANGE).reshape(-1, len(scores))
    return bool((np.abs(model._rated(nearby).hep / hep - 1) < 1e-9).all())


def artefact_note(model: ScoreModel, scores: Floats) -> str | None:
    """One sentence if the HEP lies beside a jump or on a plateau, and otherwise None.

    A jump is a cut within 2 points of a score, past which the HEP changes markedly; the largest is
    named. On a plateau, no single score changes the HEP by moving up to 5 points.
    """
    if hasattr(model, "hep_rule"):  # a belief model, which is smooth
        return None
    scores = np.asarray(scores, dtype=float)
    heps = model._rated(scores[None]).hep
    if jumps := nearby_cuts(model, scores[None], heps):
        said = max(jumps, key=lambda jump: abs(np.log(jump.hep_beyond / jump.hep))).clause
    elif _is_on_a_plateau(model, scores, heps[0]):
        said = (
            f"The HEP of {heps[0]:.3g} lies on a plateau of the model, where moving any one score "
            f"by up to {PLATEAU_REACH:g} points changes nothing"
        )
    else:
        return None
    return f"{said}{cross_check(model, scores)}."
