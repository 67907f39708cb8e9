"""Figures of sweeps."""

import textwrap
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from scipy import ndimage

from fuzzycream._core.basics import Array, Floats
from fuzzycream.analysis.grid import MOST_KEPT, GridSweep
from fuzzycream.analysis.sweep import Sweep
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.plots import style
from fuzzycream.plots.analyses.parts import (
    expect,
    input_labels,
    output_axis,
    output_label,
    statement,
)
from fuzzycream.plots.style import BLUE, INK, RED, label, styled

_HALO = [patheffects.withStroke(linewidth=2.5, foreground=INK)]
_PLATE = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1.2}


def _has_gaps(result: Sweep) -> bool:
    return any(np.isnan(values).any() for _, values in result.curves.values())


def _name_ticks(axis: Axis, names: Array) -> Floats:
    """Give each name a place of its own on an axis, and return the places."""
    places = np.arange(len(names), dtype=float)
    texts = [textwrap.fill(label(name, 26), 12, break_long_words=False) for name in names]
    axis.set_ticks(places, texts, size=6.5)
    return places


def _level_curve(ax: Axes, levels: Array, values: Floats, rating: Any, base: float) -> None:
    """A rating that is no plain level has no place on the axis, and so is a level line."""
    ax.plot(_name_ticks(ax.xaxis, levels), values, "o-", color=BLUE, ms=4, clip_on=False)
    ax.set_xlim(-0.5, len(levels) - 0.5)
    if rating in list(levels):
        ax.plot(list(levels).index(rating), base, "o", color=RED, clip_on=False)
    else:
        ax.axhline(base, color=RED, linewidth=1, linestyle="--")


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
    expect(result, Sweep, "sweep")
    figure, grid = style.panels(figure, len(result.curves), 1.55)
    entry = result.response.words.entry
    labels = input_labels(result)
    every = np.concatenate([[result.value], *(values for _, values in result.curves.values())])
    joins = "steps-mid" if result.response.scale.is_logarithmic else "default"
    for ax, (name, (tried, values)) in zip(grid, result.curves.items(), strict=True):
        if result.response.continuous:
            ax.plot(tried, values, color=BLUE, drawstyle=joins)
            ax.plot(result.inputs[name], result.value, "o", color=RED, clip_on=False)
        else:
            _level_curve(ax, tried, values, result.inputs[name], result.value)
        silent = np.isnan(values)
        if silent.any():
            ax.fill_between(
                tried, 0, 1, where=silent, color="#E4E4E4", transform=ax.get_xaxis_transform()
            )
        output_axis(ax, "y", result, every)
        ax.set(title=labels[name], xlabel=entry.capitalize())
    gaps = "; no rule fires where it is grey" if _has_gaps(result) else ""
    base = result.response.words.point
    figure.suptitle(f"One {entry} at a time; red marks the base {base}{gaps}")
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
    expect(result, Sweep, "sweep")
    swings = result.swings
    base = result.value
    entry = result.response.words.entry
    if np.isnan(base):
        return statement(ax, result.summary())
    ax = style.axes(ax, 7.2, 1.6 + 0.27 * len(swings))
    places = range(len(swings))
    lows, highs = np.array([(low, high) for _, _, low, _, high, _ in swings]).T
    ax.barh(places, base - lows, 0.62, left=lows, color=BLUE, label="can fall to")
    ax.barh(places, highs - base, 0.62, left=base, color=RED, label="can rise to")
    for ends, side in ((lows, -1), (highs, 1)):
        for place, end in enumerate(ends.tolist()):
            if f"{end:.3g}" != f"{base:.3g}":
                _name_end(ax, end, place, side)
    ax.axvline(base, color=INK, linewidth=1, label=f"base, {base:.3g}")
    room = [base / 1.3, base * 1.3] if result.response.scale.is_logarithmic else []
    output_axis(ax, "x", result, [*lows, *highs, *room])
    scale = ax.xaxis.get_transform()
    start, stop = scale.transform(np.array(ax.get_xlim()))
    for_values = 0.14 * (stop - start) * np.array([-1, 1])
    ax.set_xlim(*scale.inverted().transform(np.array([start, stop]) + for_values))
    ax.set_yticks(places, [input_labels(result)[swing[0]] for swing in swings])
    title = f"One {entry} at a time" + (", where a rule fires" if _has_gaps(result) else "")
    if lows.min() >= base - 1e-9 * abs(base):
        title = f"No single {entry} lowers the {output_label(result)}; several together may"
    ax.set(title=title, ylim=(len(swings) - 0.4, -0.6))
    style.legend_below(ax)
    return ax


