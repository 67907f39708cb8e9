"""Model files: a method's conditions and tables, as TOML."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, overload

from fuzzycream._core.basics import DATA
from fuzzycream._core.names import Names, choose, listed, normalise, quoted
from fuzzycream._core.sections import Section
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.cognition import FAILURE_NAMES
from fuzzycream.cream.methods.belief import BeliefModel, SmoothModel
from fuzzycream.cream.methods.formula import FormulaModel
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.cream.methods.index import IndexModel
from fuzzycream.cream.methods.interval import IntervalModel
from fuzzycream.cream.methods.kinds import DEFAULT_KIND, build_model, every_file_key, method_named
from fuzzycream.cream.methods.weights import WeightModel
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, Place, located
from fuzzycream.formats.text import PathLike, as_path, is_file
from fuzzycream.formats.toml import model_parts
from fuzzycream.formats.toml.sections import check_format, naming_misplaced, read_toml

_OWN_KEYS = ("format", "base", "title", "source", "assumptions")
_SHARED_KEYS = ("kind", "conditions", "sets", "nominal", "bounds", "mean")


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


@overload
def load_model(source: Literal["ma2016", "ma2016-table2"] = ...) -> FuzzyModel: ...
@overload
def load_model(source: Literal["ma2016-smooth"]) -> SmoothModel: ...
@overload
def load_model(source: Literal["hollnagel-belief"]) -> BeliefModel: ...
@overload
def load_model(source: Literal["hollnagel-basic"]) -> IntervalModel: ...
@overload
def load_model(
    source: Literal["ma2016-crisp", "sun2012", "guo2019-basic", "he2008-basic"],
) -> FormulaModel: ...
@overload
def load_model(source: Literal["guo2019-extended"]) -> IndexModel: ...
@overload
def load_model(source: Literal["hollnagel-extended", "calhoun2012"]) -> WeightModel: ...
@overload
def load_model(source: PathLike | Mapping[str, Any]) -> Model: ...
def load_model(source: PathLike | Mapping[str, Any] = "ma2016") -> Model:
    """Load a CREAM method with its tables.

    Parameters
    ----------
    source : str, path or mapping, default "ma2016"
        The name of a built-in model, the path of a model file, or a mapping with the keys of
        such a file. The built-in models are ma2016, ma2016-table2, ma2016-smooth, ma2016-crisp,
        hollnagel-basic, hollnagel-belief, hollnagel-extended, sun2012, he2008-basic,
        guo2019-basic, guo2019-extended and calhoun2012.

    Returns
    -------
    Model
        By its kind, a `FuzzyModel`, `BeliefModel`, `SmoothModel`, `IntervalModel`, `FormulaModel`,
        `IndexModel` or `WeightModel`.

    Raises
    ------
    FuzzyCreamError
        If there is no such model, or its file has a fault. The error's `key` says where.

    Examples
    --------
    >>> fc.load_model("ma2016")
    <fuzzy model 'ma2016': 10 conditions>
    >>> fc.load_model({"format": 1, "base": "ma2016", "nominal": {"O2": 0.07}}).nominal["O2"]
    0.07
    """
    if isinstance(source, Mapping):
        return _build("custom", source)
    return read_model(*locate(source, "models", "model"))


def read_model(name: str, path: Path) -> Model:
    with located(name, file=str(path)):
        return _build(name, read_toml(path))


def _every_key() -> list[str]:
    """The keys that a model file of any kind may hold."""
    return list(dict.fromkeys([*_OWN_KEYS, *_SHARED_KEYS, *every_file_key()]))


def _resolved(table: Mapping[str, Any]) -> dict[str, Any]:
    """Merge a table with its base model: keys replace the base's, and sub-tables add to them."""
    check_format(table)
    if table.get("kind") == "system":
        raise FuzzyCreamError(
            "this is a fuzzy system, not a CREAM model. Use fc.load_system, or the fis command."
        )
    keys = _every_key()
    section = Section(table, keys)
    own = {key: section.get(key) for key in keys if key in section}
    if "base" not in own:
        return own
    models = bundled("models")
    with located(key="base"):
        base_name = choose("base model", own.pop("base"), models)
    base = _resolved(read_toml(models[base_name]))
    method = method_named(own.get("kind", base.get("kind", DEFAULT_KIND)))
    inheritable = (*_SHARED_KEYS, *method.file_keys)
    merged = {key: value for key, value in base.items() if key in inheritable}
    changed = [key for key in own if key not in _OWN_KEYS]
    lead = f"This model is {base_name}" + (f", with its own {listed(changed)}." if changed else ".")
    is_same_method = method is method_named(base.get("kind", DEFAULT_KIND))
    inherited = base.get("assumptions", []) if is_same_method else []
    merged["assumptions"] = [
        lead,
        *(f"Of {base_name}, unless changed: {text}" for text in inherited),
    ]
    if isinstance(own.get("nominal"), Mapping) and "bounds" in merged:  # they suit the old values
        replaced = set(map(FAILURE_NAMES.find, own["nominal"]))
        merged["bounds"] = {
            failure: bounds
            for failure, bounds in merged["bounds"].items()
            if FAILURE_NAMES.find(failure) not in replaced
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


def _build(name: str, table: Mapping[str, Any]) -> Model:
    with naming_misplaced(table, _every_key()):
        return _model(name, table)


def _model(name: str, table: Mapping[str, Any]) -> Model:
    data = _resolved(table)
    method = method_named(data.get("kind", DEFAULT_KIND))
    foreign = sorted(data.keys() - {*_OWN_KEYS, *_SHARED_KEYS, *method.file_keys})
    if foreign:
        cause = f"the key {quoted(foreign[0])} does not apply to kind = {quoted(method.kind)}."
        raise FuzzyCreamError(cause, Place(key=foreign[0]))
    file = Section(data, data)
    has_modes = Gives.MODE in method.always_gives
    needs_sets = Gives.RULES in method.always_gives
    conditions = model_parts.read_conditions(file, has_modes, needs_sets)
    modes = model_parts.read_modes(file, conditions, method.always_gives) if has_modes else ()
    return build_model(
        method,
        file,
        conditions,
        modes,
        model_parts.read_exceptions(file, modes),
        name=name,
        title=file.text("title", name),
        source=file.text("source", ""),
        assumptions=file.texts("assumptions"),
        digest=hashlib.sha256(json.dumps(data, sort_keys=True, default=str).encode()).hexdigest(),
    )
