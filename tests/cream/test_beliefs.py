"""Degrees of belief, against a plain sum over every combination of levels. The data is invented."""

import itertools
import math
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import fuzzycream as fc
from fuzzycream.cream.assessment.hep_rules import mode_values
from samples import bundled

UNSURE = {
    "C1": {"efficient": 0.7, "inefficient": 0.3},
    "C2": {"compatible": 0.5, "incompatible": 0.5},
    "C3": "adequate",
    "C4": {"appropriate": 0.6, "acceptable": 0.4},
    "C5": {"more than capacity": 0.8, "matching capacity": 0.2},
    "C6": {"temporarily inadequate": 0.6, "continuously inadequate": 0.4},
    "C7": "night",
    "C8": {"high experience": 0.9, "limited experience": 0.1},
    "C9": "efficient",
}
SURE = {id: entry if isinstance(entry, str) else next(iter(entry)) for id, entry in UNSURE.items()}
LEVEL_METHODS = [
    *("hollnagel-basic", "hollnagel-belief", "hollnagel-extended", "sun2012", "he2008-basic"),
    *("guo2019-basic", "guo2019-extended", "calhoun2012", "ma2016-crisp"),
]


@pytest.fixture(scope="module")
def belief():
    return fc.load_model("hollnagel-belief")


def test_the_invented_case(belief):
    result = belief.assess(UNSURE)
    assert list(result.mode_probabilities.values()) == pytest.approx(
        [0, 0.5194, 0.4806, 0], abs=5e-5
    )
    assert (result.control_mode, result.improved, result.hep_rule) == ("tactical", None, "mean")
    assert list(result.hep_by_rule.values()) == pytest.approx(
        [0.0391776, 0.0256013, 0.0239683], 3e-6
    )
    assert result.hep == result.hep_by_rule["mean"] == belief.hep(UNSURE)
    assert fc.load_model("sun2012").hep(UNSURE) == pytest.approx(0.0158673, 4e-6)
    assert fc.load_model("hollnagel-extended").weights(UNSURE)["execution"] == pytest.approx(
        6.443484
    )
    basic = fc.load_model("hollnagel-basic").assess(UNSURE)
    assert (basic.interval, basic.mode_probabilities) == ((0.001, 0.1), result.mode_probabilities)


@pytest.mark.parametrize("name", LEVEL_METHODS)
def test_each_result_is_the_exact_expectation(name):
    model, random = fc.load_model(name), np.random.default_rng(1)
    context = {}
    for condition in model.conditions:
        levels = random.choice([level.name for level in condition.choices], 2, replace=False)
        context[condition.id] = dict(zip(levels.tolist(), random.dirichlet([1, 1]), strict=True))
    combinations = list(itertools.product(*(entry.items() for entry in context.values())))
    chances = np.array([math.prod(p for _, p in each) for each in combinations])
    each = model.assess_all([[level for level, _ in each] for each in combinations])
    found, compared = model.assess(context), 0
    for field in ("hep", "factor"):
        if getattr(each, field) is not None:
            assert getattr(found, field) == pytest.approx(chances @ getattr(each, field), 1e-12)
            compared += 1
    for function, weights in (each.weights or {}).items():
        assert found.weights[function] == pytest.approx(chances @ weights, 1e-12)
        compared += 1
    for mode in model.modes:
        expected = chances[each.control_mode == mode.name].sum()
        assert found.mode_probabilities[mode.name] == pytest.approx(expected, abs=1e-14)
        compared += 1
    assert compared


@pytest.mark.parametrize("name", LEVEL_METHODS)
def test_full_belief_is_the_level(name):
    model = fc.load_model(name)
    levels = [condition.levels[at % 2].name for at, condition in enumerate(model.conditions)]
    assert model.assess([{level: 1} for level in levels]) == model.assess(levels)


