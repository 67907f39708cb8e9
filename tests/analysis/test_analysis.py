"""Sweeps, Sobol indices and uncertainty."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fuzzycream as fc
from samples import CASE, IDS, bundled, repeated_model


def changed(**scores):
    return dict(zip(IDS, CASE, strict=True)) | scores


def test_sweep(ma):
    result = fc.sweep(ma, CASE)
    for id, (scores, heps) in result.curves.items():
        assert scores.tolist() == list(range(101))
        assert np.array_equal(heps, ma.hep(changed(**{id: scores})))
    assert {swing.lowest_hep for swing in result.swings} == {0.01}
    assert result.swings[0].condition == "C3" and "No single score" in repr(result)
    assert result.to_frame().shape == (1010, 3)


def test_sweep_axes(ma):
    near = fc.sweep(ma, CASE, ["training and experience"], within=20, step=7)
    assert near.curves["C3"].scores.tolist() == [68, 75, 82, 89, 96, 100]
    assert 70.0 in fc.sweep(ma, CASE, "C6", step=0.1).curves["C6"].scores
    fine = fc.sweep(ma, changed(C9=71), {"C6": None, "C1": [5, 3]}, step=0.001, threads=3)
    assert np.array_equal(
        fine.curves["C6"].hep, ma.hep(changed(C9=71, C6=fine.curves["C6"].scores))
    )
    assert (fine.swings[0].condition, fine.curves["C1"].scores.tolist()) == ("C6", [3, 5])


@pytest.mark.parametrize("sizes", [(3,), (7, 5), (41, 3, 37, 29), (2, 40_001)])
def test_grid_against_every_point(ma, sizes):
    axes = {
        id: np.linspace(0, 100, size)
        for id, size in zip(["C9", "C2", "C6", "C1"], sizes, strict=False)
    }
    chunks, progress = [], []
    result = fc.sweep_grid(
        ma, CASE, axes, on_points=chunks.append, on_progress=lambda *done: progress.append(done)
    )
    plain = ma.assess_all(
        changed(**dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True)))
    )
    assert np.array_equal(result.hep, plain.hep.reshape(sizes))
    assert np.array_equal(np.vstack([chunk.scores for chunk in chunks]), plain.scores)
    assert result.mean == pytest.approx(plain.hep.mean())
    assert result.lowest == (plain.hep.min(), plain[plain.hep.argmin()].scores)
    assert result.highest == (plain.hep.max(), plain[plain.hep.argmax()].scores)
    assert result.mode_shares == {
        mode: np.mean(plain.control_mode == mode) for mode in plain.activations
    }
    assert result.to_frame().control_mode.tolist() == plain.control_mode.tolist()
    assert progress[-1] == (len(plain), len(plain))
    assert (
        fc.sweep_grid(ma, CASE, axes, threads=1).mean
        == fc.sweep_grid(ma, CASE, axes, threads=3).mean
    )


def test_a_large_grid_streams(ma):
    fc.sweep_grid(ma, CASE, ["C1", "C2"])
    tracemalloc.start()
    result = fc.sweep_grid(ma, None, step=25, threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.count, result.hep) == (5**10, None) and peak < 5**10 * 8 / 2
    with pytest.raises(fc.FuzzyCreamError, match="on_points"):
        result.to_frame()


def plain_sobol_indices(function, width, count):
    """First-order and total indices over 0–100, by Jansen's formulas and plain Monte Carlo.

    Two points that share only input i differ by all the variance but that input's own. Two that
    differ only in it differ by all the variance in which it has a part.
    """
    first, second = np.random.default_rng(0).uniform(0, 100, (2, count, width))
    at_first = function(first)
    at_second = function(second)
    variance = np.var([at_first, at_second])
    first_order = []
    total = []
    for column in range(width):
        at_mixed = function(np.where(np.arange(width) == column, second, first))
        first_order.append(1 - np.mean((at_second - at_mixed) ** 2) / 2 / variance)
        total.append(np.mean((at_first - at_mixed) ** 2) / 2 / variance)
    return first_order, total


def test_sobol_indices_match_a_plain_monte_carlo_estimate(ma):
    result = fc.sensitivity(ma)
    estimates = plain_sobol_indices(lambda scores: np.log10(ma.hep(scores)), len(IDS), 500_000)
    for indices, expected in zip((result.first_order, result.total), estimates, strict=True):
        assert [indices[id].value for id in IDS] == pytest.approx(expected, abs=0.007)
        for index in indices.values():
            assert index.low < index.value < index.high < index.low + 0.02


def test_sobol_intervals_cover_the_truth_about_as_often_as_claimed(ma):
    truth = fc.sensitivity(ma, CASE, samples=2**18).total
    felt = [id for id in IDS if truth[id].value > 1e-6]
    runs = [fc.sensitivity(ma, CASE, samples=2**13, seed=seed).total for seed in range(1, 21)]
    assert (
        0.9
        < np.mean([run[id].low <= truth[id].value <= run[id].high for run in runs for id in felt])
        < 1
    )


def test_a_constant_box_is_stated(ma):
    result = fc.sensitivity(ma, CASE, within=0.5, samples=1024)
    assert result.constant == 0.01 and "constant" in repr(result)
    assert not result.to_frame().isna().any(axis=None)


def test_a_nearly_constant_box_gives_no_nan(ma):
    for within in (5.0, 5.1, 5.3, 6.0):
        assert np.isfinite(
            fc.sensitivity(ma, CASE, within=within, samples=256).to_frame().iloc[:, 1:]
        ).all(axis=None)


def test_uncertainty_against_a_fine_grid(ma):
    result = fc.uncertainty(ma, changed(C6=(60, 80), C9="65..75"), samples=200_000)
    middles = (np.arange(1000) + 0.5) / 1000
    plain = ma.hep(changed(C6=60 + 20 * middles[:, None], C9=65 + 10 * middles))
    assert result.hep.mean.low < plain.mean() < result.hep.mean.high < result.hep.mean.low * 1.01
    assert result.hep.p05.low <= np.quantile(plain, 0.05) <= result.hep.p05.high
    assert result.hep.median == result.hep.p95 == (0.01, 0.01, 0.01)
    assert result.hep.error_factor.value == pytest.approx((0.01 / result.hep.p05.value) ** 0.5)
    assert result.modes["tactical"].value == 1 and result.modes["scrambled"].high > 0


def test_seeds_and_distributions(ma):
    def samples(c6, seed=0):
        return fc.uncertainty(ma, changed(C6=c6, C9=75), samples=2000, seed=seed).hep_samples

    assert np.array_equal(samples("normal(70, 5)"), samples(stats.norm(70, 5)))
    assert samples(stats.Normal(mu=70, sigma=5)) == pytest.approx(samples(stats.norm(70, 5)))
    assert not np.array_equal(samples("normal(70, 5)"), samples("normal(70, 5)", seed=1))
    assert np.mean(samples("triangular(60,70,90)") == 0.01) == pytest.approx(1 / 3, abs=0.03)
    assert "50.0% of its distribution" in fc.uncertainty(ma, changed(C3="normal(100,5)")).notes[0]


def test_raters(ma):
    rows = pd.DataFrame([changed(C6=75), changed(C9=75)])
    assert set(fc.uncertainty(ma, raters=rows).hep_samples) == {0.01}
    mixed = fc.uncertainty(ma, raters=rows, mix_raters=True).hep_samples
    assert np.mean(mixed < 0.01) == pytest.approx(0.25, abs=0.01)


def test_a_studys_task_matches_running_it_for_each_rater():
    table = bundled("examples/ma2016-lifting") | {"mean": True}
    table["steps"][1]["context"] = {"C3": 10}
    table["task"] = {"dependent": False, "recovery": {"step": "3", "dependence": "low"}}
    raters = [changed(), changed(C6=75, C9=75), changed(C2=5)]
    result = fc.uncertainty(fc.load_study(table), raters=pd.DataFrame(raters), samples=500)
    expected = sorted(fc.load_study(table | {"context": context}).run().hep for context in raters)
    assert np.unique(result.task_samples) == pytest.approx(expected)
    assert fc.uncertainty(fc.load_study("ma2016-lifting")).task.mean.value == pytest.approx(0.03125)


def test_the_analyses_take_any_fuzzy_model():
    model, scores = repeated_model(2), CASE * 2
    assert (
        len(fc.sweep(model, scores).curves) == len(fc.sensitivity(model, samples=256).total) == 20
    )
    assert fc.sweep_grid(model, scores, ["K1", "K20"], step=50).hep.shape == (3, 3)
    assert fc.uncertainty(model, scores, within=10, samples=500).hep.error_factor.value > 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: fc.sweep_grid(m, CASE), f"{101**10:,} points"),
        (lambda m: fc.sweep_grid(m, None, ["C1"]), "missing condition C2"),
        (lambda m: fc.sweep(m, CASE, step=1e-12), "larger step"),
        (lambda m: fc.sweep(m, CASE, step=0), "step must be above 0"),
        (lambda m: fc.sweep(m, CASE, {"C1": [101]}), "C1: 101 is not a score"),
        (lambda m: fc.sweep(m, CASE, ["C1", "c1"]), "twice"),
        (lambda m: fc.sweep(fc.load_model("sun2012"), CASE), "expected 9 levels"),
        (lambda m: fc.sensitivity(m, within=5), "needs scores"),
        (lambda m: fc.uncertainty(m, changed(C2=(70, 60))), "C2: .*backwards"),
        (lambda m: fc.uncertainty(m, changed(C2="50..120")), "C2: 120.0 is not a score"),
        (lambda m: fc.uncertainty(m, changed(C2="nromal(5,1)")), "Did you mean 'normal'"),
        (lambda m: fc.uncertainty(m, changed(C2=stats.norm(500))), "wholly outside"),
        (lambda m: fc.uncertainty(m, [CASE] * 3), "raters="),
        (lambda m: fc.uncertainty(m, CASE, seed=-1), "seed"),
    ],
)
def test_refusals(ma, call, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        call(ma)


def test_results_display_in_jupyter_with_text_escaped():
    table = bundled("models/ma2016")
    table["conditions"][0]["name"] = "<b>bold</b>"
    model = fc.load_model(table)
    for result in (fc.sweep(model, CASE), fc.sensitivity(model, samples=256)):
        page = result._repr_html_()
        assert "<table>" in page and "&lt;b&gt;bold" in page and "<b>" not in page


def test_the_intervals_of_total_indices_hold_for_a_rare_event():
    """y is 1 where all three inputs are below p = 0.1. Each total index is (1 − p) / (1 − p³)."""
    terms = {"low": fc.shapes.trapmf(0, 0, 0.1, 0.1), "any": fc.shapes.trapmf(0, 0, 1, 1)}
    y = fc.Variable("y", (0, 1), {"one": fc.shapes.constant(1), "zero": fc.shapes.constant(0)})
    inputs = [fc.Variable(name, (0, 1), terms) for name in "abc"]
    system = fc.System(inputs, y, [[1, 1, 1, 1], [2, 2, 2, 2]], defuzzifier="wtsum")
    runs = [fc.sensitivity(system, samples=4096, seed=seed) for seed in range(40)]
    value, low, high = np.array([each for run in runs for each in run.total.values()]).T
    right = 0.9 / 0.999
    assert value.mean() == pytest.approx(right, abs=0.03) and value.max() < 1.05
    assert ((low <= right) & (right <= high)).mean() > 0.88
