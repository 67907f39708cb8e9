"""What a system's front door costs: one row, and one step of a tuning loop."""

import itertools
from functools import partial

import numpy as np

import fuzzycream as fc
from fuzzycream.shapes import constant, gaussmf, trimf
from samples import CASE, uniform
from workloads import full_table

CALLS, STEPS = 2000, 50


def systems():
    """125 rules on three inputs, in the forms that people use most."""
    plain = full_table(3, 5)
    bells = {f"t{n + 1}": gaussmf(0.1, n / 4) for n in range(5)}
    gaussian = plain.replace(terms=dict.fromkeys(["x0", "x1", "x2", "y"], bells))
    values = fc.Variable("y", (0, 1), {f"t{n + 1}": constant(n / 4) for n in range(5)})
    return {
        "Triangles": plain,
        "Gaussians": gaussian,
        "Triangles; prod, prod, sum": plain.replace(
            and_method="prod", implication="prod", aggregation="sum"
        ),
        "Triangles; bisector": plain.replace(defuzzifier="bisector"),
        "Sugeno, Gaussian inputs": gaussian.replace(outputs=values, and_method="prod"),
    }


def test_one_row(ma, measure_in_turn, publish):
    def repeated(call, row):
        return lambda: [call(row) for _ in range(CALLS)], CALLS

    calls = {name: repeated(each.evaluate, [0.3, 0.55, 0.8]) for name, each in systems().items()}
    times = measure_in_turn(calls | {"model.hep, one row": repeated(ma.hep, CASE)}, rounds=15)
    hep = times.pop("model.hep, one row")
    rows = sorted(times.items(), key=lambda row: -row[1])
    publish.target(
        "One row through `System.evaluate` over one through `model.hep`, worst system",
        rows[0][1] / hep,
        "≤ 1.5",
    )
    publish.table(
        "One row through a system",
        ["125 rules", "Time", "Over `model.hep`"],
        [(name, publish.duration(time), time / hep) for name, time in rows],
    )


def test_one_row_by_name(measure_in_turn, publish):
    system = full_table(3, 5)
    row = [0.3, 0.55, 0.8]
    named = dict(zip(["x0", "x1", "x2"], row, strict=True))
    calls = {
        "evaluate": (lambda: [system.evaluate(row) for _ in range(CALLS)], CALLS),
        "apply": (lambda: [system.apply(named) for _ in range(CALLS)], CALLS),
    }
    times = measure_in_turn(calls, rounds=15)
    ratio = times["apply"] / times["evaluate"]
    publish.target("One row through `apply` with a mapping, over `evaluate`", ratio, "≤ 2")


def test_the_plain_evaluator(ma, measure_in_turn, publish):
    x = uniform(1000)
    table = full_table(3, 5)
    einstein_and = table.replace(and_method="einstein")
    einstein_sum = table.replace(aggregation="einstein")
    ways = {
        "Ma's model, before it is compiled": partial(ma.hep, method="plain", threads=1),
        "125 rules, before they are compiled": partial(table.evaluate, method="plain", threads=1),
        "125 rules, Einstein's AND": partial(einstein_and.evaluate, threads=1),
        "125 rules, Einstein's aggregation": partial(einstein_sum.evaluate, threads=1),
    }
    rows = []
    for name, call in ways.items():
        own = x if name.startswith("Ma") else x[:, :3] / 100
        calls = {"plain 1": (partial(call, own[0]), 1), "plain": (partial(call, own), len(own))}
        rows.append([name, *map(publish.duration, measure_in_turn(calls, rounds=5).values())])
    publish.table("Without kernels", ["System", "One row", "A row, among 1,000"], rows)


def test_a_tuning_step(measure_in_turn, publish):
    x, shifts = np.random.default_rng(0).random((100, 3)), itertools.count()

    def loop(system, change):
        def step():
            return system.replace(**change(system, next(shifts) % 997 / 1e4)).evaluate(x)

        return lambda: [step() for _ in range(STEPS)], STEPS

    def moved(variable, shift):
        old = variable.shapes[2]
        new = {"trimf": trimf(0.25, 0.5 + shift, 0.75), "gaussmf": gaussmf(0.1, 0.5 + shift)}
        return {"terms": {variable.name: {"t3": new.get(old.kind) or constant(0.5 + shift)}}}

    changes = {
        "an input term": lambda system, shift: moved(system.inputs[0], shift),
        "an output term": lambda system, shift: moved(system.outputs[0], shift),
        "every weight": lambda _, shift: {"weights": np.linspace(0.5 + shift, 1, 125)},
    }
    calls = {
        f"{name}: {what}": loop(system, change)
        for (name, system), (what, change) in itertools.product(systems().items(), changes.items())
    }
    times = measure_in_turn(calls, rounds=5)
    rows = [(name, *(times[f"{name}: {what}"] for what in changes)) for name in systems()]
    publish.target(
        "One step of a tuning loop on 125 rules, worst case, in ms",
        max(times.values()) * 1e3,
        "≤ 1",
    )
    publish.table(
        "One step of a tuning loop",
        ["125 rules", *(f"Changing {what}" for what in changes)],
        [
            (name, *map(publish.duration, each))
            for name, *each in sorted(rows, key=lambda r: -max(r[1:]))
        ],
        "A step calls `system.replace`, and evaluates 100 rows with the new system.",
    )
