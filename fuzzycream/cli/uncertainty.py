"""fuzzycream uncertainty"""

from typing import Any

import click
from click.core import ParameterSource

from fuzzycream.cli import options
from fuzzycream.errors import FuzzyCreamError


@click.command(
    cls=options.ScoresCommand, short_help="How sure the HEP is, when the scores are not."
)
@click.argument("scores", nargs=-1)
@click.option(
    "--study", metavar="FILE", help="Give this study's task HEP too; it supplies any other scores."
)
@click.option("--within", type=float, metavar="POINTS", help="Widen each plain score to ± this.")
@click.option("--mix-raters", is_flag=True, help="Draw each score from any rater, not whole rows.")
@click.option(
    "--samples", default=100_000, show_default=True, help="More lessen the sampling error."
)
@options.seed_option
@options.model_option
@options.output_options()
@options.plot_option
@options.table_options
def uncertainty(
    scores: tuple[str, ...],
    study: str | None,
    model: str,
    format: str | None,
    output: str | None,
    plot: str | None,
    **settings: Any,
) -> None:
    """The HEP's mean, percentiles and error factor, and each control mode's probability.

    Each of SCORES is a number, a range 50..60, 'normal(57,5)' or 'triangular(50,57,70)'.
    Or give a table with one row for each rater.

    \b
    Examples:
      fuzzycream uncertainty 57 65 88 61 24 64 74 44 70 46 --within 5
      fuzzycream uncertainty 57 60..75 88 61 'normal(24,5)' 64 74 44 70 46
      fuzzycream uncertainty raters.csv
      fuzzycream uncertainty --study ma2016-lifting C6=60..75 C9=65..75
    """
    from fuzzycream.cli.output import Destination, provenance
    from fuzzycream.cream.analyses import uncertainty as analyse
    from fuzzycream.cream.response import score_model
    from fuzzycream.cream.study import files_of
    from fuzzycream.formats.toml.study_file import load_study

    if not (scores or study):
        raise FuzzyCreamError(
            "give scores, a table of raters, or --study. See: fuzzycream uncertainty --help"
        )
    if (
        study
        and click.get_current_context().get_parameter_source("model") != ParameterSource.DEFAULT
    ):
        raise FuzzyCreamError("a study names its own model. Leave out --model.")
    subject = load_study(study) if study else None
    loaded = score_model(subject.model) if subject else options.load_fuzzy_model(model)
    from_table, reading = options.names_a_table(scores), options.take_table_options(settings)
    files = [model, *scores[:from_table], *(files_of(subject) if subject else ())]
    destination = Destination(format, output, files, plot=plot)
    if from_table:
        from fuzzycream.formats.tables.reader import read_table

        settings["raters"] = read_table(scores[0], loaded, **reading)
    elif scores:
        settings["scores"] = options.typed_scores(scores)
    result = analyse(subject or loaded, **settings)
    for remark in result.notes:
        options.note(remark)
    destination.plot(lambda plots: plots.distribution(result))
    destination.send(result, provenance(loaded))
