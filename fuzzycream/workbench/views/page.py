"""One browser tab: its session, and the loop that keeps what it shows in step with that."""

import asyncio
import json
from collections.abc import Awaitable, Callable, Mapping, MutableMapping
from contextlib import suppress
from functools import partial
from typing import Any

from nicegui import background_tasks, ui

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.workbench.document.draft import Draft, Path, StudyDraft, field_key
from fuzzycream.workbench.document.session import Session, Settings
from fuzzycream.workbench.notes import worded
from fuzzycream.workbench.readings import Reading, read
from fuzzycream.workbench.views.controls import button, tag
from fuzzycream.workbench.views.jobs import Job
from fuzzycream.workbench.views.keeping import Keeper

_STALE_AFTER_SECONDS = 0.15


class Display:
    """A place for what `charts.render` gives.

    An update to any element makes Vue walk the whole page, which is too slow for a drag. So the
    page sends the displays' new contents in one message, and a script patches them in.
    """

    def __init__(self, page: "Page", classes: str) -> None:
        self._page = page
        self._id = tag("div", classes).html_id
        self._html = ""

    def show(self, html: str) -> None:
        if html != self._html:
            self._html = html
            self._page.unsent[self._id] = html


class Page:
    """The state of one tab. Views send it their edits, and `follow` the resulting readings."""

    def __init__(
        self, storage: MutableMapping[str, Any], keeper: Keeper, build: Callable[["Page"], None]
    ) -> None:
        self._storage = storage
        self.keeper = keeper
        self.on_kept: Callable[[], None] = lambda: None
        self._builds = 0
        self._build = build
        self._followers: list[Callable[[Reading], None]] = []
        self._faults: dict[str, Any] = {}
        self._refreshing = False
        self._outdated = False
        self._latest: tuple[Path, Any] | None = None  # a field's value, not yet in the draft
        self.unsent: dict[str, str] = {}
        self.client = ui.context.client
        self.range_job = Job()
        self.plan_job = Job()
        self.client.on_delete(self.range_job.cancel)
        self.client.on_delete(self.plan_job.cancel)
        self._root = tag("div", "workbench")
        self._message = tag("div", "message", role="status")
        ui.on("released", lambda: self._keep(self.session.released()))
        # `waiting.js` holds back later events until it sees that an action has been dealt with.
        ui.on("acted", lambda event: self._root.props.update({"data-done": int(event.args)}))
        self.rebuild()

    @property
    def session(self) -> Session:
        session: Session = self._storage["session"]
        if self._latest and isinstance(session.draft, StudyDraft):
            path, value = self._latest
            self._latest = None
            session = session.edited(session.draft.put({path: value}), field_key(path))
            self._keep(session)
        return session

    @property
    def settings(self) -> Settings:
        return self.session.settings

    @property
    def draft(self) -> StudyDraft:
        """For the views of a study."""
        assert isinstance(self.session.draft, StudyDraft)
        return self.session.draft

    def _keep(self, session: Session) -> None:
        self._storage["session"] = session

    def keep_on_disk(self) -> None:
        self.keeper.keep(self.session.draft)
        if not self.client.is_deleted:
            self.on_kept()

    # Edits that leave the controls as they are

    def edit(self, draft: Draft, gesture: str | None = None) -> None:
        self._keep(self.session.edited(draft, gesture))
        self.refresh()

    def put(self, path: Path, value: Any) -> None:
        """Set a field. Only the latest value is written, as a drag outpaces the display."""
        if self._latest and self._latest[0] != path:
            self._keep(self.session)
        self._latest = path, value
        self.refresh()

    def choose(self, **settings: Any) -> None:
        self._keep(self.session.chosen(**settings))
        self.refresh()

    # Edits that need new controls

    def restructure(self, draft: Draft, focus: str | None = None, **settings: Any) -> None:
        self.rebuild(self.session.edited(draft).released().chosen(**settings), focus)

    def before_run(self, menu: str) -> StudyDraft:
        """The draft before a run of choices in one menu. Passing through it then loses nothing."""
        draft = self.session.past[-1] if self.session.gesture == menu else self.draft
        assert isinstance(draft, StudyDraft)
        return draft

    def rebuild(self, session: Session | None = None, focus: str | None = None) -> None:
        self.keeper.keep(self.session.draft)  # its last edits, since another study may replace it
        self._keep((session or self.session).settled())
        self.keeper.keep(self.session.draft)
        self._followers = []
        self._faults = {}
        self.range_job.cancel()
        self._root.clear()
        with self._root:
            self._build(self)
        # The browser restores its place as it draws this change, so no keystroke falls between.
        self._builds += 1
        self._root.props.update({"data-build": self._builds, "data-focus": focus or ""})
        self.refresh()

    # What the page shows

    def follow(self, show: Callable[[Reading], None]) -> None:
        """Call `show` with each new reading, until the view is rebuilt."""
        self._followers.append(show)

    def display(self, classes: str) -> Display:
        return Display(self, classes)

    def send(self) -> Awaitable[Any]:
        """Send the displays that have changed. Awaiting this waits until the browser has them."""
        unsent = self.unsent
        self.unsent = {}
        return self.client.run_javascript(f"showDisplays({json.dumps(unsent)})", timeout=5)

    def fault_line(self, key: str) -> Any:
        """The place under a field for the library's error about it, or about a part of it."""
        self._faults[key] = tag("p", "fault", role="alert", data_fault=key)
        return self._faults[key]

    def _show_fault(self, error: FuzzyCreamError | None) -> None:
        at = f"{error.key}." if error else ""
        nearest = max((key for key in self._faults if at.startswith(f"{key}.")), default=None)
        for key, line in self._faults.items():
            line.text = worded(error.cause) if error and key == nearest else ""

    def say(self, text: str, failed: bool = False) -> None:
        """Report what an action did. A failure or a long message stays until it is closed."""
        self._message.clear()
        if not text:
            return
        if failed:
            classes = "failed"
        elif len(text) < 80:
            classes = "brief"
        else:
            classes = ""
        with self._message, tag("div", classes):
            tag("p", "", text)
            close = tag("button", "", "Close", type="button")
            close.on("click", lambda: self.say(""), args=[])

    def ask(self, question: str, answers: Mapping[str, Callable[[], None]]) -> None:
        """Put a question before something is lost. Nothing happens until it is answered."""

        def answer(act: Callable[[], None]) -> None:
            self.say("")
            act()

        self._message.clear()
        with self._message, tag("div", "question"):
            tag("p", "", question)
            for text, act in {**answers, "Cancel": lambda: None}.items():
                button(text, f"answer {text}", partial(answer, act))

    def refresh(self) -> None:
        self.keeper.soon(self.keep_on_disk)
        self._outdated = True
        if not self._refreshing:
            self._refreshing = True
            background_tasks.create(self._catch_up())

    async def _catch_up(self) -> None:
        """Read the newest draft, in a thread. Moves that come meanwhile never queue up."""
        try:
            while self._outdated and not self.client.is_deleted:
                self._outdated = False
                followers = self._followers
                session = self.session
                work = asyncio.ensure_future(
                    asyncio.to_thread(read, session.draft, session.settings)
                )
                if not (await asyncio.wait([work], timeout=_STALE_AFTER_SECONDS))[0]:
                    self._root.classes("stale")
                reading = await work
                if followers is self._followers and not self.client.is_deleted:
                    self._show_fault(reading.error)
                    if not self._outdated:
                        self._root.classes(remove="stale")
                    for show in followers:
                        show(reading)
                    with suppress(TimeoutError):  # a slow browser is sent fewer updates
                        await self.send()
        except Exception:
            self._root.classes("stale")
            self.say("The results could not be updated. The terminal shows why.", failed=True)
            raise
        finally:
            self._refreshing = False
