"""What the figures of the analyses share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fuzzycream._core.names import quoted
from fuzzycream.analysis.result import AnalysisResult
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.plots import style


def expect(result: object, kinds: Any, source: str) -> None:
    if not isinstance(result, kinds):
        given = quoted(type(result).__name__)
        raise FuzzyCreamError(f"this plot takes the result of {source}, and got a {given}.")


def input_labels(result: AnalysisResult) -> dict[str, str]:
    return {name: style.label(text, 36) for name, text in result.response.labels.items()}


def output_label(result: AnalysisResult) -> str:
    return style.label(result.response.words.output, 30)


def output_axis(ax: Axes, side: str, result: AnalysisResult, values: Any) -> None:
    """Scale and name one axis, so that it holds `values`."""
    low = np.fmin.reduce(values, axis=None)
    high = np.fmax.reduce(values, axis=None)
    if result.response.scale.is_logarithmic and low > 0:
        style.hep_axis(ax, side, low, high)
    elif not np.isnan(low):
        margin = 0.06 * ((high - low) or abs(low) or 1.0)
        ax.set(**{f"{side}lim": (low - margin, high + margin)})
    ax.set(**{f"{side}label": output_label(result)})


def statement(ax: Axes | None, lines: list[str]) -> Axes:
    """Sentences in place of a figure, where there is nothing to draw."""
    ax = style.axes(ax, 6.4, 1.2)
    text = "\n".join(style.wrapped(line, 70) for line in lines)
    ax.text(0.5, 0.5, text, ha="center", va="center", transform=ax.transAxes)
    ax.set_axis_off()
    return ax
