"""The kinds of note that the analyses give.

A result's notes are also the command line's JSON, so their fixes serve both kinds of reader.
"""

from collections.abc import Mapping, Sequence

from fuzzycream._core.names import counted, listed, quoted, rough_percent
from fuzzycream._core.notes import NoteKind, Rank
from fuzzycream.analysis.response import point_text


def _gaps_in_curves(gaps: Mapping[str, Sequence[tuple[float, float]]]) -> str:
    def span(low: float, high: float) -> str:
        return f"{low:g}" if low == high else f"{low:g} to {high:g}"

    places = [f"{name} is {listed((span(*s) for s in spans), 4)}" for name, spans in gaps.items()]
    return f"No rule fires where {'; or where '.join(places)}. The curves have gaps there."


def _gap_in_samples(share: float, point: Mapping[str, float]) -> str:
    return (
        f"No rule fires in {share * 100:.3g}% of the samples, as at {point_text(point)}. The mean "
        "and the percentiles describe the others only."
    )


def _gap_filled(share: float, output: str, value: float) -> str:
    return (
        f"No rule fires at {rough_percent(share)} of the points. The {output} was taken as "
        f"{value:g} there, which shapes the indices."
    )


def _gap_in_box(output: str, point: Mapping[str, float]) -> str:
    return (
        f"No rule fires in part of these ranges, as at {point_text(point)}. The {output} has no "
        "value there, and the bounds do not cover it."
    )


def _whole_rows(raters: int, output: str) -> str:
    return (
        f"Each sample is the row of one of {counted(raters, 'rater')}, so the {output} takes at "
        "most that many values."
    )


def _pooled(shares: Sequence[tuple[str, float]], count: int, column: str | None) -> str:
    who = ", ".join(f"{name} ({100 * share:.3g}%)" for name, share in shares)
    if count > len(shares):
        who += f" and {count - len(shares):,} more"
    if column is None:
        return f"Pooled with equal weights, as no column gives any: {who}."
    return f"Pooled with the weights in the column {quoted(column)}: {who}."


# A table's rows

POOLED = NoteKind("pooled", Rank.BACKGROUND, _pooled)
ROW_IN_DOUBT = NoteKind(
    "row-in-doubt",
    Rank.DOUBT,
    "{rows}, but {which} read as data.",
    "Delete any summary, or settle it with drop_rows or keep_rows.",
)

# Where no rule fires

GAPS_IN_CURVES = NoteKind("gaps-in-curves", Rank.LIMIT, _gaps_in_curves)
GAP_IN_SAMPLES = NoteKind("gap-in-samples", Rank.LIMIT, _gap_in_samples)
GAP_FILLED = NoteKind("gap-filled", Rank.LIMIT, _gap_filled)
GAP_IN_BOX = NoteKind("gap-in-box", Rank.LIMIT, _gap_in_box)
GAP_IN_GRID = NoteKind(
    "gap-in-grid",
    Rank.LIMIT,
    "No rule fires at {silent:,} of the {count:,} points ({share:.1%}). The mean and the extremes "
    "are those of the others.",
)
GAP_NOT_RULED_OUT = NoteKind(
    "gap-not-ruled-out",
    Rank.LIMIT,
    "It could not be shown that some rule fires at every point of the ranges.",
)

# Sampling

TAIL_LEFT_OUT = NoteKind(
    "tail-left-out",
    Rank.DOUBT,
    "the {share:.1%} of its distribution outside {low:g}–{high:g} is left out.",
)
WHOLE_ROWS = NoteKind("whole-rows", Rank.BACKGROUND, _whole_rows)
SAME_EVERYWHERE = NoteKind(
    "same-everywhere",
    Rank.LIMIT,
    "Every sample gave the same {output}: the {entry}s are fixed, or lie on one plateau.",
)

# Searches

AS_PLANNED = "As planned"  # the place of a note that holds only once a plan is carried out

NO_RANGES = NoteKind(
    "no-ranges", Rank.DOUBT, "No {entry} has a range.", "Give some, or widen all with within."
)
BOUNDS_STOPPED = NoteKind(
    "bounds-stopped",
    Rank.LIMIT,
    "The search was stopped early, so the bounds are wider than need be. They still hold.",
)
BOUNDS_AT_WORK_LIMIT = NoteKind(
    "bounds-at-work-limit",
    Rank.LIMIT,
    "The search reached its work limit, so the bounds are wider than need be. They still hold.",
    "More work (--work, or work=) narrows them.",
)
PLAN_STOPPED = NoteKind(
    "plan-stopped",
    Rank.LIMIT,
    "The search was stopped early. This is the best that it had found.",
)
FRAGILE_PLAN = NoteKind(
    "fragile-plan",
    Rank.LIMIT,
    "This {subject} is fragile: it misses the target {misses:.0%} of the time if each {entry} is "
    "off by up to 2 {step}s.",
    "For a plan that holds, set a margin: --margin {margin:g}, or margin={margin:g}.",
)

# Errors whose fix a front end words in its own terms

SEVERAL_OUTPUTS = NoteKind(
    "several-outputs",
    Rank.DOUBT,
    "{system} has several outputs: {outputs}.",
    "Choose one, with output=.",
)
NO_DIRECTION = NoteKind(
    "no-direction",
    Rank.DOUBT,
    "say which way {inputs} may move: up, down or both.",
    'Write directions={{"{first}": "up"}}, or lock it.',
)
UNDEFINED_VARIANCE = NoteKind(
    "undefined-variance",
    Rank.DOUBT,
    "no rule fires at about {percent} of the points, as at {point}, so the variance is "
    "undefined. Choose a box that the rules cover.",
    "Or give the output there, with no_rule=.",
)
