"""CREAM's names for the parts of an analysis's result."""

from typing import NamedTuple

from fuzzycream._core.basics import Array, Floats
from fuzzycream.analysis import grid, sweep
from fuzzycream.analysis.improvement import result as plan
from fuzzycream.analysis.words import Words
from fuzzycream.cream.context.conditions import Entry


class Curve(NamedTuple):
    scores: Floats
    hep: Floats


class Swing(NamedTuple):
    condition: str
    score: float
    lowest_hep: float
    lowest_at: float
    highest_hep: float
    highest_at: float


class LevelCurve(NamedTuple):
    levels: Array
    hep: Floats


class LevelSwing(NamedTuple):
    condition: str
    level: Entry
    lowest_hep: float
    lowest_at: Entry
    highest_hep: float
    highest_at: Entry


class LevelExtreme(NamedTuple):
    hep: float
    levels: dict[str, Entry]


class Extreme(NamedTuple):
    hep: float
    scores: dict[str, float]


class Robustness(NamedTuple):
    off_by: int
    share_on_target: float
    median_hep: float
    p95_hep: float
    worst_hep: float


SCORE_WORDS = Words(
    output="HEP",
    entry="score",
    point="context",
    valid="a score",
    region="control mode",
    step="point",
    unit="point",
    means="raising the scores that may rise",
    renamed={
        "input": "condition",
        "at": "score",
        "inputs": "scores",
        "base_inputs": "base_scores",
        "value": "hep",
        "values": "hep",
        "samples": "hep_samples",
        "base_value": "base_hep",
        "best_value": "lowest_hep",
        "guaranteed_value": "guaranteed_hep",
        "overall": "task",
        "overall_samples": "task_samples",
        "region": "control_mode",
        "regions": "modes",
        "region_shares": "mode_shares",
        "region_index": "mode_index",
        "move": "rise",
        "moves": "rises",
        "steps off": "scores off by",
    },
    rows={
        sweep.Curve: Curve,
        sweep.Swing: Swing,
        grid.Extreme: Extreme,
        plan.Robustness: Robustness,
    },
)
LEVEL_WORDS = SCORE_WORDS._replace(
    entry="level",
    valid="a level",
    step="level",
    unit="level",
    means="raising the levels that may rise",
    region_of_inputs="that these ratings allow",
    renamed={
        **SCORE_WORDS.renamed,
        "at": "level",
        "inputs": "levels",
        "base_inputs": "base_levels",
    },
    rows={sweep.Curve: LevelCurve, sweep.Swing: LevelSwing, grid.Extreme: LevelExtreme},
)
