"""Inputs are told from other files even on a drive that numbers every file 0."""

import os
from pathlib import Path
from types import SimpleNamespace

import pytest

import fuzzycream as fc
from fuzzycream.formats.files import check_outputs


def unnumbered(status):
    fields = {name: getattr(status, name) for name in dir(status) if name.startswith("st_")}
    return SimpleNamespace(**fields | {"st_ino": 0})


def test_files_without_numbers(tmp_path, monkeypatch):
    source, first, second = (tmp_path / name for name in ("in.csv", "a.csv", "b.csv"))
    source.write_text("input")
    for path in (first, second):
        path.write_text("old")
        os.utime(path, (0, 0))
    (tmp_path / "inner").mkdir()
    stat = Path.stat
    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", lambda path, **options: unnumbered(stat(path, **options)))
        patch.setattr(os, "fstat", lambda _: source.stat())
        check_outputs([first, second], [source, "-"])
        for given in (source, tmp_path / "inner" / ".." / "in.csv", "-"):
            with pytest.raises(fc.FuzzyCreamError, match="it is an input"):
                check_outputs([source], [given])
        with pytest.raises(fc.FuzzyCreamError, match="another output"):
            check_outputs([first, first], [source])
