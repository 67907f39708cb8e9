"""The workbench as its users meet it: the command's server, and Chromium. The data is invented."""

import http.client
import io
import json
import tomllib
import zipfile
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import fuzzycream as fc
from fuzzycream.workbench.guard import MOST_UPLOAD_BYTES
from samples import CASE, tipper
from workbench.driving import browsing, download, field, press, serving, upload, visit

HOSTILE = '"><img src=x onerror=document.title=1><script>document.title=1</script>{{7*7}}`${1}吊'
C5, C6 = "C5 Working conditions", "C6 Command and coordination"
EXAMPLES = Path(fc.__file__).parent / "data/examples"
EXAMPLE = (EXAMPLES / "ma2016-lifting.toml").read_text("utf-8")


@pytest.fixture(scope="module")
def address():
    with serving() as found:
        yield found


@pytest.fixture(scope="module")
def chromium():
    """Started only once a test has found the program."""
    started = []
    with ExitStack() as stack:

        def browser(path):
            started[:] = started or [stack.enter_context(browsing(path))]
            return started[0]

        yield browser


@pytest.fixture
def page(tool, chromium, address):
    """Every test also checks that the page asks nothing of another host, and has no error."""
    context = chromium(tool("chromium")).new_context(viewport={"width": 1366, "height": 768})
    asked, errors = [], []
    context.on("request", lambda request: asked.append(request.url))
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("console", lambda m: "Security Policy" in m.text and errors.append(m.text))
    yield visit(context, address)
    context.close()
    assert [url for url in asked if not url.startswith((address, "blob:", "data:"))] == []
    assert errors == []


def shows(page, id, hep):
    expect(page.locator(f"#{id}")).to_have_text(f"{hep:.4g}")


def test_a_whole_assessment_from_an_empty_page(page, cli, ma):
    press(page, "New")
    expect(page.locator("#task-hep")).to_have_count(0)
    field(page, "Title of the study").fill("Change the filter")
    scores = [33, 72, 26, 48, 77, 15, 55, 22, 64, 81]
    for condition, score in zip(ma.conditions, scores, strict=True):
        field(page, condition.label).fill(str(score))
    field(page, f"Reason for {C6}").fill("Two radios are broken.")
    shows(page, "context-hep", 0.02253848)

    press(page, "Task")
    for id, failure in (("1", "O2 wrong identification"), ("2", "E5 missed action"), ("3", None)):
        press(page, "Add a step to the task")
        field(page, f"Description of step {id}").fill(f"Part {id}")
        if failure:
            field(page, f"Failure type of step {id}").select_option(label=failure)
            expect(
                page.locator("option[selected], option:checked", has_text=failure)
            ).to_have_count(1)
    press(page, "Put step 1 in a new group")
    field(page, "How the parts of Group 1 combine").wait_for()
    field(page, "Place of step 3").select_option(label="In Group 1")
    group = page.get_by_role("region", name="Group 1")
    expect(group.get_by_role("article")).to_have_count(2)
    press(page, "Move step 3 up")
    expect(group.get_by_role("article").first).to_have_accessible_name("step 3")
    field(page, "How the parts of the task combine").select_option(
        label="Serial, independent: the sum"
    )
    expected = (0.007 + 0.03) * 0.02253848 / 0.00224
    shows(page, "task-hep", expected)
    expect(page.get_by_role("article", name="step 2")).to_contain_text("81% of the task")

    Path("saved.toml").write_bytes(download(page, "Save study"))
    result = json.loads(cli("study", "saved.toml", "--format", "json").stdout)
    assert result["hep"] == pytest.approx(expected, rel=1e-6)
    assert [step["id"] for step in result["steps"]] == ["3", "1", "2"]
    assert "Two radios are broken." in download(page, "Report").decode()
    with zipfile.ZipFile(io.BytesIO(download(page, "Workbook"))) as workbook:
        assert any(b"Two radios are broken." in workbook.read(n) for n in workbook.namelist())


