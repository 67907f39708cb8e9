"""Notes: what a user should know about a result, as data that can also be read as text.

A note has a code, a rank and its facts. Code that must treat one kind of note specially looks at
the code, and never at the sentence. Advice that names a key, an argument or a flag is the note's
`fix`, which each front end may word in its own terms.

A warning's message, and an error's cause, may be a note too.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum
from typing import Any, NamedTuple, Self


class Rank(IntEnum):
    """How much a note matters. The lowest number comes first."""

    DOUBT = 1  # the input may not mean what was intended, so the answer may be wrong
    LIMIT = 2  # the answer holds, but only with this qualification
    BACKGROUND = 3  # it would be true of any input


class Note(str):
    """One note. As a string it is its place, its statement and its fix, in that order."""

    code: str
    rank: Rank
    facts: Mapping[str, Any]
    statement: str
    fix: str
    place: str  # the part of the input that it is about, if it is not about the whole

    def __new__(
        cls, code: str, rank: Rank, facts: Mapping[str, Any], statement: str, fix: str, place: str
    ) -> Self:
        text = f"{statement} {fix}" if fix else statement
        note = super().__new__(cls, f"{place}: {text}" if place else text)
        note.code = code
        note.rank = rank
        note.facts = facts
        note.statement = statement
        note.fix = fix
        note.place = place
        return note

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.code, self.rank, self.facts, self.statement, self.fix, self.place

    def at(self, place: str) -> "Note":
        """The same note, said of one part of the input, such as a row."""
        whole_place = ": ".join(part for part in (place, self.place) if part)
        return Note(self.code, self.rank, self.facts, self.statement, self.fix, whole_place)

    def reworded(self, fix: str, statement: str | None = None) -> "Note":
        """The same note in other words. Both texts are templates, which may name its facts."""
        statement = self.statement if statement is None else statement.format(**self.facts)
        return Note(
            self.code, self.rank, self.facts, statement, fix.format(**self.facts), self.place
        )


class NoteKind(NamedTuple):
    """A kind of note. Call it with the facts to make one."""

    code: str
    rank: Rank
    statement: str | Callable[..., str]  # a template for `str.format`, or a function of the facts
    fix: str = ""  # a template too, in the terms of Python and of the files

    def __call__(self, **facts: Any) -> Note:
        word = self.statement.format if isinstance(self.statement, str) else self.statement
        return Note(self.code, self.rank, facts, word(**facts), self.fix.format(**facts), "")


# What a reader says about a file or a container, when no front end needs to tell it from others.
INPUT_DOUBT = NoteKind("input-doubt", Rank.DOUBT, "{text}")


def as_note(message: str | Warning) -> Note:
    """A warning or a sentence, as a note."""
    text = message.args[0] if isinstance(message, Warning) and message.args else message
    return text if isinstance(text, Note) else INPUT_DOUBT(text=str(text))


def most_important_first(notes: Iterable[Note], said: Iterable[Note] = ()) -> list[Note]:
    """The notes in order of rank, without any that repeats an earlier one or one in `said`.

    A note about a place is no repeat of an earlier one about another place, or about the whole.
    """
    already_said = {(note.code, note.statement) for note in said}
    places: dict[tuple[str, str], set[str]] = defaultdict(set)
    kept = []
    for note in notes:
        earlier = places[note.code, note.statement]
        is_repeat = note.place in earlier if note.place else bool(earlier)
        if not is_repeat and (note.code, note.statement) not in already_said:
            earlier.add(note.place)
            kept.append(note)
    return sorted(kept, key=lambda note: note.rank)
