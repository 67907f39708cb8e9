"""fuzzycream improve"""

from typing import Any

import click

from fuzzycream.cli import options


@click.command(
    cls=options.ScoresCommand, short_help="The cheapest rises in scores that reach a target HEP."
)
@click.argument("scores", nargs=-1, required=True)
@click.option(
    "--target", type=float, required=True, metavar="HEP", help="The highest HEP to accept."
)
@click.option(
    "--cost", multiple=True, metavar="NAME=COST", help="The cost of one point. Default: 1."
)
@click.option("--lock", multiple=True, metavar="NAME", help="A condition that cannot change.")
@options.model_option
@options.output_options()
@options.plot_option
@options.table_options
def improve(
    scores: tuple[str, ...],
    target: float,
    cost: tuple[str, ...],
    lock: tuple[str, ...],
    model: str,
    format: str | None,
    output: str | None,
    plot: str | None,
    **settings: Any,
) -> None:
    """The cheapest whole-point rises in SCORES that bring the HEP to a target.

    It says whether the plan is proven optimal, and how it holds if the scores are a little off.

    \b
    Examples:
      fuzzycream improve 57 65 88 61 24 64 74 44 70 46 --target 0.005
      fuzzycream improve 57 65 88 61 24 64 74 44 70 46 --target 0.001 --cost C6=3 --lock C2,C9
    """
    from fuzzycream._core.results import summary_of
    from fuzzycream.cli.output import Destination, provenance
    from fuzzycream.cream.analyses import improve as search

    loaded = options.load_fuzzy_model(model)
    base, files = options.one_context(scores, loaded, settings)
    destination = Destination(format, output, [model, *files], plot=plot)
    costs: Any = options.pairs(options.split_list(cost), "C6=2")
    result = search(loaded, base, target, costs=costs, locked=options.split_list(lock))
    if result.scores is None and destination.format != "table":
        options.note(summary_of(result)[0])
    destination.plot(lambda plots: plots.plan(result))
    destination.send(result, provenance(loaded))
