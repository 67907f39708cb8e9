"""A context, condition by condition: its rating, its effect on reliability, and the reason."""

from collections.abc import Mapping

from fuzzycream._core.results import Table
from fuzzycream.cream.context.beliefs import entry_cell
from fuzzycream.cream.context.conditions import EFFECTS, Context
from fuzzycream.cream.context.contexts import CodedContexts
from fuzzycream.cream.context.scheme import RatingScheme


def effect_texts(scheme: RatingScheme, context: Context) -> list[str]:
    """Each entry's effect, or the probability of each effect that it may have."""
    table, codes = CodedContexts.of(scheme, [context]).as_codes()
    texts = []
    for shares in table.effects[codes[:, 0]].tolist():
        pairs = zip(EFFECTS, shares, strict=True)
        possible = {effect: round(share, 3) for effect, share in pairs if share}
        texts.append(next(iter(possible)) if len(possible) == 1 else str(entry_cell(possible)))
    return texts


def context_table(
    scheme: RatingScheme, context: Context, reasons: Mapping[str, str], with_effects: bool
) -> Table:
    """A row for each condition. The column of reasons is left out if there are none."""
    columns = {
        "id": list(scheme.by_id),
        "condition": [condition.name for condition in scheme.conditions],
        "rating": [entry_cell(entry) for entry in context.values()],
        "effect": effect_texts(scheme, context) if with_effects else [],
        "reason": [reasons.get(id) for id in scheme.by_id],
    }
    return Table("Context", columns).without_empty_columns()
