"""The kinds of method. A new kind is one module in this folder, and one entry in `_CLASSES`."""

from collections.abc import Callable
from typing import Any

from fuzzycream._core.sections import Section, as_number, as_span, as_table
from fuzzycream.cream.cognition import FAILURE_NAMES, FAILURE_TYPES, LEAST_HEP
from fuzzycream.cream.conditions import Condition, by_position
from fuzzycream.cream.methods.belief import BeliefModel
from fuzzycream.cream.methods.formula import FormulaModel
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.cream.methods.index import IndexModel
from fuzzycream.cream.methods.interval import IntervalModel
from fuzzycream.cream.methods.weights import WeightModel
from fuzzycream.cream.model import Model
from fuzzycream.cream.modes import ControlMode, mode_map
from fuzzycream.errors import located

_CLASSES: list[type[Model]] = [
    FuzzyModel,
    BeliefModel,
    IntervalModel,
    FormulaModel,
    IndexModel,
    WeightModel,
]
KINDS = {model.kind: model for model in _CLASSES}
KEYS = {model.kind: model._keys for model in _CLASSES}


def build_model(
    kind: str,
    file: Section,
    conditions: tuple[Condition, ...],
    modes: tuple[ControlMode, ...],
    exceptions: dict[tuple[int, int], int],
    **labels: Any,
) -> Model:
    """A model from its file. `labels` are its name, title, source, assumptions and digest."""
    nominal = {code: failure.nominal for code, failure in FAILURE_TYPES.items()}
    shared = {
        "conditions": conditions,
        "modes": modes,
        "_mode_map": mode_map(conditions, modes, exceptions),
        "_nominal": nominal | _by_failure(file, "nominal", lambda v: as_number(v, LEAST_HEP, 1)),
        "_bounds": _by_failure(file, "bounds", lambda value: as_span(value, 0, 1)),
        "_gives_means": file.flag("mean", False),
    }
    return KINDS[kind]._read(file, labels | shared)


def _by_failure(model: Section, key: str, read: Callable[[object], Any]) -> dict[str, Any]:
    found = {}
    with model.at(key, {}) as table:
        for position, value in by_position(as_table(table), FAILURE_NAMES).items():
            with located(code := FAILURE_NAMES.labels[position], key=code):
                found[code] = read(value)
    return found
