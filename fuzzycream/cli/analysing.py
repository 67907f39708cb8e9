"""What the commands that analyse a model, a study or a system share."""

import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import click
from click.core import ParameterSource

from fuzzycream.cli import options
from fuzzycream.cli.notes import note
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.analysis.response import Response, Subject
    from fuzzycream.cli.output import Destination

_Command = TypeVar("_Command", bound=Callable[..., Any])
_SECONDS_BEFORE_A_BAR = 0.5
_INTERRUPTED = 130  # the status that shells give to a command ended by Ctrl-C


class AnalysisCommand(options.ScoresCommand):
    """A command that reads -5..5 as a range, where click would read an option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, [f" {a}" if re.match(r"-\.?\d", a) else a for a in args])


class Distance(click.ParamType):  # type: ignore[type-arg]  # not generic in click 8.2
    """One number for every input, or a list such as food=2,service=0.5."""

    name = "distance"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if isinstance(value, str) and "=" in value:
            return options.pairs(options.split_list([value]), "C6=2")
        return click.FLOAT.convert(value, param, ctx)


def distance_option(name: str, help: str) -> Callable[[_Command], _Command]:
    return click.option(
        name, type=Distance(), metavar="SIZE", help=f"{help} Or one for each: NAME=SIZE,..."
    )


def subject_options(command: _Command) -> _Command:
    command = click.option(
        "--output-name", metavar="NAME", help="Which output, if a system has several."
    )(command)
    command = click.option("--method", metavar="NAME|FILE", help="The same as --model.")(command)
    return click.option(
        "--model",
        "-m",
        default="ma2016",
        show_default=True,
        metavar="NAME|FILE",
        help="A built-in model, a model file, or a fuzzy system such as risk.fis.",
    )(command)


class Asked(NamedTuple):
    """What a command is to work on, and where its result goes."""

    subject: "Subject"  # a system, a model or a study
    response: "Response"
    words: Sequence[str]
    table: str | None  # the file that `words` name, if they do
    reading: dict[str, Any]
    destination: "Destination"
    is_system: bool

    def read_table(self, **more: Any) -> Any:
        """The table's ratings or inputs."""
        from fuzzycream.formats.tables.reader import read_table

        return read_table(
            str(self.table), self.response.model, missing=None, **self.reading, **more
        )

    def point(self) -> Any:
        """The inputs as typed, if any, or the table's only row."""
        if not self.table:
            return options.typed_scores(self.words) or None
        rows = self.read_table()
        if len(rows) > 1:
            raise FuzzyCreamError(
                f"{self.table} has {len(rows):,} contexts, and this command takes one."
            )
        return rows

    def send(self, result: Any, draw: Callable[[Any], Any], written: bool = False) -> None:
        """Give the plot, the result and its notes. A search that was stopped sets the status."""
        for each in (*result.notes, *self.response.caveats):
            note(each)
        self.destination.plot(draw)
        if not written:
            self.destination.send(result, self.response.provenance)
        if getattr(result, "stopped", False):
            raise click.exceptions.Exit(_INTERRUPTED)


def ask(words: Sequence[str], settings: dict[str, Any]) -> Asked:
    """Load the subject. This takes the shared options out of `settings`, leaving the analysis's."""
    from fuzzycream.cli.output import Destination
    from fuzzycream.formats.system_files import is_system_file
    from fuzzycream.formats.text import is_file

    source = options.one_model(settings.pop("model"), settings.pop("method"))
    study = settings.pop("study", None)
    path = settings["output"]
    settings["output"] = settings.pop("output_name")
    is_system = not study and is_system_file(source)
    subject, files = _load(source, study, is_system)
    response = subject.response(settings["output"])
    is_list = len(words) == 1 and not is_file(words[0]) and re.search(r"\(|,.*,", words[0])
    table = words[0] if options.names_a_table(words) and not is_list else None
    destination = Destination(
        settings.pop("format"),
        path,
        [*files, table] if table else files,
        plot=settings.pop("plot"),
    )
    reading = options.take_table_options(settings)
    return Asked(subject, response, words, table, reading, destination, is_system)


def _load(source: str, study: str | None, is_system: bool) -> tuple["Subject", list[str]]:
    """The subject, and the files that it was read from."""
    if is_system:
        from fuzzycream.formats.system_files import load_system

        return load_system(source), [source]
    if not study:
        from fuzzycream.formats.toml.model_file import load_model

        return load_model(source), [source]
    from fuzzycream.formats.toml.study_file import load_study

    given_by = click.get_current_context().get_parameter_source
    if {given_by("model"), given_by("method")} != {ParameterSource.DEFAULT}:
        raise FuzzyCreamError("a study names its own model. Leave out --model.")
    loaded = load_study(study)
    return loaded, list(loaded.files)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A function that takes the fraction done. A bar appears on a terminal, if the work is long."""
    with ExitStack() as stack:
        bars: list[Any] = []
        due = time.monotonic() + _SECONDS_BEFORE_A_BAR

        def show(done: float) -> None:
            if not bars and done < 1 and time.monotonic() > due and sys.stderr.isatty():
                bar = click.progressbar(
                    length=1000, label=label, show_eta=False, width=20, file=sys.stderr
                )
                bars.append(stack.enter_context(bar))
            if bars and int(1000 * done) > bars[0].pos:
                bars[0].update(int(1000 * done) - bars[0].pos)

        yield show
        show(1.0)


@contextmanager
def searching() -> Iterator[None]:
    """Show a search's progress. Ctrl-C stops it with its best result; a second one abandons it."""
    from fuzzycream.analysis.progress import watched

    stop = threading.Event()

    def interrupt(*_: Any) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        show = stack.enter_context(progress_bar("Searching (Ctrl-C keeps the best so far)"))

        def watch(done: float) -> bool:
            show(done)
            return stop.is_set()

        stack.enter_context(watched(watch))
        yield
