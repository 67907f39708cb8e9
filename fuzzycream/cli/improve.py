"""fuzzycream improve"""

from typing import Any

import click

from fuzzycream.cli import analysing, options
from fuzzycream.cli.notes import note
from fuzzycream.errors import FuzzyCreamError


@click.command(
    cls=analysing.AnalysisCommand, short_help="The cheapest changes that reach a target HEP."
)
@click.argument("scores", nargs=-1)
@click.option(
    "--target",
    type=float,
    metavar="VALUE",
    help="The highest HEP, or output, to accept. A study's plan may supply it.",
)
@analysing.distance_option("--margin", "The target must hold for all scores this near the plan.")
@click.option(
    "--cost",
    multiple=True,
    metavar="NAME=COST",
    help="The cost of one point, level or step, such as C6=3,C9=2. Default: 1.",
)
@click.option("--lock", multiple=True, metavar="NAME", help="What cannot change, such as C2,C9.")
@click.option("--study", metavar="FILE", help="Change this study's ratings; aim at its task's HEP.")
@analysing.subject_options
@click.option(
    "--direction",
    multiple=True,
    metavar="NAME=WAY",
    help="A system's input moves up, down or both.",
)
@analysing.distance_option("--step", "A system's step. Default: 1% of the range.")
@click.option("--at-least", is_flag=True, help="Raise a system's output to the target instead.")
@options.output_options()
@options.plot_option
@options.table_options
def improve(
    scores: tuple[str, ...],
    cost: tuple[str, ...],
    lock: tuple[str, ...],
    direction: tuple[str, ...],
    step: Any,
    at_least: bool,
    **settings: Any,
) -> None:
    """The cheapest rises in SCORES, or in levels, that bring the HEP to a target.

    It says whether the plan is proven optimal, and how it holds if the scores are a little off.
    With --margin, guaranteed bounds show that it holds. For a fuzzy system, say which way each
    input may move.

    \b
    Examples:
      fuzzycream improve 57 65 88 61 24 64 74 44 70 46 --target 0.005 --margin 2
      fuzzycream improve 57 65 88 61 24 64 74 44 70 46 --target 0.001 --cost C6=3 --lock C2,C9
      fuzzycream improve --study sun2012-submarine --target 0.001

    For a fuzzy system: fuzzycream improve 4 0.8 --model risk.fis --target 2 --direction down
    """
    from fuzzycream.analysis.improvement.improve import improve as search

    if not (scores or settings["study"]):
        raise FuzzyCreamError("give scores or levels, or --study. See: fuzzycream improve --help")
    if settings["target"] is None and not settings["study"]:
        raise click.MissingParameter(param_hint="'--target'", param_type="option")
    asked = analysing.ask(scores, settings)
    ways = options.split_list(direction)
    one_way = len(ways) == 1 and "=" not in ways[0]
    settings |= {
        "costs": options.pairs(options.split_list(cost), "C6=2"),
        "locked": options.split_list(lock),
        "directions": ways[0] if one_way else options.pairs(ways, "food=up") or None,
        "steps": step,
        "goal": "at least" if at_least else "at most",
    }
    with analysing.searching():
        result = search(asked.subject, asked.point(), **settings)
    if result.cost is None and asked.destination.format != "table":
        note(result.summary()[0])
    asked.send(result, lambda plots: plots.plan(result))
