"""fuzzycream fis"""

import math
from typing import TYPE_CHECKING, Any

import click

from fuzzycream._core.names import counted, quoted
from fuzzycream.cli import options
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream._core.basics import Floats
    from fuzzycream.engine.system import System
    from fuzzycream.formats.tables.reader import InputTable


@click.command(cls=options.ScoresCommand, short_help="Run a MATLAB .fis system on a table.")
@click.argument("system")
@click.argument("table", required=False)
@click.option(
    "--resolution",
    type=int,
    metavar="POINTS",
    help="Sample the outputs as MATLAB does (it uses 101).",
)
@click.option("--clip", is_flag=True, help="Clip inputs to their ranges, and do not refuse them.")
@click.option(
    "--no-rule",
    default="warn",
    show_default=True,
    metavar="warn|error|NUMBER",
    help="Where no rule fires: leave it empty, stop, or give NUMBER.",
)
@options.output_options()
@options.plot_option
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
    sheet: str | None,
    encoding: str | None,
    **settings: Any,
) -> None:
    """Evaluate a Mamdani SYSTEM (a .fis file) for each row of TABLE (CSV, TSV, .xlsx or -).

    With no TABLE, check the system for uncovered inputs, conflicts and unused terms.
    --plot draws the response surface of the first output over the first two inputs.

    \b
    Examples:
      fuzzycream fis risk.fis
      fuzzycream fis risk.fis inputs.csv --resolution 101 --output results.xlsx
    """
    from fuzzycream._core.results import Table
    from fuzzycream.cli.beside import free_names
    from fuzzycream.cli.output import Destination
    from fuzzycream.formats.fis.reader import read_fis

    policy = options.number_or_text(no_rule)
    if isinstance(policy, str) and policy not in ("warn", "error"):
        raise FuzzyCreamError(f"--no-rule is warn, error or a number, not {quoted(no_rule)}.")
    destination = Destination(format, output, [system, table or system], plot=plot)
    loaded = read_fis(system)
    if table is None:
        destination.plot(lambda plots: plots.response_surface(loaded))
        destination.send(loaded.check())
        return
    from fuzzycream.formats.tables.reader import others_of, read_table

    given = read_table(table, loaded, sheet=sheet, encoding=encoding, check_range=not clip)
    results = _evaluate(loaded, given, clip, policy, settings)
    outputs = dict(zip([variable.name for variable in loaded.outputs], results.T, strict=True))
    others = others_of(given, typed=destination.format == "xlsx")
    names = free_names([*others, *(variable.name for variable in loaded.inputs)], outputs)
    whole = Table(
        "Results", dict(zip(names, [*others.values(), *given.values.T], strict=True)) | outputs
    )
    destination.plot(lambda plots: plots.response_surface(loaded))
    destination.send_table(whole, [f"System {system}."], outputs)


def _evaluate(
    system: "System", table: "InputTable", clip: bool, policy: float | str, settings: dict[str, Any]
) -> "Floats":
    """Apply the policies here, where a row can be named as the file numbers it."""
    import numpy as np

    from fuzzycream.formats.tables.reader import place_of

    low, high = np.array([variable.range for variable in system.inputs]).T
    if outside := int(((table.values < low) | (table.values > high)).sum()):
        options.note(
            f"{counted(outside, 'value')} lay out of range, and --clip moved them to the nearest "
            "end."
        )
    results = system.evaluate(
        table.values, out_of_range="clip" if clip else "error", no_rule=math.nan, **settings
    )
    if (missing := np.isnan(results)).any():
        row, output = np.argwhere(missing)[0].tolist()
        place = place_of(table, row)
        cause = (
            f"no rule fires for {system.outputs[output].name} "
            f"({int(missing.any(axis=1).sum()):,} of {counted(len(table), 'row')}). "
            "Run fis with no table to see what the rules leave uncovered."
        )
        if policy == "error":
            raise FuzzyCreamError(cause, place)
        if not isinstance(policy, str):
            results[missing] = policy
        options.note(f"{place.label}: {cause}", "Warning")
    return results
