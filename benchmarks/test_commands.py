"""Whole commands: start-up, the first compile, large tables and large grids."""

import os
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest
import tomlkit
import xarray as xr
import xlsxwriter

import fuzzycream as fc
from samples import CASE, IDS, uniform
from workloads import FUZZYCREAM, peak_megabytes, run

ASSESS = [*FUZZYCREAM, "assess", *CASE]


def publish_command(publish, what, seconds, megabytes="–"):
    row = [what, publish.duration(seconds), megabytes]
    publish.table("Whole commands", ["Command", "Time", "Peak MB"], [row])


def sites(count):
    frame = pd.DataFrame(uniform(count).round(1), columns=IDS)
    frame.insert(0, "label", np.char.add("site ", np.arange(count).astype(str)))
    return frame


def test_a_first_answer(measure_in_turn, publish, tmp_path_factory):
    levels = [each.levels[0].name for each in fc.load_model("hollnagel-basic").conditions]
    calls = {
        "first": lambda: run(ASSESS, NUMBA_CACHE_DIR=str(tmp_path_factory.mktemp("cache"))),
        "later": partial(run, ASSESS),
        "levels": partial(run, [*FUZZYCREAM, "assess", *levels, "-m", "hollnagel-basic"]),
    }
    times = measure_in_turn({key: (call, 1) for key, call in calls.items()}, rounds=9)
    for key, what in (("first", "the very first `assess`"), ("later", "a later `assess`")):
        ratio = times[key] / times["levels"]
        publish.target(f"Time of {what}, over one by a method of levels", ratio, "≤ 2")
    publish_command(publish, "`assess`, one context, with nothing compiled", times["first"])


def test_a_task_in_doubt(measure_in_turn, publish, tmp_path):
    """Fifty steps, with some belief in every level of all nine conditions."""
    model = fc.load_model("hollnagel-extended")
    context = {c.id: {each.name: 1 / len(c.levels) for each in c.levels} for c in model.conditions}
    failures = list(model.nominal)
    steps = [
        {"id": str(at), "failure": [failures[at % 13], failures[at % 13 - 5]]} for at in range(50)
    ]
    checks = [
        {"logic": "parallel", "dependent": "low", "parts": [str(at), str(at + 1)]}
        for at in range(0, 48, 2)
    ]
    task = {"parts": [*checks, "48"], "recovery": {"step": "49", "dependence": "low"}}
    shared = {"format": 1, "method": model.name, "mean": True, "context": context, "task": task}
    levels = [(c.id, level.name) for c in model.conditions for level in c.levels]
    with_own = [step | {"context": dict([levels[at % 29]])} for at, step in enumerate(steps)]
    studies = {"three-experts": "three-experts"}
    for name, own_steps in (("shared", steps), ("own", with_own)):
        studies[name] = tmp_path / f"{name}.toml"
        studies[name].write_text(tomlkit.dumps(shared | {"steps": own_steps}))
    calls = {key: (partial(run, [*FUZZYCREAM, "study", s]), 1) for key, s in studies.items()}
    times = measure_in_turn(calls, rounds=9)
    what = "Time of `study` for 50 steps with doubt on nine conditions, over `three-experts`"
    publish.target(what, times["shared"] / times["three-experts"], "≤ 3")
    own = "The same, where every step has a level of its own"
    publish.target(own, times["own"] / times["three-experts"], "≤ 3")


def test_csv_to_csv(measure_in_turn, publish, tmp_path):
    calls, megabytes = {}, {}
    for power in (5, 6):
        source, output = tmp_path / f"{power}.csv", tmp_path / "out.csv"
        pl.from_pandas(sites(10**power)).write_csv(source)
        command = [*FUZZYCREAM, "assess", source, "--output", output]
        calls[f"csv {power}"], megabytes[power] = (
            (partial(run, command), 1),
            peak_megabytes(command),
        )
    assert pl.read_csv(output, infer_schema=False).height == 10**6
    calls["pandas"] = lambda: pd.read_csv(output).to_csv(tmp_path / "copy.csv", index=False), 1
    times = measure_in_turn(calls, rounds=2, warm=False)
    publish.target(
        "Time of 10⁶ rows, CSV to CSV, over pandas reading and writing the output",
        times["csv 6"] / times["pandas"],
        "≤ 3",
    )
    publish.target("Time of 10⁶ rows over 10⁵", times["csv 6"] / times["csv 5"], "≤ 10")
    publish.target("Peak memory of 10⁶ rows over 10⁵", megabytes[6] / megabytes[5], "≤ 10")
    publish_command(publish, "`assess`, 10⁶ rows, CSV to CSV", times["csv 6"], megabytes[6])


