"""The report on a study."""

from collections.abc import Sequence

from fuzzycream import plots
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.study.comparison import Comparison
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.plots import style
from fuzzycream.plots.studies import MOST_TASK_ROWS
from fuzzycream.report.aim import Aim
from fuzzycream.report.context_sections import (
    explain_context,
    method_section,
    mode_sentences,
    ratings_table,
)
from fuzzycream.report.page import Section, picture, render_page
from fuzzycream.report.wording import headline


def _headline(result: StudyResult) -> str:
    mean = "mean " if result.task and result.study.task.gives_means else ""
    subject = "that this task fails" if result.steps else "of human error in this context"
    return headline(f"{mean}probability {subject}", result.hep, result.interval)


def _facts(result: StudyResult) -> str:
    whose = " of the study's context" if result.task else ""
    facts = [f"The control mode{whose} is {result.control_mode}."] if result.control_mode else []
    if result.task:
        step = result.task.dominant_step()
        described = f" ({step.description})" if step.description else ""
        facts.append(f"Step {step.id}{described} dominates, at {step.hep:.4g}.")
    return " ".join([*facts, f"Method: {result.study.model.title}."])


def _experts_sentence(result: StudyResult) -> str:
    if len(result.experts) < 2:
        return ""
    said = f"This pools {len(result.experts)} experts."
    heps = [expert.hep for expert in result.experts if expert.hep is not None]
    if heps:
        said += f" Their own results run from {min(heps):.4g} to {max(heps):.4g}."
    if not result.disagreements:
        return f"{said} They agree on every condition."
    labels = {condition.id: condition.label for condition in result.study.model.conditions}
    return f"{said} They disagree most on {labels[result.disagreements[0].condition]}."


def _rating_sections(result: StudyResult, context: Assessment) -> list[Section]:
    tables = result.rating_tables() | result.tables_by_name()
    rated = Section(
        "Context", [ratings_table(context, result.study.reasons), tables["step contexts"]]
    )
    if context.scores is not None:
        rated.blocks.insert(
            0, f"The context's own HEP is {context.hep:.3g}. {mode_sentences(context)}"
        )
    if not result.experts:
        return [rated]
    pooling = "The context is the weighted mean of the experts' ratings, condition by condition."
    own = [tables[name] for name in ("experts", "disagreements", "expert contexts")]
    return [rated, Section("Experts", [pooling, *own])]


def _task_sections(result: StudyResult) -> list[Section]:
    tables = result.tables_by_name()
    sections = []
    if result.steps:
        steps = [tables[name] for name in ("steps", "demand", "by count", "by probability")]
        sections.append(Section("Steps", [*steps]))
    if result.task:
        structure = Section("Task structure", [tables["groups"]])
        if len(list(result.task.outline())) * 2 <= MOST_TASK_ROWS:
            structure.blocks.append(picture(plots.task(result), "The task's groups and steps"))
        sections.append(structure)
    return sections


def study_report(
    result: StudyResult, comparison: Comparison | None, notes: Sequence[str], aim: Aim
) -> bytes:
    study = result.study
    model = study.model
    context = model.explain_context(study.context)
    with style.detached():
        opening, explanation = explain_context(context, aim, study)
        of_task = _task_sections(result)
    # The explanation of scores runs to several pages, which would bury the steps.
    middle = [*explanation, *of_task] if context.scores is None else [*of_task, *explanation]
    sections = [*_rating_sections(result, context), *middle]
    if comparison:
        sections.append(Section("Other methods", [*comparison.summary(), *comparison.tables()]))
    sections.append(method_section(model))
    verdict = [_headline(result), *opening, _experts_sentence(result), _facts(result)]
    return render_page(study.title, [*verdict, *model.caveats], notes, sections)
