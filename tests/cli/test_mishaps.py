"""A closed pipe, a full disk, a signal and a legacy console lose nothing, and say so."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from fuzzycream.cli import main
from samples import CASE

resource = pytest.importorskip("resource", reason="these mishaps are staged with POSIX tools")

COMMAND = [sys.executable, "-m", "fuzzycream"]
SCORES = list(map(str, CASE))


def run(*words, env=None, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([*COMMAND, *words], env=os.environ | (env or {}), **streams)


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def test_closed_pipes_stop_no_file(folder, closed_pipe):
    words = ["sweep", *SCORES, "--grid", "C6,C9", "--format", "csv", "--plot", "p.svg"]
    assert run(*words, stdout=closed_pipe).returncode == 0
    assert Path("p.svg").read_text().rstrip().endswith("</svg>")
    Path("in.csv").write_text("6,7,9,6,2,6,7,4,7,5")  # which brings a warning
    assert run("assess", "in.csv", "-o", "out.csv", stderr=closed_pipe).returncode == 0
    assert len(Path("out.csv").read_text("utf-8").splitlines()) == 2


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))


@pytest.mark.parametrize("words", [["--help"], ["model", "ma2016"]])
def test_a_disk_that_fills_under_standard_output(folder, words):
    with Path("out").open("wb") as file:
        done = run(*words, stdout=file, preexec_fn=small_disk, env={"PYTHONUNBUFFERED": "1"})
    assert done.returncode == 2 and b"Traceback" not in done.stderr
    assert b"cannot write the output: File too large. Free some space" in done.stderr


@pytest.mark.parametrize("name", ["out.xlsx", "out.json"])
def test_a_disk_that_fills_under_a_file(folder, name):
    Path(name).write_text("as it was")
    words = ["study", "sun2012-submarine", "-o", name]
    done = run(*words, preexec_fn=small_disk, env={"TMPDIR": str(folder)})
    assert done.returncode == 2 and done.stderr.endswith(b"write to another disk.\n")
    assert [path.read_text() for path in folder.iterdir()] == ["as it was"]


def test_a_signal_leaves_no_partial_file(folder):
    words = [*COMMAND, "sweep", *SCORES, "--grid", "C1,C2,C3,C4", "-o", "grid.csv"]
    with subprocess.Popen(words, stderr=subprocess.PIPE) as child:
        while child.poll() is None and not list(folder.iterdir()):
            time.sleep(0.01)
        child.terminate()
        assert b"stopped by SIGTERM" in child.stderr.read()
    assert (child.returncode, list(folder.iterdir())) == (128 + signal.SIGTERM, [])


def test_lack_of_memory(cli, folder, monkeypatch):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr("fuzzycream.formats.tables.csv_writer.write_rows", exhaust)
    assert "not enough memory" in cli("assess", *CASE, "-o", "out.csv", status=1).stderr
    assert not list(folder.iterdir())


@pytest.mark.parametrize("encoding", ["cp932", "cp437"])
def test_a_legacy_console(encoding):
    every_help = f"""
from fuzzycream.cli import main
for name in {list(main.commands)}:
    main([name, "--help"], standalone_mode=False)
"""
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, "-c", every_help], env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.count(b"Usage:") == len(main.commands) and b"within 0-1" in done.stdout
