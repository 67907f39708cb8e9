"""fuzzycream uncertainty"""

from typing import Any

import click

from fuzzycream.cli import analysing, options
from fuzzycream.cli.notes import note
from fuzzycream.errors import FuzzyCreamError


@click.command(
    cls=analysing.AnalysisCommand, short_help="How sure the HEP is, when the scores are not."
)
@click.argument("scores", nargs=-1)
@click.option(
    "--study", metavar="FILE", help="Give this study's task HEP too; it supplies any other ratings."
)
@analysing.distance_option("--within", "Widen each plain score, or level, to ± this.")
@click.option("--nominal", is_flag=True, help="Sample the nominal values of a study's steps too.")
@click.option("--mix-raters", is_flag=True, help="Draw each score from any rater, not whole rows.")
@click.option(
    "--samples",
    default=100_000,
    show_default=True,
    help="How many to draw. More give less sampling error.",
)
@options.seed_option
@analysing.subject_options
@options.output_options()
@options.plot_option
@options.table_options
@options.row_options
def uncertainty(scores: tuple[str, ...], **settings: Any) -> None:
    """The HEP's mean, percentiles and error factor, and each control mode's probability.

    Each of SCORES is a number, a range 50..60, 'normal(57,5)' or 'triangular(50,57,70)'.
    Or give a table with one row for each rater. Degrees of belief are sampled as they are given.

    \b
    Examples:
      fuzzycream uncertainty 57 65 88 61 24 64 74 44 70 46 --within 5
      fuzzycream uncertainty 57 60..75 88 61 'normal(24,5)' 64 74 44 70 46
      fuzzycream uncertainty raters.csv
      fuzzycream uncertainty --study ma2016-lifting C6=60..75 C9=65..75
      fuzzycream uncertainty --study guo2019-approach --nominal

    For a fuzzy system: fuzzycream uncertainty 2..4 0.5..0.8 --model risk.fis
    """
    from fuzzycream.analysis.uncertainty import uncertainty as analyse

    if not (scores or settings["study"]):
        raise FuzzyCreamError(
            "give scores, a table of raters, or --study. See: fuzzycream uncertainty --help"
        )
    asked = analysing.ask(scores, settings)
    if asked.table and asked.response.continuous:
        rows = {key: settings.pop(key) for key in ("keep_rows", "drop_rows")}
        raters = asked.read_table(summaries="drop", **rows)
        result = analyse(asked.subject, raters=raters, **settings)
    else:
        result = analyse(asked.subject, asked.point(), **settings)
    if result.pooled and asked.destination.format != "table":
        note(result.pooled)
    asked.send(result, lambda plots: plots.distribution(result))
