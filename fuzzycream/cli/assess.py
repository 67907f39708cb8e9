"""fuzzycream assess"""

from typing import TYPE_CHECKING, Any

import click

from fuzzycream.cli import options
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.cli.output import Destination
    from fuzzycream.cream.assessment import Assessment, Assessments
    from fuzzycream.formats.tables.reader import InputTable

_MOST_EXPLAINED_CONTEXTS = 100
_RULES_SHOWN = 32
_ROWS_CHECKED_FOR_CUTS = 10_000
_CUT_NOTES = 5


@click.command(
    cls=options.ScoresCommand, short_help="The HEP of one context, or of each row of a table."
)
@click.argument("scores", nargs=-1, required=True)
@options.model_option
@click.option("--explain", is_flag=True, help="Show the memberships and the fired rules.")
@options.output_options()
@options.report_option
@options.report_target_option
@options.table_options
@options.method_option
@options.threads_option
def assess(
    scores: tuple[str, ...],
    model: str,
    explain: bool,
    format: str | None,
    output: str | None,
    report: str | None,
    target: float | None,
    method: str,
    threads: int | None,
    **reading: Any,
) -> None:
    """The human error probability (HEP) of one context, or of each row of a table.

    SCORES run from 0 (worst) to 100 (best), one for each condition: in order, or as NAME=SCORE.
    Or give a CSV, TSV or .xlsx table, or - for standard input.

    \b
    The conditions of ma2016:
      C1 organisation and management   C6  command and coordination
      C2 spaceflight culture           C7  second-operator supervision
      C3 training and experience       C8  task characteristics
      C4 mental and physical state     C9  means of command
      C5 working conditions            C10 human-machine interface

    \b
    Examples:
      fuzzycream assess 57 65 88 61 24 64 74 44 70 46 --explain
      fuzzycream assess scores.xlsx --output results.xlsx --report report.html
    """
    from fuzzycream.cli.output import Destination

    loaded, from_table = options.load_fuzzy_model(model), options.names_a_table(scores)
    destination = Destination(format, output, [model, *scores[:from_table]], report=report)
    if explain and destination.format not in ("table", "json"):
        raise FuzzyCreamError("--explain goes with the table or JSON format.")
    if target is not None and not report:
        raise FuzzyCreamError("--target goes with --report. For a plan alone, use improve.")
    table = None
    if from_table:
        from fuzzycream.formats.tables.reader import others_of, place_of, read_table

        table = read_table(scores[0], loaded, **reading)
    given = options.typed_scores(scores) if table is None else table.values
    results = loaded.assess_all(given, method=method, threads=threads)
    if explain and len(results) > _MOST_EXPLAINED_CONTEXTS:
        raise FuzzyCreamError(
            f"--explain takes up to {_MOST_EXPLAINED_CONTEXTS} contexts, not {len(results):,}."
        )
    _note_cuts(results, table)
    if report:
        from fuzzycream.report import assessment_report

        labels, place = (
            (others_of(table), lambda row: place_of(table, row).label) if table else ({}, str)
        )
        destination.report(assessment_report(results, labels, place, options.notes(), target))
    _send(destination, results, table, explain)


def _note_cuts(results: "Assessments", table: "InputTable | None") -> None:
    from fuzzycream.cream.cuts import nearby_cuts

    if table is None:
        for remark in results[0].notes:
            options.note(remark)
        return
    rows = slice(_ROWS_CHECKED_FOR_CUTS)
    from fuzzycream.formats.tables.reader import place_of

    cuts = nearby_cuts(results.model, results.scores[rows], results.hep[rows])
    for cut in cuts[:_CUT_NOTES]:
        options.note(f"{place_of(table, cut.row).label}: {cut}")
    if len(cuts) > _CUT_NOTES:
        checked = min(len(results), _ROWS_CHECKED_FOR_CUTS)
        options.note(
            f"{len(cuts) - _CUT_NOTES:,} more scores in {checked:,} rows lie beside a cut."
        )


def _explained(result: "Assessment") -> str:
    from fuzzycream.cream.assessment import explanation_tables

    return "\n\n".join(
        f"{t.title}\n{t.as_text()}" for t in explanation_tables(result, _RULES_SHOWN)
    )


def _send(
    destination: "Destination", results: "Assessments", table: "InputTable | None", explain: bool
) -> None:
    from fuzzycream._core.results import Table, main_table_of
    from fuzzycream.cli.beside import free_names, records
    from fuzzycream.cli.output import provenance
    from fuzzycream.cream.assessment import RESULT_FIELDS

    data, others = main_table_of(results), {}
    if table:
        from fuzzycream.formats.tables.reader import others_of, place_of

        columns = others_of(table, typed=destination.format == "xlsx")
        taken = [*data.columns, "activations", "scores", "memberships", "rules"]
        others = dict(zip(free_names(columns, taken), columns.values(), strict=True))
    whole = Table("Results", others | data.columns)

    def as_json(row: int, record: dict[str, Any]) -> dict[str, Any]:
        found = {key: record[key] for key in (*others, *RESULT_FIELDS)}
        found["activations"] = {mode.name: record[mode.name] for mode in results.model.modes}
        found["scores"] = {c.id: record[c.id] for c in results.model.conditions}
        if explain:
            found["memberships"] = (result := results[row]).memberships
            found["rules"] = [rule._asdict() for rule in result.rules]
        return found

    if destination.format == "json":
        destination.json_list(as_json(row, record) for row, record in enumerate(records(whole)))
    elif destination.format != "table":
        destination.send_table(whole, provenance(results.model), results.activations)
    elif table is None:
        destination.text(
            "\n\n".join([repr(results[0]), *([_explained(results[0])] if explain else [])])
        )
    else:
        shown = others or {
            "in the file": [place_of(table, row).label for row in range(len(results))]
        }
        parts = [Table("", shown | {key: data.columns[key] for key in RESULT_FIELDS}).as_text()]
        parts += [
            f"== {place_of(table, row).label}\n{_explained(results[row])}"
            for row in range(len(results) * explain)
        ]
        destination.text("\n\n".join(parts))
