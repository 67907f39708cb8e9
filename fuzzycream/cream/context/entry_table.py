"""The distinct entries of a batch of contexts, each as degrees of belief.

A level is full belief in that level, and a score has beliefs too, so all three are rated alike.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Floats, Integers, PicklesFields, lazy
from fuzzycream.cream.context.beliefs import degrees_of
from fuzzycream.cream.context.conditions import EFFECTS, Condition, Entry
from fuzzycream.cream.context.order import strongest_levels


@dataclass(frozen=True, eq=False)
class EntryTable(PicklesFields):
    """Entries of any of a model's conditions. An entry's code is its position here."""

    conditions: tuple[Condition, ...]
    scores_are_beliefs: bool  # if not, a score stands for its strongest level
    owners: Integers  # the position of each entry's condition
    entries: tuple[Entry | None, ...]  # None stands for a missing entry

    @lazy
    def degrees(self) -> Floats:
        """The probability of each choice of level, as an array (entries, most choices).

        A missing entry gets a stand-in, and the results that rest on it are blanked later.
        """
        width = max(len(condition.choices) for condition in self.conditions)
        degrees = np.zeros((len(self.entries), width))
        scored = defaultdict(list)
        for code, (at, entry) in enumerate(zip(self.owners.tolist(), self.entries, strict=True)):
            if entry is None:
                degrees[code, 0] = 1.0
            elif isinstance(entry, str | dict):
                own = degrees_of(self.conditions[at], entry)
                degrees[code, : len(own)] = own
            else:
                scored[at].append(code)
        for at, codes in scored.items():
            condition = self.conditions[at]
            scores = np.array([self.entries[code] for code in codes])
            if self.scores_are_beliefs:
                grades = condition.variable.memberships(scores)
                degrees[codes, : len(grades)] = (grades / grades.sum(axis=0)).T
            else:
                degrees[codes, strongest_levels(condition, scores)] = 1.0
        return degrees

    @lazy
    def effects(self) -> Floats:
        """The probability of each of `EFFECTS`, as an array (entries, 3)."""
        has_effect = np.zeros((len(self.conditions), self.degrees.shape[1], len(EFFECTS)))
        for at, condition in enumerate(self.conditions):
            for choice, level in enumerate(condition.choices):
                has_effect[at, choice, EFFECTS.index(level.effect)] = 1.0
        sums = self.means(has_effect)
        return np.asarray(sums / sums.sum(axis=1, keepdims=True))

    @lazy
    def counts(self) -> Floats:
        """What each entry adds to (improved, reduced), as (2, entries); NaN if it is uncertain."""
        improves, _, reduces = self.effects.T
        is_certain = self.effects.max(axis=1) == 1
        return np.where(is_certain, [improves, reduces], np.nan)

    def means(self, by_level: Floats) -> Floats:
        """Each entry's mean of some values, which have the shape (conditions, choices, ...)."""
        return np.asarray(np.einsum("ec,ec...->e...", self.degrees, by_level[self.owners]))
