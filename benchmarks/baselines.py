"""Ma's model against two naive loops. As a program, it prints the times as JSON.

The scalar loop is `method="naive"`. The other is the same loop over a block of rows at a time.
"""

import json
import statistics
import time

import numpy as np

import fuzzycream as fc
from fuzzycream.engine import workload
from fuzzycream.engine.activation.activators import Activator
from fuzzycream.engine.kernels import block
from fuzzycream.engine.kernels.jit import kernel
from fuzzycream.engine.kernels.lanes import LANES, greater, lesser, load, store
from fuzzycream.engine.settings import Settings
from samples import uniform


@kernel
def _every_rule(rows, grading, layout, rules, out):
    work, (literals, slots) = rows.work, rules
    for first in range(0, len(rows.x), LANES):
        if not block.fuzzify(rows, first, grading, layout, work):
            return False
        block.clear_own_slots(work, grading, layout)
        for rule in range(len(slots)):
            strength = load(work, literals[rule, 0] * LANES)
            for column in range(1, literals.shape[1]):
                strength = lesser(strength, load(work, literals[rule, np.uint64(column)] * LANES))
            # Written as max(stored, new) this would compile to a slow masked store.
            store(work, slots[rule], greater(load(work, slots[rule]) + 0.0, strength))
        block.conclude(work, first, grading, layout, out)
    return True


def vectorised_naive():
    """Ma's model, with the vectorised loop in place of the scalar one under `method="naive"`."""
    model = fc.load_model("ma2016")
    plan = model.system.evaluator.plan(1, Settings("naive", power_of_ten=True))
    scalar = plan._activator
    vars(plan)["_activator"] = Activator("", scalar.nanoseconds / 8, _every_rule, scalar.arguments)
    return model


def ratios(rounds):
    """Each side's median seconds for a row, and the medians of the ratios within a round."""
    model, other, scores = fc.load_model("ma2016"), vectorised_naive(), uniform(10**6)
    calls = {
        "naive": (model, "naive", 32),
        "auto": (model, "auto", 10**6),
        "vectorised": (other, "naive", 256),
    }
    seconds = {key: [] for key in calls}
    for _ in range(rounds + 1):
        for key, (subject, method, count) in calls.items():
            start = time.perf_counter()
            heps = subject.hep(scores[:count], method=method, threads=1)
            seconds[key].append((time.perf_counter() - start) / count)
            assert np.array_equal(heps[:32], model.hep(scores[:32]))
    found = {key: statistics.median(each[1:]) for key, each in seconds.items()}
    for key in ("naive", "vectorised"):
        found[f"over {key}"] = statistics.median(np.divide(seconds[key], seconds["auto"])[1:])
    return found


if __name__ == "__main__":
    workload.patience = 0
    print(json.dumps(ratios(60)))
