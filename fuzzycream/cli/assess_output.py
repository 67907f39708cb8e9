"""What fuzzycream assess does alike for scores and for levels."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from fuzzycream._core.results import Table
from fuzzycream.cli.beside import free_names
from fuzzycream.cli.output import Destination
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError

_MOST_EXPLAINED_CONTEXTS = 100


class Request(NamedTuple):
    model: Model
    destination: Destination
    explain: bool
    report: bool
    target: float | None


def check_explained(request: Request, count: int) -> None:
    if request.explain and count > _MOST_EXPLAINED_CONTEXTS:
        raise FuzzyCreamError(
            f"--explain takes up to {_MOST_EXPLAINED_CONTEXTS} contexts, not {count:,}."
        )


def with_others(
    data: Table, labels: dict[str, Any], reasons: dict[str, Any], taken: Iterable[str]
) -> tuple[Table, dict[str, Any]]:
    """The whole table, with each reason beside its rating; and the user's own columns alone."""
    columns = {}
    for name, column in data.columns.items():
        columns[name] = column
        if name in reasons:
            columns[f"{name} reason"] = reasons[name]
    others = dict(zip(free_names(labels, [*columns, *taken]), labels.values(), strict=True))
    return Table("Results", others | columns), others


def titled(tables: Iterable[Table | None]) -> str:
    return "\n\n".join(f"{table.title}\n{table.as_text()}" for table in tables if table)


def rows_text(
    others: dict[str, Any],
    results: dict[str, Any],
    place: Callable[[int], str],
    explained: Sequence[str],
) -> str:
    """A table's results for a terminal, followed by any explanations of its rows."""
    labels = others or {"in the file": list(map(place, range(Table("", results).length)))}
    parts = (f"== {place(row)}\n{text}" for row, text in enumerate(explained))
    return "\n\n".join([Table("", labels | results).as_text(), *parts])
