"""Notes on what may be amiss in a study that nevertheless runs."""

from fuzzycream._core.notes import Note
from fuzzycream.cream import notes as kinds
from fuzzycream.cream.cognition import DEMANDS, FAILURE_TYPES
from fuzzycream.cream.context.beliefs import rounding_notes
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.context.contexts import holds_only_scores
from fuzzycream.cream.study.experts import Panel
from fuzzycream.cream.study.quantify import Task
from fuzzycream.cream.study.steps import Step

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


def belief_doubts(task: Task, context: Context) -> list[Note]:
    """Where a task's HEP is not its exact expectation over the beliefs."""

    def has_beliefs(entries: Context) -> bool:
        return any(isinstance(entry, dict) for entry in entries.values())

    doubts = []
    multiplies = any(group.operation == "product" or group.recovery for group in task.root.groups())
    if multiplies and has_beliefs(context):
        doubts.append(kinds.EXPECTATIONS_MULTIPLIED())
    if task.gives_means and not task.error_factor:
        unstated = [step for step in task.steps if not step.error_factor]
        if any(has_beliefs(context | step.context) for step in unstated):
            doubts.append(kinds.DEFAULT_FACTOR_OVER_BELIEFS())
    return doubts
