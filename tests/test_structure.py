"""The package's own rules: private names stay at home, and public ones are explained."""

import ast
import inspect
import os
import re
import subprocess
import sys
import zipfile
from collections import defaultdict
from pathlib import Path

import pytest

import fuzzycream as fc
from samples import CASE, ROOT

PACKAGE = Path(fc.__file__).parent
NAMED_TUPLE_MEMBERS = {"_asdict", "_fields", "_make", "_replace"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in NAMED_TUPLE_MEMBERS


def private_names(source):
    """The private names that a module defines, and those that it uses on other objects."""
    defined, used = set(), set()
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                defined.add(name)
            case ast.Name(id=name, ctx=ast.Store()):
                defined.add(name)
            case ast.Attribute(value=ast.Name(id="self" | "cls"), attr=name, ctx=ast.Store()):
                defined.add(name)
            case ast.Attribute(value=ast.Name(id="self" | "cls") | ast.Call(ast.Name(id="super"))):
                pass
            case ast.Attribute(attr=name) | ast.keyword(arg=str(name)) | ast.alias(name=name):
                used.add(name)
    return set(filter(is_private, defined)), set(filter(is_private, used))


def test_no_private_name_is_used_outside_its_package():
    assert private_names("def _own(model): model._schema") == ({"_own"}, {"_schema"})
    defined, used = defaultdict(set), {}
    for path in PACKAGE.rglob("*.py"):
        module = path.relative_to(PACKAGE)
        own, used[module] = private_names(path.read_text("utf-8"))
        defined[module.parts[0]] |= own
    assert len(used) > 100
    ours = set().union(*defined.values())
    reached = {
        module.as_posix(): foreign
        for module, names in used.items()
        if (foreign := (names & ours) - defined[module.parts[0]])
    }
    assert reached == {}


def public_callables():
    found = {}
    for module in (fc, fc.shapes, fc.plots):
        for name in module.__all__:
            member = getattr(module, name)
            if callable(member):
                found[member] = f"{module.__name__}.{name}"
            for method, function in inspect.getmembers(member, inspect.isfunction):
                if inspect.isclass(member) and not method.startswith("_"):
                    found.setdefault(function, f"{name}.{method}")
    return [pytest.param(member, id=name) for member, name in found.items()]


@pytest.mark.parametrize("member", public_callables())
def test_public_docstrings_are_complete(member):
    text = inspect.getdoc(member) if inspect.isfunction(member) else member.__doc__
    assert ">>> " in (text or ""), "it needs an example"
    if inspect.isfunction(member):
        signature = inspect.signature(member)
        for name in signature.parameters.keys() - {"self", "cls"}:
            assert re.search(rf"^[\w, *]*\b{name}\b[\w, *]*( :.*)?$", text, re.M), name
        assert "Returns\n---" in text or signature.return_annotation is None


def test_the_wheel_runs_outside_the_checkout(folder):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    [wheel] = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall("installed")
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = (path for path in PACKAGE.rglob("*") if "__pycache__" not in path.parts)
    assert packed == {path.relative_to(ROOT).as_posix() for path in files if path.is_file()}
    program = "import fuzzycream.cli as cli; print(cli.__file__); cli.run()"
    run = subprocess.run(
        [sys.executable, "-c", program, "assess", *map(str, CASE), "--report", "report.html"],
        env=os.environ | {"PYTHONPATH": str(folder / "installed")},
        capture_output=True,
        text=True,
    )
    assert run.stdout.startswith(str(folder / "installed")), run.stderr
    assert "16 of 186,624" in run.stdout and "tactical" in Path("report.html").read_text("utf-8")
