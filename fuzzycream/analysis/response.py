"""What the analyses work on: named inputs with ranges, a batch function and an output scale.

A system, a model and a study each supply a `Response`, and it is all that an analysis knows.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from fuzzycream._core.basics import Array, Floats, as_float, is_real
from fuzzycream._core.inputs.batch import Batch
from fuzzycream._core.inputs.containers import CheckedTable
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import listed, quoted
from fuzzycream._core.notes import Note
from fuzzycream.analysis.enclosure import Enclosure, TableBounds
from fuzzycream.analysis.entries import entries_of
from fuzzycream.analysis.scales import Scale
from fuzzycream.analysis.words import Words
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count
from fuzzycream.errors import FuzzyCreamError, located, warn

RULE_FIRES = "a rule fires"
NO_RULE_FIRES = "no rule fires"


@runtime_checkable
class Subject(Protocol):
    """Whatever can be analysed: a system, a model or a study."""

    def response(self, output: str | None = None) -> "Response":
        """The subject's output as a function of its inputs. `output` chooses among several."""


class Points(NamedTuple):
    """Some points of a grid, and the output at each."""

    inputs: Floats
    values: Floats

    @property
    def region(self) -> Array:
        names = np.array([RULE_FIRES, NO_RULE_FIRES], dtype=object)
        return names[np.isnan(self.values).view(np.uint8)]


class Rated(NamedTuple):
    """The outputs of some rows. The rest is worked out only if it is asked for."""

    values: Floats  # NaN where no rule fires
    regions: Callable[[], Array]  # gives the position of each row's region in `Response.regions`
    # Takes the rows, and gives them with their results as users see them. By default, as `Points`.
    in_full: Callable[[Floats], Any] | None = None


class Runner(NamedTuple):
    """Evaluates checked, C-ordered rows on the calling thread."""

    rate: Callable[[Floats], Rated]
    nanoseconds: float  # a rough cost for one row


class Sampler(NamedTuple):
    """How to draw rows of uncertain inputs."""

    draw: Callable[[np.random.Generator, int], Floats]
    centre: Floats  # a typical row
    varies: bool
    notes: tuple[Note, ...]
    raters: Note | None = None  # who is pooled, if the rows are drawn from a table of raters


class Choices(NamedTuple):
    """Doubt about inputs that each take one of a few values, such as a condition's levels."""

    # Its inputs are independent and uniform from 0 to 1. Each stands for one thing in doubt.
    response: "Response"
    ranges: dict[str, tuple[Any, Any]]  # the first and the last value that each can stand for
    combinations: int  # how many are possible
    points: Callable[[], Iterator[Floats]]  # gives a row for each of those, in chunks


class PlanRequest(NamedTuple):
    """The arguments of `improve`, as the user gave them."""

    inputs: Any
    target: Any
    costs: Any = None
    locked: Any = ()
    margin: Any = None
    directions: Any = None
    steps: Any = None
    goal: Any = "at most"


