"""Permuting rows, columns, dimensions or keys never changes a labelled result, by any way in."""

import warnings
from collections import namedtuple

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import fuzzycream as fc
from samples import CASE, IDS, tipper, uniform

SYSTEM, INPUTS = tipper(), ["service", "food"]
seeds = pytest.mark.parametrize("seed", range(3))


def shuffled(frame, random):
    return frame.iloc[random.permutation(len(frame)), random.permutation(frame.shape[1])]


# Each keeps the frame's order of rows, at least for the model's first input.
TABLES = {
    "pandas": lambda frame, _: frame,
    "pandas, transposed": lambda frame, _: frame.T,
    "Series": lambda frame, random: {
        name: column if name in ("C1", "service") else column.sample(frac=1, random_state=random)
        for name, column in frame.items()
    },
    "polars": lambda frame, _: pl.DataFrame(frame.to_dict("list")),
    "pyarrow": lambda frame, _: pa.table(frame.to_dict("list")),
    "structured": lambda frame, _: frame.to_records(),
    "dicts": lambda frame, random: [
        dict(row.sample(frac=1, random_state=random)) for _, row in frame.iterrows()
    ],
    "named tuples": lambda frame, _: list(frame.itertuples()),
    "Dataset": lambda frame, _: frame.to_xarray(),
    "DataArray": lambda frame, random: xr.DataArray(frame.T if random.integers(2) else frame),
}
RECORDS = {
    "dict": dict,
    "Series": lambda row: row,
    "named tuple": lambda row: namedtuple("Row", row.index)(*row),
    "structured": lambda row: row.to_frame().T.infer_objects().to_records(index=False)[0],
    "DataArray": xr.DataArray,
}


@seeds
@pytest.mark.parametrize("kind", TABLES)
def test_tables(ma, kind, seed):
    random = np.random.default_rng(seed)

    def square(names, top):
        values = uniform(len(names), len(names), seed) * top / 100
        frame = shuffled(pd.DataFrame(values, columns=names), random)
        return TABLES[kind](frame, random), frame[names].to_numpy(), frame.index

    given, plain, index = square(IDS, 100)
    assert np.array_equal(ma.hep(given), ma.hep(plain))
    result = ma.assess_all(given).to_frame()
    assert np.array_equal(result.hep, ma.hep(plain))
    if kind not in ("polars", "pyarrow", "structured", "dicts"):
        assert result.index.tolist() == index.tolist()
    draws = [fc.uncertainty(ma, raters=each, samples=100).to_dict() for each in (given, plain)]
    assert draws[0] == draws[1]
    crisp = fc.load_model("sun2012")
    levels = [[level.name for level in c.levels] for c in crisp.conditions]
    chosen = np.array([random.choice(each, len(levels)) for each in levels], object).T
    frame = shuffled(pd.DataFrame(chosen, columns=IDS[: len(levels)]), random)
    expected = crisp.hep(frame[IDS[: len(levels)]].to_numpy())
    assert np.array_equal(crisp.hep(TABLES[kind](frame, random)), expected)

    given, plain, _ = square(INPUTS, 10)
    assert np.array_equal(SYSTEM.evaluate(given), SYSTEM.evaluate(plain))
    applied = SYSTEM.apply(given)
    tips = [row["tip"] for row in applied] if isinstance(applied, list) else applied["tip"]
    assert np.array_equal(tips, SYSTEM.evaluate(plain)[:, 0])


@seeds
def test_rasters(seed):
    random = np.random.default_rng(seed)
    coordinates = {name: [10, 20, 30] for name in "zyx"}
    service, food = (xr.DataArray(random.uniform(0, 10, (3, 3, 3)), coordinates) for _ in INPUTS)
    expected = service.copy(data=SYSTEM.evaluate(np.stack([service, food], -1))[..., 0])

    def mixed(array):
        order = {name: random.permutation(size) for name, size in array.sizes.items()}
        return array.isel(order).transpose(*map(str, random.permutation(array.dims)))

    both = xr.Dataset({"food": food, "service": service})
    for given in (
        {"food": mixed(food), "service": mixed(service)},
        xr.Dataset({"food": mixed(food), "service": mixed(service)}),
        mixed(both.to_dataarray()),
    ):
        assert SYSTEM.apply(given)["tip"].transpose(*"zyx").sortby([*"zyx"]).equals(expected)


WAYS_IN = {
    "assess": lambda model, scores: model.assess(scores),
    "sweep": lambda model, scores: fc.sweep(model, scores, step=50),
    "sweep_grid": lambda model, scores: fc.sweep_grid(model, scores, ["C6"]),
    "sensitivity": lambda model, scores: fc.sensitivity(model, scores, samples=256),
    "uncertainty": lambda model, scores: fc.uncertainty(model, scores, within=9, samples=100),
    "bounds": lambda model, scores: fc.bounds(model, scores, within=0.1),
    "improve": lambda model, scores: fc.improve(model, scores, 0.2),
}


