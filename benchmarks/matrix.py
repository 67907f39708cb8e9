"""The systems of the speed matrix: 3 inputs of 5 terms, 125 rules, and one output.

As a program, it times the cell named on each line of its input. That lets a process whose kernels
are compiled for another processor take turns with the others.
"""

import functools
import itertools
import statistics
import sys
import time
from typing import NamedTuple

import numpy as np

import fuzzycream as fc
from fuzzycream import shapes
from fuzzycream.engine import workload

STEP = 0.25
# Neighbours cross at about one half.
TERMS = {
    "trimf": lambda peak: shapes.trimf(peak - STEP, peak, peak + STEP),
    "trapmf": lambda peak: shapes.trapmf(peak - STEP, peak - 0.05, peak + 0.05, peak + STEP),
    "gaussmf": lambda peak: shapes.gaussmf(0.425 * STEP, peak),
    "gbellmf": lambda peak: shapes.gbellmf(STEP / 2, 2, peak),
    "pimf": lambda peak: shapes.pimf(peak - STEP, peak - 0.025, peak + 0.025, peak + STEP),
    "gauss2mf": lambda peak: shapes.gauss2mf(0.085, peak - 0.025, 0.085, peak + 0.025),
    "dsigmf": lambda peak: shapes.dsigmf(40, peak - STEP / 2, 40, peak + STEP / 2),
    "psigmf": lambda peak: shapes.psigmf(40, peak - STEP / 2, -40, peak + STEP / 2),
    "sigmf": lambda peak: shapes.sigmf(20 if peak > 0.4 else -20, peak),
    "smf": lambda peak: (
        shapes.smf(peak - STEP, peak) if peak > 0.4 else shapes.zmf(peak, peak + STEP)
    ),
}


class Cell(NamedTuple):
    target: int  # times faster than fuzzylite
    inputs: str = "trimf"
    outputs: str = "trimf"
    operators: str = "min min max centroid"  # AND, implication, aggregation, defuzzifier
    resolution: int | None = None


CELLS = {
    "Triangles": Cell(100),
    "Gaussian inputs and outputs": Cell(100, "gaussmf", "gaussmf"),
    "`gbellmf` inputs": Cell(100, "gbellmf"),
    "`gbellmf` inputs and outputs": Cell(100, "gbellmf", "gbellmf"),
    "`pimf` outputs": Cell(100, outputs="pimf"),
    "`gauss2mf` outputs": Cell(100, outputs="gauss2mf"),
    "prod, prod, sum": Cell(100, operators="prod prod sum centroid"),
    "min, min, sum": Cell(100, operators="min min sum centroid"),
    "prod implication, max": Cell(100, operators="min prod max centroid"),
    "Gaussians; prod, prod, sum": Cell(100, "gaussmf", "gaussmf", "prod prod sum centroid"),
    "Gaussians; min, min, sum": Cell(100, "gaussmf", "gaussmf", "min min sum centroid"),
    "probor aggregation": Cell(25, operators="min min probor centroid"),
    "bisector": Cell(100, operators="min min max bisector"),
    "mom": Cell(100, operators="min min max mom"),
    "som": Cell(100, operators="min min max som"),
    "lom": Cell(100, operators="min min max lom"),
    "`resolution=101`": Cell(100, resolution=101),
    "Sugeno, constant": Cell(100, "trimf", "constant", "prod prod sum wtaver"),
    "Sugeno, linear": Cell(100, "trimf", "linear", "prod prod sum wtaver"),
    "Sugeno, constant; Gaussians": Cell(100, "gaussmf", "constant", "prod prod sum wtaver"),
    "Sugeno, linear; Gaussians": Cell(100, "gaussmf", "linear", "prod prod sum wtaver"),
    "Sugeno, linear; `gbellmf`": Cell(100, "gbellmf", "linear", "prod prod sum wtaver"),
    "Gaussians; bisector": Cell(100, "gaussmf", "gaussmf", "min min max bisector"),
    "Gaussians; prod implication, max": Cell(100, "gaussmf", "gaussmf", "min prod max centroid"),
}
# Each is named by its inputs, its outputs, its implication, its aggregation and its defuzzifier.
# Triangular inputs fire few rules, and so are the best case for a peer that skips the others.
COMBINATIONS = [
    " ".join([inputs, outputs, *operators])
    for outputs in TERMS
    for inputs in dict.fromkeys(["trimf", outputs])
    for operators in itertools.product(
        ["min", "prod"], ["max", "sum", "probor"], ["centroid", "bisector", "mom", "som", "lom"]
    )
]


def cell_of(name):
    if name in CELLS:
        return CELLS[name]
    inputs, outputs, operators = name.split(" ", 2)
    return Cell(10, inputs, outputs, f"min {operators}")


def _variable(name, kind):
    return fc.Variable(name, (0, 1), {f"t{n + 1}": TERMS[kind](n * STEP) for n in range(5)})


@functools.cache
def system_of(name):
    """A Mamdani rule concludes the mean of its terms. A Sugeno rule has a term of its own."""
    cell = cell_of(name)
    conditions = np.array(list(itertools.product(range(1, 6), repeat=3)))
    if cell.outputs in TERMS:
        output, concluded = _variable("y", cell.outputs), conditions.mean(axis=1).round()
    else:
        width = 4 if cell.outputs == "linear" else 1
        numbers = np.random.default_rng(0).random((125, width)).round(3) / width
        terms = {f"t{n + 1}": getattr(shapes, cell.outputs)(row) for n, row in enumerate(numbers)}
        output, concluded = fc.Variable("y", (0, 1), terms), np.arange(1, 126)
    keywords = "and_method", "implication", "aggregation", "defuzzifier"
    return fc.System(
        [_variable(f"x{n}", cell.inputs) for n in range(3)],
        output,
        np.column_stack([conditions, concluded]),
        **dict(zip(keywords, cell.operators.split(), strict=True)),
    )


@functools.cache
def rows(count):
    return np.random.default_rng(1).random((count, 3))


def evaluate(name, x):
    return system_of(name).evaluate(x, threads=1, resolution=cell_of(name).resolution)


def seconds_a_row(name, count):
    """The median of as many calls on `count` rows as fit in 10 ms, after one to warm up.

    Each call gets other rows, since the processor would learn the branches of a repeated batch.
    """
    x, times, total = rows(500_000), [], 0.0
    evaluate(name, x[-min(count, 100) :])
    while total < 0.01:
        batch = x[len(times) * count % len(x) :][:count]
        start = time.perf_counter()
        evaluate(name, batch)
        times.append(time.perf_counter() - start)
        total += times[-1]
    return statistics.median(times) / count


if __name__ == "__main__":
    workload.patience = 0
    for line in sys.stdin:
        count, name = line.strip().split(" ", 1)
        print(seconds_a_row(name, int(count)), flush=True)
