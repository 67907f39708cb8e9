"""Figures of sweeps, sensitivity, uncertainty and improvement plans."""

from typing import Any

import numpy as np
from matplotlib import patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from scipy import ndimage

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.results import summary_of
from fuzzycream.analysis.grid import MOST_KEPT, grid_quantiles
from fuzzycream.analysis.response import Finding, response_behind
from fuzzycream.analysis.sensitivity import ranked
from fuzzycream.analysis.uncertainty import sampled
from fuzzycream.cream.analyses import GridSweep, Improvement, Sensitivity, Sweep, Uncertainty
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.plots import style
from fuzzycream.plots.style import BLUE, GREY, INK, ORANGE, RED, label, styled

_HALO = [patheffects.withStroke(linewidth=2.5, foreground=INK)]
_PLATE = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1.2}


def _labels(result: Finding) -> dict[str, str]:
    return {name: label(text, 36) for name, text in response_behind(result).labels.items()}


@styled
def curves(result: Sweep, figure: Figure | None = None) -> Figure:
    """Draw a panel for each swept input, with its base value marked.

    Parameters
    ----------
    result : Sweep
    figure : Figure, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Figure

    Examples
    --------
    >>> model = fc.load_model("ma2016")
    >>> figure = fc.plots.curves(fc.sweep(model, [50] * 10, "C1"))
    """
    figure, grid = style.panels(figure, len(result.curves), 1.55)
    heps = np.concatenate([[result.hep], *(curve.hep for curve in result.curves.values())])
    for ax, (id, curve) in zip(grid, result.curves.items(), strict=True):
        ax.plot(curve.scores, curve.hep, color=BLUE, drawstyle="steps-mid")
        ax.plot(result.scores[id], result.hep, "o", color=RED, clip_on=False)
        style.hep_axis(ax, "y", heps.min(), heps.max())
        ax.set(title=_labels(result)[id], xlabel="Score", ylabel="HEP")
    figure.suptitle("One score at a time; the dot is the base context")
    return figure


@styled
def tornado(result: Sweep, ax: Axes | None = None) -> Axes:
    """Draw how far each input alone can move the output.

    Parameters
    ----------
    result : Sweep
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> model = fc.load_model("ma2016")
    >>> ax = fc.plots.tornado(fc.sweep(model, [50] * 10))
    """
    swings, base = result.swings, result.hep
    ax, places = style.axes(ax, 7.2, 1.6 + 0.27 * len(swings)), range(len(swings))
    lows, highs = np.array([(s.lowest_hep, s.highest_hep) for s in swings]).T
    ax.barh(places, base - lows, 0.62, left=lows, color=BLUE, label="can fall to")
    ax.barh(places, highs - base, 0.62, left=base, color=RED, label="can rise to")
    ax.axvline(base, color=INK, linewidth=1, label=f"base, {base:.3g}")
    style.hep_axis(ax, "x", min(lows.min(), base / 1.3), max(highs.max(), base * 1.3))
    ax.set_yticks(places, [_labels(result)[swing.condition] for swing in swings])
    stuck = lows.min() >= base * (1 - 1e-9)
    title = (
        "No single score lowers the HEP; several together may" if stuck else "One score at a time"
    )
    ax.set(xlabel="HEP", title=title, ylim=(len(swings) - 0.4, -0.6))
    style.legend_below(ax)
    return ax


def _cell_edges(centres: Floats) -> Floats:
    pad = 0.5 * (len(centres) == 1)
    return np.concatenate([centres[:1] - pad, (centres[:-1] + centres[1:]) / 2, centres[-1:] + pad])


def _borders(modes: Array, x: Floats, y: Floats) -> list[Any]:
    """The cell edges between different modes."""
    upright = [
        ((x[i + 1], y[j]), (x[i + 1], y[j + 1])) for i, j in np.argwhere(modes[:-1] != modes[1:])
    ]
    level = [
        ((x[i], y[j + 1]), (x[i + 1], y[j + 1]))
        for i, j in np.argwhere(modes[:, :-1] != modes[:, 1:])
    ]
    return upright + level


@styled
def heat_map(result: GridSweep, ax: Axes | None = None) -> Axes:
    """Draw the output over two inputs, with the control modes outlined and named.

    Parameters
    ----------
    result : GridSweep
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Raises
    ------
    FuzzyCreamError
        If the grid is not over two inputs, or was too large to keep.

    Examples
    --------
    >>> model = fc.load_model("ma2016")
    >>> ax = fc.plots.heat_map(fc.sweep_grid(model, [25] * 10, ["C1", "C2"], step=10))
    """
    if result.hep is None or result.mode_index is None or len(result.axes) != 2:
        raise FuzzyCreamError(
            f"a heat map needs a grid over two scores, of at most {MOST_KEPT:,} points."
        )
    ax = style.axes(ax, 6.2, 5.0)
    (across, xs), (up, ys) = result.axes.items()
    x, y = _cell_edges(xs), _cell_edges(ys)
    low, high = result.lowest.hep / 1.02, result.highest.hep * 1.02
    mesh = ax.pcolormesh(
        x, y, result.hep.T, cmap="viridis", norm=LogNorm(low, high), rasterized=True
    )
    style.hep_ticks(ax.figure.colorbar(mesh, ax=ax, label="HEP").ax.yaxis, low, high)
    ax.add_collection(
        LineCollection(
            _borders(result.mode_index, x, y), colors="white", linewidths=1.2, path_effects=_HALO
        )
    )
    for mode in np.unique(result.mode_index):
        depth = ndimage.distance_transform_edt(np.pad(result.mode_index == mode, 1))[1:-1, 1:-1]
        i, j = divmod(int(depth.argmax()), len(ys))
        side = "left" if i < 0.05 * len(xs) else "right" if i > 0.95 * len(xs) else "center"
        name = label(result.model.modes[mode].name, 20)
        ax.text(xs[i], ys[j], name, size=7.5, ha=side, va="center", bbox=_PLATE)
    base = result.scores
    if base and x[0] <= base[across] <= x[-1] and y[0] <= base[up] <= y[-1]:
        ax.plot(
            base[across], base[up], "o", color="white", mec=INK, label="base context", clip_on=False
        )
        style.legend_below(ax)
    labels = _labels(result)
    ax.set(xlabel=labels[across], ylabel=labels[up], title="HEP, with the control modes outlined")
    return ax


