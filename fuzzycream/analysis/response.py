"""What the analyses work on: named inputs with ranges, a batch function and an output scale."""

import html
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from fuzzycream._core.basics import Array, Floats, as_float, is_real
from fuzzycream._core.inputs.batch import Batch, Schema
from fuzzycream._core.names import listed, quoted
from fuzzycream._core.results import Result, printable
from fuzzycream.analysis.enclosure import Enclosure, TableBounds
from fuzzycream.analysis.scales import Scale
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count
from fuzzycream.errors import FuzzyCreamError


class Subject(Protocol):
    """The model or system that was analysed."""

    @property
    def name(self) -> str: ...


class Words(NamedTuple):
    """What sentences, tables and JSON call the parts of a response."""

    output: str
    entry: str = "input"  # one input's value, in a sentence
    valid: str = "in the input's range"  # completes "... is not"
    region: str = "region"
    step: str = "step"
    unit: str = ""  # of a distance
    means: str = "the moves that are allowed"  # completes "unreachable by ..."
    renamed: Mapping[str, str] = {}  # the keys that differ from the neutral ones

    def key(self, neutral: str) -> str:
        return self.renamed.get(neutral, neutral)

    def keyed(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        return {self.key(name): value for name, value in fields.items()}


class Rated(NamedTuple):
    """The outputs of some rows, and the position in `Response.regions` of each row's region."""

    values: Floats  # NaN where no rule fires
    regions: Callable[[], Array]  # worked out only if asked for
    in_full: Callable[[], Any]  # the rows and their results, as the subject shows them to users


class Runner(NamedTuple):
    """Evaluates checked, C-ordered rows on the calling thread."""

    rate: Callable[[Floats], Rated]
    nanoseconds: float  # a rough cost for one row


@dataclass(frozen=True, eq=False)
class Response(ABC):
    """One output as a function of named inputs. Results hold it, so it must be picklable."""

    subject: Subject
    schema: Schema  # the inputs' names and ranges
    labels: Mapping[str, str]  # each input's name in full, for tables and figures
    regions: tuple[str, ...]  # the named parts into which the space of inputs falls
    scale: Scale
    words: Words

    @abstractmethod
    def runner(self, count: int) -> Runner:
        """The fastest way to evaluate `count` rows in all, a chunk at a time."""

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        """Bounds for boxes that lie between `low` and `high`; or an error that says why not."""
        raise FuzzyCreamError(f"{quoted(self.subject.name)} states no bounds on its output.")

    def table_bounds(self) -> TableBounds | None:
        """Bounds with which a search for a plan is much faster, if the rules form a table."""
        return None

    @property
    def falls(self) -> bool:
        """Whether it has been shown that no rise in an input raises the output."""
        return False

    def check_scale(self, given: Any, numbers: Floats) -> None:
        """Warn if a user's inputs seem to be on another scale."""
        return

    @property
    def names(self) -> tuple[str, ...]:
        return self.schema.names.labels

    def by_name(self, values: Any) -> dict[str, Any]:
        return dict(zip(self.names, values, strict=True))

    def place(self, point: Any) -> str:
        """A point, for a sentence."""
        return listed(f"{name} = {value:g}" for name, value in self.by_name(point).items())

    def values(self, points: Floats) -> Floats:
        """The output for checked points of shape (..., inputs), on every core."""
        rows = np.require(points, np.float64, ["C", "W"]).reshape(-1, len(self.names))
        values, (rate, cost) = np.empty(len(rows)), self.runner(len(rows))

        def work(start: int, stop: int) -> None:
            values[start:stop] = rate(rows[start:stop]).values

        run_chunks(work, len(rows), chunk_size(cost, rows.shape[1]), thread_count(None), cost)
        return values.reshape(np.shape(points)[:-1])

    def one_row(self, given: Any) -> Floats:
        """A user's base point, from any container."""
        row = Batch(given, self.schema).only_row("An analysis starts from one.")
        self.check_scale(given, row)
        return row

    def checked(self, position: int, value: object) -> float:
        """A user's value for one input."""
        low, high = self.schema.low[position], self.schema.high[position]
        if not is_real(value) or not low <= as_float(value) <= high:
            raise FuzzyCreamError(
                f"{quoted(value)} is not {self.words.valid}. "
                f"Give a number from {low:g} to {high:g}."
            )
        return as_float(value)


@dataclass(frozen=True, eq=False, repr=False)
class Finding(Result):
    """The result of an analysis."""

    model: Subject
    _response: Response = field(compare=False)

    def _note_lines(self) -> list[str]:
        """For `print` and notebooks. The commands show `repr`, and give the notes on their own."""
        summary = self._summary()
        return [f"Note: {note}" for note in getattr(self, "notes", ()) if note not in summary]

    def __str__(self) -> str:
        return "\n".join([*map(printable, self._note_lines()), repr(self)])

    def _repr_html_(self) -> str:
        notes = (f"<p>{html.escape(line)}</p>" for line in self._note_lines())
        return "\n".join([*notes, super()._repr_html_()])


def response_behind(result: Finding) -> Response:
    return result._response
