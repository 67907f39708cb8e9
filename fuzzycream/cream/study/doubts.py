"""Notes on what may be amiss in a study that nevertheless runs."""

from collections import Counter

from fuzzycream._core.names import listed
from fuzzycream._core.notes import Note
from fuzzycream.cream import notes as kinds
from fuzzycream.cream.cognition import DEMANDS, FAILURE_TYPES
from fuzzycream.cream.context.beliefs import rounding_notes
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.context.contexts import holds_only_scores
from fuzzycream.cream.study.expectation import combinations_of
from fuzzycream.cream.study.experts import Panel
from fuzzycream.cream.study.quantify import Task
from fuzzycream.cream.study.record import Plan
from fuzzycream.cream.study.steps import PARALLEL, Step

_FEWEST_SCORES = 3  # one or two low scores among others are just low scores


def scale_doubts(panel: Panel, steps: tuple[Step, ...]) -> list[Note]:
    """Each rater is judged alone: pooling would hide one expert who scored out of 10."""
    raters = [("context", panel.shared)]
    raters += [(f"expert {expert.name}", expert.context) for expert in panel.experts]
    raters += [(f"step {step.id}", step.context) for step in steps]
    doubts = []
    for who, entries in raters:
        scores = [entry for entry in entries.values() if isinstance(entry, float)]
        is_whole = entries is panel.shared and not panel.experts and holds_only_scores(entries)
        doubt = panel.scheme.schema.scale_doubt(scores)
        if doubt and (is_whole or len(scores) >= _FEWEST_SCORES):
            doubts.append(doubt.at(who))
    return doubts


def study_doubts(panel: Panel, task: Task) -> list[Note]:
    """Doubts about the ratings and the steps as they are written."""
    doubts = scale_doubts(panel, task.steps)
    raters = [("", panel.shared)]
    raters += [(f"Expert {expert.name}", expert.context) for expert in panel.experts]
    raters += [(f"Step {step.id}", step.context) for step in task.steps]
    for who, entries in raters:
        rated = [(panel.scheme.by_id[id], entry) for id, entry in entries.items()]
        doubts += [note.at(who) for note in rounding_notes(rated)]
    for step in task.steps:
        doubts += _failures_against_activity(step)
    doubts += [kinds.STEP_NEVER_FAILS(step=step.id) for step in task.steps if step.nominal == 0]
    has_error_factor = task.error_factor or any(step.error_factor for step in task.steps)
    if has_error_factor and not task.gives_means:
        doubts.append(kinds.ERROR_FACTOR_UNUSED())
    return doubts


def _failures_against_activity(step: Step) -> list[Note]:
    if not step.activity:
        return []
    demands = DEMANDS[step.activity]
    return [
        kinds.FAILURE_AGAINST_ACTIVITY(
            step=step.id,
            failure=code,
            function=FAILURE_TYPES[code].function,
            activity=step.activity,
            demands=" and ".join(demands),
        )
        for code in step.failures
        if FAILURE_TYPES[code].function not in demands
    ]


def separate_doubts(task: Task, context: Context) -> list[Note]:
    """A note for each condition with several draws, in a task whose steps must fail together."""
    if not any(group.logic == PARALLEL or group.recovery for group in task.root.groups()):
        return []
    counts = Counter(draw.condition for draw in combinations_of(task, context).draws)
    conditions = [task.model.scheme.by_id[id] for id, count in counts.items() if count > 1]
    return [kinds.SEPARATE_DOUBTS(condition=condition.label) for condition in conditions]


def plan_doubts(plan: Plan, task: Task, is_scored: bool) -> list[Note]:
    """Doubts about a plan as it is written."""
    doubts = []
    for id in plan.context:
        label = task.model.scheme.by_id[id].label
        if id in plan.locked:
            doubts.append(kinds.PLAN_CHANGES_LOCKED(condition=label))
        overriding = [step.id for step in task.steps if id in step.context]
        if overriding:
            doubts.append(kinds.PLAN_OVERRIDDEN(condition=label, steps=listed(overriding, 8)))
    if plan.margin and not is_scored:
        doubts.append(kinds.PLAN_MARGIN_UNUSED())
    return doubts
