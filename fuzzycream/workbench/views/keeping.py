"""Keeping a tab's unsaved work on disk, and offering what other tabs left there."""

import asyncio
import dataclasses
import hashlib
from collections.abc import Callable, MutableMapping
from functools import partial
from typing import Any, ClassVar
from weakref import WeakSet

from nicegui import Client

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.workbench.document.draft import Draft, Origin, StudyDraft
from fuzzycream.workbench.document.saving import Saved
from fuzzycream.workbench.document.store import Kept, Store
from fuzzycream.workbench.notes import error_text
from fuzzycream.workbench.views.controls import button, tag

_DELAY_SECONDS = 0.2


class Keeper:
    """One tab's use of the store. `storage` is the tab's own, which outlasts a reload."""

    _all: ClassVar[WeakSet["Keeper"]] = WeakSet()

    def __init__(self, store: Store, storage: MutableMapping[str, Any], client: Client) -> None:
        self.store = store
        self.failure = ""  # why the work could not be kept, if it could not
        self._storage = storage
        self._client = client
        self._tab = hashlib.sha256(str(client.tab_id).encode()).hexdigest()[:16]
        self._key: str | None = None  # of the study that the tab shows
        self._timer: asyncio.TimerHandle | None = None
        self._written: StudyDraft | None = None
        self._all.add(self)

    def saved(self, draft: StudyDraft) -> Saved:
        """The study as it was last saved; or else as this tab first met it."""
        if draft.origin.id not in self._storage.get("saved", {}):
            self.mark(draft, Saved(draft.text, draft.origin.digest))
        last: Saved = self._storage["saved"][draft.origin.id]
        return last

    def mark(self, draft: StudyDraft, saved: Saved) -> None:
        # A duplicated tab starts with the same dict, so it is never changed in place.
        self._storage["saved"] = self._storage.get("saved", {}) | {draft.origin.id: saved}
        self._written = None

    def is_unsaved(self, draft: Draft) -> bool:
        return isinstance(draft, StudyDraft) and draft.text != self.saved(draft).text

    def soon(self, keep: Callable[[], None]) -> None:
        """Call `keep` shortly, however busy the page is with its results."""

        def due() -> None:
            self._timer = None
            keep()

        self._timer = self._timer or asyncio.get_running_loop().call_later(_DELAY_SECONDS, due)

    def keep(self, draft: Draft) -> None:
        """Bring the store up to date with this draft."""
        key = f"{self._tab}-{draft.origin.id}" if isinstance(draft, StudyDraft) else None
        if key != self._key:  # only the study in view goes by the tab's name, for `own_last`
            if self._key:
                self.store.rename(self._key, f"left-{self._key}")
            if key:
                self.store.rename(f"left-{key}", key)
        self._key = key
        if self._key is None or not isinstance(draft, StudyDraft) or draft is self._written:
            return
        self.failure = ""
        if not self.is_unsaved(draft):
            self.store.delete(self._key)
        else:
            origin = dataclasses.replace(draft.origin, digest=self.saved(draft).digest)
            try:
                self.store.keep(self._key, dataclasses.replace(draft, origin=origin))
            except FuzzyCreamError as error:
                self.failure = error_text(error)
                return
        self._written = draft

    def on_offer(self) -> list[Kept]:
        """The kept studies that no open tab shows."""
        shown = {each._key for each in self._all if each._client.has_socket_connection}
        return [kept for kept in self.store.listed() if kept.key not in shown]

    def own_last(self) -> str | None:
        """The key of the study that this very tab last worked on, before the server restarted."""
        keys = (kept.key for kept in self.store.listed())
        return next((key for key in keys if key.startswith(f"{self._tab}-")), None)

    def take(self, key: str) -> StudyDraft:
        """Make a kept study this tab's own."""
        draft = self.store.read(key)
        # A new identity sets it apart from any version in this tab's undo history.
        origin = Origin(file=draft.origin.file, digest=draft.origin.digest)
        draft = dataclasses.replace(draft, origin=origin)
        self.mark(draft, Saved(None, origin.digest))
        self.keep(draft)
        if not self.failure:
            self.store.delete(key)
        return draft


class Offer:
    """The list of kept studies, to open or to delete."""

    def __init__(self, keeper: Keeper, open_kept: Callable[[str], None]) -> None:
        self._keeper = keeper
        self._open = open_kept
        self._place = tag("div", "offer")

    def hide(self) -> None:
        self._place.clear()

    def show(self, doubted: str | None = None) -> None:
        """`doubted` is the key of a study whose deletion is to be confirmed."""
        self.hide()
        offered = self._keeper.on_offer()
        with self._place, tag("section", "card", aria_label="Unsaved work"):
            with tag("div", "line"):
                tag("h2", "grow", "Unsaved work" if offered else "No other unsaved work is kept")
                button("Close", "close drafts", self.hide, "small", "Close the list")
            for kept in offered:
                self._line(kept, kept.key == doubted)

    def _line(self, kept: Kept, is_doubted: bool) -> None:
        def delete() -> None:
            self._keeper.store.delete(kept.key)
            self.show()

        with tag("div", "line"):
            tag("span", "grow", kept.title)
            tag("span", "hint", f"{kept.changed:%Y-%m-%d %H:%M}")
            if is_doubted:
                button("Keep it", f"keep {kept.key}", self.show, "small")
                button("Delete for good", f"delete {kept.key}", delete, "small danger")
            else:
                restore = partial(self._open, kept.key)
                button("Restore", f"restore {kept.key}", restore, "small", f"Restore {kept.title}")
                ask = partial(self.show, kept.key)
                button("Delete", f"delete {kept.key}", ask, "small", f"Delete {kept.title}")
