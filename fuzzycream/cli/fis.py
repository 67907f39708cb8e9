"""fuzzycream fis"""

import math
import warnings
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from fuzzycream._core.names import counted, quoted
from fuzzycream._core.notes import as_note
from fuzzycream.cli import options
from fuzzycream.cli.notes import note, notes
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream._core.basics import Floats
    from fuzzycream.formats.tables.reader import InputTable
    from fuzzycream.system import System

_WORDS = ("warn", "error", "middle")


@click.command(cls=options.ScoresCommand, short_help="Run or check a fuzzy system (.fis or .toml).")
@click.argument("system")
@click.argument("table", required=False)
@click.option(
    "--like",
    type=click.Choice(["matlab"], case_sensitive=False),
    help="Take MATLAB's defaults: --resolution 101 --out-of-range allow --no-rule middle.",
)
@click.option(
    "--resolution",
    type=int,
    metavar="POINTS",
    help="Sample the outputs as MATLAB does (it uses 101).",
)
@click.option(
    "--out-of-range",
    type=click.Choice(["error", "clip", "allow"]),
    help="For an input outside its range: stop (the default), move it to the nearest end, or "
    "use it as it is.",
)
@click.option("--clip", is_flag=True, help="The same as --out-of-range clip.")
@click.option(
    "--no-rule",
    default="warn",
    show_default=True,
    metavar="warn|error|middle|NUMBER",
    help="Where no rule fires: warn and leave it empty, stop, give the middle of the range, or "
    "give NUMBER. To choose for each output, write OUTPUT=CHOICE,OUTPUT=CHOICE.",
)
@options.missing_options
@options.output_options()
@options.plot_option
@options.report_option
@options.sheet_option
@options.encoding_option
@options.method_option
@options.threads_option
def fis(
    system: str,
    table: str | None,
    clip: bool,
    no_rule: str,
    format: str | None,
    output: str | None,
    plot: str | None,
    report: str | None,
    sheet: str | None,
    encoding: str | None,
    nodata: float | None,
    **settings: Any,
) -> None:
    """Evaluate a Mamdani or Sugeno SYSTEM for each row of TABLE (CSV, TSV, a workbook, or -).

    SYSTEM is a MATLAB .fis file, or a .toml system file. With no TABLE, the command checks it for
    uncovered inputs, conflicts, and parts that have no effect. --plot draws the response surface of
    the first output over the first two inputs.

    \b
    Examples:
      fuzzycream fis risk.fis --report risk.html
      fuzzycream fis risk.fis inputs.csv --like matlab --output results.xlsx
    """
    from fuzzycream._core.results import Table
    from fuzzycream.cli.beside import free_names
    from fuzzycream.cli.output import Destination
    from fuzzycream.formats.system_files import load_system

    if clip and settings["out_of_range"] not in (None, "clip"):
        raise FuzzyCreamError("--clip and --out-of-range disagree. Give one of them.")
    if clip:
        settings["out_of_range"] = "clip"
    elif not settings["out_of_range"]:
        settings["out_of_range"] = "allow" if settings["like"] else "error"
    destination = Destination(format, output, [system, table or system], plot=plot, report=report)
    loaded = load_system(system)
    fallbacks = _fallbacks(loaded, no_rule, "middle" if settings["like"] else "warn")
    whole = None
    row = None
    used = [] if table is None else _choices_made(loaded, fallbacks, settings)
    if table is not None:
        from fuzzycream.formats.tables.reader import read_table

        given = read_table(
            table,
            loaded,
            sheet=sheet,
            encoding=encoding,
            check_range=settings["out_of_range"] == "error",
            missing=settings["missing"],
            nodata=nodata,
        )
        results = _evaluate(loaded, given, fallbacks, settings)
        outputs = dict(zip([variable.name for variable in loaded.outputs], results.T, strict=True))
        others = given.cells.other_columns(typed=destination.format == "xlsx")
        names = free_names([*others, *(variable.name for variable in loaded.inputs)], outputs)
        columns = dict(zip(names, [*others.values(), *given.values.T], strict=True))
        whole = Table("Results", columns | outputs)
        if (
            report
            and len(given) == 1
            and not _outside(loaded, given)
            and not math.isnan(given.values.sum())
        ):
            found = dict(zip(outputs, results[0].tolist(), strict=True))
            row = loaded.explain(given.values, no_rule=found, **settings)
    destination.plot(lambda plots: plots.response_surface(loaded))
    if report:
        from fuzzycream.report.system_page import system_report

        destination.report(system_report(loaded, row, whole, [*used, *notes()]))
    if whole is None:
        destination.send(loaded.check())
    else:
        destination.send_table(whole, [f"System {system}.", *used], outputs)


