"""What every method shares: conditions, nominal values, and a way to rate contexts."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from fuzzycream._core.basics import Floats, Integers, PicklesFields, lazy
from fuzzycream._core.names import Names, counted
from fuzzycream._core.sections import Section
from fuzzycream.cream.beliefs import degrees_of
from fuzzycream.cream.columns import RatingColumns
from fuzzycream.cream.conditions import Condition, Context, Entry, by_position, condition_names
from fuzzycream.cream.modes import ControlMode
from fuzzycream.cream.order import level_of
from fuzzycream.cream.ratings import Rating as Rating
from fuzzycream.errors import located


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
    _caveat: str = ""  # what must be said wherever the model's results appear

    def __repr__(self) -> str:
        return f"<{self.kind} model {self.name!r}: {counted(len(self.conditions), 'condition')}>"

    @property
    def nominal(self) -> dict[str, float]:
        """Each failure type's nominal probability."""
        return dict(self._nominal)

    @lazy
    def _names(self) -> Names:
        return condition_names(self.conditions)

    @lazy
    def _columns(self) -> RatingColumns:
        return RatingColumns(self.conditions)

    def _degrees(self, condition: Condition, entry: Entry) -> Floats:
        """The probability of each choice of level. A score stands for its strongest level."""
        return degrees_of(
            condition, entry if isinstance(entry, str | dict) else level_of(condition, entry)
        )

    def _remarks(self, context: Context) -> tuple[str, ...]:
        """What a user should know about a context."""
        return (self._caveat,) if self._caveat else ()

    @classmethod
    def _read(cls, file: Section, shared: dict[str, Any]) -> "Model":
        """Build the model from the fields that all kinds share, and its own keys of `file`."""
        return cls(**shared)

    @abstractmethod
    def _entry(self, condition: Condition, value: object) -> Entry:
        """Check what a user gave for one condition."""

    @abstractmethod
    def _rate(self, contexts: Sequence[Context]) -> list[Rating]:
        """Rate a batch of checked contexts."""


# Other packages use a model through these functions. As methods they would be public for ever.


def names_of(model: Model) -> Names:
    return model._names


def mode_map_of(model: Model) -> Integers:
    return model._mode_map


def columns_for(model: Model) -> RatingColumns:
    return model._columns


def caveat_of(model: Model) -> str:
    return model._caveat


def rate(model: Model, contexts: Sequence[Mapping[Any, Any]]) -> list[Rating]:
    """Rate contexts of scores, levels or beliefs by a method of any kind."""
    return model._rate([checked_context(model, context) for context in contexts])


def checked_entries(model: Model, given: Mapping[Any, Any]) -> dict[int, Entry]:
    """Part of a context, by each condition's position."""
    entries = {}
    for position, value in by_position(given, model._names).items():
        condition = model.conditions[position]
        with located(condition.label, column=condition.id, key=condition.id):
            entries[position] = model._entry(condition, value)
    return entries


def require_every_condition(model: Model, entries: Mapping[int, Entry]) -> None:
    lacking = (c.id for at, c in enumerate(model.conditions) if at not in entries)
    with located(key=next(lacking, None)):
        model._names.require_all(entries)


def checked_context(model: Model, given: Mapping[Any, Any]) -> Context:
    require_every_condition(model, entries := checked_entries(model, given))
    return tuple(entries[position] for position in range(len(entries)))
