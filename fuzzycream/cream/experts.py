"""Several experts' ratings: pooling them, and finding where they differ."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.freezing import Frozen
from fuzzycream._core.results import Table, cell_text
from fuzzycream.cream.beliefs import entry_cell, entry_of
from fuzzycream.cream.conditions import SCORE_RANGE, Condition, Context, Entry
from fuzzycream.cream.model import Model
from fuzzycream.cream.order import worst_first
from fuzzycream.cream.ratings import Rating, span_text


@dataclass(frozen=True)
class Expert:
    name: str
    weight: float  # relative to the other experts' weights
    context: dict[int, Entry]  # what the expert rates alone, by each condition's position
    reasons: dict[int, str]

    def over(self, shared: dict[int, Entry]) -> Context:
        """The expert's whole context, given what all experts share."""
        return tuple(entry for _, entry in sorted((shared | self.context).items()))


@dataclass(frozen=True)
class ExpertResult(Frozen):
    """The study as it would come out if this expert had rated it alone."""

    name: str
    weight: float  # as a share of all the weights
    context: dict[str, Entry]
    reasons: dict[str, str]
    hep: float | None
    interval: tuple[float, float] | None
    control_mode: str | None
    rating: Rating


class Disagreement(NamedTuple):
    condition: str  # its id
    spread: float  # the mean distance between two experts, as a share of the condition's scale
    ratings: dict[str, str]  # by each expert's name


def shares_of(experts: Sequence[Expert]) -> Floats:
    weights = np.array([expert.weight for expert in experts])
    return np.asarray(weights / weights.sum())


def pooled(model: Model, shared: dict[int, Entry], experts: Sequence[Expert]) -> Context:
    """For each condition, the weighted mean of the experts' beliefs, or of their scores."""
    shares, found = shares_of(experts), list[Entry]()
    for condition, entries in _by_condition(model, shared, experts):
        if all(entry == entries[0] for entry in entries):
            found.append(entries[0])
        elif all(isinstance(entry, float) for entry in entries):
            # Rounding must not carry a mean across a cut, such as 70, on which it truly lies.
            found.append(round(float(shares @ np.array(entries)), 10))
        else:
            found.append(
                entry_of(condition, shares @ [model._degrees(condition, e) for e in entries])
            )
    return tuple(found)


def disagreements(
    model: Model, shared: dict[int, Entry], experts: Sequence[Expert]
) -> tuple[Disagreement, ...]:
    """The conditions on which the experts differ, with the widest spread first."""
    pairs = np.array(list(itertools.combinations(range(len(experts)), 2)), dtype=int)
    weights, found = shares_of(experts)[pairs].prod(axis=-1), []
    for condition, entries in _by_condition(model, shared, experts) if len(pairs) else ():
        places = _places(model, condition, entries)
        distances = np.minimum(abs(places[pairs[:, 0]] - places[pairs[:, 1]]).sum(axis=1), 1)
        if spread := round(float(weights @ distances / weights.sum()), 12):
            texts = (cell_text(entry_cell(entry)) for entry in entries)
            ratings = dict(zip((expert.name for expert in experts), texts, strict=True))
            found.append(Disagreement(condition.id, spread, ratings))
    return tuple(sorted(found, key=lambda each: -each.spread))


def _by_condition(
    model: Model, shared: dict[int, Entry], experts: Sequence[Expert]
) -> list[tuple[Condition, tuple[Entry, ...]]]:
    columns = zip(*(expert.over(shared) for expert in experts), strict=True)
    return list(zip(model.conditions, columns, strict=True))


def _places(model: Model, condition: Condition, entries: Sequence[Entry]) -> Floats:
    """A row for each entry, such that the sum of two rows' differences is their distance.

    For beliefs that is the earth mover's distance: how much belief must move by how many levels.
    """
    if all(isinstance(entry, float) for entry in entries):
        return np.asarray(np.array(entries)[:, None] / SCORE_RANGE[1])
    degrees = np.array([model._degrees(condition, entry) for entry in entries])
    order = worst_first(condition)
    steps = max(len(order) - 1, 1)
    unused = degrees[:, len(order) :]  # it has no place on the scale, so it counts as the middle
    below = degrees[:, order].cumsum(axis=1)[:, :-1] + unused.sum(axis=1, keepdims=True) / 2
    return np.hstack([below / steps, unused / 2])


def expert_table(experts: Sequence[ExpertResult]) -> Table:
    columns: dict[str, list[Any]] = {
        "expert": [each.name for each in experts],
        "weight": [each.weight for each in experts],
        "hep": [each.hep for each in experts],
        "interval": [span_text(each.interval) for each in experts],
        "control_mode": [each.control_mode for each in experts],
    }
    used = {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}
    return Table("Results by expert", used or columns)


def disagreement_table(model: Model, found: Sequence[Disagreement]) -> Table:
    labels = {condition.id: condition.label for condition in model.conditions}
    rows = [
        # The condition and its spread stand once, on the first of its experts' rows.
        (*((None, None) if at else (labels[each.condition], round(each.spread, 3))), name, rating)
        for each in found
        for at, (name, rating) in enumerate(each.ratings.items())
    ]
    names = ["condition", "spread", "expert", "rating"]
    return Table.of_rows("Disagreements, widest first", names, rows)
