"""What every method shares: conditions, nominal values, and a way to rate a context."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from fuzzycream._core.basics import Integers, PicklesFields, lazy
from fuzzycream._core.names import Names, counted
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.conditions import Condition, Context, by_position, condition_names
from fuzzycream.cream.modes import ControlMode
from fuzzycream.errors import located


@dataclass(frozen=True, repr=False)
class Rating(Result):
    """What a method makes of one context. A field is None where the method has no such thing."""

    hep: float | None = None
    interval: tuple[float, float] | None = None
    control_mode: str | None = None
    improved: int | None = None
    reduced: int | None = None
    factor: float | None = None  # multiplies every nominal value
    weights: dict[str, float] | None = None  # or one such factor for each cognitive function
    capped: bool = False  # the formula gave more than 1

    def _as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def _summary(self) -> list[str]:
        return ["The context's rating."]

    def _tables(self) -> list[Table]:
        return [Table("Rating", {key: [value] for key, value in self.to_dict().items()})]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model(PicklesFields, ABC):
    """A method with its tables, from `load_model`. Immutable, picklable and thread-safe."""

    kind: ClassVar[str]

    name: str
    title: str
    source: str
    assumptions: tuple[str, ...]
    digest: str  # SHA-256 of the model's data, whatever the file's layout and comments
    conditions: tuple[Condition, ...]
    modes: tuple[ControlMode, ...]  # best first; none for the extended methods
    _mode_map: Integers
    _nominal: dict[str, float]
    _bounds: dict[str, tuple[float, float]]
    _gives_means: bool

    def __repr__(self) -> str:
        return f"<{self.kind} model {self.name!r}: {counted(len(self.conditions), 'condition')}>"

    @property
    def nominal(self) -> dict[str, float]:
        """Each failure type's nominal probability."""
        return dict(self._nominal)

    @lazy
    def _names(self) -> Names:
        return condition_names(self.conditions)

    def _entries(self, given: Mapping[Any, Any]) -> dict[int, str | float]:
        """Check part of a context. The result maps positions to levels' names or scores."""
        entries = {}
        for position, value in by_position(given, self._names).items():
            with located(self.conditions[position].label):
                entries[position] = self._entry(self.conditions[position], value)
        return entries

    def _context(self, given: Mapping[Any, Any]) -> Context:
        entries = self._entries(given)
        self._names.require_all(entries)
        return tuple(entries[position] for position in range(len(entries)))

    def _remarks(self, context: Context) -> tuple[str, ...]:
        """What a user should know about a context."""
        return ()

    @abstractmethod
    def _entry(self, condition: Condition, value: object) -> str | float: ...

    @abstractmethod
    def _rate(self, context: Context) -> Rating: ...


# Other packages use a model through these functions. As methods they would be public for ever.


def names_of(model: Model) -> Names:
    return model._names


def mode_map_of(model: Model) -> Integers:
    return model._mode_map
