"""The HTML report, as a file and in a browser."""

import csv
import html
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

import fuzzycream as fc
from samples import CASE, IDS, uniform

HOSTILE = '<script>document.title="ran"</script><img src=x> $x^$ 吊装'
PROBE = """<pre id="probe"></pre><script>addEventListener("load", () => {
  document.getElementById("probe").textContent = JSON.stringify({
    title: document.title,
    images: [...document.images].map(image => image.naturalWidth),
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    clipped: [...document.querySelectorAll(".scroll")]
      .filter(e => e.scrollWidth > e.clientWidth).length,
    resultTop: document.getElementById("result").getBoundingClientRect().top,
    text: document.body.innerText,
  });
});</script>"""


def many_contexts(cli, count):
    with Path("in.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(
            [["地点", *IDS], *([HOSTILE, *row] for row in uniform(count).round())]
        )
    cli("assess", "in.csv", "--report", "r.html")
    return Path("r.html").read_text("utf-8")


def hostile_study(cli):
    text = cli("example", "ma2016-lifting").stdout
    for plain in ('"Lifting a missile"', '"Check the sling\'s joints"'):
        text = text.replace(plain, json.dumps(HOSTILE))
    Path("s.toml").write_text(text, "utf-8")
    cli("study", "s.toml", "--compare", "--report", "r.html")
    return Path("r.html").read_text("utf-8")


def test_one_context(cli, ma):
    cli("assess", *CASE, "--report", "r.html", "--target", 0.001)
    page = Path("r.html").read_text("utf-8")
    plan = fc.improve(ma, CASE, 0.001, margin=2)
    first = next(iter(plan.rises))[1:]
    expected = [
        "is 0.01, or about 1 in 100",
        "not validated against observed error rates",
        "within 5 points, the HEP is guaranteed to stay at 0.01.",
        f"even with each score off by 2 points, raise C{first} Working conditions by",
        "on a plateau of the model",
        "our own variant",
        ". Scores and memberships",
        ". Fired rules",
        ". Sensitivity",
    ]
    expected += [f"costing {plan.cost:g} ", "assumed", f"fuzzycream {fc.__version__}", ma.digest]
    places = [page.index(text) for text in expected]
    assert places == sorted(places) and page.count("on a plateau of the model") == 1
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}


def test_many_contexts_are_ranked_and_limited(cli, ma):
    page, heps = many_contexts(cli, 1200), ma.hep(uniform(1200).round())
    assert f"in row {heps.argmax() + 2} " in page and "The 1,000 highest HEPs of 1,200" in page
    assert "<script" not in page and "<img src=x" not in page


def test_a_label_named_like_a_result_keeps_its_column(cli):
    rows = [["mode", "in the file", *IDS], ["manual", "a", *CASE], ["remote", "b", *CASE]]
    Path("in.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    cli("assess", "in.csv", "--report", "r.html")
    cells = re.findall(r"<td[^>]*>([^<]*)", Path("r.html").read_text("utf-8"))
    assert cells[5 + len(IDS) :][:6] == ["row 3", "remote", "b", "0.01", "tactical", "57"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("calhoun2012-htv", "left uncapped"),
        ("guo2019-landing", "Final checks"),
        ("sun2012-submarine", "1 in 110"),
    ],
)
def test_crisp_studies(cli, name, text):
    cli("study", name, "--report", "r.html")
    page = Path("r.html").read_text("utf-8")
    assert text in page and "Cheapest improvement" not in page


@pytest.mark.parametrize(
    "make", [hostile_study, lambda cli: many_contexts(cli, 80)], ids=["study", "table"]
)
def test_in_a_browser(cli, folder, tool, make):
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += [
        "--disable-background-networking",
        "--disable-component-update",
        f"--user-data-dir={folder}/profile",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)

    def chromium(*words):
        return subprocess.run(
            [tool("chromium"), *flags, *words], capture_output=True, timeout=120, check=True
        ).stdout

    # The page's own policy forbids all scripts. Lifting it shows that the escaping holds alone.
    page = re.sub('<meta http-equiv="Content-Security-Policy".*>', "", make(cli))
    Path("probed.html").write_text(page.replace("</body>", PROBE + "</body>"), "utf-8")
    dom = chromium(
        "--window-size=1100,900", "--dump-dom", (folder / "probed.html").as_uri()
    ).decode()
    seen = json.loads(
        html.unescape(re.search('<pre id="probe">(.*?)</pre>', dom, re.DOTALL).group(1))
    )
    assert seen["title"] != "ran" and HOSTILE in seen["text"]
    assert len(seen["images"]) >= 3 and min(seen["images"]) > 300
    assert (seen["overflow"], seen["clipped"]) == (0, 0) and seen["resultTop"] < 300
    chromium("--print-to-pdf=r.pdf", (folder / "r.html").as_uri())
    assert 3 <= len(re.findall(rb"/Type /Page\b", Path("r.pdf").read_bytes())) <= 15
