"""Building a model of any kind from its file.

A method's class makes its kind known by stating it, so the built-in ones are imported here.
"""

from collections.abc import Callable
from typing import Any

from fuzzycream._core.freezing import freeze
from fuzzycream._core.names import choose
from fuzzycream._core.sections import Section, as_number, as_span, as_table
from fuzzycream.cream.cognition import FAILURE_NAMES, FAILURE_TYPES, LEAST_HEP
from fuzzycream.cream.context.conditions import Condition, by_position
from fuzzycream.cream.context.modes import ControlMode, mode_map
from fuzzycream.cream.methods.belief import BeliefModel
from fuzzycream.cream.methods.formula import FormulaModel
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.cream.methods.index import IndexModel
from fuzzycream.cream.methods.interval import IntervalModel
from fuzzycream.cream.methods.weights import WeightModel
from fuzzycream.cream.model import KINDS, Model
from fuzzycream.errors import located

DEFAULT_KIND = FuzzyModel.kind
# A derived model's assumptions list its own keys in this order, and its digest covers those.
_BUILT_IN: list[type[Model]] = [
    FuzzyModel,
    BeliefModel,
    IntervalModel,
    FormulaModel,
    IndexModel,
    WeightModel,
]


def method_named(kind: object) -> type[Model]:
    """The class that reads model files of one kind."""
    return KINDS[choose("kind", kind, KINDS)]


def every_file_key() -> list[str]:
    """The keys that some kind of model adds to those of every model file."""
    return [key for method in (*_BUILT_IN, *KINDS.values()) for key in method.file_keys]


def build_model(
    method: type[Model],
    file: Section,
    conditions: tuple[Condition, ...],
    modes: tuple[ControlMode, ...],
    exceptions: dict[tuple[int, int], int],
    **labels: Any,
) -> Model:
    """A model from its file. `labels` are its name, title, source, assumptions and digest."""
    grid = mode_map(conditions, modes, exceptions)
    nominal = {code: failure.nominal for code, failure in FAILURE_TYPES.items()}
    nominal |= _by_failure(file, "nominal", lambda value: as_number(value, LEAST_HEP, 1))
    bounds = _by_failure(file, "bounds", lambda value: as_span(value, 0, 1))
    shared = {
        "conditions": conditions,
        "modes": modes,
        "mode_map": grid,
        "_nominal": nominal,
        "nominal_bounds": freeze(bounds),
        "gives_means": file.flag("mean", False),
    }
    return method.from_file(file, labels | shared)


def _by_failure(file: Section, key: str, read: Callable[[object], Any]) -> dict[str, Any]:
    """A table with a value for some failure types, by each type's code."""
    values = {}
    with file.at(key, {}) as table:
        for position, value in by_position(as_table(table), FAILURE_NAMES).items():
            code = FAILURE_NAMES.labels[position]
            with located(code, key=code):
                values[code] = read(value)
    return values
