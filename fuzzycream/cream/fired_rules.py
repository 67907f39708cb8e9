"""A model's fired rules and memberships, in CREAM's words."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fuzzycream._core.freezing import freeze
from fuzzycream._core.results import Table
from fuzzycream.cream.model import Model
from fuzzycream.engine.trace import Firing

LiveLevels = Mapping[str, Mapping[str, float]]  # by condition, the memberships above 0


class FiredRule(NamedTuple):
    levels: dict[str, str]  # by condition id
    strength: float
    mode: str

    def __str__(self) -> str:
        conditions = " and ".join(f"{id} is {level}" for id, level in self.levels.items())
        return f"if {conditions} then {self.mode} (strength {self.strength:.5g})"


def named_rule(model: Model, firing: Firing, total: float) -> FiredRule:
    """`total` scales the strength, where a score's memberships are scaled to sum to 1."""
    pairs = zip(model.conditions, firing.terms, strict=True)
    levels = {condition.id: condition.levels[term - 1].name for condition, term in pairs}
    return FiredRule(
        freeze(levels), firing.strength / total, model.modes[firing.consequents[0] - 1].name
    )


def membership_table(model: Model, scores: Mapping[str, float], live: LiveLevels) -> Table:
    rows = [
        (c.label, scores[c.id], ", ".join(f"{k} {v:.4g}" for k, v in live[c.id].items()))
        for c in model.conditions
    ]
    return Table.of_rows("Memberships", ["condition", "score", "levels"], rows)


def fired_rule_table(shown: Sequence[FiredRule], fired: int, live: LiveLevels) -> Table:
    """What all the rules share is said once, in the title."""
    varying = [id for id, levels in live.items() if len(levels) > 1] or list(live)
    rows = [
        (rule.strength, rule.mode, " and ".join(f"{id} is {rule.levels[id]}" for id in varying))
        for rule in shown
    ]
    title = "Fired rules"
    if len(shown) < fired:
        title = f"The strongest {len(shown):,} of {fired:,} fired rules"
    if shared := [f"{id} is {next(iter(live[id]))}" for id in live if id not in varying]:
        title += f" (in each, {', '.join(shared)})"
    return Table.of_rows(title, ["strength", "then", "if"], rows)
