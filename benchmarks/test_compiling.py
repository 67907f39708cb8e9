"""The wait on the first call of each path, when no kernel has been compiled yet."""

import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
import time, numpy as np, fuzzycream as fc, fuzzycream.engine.evaluator, matrix
fuzzycream.engine.workload.patience = 0
subject = {subject}
start = time.process_time()
subject(np.full((100, {width}), 0.4), {options})
print(time.process_time() - start)
"""
MAIN = "Ma's model"
# One cell of the speed matrix for each set of kernels.
CELLS = [
    "`gbellmf` inputs and outputs",
    "prod, prod, sum",
    "Gaussians; min, min, sum",
    "probor aggregation",
    "bisector",
    "mom",
    "Sugeno, linear; `gbellmf`",
    "Gaussians; bisector",
    "trimf trimf min sum mom",
]


def first_call(folder, subject, width, options=""):
    """The processor time of the first call, with an empty cache."""
    here = Path(__file__).parent
    environment = {"NUMBA_CACHE_DIR": str(folder), "PYTHONPATH": str(here)}
    command = [sys.executable, "-c", PROGRAM.format(subject=subject, width=width, options=options)]
    return float(subprocess.check_output(command, env=os.environ | environment))


def test_first_calls(publish, tmp_path_factory):
    ma = "fc.load_model('ma2016').hep"
    paths = {
        MAIN: (ma, 10),
        f'{MAIN}, `method="sparse"`': (ma, 10, "method='sparse'"),
        "`ma2016-smooth`": ("fc.load_model('ma2016-smooth').hep", 10),
        "`resolution=101`": ("matrix.system_of('Triangles').evaluate", 3, "resolution=101"),
        **{name: (f"matrix.system_of({name!r}).evaluate", 3) for name in CELLS},
    }
    times = {name: first_call(tmp_path_factory.mktemp("cache"), *p) for name, p in paths.items()}
    worst = max(times.values()) / times[MAIN]
    publish.target("Compiling on the first call: the slowest path over the main one", worst, "≤ 2")
    publish.table(
        "Compiling",
        ["Path", "First call", "Over Ma's model"],
        [
            (name, publish.duration(seconds), seconds / times[MAIN])
            for name, seconds in sorted(times.items(), key=lambda row: -row[1])
        ],
        "Each starts from an empty cache. Later runs load the kernels from disk.",
    )
