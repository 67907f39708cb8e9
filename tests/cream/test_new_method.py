"""A method of levels that is defined in one place works everywhere, with no other change."""

import itertools
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

import fuzzycream as fc
from fuzzycream._core.basics import Floats
from fuzzycream._core.sections import as_number
from fuzzycream.cream.assessment.figures import Figures, Gives
from fuzzycream.cream.methods.levels import read_by_level
from fuzzycream.cream.model import KINDS
from fuzzycream.workbench import downloads
from fuzzycream.workbench.decisions import decide
from fuzzycream.workbench.document.opening import open_path
from fuzzycream.workbench.document.session import Settings
from fuzzycream.workbench.readings import read

# All of this data is invented.
PENALTIES = {
    "light": {"dark": 4, "dim": 1, "bright": 0},
    "noise": {"loud": 2, "quiet": 0},
    "haste": {"rushed": 8, "brisk": 3, "calm": 0},
}
MODEL = """
format = 1
kind = "penalties"
conditions = [
    { id = "light", levels = ["dark", "dim", "bright"] },
    { id = "noise", levels = ["loud", "quiet"] },
    { id = "haste", levels = ["rushed", "brisk", "calm"] },
]
[penalties]
light = { dark = 4, dim = 1, bright = 0 }
noise = { loud = 2, quiet = 0 }
haste = { rushed = 8, brisk = 3, calm = 0 }
"""
STUDY = """
format = 1
method = "penalties.toml"
context = { light = "dark", noise = "loud", haste = "brisk" }
steps = [
    { id = "a", failure = "E1", nominal = 0.002 },
    { id = "b", failure = "O1", nominal = 0.001, context = { noise = "quiet" } },
]
task = { dependent = false }
"""


@pytest.fixture(autouse=True)
def new_method(folder):
    @dataclass(frozen=True, eq=False, repr=False, kw_only=True)
    class PenaltyModel(fc.LevelModel):
        """Each level has a penalty. A step's factor is 1 plus the sum of those."""

        kind = "penalties"
        file_keys = ("penalties",)
        always_gives = frozenset({Gives.HEP, Gives.FACTOR})

        penalties: Floats

        @classmethod
        def from_file(cls, file, shared):
            with file.at("penalties") as table:
                penalties = read_by_level(
                    table, shared["conditions"], lambda value: as_number(value, 0, 100), neutral=0
                )
            return cls(**shared, penalties=penalties)

        def compute(self, contexts):
            factor = 1 + contexts.means(self.penalties).sum(axis=0)
            return Figures(hep=factor / 1000, factor=factor)

    Path("penalties.toml").write_text(MODEL)
    Path("study.toml").write_text(STUDY)
    yield
    del KINDS[PenaltyModel.kind]


def task_hep(light, noise, haste):
    shared = 1 + PENALTIES["light"][light] + PENALTIES["haste"][haste]
    return 0.002 * (shared + PENALTIES["noise"][noise]) + 0.001 * shared


def test_a_table(cli):
    Path("t.csv").write_text(
        "site,light,noise,haste,light reason\n"
        "cellar,dark,loud,rushed,no lamp\n"
        "office,bright: 0.5; dim: 0.5,quiet,calm,\n"
    )
    words = "assess t.csv --method penalties.toml --explain --format json --report r.html"
    cellar, office = json.loads(cli(*words.split()).stdout)
    assert (cellar["site"], cellar["reasons"]) == ("cellar", {"light": "no lamp"})
    assert [cellar["hep"], office["hep"]] == pytest.approx([0.015, 0.0015])
    assert "highest probability of human error is 0.015" in Path("r.html").read_text("utf-8")


def test_a_study_and_its_report(cli):
    assert fc.load_study("study.toml").run().hep == pytest.approx(task_hep("dark", "loud", "brisk"))
    cli("study", "study.toml", "--report", "r.html", "--target", 0.02)
    page = Path("r.html").read_text("utf-8")
    assert "this task fails is 0.028" in page and "A plan costing 1 " in page


@pytest.mark.parametrize("target", [0.0201, 0.0121, 0.0061, 0.0031])
def test_improve(target):
    ladders = ["dark", "dim", "bright"], ["loud", "quiet"], ["brisk", "calm"]
    costs = [
        sum(ladder.index(level) for ladder, level in zip(ladders, levels, strict=True))
        for levels in itertools.product(*ladders)
        if task_hep(*levels) <= target
    ]
    plan = fc.improve(fc.load_study("study.toml"), target=target)
    assert (plan.cost, plan.optimal) == (min(costs), True)
    assert plan.hep == pytest.approx(task_hep(*plan.levels))


def test_the_workbenchs_document():
    draft = open_path("study.toml").put({("context", "haste"): "rushed"})
    settings = Settings(target=0.02)
    assert read(draft, settings).result.hep == pytest.approx(task_hep("dark", "loud", "rushed"))
    decision = decide(draft, settings)
    assert decision.changes == {"haste": "calm"}
    assert decision.after.result.hep == pytest.approx(task_hep("dark", "loud", "calm"))
    assert b"this task fails is 0.043" in downloads.report(draft, settings)