@dataclass(frozen=True, eq=False, kw_only=True)
class Response(ABC):
    """One output as a function of named inputs. Results hold it, so it must be picklable."""

    model: Any  # the system or the model that gives the output, which has a `name`
    schema: Schema  # the inputs' names and ranges
    labels: Mapping[str, str]  # each input's name in full, for tables and figures
    regions: tuple[str, ...]  # the named parts into which the space of inputs falls
    scale: Scale
    words: Words
    provenance: tuple[str, ...]  # sentences that say what gave the numbers, for a workbook
    caveats: tuple[Note, ...] = ()  # what must be said wherever the model's results appear
    defaults: tuple[Any, ...] = ()  # each input's value, if the subject has values of its own
    notes: tuple[Note, ...] = ()  # on any inputs that the response was made from
    continuous: bool = True  # False if the inputs only count the steps between fixed choices
    is_overall: bool = False  # whether the output combines several parts, as a task does its steps
    # For such an output, the response of any intermediate result that has the same inputs.
    inner: "Response | None" = None

    @abstractmethod
    def runner(self, count: int) -> Runner:
        """The fastest way to evaluate `count` rows in all, a chunk at a time."""

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        """Bounds for boxes that lie between `low` and `high`; or an error that says why not."""
        raise FuzzyCreamError(f"{quoted(self.model.name)} states no bounds on its output.")

    def table_bounds(self) -> TableBounds | None:
        """Bounds with which a search for a plan is much faster, if the rules form a table."""
        return None

    @property
    def falls(self) -> bool:
        """Whether it has been shown that no rise in an input raises the output."""
        return False

    def for_inputs(self, given: Any) -> "Response":
        """The response that takes the user's inputs, if the subject takes several forms."""
        return self

    def for_sweep(self, given: Any) -> tuple["Response", Floats]:
        """The response to sweep, and the base point."""
        return self, self.one_row(given)

    def values_to_try(self, position: int) -> Floats | None:
        """Every value of an input, if the inputs are not continuous."""
        return None

    def choices(self, given: Any, within: Any) -> Choices | None:
        """The doubt about inputs that are not continuous. `within` is counted in steps."""
        return None

    def for_samples(self, inputs: Sampler) -> tuple["Response", Sampler]:
        """The response to sample, and the inputs with any doubt of the subject's own about them."""
        return self, inputs

    def sampled_values(self, rows: Floats, generator: np.random.Generator, nominal: bool) -> Floats:
        """An overall output, with all else that is in doubt drawn afresh for each row."""
        return self.values(rows)

    def notes_on_nominal(self) -> tuple[Note, ...]:
        """What the subject says to a request to sample its nominal values."""
        raise FuzzyCreamError("nominal values are those of a study's steps. Give a study.")

    def for_plan(self, request: PlanRequest) -> tuple["Response", Floats, PlanRequest]:
        """The response to search, the point to start from, and the request as it applies there."""
        return self, self.one_row(request.inputs), request

    def notes_at(self, point: Floats) -> tuple[Note, ...]:
        """The `notes`, and what the subject has to say about itself with these inputs."""
        return self.notes

    def notes_on_box(self, centre: Floats, is_flat: bool) -> tuple[Note, ...]:
        """What the subject has to say about a box of inputs that was sampled."""
        return ()

    def notes_on_spread(self, inputs: Sampler, is_narrow: bool) -> tuple[Note, ...]:
        """What it has to say about uncertain inputs. In a narrow spread, 90% of samples agree."""
        return ()

    def notes_on_outputs(self, values: Floats) -> tuple[Note, ...]:
        """What it has to say about a sample of its outputs."""
        return ()

    def shown(self, point: Floats) -> list[Any]:
        """A point's inputs as the user would give them."""
        return list(point.tolist())

    def shown_along(self, position: int, values: Floats) -> Array:
        """Some values of one input, as the user would give them."""
        return values

    def input_text(self, value: Any) -> Any:
        """One of those inputs as a table's cell."""
        return value

    @property
    def names(self) -> tuple[str, ...]:
        return self.schema.names.labels

    def by_name(self, values: Any) -> dict[str, Any]:
        return dict(zip(self.names, values, strict=True))

    def values(self, points: Floats) -> Floats:
        """The output for checked points of shape (..., inputs), on every core."""
        rows = np.require(points, np.float64, ["C", "W"]).reshape(-1, len(self.names))
        values = np.empty(len(rows))
        rate, cost = self.runner(len(rows))

        def work(start: int, stop: int) -> None:
            values[start:stop] = rate(rows[start:stop]).values

        run_chunks(work, len(rows), chunk_size(cost, rows.shape[1]), thread_count(None), cost)
        return values.reshape(np.shape(points)[:-1])

    def region_at(self, point: Floats) -> str | None:
        """The name of the region in which a point lies, if the response has regions."""
        if not self.regions:
            return None
        rated = self.runner(1).rate(np.array(point, dtype=float, ndmin=2))
        return self.regions[int(rated.regions()[0])]

    def one_row(self, given: Any) -> Floats:
        """A user's base point, from any container. The `defaults` fill what is not given."""
        if not self.defaults:
            row = Batch(given, self.schema).only_row("An analysis starts from one.")
            self.check_scale(given, row)
            return row
        values = []
        for at, value in self.entries(given).items():
            with located(self.names[at], column=self.names[at]):
                values.append(self.checked(at, value))
        if given is not None:
            self.check_scale(given, np.array(values))
        return np.array(values)

    def entries(self, given: Any, hint: str = "") -> dict[int, Any]:
        """What stands for each input, by its position: what was given, or else its default."""
        names = self.schema.names
        own = {} if given is None else entries_of(given, names, self.schema.noun, hint)
        entries = dict(enumerate(self.defaults)) | own
        names.require_all(entries)
        return dict(sorted(entries.items()))

    def checked(self, position: int, value: object) -> float:
        """A user's value for one input."""
        low = self.schema.low[position]
        high = self.schema.high[position]
        if not is_real(value) or not low <= as_float(value) <= high:
            raise FuzzyCreamError(
                f"{quoted(value)} is not {self.words.valid}. "
                f"Give a number from {low:g} to {high:g}."
            )
        return as_float(value)

    def check_scale(self, given: Any, numbers: Floats) -> None:
        """Warn if a user's inputs seem to be on another scale. A reader has checked its own."""
        doubt = self.schema.scale_doubt(numbers)
        if doubt and not isinstance(given, CheckedTable):
            warn(doubt)


def point_text(point: Mapping[str, Any]) -> str:
    """A point, for a sentence."""
    return listed(
        f"{name} = {value:g}" if is_real(value) else f"{name} = {value}"
        for name, value in point.items()
    )


def response_of(subject: object, output: str | None = None) -> Response:
    """The response of whatever a user asked to analyse."""
    if not isinstance(subject, Subject):
        raise FuzzyCreamError(
            f"this needs a fuzzy model, a study or a system, and got {quoted(subject)}. Give what "
            "load_model, load_study or load_system returns."
        )
    return subject.response(output)
