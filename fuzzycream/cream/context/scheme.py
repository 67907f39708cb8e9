"""A model's conditions, with the ways in which they may be rated."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, PicklesFields, lazy
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import Names
from fuzzycream.cream.context.beliefs import checked_level
from fuzzycream.cream.context.conditions import (
    SCORE_RANGE,
    Condition,
    Context,
    Entry,
    by_position,
    checked_score,
    condition_names,
)
from fuzzycream.cream.context.entry_table import EntryTable
from fuzzycream.cream.context.headings import RatingColumns
from fuzzycream.errors import located

TOP_OF_SMALLER_SCALE = 10.0  # scores that never pass this were probably given out of 10, 5 or 1


class Takes(StrEnum):
    """A form in which a condition can be rated."""

    SCORES = "score"
    LEVELS = "level"
    BELIEFS = "beliefs"


@dataclass(frozen=True, eq=False)
class RatingScheme(PicklesFields):
    """Checks what users give for a model's conditions. An entry is one condition's rating."""

    conditions: tuple[Condition, ...]
    takes: tuple[Takes, ...]
    scores_are_beliefs: bool  # if not, a score stands for its strongest level

    @lazy
    def names(self) -> Names:
        """Every spelling of each condition's name."""
        return condition_names(self.conditions)

    @lazy
    def by_id(self) -> dict[str, Condition]:
        return {condition.id: condition for condition in self.conditions}

    @lazy
    def columns(self) -> RatingColumns:
        """What the headings of a table of ratings can mean."""
        return RatingColumns(self.conditions)

    @lazy
    def schema(self) -> Schema:
        """What an array of scores must hold."""
        low, high = (np.full(len(self.conditions), end) for end in SCORE_RANGE)
        return Schema(self.names, low, high, "score", TOP_OF_SMALLER_SCALE)

    @lazy
    def levels(self) -> EntryTable:
        """Every level of every condition. Contexts of plain levels all share this table."""
        return self.table(
            (at, level.name)
            for at, condition in enumerate(self.conditions)
            for level in condition.choices
        )

    @lazy
    def level_codes(self) -> list[dict[Any, int]]:
        """For each condition, the code in `levels` of each of its levels, by its exact name."""
        codes: list[dict[Any, int]] = [{} for _ in self.conditions]
        for code, at in enumerate(self.levels.owners.tolist()):
            codes[at][self.levels.entries[code]] = code
        return codes

    def table(self, entries: Iterable[tuple[int, Entry | None]]) -> EntryTable:
        """A table of checked entries, each given with the position of its condition."""
        owners, values = zip(*entries, strict=True)
        return EntryTable(self.conditions, self.scores_are_beliefs, np.array(owners), values)

    def forms(self, condition: Condition) -> tuple[Takes, ...]:
        """The forms in which a condition may be rated, with the usual one first."""
        if condition.sets and Takes.SCORES not in self.takes:
            return (*self.takes, Takes.SCORES)
        return self.takes

    def degrees(self, condition: Condition, entries: Iterable[Entry]) -> Floats:
        """The probability of each choice of level, as an array (entries, choices)."""
        at = self.names.index(condition.id)
        return self.table((at, entry) for entry in entries).degrees[:, : len(condition.choices)]

    def checked_entry(self, condition: Condition, value: object) -> Entry:
        if Takes.LEVELS in self.takes:
            return checked_level(condition, value)
        return checked_score(value)

    def checked_entries(self, given: Mapping[Any, Any]) -> Context:
        """Entries for some of the conditions, under any of their names."""
        entries = {}
        for position, value in by_position(given, self.names).items():
            condition = self.conditions[position]
            with located(condition.label, column=condition.id, key=condition.id):
                entries[condition.id] = self.checked_entry(condition, value)
        return self.in_order(entries)

    def require_every_condition(self, entries: Mapping[str, Entry]) -> None:
        first_lacking = next((id for id in self.by_id if id not in entries), None)
        with located(key=first_lacking):
            self.names.require_all(self.names.indices(entries))

    def in_order(self, by_id: Mapping[str, Any]) -> dict[str, Any]:
        """The same items, in the order of the conditions."""
        return {id: by_id[id] for id in self.by_id if id in by_id}
