"""Study files: a method, a context, steps and a task, as TOML."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fuzzycream._core.basics import as_float, is_real
from fuzzycream._core.names import quoted
from fuzzycream._core.notes import Note
from fuzzycream._core.sections import Section, as_table, as_text, within
from fuzzycream.cream.assessment.hep_rules import HEP_RULES
from fuzzycream.cream.cognition import DEMANDS, FAILURE_NAMES
from fuzzycream.cream.context.conditions import Context, by_position
from fuzzycream.cream.model import Model
from fuzzycream.cream.study.comparison import Comparison, compare_with
from fuzzycream.cream.study.doubts import scale_doubts
from fuzzycream.cream.study.experts import RATINGS, RESULTS, Expert
from fuzzycream.cream.study.steps import (
    EACH,
    FIRST,
    Step,
)
from fuzzycream.cream.study.study import Study
from fuzzycream.errors import FuzzyCreamError, Place, located, warn
from fuzzycream.formats.text import STANDARD_INPUT, PathLike
from fuzzycream.formats.toml.model_file import bundled, locate, read_model
from fuzzycream.formats.toml.sections import (
    check_format,
    naming_misplaced,
    parse_toml,
    read_toml,
)
from fuzzycream.formats.toml.study_record import read_about, read_plan
from fuzzycream.formats.toml.study_sources import Sources
from fuzzycream.formats.toml.study_task import read_step_id, read_task

if TYPE_CHECKING:
    from fuzzycream.formats.tables.reading import Options

_STEP_KEYS = (
    *("id", "description", "activity", "failure", "nominal", "error_factor"),
    *("weights", "context", "reasons"),
)
_KEYS = (
    *("format", "title", "method", "hep_rule", "error_factor", "mean", "weights", "pool", "floor"),
    *("about", "context", "reasons", "experts", "steps", "task", "plan"),
)
MOST_EXPERTS = 500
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
        return _build(source, "Study", Sources(Path(), []))
    if source == STANDARD_INPUT:
        with located("standard input"):
            return _build(read_toml(STANDARD_INPUT), "Study", Sources(Path(), []))
    name, path = locate(source, "examples", "study file or example")
    with located(name, file=str(path)):
        return _build(read_toml(path), path.stem, Sources(path.parent, [str(path)]))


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


def load_untrusted_study(
    source: str | Mapping[str, Any], models: Mapping[str, Model] | None = None
) -> Study:
    """A study from TOML text or a mapping, which may come from anywhere: no path is ever read.

    Its `method` must be built in, a model, or a key of `models`; its steps and experts inline.
    """
    table = parse_toml(source) if isinstance(source, str) else source
    return _build(table, "Study", Sources(None, [], models or {}))


def panel_study(path: str, model: Model, options: "Options", pool: str | None) -> Study:
    """A study of one context, from a table with a row for each expert."""
    from fuzzycream.formats.tables.cells import file_name
    from fuzzycream.formats.tables.study_tables import read_experts

    notes: list[Note] = []
    rows = read_experts(path, model, options, notes)
    with located(file_name(path), file=path):
        experts = _experts(rows, model, {})
    title = f"The context as the experts in {Path(file_name(path)).name} rate it"
    return Study(
        title, model, {}, experts=experts, pool=pool, files=(path,), file_notes=tuple(notes)
    )


def _build(table: Mapping[str, Any], title: str, sources: Sources) -> Study:
    with naming_misplaced(table, _KEYS):
        check_format(table)
        return _study(Section(table, _KEYS), title, sources)


def _study(section: Section, title: str, sources: Sources) -> Study:
    model = sources.model(section)
    rule = section.choice("hep_rule", HEP_RULES) if "hep_rule" in section else None
    model = model.with_hep_rule(rule) if rule else model
    notes: list[Note] = []
    has_experts = bool(section.get("experts", None))  # who may rate every condition themselves
    with section.at("context", {}) if has_experts else section.at("context") as value:
        shared = model.scheme.checked_entries(as_table(value))
    experts = _experts(sources.items(section, "expert", model, notes), model, shared)
    if not experts:
        with located("context", key="context"):
            model.scheme.require_every_condition(shared)
    steps = _steps(sources.items(section, "step", model, notes), model)
    with section.at("task", {}) as value:
        if "task" in section and not steps:
            raise FuzzyCreamError("there are no steps to group. Add [[steps]], or remove [task].")
        task = read_task(value, steps)
    study = Study(
        title=section.text("title", title),
        model=model,
        shared=shared,
        evidence=_reasons(section, model),
        experts=experts,
        steps=steps,
        root=task,
        error_factor=section.optional_number("error_factor", *_ERROR_FACTORS),
        mean=section.flag("mean", False) if "mean" in section else None,
        hep_rule=rule,
        weights=_weights(section),
        pool=section.choice("pool", (RATINGS, RESULTS)) if "pool" in section else None,
        floor=section.optional_number("floor", 0, 1),
        about=read_about(section),
        plan=read_plan(section, model.scheme),
        is_in_chinese=_is_in_chinese(section),
        files=tuple(sources.files),
        file_notes=tuple(notes),
    )
    for doubt in scale_doubts(study.panel, steps):
        warn(doubt)
    return study


def _is_in_chinese(section: Section) -> bool:
    experts = section.get("experts", [])
    inline = experts if isinstance(experts, list) else []  # or else it names a table
    contexts = [each.get("context") for each in inline if isinstance(each, Mapping)]
    written = [section.get("title", ""), section.get("context", {}), contexts]
    return re.search("[\u4e00-\u9fff]", str(written)) is not None


def _weights(section: Section) -> str | None:
    return section.choice("weights", (FIRST, EACH)) if "weights" in section else None


def _reasons(section: Section, model: Model) -> dict[str, str]:
    """The reasons that are not empty, by each condition's id."""
    reasons = {}
    with section.at("reasons", {}) as table:
        for at, text in by_position(as_table(table), model.scheme.names).items():
            condition = model.conditions[at]
            with located(condition.label, key=condition.id):
                reasons[condition.id] = as_text(text)
    return {id: text for id, text in model.scheme.in_order(reasons).items() if text}


