"""Threads, forks, Ctrl-C, pickles, Dask, and the kernel cache."""

import dataclasses
import multiprocessing
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import fuzzycream as fc
from samples import CASE, ROOT, tipper, uniform

SCORES = uniform(300_001)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def test_results_do_not_depend_on_threads_or_company(ma):
    expected = ma.hep(SCORES, threads=1)
    for threads in (2, 3, 7, None):
        assert np.array_equal(ma.hep(SCORES, threads=threads), expected)
    assert [ma.hep(row) for row in SCORES[:300]] == expected[:300].tolist()
    assert np.array_equal(ma.hep(SCORES[17:90]), expected[17:90])


def test_a_large_batch_uses_other_threads(ma):
    barrier, seen = threading.Barrier(2, timeout=60), set()

    class Score(float):
        """Holds each thread that reads it, until a second thread reads one too."""

        def __float__(self):
            seen.add(threading.get_ident())
            barrier.wait()
            return 50.0

    scores = np.full((100_000, 10), 50.0, dtype=object)
    scores[[1234, -1234], 0] = Score(50)  # not among the rows that are sampled for their scale
    assert (ma.hep(scores, threads=2) == ma.hep([50] * 10)).all()
    assert len(seen) == 2


def test_the_first_bad_row_is_named_whichever_thread_meets_it(ma):
    scores = SCORES.copy()
    scores[[150_000, 160_000, 300_000], 2] = -1
    with pytest.raises(fc.FuzzyCreamError, match="row 150000, C3"):
        ma.hep(scores, threads=4)


def test_calls_from_many_threads_on_a_fresh_model(ma):
    fresh = fc.load_model("ma2016")
    with ThreadPoolExecutor(6) as pool:
        parts = list(pool.map(fresh.hep, np.array_split(SCORES, 12)))
    assert np.array_equal(np.concatenate(parts), ma.hep(SCORES))


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_after_a_fork(ma):
    expected = ma.hep(SCORES, threads=2)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        for result in pool.map_async(ma.hep, [SCORES] * 2).get(timeout=120):
            assert np.array_equal(result, expected)


@posix_only
def test_ctrl_c_stops_a_batch_that_would_take_hours():
    program = """
import numpy as np, threading, fuzzycream as fc
model = fc.load_model("ma2016")
model.hep([50] * 10, method="naive")
threading.Timer(0.3, lambda: print("running", flush=True)).start()
try:
    model.hep(np.broadcast_to(50.0, (10**8, 10)), method="naive", threads=2)
except KeyboardInterrupt:
    print("stopped", threading.active_count())
"""
    with subprocess.Popen(
        [sys.executable, "-c", program], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "running\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "stopped 1\n"
        finally:
            child.kill()


def test_a_batch_that_needs_converting_is_never_copied_whole(ma):
    scores = np.asfortranarray(np.tile(SCORES, (4, 1)), dtype=np.float32)
    ma.hep(scores[:100])
    tracemalloc.start()
    result = ma.hep(scores, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < scores.nbytes / 4


def test_models_are_immutable_and_pickle_without_their_plans(ma):
    ma.hep(CASE, method="naive")
    assert len(pickle.dumps(ma)) < 20_000
    assert pickle.loads(pickle.dumps(ma)).hep(CASE) == 0.01
    assert pickle.loads(pickle.dumps(tipper())) == tipper()
    with pytest.raises(dataclasses.FrozenInstanceError):
        ma.reference_hep = 1


def test_the_dask_recipe_in_the_docs(ma, folder):
    page = (ROOT / "docs/python.md").read_text("utf-8")
    [recipe] = [
        code for code in re.findall("```python\n(.*?)```", page, re.DOTALL) if "dask" in code
    ]
    check = (
        "    assert (hep == model.hep(scores.compute(scheduler='sync'))).all(); print(hep.shape)\n"
    )
    Path("recipe.py").write_text(recipe + check)
    run = subprocess.run([sys.executable, "recipe.py"], capture_output=True, text=True, timeout=300)
    assert run.stdout.splitlines()[-1:] == ["(2000000,)"], run.stderr


def test_kernels_stay_in_bounds_with_the_jit_off():
    """NumPy then checks every index that the compiled kernels take on trust."""
    program = """
import numpy as np, fuzzycream as fc
from samples import *
model, x = fc.load_model("ma2016"), np.vstack([uniform(34), [77] * 10])
print(*(model.hep(x, method=m).sum() for m in ("sparse", "diagram", "auto")))
print(fc.load_model("ma2016-smooth").hep(x).sum())
bell = fc.Variable("x", (0, 100), {"a": fc.shapes.gbellmf(20, 2, 50)})
line = fc.Variable("y", (0, 1), {"b": fc.shapes.linear(2, 1)})
sugeno = fc.System(bell, line, "if x is somewhat a then y is b", defuzzifier="wtsum")
print(np.nansum(sugeno.evaluate(x[:, :1], missing="nan", nodata=77)))
print(*(tipper().evaluate(x[:, :2] / 10, method=m).sum() for m in METHODS))
print(tipper(aggregation="sum", defuzzifier="bisector").evaluate([2, 1])[0])
"""
    outputs = []
    for off in "10":
        environment = os.environ | {"NUMBA_DISABLE_JIT": off, "PYTHONPATH": str(ROOT / "tests")}
        run = subprocess.run(
            [sys.executable, "-c", program], capture_output=True, text=True, env=environment
        )
        assert run.returncode == 0, run.stderr
        outputs.append([float(word) for word in run.stdout.split()])
    assert len(outputs[0]) == 10 and outputs[0] == pytest.approx(outputs[1], rel=1e-9)


@posix_only
def test_it_runs_where_no_cache_can_be_written(folder):
    shutil.copytree(
        Path(fc.__file__).parent, "fuzzycream", ignore=shutil.ignore_patterns("__pycache__")
    )
    Path("fuzzycream/engine/kernels/__pycache__").touch()  # a file, so that even root cannot use it
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": os.devnull, "XDG_CACHE_HOME": os.devnull}
    command = [sys.executable, "-m", "fuzzycream", "assess", *map(str, CASE), "--method", "diagram"]
    run = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert "16 of 186,624" in run.stdout, run.stderr
    assert run.stderr.count("compiling") == 1
