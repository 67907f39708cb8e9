"""Other engines on the same rules. Each must agree with ours before it is timed."""

import itertools
import shutil
import subprocess

import numpy as np
import pytest

import fuzzycream as fc
from fuzzycream.engine.system import definition_of
from samples import uniform
from workloads import full_table, ma_with_triangles, run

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


@pytest.mark.parametrize("size", SIZES)
def test_our_load(measure, systems, size, tmp_path):
    """From the .fis file to the first result."""
    fc.write_fis(systems[size], path := tmp_path / "s.fis")
    x = inputs(systems[size], 1)
    measure(f"fuzzycream load {size}", lambda: fc.read_fis(path).evaluate(x), rounds=5)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("threads", [1, None])
def test_our_evaluation(measure, systems, size, threads):
    x = inputs(systems[size], 500_000)
    key = f"fuzzycream {'one' if threads else 'all'} {size}"
    measure(key, lambda: systems[size].evaluate(x, threads=threads), len(x))


def for_ferrifuzz(system):
    ferrifuzz = pytest.importorskip("ferrifuzz")
    rules = [
        "IF "
        + " AND ".join(f"{v.name} IS t{n:.0f}" for v, n in zip(system.inputs, row, strict=False))
        + f" THEN y IS t{row[-3]:.0f}"
        for row in definition_of(system).rule_list.as_array().tolist()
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


@pytest.mark.parametrize("size", SIZES)
def test_ferrifuzz_load(measure, systems, size):
    measure(f"ferrifuzz load {size}", for_ferrifuzz(systems[size]), rounds=2, warm=False)


@pytest.mark.parametrize("size", SIZES)
def test_ferrifuzz_evaluation(measure, systems, size):
    theirs, x = for_ferrifuzz(systems[size])(), inputs(systems[size], max(5_000_000 // size, 200))
    columns = {
        v.name: np.ascontiguousarray(c) for v, c in zip(systems[size].inputs, x.T, strict=True)
    }
    check_agreement(systems[size], x, theirs.compute_batch(columns)["y"])
    measure(
        f"ferrifuzz all {size}", lambda: theirs.compute_batch(columns), len(x), rounds=3, warm=False
    )


def fuzzylite_command(system, folder, count):
    if not shutil.which("fuzzylite"):
        pytest.skip("fuzzylite is not installed")
    fc.write_fis(system, folder / "s.fis")
    np.savetxt(folder / "in.fld", inputs(system, count))
    files = ["-i", folder / "s.fis", "-o", folder / "out.fld", "-d", folder / "in.fld"]
    return ["fuzzylite", *files, "-if", "fis", "-of", "fld", "-decimals", 9, "-dheader", "false"]


@pytest.mark.parametrize("size", SIZES)
def test_fuzzylite_load(measure, systems, size, tmp_path):
    command = fuzzylite_command(systems[size], tmp_path, 1)
    measure(f"fuzzylite load {size}", lambda: run(command), rounds=2, warm=False)


@pytest.mark.parametrize("size", SIZES)
def test_fuzzylite_evaluation(measure, systems, size, tmp_path):
    """Its own benchmark command times evaluation apart from loading."""
    count = max(1_000_000 // size, 10)
    run(fuzzylite_command(systems[size], tmp_path, count))
    check_agreement(
        systems[size], inputs(systems[size], count), np.loadtxt(tmp_path / "out.fld")[:, -1]
    )
    run(["fuzzylite", tmp_path / "s.fis", tmp_path / "s.fll"])
    command = ["fuzzylite", "benchmark", tmp_path / "s.fll", tmp_path / "in.fld", "3"]
    reported = {}
    output = measure(
        f"fuzzylite one {size}",
        lambda: subprocess.run(command, check=True, capture_output=True, text=True).stdout,
        count,
        rounds=1,
        warm=False,
        reported=reported,
    )
    # Its last line ends: evaluations, unit, sum, mean, deviation, and each run's time.
    evaluations, unit, _, _, _, *runs = output.split()[-8:]
    assert (int(evaluations), unit) == (count, "nanoseconds")
    reported[f"fuzzylite one {size}"] = min(map(float, runs)) / 1e9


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
        for row in definition_of(system).rule_list.as_array():
            *conditions, conclusion = (v[f"t{n:.0f}"] for v, n in zip(variables, row, strict=False))
            rules.append(
                control.Rule(
                    list(itertools.accumulate(conditions, lambda a, b: a & b))[-1], conclusion
                )
            )
        return control.ControlSystemSimulation(control.ControlSystem(rules), cache=False)

    return load


def test_scikit_fuzzy_load(measure, systems):
    measure("scikit-fuzzy load 125", for_scikit_fuzzy(systems[125]), rounds=1, warm=False)


def test_scikit_fuzzy_evaluation(measure, systems):
    """With arrays as inputs, which is far its fastest way."""
    simulation, x = for_scikit_fuzzy(systems[125])(), inputs(systems[125], 2000)

    def evaluate():
        simulation.inputs({f"x{n}": column.copy() for n, column in enumerate(x.T)})
        simulation.compute()
        return simulation.output["y"]

    check_agreement(systems[125], x, evaluate())
    measure("scikit-fuzzy one 125", evaluate, len(x), rounds=3, warm=False)