def test_by_keyboard_with_undo_and_errors_at_their_field(page, ma):
    curve = page.get_by_role("img", name=f"HEP as {C6} moves").locator("path")
    before = curve.get_attribute("d")
    field(page, C5).press("Home")
    page.keyboard.press("ArrowRight")
    expect(field(page, f"Score of {C5}")).to_have_value("1")
    field(page, "C1 Organisation and management").press("End")
    shows(page, "context-hep", ma.hep([100, *CASE[1:4], 1, *CASE[5:]]))
    expect(curve).not_to_have_attribute("d", before)
    page.keyboard.press("Control+z")
    expect(field(page, "C1 Organisation and management")).to_have_value("57")
    expect(field(page, "C1 Organisation and management")).to_be_focused()

    field(page, f"Score of {C5}").fill("101")
    expect(page.get_by_role("region", name=C5)).to_contain_text("101 is not a score")
    expect(page.locator("output")).to_have_count(0)
    field(page, "中文 names").check()
    expect(field(page, "Score of C5 工作条件")).to_have_value("101")


def test_an_edit_keeps_the_scroll_and_the_focus(page):
    page.set_viewport_size({"width": 1366, "height": 400})
    press(page, "Task")
    field(page, "Failure type 2 of step 3").focus()
    page.wait_for_function("scrolled.Task > 50")
    page.keyboard.press("ArrowDown")
    field(page, "Failure type 3 of step 3").wait_for()
    expect(field(page, "Failure type 2 of step 3")).to_be_focused()
    expect(field(page, "Failure type 2 of step 3")).to_be_in_viewport()


def test_every_control_has_a_name_and_the_page_fits(page):
    unnamed = """[...document.querySelectorAll('.workbench :is(input, select, textarea, button)')]
        .filter(e => !(e.ariaLabel || e.labels.length || e.matches('button') && e.innerText))
        .map(e => e.outerHTML)"""
    spills = """[...document.querySelectorAll('html, .view, aside')]
        .some(e => e.scrollWidth > e.clientWidth)"""
    for view in ("Task", "Decide", "Rate"):
        press(page, view)
        expect(page.locator("[aria-current=page]")).to_have_text(view)
        assert page.evaluate(unnamed) == []
        for width, height in ((1024, 768), (1920, 1080)):
            page.set_viewport_size({"width": width, "height": height})
            assert not page.evaluate(spills)


def test_a_plan_is_applied_and_never_shown_stale(page, folder):
    study = fc.load_study("ma2016-lifting")
    press(page, "Decide")
    field(page, "Margin, in points").fill("0")
    field(page, "Target for the task's HEP").fill("2")
    press(page, "Find the cheapest plan")
    expect(page.locator("[data-fault=target]")).to_contain_text("above 1")
    field(page, "Target for the task's HEP").fill("0.003")
    field(page, f"Lock {C6}").check()
    press(page, "Find the cheapest plan")
    locked = fc.improve(study, target=0.003, locked="C6")
    expect(page.locator("#plan")).to_contain_text(f"costing {locked.cost:g} ")
    field(page, f"Lock {C6}").uncheck()
    expect(page.locator("#plan")).to_have_attribute("data-state", "stale")
    expect(page.get_by_role("button", name="Apply the plan")).to_be_disabled()
    press(page, "Find the cheapest plan")
    plan = fc.improve(study, target=0.003)
    expect(page.locator("#plan")).to_contain_text(f"costing {plan.cost:g} ")
    press(page, "Apply the plan")
    shows(page, "planned-hep", plan.hep)
    shows(page, "task-hep", 0.03125)
    expect(page.locator("#plan")).to_have_attribute("data-state", "applied")
    expect(page.locator("#comparison tr", has_text="Task HEP")).to_contain_text(
        f"0.03125{plan.hep:.4g}"
    )
    saved = download(page, "Save study").decode()
    assert saved.startswith(EXAMPLE)
    Path("saved.toml").write_text(saved, "utf-8")
    assert fc.load_study("saved.toml").plan.context == plan.changes
    press(page, "Remove the plan")
    expect(page.locator("#planned-hep")).to_have_count(0)
    assert download(page, "Save study").decode() == EXAMPLE


