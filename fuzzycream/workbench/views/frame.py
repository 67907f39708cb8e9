"""The frame of the page: the files, undo, the method, and the choice of view."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import app, ui
from nicegui.events import MultiUploadEventArguments

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.toml.model_file import bundled, load_model
from fuzzycream.report.wording import chinese_name
from fuzzycream.workbench import downloads
from fuzzycream.workbench.document import opening, ratings, saving
from fuzzycream.workbench.document.draft import Draft, StudyDraft
from fuzzycream.workbench.document.session import Session, Settings
from fuzzycream.workbench.document.store import Store
from fuzzycream.workbench.guard import MOST_UPLOAD_BYTES, TOO_LARGE
from fuzzycream.workbench.notes import error_text
from fuzzycream.workbench.views import controls
from fuzzycream.workbench.views.controls import button, enable, select, tag
from fuzzycream.workbench.views.decide import DecideView
from fuzzycream.workbench.views.keeping import Keeper, Offer
from fuzzycream.workbench.views.page import Page
from fuzzycream.workbench.views.rate import rate_view
from fuzzycream.workbench.views.results import Results
from fuzzycream.workbench.views.system import system_view
from fuzzycream.workbench.views.task import TaskView

ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" '
    'rx="7" fill="#0b3954"/><path d="M3 25 12 7l9 18M11 25l9-18 9 18" fill="none" stroke="#fff" '
    'stroke-width="2.5" stroke-linejoin="round"/></svg>'
)
_VIEWS: dict[str, Callable[[Page], Any]] = {
    "Rate": rate_view,
    "Task": TaskView,
    "Decide": DecideView,
}
_HERE = Path(__file__).parent


def register(start: Draft) -> None:
    """Add the page to NiceGUI. A new tab starts from `start`, and a reloaded one where it was."""
    store = Store()
    ui.add_css((_HERE / "workbench.css").read_text("utf-8"), shared=True)
    for script in ("workbench.js", "waiting.js"):
        ui.add_head_html(f"<script>{(_HERE / script).read_text('utf-8')}</script>", shared=True)

    @ui.page("/")
    async def index() -> None:
        await ui.context.client.connected(timeout=60)
        storage = app.storage.tab
        keeper = Keeper(store, storage, ui.context.client)
        is_new = "session" not in storage
        if is_new:
            first = _as_on_disk(start)
            storage["session"] = Session(first, Settings().with_aim_of(first))

        def open_kept(key: str) -> None:
            offer.hide()
            _restore(page, key)

        offer = Offer(keeper, open_kept)
        page = Page(storage, keeper, partial(_build, offer))
        _add_uploader(page)
        own_key = keeper.own_last() if is_new else None
        if own_key:
            _restore(page, own_key)
        elif is_new and keeper.on_offer():
            offer.show()


def _as_on_disk(start: Draft) -> Draft:
    """The study's file may have been saved since the server started."""
    if isinstance(start, StudyDraft) and start.origin.file:
        with suppress(FuzzyCreamError):
            return opening.open_path(start.origin.file)
    return start


def _restore(page: Page, key: str) -> None:
    page.keep_on_disk()
    try:
        draft = page.keeper.take(key)
    except FuzzyCreamError as error:
        page.say(f"Nothing was restored: {error_text(error)}", failed=True)
    else:
        _replace(page, draft, "Your unsaved work is restored.")


def _build(offer: Offer, page: Page) -> None:
    with tag("header", "bar"):
        tag("h1", "", "fuzzycream")
        if isinstance(page.session.draft, StudyDraft):
            label = "Title of the study"
            title = page.draft.get("title")
            retitle = lambda text: page.put(("title",), text or None)  # noqa: E731
            controls.entry(label, "title", title, retitle, placeholder=label).classes("title")
        else:
            tag("span", "title", page.session.draft.name)
        _saved_state(page)
        _file_buttons(page, offer)
    if not isinstance(page.session.draft, StudyDraft):
        system_view(page)
        return
    with tag("div", "body"):
        with tag("div", "view", tabindex=-1, data_name=page.settings.view):
            _navigation(page)
            _VIEWS[page.settings.view](page)
        Results(page)


