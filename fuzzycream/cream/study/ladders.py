"""A task's HEP as each condition moves along a *ladder*: a short list of entries for it."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, Integers, PicklesFields, lazy
from fuzzycream.cream.context.conditions import Context, Entry
from fuzzycream.cream.context.contexts import CodedContexts, Contexts, EntryCoder
from fuzzycream.cream.context.entry_table import EntryTable
from fuzzycream.cream.context.scheme import RatingScheme
from fuzzycream.cream.study.draws import SAMPLES, Draw, draws_in, every_choice
from fuzzycream.cream.study.expectation import (
    combinations_of,
    expected_hep,
    expected_heps,
    takes_draws,
)
from fuzzycream.cream.study.quantify import Task

_MOST_TABULATED = 4_000_000


@dataclass(frozen=True, eq=False)
class Ladders(PicklesFields):
    """A ladder for each condition. A *rung* is a position on one."""

    scheme: RatingScheme
    entries: Sequence[Sequence[Entry]]

    @lazy
    def _coded(self) -> tuple[EntryTable, list[Integers]]:
        coder = EntryCoder(self.scheme)
        codes = [
            np.array([coder.code(at, entry) for entry in ladder])
            for at, ladder in enumerate(self.entries)
        ]
        return coder.table(), codes

    def contexts(self, rungs: Integers) -> Contexts:
        """The contexts at some rungs, of the shape (conditions, contexts)."""
        table, ladders = self._coded
        codes = np.array([ladder[own] for ladder, own in zip(ladders, rungs, strict=True)])
        return CodedContexts.of_codes(self.scheme, table, codes)

    def context(self, rungs: Sequence[int]) -> Context:
        entries = [ladder[rung] for ladder, rung in zip(self.entries, rungs, strict=True)]
        return dict(zip(self.scheme.by_id, entries, strict=True))


@dataclass(frozen=True, eq=False)
class TaskOnLadders(PicklesFields):
    """A task's expected HEP at any rungs.

    With beliefs on the ladders, each HEP is a sum over thousands of combinations of levels. But the
    combinations are the same for all rungs, and only their probabilities differ. So the task is
    quantified once for each, and the sums for all rungs are taken one condition at a time.
    """

    task: Task
    ladders: Ladders

    def heps(self, rungs: Integers) -> Floats:
        if not self._has_draws:
            return expected_heps(self.task, self.ladders.contexts(rungs))
        if self._is_tabulated:
            return np.asarray(self._table[tuple(rungs)])
        contexts = map(self.ladders.context, rungs.T.tolist())
        return np.array([expected_hep(self.task, context) for context in contexts])

    @property
    def combinations_a_row(self) -> int:
        """About how many combinations of levels each HEP takes."""
        if self._has_draws and self._is_tabulated:
            return 1
        at_the_foot = self.ladders.context([0] * len(self.ladders.entries))
        combinations = combinations_of(self.task, at_the_foot)
        return SAMPLES if combinations.is_sampled else combinations.count

    @lazy
    def _has_draws(self) -> bool:
        entries = (entry for ladder in self.ladders.entries for entry in ladder)
        return takes_draws(self.task) and any(isinstance(entry, dict) for entry in entries)

    @lazy
    def _outcomes(self) -> Ladders:
        """For each condition, the levels or scores that its rungs can turn out to be."""
        outcomes = []
        for ladder in self.ladders.entries:
            possible = (each for entry in ladder for each in _outcomes_of(entry))
            outcomes.append(list(dict.fromkeys(possible)))
        return Ladders(self.ladders.scheme, outcomes)

    @lazy
    def _own_draws(self) -> list[list[Draw]]:
        """For each condition, the beliefs that steps have of their own."""
        draws = combinations_of(self.task, {}).draws
        return [
            [each for each in draws if each.condition == id] for id in self.ladders.scheme.by_id
        ]

    @lazy
    def _sizes(self) -> list[list[int]]:
        """For each condition, the number of its outcomes, and then of each own draw's levels."""
        pairs = zip(self._outcomes.entries, self._own_draws, strict=True)
        return [[len(outcomes), *(len(draw.levels) for draw in own)] for outcomes, own in pairs]

    @lazy
    def _is_tabulated(self) -> bool:
        return math.prod(map(math.prod, self._sizes)) <= _MOST_TABULATED

    @lazy
    def _table(self) -> Floats:
        """The HEP, with an axis for each condition's rungs."""
        scheme = self.ladders.scheme
        heps = []
        for choices in every_choice(size for sizes in self._sizes for size in sizes):
            axes = iter(choices)
            shared = []
            drawn: dict[Draw, Integers] = {}
            for own in self._own_draws:
                shared.append(next(axes))
                drawn |= {draw: draw.codes(scheme)[next(axes)] for draw in own}
            heps.append(self.task.numbers(self._outcomes.contexts(np.array(shared)), drawn).hep)
        table = np.concatenate(heps).reshape([math.prod(sizes) for sizes in self._sizes])
        for at, ladder in enumerate(self.ladders.entries):
            chances = np.array([self._chances(at, entry) for entry in ladder])
            table = np.tensordot(table, chances, axes=(0, 1))  # the new axis goes last
        return np.minimum(table, 1.0)

    def _chances(self, at: int, entry: Entry) -> Floats:
        """With one condition at one entry, the probability of each way that its axes can fall."""
        outcomes = self._outcomes.entries[at]
        id = self.ladders.scheme.conditions[at].id
        shared = draws_in({id: entry}).get(id)
        if shared is None:
            chances = [float(outcome == entry) for outcome in outcomes]
        else:
            by_level: dict[Any, float] = dict(zip(shared.levels, shared.probabilities, strict=True))
            chances = [by_level.get(outcome, 0.0) for outcome in outcomes]
        # Each factor is indexed [outcome, level of an own draw].
        factors = [np.array(chances)[:, None]]
        for draw in self._own_draws[at]:
            if draw == shared:  # it is the same draw, so it takes the same level
                factor = np.array([[each == level for level in draw.levels] for each in outcomes])
            else:
                factor = np.tile(draw.probabilities, (len(outcomes), 1))
            factors.append(factor)
        return functools.reduce(_product_by_row, factors).ravel()


def _outcomes_of(entry: Entry) -> list[str | float]:
    return list(entry) if isinstance(entry, dict) else [entry]


def _product_by_row(first: Floats, second: Floats) -> Floats:
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)
