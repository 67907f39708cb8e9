"""Figures of fuzzy sets, and of one case's way through a system."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuzzycream._core.basics import finite_number
from fuzzycream.engine.explain import Explanation
from fuzzycream.engine.trace import Trace, outline
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.operators import is_sugeno
from fuzzycream.fuzzy.shapes.shape import SUGENO_TERMS
from fuzzycream.fuzzy.variable import Variable, term_labels
from fuzzycream.plots import style
from fuzzycream.plots.rule_values import draw_formulas, draw_values
from fuzzycream.plots.style import GREY, INK, label, styled
from fuzzycream.system import System

if TYPE_CHECKING:
    from fuzzycream.cream.assessment.single import Assessment
    from fuzzycream.cream.context.conditions import Condition

_MOST_RULES = 20

Explained: TypeAlias = "Assessment | Explanation[System]"


def _wrong(given: object, wanted: str) -> FuzzyCreamError:
    return FuzzyCreamError(f"this plot takes {wanted}, not {type(given).__name__}.")


def _trace(result: Explained) -> Trace:
    try:
        return result.trace
    except AttributeError:
        wanted = "the result of model.assess(scores) or of system.explain(x)"
        raise _wrong(result, wanted) from None


def _draw_sets(ax: Axes, variable: Variable, colours: Sequence[str], names: Sequence[str]) -> None:
    x = outline(variable)
    for name, shape, colour in zip(names, variable.shapes, colours, strict=True):
        y = shape(x)
        near_live = np.convolve(y > 0, np.ones(3), "same") > 0
        # A space in front, as matplotlib hides a label that starts with an underscore.
        ax.plot(x, np.where(near_live, y, np.nan), color=colour, label=" " + name, clip_on=False)
    ax.set(xlim=variable.range, ylim=(0, 1.05), yticks=[0, 0.25, 0.5, 0.75, 1])


@styled
def sets(
    variable: "Variable | Condition", value: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the terms of a variable, or the levels of a condition.

    Parameters
    ----------
    variable : Variable or Condition
        Whose sets to draw.
    value : float, optional
        A value to mark, with its memberships.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = fc.plots.sets(fc.load_model("ma2016").conditions[0], 57)
    """
    if isinstance(variable, Variable):
        if variable.shapes[0].kind in SUGENO_TERMS:
            return draw_formulas(ax, variable)
        title = variable.name
        across = label(title)
        colours = style.colours(len(variable.terms))
    else:
        from fuzzycream.cream.context.conditions import Condition

        if not isinstance(variable, Condition):
            raise _wrong(variable, "a variable or a condition, such as system.inputs[0]")
        title = variable.label
        across = "Score"
        variable = variable.variable
        colours = style.colours(len(variable.terms))[::-1]
    value = None if value is None else finite_number("the value to mark", value)
    ax = style.axes(ax, 5.6, 3.0)
    ax.set_xlabel(across)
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
    if value is not None and not variable.range[0] <= value <= variable.range[1]:
        ax.autoscale(axis="x")
    fits_one_line = sum(map(len, names)) + 6 * len(names) < 82
    style.legend_below(ax, columns=len(names) if fits_one_line else 2)
    return ax


@styled
def memberships(result: Explained, figure: Figure | None = None) -> Figure:
    """Draw the terms of each input in a panel of its own, with the input's value marked.

    Parameters
    ----------
    result : Assessment or Explanation
        What `model.assess` or `system.explain` returned.
    figure : matplotlib.figure.Figure, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> result = fc.load_model("ma2016").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46])
    >>> figure = fc.plots.memberships(result)
    """
    trace = _trace(result)
    named: Sequence[Any] = trace.definition.inputs
    if not isinstance(result, Explanation):
        named = result.model.conditions
    pairs = list(zip(named, trace.x.tolist(), strict=True))
    figure, grid = style.panels(figure, len(pairs), 1.95)
    with matplotlib.rc_context({"legend.fontsize": 7.5}):
        for ax, (variable, value) in zip(grid, pairs, strict=True):
            sets(variable, value if np.isfinite(value) else None, ax).set_yticks([0, 0.5, 1])
    return figure


def _draw_output(ax: Axes, trace: Trace, at: int, value: float) -> None:
    variable = trace.definition.outputs[at]
    activations = trace.activations[variable.name]
    names = [
        label(term, 22) + (f" {activations[term]:.3g}" if activations[term] else "")
        for term in term_labels(variable)
    ]
    _draw_sets(ax, variable, style.colours(len(names)), names)
    x = outline(variable)
    y = trace.joined(at, x)
    ax.fill_between(x, y, color=GREY, alpha=0.45, linewidth=0, label=" joined set")
    if np.isfinite(value):
        defuzzifier = trace.definition.operators.defuzzifier
        ax.axvline(value, color=INK, linewidth=1, linestyle="--", label=f" {defuzzifier}")
        ax.plot(value, 0, "o", color=INK, clip_on=False, zorder=5)
    if y.max() > 1:
        ax.set(ylim=(0, y.max() * 1.05), yticks=np.linspace(0, np.floor(y.max() * 4) / 4, 3))
    ax.set(xlabel=label(variable.name), ylabel="Membership")
    style.legend_below(ax, columns=3)