def test_the_centroid_rule_against_sampling(belief):
    values, x = mode_values(belief.modes, (-30, 0)), np.linspace(-5.3, 0, 200_001)
    for p in np.random.default_rng(0).dirichlet([0.5] * 4, 5):
        joined = sum(
            np.minimum(mode.set(x), each) for mode, each in zip(belief.modes, p, strict=True)
        )
        assert values.hep("centroid", p) == pytest.approx(10 ** (x @ joined / joined.sum()), 1e-6)


def test_a_tie_goes_to_the_worse_mode(belief):
    context = SURE | {"C8": "limited experience", "C2": "incompatible"}
    result = belief.assess(
        context | {"C4": {"appropriate": 0.5, "acceptable": 0.5}} | {"C1": "very efficient"}
    )
    assert sorted(result.mode_probabilities.values()) == [0, 0, 0.5, 0.5]
    assert result.control_mode == "opportunistic"


@pytest.mark.parametrize(
    "entry",
    [
        "efficient: 0.7; inefficient: 0.3",
        "efficient=0.7,inefficient=0.3",
        "{ efficient = 0.7, inefficient = 0.3 }",
        '{"Efficient": 0.7, "inefficient": 0.3, "deficient": 0}',
        "efficient 0,7; inefficient 0,3",
        "70% efficient, 30% inefficient",
        "efficient (70%) / inefficient (30%)",
        pd.Series({"inefficient": 0.3, "efficient": 0.7}),
    ],
)
def test_ways_to_write_a_belief(belief, entry):
    assert belief.assess(UNSURE | {"C1": entry}).hep == pytest.approx(0.0391776, 3e-6)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"efficient": 0.7, "inefficient": 0.2}, "the beliefs sum to 0.9"),
        ({"efficient": 0.7, "inefficient": 0.35}, "the beliefs sum to 1.05"),
        ({"efficient": 70, "inefficient": 30}, "0.7 for 70%"),
        ({"efficient": 1.2, "inefficient": -0.2}, "from 0 to 1"),
        ({"efficient": True}, "from 0 to 1"),
        ({"efficent": 1}, "Did you mean 'efficient'"),
        ({"efficient": 0.5, "Efficient": 0.5}, "given twice"),
        ({}, "sum to 0"),
        ("efficient 0.7, inefficient", "unknown level"),
    ],
)
def test_bad_beliefs_are_refused_by_name(belief, entry, message):
    with pytest.raises(fc.FuzzyCreamError, match=f"C1 Organisation: .*{message}"):
        belief.assess(UNSURE | {"C1": entry})
    with pytest.raises(fc.FuzzyCreamError) as caught:
        fc.load_study({"format": 1, "method": belief, "context": UNSURE | {"C1": entry}})
    assert caught.value.key == "context.C1"


def test_rounding_is_rescaled_with_a_note(belief):
    levels = ("deficient", "efficient", "very efficient")
    rounded, exact = (UNSURE | {"C1": dict.fromkeys(levels, p)} for p in (0.33, 1 / 3))
    note = "C1 Organisation: the beliefs sum to 0.99, and were rescaled to 1."
    assert belief.assess(rounded).hep == pytest.approx(belief.assess(exact).hep, 1e-14)
    assert (belief.assess(rounded).notes, belief.assess(exact).notes) == ((note,), ())
    assert fc.load_study({"format": 1, "method": belief, "context": rounded}).run().notes == (note,)
    with pytest.warns(fc.FuzzyCreamWarning, match="rescaled"):
        belief.hep(rounded)


def test_batches_of_beliefs_in_every_form(belief):
    expected = [belief.hep(UNSURE), belief.hep(UNSURE | {"C1": "deficient"})]
    rows = [UNSURE, UNSURE | {"C1": "deficient"}]
    rest = {id: entry for id, entry in UNSURE.items() if id != "C1"}
    degrees = {"efficient": [0.7, 0], "inefficient": [0.3, 0], "deficient": [0, 1]}
    wide = pd.DataFrame([rest] * 2).assign(site="x", **{f"C1 {k}": v for k, v in degrees.items()})
    for given in (
        rows,
        pd.DataFrame(rows),
        [list(row.values()) for row in rows],
        rest | {"C1": degrees},
        rest | {"C1": pd.DataFrame(degrees)},
        wide,
        wide.replace(0, np.nan),
    ):
        assert belief.hep(given) == pytest.approx(expected, 1e-14)
    with pytest.raises(fc.FuzzyCreamError, match="given twice"):
        belief.hep(wide.assign(C1="efficient"))


