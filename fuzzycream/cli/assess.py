"""fuzzycream assess"""

import difflib
import re
from typing import TYPE_CHECKING, Any

import click

from fuzzycream.cli import options
from fuzzycream.engine.settings import METHODS
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.cream.assessment.batch import Assessments
    from fuzzycream.cream.model import Model
    from fuzzycream.formats.tables.reader import InputTable
    from fuzzycream.formats.tables.reading import Options


class _MethodOrModel(click.Choice):  # type: ignore[type-arg]  # not generic in every click
    """One of the engine's methods, or else a model, which a study calls its method."""

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        # A slip in the name of one of the engine's methods is no unknown model.
        if value not in self.choices and difflib.get_close_matches(value, self.choices, cutoff=0.8):
            return super().convert(value, param, ctx)
        return value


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
@click.option(
    "--pool",
    type=click.Choice(["ratings", "results"]),
    help="With --experts: pool their ratings (the default), or take the mean of their results.",
)
@click.option("--explain", is_flag=True, help="Show the fired rules, or each level's effect.")
@options.output_options()
@options.report_option
@options.report_target_option
@options.report_chinese_option
@options.table_options
@options.row_options
@options.missing_options
@click.option(
    "--method",
    type=_MethodOrModel(METHODS),
    default="auto",
    metavar="NAME|FILE",
    help="The same as --model. Or how the engine finds the fired rules, which changes only the "
    "speed: auto, plain, diagram, sparse or naive.",
)
@options.threads_option
def assess(
    scores: tuple[str, ...],
    model: str,
    hep_rule: str | None,
    experts: bool,
    pool: str | None,
    explain: bool,
    format: str | None,
    output: str | None,
    report: str | None,
    target: float | None,
    chinese: bool,
    method: str,
    threads: int | None,
    **reading: Any,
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
    from fuzzycream.cli.assess_output import Output
    from fuzzycream.cli.output import Destination
    from fuzzycream.formats.toml.model_file import load_model

    if method not in METHODS:
        model = options.one_model(model, method)
        method = "auto"
    loaded = load_model(model)
    if hep_rule:
        loaded = loaded.with_hep_rule(hep_rule)
    path = scores[0] if _names_a_table(scores) else None
    destination = Destination(format, output, [model, path] if path else [model], report=report)
    if explain and (experts or destination.format not in ("table", "json")):
        raise FuzzyCreamError("--explain goes with the table or JSON format, without --experts.")
    aim = options.report_aim(report, target, chinese)
    if path is None and (reading["keep_rows"] or reading["drop_rows"]):
        raise FuzzyCreamError("--keep-row and --drop-row go with a table.")
    if pool and not experts:
        raise FuzzyCreamError("--pool goes with --experts.")
    if experts and path is None:
        raise FuzzyCreamError("--experts needs a table, with a row for each expert.")
    if experts and path:
        from fuzzycream.cli.study import send_study
        from fuzzycream.formats.toml.study_file import panel_study

        study = panel_study(path, loaded, _panel_options(reading), pool)
        send_study(study, destination, aim)
        return
    speed = {"method": method, "threads": threads}
    results, table = _assessed(loaded, scores, path, reading, speed)
    Output(results, table, destination, explain).send(aim)


def _panel_options(reading: dict[str, Any]) -> "Options":
    from fuzzycream.formats.tables.reading import Options

    return Options(
        sheet=reading["sheet"],
        encoding=reading["encoding"],
        low_scores="accept" if reading["low_scores"] else "refuse",
        keep_rows=reading["keep_rows"],
        drop_rows=reading["drop_rows"],
    )


def _assessed(
    model: "Model",
    words: tuple[str, ...],
    path: str | None,
    reading: dict[str, Any],
    speed: dict[str, Any],
) -> tuple["Assessments", "InputTable | None"]:
    """The results of the context that was typed, or of each row of a table."""
    from fuzzycream.cream.assessment.figures import Gives
    from fuzzycream.formats.tables.reader import read_table

    keywords = {"missing": reading["missing"], "nodata": reading["nodata"]}
    if Gives.RULES in model.gives:
        keywords |= speed
    if path is None:
        return model.assess_all(options.typed_scores(words), **keywords), None
    table = read_table(path, model, **reading)
    return model.assess_all(table, **keywords), table


def _names_a_table(words: tuple[str, ...]) -> bool:
    """Whether the words name a table. One word may instead be a comma-separated list of levels."""
    from fuzzycream.formats.text import is_file

    is_list = words[0].count(",") > 1 and not re.search(r"\.[a-z]+$", words[0], re.IGNORECASE)
    return options.names_a_table(words) and (is_file(words[0]) or not is_list)
