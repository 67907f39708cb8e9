"""The docs stay true: their numbers, code, links and lists."""

import math
import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import fuzzycream as fc
from samples import CASE, ROOT, bundled

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", text(page), re.DOTALL)


def computed_values():
    case, crisp, sun = (
        fc.load_model().assess(CASE),
        fc.load_model("ma2016-crisp"),
        fc.load_model("sun2012"),
    )
    names = (
        "ma2016-lifting",
        "sun2012-submarine",
        "guo2019-approach",
        "guo2019-landing",
        "calhoun2012-htv",
    )
    lift, submarine, approach, landing, htv = (fc.load_study(name).run() for name in names)
    basic = fc.compare(approach.study).results["guo2019-basic"].rating
    failures = [step.failure[0] for step in approach.steps + landing.steps]
    capped = bundled("examples/calhoun2012-htv")
    del capped["task"]["recovery"]["cap"]
    return {
        "Ma: HEP of the case": case.hep,
        "Ma: rules fired": case.fired_rules,
        "Ma: tactical activation": case.activations["tactical"],
        "Ma: R": case.factor,
        "Ma: step 1, and the task": lift.hep,
        "Ma: step 2": lift.steps[1].hep,
        "Ma: step 3": lift.steps[2].hep,
        **{f"Ma: crisp HEP at β = {beta}": crisp.hep_from_counts(0, beta) for beta in (8, 9)},
        "Sun: the submarine, (2, 3)": submarine.hep,
        **{f"Sun: {cell}": sun.hep_from_counts(*cell) for cell in [(4, 1), (1, 8), (0, 8)]},
        "Sun: mode of (1, 2)": sun.assess(
            submarine.study.context | {"C7": "day", "C8": "limited experience"}
        ).control_mode,
        "Sun, Guo: lowest strategic HEP": fc.load_model("hollnagel-basic").modes[0].interval[0],
        "Guo: α, basic method": basic.reduced - basic.improved,
        "Guo: HEP, basic method": basic.hep,
        "Guo: sum of indices": math.log10(approach.rating.factor) / 0.21,
        "Guo: approach": approach.hep,
        "Guo: landing": landing.hep,
        "Guo: share of E5, O2 and E1": sum(code in ("E5", "O2", "E1") for code in failures)
        / len(failures),
        "Calhoun: mean of step 2": htv.steps[1].hep,
        "Calhoun: mean of the recovery step": htv.task.recovery_step.hep,
        "Calhoun: recovery factor": htv.task.recovery_factor,
        "Calhoun: task, as published": htv.hep,
        "Calhoun: task, recovery capped": fc.load_study(capped).run().hep,
    }


def test_the_validation_page():
    table = text("validation.md").split("\n\n")[2].splitlines()[2:]
    printed = {cells[1].strip(): cells[3].strip() for cells in (row.split("|") for row in table)}
    computed = computed_values()
    assert printed.keys() == computed.keys()
    for name, value in computed.items():
        if isinstance(value, str):
            assert printed[name] == value
        else:
            digits = len(printed[name].split("e")[0].replace(".", "").lstrip("-0"))
            assert float(printed[name]) == float(f"{value:.{digits}g}"), name


@pytest.mark.parametrize("page", ["README.md", "analysis.md", "python.md", "fuzzy-systems.md"])
def test_python_examples_run(page):
    scope = {"__name__": "docs"}
    for code in blocks(page, "python"):
        exec(code, scope)
    pyplot.close("all")
    assert scope["fc"] is fc


def test_the_readmes_commands(cli):
    command, *shown = blocks("README.md", "console")[0].splitlines()[1:]
    assert cli(*command.split()[2:]).stdout.splitlines()[: len(shown)] == shown
    assert str(fc.improve(fc.load_model(), CASE, 0.001).rises) in text("README.md")
    Path("scores.xlsx").write_text(blocks("tables.md", "csv")[0], "utf-8")
    Path("task.toml").write_text(cli("example", "guo2019-approach").stdout, "utf-8")
    for line in re.findall(r"`fuzzycream ([^`>]+)`", text("README.md")):
        if not line.startswith("fis"):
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
                h.lower().replace(" ", "-")
                for h in re.findall("^#+ (.*)", path.read_text("utf-8"), re.M)
            ]


def test_every_public_name_exists_and_is_documented():
    for module, page in (
        (fc, "python.md"),
        (fc.plots, "python.md"),
        (fc.shapes, "fuzzy-systems.md"),
    ):
        for name in set(module.__all__) - {"__version__"}:
            assert getattr(module, name).__doc__ and f"`{name}" in text(page), name