def _navigation(page: Page) -> None:
    draft = page.draft
    with tag("div", "line navigation"):
        with tag("nav", "grow", aria_label="Views"):
            for view in _VIEWS:
                go = partial(lambda view: page.rebuild(page.session.chosen(view=view)), view)
                made = button(view, f"view {view}", go)
                made.props["aria-current"] = "page" if view == page.settings.view else "false"
        if any(map(chinese_name, draft.model.conditions)):
            translate = lambda on: page.rebuild(page.session.chosen(chinese=on))  # noqa: E731
            controls.tick("中文 names", "chinese", page.settings.chinese, translate)
        with tag("label", "tick"):
            tag("span", "", "Method")
            used = [draft.model.name, *(each.study.model.name for each in draft.shelved)]
            names = {name: name for name in [*bundled("models"), *used]}
            names = {k: f"{k} (our variant)" if k.endswith("-smooth") else k for k in names}
            made = select("Method", "method", names, draft.model.name, partial(_switch, page))
            made.props["title"] = draft.model.title


def _switch(page: Page, method: str) -> None:
    draft = page.before_run("method")
    said = ""
    if method != draft.model.name:
        shelved = (each.study for each in draft.shelved if each.study.model.name == method)
        earlier = next(shelved, None)
        written = earlier.get("method") if earlier else method
        model = earlier.model if earlier else load_model(method)
        draft, said = ratings.with_method(draft, written, model)
    page.say(said)
    page.rebuild(page.session.switched(draft))


def _saved_state(page: Page) -> None:
    state = tag("span", "saved-state", id="saved-state")

    def show() -> None:
        draft = page.session.draft
        if page.keeper.failure:
            state.text = "Unsaved, and not kept: save now"
        elif page.keeper.is_unsaved(draft):
            state.text = "Unsaved changes"
        else:
            state.text = "No unsaved changes" if isinstance(draft, StudyDraft) else ""
        state.props["title"] = page.keeper.failure
        state.props["data-failed"] = str(bool(page.keeper.failure))

    page.on_kept = show
    show()


def _file_buttons(page: Page, offer: Offer) -> None:
    is_study = isinstance(page.session.draft, StudyDraft)
    undo = button("Undo", "undo", lambda: page.rebuild(page.session.undone()))
    redo = button("Redo", "redo", lambda: page.rebuild(page.session.redone()))
    tag("span", "gap")
    button("New", "new", partial(_new, page))
    kinds = f"A study, a table, a model or a .fis system, of up to {MOST_UPLOAD_BYTES >> 20} MB"
    tag("button", "", "Open", type="button", data_key="open", title=kinds)
    button("Drafts", "drafts", offer.show).props["title"] = "Unsaved work from other tabs and days"
    tag("span", "gap")

    def report() -> bytes:
        return downloads.report(page.session.draft, page.settings)

    makers = [button("Report", "report", partial(_download, page, "report", ".html", report))]
    if is_study:
        workbook = partial(
            _download, page, "workbook", ".xlsx", lambda: downloads.workbook(page.draft)
        )
        makers.append(button("Workbook", "workbook", workbook))
        button("Save study", "save", partial(_save, page), "primary")

    def show(reading: Any) -> None:
        enable(undo, bool(page.session.past))
        enable(redo, bool(page.session.future))
        for maker in makers:
            enable(maker, reading.error is None)

    page.follow(show)


def _replace(page: Page, draft: Draft, said: str) -> None:
    """Start on another document. The one before stays in the undo history."""
    page.plan_job.cancel()
    session = page.session.edited(draft)
    settings = Settings(chinese=page.settings.chinese).with_aim_of(draft)
    page.rebuild(Session(draft, settings, session.past))
    page.say(said)


