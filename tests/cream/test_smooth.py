"""The smooth twin of a fuzzy model."""

import itertools
import math
import pickle

import numpy as np
import pytest

import fuzzycream as fc
from samples import CASE, DATA, IDS, bundled, repeated_model, uniform

PEAKS = {3: [0, 50, 100], 4: [0, 35, 65, 85]}


@pytest.fixture(scope="module")
def twin():
    return fc.load_model("ma2016-smooth")


def plain_log_hep(model, scores):
    """Sum over every combination of levels that has any belief."""
    live = []
    for condition, score in zip(model.conditions, scores, strict=True):
        peaks = PEAKS[len(condition.levels)]
        beliefs = [np.interp(score, peaks, row) for row in np.eye(len(peaks))]
        shifts = [{"reduces": 1, "improves": -1}.get(lv.effect, 0) for lv in condition.levels]
        live.append([(shift, p) for shift, p in zip(shifts, beliefs, strict=True) if p])
    total = 0.0
    for each in itertools.product(*live):
        beta = sum(shift for shift, _ in each)
        centre = -3.65 if beta <= -4 else -2 if beta <= 1 else -1.15 if beta <= 5 else -0.5
        total += centre * math.prod(p for _, p in each)
    return total


def test_known_values(twin):
    rows = [CASE, *([score] * 10 for score in (0, 25, 50, 75, 100))]
    expected = [0.00978073, 0.316228, 0.113999, 0.01, 4.30124e-4, 2.23872e-4]
    assert twin.hep(rows) == pytest.approx(expected, 3e-6)
    result = twin.assess(CASE)
    modes = [0.01356005, 0.97144558, 0.01499437, 0]
    assert list(result.mode_probabilities.values()) == pytest.approx(modes, abs=1e-8)
    assert sum(rule.strength for rule in result.rules) == pytest.approx(1)
    assert result.hep == pytest.approx(result.hep_by_rule["log-mean"], 1e-13)
    assert "not the paper's" in repr(result) and "not the paper's" in result.notes[0]


def test_against_the_plain_sum(ma, twin):
    rows = np.vstack([uniform(12), uniform(6).round(-1)])
    expected = [plain_log_hep(twin, row) for row in rows]
    for model in (twin, pickle.loads(pickle.dumps(ma.smooth()))):
        assert np.log10(model.hep(rows)) == pytest.approx(expected, abs=1e-13)
        assert math.log10(model.hep(rows[0])) == pytest.approx(expected[0], abs=1e-13)


def test_it_is_monotone_and_continuous(twin):
    rows = uniform(2000) * 0.99
    ratios = twin.hep(rows[:, None] + np.eye(10)) / twin.hep(rows)[:, None]
    assert twin.monotone and ratios.min() > 1 / 1.2 and ratios.max() <= 1 + 1e-12


@pytest.mark.parametrize("rule", ["mean", "log-mean", "centroid"])
@pytest.mark.parametrize("base", ["ma2016-smooth", "ma2016"])
def test_batches_and_studies_agree(base, rule):
    """Scores go through the engine, and studies through the sum over counts."""
    model = fc.load_model({"format": 1, "base": base, "kind": "belief", "hep_rule": rule})
    rows = uniform(3, seed=3)
    studies = (
        {"format": 1, "method": model, "context": dict(zip(IDS, row, strict=True))} for row in rows
    )
    expected = [fc.load_study(study).run().hep for study in studies]
    assert model.hep(rows) == pytest.approx(expected, 1e-12)
    assert model.assess_all(rows).hep == pytest.approx(expected, 1e-12)
    assert model.monotone == (base == "ma2016-smooth" and rule != "centroid")


def test_beliefs_are_never_taken_for_rows_of_scores(ma, twin):
    context = dict(zip(IDS, CASE, strict=True)) | {"C1": {"inefficient": 0.5, "efficient": 0.5}}
    assert twin.assess(context).hep == pytest.approx(twin.hep([50, *CASE[1:]]), 1e-12)
    assert twin.hep(["efficient", *CASE[1:]]) == pytest.approx(twin.hep([65, *CASE[1:]]), 1e-12)
    with pytest.raises(fc.FuzzyCreamError, match="not degrees of belief"):
        ma.hep(context)


def test_rules_that_are_not_monotone_are_found():
    exceptions = [{"improved": 3, "reduced": 0, "mode": "scrambled"}]
    model = fc.load_model({"format": 1, "base": "ma2016", "exceptions": exceptions})
    with pytest.warns(fc.FuzzyCreamWarning, match="not monotone"):
        twin = model.smooth()
    assert not twin.monotone
    assert twin.hep([100] * 3 + [50] * 7) > twin.hep([50] * 10)


def test_any_fuzzy_model_has_a_twin():
    twin = fc.load_model(DATA / "format-1/model.toml").smooth()
    # B is wholly loud up to 20. Dim, or bright and loud, are poor (-1); the rest is good (-3).
    assert np.log10(twin.hep([[100, 20], [100, 50], [50, 80]])) == pytest.approx([-1, -2, -2])
    assert fc.load_model(bundled("templates/nine-cpc")).smooth().monotone
    # At 50, each of the four copies of C1 reduces with probability 1/2, and nothing else counts.
    expected = 10 ** (-2 * 5 / 16 - 1.15 * 11 / 16)
    assert repeated_model(4).smooth().hep([50] * 40) == pytest.approx(expected)


def test_a_model_with_no_reference_scales_no_steps():
    table = bundled("models/ma2016") | {"kind": "belief"}
    del table["reference_hep"]
    results = fc.load_model(table).assess_all([CASE])
    assert results.factor is None and results[0].factor is None
    assert "factor" not in results.to_frame()