def _experts(entries: list[tuple[Place, Any]], model: Model, shared: Context) -> tuple[Expert, ...]:
    experts: dict[str, Expert] = {}
    for number, (place, entry) in enumerate(entries, start=1):
        with within(place):
            if number > MOST_EXPERTS:
                raise FuzzyCreamError(f"a study may have up to {MOST_EXPERTS} experts.")
            section = Section(entry, ["name", "weight", "context", "reasons"])
            name = section.text("name", "") or f"Expert {number}"
            if name in experts:
                cause = f"two experts are named {quoted(name)}. Rename one."
                raise FuzzyCreamError(cause, Place(key="name"))
            with section.at("weight", 1) as weight:
                if not is_real(weight) or not 1e-30 <= as_float(weight) <= 1e30:
                    raise FuzzyCreamError(
                        f"expected a number above 0, got {quoted(weight)}. Weights are relative; "
                        "to give an expert no weight, remove the expert."
                    )
            with section.at("context", {}) as value:
                own = model.scheme.checked_entries(as_table(value))
                model.scheme.require_every_condition(shared | own)
            experts[name] = Expert(name, as_float(weight), own, _reasons(section, model))
    return tuple(experts.values())


def _steps(entries: list[tuple[Place, Any]], model: Model) -> tuple[Step, ...]:
    steps: dict[str, Step] = {}
    for place, entry in entries:
        with within(place):
            section = Section(entry, _STEP_KEYS)
            id = read_step_id(section.get("id"))
            if id in steps:
                cause = f"the step id {quoted(id)} is repeated. Give each its own."
                raise FuzzyCreamError(cause, Place(key="id"))
            codes = section.texts("failure")
            with located(key="failure"):
                failures = FAILURE_NAMES.indices(codes)
                if not failures:
                    raise FuzzyCreamError(
                        'it has no failure type. Add one, such as failure = "E1".'
                    )
            with section.at("context", {}) as value:
                context = model.scheme.checked_entries(as_table(value))
            steps[id] = Step(
                id,
                tuple(FAILURE_NAMES.labels[at] for at in failures),
                section.text("description", ""),
                section.choice("activity", DEMANDS) if "activity" in section else None,
                section.optional_number("nominal", 0, 1),
                section.optional_number("error_factor", *_ERROR_FACTORS),
                context,
                _reasons(section, model),
                _weights(section),
            )
    return tuple(steps.values())
