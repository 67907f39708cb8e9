"""Model files: a method's conditions and tables, as TOML."""

import hashlib
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fuzzycream._core.names import Names, choose, listed, normalise, quoted
from fuzzycream.cream.cognition import DATA, FAILURE_NAMES, FAILURE_TYPES, FUNCTIONS
from fuzzycream.cream.conditions import by_position
from fuzzycream.cream.methods.formula import FormulaModel
from fuzzycream.cream.methods.fuzzy import LEAST_LOG10_HEP, FuzzyModel
from fuzzycream.cream.methods.index import IndexModel
from fuzzycream.cream.methods.interval import IntervalModel
from fuzzycream.cream.methods.weights import WeightModel
from fuzzycream.cream.model import Model
from fuzzycream.cream.modes import ControlMode, mode_map
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.formats.text import PathLike, as_path, is_file
from fuzzycream.formats.toml import model_parts
from fuzzycream.formats.toml.sections import (
    Section,
    as_list,
    as_number,
    as_span,
    as_table,
    check_format,
    read_toml,
)
from fuzzycream.fuzzy.variable import Variable, probes

_OWN_KEYS = ("format", "base", "title", "source", "assumptions")
_SHARED_KEYS = ("kind", "conditions", "sets", "nominal", "bounds", "mean")
_KEYS = {
    "fuzzy": ("modes", "exceptions", "reference_hep", "log10_hep"),
    "interval": ("modes", "exceptions", "allow_not_used"),
    "formula": ("modes", "exceptions", "allow_not_used", "formula", "reference_hep"),
    "index": ("allow_not_used", "slope", "indices"),
    "weights": ("allow_not_used", "weights"),
}
_TINY = 1e-30


def bundled(folder: str) -> dict[str, Path]:
    """The package's "models", "templates" or "examples", by name."""
    return {
        path.stem: path for path in sorted((DATA / folder).glob("*.toml"), key=lambda p: p.stem)
    }


def locate(source: PathLike, folder: str, noun: str, beside: Path = Path()) -> tuple[str, Path]:
    """The name and path of a bundled file, or else of the user's own."""
    known = bundled(folder)
    names = Names(noun, known)
    if isinstance(source, str) and source in known:
        return source, known[source]
    path = beside / as_path(source)
    if is_file(path):
        return str(source), path
    if not isinstance(source, str) or path.suffix.lower() == ".toml" or "/" in source:
        raise FuzzyCreamError(
            f"{path}: no such file. Give the path of a TOML file, or one of: {listed(known)}."
        )
    name = names.labels[names.index(source)]
    return name, known[name]


def load_model(source: PathLike | Mapping[str, Any] = "ma2016") -> Any:
    """A built-in model by name, a TOML file by path, or a mapping with the same keys as a file.

    The built-in models are ma2016, ma2016-table2, ma2016-crisp, hollnagel-basic,
    hollnagel-extended, sun2012, guo2019-basic, guo2019-extended and calhoun2012. Which methods
    the result has depends on its `kind`: see docs/python.md.
    """
    if isinstance(source, Mapping):
        return _build("custom", source)
    return read_model(*locate(source, "models", "model"))


def read_model(name: str, path: Path) -> Model:
    with located(name):
        return _build(name, read_toml(path))


def _resolved(table: Mapping[str, Any]) -> dict[str, Any]:
    """The table over its base. Its keys replace the base's; its sub-tables add to the base's."""
    check_format(table)
    every_key = dict.fromkeys(
        [*_OWN_KEYS, *_SHARED_KEYS, *(k for ks in _KEYS.values() for k in ks)]
    )
    section = Section(table, every_key)
    own = {key: section.get(key) for key in every_key if key in section}
    if "base" not in own:
        return own
    models = bundled("models")
    base_name = choose("base model", own.pop("base"), models)
    base = _resolved(read_toml(models[base_name]))
    kind = choose("kind", own.get("kind", base.get("kind", "fuzzy")), _KEYS)
    merged = {key: value for key, value in base.items() if key in (*_SHARED_KEYS, *_KEYS[kind])}
    changed = [key for key in own if key not in _OWN_KEYS]
    lead = f"This model is {base_name}" + (f", with its own {listed(changed)}." if changed else ".")
    inherited = base.get("assumptions", []) if kind == base.get("kind") else []
    merged["assumptions"] = [
        lead,
        *(f"Of {base_name}, unless changed: {text}" for text in inherited),
    ]
    if isinstance(own.get("nominal"), Mapping) and "bounds" in merged:  # they suit the old values
        replaced = set(map(FAILURE_NAMES.find, own["nominal"]))
        merged["bounds"] = {
            k: v for k, v in merged["bounds"].items() if FAILURE_NAMES.find(k) not in replaced
        }
    for key, value in own.items():
        merged[key] = _merged(merged.get(key), value)
    return merged


