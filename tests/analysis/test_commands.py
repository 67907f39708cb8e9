"""The commands and the figures, for each kind of subject."""

import csv
import json
import os
import signal
import sys
from pathlib import Path

import numpy as np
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


@pytest.fixture
def interrupted(run, monkeypatch):
    """Run a command with Ctrl-C in the first round of its search, and give its JSON."""
    advance = Progress.advance
    handler = signal.getsignal(signal.SIGINT)

    def press_ctrl_c(progress, steps):
        monkeypatch.setattr(Progress, "advance", advance)
        signal.raise_signal(signal.SIGINT)
        advance(progress, steps)

    def interrupted(*words):
        monkeypatch.setattr(Progress, "advance", press_ctrl_c)
        found, notes = run(*words, status=130)
        assert found["stopped"] and "stopped early" in notes
        assert signal.getsignal(signal.SIGINT) is handler
        return found

    return interrupted


def points_near(scores, distance):
    """Every corner of a box of scores, and random points inside it."""
    corners = np.indices([2] * len(scores)).reshape(len(scores), -1).T * 2 - 1
    inside = np.random.default_rng(0).uniform(-1, 1, (20_000, len(scores)))
    return np.clip(np.add(scores, distance * np.vstack([corners, inside])), 0, 100)


def test_ctrl_c_gives_bounds_that_still_hold(interrupted, ma):
    found = interrupted("bounds", *CASE, "--within", 20)
    # Sampling seldom comes near an extreme, so add the points that a whole search finds.
    whole = fc.bounds(ma, CASE, within=20)
    heps = ma.hep(np.vstack([points_near(CASE, 20), whole.at_low, whole.at_high]))
    assert 0 < found["low"] <= heps.min()
    assert heps.max() <= found["high"] <= 1


def test_ctrl_c_gives_a_plan_that_holds_within_its_margin(interrupted, ma):
    found = interrupted("improve", *CASE, "--target", 0.0005, "--margin", 2)
    heps = ma.hep(points_near(found["scores"], 2))
    assert heps.max() <= found["guaranteed_hep"] <= 0.0005
    assert not found["optimal"]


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
