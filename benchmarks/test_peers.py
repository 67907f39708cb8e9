"""Other engines on the same rules. Each must agree with ours before it is timed."""

import contextlib
import functools
import itertools
import time
from collections import defaultdict

import numpy as np
import pytest

import fuzzycream as fc
from peers import Fuzzylite
from samples import uniform
from workloads import full_table, ma_with_triangles

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:skfuzzy.*")
SIZES = [125, 46_656, 186_624]


@pytest.fixture(scope="module")
def systems(ma):
    return dict(
        zip(SIZES, [full_table(3, 5), full_table(6, 6), ma_with_triangles(ma)], strict=True)
    )


def inputs(system, count):
    low, high = np.array([variable.range for variable in system.inputs]).T
    return low + uniform(count, len(low)) / 100 * (high - low)


def check_agreement(system, x, theirs):
    """The peers sample the output, so they are a little off the exact centroid."""
    assert np.abs(system.evaluate(x)[:, 0] - theirs).max() < 0.01 * np.ptp(system.outputs[0].range)


def for_ferrifuzz(system):
    ferrifuzz = pytest.importorskip("ferrifuzz")
    rules = [
        "IF "
        + " AND ".join(f"{v.name} IS t{n:.0f}" for v, n in zip(system.inputs, row, strict=False))
        + f" THEN y IS t{row[-3]:.0f}"
        for row in system.definition.rule_list.as_array().tolist()
    ]

    def load():
        theirs = ferrifuzz.FuzzySystem()
        for ours in (*system.inputs, *system.outputs):
            variable = ferrifuzz.Variable(ours.name, *ours.range)
            for term, shape in zip(ours.terms, ours.shapes, strict=True):
                variable[term] = ferrifuzz.mf.triangle(*shape.parameters)
            (theirs.add_output if ours.name == "y" else theirs.add_input)(variable)
        theirs.add_rules(rules)
        theirs.evaluate(inputs(system, 1)[0].tolist())
        return theirs

    return load


def for_scikit_fuzzy(system):
    skfuzzy = pytest.importorskip("skfuzzy")
    control = pytest.importorskip("skfuzzy.control")

    def load():
        variables = []
        for ours in (*system.inputs, *system.outputs):
            kind = control.Consequent if ours.name == "y" else control.Antecedent
            variables.append(kind(np.linspace(*ours.range, 101), ours.name))
            for term, shape in zip(ours.terms, ours.shapes, strict=True):
                variables[-1][term] = skfuzzy.trimf(variables[-1].universe, shape.parameters)
        rules = []
        for row in system.definition.rule_list.as_array():
            *conditions, conclusion = (v[f"t{n:.0f}"] for v, n in zip(variables, row, strict=False))
            rules.append(
                control.Rule(
                    list(itertools.accumulate(conditions, lambda a, b: a & b))[-1], conclusion
                )
            )
        return control.ControlSystemSimulation(control.ControlSystem(rules), cache=False)

    return load


def ours(system, folder, threads):
    """Each engine gives a call that loads the system, and a call that returns seconds a row."""
    fc.write_fis(system, path := folder / "ours.fis")
    x = inputs(system, 500_000)
    system.evaluate(x, threads=threads)
    return (
        lambda: fc.read_fis(path).evaluate(x[:1]),
        lambda: seconds(lambda: system.evaluate(x, threads=threads)) / len(x),
    )


def ferrifuzz(system, folder):
    load, x = for_ferrifuzz(system), inputs(system, max(5_000_000 // system.rule_count, 200))
    theirs = load()
    columns = {v.name: np.ascontiguousarray(c) for v, c in zip(system.inputs, x.T, strict=True)}
    check_agreement(system, x, theirs.compute_batch(columns)["y"])
    return load, lambda: seconds(lambda: theirs.compute_batch(columns)) / len(x)


def fuzzylite(system, folder):
    x = inputs(system, max(200_000 // system.rule_count, 4))
    theirs = Fuzzylite(system, x, folder)
    check_agreement(system, x, theirs.results())
    (alone := folder / "one row").mkdir()
    return Fuzzylite(system, x[:1], alone).results, theirs.seconds_a_row


def scikit_fuzzy(system, folder):
    """With arrays as inputs, which is far its fastest way."""
    load, x = for_scikit_fuzzy(system), inputs(system, 2000)
    simulation = load()

    def evaluate():
        simulation.inputs({f"x{n}": column.copy() for n, column in enumerate(x.T)})
        simulation.compute()
        return simulation.output["y"]

    check_agreement(system, x, evaluate())
    return load, lambda: seconds(evaluate) / len(x)


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


ENGINES = {
    ("fuzzycream", "one"): functools.partial(ours, threads=1),
    ("fuzzycream", "all"): functools.partial(ours, threads=None),
    ("ferrifuzz", "all"): ferrifuzz,
    ("fuzzylite", "one"): fuzzylite,
    ("scikit-fuzzy", "one"): scikit_fuzzy,
}
TARGETS = [
    ("ferrifuzz", "all 125", "125 rules, all cores", "≥ 20"),
    ("scikit-fuzzy", "one 125", "125 rules, one thread", "≥ 1,000"),
    ("fuzzylite", "load 46656", "loading 46,656 rules", "≥ 10"),
]


def test_other_engines(publish, systems, tmp_path):
    found = defaultdict(list)
    for size, system in systems.items():
        (folder := tmp_path / str(size)).mkdir()
        ready = {}
        for engine, prepare in ENGINES.items():
            if size == 125 or prepare is not scikit_fuzzy:  # it is too slow to load the others
                with contextlib.suppress(pytest.skip.Exception):  # it is not installed
                    ready[engine] = prepare(system, folder)
        for _ in range(3 if size < 100_000 else 1):  # the peers take seconds to load the largest
            for (name, threads), (load, seconds_a_row) in ready.items():
                found[f"{name} load {size}"].append(seconds(load))
                found[f"{name} {threads} {size}"].append(seconds_a_row())
    publish.times.update(times := {key: float(np.median(each)) for key, each in found.items()})
    for peer, key, words, target in TARGETS:
        if f"{peer} {key}" in times:
            ratio = times[f"{peer} {key}"] / times[f"fuzzycream {key}"]
            publish.target(f"Speed over {peer}, {words}", ratio, target)
    rows = []
    for name, threads in ENGINES:
        keys = [f"{name} {what} {size}" for size in SIZES for what in ("load", threads)]
        shown = [publish.duration(times[key]) if key in times else "–" for key in keys]
        rows.append([f"{name}, {'one thread' if threads == 'one' else 'all cores'}", *shown])
    header = [f"{size:,} rules: {what}" for size in SIZES for what in ("load", "a row")]
    publish.table("Other engines", ["Engine", *header], rows)
