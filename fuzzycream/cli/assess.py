"""fuzzycream assess"""

import re
from typing import TYPE_CHECKING, Any

import click

from fuzzycream.cli import options
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.cli.assess_output import Request


@click.command(
    cls=options.ScoresCommand, short_help="The HEP of one context, or of each row of a table."
)
@click.argument("scores", nargs=-1, required=True, metavar="RATINGS...")
@click.option(
    "--model",
    "-m",
    default="ma2016",
    show_default=True,
    metavar="NAME|FILE",
    help="A built-in model (fuzzycream model lists them), or a model file.",
)
@click.option(
    "--hep-rule",
    type=click.Choice(["mean", "log-mean", "centroid"]),
    help="How a belief model turns its control modes' probabilities into one HEP: the mean of the "
    "modes' values, their geometric mean, or the centroid of their sets. Default: the model's own.",
)
@click.option(
    "--experts",
    is_flag=True,
    help="Treat each row as one expert's rating of the same context, and pool them.",
)
@click.option("--explain", is_flag=True, help="Show the fired rules, or each level's effect.")
@options.output_options()
@options.report_option
@options.report_target_option
@options.table_options
@options.missing_options
@options.method_option
@options.threads_option
def assess(
    scores: tuple[str, ...],
    model: str,
    hep_rule: str | None,
    experts: bool,
    explain: bool,
    format: str | None,
    output: str | None,
    report: str | None,
    target: float | None,
    **settings: Any,
) -> None:
    """The human error probability (HEP) of one context, or of each row of a table.

    Give a rating for each condition: in order, or as NAME=RATING. For ma2016 a rating is a score
    from 0 (worst) to 100 (best). For a method such as hollnagel-basic it is a level, or degrees
    of belief such as C1=efficient:0.7,inefficient:0.3. Or give a CSV file or a workbook, or - for
    standard input.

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
      fuzzycream assess levels.csv --model hollnagel-basic
      fuzzycream assess panel.xlsx --model hollnagel-belief --experts
    """
    from fuzzycream.cli.assess_output import Request
    from fuzzycream.cli.output import Destination
    from fuzzycream.cream.methods.belief import with_rule
    from fuzzycream.formats.toml.model_file import load_model

    loaded, from_table = load_model(model), _names_a_table(scores)
    loaded = with_rule(loaded, hep_rule) if hep_rule else loaded
    destination = Destination(format, output, [model, *scores[:from_table]], report=report)
    if explain and (experts or destination.format not in ("table", "json")):
        raise FuzzyCreamError("--explain goes with the table or JSON format, without --experts.")
    if target is not None and not report:
        raise FuzzyCreamError("--target goes with --report. For a plan alone, use improve.")
    if experts and not from_table:
        raise FuzzyCreamError("--experts needs a table, with a row for each expert.")
    request = Request(loaded, destination, explain, bool(report), target)
    if experts:
        _pool(request, scores[0], settings)
    elif from_table:
        _assess_table(request, scores[0], settings)
    else:
        _assess_typed(request, options.typed_scores(scores), settings)


def _names_a_table(words: tuple[str, ...]) -> bool:
    """One word may also hold a whole list of levels, with commas between them."""
    from fuzzycream.formats.text import is_file

    is_list = words[0].count(",") > 1 and not re.search(r"\.[a-z]+$", words[0], re.IGNORECASE)
    return options.names_a_table(words) and (is_file(words[0]) or not is_list)


def _pick(settings: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: settings[key] for key in keys}


def _assess_typed(request: "Request", given: Any, settings: dict[str, Any]) -> None:
    from fuzzycream.cream.assessment import Assessments, ScoreModel

    model: Any = request.model
    speed = ("method", "threads") if isinstance(model, ScoreModel) else ()
    results = model.assess_all(given, **_pick(settings, "missing", "nodata", *speed))
    if isinstance(results, Assessments):
        from fuzzycream.cli.assess_scores import send_assessments

        send_assessments(request, results, None)
    else:
        from fuzzycream.cli.assess_levels import send_ratings

        send_ratings(request, results, None)


def _assess_table(request: "Request", path: str, settings: dict[str, Any]) -> None:
    from fuzzycream.cli.assess_levels import rated_rows, send_ratings
    from fuzzycream.cli.assess_scores import send_assessments
    from fuzzycream.cream.assessment import ScoreModel
    from fuzzycream.cream.ratings import Ratings
    from fuzzycream.formats.tables.ratings import read_ratings
    from fuzzycream.formats.tables.reader import read_table

    model, holes = request.model, _pick(settings, "missing", "nodata")
    reading = _pick(settings, "sheet", "encoding")

    def rated() -> tuple[Any, Any]:
        table = read_ratings(path, model, keeps_empty=holes["missing"] == "nan", **reading)
        return rated_rows(model, table, path, holes), table

    if not isinstance(model, ScoreModel):
        return send_ratings(request, *rated())
    try:
        scores = read_table(path, model, low_scores=settings["low_scores"], **reading, **holes)
    except FuzzyCreamError as error:
        if model.kind != "belief":
            raise
        try:  # a belief model takes levels too
            ratings, table = rated()
        except FuzzyCreamError:
            raise error from None
        if not isinstance(ratings, Ratings):
            raise
        return send_ratings(request, ratings, table)
    results = model.assess_all(scores, **_pick(settings, "missing", "method", "threads"))
    return send_assessments(request, results, scores)


def _pool(request: "Request", path: str, settings: dict[str, Any]) -> None:
    from fuzzycream.cli.study import send_study
    from fuzzycream.formats.toml.study_file import panel_study

    study = panel_study(path, request.model, **_pick(settings, "sheet", "encoding"))
    send_study(study, request.destination, request.report, request.target)
