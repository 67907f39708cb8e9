"""How names and numbers are put into words, in the report and in the workbench alike."""

from collections.abc import Sequence
from typing import Any

from fuzzycream._core.results import cell_text, display_width
from fuzzycream.analysis.bounds.guarantee import outward
from fuzzycream.cream.assessment.single import span_text
from fuzzycream.cream.context.beliefs import entry_cell
from fuzzycream.cream.context.conditions import Condition, Level


def chinese_name(named: Condition | Level) -> str:
    """The first alias that is written in wide characters, or nothing."""
    return next((alias for alias in named.aliases if display_width(alias) > len(alias)), "")


def full_name(name: str, condition: Condition, chinese: bool) -> str:
    return f"{name} {chinese_name(condition)}".strip() if chinese else name


def in_series(items: Sequence[str]) -> str:
    """Some items for a sentence, as in "a, b, and c"."""
    if len(items) < 3:
        return " and ".join(items)
    return f"{', '.join(items[:-1])}, and {items[-1]}"


def one_in(hep: float) -> str:
    """The HEP as "about 1 in N", or nothing if it is 0 or more than a half."""
    return f"about 1 in {cell_text(round(float(f'{1 / hep:.2g}')))}" if 1e-300 < hep <= 0.5 else ""


def in_words(hep: float) -> str:
    return f"{hep:.4g}, or {one_in(hep)}" if one_in(hep) else f"{hep:.4g}"


def rating_text(rating: Any) -> str:
    """A score, a level, or degrees of belief."""
    return cell_text(entry_cell(rating))


def guaranteed_text(low: float, high: float) -> str:
    """Bounds to four digits, rounded away from each other so that they still hold."""
    if low == high:
        return f"stays at {low:.4g}"
    return f"{outward(low, -1, 4)} to {outward(high, 1, 4)}"


def headline(subject: str, hep: float | None, interval: tuple[float, float] | None) -> str:
    if hep is None:
        return f"The {subject} lies in the interval {span_text(interval)}."
    return f"The {subject} is {in_words(hep)}."
