"""The commands and the figures, for each kind of subject."""

import csv
import json
import os
import signal
import sys
from pathlib import Path

import pytest

import fuzzycream as fc
from fuzzycream.analysis.progress import Progress
from fuzzycream.cli import analysing
from samples import CASE, IDS
from subjects import gapped, plane

SUBMARINE = fc.load_study("sun2012-submarine").context


@pytest.fixture
def run(cli):
    """Run a command that also draws, and give its JSON and its notes."""

    def run(*words, **keywords):
        result = cli(*words, "--format", "json", "--plot", "figure.svg", **keywords)
        assert b"<svg" in Path("figure.svg").read_bytes()
        return json.loads(result.stdout), result.stderr

    return run


def test_bounds(run, cli, ma):
    found, _ = run("bounds", *CASE, "--within", 10)
    assert found == json.loads(json.dumps(fc.bounds(ma, CASE, within=10).to_dict()))
    task, _ = run("bounds", "--study", "ma2016-lifting", "--within", 5)
    assert (task["low"], task["high"]) == pytest.approx((0.03125, 0.03125))
    Path("scores.csv").write_text(f"{','.join(IDS)}\n{','.join(map(str, CASE))}\n")
    assert "the HEP is 0.01." in cli("bounds", "scores.csv", "--within", "C6=5,C9=2").stdout
    assert "own variant" in cli("bounds", *CASE, "--model", "ma2016-smooth").stderr


def test_improve(run, cli):
    assert "--margin" in cli("improve", *CASE, "--target", 0.001).stderr
    found, notes = run("improve", *CASE, "--target", 0.005, "--margin", 2)
    assert found["guaranteed_hep"] <= 0.005 and found["optimal"] and not notes


def test_improve_levels(run):
    Path("levels.csv").write_text(
        f'{",".join(SUBMARINE)}\n"' + '","'.join(SUBMARINE.values()) + '"\n'
    )
    expected = fc.improve(fc.load_model("sun2012"), SUBMARINE, 0.001).changes
    for words in ([*SUBMARINE.values()], ["levels.csv"]):
        assert run("improve", *words, "-m", "sun2012", "--target", 0.001)[0]["changes"] == expected
    assert (
        run("improve", "--study", "sun2012-submarine", "--target", 0.001)[0]["changes"] == expected
    )


def test_every_analysis_takes_a_fis_file(run, cli):
    fc.write_fis(plane(), "plane.fis")
    point = 0.5, -1, 12, "--model", "plane.fis"
    assert run("sweep", *point)[0]["value"] == pytest.approx(6)
    assert run("sweep", *point, "--grid", "a,b=-1..1", "--step", "b=0.5")[0]["count"] == 505
    assert (
        run("sensitivity", "--model", "plane.fis", "--samples", 256)[0]["indices"][1]["input"]
        == "b"
    )
    ranged = 0.5, "-1..1", 12, "--model", "plane.fis"
    assert run("uncertainty", *ranged)[0]["value"]["mean"]["value"] == pytest.approx(3, abs=0.02)
    assert run("bounds", *ranged)[0]["high"] == pytest.approx(6)
    plan, _ = run(
        "improve", *point, "--target", -2.5, "--direction", "b=up", "--lock", "a,c", "--step", 0.25
    )
    assert (plan["moves"], plan["optimal"]) == ({"b": 12}, True)
    assert "--direction a=up" in cli("improve", *point, "--target", 0, status=2).stderr


def test_where_no_rule_fires(run, cli):
    fc.save_system(gapped(), "gapped.toml")
    subject = "--model", "gapped.toml", "--output-name", "risk"
    for words in ("sweep 2 0 --curves", "sweep --grid all", "uncertainty 0..10 0", "bounds"):
        assert "No rule fires" in run(*words.split(), *subject)[1]
    lines = cli("sweep", 2, 0, "--grid", "a", "--step", 5, *subject, "--format", "csv").stdout
    assert [row["region"] for row in csv.DictReader(lines.splitlines())][1] == "no rule fires"
    assert "--output-name" in cli("bounds", "--model", "gapped.toml", status=2).stderr


@pytest.mark.parametrize("words", ["bounds --within 20", "improve --target 0.0005 --margin 2"])
def test_ctrl_c_gives_the_best_result_so_far(run, monkeypatch, words):
    advance, before = Progress.advance, signal.getsignal(signal.SIGINT)

    def interrupted(progress, steps):
        monkeypatch.setattr(Progress, "advance", advance)
        signal.raise_signal(signal.SIGINT)
        advance(progress, steps)

    monkeypatch.setattr(Progress, "advance", interrupted)
    found, notes = run(*words.split(), *CASE, status=130)
    assert found["stopped"] and "stopped early" in notes
    assert found.get("high") or found["guaranteed_hep"] <= 0.0005
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.skipif(os.name == "nt", reason="it needs a pseudo-terminal")
def test_progress_shows_on_a_terminal(monkeypatch, ma):
    ours, theirs = os.openpty()
    with os.fdopen(theirs, "w") as terminal, os.fdopen(ours, "rb", buffering=0) as screen:
        monkeypatch.setattr(sys, "stderr", terminal)
        monkeypatch.setattr(analysing, "_SECONDS_BEFORE_A_BAR", -1)
        with analysing.searching():
            fc.bounds(ma, CASE, within=10, work=0.1)
        assert b"Ctrl-C" in screen.read(200)


def test_a_plot_of_the_wrong_result(ma):
    with pytest.raises(fc.FuzzyCreamError, match="result of sweep, and got a 'Assessment'"):
        fc.plots.tornado(ma.assess(CASE))