def test_a_files_plan_grades_and_choices(page):
    text = (EXAMPLES / "fuel-transfer.toml").read_text("utf-8")
    upload(page, fuel_toml=text)
    shows(page, "planned-hep", fc.load_study("fuel-transfer").run().plan.hep)
    press(page, "Decide")
    expect(field(page, "Target for the task's HEP")).to_have_value("0.03")
    expect(field(page, "Lock C7 Time of day")).to_be_checked()
    press(page, "Task")
    menu = field(page, "How the parts of Watching combine")
    expect(menu.locator("option:checked")).to_have_text("Parallel, low dependence")
    menu.select_option(label="Parallel, high dependence")
    field(page, "Reason for Watching").fill("One radio.")
    field(page, "Reason for the dependence of step 2").fill("One sheet.")
    field(page, "Weights of a step with several failure types").select_option(index=1)
    field(page, "Floor for joint HEPs").fill("2")
    expect(page.locator("[data-fault=floor]")).to_contain_text("2")
    field(page, "Floor for joint HEPs").fill("0.001")
    menu = field(page, "How the parts of Stopping combine")
    expect(menu.locator("option:checked")).to_contain_text("unstated")
    menu.select_option(label="Serial, dependent: the greatest HEP")
    expect(menu.locator("option:checked")).not_to_contain_text("unstated")
    page.reload()
    expect(field(page, "Reason for Watching")).to_have_value("One radio.")
    expected = tomllib.loads(text) | {"weights": "first", "floor": 0.001}
    planning, watching, stopping = expected["task"]["parts"]
    planning["recovery"]["reason"] = "One sheet."
    watching.update(dependent="high", reason="One radio.")
    stopping["dependent"] = True
    assert tomllib.loads(download(page, "Save study").decode()) == expected


def test_the_experts_results_can_be_pooled(page):
    expect(field(page, "How to pool the experts")).to_have_count(0)
    text = (EXAMPLES / "three-experts.toml").read_text("utf-8")
    upload(page, experts_toml=text)
    field(page, "How to pool the experts").select_option(label="their results")
    hep = fc.load_study(tomllib.loads(text) | {"pool": "results"}).run().hep
    expect(page.locator("output").first).to_have_text(f"{hep:.4g}")
    assert tomllib.loads(download(page, "Save study").decode())["pool"] == "results"


def test_levels_beliefs_and_experts(page, cli):
    field(page, "Method").select_option("hollnagel-belief")
    field(page, "Belief that C1 Organisation is inefficient").first.wait_for()
    field(page, "Rate C7 Time of day by").select_option(label="One level")
    page.get_by_role("radio", name="night").check()
    press(page, "+ Add an expert")
    field(page, "Expert's weight").fill("3")
    slider, box = field(page, "Belief that C1 Organisation is deficient").all()
    slider.fill("0.7")
    expect(field(page, "Belief that C1 Organisation is efficient").last).to_have_value("0.3")
    box.fill("0.9")
    expect(page.get_by_role("region", name="C1 Organisation")).to_contain_text("sum")
    box.fill("0.7")
    expect(page.locator("#context-hep")).to_be_visible()
    Path("s.toml").write_bytes(download(page, "Save study"))
    (expert,) = tomllib.loads(Path("s.toml").read_text("utf-8"))["experts"]
    assert (expert["weight"], expert["context"]) == (
        3,
        {"C1": {"deficient": 0.7, "efficient": 0.3}},
    )
    shows(page, "study-hep", json.loads(cli("study", "s.toml", "--format", "json").stdout)["hep"])


def test_a_fis_system(page, folder):
    fc.write_fis(tipper(), "tip.fis")
    upload(page, tip_fis=Path("tip.fis").read_bytes())
    field(page, "service").fill("2.5")
    field(page, "Value of food").fill("8")
    explained = tipper().explain([2.5, 8])
    expect(page.locator("output")).to_have_text(f"{explained.outputs['tip']:.6g}")
    expect(page.locator("#rules tr").first).to_contain_text(explained.rules[0].text)
    page.wait_for_function("document.getElementById('surface').naturalWidth > 20")
    field(page, "Value of food").fill("11")
    expect(page.get_by_role("region", name="food")).to_contain_text("11")
    expect(page.locator("output")).to_have_count(0)


