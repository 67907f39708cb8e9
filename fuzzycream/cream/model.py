"""What every method shares: conditions, nominal values, and a way to rate contexts."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from fuzzycream._core.basics import Integers, PicklesFields, lazy
from fuzzycream._core.names import Names, counted
from fuzzycream._core.results import Result, Table
from fuzzycream._core.sections import Section
from fuzzycream.cream.conditions import Condition, Context, by_position, condition_names
from fuzzycream.cream.modes import ControlMode
from fuzzycream.errors import located


@dataclass(frozen=True, repr=False)
class Rating(Result):
    """What a method makes of one context. A field is None where the method has no such thing.

    Attributes
    ----------
    hep : float or None
        The human error probability, at most 1.
    interval : (float, float) or None
        The control mode's interval of HEP, for a method that gives no point value.
    control_mode : str or None
    improved, reduced : int or None
        How many conditions improve reliability, and how many reduce it.
    factor : float or None
        What multiplies the nominal value of every step.
    weights : dict or None
        One such factor for each cognitive function.
    capped : bool
        Whether the method's formula gave more than 1.

    Examples
    --------
    >>> rating = fc.load_study("sun2012-submarine").run().rating
    >>> rating.improved, rating.reduced, rating.control_mode
    (2, 3, 'tactical')
    """

    hep: float | None = None
    interval: tuple[float, float] | None = None
    control_mode: str | None = None
    improved: int | None = None
    reduced: int | None = None
    factor: float | None = None
    weights: dict[str, float] | None = None
    capped: bool = False

    def _as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def _summary(self) -> list[str]:
        return ["The context's rating."]

    def _tables(self) -> list[Table]:
        return [Table("Rating", {key: [value] for key, value in self.to_dict().items()})]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model(PicklesFields, ABC):
    """A CREAM method with its tables, from `load_model`. Each kind of method is a subclass.

    A model is immutable, picklable, and safe to share between threads.

    Attributes
    ----------
    kind, name, title, source : str
    assumptions : tuple of str
        What the model takes for granted. Every report lists these.
    digest : str
        The SHA-256 of the model's data, whatever the layout and comments of its file.
    conditions : tuple
        The common performance conditions, each with an `id`, a `name` and `levels`.
    modes : tuple
        The control modes, best first. The extended methods have none.

    Examples
    --------
    >>> model = fc.load_model("hollnagel-basic")
    >>> model.kind, model.conditions[1].name, model.modes[0].name
    ('interval', 'Working conditions', 'strategic')
    """

    # A kind of method states these two, implements `_read`, `_entry` and `_rate`, and is listed
    # in `methods/kinds.py`.
    kind: ClassVar[str]
    _keys: ClassVar[tuple[str, ...]]  # what its file may hold, beyond the keys of every model

    name: str
    title: str
    source: str
    assumptions: tuple[str, ...]
    digest: str
    conditions: tuple[Condition, ...]
    modes: tuple[ControlMode, ...]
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

    def _remarks(self, context: Context) -> tuple[str, ...]:
        """What a user should know about a context."""
        return ()

    @classmethod
    def _read(cls, file: Section, shared: dict[str, Any]) -> Self:
        """Build the model from the fields that all kinds share, and its own keys of `file`."""
        return cls(**shared)

    @abstractmethod
    def _entry(self, condition: Condition, value: object) -> str | float:
        """Check what a user gave for one condition."""

    @abstractmethod
    def _rate(self, contexts: Sequence[Context]) -> list[Rating]:
        """Rate a batch of checked contexts."""


# Other packages use a model through these functions. As methods they would be public for ever.


def names_of(model: Model) -> Names:
    return model._names


def mode_map_of(model: Model) -> Integers:
    return model._mode_map


def checked_entries(model: Model, given: Mapping[Any, Any]) -> dict[int, str | float]:
    """Part of a context, by each condition's position."""
    entries = {}
    for position, value in by_position(given, model._names).items():
        condition = model.conditions[position]
        with located(condition.label, column=condition.id, key=condition.id):
            entries[position] = model._entry(condition, value)
    return entries


def checked_context(model: Model, given: Mapping[Any, Any]) -> Context:
    entries = checked_entries(model, given)
    lacking = (c.id for at, c in enumerate(model.conditions) if at not in entries)
    with located(key=next(lacking, None)):
        model._names.require_all(entries)
    return tuple(entries[position] for position in range(len(entries)))
