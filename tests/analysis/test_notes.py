"""The sentence about plateaus and jumps, and labelled input."""

import warnings
from collections import namedtuple

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from scipy import stats

import fuzzycream as fc
from samples import CASE, IDS, uniform
from subjects import gapped

NAMED = dict(zip(IDS[::-1], CASE[::-1], strict=True))


def test_a_plateau_is_named_with_the_twins_value(ma):
    results = fc.uncertainty(ma, CASE, within=5), fc.sensitivity(ma, CASE, within=5, samples=256)
    for [note] in (result.notes for result in (*results, ma.assess(CASE))):
        assert "plateau of the model" in note and "0.00978" in note and "ma2016-smooth" in note
        assert ". " not in note
    assert "error factor of 1." in results[0].notes[0]


def test_a_jump_is_named_with_the_twins_value(ma):
    planned = NAMED | {"C6": 70, "C9": 73}
    results = fc.uncertainty(ma, planned, within=2), fc.sensitivity(ma, planned, samples=256)
    for [note] in (result.notes for result in (*results, ma.assess(planned))):
        assert (
            "C6 Command and coordination is 70, beside the cut at 70" in note and "0.00874" in note
        )


def test_most_contexts_and_all_smooth_ones_get_no_note(ma):
    codes = [{note.code for note in ma.assess(scores).notes} for scores in uniform(200)]
    assert np.mean([bool(each - {"modes-tie"}) for each in codes]) < 0.45
    assert [note.code for note in ma.smooth().assess([50] * 10).notes] == ["caveat"]


CONTAINERS = {
    "Series": pd.Series,
    "DataFrame": lambda values: pd.DataFrame([values]),
    "polars": lambda values: pl.DataFrame([values]),
    "records": lambda values: [values],
    "named tuple": lambda values: namedtuple("Row", values)(**values),
    "structured": lambda values: pd.DataFrame([values]).to_records(index=False),
    "DataArray": lambda values: xr.DataArray([*values.values()], {"condition": [*values]}),
    "Dataset": xr.Dataset,
}


@pytest.mark.parametrize("wrap", CONTAINERS.values(), ids=CONTAINERS)
def test_labels_decide(ma, wrap):
    costs, within = {"C9": 5.0, "C2": 0.5}, {"C9": 8, "C6": 7}
    for analyse, options in (
        (fc.sweep, {"within": within}),
        (lambda *a, **k: fc.sensitivity(*a, samples=256, **k), {"within": within}),
        (lambda *a, **k: fc.uncertainty(*a, samples=200, **k), {"within": within}),
        (fc.bounds, {"within": within}),
        (lambda *a, **k: fc.improve(*a, 0.005, **k), {"costs": costs}),
    ):
        wrapped = {key: wrap(value) for key, value in options.items()}
        assert repr(analyse(ma, wrap(NAMED), **wrapped)) == repr(analyse(ma, CASE, **options))


def test_ranges_and_locks_in_labelled_containers(ma):
    ranges = NAMED | {"C6": (60, 75)}
    for given in (pd.Series(ranges), namedtuple("Row", ranges)(**ranges), pd.DataFrame([ranges])):
        assert fc.bounds(ma, given).ranges["C6"] == (60, 75)
    locks = pd.Series({"C9": True, "C6": False})
    assert fc.improve(ma, CASE, 0.005, locked=locks) == fc.improve(ma, CASE, 0.005, locked="C9")
    with pytest.raises(fc.FuzzyCreamError, match=r"one row of scores, got 2.*raters="):
        fc.uncertainty(ma, pd.DataFrame([NAMED, NAMED]))


def test_summary_rows_are_not_raters(ma):
    rows = [
        CASE,
        [60, 70, 85, 65, 30, 60, 70, 50, 72, 50],
        [55, 62, 80, 58, 28, 68, 76, 40, 66, 44],
    ]
    table = pd.DataFrame(rows, columns=IDS)
    table = pd.concat([table, table.agg(["mean", "std"])])
    with pytest.warns(fc.FuzzyCreamWarning, match="left out"):
        assert fc.uncertainty(ma, raters=table).hep.mean.value == pytest.approx(0.01)


@pytest.mark.parametrize(
    "call",
    [
        fc.sweep,
        lambda m, x: fc.sweep_grid(m, x, "C1"),
        lambda m, x: fc.sensitivity(m, x, samples=256),
        lambda m, x: fc.uncertainty(m, x, within=5, samples=100),
        lambda m, x: fc.uncertainty(m, raters=[x, x[::-1]], samples=100),
        lambda m, x: fc.bounds(m, [f"{score - 1}..{score + 1}" for score in x]),
        lambda m, x: fc.improve(m, x, 0.5),
    ],
)
def test_scores_out_of_ten_get_one_warning(ma, call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        repr(call(ma, [6, 7, 9, 6, 2, 6, 7, 4, 7, 5]))
    assert ["0–100" in str(each.message) for each in caught] == [True]


@pytest.mark.parametrize("unfrozen", [stats.norm, stats.beta, stats.poisson, stats.Normal])
def test_an_unfrozen_distribution(ma, unfrozen):
    with pytest.raises(fc.FuzzyCreamError, match="has no parameters yet") as caught:
        fc.uncertainty(ma, NAMED | {"C4": unfrozen})
    assert caught.value.column == "C4"


def test_distributions_that_need_no_parameters(ma):
    for whole in (
        stats.rv_discrete(values=([60, 75], [0.5, 0.5])),
        stats.rv_histogram(([1], [65, 75])),
    ):
        drawn = fc.uncertainty(ma, NAMED | {"C6": whole, "C9": 75}, samples=2000).hep_samples
        assert np.mean(drawn == 0.01) == pytest.approx(0.5, abs=0.05)


def test_a_mask_is_never_dropped_and_costs_may_be_generated(ma):
    with pytest.raises(fc.FuzzyCreamError, match="C1: "):
        fc.bounds(ma, np.ma.masked_equal(CASE, 57), within=1)
    assert fc.improve(ma, CASE, 0.001, costs=(2 for _ in CASE)).cost == 18


def test_print_and_notebooks_show_the_notes(ma):
    results = {
        "on a plateau": fc.uncertainty(ma, CASE, within=5, samples=500),
        "margin=2": fc.improve(ma, CASE, 0.001),
        "No rule fires in": fc.uncertainty(gapped(), ["0..10", 0], output="risk", samples=500),
    }
    for words, result in results.items():
        assert str(result).count(words) == result._repr_html_().count(words) == 1


def test_distances_in_an_arrow_table_or_a_record(ma):
    for within in (pa.table({"C1": [3]}), np.array([(3.0,)], [("C1", float)])[0]):
        assert fc.bounds(ma, CASE, within=within).ranges["C1"] == (54, 60)
