"""The page's building blocks, and its rendering. Jinja escapes every value."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jinja2

from fuzzycream._core.results import Table, cell_text
from fuzzycream._version import __version__
from fuzzycream.cream.model import Model
from fuzzycream.plots import style

MOST_ROWS = 1000


class Picture(NamedTuple):
    """An SVG as an image, so that nothing in it can run or reach the page."""

    uri: str
    description: str


def picture(drawn: Any, description: str) -> Picture:
    encoded = base64.b64encode(style.render(drawn, "svg", live_text=True)).decode()
    return Picture(f"data:image/svg+xml;base64,{encoded}", description)


@dataclass
class Section:
    title: str
    blocks: list[str | Table | Picture] = field(default_factory=list)


def in_words(hep: float) -> str:
    if hep <= 0 or hep > 0.5:
        return f"{hep:.4g}"
    return f"{hep:.4g}, or about 1 in {cell_text(round(float(f'{1 / hep:.2g}')))}"


def render_page(
    title: str,
    verdict: Sequence[str],
    notes: Sequence[str],
    sections: Sequence[Section],
    model: Model,
) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fuzzycream.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = cell_text
    environment.tests["table"] = lambda block: isinstance(block, Table)
    page = environment.get_template("page.html").render(
        title=title,
        verdict=verdict,
        notes=notes,
        sections=sections,
        model=model,
        version=__version__,
        most_rows=MOST_ROWS,
    )
    return page.encode("utf-8", "replace")
