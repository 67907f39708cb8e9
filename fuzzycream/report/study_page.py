"""The report on a study."""

from collections.abc import Sequence
from dataclasses import replace

from fuzzycream import plots
from fuzzycream._core.names import listed
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.study.comparison import Comparison
from fuzzycream.cream.study.record import About
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.cream.study.steps import EACH
from fuzzycream.cream.study.study import Study
from fuzzycream.plots import style
from fuzzycream.plots.studies import MOST_TASK_ROWS
from fuzzycream.report.aim import Aim
from fuzzycream.report.context_sections import (
    method_section,
    mode_sentences,
    ratings_table,
)
from fuzzycream.report.explanation import explain
from fuzzycream.report.page import Points, Section, Signatories, picture, render_page
from fuzzycream.report.plans import planned_section, planned_sentence
from fuzzycream.report.wording import headline

_STEP_TABLES = ("steps", "demand", "by count", "by probability")
_ON_MEANS = (
    "The whole task is worked out for each combination of levels, or for each expert, and each "
    "figure here is a mean over those. So a group's HEP need not follow from its parts' means, "
    "and a step is marked as capped if it is so in any case."
)


def _headline(result: StudyResult) -> str:
    if result.task:
        mean = "mean " if result.study.task.gives_means else ""
        subject = f"{mean}probability that this task fails"
    elif result.steps:
        subject = "probability of human error in the worst step's context"
    else:
        subject = "probability of human error in this context"
    said = headline(subject, result.hep, result.interval)
    if result.plan and result.plan.context:
        said = f"As rated, the {said.removeprefix('The ')}"
    if result.steps and not result.task:
        said = f"This method rates the context only, and not the task. {said}"
    return said


def _leading_steps(result: StudyResult) -> str:
    if result.task is None:
        return ""
    step = result.task.dominant_step()
    described = f" ({step.description})" if step.description else ""
    return (
        f"Step {step.id}{described} drives it most, with a share of "
        f"{result.shares[step.id]:.0%} and an HEP of its own of {step.hep:.4g}."
    )


def _facts(result: StudyResult) -> str:
    whose = " of the study's context" if result.task else ""
    facts = [f"The control mode{whose} is {result.control_mode}."] if result.control_mode else []
    return " ".join([*facts, f"Method: {result.study.model.title}."])


def _own_choices(study: Study) -> list[str]:
    """What the study sets, where the method's own assumptions would say otherwise."""
    choices = []
    if study.model.scales_steps and study.steps:
        each = [step.id for step in study.steps if (step.weights or study.weights) == EACH]
        if each and Gives.WEIGHTS in study.model.gives:
            where = "every step" if len(each) == len(study.steps) else f"steps {listed(each)}"
            choices.append(f"In {where}, each failure type takes the weights of its own function.")
        floors = {study.task.floor_of(group) for group in study.root.groups()}
        for floor in sorted(filter(None, floors)):
            choices.append(
                f"A joint HEP has a floor of {floor:g}, or its least part if that is less."
            )
        if study.mean is not None:
            choices.append(f"Each step takes its {'mean' if study.mean else 'median'}.")
        if study.error_factor:
            choices.append(
                f"The error factor is {study.error_factor:g}, unless a step has its own."
            )
    if study.hep_rule:
        choices.append(f"The HEP follows the rule {study.hep_rule}.")
    return choices


def _about_sections(about: About) -> list[Section]:
    section = Section("Scope and the analyst's assumptions")
    if about.scope:
        section.blocks.append(about.scope)
    if about.assumptions:
        section.blocks += ["The analyst assumes:", Points(about.assumptions)]
    return [section] if section.blocks else []


def _experts_sentence(result: StudyResult) -> str:
    if len(result.experts) < 2:
        return ""
    pooled = "results" if result.study.pools_results else "ratings"
    said = f"This pools {len(result.experts)} experts, by their {pooled}."
    heps = [expert.hep for expert in result.experts if expert.hep is not None]
    if heps:
        said += f" Their own results run from {min(heps):.4g} to {max(heps):.4g}."
    if not result.disagreements:
        return f"{said} They agree on every condition."
    labels = {condition.id: condition.label for condition in result.study.model.conditions}
    return f"{said} They disagree most on {labels[result.disagreements[0].condition]}."


def _rating_sections(result: StudyResult, context: Assessment, chinese: bool) -> list[Section]:
    tables = result.rating_tables() | result.tables_by_name()
    rated = Section(
        "Context", [ratings_table(context, result.study.reasons, chinese), tables["step contexts"]]
    )
    if context.scores is not None:
        rated.blocks.insert(
            0, f"The context's own HEP is {context.hep:.3g}. {mode_sentences(context)}"
        )
    if not result.experts:
        return [rated]
    pooling = "The context is the weighted mean of the experts' ratings, condition by condition."
    if result.study.pools_results:
        pooling += " It only sums them up: the HEP is the weighted mean of their own results."
    own = [tables[name] for name in ("experts", "disagreements", "expert contexts")]
    return [rated, Section("Experts", [pooling, *own])]


def _task_sections(result: StudyResult) -> list[Section]:
    tables = result.tables_by_name()
    sections = []
    if result.steps:
        steps = Section("Steps", [tables[name] for name in _STEP_TABLES])
        if result.task and not result.study.expectation.is_certain:
            steps.blocks.insert(0, _ON_MEANS)
        sections.append(steps)
    if result.task:
        groups = tables["groups"]
        # A group's name stays on the line of the dots that show its depth.
        groups.columns["group"] = [
            name.replace("· ", "·\u00a0") for name in groups.columns["group"]
        ]
        structure = Section("Task structure", [groups])
        if len(list(result.task.outline())) * 2 <= MOST_TASK_ROWS:
            structure.blocks.append(picture(plots.task(result), "The task's groups and steps"))
        sections.append(structure)
    return sections


def study_report(
    result: StudyResult, comparison: Comparison | None, notes: Sequence[str], aim: Aim
) -> bytes:
    study = result.study
    model = study.model
    aim = replace(aim, chinese=aim.chinese or study.is_in_chinese)
    context = model.explain_context(study.context)
    explained = explain(study, context, aim, _leading_steps(result))
    with style.detached():
        of_task = _task_sections(result)
    output = study.response().words.output
    sections = [
        *_about_sections(study.about),
        *explained.assumptions,
        *_rating_sections(result, context, aim.chinese),
        *of_task,
        *explained.of_context,
        *filter(None, [planned_section(result, output)]),
        *explained.analyses,
    ]
    if comparison:
        sections.append(Section("Other methods", [*comparison.summary(), *comparison.tables()]))
    sections.append(method_section(model, _own_choices(study)))
    verdict = [
        _headline(result),
        planned_sentence(result.plan, output) if result.plan else "",
        *explained.opening,
        _experts_sentence(result),
        _facts(result),
        *model.caveats,
    ]
    signatories = Signatories(study.about.author, study.about.date, study.about.reviewer)
    return render_page(study.title, verdict, notes, sections, signatories)
