"""What a study records beside its ratings: who made it, and what is planned."""

from dataclasses import dataclass, field

from fuzzycream._core.freezing import Frozen
from fuzzycream.cream.context.conditions import Context


@dataclass(frozen=True)
class About:
    """The analyst's own account of a study. None of it changes a number."""

    author: str = ""
    date: str = ""
    scope: str = ""
    reviewer: str = ""
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan(Frozen):
    """An aim for the HEP, and the ratings that are planned to reach it."""

    target: float | None = None
    margin: float | None = None  # in points
    costs: dict[str, float] = field(default_factory=dict)  # by each condition's id
    locked: tuple[str, ...] = ()
    context: Context = field(default_factory=dict)  # only the ratings that are to change
