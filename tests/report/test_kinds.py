"""The report for beliefs, experts, levels and fuzzy systems. The data is invented."""

import csv
import html
import re
from pathlib import Path

import numpy as np
import pytest
import tomlkit

import fuzzycream as fc
from fuzzycream._core.results import Table
from fuzzycream.report.system_page import system_report
from fuzzycream.report.wording import guaranteed_text
from fuzzycream.shapes import constant, linear, trimf
from samples import CASE, IDS, tipper
from tasks import table

MARKUP = "<b>night</b> & rain"


def read(page=None):
    """The opening box's text, the whole text, and the rows of all tables."""
    page = page.decode() if page else Path("r.html").read_text("utf-8")
    assert "<b>" not in page

    def text(markup):
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())

    rows = [[text(c) for c in re.findall("<td.*?</td>", r)] for r in re.findall("<tr>.*", page)]
    return text(re.search('<div id="result">.*?</div>', page, re.DOTALL)[0]), text(page), rows


def write_table(rows):
    with Path("t.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(rows)


def test_experts_beliefs_and_reasons(cli):
    cli("study", "three-experts", "--report", "r.html", "--target", 0.005)
    opening, _, rows = read()
    assert "is 0.03918" in opening and "by the rule mean" in opening
    assert "0.0256 by log-mean, and 0.02397 by centroid" in opening
    assert "To meet the target 0.005" in opening and "{" not in opening
    assert "pools 3 experts" in opening and "disagree most on C2" in opening
    (c1,) = (row for row in rows if row[:2] == ["C1", "Organisation"])
    assert c1[2] == "efficient: 0.7; inefficient: 0.3" and c1[4] == "Two audits are overdue."
    assert ["tactical", "0.5194"] in rows
    for expert in fc.load_study("three-experts").run().experts:
        assert [expert.name, f"{expert.weight:g}", f"{expert.hep:.5g}", expert.control_mode] in rows


def test_a_table_of_levels_by_the_basic_method(cli):
    dock = fc.load_study("sun2012-submarine").context
    yard = dock | {"C1": "deficient", "C2": "incompatible", "C8": "inadequate"}
    write_table(
        [
            ["site", *dock, "C7 reason"],
            ["Dock", *dock.values(), "Late"],
            ["Yard", *yard.values(), MARKUP],
        ]
    )
    cli("assess", "t.csv", "--model", "hollnagel-basic", "--report", "r.html", "--target", 0.1)
    opening, whole, rows = read()
    worst = fc.load_model("hollnagel-basic").assess(yard)
    assert "0.01 to 0.5, in row 3 (Yard)" in opening and "To meet the target 0.1" in opening
    assert f"reliability: {worst.improved}. Conditions that reduce it: {worst.reduced}." in whole
    assert ["C7", "Time of day", "night", "reduces", MARKUP] in rows
    assert ["row 2", "C7 Time of day", "Late"] in rows
    assert 'alt="The control-mode diagram"' in Path("r.html").read_text("utf-8")


def test_a_method_that_gives_only_weights(cli):
    context = fc.load_study("calhoun2012-htv").context
    write_table([context, context.values()])
    cli("assess", "t.csv", "--model", "hollnagel-extended", "--report", "r.html")
    weights = fc.load_model("hollnagel-extended").assess(context).weights
    assert f"{weights['execution']:.4g} for execution" in read()[0]


def test_the_twin_is_called_our_variant(cli):
    cli("assess", *CASE, "--model", "ma2016-smooth", "--report", "r.html")
    opening, whole, rows = read()
    found = fc.bounds(fc.load_model("ma2016-smooth"), CASE, within=5)
    assert "is 0.009781" in opening and "by the rule log-mean" in opening
    assert guaranteed_text(found.low, found.high) in opening and "not the paper's" in opening
    assert "plateau" not in opening and ["tactical", "0.97145"] in rows
    assert "weakest membership" not in whole


def test_rows_with_a_missing_score_are_never_the_worst(cli):
    write_table([IDS, ["", *CASE[1:]], CASE])
    cli("assess", "t.csv", "--missing", "nan", "--report", "r.html")
    assert re.search(r"is 0\.01, .* in row 3\..*missing rating: 1 row", read()[0])


def test_bounds_are_rounded_outward():
    assert guaranteed_text(0.00123456, 0.00123456 * 2) == "0.001234 to 0.00247"


def sugeno():
    x = fc.Variable("x", (0, 10), {"low": trimf(0, 0, 5), "high": trimf(5, 10, 10)})
    y = fc.Variable("y", (0, 30), {MARKUP: constant(3), "line": linear(2, 1)})
    return fc.System(x, y, [[1, 1], [2, 2]], defuzzifier="wtaver")


@pytest.mark.parametrize(
    ("system", "row", "said"),
    [
        (tipper(), [3, 8], "tip is 18.0059."),
        (sugeno(), [8], "y is 17."),
        (sugeno(), [5], "No rule fires for y."),
    ],
)
def test_one_row_of_a_system(system, row, said):
    opening, _, rows = read(system_report(system, system.explain(row), None, []))
    assert opening.startswith(said) and f"{system.kind.title()} system" in opening
    assert ["1", system.rules[0]] in rows
    assert (["x", "high", "trimf", "5 10 10"] in rows) == (system.kind == "sugeno")


def test_a_system_with_a_table_and_on_its_own():
    batch = Table("Results", {"x": np.array([0.0, 5, 8]), "y": np.array([3, np.nan, 17])})
    opening, _, rows = read(system_report(sugeno(), None, batch, []))
    assert "from 3 to 17" in opening and "no value in 1 row" in opening and ["8", "17"] in rows
    assert "Check of the rules" in read(system_report(tipper(), None, None, []))[1]


def report_on(cli, made, *words):
    Path("s.toml").write_text(tomlkit.dumps(made), "utf-8")
    cli("study", "s.toml", "--report", "r.html", *words)
    return read()


def test_a_study_opens_with_what_a_reviewer_asks(cli):
    cli("study", "fuel-transfer", "--report", "r.html")
    opening, whole, rows = read()
    study = fc.load_study("fuel-transfer")
    result = study.run()
    spread = fc.uncertainty(study, nominal=True).task
    expected = [
        f"As rated, the probability that this task fails is {result.hep:.4g}",
        f"As planned, the task HEP would be {result.plan.hep:.4g}, which meets the target",
        f"are {spread.p05.value:.2g} and {spread.p95.value:.2g}",
        "Step 3 (Operator watches the level) drives it most",
        "C3 Interface and support",
        "if the dependence within Watching were moderate",
        "not validated against observed error rates",
    ]
    places = [opening.index(text) for text in expected]
    assert places == sorted(places) and "No change is needed" not in whole
    assert all(text in whole for text in (*study.about.assumptions, "2026-05-03", "floor of 1e-05"))
    assert ["Prepared by", study.about.author, "", ""] in rows
    page = Path("r.html").read_text("utf-8")
    assert re.findall('href="#(.*?)"', page) == re.findall('<h2 id="(.*?)"', page)


def test_the_assumptions_give_the_hep_of_the_study_so_changed(cli):
    *_, rows = report_on(cli, table(["E5"] * 20, about={"scope": MARKUP, "reviewer": MARKUP}))
    [independent] = [row for row in rows if "the serial steps failed independently" in row]
    assert float(independent[2]) == pytest.approx(1 - 0.97**20, 1e-4)


def test_a_contexts_hep_is_never_called_the_tasks(cli):
    made = table(["E1"] * 12, method="hollnagel-belief", task={"dependent": False})
    opening, whole, _ = report_on(cli, made, "--target", 0.005)
    assert opening.startswith("This method rates the context only")
    assert "task fails" not in whole and "task HEP" not in whole


def test_a_planned_score_is_checked_within_its_margin(cli):
    plan = {"target": 0.005, "margin": 2, "context": {"C2": 71, "C9": 71}}
    scores = dict(zip(IDS, CASE, strict=True))
    opening, whole, _ = report_on(cli, table(["O2"], scores, "ma2016", plan=plan))
    assert "is 0.03125" in opening and "would be 0.00349" in opening
    assert (
        "covers only the model's arithmetic" in opening and "misses the target 0.005 if" in opening
    )
    assert "guaranteed to be at most" in whole


def test_chinese_names_come_on_request_or_with_a_chinese_study(cli):
    scores = dict(zip(IDS, CASE, strict=True))
    made = table([], scores, "ma2016-smooth")
    assert "组织管理" not in report_on(cli, made)[1]
    assert "组织管理" in report_on(cli, made, "--chinese")[1]
    assert "组织管理" in report_on(cli, made | {"title": "吊装"})[1]
