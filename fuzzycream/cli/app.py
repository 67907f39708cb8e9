"""The command group, and the one place where errors and warnings reach the terminal."""

import atexit
import gc
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from fuzzycream._version import __version__
from fuzzycream.cli import (
    assess,
    bundled,
    figures,
    fis,
    improve,
    sensitivity,
    study,
    sweep,
    uncertainty,
)
from fuzzycream.cli.options import note
from fuzzycream.errors import FuzzyCreamError, FuzzyCreamWarning


class _BadInput(click.ClickException):
    exit_code = 2


class _OnceHandler(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            click.echo(f"Note: {message}", err=True)


@contextmanager
def _notes_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("fuzzycream"), _OnceHandler()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", FuzzyCreamWarning)
            usual = warnings.showwarning

            def show(message: Any, category: Any, *place: Any, **keywords: Any) -> None:
                if issubclass(category, FuzzyCreamWarning):
                    note(str(message), "Warning")
                else:
                    usual(message, category, *place, **keywords)

            warnings.showwarning = show
            yield
    finally:
        logger.removeHandler(handler)


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _notes_on_stderr():
                super().invoke(ctx)
            sys.stdout.flush()
        except FuzzyCreamError as error:
            raise _BadInput(str(error)) from None
        except OSError as error:
            # Otherwise Python would try once more to flush standard output, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                ctx.exit(0)
            raise _BadInput(
                f"cannot write {error.filename or 'the output'}: {error.strerror}."
            ) from None


@click.group(
    cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="fuzzycream")
def main() -> None:
    """Score the conditions that people work under, and get the probability that they err (HEP).

    \b
    Try:
      fuzzycream assess 57 65 88 61 24 64 74 44 70 46
      fuzzycream study guo2019-approach

    Results go to standard output, and notes to standard error. Bad input exits with status 2.
    """


def run() -> None:
    """The program's entry point."""
    # Loading numba makes a great many objects and no garbage. Collecting as usual, then and again
    # at exit, takes a quarter of a short command's time.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    main()


for _command in (
    assess.assess,
    study.study,
    sweep.sweep,
    sensitivity.sensitivity,
    uncertainty.uncertainty,
    improve.improve,
    fis.fis,
    bundled.example,
    bundled.model,
    figures.figures,
):
    main.add_command(_command)
