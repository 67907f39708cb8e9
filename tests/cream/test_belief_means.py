"""A default error factor jumps with the median, so beliefs do not carry through it exactly."""

import pytest

import fuzzycream as fc

UNSURE = {"continuously inadequate": 0.5, "adequate": 0.5}


def run(time, *, in_step=False, **keys):
    context = {c.id: c.levels[-1].name for c in fc.load_model("calhoun2012").conditions}
    step = {"id": "a", "failure": "E1"}
    if in_step:
        step["context"] = {"C6": time}
    else:
        context["C6"] = time
    study = {"format": 1, "method": "calhoun2012", "context": context, "steps": [step], **keys}
    return fc.load_study(study).run()


@pytest.mark.parametrize("in_step", [False, True])
def test_a_default_error_factor_over_beliefs_has_a_note(in_step):
    result = run(UNSURE, in_step=in_step)
    assert result.hep > max(run(level).hep for level in UNSURE)
    assert any("Set error_factor" in note for note in result.notes)


def test_a_stated_error_factor_gives_the_exact_expectation():
    result = run(UNSURE, error_factor=10)
    exact = sum(belief * run(level, error_factor=10).hep for level, belief in UNSURE.items())
    assert result.hep == pytest.approx(exact, rel=1e-12)
    assert not result.notes


def test_certain_levels_need_no_note():
    assert not run("adequate").notes
