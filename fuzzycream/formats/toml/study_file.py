"""Study files: a method, a context, steps and a task, as TOML."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fuzzycream._core.names import quoted
from fuzzycream._core.sections import Section, as_list, as_table, item_place, within
from fuzzycream.cream.cognition import DEMANDS, FAILURE_NAMES
from fuzzycream.cream.comparison import Comparison, compare_with
from fuzzycream.cream.model import Model, checked_context, checked_entries
from fuzzycream.cream.study import Study
from fuzzycream.cream.tasks import (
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
from fuzzycream.formats.text import STANDARD_INPUT, PathLike
from fuzzycream.formats.toml.model_file import bundled, locate, read_model
from fuzzycream.formats.toml.sections import check_format, read_toml

STEP_KEYS = ("id", "description", "activity", "failure", "nominal", "error_factor", "context")
_KEYS = ("format", "title", "method", "context", "steps", "task", "error_factor", "mean")
_ERROR_FACTORS = (1.0, 1000.0)


def load_study(source: PathLike | Mapping[str, Any]) -> Study:
    """Load a study: a method, a context, and the steps of a task.

    Parameters
    ----------
    source : str, path or mapping
        The path of a study file, the name of a bundled example, or a mapping with the keys of a
        study file. In a mapping, `method` may also be a model from `load_model`.

    Returns
    -------
    Study

    Raises
    ------
    FuzzyCreamError
        If the study has a fault. The error's `key` says where, such as "context.C3".

    Examples
    --------
    >>> fc.load_study("ma2016-lifting").context["C3"]
    88.0
    """
    if isinstance(source, Mapping):
        return _build(source, "Study", Path(), [])
    if source == STANDARD_INPUT:
        with located("standard input"):
            return _build(read_toml(STANDARD_INPUT), "Study", Path(), [])
    name, path = locate(source, "examples", "study file or example")
    with located(name, file=str(path)):
        return _build(read_toml(path), path.stem, path.parent, [str(path)])


def compare(study: Study) -> Comparison:
    """Run a study by its own method, and by each built-in method that shares its conditions.

    Parameters
    ----------
    study : Study

    Returns
    -------
    Comparison

    Raises
    ------
    FuzzyCreamError
        If the study's own method cannot run it.

    Examples
    --------
    >>> results = fc.compare(fc.load_study("ma2016-lifting")).results
    >>> round(results["ma2016-table2"].hep, 5)
    0.03125
    """
    if not isinstance(study, Study):
        raise FuzzyCreamError(f"compare takes a study from load_study, not {quoted(study)}.")
    return compare_with(study, (read_model(*entry) for entry in bundled("models").items()))


def _build(table: Mapping[str, Any], title: str, folder: Path, files: list[str]) -> Study:
    check_format(table)
    section = Section(table, _KEYS)
    model = section.get("method")
    if not isinstance(model, Model):
        method = section.text("method")
        with located(key="method"):
            name, path = locate(method, "models", "method", folder)
            model = read_model(name, path)
        files.append(str(path))
    with section.at("context") as value:
        context = checked_context(model, as_table(value))
    notes: list[str] = []
    steps = _steps(_step_entries(section, model, folder, files, notes), model)
    with section.at("task", {}) as value:
        if "task" in section and not steps:
            raise FuzzyCreamError("there are no steps to group. Add [[steps]], or remove [task].")
        task = _group(value, [step.id for step in steps], set(), depth=1)
        check_task(task, steps)
    return Study(
        section.text("title", title),
        model,
        context,
        steps,
        task,
        section.optional_number("error_factor", *_ERROR_FACTORS),
        section.flag("mean", False) if "mean" in section else None,
        tuple(notes),
        tuple(files),
    )


def _step_entries(
    study: Section, model: Model, folder: Path, files: list[str], notes: list[str]
) -> list[tuple[Place, Any]]:
    """Each step's keys, with the place that a message should name."""
    with study.at("steps", []) as value:
        if isinstance(value, str):
            value = {"file": value}
        if not isinstance(value, Mapping):
            items = enumerate(as_list(value), start=1)
            return [(item_place("step", number, item, "id"), item) for number, item in items]
        if "id" in value:
            raise FuzzyCreamError("write [[steps]], in double brackets, before each step.")
        from fuzzycream.formats.tables.step_table import read_steps

        source = Section(value, ["file", "sheet"])
        files.append(str(folder / source.text("file")))
        return read_steps(files[-1], source.text("sheet", "") or None, model, notes)


def _step_id(value: object) -> str:
    if type(value) is int or (isinstance(value, str) and value.strip()):
        return str(value).strip()
    raise FuzzyCreamError(
        f'a step id must be text, such as "1.1", not {quoted(value)}: '
        "as numbers, 1.1 and 1.10 are equal."
    )


def _steps(entries: list[tuple[Place, Any]], model: Model) -> tuple[Step, ...]:
    steps: dict[str, Step] = {}
    for place, entry in entries:
        with within(place):
            section = Section(entry, STEP_KEYS)
            id = _step_id(section.get("id"))
            if id in steps:
                cause = f"the step id {quoted(id)} is repeated. Give each its own."
                raise FuzzyCreamError(cause, Place(key="id"))
            codes = section.texts("failure")
            with located(key="failure"):
                if not (failures := FAILURE_NAMES.indices(codes)):
                    raise FuzzyCreamError(
                        'it has no failure type. Add one, such as failure = "E1".'
                    )
            with section.at("context", {}) as value:
                context = checked_entries(model, as_table(value))
            steps[id] = Step(
                id,
                tuple(FAILURE_NAMES.labels[at] for at in failures),
                section.text("description", ""),
                section.choice("activity", DEMANDS) if "activity" in section else None,
                section.optional_number("nominal", 0, 1),
                section.optional_number("error_factor", *_ERROR_FACTORS),
                context,
            )
    return tuple(steps.values())


def _recovery(value: object) -> Recovery:
    section = Section(value, ["step", "dependence", "cap"])
    dependence = section.choice("dependence", DEPENDENCE)
    return Recovery(_step_id(section.get("step")), dependence, section.flag("cap", True))


def _group(value: object, ids: list[str], names: set[str], depth: int) -> Group:
    section = Section(value, ["name", "logic", "dependent", "parts", "recovery"])
    name = section.text("name", "")
    if name and name in names:
        raise FuzzyCreamError(f"two groups are named {quoted(name)}. Rename one.")
    names.add(name)
    with section.at("recovery", None) as entry:
        recovery = None if entry is None else _recovery(entry)
    parts: list[Group | str] = []
    if depth == 1 and "parts" not in section:
        parts = [id for id in ids if not recovery or id != recovery.step]
    else:
        for number, part in enumerate(as_list(section.get("parts")), start=1):
            if isinstance(part, Mapping) and depth == MOST_NESTING:
                raise FuzzyCreamError(
                    f"groups nest past the limit of {MOST_NESTING}. Flatten some."
                )
            with located(f"part {number}", key=f"parts.{number}"):
                is_group = isinstance(part, Mapping)
                parts.append(_group(part, ids, names, depth + 1) if is_group else _step_id(part))
    if ids and not parts:
        raise FuzzyCreamError("the group has no parts. Give it a step, or remove it.")
    logic = section.choice("logic", (SERIAL, PARALLEL), SERIAL)
    return Group(tuple(parts), logic, section.flag("dependent", True), name, recovery)
