"""Figures of guaranteed bounds, and of plans."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.axes import box
from fuzzycream.analysis.bounds.guarantee import Bounds, outward
from fuzzycream.analysis.improvement.result import Improvement
from fuzzycream.analysis.result import AnalysisResult
from fuzzycream.plots import style
from fuzzycream.plots.analyses.parts import (
    expect,
    input_labels,
    output_axis,
    output_label,
    statement,
)
from fuzzycream.plots.style import BLUE, GREY, INK, RED, SKY, label, styled


def _input_rows(ax: Axes, result: AnalysisResult) -> tuple[Floats, Any]:
    """A row for each input, all on one axis. Gives the rows, and a function that places values."""
    _, low, high, noun, _ = result.response.schema
    places = np.arange(len(low), dtype=float)
    shared = np.ptp(low) == np.ptp(high) == 0
    ax.set_yticks(places, list(input_labels(result).values()))
    ax.grid(axis="y", color="#EEEEEE")
    ax.set(ylim=(len(low) - 0.4, -0.6), axisbelow=True)
    if shared:
        ax.set(xlim=(low[0], high[0]), xlabel=result.response.words.entry.capitalize())
        return places, np.array
    ax.set(xlim=(0, 1), xlabel=f"Place of the {noun} in its input's range")
    ax.xaxis.set_major_formatter(ticker.PercentFormatter(1))
    return places, lambda values: (np.array(values) - low) / (high - low)


def _limits_panel(ax: Axes, result: Bounds) -> None:
    ax.plot(
        [result.low, result.high], [0, 0], "|", color=INK, ms=22, mew=2, label="guaranteed limits"
    )
    ax.hlines(0, result.low, result.high, color=GREY, linewidth=1.5)
    ax.hlines(0, result.attained_low, result.attained_high, color=SKY, linewidth=9, label="found")
    output_axis(ax, "x", result, [result.low, result.high])
    low = outward(result.low, -1, 3)
    high = outward(result.high, 1, 3)
    output = output_label(result)
    span = low if low == high else f"between {low} and {high}"
    where = "" if result.no_rule_at is None else ", where a rule fires"
    ax.set(yticks=[], ylim=(-1, 1), title=f"The {output} is guaranteed to be {span}{where}")
    ax.spines["left"].set_visible(False)


def _extreme_levels(ax: Axes, result: Bounds) -> None:
    """Levels share no axis, so they are written out."""
    columns = (("At the lowest", result.at_low, BLUE), ("At the highest", result.at_high, RED))
    for x, (_, point, colour) in enumerate(columns):
        for y, entry in enumerate(point):
            ax.text(x, y, label(str(entry), 28), color=colour, ha="center", va="center")
    ax.set_xticks([0, 1], [title for title, _, _ in columns])
    ax.set_yticks(range(len(result.ranges)), list(input_labels(result).values()))
    ax.set(xlim=(-0.5, 1.5), ylim=(len(result.ranges) - 0.4, -0.6))


@styled
def bounds(result: Bounds, figure: Figure | None = None) -> Figure:
    """Draw the guaranteed limits, and under them the ranges and the extreme points found.

    Parameters
    ----------
    result : Bounds
    figure : Figure, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Figure

    Examples
    --------
    >>> figure = fc.plots.bounds(fc.bounds(fc.load_model("ma2016-smooth"), [60] * 10, within=5))
    """
    expect(result, Bounds, "bounds")
    rows = 0.5 + 0.27 * len(result.ranges)
    figure = figure or style.new_figure(7.6, 2.4 + rows)
    top, ax = figure.subplots(2, height_ratios=[0.5, rows])
    _limits_panel(top, result)
    if not result.response.continuous:
        _extreme_levels(ax, result)
        return figure
    places, placed = _input_rows(ax, result)
    starts, stops = map(placed, zip(*result.ranges.values(), strict=True))
    ax.hlines(places, starts, stops, color="#C9C9C9", linewidth=11, label="range")
    if result.low < result.high:
        for name, point, value, marker, colour in (
            ("lowest", result.at_low, result.attained_low, "v", BLUE),
            ("highest", result.at_high, result.attained_high, "^", RED),
        ):
            text = f"{name} found, {value:.3g}"
            ax.plot(placed(point), places, marker, color=colour, label=text, clip_on=False)
    if result.no_rule_at is not None:
        ax.plot(
            placed(result.no_rule_at), places, "x", color=INK, label="no rule fires", clip_on=False
        )
    style.legend_below(ax)
    return figure


def _level_plan(result: Improvement, ax: Axes | None) -> Axes:
    response = result.response
    ax = style.axes(ax, 7.6, 1.4 + 0.3 * len(response.names))
    places = range(len(response.names))
    rises = [result.moves.get(name, 0) for name in response.names]
    ax.barh(places, rises, 0.6, color=BLUE)
    for place, name, before in zip(places, response.names, result.base_inputs, strict=True):
        entries = [before, result.changes[name]] if rises[place] else [before]
        text = " → ".join(label(str(response.input_text(entry)), 28) for entry in entries)
        if rises[place] and isinstance(before, dict):
            text = result.action(name)
        ax.annotate(
            text,
            (rises[place], place),
            (5, 0),
            textcoords="offset points",
            va="center",
            color=INK if rises[place] else GREY,
        )
    ax.set_yticks(places, list(input_labels(result).values()))
    ax.set(xticks=range(max(rises) + 1), xlim=(0, 3.2 * max(rises)), xlabel="Levels risen")
    title = f"{output_label(result)} {result.base_value:.3g} → {result.value:.3g}"
    title += f", at a cost of {result.cost:g}"
    ax.set(ylim=(len(places) - 0.4, -0.6), title=title)
    return ax


@styled
def plan(result: Improvement, ax: Axes | None = None) -> Axes:
    """Draw a plan's changes, with its margin or with how often it holds.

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
    expect(result, Improvement, "improve")
    if not result.cost:
        return statement(ax, result.summary())
    if not result.response.continuous:
        return _level_plan(result, ax)
    ax = style.axes(ax, 7.6, 2.0 + 0.27 * len(result.steps))
    response = result.response
    places, placed = _input_rows(ax, result)
    planned = np.array(result.inputs)
    before = placed(result.base_inputs)
    after = placed(planned)
    output = output_label(result)
    ends = after, after
    if result.margin is None:
        held = ", ".join(f"±{row.off_by}: {row.share_on_target:.0%}" for row in result.robustness)
        holds = f"On target if {response.words.entry}s are off by {held}"
    else:
        ends = tuple(map(placed, box(response, planned, result.margin)))
        ax.hlines(places, *ends, color="#C9E3F3", linewidth=11, label="margin")
        direction = 1 if result.goal == "at most" else -1
        limit = outward(result.guaranteed_value or 0.0, direction, 3)
        holds = f"Anywhere within the margin, the {output} is {result.goal} {limit}"
    changed = after != before
    ax.hlines(places[changed], before[changed], after[changed], color=BLUE, linewidth=3)
    ax.plot(before, places, "o", color=GREY, label="now", clip_on=False)
    for marker, moves in ((">", after > before), ("<", after < before)):
        if moves.any():
            name = "planned" if marker == ">" or not (after > before).any() else None
            ax.plot(
                after[moves], places[moves], marker, color=BLUE, ms=8, label=name, clip_on=False
            )
    for at in np.flatnonzero(changed):
        text = f"{result.base_inputs[at]:g} → {planned[at]:g}"
        x = max(before[at], ends[1][at])
        ax.annotate(text, (x, at), (9, 0), textcoords="offset points", va="center")
    start, stop = ax.get_xlim()
    ticks = ax.get_xticks()
    ax.set(
        xticks=ticks[(start <= ticks) & (ticks <= stop)], xlim=(start, stop + 0.18 * (stop - start))
    )
    title = f"{output} {result.base_value:.3g} → {result.value:.3g}, at a cost of {result.cost:g}"
    ax.set_title(f"{title}\n{holds}", fontsize=9)
    style.legend_below(ax)
    return ax
