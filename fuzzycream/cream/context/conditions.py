"""Common performance conditions, their levels, and contexts made of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fuzzycream._core.basics import PicklesFields, as_float, is_real, lazy
from fuzzycream._core.names import LevelNames, Names, normalise, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable

IMPROVES = "improves"
NOT_SIGNIFICANT = "not significant"
REDUCES = "reduces"
EFFECTS = (IMPROVES, NOT_SIGNIFICANT, REDUCES)
SCORE_RANGE = (0.0, 100.0)

Entry = str | float | dict[str, float]  # a level's name, a score, or the belief in each level
Context = dict[str, Entry]  # by each condition's id, in the conditions' order

# Hollnagel's conditions in full, by an alias that his models have. They are not in those models'
# files because that would change the digests that stored reports cite.
_FULL_NAMES = {
    "Availability of procedures/plans": (
        "Availability of procedures and plans",
        "Availability of procedures or plans",
        "Procedures and plans",
    ),
    "Adequacy of MMI and operational support": (
        "Adequacy of man-machine interface and operational support",
        "Adequacy of human-machine interface and operational support",
        "Adequacy of HMI and operational support",
    ),
    "Adequacy of training and experience": ("Training and experience",),
}


@dataclass(frozen=True)
class Level:
    """One way in which a condition can be, with its effect on reliability."""

    name: str
    effect: str = NOT_SIGNIFICANT
    aliases: tuple[str, ...] = ()


NOT_USED = Level("not used", aliases=("not applicable",))


@dataclass(frozen=True)
class Condition(PicklesFields):
    """A common performance condition (CPC). `order.worst_first` ranks its levels."""

    id: str
    name: str
    levels: tuple[Level, ...]
    aliases: tuple[str, ...] = ()
    sets: tuple[Shape, ...] = ()  # one for each level, if the condition can be scored
    optional: bool = False  # whether it may be "not used"

    @property
    def label(self) -> str:
        return self.id if self.name == self.id else f"{self.id} {self.name}"

    @property
    def choices(self) -> tuple[Level, ...]:
        """The levels, and then "not used" if that is allowed."""
        return (*self.levels, NOT_USED) if self.optional else self.levels

    @lazy
    def level_names(self) -> Names:
        return LevelNames("level", [(level.name, *level.aliases) for level in self.choices])

    @lazy
    def variable(self) -> Variable:
        """The condition as an input of a fuzzy system, with a term for each level."""
        names = [level.name for level in self.levels]
        return Variable(self.id, SCORE_RANGE, zip(names, self.sets, strict=True))


def checked_score(value: object) -> float:
    if not is_real(value) or not SCORE_RANGE[0] <= as_float(value) <= SCORE_RANGE[1]:
        raise FuzzyCreamError(f"{quoted(value)} is not a score. Give a number from 0 to 100.")
    return as_float(value)


def condition_spellings(conditions: Sequence[Condition]) -> list[tuple[str, ...]]:
    """A condition goes by its id, its name or an alias, or by its id beside one of those."""
    taken = {
        normalise(name)
        for condition in conditions
        for name in (condition.id, condition.name, *condition.aliases)
    }
    spellings = []
    for condition in conditions:
        names = [condition.name, *condition.aliases]
        full_names = [full for name in names for full in _FULL_NAMES.get(name, ())]
        names += [full for full in full_names if normalise(full) not in taken]
        with_id = [f"{condition.id} {name}" for name in names]
        with_id += [f"{name} ({condition.id})" for name in names]
        spellings.append((condition.id, *names, *with_id))
    return spellings


def condition_names(conditions: Sequence[Condition]) -> Names:
    return Names("condition", condition_spellings(conditions))


def by_position(values: Mapping[Any, Any], names: Names) -> dict[int, Any]:
    """The same values, with each key replaced by the position of the name that it spells."""
    return dict(zip(names.indices(values), values.values(), strict=True))


def reachable_counts(choices: Iterable[Iterable[Level]]) -> set[tuple[int, int]]:
    """Every (improved, reduced) that one level from each of `choices` can give."""
    cells = {(0, 0)}
    for levels in choices:
        steps = {(level.effect == IMPROVES, level.effect == REDUCES) for level in levels}
        cells = {
            (improved + up, reduced + down) for improved, reduced in cells for up, down in steps
        }
    return cells
