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
from fuzzycream.cream.model import KINDS
from interface import is_internal
from samples import CASE, ROOT, tipper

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
                if (
                    inspect.isclass(member)
                    and not method.startswith("_")
                    and not is_internal(member, method)
                ):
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


KINDS_OF_MODEL = {name for name in fc.__all__ if name.endswith("Model")} - {"Model"}


def questions_about_kinds(source):
    """Each place where some code asks what kind a model is, and does not read its declaration."""

    def names_in(node):
        found = (getattr(each, "id", None) or getattr(each, "attr", "") for each in ast.walk(node))
        return set(found)

    def is_a_model(node):
        return bool(re.search(r"\b(model|twin|loaded)$", ast.unparse(node)))

    questions = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Name(id="isinstance" | "issubclass"), [_, classes]):
                asks = bool(names_in(classes) & KINDS_OF_MODEL)
            case ast.MatchClass(cls=classes):
                asks = bool(names_in(classes) & KINDS_OF_MODEL)
            case ast.Call(ast.Name(id="hasattr" | "getattr" | "type"), [subject, *_]):
                asks = is_a_model(subject)
            case ast.Compare() | ast.Match() | ast.Subscript():
                parts = [each for each in ast.walk(node) if isinstance(each, ast.Attribute)]
                asks = any(each.attr == "kind" and is_a_model(each.value) for each in parts)
                constants = {getattr(each, "value", None) for each in ast.walk(node)}
                asks |= "kind" in names_in(node) and bool(constants & set(KINDS))
            case _:
                asks = False
        if asks:
            questions.append(ast.unparse(node))
    return questions


@pytest.mark.parametrize(
    "question",
    [
        "isinstance(x, ScoreModel | System)",
        "isinstance(x, fc.FuzzyModel)",
        "hasattr(self.model, 'hep_rule')",
        "getattr(model, 'hep_rule', None)",
        "type(study.model)",
        "draft.model.kind != other",
        "kind == 'interval'",
    ],
)
def test_questions_about_kinds_are_found(question):
    fc.load_model()
    assert questions_about_kinds(question) == [question]


def test_only_the_methods_ask_what_kind_a_model_is():
    fc.load_model()  # which makes the kinds known
    sources = [path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE / "cream/methods"]
    asked = {path.name: questions_about_kinds(path.read_text("utf-8")) for path in sources}
    assert {name: questions for name, questions in asked.items() if questions} == {}
    templates = "".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.html"))
    assert "model.kind" not in templates


def test_the_core_says_nothing_of_cream():
    words = re.compile(r"\b(scores?|conditions?|raters?|cpcs?|heps?|cream)\b", re.IGNORECASE)
    sources = list((PACKAGE / "_core").rglob("*.py"))
    assert len(sources) > 10
    assert [path.name for path in sources if words.search(path.read_text("utf-8"))] == []


def test_a_system_is_run_and_analysed_without_cream(folder):
    fc.write_fis(tipper(), "tipper.fis")
    Path("tips.csv").write_text("service,food\n2,1\n")
    program = """
import sys
import fuzzycream as fc
from fuzzycream.cli import main

system = fc.load_system("tipper.fis")
point = fc.read_table("tips.csv", system)
fc.plots.tornado(fc.sweep(system, point))
fc.plots.plan(fc.improve(system, point, 15, directions="up", goal="at least"))
fc.plots.output(system.explain(point))
fc.sweep_grid(system, step=5), fc.sensitivity(system, samples=256)
fc.uncertainty(system, point, within=1, samples=100), fc.bounds(system, point, within=1)
main("fis tipper.fis tips.csv --report r.html --output r.xlsx".split(), standalone_mode=False)
main("sweep tips.csv --model tipper.fis".split(), standalone_mode=False)
print([name for name in sys.modules if name.startswith("fuzzycream.cream")])
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.endswith("\n[]\n"), run.stdout + run.stderr
