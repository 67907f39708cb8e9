"""Follow a page as its reader would, and give it back with what each step really prints.

`python tests/manual.py` stores those outputs, and the tutorials' pictures, afresh.
"""

import contextlib
import io
import re
import shlex
import tempfile
from pathlib import Path

import matplotlib
from click.testing import CliRunner
from matplotlib import pyplot

from fuzzycream.cli import main
from fuzzycream.plots import style
from samples import ROOT

FOLLOWED = ["README.md", "docs/first-task.md", "docs/first-system.md"]
STEP = re.compile(
    r'```(?P<language>\w+)(?: title="(?P<file>.+)")?\n(?P<body>(?s:.*?))```\n'
    r"(?:\n```text\n(?s:.*?)```\n)?"
    r"(?P<image>\n!\[.*\]\(\.\./figures/(?P<picture>tutorial-.+\.png)\)\n)?"
)


def printed_by(line):
    """Run a line such as `$ fuzzycream example NAME > FILE`. Other programs are not run."""
    command, _, target = line.removeprefix("$ ").partition(" > ")
    program, *words = shlex.split(command)
    if program != "fuzzycream" or words[0] == "workbench":
        return ""
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    if target:
        Path(target).write_text(result.stdout, "utf-8")
        return result.stderr
    return re.sub("Note: compiling.*\n", "", result.output)


def follow(page):
    """The page's true text, and its pictures by name. It writes files in the working folder."""
    scope, pictures = {"__name__": "docs"}, {}

    def take(step):
        language, file, body, image, picture = step.groups()
        output = io.StringIO()
        if file:
            Path(file).write_text(body, "utf-8")
            return step[0]
        if language == "console":
            body = "".join(f"{line}\n{printed_by(line)}" for line in re.findall(r"\$ .*", body))
            if picture:
                pictures[picture] = Path(re.findall(r"--plot (\S+)", body)[-1]).read_bytes()
        elif language == "python":
            with contextlib.redirect_stdout(output):
                exec(body, scope)
            if picture:
                pictures[picture] = style.render(pyplot.gcf(), "png")
            pyplot.close("all")
        shown = f"\n```text\n{output.getvalue()}```\n" if output.getvalue() else ""
        return f"```{language}\n{body}```\n{shown}{image or ''}"

    return STEP.sub(take, (ROOT / page).read_text("utf-8")), pictures


if __name__ == "__main__":
    matplotlib.use("Agg")
    for each in FOLLOWED:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            text, drawn = follow(each)
        (ROOT / each).write_text(text, "utf-8")
        for name, content in drawn.items():
            (ROOT / "figures" / name).write_bytes(content)
