"""Figures of sampled results."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from fuzzycream._core.names import rough_percent
from fuzzycream.analysis.grid import GridSweep
from fuzzycream.analysis.response import NO_RULE_FIRES
from fuzzycream.analysis.sensitivity import Sensitivity
from fuzzycream.analysis.spread import Spread
from fuzzycream.analysis.uncertainty import Uncertainty
from fuzzycream.plots import style
from fuzzycream.plots.analyses.parts import (
    expect,
    input_labels,
    output_axis,
    output_label,
    statement,
)
from fuzzycream.plots.style import BLUE, ORANGE, RED, label, styled


def _legend(result: Uncertainty, name: str, spread: Spread) -> str:
    words = result.response.words
    if name != words.output:  # it is an intermediate result
        name = f"{words.point}'s {name}"
    return (
        f"{label(name, 30)}: mean {spread.mean.value:.3g}, median {spread.median.value:.3g}, "
        f"5–95% {spread.p05.value:.3g} to {spread.p95.value:.3g}"
    )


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
    expect(result, Uncertainty | GridSweep, "uncertainty or sweep_grid")
    shares = np.linspace(0, 1, 1001)
    if isinstance(result, GridSweep):
        if np.isnan(result.mean):
            return statement(ax, result.summary())
        lines = {f"{result.count:,} grid points": result.quantiles(shares)}
        silent = result.region_shares.get(NO_RULE_FIRES, 0.0)
    else:
        lines = {
            _legend(result, name, spread): np.nanquantile(drawn, shares)
            for name, (spread, drawn) in result.quantities.items()
            if not result.response.scale.is_logarithmic or drawn.min() > 0
        }
        silent = 0.0 if result.samples is None else float(np.isnan(result.samples).mean())
    ax = style.axes(ax)
    for (name, values), colour in zip(lines.items(), (BLUE, RED), strict=False):
        ax.plot(values, shares, color=colour, label=name, clip_on=False)
    output_axis(ax, "x", result, list(lines.values()))
    ax.set(ylim=(0, 1), yticks=[0.05, 0.25, 0.5, 0.75, 0.95], ylabel="Share at or below")
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    ax.grid(axis="y", color="#E4E4E4")
    left_out = f", without the {rough_percent(silent)} where no rule fires" if silent else ""
    ax.set_title(f"Distribution of the {output_label(result)}{left_out}")
    style.legend_below(ax, columns=1)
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
    expect(result, Sensitivity, "sensitivity")
    if result.constant is not None:
        return statement(ax, result.summary())
    names = result.ranking
    ax = style.axes(ax, 7.2, 1.5 + 0.32 * len(names))
    places = np.arange(len(names))
    for kind, found, colour, shift in (
        ("alone (first order)", result.first_order, BLUE, -0.19),
        ("with the others (total)", result.total, ORANGE, 0.19),
    ):
        values, _, highs = np.array([found[name] for name in names]).T
        ax.barh(places + shift, values, 0.36, xerr=highs - values, color=colour, label=kind)
    ax.set_yticks(places, [input_labels(result)[name] for name in names])
    output = result.response.scale.label(output_label(result))
    ax.set(xlabel=f"Share of the variance of {output}", title="Sobol indices, with 95% intervals")
    ax.set_ylim(len(names) - 0.4, -0.6)
    style.legend_below(ax)
    return ax
