"""Ma et al.'s model: the paper's case, the reference rows, and the documented properties."""

import math

import numpy as np
import pytest
import skfuzzy
from hypothesis import given
from hypothesis import strategies as st

import fuzzycream as fc
import reference
from samples import CASE, DATA, METHODS, repeated_model, uniform

ROWS = np.loadtxt(DATA / "ma2016_reference.csv", delimiter=",", skiprows=1)
REACH = math.sqrt(2 * math.log(4))
CUTS = [0, 10, 20, 25, 30, 40, 60, 70, 80, 90, 100]
CUTS += [
    c + side * s * REACH for _, (s, c, *_) in reference.THREE + reference.FOUR for side in (-1, 1)
]
BESIDE_CUTS = [cut + shift for cut in CUTS for shift in (-1e-12, 1e-12) if 0 <= cut + shift <= 100]
score = st.floats(0, 100) | st.integers(0, 100) | st.sampled_from(BESIDE_CUTS + CUTS[:11])


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_case(ma, method):
    result = ma.assess(CASE, method=method)
    assert (result.hep, result.control_mode, result.fired_rules) == (0.01, "tactical", 16)
    assert result.factor == pytest.approx(4.4643, abs=5e-5)
    assert list(result.activations.values()) == pytest.approx([0, 0.41111229, 0, 0])
    assert len({tuple(rule.levels.values()) for rule in result.rules}) == 16
    assert {rule.mode for rule in result.rules} == {"tactical"}
    assert result.memberships["C9"]["suitable"] == 0


@pytest.mark.parametrize("method", METHODS)
def test_reference_rows(ma, method):
    results = ma.assess_all(ROWS[:, :10], method=method)
    assert np.abs(np.log10(results.hep) - ROWS[:, 15]).max() < 1e-10
    assert np.abs(np.array(list(results.activations.values())).T - ROWS[:, 11:15]).max() < 1e-11
    assert results.fired_rules.tolist() == ROWS[:, 10].tolist()


@pytest.mark.filterwarnings("ignore:no score is above")
@given(st.lists(score, min_size=10, max_size=10))
def test_every_path_agrees_with_the_plain_reference(ma, scores):
    activations, fired = reference.ma_activations(scores)
    result = ma.assess(scores)
    assert list(result.activations.values()) == pytest.approx(activations, abs=1e-14)
    assert result.fired_rules == len(result.rules) == fired
    assert math.log10(result.hep) == pytest.approx(reference.ma_log10_hep(scores), abs=1e-11)
    assert {float(ma.hep(scores, method=method)) for method in METHODS} == {result.hep}
    for mode, activation in result.activations.items():
        strongest = max((rule.strength for rule in result.rules if rule.mode == mode), default=0)
        assert strongest == pytest.approx(activation, abs=1e-14)


def test_paths_agree_on_the_last_float_of_each_cut(ma):
    ends = np.array([end for c in ma.conditions for shape in c.sets for end in shape.interval])
    floats = np.clip([*ends, *np.nextafter(ends, -1), *np.nextafter(ends, 101)], 0, 100)
    scores = np.random.default_rng(0).choice(floats, (150, 10))
    for method in METHODS:
        assert np.array_equal(ma.hep(scores, method=method), ma.hep(scores))
    assert ma.hep(scores, method="plain") == pytest.approx(ma.hep(scores), rel=1.2e-11, abs=0)
    expected = [reference.ma_activations(row)[1] for row in scores]
    assert ma.assess_all(scores).fired_rules.tolist() == expected


def test_against_scikit_fuzzys_gaussians_and_defuzz(ma):
    y = np.linspace(-5.3, 0, 20_001)
    curves = np.array(
        [skfuzzy.gaussmf(y, c, s) * (y >= a) * (y <= b) for _, (s, c, a, b, _) in reference.MODES]
    )
    curves[curves < 0.25] = 0
    for scores in ROWS[5:25, :10]:
        result = ma.assess(scores)
        heights = np.array(list(result.activations.values()))[:, None]
        centroid = skfuzzy.defuzz(y, np.minimum(curves, heights).max(axis=0), "centroid")
        assert math.log10(result.hep) == pytest.approx(centroid, abs=2e-4)


def test_the_rule_base(ma):
    _, outcomes = ma.system.definition.rules.combinations()
    assert np.bincount(outcomes).tolist() == [12_307, 116_413, 55_026, 2_878]
    diagram = ma.system.evaluator.diagram
    assert diagram.edge_count == 296
    assert sum(map(len, diagram.children)) == 89
    sample_rule = ma.assess([65, 50, 100, 65, 0, 100, 100, 50, 100, 35])
    assert (sample_rule.fired_rules, sample_rule.control_mode) == (1, "tactical")


def test_a_tie_goes_to_the_worse_mode(ma):
    result = ma.assess([65, 25, 0, 65, 50, 65, 50, 50, 50, 65])
    assert result.activations["tactical"] == result.activations["opportunistic"] > 0
    assert result.control_mode == "opportunistic"


def test_the_documented_properties(ma):
    scores = uniform(200_000)
    results = ma.assess_all(scores)
    assert (results.hep.min(), results.hep.max()) == pytest.approx((2.24e-4, 0.316), rel=2e-3)
    assert np.mean(results.hep == 0.01) == pytest.approx(0.36, abs=0.01)
    assert results.fired_rules.mean() == pytest.approx(17, abs=0.6)
    assert ma.assess([77] * 10).fired_rules == 1024
    raised = scores.copy()
    raised[np.arange(len(scores)), np.arange(len(scores)) % 10] += 5
    ratio = ma.hep(np.minimum(raised, 100)) / results.hep
    assert np.mean(ratio > 1 + 1e-9) == pytest.approx(0.026, abs=0.003)
    assert 1.3 < ratio.max() < 1.5
    assert ma.hep([57, 65, 88, 61, 24, 70, 74, 44, 71, 46]) == pytest.approx(0.0011168, abs=5e-8)


def test_the_table_2_reading(ma):
    other = fc.load_model("ma2016-table2")
    assert other.hep(CASE) == 0.01
    assert (other.assess([100] * 10).activations["strategic"], other.digest != ma.digest) == (
        1,
        True,
    )
    assert other.assess([72] * 10).memberships["C1"]["very efficient"] == 0
    assert ma.assess([72] * 10).memberships["C1"]["very efficient"] > 0


def test_a_score_beside_a_cut_gets_a_note(ma):
    assert "plateau" in ma.assess(CASE).notes[0]
    [falls] = ma.assess([57, 65, 88, 61, 24, 68.5, 74, 44, 71, 46]).notes
    assert "C6" in falls and "cut at 70" in falls and "from 0.01 to 0.00112" in falls
    [rises] = ma.assess([57, 65, 88, 61, 24, 70, 74, 44, 71, 46]).notes
    assert "from 0.00112 to 0.01" in rises
    assert not any("cut" in n for n in ma.assess([57, 65, 88, 61, 24, 67, 74, 44, 75, 46]).notes)


def test_sparse_runs_twenty_conditions_and_refuses_forty():
    twenty, scores = repeated_model(2), uniform(50, 20)
    assert np.array_equal(twenty.hep(scores, method="sparse"), twenty.hep(scores, method="diagram"))
    with pytest.raises(fc.FuzzyCreamError, match='method="diagram"'):
        repeated_model(4).hep([50] * 40, method="sparse")


def test_counts_of_fired_rules_do_not_overflow():
    assert repeated_model(7).assess([77] * 70).fired_rules == 2**70
