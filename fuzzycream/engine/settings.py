"""The options of one evaluation. This module imports no numba."""

from typing import NamedTuple

METHODS = ("auto", "plain", "diagram", "sparse", "naive")


class Settings(NamedTuple):
    """How to evaluate a batch of rows."""

    method: str = "auto"
    threads: int | None = None
    resolution: int | None = None  # sample each output at this many points
    out_of_range: str = "error"  # or "clip" to the range, or "allow"
    range_hint: str = ""  # added to the message for a value out of range
    power_of_ten: bool = False  # the outputs are logarithms, from −31 to 0: give 10 ** output
