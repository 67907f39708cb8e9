"""Each way in which work could be lost, in Chromium. The data is invented."""

import os
import signal
import time
import tomllib
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import fuzzycream as fc
from workbench.driving import browsing, download, field, press, running, upload, visit

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these tests send signals")

EXAMPLES = Path(fc.__file__).parent / "data/examples"
TITLE = "Title of the study"


@pytest.fixture
def context(tool):
    with browsing(tool("chromium")) as browser:
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        context.set_default_timeout(60_000)
        errors = []
        context.on("weberror", lambda error: errors.append(error.error))
        yield context
        assert errors == []


def example(name):
    return (EXAMPLES / f"{name}.toml").read_text("utf-8")


def saved(page):
    return tomllib.loads(download(page, "Save study").decode())


def kept(folder):
    return [path.read_text("utf-8") for path in folder.glob("fuzzycream/drafts/*.json")]


@contextmanager
def stalled(server):
    """The server answers nothing until the block ends, however fast the machine is."""
    server.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        server.send_signal(signal.SIGCONT)


def test_work_outlasts_its_tab_and_the_server(context, folder):
    with running(state=folder) as (server, address):
        page = visit(context, address)
        expect(page.locator("#saved-state")).to_have_text("No unsaved changes")
        field(page, TITLE).fill("Closed tab")
        expect(page.locator("#saved-state")).to_have_text("Unsaved changes")
        page.close()

        page = visit(context, address)
        press(page, "Drafts")
        press(page, "Restore Closed tab")
        expect(field(page, TITLE)).to_have_value("Closed tab")
        field(page, TITLE).fill("Killed server")
        press(page, "Decide")
        field(page, "Target for the task's HEP").fill("none")
        expect(page.get_by_role("region", name="Search")).to_contain_text("The aim is not kept")
        field(page, "Target for the task's HEP").fill("0.004")
        time.sleep(1)  # the promise is a second
        server.kill()
        expect(page.locator("body")).to_contain_class("offline")
        expect(page.locator("output").first).to_be_hidden()
        page.keyboard.type("9")
        assert page.locator("[data-key=target]").input_value() == "0.004"

    with running(state=folder, port=urlsplit(address).port):
        expect(page.locator(".message")).to_contain_text("restored")
        expect(field(page, TITLE)).to_have_value("Killed server")
        assert len(kept(folder)) == 1
        with page.expect_download() as started:
            press(page, "Save study")
        assert started.value.suggested_filename == "Killed server.toml"
        assert tomllib.loads(started.value.path().read_text("utf-8"))["plan"]["target"] == 0.004
        expect(page.locator("#saved-state")).to_have_text("No unsaved changes")
        assert kept(folder) == []

        field(page, TITLE).fill("Left behind")
        press(page, "New")
        expect(field(page, TITLE)).to_have_value("New study")
        press(page, "Drafts")
        page.get_by_role("button", name="Restore Left behind").wait_for()
        assert [path.name[:5] for path in folder.glob("fuzzycream/drafts/*")] == ["left-"]
        press(page, "Delete Left behind")
        assert len(kept(folder)) == 1
        press(page, "Delete for good")
        expect(page.get_by_role("region", name="Unsaved work")).to_contain_text("No other")
        assert kept(folder) == []


def test_a_named_study_is_saved_to_its_file_but_never_over_a_change(context, folder):
    file = folder / "own.toml"
    file.write_text(example("ma2016-lifting"), "utf-8")
    with running("own.toml", state=folder) as (_, address):
        first, second = visit(context, address), visit(context, address)
        for title in ("Once", "Twice"):
            field(first, TITLE).fill(title)
            expect(first.locator("#saved-state")).to_have_text("Unsaved changes")
            first.keyboard.press("Control+s")
            expect(first.locator("#saved-state")).to_have_text("No unsaved changes")
            assert fc.load_study(file).title == title
        field(second, TITLE).fill("Another tab")
        assert saved(second)["title"] == "Another tab"
        expect(second.locator(".message")).to_contain_text("changed elsewhere")
        assert fc.load_study(file).title == "Twice"
        third = visit(context, address)
        expect(field(third, TITLE)).to_have_value("Twice")
        upload(third, mine_toml='format = 1\nbase = "ma2016"\n')
        expect(third.locator(".message")).to_contain_text("Opened")
        assert saved(third)["method"] == "mine.toml"
        expect(third.locator(".message")).to_contain_text("Put mine.toml beside it")
        assert fc.load_study(file).model.name == "ma2016"