def _merged(base: object, own: object) -> object:
    if not (isinstance(base, Mapping) and isinstance(own, Mapping)):
        return own
    spelled = {normalise(key): key for key in base}
    renamed = {spelled.pop(normalise(str(key)), key): value for key, value in own.items()}
    return {**base, **{key: _merged(base.get(key), value) for key, value in renamed.items()}}


def _by_failure(model: Section, key: str, read: Any) -> dict[str, Any]:
    found = {}
    with model.at(key, {}) as table:
        for position, value in by_position(as_table(table), FAILURE_NAMES).items():
            with located(code := FAILURE_NAMES.labels[position]):
                found[code] = read(value)
    return found


def _build(name: str, table: Mapping[str, Any]) -> Model:
    data = _resolved(table)
    kind = choose("kind", data.get("kind", "fuzzy"), _KEYS)
    for key in sorted(data.keys() - {*_OWN_KEYS, *_SHARED_KEYS, *_KEYS[kind]}):
        raise FuzzyCreamError(f"the key {quoted(key)} does not apply to kind = {quoted(kind)}.")
    model = Section(data, data)
    has_modes = "modes" in _KEYS[kind]
    conditions = model_parts.read_conditions(model, has_modes, kind == "fuzzy")
    modes = model_parts.read_modes(model, conditions, kind) if has_modes else ()
    exceptions = model_parts.read_exceptions(model, modes)
    nominal = {code: failure.nominal for code, failure in FAILURE_TYPES.items()}
    canonical = json.dumps(data, sort_keys=True, default=str)
    common: dict[str, Any] = {
        "name": name,
        "title": model.text("title", name),
        "source": model.text("source", ""),
        "assumptions": model.texts("assumptions"),
        "digest": hashlib.sha256(canonical.encode()).hexdigest(),
        "conditions": conditions,
        "modes": modes,
        "_mode_map": mode_map(conditions, modes, exceptions) if modes else np.empty((0, 0), int),
        "_nominal": nominal
        | _by_failure(model, "nominal", lambda value: as_number(value, _TINY, 1)),
        "_bounds": _by_failure(model, "bounds", lambda value: as_span(value, 0, 1)),
        "_gives_means": model.flag("mean", False),
    }
    if kind == "fuzzy":
        reference = model.number("reference_hep", _TINY, 1)
        return FuzzyModel(**common, reference_hep=reference, _output=_output(model, modes))
    if kind == "interval":
        return IntervalModel(**common)
    if kind == "formula":
        reference_hep = model.optional_number("reference_hep", _TINY, 1)
        with model.at("formula") as value:
            return FormulaModel(**common, reference_hep=reference_hep, **_formula(value))
    if kind == "index":
        slope = model.number("slope", 0, 10)
        with model.at("indices") as value:
            indices = model_parts.read_by_level(as_table(value), conditions, _index, 0.0)
        return IndexModel(**common, _slope=slope, _indices=indices)
    with model.at("weights") as value:
        neutral = (1.0,) * len(FUNCTIONS)
        weights = model_parts.read_by_level(as_table(value), conditions, _weights, neutral)
    return WeightModel(**common, _weights=weights)


def _output(model: Section, modes: tuple[ControlMode, ...]) -> Variable:
    span = model.span("log10_hep", LEAST_LOG10_HEP, 0)
    output = Variable("log10 HEP", span, [(mode.name, mode.set) for mode in modes if mode.set])
    between_knots = output.memberships(probes(output)[1::2])
    for mode, values in zip(modes, between_knots, strict=True):
        if not values.any():
            raise FuzzyCreamError(
                f"mode {mode.name}: its set has no width within log10_hep = {list(span)}. "
                "Sets of modes lie on log10 HEP, so an HEP of 0.01 is at -2."
            )
    return output


def _formula(value: object) -> dict[str, Any]:
    section = Section(value, ["neutral_hep", "base", "slope", "improved_scale", "reduced_scale"])
    return {
        "_neutral_hep": section.number("neutral_hep", _TINY, 1),
        "_base": math.e if section.get("base", 10) == "e" else section.number("base", 1, 100, 10),
        "_slope": section.number("slope", 0, 100),
        "_improved_scale": section.number("improved_scale", 1, 1000, 1),
        "_reduced_scale": section.number("reduced_scale", 1, 1000, 1),
    }


def _index(value: object) -> float:
    return as_number(value, -100, 100)


def _weights(value: object) -> tuple[float, ...]:
    weights = tuple(as_number(weight, 1e-6, 1e6) for weight in as_list(value))
    if len(weights) != len(FUNCTIONS):
        raise FuzzyCreamError(f"give {len(FUNCTIONS)} weights, for {listed(FUNCTIONS)}.")
    return weights
