"""The parts of a study's result: its steps and its groups, each with its HEP."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fuzzycream._core.freezing import Frozen


@dataclass(frozen=True)
class StepResult(Frozen):
    """A quantified step. A field is None where the method has no such thing."""

    id: str
    description: str
    activity: str | None
    failure: tuple[str, ...]
    hep: float | None
    interval: tuple[float, float] | None = None
    nominal: float | None = None
    factor: float | None = None
    median: float | None = None
    error_factor: float | None = None
    bounds: tuple[float, float] | None = None  # the nominal 5th and 95th percentiles × factor
    capped: bool = False
    reasons: dict[str, str] = dataclasses.field(default_factory=dict, hash=False)  # by condition id


@dataclass(frozen=True)
class GroupResult:
    """A quantified group of steps and other groups."""

    name: str
    logic: str
    dependent: bool | str  # as the study gives it, so it may be a grade
    operation: str  # max, sum, union, min, product or conditional product
    parts: tuple["GroupResult | StepResult", ...]
    hep: float
    capped: bool
    recovery_step: StepResult | None
    dependence: str | None
    recovery_factor: float | None
    floored: bool = False  # whether a floor raised the HEP
    reason: str = ""
    recovery_reason: str = ""
    _leading: int = dataclasses.field(default=0, repr=False)  # the position of a part

    @property
    def description(self) -> str:
        if len(self.parts) == 1:
            return "one part"
        if isinstance(self.dependent, str):
            return f"{self.logic}, {self.dependent} dependence: {self.operation}"
        return f"{self.logic}, {'dependent' if self.dependent else 'independent'}: {self.operation}"

    def outline(self, depth: int = 0) -> Iterator[tuple[int, "GroupResult | StepResult"]]:
        """This group and all under it, depth first, each with its depth."""
        yield depth, self
        for part in self.parts:
            if isinstance(part, GroupResult):
                yield from part.outline(depth + 1)
            else:
                yield depth + 1, part

    def dominant_step(self) -> StepResult:
        """Follow the part that has the greatest share of each group's HEP."""
        part = self.parts[self._leading]
        return part.dominant_step() if isinstance(part, GroupResult) else part

    def to_dict(self) -> dict[str, Any]:
        parts = [p.to_dict() if isinstance(p, GroupResult) else p.id for p in self.parts]
        public = {name: value for name, value in vars(self).items() if name != "_leading"}
        return public | {
            "parts": parts,
            "recovery_step": self.recovery_step and self.recovery_step.id,
        }
