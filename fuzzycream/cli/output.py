"""Sending a result to standard output or to a file, in the chosen format."""

import codecs
import json
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from fuzzycream._core.names import listed
from fuzzycream._core.results import Result, Table, json_ready
from fuzzycream.cli.beside import records
from fuzzycream.cli.notes import notes
from fuzzycream.cli.streams import PLAINER, reader_has_left
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.files import check_outputs, replacing
from fuzzycream.formats.tables.result_workbook import write_result, write_tables

_EXTENSIONS = {".txt": "table", ".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".xml": "open-psa"}


class Destination:
    """Where a command's result goes, and in which format.

    It is made before the work starts, so that a bad path or format is refused early.
    """

    def __init__(
        self,
        format: str | None,
        path: str | None,
        inputs: Iterable[str],
        *,
        plot: str | None = None,
        report: str | None = None,
        open_psa: bool = False,
    ) -> None:
        self.path = None if path == "-" else path
        self._plot = plot
        self._report = report
        check_outputs([self.path, plot, report], inputs)
        known = {key: value for key, value in _EXTENSIONS.items() if open_psa or key != ".xml"}
        implied = known.get(Path(self.path).suffix.lower()) if self.path else "table"
        if not (format or implied):
            raise FuzzyCreamError(
                f"cannot tell the format of {path}. End it in {listed(known)}, or give --format."
            )
        self.format = format or implied
        if self.format == "xlsx" and not self.path:
            raise FuzzyCreamError("a workbook needs a file. Add --output results.xlsx.")
        if plot:
            from fuzzycream.plots.style import image_format

            image_format(plot)

    @contextmanager
    def stream(self) -> Iterator[BinaryIO]:
        if self.path:
            with replacing(self.path) as stream:
                yield stream
        else:
            yield sys.stdout.buffer

    def _stop_if_unread(self) -> None:
        """Stop if the pipe's reader has left, as after `| head`, and no file remains to write."""
        if not (self.path or self._plot or self._report) and reader_has_left():
            raise BrokenPipeError

    def text(self, text: str) -> None:
        encoding = "utf-8" if self.path else sys.stdout.encoding or "utf-8"
        with self.stream() as stream:
            stream.write((text + "\n").encode(encoding, PLAINER))

    def json(self, value: Any) -> None:
        with self.stream() as stream:
            stream.write(_json(value, 2) + b"\n")

    def json_list(self, items: Iterable[Any]) -> None:
        """Write a JSON list with one item on each line, as the items arrive."""
        with self.stream() as stream:
            lead = b"[\n"
            for item in items:
                stream.write(lead + _json(item, None))
                lead = b",\n"
                self._stop_if_unread()
            stream.write(b"\n]\n")

    @contextmanager
    def csv(self) -> Iterator[Callable[[Table], None]]:
        """A function that takes the table's rows, in as many parts as the caller likes."""
        from fuzzycream.formats.tables.csv_writer import write_header, write_rows

        started = False
        with self.stream() as stream:

            def write(table: Table) -> None:
                nonlocal started
                if not started:
                    # Excel needs the mark to read UTF-8, but it would trip a program on a pipe.
                    if self.path or (_is_redirected() and not _is_ascii(table)):
                        stream.write(codecs.BOM_UTF8)
                    write_header(table, stream)
                    started = True
                write_rows(table, stream)
                self._stop_if_unread()

            yield write

    def workbook(
        self, tables: Sequence[Table], about: Iterable[str], fractions: Iterable[str] = ()
    ) -> None:
        with self.stream() as stream:
            write_tables(tables, stream, [*about, *notes()], fractions)

    def send(self, result: Result, about: Iterable[str] = (), sheets: Iterable[Table] = ()) -> None:
        if self.format == "json":
            self.json(result.to_dict())
        elif self.format == "csv":
            self.send_table(result.main_table())
        elif self.format == "xlsx":
            with self.stream() as stream:
                write_result(result, stream, [*about, *notes()], sheets)
        else:
            self.text(repr(result))

    def send_table(
        self, table: Table, about: Iterable[str] = (), fractions: Iterable[str] = ()
    ) -> None:
        """Write a table. `about` and `fractions` apply to a workbook, as in `write_tables`."""
        if self.format == "json":
            self.json_list(records(table))
        elif self.format == "csv":
            with self.csv() as write:
                write(table)
        elif self.format == "xlsx":
            self.workbook([table], about, fractions)
        else:
            self.text(table.as_text())

    def plot(self, draw: Callable[[Any], Any]) -> None:
        """Save the plot, if one is asked for. Only then is `plots` imported, for `draw`."""
        if self._plot:
            save_figure(draw, self._plot)

    def report(self, page: bytes) -> None:
        if self._report:
            with replacing(self._report) as stream:
                stream.write(page)


def save_figure(draw: Callable[[Any], Any], path: str | Path) -> None:
    from fuzzycream import plots
    from fuzzycream.plots import style

    with style.detached():
        image = style.render(draw(plots), style.image_format(path))
    with replacing(path) as stream:
        stream.write(image)


def _json(value: Any, indent: int | None) -> bytes:
    try:
        text = json.dumps(value, indent=indent, ensure_ascii=False, allow_nan=False)
    except ValueError:
        text = json.dumps(json_ready(value), indent=indent, ensure_ascii=False)
    return text.encode("utf-8", "replace")


def _is_redirected() -> bool:
    try:
        status = os.fstat(sys.stdout.fileno())
    except OSError:
        return False
    return stat.S_ISREG(status.st_mode) and status.st_size == 0


def _is_ascii(table: Table) -> bool:
    texts = (
        values
        for values, numeric in zip(table.columns.values(), table.numeric(), strict=True)
        if not numeric
    )
    return all(str(cell).isascii() for values in (table.columns, *texts) for cell in values)