def _new(page: Page) -> None:
    old = page.session.draft
    if isinstance(old, StudyDraft):
        method = old.get("method")
        model = old.model
    else:
        method = "ma2016"
        model = load_model()
    said = "A new study, with every condition neutral. Undo brings back the last one."
    _replace(page, ratings.new_study(method, model), said)


def _take_upload(page: Page, draft: Draft, names: str) -> None:
    """Open what was uploaded. A table may be meant for the study in hand, so ask."""
    now = page.session.draft
    remark = draft.remark if isinstance(draft, StudyDraft) else ""
    start_anew = partial(_replace, page, draft, f"Opened {names}. {remark}".strip())
    if not (isinstance(draft, StudyDraft) and draft.rows and isinstance(now, StudyDraft)):
        start_anew()
        return

    def join() -> None:
        page.restructure(ratings.with_table(page.draft, draft), view="Rate", scope=())
        page.say(f"The study has the ratings of {names}. Its steps and experts are as they were.")

    answers: dict[str, Callable[[], None]] = {"Start a new study": start_anew}
    question = f"{names} is a table of ratings. A new study would have no steps or experts."
    if draft.model is now.model:
        answers = {"Put them in this study": join, **answers}
        question += " In this study, it replaces the shared ratings, and the reasons that it gives."
    page.ask(question, answers)


def _add_uploader(page: Page) -> None:
    async def uploaded(event: MultiUploadEventArguments) -> None:
        files = {file.name: await file.read() for file in event.files}
        uploader.reset()
        try:
            draft = await asyncio.to_thread(opening.open_uploads, files, page.session.draft)
        except FuzzyCreamError as error:
            page.say(f"Nothing was opened. {error_text(error)}", failed=True)
        else:
            _take_upload(page, draft, ", ".join(files))

    uploader = ui.upload(
        multiple=True,
        auto_upload=True,
        max_total_size=MOST_UPLOAD_BYTES,
        on_multi_upload=uploaded,
        on_rejected=lambda: page.say(f"Nothing was opened. {TOO_LARGE}", failed=True),
    ).classes("uploader")


def _save(page: Page) -> None:
    draft = page.draft
    file = draft.origin.file
    name = saving.download_name(draft, ".toml")
    last = page.keeper.saved(draft)
    if file is None:
        ui.download.content(draft.saved(), name, "application/toml")
        page.keeper.mark(draft, last._replace(text=draft.text))
        said = f"Saved {name} to your downloads."
    else:
        try:
            page.keeper.mark(draft, saving.save_to_file(draft, Path(file), last))
        except FuzzyCreamError as error:
            ui.download.content(draft.saved(), name, "application/toml")
            copy = "That file is left as it is, and a copy of your version is in your downloads."
            page.say(f"Not saved: {error_text(error)} {copy}", failed=True)
            return
        said = f"Saved {file}."
    page.keep_on_disk()
    try:
        draft.study.run()
    except FuzzyCreamError as error:
        page.say(f"{said} It is unfinished, and will not run yet: {error_text(error)}", failed=True)
        return
    names_files = draft.model.name not in bundled("models") or any(
        map(draft.is_linked, draft.linked)
    )
    if names_files and file is None:
        said += " Keep it with the files that it names."
    page.say(said)


async def _download(page: Page, noun: str, suffix: str, make: Callable[[], bytes]) -> None:
    name = saving.download_name(page.session.draft, suffix)
    page.say(f"Making the {noun}. You can go on working.")
    try:
        content = await asyncio.to_thread(make)
    except FuzzyCreamError as error:
        page.say(f"No {noun} was made: {error_text(error)}", failed=True)
    else:
        page.client.download(content, name, "application/octet-stream")
        page.say(f"Saved {name} to your downloads.")
