"""Saving a study: to the file that it came from, or under a name for a download."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.files import replacing
from fuzzycream.formats.toml.model_file import read_model
from fuzzycream.workbench.document.draft import Draft, StudyDraft
from fuzzycream.workbench.document.own_models import text_of

_LONGEST_NAME = 60


class Saved(NamedTuple):
    """A study as it was last opened or saved."""

    text: str | None  # None if that is not known, as for work that was restored
    digest: str | None  # of its file then, if it has one


def digest_of(path: Path) -> str | None:
    """A fingerprint of a file's content, or None if it cannot be read."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def save_to_file(draft: StudyDraft, file: Path, last: Saved) -> Saved:
    """Write the study whole or not at all, and only over what was `last` read or written there."""
    if text_of(draft.model) is not None:
        _check_model_beside(file, draft)
    content = draft.saved()
    with replacing(file) as stream:
        stream.write(content)
        if file.exists() and digest_of(file) != last.digest:
            raise FuzzyCreamError(f"{file.name} was changed elsewhere after it was opened here.")
    return Saved(draft.text, hashlib.sha256(content).hexdigest())


def _check_model_beside(file: Path, draft: StudyDraft) -> None:
    """A model that was uploaded may not be where the saved study would look for it."""
    name = draft.get("method").strip()
    with suppress(FuzzyCreamError):
        if read_model(name, file.parent / name).digest == draft.model.digest:
            return
    raise FuzzyCreamError(
        f"{file.name} would not open without its model. Put {name} beside it, and save again."
    )


def download_name(draft: Draft, suffix: str) -> str:
    """A study goes by its title, unless it was opened from the command line."""
    stem = Path(draft.name).stem
    if isinstance(draft, StudyDraft) and draft.origin.file is None:
        title = re.sub(r'[\x00-\x1f<>:"/\\|?*]+', " ", str(draft.get("title", default="")))
        stem = " ".join(title.split())[:_LONGEST_NAME].strip(". ") or stem
    return stem + suffix
