"""Several experts' ratings: pooling them, and finding where they differ."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.freezing import Frozen
from fuzzycream._core.results import cell_text
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.context.beliefs import entry_cell, entry_of
from fuzzycream.cream.context.conditions import SCORE_RANGE, Condition, Context, Entry
from fuzzycream.cream.context.order import worst_first
from fuzzycream.cream.context.rises import PooledScore, levels_risen, rises_from
from fuzzycream.cream.context.scheme import RatingScheme

# What is pooled: the experts' ratings, condition by condition, or the HEPs that those give.
RATINGS = "ratings"
RESULTS = "results"


@dataclass(frozen=True)
class Expert(Frozen):
    """One of several people who rate a study's context."""

    name: str
    weight: float  # relative to the other experts' weights
    context: Context  # the entries that the expert does not share with the others
    reasons: dict[str, str]  # by each condition's id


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
    rating: Assessment


class Disagreement(NamedTuple):
    """A condition that the experts rate differently."""

    condition: str  # its id
    spread: float  # the mean distance between two experts, as a share of the condition's scale
    ratings: dict[str, str]  # by each expert's name


@dataclass(frozen=True)
class Panel:
    """Some experts, with the entries that they all share."""

    scheme: RatingScheme
    shared: Context
    experts: Sequence[Expert]

    @property
    def shares(self) -> Floats:
        """Each expert's weight, as a share of all the weights."""
        weights = np.array([expert.weight for expert in self.experts])
        return np.asarray(weights / weights.sum())

    @property
    def contexts(self) -> list[Context]:
        """Each expert's whole context."""
        return [self.scheme.in_order(self.shared | expert.context) for expert in self.experts]

    def pooled(self) -> Context:
        """For each condition, the weighted mean of the experts' beliefs, or of their scores."""
        return {each.id: self._pooled(each, entries) for each, entries in self._by_condition()}

    def _pooled(self, condition: Condition, entries: list[Entry]) -> Entry:
        if all(entry == entries[0] for entry in entries):
            return entries[0]
        if all(isinstance(entry, float) for entry in entries):
            # Rounding must not carry a mean across a cut, such as 70, on which it truly lies.
            return round(float(self.shares @ np.array(entries)), 10)
        return entry_of(condition, self.shares @ self.scheme.degrees(condition, entries))

    def moved(self, id: str, new: Entry) -> list[Entry]:
        """What each expert's rating of a condition becomes, when the pooled one changes.

        Scores move together, and so do beliefs that rise. Any other change replaces them all.
        """
        condition = self.scheme.by_id[id]
        entries = [context[id] for context in self.contexts]
        pooled = self._pooled(condition, entries)
        if new == pooled:
            return entries
        if all(isinstance(entry, float) for entry in (*entries, new)):
            together = PooledScore(np.array(entries), self.shares)
            return list(together.own(np.arange(len(entries)), new).tolist())
        rise = levels_risen(self.scheme, condition, pooled, new) if isinstance(new, dict) else 0
        if not rise:
            return [new] * len(entries)
        ladders = [rises_from(self.scheme, condition, entry) for entry in entries]
        return [ladder[min(rise, len(ladder) - 1)] for ladder in ladders]

    def disagreements(self) -> tuple[Disagreement, ...]:
        """The conditions on which the experts differ, with the widest spread first."""
        if len(self.experts) < 2:
            return ()
        first, second = np.array(list(itertools.combinations(range(len(self.experts)), 2))).T
        weights = self.shares[first] * self.shares[second]
        names = [expert.name for expert in self.experts]
        found = []
        for condition, entries in self._by_condition():
            places = self._places(condition, entries)
            distances = np.minimum(abs(places[first] - places[second]).sum(axis=1), 1)
            spread = round(float(weights @ distances / weights.sum()), 12)
            if spread:
                texts = [cell_text(entry_cell(entry)) for entry in entries]
                ratings = dict(zip(names, texts, strict=True))
                found.append(Disagreement(condition.id, spread, ratings))
        return tuple(sorted(found, key=lambda each: -each.spread))

    def _by_condition(self) -> list[tuple[Condition, list[Entry]]]:
        contexts = self.contexts
        return [
            (condition, [context[condition.id] for context in contexts])
            for condition in self.scheme.conditions
        ]

    def _places(self, condition: Condition, entries: Sequence[Entry]) -> Floats:
        """A row for each entry, such that the sum of two rows' differences is their distance.

        For beliefs that is the earth mover's distance: how much belief moves by how many levels.
        """
        if all(isinstance(entry, float) for entry in entries):
            return np.asarray(np.array(entries)[:, None] / SCORE_RANGE[1])
        degrees = self.scheme.degrees(condition, entries)
        order = worst_first(condition)
        steps = max(len(order) - 1, 1)
        # "Not used" has no place on the scale, so it counts as the middle.
        unused = degrees[:, len(order) :]
        below = degrees[:, order].cumsum(axis=1)[:, :-1] + unused.sum(axis=1, keepdims=True) / 2
        return np.hstack([below / steps, unused / 2])
