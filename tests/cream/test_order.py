"""A model file that contradicts itself is refused; one that is consistent loads in any order."""

import numpy as np
import pytest

import fuzzycream as fc
from samples import CASE, bundled, uniform


def template():
    return bundled("templates/nine-cpc")


def reverse(table, levels=False, sets=False):
    for condition in table["conditions"] if levels else ():
        condition["levels"].reverse()
    for family in table["sets"].values() if sets else ():
        family.reverse()
    return table


def swap(modes, key):
    values = [mode[key] for mode in modes]
    for mode, value in zip(modes, reversed(values), strict=True):
        mode[key] = value


@pytest.mark.parametrize("kind", ["fuzzy", "belief", "formula"])
@pytest.mark.parametrize("which", ["levels", "sets"])
def test_levels_against_their_sets(kind, which):
    table = reverse(bundled("models/ma2016"), **{which: True}) | {"kind": kind}
    if kind == "formula":
        del table["log10_hep"]
        table["formula"] = {"neutral_hep": 0.01, "slope": 0.2}
    with pytest.raises(fc.FuzzyCreamError, match=r"condition C1: .* different orders") as caught:
        fc.load_model(table)
    assert caught.value.key == "conditions.1.levels"


def test_two_levels_swapped():
    table = template()
    levels = table["conditions"][1]["levels"]
    levels[1:] = levels[:0:-1]
    with pytest.raises(fc.FuzzyCreamError, match=r"condition C2: .* different orders"):
        fc.load_model(table)


def test_best_first_throughout_is_the_same_model():
    table = reverse(template(), levels=True, sets=True)
    table["modes"].reverse()
    usual, turned = fc.load_model(template()), fc.load_model(table)
    rows = uniform(300, 9).round()
    assert turned.hep(rows) == pytest.approx(usual.hep(rows), 1e-12)
    assert (turned.assess_all(rows).control_mode == usual.assess_all(rows).control_mode).all()
    assert turned.smooth().hep(rows) == pytest.approx(usual.smooth().hep(rows), 1e-12)


def test_best_first_has_the_same_plans(ma):
    turned = fc.load_model(reverse(bundled("models/ma2016"), levels=True, sets=True))
    assert fc.improve(turned, CASE, 0.001).rises == fc.improve(ma, CASE, 0.001).rises


def test_a_tie_goes_to_the_worse_level_in_either_order():
    turned = reverse(bundled("models/ma2016"), levels=True, sets=True)
    own = {
        "format": 1,
        "base": "ma2016-crisp",
        "conditions": turned["conditions"],
        "sets": turned["sets"],
    }
    for model in (fc.load_model("ma2016-crisp"), fc.load_model(own)):
        assert (
            model.assess([65, 25, 75, *[50] * 7]).to_dict().items()
            >= {"improved": 0, "reduced": 1}.items()
        )


def test_a_condition_at_its_best_in_the_middle_loads_with_a_warning():
    table = template()
    table["conditions"][1]["levels"][2]["effect"] = "reduces"
    with pytest.warns(fc.FuzzyCreamWarning, match=r"C2 .* best in the middle"):
        model = fc.load_model(table)
    assert np.isfinite(model.hep([50] * 9))


@pytest.mark.parametrize(
    ("name", "key", "what"),
    [
        ("ma2016", "set", "sets"),
        ("ma2016", "beta", "sets"),
        ("hollnagel-basic", "interval", "intervals"),
        ("hollnagel-basic", "beta", "intervals"),
        ("guo2019-basic", "beta", "names"),
        ("guo2019-basic", "name", "names"),
    ],
)
def test_modes_against_their_bands(name, key, what):
    table = bundled(f"models/{name}")
    swap(table["modes"], key)
    with pytest.raises(fc.FuzzyCreamError, match=f"bands and their {what} are in different orders"):
        fc.load_model(table)


def test_indices_and_weights_against_effects_and_sets():
    flipped = {"C1": {"deficient": -1.8, "very efficient": 1.8}}
    with pytest.raises(fc.FuzzyCreamError, match=r"indices: C1: .* by their effects"):
        fc.load_model({"format": 1, "base": "guo2019-extended", "indices": flipped})
    sets = [{"shape": "linzmf", "a": 0, "b": 100}, {"shape": "linsmf", "a": 0, "b": 100}]
    table = {"format": 1, "kind": "weights", "weights": {"A": {"bad": [2] * 4, "good": [1] * 4}}}
    table["conditions"] = [{"id": "A", "levels": ["bad", "good"], "sets": sets}]
    assert fc.load_model(table).weights([20])["planning"] == 2
    table["conditions"][0]["levels"].reverse()
    with pytest.raises(fc.FuzzyCreamError, match="by their sets"):
        fc.load_model(table)
