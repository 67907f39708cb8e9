"""The look that all figures share, and how they are saved."""

import functools
import io
import logging
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from fuzzycream._core.names import choose
from fuzzycream._core.results import display_width, printable
from fuzzycream.errors import warn

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, SKY, ORANGE, RED = "#0072B2", "#56B4E9", "#E69F00", "#D55E00"
GREEN, PINK, INK, GREY = "#009E73", "#CC79A7", "#222222", "#8A8A8A"
FORMATS = ("png", "svg", "pdf")

_CHINESE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "SimHei",
)
_DETACHED = ContextVar("detached", default=False)

_Arguments = ParamSpec("_Arguments")
_Drawn = TypeVar("_Drawn")


def colours(count: int) -> list[str]:
    """From the best to the worst."""
    if count > 7:
        return [to_hex(c) for c in matplotlib.colormaps["viridis"](np.linspace(0, 0.9, count))]
    few = {1: [BLUE], 2: [BLUE, RED], 3: [BLUE, ORANGE, RED], 4: [BLUE, SKY, ORANGE, RED]}
    return few.get(count, [BLUE, SKY, GREEN, ORANGE, RED, PINK, INK][:count])


@functools.cache
def _settings() -> Any:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *[name for name in _CHINESE_FONTS if name in installed][:1]],
        "font.size": 9,
        "text.parse_math": False,  # users' text stays text
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "lines.linewidth": 1.6,
        "svg.hashsalt": "fuzzycream",
        "pdf.fonttype": 42,
    }


def styled(draw: Callable[_Arguments, _Drawn]) -> Callable[_Arguments, _Drawn]:
    @functools.wraps(draw)
    def with_style(*args: _Arguments.args, **keywords: _Arguments.kwargs) -> _Drawn:
        # Not rc_context: it would also undo what Jupyter's backend sets on the first figure,
        # and no later figure would show.
        before: Any = {key: matplotlib.rcParams[key] for key in _settings()}
        matplotlib.rcParams.update(_settings())
        try:
            return draw(*args, **keywords)
        finally:
            matplotlib.rcParams.update(before)

    return with_style


@contextmanager
def detached() -> Iterator[None]:
    """Make figures that pyplot does not know of: no window, and nothing to close."""
    token = _DETACHED.set(True)
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    try:
        yield
    finally:
        _DETACHED.reset(token)


def new_figure(width: float, height: float) -> Figure:
    if _DETACHED.get():
        return Figure(figsize=(width, height), layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")


def axes(ax: Axes | None, width: float = 6.4, height: float = 3.6) -> Axes:
    return new_figure(width, height).add_subplot() if ax is None else ax


def panels(figure: Figure | None, count: int, height: float) -> tuple[Figure, list[Axes]]:
    columns = 1 if count == 1 else 2 if count <= 12 else 4
    rows = -(-count // columns)
    figure = figure or new_figure(4.6 * columns, height * rows + 0.6)
    grid = figure.subplots(rows, columns, squeeze=False).ravel().tolist()
    for spare in grid[count:]:
        spare.remove()
    return figure, grid[:count]


def label(text: str, width: int = 44) -> str:
    """Users' text on one line, cut short to fit."""
    text = printable(text)[: width + 1]
    if display_width(text) <= width:
        return text
    while display_width(text) >= width:
        text = text[:-1]
    return text.rstrip() + "…"


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(printable(text), width)


def legend_below(ax: Axes, handles: Any = None, columns: int = 4) -> None:
    from matplotlib.transforms import ScaledTranslation

    # In points, so that the gap is the same however tall the Axes is.
    below = ax.transAxes + ScaledTranslation(0, -32 / 72, ax.figure.dpi_scale_trans)
    ax.legend(
        handles=ax.get_legend_handles_labels()[0] if handles is None else handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        columnspacing=1.2,
        handlelength=1.4,
    )


def hep_ticks(axis: Axis, low: float, high: float) -> None:
    """Plain decimals on a log axis, with enough of them for a narrow span."""
    decades = np.log10(high / low)
    if decades < 0.5:
        axis.set_major_locator(ticker.MaxNLocator(4))
    else:
        subs = (1,) if decades > 2 else (1, 2, 5)
        axis.set_major_locator(ticker.LogLocator(subs=subs))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def hep_axis(ax: Axes, side: str, low: float, high: float) -> None:
    margin = max((high / low) ** 0.06, 1.15)
    ax.set(**{f"{side}scale": "log", f"{side}lim": (low / margin, high * margin)})
    hep_ticks(getattr(ax, f"{side}axis"), low / margin, high * margin)


def image_format(path: str | Path) -> str:
    return choose("image format", Path(path).suffix.lstrip(".") or Path(path).name, FORMATS)


@styled
def render(drawn: Axes | Figure, kind: str, live_text: bool = False) -> bytes:
    """The same bytes on every run. With `live_text`, an SVG leaves the fonts to the viewer."""
    figure: Any = drawn.figure
    stamp: Any = {"png": {"Software": None}, "svg": {"Date": None, "Creator": None}}.get(
        kind, {"CreationDate": None}
    )
    stream = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with matplotlib.rc_context({"svg.fonttype": "none" if live_text else "path"}):
            figure.savefig(stream, format=kind, dpi=150, metadata=stamp)
    if not live_text and any("Glyph" in str(each.message) for each in caught):
        warn("a figure has characters that no installed font can draw. Install Noto Sans CJK.")
    return stream.getvalue()
