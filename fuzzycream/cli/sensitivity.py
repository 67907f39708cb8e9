"""fuzzycream sensitivity"""

from typing import Any

import click

from fuzzycream.cli import analysing, options
from fuzzycream.cli.notes import note


@click.command(cls=analysing.AnalysisCommand, short_help="Which scores matter most: Sobol indices.")
@click.argument("scores", nargs=-1)
@analysing.distance_option(
    "--within", "The box is each score ± this. Default: a tenth of its range, or one level."
)
@click.option("--no-rule", type=float, metavar="VALUE", help="The output where no rule fires.")
@click.option(
    "--samples",
    default=2**17,
    show_default=True,
    help="How many to draw. More give narrower intervals.",
)
@options.seed_option
@click.option(
    "--study", metavar="FILE", help="Explain this study's task HEP; it supplies any other ratings."
)
@analysing.subject_options
@options.output_options()
@options.plot_option
@options.table_options
def sensitivity(scores: tuple[str, ...], **settings: Any) -> None:
    """Sobol first-order and total indices of log10 HEP, or of a system's output.

    An index is the share of the variation that a score explains, alone (first order) or with the
    others (total). They cover the whole range of scores, or a box around SCORES (typed, or a table
    of one row).

    \b
    Examples:
      fuzzycream sensitivity --plot sobol.png
      fuzzycream sensitivity 57 65 88 61 24 64 74 44 70 46 --within 10
      fuzzycream sensitivity --study three-experts

    For a fuzzy system: fuzzycream sensitivity --model risk.fis
    """
    from fuzzycream.analysis.sensitivity import sensitivity as analyse

    asked = analysing.ask(scores, settings)
    result = analyse(asked.subject, asked.point(), **settings)
    if result.constant is not None and asked.destination.format == "csv":
        note(result.summary()[0])
    asked.send(result, lambda plots: plots.indices(result))
