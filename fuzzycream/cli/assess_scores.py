"""fuzzycream assess, for the models that take scores."""

from typing import Any

import numpy as np

from fuzzycream._core.results import main_table_of
from fuzzycream.cli import options
from fuzzycream.cli.assess_output import (
    Request,
    check_explained,
    rows_text,
    titled,
    with_others,
)
from fuzzycream.cli.beside import records
from fuzzycream.cream.artefacts import artefact_note
from fuzzycream.cream.assessment import RESULT_FIELDS, Assessments, explanation_tables
from fuzzycream.cream.cuts import nearby_cuts
from fuzzycream.cream.model import caveat_of, columns_for
from fuzzycream.formats.tables.reader import InputTable, others_of, place_of
from fuzzycream.formats.tables.result_workbook import provenance

_RULES_SHOWN = 32
_ROWS_CHECKED_FOR_CUTS = 10_000
_CUT_NOTES = 5


def send_assessments(request: Request, results: Assessments, table: InputTable | None) -> None:
    model, destination = results.model, request.destination
    check_explained(request, len(results))
    if table is None:
        for remark in results[0].notes:
            options.note(remark)
    else:
        _note_rows(results, table)
    place = (lambda row: place_of(table, row).label) if table else str
    if request.report:
        from fuzzycream.report import assessment_report

        labels, reasons = _labels_and_reasons(results, table, typed=False)
        given = labels, place, options.notes(), request.target, reasons
        destination.report(assessment_report(results, *given))

    data, rule = main_table_of(results), getattr(model, "hep_rule", None)
    labels, reasons = _labels_and_reasons(results, table, typed=destination.format == "xlsx")
    taken = ["activations", "scores", "memberships", "rules"]
    whole, others = with_others(data, labels, reasons, taken)

    by_rule = (results.hep_by_rule if destination.format == "json" else None) or {}

    def as_json(row: int, record: dict[str, Any]) -> dict[str, Any]:
        found = {key: record.get(key) for key in (*others, *RESULT_FIELDS)}
        found["activations"] = {mode.name: record[mode.name] for mode in model.modes}
        found["scores"] = {c.id: record[c.id] for c in model.conditions}
        if rule:
            found |= {"mode_probabilities": found["activations"], "hep_rule": rule}
            found["hep_by_rule"] = {name: float(heps[row]) for name, heps in by_rule.items()}
        if reasons:
            found["reasons"] = {id: text for id in reasons if (text := record[f"{id} reason"])}
        if request.explain and record["fired_rules"]:
            found["memberships"] = (result := results[row]).memberships
            found["rules"] = [fired._asdict() for fired in result.rules]
        return found

    if destination.format == "json":
        destination.json_list(as_json(row, record) for row, record in enumerate(records(whole)))
    elif destination.format != "table":
        destination.send_table(whole, provenance(model), results.activations)
    else:
        each = (results[row] for row in range(len(results) * request.explain))
        explained = [
            titled(explanation_tables(r, _RULES_SHOWN) if r.fired_rules else ()) for r in each
        ]
        if table is None:
            destination.text("\n\n".join([repr(results[0]), *explained]))
        else:
            shown = {key: data.columns[key] for key in RESULT_FIELDS if key in data.columns}
            destination.text(rows_text(others, shown, place, explained))


def _labels_and_reasons(
    results: Assessments, table: InputTable | None, typed: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The table's other columns, with those such as "C1 reason" set apart by their condition."""
    labels, reasons = {}, dict[str, Any]()
    for title, column in (others_of(table, typed) if table else {}).items():
        meaning = columns_for(results.model).meaning(title)
        id = results.model.conditions[meaning.position].id if meaning and meaning.is_reason else ""
        if id and id not in reasons:
            reasons[id] = column
        else:
            labels[title] = column
    return labels, reasons


def _note_rows(results: Assessments, table: InputTable) -> None:
    if caveat := caveat_of(results.model):
        options.note(caveat)
    if results.model.kind != "fuzzy":
        return
    rows = np.flatnonzero(~np.isnan(results.hep[:_ROWS_CHECKED_FOR_CUTS]))
    if len(results) == len(rows) == 1:
        if note := artefact_note(results.model, results.scores[0]):
            options.note(f"{place_of(table, 0).label}: {note}")
        return
    cuts = nearby_cuts(results.model, results.scores[rows], results.hep[rows])
    for cut in cuts[:_CUT_NOTES]:
        options.note(f"{place_of(table, rows[cut.row]).label}: {cut}")
    if len(cuts) > _CUT_NOTES:
        options.note(
            f"{len(cuts) - _CUT_NOTES:,} more scores in {len(rows):,} rows lie beside a cut."
        )
