"""Run a development job in the project's own virtual environment, on any operating system.

    python dev.py demo|test|lint|docs|bench|figures [arguments for the job's last command]

The first run of a job makes `.venv` and installs what the job needs.
"""

import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if sys.platform == "win32" else "bin")

# Each job's extra in pyproject.toml, and its commands.
JOBS = {
    "demo": ("", ["fuzzycream assess 57 65 88 61 24 64 74 44 70 46"]),
    "test": ("dev", ["pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile"]),
    "lint": ("dev", ["ruff check .", "ruff format --check .", "mypy", "lint-imports"]),
    "docs": ("docs", ["mkdocs build --strict"]),
    "bench": ("bench", ["pytest benchmarks", "python benchmarks/publish.py"]),
    "figures": ("", ["fuzzycream figures figures"]),
}


def run(program: str, *arguments: str) -> None:
    if status := subprocess.call([str(SCRIPTS / program), *arguments], cwd=ROOT):
        sys.exit(status)


def install(extra: str) -> None:
    """Install the project with an extra, unless that was done for this very pyproject.toml."""
    if not SCRIPTS.exists():
        venv.create(VENV, with_pip=True)
    project, stamp = (ROOT / "pyproject.toml").read_bytes(), VENV / f"installed-{extra or 'core'}"
    if not stamp.exists() or stamp.read_bytes() != project:
        print("Installing into .venv. This takes a minute or two, once.", flush=True)
        run("python", "-m", "pip", "install", "--quiet", "-e", f".[{extra}]" if extra else ".")
        stamp.write_bytes(project)


def main(job: str = "", *arguments: str) -> None:
    if job not in JOBS:
        sys.exit(__doc__)
    extra, (*first, last) = JOBS[job]
    install(extra)
    if job == "bench":
        shutil.rmtree(ROOT / ".benchmarks", ignore_errors=True)
        # This peer pins an old NumPy, though it runs on ours, so no extra can list it.
        run("python", "-m", "pip", "install", "--quiet", "--no-deps", "pyfuzzylite")
    for command in first:
        run(*command.split())
    run(*last.split(), *arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
