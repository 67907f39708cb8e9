"""Reading one entry for each input, such as a range or a cost, from any container."""

from collections.abc import Iterable, Iterator, Set
from typing import Any

import numpy as np

from fuzzycream._core.inputs.columns import shape_fault
from fuzzycream._core.inputs.containers import CheckedTable, named_entries
from fuzzycream._core.names import Names, quoted
from fuzzycream._core.results import as_list
from fuzzycream.errors import FuzzyCreamError


def entries_of(given: Any, names: Names, noun: str, hint: str = "") -> dict[int, Any]:
    """Entries by position: for some inputs by name, in any container, or for all in order."""
    if isinstance(given, Iterator):
        given = list(given)
    named = named_entries(given, names, partial=True)
    if named is not None and _is_table(given):
        return {at: _only_cell(column, noun, hint) for at, column in named.items()}
    if named is not None:
        return named
    is_single = isinstance(given, str) or not isinstance(given, Iterable)
    if is_single and len(names) == 1:
        return {0: given}
    if is_single or isinstance(given, Set):
        raise FuzzyCreamError(f"give the {noun}s as a list or a mapping, not {quoted(given)}.")
    if hasattr(given, "shape"):  # a masked cell becomes None, and so an error
        given = np.ma.asarray(given, dtype=object).tolist()
    entries = list(given) if isinstance(given, Iterable) else [given]
    is_one_row = len(entries) == 1 and len(names) > 1 and np.shape(entries[0]) == (len(names),)
    if is_one_row:
        entries = list(entries[0])
    if len(entries) != len(names):
        raise FuzzyCreamError(shape_fault((len(entries),), names, noun).cause + hint)
    return dict(enumerate(entries))


def _is_table(given: Any) -> bool:
    """Whether the entries of a labelled container are columns, and so not ranges (low, high)."""
    has_records = type(given) in (list, tuple) or isinstance(given, np.ndarray | CheckedTable)
    return has_records or hasattr(given, "columns")


def _only_cell(column: Any, noun: str, hint: str) -> Any:
    cells = as_list(column) if hasattr(column, "__len__") else [column]
    if len(cells) != 1:
        raise FuzzyCreamError(f"expected one row of {noun}s, got {len(cells):,}.{hint}")
    return cells[0]
