"""The report on one context, or on a table of them, by any method."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream._core.names import counted, input_names, listed
from fuzzycream._core.results import Table
from fuzzycream.cream.assessment.batch import Assessments
from fuzzycream.cream.assessment.single import Assessment, span_text
from fuzzycream.cream.study.study import Study
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.reader import InputTable
from fuzzycream.report.aim import Aim
from fuzzycream.report.context_sections import (
    method_section,
    mode_sentences,
    ratings_table,
)
from fuzzycream.report.explanation import explain
from fuzzycream.report.page import MOST_ROWS, Section, render_page
from fuzzycream.report.wording import headline

_MOST_LABELS = 3
_MOST_CONTEXTS_UP_FRONT = 40  # a longer list would bury the explanation


class _Severity(NamedTuple):
    """What the contexts are ranked by."""

    name: str
    values: Floats


def _severity(results: Assessments) -> _Severity:
    if results.hep is not None:
        return _Severity("HEP", results.hep)
    if results.interval is not None:
        return _Severity("interval of HEP", results.interval[:, 1])
    if results.weights:
        return _Severity("weight", np.max(list(results.weights.values()), axis=0))
    return _Severity("factor", np.asarray(results.factor))


def assessment_report(
    results: Assessments, table: InputTable | None, notes: Sequence[str], aim: Aim
) -> bytes:
    """Render a page that explains the worst context, and lists the rest.

    `table` is the table that they came from, if any.
    """
    model = results.model
    severity = _severity(results).values
    rated_count = np.count_nonzero(~np.isnan(severity))
    if not rated_count:
        raise FuzzyCreamError("every row lacks a rating, so there is nothing to report.")
    order = np.argsort(-severity, kind="stable")[:rated_count]
    row = int(order[0])
    worst = results[row]
    explained = explain(Study("", model, worst.context), worst, aim)
    opening = explained.opening
    sections = [*explained.of_context, *explained.analyses, *explained.assumptions]
    reasons = table.reasons_at(row) if table else {}
    if reasons or worst.scores is None:  # scores have a table of their own, which has no reasons
        sections.insert(0, Section("Context", [ratings_table(worst, reasons, aim.chinese)]))
    labels = dict(list(table.label_columns().items())[:_MOST_LABELS]) if table else {}
    known_as = listed(str(column[row]) for column in labels.values() if column[row])

    if table is None or len(results) == 1:
        verdict = [_result_sentence(worst), *opening, mode_sentences(worst)]
        if known_as:
            verdict.append(f"Context: {known_as}.")
    else:
        name = table.row_name(row) + (f" ({known_as})" if known_as else "")
        highest = _result_sentence(worst, "highest ").removesuffix(".")
        verdict = [f"{highest}, in {name}.", *opening, _overview(results)]
        lead = f"{mode_sentences(worst)} The sections that follow are about this context.".strip()
        sections.insert(0, Section(f"The worst context: {name}", [lead]))
        at = 0 if len(results) <= _MOST_CONTEXTS_UP_FRONT else len(sections)
        sections.insert(at, _all_contexts(results, table, order, labels))
    sections.append(method_section(model))
    return render_page("Human error assessment", [*verdict, *model.caveats], notes, sections)


def _result_sentence(worst: Assessment, lead: str = "") -> str:
    if worst.hep is not None or worst.interval:
        return headline(f"{lead}probability of human error", worst.hep, worst.interval)
    if worst.weights:
        weights = (f"{weight:.4g} for {function}" for function, weight in worst.weights.items())
        return f"The {lead}weights are {listed(weights)}."
    return f"The {lead}factor on a step's nominal error probability is {worst.factor:.4g}."


def _overview(results: Assessments) -> str:
    values = _severity(results).values
    rated = values[~np.isnan(values)]
    if results.hep is None:
        said = f"The table has {counted(len(rated), 'context')}."
    else:
        said = (
            f"Over {counted(len(rated), 'context')} it runs from {rated.min():.3g} to "
            f"{rated.max():.3g}, with median {np.median(rated):.3g}."
        )
    if len(rated) < len(values):
        said += f" Left out for a missing rating: {counted(len(values) - len(rated), 'row')}."
    if results.control_mode is None:
        return said
    modes = Counter(results.control_mode.tolist())
    counts = (f"{modes[name]:,} {name}" for name in results.model.mode_names if modes[name])
    return f"{said} Control modes: {listed(counts)}."


def _all_contexts(
    results: Assessments, table: InputTable, order: Integers, labels: dict[str, Any]
) -> Section:
    title = f"Contexts, highest {_severity(results).name} first"
    if len(order) > MOST_ROWS:
        title = f"The {MOST_ROWS:,} highest {_severity(results).name}s of {len(results):,}"
    rows = order[:MOST_ROWS].tolist()
    columns: dict[str, Any] = {"in the file": [table.row_name(row) for row in rows]}
    found = _result_columns([results[row] for row in rows])
    for name, column in zip(input_names(labels, columns | found), labels.values(), strict=True):
        columns[name] = [str(column[row]) for row in rows]
    reasons = [
        (table.row_name(row), results.model.scheme.by_id[id].label, reason)
        for row in rows[1:]
        for id, reason in results.model.scheme.in_order(table.reasons_at(row)).items()
    ]
    names = ["in the file", "condition", "reason"]
    return Section(
        "All contexts",
        [
            Table(title, columns | found),
            Table.of_rows("Reasons in the other contexts", names, reasons),
        ],
    )


def _result_columns(results: list[Assessment]) -> dict[str, Any]:
    """The results as columns, with the scores in full, or with the counts of levels' effects."""
    rows = []
    for each in results:
        hep = span_text(each.interval) if each.hep is None else each.hep
        row: dict[str, Any] = {"HEP": hep, "mode": each.control_mode}
        if each.scores is None:
            row |= {"improve": each.improved, "reduce": each.reduced, "factor": each.factor}
        else:
            row |= each.scores
        rows.append(row | (each.weights or {}))
    table = Table.of_rows("", list(rows[0]), [list(row.values()) for row in rows])
    return table.without_empty_columns().columns
