"""Tables as CSV that is safe to open in a spreadsheet."""

from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fuzzycream._core.results import Table, as_list

_CHUNK_ROWS = 100_000
_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_PLAIN_NUMBER = r"^\s*[+-]([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?\s*$"


def _cells(values: Any) -> Any:
    if not isinstance(values, pa.Array | pa.ChunkedArray):
        try:
            values = pa.array(values, from_pandas=True)  # which makes NaN an empty cell
        except (pa.ArrowException, OverflowError):
            values = pa.array([None if value is None else str(value) for value in as_list(values)])
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    text = pc.fill_null(pc.cast(values, pa.string()), "")
    if not pa.types.is_string(values.type):
        return text
    # An apostrophe in front keeps a spreadsheet from running the cell as a formula.
    runs = pc.and_not(
        pc.match_substring_regex(text, _FORMULA), pc.match_substring_regex(text, _PLAIN_NUMBER)
    )
    text = pc.if_else(runs, pc.binary_join_element_wise("'", text, ""), text)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, '[",;\t\r\n]'), quoted, text)


def write_header(table: Table, stream: BinaryIO) -> None:
    write_rows(Table("", {name: [name] for name in table.columns}), stream)


def write_rows(table: Table, stream: BinaryIO) -> None:
    for start in range(0, table.length, _CHUNK_ROWS):
        columns = table.part(start, start + _CHUNK_ROWS).columns.values()
        lines = pc.binary_join_element_wise(*map(_cells, columns), ",")
        lines = pc.binary_join_element_wise(lines, "", "\n")
        # The lines already lie end to end in Arrow's data buffer.
        _, offsets, data = lines.buffers()
        stream.write(data[: int(np.frombuffer(offsets, np.int32, len(lines) + 1)[-1])])
