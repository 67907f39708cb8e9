"""Headings that say a little more than a name, in a file or in a frame."""

import re
from collections.abc import Sequence
from typing import Any

from fuzzycream._core.names import Names, normalise

_FILLER = "scores?|ratings?|values?|levels?|得分|评分|分数|分值|점수"
_PADDED = re.compile(rf"(?:(?:{_FILLER})(?:of|for)?)?(.*?)(?:{_FILLER})?", re.DOTALL)


def find_loosely(text: str, names: Names) -> int | None:
    """The name in a heading such as "CPC1" or "C1 score"."""
    padded = _PADDED.fullmatch(normalise(text))
    core = padded[1] if padded else ""
    found = map(names.find, (text, core, re.sub(r"^(?:cpc|c|condition)0*(?=[1-9])", "c", core)))
    return next((position for position in found if position is not None), None)


def respelled(keys: Sequence[Any], names: Names) -> list[Any]:
    """The keys, with "C1" for such as "CPC1", unless another key spells that name plainly."""
    plain = {names.find(key) for key in keys} - {None}
    if len(plain) == len(names):
        return list(keys)
    loose = (find_loosely(key, names) if isinstance(key, str) else None for key in keys)
    return [
        key if at is None or at in plain else names.labels[at]
        for key, at in zip(keys, loose, strict=True)
    ]
