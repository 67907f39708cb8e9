"""Ma's model on each path, through the public `model.hep`, and how that scales."""

import itertools
import json
import multiprocessing
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import baselines
import fuzzycream as fc
import reference
from fuzzycream.engine.kernels.lanes import LANES
from samples import CASE, ROOT, repeated_model, uniform
from workloads import AVX2, full_table, peak_megabytes

MILLION = uniform(10**6)
PATHS = "Ma's model: time for a context, one thread"
PATHS_HEADER = ["Path", "Uniform scores", "Scores in 76–79"]


def batch(model, scores, **keywords):
    return partial(model.hep, scores, **{"threads": 1} | keywords), len(scores)


def test_against_both_baselines(publish):
    found = {"AVX-512" if LANES == 32 else "This processor": baselines.ratios(60)}
    if LANES == 32:
        environment = os.environ | AVX2 | {"PYTHONPATH": str(ROOT / "tests")}
        command = [sys.executable, Path(baselines.__file__)]
        found["AVX2 only"] = json.loads(subprocess.check_output(command, env=environment))
    for name, each in found.items():
        target = "≥ 40,000" if name == "AVX-512" else "≥ 25,000"
        publish.target(f"Speed of Ma's model over naive, {name}", each["over naive"], target)
    publish.table(
        "Ma's model against two naive loops",
        ["Vectors", "`auto`", "Naive", "Ratio", "Naive, vectorised", "Ratio"],
        [
            [
                name,
                publish.duration(each["auto"]),
                *(publish.duration(each["naive"]), each["over naive"]),
                *(publish.duration(each["vectorised"]), each["over vectorised"]),
            ]
            for name, each in found.items()
        ],
        "Times are for a context, over a million uniform contexts on one thread. Both loops try "
        "all 186,624 rules: the first for one row at a time, the second for a block of rows.",
    )


def test_naive_numpy(measure, ma, publish):
    terms, outcomes = ma.system.definition.rules.combinations()
    terms, members = (
        np.ascontiguousarray(terms.T),
        [np.flatnonzero(outcomes == m) for m in range(4)],
    )
    y = reference.midpoints(-5.3, 0, 2000)
    sets = np.array([reference.membership(term, y) for term in reference.MODES])

    def hep(scores):
        grades = [
            c.variable.memberships(score) for c, score in zip(ma.conditions, scores, strict=True)
        ]
        strengths = np.minimum.reduce([g.take(t) for g, t in zip(grades, terms, strict=True)])
        heights = np.array([strengths[rules].max() for rules in members])
        return 10 ** reference.sampled(y, np.minimum(sets, heights[:, None]).max(axis=0))

    assert [hep(row) for row in MILLION[:20]] == pytest.approx(ma.hep(MILLION[:20]), rel=0.01)
    seconds = measure("numpy", lambda: [hep(row) for row in MILLION[:20]], 20)
    publish.table(PATHS, PATHS_HEADER, [["naive, NumPy", publish.duration(seconds), "–"]])


def test_paths(measure_in_turn, ma, publish):
    calls, counts = {}, {"naive": 32, "sparse": 200_000, "diagram": 10**6, "auto": 10**6}
    for suffix, scores in (("", MILLION), (" dense", 76 + MILLION * 0.03)):
        for method, count in (counts | ({"sparse": 10_000} if suffix else {})).items():
            assert np.array_equal(ma.hep(scores[:64], method=method), ma.hep(scores[:64]))
            calls[method + suffix] = batch(ma, scores[:count], method=method)
    for kind, rows in (("array", list(MILLION[:5000])), ("list", MILLION[:5000].tolist())):
        calls[f"single {kind}"] = (lambda rows=rows: [ma.hep(row) for row in rows]), len(rows)
    holes = MILLION.copy()
    holes[np.random.default_rng(1).random(len(holes)) < 0.2] = -9999
    calls["holes"] = batch(ma, holes, missing="nan", nodata=-9999)
    t = measure_in_turn(calls, rounds=25)
    for measure, over, under, target in (
        ("Speed of `sparse` over naive", "naive", "sparse", "≥ 2,500"),
        ("Speed of `auto` over naive, scores in 76–79", "naive dense", "auto dense", "≥ 10,000"),
        ("Speed of one context a call over naive, as an array", "naive", "single array", "≥ 100"),
        ("The same, as a list", "naive", "single list", "≥ 100"),
        ("Time with a fifth of the rows missing, over none", "holes", "auto", "≤ 1.3"),
    ):
        publish.target(measure, t[over] / t[under], target)
    names = {"naive": "naive, numba", "auto": "auto, which sorts"}
    rows = [
        [names.get(key, key), publish.duration(t[key]), publish.duration(t[f"{key} dense"])]
        for key in counts
    ]
    note = "With scores in 76–79, 1,024 rules fire, which is the most that can."
    publish.table(PATHS, PATHS_HEADER, rows, note)


def test_contexts(measure_in_turn, ma, publish):
    scores = uniform(10**7)
    calls = {f"contexts {power}": batch(ma, scores[: 10**power]) for power in range(1, 8)}
    # Ten calls of a million last as long as one of ten million, so both meet as much noise.
    calls["contexts 6"] = (
        (lambda: [ma.hep(part, threads=1) for part in np.split(scores, 10)]),
        10**7,
    )
    t = measure_in_turn(calls, rounds=11)
    publish.target("Time of 10⁷ contexts over 10⁶", 10 * t["contexts 7"] / t["contexts 6"], "≤ 11")


