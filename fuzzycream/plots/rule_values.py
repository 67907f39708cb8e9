"""The outputs of a Sugeno system, which have values where a Mamdani system has sets."""

import numpy as np
from matplotlib.axes import Axes

from fuzzycream.engine.trace import Trace
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.plots import style
from fuzzycream.plots.style import GREY, INK, label

_MOST_TERMS = 20
_MOST_NAMED = 7  # in a legend


def draw_formulas(ax: Axes | None, variable: Variable) -> Axes:
    """Draw each term of a Sugeno output as its constant, beside any slopes that it has."""
    terms = variable.terms[:_MOST_TERMS]
    shapes = variable.shapes[:_MOST_TERMS]
    rows = range(len(terms))
    constants = [shape.parameters[-1] for shape in shapes]
    names = [_with_slopes(term, shape) for term, shape in zip(terms, shapes, strict=True)]
    title = label(variable.name)
    if len(terms) < len(variable.terms):
        title += f" (the first {len(terms)} terms)"

    ax = style.axes(ax, 5.6, 1 + 0.25 * len(terms))
    ax.plot(constants, rows, "o", color=style.BLUE)
    ax.set_yticks(rows, names, fontsize=8)
    ax.grid(axis="y", color="#E4E4E4")
    ax.set(title=title, xlabel="The term's constant", ylim=(len(terms) - 0.5, -0.5))
    return ax


def _with_slopes(term: str, shape: Shape) -> str:
    """Return a term's name and its slopes, as in "high +2 x1 -0.5 x2"."""
    text = label(term, 22)
    for number, slope in enumerate(shape.parameters[:-1], start=1):
        if slope:
            text += f" {slope:+.3g} x{number}"
    return label(text, 60)


def draw_values(ax: Axes, trace: Trace, at: int, value: float) -> None:
    """Draw a stem at each concluded term's value, as high as its rules' strengths.

    `at` is the position of the output, and `value` is its result.
    """
    variable = trace.definition.outputs[at]
    activations = trace.activations[variable.name]
    names = list(activations)
    heights = list(activations.values())
    places = trace.term_values(at)
    strongest_first = np.argsort(np.negative(heights), kind="stable").tolist()
    concluded = [term for term in strongest_first if heights[term]]
    for rank, term in enumerate(concluded):
        colour = _stem_colour(term, rank, len(names))
        legend = f" {label(names[term], 22)} {heights[term]:.3g}" if rank < _MOST_NAMED else None
        ax.vlines(places[term], 0, heights[term], colors=colour)
        ax.plot(places[term], heights[term], "o", color=colour, label=legend, clip_on=False)
    if np.isfinite(value):
        joined = "average" if trace.definition.operators.defuzzifier == "wtaver" else "sum"
        ax.axvline(value, color=INK, linewidth=1, linestyle="--", label=f" weighted {joined}")
        style.legend_below(ax, columns=3)
    else:
        ax.set_xlim(variable.range)
    ax.set(xlabel=label(variable.name), ylabel="Strength", ylim=(0, 1.05 * max(1, *heights)))


def _stem_colour(term: int, rank: int, term_count: int) -> str:
    """Give each of a few terms its own colour. Of many terms, colour only the strongest."""
    if term_count <= _MOST_NAMED:
        return style.colours(term_count)[term]
    if rank < _MOST_NAMED:
        return style.colours(_MOST_NAMED)[rank]
    return GREY
