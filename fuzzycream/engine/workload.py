"""Deciding when the kernels are worth loading.

Loading them takes about a second, and compiling them several seconds, once. Until a process
has about a second of work for one kind of system, the plain evaluator answers sooner. The work is
estimated, and not timed, so that a program moves to the kernels at the same point in every run.
"""

from collections.abc import Hashable

patience = 1e9  # nanoseconds of plain work; with 0, every system runs on the kernels
ROW = 1e5  # the least that a row counts for, since 10,000 rows are seldom the last
_spent: dict[Hashable, float] = {}  # by a key for the kernels that a system would need


def is_worth_compiling(kind: Hashable, nanoseconds: float) -> bool:
    """Whether that much more work would pass the limit."""
    return _spent.get(kind, 0.0) + nanoseconds >= patience


def spend(kind: Hashable, nanoseconds: float) -> None:
    _spent[kind] = _spent.get(kind, 0.0) + nanoseconds
