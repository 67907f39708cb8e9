"""fuzzycream bounds"""

from typing import Any

import click

from fuzzycream.cli import analysing, options


@click.command(
    cls=analysing.AnalysisCommand, short_help="Limits that the HEP cannot pass, within ranges."
)
@click.argument("scores", nargs=-1)
@analysing.distance_option("--within", "Widen each plain score, or level, to ± this.")
@click.option(
    "--study", metavar="FILE", help="Bound this study's task HEP; it supplies any other ratings."
)
@click.option(
    "--work",
    default=1.0,
    show_default=True,
    help="A multiple of the usual work. More gives tighter limits, and takes longer.",
)
@analysing.subject_options
@options.output_options()
@options.plot_option
@options.table_options
def bounds(scores: tuple[str, ...], **settings: Any) -> None:
    """Guaranteed limits on the HEP, or on a system's output, for all SCORES within their ranges.

    Each of SCORES is a number or a range such as 50..60. Or give a table of one row. With none,
    each runs over its whole scale. The best and the worst point found are shown too.

    \b
    Examples:
      fuzzycream bounds 57 65 88 61 24 64 74 44 70 46 --within 10
      fuzzycream bounds 57 60..75 88 61 24 64..72 74 44 70 46 --plot bounds.png
      fuzzycream bounds --study ma2016-lifting --within 5

    For a fuzzy system: fuzzycream bounds 2..4 0.5..0.8 --model risk.fis
    """
    from fuzzycream.analysis.bounds.guarantee import bounds as search

    asked = analysing.ask(scores, settings)
    with analysing.searching():
        result = search(asked.subject, asked.point(), **settings)
    asked.send(result, lambda plots: plots.bounds(result))
