"""Figures of fuzzy sets, and of one case's way through a system."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuzzycream._core.basics import Floats
from fuzzycream.cream.assessment import Assessment
from fuzzycream.cream.conditions import Condition
from fuzzycream.engine.explain import Explanation
from fuzzycream.engine.output.cells import fine_edges
from fuzzycream.engine.system import System
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.variable import Variable, term_labels
from fuzzycream.plots import style
from fuzzycream.plots.style import GREY, INK, label, styled

_MOST_RULES = 20


def _outline(variable: Variable) -> Floats:
    """Points to draw at. Each knot comes with its neighbouring floats, so a cut is vertical."""
    edges = fine_edges(variable)
    beside = [np.nextafter(edges, side) for side in (-np.inf, np.inf)]
    return np.unique(
        np.clip(
            np.concatenate([np.linspace(*variable.range, 401), edges, *beside]), *variable.range
        )
    )


def _draw_sets(ax: Axes, variable: Variable, colours: Sequence[str], names: Sequence[str]) -> None:
    x = _outline(variable)
    for name, shape, colour in zip(names, variable.shapes, colours, strict=True):
        y = shape(x)
        near_live = np.convolve(y > 0, np.ones(3), "same") > 0
        # A space in front, as matplotlib hides a label that starts with an underscore.
        ax.plot(x, np.where(near_live, y, np.nan), color=colour, label=" " + name, clip_on=False)
    ax.set(xlim=variable.range, ylim=(0, 1.05), yticks=[0, 0.25, 0.5, 0.75, 1])


@styled
def sets(
    variable: Variable | Condition, value: float | None = None, ax: Axes | None = None
) -> Axes:
    """A variable's or a condition's sets, with the memberships of `value` marked."""
    ax = style.axes(ax, 5.6, 3.0)
    if isinstance(variable, Condition):
        title, variable = variable.label, variable.variable
        colours = style.colours(len(variable.terms))[::-1]
        ax.set_xlabel("Score")
    else:
        title, colours = variable.name, style.colours(len(variable.terms))
        ax.set_xlabel(label(title))
    names = [label(name, 22) for name in variable.terms]
    if value is not None:
        title = f"{label(title, 40)} = {value:g}"
        ax.axvline(value, color=INK, linewidth=1, linestyle="--")
        for at, grade in enumerate(variable.memberships(value).tolist()):
            if grade > 0:
                names[at] += f" {grade:.2f}"
                ax.plot(value, grade, "o", color=colours[at], mec=INK, zorder=5, clip_on=False)
    _draw_sets(ax, variable, colours, names)
    ax.set(title=label(title, 60), ylabel="Membership")
    across = len(names) if sum(map(len, names)) + 6 * len(names) < 82 else 2
    style.legend_below(ax, columns=across)
    return ax


@styled
def memberships(result: Assessment | Explanation, figure: Figure | None = None) -> Figure:
    """A panel for each input, with its value marked."""
    pairs: list[tuple[Variable | Condition, float]]
    if isinstance(result, Assessment):
        pairs = list(zip(result.model.conditions, result.scores.values(), strict=True))
    else:
        pairs = list(zip(result.system.inputs, result.inputs.values(), strict=True))
    figure, grid = style.panels(figure, len(pairs), 1.95)
    with matplotlib.rc_context({"legend.fontsize": 7.5}):
        for ax, (variable, value) in zip(grid, pairs, strict=True):
            sets(variable, value, ax).set_yticks([0, 0.5, 1])
    return figure


def _draw_output(
    ax: Axes,
    variable: Variable,
    activations: Mapping[str, float],
    joined: Callable[[Floats], Floats],
    mark: tuple[str, float],
) -> None:
    names = [
        label(term, 22) + (f" {activations[term]:.3g}" if activations[term] else "")
        for term in term_labels(variable)
    ]
    _draw_sets(ax, variable, style.colours(len(names)), names)
    x = _outline(variable)
    y = joined(x)
    ax.fill_between(x, y, color=GREY, alpha=0.45, linewidth=0, label=" joined set")
    if np.isfinite(mark[1]):
        ax.axvline(mark[1], color=INK, linewidth=1, linestyle="--", label=f" {mark[0]}")
        ax.plot(mark[1], 0, "o", color=INK, clip_on=False, zorder=5)
    if y.max() > 1:
        ax.set(ylim=(0, y.max() * 1.05), yticks=np.linspace(0, np.floor(y.max() * 4) / 4, 3))
    ax.set(xlabel=label(variable.name), ylabel="Membership")
    style.legend_below(ax, columns=3)


@styled
def output(
    result: Assessment | Explanation, name: str | None = None, ax: Axes | None = None
) -> Axes:
    """The joined output set, shaded, with its crisp value. `name` picks one of several outputs."""
    ax = style.axes(ax)
    if isinstance(result, Assessment):
        variable, heights = result.model._output, np.array(list(result.activations.values()))
        centroid = float(np.log10(result.hep))

        def clipped(x: Floats) -> Floats:
            return np.asarray(np.minimum(variable.memberships(x), heights[:, None]).max(axis=0))

        _draw_output(ax, variable, result.activations, clipped, ("centroid", centroid))
        ax.set_title(f"The centroid is {centroid:.4g}, so the HEP is {result.hep:.4g}")
        return ax
    outputs = result.system.outputs
    chosen = outputs[0 if name is None else result.system._output_names.index(name)]
    value = result.outputs[chosen.name]
    mark = result.system.operators.defuzzifier, value
    _draw_output(
        ax, chosen, result.activations[chosen.name], lambda x: result.joined(chosen.name, x), mark
    )
    ax.set_title(f"{label(chosen.name)} = {value:.5g}" if np.isfinite(value) else "No rule fires")
    return ax


@styled
def rules(result: Assessment | Explanation, ax: Axes | None = None) -> Axes:
    """The strengths of the strongest twenty fired rules."""
    if isinstance(result, Assessment):
        total = result.fired_rules
        found = [
            (s, f"{when} → {mode}") for s, mode, when in result._explanation(_MOST_RULES)[1].rows()
        ]
    else:
        total = len(result.rules)
        found = [
            (rule.strength, f"{rule.number}: {rule.text}") for rule in result.rules[:_MOST_RULES]
        ]
    texts = [style.wrapped(label(text, 180), 70) for _, text in found]
    lines = max((text.count("\n") + 1 for text in texts), default=1)
    ax = style.axes(ax, 8, 1.1 + (0.12 + 0.15 * lines) * len(found))
    bars = ax.barh(range(len(found)), [strength for strength, _ in found], 0.6, color=style.BLUE)
    ax.bar_label(bars, fmt="%.3g", padding=3)
    ax.set_yticks(range(len(found)), texts, fontsize=8)
    ax.set(xlim=(0, 1.15), xlabel="Strength", title=f"{len(found)} of {total:,} fired rules")
    ax.invert_yaxis()
    return ax


@styled
def response_surface(
    system: System,
    inputs: Sequence[str] | None = None,
    output: str | None = None,
    fixed: Mapping[str, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """An output over one or two inputs (the first two by default). Grey means that no rule fires.

    The other inputs take the values in `fixed`, or else the middle of their ranges.
    """
    names = system._schema.names
    varied = names.indices([inputs] if isinstance(inputs, str) else inputs or names.labels[:2])
    if len(varied) > 2:
        raise FuzzyCreamError("a response surface takes one or two inputs.")
    which = 0 if output is None else system._output_names.index(output)
    values: dict[str, Any] = {v.name: sum(v.range) / 2 for v in system.inputs}
    values |= {names.labels[names.index(name)]: value for name, value in (fixed or {}).items()}
    held = ", ".join(
        f"{name} = {values[name]:g}" for at, name in enumerate(names.labels) if at not in varied
    )
    ticks = [np.linspace(*system.inputs[at].range, 151) for at in varied]
    values |= {names.labels[at]: mesh for at, mesh in zip(varied, np.meshgrid(*ticks), strict=True)}
    results = system.evaluate(values, no_rule=np.nan)[..., which]
    ax, shown = style.axes(ax, 5.6, 4.2), label(system.outputs[which].name)
    if len(varied) == 1:
        ax.plot(ticks[0], results, color=style.BLUE)
        ax.set_ylabel(shown)
    else:
        ax.set(facecolor="#D0D0D0", ylabel=label(names.labels[varied[1]]))
        ax.figure.colorbar(
            ax.pcolormesh(*ticks, results, cmap="viridis", rasterized=True), ax=ax, label=shown
        )
    title = label(f"{shown}, with {held}" if held else shown, 150)
    if np.isnan(results).any():
        title += f". No rule fires where it is {'blank' if len(varied) == 1 else 'grey'}."
    ax.set(xlabel=label(names.labels[varied[0]]), title=style.wrapped(title, 52))
    return ax
