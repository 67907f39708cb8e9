"""Unsaved studies, kept in the user's state folder so that they outlast a tab and the server.

Each is one JSON file, with all that is needed to open it again: its text, its linked tables, and
the text of its model if that is the user's own.
"""

import dataclasses
import json
import os
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.files import replacing, write_fault
from fuzzycream.workbench.document.draft import Origin, Row, Shelved, StudyDraft
from fuzzycream.workbench.document.own_models import model_from, text_of

MOST_KEPT = 50
_FORMAT = 1
_DAMAGE = (OSError, ValueError, LookupError, TypeError)


class Kept(NamedTuple):
    """An unsaved study, as a list shows it."""

    key: str
    title: str
    changed: datetime


class Store:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or platformdirs.user_state_path("fuzzycream", False) / "drafts"

    def keep(self, key: str, draft: StudyDraft) -> None:
        """Write a study, and then forget the oldest if there are too many."""
        title = str(draft.get("title") or draft.name)
        record = {"format": _FORMAT, "title": title, "origin": vars(draft.origin)}
        record |= {
            "study": _as_record(draft),
            "shelved": [list(map(_as_record, pair)) for pair in draft.shelved],
        }
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.folder.chmod(0o700)
        except OSError as error:
            raise write_fault(self.folder, error) from None
        with replacing(self._path(key)) as stream:
            stream.write(json.dumps(record).encode())
            stream.flush()
            os.fsync(stream.fileno())
        for path in self._newest_first()[MOST_KEPT:]:
            self.delete(path.stem)

    def listed(self) -> list[Kept]:
        """The studies that are kept, newest first."""
        found = []
        for path in self._newest_first():
            title = "A draft that cannot be read"
            with suppress(*_DAMAGE):
                title = str(json.loads(path.read_bytes())["title"])
            found.append(Kept(path.stem, title, datetime.fromtimestamp(_changed(path))))
        return found

    def read(self, key: str) -> StudyDraft:
        try:
            record = json.loads(self._path(key).read_bytes())
            if record["format"] != _FORMAT:
                raise FuzzyCreamError("a later release kept this draft. Open it with that one.")
            shelved = tuple(Shelved(*map(_from_record, pair)) for pair in record["shelved"])
            origin = Origin(**record["origin"])
            return dataclasses.replace(
                _from_record(record["study"]), origin=origin, shelved=shelved
            )
        except FuzzyCreamError:
            raise
        except _DAMAGE:
            raise FuzzyCreamError(f"{self._path(key)} is damaged, or is gone.") from None

    def rename(self, key: str, new_key: str) -> None:
        with suppress(OSError):
            self._path(key).replace(self._path(new_key))

    def delete(self, key: str) -> None:
        with suppress(OSError):
            self._path(key).unlink()

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}.json"

    def _newest_first(self) -> list[Path]:
        return sorted(self.folder.glob("*.json"), key=_changed, reverse=True)


def _changed(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:  # another workbench has just deleted it
        return 0.0


def _as_record(draft: StudyDraft) -> dict[str, Any]:
    return {
        "name": draft.name,
        "text": draft.text,
        "newline": draft.newline,
        "linked": dict(draft.linked),
        "rows": draft.rows,
        "row_experts": draft.row_experts,
        "model": [draft.model.name, text_of(draft.model)],
    }


def _from_record(record: dict[str, Any]) -> StudyDraft:
    return StudyDraft(
        record["name"],
        record["text"],
        model_from(*record["model"]),
        record["linked"],
        rows=tuple(Row(*row) for row in record["rows"]),
        row_experts=tuple(record["row_experts"]),
        newline=record["newline"],
    )