def test_conditions(measure_in_turn, publish):
    def load(size):
        return repeated_model(size // 10).hep(uniform(64, size))

    sizes = (10, 20, 30, 40)
    calls = {f"conditions {n}": batch(repeated_model(n // 10), uniform(200_000, n)) for n in sizes}
    t = measure_in_turn(calls | {f"load {n}": (partial(load, n), 1) for n in sizes}, rounds=15)
    publish.target("Time of 20 conditions over 10", t["conditions 20"] / t["conditions 10"], "≤ 5")
    publish.table(
        "Larger rule bases",
        ["Conditions", "Rules", "Load, to the first results", "A context"],
        [
            [n, f"{186_624.0 ** (n / 10):.2g}"]
            + [publish.duration(t[f"{key} {n}"]) for key in ("load", "conditions")]
            for n in sizes
        ],
    )


def _worker(pipe, core):
    if hasattr(os, "sched_setaffinity"):  # or both may wake on one core, which would flatter us
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[core:][:1] or [0])
    model, scores = fc.load_model("ma2016"), uniform(len(MILLION) // 2)
    while pipe.recv():
        pipe.send(len(model.hep(scores, threads=1)))


def test_threads_against_processes(measure_in_turn, ma, publish):
    context = multiprocessing.get_context("fork")
    ours, theirs = zip(context.Pipe(), context.Pipe(), strict=True)
    for core, pipe in enumerate(theirs):
        context.Process(target=_worker, args=[pipe, core], daemon=True).start()

    def two_processes():
        for pipe in ours:
            pipe.send(True)
        assert sum(pipe.recv() for pipe in ours) == len(MILLION)

    calls = {f"threads {n}": batch(ma, MILLION, threads=n) for n in (1, 2)}
    t = measure_in_turn(calls | {"processes": (two_processes, len(MILLION))}, rounds=100)
    for pipe in ours:
        pipe.send(False)
    measure = "Speed of two threads over two one-thread processes, 10⁶ contexts"
    publish.target(measure, t["processes"] / t["threads 2"], "≥ 0.9")


def test_memory(publish):
    start = (
        "import numpy as np, fuzzycream as fc; m = fc.load_model(); m.hep(np.ones((10_000, 10))); "
    )
    start += "x = np.full((10**7, 10), 57.0); "
    used, bare = (
        peak_megabytes([sys.executable, "-c", start + last])
        for last in ("m.hep(x)", "np.ones(10**7)")
    )
    publish.target("MB beyond input and output, 10⁷ contexts", max(used - bare, 0), "≤ 50")


def auto_systems():
    table, rules = full_table(3, 5), full_table(5, 5, structured=False)
    scattered = rules.definition.rule_list.as_array()[::5]
    seven = full_table(3, 7)
    conditions = seven.definition.rule_list.antecedents
    values = fc.Variable("y", (0, 1), {f"t{n}": fc.shapes.constant(n / 343) for n in range(343)})
    return {
        "343 Sugeno rules": fc.System(seven.inputs, values, np.c_[conditions, 1:344]),
        "125 rules": table,
        "125 rules; min, min, sum": table.replace(aggregation="sum"),
        "625 scattered rules": rules.replace(rules=scattered),
        "3,125 random rules": rules,
        "46,656 rules": full_table(6, 6),
        "46,656 random rules": full_table(6, 6, structured=False),
    }


def test_auto_against_the_best_named_method(measure_in_turn, publish):
    counts, rows, methods = (1, 100, 10**4, 10**5), [], ("auto", "diagram", "sparse")

    def timed(system, x, method):
        calls = 20 if len(x) <= 100 else 1  # or the first method would pay for cold caches
        evaluate = partial(system.evaluate, x, method=method, threads=1, no_rule=0)
        return (lambda: [evaluate() for _ in range(calls)]), calls

    for name, system in auto_systems().items():
        rows.append([name])
        for count in counts:
            x = uniform(count, len(system.inputs)) / 100
            calls = {f"choice {method}": timed(system, x, method) for method in methods}
            auto, *named = measure_in_turn(calls, rounds=31 if count < 10**4 else 7).values()
            rows[-1].append(auto / min(named))
        # No choice changes beyond the last count, so the ratio holds for any larger batch.
        assert system.plan(counts[-1]).method == system.plan(10**7).method
    worst = max(itertools.chain(*(row[1:] for row in rows)))
    publish.target("Time of `auto` over the best named method, worst case", worst, "≤ 1.3")
    publish.table(
        "`auto` over the best named method",
        ["System", *(f"{count:,} row{'s' * (count > 1)}" for count in counts)],
        rows,
        "Larger batches, up to 10⁷ rows, take the same plan as the last column.",
    )


def test_sweeps(measure_in_turn, ma, publish):
    """Against `hep` on the very contexts of the grid."""
    axes, count = {id: np.linspace(0, 100, 50) for id in ("C1", "C5", "C6", "C9")}, 50**4
    scores = np.tile(np.array(CASE, float), (count, 1))
    grid = np.meshgrid(*axes.values(), indexing="ij")
    scores[:, [0, 4, 5, 8]] = np.stack(grid, -1).reshape(-1, 4)
    calls = {
        "plain": partial(ma.hep, scores),
        "grid": partial(fc.sweep_grid, ma, CASE, axes),
        "curves": partial(fc.sweep, ma, CASE, step=1000 / count),
    }
    pairs = itertools.product(calls, (1, 2))
    t = measure_in_turn(
        {f"sweep {kind} {n}": (partial(calls[kind], threads=n), count) for kind, n in pairs},
        rounds=7,
    )
    worst = max(t[f"sweep {kind} {n}"] / t[f"sweep plain {n}"] for kind in calls for n in (1, 2))
    measure = "Time of a sweep over `hep`: worst of grid and curves, 1 and 2 threads"
    publish.target(measure, worst, "≤ 2")