def _name_end(ax: Axes, value: float, place: float, side: int) -> None:
    ax.annotate(
        f"{value:.3g}",
        (value, place),
        (3 * side, 0),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        va="center",
        size=8,
    )


def _cell_edges(centres: Floats, continuous: bool) -> Floats:
    pad = 0.0 if continuous and len(centres) > 1 else 0.5
    return np.concatenate([centres[:1] - pad, (centres[:-1] + centres[1:]) / 2, centres[-1:] + pad])


def _borders(regions: Array, x: Floats, y: Floats) -> list[Any]:
    """The cell edges between different regions."""
    upright = [
        ((x[i + 1], y[j]), (x[i + 1], y[j + 1]))
        for i, j in np.argwhere(regions[:-1] != regions[1:])
    ]
    level = [
        ((x[i], y[j + 1]), (x[i + 1], y[j + 1]))
        for i, j in np.argwhere(regions[:, :-1] != regions[:, 1:])
    ]
    return upright + level


def _name_regions(ax: Axes, regions: Array, names: list[str], xs: Floats, ys: Floats) -> None:
    for region in np.unique(regions):
        depth = ndimage.distance_transform_edt(np.pad(regions == region, 1))[1:-1, 1:-1]
        i, j = divmod(int(depth.argmax()), len(ys))
        if i < 0.05 * len(xs):
            side = "left"
        elif i > 0.95 * len(xs):
            side = "right"
        else:
            side = "center"
        if names[region]:
            name = label(names[region], 20)
            ax.text(xs[i], ys[j], name, size=7.5, ha=side, va="center", bbox=_PLATE)


@styled
def heat_map(result: GridSweep, ax: Axes | None = None) -> Axes:
    """Draw the output over two inputs, outlining the control modes, or where no rule fires.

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
    expect(result, GridSweep, "sweep_grid")
    if result.values is None or result.region_index is None or len(result.axes) != 2:
        raise FuzzyCreamError(
            f"a heat map needs a grid over two scores or inputs, of at most {MOST_KEPT:,} points."
        )
    if np.isnan(result.mean):
        return statement(ax, result.summary())
    ax = style.axes(ax, 6.2, 5.0)
    output = output_label(result)
    (across, xs), (up, ys) = result.axes.items()
    base = result.inputs and [result.inputs[across], result.inputs[up]]
    if base and not result.response.continuous:
        pairs = zip(base, (list(xs), list(ys)), strict=True)
        base = [levels.index(rating) if rating in levels else np.nan for rating, levels in pairs]
        xs = _name_ticks(ax.xaxis, xs)
        ys = _name_ticks(ax.yaxis, ys)
    x = _cell_edges(xs, result.response.continuous)
    y = _cell_edges(ys, result.response.continuous)
    low = result.lowest[0]
    high = result.highest[0]
    of_modes = result.response.scale.is_logarithmic
    norm = LogNorm(low / 1.02, high * 1.02) if of_modes else Normalize(low, high)
    mesh = ax.pcolormesh(x, y, result.values.T, cmap="viridis", norm=norm, rasterized=True)
    bar = ax.figure.colorbar(mesh, ax=ax, label=output)
    if of_modes:
        style.hep_ticks(bar.ax.yaxis, low / 1.02, high * 1.02)
    borders = _borders(result.region_index, x, y)
    ax.add_collection(LineCollection(borders, colors="white", linewidths=1.2, path_effects=_HALO))
    names = list(result.region_shares)
    if names:
        _name_regions(ax, result.region_index, names if of_modes else ["", names[1]], xs, ys)
    if base and x[0] <= base[0] <= x[-1] and y[0] <= base[1] <= y[-1]:
        name = f"base {result.response.words.point}"
        ax.plot(*base, "o", color="white", mec=INK, label=name, clip_on=False)
        style.legend_below(ax)
    title = f"{output}, with the control modes outlined" if of_modes and names else output
    ax.set(xlabel=input_labels(result)[across], ylabel=input_labels(result)[up], title=title)
    return ax
