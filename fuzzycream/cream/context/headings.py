"""What a column in a table of ratings can mean: a condition, a belief in a level, or a reason."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fuzzycream._core.names import Names
from fuzzycream.cream.context.conditions import Condition, condition_spellings

_REASON_WORDS = ("reason", "reasons", "evidence", "理由")


class Meaning(NamedTuple):
    """What one column holds."""

    position: int  # of the condition
    level: str | None = None  # if the column holds the belief in this level
    is_reason: bool = False


class RatingColumns:
    """Headings such as "C1", "C1 efficient" and "C1 reason", in all their spellings."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        own = condition_spellings(conditions)
        self.spellings: list[Sequence[str]] = list(own)
        self.meanings = [Meaning(at) for at in range(len(conditions))]
        plain = Names("condition", own)

        def add(meaning: Meaning, spellings: Iterable[str]) -> None:
            free = [each for each in spellings if plain.find(each) is None]
            if free:
                self.spellings.append(free)
                self.meanings.append(meaning)

        for at, (condition, names) in enumerate(zip(conditions, own, strict=True)):
            for level in condition.choices:
                words = (level.name, *level.aliases)
                add(Meaning(at, level.name), (f"{name} {word}" for name in names for word in words))
            headings = (
                heading
                for name in names
                for word in _REASON_WORDS
                for heading in (f"{name} {word}", f"{word} {name}", f"{word} for {name}")
            )
            add(Meaning(at, is_reason=True), headings)
        self._names = Names("column", self.spellings)

    def meaning(self, heading: object) -> Meaning | None:
        """A tuple is a heading in two rows, as pandas gives it."""
        if isinstance(heading, tuple):
            heading = " ".join(map(str, heading))
        position = self._names.find(heading)
        return None if position is None else self.meanings[position]
