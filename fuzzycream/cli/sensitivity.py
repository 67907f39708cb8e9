"""fuzzycream sensitivity"""

from typing import Any

import click

from fuzzycream.cli import options


@click.command(cls=options.ScoresCommand, short_help="Which scores matter most: Sobol indices.")
@click.argument("scores", nargs=-1)
@click.option(
    "--within", type=float, metavar="POINTS", help="The box is each score ± this. Default: 10."
)
@click.option("--samples", default=2**17, show_default=True, help="More narrow the intervals.")
@options.seed_option
@options.model_option
@options.output_options()
@options.plot_option
@options.table_options
def sensitivity(
    scores: tuple[str, ...],
    model: str,
    format: str | None,
    output: str | None,
    plot: str | None,
    **settings: Any,
) -> None:
    """Sobol first-order and total indices of log10 HEP, with 95% intervals.

    They cover the whole range of scores, or a box around SCORES (typed, or a table of one row).

    \b
    Examples:
      fuzzycream sensitivity --plot sobol.png
      fuzzycream sensitivity 57 65 88 61 24 64 74 44 70 46 --within 10
    """
    from fuzzycream._core.results import summary_of
    from fuzzycream.cli.output import Destination, provenance
    from fuzzycream.cream.analyses import sensitivity as analyse

    loaded = options.load_fuzzy_model(model)
    base, files = options.one_context(scores, loaded, settings)
    destination = Destination(format, output, [model, *files], plot=plot)
    result = analyse(loaded, base, **settings)
    if result.constant is not None and destination.format == "csv":
        options.note(summary_of(result)[0])
    destination.plot(lambda plots: plots.indices(result))
    destination.send(result, provenance(loaded))
