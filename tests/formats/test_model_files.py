"""Users' own models."""

from pathlib import Path

import pytest

import fuzzycream as fc
from samples import DATA, METHODS, bundled, uniform


def test_the_nine_cpc_template(cli):
    Path("mine.toml").write_text(cli("model", "nine-cpc").stdout, "utf-8")
    model = fc.load_model("mine.toml")
    assert model.rule_count == 4**3 * 3**5 * 2
    assert len({model.hep(uniform(200, 9), method=method).tobytes() for method in METHODS}) == 1
    # (0 improved, 2 reduced) is an exception to the beta bands.
    assert model.assess([65, 0, 50, 0, 50, 50, 100, 50, 50]).activations["opportunistic"] == 0


def test_the_spaceflight_template_needs_its_weights(cli):
    text = cli("model", "calhoun2012-spaceflight").stdout
    Path("m.toml").write_text(text, "utf-8")
    with pytest.raises(fc.FuzzyCreamError, match=r"C1, .*C11 are still empty"):
        fc.load_model("m.toml")
    Path("m.toml").write_text(text.replace("= []", "= [1, 1, 1, 2]"), "utf-8")
    assert fc.load_model("m.toml").assess(["usual"] * 11).weights["execution"] == 2**11


def test_a_base_takes_single_changes():
    changed = {"format": 1, "base": "guo2019-extended", "indices": {"c1": {"Efficient": 1}}}
    context = fc.load_study("guo2019-approach").context
    assert fc.load_model(changed).factor(context) == pytest.approx(10 ** (0.21 * -1.4))


def test_a_derived_model_does_not_claim_its_bases_figures():
    model = fc.load_model({"format": 1, "base": "calhoun2012", "nominal": {"o2": 0.07}})
    assert model.assumptions[0] == "This model is calhoun2012, with its own nominal."
    steps = fc.load_study(bundled("examples/calhoun2012-htv") | {"method": model}).run().steps
    assert [step.id for step in steps if step.bounds is None] == ["5"]


def test_the_digest_follows_the_data_not_the_layout(cli, ma):
    Path("same.toml").write_text(
        "# a comment\n" + cli("model", "ma2016").stdout, "utf-16", newline="\r\n"
    )
    assert fc.load_model("same.toml").digest == ma.digest
    assert fc.load_model(bundled("models/ma2016") | {"reference_hep": 0.002}).digest != ma.digest


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (
            ("sets", "three", 1, "low"),
            40,
            r"condition C2: no set covers the scores 29\.97\d* to 40\.",
        ),
        (
            ("sets", "three", 0),
            {"shape": "trimf", "a": 0, "b": 15, "c": 30},
            r"covers the scores 0\.",
        ),
        (
            ("sets", "three", 0, "sigam"),
            1,
            "sets: three: set 1: unknown key 'sigam'. Did you mean 'sigma'",
        ),
        (("sets", "three", 0, "shape"), "gauss", "unknown shape"),
        (("sets", "three", 0, "sigma"), "18", "finite number"),
        (("modes", 1, "beta"), [-3, 0], r"no control mode covers beta = 1, .*\(0, 1\)"),
        (("modes", 1, "beta"), [-4, 1], "strategic and tactical overlap"),
        (
            ("modes", 1, "set"),
            {"shape": "trimf", "a": 0.001, "b": 0.01, "c": 0.1},
            "mode tactical.*log10",
        ),
        (("modes", 1, "name"), "hep", "'hep' names more than one"),
        (("exceptions",), [{"improved": 9, "reduced": 9, "mode": "tactical"}], "no levels give"),
        (("exceptions",), [{"improved": 1, "reduced": 1, "mode": "tacticl"}], "Did you mean"),
        (("conditions", 0, "sets"), "three", "4 levels but 3 sets"),
        (("conditions", 1, "id"), "c1", "names more than one condition"),
        (
            ("conditions", 0, "levels", 0, "effect"),
            "bad",
            "condition C1: level deficient: unknown effect",
        ),
        (("conditions",), [], "1 to 200 conditions"),
        (("colour",), 1, "unknown key 'colour'"),
        (("slope",), 1, "does not apply"),
        (("nominal", "E9"), 0.1, "unknown failure type"),
        (("format",), 2, "newer"),
    ],
)
def test_faults_are_named(path, value, message):
    table = place = bundled("models/ma2016")
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    with pytest.raises(fc.FuzzyCreamError, match=message):
        fc.load_model(table)


@pytest.mark.parametrize(
    ("source", "message"),
    [("ma2106", "Did you mean 'ma2016'"), ("no.toml", "no such file"), (3, "path")],
)
def test_unknown_sources(source, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        fc.load_model(source)


def test_stored_files_of_format_1_still_open():
    """Never edit these files: they stand for what users have saved."""
    result = fc.load_study(DATA / "format-1/study.toml").run()
    # Both modes' triangles are symmetric, and scores 100 and 0 each fire one rule.
    assert [step.median for step in result.steps] == pytest.approx(
        [0.004 * 0.1, 0.001 * 10, 0.003 * 0.1]
    )
    assert result.groups.keys() == {"Set up"} and result.task.dependence == "low"
