"""The command group, and the one place where errors and warnings reach the terminal."""

import atexit
import gc
import logging
import os
import re
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from fuzzycream._version import __version__
from fuzzycream.cli import (
    assess,
    bounds,
    bundled,
    figures,
    fis,
    improve,
    sensitivity,
    study,
    sweep,
    uncertainty,
    workbench,
)
from fuzzycream.cli.notes import error_text, note, say, say_notes
from fuzzycream.cli.streams import sturdy_streams
from fuzzycream.errors import FuzzyCreamError, FuzzyCreamWarning
from fuzzycream.formats.files import remove_unfinished, write_fault

# How the system says it, when a library cannot be loaded or a thread cannot be started.
_LACK_OF_MEMORY = re.compile("annot allocate memory|failed to map segment|can't start new thread")


class _BadInput(click.ClickException):
    exit_code = 2


class _OnceHandler(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message not in self._said:
            self._said.add(message)
            say(message)


@contextmanager
def _notes_on_stderr() -> Iterator[None]:
    """Gather warnings, and give them with the notes once the command has ended."""
    logger = logging.getLogger("fuzzycream")
    handler = _OnceHandler()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", FuzzyCreamWarning)
            usual = warnings.showwarning

            def show(message: Any, category: Any, *place: Any, **keywords: Any) -> None:
                if issubclass(category, FuzzyCreamWarning):
                    note(message, "Warning")
                else:
                    usual(message, category, *place, **keywords)

            warnings.showwarning = show
            yield
    finally:
        logger.removeHandler(handler)
        say_notes()


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def main(self, *args: Any, **keywords: Any) -> Any:
        with sturdy_streams():
            return super().main(*args, **keywords)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _as_message():  # --help and --version write their text here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _as_message(), _notes_on_stderr():
            super().invoke(ctx)
            sys.stdout.flush()


@contextmanager
def _as_message() -> Iterator[None]:
    """Turn bad input and mishaps into one line on standard error, and a status."""
    try:
        if sys.stdout is None:
            raise _BadInput("standard output is closed. Redirect it to a file or to /dev/null.")
        yield
    except FuzzyCreamError as error:
        raise _BadInput(error_text(error)) from None
    except BrokenPipeError:
        raise click.exceptions.Exit(0) from None
    except (MemoryError, OSError, ImportError, RuntimeError) as error:
        if isinstance(error, MemoryError) or _LACK_OF_MEMORY.search(str(error)):
            raise click.ClickException(
                "there is not enough memory, and the work was stopped. Close other programs, or "
                "split the job into smaller ones."
            ) from None
        if not isinstance(error, OSError):
            raise
        raise _BadInput(str(write_fault(error.filename or "the output", error))) from None


def _stop(number: int, frame: object) -> None:
    """End at once. An exception raised here could be swallowed, as it is while numba compiles."""
    remove_unfinished()
    with suppress(OSError):
        name = signal.Signals(number).name
        os.write(2, f"Error: stopped by {name}. No file was left half written.\n".encode())
    os._exit(128 + number)


@click.group(
    cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="fuzzycream")
def main() -> None:
    """Human reliability analysis by CREAM, and a fast fuzzy inference engine.

    Score the conditions that people work under, and get the human error probability (HEP). One
    set of scores is a context. Or run your own fuzzy system on a table, with the command fis.

    \b
    Try:
      fuzzycream assess 57 65 88 61 24 64 74 44 70 46
      fuzzycream study guo2019-approach

    Results go to standard output, and then notes to standard error. Bad input exits with status
    2. Each command has its own --help.
    """


def run() -> None:
    """The program's entry point."""
    # Loading numba makes a great many objects and no garbage. Collecting as usual, then and again
    # at exit, takes a quarter of a short command's time.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_DFL:  # nohup ignores SIGHUP
            signal.signal(number, _stop)
    main()


for _command in (
    assess.assess,
    study.study,
    workbench.workbench,
    sweep.sweep,
    sensitivity.sensitivity,
    uncertainty.uncertainty,
    bounds.bounds,
    improve.improve,
    fis.fis,
    bundled.example,
    bundled.model,
    figures.figures,
):
    main.add_command(_command)
