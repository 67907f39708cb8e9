"""The outputs of a Sugeno system, which have values where a Mamdani system has sets."""

import numpy as np
from matplotlib.axes import Axes

from fuzzycream.engine.trace import Trace
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.plots import style
from fuzzycream.plots.style import GREY, INK, label

_MOST_TERMS = 20
_MOST_NAMED = 7  # in a legend


def draw_formulas(ax: Axes | None, variable: Variable) -> Axes:
    """A Sugeno output has no sets. Show each term's constant, beside any slopes that it has."""
    shown = list(zip(variable.terms, variable.shapes, strict=True))[:_MOST_TERMS]
    ax = style.axes(ax, 5.6, 1 + 0.25 * len(shown))
    names = [
        label(term, 22)
        + "".join(f" {p:+.3g} x{n}" for n, p in enumerate(shape.parameters[:-1], 1) if p)
        for term, shape in shown
    ]
    ax.plot([shape.parameters[-1] for _, shape in shown], range(len(shown)), "o", color=style.BLUE)
    ax.set_yticks(range(len(shown)), [label(name, 60) for name in names], fontsize=8)
    ax.grid(axis="y", color="#E4E4E4")
    some = f" (the first {len(shown)} terms)" if len(shown) < len(variable.terms) else ""
    ax.set(
        title=label(variable.name) + some,
        xlabel="The term's constant",
        ylim=(len(shown) - 0.5, -0.5),
    )
    return ax


def draw_values(ax: Axes, trace: Trace, at: int, value: float) -> None:
    """A Sugeno output: a stem at each concluded term's value, as high as its rules' strengths."""
    variable = trace.definition.outputs[at]
    names, heights = zip(*trace.activations[variable.name].items(), strict=True)
    live = [n for n in np.argsort(np.negative(heights), kind="stable").tolist() if heights[n]]
    places = trace.term_values(at)
    colours = style.colours(len(names)) if len(names) <= _MOST_NAMED else None
    for rank, n in enumerate(live):
        named = rank < _MOST_NAMED
        colour = colours[n] if colours else style.colours(_MOST_NAMED)[rank] if named else GREY
        legend = f" {label(names[n], 22)} {heights[n]:.3g}" if named else None
        ax.vlines(places[n], 0, heights[n], colors=colour)
        ax.plot(places[n], heights[n], "o", color=colour, label=legend, clip_on=False)
    if np.isfinite(value):
        joined = "average" if trace.definition.operators.defuzzifier == "wtaver" else "sum"
        ax.axvline(value, color=INK, linewidth=1, linestyle="--", label=f" weighted {joined}")
        style.legend_below(ax, columns=3)
    else:
        ax.set_xlim(variable.range)
    ax.set(xlabel=label(variable.name), ylabel="Strength", ylim=(0, 1.05 * max(1, *heights)))
