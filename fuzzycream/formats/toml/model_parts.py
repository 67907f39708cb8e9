"""The parts of a model file: sets, conditions, modes and tables by level."""

import math
from collections.abc import Sequence
from typing import Any

from fuzzycream import shapes
from fuzzycream._core.basics import whole_number
from fuzzycream._core.names import Names, choose, counted, listed, quoted
from fuzzycream._core.sections import Section, as_list, as_table, as_text, item_place, within
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.conditions import (
    EFFECTS,
    NOT_SIGNIFICANT,
    Condition,
    Level,
    condition_names,
)
from fuzzycream.cream.context.modes import ControlMode
from fuzzycream.cream.context.order import best_first, check_effects
from fuzzycream.errors import FuzzyCreamError, Place, located
from fuzzycream.fuzzy.shapes.shape import FAMILIES, Shape
from fuzzycream.fuzzy.variable import gaps

_RESULT_COLUMNS = ("hep", "factor", "control_mode", "fired_rules")
MOST_CONDITIONS = 200
MOST_LEVELS = 50  # for a condition, and for the control modes


def read_shape(value: object) -> Shape:
    kind = choose("shape", as_table(value).get("shape", ""), FAMILIES)
    names = FAMILIES[kind].parameters
    if names is None:
        return shapes.piecewise_linear(Section(value, ["shape", "points"]).get("points"))
    section = Section(value, ["shape", *names])
    return Shape(kind, tuple(map(section.get, names)))


def _read_shapes(value: object) -> tuple[Shape, ...]:
    found = []
    for number, item in enumerate(as_list(value), start=1):
        with located(f"set {number}", key=str(number)):
            found.append(read_shape(item))
    return tuple(found)


def _sized(value: object, noun: str, most: int) -> list[Any]:
    items = as_list(value)
    if not 1 <= len(items) <= most:
        raise FuzzyCreamError(f"give 1 to {most} {noun}s, not {len(items):,}.")
    return items


def _refuse_clashes(names: Names) -> None:
    if clashes := names.clashes():
        raise FuzzyCreamError(f"{quoted(clashes[0])} names more than one {names.noun}. Rename one.")


def _name(section: Section, key: str) -> str:
    name = section.text(key)
    if not name:
        raise FuzzyCreamError(f"{key} is empty. Give it some text.", Place(key=key))
    return name


def _read_level(value: object, needs_effect: bool) -> Level:
    if isinstance(value, str) and not needs_effect:
        value = {"name": value}
    section = Section(value, ["name", "effect", "aliases"])
    has_effect = needs_effect or "effect" in section
    effect = section.choice("effect", EFFECTS) if has_effect else NOT_SIGNIFICANT
    return Level(_name(section, "name"), effect, section.texts("aliases"))


def _check_coverage(condition: Condition) -> None:
    if len(condition.sets) != len(condition.levels):
        raise FuzzyCreamError(
            f"it has {counted(len(condition.levels), 'level')} but "
            f"{counted(len(condition.sets), 'set')}. Give one set for each level."
        )
    if uncovered := gaps(condition.variable):
        spans = [f"{a:.6g}" if a == b else f"{a:.6g} to {b:.6g}" for a, b in uncovered]
        raise FuzzyCreamError(
            f"no set covers the scores {listed(spans)}. Widen a set to fill the gap."
        )


def read_conditions(model: Section, needs_effects: bool, needs_sets: bool) -> tuple[Condition, ...]:
    families = {}
    with model.at("sets", {}) as table:
        for name, value in as_table(table).items():
            with located(name, key=name):
                families[name] = _read_shapes(value)
    optional = model.flag("allow_not_used", False) and not needs_sets
    with model.at("conditions") as value:
        items = _sized(value, "condition", MOST_CONDITIONS)
    conditions = []
    covering = set()
    for number, item in enumerate(items, start=1):
        with within(item_place("condition", number, item, "id")):
            section = Section(item, ["id", "name", "aliases", "levels", "sets"])
            levels = []
            for rank, level in enumerate(_sized(section.get("levels"), "level", MOST_LEVELS), 1):
                with within(item_place("level", rank, level, "name")):
                    levels.append(_read_level(level, needs_effects))
            sets: tuple[Shape, ...] = ()
            if needs_sets or "sets" in section:
                with section.at("sets") as named:
                    if isinstance(named, str):
                        sets = families[choose("sets", named, families)]
                    else:
                        sets = _read_shapes(named)
            id = _name(section, "id")
            name = section.text("name", id)
            aliases = section.texts("aliases")
            condition = Condition(id, name, tuple(levels), aliases, sets, optional)
            _refuse_clashes(condition.level_names)
            if (needs_sets or sets) and (sets, len(levels)) not in covering:
                _check_coverage(condition)
                covering.add((sets, len(levels)))
            check_effects(condition)
            conditions.append(condition)
    _refuse_clashes(condition_names(conditions))
    return tuple(conditions)


def read_modes(
    model: Section, conditions: Sequence[Condition], gives: frozenset[Gives]
) -> tuple[ControlMode, ...]:
    with model.at("modes") as value:
        items = _sized(value, "mode", MOST_LEVELS)
    modes = []
    for number, item in enumerate(items, start=1):
        with within(item_place("mode", number, item, "name")):
            section = Section(item, ["name", "beta", "interval", "set"])
            interval = None
            shape = None
            if Gives.INTERVAL in gives or "interval" in section:
                interval = section.span("interval", 0, 1)
            if Gives.RULES in gives or "set" in section:
                with section.at("set") as value:
                    shape = read_shape(value)
            beta = section.span("beta", -math.inf, math.inf)
            modes.append(ControlMode(_name(section, "name"), beta, interval, shape))
    # Results put all these side by side, as the columns of one table.
    columns = [*(c.id for c in conditions), *(mode.name for mode in modes), *_RESULT_COLUMNS]
    _refuse_clashes(Names("condition, mode or result column", columns))
    return best_first(modes)


def read_exceptions(model: Section, modes: Sequence[ControlMode]) -> dict[tuple[int, int], int]:
    names = Names("mode", [mode.name for mode in modes])
    found = {}
    with model.at("exceptions", []) as items:
        for item in as_list(items):
            section = Section(item, ["improved", "reduced", "mode"])
            up, down = (whole_number(key, section.get(key), 0) for key in ("improved", "reduced"))
            if (up, down) in found:
                raise FuzzyCreamError(f"(improved, reduced) = {up, down} is given twice. Keep one.")
            found[up, down] = names.index(as_text(section.get("mode")))
    return found
