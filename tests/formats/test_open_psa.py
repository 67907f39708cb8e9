"""Open-PSA export, checked by SCRAM."""

import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import fuzzycream as fc
from fuzzycream.formats.open_psa import event_name, open_psa
from samples import bundled

TITLES = {
    "1.2 -- lift <now> & \x01go-": "task-1-2-lift-now-go",
    "Überprüfung": "Uberprufung",
    "吊装 任务": "吊装-任务",
    "...": "human-error",
    "크레인 인양": "크레인-인양",
    "Подъём крана": "Подъём-крана",
    "ーポンプ": "task-ーポンプ",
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


SCRIPTS = ["رفع", "خفض", "ยก 1", "ลด 1", "काम", "कम", "nâng hạ", "nâng hả", "𠀀", "𠀁", "🙂", "🙁"]


def test_titles_in_any_script_keep_distinct_names():
    assert len({event_name(title) for title in [*SCRIPTS, *TITLES]}) == len(SCRIPTS) + len(TITLES)


def test_a_cap_that_lowers_the_mean_is_reported():
    keys = {"mean": True, "error_factor": 30}
    result = fc.load_study(bundled("examples/ma2016-lifting") | keys).run()
    with pytest.warns(fc.FuzzyCreamWarning, match="capped at 1") as caught:
        open_psa(result)
    sigma = np.log(30) / 1.6449
    samples = np.random.default_rng(0).lognormal(np.log(result.hep) - sigma**2 / 2, sigma, 10**6)
    before, after = re.search(r"from ([\d.]+) to (0\.\d+)", str(caught[0].message)).groups()
    assert float(before) == pytest.approx(result.hep, rel=0.005)
    assert float(after) == pytest.approx(np.minimum(samples, 1).mean(), rel=0.01)


@pytest.mark.filterwarnings("ignore:.*capped at 1")
@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("calhoun2012-htv", {}),
        ("calhoun2012-htv", {"error_factor": 1}),
        ("ma2016-lifting", {"mean": True, "error_factor": 30}),
        *(("guo2019-landing", {"title": title}) for title in [*TITLES, *SCRIPTS[::4]]),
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


def test_exports_state_the_hep_rule():
    result = fc.load_study(bundled("examples/three-experts") | {"hep_rule": "log-mean"}).run()
    root = ElementTree.fromstring(open_psa(result))
    assert root.find(".//attribute[@name='hep-rule']").get("value") == "log-mean"
    assert "HEP rule: log-mean." in result.study.model.provenance
