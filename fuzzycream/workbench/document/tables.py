"""A study made from a table of ratings."""

import dataclasses
from contextlib import suppress
from pathlib import Path

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.ratings import RatingTable, read_experts, read_ratings
from fuzzycream.formats.toml.model_file import load_model
from fuzzycream.workbench.document import ratings
from fuzzycream.workbench.document.draft import Row, StudyDraft
from fuzzycream.workbench.document.toml_text import Data

MOST_ROWS = 500
_USUAL_METHODS = ("ma2016", "hollnagel-basic", "guo2019-basic")


def without_blanks(row: Data) -> Data:
    return {key: value for key, value in row.items() if value not in ("", {})}


def table_study(path: Path, current: StudyDraft | None, notes: list[str]) -> StudyDraft:
    """A study with the first row's ratings, by the current method or else by a usual one."""
    blanks = [ratings.new_study(name, load_model(name)) for name in _USUAL_METHODS]
    if current:
        blanks.insert(0, ratings.new_study(current.get("method"), current.model))
    refusals = []
    for blank in blanks:
        said = len(notes)
        try:
            table = read_ratings(path, blank.model)
        except FuzzyCreamError as error:
            refusals.append(error)
            del notes[said:]
            continue
        if refusals:
            notes.append(f"{path.name} fits {blank.model.name}, so that is the study's method.")
        return _study(path, blank, table, notes)
    raise refusals[0]


def _study(path: Path, blank: StudyDraft, table: RatingTable, notes: list[str]) -> StudyDraft:
    rows = []
    for at in range(min(len(table), MOST_ROWS)):
        known_as = next((texts[at] for texts in table.others.values() if texts[at]), "")
        label = f"{table.place(at).label} {known_as}".strip()
        rows.append(Row(label, table.context(at), table.reasons_at(at)))
    if len(table) > MOST_ROWS:
        notes.append(
            f"Only the first {MOST_ROWS} rows are offered. For all, run fuzzycream assess."
        )
    experts: tuple[Data, ...] = ()
    if 1 < len(table) <= ratings.MOST_POOLED_ROWS:
        doubts: list[str] = []
        with suppress(FuzzyCreamError):  # then the rows can be picked, but not pooled
            found = read_experts(str(path), None, blank.model, doubts)
            experts = tuple(without_blanks(expert) for _, expert in found)
            notes += [f"If the rows are pooled: {doubt}" for doubt in doubts if doubt not in notes]
    name = path.with_suffix(".toml").name
    draft = dataclasses.replace(blank, name=name, rows=tuple(rows), row_experts=experts)
    return ratings.with_row(draft.put({("title",): path.stem}), 0)
