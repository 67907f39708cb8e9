"""Read-only parts of the page, as HTML and SVG from the templates, which escape every value.

The arithmetic here only places the library's numbers on the screen. Each drawing is 100 units wide
and high, and is stretched to fit.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import jinja2
import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.results import cell_text
from fuzzycream.engine.trace import outline
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.report.page import heading
from fuzzycream.report.wording import guaranteed_text, one_in, rating_text
from fuzzycream.workbench.notes import error_text, for_the_page
from fuzzycream.workbench.readings import as_planned, hep_name, hep_of, stands_apart

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, parts: Sequence[Any], log: bool = False) -> "Axis":
        """An axis that just holds the values, but is wide enough not to magnify tiny changes."""
        values = np.concatenate([np.empty(0), *map(np.ravel, parts)])
        values = values[values > 0 if log else np.isfinite(values)]
        low = float(values.min()) if values.size else 1.0
        high = float(values.max()) if values.size else 1.0
        if log:
            return cls(low, max(high, 2 * low), log)
        room = (abs(low) or 1.0) / 10 if high - low <= 1e-9 * abs(high) else 0.0
        return cls(low - room, high + room)

    def in_decades(self) -> "Axis":
        """A log axis from the power of ten at or below `low`, up to 1."""
        return Axis(10.0 ** math.floor(round(math.log10(self.low), 9)), 1.0, log=True)

    def at(self, value: Any) -> Any:
        """Where a value lies, from 0 to 100."""
        scale: Any = np.log10 if self.log else np.asarray
        low = scale(self.low)
        high = scale(self.high)
        return (100 * (scale(np.clip(value, self.low, self.high)) - low) / (high - low)).round(2)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        if not self.log:
            return [(value, brief(value)) for value in np.linspace(self.low, self.high, 5)]
        least = round(math.log10(self.low))
        return [
            (
                10.0**power,
                f"{10.0**power:g}" if power > -3 else f"10{str(power).translate(_RAISED)}",
            )
            for power in range(0, least - 1, least // 6)
        ]


def line(x: Floats, y: Floats) -> str:
    """An SVG path through points placed from 0 to 100, with y upward and a gap at each NaN."""
    y = np.round(100 - y, 1)
    keep = np.isfinite(y)
    starts = keep & ~np.append(False, keep[:-1])
    keep[1:-1] &= (y[1:-1] != y[:-2]) | (y[1:-1] != y[2:])  # a flat stretch needs only its ends
    points = zip(starts[keep].tolist(), x[keep].tolist(), y[keep].tolist(), strict=True)
    return "".join(f"{'M' if start else 'L'}{a:g} {b:g}" for start, a, b in points)


def area(x: Floats, heights: Floats) -> str:
    """The region under heights from 0 to 1."""
    return line(np.r_[x[0], x, x[-1]], 100 * np.r_[0, heights, 0]) + "Z"


@functools.lru_cache(maxsize=256)
def set_outlines(variable: Variable) -> list[tuple[str, float, float]]:
    """For each term, its region, and its peak as a place and as a value."""
    points = outline(variable)
    axis = Axis(*variable.range)
    grades = variable.memberships(points)
    peaks = [float(points[y >= y.max()][[0, -1]].mean()) for y in grades]
    pairs = zip(grades, peaks, strict=True)
    return [(area(axis.at(points), y), float(axis.at(peak)), peak) for y, peak in pairs]


def name_layout(outlines: Sequence[tuple[str, float, float]]) -> str:
    """How to space the terms' names. If no even spacing puts each over its set, they are listed."""
    peaks = np.sort([place for _, place, _ in outlines])
    count = len(outlines)
    layout = "inside"
    places = (np.arange(count) + 0.5) * 100 / count
    if peaks[0] < 10:
        layout = "edges"
        places = np.linspace(0, 100, count)
    return layout if abs(peaks - places).max() <= 64 / count else "listed"


@functools.lru_cache(maxsize=1024)
def render_sets(variable: Variable, names: tuple[str, ...], live: tuple[bool, ...]) -> str:
    return render("sets", outlines=set_outlines(variable), names=names, live=live)


def brief(value: Any) -> str:
    """A result to four significant digits, or a pair of them as a range."""
    if isinstance(value, tuple):
        return " to ".join(map(brief, value))
    return "none" if value is None or math.isnan(value) else f"{value:.4g}"


def free_corner(heights: Floats) -> str:
    """The corner of a drawing that a curve, placed from 0 to 100, keeps furthest from."""
    left, _, right = np.array_split(np.nan_to_num(heights, nan=50), 3)
    room = {"top right": 100 - right.max(), "top left": 100 - left.max()}
    room |= {"bottom left": left.min(), "bottom right": right.min()}
    return max(room, key=lambda corner: min(room[corner], 45))


def extent(values: Floats) -> str:
    """The least and the greatest of a curve's values."""
    found = values[np.isfinite(values)]
    if not found.size:
        return "has no value"
    least = f"{found.min():.3g}"
    greatest = f"{found.max():.3g}"
    if least == greatest:
        return f"{least} throughout"
    return f"{least} to {greatest}"


def outward(found: Any) -> str:
    """Guaranteed bounds, rounded away from each other so that they stay true."""
    return guaranteed_text(found.low, found.high)


@functools.cache
def _macros() -> dict[str, Any]:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fuzzycream.workbench.views"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"brief": brief, "cell": cell_text, "one_in": one_in, "heading": heading}
    environment.filters |= {
        "outward": outward,
        "hep": hep_of,
        "hep_name": hep_name,
        "as_planned": as_planned,
        "extent": extent,
        "rating": rating_text,
        "for_the_page": for_the_page,
        "error_text": error_text,
    }
    environment.globals |= {
        "line": line,
        "stands_apart": stands_apart,
        "area": area,
        "free_corner": free_corner,
        "name_layout": name_layout,
        "Axis": Axis,
        "zip": zip,
    }
    modules = (environment.get_template(name).module for name in environment.list_templates())
    return {name: macro for module in modules for name, macro in vars(module).items()}


def render(macro: str, **values: Any) -> str:
    return str(_macros()[macro](**values))
