"""A quantified study: its steps, its task, and the profiles drawn from them."""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from fuzzycream._core.results import Result, Table
from fuzzycream.cream.cognition import DEMANDS, FAILURE_TYPES, FUNCTIONS
from fuzzycream.cream.model import Rating

if TYPE_CHECKING:
    from fuzzycream.cream.study import Study


def span_text(span: tuple[float, float] | None) -> str | None:
    return None if span is None else f"{span[0]:.3g} to {span[1]:.3g}"


@dataclass(frozen=True)
class StepResult:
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


@dataclass(frozen=True)
class GroupResult:
    name: str
    logic: str
    dependent: bool
    operation: str  # max, sum, min or product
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


@dataclass(frozen=True, repr=False)
class StudyResult(Result):
    """`hep` is None for a method that gives only an `interval`."""

    study: "Study"
    hep: float | None
    interval: tuple[float, float] | None
    control_mode: str | None
    rating: Rating  # of the study's context; under a basic method, of the worst step's
    steps: tuple[StepResult, ...]
    task: GroupResult | None
    notes: tuple[str, ...]

    @property
    def dominant_step(self) -> str | None:
        return self.task.dominant_step().id if self.task else None

    @property
    def groups(self) -> dict[str, float]:
        """The HEP of each named group."""
        outline = self.task.outline() if self.task else ()
        return {g.name: g.hep for _, g in outline if isinstance(g, GroupResult) and g.name}

    @property
    def demand(self) -> dict[str, int]:
        """The cognitive demand profile: how many steps' activities demand each function."""
        counts = Counter(f for step in self.steps if step.activity for f in DEMANDS[step.activity])
        return {function: counts[function] for function in FUNCTIONS}

    @property
    def pareto(self) -> dict[str, list[ParetoRow]]:
        """Failure types ranked by "count" of steps, and by "probability": their summed HEPs."""
        nominal = self.study.model._nominal
        counts, sums = Counter[str](), dict[str, float]()
        for step in self.steps:
            counts.update(step.failure)
            for code in step.failure if self.task else ():
                share = nominal[code] / sum(nominal[each] for each in step.failure)
                sums[code] = sums.get(code, 0.0) + share * (step.hep or 0.0)
        return {"count": _ranked(dict(counts)), "probability": _ranked(sums)}

    def _as_dict(self) -> dict[str, Any]:
        optional = {"interval": self.interval, "control_mode": self.control_mode}
        return {
            "title": self.study.title,
            "method": self.study.model.name,
            "hep": self.hep,
            **{key: value for key, value in optional.items() if value is not None},
            "context": self.study.context,
            "rating": self.rating.to_dict(),
            "steps": [dataclasses.asdict(step) for step in self.steps],
            "task": self.task and self.task.to_dict(),
            "groups": self.groups,
            "dominant_step": self.dominant_step,
            "demand": self.demand,
            "pareto": {by: [row._asdict() for row in rows] for by, rows in self.pareto.items()},
            "notes": list(self.notes),
        }

    def _facts(self) -> list[tuple[str, str]]:
        rating, subject = self.rating, "Task" if self.steps else "Context"
        hep = span_text(self.interval) if self.hep is None else f"{self.hep:.5g}"
        if self.task and self.study._gives_means:
            hep = f"{hep} (mean)"
        dominant = self.task.dominant_step() if self.task else None
        differs = self.task and any(step.context for step in self.study._steps)
        caveat = " (some steps have their own context)" if differs else ""
        facts = {
            f"{subject} HEP": hep,
            "Method": self.study.model.name,
            "Control mode": self.control_mode and self.control_mode + caveat,
            "Conditions": rating.improved is not None
            and f"{rating.improved} improve, {rating.reduced} reduce",
            "Context factor": rating.factor and f"{rating.factor:.5g}{caveat}",
            "Dominant step": dominant and f"{dominant.id} {dominant.description}".strip(),
        }
        return [(name, str(value)) for name, value in facts.items() if value]

    def _summary(self) -> list[str]:
        return [self.study.title, *(f"{name:<16}{value}" for name, value in self._facts())]

    def _step_table(self) -> Table:
        rows = [
            vars(step)
            | {
                "failure": "+".join(step.failure),
                "interval": span_text(step.interval),
                "bounds": span_text(step.bounds),
            }
            for step in self.steps
        ]
        order = "id description activity failure nominal factor median bounds error_factor hep"
        columns = {name: [row[name] for row in rows] for name in f"{order} interval capped".split()}
        used = [name for name, values in columns.items() if any(map(_shows, values))]
        return Table("Steps", {name: columns[name] for name in used or ["id"]})

    def _group_table(self) -> Table:
        rows = []
        for depth, group in self.task.outline() if self.task else ():
            if isinstance(group, GroupResult):
                parts = [
                    p.id if isinstance(p, StepResult) else f"({p.name or 'group'})"
                    for p in group.parts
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

    def _tables(self) -> list[Table]:
        demand = self.demand
        total = sum(demand.values())
        profile = [(name, count, f"{count / total:.0%}") for name, count in demand.items() if total]
        rankings = [
            Table.of_rows(
                f"Failure types by {by}",
                ["failure", "steps" if by == "count" else "sum of HEPs", "share", "cumulative"],
                [
                    (f"{r.failure} {r.name}", r.value, f"{r.share:.0%}", f"{r.cumulative:.0%}")
                    for r in rows
                ],
            )
            for by, rows in self.pareto.items()
        ]
        demands = Table.of_rows("Cognitive demand", ["function", "steps", "share"], profile)
        return [self._step_table(), self._group_table(), demands, *rankings]

    def _data(self) -> Table:
        """The steps, then a row for each named group, then one for the whole."""
        steps = self._step_table()
        totals = [{"kind": "group", "id": name, "hep": hep} for name, hep in self.groups.items()]
        whole: dict[str, Any] = {
            "id": self.study.title,
            "hep": self.hep,
            "interval": span_text(self.interval),
        }
        rows = [{"kind": "step"} | row for row in steps.records()]
        rows += [*totals, {"kind": "task" if self.steps else "context", **whole}]
        names = dict.fromkeys(["kind", *steps.columns, "interval" if self.interval else "hep"])
        return Table("Study", {name: [row.get(name) for row in rows] for name in names})


def _shows(value: object) -> bool:
    return value is not None and value is not False and value != ""


def _ranked(values: dict[str, Any]) -> list[ParetoRow]:
    total, running, rows = sum(values.values()), 0.0, []
    for code in sorted(values, key=lambda code: (-values[code], code)) if total else ():
        running += values[code]
        share = values[code] / total
        rows.append(ParetoRow(code, FAILURE_TYPES[code].name, values[code], share, running / total))
    return rows
