"""The report on one context, or on a table of them, by any method."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import counted, input_names, listed
from fuzzycream._core.results import Table
from fuzzycream.cream.assessment import Assessment, Assessments
from fuzzycream.cream.model import Model, caveat_of, rate
from fuzzycream.cream.ratings import Rating, Ratings, context_at, span_text
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.plots import style
from fuzzycream.report import levels, scores
from fuzzycream.report.aim import Aim
from fuzzycream.report.page import MOST_ROWS, Section, method_section, render_page
from fuzzycream.report.wording import in_words

_MOST_LABELS = 3
_MOST_CONTEXTS_UP_FRONT = 40  # a longer list would bury the explanation


def _severity(results: Assessments | Ratings) -> tuple[str, Floats]:
    """What the contexts are ranked by: its name, and its values."""
    if isinstance(results, Assessments) or results.hep is not None:
        return "HEP", np.asarray(results.hep)
    if results.interval is not None:
        return "interval of HEP", results.interval[:, 1]
    if results.weights:
        return "weight", np.max(list(results.weights.values()), axis=0)
    return "factor", np.asarray(results.factor)


def _columns(results: Assessments | Ratings, order: Any) -> dict[str, Any]:
    if isinstance(results, Assessments):
        found = {"HEP": results.hep[order], "mode": results.control_mode[order]}
        ids = (condition.id for condition in results.model.conditions)
        return found | dict(zip(ids, results.scores[order].T, strict=True))
    ratings = [results[at] for at in order.tolist()]
    columns: dict[str, list[Any]] = {
        "HEP": [span_text(each.interval) if each.hep is None else each.hep for each in ratings],
        "mode": [each.control_mode for each in ratings],
        "improve": [each.improved for each in ratings],
        "reduce": [each.reduced for each in ratings],
        "factor": [each.factor for each in ratings],
    }
    columns |= {name: values[order] for name, values in (results.weights or {}).items()}
    return {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}


def _result_sentence(worst: Assessment | Rating, lead: str = "") -> str:
    if isinstance(worst, Assessment):
        return f"The {lead}probability of human error is {in_words(worst.hep)}."
    if worst.hep is not None or worst.interval:
        return levels.headline(f"{lead}probability of human error", worst.hep, worst.interval)
    if worst.weights:
        return (
            f"The {lead}weights are {listed(f'{w:.4g} for {f}' for f, w in worst.weights.items())}."
        )
    return f"The {lead}factor on a step's nominal error probability is {worst.factor:.4g}."


def _overview(results: Assessments | Ratings, model: Model) -> str:
    name, values = _severity(results)
    rated = values[~np.isnan(values)]
    said = f"The table has {counted(len(rated), 'context')}."
    if name == "HEP":
        said = (
            f"Over {counted(len(rated), 'context')} it runs from {rated.min():.3g} to "
            f"{rated.max():.3g}, with median {np.median(rated):.3g}."
        )
    if len(rated) < len(values):
        said += f" Left out for a missing rating: {counted(len(values) - len(rated), 'row')}."
    if results.control_mode is None:
        return said
    modes = Counter(results.control_mode.tolist())
    counts = (f"{modes[mode.name]:,} {mode.name}" for mode in model.modes if modes[mode.name])
    return f"{said} Control modes: {listed(counts)}."


def assessment_report(
    results: Assessments | Ratings,
    labels: dict[str, Any],
    place: Callable[[int], str],
    notes: Sequence[str],
    target: float | None,
    reasons: Mapping[str, Sequence[str]] | None = None,
    model: Model | None = None,
) -> bytes:
    """The page explains the worst context, and lists the rest.

    `labels` holds the table's other columns, and `reasons` its reasons by each condition's id.
    `place` names a context's row in its file. `Ratings` need their `model` given.
    """
    model = results.model if isinstance(results, Assessments) else model
    assert model is not None
    ranked_by, severity = _severity(results)
    order = np.argsort(-severity, kind="stable")[: np.count_nonzero(~np.isnan(severity))]
    if not len(order):
        raise FuzzyCreamError("every row lacks a rating, so there is nothing to report.")
    row, shown = int(order[0]), dict(list(labels.items())[:_MOST_LABELS])
    worst = results[row]
    why = {id: texts[row] for id, texts in (reasons or {}).items() if texts[row]}
    with style.detached():
        if isinstance(worst, Assessment):
            context, mode = worst.scores, scores.verdict(worst)
            opening, sections = scores.explained(worst, Aim(target))
            opening.append(levels.rule_sentence(rate(model, [context])[0]))
        else:
            assert isinstance(results, Ratings)
            context = context_at(results, row)
            mode = f"The control mode is {worst.control_mode}." if worst.control_mode else ""
            opening, sections = levels.explained(model, context, worst, Aim(target))
    if why or not isinstance(worst, Assessment):
        sections.insert(0, Section("Context", [levels.ratings_table(model, context, why)]))
    known_as = listed(text for values in shown.values() if (text := str(values[row])))
    if len(results) == 1:
        verdict = [_result_sentence(worst), *opening, mode, known_as and f"Context: {known_as}."]
    else:
        name = place(row) + (f" ({known_as})" if known_as else "")
        verdict = [f"{_result_sentence(worst, 'highest ')[:-1]}, in {name}.", *opening]
        verdict.append(_overview(results, model))
        lead = f"{mode} The sections that follow are about this context.".strip()
        sections.insert(0, Section(f"The worst context: {name}", [lead]))
        at = 0 if len(results) <= _MOST_CONTEXTS_UP_FRONT else len(sections)
        title = f"Contexts, highest {ranked_by} first"
        if len(order) > MOST_ROWS:
            title = f"The {MOST_ROWS:,} highest HEPs of {len(results):,}"
        listing = _listing(results, order[:MOST_ROWS], shown, place)
        tables = [Table(title, listing), _reasons(model, reasons or {}, order[1:MOST_ROWS], place)]
        sections.insert(at, Section("All contexts", [*tables]))
    sections.append(method_section(model))
    return render_page("Human error assessment", [*verdict, caveat_of(model)], notes, sections)


def _listing(
    results: Assessments | Ratings, order: Any, labels: dict[str, Any], place: Callable[[int], str]
) -> dict[str, Any]:
    columns: dict[str, Any] = {"in the file": [place(at) for at in order.tolist()]}
    found = _columns(results, order)
    for key, values in zip(input_names(labels, columns | found), labels.values(), strict=True):
        columns[key] = [str(values[at]) for at in order.tolist()]
    return columns | found


def _reasons(
    model: Model, reasons: Mapping[str, Sequence[str]], order: Any, place: Callable[[int], str]
) -> Table:
    rows = [
        (place(at), condition.label, reasons[condition.id][at])
        for at in order.tolist()
        for condition in model.conditions
        if condition.id in reasons and reasons[condition.id][at]
    ]
    return Table.of_rows(
        "Reasons in the other contexts", ["in the file", "condition", "reason"], rows
    )
