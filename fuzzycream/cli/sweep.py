"""fuzzycream sweep"""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import click

from fuzzycream._core.names import quoted
from fuzzycream.cli import analysing, options
from fuzzycream.errors import FuzzyCreamError


@click.command(
    cls=analysing.AnalysisCommand,
    short_help="The HEP as scores move: one at a time, or over a grid.",
)
@click.argument("scores", nargs=-1)
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME[=LOW..HIGH]",
    help="Move these one at a time, such as C6,C9. Default: all.",
)
@click.option(
    "--grid",
    multiple=True,
    metavar="NAME[=LOW..HIGH]",
    help="Move these together, such as C6,C9; or 'all'.",
)
@analysing.distance_option(
    "--step", "The distance between the values tried. Default: 1% of the range."
)
@analysing.distance_option("--within", "Stay this near the base scores.")
@analysing.subject_options
@options.output_options()
@options.plot_option
@click.option("--curves", is_flag=True, help="Plot each score's curve, not the tornado chart.")
@options.table_options
@options.threads_option
def sweep(
    scores: tuple[str, ...],
    vary: tuple[str, ...],
    grid: tuple[str, ...],
    curves: bool,
    **settings: Any,
) -> None:
    """The HEP, or a system's output, as inputs move from SCORES (typed, or a table of one row).

    A grid gives a summary, or every point as CSV. Over two scores it plots as a heat map.

    \b
    Examples:
      fuzzycream sweep 57 65 88 61 24 64 74 44 70 46 --plot tornado.png
      fuzzycream sweep 57 65 88 61 24 64 74 44 70 46 --grid C6,C9 --plot map.png
      fuzzycream sweep 57 65 88 61 24 64 74 44 70 46 --grid C1,C5=20..40,C6 --output grid.csv
      fuzzycream sweep --grid all --step 25

    For a fuzzy system: fuzzycream sweep --grid all --model risk.fis --plot map.png
    """
    from fuzzycream.cream.analyses import sweep as sweep_each

    if grid and (vary or curves):
        raise FuzzyCreamError(
            "--grid moves scores together; --vary and --curves, one at a time. Choose."
        )
    if not (scores or grid):
        raise FuzzyCreamError("give the base scores to sweep around. See: fuzzycream sweep --help")
    asked = analysing.ask(scores, settings)
    axes = _axes(asked, grid or vary, settings)
    if grid:
        _sweep_grid(asked, axes, settings)
        return
    result = sweep_each(asked.model, asked.point(), axes, **settings)
    asked.send(result, lambda plots: plots.curves(result) if curves else plots.tornado(result))


def _axes(
    asked: analysing.Asked, words: Sequence[str], settings: dict[str, Any]
) -> dict[str, Any] | None:
    from fuzzycream.analysis.axes import default_steps, reaches, steps
    from fuzzycream.analysis.distributions import span_from_text
    from fuzzycream.cream.response import response_of

    items = options.split_list(words)
    if items in ([], ["all"]):
        return None
    response, axes = response_of(asked.model, settings["output"]), dict[str, Any]()
    names, low, high, _ = response.schema
    sizes = reaches(response, settings["step"], "step", default_steps(response))
    for name, equals, text in (item.partition("=") for item in items):
        at, ends = names.index(name), span_from_text(text)
        if equals and not (ends and low[at] <= ends[0] <= ends[1] <= high[at]):
            raise FuzzyCreamError(
                f"{name}: write a range within {low[at]:g}–{high[at]:g}, as LOW..HIGH, not "
                f"{quoted(text)}."
            )
        if name in axes:
            raise FuzzyCreamError(f"{quoted(name)} is given twice. Keep one.")
        axes[name] = ends and steps(*ends, sizes[at])
    return axes


def _sweep_grid(asked: analysing.Asked, axes: Any, settings: dict[str, Any]) -> None:
    from fuzzycream.analysis.grid import grid_table
    from fuzzycream.analysis.system_response import Points
    from fuzzycream.cream.analyses import sweep_grid
    from fuzzycream.cream.response import response_of

    response, base = response_of(asked.model, settings["output"]), asked.point()
    names, streams = response.schema.names, asked.destination.format == "csv"
    with ExitStack() as stack:
        if streams:
            write, varied = (
                stack.enter_context(asked.destination.csv()),
                names.indices(axes or names.labels),
            )

            def on_points(points: Any) -> None:
                if isinstance(points, Points):
                    inputs, found = points.inputs, {"value": points.values, "region": points.region}
                else:
                    inputs, found = (
                        points.scores,
                        {"hep": points.hep, "control_mode": points.control_mode},
                    )
                write(grid_table({names.labels[at]: inputs[:, at] for at in varied}, found))

            settings["on_points"] = on_points
        show = stack.enter_context(analysing.progress_bar("Sweeping"))
        settings["on_progress"] = lambda done, total: show(done / total)
        result = sweep_grid(asked.model, base, axes, **settings)
    draw = "heat_map" if len(result.axes) == 2 and result.values is not None else "distribution"
    asked.send(result, lambda plots: getattr(plots, draw)(result), written=streams)
