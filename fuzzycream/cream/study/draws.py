"""The combinations of levels that some degrees of belief allow, each with its probability.

A belief is doubt about one fixed context, so all the steps that it applies to share one *draw* of
its level. Equal beliefs on one condition are one draw, wherever they are written.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.cream.context.conditions import Context, Entry
from fuzzycream.cream.context.contexts import CodedContexts, Contexts
from fuzzycream.cream.context.scheme import RatingScheme

MOST_COMBINATIONS = 1_000_000  # any more are sampled
SAMPLES = 200_000
CHUNK = 2**12  # rows at a time; more would fall out of the cache


class Draw(NamedTuple):
    """One belief, as a value that equal beliefs share."""

    condition: str  # its id
    levels: tuple[str, ...]
    probabilities: tuple[float, ...]

    def choices_at(self, quantiles: Floats) -> Integers:
        """The position among `levels` that each number from 0 to 1 stands for."""
        return np.searchsorted(np.cumsum(self.probabilities[:-1]), quantiles, side="right")

    def codes(self, scheme: RatingScheme) -> Integers:
        """The scheme's code for each of `levels`."""
        by_level = scheme.level_codes[scheme.names.index(self.condition)]
        return np.array([by_level[level] for level in self.levels])


Drawn = Mapping[Draw, Integers]  # the code of the level that each draw takes, in each row


def draws_in(entries: Mapping[str, Entry]) -> dict[str, Draw]:
    """The draw of each entry that is a belief, by its condition's id."""
    draws = {}
    for id, entry in entries.items():
        if isinstance(entry, dict):
            total = math.fsum(entry.values())
            # Rounding lets beliefs that were pooled or rescaled equal those that were typed.
            probabilities = tuple(float(f"{degree / total:.14g}") for degree in entry.values())
            draws[id] = Draw(id, tuple(entry), probabilities)
    return draws


def with_drawn(contexts: Contexts, entries: Context, drawn: Drawn) -> Contexts:
    """The contexts with these entries. A belief that has been drawn gives way to its levels."""
    levels = {id: drawn[draw] for id, draw in draws_in(entries).items() if draw in drawn}
    others = {id: entry for id, entry in entries.items() if id not in levels}
    return contexts.with_entries(others).with_levels(levels)


def drawn_contexts(scheme: RatingScheme, context: Context, drawn: Drawn, count: int) -> Contexts:
    """One context `count` times over, each time with the levels that were drawn for it."""
    copies = CodedContexts.of(scheme, [context]).take(np.zeros(count, np.int64))
    beliefs = {id: context[id] for id, draw in draws_in(context).items() if draw in drawn}
    return with_drawn(copies, beliefs, drawn)


def every_choice(sizes: Iterable[int]) -> Iterator[Integers]:
    """Every combination of positions below `sizes`, in chunks of the shape (sizes, rows)."""
    shape = tuple(sizes)
    count = math.prod(shape)
    for start in range(0, count, CHUNK):
        rest = np.arange(start, min(start + CHUNK, count))
        choices = np.empty((len(shape), len(rest)), np.int64)
        for at in reversed(range(len(shape))):
            rest, choices[at] = np.divmod(rest, shape[at])
        yield choices


@dataclass(frozen=True)
class Combinations:
    """The ways in which some independent draws can fall."""

    scheme: RatingScheme
    draws: tuple[Draw, ...]

    @classmethod
    def of(cls, scheme: RatingScheme, contexts: Iterable[Context]) -> "Combinations":
        """Those of every distinct belief in some contexts."""
        draws = dict.fromkeys(draw for each in contexts for draw in draws_in(each).values())
        return cls(scheme, tuple(draws))

    @property
    def count(self) -> int:
        return math.prod(len(draw.levels) for draw in self.draws)

    @property
    def is_sampled(self) -> bool:
        return self.count > MOST_COMBINATIONS

    def weighted(self) -> Iterator[tuple[Drawn, Floats]]:
        """Every combination, or else a seeded sample, in chunks with a weight for each row."""
        if self.is_sampled:
            yield from self._sample()
            return
        for choices in every_choice(len(draw.levels) for draw in self.draws):
            weights = np.ones(choices.shape[1])
            for draw, chosen in zip(self.draws, choices, strict=True):
                weights *= np.array(draw.probabilities)[chosen]
            yield self.drawn(choices), weights

    def drawn(self, choices: Iterable[Integers]) -> Drawn:
        """The levels that some positions among each draw's own stand for."""
        pairs = zip(self.draws, choices, strict=True)
        return {draw: draw.codes(self.scheme)[chosen] for draw, chosen in pairs}

    def _sample(self) -> Iterator[tuple[Drawn, Floats]]:
        """An importance sample.

        Unlikely levels can carry most of an HEP. So half of the rows come from flatter beliefs,
        and the weights undo that. No weight is above 2, so this is never much worse than a plain
        sample.
        """
        generator = np.random.default_rng(0)
        for start in range(0, SAMPLES, CHUNK):
            count = min(CHUNK, SAMPLES - start)
            is_flatter = np.arange(count) % 2 == 1
            choices = []
            log_odds = np.zeros(count)  # of each row, under the flatter beliefs against the true
            for draw in self.draws:
                true = np.array(draw.probabilities)
                flatter = (true + 1 / len(true)) / 2
                quantiles = generator.random(count)
                from_flatter = draw._replace(probabilities=tuple(flatter)).choices_at(quantiles)
                chosen = np.where(is_flatter, from_flatter, draw.choices_at(quantiles))
                log_odds += np.log(flatter / true)[chosen]
                choices.append(chosen)
            yield self.drawn(choices), 2 * np.exp(-np.logaddexp(0, log_odds))
