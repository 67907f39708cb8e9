"""A context, condition by condition: its rating, its effect on reliability, and the reason."""

from collections.abc import Iterable, Mapping
from typing import Any

from fuzzycream._core.inputs.holes import checked_holes
from fuzzycream._core.results import Table
from fuzzycream.cream.beliefs import entry_cell
from fuzzycream.cream.conditions import EFFECTS, Condition, Context, Entry
from fuzzycream.cream.contexts import read_contexts
from fuzzycream.cream.model import Model, checked_context
from fuzzycream.errors import FuzzyCreamError

# A step or an expert: its name, its whole context, what it rates itself, and its reasons.
OwnRatings = tuple[str, Context, Mapping[int, Entry], Mapping[int, str]]


def effect_text(model: Model, condition: Condition, entry: Entry) -> str | None:
    """An effect, or each effect's probability. A fuzzy score has no single one."""
    if not model.modes or (isinstance(entry, float) and model.kind == "fuzzy"):
        return None
    degrees = list(zip(condition.choices, model._degrees(condition, entry), strict=True))
    shares = {e: sum(degree for level, degree in degrees if level.effect == e) for e in EFFECTS}
    possible = {effect: round(share, 3) for effect, share in shares.items() if share}
    return next(iter(possible)) if len(possible) == 1 else str(entry_cell(possible))


def effects_table(
    model: Model, context: Mapping[Any, Any], reasons: Mapping[str, str] | None = None
) -> Table:
    """Columns that no condition has anything for are left out."""
    pairs = list(zip(model.conditions, checked_context(model, context), strict=True))
    columns: dict[str, list[Any]] = {
        "id": [condition.id for condition, _ in pairs],
        "condition": [condition.name for condition, _ in pairs],
        "rating": [entry_cell(entry) for _, entry in pairs],
        "effect": [effect_text(model, *pair) for pair in pairs],
        "reason": [(reasons or {}).get(condition.id) for condition, _ in pairs],
    }
    used = {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}
    return Table("Context", used)


def own_ratings_table(model: Model, title: str, noun: str, raters: Iterable[OwnRatings]) -> Table:
    """A row for each condition that a step or an expert rates, or gives a reason for."""
    rows = [
        (name, model.conditions[at].label, entry_cell(context[at]), reasons.get(at))
        for name, context, own, reasons in raters
        for at in sorted({*own, *reasons})
    ]
    names = [noun, "condition", "rating", "reason"]
    return Table.of_rows(title, names if any(row[3] for row in rows) else names[:3], rows)


def count_probabilities(model: Model, context: Any) -> dict[tuple[int, int], float]:
    """The probability of each (improved, reduced) that a context can have."""
    contexts = read_contexts(model, context, checked_holes(None, None))
    if len(contexts.missing) != 1:
        raise FuzzyCreamError(f"expected one context, got {len(contexts.missing):,}.")
    cells = contexts.cells([0])[..., 0]
    return {(int(i), int(r)): float(cells[i, r]) for i, r in zip(*cells.nonzero(), strict=True)}
