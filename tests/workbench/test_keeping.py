"""The store of unsaved studies, saving, and going back to a method."""

import os
import shutil
import stat
import tomllib
from pathlib import Path

import pytest

import fuzzycream as fc
from fuzzycream.workbench.document import ratings, saving, store
from fuzzycream.workbench.document.opening import open_path, open_uploads

EXAMPLES = Path(fc.__file__).parent / "data/examples"


def test_a_kept_study_needs_none_of_the_files_that_it_names(folder):
    files = {
        "s.toml": b'format = 1\nmethod = "m.toml"\nsteps = "steps.csv"\n[context]\n'
        + b"".join(b"C%d = 40\n" % number for number in range(1, 11)),
        "m.toml": b'format = 1\nbase = "ma2016"\n[nominal]\nE1 = 0.02\n',
        "steps.csv": b"id,failure\n1,E1\n",
    }
    draft = open_uploads(files, open_path("ma2016-lifting"))
    store.Store(folder).keep("key", draft)
    again = store.Store(folder).read("key")
    assert again.saved() == draft.saved() and again.model.nominal["E1"] == 0.02
    assert again.study.run().hep == draft.study.run().hep


@pytest.mark.skipif(os.name != "posix", reason="it reads permissions")
def test_the_store_is_private_and_limited(folder, monkeypatch):
    monkeypatch.setattr(store, "MOST_KEPT", 2)
    drafts = store.Store(folder / "drafts")
    for number in range(4):
        drafts.keep(str(number), open_path("ma2016-lifting").put({("title",): f"Draft {number}"}))
        os.utime(drafts.folder / f"{number}.json", (number, number))
    assert [kept.title for kept in drafts.listed()] == ["Draft 3", "Draft 2"]
    assert stat.S_IMODE(drafts.folder.stat().st_mode) == 0o700


def test_a_damaged_draft_is_named_and_left(folder):
    Path("broken.json").write_text('{"format": 1, "ti')
    drafts = store.Store(folder)
    with pytest.raises(fc.FuzzyCreamError, match=r"broken\.json is damaged"):
        drafts.read("broken")
    assert [kept.title for kept in drafts.listed()] == ["A draft that cannot be read"]


def test_only_a_study_of_the_users_own_is_saved_in_place(folder):
    shutil.copy(EXAMPLES / "ma2016-lifting.toml", "own.toml")
    Path("table.csv").write_text(",".join(f"C{n}" for n in range(1, 11)) + "\n" + "50," * 9 + "50")
    assert open_path("own.toml").origin.file == str(folder / "own.toml")
    assert open_path("table.csv").origin.file is open_path("ma2016-lifting").origin.file is None


def test_a_change_made_outside_is_never_overwritten(folder):
    file = Path(shutil.copy(EXAMPLES / "ma2016-lifting.toml", "own.toml"))
    draft = open_path("own.toml")
    file.write_text("# edited elsewhere")
    with pytest.raises(fc.FuzzyCreamError, match="changed elsewhere"):
        saving.save_to_file(draft, file, saving.Saved(draft.text, draft.origin.digest))
    assert file.read_text() == "# edited elsewhere" and len(list(folder.iterdir())) == 1


@pytest.mark.parametrize(
    ("title", "name"), [("Lift: 吊装/2", "Lift 吊装 2"), (" ../ ", "ma2016-lifting")]
)
def test_a_download_is_named_after_the_title(title, name):
    draft = open_path("ma2016-lifting").put({("title",): title})
    assert saving.download_name(draft, ".toml") == f"{name}.toml"


@pytest.mark.parametrize("name", ["ma2016-lifting", "three-experts", "fuel-transfer"])
@pytest.mark.parametrize("others", [["hollnagel-basic"], ["guo2019-basic", "ma2016-smooth"]])
def test_going_back_to_a_method_restores_the_study(name, others, folder):
    first = open_path(name)
    draft = first
    for other in others:
        draft, _ = ratings.with_method(draft, other, fc.load_model(other))
    store.Store(folder).keep("key", draft.put({("title",): "Edited between"}))
    draft, _ = ratings.with_method(
        store.Store(folder).read("key"), first.get("method"), first.model
    )
    assert tomllib.loads(draft.text) == tomllib.loads(first.text) | {"title": "Edited between"}


def test_an_edit_under_another_method_outlasts_going_back():
    first = open_path("ma2016-lifting")
    draft, _ = ratings.with_method(first, "ma2016-smooth", fc.load_model("ma2016-smooth"))
    draft, _ = ratings.with_method(draft.put({("context", "C5"): 80}), "ma2016", first.model)
    assert draft.study.context == first.study.context | {"C5": 80}


def test_an_expert_who_is_renamed_under_another_method_gets_their_ratings_back():
    first = open_path("three-experts")
    draft, _ = ratings.with_method(first, "ma2016", fc.load_model("ma2016"))
    draft = draft.put({("experts", 0, "name"): "Renamed"})
    draft, _ = ratings.with_method(draft, first.get("method"), first.model)
    assert draft.get("experts", 0) == first.get("experts", 0) | {"name": "Renamed"}


def test_a_kept_study_still_offers_the_rows_of_its_table(folder):
    header = ",".join(["expert", *(f"C{number}" for number in range(1, 11))])
    Path("rows.csv").write_text(f"{header}\nOps{',40' * 10}\nSafety{',60' * 10}")
    draft = open_path("rows.csv")
    store.Store(folder).keep("key", draft)
    again = store.Store(folder).read("key")
    assert len(again.rows) == 2 and (again.rows, again.row_experts) == (
        draft.rows,
        draft.row_experts,
    )