@pytest.mark.parametrize("way", WAYS_IN)
def test_one_context(ma, way):
    expected = WAYS_IN[way](ma, CASE).to_dict()
    for seed, record in enumerate(RECORDS.values()):
        row = pd.Series(CASE, IDS).sample(frac=1, random_state=seed)
        np.testing.assert_equal(WAYS_IN[way](ma, record(row)).to_dict(), expected)


@pytest.mark.parametrize("kind", RECORDS)
def test_explanations_and_costs(ma, kind):
    given = RECORDS[kind](pd.Series({"food": 8, "service": 3}))
    assert SYSTEM.explain(given).to_dict() == SYSTEM.explain([3, 8]).to_dict()
    costs = pd.Series(range(1, 11), IDS)
    plans = [
        fc.improve(ma, CASE, 0.002, costs=c) for c in (RECORDS[kind](costs[::-1]), dict(costs))
    ]
    assert plans[0].rises == plans[1].rises


@pytest.mark.parametrize("kind", sorted(TABLES.keys() - {"Series"}))
def test_rule_tables(kind):
    rules = pd.DataFrame({"service": [1, 2, 3], "food": [2, 1, 2], "tip": [1, 3, 2]})
    x, random = uniform(5, 2) / 10, np.random.default_rng(1)
    expected = fc.System(SYSTEM.inputs, SYSTEM.outputs, rules.to_numpy()).evaluate(x, no_rule=0)
    given = TABLES[kind](rules.iloc[[2, 0, 1], [2, 1, 0]], random)
    found = fc.System(SYSTEM.inputs, SYSTEM.outputs, given).evaluate(x, no_rule=0)
    assert np.array_equal(found, expected)


LOW = [6, 7, 9, 6, 2, 6, 7, 4, 7, 5]
LOW_WAYS = WAYS_IN | {
    "hep": lambda model, scores: model.hep(scores),
    "hep of many": lambda model, scores: model.hep(np.tile(scores, (9000, 1))),
    "assess_all": lambda model, scores: model.assess_all(pd.DataFrame([scores], columns=IDS)),
    "raters": lambda model, scores: fc.uncertainty(model, raters=[scores], samples=100),
    "holes": lambda model, scores: model.hep([[99] * 10, scores], missing="nan", nodata=99),
    "smooth": lambda model, scores: model.smooth().hep(scores),
}


@pytest.mark.parametrize("way", LOW_WAYS)
def test_every_way_in_warns_once_of_a_scale_of_ten(ma, way):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        LOW_WAYS[way](ma, LOW)
    assert sum("the scale is 0–100" in str(each.message) for each in caught) == 1


@pytest.mark.parametrize(
    "command", ["assess", "sweep", "sensitivity", "uncertainty --within 1", "bounds --within 1"]
)
def test_every_command_warns_once_of_a_scale_of_ten(cli, command):
    line = ",".join(map(str, LOW))
    assert cli(*command.split(), *LOW).stderr.count("the scale is 0–100") == 1
    assert cli(*command.split(), "-", input=line).stderr.count("the scale is 0–100") == 1
    assert "0–100" not in cli(*command.split(), "-", "--low-scores", input=line).stderr


def test_a_table_that_was_read_keeps_its_names(folder):
    pd.DataFrame({"service": [3], "food": [8]}).to_csv("in.csv")
    swapped = SYSTEM.replace(inputs=SYSTEM.inputs[::-1], rules=SYSTEM.rules)
    assert swapped.evaluate(fc.read_table("in.csv", SYSTEM)) == SYSTEM.evaluate([[3, 8]])


def test_one_high_score_anywhere_settles_the_scale(ma):
    scores = np.tile(LOW, (9000, 1))
    scores[7777, 3] = 11
    assert len(ma.hep(scores)) == 9000  # a warning would be an error here


def test_summaries_are_no_raters_in_any_container(ma, folder):
    raters = pd.DataFrame(uniform(3).round(), columns=IDS)
    expected = fc.uncertainty(ma, raters=raters, samples=100).to_dict()
    with_summaries = pd.concat([raters, raters.agg(["mean", "std", "sum"])])
    weighted = raters.assign(who=["a", "b", "c"]).to_dict("records")
    weighted.append(dict(zip(IDS, CASE, strict=True), who="Weighted average"))
    with_summaries[:5].to_csv("raters.csv")
    with pytest.warns(fc.FuzzyCreamWarning, match="read as data"):
        table = fc.read_table("raters.csv", ma)
    for given in (
        with_summaries,
        with_summaries.to_numpy(),
        weighted,
        pl.DataFrame(weighted),
        table,
    ):
        with pytest.warns(fc.FuzzyCreamWarning, match="left out"):
            assert fc.uncertainty(ma, raters=given, samples=100).to_dict() == expected
