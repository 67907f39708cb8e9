"""Figures of a quantified study."""

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fuzzycream._core.names import choose
from fuzzycream._core.results import display_width
from fuzzycream.cream.study.parts import GroupResult, StepResult
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.plots import style
from fuzzycream.plots.style import BLUE, GREY, INK, RED, SKY, label, styled

MOST_TASK_ROWS = 150


@styled
def pareto(result: StudyResult, by: str = "count", ax: Axes | None = None) -> Axes:
    """Draw the failure types in order of their share, with the cumulative share.

    Parameters
    ----------
    result : StudyResult
    by : {"count", "probability"}
        Rank by the number of steps, or by their summed HEPs.
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Raises
    ------
    FuzzyCreamError
        If the study has no steps to rank.

    Examples
    --------
    >>> ax = fc.plots.pareto(fc.load_study("guo2019-approach").run())
    """
    by = choose("ranking", by, result.pareto)
    rows = result.pareto[by]
    if not rows:
        raise FuzzyCreamError(f"the study has no steps to rank by {by}.")
    ax = style.axes(ax, 6.8, 1.5 + 0.3 * len(rows))
    places = np.arange(len(rows))
    ax.barh(places, [row.share for row in rows], 0.65, color=SKY, label="share")
    cumulative = [row.cumulative for row in rows]
    ax.plot(cumulative, places, "o-", color=INK, markersize=4, label="cumulative share")
    ax.set_yticks(places, [f"{row.failure} {row.name} ({row.value:.3g})" for row in rows])
    ax.xaxis.set_major_formatter(ticker.PercentFormatter(1))
    ax.grid(axis="x", color="#E4E4E4")
    measure = "steps" if by == "count" else "summed HEP"
    ax.set(xlim=(0, 1.03), axisbelow=True, xlabel=f"Share of {measure}")
    ax.set_title(f"Failure types by {measure}")
    ax.invert_yaxis()
    style.legend_below(ax)
    return ax


def _task_rows(
    node: GroupResult | StepResult, lead: str, rest: str
) -> list[tuple[str, float, bool, str]]:
    """Each line of the tree: its branches, its HEP, whether it is a group, and its text."""
    if isinstance(node, StepResult):
        return [(lead, node.hep or 0.0, False, f"{node.id} {node.description}")]
    name = node.name or ("group" if lead else "task")
    rows = [(lead, node.hep, True, f"{label(name, 22)} ({node.description})")]
    for at, part in enumerate(node.parts):
        last = at == len(node.parts) - 1 and not node.recovery_step
        rows += _task_rows(part, rest + ("└ " if last else "├ "), rest + ("  " if last else "│ "))
    if step := node.recovery_step:
        text = f"{step.id} recovers: × {node.recovery_factor:.4g}, {node.dependence} dependence"
        rows.append((rest + "└ ", step.hep or 0.0, False, text))
    return rows


@styled
def task(result: StudyResult, ax: Axes | None = None) -> Axes:
    """Draw the task's tree of groups and steps, with the HEP of each.

    Parameters
    ----------
    result : StudyResult
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Raises
    ------
    FuzzyCreamError
        If the study has no quantified steps, or more than 150 steps and groups.

    Examples
    --------
    >>> ax = fc.plots.task(fc.load_study("guo2019-approach").run())
    """
    if result.task is None:
        raise FuzzyCreamError("the study has no quantified steps to draw.")
    rows = _task_rows(result.task, "", "")
    if len(rows) > MOST_TASK_ROWS:
        raise FuzzyCreamError(
            f"the task has {len(rows):,} rows, and a figure holds {MOST_TASK_ROWS}."
        )
    ax = style.axes(ax, 9.4, 1.4 + 0.24 * len(rows))
    heps = [hep for _, hep, _, _ in rows]
    dominant = result.task.dominant_step()
    least = min([hep for hep in heps if hep > 0] or [1e-6]) / 5
    shades = []
    for _, _, is_group, text in rows:
        if is_group:
            shades.append(BLUE)
        elif text == f"{dominant.id} {dominant.description}":
            shades.append(RED)
        else:
            shades.append(GREY)
    # A bar's length would mean nothing on a log axis, which has no zero.
    places = np.maximum(heps, least)
    ax.scatter(places, range(len(rows)), color=shades, zorder=3, clip_on=False)
    for row, (place, hep) in enumerate(zip(places, heps, strict=True)):
        ax.annotate(
            f"{hep:.3g}", (place, row), (6, 0), textcoords="offset points", va="center", size=8
        )
    ax.grid(axis="y", color="#EEEEEE")
    top = max(*heps, least * 5)
    style.hep_axis(ax, "x", least, top)
    ax.set_xlim(least, top * (top / least) ** 0.22)
    texts = [lead + label(text, max(58 - len(lead), 12)) for lead, _, _, text in rows]
    families = ["DejaVu Sans Mono", *matplotlib.rcParams["font.family"][1:]]
    ax.set_yticks(range(len(rows)), texts, ha="left", family=families, size=8)
    ax.tick_params(axis="y", length=0, pad=5.1 * max(map(display_width, texts)) + 8)
    ax.set(ylim=(len(rows) - 0.4, -0.6), xlabel="HEP", title=label(result.study.title, 50))
    legend = {"group": BLUE, "step": GREY, "dominant step": RED}
    dots = [Line2D([], [], marker="o", ls="", color=c, label=name) for name, c in legend.items()]
    style.legend_below(ax, dots)
    return ax
