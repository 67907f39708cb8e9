"""The crisp methods, against every row of the papers' result tables."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import fuzzycream as fc
from samples import bundled

SUN = {
    (6, 1): (0.00018, 0.00018),
    (4, 0): (0.00042, 0.00042),
    (4, 1): (0.00072, 0.00073),
    (0, 2): (0.02125, 0.0213),
    (1, 2): (0.01047, 0.0105),
    (1, 8): (0.28429, 0.2855),
    (0, 8): (0.57673, 0.5792),
    (1, 0): (0.00349, 0.0035),
    (0, 0): (0.00707, 0.0071),
    (0, 1): (0.01226, 0.0123),
    (2, 0): (0.00172, 0.0017),
    (2, 3): (0.00895, 0.0090),
}
GUO = {
    "guo2019-approach": [1.57e-4, 9.40e-3, 9.40e-3, 9.40e-4, 9.40e-4, 9.40e-4, 9.40e-4],
    "guo2019-landing": [
        3.13e-4,
        9.40e-3,
        2.19e-2,
        2.19e-2,
        2.19e-2,
        9.40e-4,
        2.19e-2,
        9.40e-4,
        9.40e-4,
        9.40e-3,
        2.19e-2,
        9.40e-3,
        9.40e-3,
        9.40e-3,
        2.19e-2,
        9.40e-3,
        9.40e-3,
        9.40e-4,
        3.13e-3,
        3.13e-3,
        2.19e-2,
    ],
}
# Weight (Table X), then nominal value, median and mean (Tables XI and XII), for groups of steps.
CALHOUN = {
    (1, 6, 13, 14, 18): (0.08, 3e-3, 2.4e-4, 6.4e-4),
    (2,): (0.25, 2e-2, 5e-3, 1.3e-2),
    (3, 7, 20, 21): (0.1, 3e-2, 3e-3, 7.9e-3),
    (4, 8, 9, 10, 11, 12, 16, 17, 19): (0.1, 3e-3, 3e-4, 7.9e-4),
    (5,): (0.1, 1.3e-2, 1.3e-3, 3.5e-3),
    (15,): (0.25, 1e-2, 2.5e-3, 6.6e-3),
}


@pytest.mark.parametrize(
    ("name", "hep"),
    [
        ("ma2016-lifting", 0.03125),
        ("sun2012-submarine", 0.00895),
        ("guo2019-approach", 9.5565e-3),
        ("guo2019-landing", 2.1933e-2),
        ("calhoun2012-htv", 3.5472e-2),
    ],
)
def test_examples(name, hep):
    assert fc.load_study(name).run().hep == pytest.approx(hep, rel=2e-5)


def test_mas_steps_and_crisp_formula():
    steps = fc.load_study("ma2016-lifting").run().steps
    assert [step.hep for step in steps] == pytest.approx([0.03125, 0.004464, 0.013393], abs=5e-7)
    crisp = fc.load_model("ma2016-crisp")
    assert crisp.hep_from_counts(0, [8, 9, 10]) == pytest.approx(
        [0.29528951, 0.54356066, 1], abs=1e-8
    )
    assert crisp.assess([0] * 10).capped


def test_suns_tables():
    heps = fc.load_model("sun2012").hep_from_counts(*np.transpose(list(SUN)))
    formula, printed = np.transpose(list(SUN.values()))
    assert heps == pytest.approx(formula, abs=5e-6)
    assert heps * 0.0071 / 0.00707 == pytest.approx(printed, abs=5e-5)


def test_hollnagels_control_modes():
    model = fc.load_model("hollnagel-basic")
    by_effect = [{level.effect: level.name for level in c.levels} for c in model.conditions]
    cells = {}
    for effects in itertools.product(*by_effect):
        cell = effects.count("improves"), effects.count("reduces")
        if cell not in cells:
            cells[cell] = model.assess(
                [names[e] for names, e in zip(by_effect, effects, strict=True)]
            )
    modes = Counter(rating.control_mode for rating in cells.values())
    assert modes == {"strategic": 9, "tactical": 24, "opportunistic": 15, "scrambled": 4}
    assert [cells[cell].interval for cell in [(7, 0), (0, 2), (1, 7), (1, 8), (0, 6)]] == [
        (5e-6, 0.01),
        (0.001, 0.1),
        (0.01, 0.5),
        (0.01, 0.5),
        (0.1, 1),
    ]


@pytest.mark.parametrize("name", GUO)
def test_guos_tables(name):
    result = fc.load_study(name).run()
    assert [float(f"{step.hep:.2e}") for step in result.steps] == GUO[name]
    assert result.rating.factor == pytest.approx(10**-0.504)
    note, *on_defaults = result.notes
    assert {each.code for each in on_defaults} <= {"low-joint-hep", "worst-step-only"}
    assert ".6: E1 is a failure of execution, but the activity evaluate" in note
    basic = fc.compare(result.study).results["guo2019-basic"]
    assert (basic.hep, basic.control_mode) == (pytest.approx(0.00795, abs=5e-6), "tactical")


def test_guos_pareto_ranking():
    counts = Counter()
    for name in GUO:
        counts.update({row.failure: row.value for row in fc.load_study(name).run().pareto["count"]})
    assert (counts.most_common(3), counts.total()) == ([("E5", 9), ("O2", 6), ("E1", 4)], 28)


def test_calhouns_tables():
    steps = fc.load_study("calhoun2012-htv").run().steps
    assert sorted(itertools.chain(*CALHOUN)) == list(range(1, len(steps) + 1))
    for numbers, (weight, nominal, median, mean) in CALHOUN.items():
        for step in (steps[number - 1] for number in numbers):
            assert (step.factor, step.nominal, step.median) == pytest.approx(
                (weight, nominal, median)
            )
            assert step.hep == pytest.approx(mean, rel=0.025)  # the paper cuts to two digits
    assert steps[0].bounds == pytest.approx((0.08e-3, 0.08 * 9e-3))


@pytest.mark.parametrize(
    ("dependence", "conditional"),
    [
        ("zero", 7.9905e-3),
        ("low", 0.05759102),
        ("moderate", 0.149706183),
        ("high", 0.503995273),
        ("complete", 1),
    ],
)
def test_calhouns_recovery(dependence, conditional):
    table = bundled("examples/calhoun2012-htv")
    table["task"]["recovery"] = {"step": 20, "dependence": dependence}
    result, as_mean = fc.load_study(table).run(), conditional * 2.663515
    assert result.hep == pytest.approx(1.33176e-2 * min(as_mean, 1), rel=2e-5)
    assert (
        any("capped at 1" in note for note in result.notes) == (as_mean > 1) == result.task.capped
    )


def test_each_method_has_its_own_nominal_values():
    names = ["ma2016", "guo2019-extended", "hollnagel-extended", "calhoun2012"]
    assert [
        (fc.load_model(name).nominal["O2"], fc.load_model(name).nominal["O3"]) for name in names
    ] == [
        (0.007, 0.07),
        (0.07, 0.07),
        (0.07, 0.07),
        (0.003, 0.003),
    ]


def test_the_extreme_weights_and_indices():
    model = fc.load_model("hollnagel-extended")
    levels = [[c.levels[end].name for c in model.conditions] for end in (0, -1)]
    products = np.transpose(list(model.weights(levels).values()))
    assert products == pytest.approx(np.array([[960, 240, 3000, 4800], [0.064, 0.1, 0.05, 0.0512]]))
    model = fc.load_model("guo2019-extended")
    levels = [[c.levels[end].name for c in model.conditions] for end in (0, -1)]
    assert model.factor(levels) == pytest.approx(10 ** (0.21 * np.array([15.1, -11.2])))


def test_formulas_take_arrays_of_levels():
    study = fc.load_study("sun2012-submarine")
    frame = pd.DataFrame([study.context, study.context | {"C7": " Daytime (adjusted)"}])
    assert study.model.hep(frame) == pytest.approx(study.model.hep_from_counts(2, [3, 2]))
    assert study.model.hep(frame.to_numpy()[None]).shape == (1, 2)
    frame.loc[1, "C2"] = "compatble"
    with pytest.raises(fc.FuzzyCreamError, match=r"row 1, C2 .*Did you mean 'compatible'"):
        study.model.hep(frame)
    for counts in [(8, 0), (5, 5), (-1, 0), (0.5, 0), (np.nan, 0)]:
        with pytest.raises(fc.FuzzyCreamError, match="no levels"):
            study.model.hep_from_counts(*counts)
