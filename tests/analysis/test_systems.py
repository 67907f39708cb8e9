"""Sweeps, sensitivity and uncertainty on any system, and on belief models."""

import json

import numpy as np
import pytest

import fuzzycream as fc
from samples import CASE, IDS, tipper, triangles
from subjects import belief_model, gapped, plane


def test_ranges_and_steps_come_from_the_system():
    result = fc.sweep(plane(), {"c": 12, "a": 0.5, "b": 1})
    assert result.value == pytest.approx(0, abs=1e-12) and not result.notes
    tried, values = result.curves["b"]
    assert tried == pytest.approx(np.linspace(-2, 2, 101)) and values == pytest.approx(
        3 - 3 * tried
    )
    assert result.swings[0] == pytest.approx(("b", 1, -3, 2, 9, -2))
    assert len(fc.sweep(plane(), [0, 0, 10], "c", step=1.0).curves["c"].inputs) == 11


def test_no_result_of_a_system_speaks_of_cream():
    system, x = tipper(), [3, 8]
    results = [
        fc.sweep(system, x),
        fc.sweep_grid(system, x, step=5),
        fc.sensitivity(system, samples=256),
    ]
    results += [fc.uncertainty(system, x, within=1), fc.improve(system, x, 10, directions="down")]
    for result in results:
        text = f"{result!r} {json.dumps(result.to_dict())} {list(result.to_frame())}".lower()
        assert not [word for word in ("hep", "score", "condition", "mode") if word in text]


def test_sobol_indices_of_a_plane_match_the_closed_form():
    variances = np.array([2 * 1, 3 * 4, 0.5 * 10]) ** 2
    result = fc.sensitivity(plane(), samples=2**14)
    for found in (result.first_order, result.total):
        assert [found[name].value for name in "abc"] == pytest.approx(
            variances / variances.sum(), abs=2e-3
        )
    assert fc.sensitivity(plane(), [0.5, 0, 15], samples=256).ranges["b"] == (-0.4, 0.4)


def test_uncertainty_of_an_output_of_either_sign():
    result = fc.uncertainty(plane(), [0.5, "normal(1, 0.1)", 12])
    assert result.value.mean.low < 0 < result.value.mean.high
    assert result.value.p05.value == pytest.approx(-1.645 * 0.3, abs=0.01)
    assert np.isnan(result.value.error_factor.value) and "error factor" not in repr(result)


def test_regions_where_no_rule_fires_are_reported():
    system = gapped()
    swept = fc.sweep(system, [2, 0], output="risk")
    assert swept.notes == ("No rule fires where a is 4 to 6. The curves have gaps there.",)
    assert "No rule fires at the base" in repr(fc.sweep(system, [5, 0], output="risk"))

    grid = fc.sweep_grid(system, None, output="cost", threads=2)
    mesh = dict(zip("ab", np.meshgrid(*grid.axes.values(), indexing="ij"), strict=True))
    plain = system.evaluate(mesh, no_rule=np.nan)[..., 1]
    assert np.array_equal(grid.values, plain, equal_nan=True) and "20.8%" in grid.notes[0]
    expected = np.nanmin(plain), np.nanmean(plain), np.nanmax(plain)
    assert (grid.lowest.value, grid.mean, grid.highest.value) == pytest.approx(expected)
    assert np.isnan(fc.sweep_grid(system, [5, 0], "b", output="cost").mean)

    drawn = fc.uncertainty(system, ["0..10", 0], output="risk")
    assert drawn.regions["no rule fires"].value == pytest.approx(0.2, abs=0.01)
    assert drawn.value.mean.value == pytest.approx(np.nanmean(drawn.samples))
    assert "No rule fires in" in drawn.notes[0]

    with pytest.raises(fc.FuzzyCreamError, match=r"no rule fires at about \d\d% .* a = [45]\."):
        fc.sensitivity(system, output="risk")
    assert "taken as 0" in fc.sensitivity(system, output="risk", no_rule=0, samples=256).notes[0]


@pytest.mark.parametrize("rule", ["mean", "log-mean", "centroid"])
def test_belief_models(rule):
    model, base = belief_model(rule, perverse=True), dict(zip(IDS, CASE, strict=True))
    scores, heps = fc.sweep(model, CASE).curves["C6"]
    assert heps == pytest.approx(model.hep(base | {"C6": scores}), rel=1e-12)
    chunks = []
    grid = fc.sweep_grid(model, CASE, ["C5", "C9"], step=10, on_points=chunks.append)
    plain = model.assess_all(chunks[0].scores)
    assert grid.hep.ravel() == pytest.approx(plain.hep, rel=1e-12)
    assert grid.to_frame().control_mode.tolist() == plain.control_mode.tolist()
    drawn = fc.uncertainty(model, CASE, within=5, samples=500)
    assert drawn.hep.error_factor.value > 1.05 and not drawn.notes
    assert fc.sensitivity(model, CASE, within=5, samples=256).constant is None


def test_a_system_of_one_input():
    system = fc.System(triangles("x", 2), triangles("y", 2), [[1, 2], [2, 1]])
    assert fc.sensitivity(system, samples=4096).first_order["x"].value == pytest.approx(1, abs=0.01)
    assert fc.sweep(system, 0.5).value == pytest.approx(0.5)
    assert fc.bounds(system, 0.5, within=0.5).attained_high == pytest.approx(2 / 3)
    assert fc.uncertainty(system, "0..1").value.median.value == pytest.approx(0.5, abs=0.01)
