"""Notes have a code, a rank and facts, and each front end words their fixes."""

import importlib
import pickle
import pkgutil
import re

import pytest

import fuzzycream as fc
from fuzzycream._core.notes import NoteKind, Rank, most_important_first
from fuzzycream.cli import notes as terminal
from fuzzycream.workbench import notes as page
from fuzzycream.workbench.document import ratings
from fuzzycream.workbench.document.session import Settings
from fuzzycream.workbench.readings import read
from fuzzycream.workbench.views.charts import render
from samples import CASE

SYNTAX = re.compile(r"\[\[|--\w|\w ?=[ )]|\w=\S|\w\(")  # of a file, a flag or a call


@pytest.fixture(scope="module")
def kinds():
    modules = pkgutil.walk_packages(fc.__path__, "fuzzycream.")
    names = [each.name for each in modules if not re.search("__main__|kernels", each.name)]
    members = [value for name in names for value in vars(importlib.import_module(name)).values()]
    return {value for value in members if isinstance(value, NoteKind)}


def test_codes_are_unique_and_front_ends_use_only_those(kinds):
    codes = {kind.code for kind in kinds}
    assert len(codes) == len(kinds) > 30
    assert {*terminal.FIXES, *page.FIXES, *page.STATEMENTS} <= codes


def test_the_pages_words_hold_no_syntax(kinds):
    own = {kind.code: kind.statement for kind in kinds if isinstance(kind.statement, str)}
    texts = [*(own | page.STATEMENTS).values(), *page.FIXES.values()]
    assert SYNTAX.search("Set exact = true") and SYNTAX.search("Add [[steps]]")
    assert [text for text in texts if SYNTAX.search(text)] == []


def test_a_note_is_text_with_facts(ma):
    result = ma.assess(CASE)
    [note] = pickle.loads(pickle.dumps(result.notes))
    assert (note.code, note.rank, note.facts["hep"]) == ("plateau", Rank.LIMIT, 0.01)
    assert note == result.notes[0] and note.startswith("The HEP of 0.01")
    assert type(fc.load_study("ma2016-lifting").run().to_dict()["notes"][0]) is str


def test_order_and_repeats():
    minor = NoteKind("minor", Rank.BACKGROUND, "Minor.")()
    major = NoteKind("major", Rank.DOUBT, "{text} is odd.")
    notes = [minor, major(text="{a}").at("row 1"), major(text="{a}").at("row 2"), major(text="{a}")]
    assert most_important_first(notes) == ["row 1: {a} is odd.", "row 2: {a} is odd.", "Minor."]
    assert most_important_first(notes, said=[major(text="{a}")]) == ["Minor."]


def test_on_a_terminal_the_answer_comes_first_and_then_the_notes_by_rank(cli):
    lines = cli("assess", *[6] * 10, "--model", "ma2016-smooth").output.splitlines()
    assert lines[0].startswith("HEP")
    assert "no score is above 6" in lines[-2] and "own variant" in lines[-1]


def test_each_front_end_words_a_fix_in_its_own_terms(ma, cli):
    [note] = fc.improve(ma, CASE, 0.001).notes
    assert note.endswith("margin=2.")
    assert cli("improve", *CASE, "--target", 0.001).stderr.endswith("--margin 2.\n")
    assert page.worded(note).endswith("set a margin of 2 points.")


def test_the_page_never_says_to_edit_the_file():
    draft = ratings.new_study("hollnagel-extended", fc.load_model("hollnagel-extended"))
    reading = read(draft, Settings())
    shown = render("headline", reading=reading, means=False)
    assert "Add [[steps]]" in str(reading.error)
    assert "Add a step" in shown and "[[" not in shown
    steps = [{"id": id, "failure": "E1", "nominal": 0.3} for id in "ab"]
    summed = draft.put({("steps",): steps, ("task",): {"dependent": False}})
    assert "exact = true" in summed.study.run().notes[0]
    [note] = read(summed, Settings()).notes
    assert "exact probability" in note and not SYNTAX.search(note)
