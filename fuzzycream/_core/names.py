"""Matching names as people type them, and saying what was meant when none matches."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Container, Iterable, Sequence

from fuzzycream._core.notes import NoteKind, Rank
from fuzzycream.errors import FuzzyCreamError

# Signs carry meaning: "<40" is not ">40", nor "A-" "A", nor "C1.0" "C10". So these stay: operators,
# a hyphen at either end, and punctuation between digits.
_FILLER = r"(?:(?![~!¬<>≤≥=+]|^-|-$)[\W_])+"
_IGNORED = re.compile(rf"(?<!\d){_FILLER}|{_FILLER}(?!\d)")
_MOST_CHOICES = 20


def normalise(name: str) -> str:
    """Drop case, spacing, punctuation and width, so that `C₁`, ` c1 ` and `Ｃ１` are equal."""
    return _IGNORED.sub("", unicodedata.normalize("NFKC", name).casefold().strip()) or name.strip()


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(items: Iterable[object], most: int = _MOST_CHOICES) -> str:
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def rough_percent(share: float) -> str:
    """A share as a percentage with two figures, which is never written as 1e+02."""
    return f"{float(f'{share * 100:.2g}'):g}%"


def unused_name(name: str, taken: Container[str]) -> str:
    number = 1
    candidate = name
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def input_names(given: Collection[str], taken: Container[str]) -> list[str]:
    """The names of a user's columns, changed where a result has the same, so that none is lost."""
    names = []
    for name in given:
        free = name
        while free in taken or (free != name and free in given):
            free += " (input)"
        names.append(free)
    return names


def _unknown_name(noun: str, name: object, guess: str | None, choices: Sequence[str]) -> str:
    hint = f" Did you mean {quoted(guess)}?" if guess else ""
    return f"unknown {noun} {quoted(name)}.{hint} Choose from: {listed(choices)}."


UNKNOWN_NAME = NoteKind("unknown-name", Rank.DOUBT, _unknown_name)


class Names:
    """The spellings of a list of things, each of which resolves to its position."""

    def __init__(self, noun: str, spellings: Iterable[str | Sequence[str]]) -> None:
        groups = [[group] if isinstance(group, str) else list(group) for group in spellings]
        self.noun = noun
        self.labels = tuple(group[0] for group in groups)
        self._exact: dict[str, set[int]] = {}
        self._loose: dict[str, set[int]] = {}
        self._shown: dict[str, str] = {}
        for position, group in enumerate(groups):
            for spelling in group:
                key = normalise(spelling)
                self._exact.setdefault(spelling, set()).add(position)
                self._loose.setdefault(key, set()).add(position)
                self._shown.setdefault(key, spelling)

    def __len__(self) -> int:
        return len(self.labels)

    def find(self, name: object) -> int | None:
        """The position of `name`, or None if it names nothing or more than one thing."""
        if not isinstance(name, str):
            return None
        matches = self._exact.get(name) or self._loose.get(normalise(name), set())
        return next(iter(matches)) if len(matches) == 1 else None

    def index(self, name: object) -> int:
        position = self.find(name)
        if position is not None:
            return position
        if isinstance(name, str) and normalise(name) in self._loose:
            raise FuzzyCreamError(f"{quoted(name)} names more than one {self.noun}; rename one.")
        guess = self.closest(name)
        cause = UNKNOWN_NAME(noun=self.noun, name=name, guess=guess, choices=self.labels)
        raise FuzzyCreamError(cause)

    def indices(self, names: Iterable[object]) -> list[int]:
        """The positions of several names, none of which may repeat another."""
        seen: dict[int, object] = {}
        for name in names:
            position = self.index(name)
            if position in seen:
                raise FuzzyCreamError(
                    f"{self.noun} {self.labels[position]} is given twice, as "
                    f"{quoted(seen[position])} and {quoted(name)}. Keep one."
                )
            seen[position] = name
        return list(seen)

    def require_all(self, positions: Iterable[int]) -> None:
        given = set(positions)
        missing = [label for at, label in enumerate(self.labels) if at not in given]
        if missing:
            raise FuzzyCreamError(f"missing {self.noun} {listed(missing)}. Give every {self.noun}.")

    def closest(self, name: object) -> str | None:
        matches = difflib.get_close_matches(normalise(str(name)[:200]), self._shown, n=1)
        return self._shown[matches[0]] if matches else None

    def clashes(self) -> list[str]:
        """Spellings that could mean two things."""
        return [self._shown[key] for key, found in self._loose.items() if len(found) > 1]


class LevelNames(Names):
    """Names whose opposites look alike, as "adequate" and "inadequate" do.

    Only a slip of one letter gets a suggestion, and only if it is that near to just one level.
    """

    def closest(self, name: object) -> str | None:
        typed = normalise(str(name)[:200])
        near = [key for key in self._loose if _is_slip(typed, key)]
        levels = {position for key in near for position in self._loose[key]}
        # One letter can negate a word at its start, and can make another word of a short one.
        if len(levels) != 1 or len(typed) < 4 or near[0][:1] != typed[0]:
            return None
        return self._shown[near[0]]


def _is_slip(typed: str, meant: str) -> bool:
    """Whether one letter from a to z is added, dropped, changed, or swapped with the next."""
    while typed and meant and typed[0] == meant[0]:
        typed = typed[1:]
        meant = meant[1:]
    while typed and meant and typed[-1] == meant[-1]:
        typed = typed[:-1]
        meant = meant[:-1]
    is_one_letter = len(typed) <= 1 and len(meant) <= 1
    is_swap = len(typed) == 2 and typed == meant[::-1]
    return (is_one_letter or is_swap) and re.fullmatch("[a-z]*", typed + meant) is not None


def choose(noun: str, name: object, choices: Iterable[str]) -> str:
    """The one of `choices` that `name` spells."""
    names = Names(noun, choices)
    return names.labels[names.index(name)]
