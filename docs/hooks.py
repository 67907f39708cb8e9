"""MkDocs hooks, which let the same pages serve as plain files and as a site."""

from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

import fuzzycream as fc

FIGURES = Path(__file__).parent.parent / "figures"


def on_files(files: Files, config: Any) -> Files:
    """Add the figures, which the README shares, and so lie outside this folder."""
    for path in FIGURES.glob("*.png"):
        files.append(File.generated(config, f"figures/{path.name}", abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Point links at those figures, and list every public name in the API reference."""
    for module in (fc, fc.shapes, fc.plots):
        names = [name for name in module.__all__ if callable(getattr(module, name))]
        # Functions come before classes, since users start with them.
        entries = (f"::: {module.__name__}.{name}\n" for name in sorted(names, key=str.swapcase))
        markdown = markdown.replace(f"<!-- docstrings of {module.__name__} -->", "\n".join(entries))
    return markdown.replace("](../figures/", "](figures/")
