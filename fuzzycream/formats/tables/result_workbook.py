"""A result as an Excel workbook, with a sheet that says where it came from."""

from collections.abc import Iterable, Sequence
from typing import BinaryIO

from fuzzycream._core.results import Result, Table
from fuzzycream._version import __version__

_PROBABILITIES = ("hep", "nominal", "median", "lowest_hep", "highest_hep", "sum of HEPs")


def write_tables(
    tables: Sequence[Table], stream: BinaryIO, about: Iterable[str], fractions: Iterable[str] = ()
) -> None:
    """Write a sheet for each table, and a last one of `about`.

    `fractions` names the columns to show to four decimals.
    """
    from fuzzycream.formats.tables.xlsx_writer import write_workbook

    formats = dict.fromkeys(_PROBABILITIES, "0.000E+00")
    formats |= dict.fromkeys(["factor", *fractions], "0.0000")
    lines = [*about, f"Computed by fuzzycream {__version__}."]
    write_workbook([*tables, Table("About", {"About": lines})], formats, stream)


def write_result(
    result: Result, stream: BinaryIO, about: Iterable[str] = (), sheets: Iterable[Table] = ()
) -> None:
    """The main table, then the result's other tables and `sheets`, then its summary and `about`."""
    data = result.main_table()
    others = [t for t in (*result.tables(), *sheets) if t.length and t.title != data.title]
    write_tables([data, *others], stream, [*result.summary(), *about])
