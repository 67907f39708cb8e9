"""Opening a study, a table, a model or a system, from the command line or from an upload.

A study may name a model file, and tables of steps and experts. For a file given on the command
line, they are looked for beside it. For an upload, they are looked for among the files uploaded
with it, so no name inside an upload is ever used as a path.
"""

import dataclasses
import itertools
import os
import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from fuzzycream._core.names import Names, listed, quoted
from fuzzycream._core.notes import Note
from fuzzycream._core.sections import as_table
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.formats.system_files import is_system_file, load_system
from fuzzycream.formats.tables.reader import TABLE_SUFFIXES
from fuzzycream.formats.text import decode, is_file, read_bytes, split_lines
from fuzzycream.formats.toml.model_file import bundled, load_model, locate
from fuzzycream.formats.toml.sections import MOST_BYTES, check_format, read_toml
from fuzzycream.formats.toml.study_sources import read_source, table_source
from fuzzycream.workbench.document import ratings
from fuzzycream.workbench.document.draft import (
    BY_CONDITION,
    Draft,
    Origin,
    StudyDraft,
    SystemDraft,
    spelling,
)
from fuzzycream.workbench.document.own_models import read_own_model
from fuzzycream.workbench.document.saving import digest_of
from fuzzycream.workbench.document.tables import table_study, without_blanks
from fuzzycream.workbench.document.toml_text import Data, reads_as
from fuzzycream.workbench.notes import error_text, heard, worded

Finder = Callable[[str], Path]  # from a file's name in a study, to where that file is

# The errors that the page can show at a field, and so the unfinished studies that it opens.
_MENDABLE = re.compile(
    r"context(\..+)?|experts(\.\d+(\.(name|weight|context).*)?)?|steps\.\d+\.(nominal|context\..+)"
    r"|floor"
)


def open_path(file: str) -> Draft:
    """Open a file on this computer, or an example by name."""
    is_own = Path(file).is_file()
    path = Path(file) if is_own else locate(file, "examples", "file or example")[1]
    origin = Origin(file=str(path.absolute()), digest=digest_of(path))
    draft = _opened(path, lambda name: path.parent / name, None)
    if is_own and isinstance(draft, StudyDraft) and _is_study(path):
        return dataclasses.replace(draft, origin=origin)
    return draft


