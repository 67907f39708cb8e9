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
from fuzzycream.cream.context.scheme import RatingScheme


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
        context: Context = {}
        for condition, entries in self._by_condition():
            if all(entry == entries[0] for entry in entries):
                context[condition.id] = entries[0]
            elif all(isinstance(entry, float) for entry in entries):
                # Rounding must not carry a mean across a cut, such as 70, on which it truly lies.
                context[condition.id] = round(float(self.shares @ np.array(entries)), 10)
            else:
                degrees = self.shares @ self.scheme.degrees(condition, entries)
                context[condition.id] = entry_of(condition, degrees)
        return context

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
