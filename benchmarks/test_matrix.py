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
    elif matrix.cell_of(name).resolution:  # we sample the range's ends, and they do not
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
    counts = (1, 1000, 200_000)
    found = {name: timed(name, counts, ROUNDS, with_avx2, tmp_path) for name in matrix.CELLS}
    note = (
        "Each system has 3 inputs of 5 terms, and 125 rules. Unless its name says otherwise, it "
        "has triangles, min for AND and implication, max aggregation and the centroid. Sugeno "
        "systems use prod and `wtaver`, with a term a rule. The batch columns say how many times "
        "faster we are than fuzzylite 6, which takes the same time a row in any batch. The other "
        f"columns are for the largest batch. pyfuzzylite is given arrays of {PEER_ROWS} rows."
    )
    publish_table(publish, "Every kind of system", found, counts, note)
    for side, vectors in ((counts[-1], ""), ("avx2", ", AVX2")):
        ratios = {name: t["fuzzylite"] / t[side] for name, t in found.items()}
        missed = [name for name in ratios if ratios[name] < matrix.CELLS[name].target]
        for name in missed:
            target = f"≥ {matrix.CELLS[name].target}"
            publish.target(f"Speed over fuzzylite{vectors}: {name}", ratios[name], target)
        rest = [ratios[n] for n, c in matrix.CELLS.items() if c.target == 100 and n not in missed]
        publish.target(f"Speed over fuzzylite{vectors}: worst of the rest", min(rest), "≥ 100")


def test_every_combination(publish, with_avx2, tmp_path):
    """One quick round finds the slowest, which are then timed with care."""
    count = 4000

    def ratios(name, rounds, sides):
        theirs = Fuzzylite(matrix.system_of(name), matrix.rows(40 * rounds), tmp_path / name)
        times = [
            [theirs.seconds_a_row(), *(side(name, count) for side in sides)] for _ in range(rounds)
        ]
        peer, *ours = np.median(times, axis=0)
        return ours[0], peer, *(float(peer / each) for each in ours)

    quick = {}
    for name in matrix.COMBINATIONS:
        (tmp_path / name).mkdir()
        quick[name] = ratios(name, 1, [matrix.seconds_a_row])[2]
    slowest = sorted(quick, key=quick.get)[:25]
    found = {name: ratios(name, ROUNDS, [matrix.seconds_a_row, with_avx2]) for name in slowest}
    quick |= {name: each[2] for name, each in found.items()}
    rows = [
        [*name.split(), duration(ours), duration(peer), *over]
        for name, (ours, peer, *over) in sorted(found.items(), key=lambda row: row[1][2])[:4]
    ]
    header = ["Inputs", "Outputs", "Implication", "Aggregation", "Defuzzifier"]
    header += ["Ours, a row", "fuzzylite, a row", "Ratio", "AVX2"]
    note = (
        f"These are the slowest of {len(quick)} combinations of {len(matrix.TERMS)} shapes, two "
        f"implications, three aggregations and five defuzzifiers, in batches of {count:,}. The "
        f"median combination is {np.median(list(quick.values())):.0f} times faster than fuzzylite, "
        f"and {sum(ratio < 10 for ratio in quick.values())} are less than 10 times faster."
    )
    publish.table("The worst case", header, rows, note)
    for column, vectors in ((2, ""), (3, ", AVX2")):
        worst = min(each[column] for each in found.values())
        publish.target(f"Speed over fuzzylite{vectors}: worst combination", worst, "≥ 10")