def test_tabs_share_no_edits_and_a_reload_loses_nothing(page, address):
    score, reason = f"Score of {C5}", f"Reason for {C5}"
    field(page, score).fill("90")
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    with page.context.expect_page() as opened:  # a duplicate, which inherits the tab's storage
        page.evaluate("window.open(location.href)")
    duplicate, fresh = opened.value, visit(page.context, address)
    expect(field(fresh, score)).to_have_value("24")
    expect(field(duplicate, score)).to_have_value("90")
    field(duplicate, score).fill("101")
    expect(duplicate.locator("output")).to_have_count(0)

    field(page, reason).fill("Still being typed")
    press(page, "Decide")
    field(page, f"Cost of {C6}").fill("3")
    press(page, "Rate")
    field(page, score).wait_for()
    page.reload()
    expect(field(page, score)).to_have_value("90")
    expect(field(page, reason)).to_have_value("Still being typed")
    press(page, "Decide")
    expect(field(page, f"Cost of {C6}")).to_have_value("3")
    press(page, "Undo")
    expect(field(page, f"Cost of {C6}")).to_have_value("")
    press(page, "Rate")
    field(page, reason).wait_for()
    press(page, "Undo")
    expect(field(page, reason)).to_have_value("")


def test_users_text_stays_text(page, cli):
    quoted = json.dumps(HOSTILE)
    model = cli("model", "ma2016").stdout
    for plain in ('"Working conditions"', '"acceptable"', '"tactical"'):
        model = model.replace(plain, quoted)
    study = EXAMPLE.replace('"ma2016"', '"m.toml"').replace('"Working conditions"', "C5")
    for plain in ('"Lifting a missile"', '"Check the sling\'s joints"', '"3"'):
        study = study.replace(plain, quoted)
    study += f"[reasons]\nC5 = {quoted}\n[task]\nname = {quoted}\nreason = {quoted}\n"
    study += f"[[experts]]\nname = {quoted}\n[plan]\ncontext = {{ C5 = 50 }}\n"
    upload(page, s_toml=study, m_toml=model)
    expect(field(page, f"Reason for C5 {HOSTILE}")).to_have_value(HOSTILE)
    expect(page.locator("#rules")).to_contain_text(HOSTILE)
    for view in ("Task", "Decide"):
        press(page, view)
        expect(page.locator("[aria-current=page]")).to_have_text(view)
        assert page.locator("#app :is(img, script)").count() == 0
    upload(page, bad_toml=f"format = 1\nmethod = {json.dumps('<img src=x>')}")
    expect(page.locator(".message")).to_contain_text("<img src=x>")
    assert page.locator("#app img").count() == 0 and page.title() == "fuzzycream workbench"


def test_an_upload_reads_no_local_file_and_has_a_limit(page, folder, cli):
    (folder / "local.toml").write_text(cli("model", "ma2016").stdout, "utf-8")
    upload(page, s_toml=EXAMPLE.replace('"ma2016"', json.dumps(str(folder / "local.toml"))))
    expect(page.locator(".message")).to_contain_text("an upload cannot read this computer's files")
    upload(page, big_csv=b"1" * (MOST_UPLOAD_BYTES + 1))
    expect(page.locator(".message")).to_contain_text("up to 10 MB")
    shows(page, "task-hep", 0.03125)


SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


def status(address, path, headers, method="GET"):
    """The headers are only text, sent to this test's own server."""
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    try:
        connection.request(method, path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.parametrize(
    ("path", "headers", "accepted"),
    [("/", {}, 200), (SOCKET + "polling", {}, 200), (SOCKET + "websocket", UPGRADE, 101)],
    ids=["page", "polling", "websocket"],
)
def test_a_foreign_host_or_origin_is_refused(address, path, headers, accepted):
    port = urlsplit(address).port
    for host in (f"127.0.0.1:{port}", f"localhost:{port}"):
        own = {"Host": host, "Origin": f"http://{host}"}
        assert status(address, path, headers | own) == accepted
    for foreign in (
        {"Host": f"other.example:{port}"},
        {"Host": f"other.example:{port}", "Origin": f"http://other.example:{port}"},
        {"Host": f"localhost.other.example:{port}"},
        {"Origin": "http://other.example"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
    ):
        assert status(address, path, headers | foreign) == 403


def test_the_server_itself_limits_uploads(address):
    assert status(address, "/", {"Content-Length": str(2 * MOST_UPLOAD_BYTES)}, "POST") == 413
    assert status(address, "/", {"Transfer-Encoding": "chunked"}, "POST") == 411
