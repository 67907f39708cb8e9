"""The docs stay true: their numbers, code, links and lists."""

import inspect
import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import fuzzycream as fc
import manual
from samples import CASE, ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", text(page), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_python_examples_run(page, folder):
    scope = {"__name__": "docs"}
    for code in blocks(page, "python"):
        exec(code, scope)
    pyplot.close("all")
    assert fc in [value for value in scope.values() if inspect.ismodule(value)]


@pytest.mark.parametrize("page", manual.FOLLOWED)
def test_the_output_shown_is_what_is_printed(page, folder):
    shown = (ROOT / page).read_text("utf-8")
    assert "```console\n" in shown
    assert manual.follow(page)[0] == shown, "run: python tests/manual.py"


def test_the_site_lists_every_page():
    pages = PAGES.keys() - {"README.md"}
    assert set(re.findall(r"[\w-]+\.md", (ROOT / "mkdocs.yml").read_text("utf-8"))) == pages
    assert set(re.findall(r"\(([\w-]+\.md)\)", text("index.md"))) == pages - {"index.md"}


def test_the_readmes_table_of_commands(cli):
    Path("scores.xlsx").write_text(blocks("tables.md", "csv")[0], "utf-8")
    Path("task.toml").write_text(cli("example", "guo2019-approach").stdout, "utf-8")
    for line in re.findall(r"`fuzzycream ([^`>]+)`", text("README.md")):
        if not line.startswith(("fis", "workbench")):
            cli(*shlex.split(line.replace("SCORES", " ".join(map(str, CASE)))))


def test_example_files_load(folder):
    Path("study.toml").write_text(blocks("study-file.md", "toml")[0], "utf-8")
    Path("model.toml").write_text(blocks("model-file.md", "toml")[0], "utf-8")
    assert fc.load_study("study.toml").run().dominant_step == "3"
    assert fc.load_model("model.toml").nominal["O2"] == 0.07


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for target in re.findall(r"\]\(([^)]+)\)", text(page)):
        name, _, anchor = target.partition("#")
        path = PAGES[page].parent / name if name else PAGES[page]
        assert path.exists(), target
        if anchor:
            assert anchor in [
                re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-")
                for h in re.findall("^#+ (.*)", path.read_text("utf-8"), re.M)
            ]


def test_every_public_name_is_in_the_manual():
    manual = "".join(map(text, PAGES))
    names = {name for module in (fc, fc.plots, fc.shapes) for name in module.__all__}
    assert [n for n in names - {"__version__"} if not re.search(rf"`[\w.]*\b{n}\b", manual)] == []
