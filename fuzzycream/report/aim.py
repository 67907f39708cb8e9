"""The questions that a report answers beyond the HEP itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Aim:
    """What the report's guaranteed range and plan are for."""

    target: float | None = None  # by default, half the context's HEP
    margin: float | None = 2
    within: float = 5
    costs: Mapping[str, float] = field(default_factory=dict)
    locked: Sequence[str] = ()