def test_typing_at_full_speed_while_the_server_stalls(context, folder):
    with running(state=folder) as (server, address):
        page = visit(context, address)
        press(page, "Task")
        field(page, "Id of step 1").select_text()
        with stalled(server):
            page.keyboard.type("lift")
            page.keyboard.press("Tab")
            page.keyboard.type("Raise the load")
        field(page, "Description of step lift").wait_for()
        with stalled(server):
            press(page, "Add a step to the task")
            page.keyboard.type("Lower i")
        page.keyboard.type("t slowly, and watch it", delay=25)
        field(page, "Place of step 2").wait_for()
        with stalled(server):
            field(page, "How the parts of the task combine").select_option(index=2)
            press(page, "Move step 2 down")
            field(page, "Description of step 3").fill("Check")
        page.keyboard.type(" it twice over", delay=25)
        field(page, "Id of step 2").fill("sling")
        with page.expect_download() as started:
            page.keyboard.press("Control+s")
        steps = tomllib.loads(started.value.path().read_text("utf-8"))["steps"]
    assert [step["id"] for step in steps] == ["lift", "3", "sling", "4"]
    described = [steps[at]["description"] for at in (0, 1, 3)]
    assert described == ["Raise the load", "Check it twice over", "Lower it slowly, and watch it"]


def test_actions_wait_their_turn_while_the_server_stalls(context, folder):
    with running(state=folder) as (server, address):
        page = visit(context, address)
        press(page, "Task")
        field(page, "Id of step 1").fill("lift")
        field(page, "Id of step 2").select_text()
        page.keyboard.type("lift")
        expect(page.locator('[data-fault="steps.2.id"]')).to_contain_text("still '2'")
        field(page, "Id of step 2").fill("2")
        with page.expect_download() as started, stalled(server):
            for text in ("First", "Second"):
                press(page, "Add a step to the task")
                page.keyboard.type(text)
            press(page, "Move step 2 down")
            field(page, "Failure type of step 3").select_option(label="O2 wrong identification")
            field(page, "Description of step 2").fill("Moved")
            press(page, "Rate")
            page.keyboard.press("Control+s")
        steps = tomllib.loads(started.value.path().read_text("utf-8"))["steps"]
    assert [step["id"] for step in steps] == ["lift", "3", "2", "4", "5"]
    assert [step["description"] for step in steps[2:]] == ["Moved", "First", "Second"]
    assert steps[1]["failure"] == "O2"


def there_and_back(page, label):
    """Press Down and then Up in a menu, and wait each time until the page has taken the choice."""
    field(page, label).wait_for()
    for key in ("ArrowDown", "ArrowUp"):
        build = page.locator(".workbench").get_attribute("data-build")
        field(page, label).press(key)
        expect(page.locator(".workbench")).not_to_have_attribute("data-build", build)


def test_passing_through_a_menu_or_a_method_or_opening_a_table(context, folder):
    with running(state=folder) as (_, address):
        page = visit(context, address)
        upload(page, fuel_toml=example("fuel-transfer"))
        expect(page.locator(".message")).to_contain_text("Opened")
        press(page, "Task")
        there_and_back(page, "Place of step 2")
        assert saved(page) == tomllib.loads(example("fuel-transfer"))

        study = 'format = 1\nmethod = "ma2016-smooth"\n[context]\n'
        study += "C1 = { efficient = 0.6, deficient = 0.4 }\n"
        study += "".join(f"C{number} = 61\n" for number in range(2, 11))
        study += '[reasons]\nC2 = "Seen"\n[[steps]]\nid = "1"\nfailure = "E1"\n'
        upload(page, beliefs_toml=study)
        menu = field(page, "Rate C1 Organisation and management by")
        for form in ("One level", "A score", "Beliefs"):
            build = page.locator(".workbench").get_attribute("data-build")
            menu.select_option(label=form)
            expect(page.locator(".workbench")).not_to_have_attribute("data-build", build)
        field(page, "Method").select_option("hollnagel-basic")
        expect(page.locator(".message")).to_contain_text("set aside")
        field(page, TITLE).fill("Between methods")
        field(page, "Method").select_option(label="ma2016-smooth (our variant)")
        expect(page.locator(".message")).to_contain_text("is back")
        expected = tomllib.loads(study) | {"title": "Between methods"}
        assert saved(page) == expected

        ids = [f"C{number}" for number in range(1, 11)]
        upload(page, table_csv=",".join(ids) + "\n" + ",".join(["72"] * 10))
        press(page, "Put them in this study")
        expect(page.locator(".message")).to_contain_text("as they were")
        assert saved(page) == expected | {"context": dict.fromkeys(ids, 72)}
