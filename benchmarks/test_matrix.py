"""Every kind of system, against fuzzylite and pyfuzzylite, on one thread."""

import os
import subprocess
import sys
import time
from collections import defaultdict

import numpy as np
import pytest

import matrix
from peers import Fuzzylite, pyfuzzylite
from publish import duration
from workloads import AVX2

ROUNDS = 5
PEER_ROWS = 300


@pytest.fixture(scope="module")
def with_avx2():
    """Times a cell in a process whose kernels use nothing newer than AVX2."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, matrix.__file__], env=os.environ | AVX2, **pipes
    ) as child:

        def seconds_a_row(name, count):
            print(count, name, file=child.stdin, flush=True)
            return float(child.stdout.readline())

        yield seconds_a_row


def check_agreement(name, x, theirs):
    """The peers sample the output at 100 points, and fuzzylite drops rules weaker than 1e-6."""
    errors = np.abs(matrix.evaluate(name, x)[:, 0] - theirs)
    defuzzifier = matrix.system_of(name).operators.defuzzifier
    if defuzzifier in ("som", "mom", "lom"):  # samples can miss a narrow top, and so pick another
        assert np.quantile(errors, 0.9) < 0.011, name
    elif matrix.CELLS[name].resolution:  # we sample the range's ends, and they do not
        assert errors.max() < 0.005, name
    else:
        allowed = {"centroid": 2e-3, "bisector": 0.011, "wtaver": 1e-5}
        assert errors.max() < allowed[defuzzifier], name


def timed(name, counts, rounds, with_avx2, folder):
    """Median seconds a row, by side: a count of rows, "avx2", "fuzzylite" or "pyfuzzylite"."""
    x, times = matrix.rows(PEER_ROWS), defaultdict(list)
    (folder := folder / str(list(matrix.CELLS).index(name))).mkdir()
    theirs = Fuzzylite(matrix.system_of(name), x, folder)
    check_agreement(name, x, theirs.results())
    if in_python := pyfuzzylite(theirs.own_format()):
        check_agreement(name, x, in_python(x))
    for _ in range(rounds):
        times["fuzzylite"].append(theirs.seconds_a_row())
        for count in counts:
            times[count].append(matrix.seconds_a_row(name, count))
        times["avx2"].append(with_avx2(name, counts[-1]))
        if in_python:
            start = time.perf_counter()
            in_python(x)
            times["pyfuzzylite"].append((time.perf_counter() - start) / len(x))
    return {side: float(np.median(each)) for side, each in times.items()}


def publish_table(publish, title, found, counts, note):
    """Publish the cells worst first."""
    largest, rows = counts[-1], []
    for name, t in sorted(found.items(), key=lambda cell: cell[1]["fuzzylite"] / cell[1][largest]):
        over_python = t["pyfuzzylite"] / t[largest] if "pyfuzzylite" in t else "–"
        ratios = [t["fuzzylite"] / t[side] for side in (*counts, "avx2")]
        rows.append([name, duration(t[largest]), duration(t["fuzzylite"]), *ratios, over_python])
    batches = [f"Batch of {count:,}" for count in counts]
    header = ["System", "Ours, a row", "fuzzylite, a row", *batches, "AVX2", "Over pyfuzzylite"]
    publish.table(title, header, rows, note)


def test_the_matrix(publish, with_avx2, tmp_path):
    counts, cells = (1, 1000, 500_000), {n: c.target for n, c in matrix.CELLS.items() if c.target}
    found = {name: timed(name, counts, ROUNDS, with_avx2, tmp_path) for name in cells}
    note = (
        "Each system has 3 inputs of 5 terms, and 125 rules. Unless its name says otherwise, it "
        "has triangles, min for AND and implication, max aggregation and the centroid. Sugeno "
        "systems use prod and `wtaver`, with a term a rule. The batch columns say how many times "
        "faster we are than fuzzylite 6, which takes the same time a row in any batch. The other "
        f"columns are for the largest batch. pyfuzzylite is given arrays of {PEER_ROWS} rows. Both "
        "peers sample a Mamdani output at 100 points, where we are exact. All use one thread."
    )
    publish_table(publish, "Every kind of system", found, counts, note)
    kinds = {100: "the matrix", 25: "bisector, probor and `resolution=101`"}
    for target, kind in kinds.items():
        chosen = [found[name] for name in cells if cells[name] == target]
        for side, vectors in ((counts[-1], ""), ("avx2", ", AVX2")):
            worst = min(t["fuzzylite"] / t[side] for t in chosen)
            publish.target(f"Speed over fuzzylite, worst of {kind}{vectors}", worst, f"≥ {target}")


def test_combinations(publish, with_avx2, tmp_path):
    counts, names = (1, 1000), [name for name, cell in matrix.CELLS.items() if not cell.target]
    found = {name: timed(name, counts, 3, with_avx2, tmp_path) for name in names}
    note = (
        "These combine the cells above, and are integrated or searched one row at a time. Where "
        "that is too slow, `resolution=` samples the output as the peers do."
    )
    publish_table(publish, "Slower combinations", found, counts, note)
