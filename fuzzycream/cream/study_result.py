"""The parts of a quantified study: its steps, its groups, and their tables."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fuzzycream._core.freezing import Frozen
from fuzzycream._core.results import Table
from fuzzycream.cream.cognition import FAILURE_TYPES
from fuzzycream.cream.ratings import span_text as span_text


@dataclass(frozen=True)
class StepResult(Frozen):
    """A field is None where the method has no such thing."""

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
    name: str
    logic: str
    dependent: bool
    operation: str  # max, sum, union, min or product
    parts: tuple["GroupResult | StepResult", ...]
    hep: float
    capped: bool
    recovery_step: StepResult | None
    dependence: str | None
    recovery_factor: float | None

    @property
    def description(self) -> str:
        return f"{self.logic}, {'dependent' if self.dependent else 'independent'}: {self.operation}"

    def outline(self, depth: int = 0) -> Iterator[tuple[int, "GroupResult | StepResult"]]:
        """This group and all under it, depth first, each with its depth."""
        yield depth, self
        for part in self.parts:
            yield from (
                part.outline(depth + 1) if isinstance(part, GroupResult) else [(depth + 1, part)]
            )

    def dominant_step(self) -> StepResult:
        """Follow the part that sets each group's HEP: the least under min, else the greatest."""
        pick = min if self.operation == "min" else max
        part = pick(self.parts, key=lambda part: part.hep or 0.0)
        return part.dominant_step() if isinstance(part, GroupResult) else part

    def _shares(self, whole: float = 1.0) -> dict[str, float]:
        """Split this group's share among its steps.

        A sum splits it by the parts' HEPs. Max and min give it to the parts that decide. A product
        splits it evenly, since it changes with each part in the same proportion.
        """
        heps = [part.hep or 0.0 for part in self.parts]
        if self.operation in ("max", "min"):
            deciding = max(heps) if self.operation == "max" else min(heps)
            heps = [float(math.isclose(hep, deciding)) for hep in heps]
        elif self.operation == "product" or not any(heps):
            heps = [1.0] * len(heps)
        found = {self.recovery_step.id: 0.0} if self.recovery_step else {}
        for part, weight in zip(self.parts, heps, strict=True):
            share = whole * weight / sum(heps)
            found |= part._shares(share) if isinstance(part, GroupResult) else {part.id: share}
        return found

    def to_dict(self) -> dict[str, Any]:
        parts = [p.to_dict() if isinstance(p, GroupResult) else p.id for p in self.parts]
        return vars(self) | {
            "parts": parts,
            "recovery_step": self.recovery_step and self.recovery_step.id,
        }


class ParetoRow(NamedTuple):
    failure: str
    name: str
    value: float  # a count of steps, or a sum of HEPs
    share: float
    cumulative: float


def step_table(steps: Sequence[StepResult]) -> Table:
    rows = [
        vars(step)
        | {
            "failure": "+".join(step.failure),
            "interval": span_text(step.interval),
            "bounds": span_text(step.bounds),
        }
        for step in steps
    ]
    order = "id description activity failure nominal factor median bounds error_factor hep"
    columns = {name: [row[name] for row in rows] for name in f"{order} interval capped".split()}
    used = [name for name, values in columns.items() if any(map(_shows, values))]
    return Table("Steps", {name: columns[name] for name in used or ["id"]})


def group_table(task: GroupResult | None) -> Table:
    rows = []
    for depth, group in task.outline() if task else ():
        if isinstance(group, GroupResult):
            parts = [
                p.id if isinstance(p, StepResult) else f"({p.name or 'group'})" for p in group.parts
            ]
            how = group.description + (", capped" if group.capped else "")
            if group.recovery_step:
                how += (
                    f"; × {group.recovery_factor:.5g} for recovery by {group.recovery_step.id} "
                    f"({group.dependence} dependence)"
                )
            name = "· " * depth + (group.name or ("group" if depth else "task"))
            shown = parts if len(parts) <= 8 else [*parts[:6], "…", parts[-1]]
            rows.append((name, group.hep, how, " ".join(shown)))
    return Table.of_rows("Task structure", ["group", "hep", "combined by", "parts"], rows)


def demand_table(demand: dict[str, int]) -> Table:
    total = sum(demand.values())
    rows = [(name, count, f"{count / total:.0%}") for name, count in demand.items() if total]
    return Table.of_rows("Cognitive demand", ["function", "steps", "share"], rows)


def pareto_table(by: str, ranking: Sequence[ParetoRow]) -> Table:
    names = ["failure", "steps" if by == "count" else "sum of HEPs", "share", "cumulative"]
    rows = [
        (f"{r.failure} {r.name}", r.value, f"{r.share:.0%}", f"{r.cumulative:.0%}") for r in ranking
    ]
    return Table.of_rows(f"Failure types by {by}", names, rows)


def _shows(value: object) -> bool:
    return value is not None and value is not False and value != ""


def ranked(values: dict[str, Any]) -> list[ParetoRow]:
    total, running, rows = sum(values.values()), 0.0, []
    for code in sorted(values, key=lambda code: (-values[code], code)) if total else ():
        running += values[code]
        share = values[code] / total
        rows.append(ParetoRow(code, FAILURE_TYPES[code].name, values[code], share, running / total))
    return rows
