"""Common performance conditions, their levels, and contexts made of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fuzzycream._core.basics import PicklesFields, as_float, is_real, lazy
from fuzzycream._core.names import Names, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable

IMPROVES, NOT_SIGNIFICANT, REDUCES = "improves", "not significant", "reduces"
EFFECTS = (IMPROVES, NOT_SIGNIFICANT, REDUCES)
SCORE_RANGE = (0.0, 100.0)

Context = tuple[str | float, ...]  # for each condition, a level's name or a score


@dataclass(frozen=True)
class Level:
    name: str
    effect: str = NOT_SIGNIFICANT
    aliases: tuple[str, ...] = ()


NOT_USED = Level("not used", aliases=("not applicable",))


@dataclass(frozen=True)
class Condition(PicklesFields):
    """A common performance condition (CPC). Levels run from worst to best."""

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
        return (*self.levels, NOT_USED) if self.optional else self.levels

    @lazy
    def level_names(self) -> Names:
        return Names("level", [(level.name, *level.aliases) for level in self.choices])

    @lazy
    def variable(self) -> Variable:
        names = [level.name for level in self.levels]
        return Variable(self.id, SCORE_RANGE, zip(names, self.sets, strict=True))


def checked_score(value: object) -> float:
    if not is_real(value) or not SCORE_RANGE[0] <= as_float(value) <= SCORE_RANGE[1]:
        raise FuzzyCreamError(f"{quoted(value)} is not a score. Give a number from 0 to 100.")
    return as_float(value)


def condition_spellings(conditions: Sequence[Condition]) -> list[tuple[str, ...]]:
    """A condition goes by its id, its name or an alias, or by its id beside one of those."""
    spellings = []
    for condition in conditions:
        names = (condition.name, *condition.aliases)
        paired = [f"{condition.id} {name}" for name in names]
        paired += [f"{name} ({condition.id})" for name in names]
        spellings.append((condition.id, *names, *paired))
    return spellings


def condition_names(conditions: Sequence[Condition]) -> Names:
    return Names("condition", condition_spellings(conditions))


def by_position(values: Mapping[Any, Any], names: Names) -> dict[int, Any]:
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
