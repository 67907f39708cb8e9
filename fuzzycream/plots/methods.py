"""Figures over the counts of conditions that improve and that reduce reliability."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fuzzycream._core.basics import Array
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.context.conditions import reachable_counts
from fuzzycream.cream.context.modes import UNREACHABLE
from fuzzycream.cream.methods.formula import FormulaModel
from fuzzycream.cream.model import Model
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.plots import style
from fuzzycream.plots.style import INK, styled


def _reachable(model: Model) -> Array:
    """The mode map, masked where no levels give the counts, and cropped to the rest."""
    if not model.modes:
        raise FuzzyCreamError(f"{model.name} has no control modes to draw.")
    up, down = np.nonzero(model.mode_map != UNREACHABLE)
    return np.ma.masked_equal(model.mode_map[: up.max() + 1, : down.max() + 1], UNREACHABLE)


def _cells(ax: Axes, values: Array, **colouring: Any) -> Any:
    rows, columns = values.shape
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    mesh = ax.pcolormesh(
        *edges, values, edgecolor="white", linewidth=min(1, 12 / rows), **colouring
    )
    ax.set(
        xlabel="Conditions that reduce reliability", ylabel="Conditions that improve reliability"
    )
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(ticker.MaxNLocator(12, integer=True))
    return mesh


def _marked_cells(model: Model, context: Any) -> tuple[dict[tuple[int, int], float], str]:
    """The cells to mark, each with its probability, and what the marks mean."""
    contexts = model.read_one(context)
    if Gives.PROBABILITIES not in model.gives and contexts.scores is not None:
        live = model.explain_context(contexts.context(0)).live_levels
        levels = [
            [level for level in condition.levels if level.name in live[condition.id]]
            for condition in model.conditions
        ]
        return dict.fromkeys(sorted(reachable_counts(levels)), 1.0), "fired rules"
    probabilities = contexts.count_probabilities([0])[..., 0]
    cells = {
        (improved, reduced): float(probabilities[improved, reduced])
        for improved, reduced in np.argwhere(probabilities).tolist()
    }
    return cells, "this context" if len(cells) == 1 else "this context, by probability"


@styled
def mode_map(model: Model, context: Any = None, ax: Axes | None = None) -> Axes:
    """Draw the control mode for each pair of counts of effects.

    Parameters
    ----------
    model : Model
    context : sequence or mapping, optional
        A context, whose cell or cells are marked. With beliefs, a mark's area is its probability.
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Raises
    ------
    FuzzyCreamError
        If the model has no control modes.

    Examples
    --------
    >>> ax = fc.plots.mode_map(fc.load_model("hollnagel-basic"))
    """
    grid = _reachable(model)
    colours = style.colours(len(model.modes))
    ax = style.axes(ax, 5.6, 4.8)
    _cells(ax, grid, cmap=ListedColormap(colours), vmin=-0.5, vmax=len(colours) - 0.5)
    handles: list[Any] = [
        Patch(color=colour, label=" " + style.label(mode.name, 20))
        for mode, colour in zip(model.modes, colours, strict=True)
    ]
    if context is not None:
        cells, meaning = _marked_cells(model, context)
        look: Any = {"marker": "o", "color": "white", "mec": INK, "mew": 1.5, "linestyle": "none"}
        improved, reduced = zip(*cells, strict=True)
        shares = np.array([*cells.values()])
        size = min(10, 130 / len(grid))
        if shares.min() == 1:
            ax.plot(reduced, improved, markersize=size, **look)
        else:
            areas = (2 * size) ** 2 * shares / shares.max()
            ax.scatter(reduced, improved, areas, "white", edgecolors=INK)
        handles.append(Line2D([], [], label=f" {meaning}", markersize=8, **look))
    ax.set(title=f"Control modes of {style.label(model.name)}", aspect="equal")
    style.legend_below(ax, handles, columns=3 if context is not None else 4)
    return ax


@styled
def hep_surface(model: FormulaModel, ax: Axes | None = None) -> Axes:
    """Draw a formula's HEP for each pair of counts of effects.

    Parameters
    ----------
    model : FormulaModel
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Raises
    ------
    FuzzyCreamError
        If the model has no formula.

    Examples
    --------
    >>> ax = fc.plots.hep_surface(fc.load_model("sun2012"))
    """
    if not isinstance(model, Model) or Gives.FORMULA not in model.gives:
        raise FuzzyCreamError("hep_surface needs a model with a formula, such as sun2012.")
    possible = ~np.ma.getmaskarray(_reachable(model))
    heps = np.full(possible.shape, np.nan)
    heps[possible] = model.hep_from_counts(*np.nonzero(possible))
    ax = style.axes(ax, 7.4, 4.4)
    norm = LogNorm(np.nanmin(heps), np.nanmax(heps))
    bar = ax.figure.colorbar(_cells(ax, heps, cmap="viridis", norm=norm), ax=ax, label="HEP")
    style.hep_ticks(bar.ax.yaxis, np.nanmin(heps), np.nanmax(heps))
    if len(heps.T) <= 11:  # narrower cells have no room for a number
        for row, column in np.argwhere(possible):
            hep = heps[row, column]
            shade = "white" if norm(hep) < 0.55 else "black"
            ax.text(column, row, f"{hep:.2g}", ha="center", va="center", size=7, color=shade)
    ax.set_title(f"HEP by {style.label(model.name)}")
    return ax


@styled
def mode_probabilities(result: Assessment | StudyResult, ax: Axes | None = None) -> Axes:
    """Draw the probability of each control mode.

    Parameters
    ----------
    result : Assessment or StudyResult
        The result of a method that takes degrees of belief.
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Raises
    ------
    FuzzyCreamError
        If the result has no such probabilities.

    Examples
    --------
    >>> ax = fc.plots.mode_probabilities(fc.load_study("three-experts").run())
    """
    modes = result.mode_probabilities if isinstance(result, Assessment | StudyResult) else None
    if not modes:
        raise FuzzyCreamError(
            "mode_probabilities needs one context's result by a method that takes beliefs and "
            "has control modes, such as hollnagel-belief."
        )
    ax = style.axes(ax, 5.6, 1.1 + 0.36 * len(modes))
    places = range(len(modes))
    bars = ax.barh(places, list(modes.values()), 0.65, color=style.colours(len(modes)))
    ax.bar_label(bars, [f"{share:.3g}" for share in modes.values()], padding=3)
    ax.set_yticks(places, [style.label(name, 24) for name in modes])
    rule = (result.rating if isinstance(result, StudyResult) else result).hep_rule
    title = "Control modes" + (f": HEP {result.hep:.3g} by the {rule} rule" if rule else "")
    ax.set(xlim=(0, 1.1), xticks=np.linspace(0, 1, 6), xlabel="Probability", title=title)
    ax.invert_yaxis()
    return ax
