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
@click.option(
    "--study", metavar="FILE", help="Follow this study's task HEP; it supplies any other ratings."
)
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
      fuzzycream sweep --study guo2019-approach

    For a fuzzy system: fuzzycream sweep --grid all --model risk.fis --plot map.png
    """
    from fuzzycream.analysis.sweep import sweep as sweep_each

    if grid and (vary or curves):
        raise FuzzyCreamError(
            "--grid moves scores together; --vary and --curves, one at a time. Choose."
        )
    if not (scores or grid or settings["study"]):
        raise FuzzyCreamError("give the base scores to sweep around. See: fuzzycream sweep --help")
    asked = analysing.ask(scores, settings)
    axes = _axes(asked, grid or vary, settings)
    if grid:
        _sweep_grid(asked, axes, settings)
        return
    result = sweep_each(asked.subject, asked.point(), axes, **settings)
    asked.send(result, lambda plots: plots.curves(result) if curves else plots.tornado(result))


def _axes(
    asked: analysing.Asked, words: Sequence[str], settings: dict[str, Any]
) -> dict[str, Any] | None:
    from fuzzycream.analysis.axes import default_steps, reaches, steps
    from fuzzycream.analysis.distributions import span_from_text

    items = options.split_list(words)
    if items in ([], ["all"]):
        return None
    schema = asked.response.schema
    sizes = reaches(asked.response, settings["step"], "step", default_steps(asked.response))
    axes: dict[str, Any] = {}
    for item in items:
        name, equals, text = item.partition("=")
        at = schema.names.index(name)
        ends = span_from_text(text)
        if equals and not asked.response.continuous:
            raise FuzzyCreamError(f"{name}: a range is for scores. Name the condition alone.")
        if equals and not (ends and schema.low[at] <= ends[0] <= ends[1] <= schema.high[at]):
            raise FuzzyCreamError(
                f"{name}: write a range within {schema.low[at]:g}–{schema.high[at]:g}, as "
                f"LOW..HIGH, not {quoted(text)}."
            )
        if name in axes:
            raise FuzzyCreamError(f"{quoted(name)} is given twice. Keep one.")
        axes[name] = steps(*ends, sizes[at]) if ends else None
    return axes


def _sweep_grid(asked: analysing.Asked, axes: Any, settings: dict[str, Any]) -> None:
    from fuzzycream.analysis.grid import points_table, run_grid
    from fuzzycream.analysis.grid_walk import Chunk

    base = asked.point()
    response = asked.response.for_inputs(base)
    varied = response.schema.names.indices(axes or response.names)
    streams = asked.destination.format == "csv"
    with ExitStack() as stack:
        write = stack.enter_context(asked.destination.csv()) if streams else None
        show = stack.enter_context(analysing.progress_bar("Sweeping"))

        def write_points(chunk: Chunk) -> None:
            inputs = {
                response.names[at]: response.shown_along(at, chunk.inputs[:, at]) for at in varied
            }
            if write:
                write(points_table(response, inputs, chunk.rated.values, chunk.regions))

        result = run_grid(
            response,
            base,
            axes,
            step=settings["step"],
            within=settings["within"],
            threads=settings["threads"],
            on_chunk=write_points if streams else None,
            on_progress=lambda done, total: show(done / total),
        )

    def draw(plots: Any) -> Any:
        is_a_map = len(result.axes) == 2 and result.values is not None
        return plots.heat_map(result) if is_a_map else plots.distribution(result)

    asked.send(result, draw, written=streams)
