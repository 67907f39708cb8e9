"""The [task] of a study file: its groups and their recoveries."""

from collections.abc import Mapping
from dataclasses import replace

from fuzzycream._core.names import Names, listed, quoted
from fuzzycream._core.sections import Section, as_list
from fuzzycream.cream.study.steps import (
    DEPENDENCE,
    MOST_NESTING,
    PARALLEL,
    SERIAL,
    Group,
    Recovery,
    Step,
    check_task,
)
from fuzzycream.errors import FuzzyCreamError, Place, located

_GROUP_KEYS = ("name", "logic", "dependent", "exact", "floor", "reason", "parts", "recovery")
_GRADES = Names("grade of dependence", DEPENDENCE)


def read_task(value: object, steps: tuple[Step, ...]) -> Group:
    """The group that is the whole task, in which each step appears once."""
    task = _group(value, [step.id for step in steps], set(), depth=1)
    check_task(task, steps)
    return task


def read_step_id(value: object) -> str:
    if type(value) is int or (isinstance(value, str) and value.strip()):
        return str(value).strip()
    raise FuzzyCreamError(
        f'a step id must be text, such as "1.1", not {quoted(value)}: '
        "as numbers, 1.1 and 1.10 are equal."
    )


def _recovery(value: object) -> Recovery:
    section = Section(value, ["step", "dependence", "cap", "reason"])
    dependence = section.choice("dependence", DEPENDENCE)
    step = read_step_id(section.get("step"))
    return Recovery(step, dependence, section.flag("cap", True), section.text("reason", ""))


def _dependent(section: Section, logic: str) -> bool | str | None:
    with section.at("dependent", None) as value:
        if value is None or isinstance(value, bool):
            return value
        grade = _GRADES.find(value) if isinstance(value, str) else None
        if grade is None:
            raise FuzzyCreamError(
                f"write true or false, without quotes, not {quoted(value)}. A parallel group also "
                f"takes a grade: {listed(DEPENDENCE)}."
            )
        if logic == SERIAL:
            raise FuzzyCreamError(
                "graded dependence is for a parallel group. THERP's formula gives the chance that "
                "a step fails after another has failed, and we know of no source that applies it "
                'to a serial group. Write true or false, or set logic = "parallel".'
            )
        return _GRADES.labels[grade]


def _group(value: object, ids: list[str], names: set[str], depth: int) -> Group:
    section = Section(value, _GROUP_KEYS)
    name = section.text("name", "")
    if name and name in names:
        raise FuzzyCreamError(f"two groups are named {quoted(name)}. Rename one.")
    names.add(name)
    with section.at("recovery", None) as entry:
        recovery = None if entry is None else _recovery(entry)
    if depth == 1 and "parts" not in section:
        parts: list[Group | str] = [id for id in ids if not recovery or id != recovery.step]
    else:
        parts = _parts(section, ids, names, depth)
    if ids and not parts:
        raise FuzzyCreamError("the group has no parts. Give it a step, or remove it.")
    logic = section.choice("logic", (SERIAL, PARALLEL), SERIAL)
    dependent = _dependent(section, logic)
    exact = section.flag("exact", False)
    if exact and (dependent is not False or logic != SERIAL):
        raise FuzzyCreamError(
            "exact = true replaces the sum of a serial, independent group, and this group is "
            f"{logic} and {'independent' if dependent is False else 'dependent'}. Set "
            'logic = "serial" and dependent = false, or remove it.',
            Place(key="exact"),
        )
    reason = section.text("reason", "")
    group = Group(tuple(parts), logic, dependent, name, recovery, exact, reason=reason)
    floor = section.optional_number("floor", 0, 1)
    # A group's floor holds within it too, for each group that states none.
    return group.changed(lambda each: replace(each, floor=floor) if each.floor is None else each)


def _parts(section: Section, ids: list[str], names: set[str], depth: int) -> list[Group | str]:
    parts: list[Group | str] = []
    for number, part in enumerate(as_list(section.get("parts")), start=1):
        is_group = isinstance(part, Mapping)
        if is_group and depth == MOST_NESTING:
            raise FuzzyCreamError(f"groups nest past the limit of {MOST_NESTING}. Flatten some.")
        with located(f"part {number}", key=f"parts.{number}"):
            parts.append(_group(part, ids, names, depth + 1) if is_group else read_step_id(part))
    return parts
