"""What other programs put in a .fis file, and the other formats that are mistaken for one."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.fis.rule_rows import hedge_powers
from fuzzycream.formats.fis.sections import Section, fault
from fuzzycream.fuzzy.rules import AND
from fuzzycream.fuzzy.shapes.shape import Shape

Parameters = tuple[float, ...]

_SHARED_HEDGES = (0.0, 0.5, 2.0, 4.0)  # the powers on which fuzzylite agrees with Octave
_ANY = 0.99

_OTHER_FORMATS = {
    rb"\A(MATLAB [0-9.]+ MAT-file|Octave-1-[LB]|# Created by Octave.*\s+# name:)": (
        "it is a MAT-file, a workspace that MATLAB or Octave saved, and not .fis text. "
        "Load it there, and write the system out with writeFIS."
    ),
    rb"(?m)^(\[Exceptions\]|Ninputs *=|Nexceptions *=)": (
        "it is a FisPro file, which has the same ending as MATLAB's but another format. There is "
        "no converter: enter its terms and rules in a system file."
    ),
    rb"(?m)^(Engine|InputVariable|RuleBlock) *:": (
        "it is in fuzzylite's own language, FLL. Convert it with "
        "`fuzzylite -i FILE -if fll -o OUT.fis -of fis`."
    ),
}
# Keys that change the results, with the values at which they do not.
_HARMLESS_VALUES = {
    "fuzzification.method": "singleton.*|",
    "enabled": "1|true",
    "lockprevious": "0|false",
    "lockrange": "0|false",
}


def refuse_other_formats(data: bytes) -> None:
    for sign, cause in _OTHER_FORMATS.items():
        if re.search(sign, data):
            raise FuzzyCreamError(cause)


def refuse_if_it_matters(section: Section, key: str) -> None:
    """Refuse a key that we cannot honour, unless ignoring it leaves the results as they are."""
    value = section.text(key)
    if not re.fullmatch(_HARMLESS_VALUES.get(key, ".*"), value, re.IGNORECASE):
        raise fault(
            section.line_of(key),
            f"{key}={quoted(value)} changes the results, and cannot be run. Remove the line to "
            "run the system without it.",
        )


def is_from_fuzzylite(head: Section) -> bool:
    """It writes its own version, where MATLAB and Octave write one below 4."""
    return bool(re.match("[4-9]", head.text("Version")))


def without_any(rules: Floats, input_count: int) -> Floats:
    """fuzzylite writes "is any" as 0.99. Under AND, that leaves the input out."""
    is_any = (rules == _ANY) & (rules[:, -1:] == AND)
    is_any[:, input_count:] = False
    return np.where(is_any, 0.0, rules)


def other_meanings(rules: Floats, input_count: int) -> Iterator[tuple[int, str]]:
    """For each thing that fuzzylite reads otherwise than we do: its first rule, and the doubt."""
    hedges = ~np.isin(hedge_powers(rules[:, :input_count]), _SHARED_HEDGES)
    for found, reading in (
        (hedges, "a hedge is read as a power, as in Octave"),
        (rules[:, input_count:-2] < 0, "NOT in a conclusion negates the set, as in MATLAB"),
    ):
        if found.any():
            doubt = (
                f"{reading}. The file seems to come from fuzzylite, where it has another meaning"
            )
            yield int(found.any(axis=1).argmax()), doubt


def _ends(kind: str, parameters: Parameters) -> tuple[float, float]:
    if len(parameters) != 2 or parameters[0] == parameters[1]:
        raise FuzzyCreamError(f"{kind} takes two different numbers, [start end].")
    return parameters[0], parameters[1]


def _ramp(parameters: Parameters) -> Shape:
    foot, top = _ends("rampmf", parameters)
    return Shape("linsmf", (foot, top)) if foot < top else Shape("linzmf", (top, foot))


def _rectangle(parameters: Parameters) -> Shape:
    start, stop = _ends("rectmf", parameters)
    return Shape("trapmf", (start, start, stop, stop))


# fuzzylite's shapes that are ours under another name.
SHAPES: dict[str, Callable[[Parameters], Shape]] = {
    "rampmf": _ramp,
    "rectmf": _rectangle,
    "discretemf": lambda parameters: Shape("piecewise_linear", parameters),
}
