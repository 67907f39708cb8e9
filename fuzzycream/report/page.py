"""The page's building blocks, and its rendering. Jinja escapes every value."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jinja2

from fuzzycream._core.notes import Note, as_note, most_important_first
from fuzzycream._core.results import Table, cell_text
from fuzzycream.plots import style

MOST_ROWS = 1000
_HEADINGS = {
    "hep": "HEP",
    "control_mode": "control mode",
    "error_factor": "error factor",
    "planned_hep": "planned HEP",
    "planned_interval": "planned interval",
    "dominant_step": "dominant step",
}


def heading(key: str) -> str:
    """A column's title, where its key in the JSON and CSV reads badly."""
    return _HEADINGS.get(key, key)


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


class Signatories(NamedTuple):
    """Who answers for a report, and when it was made."""

    author: str = ""
    date: str = ""
    reviewer: str = ""


@dataclass
class Section:
    title: str
    blocks: list[str | Points | Table | Picture] = field(default_factory=list)


def render_page(
    title: str,
    verdict: Sequence[str],
    notes: Sequence[str],
    sections: Sequence[Section],
    about: Signatories | None = None,
) -> bytes:
    """Render the report as HTML, leaving out any note that the verdict already gives."""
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
    said = [line for line in verdict if isinstance(line, Note)]
    page = environment.get_template("page.html").render(
        title=title,
        verdict=verdict,
        notes=most_important_first(map(as_note, notes), said),
        sections=sections,
        about=about or Signatories(),
        most_rows=MOST_ROWS,
    )
    return page.encode("utf-8", "replace")
