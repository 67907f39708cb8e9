"""What the reports say, for assessed contexts and for a study."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fuzzycream import plots
from fuzzycream._core.names import counted, input_names, listed
from fuzzycream._core.results import Table, summary_of, tables_of
from fuzzycream.analysis.sensitivity import DEFAULT_WITHIN
from fuzzycream.cream.analyses import improve, sensitivity, sweep
from fuzzycream.cream.assessment import Assessment, Assessments, ScoreModel, explanation_tables
from fuzzycream.cream.comparison import Comparison
from fuzzycream.cream.conditions import Condition
from fuzzycream.cream.study import StudyResult, gives_means, steps_of
from fuzzycream.cream.study_result import span_text
from fuzzycream.plots import style
from fuzzycream.plots.studies import MOST_TASK_ROWS
from fuzzycream.report.page import MOST_ROWS, Section, in_words, picture, render_page

_MOST_RULES = 32
_MOST_LABELS = 3
_MOST_CONTEXTS_UP_FRONT = 40  # a longer list would bury the explanation


def _name(condition: Condition) -> str:
    """The name, with any alias in another script."""
    return " ".join(
        [condition.name, *[alias for alias in condition.aliases if not alias.isascii()][:1]]
    )


def _context_sections(result: Assessment, target: float | None) -> list[Section]:
    model, scores = result.model, result.scores
    memberships, rules = explanation_tables(result, _MOST_RULES)
    names = {"condition": [f"{c.id} {_name(c)}" for c in model.conditions]}
    swept, local = sweep(model, scores), sensitivity(model, scores, samples=2**15)
    plan = improve(model, scores, float(f"{result.hep / 2:.3g}") if target is None else target)
    return [
        Section(
            "Scores and memberships",
            [
                "Each score, from 0 (worst) to 100 (best), belongs to one or more levels by "
                "degrees.",
                Table("Scores and memberships", memberships.columns | names),
                picture(plots.memberships(result), "Each condition's sets, with its score marked"),
            ],
        ),
        Section(
            "Fired rules",
            [
                f"{result.fired_rules:,} of {model.rule_count:,} rules fire. A rule is as strong "
                "as its weakest membership, and a control mode is as active as its strongest rule.",
                rules,
                picture(plots.output(result), "The joined output set and its centroid"),
            ],
        ),
        Section(
            "Sensitivity",
            [
                " ".join(summary_of(swept)[1:]).replace(": see improve", ""),
                picture(plots.tornado(swept), "How far each score alone moves the HEP"),
                f"Now let all scores vary together, each by ± {DEFAULT_WITHIN:g} points. "
                + " ".join(summary_of(local)),
                *([] if local.constant else [picture(plots.indices(local), "Sobol indices")]),
            ],
        ),
        Section(
            "Cheapest improvement",
            [
                "Each point added to a score costs 1."
                + (" The target is half the context's HEP." if target is None else ""),
                " ".join(summary_of(plan)),
                *tables_of(plan),
            ],
        ),
    ]


def _verdict(result: Assessment) -> str:
    return (
        f"The control mode is {result.control_mode}. Under these conditions a step's nominal error "
        f"probability is multiplied by {result.factor:.3g}."
    )


def assessment_report(
    results: Assessments,
    labels: dict[str, Any],
    place: Callable[[int], str],
    notes: Sequence[str],
    target: float | None,
) -> bytes:
    """`labels` holds the table's other columns, and `place` names a context's row in its file."""
    model, row = results.model, int(results.hep.argmax())
    worst, shown = results[row], dict(list(labels.items())[:_MOST_LABELS])
    known_as = listed(text for values in shown.values() if (text := str(values[row])))
    with style.detached():
        sections = _context_sections(worst, target)
    if len(results) == 1:
        verdict = [f"The probability of human error is {in_words(worst.hep)}.", _verdict(worst)]
        verdict += [f"Context: {known_as}."] if known_as else []
    else:
        modes = Counter(results.control_mode.tolist())
        name = place(row) + (f" ({known_as})" if known_as else "")
        verdict = [
            f"The highest probability of human error is {in_words(worst.hep)}, in {name}.",
            f"Over {counted(len(results), 'context')} it runs from {results.hep.min():.3g} to "
            f"{worst.hep:.3g}, with median {np.median(results.hep):.3g}. Control modes: "
            f"{listed(f'{modes[m.name]:,} {m.name}' for m in model.modes if modes[m.name])}.",
        ]
        order = np.argsort(-results.hep, kind="stable")[:MOST_ROWS]
        columns: dict[str, Any] = {"in the file": [place(at) for at in order.tolist()]}
        found = {"HEP": results.hep[order], "mode": results.control_mode[order]}
        found |= dict(zip(worst.scores, results.scores[order].T, strict=True))
        for key, values in zip(input_names(shown, columns | found), shown.values(), strict=True):
            columns[key] = values.take(order)
        title = "Contexts, highest HEP first"
        if len(order) < len(results):
            title = f"The {len(order):,} highest HEPs of {len(results):,}"
        sections.insert(
            0,
            Section(
                f"The worst context: {name}",
                [_verdict(worst) + " The next four sections are about this context."],
            ),
        )
        at = 0 if len(results) <= _MOST_CONTEXTS_UP_FRONT else len(sections)
        sections.insert(at, Section("All contexts", [Table(title, columns | found)]))
    return render_page("Human error assessment", verdict, notes, sections, model)


def _study_verdict(result: StudyResult) -> list[str]:
    subject = "that this task fails" if result.steps else "of human error in this context"
    if result.hep is None:
        lines = [f"The probability {subject} lies in the interval {span_text(result.interval)}."]
    else:
        mean = "mean " if result.task and gives_means(result.study) else ""
        lines = [f"The {mean}probability {subject} is {in_words(result.hep)}."]
    whose = " of the study's context" if result.task else ""
    facts = [f"The control mode{whose} is {result.control_mode}."] if result.control_mode else []
    if result.task:
        step = result.task.dominant_step()
        described = f" ({step.description})" if step.description else ""
        facts.append(f"Step {step.id}{described} dominates, at {step.hep:.4g}.")
    return [*lines, " ".join([*facts, f"Method: {result.study.model.title}."])]


def study_report(
    result: StudyResult, comparison: Comparison | None, notes: Sequence[str], target: float | None
) -> bytes:
    study, model = result.study, result.study.model
    context = [(c.id, _name(c), study.context[c.id]) for c in model.conditions]
    changes = [
        (step.id, model.conditions[at].label, entry)
        for step in steps_of(study)
        for at, entry in step.context.items()
    ]
    rated = "score" if isinstance(study.context[model.conditions[0].id], float) else "level"
    inputs = [
        Table.of_rows("Context", ["id", "condition", rated], context),
        Table.of_rows("Steps with conditions of their own", ["step", "condition", rated], changes),
    ]
    sections = [Section("Context", [*inputs])]
    tables = {table.title: table for table in tables_of(result)}
    groups = tables.pop("Task structure")
    with style.detached():
        if result.rating.improved is not None:
            sections[0].blocks.append(
                picture(plots.mode_map(model, study.context), "The control modes")
            )
        if result.steps:
            sections.append(Section("Steps", [*tables.values()]))
        if result.task:
            sections.append(Section("Task structure", [groups]))
            if len(list(result.task.outline())) * 2 <= MOST_TASK_ROWS:
                sections[-1].blocks.append(
                    picture(plots.task(result), "The task's groups and steps")
                )
        if isinstance(model, ScoreModel):
            assessed = model.assess(study.context)
            sections += _context_sections(assessed, target)
            sections[0].blocks.insert(
                0, f"The context's own HEP is {assessed.hep:.3g}. {_verdict(assessed)}"
            )
    if comparison:
        sections.append(Section("Other methods", [*summary_of(comparison), *tables_of(comparison)]))
    return render_page(study.title, _study_verdict(result), notes, sections, model)
