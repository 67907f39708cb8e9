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
from fuzzycream.report.wording import heading, unrepeated

MOST_ROWS = 1000


class Picture(NamedTuple):
    """An SVG as an image, so that nothing in it can run or reach the page."""

    uri: str
    description: str


def picture(drawn: Any, description: str) -> Picture:
    encoded = base64.b64encode(style.render(drawn, "svg", live_text=True)).decode()
    return Picture(f"data:image/svg+xml;base64,{encoded}", description)


class Points(NamedTuple):
    """A bulleted list."""

    items: Sequence[str]


@dataclass
class Section:
    title: str
    blocks: list[str | Points | Table | Picture] = field(default_factory=list)


def method_section(model: Model) -> Section:
    return Section(
        "Method and assumptions",
        [
            f"{model.title}." + (f" Source: {model.source}." if model.source else ""),
            Points(model.assumptions or ["The model file states no assumptions."]),
            f"Computed by fuzzycream {__version__} with the model {model.name}, whose SHA-256 hash "
            f"is {model.digest}.",
        ],
    )


def render_page(
    title: str,
    verdict: Sequence[str],
    notes: Sequence[str],
    sections: Sequence[Section],
) -> bytes:
    """A note that the verdict already gives is not repeated."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fuzzycream.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = cell_text
    environment.filters["heading"] = heading
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["points"] = lambda block: isinstance(block, Points)
    verdict = [line for line in verdict if line]
    page = environment.get_template("page.html").render(
        title=title,
        verdict=verdict,
        notes=unrepeated(notes, verdict),
        sections=sections,
        most_rows=MOST_ROWS,
    )
    return page.encode("utf-8", "replace")