@styled
def distribution(result: Uncertainty | GridSweep, ax: Axes | None = None) -> Axes:
    """Draw the cumulative distribution of the output. A plateau shows as a vertical step.

    Parameters
    ----------
    result : Uncertainty or GridSweep
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> model = fc.load_model("ma2016")
    >>> ax = fc.plots.distribution(fc.uncertainty(model, [25] * 10, within=5, samples=1000))
    """
    ax, shares = style.axes(ax), np.linspace(0, 1, 1001)
    if isinstance(result, GridSweep):
        lines = {f"{result.count:,} grid points": grid_quantiles(result, shares)}
    else:
        lines = {
            f"{name}: mean {s.mean.value:.3g}, median {s.median.value:.3g}, "
            f"5–95% {s.p05.value:.3g} to {s.p95.value:.3g}": np.quantile(drawn, shares)
            for name, (s, drawn) in sampled(result).items()
            if drawn.min() > 0
        }
    for (name, heps), colour in zip(lines.items(), (BLUE, RED), strict=False):
        ax.plot(heps, shares, color=colour, label=name, clip_on=False)
    style.hep_axis(ax, "x", min(map(np.min, lines.values())), max(map(np.max, lines.values())))
    ax.set(
        ylim=(0, 1), yticks=[0.05, 0.25, 0.5, 0.75, 0.95], xlabel="HEP", ylabel="Share at or below"
    )
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    ax.grid(axis="y", color="#E4E4E4")
    ax.set_title("Distribution of the HEP")
    style.legend_below(ax, columns=1)
    return ax


def _statement(ax: Axes, lines: list[str]) -> Axes:
    text = "\n".join(style.wrapped(line, 70) for line in lines)
    ax.text(0.5, 0.5, text, ha="center", va="center", transform=ax.transAxes)
    ax.set_axis_off()
    return ax


@styled
def indices(result: Sensitivity, ax: Axes | None = None) -> Axes:
    """Draw Sobol first-order and total indices, with their 95% intervals.

    Parameters
    ----------
    result : Sensitivity
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> model = fc.load_model("ma2016")
    >>> ax = fc.plots.indices(fc.sensitivity(model, samples=1024))
    """
    if result.constant is not None:
        return _statement(style.axes(ax, 6.4, 1.2), summary_of(result))
    ids = ranked(result)
    ax, places = style.axes(ax, 7.2, 1.5 + 0.32 * len(ids)), np.arange(len(ids))
    for name, found, colour, shift in (
        ("alone (first order)", result.first_order, BLUE, -0.19),
        ("with the others (total)", result.total, ORANGE, 0.19),
    ):
        values, _, highs = np.array([found[id] for id in ids]).T
        ax.barh(places + shift, values, 0.36, xerr=highs - values, color=colour, label=name)
    ax.set_yticks(places, [_labels(result)[id] for id in ids])
    ax.set(xlabel="Share of the variance of log10 HEP", title="Sobol indices, with 95% intervals")
    ax.set_ylim(len(ids) - 0.4, -0.6)
    style.legend_below(ax)
    return ax


@styled
def plan(result: Improvement, ax: Axes | None = None) -> Axes:
    """Draw a plan's changes, and say how often it holds when the inputs are a little off.

    Parameters
    ----------
    result : Improvement
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> model = fc.load_model("ma2016")
    >>> ax = fc.plots.plan(fc.improve(model, [68] * 10, 0.001))
    """
    if not result.rises or result.scores is None:
        return _statement(style.axes(ax, 6.4, 1.2), summary_of(result))
    ax, places = style.axes(ax, 7.6, 2.0 + 0.27 * len(result.scores)), np.arange(len(result.scores))
    before, after = np.array(result.base_scores), np.array(result.scores)
    raised = after > before
    ax.hlines(places[raised], before[raised], after[raised], color=BLUE, linewidth=3)
    ax.plot(before, places, "o", color=GREY, label="now", clip_on=False)
    ax.plot(
        after[raised], places[raised], ">", color=BLUE, markersize=8, label="planned", clip_on=False
    )
    for place in places[raised]:
        text = f"{before[place]:g} → {after[place]:g}"
        ax.annotate(text, (after[place], place), (9, 0), textcoords="offset points", va="center")
    ax.set_yticks(places, list(_labels(result).values()))
    ax.grid(axis="y", color="#EEEEEE")
    held = ", ".join(f"±{row.off_by}: {row.share_on_target:.0%}" for row in result.robustness)
    title = (
        f"HEP {result.base_hep:.3g} → {result.hep:.3g}, at a cost of {result.cost:g}\n"
        f"On target if scores are off by {held}"
    )
    ax.set(xlim=(0, 118), xticks=range(0, 101, 20), ylim=(len(places) - 0.4, -0.6), xlabel="Score")
    ax.set_title(title, fontsize=9)
    style.legend_below(ax)
    return ax
