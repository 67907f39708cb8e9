"""Take the pictures of the workbench for the README and the manual.

Run `python tests/workbench/screenshots.py [FOLDER]`. It needs Chromium on PATH, and writes to
figures/ by default.
"""

import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

from playwright.sync_api import expect

import fuzzycream as fc
from samples import ROOT, tipper
from workbench.driving import browsing, field, press, serving, upload, visit

EXAMPLES = Path(fc.__file__).parent / "data" / "examples"


def take(page, folder):
    def shoot(name):
        expect(page.get_by_text("Working it out")).to_have_count(0)
        expect(page.locator(".message p")).to_be_hidden()
        expect(page.locator(".stale")).to_have_count(0)
        page.mouse.move(0, 0)
        page.evaluate(
            "document.activeElement.blur(); document.querySelector('.view').scrollTo(0, 0)"
        )
        page.screenshot(path=folder / f"{name}.png")

    shoot("workbench")

    press(page, "Decide")
    press(page, "Find the cheapest plan")
    page.locator("#comparison").wait_for()
    shoot("workbench-decide")

    press(page, "Task")
    press(page, "Put step 1 in a new group")
    field(page, "Name of Group 1").fill("Rig the sling")
    field(page, "Place of step 2").select_option(label="In Group 1")
    field(page, "Name of Rig the sling").wait_for()
    field(page, "How the parts of the task combine").select_option(
        label="Serial, independent: the sum"
    )
    expect(page.locator("#task-hep")).to_have_text("0.04464")
    shoot("workbench-task")

    upload(page, experts_toml=(EXAMPLES / "three-experts.toml").read_bytes())
    page.get_by_text("The HEP by each rule").wait_for()
    field(page, "Whose ratings").select_option(label="expert Safety")
    field(page, "Expert's weight").wait_for()
    page.get_by_text("Context of expert").wait_for()
    shoot("workbench-beliefs")

    with tempfile.TemporaryDirectory() as scratch:
        fc.write_fis(tipper(), Path(scratch, "tipper.fis"))
        upload(page, tipper_fis=Path(scratch, "tipper.fis").read_bytes())
    field(page, "service").fill("3")
    field(page, "food").fill("8")
    expect(page.locator("output")).to_have_text(f"{tipper().evaluate([3, 8])[0]:.6g}")
    shoot("workbench-system")


if __name__ == "__main__":
    with serving() as address, browsing(shutil.which("chromium")) as browser:
        context = browser.new_context(viewport={"width": 1440, "height": 930})
        take(visit(context, address), Path(sys.argv[1]) if sys.argv[1:] else ROOT / "figures")
