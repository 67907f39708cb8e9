"""fuzzycream figures"""

import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fuzzycream.cli import options
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.cream.assessment.single import Assessment
    from fuzzycream.cream.study.result import StudyResult

Drawings = dict[str, Callable[[Any], Any]]
_COUNT_WORDS = dict(enumerate(["one", "two", "three", "four", "five", "six", "seven"], start=1))


@click.command(short_help="Draw the papers' figures, and the analyses'.")
@click.argument("folder", default="figures")
@click.option(
    "--format", type=click.Choice(["png", "svg", "pdf"]), default="png", show_default=True
)
@click.option("--model", "-m", metavar="NAME|FILE", help="Draw this fuzzy model's figures only.")
@click.option(
    "--scores",
    metavar="57,65,...",
    help="The context to mark. Default: the paper's case, or all 50.",
)
def figures(folder: str, format: str, model: str | None, scores: str | None) -> None:
    """Draw the figures into FOLDER (default: figures). Every run gives the same files.

    \b
    Examples:
      fuzzycream figures
      fuzzycream figures mine --model mine.toml --scores 60,55,70,80,50,45,90,85,65 --format pdf
    """
    import fuzzycream as fc
    from fuzzycream.cli.output import save_figure
    from fuzzycream.cream.assessment.figures import Gives

    loaded: Any = fc.load_model(model or "ma2016")
    if Gives.RULES not in loaded.gives:
        raise FuzzyCreamError(
            f"these figures need a fuzzy model, such as ma2016, and {loaded.name} takes levels."
        )
    case = fc.load_study("ma2016-lifting").context
    usual = (
        case if list(case) == [c.id for c in loaded.conditions] else [50] * len(loaded.conditions)
    )
    drawings = _model_figures(loaded.assess(options.typed_scores([scores]) if scores else usual))
    if not (model or scores):
        drawings |= _paper_figures() | _analysis_figures()
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FuzzyCreamError(f"cannot make the folder {folder}: {error.strerror}.") from None
    for name, draw in drawings.items():
        path = Path(folder, f"{name}.{format}")
        save_figure(draw, path)
        click.echo(path)


def _model_figures(result: "Assessment") -> Drawings:
    model = result.model
    drawings: Drawings = {"mode-map": lambda plots: plots.mode_map(model)}

    def titled(variable: Any, title: str) -> Callable[[Any], Any]:
        def draw(plots: Any) -> Any:
            ax = plots.sets(variable)
            ax.set_title(title, loc="left", fontsize=10, parse_math=False)
            return ax

        return draw

    for sets in dict.fromkeys(condition.sets for condition in model.conditions):
        sharing = [condition for condition in model.conditions if condition.sets == sets]
        count = _COUNT_WORDS.get(len(sets), len(sets))
        name = f"sets-{count}-levels"
        if name in drawings:
            name += f"-{len(drawings)}"
        title = f"Sets of {count} levels, named as for {sharing[0].id[:12]}"
        drawings[name] = titled(sharing[0], title)
    return drawings | {
        "sets-output": titled(model.system.outputs[0], "Sets of the control modes"),
        "memberships": lambda plots: plots.memberships(result),
        "output": lambda plots: plots.output(result),
    }


def _both_flight_phases() -> "StudyResult":
    """Run the approach and the landing as one study, as Guo et al. rank their failure types."""
    import fuzzycream as fc
    from fuzzycream.formats.toml.model_file import bundled

    approach, landing = (
        tomllib.loads(bundled("examples")[f"guo2019-{phase}"].read_text("utf-8"))
        for phase in ("approach", "landing")
    )
    task = {"parts": [approach["task"], landing["task"]]}
    return fc.load_study(
        approach | {"steps": approach["steps"] + landing["steps"], "task": task}
    ).run()


def _paper_figures() -> Drawings:
    import fuzzycream as fc

    submarine = fc.load_study("sun2012-submarine")
    return {
        "hollnagel-modes": lambda plots: plots.mode_map(
            fc.load_model("hollnagel-basic"), submarine.context
        ),
        "sun-surface": lambda plots: plots.hep_surface(submarine.model),
        "guo-pareto": lambda plots: plots.pareto(_both_flight_phases()),
        "task": lambda plots: plots.task(fc.load_study("guo2019-approach").run()),
    }


def _analysis_figures() -> Drawings:
    import fuzzycream as fc

    study = fc.load_study("ma2016-lifting")
    model = fc.load_model("ma2016")
    case = study.context
    return {
        "tornado": lambda plots: plots.tornado(fc.sweep(model, case)),
        "heat-map": lambda plots: plots.heat_map(
            fc.sweep_grid(model, case, ["C6", "C9"], step=0.5)
        ),
        "sensitivity": lambda plots: plots.indices(fc.sensitivity(model)),
        "uncertainty": lambda plots: plots.distribution(fc.uncertainty(study, within=10)),
        "improvement": lambda plots: plots.plan(fc.improve(model, case, 0.001)),
        "bounds": lambda plots: plots.bounds(fc.bounds(model, case, within=10)),
        "margin": lambda plots: plots.plan(fc.improve(model, case, 0.001, margin=2)),
    }
