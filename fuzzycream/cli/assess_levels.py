"""fuzzycream assess, for the methods that take levels or degrees of belief."""

from typing import Any

from fuzzycream._core.results import Table, main_table_of
from fuzzycream.cli import options
from fuzzycream.cli.assess_output import (
    Request,
    check_explained,
    rows_text,
    titled,
    with_others,
)
from fuzzycream.cream.effects import effects_table
from fuzzycream.cream.ratings import Ratings, context_at
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.tables.cells import file_name
from fuzzycream.formats.tables.ratings import RatingTable
from fuzzycream.formats.tables.result_workbook import provenance

_MOST_NOTES = 10


def rated_rows(model: Any, table: RatingTable, path: str, holes: dict[str, Any]) -> Ratings:
    """Rate a table's rows. A fault is named by its place in the file."""
    try:
        return model.assess_all(table.entries, **holes)  # type: ignore[no-any-return]
    except FuzzyCreamError as error:
        if error.row is None:
            raise
        places = Place(file_name(path), file=path), table.place(error.row)
        raise FuzzyCreamError(
            error.cause, *places, Place(error.column or "", column=error.column)
        ) from None


def send_ratings(request: Request, ratings: Ratings, table: RatingTable | None) -> None:
    model, destination = request.model, request.destination
    check_explained(request, len(ratings))
    for remark in ratings.notes[-_MOST_NOTES:]:
        options.note(remark)
    labels, reasons = (table.others, table.reasons) if table else ({}, {})
    place = (lambda row: table.place(row).label) if table else str
    if request.report:
        from fuzzycream.report import assessment_report

        given = labels, place, options.notes(), request.target, reasons
        destination.report(assessment_report(ratings, *given, model=model))

    def effects(row: int) -> Table | None:
        context = context_at(ratings, row)
        if None in context.values():
            return None
        return effects_table(model, context, table.reasons_at(row) if table else None)

    data = main_table_of(ratings)
    taken = ["context", "reasons", "effects", "notes", "interval", "weights", "hep_rule"]
    whole, others = with_others(
        data, labels, reasons, [*taken, "mode_probabilities", "hep_by_rule"]
    )

    def as_json(row: int) -> dict[str, Any]:
        found = {name: column[row] for name, column in others.items()} | ratings[row].to_dict()
        found["context"] = context_at(ratings, row)
        if table and reasons:
            found["reasons"] = table.reasons_at(row)
        if request.explain and (explained := effects(row)):
            found["effects"] = explained.records()
        return found

    if destination.format == "json":
        destination.json_list(map(as_json, range(len(ratings))))
    elif destination.format != "table":
        fractions = [*(ratings.mode_probabilities or ()), *(ratings.weights or ())]
        destination.send_table(whole, provenance(model), fractions)
    else:
        explained = [titled([effects(row)]) for row in range(len(ratings) * request.explain)]
        if table is None:
            destination.text("\n\n".join([repr(ratings[0]), *explained]))
        else:
            hidden = {"capped", *(condition.id for condition in model.conditions)}
            shown = {name: column for name, column in data.columns.items() if name not in hidden}
            destination.text(rows_text(others, shown, place, explained))
