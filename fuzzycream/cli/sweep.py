"""fuzzycream sweep"""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import click

from fuzzycream._core.names import quoted
from fuzzycream.cli import options
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.cli.output import Destination
    from fuzzycream.cream.assessment import Assessments, ScoreModel

_POINTS_WORTH_A_BAR = 5_000_000


@click.command(
    cls=options.ScoresCommand, short_help="The HEP as scores move: one at a time, or over a grid."
)
@click.argument("scores", nargs=-1)
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME[=LOW..HIGH]",
    help="Move these one at a time. Default: all.",
)
@click.option(
    "--grid", multiple=True, metavar="NAME[=LOW..HIGH]", help="Move these together; or 'all'."
)
@click.option("--step", default=1.0, show_default=True, help="Points between scores.")
@click.option("--within", type=float, metavar="POINTS", help="Stay this near the base scores.")
@options.model_option
@options.output_options()
@options.plot_option
@click.option("--curves", is_flag=True, help="Plot each score's curve, not the tornado chart.")
@options.table_options
@options.threads_option
def sweep(
    scores: tuple[str, ...],
    vary: tuple[str, ...],
    grid: tuple[str, ...],
    model: str,
    format: str | None,
    output: str | None,
    plot: str | None,
    curves: bool,
    **settings: Any,
) -> None:
    """The HEP as scores move away from the base SCORES (typed, or a table of one row).

    A grid gives a summary, or every point as CSV. Over two scores it plots as a heat map.

    \b
    Examples:
      fuzzycream sweep 57 65 88 61 24 64 74 44 70 46 --plot tornado.png
      fuzzycream sweep 57 65 88 61 24 64 74 44 70 46 --grid C6,C9 --plot map.png
      fuzzycream sweep 57 65 88 61 24 64 74 44 70 46 --grid C1,C5=20..40,C6 --output grid.csv
      fuzzycream sweep --grid all --step 25
    """
    from fuzzycream.cli.output import Destination, provenance
    from fuzzycream.cream.analyses import sweep as sweep_each

    if grid and (vary or curves):
        raise FuzzyCreamError(
            "--grid moves scores together; --vary and --curves, one at a time. Choose."
        )
    if not (scores or grid):
        raise FuzzyCreamError("give the base scores to sweep around. See: fuzzycream sweep --help")
    loaded = options.load_fuzzy_model(model)
    base, files = options.one_context(scores, loaded, settings)
    destination = Destination(format, output, [model, *files], plot=plot)
    axes = _axes(grid or vary, settings["step"])
    if grid:
        _sweep_grid(destination, loaded, base, axes, settings)
        return
    result = sweep_each(loaded, base, axes, **settings)
    destination.plot(lambda plots: plots.curves(result) if curves else plots.tornado(result))
    destination.send(result, provenance(loaded))


def _axes(words: Sequence[str], step: float) -> dict[str, Any] | None:
    from fuzzycream.analysis.axes import steps

    items = options.split_list(words)
    if items in ([], ["all"]):
        return None
    axes: dict[str, Any] = {}
    for name, equals, span in (item.partition("=") for item in items):
        ends = re.fullmatch(r"(\d+(?:\.\d+)?)(?:\.\.|[-–:])(\d+(?:\.\d+)?)", span.strip())
        if equals and not (ends and float(ends[1]) <= float(ends[2]) <= 100):
            raise FuzzyCreamError(
                f"{name}: write a range within 0–100, such as 60..80, not {quoted(span)}."
            )
        if name in axes:
            raise FuzzyCreamError(f"{quoted(name)} is given twice. Keep one.")
        axes[name] = steps(float(ends[1]), float(ends[2]), step) if ends else None
    return axes


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """click draws the bar only on a terminal."""
    with ExitStack() as stack:
        bars: list[Any] = []

        def show(done: int, total: int) -> None:
            if total >= _POINTS_WORTH_A_BAR and sys.stderr.isatty():
                if not bars:
                    bars.append(
                        stack.enter_context(click.progressbar(length=total, file=sys.stderr))
                    )
                bars[0].update(done - bars[0].pos)

        yield show


def _sweep_grid(
    destination: "Destination", model: "ScoreModel", base: Any, axes: Any, settings: dict[str, Any]
) -> None:
    from fuzzycream._core.results import Table
    from fuzzycream.cli.output import provenance
    from fuzzycream.cream.analyses import sweep_grid
    from fuzzycream.cream.model import names_of

    with ExitStack() as stack:
        on_points = None
        if destination.format == "csv":
            write = stack.enter_context(destination.csv())
            varied = names_of(model).indices(axes or names_of(model).labels)

            def on_points(points: "Assessments") -> None:
                columns = {model.conditions[at].id: points.scores[:, at] for at in varied}
                found = {"hep": points.hep, "control_mode": points.control_mode}
                write(Table("Grid", columns | found))

        on_progress = stack.enter_context(_progress())
        result = sweep_grid(
            model, base, axes, **settings, on_points=on_points, on_progress=on_progress
        )
    is_map = len(result.axes) == 2 and result.hep is not None
    destination.plot(lambda plots: plots.heat_map(result) if is_map else plots.distribution(result))
    if destination.format != "csv":
        destination.send(result, provenance(model))
