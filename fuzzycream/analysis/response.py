"""What the analyses work on: named inputs with ranges, a batch function and an output scale."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, as_float, is_real
from fuzzycream._core.inputs.batch import Batch, Schema
from fuzzycream._core.names import quoted
from fuzzycream._core.results import Result
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.variable import Variable

SAME = 1e-9  # outputs this close on their scale count as equal
# A float's leading bits rise with its logarithm, so a shift bins values with no call to log.
_BIN_SHIFT = 46


class Subject(Protocol):
    """The model or system that was analysed."""

    @property
    def name(self) -> str: ...


class Words(NamedTuple):
    """What sentences, tables and JSON call the parts of a response."""

    output: str
    entry: str  # one input's value, in a sentence
    region: str
    renamed: Mapping[str, str]  # the keys that differ from the neutral ones

    def key(self, neutral: str) -> str:
        return self.renamed.get(neutral, neutral)

    def keyed(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        return {self.key(name): value for name, value in fields.items()}


class Scale:
    """A logarithmic scale for outputs in (0, 1], on which equal ratios are equal distances."""

    bin_count = (int(np.float64(1).view(np.int64)) >> _BIN_SHIFT) + 2

    def position(self, values: Any) -> Any:
        return np.log10(values)

    def label(self, output: str) -> str:
        return f"log10 {output}"

    def bins(self, values: Floats) -> Integers:
        return values.view(np.int64) >> _BIN_SHIFT

    def bin_edges(self, bins: Integers) -> Floats:
        return (bins << _BIN_SHIFT).view(np.float64)


class Rated(NamedTuple):
    """The outputs of some rows, and the position in `Response.regions` of each row's region."""

    values: Floats
    regions: Callable[[], Array]  # worked out only if asked for
    in_full: Callable[[], Any]  # the rows and their results, as the subject shows them to users


class Runner(NamedTuple):
    """Evaluates checked, C-ordered rows on the calling thread."""

    rate: Callable[[Floats], Rated]
    nanoseconds: float  # a rough cost for one row


class TableBounds(NamedTuple):
    """What a response states about itself if it is a max-min rule table.

    `children[i][node, term]` is the node of the rules' decision diagram that a term of input i
    leads to, and `concludes[set, node]` says which output set each of the last nodes concludes.
    `excess(target)` is a function of the least and the most activations, of shape (sets, boxes).
    It is above 0 only where no activations between those can give an output of at most `target`.
    """

    inputs: tuple[Variable, ...]
    children: list[Integers]
    concludes: Array
    excess: Callable[[float], Callable[[Floats, Floats], Floats]]
    floor: float  # no output is lower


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

    @abstractmethod
    def table_bounds(self) -> TableBounds:
        """The bounds that the search for a plan prunes with."""

    @property
    def names(self) -> tuple[str, ...]:
        return self.schema.names.labels

    def by_name(self, values: Any) -> dict[str, Any]:
        return dict(zip(self.names, values, strict=True))

    def values(self, points: Floats) -> Floats:
        """The output for checked points of shape (..., inputs), on every core."""
        rows = np.array(points, np.float64, order="C", copy=None).reshape(-1, len(self.names))
        values, (rate, cost) = np.empty(len(rows)), self.runner(len(rows))

        def work(start: int, stop: int) -> None:
            values[start:stop] = rate(np.require(rows[start:stop], requirements="W")).values

        run_chunks(work, len(rows), chunk_size(cost, rows.shape[1]), thread_count(None), cost)
        return values.reshape(np.shape(points)[:-1])

    def one_row(self, given: Any) -> Floats:
        return Batch(given, self.schema).only_row("An analysis starts from one.")

    def checked(self, position: int, value: object) -> float:
        """A user's value for one input."""
        _, low, high, noun = self.schema
        if not is_real(value) or not low[position] <= as_float(value) <= high[position]:
            raise FuzzyCreamError(
                f"{quoted(value)} is not a {noun}. Give a number from {low[position]:g} to "
                f"{high[position]:g}."
            )
        return as_float(value)


@dataclass(frozen=True, eq=False, repr=False)
class Finding(Result):
    """The result of an analysis."""

    model: Subject
    _response: Response = field(compare=False)


def response_behind(result: Finding) -> Response:
    return result._response
