"""MkDocs hooks, which let the same pages serve as plain files and as a site."""

import json
import tomllib
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

import fuzzycream as fc

FIGURES = Path(__file__).parent.parent / "figures"
SEAMS = tomllib.loads((Path(__file__).parent / "seams.toml").read_text("utf-8"))


def on_files(files: Files, config: Any) -> Files:
    """Add the figures, which the README shares, and so lie outside this folder."""
    for path in FIGURES.glob("*.png"):
        files.append(File.generated(config, f"figures/{path.name}", abs_src_path=str(path)))
    return files


def _entry(module: Any, name: str) -> str:
    """What makes mkdocstrings describe one function or class, without its internal members."""
    bases = getattr(getattr(module, name), "__mro__", ())
    own = [member for base in bases for member in SEAMS["by_class"].get(base.__name__, ())]
    filters = ["!^_", f"!^({'|'.join([*SEAMS['of_any_class'], *own])})$"]
    return f"::: {module.__name__}.{name}\n    options: {json.dumps({'filters': filters})}\n"


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Point links at those figures, and list every public name in the API reference."""
    for module in (fc, fc.shapes, fc.plots):
        # An alias has the `__name__` of the class that it stands for, whose entry names it.
        names = [n for n in module.__all__ if getattr(getattr(module, n), "__name__", "") == n]
        # Functions come before classes, since users start with them.
        entries = (_entry(module, name) for name in sorted(names, key=str.swapcase))
        markdown = markdown.replace(f"<!-- docstrings of {module.__name__} -->", "\n".join(entries))
    return markdown.replace("](../figures/", "](figures/")
