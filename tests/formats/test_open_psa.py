"""Open-PSA export, checked by SCRAM."""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import fuzzycream as fc
from fuzzycream.formats.open_psa import event_name, open_psa
from samples import bundled

TITLES = {
    "1.2 -- lift <now> & \x01go-": "task-1-2-lift-now-go",
    "Überprüfung": "Uberprufung",
    "吊装 任务": "吊装-任务",
    "...": "human-error",
}


@pytest.mark.parametrize("title", TITLES)
def test_names_and_labels(title):
    root = ElementTree.fromstring(
        open_psa(fc.load_study(bundled("examples/sun2012-submarine") | {"title": title}).run())
    )
    assert root.find(".//define-basic-event").get("name") == event_name(title) == TITLES[title]
    assert root.find(".//label").text == title.replace("\x01", " ")


def test_the_lognormal_takes_the_mean(cli):
    cli("study", "calhoun2012-htv", "-o", "event.xml")
    arguments = [
        float(each.get("value"))
        for each in ElementTree.parse("event.xml").find(".//min/lognormal-deviate")
    ]
    assert arguments == [fc.load_study("calhoun2012-htv").run().hep, 10, 0.95]


def test_an_interval_is_refused():
    with pytest.raises(fc.FuzzyCreamError, match="one probability"):
        open_psa(
            fc.load_study(
                bundled("examples/sun2012-submarine") | {"method": "hollnagel-basic"}
            ).run()
        )


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("calhoun2012-htv", {}),
        ("calhoun2012-htv", {"error_factor": 1}),
        ("ma2016-lifting", {"mean": True, "error_factor": 30}),
        *(("guo2019-landing", {"title": title}) for title in TITLES),
    ],
)
def test_scram_validates_it_and_agrees(folder, tool, name, keys):
    result = fc.load_study(bundled(f"examples/{name}") | keys).run()
    Path("event.xml").write_bytes(open_psa(result))
    subprocess.run([tool("scram"), "--validate", "event.xml"], check=True)
    report = subprocess.run(
        [tool("scram"), "--probability", "true", "event.xml"], check=True, capture_output=True
    )
    found = ElementTree.fromstring(report.stdout).find(".//sum-of-products").get("probability")
    assert float(found) == pytest.approx(result.hep, rel=1e-5)
