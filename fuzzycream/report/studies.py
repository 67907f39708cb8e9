"""The report on a study."""

from collections.abc import Sequence

from fuzzycream import plots
from fuzzycream._core.results import summary_of, tables_of
from fuzzycream.cream.comparison import Comparison
from fuzzycream.cream.model import caveat_of, rate
from fuzzycream.cream.study import StudyResult, gives_means, tables_by_name
from fuzzycream.plots import style
from fuzzycream.plots.studies import MOST_TASK_ROWS
from fuzzycream.report import levels, scores
from fuzzycream.report.aim import Aim
from fuzzycream.report.page import Section, method_section, picture, render_page


def _headline(result: StudyResult) -> str:
    mean = "mean " if result.task and gives_means(result.study) else ""
    subject = "that this task fails" if result.steps else "of human error in this context"
    return levels.headline(f"{mean}probability {subject}", result.hep, result.interval)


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
    if heps := [expert.hep for expert in result.experts if expert.hep is not None]:
        said += f" Their own results run from {min(heps):.4g} to {max(heps):.4g}."
    if not result.disagreements:
        return f"{said} They agree on every condition."
    labels = {condition.id: condition.label for condition in result.study.model.conditions}
    return f"{said} They disagree most on {labels[result.disagreements[0].condition]}."


def _study_sections(result: StudyResult) -> list[Section]:
    study, tables = result.study, tables_by_name(result)
    context = levels.ratings_table(study.model, study.context, study.reasons)
    sections = [Section("Context", [context, tables["step contexts"]])]
    if result.experts:
        pooling = (
            "The context is the weighted mean of the experts' ratings, condition by condition."
        )
        own = (tables[name] for name in ("experts", "disagreements", "expert contexts"))
        sections.append(Section("Experts", [pooling, *own]))
    if result.steps:
        steps = (tables[name] for name in ("steps", "demand", "by count", "by probability"))
        sections.append(Section("Steps", [*steps]))
    if result.task:
        sections.append(Section("Task structure", [tables["groups"]]))
        if len(list(result.task.outline())) * 2 <= MOST_TASK_ROWS:
            sections[-1].blocks.append(picture(plots.task(result), "The task's groups and steps"))
    return sections


def study_report(
    result: StudyResult,
    comparison: Comparison | None,
    notes: Sequence[str],
    target: float | Aim | None,
) -> bytes:
    """`target` is the HEP that the plan aims at, or a whole `Aim`."""
    study, model = result.study, result.study.model
    aim, rating = (
        target if isinstance(target, Aim) else Aim(target),
        rate(model, [study.context])[0],
    )
    with style.detached():
        sections = _study_sections(result)
        if scores.is_scored(model, study.context):
            assessed = model.assess(study.context)
            task = study if scores.has_scored_task(study) else None
            opening, explanation = scores.explained(assessed, aim, task)
            opening.append(levels.rule_sentence(rating))
            own = f"The context's own HEP is {assessed.hep:.3g}. {scores.verdict(assessed)}"
            sections[0].blocks.insert(0, own)
            sections += explanation
        else:
            opening, explanation = levels.explained(model, study.context, rating, aim, study)
            at = 2 if result.experts else 1
            sections[at:at] = explanation
    if comparison:
        sections.append(Section("Other methods", [*summary_of(comparison), *tables_of(comparison)]))
    verdict = [_headline(result), *opening, _experts_sentence(result), _facts(result)]
    sections.append(method_section(model))
    return render_page(study.title, [*verdict, caveat_of(model)], notes, sections)