@styled
def output(result: Explained, name: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw the joined set of an output, shaded, with its crisp value.

    A Sugeno output is drawn as a stem at the value of each term that a fired rule concludes, and
    a smooth model's assessment as the probability of each control mode.

    Parameters
    ----------
    result : Assessment or Explanation
        What `model.assess` or `system.explain` returned.
    name : str, optional
        Which output to draw. By default, the first.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> result = fc.load_model("ma2016").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46])
    >>> ax = fc.plots.output(result)
    """
    trace = _trace(result)
    weighted = is_sugeno(trace.definition.operators)
    if isinstance(result, Explanation):
        at = 0 if name is None else trace.definition.output_names.index(name)
        name, value = list(result.outputs.items())[at]
        title = f"{label(name)} = {value:.5g}" if np.isfinite(value) else "No rule fires"
        if np.isfinite(value) and not any(result.activations[name].values()):
            title = f"No rule fires, so {label(name)} is given {value:.5g}"
            value = np.nan
    elif weighted:
        from fuzzycream.plots.methods import mode_probabilities

        return mode_probabilities(result, ax)
    else:
        at = 0
        value = float(np.log10(result.hep or np.nan))
        title = f"The centroid is {value:.4g}, so the HEP is {result.hep:.4g}"
    ax = style.axes(ax)
    (draw_values if weighted else _draw_output)(ax, trace, at, value)
    ax.set_title(title)
    return ax


@styled
def rules(result: Explained, ax: Axes | None = None) -> Axes:
    """Draw the strengths of the twenty strongest fired rules.

    Parameters
    ----------
    result : Assessment or Explanation
        What `model.assess` or `system.explain` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> result = fc.load_model("ma2016").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46])
    >>> ax = fc.plots.rules(result)
    """
    total = _trace(result).fired_count
    if isinstance(result, Explanation):
        found = [(r.strength, f"{r.number}: {r.text}") for r in result.rules[:_MOST_RULES]]
    else:
        _, table = result.rule_tables(_MOST_RULES)
        found = [(strength, f"{when} → {mode}") for strength, mode, when in table.rows()]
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
    """Draw an output over one or two inputs. Grey means that no rule fires.

    Parameters
    ----------
    system : System
        The system to run.
    inputs : sequence of str, optional
        The one or two inputs to vary. By default, the first two.
    output : str, optional
        Which output to draw. By default, the first.
    fixed : mapping, optional
        Values for the other inputs. By default, each is at the middle of its range.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure. Axes with ``projection="3d"`` get a surface.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
    >>> ax = fc.plots.response_surface(fc.System(x, y, [[1, 1], [2, 2]]))
    """
    if not isinstance(system, System):
        raise _wrong(system, "a System")
    names = system.definition.input_names
    varied = names.indices([inputs] if isinstance(inputs, str) else inputs or names.labels[:2])
    if len(varied) > 2:
        raise FuzzyCreamError("a response surface takes one or two inputs.")
    which = 0 if output is None else system.definition.output_names.index(output)
    values: dict[str, Any] = {v.name: sum(v.range) / 2 for v in system.inputs}
    values |= {names.labels[names.index(name)]: value for name, value in (fixed or {}).items()}
    held = ", ".join(
        f"{name} = {values[name]:g}" for at, name in enumerate(names.labels) if at not in varied
    )
    ticks = [np.linspace(*system.inputs[at].range, 151) for at in varied]
    values |= {names.labels[at]: mesh for at, mesh in zip(varied, np.meshgrid(*ticks), strict=True)}
    results = system.evaluate(values, no_rule=np.nan)[..., which]
    ax = style.axes(ax, 5.6, 4.2)
    shown = label(system.outputs[which].name)
    if ax.name == "3d":
        if len(varied) == 1:
            raise FuzzyCreamError("a surface on 3-D axes takes two inputs. Use plain axes for one.")
        solid: Any = ax
        solid.plot_surface(*np.meshgrid(*ticks), results, cmap="viridis", linewidth=0)
        ax.set(ylabel=label(names.labels[varied[1]]), zlabel=shown)
    elif len(varied) == 1:
        ax.plot(ticks[0], results, color=style.BLUE)
        ax.set_ylabel(shown)
    else:
        ax.set(facecolor="#D0D0D0", ylabel=label(names.labels[varied[1]]))
        ax.figure.colorbar(
            ax.pcolormesh(*ticks, results, cmap="viridis", rasterized=True), ax=ax, label=shown
        )
    title = label(f"{shown}, with {held}" if held else shown, 150)
    if np.isnan(results).any():
        is_map = len(varied) == 2 and ax.name != "3d"
        title += f". No rule fires where it is {'grey' if is_map else 'blank'}."
    ax.set(xlabel=label(names.labels[varied[0]]), title=style.wrapped(title, 52))
    return ax