def test_labels_decide_for_levels():
    model = fc.load_model("sun2012")
    frame = pd.DataFrame([SURE, SURE | {"C7": "day"}], index=["dock", "yard"])
    expected = model.hep(frame)
    assert expected[0] > expected[1]
    columns = dict(frame.items()) | {"C7": frame["C7"][::-1]}
    for given in (
        columns,
        frame.to_dict(),
        frame.iloc[:, ::-1],
        pl.DataFrame(frame.to_dict("list")),
    ):
        assert (model.hep(given) == expected).all()
    ratings = pickle.loads(pickle.dumps(model.assess_all(frame)))
    assert ratings.to_frame().hep.to_dict() == {"dock": expected[0], "yard": expected[1]}
    assert ratings[1:].to_frame().index.tolist() == ["yard"]
    assert [rating.hep for rating in ratings] == expected.tolist()


@pytest.mark.parametrize("hole", [None, np.nan, "", -9999])
def test_missing_levels(belief, hole):
    rows = [SURE | {"C4": hole}, SURE]
    with pytest.raises(fc.FuzzyCreamError, match=r'row 0, C4.*missing="nan"'):
        belief.hep(rows, nodata=-9999)
    ratings = belief.assess_all(rows, missing="nan", nodata=-9999)
    assert np.isnan(ratings.hep[0]) and ratings[0].control_mode is None
    assert ratings[1] == belief.assess(SURE)


def test_a_steps_cap_comes_before_the_expectation():
    steps = [{"id": "1", "failure": "E1"}, {"id": "2", "failure": "E1", "nominal": 0.1}]
    steps += [{"id": "3", "failure": "E1", "context": {"C7": {"day": 0.5, "night": 0.5}}}]
    study = {"format": 1, "method": "hollnagel-extended", "context": UNSURE, "steps": steps}
    heps = [step.hep for step in fc.load_study(study).run().steps]
    assert heps[::2] == pytest.approx([0.003 * 6.443484, 0.003 * 6.443484 * 1.1 / 1.2])
    assert heps[1] == pytest.approx(0.5046219264)  # with no cap, 0.6443484


def test_a_study_chooses_the_rule():
    study = {"format": 1, "method": "hollnagel-belief", "context": UNSURE, "hep_rule": "centroid"}
    result = fc.load_study(study).run()
    assert result.hep == pytest.approx(0.0239683, 3e-6)
    assert result.to_dict()["hep_by_rule"].keys() == {"mean", "log-mean", "centroid"}
    with pytest.raises(fc.FuzzyCreamError, match="hep_rule is for a belief model"):
        fc.load_study(study | {"method": "sun2012"})


def test_a_belief_model_needs_its_modes_values():
    table = bundled("models/guo2019-basic") | {"kind": "belief"}
    del table["formula"]
    with pytest.raises(fc.FuzzyCreamError, match="mode strategic: it needs a value"):
        fc.load_model(table)


def test_he_et_al():
    model = fc.load_model("he2008-basic")
    assert model.hep_from_counts([0, 4, 0], [0, 0, 9]) == pytest.approx(
        [0.00562, 0.000562, 0.999393], 1e-6
    )


def test_hollnagels_full_names_leave_the_digests_alone():
    model = fc.load_model("hollnagel-basic")
    full = {
        "C3": "Adequacy of man-machine interface and operational support",
        "C4": "Availability of procedures and plans",
    }
    assert model.assess({full.get(id, id): level for id, level in SURE.items()}) == model.assess(
        SURE
    )
    assert model.digest == "0f12c464de2c633ee1c94eb38b925d9e7870e599f957e5b0d4b7d85df35cb68b"
