"""A model's fired rules and memberships, in CREAM's words."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.results import Table
from fuzzycream.cream.context.conditions import Condition

LiveLevels = Mapping[str, Mapping[str, float]]  # by condition, the memberships above 0


class FiredRule(NamedTuple):
    """A combination of levels to which a context belongs, and the control mode that it gives."""

    levels: dict[str, str]  # by condition id
    strength: float
    mode: str

    def __str__(self) -> str:
        conditions = " and ".join(f"{id} is {level}" for id, level in self.levels.items())
        return f"if {conditions} then {self.mode} (strength {self.strength:.5g})"


def count_fired(conditions: Sequence[Condition], scores: Floats) -> Array:
    """How many rules fire for each row of scores. None fires for a row with a missing score."""
    rule_count = math.prod(len(condition.levels) for condition in conditions)
    exact = np.int64 if rule_count < 2**63 else object
    counts: Array = np.ones(len(scores), dtype=exact)
    for condition, column in zip(conditions, scores.T.copy(), strict=True):
        live_levels = np.sum([shape.is_live(column) for shape in condition.sets], axis=0)
        live_levels[np.isnan(column)] = 0
        counts *= live_levels.astype(exact)
    return counts


def membership_table(
    conditions: Sequence[Condition], scores: Mapping[str, float], live: LiveLevels
) -> Table:
    rows = []
    for condition in conditions:
        levels = ", ".join(f"{level} {grade:.4g}" for level, grade in live[condition.id].items())
        rows.append((condition.label, scores[condition.id], levels))
    return Table.of_rows("Memberships", ["condition", "score", "levels"], rows)


def varying_conditions(live: LiveLevels) -> list[str]:
    """The ids of the conditions in which the fired rules differ; all, if just one rule fires."""
    return [id for id, levels in live.items() if len(levels) > 1] or list(live)


def fired_rule_table(
    shown: Sequence[FiredRule], fired: int, live: LiveLevels, names: Mapping[str, str]
) -> Table:
    """What all the rules share is said once, in the title. `names` has a name for each id."""
    varying = varying_conditions(live)
    rows = []
    for rule in shown:
        premise = " and ".join(f"{names[id]} is {rule.levels[id]}" for id in varying)
        rows.append((rule.strength, rule.mode, premise))
    title = "Fired rules"
    if len(shown) < fired:
        title = f"The strongest {len(shown):,} of {fired:,} fired rules"
    shared = [f"{names[id]} is {next(iter(live[id]))}" for id in live if id not in varying]
    if shared:
        title += f" (in each, {', '.join(shared)})"
    return Table.of_rows(title, ["strength", "then", "if"], rows)
