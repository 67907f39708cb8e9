"""CREAM's cognitive functions, activities and failure types, from `data/cognition.toml`."""

import tomllib
from typing import NamedTuple

from fuzzycream._core.basics import DATA
from fuzzycream._core.names import Names

LEAST_HEP = 1e-30
_TABLES = tomllib.loads((DATA / "cognition.toml").read_text(encoding="utf-8"))


class FailureType(NamedTuple):
    name: str
    function: str
    nominal: float  # Hollnagel's; a model may replace it


FUNCTIONS: tuple[str, ...] = tuple(_TABLES["functions"])
DEMANDS: dict[str, list[str]] = _TABLES["activities"]
FAILURE_TYPES = {code: FailureType(**entry) for code, entry in _TABLES["failures"].items()}
FAILURE_NAMES = Names(
    "failure type",
    [(code, kind.name, f"{code} {kind.name}") for code, kind in FAILURE_TYPES.items()],
)
