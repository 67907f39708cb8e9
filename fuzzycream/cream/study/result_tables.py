"""The tables of a study's result."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fuzzycream._core.results import Table
from fuzzycream.cream.assessment.single import span_text
from fuzzycream.cream.cognition import FAILURE_TYPES
from fuzzycream.cream.context.beliefs import entry_cell
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.context.scheme import RatingScheme
from fuzzycream.cream.study.experts import Disagreement, ExpertResult
from fuzzycream.cream.study.parts import GroupResult, StepResult

_MOST_PARTS_NAMED = 8


class ParetoRow(NamedTuple):
    """One failure type in a ranking."""

    failure: str
    name: str
    value: float  # a count of steps, or a sum of HEPs
    share: float
    cumulative: float


class OwnRatings(NamedTuple):
    """What a step or an expert rates apart from the study."""

    name: str
    context: Context  # in full
    own: Context
    reasons: dict[str, str]


def ranked(values: dict[str, Any]) -> list[ParetoRow]:
    """The failure types by falling value."""
    total = sum(values.values())
    if not total:
        return []
    rows = []
    running = 0.0
    for code in sorted(values, key=lambda code: (-values[code], code)):
        running += values[code]
        share = values[code] / total
        rows.append(ParetoRow(code, FAILURE_TYPES[code].name, values[code], share, running / total))
    return rows


def step_table(steps: Sequence[StepResult]) -> Table:
    """A column is left out if no step has anything in it."""
    columns: dict[str, list[Any]] = {
        "id": [step.id for step in steps],
        "description": [step.description for step in steps],
        "activity": [step.activity for step in steps],
        "failure": ["+".join(step.failure) for step in steps],
        "nominal": [step.nominal for step in steps],
        "factor": [step.factor for step in steps],
        "median": [step.median for step in steps],
        "bounds": [span_text(step.bounds) for step in steps],
        "error_factor": [step.error_factor for step in steps],
        "hep": [step.hep for step in steps],
        "interval": [span_text(step.interval) for step in steps],
        "capped": [step.capped for step in steps],
    }
    used = {name: cells for name, cells in columns.items() if any(map(_shows, cells))}
    return Table("Steps", used or {"id": []})


def _shows(value: object) -> bool:
    return value is not None and value is not False and value != ""


def group_table(task: GroupResult | None) -> Table:
    outline = task.outline() if task else []
    rows = [_group_row(group, depth) for depth, group in outline if isinstance(group, GroupResult)]
    names = ["group", "hep", "combined by", "parts"]
    if any(reason for *_, reason in rows):
        names.append("reason")
    return Table.of_rows("Task structure", names, rows)


def _group_row(group: GroupResult, depth: int) -> tuple[str, float, str, str, str]:
    name = "· " * depth + (group.name or ("group" if depth else "task"))
    how = group.description + (", capped" if group.capped else "")
    if group.recovery_step:
        how += (
            f"; × {group.recovery_factor:.5g} for recovery by {group.recovery_step.id} "
            f"({group.dependence} dependence)"
        )
    if group.floored:
        how += "; raised by the floor"
    parts = [
        part.id if isinstance(part, StepResult) else f"({part.name or 'group'})"
        for part in group.parts
    ]
    if len(parts) > _MOST_PARTS_NAMED:
        parts = [*parts[: _MOST_PARTS_NAMED - 2], "…", parts[-1]]
    reasons = [group.reason, group.recovery_reason and f"Recovery: {group.recovery_reason}"]
    return name, group.hep, how, " ".join(parts), " ".join(filter(None, reasons))


def plan_table(scheme: RatingScheme, rated: Context, planned: Context) -> Table:
    rows = [
        (scheme.by_id[id].label, entry_cell(rated[id]), entry_cell(entry))
        for id, entry in planned.items()
    ]
    return Table.of_rows("Planned ratings", ["condition", "as rated", "as planned"], rows)


def demand_table(demand: dict[str, int]) -> Table:
    total = sum(demand.values())
    rows = [(name, count, f"{count / total:.0%}") for name, count in demand.items() if total]
    return Table.of_rows("Cognitive demand", ["function", "steps", "share"], rows)


def pareto_table(by: str, ranking: Sequence[ParetoRow]) -> Table:
    names = ["failure", "steps" if by == "count" else "sum of HEPs", "share", "cumulative"]
    rows = [
        (f"{row.failure} {row.name}", row.value, f"{row.share:.0%}", f"{row.cumulative:.0%}")
        for row in ranking
    ]
    return Table.of_rows(f"Failure types by {by}", names, rows)


def expert_table(experts: Sequence[ExpertResult]) -> Table:
    names = ["expert", "weight", "hep", "interval", "control_mode"]
    rows = [
        (expert.name, expert.weight, expert.hep, span_text(expert.interval), expert.control_mode)
        for expert in experts
    ]
    return Table.of_rows("Results by expert", names, rows).without_empty_columns()


def disagreement_table(scheme: RatingScheme, disagreements: Sequence[Disagreement]) -> Table:
    rows = []
    for each in disagreements:
        # The condition and its spread stand once, on the first of its experts' rows.
        lead: tuple[Any, Any] = scheme.by_id[each.condition].label, round(each.spread, 3)
        for name, rating in each.ratings.items():
            rows.append((*lead, name, rating))
            lead = None, None
    names = ["condition", "spread", "expert", "rating"]
    return Table.of_rows("Disagreements, widest first", names, rows)


def own_ratings_table(
    scheme: RatingScheme, title: str, noun: str, raters: Iterable[OwnRatings]
) -> Table:
    """A row for each condition that a step or an expert rates, or gives a reason for."""
    rows = [
        (rater.name, condition.label, entry_cell(rater.context[id]), rater.reasons.get(id))
        for rater in raters
        for id, condition in scheme.by_id.items()
        if id in rater.own or id in rater.reasons
    ]
    names = [noun, "condition", "rating"]
    if any(reason for *_, reason in rows):
        names.append("reason")
    return Table.of_rows(title, names, rows)
