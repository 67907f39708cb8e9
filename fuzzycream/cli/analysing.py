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
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.cli.output import Destination

_Command = TypeVar("_Command", bound=Callable[..., Any])
_SECONDS_BEFORE_A_BAR = 0.5
_INTERRUPTED = 130  # the status that shells give to a command ended by Ctrl-C


class AnalysisCommand(options.ScoresCommand):
    """Takes -5..5 for a range, where click would take it for an option."""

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

    subject: Any  # the study, if there is one, and otherwise the same as `model`
    model: Any  # a model or a system
    words: Sequence[str]
    table: str | None  # the file that `words` name, if they do
    reading: dict[str, Any]
    destination: "Destination"

    def read_table(self, **more: Any) -> Any:
        from fuzzycream.formats.tables.reader import read_table

        return read_table(str(self.table), self.model, missing=None, **self.reading, **more)

    def point(self) -> Any:
        """The inputs as typed, if any, or the table's only row."""
        from fuzzycream.cream.methods.levels import LevelModel
        from fuzzycream.formats.tables.ratings import read_ratings

        if not self.table:
            return options.typed_scores(self.words) or None
        if takes_levels := isinstance(self.model, LevelModel):
            sheet, encoding = self.reading["sheet"], self.reading["encoding"]
            rows: Any = read_ratings(self.table, self.model, sheet=sheet, encoding=encoding)
        else:
            rows = self.read_table()
        if len(rows) > 1:
            raise FuzzyCreamError(
                f"{self.table} has {len(rows):,} contexts, and this command takes one."
            )
        return rows.context(0) if takes_levels else rows

    def send(self, result: Any, draw: Callable[[Any], Any], written: bool = False) -> None:
        """Give the notes, the plot and the result. A search that was stopped sets the status."""
        from fuzzycream.cream.model import Model, caveat_of
        from fuzzycream.formats.tables.result_workbook import provenance

        is_model = isinstance(self.model, Model)
        for note in filter(None, [is_model and caveat_of(self.model), *result.notes]):
            options.note(str(note))
        self.destination.plot(draw)
        if not written:
            about = provenance(self.model) if is_model else [f"System {self.model.name}."]
            self.destination.send(result, about)
        if getattr(result, "stopped", False):
            raise click.exceptions.Exit(_INTERRUPTED)


def ask(words: Sequence[str], settings: dict[str, Any], levels: bool = False) -> Asked:
    """Load the subject. This takes the shared options out of `settings`, leaving the analysis's."""
    from fuzzycream.cli.output import Destination
    from fuzzycream.cream.response import response_of
    from fuzzycream.cream.study import files_of
    from fuzzycream.formats.system_files import is_system_file, load_system
    from fuzzycream.formats.text import is_file
    from fuzzycream.formats.toml.model_file import load_model
    from fuzzycream.formats.toml.study_file import load_study

    source, study = settings.pop("model"), settings.pop("study", None)
    format, path, plot = (settings.pop(key) for key in ("format", "output", "plot"))
    settings["output"] = settings.pop("output_name")
    if study:
        if click.get_current_context().get_parameter_source("model") != ParameterSource.DEFAULT:
            raise FuzzyCreamError("a study names its own model. Leave out --model.")
        subject: Any = load_study(study)
        model, files = subject.model, list(files_of(subject))
    else:
        subject = model = load_system(source) if is_system_file(source) else load_model(source)
        files = [source]
    if not levels:
        response_of(model, settings["output"])  # refuse an unfit model before reading for it
    is_list = len(words) == 1 and not is_file(words[0]) and re.search(r"\(|,.*,", words[0])
    table = words[0] if options.names_a_table(words) and not is_list else None
    destination = Destination(format, path, [*files, *words[: bool(table)]], plot=plot)
    return Asked(subject, model, words, table, options.take_table_options(settings), destination)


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
