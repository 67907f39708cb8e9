"""Timing, and the record that `publish.py` turns into pages."""

import json
import statistics
import time
import zlib
from pathlib import Path

import pytest

import fuzzycream as fc
from fuzzycream.engine import workload
from publish import RECORDS, duration, rounded

workload.patience = 0  # time the kernels, whatever ran before


@pytest.fixture(scope="session")
def ma():
    return fc.load_model("ma2016")


class Record:
    """What one benchmark found."""

    def __init__(self):
        self.targets, self.tables, self.times = [], [], {}

    def target(self, measure, value, target):
        """A row of the table of targets. `target` reads like "≥ 2,500" or "≤ 1.5"."""
        sign, limit = target.split()[:2]
        limit = float(limit.replace(",", "").rstrip("%"))
        met = {"≥": value >= limit, "≤": value <= limit}[sign]
        self.targets.append([measure, rounded(value) + " **(missed)**" * (not met), target])

    def table(self, title, header, rows, note=""):
        """A section. Tables with one title are joined, so each test may add its own rows."""
        cells = [[rounded(c) if isinstance(c, float) else str(c) for c in row] for row in rows]
        self.tables.append({"title": title, "header": header, "rows": cells, "note": note})

    duration = staticmethod(duration)


@pytest.fixture
def publish(request):
    """Each test has its own record on disk, so running one again replaces only its figures."""
    record = Record()
    yield record
    if record.targets or record.tables or record.times:
        order = [Path(request.node.path).name, request.node.location[1], time.time()]
        RECORDS.mkdir(exist_ok=True)
        path = RECORDS / f"{zlib.crc32(request.node.nodeid.encode()):08x}.json"
        path.write_text(json.dumps(vars(record) | {"order": order}), "utf-8")


@pytest.fixture
def measure_in_turn(publish):
    """Time {key: (call, count)}, and return each call's median seconds over its count.

    The calls take turns within each round. On a shared machine a slow spell lasts seconds, and
    would otherwise fall on just one of them.
    """

    def run(calls, rounds, warm=True):
        seconds = {key: [] for key in calls}
        for _ in range(rounds + warm):
            for key, (call, count) in calls.items():
                start = time.perf_counter()
                call()
                seconds[key].append((time.perf_counter() - start) / count)
        medians = {key: statistics.median(each[warm:]) for key, each in seconds.items()}
        publish.times.update(medians)
        return medians

    return run


@pytest.fixture
def measure(measure_in_turn):
    """Time one call, and return its median seconds over `count`."""

    def run(key, call, count=1, rounds=15, warm=True):
        return measure_in_turn({key: (call, count)}, rounds, warm)[key]

    return run