def open_uploads(files: Mapping[str, bytes], current: Draft) -> Draft:
    """Open one file, or a study with the files it names. A model or a table joins `current`."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {_base(name): Path(folder, _harmless(_base(name))) for name in files}

        def find(name: str) -> Path:
            if _base(name) not in paths:
                raise FuzzyCreamError(
                    f"it names the file {quoted(name)}, but an upload cannot read this computer's "
                    "files. Choose both files together, or run: fuzzycream workbench FILE"
                )
            return paths[_base(name)]

        def without_folder(text: str) -> str:
            return text.replace(folder + os.sep, "")

        if len(set(paths.values())) < len(files):
            raise FuzzyCreamError("two of these files have the same name. Rename one.")
        for name, content in files.items():
            find(name).write_bytes(content)
        try:
            draft = _opened(_main_file(list(paths.values())), find, current)
        except FuzzyCreamError as error:
            raise FuzzyCreamError(without_folder(error_text(error))) from None
    notes = [without_folder(worded(note)) for note in draft.notes]
    return dataclasses.replace(draft, notes=tuple(notes))


def _base(name: str) -> str:
    return re.split(r"[/\\]", name.strip())[-1]


def _harmless(name: str) -> str:
    """A name that any file system takes as one ordinary file."""
    name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", name[-60:]).rstrip(". ")
    return f"_{name}" if re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)|$", name, re.I) else name


def _is_study(path: Path) -> bool:
    if path.suffix.lower() in TABLE_SUFFIXES or is_system_file(path):
        return False
    with located(path.name):
        table = read_toml(path)
    return not any(spelling(table, key) in table for key in ("kind", "base", "conditions"))


def _main_file(paths: list[Path]) -> Path:
    mains = paths if len(paths) == 1 else [path for path in paths if _is_study(path)]
    if len(mains) != 1:
        raise FuzzyCreamError("open one file, or one study with the files that it names.")
    return mains[0]


def _opened(path: Path, find: Finder, current: Draft | None) -> Draft:
    with heard() as notes:
        draft: Draft
        if path.suffix.lower() in TABLE_SUFFIXES:
            draft = table_study(path, current if isinstance(current, StudyDraft) else None, notes)
        elif is_system_file(path):
            system = load_system(path)
            draft = SystemDraft(path.name, system, tuple(sum(v.range) / 2 for v in system.inputs))
        elif _is_study(path):
            with located(path.name):
                draft = _study(path, find, notes)
        else:
            # Without "./", a saved study would take a file named "ma2016" for the built-in model.
            method = f"./{path.name}" if path.name in bundled("models") else path.name
            model = read_own_model(method, path)
            if isinstance(current, StudyDraft):
                draft, said = ratings.with_method(current, method, model)
                draft = dataclasses.replace(draft, remark=said)
            else:
                draft = ratings.new_study(method, model)
    return dataclasses.replace(draft, notes=tuple(notes))


def _study(path: Path, find: Finder, notes: list[str]) -> StudyDraft:
    data = read_toml(path)
    check_format(data)
    given = decode(read_bytes(path, MOST_BYTES), path.name)
    text = "\n".join(split_lines(given))
    if not reads_as(text, data):  # as `read_toml` does for text that was pasted from a page
        text = text.replace("\u00a0", " ").replace("\u3000", " ")
    model = _model(data.get(spelling(data, "method")), find)
    linked = {key: _linked(data, key, model, find, notes) for key in ("steps", "experts")}
    newline = "\r\n" if "\r\n" in given else "\n"
    draft = StudyDraft(
        path.name, text, model, {k: v for k, v in linked.items() if v}, newline=newline
    )
    try:
        draft.study  # noqa: B018
    except FuzzyCreamError as error:
        if not (_MENDABLE.fullmatch(error.key or "") and _has_a_studys_shape(draft)):
            raise
    return draft


def _model(method: Any, find: Finder) -> Model:
    known = bundled("models")
    if not isinstance(method, str):
        raise FuzzyCreamError(f'it needs a method, such as method = "ma2016": {listed(known)}.')
    method = method.strip()
    names = Names("method", known)
    if method not in known and (re.search(r"\.toml$|[/\\]", method, re.I) or _has(find, method)):
        return read_own_model(method, find(method))
    return load_model(names.labels[names.index(method)])


def _has(find: Finder, name: str) -> bool:
    try:
        return is_file(find(name))
    except FuzzyCreamError:
        return False


def _linked(data: Data, key: str, model: Model, find: Finder, notes: list[str]) -> list[Data]:
    """The "steps" or the "experts" of a table that the study names, or none."""
    source = data.get(spelling(data, key))
    if not isinstance(source, str | dict) or (isinstance(source, dict) and "id" in source):
        return []
    with located(key, key=key):
        section = table_source({"file": source} if isinstance(source, str) else source, key)
        found: list[Note] = []
        rows = read_source(str(find(section.text("file"))), section, key, model, found)
        notes += found
    return [without_blanks(row) for _, row in rows]


def _has_a_studys_shape(draft: StudyDraft) -> bool:
    """Whether the study would load if neutral ratings replaced its own."""
    try:
        scopes = ratings.scopes(draft)
        for scope, key in itertools.product(scopes, BY_CONDITION):
            draft.model.scheme.names.indices(as_table(draft.get(*scope, key, default={})))
        changes: Any = {(*s, key): None for s in scopes if s for key in ("context", "nominal")}
        context = {c.id: ratings.neutral(draft.model, c) for c in draft.model.conditions}
        changes |= {("context",): context, ("experts",): None, ("floor",): None}
        draft.put(changes).study  # noqa: B018
    except (FuzzyCreamError, TypeError):
        return False
    return True