def _fallbacks(system: "System", no_rule: str, default: str) -> list[str | float]:
    """Read --no-rule into a choice for each output."""
    from fuzzycream.engine import policies

    given: Any = options.number_or_text(no_rule)
    if click.get_current_context().get_parameter_source("no_rule") is ParameterSource.DEFAULT:
        given = default
    if "=" in no_rule:
        given = options.pairs(options.split_list([no_rule]), "risk=middle")
    choices = given.values() if isinstance(given, dict) else [given]
    for choice in choices:
        if isinstance(choice, str) and choice not in _WORDS:
            raise FuzzyCreamError(
                f"--no-rule is warn, error, middle or a number, not {quoted(choice)}."
            )
    return policies.fallbacks(system.definition, given, default)


def _choices_made(
    system: "System", fallbacks: list[str | float], settings: dict[str, Any]
) -> list[str]:
    """The options that changed the numbers, for whoever reads a report or a workbook later."""
    from fuzzycream.engine.policies import MATLAB_SAMPLES

    said = [
        f"Where no rule fires, {variable.name} is given the value {choice:g}."
        for variable, choice in zip(system.outputs, fallbacks, strict=True)
        if not isinstance(choice, str)
    ]
    samples = settings["resolution"]
    if not samples and settings["like"]:
        samples = MATLAB_SAMPLES
    if samples and system.kind == "mamdani":
        said.insert(0, f"Each output is sampled at {samples:,} points, and not computed exactly.")
    return said


def _outside(system: "System", table: "InputTable") -> int:
    """How many values lie out of range."""
    low, high = zip(*(variable.range for variable in system.inputs), strict=True)
    return int(((table.values < low) | (table.values > high)).sum())


def _evaluate(
    system: "System", table: "InputTable", fallbacks: list[str | float], settings: dict[str, Any]
) -> "Floats":
    """Evaluate the table. The policies are applied here, to name rows as the file numbers them."""
    import numpy as np

    from fuzzycream._core.inputs.batch import Batch
    from fuzzycream.engine.policies import MARK_TAKEN_AS_REAL, fill_unfired, first_mark

    if outside := _outside(system, table):
        clipped = settings["out_of_range"] == "clip"
        done = "--clip moved them to the nearest end" if clipped else "they were used as they are"
        note(f"{counted(outside, 'value')} lay out of range, and {done}.")
        if mark := first_mark(Batch(table.values, system.schema)):
            row, name, text = mark
            note(MARK_TAKEN_AS_REAL(value=text).at(f"{table.place(row).label}, {name}"), "Warning")
    with warnings.catch_warnings(record=True) as warned:
        results = system.evaluate(table.values, no_rule=math.nan, **settings)
    for warning in warned:
        if as_note(warning.message).code != MARK_TAKEN_AS_REAL.code:  # which is named above
            warnings.warn(warning.message, stacklevel=1)
    missing = np.asarray(np.isnan(table.values).any(axis=1))
    stops = ["error" if choice == "error" else math.nan for choice in fallbacks]
    # Whatever stands in for a result, the user hears that no rule fired.
    for choices in (stops, ["warn"] * len(stops)):
        if unfired := fill_unfired(results, missing, list(choices)):
            place = table.place(unfired.row)
            cause = (
                f"no rule fires for {system.outputs[unfired.output].name} ({unfired.tally}). "
                "Run fis with no table to see what the rules leave uncovered."
            )
            if unfired.policy == "error":
                raise FuzzyCreamError(cause, place)
            note(f"{place.label}: {cause}", "Warning")
            fill_unfired(results, missing, fallbacks)
    return results
