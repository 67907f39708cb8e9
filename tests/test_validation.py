"""The validation page prints what the package computes."""

import math

import numpy as np

import fuzzycream as fc
from fuzzycream.cream.assessment.hep_rules import mode_values
from samples import CASE, ROOT, bundled


def computed_values():
    case, crisp, sun = (
        fc.load_model().assess(CASE),
        fc.load_model("ma2016-crisp"),
        fc.load_model("sun2012"),
    )
    names = (
        "ma2016-lifting",
        "sun2012-submarine",
        "guo2019-approach",
        "guo2019-landing",
        "calhoun2012-htv",
    )
    lift, submarine, approach, landing, htv = (fc.load_study(name).run() for name in names)
    basic = fc.compare(approach.study).results["guo2019-basic"].rating
    failures = [step.failure[0] for step in approach.steps + landing.steps]
    capped = bundled("examples/calhoun2012-htv")
    del capped["task"]["recovery"]["cap"]
    values = mode_values(fc.load_model("hollnagel-belief").modes, (-30, 0))
    by_rule = values.by_rule(np.array([0.1777, 0.6797, 0.0611, 0.0815]))
    return {
        "Fan: last step, by centroid": values.hep("centroid", np.array([0.00128485, 0.9987, 0, 0])),
        **{f"Beliefs: by the {rule}": hep for rule, hep in by_rule.items()},
        "He: HEP at β = 0": fc.load_model("he2008-basic").hep_from_counts(0, 0),
        "Ma: HEP of the case": case.hep,
        "Ma: rules fired": case.fired_rules,
        "Ma: tactical activation": case.activations["tactical"],
        "Ma: R": case.factor,
        "Ma: step 1, and the task": lift.hep,
        "Ma: step 2": lift.steps[1].hep,
        "Ma: step 3": lift.steps[2].hep,
        **{f"Ma: crisp HEP at β = {beta}": crisp.hep_from_counts(0, beta) for beta in (8, 9)},
        "Sun: the submarine, (2, 3)": submarine.hep,
        **{f"Sun: {cell}": sun.hep_from_counts(*cell) for cell in [(4, 1), (1, 8), (0, 8)]},
        "Sun: mode of (1, 2)": sun.assess(
            submarine.study.context | {"C7": "day", "C8": "limited experience"}
        ).control_mode,
        "Sun, Guo: lowest strategic HEP": fc.load_model("hollnagel-basic").modes[0].interval[0],
        "Guo: α, basic method": basic.reduced - basic.improved,
        "Guo: HEP, basic method": basic.hep,
        "Guo: sum of indices": math.log10(approach.rating.factor) / 0.21,
        "Guo: approach": approach.hep,
        "Guo: landing": landing.hep,
        "Guo: share of E5, O2 and E1": sum(code in ("E5", "O2", "E1") for code in failures)
        / len(failures),
        "Calhoun: mean of step 2": htv.steps[1].hep,
        "Calhoun: mean of the recovery step": htv.task.recovery_step.hep,
        "Calhoun: recovery factor": htv.task.recovery_factor,
        "Calhoun: task, as published": htv.hep,
        "Calhoun: task, recovery capped": fc.load_study(capped).run().hep,
    }


def test_the_validation_page():
    table = (ROOT / "docs/validation.md").read_text("utf-8").split("\n\n")[2].splitlines()[2:]
    printed = {cells[1].strip(): cells[3].strip() for cells in (row.split("|") for row in table)}
    computed = computed_values()
    assert printed.keys() == computed.keys()
    for name, value in computed.items():
        if isinstance(value, str):
            assert printed[name] == value
        else:
            digits = len(printed[name].split("e")[0].replace(".", "").lstrip("-0"))
            assert float(printed[name]) == float(f"{value:.{digits}g}"), name
