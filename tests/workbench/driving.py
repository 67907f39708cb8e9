"""Running the workbench and a browser, for its tests, its benchmark and its screenshots."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

PATIENCE = 180_000  # milliseconds: the first result may wait for kernels to compile
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def running(*words, state, port=0, **options):
    """The process of `fuzzycream workbench`, run as users run it, and its address."""
    command = [sys.executable, "-m", "fuzzycream", "workbench", "--no-browser", "--port", str(port)]
    environment = options.pop("env", os.environ) | {"XDG_STATE_HOME": str(state)}
    server = subprocess.Popen(
        [*command, *words], stdout=subprocess.PIPE, text=True, env=environment, **options
    )
    try:
        yield server, re.search(r"http://\S+", server.stdout.readline())[0]
    finally:
        server.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
        try:
            server.wait(30)
        finally:
            server.kill()
            server.stdout.close()


@contextmanager
def serving(*words, **options):
    """The address of a workbench that keeps its drafts in a folder of its own."""
    with tempfile.TemporaryDirectory() as state, running(*words, state=state, **options) as found:
        yield found[1]


@contextmanager
def browsing(chromium):
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        try:
            yield browser
        finally:
            browser.close()


def visit(context, address):
    """A new tab, once it shows a result."""
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    page.goto(address)
    page.locator("output").first.wait_for()
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def field(page, label):
    return page.get_by_label(label, exact=True).and_(page.locator("input, select, textarea"))


def upload(page, **files):
    """Choose files after pressing Open. In a name, "_" stands for the last dot."""
    with page.expect_file_chooser() as chooser:
        press(page, "Open")
    chooser.value.set_files(
        [
            {
                "name": ".".join(name.rsplit("_", 1)),
                "mimeType": "application/octet-stream",
                "buffer": content if isinstance(content, bytes) else content.encode(),
            }
            for name, content in files.items()
        ]
    )


def download(page, button):
    with page.expect_download() as started:
        press(page, button)
    return started.value.path().read_bytes()
