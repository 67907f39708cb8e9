"""The options of `System.evaluate`: what to do out of range, and where no rule fires."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, as_float, exact_text, is_real, whole_number
from fuzzycream._core.inputs.batch import Batch
from fuzzycream._core.inputs.holes import looks_like_nodata
from fuzzycream._core.inputs.labels import Labels
from fuzzycream._core.names import choose, counted, quoted
from fuzzycream._core.notes import NoteKind, Rank
from fuzzycream.engine.settings import Settings
from fuzzycream.errors import FuzzyCreamError, Place, warn
from fuzzycream.fuzzy.definition import Definition

MOST_SAMPLES = 10_000_000
MATLAB_SAMPLES = 101
OUT_OF_RANGE = ("error", "clip", "allow")
MARK_TAKEN_AS_REAL = NoteKind(
    "mark-taken-as-real",
    Rank.DOUBT,
    "{value} is out of range, and was taken for a real value.",
    'If it marks a missing one, pass nodata={value} and missing="nan".',
)
_SCANNED_ROWS = 16_384


class Default(str):
    """A default that can be told from the same word given on purpose."""


ERROR: str = Default("error")
WARN: str = Default("warn")
USUAL = Settings(range_hint=', or ask for out_of_range="clip" or "allow"')

NoRule = str | float | Mapping[str, str | float]


def settings(
    method: str, threads: int | None, resolution: int | None, out_of_range: str, like: str | None
) -> Settings:
    """Validate the options. The same ones give the same object, by which a plan is remembered."""
    try:
        return _settings(method, threads, resolution, out_of_range, like)
    except TypeError:  # an option that cannot be hashed, and is about to be refused
        return _settings.__wrapped__(method, threads, resolution, out_of_range, like)


@functools.lru_cache(maxsize=64, typed=True)
def _settings(
    method: str, threads: int | None, resolution: int | None, out_of_range: str, like: str | None
) -> Settings:
    if like is not None:
        choose("like", like, ["matlab"])
        resolution = MATLAB_SAMPLES if resolution is None else resolution
        out_of_range = "allow" if out_of_range is ERROR else out_of_range
    if resolution is not None:
        resolution = whole_number("resolution", resolution, 2, MOST_SAMPLES)
    out_of_range = choose("out_of_range policy", out_of_range, OUT_OF_RANGE)
    return Settings(method, threads, resolution, out_of_range, USUAL.range_hint)


def fallbacks(definition: Definition, no_rule: Any, default: str | float) -> list[str | float]:
    """For each output, what to do where no rule fires: "warn", "error", or a number to give."""
    chosen = [default if no_rule is WARN else no_rule] * len(definition.outputs)
    if hasattr(no_rule, "keys"):
        given = dict(
            zip(definition.output_names.indices(no_rule.keys()), no_rule.keys(), strict=True)
        )
        chosen = [no_rule[given[at]] if at in given else default for at in range(len(chosen))]
    for at, policy in enumerate(chosen):
        if not isinstance(policy, str) and is_real(policy):
            chosen[at] = as_float(policy)
        elif not isinstance(policy, str) or policy not in ("warn", "error", "middle"):
            raise FuzzyCreamError(
                'no_rule is "warn", "error", "middle", a number, or a mapping from outputs to '
                f"those, not {quoted(policy)}."
            )
        elif policy == "middle":
            chosen[at] = sum(definition.outputs[at].range) / 2
    return chosen


class Unfired(NamedTuple):
    """The first place at which no rule fires, among the outputs that have some policy."""

    policy: str
    row: int
    output: int
    tally: str  # how many rows are like it, in words


def fill_unfired(
    results: Floats, missing: Array | None, policies: list[str | float]
) -> Unfired | None:
    """Give each output its number where no rule fired, and say what is left, an error first.

    A row whose inputs are `missing` stays NaN, and is not counted.
    """
    empty = np.isnan(results)
    if missing is not None:
        empty[missing] = False
    for at, policy in enumerate(policies):
        if not isinstance(policy, str) and not np.isnan(policy):
            np.copyto(results[:, at], policy, where=empty[:, at])
    for word in ("error", "warn"):
        if word not in policies:
            continue
        left = empty & [each == word for each in policies]
        if left.any():
            row, output = divmod(int(left.argmax()), len(policies))
            tally = f"{int(left.any(axis=1).sum()):,} of {counted(len(results), 'row')}"
            return Unfired(word, row, output, tally)
    return None


def report(unfired: Unfired, output: str, labels: Labels, sampled: bool) -> None:
    """Raise an error or warn that no rule fired, as the policy says."""
    label = labels.row_name(unfired.row) + output
    qualifier = " with a set that the samples hit" if sampled else ""
    cause = (
        f"no rule fires{qualifier} ({unfired.tally}). check() "
        "shows what the rules leave uncovered; no_rule= sets a value to give."
    )
    if unfired.policy == "error":
        row = unfired.row if labels.shape else None
        raise FuzzyCreamError(cause, Place(label, row=row, column=output))
    warn(f"{label}: {cause} The result there is NaN.")


def first_mark(batch: Batch) -> tuple[int, str, str] | None:
    """The row, the input and the text of a value out of range that looks like a missing one."""
    names, low, high, *_ = batch.schema
    for start in range(0, batch.count, _SCANNED_ROWS):
        rows = batch.rows(start, min(start + _SCANNED_ROWS, batch.count))
        strays = ((rows < low) | (rows > high)) & (rows != batch.nodata)
        values = rows[strays]
        # Asking about each value is slow, and a mark is vast or has at most two decimals.
        hundredths = values.clip(-1e20, 1e20) * 100
        likely = np.abs(hundredths - hundredths.round()) < 0.01
        value = next(filter(looks_like_nodata, np.unique(values[likely]).tolist()), None)
        if value is not None:
            row, column = np.argwhere(strays & (rows == value))[0].tolist()
            return start + row, names.labels[column], exact_text(value)
    return None


def warn_of_marks(batch: Batch) -> None:
    """Warn if a value such as -9999 was clipped, or used as it is."""
    if mark := first_mark(batch):
        row, name, text = mark
        warn(MARK_TAKEN_AS_REAL(value=text).at(batch.labels.row_name(row) + name))


def warn_of_magnitude(defuzzifier: str, results: Floats, mirrored: Floats) -> None:
    """Warn where som or lom, taken by distance from 0 as older MATLAB does, is another point.

    `mirrored` holds the results of the other of those two.
    """
    if defuzzifier == "som":
        differs = (results < 0) & (results < mirrored)
    else:
        differs = -mirrored > np.abs(results)
    if rows := int(differs.any(axis=1).sum()):
        warn(
            f"{defuzzifier} goes by value here. Older versions of MATLAB go by magnitude, and give "
            f"another result for {rows:,} of {counted(len(results), 'row')}."
        )
