"""Degrees of belief: a probability for each level of a condition."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fuzzycream._core.basics import Floats, as_float, is_real
from fuzzycream._core.freezing import freeze
from fuzzycream._core.names import listed, quoted
from fuzzycream._core.notes import Note
from fuzzycream.cream.context.conditions import Condition, Entry, checked_score
from fuzzycream.cream.notes import BELIEFS_RESCALED
from fuzzycream.errors import FuzzyCreamError

_NUMBER = r"\s*(-?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d+)?)\s*(%?)"
_AFTER_A_SIGN = re.compile(rf"[=:]{_NUMBER}")
_ALONE = re.compile(rf"(?<![A-Za-z\d.]){_NUMBER}")
_AROUND_A_NAME = " \t\r\n,;/|+&(){}\"'"
_ROUNDING = 0.005  # what each degree may be off by, when it is written with two decimals
_NOISE = 1e-9


def checked_level(condition: Condition, value: object) -> Entry:
    """A level's name, degrees of belief as a mapping or as text, or a score if there are sets."""
    names = condition.level_names
    if isinstance(value, str):
        pairs = _pairs_in(value) if names.find(value) is None else []
        if pairs:
            return _checked_belief(condition, pairs)
        return names.labels[names.index(value)]
    if isinstance(value, Mapping):
        return _checked_belief(condition, list(value.items()))
    if is_real(value) and condition.sets:
        return checked_score(value)
    raise FuzzyCreamError(f"{quoted(value)} is not a level. Choose from: {listed(names.labels)}.")


def _pairs_in(text: str) -> list[tuple[str, float]]:
    """Read "efficient 0.7, inefficient 0.3", with = or : or %, or with the numbers first."""
    text = unicodedata.normalize("NFKC", text)
    pattern = _AFTER_A_SIGN if _AFTER_A_SIGN.search(text) else _ALONE
    parts = pattern.split(text)  # in threes: some words, a number, and any percent sign
    words = [word.strip(_AROUND_A_NAME) for word in parts[::3]]
    if bool(words[0]) == bool(words[-1]):  # the names must all come first, or all come last
        return []
    degrees = [
        float(number.replace(",", ".")) / (100 if percent else 1)
        for number, percent in zip(parts[1::3], parts[2::3], strict=True)
    ]
    return list(zip(words[:-1] if words[0] else words[1:], degrees, strict=True))


def _checked_belief(condition: Condition, pairs: Sequence[tuple[Any, Any]]) -> Entry:
    """The degrees above 0, as they were given. Full belief in one level is just that level."""
    names = condition.level_names
    positions = names.indices(name for name, _ in pairs)
    for name, degree in pairs:
        if not is_real(degree) or not 0 <= as_float(degree) <= 1 + _NOISE:
            raise FuzzyCreamError(
                f"the belief in {quoted(name)} is {quoted(degree)}. Give degrees of belief from 0 "
                "to 1 that sum to 1, such as 0.7 for 70%."
            )
    degrees = dict(zip(positions, (as_float(degree) for _, degree in pairs), strict=True))
    belief = {names.labels[at]: degrees[at] for at in sorted(degrees) if degrees[at]}
    total = math.fsum(belief.values())
    if abs(total - 1) > _ROUNDING * min(max(len(belief), 2), 6) + _NOISE:
        raise FuzzyCreamError(f"the beliefs sum to {total:.6g}. Make them sum to 1.")
    is_certain = len(belief) == 1 and total > 1 - _NOISE
    return next(iter(belief)) if is_certain else freeze(belief)


def degrees_of(condition: Condition, entry: str | dict[str, float]) -> list[float]:
    """The probability of each of the condition's choices. A level is full belief in it."""
    belief = {entry: 1.0} if isinstance(entry, str) else entry
    total = math.fsum(belief.values())
    return [belief.get(level.name, 0.0) / total for level in condition.choices]


def entry_of(condition: Condition, degrees: Floats) -> Entry:
    """The inverse of `degrees_of`."""
    pairs = zip(condition.choices, degrees.tolist(), strict=True)
    belief = {level.name: degree for level, degree in pairs if degree}
    return next(iter(belief)) if len(belief) == 1 else freeze(belief)


def rounding_notes(entries: Iterable[tuple[Condition, Entry | None]]) -> list[Note]:
    """A note for each belief whose degrees do not quite sum to 1."""
    totals = [
        (condition, math.fsum(entry.values()))
        for condition, entry in entries
        if isinstance(entry, dict)
    ]
    return [
        BELIEFS_RESCALED(condition=condition.label, total=total)
        for condition, total in totals
        if abs(total - 1) > _NOISE
    ]


def entry_cell(entry: Entry | None) -> str | float | None:
    """An entry as a table shows it. Beliefs become text that reads back as beliefs."""
    if not isinstance(entry, dict):
        return entry
    likeliest_first = sorted(entry.items(), key=lambda item: -item[1])
    return "; ".join(f"{level}: {degree:.6g}" for level, degree in likeliest_first)
