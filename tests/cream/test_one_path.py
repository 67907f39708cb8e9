"""Every method goes the same way from a context to a task's HEP, and declares what it gives."""

import json
import pickle
import typing

import pytest

import fuzzycream as fc
from fuzzycream._core.notes import most_important_first
from fuzzycream.formats.toml.model_file import bundled
from samples import CASE, tipper

MODELS = list(bundled("models"))


def contexts_of(model):
    """A context in each form that the model takes."""
    first_two = [[level.name for level in each.levels[:2]] for each in model.conditions]
    forms = {
        "score": [40.0] * len(model.conditions),
        "level": [first for first, _ in first_two],
        "beliefs": [{first: 0.25, second: 0.75} for first, second in first_two],
    }
    ids = [condition.id for condition in model.conditions]
    return {form: dict(zip(ids, forms[form], strict=True)) for form in model.takes}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_gives_what_it_declares(name):
    model = fc.load_model(name)
    fields = {"hep", "interval", "factor", "weights", "control_mode", "mode_probabilities"}
    fields |= {"hep_by_rule"}
    for form, context in contexts_of(model).items():
        one, many = model.assess(context), model.assess_all([context, context])
        assert type(one) is typing.get_type_hints(model.assess)["return"] is fc.Assessment
        assert type(many) is typing.get_type_hints(model.assess_all)["return"] is fc.Assessments
        for result in (one, many):
            given = {field for field in fields if getattr(result, field) is not None}
            assert given == fields & model.gives
        assert bool(one.rules) == (form == "score" and "rules" in model.gives)
        assert many[1].to_dict().keys() == one.to_dict().keys()
        assert many.to_dict()["contexts"][0].keys() - {"context"} == one.to_dict().keys()
        assert pickle.loads(pickle.dumps(many))[0].to_dict() == many[0].to_dict()


def test_a_released_name_is_the_one_class():
    assert (fc.Rating, fc.Ratings) == (fc.Assessment, fc.Assessments)
    assert (fc.SystemSweep, fc.SystemGrid) == (fc.Sweep, fc.GridSweep)
    assert fc.SystemUncertainty is fc.Uncertainty
    assert fc.SystemPlan is fc.LevelPlan is fc.Improvement


def test_a_result_answers_only_to_its_own_subjects_names(ma):
    of_model = pickle.loads(pickle.dumps(fc.sweep(ma, CASE, "C1")))
    assert of_model.hep == of_model.value == 0.01 and "hep" in dir(of_model)
    with pytest.raises(AttributeError, match="hep"):
        fc.sweep(tipper(), [2, 1]).hep  # noqa: B018


@pytest.mark.parametrize("method", ["ma2016", "ma2016-smooth"])
def test_the_analyses_of_a_study_agree_with_its_result(method):
    steps = [{"id": "a", "failure": "E1"}, {"id": "b", "failure": "O1", "context": {"C5": 80}}]
    keys = {"format": 1, "method": method, "steps": steps, "task": {"dependent": False}}
    context = dict(zip(fc.load_study("ma2016-lifting").context, [30] * 10, strict=True))
    study = fc.load_study(keys | {"context": context})

    def task_hep(changes):
        return fc.load_study(keys | {"context": context | changes}).run().hep

    hep = pytest.approx(task_hep({}), rel=1e-12)
    assert fc.uncertainty(study, samples=100).task.median.value == hep
    assert fc.bounds(study).attained_high == hep
    swept = fc.sweep(study, vary={"C5": [0, 100]})
    assert swept.hep == hep
    assert swept.curves["C5"].hep == pytest.approx([task_hep({"C5": 0}), task_hep({"C5": 100})])
    plan = fc.improve(study, target=0.9 * task_hep({}))
    assert plan.hep == pytest.approx(task_hep(plan.changes)) and plan.hep <= plan.target


def test_method_names_a_model_on_the_command_line(cli):
    levels = fc.load_study("sun2012-submarine").context.values()
    found = json.loads(
        cli("assess", *levels, "--method", "hollnagel-basic", "--format=json").stdout
    )
    assert found[0]["interval"] == [0.001, 0.1]
    assert "proven" in cli("improve", *levels, "--method", "sun2012", "--target", 0.005).stdout
    assert "16 of" in cli("assess", *CASE, "--model", "ma2016", "--method", "sparse").stdout
    assert "hollnagel-basic" in cli("assess", *CASE, "--method", "hollnagel", status=2).stderr
    both = cli("assess", *levels, "--method", "sun2012", "--model", "he2008-basic", status=2)
    assert "two models" in both.stderr
    both = cli("sweep", *CASE, "--method", "ma2016", "--model", "ma2016-smooth", status=2)
    assert "two models" in both.stderr
    assert "'sparse'" in cli("assess", *CASE, "--method", "sparce", status=2).stderr


def test_what_a_model_or_a_study_holds_cannot_be_changed():
    study = fc.load_study("calhoun2012-htv")
    held = [study.model.nominal_bounds, study.shared, study.evidence, study.steps[0].context]
    for table in held:
        with pytest.raises(TypeError, match="cannot be changed"):
            table.clear()


def test_an_incomplete_context_keeps_the_caveat():
    twin = fc.load_model("ma2016-smooth")
    results = twin.assess_all([["deficient", *CASE[1:9], None]], missing="nan")
    assert [note.code for note in results[0].notes] == ["missing-rating", "caveat"]


def test_a_steps_doubt_is_kept_beside_the_same_doubt_about_the_context():
    context = fc.load_study("sun2012-submarine").context
    nearly = {"C7": {"day": 0.5, "night": 0.499}}
    step = {"id": "1", "failure": "E1", "context": {"C7": {"day": 0.6, "night": 0.399}}}
    study = {"method": "hollnagel-extended", "context": context | nearly, "steps": [step]}
    notes = most_important_first(fc.load_study({"format": 1} | study).run().notes)
    assert [note.place for note in notes if note.code == "beliefs-rescaled"] == ["", "Step 1"]
