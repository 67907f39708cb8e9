"""List what the public interface offers, one fact a line.

`python tests/interface.py` adds today's facts to `data/interface.txt`. It never removes one.
"""

import csv
import inspect
import json
import tempfile
import tomllib
import warnings
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path

import click
from click.testing import CliRunner

import fuzzycream as fc
from fuzzycream.cli import main
from samples import CASE, DATA, IDS, ROOT, tipper

RECORD = DATA / "interface.txt"
# No page offers these, though their names have no underscore.
INTERNAL = {
    *(f"Shape.{name}" for name in ("corners", "formula", "interval", "is_live", "knots")),
    *(f"Shape.{name}" for name in ("limits", "points", "scales", "summit")),
    "Shape.gaussian",
    "Condition.level_names",
    "Condition.variable",
}
SEAMS = tomllib.loads((ROOT / "docs/seams.toml").read_text("utf-8"))


def is_internal(cls, attribute):
    own = [name for base in cls.__mro__ for name in SEAMS["by_class"].get(base.__name__, ())]
    return attribute in (*SEAMS["of_any_class"], *own) or f"{cls.__name__}.{attribute}" in INTERNAL


def current_name(fact):
    """A fact about a class that is now an alias is a fact about the class that it stands for."""
    name, dot, rest = fact.partition(".")
    is_class = name in fc.__all__ and inspect.isclass(getattr(fc, name))
    return getattr(fc, name).__name__ + dot + rest if is_class else fact


SCORES = " ".join(map(str, CASE))
COMMANDS = [
    f"assess {SCORES}",
    f"assess {SCORES} --explain",
    "assess scores.csv",
    "study ma2016-lifting",
    "study sun2012-submarine --compare",
    "study guo2019-approach --compare",
    "study calhoun2012-htv",
    f"sweep {SCORES}",
    f"sweep {SCORES} --grid C6,C9",
    f"sensitivity {SCORES} --within 10",
    f"uncertainty {SCORES} --within 10",
    "uncertainty --study ma2016-lifting --within 10",
    f"improve {SCORES} --target 0.001",
    f"improve {SCORES} --target 0.001 --margin 2",
    f"bounds {SCORES} --within 5",
    "study three-experts",
    "study fuel-transfer",
    "sweep --study fuel-transfer",
    "fis tipper.fis",
    "fis tipper.fis tips.csv",
]


def parameters(name, function):
    yield f"{name}()"
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        by_position = each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
        yield f"{name}({each.name})"
        if by_position:
            yield f"{name}({each.name}) is at position {position}"
        if each.default is each.empty:
            yield f"{name}({each.name}) is required"
        else:
            yield f"{name}({each.name}) defaults to {each.default!r}"


def keys(name, value):
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield f"{name}[{key}]"
            if not str(key)[1:].isdigit() or key == "C1":  # one condition stands for all
                yield from keys(f"{name}[{key}]", item)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from keys(f"{name}[]", item)


def members(value, seen):
    """The public attributes of one of our objects, and of ours that it holds."""
    name = type(value).__name__
    if isinstance(value, str):  # a note, or a member of an enumeration
        return
    if not type(value).__module__.startswith("fuzzycream") or name.startswith("Frozen"):
        if isinstance(value, Mapping | list | tuple):
            for item in value.values() if isinstance(value, Mapping) else value:
                yield from members(item, seen)
        return
    if id(value) in seen:
        return
    seen[id(value)] = value
    for position, field in enumerate(getattr(value, "_fields", ())):
        yield f"{name}.{field} is field {position} of {len(value)}"
    for attribute in dir(value):
        if attribute.startswith("_") or (isinstance(value, tuple) and hasattr(tuple, attribute)):
            continue
        if is_internal(type(value), attribute):
            continue
        member = getattr(value, attribute)
        if inspect.ismethod(member):
            yield from parameters(f"{name}.{attribute}", member)
        else:
            yield f"{name}.{attribute}"
            yield from members(member, seen)
    if hasattr(value, "to_dict"):
        yield from keys(f"{name}.to_dict()", value.to_dict())
    if hasattr(value, "to_frame"):
        yield from (f"{name}.to_frame()[{column}]" for column in value.to_frame().columns)


def objects():
    model, system = fc.load_model(), tipper()
    studies = ["ma2016-lifting", "sun2012-submarine", "guo2019-approach", "calhoun2012-htv"]
    return [
        fc.load_model("hollnagel-basic"),
        model.assess(CASE),
        model.assess_all([CASE]),
        [fc.load_study(name).run() for name in studies],
        fc.compare(fc.load_study("guo2019-approach")),
        fc.read_table("scores.csv", model),
        fc.sweep(model, CASE),
        fc.sweep_grid(model, CASE, ["C6", "C9"]),
        fc.sensitivity(model, CASE, within=10),
        fc.uncertainty(fc.load_study("ma2016-lifting"), within=10),
        fc.improve(model, CASE, 0.001),
        fc.bounds(model, CASE, within=5),
        model.smooth().assess(CASE),
        (panel := fc.load_study("three-experts")).run(),
        panel.model.assess_all([panel.context]),
        fc.sweep(system, [2, 1]),
        fc.sweep_grid(system, [2, 1], ["service", "food"], step=1),
        fc.uncertainty(system, [2, 1], within=1),
        system.explain([2, 1]),
        fc.System(system.inputs, system.outputs, "if food is rancid then tip is cheap").check(),
    ]


def python_facts():
    for module in (fc, fc.shapes, fc.plots):
        for name in module.__all__:
            member = getattr(module, name)
            yield f"{module.__name__}.{name}"
            if inspect.isfunction(member) or member in (fc.System, fc.Variable):
                yield from parameters(f"{module.__name__}.{name}", member)
    yield from members(objects(), {})


def command_facts():
    for name, command in main.commands.items():
        for option in command.params:
            for flag in option.opts if isinstance(option, click.Option) else ():
                yield f"fuzzycream {name} {flag}"
                for choice in getattr(option.type, "choices", ()):
                    yield f"fuzzycream {name} {flag} {choice}"
    for line in COMMANDS:
        name = f"fuzzycream {line.replace(SCORES, 'SCORES')}"
        for format in ("json", "csv"):
            result = CliRunner().invoke(main, [*line.split(), "--format", format])
            if result.exit_code == 0 and format == "json":
                yield from keys(f"{name}: JSON ", json.loads(result.stdout))
            elif result.exit_code == 0:
                header = next(csv.reader(result.stdout.splitlines()))
                yield from (f"{name}: CSV [{column}]" for column in header)


def facts():
    with tempfile.TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings():
        warnings.simplefilter("ignore", fc.FuzzyCreamWarning)
        Path("scores.csv").write_text(f"site,{','.join(IDS)}\nDock,{SCORES.replace(' ', ',')}\n")
        Path("tips.csv").write_text("service,food\n2,1\n")
        fc.write_fis(tipper(), "tipper.fis")
        return {*python_facts(), *command_facts()}


def recorded():
    return set(RECORD.read_text("utf-8").splitlines())


if __name__ == "__main__":
    offered = {fact for fact in facts() if not fact.endswith(" is required")}
    RECORD.write_text("".join(f"{fact}\n" for fact in sorted(recorded() | offered)), "utf-8")