def test_a_long_table_of_levels(measure_in_turn, publish, tmp_path, ma):
    model = fc.load_model("hollnagel-belief")
    generator = np.random.default_rng(0)
    levels = sites(100_000)[["label"]]
    for each in model.conditions:
        levels[each.id] = generator.choice([level.name for level in each.levels], len(levels))
    calls = {}
    for kind, frame, own in (("scores", sites(100_000), ma), ("levels", levels, model)):
        frame.to_csv(path := tmp_path / f"{kind}.csv", index=False)
        command = [*FUZZYCREAM, "assess", path, "-m", own.name, "--output", tmp_path / "out.csv"]
        calls[f"assess {kind}"] = partial(run, command), 1
        calls[f"read {kind}"] = partial(fc.read_table, path, own), 1
    times = measure_in_turn(calls, rounds=5)
    what = "Time of `assess` on 100,000 rows of levels, over scores"
    publish.target(what, times["assess levels"] / times["assess scores"], "≤ 2")
    publish.target(
        "The same for `read_table` alone", times["read levels"] / times["read scores"], "≤ 2"
    )


def test_a_long_workbook(measure_in_turn, publish, tmp_path, ma):
    frame = sites(100_000)
    with xlsxwriter.Workbook(path := tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([frame.columns, *frame.itertuples(index=False)]):
            sheet.write_row(row, 0, cells)
    assert np.array_equal(fc.read_table(path, ma), frame[IDS])
    calls = {
        "workbook": (lambda: fc.read_table(path, ma), 1),
        "read_excel": (lambda: pd.read_excel(path, engine="calamine"), 1),
    }
    times = measure_in_turn(calls, rounds=3, warm=False)
    publish.target(
        'Time to read a 100,000-row workbook, over `pandas.read_excel(engine="calamine")`',
        times["workbook"] / times["read_excel"],
        "≤ 1.5",
    )


def test_labels_and_holes(measure_in_turn, publish, ma):
    scores = uniform(10**6)
    holed = np.where(uniform(10**6, 1, seed=1) < 30, np.nan, scores)
    filled = np.nan_to_num(holed, nan=-9999)
    rasters = {
        id: xr.DataArray(scores[:, at].reshape(1000, -1).copy(), dims=("y", "x"))
        for at, id in enumerate(IDS)
    }
    ways = {
        "A plain array": (scores, {}),
        '30% of rows NaN, with `missing="nan"`': (holed, {"missing": "nan"}),
        "30% of rows −9999, with `nodata=`": (filled, {"missing": "nan", "nodata": -9999}),
        "A pandas DataFrame": (pd.DataFrame(scores, columns=IDS), {}),
        "A polars DataFrame": (pl.from_numpy(scores, IDS), {}),
        "xarray rasters, one of them transposed": (rasters | {"C6": rasters["C6"].T}, {}),
    }
    calls = {
        way: (partial(ma.hep, given, threads=1, **options), len(scores))
        for way, (given, options) in ways.items()
    }
    times = measure_in_turn(calls, rounds=9)
    rows = [[way, publish.duration(t), t / times["A plain array"]] for way, t in times.items()]
    header = ["Input to `hep`, 10⁶ rows, one thread", "Time a row", "Over a plain array"]
    publish.table("Labels and holes", header, rows)


@pytest.mark.parametrize("kind", ["a summary", "CSV"])
def test_a_grid_of_a_hundred_million(measure, publish, kind):
    command = [*FUZZYCREAM, "sweep", *CASE, "--grid", "C1=1..100,C5=1..100,C6=1..100,C9=1..100"]
    command += ["--format", "csv", "--output", os.devnull] * (kind == "CSV")
    peaks = []
    seconds = measure(kind, lambda: peaks.append(peak_megabytes(command)), rounds=1, warm=False)
    publish.target(f"Peak MB of a 10⁸-point grid, to {kind}", peaks[0], "≤ 500")
    publish_command(publish, f"`sweep`, 10⁸ points to {kind}", seconds, peaks[0])
