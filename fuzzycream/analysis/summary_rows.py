"""Rows that only sum up others, such as a mean or a standard deviation, and so are no raters.

A row is known by its label, or by its values. Values count only if they match a statistic of
other rows, to the digits shown, in enough columns that chance is no explanation.
"""

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import listed, normalise, quoted

_ALL_VALUES = 60  # up to this many rows, the values of each are tested; otherwise those at the end
_ALL_LABELS = 5000
_END_ROWS = 12
_MOST_CHANCE = 1e-3

_FILLER = re.compile(
    r"\b(the|of|all|overall|grand|group|team|panel|weighted|arithmetic|geometric|sample|"
    r"scores?|ratings?|values?|raters?|experts?|row|column)\b|\(.*\)|专家|全体|加权|分数?$|值$"
)
# No rater or site is called by these words.
_SURE_WORDS = """
    mean means average averages avg median total totals subtotal sum standarddeviation stdev stddev
    stdevs stdevp std variance minimum maximum standarderror geomean σ ∑ ø ⌀
    平均 平均数 均 合计 总计 小计 总 总和 求和 中位数 标准差 标准偏差 方差 最大 最小
    平均値 合計 總計 小計 中央値 標準偏差 標準差 평균 합계 총계 중앙값 표준편차 분산
    mittelwert mittel durchschnitt summe gesamt standardabweichung moyenne somme médiane écarttype
    promedio média suma soma somma totale mediana desviaciónestándar desviopadrão gemiddelde totaal
    średnia razem ortalama toplam keskiarvo medelvärde gennemsnit gjennomsnitt průměr átlag ratarata
    среднее среднеезначение средняя итого всего сумма медиана стандартноеотклонение ско
"""
# These may be a person's name or initials, so they count only beside another summary.
_LIKELY_WORDS = "sd se sem var min max range count n mode cv iqr q1 q3 mw ave av media 25 50 75"
_SURE, _LIKELY = (set(map(normalise, words.split())) for words in (_SURE_WORDS, _LIKELY_WORDS))

# Each takes rows, shape (rows, columns).
_STATISTICS: dict[str, Callable[[Floats], Floats]] = {
    "mean": lambda rows: np.nanmean(rows, 0),
    "standard deviation": lambda rows: np.nanstd(rows, 0, ddof=1),
    "population standard deviation": lambda rows: np.nanstd(rows, 0),
    "variance": lambda rows: np.nanvar(rows, 0, ddof=1),
    "population variance": lambda rows: np.nanvar(rows, 0),
    "standard error": lambda rows: np.nanstd(rows, 0, ddof=1) / len(rows) ** 0.5,
    "sum": lambda rows: np.nansum(rows, 0),
    "range": lambda rows: np.nanmax(rows, 0) - np.nanmin(rows, 0),
    "geometric mean": lambda rows: np.exp(np.nanmean(np.log(rows), 0)),
    "count": lambda rows: np.isfinite(rows).sum(0),
    "median": lambda rows: np.nanmedian(rows, 0),
    "minimum": lambda rows: np.nanmin(rows, 0),
    "maximum": lambda rows: np.nanmax(rows, 0),
}
_BY_RANK = ("median", "minimum", "maximum")  # which a real row can equal by design
_MANY_COLUMNS = 8
_SPARE_COLUMNS = 4
_FIT_UNITS = 0.75  # a fit spreads the errors of rounding, so one may pass half a unit
_SAMPLE_ROWS = 20_000  # a longer table is tested for its mean and its spread alone


class Summary(NamedTuple):
    label: str | None
    statistic: str | None  # the one that its values match

    def __str__(self) -> str:
        if self.statistic is None:
            return f"is labelled {quoted(self.label)}"
        labelled = f"is labelled {quoted(self.label)} and " if self.label else ""
        return f"{labelled}holds the {self.statistic} of other rows"


def left_out_note(summaries: Mapping[str, Summary]) -> str:
    rows = listed(f"{place} {summary}" for place, summary in summaries.items())
    return (
        f"{rows}. A summary is no rater, so {'each' if len(summaries) > 1 else 'it'} is left out."
    )


def rows_to_search(count: int, most: int = _ALL_LABELS) -> list[int]:
    return (
        list(range(count))
        if count <= most
        else [*range(_END_ROWS), *range(count - _END_ROWS, count)]
    )


def _word(labels: Sequence[str], words: set[str]) -> str | None:
    """The label that is one of `words`, apart from fillers: "Mean score", but not "Mean sea"."""
    for label in labels:
        if len(label) > 60 or (label[:1].isdigit() and not label.endswith("%")):
            continue
        if {normalise(label), normalise(_FILLER.sub("", label.casefold()))} & words:
            return label
    return None


def find_summaries(values: Floats, labels: Mapping[int, Sequence[str]]) -> dict[int, Summary]:
    """The summaries among rows of `values` (NaN where unknown). `labels` has some rows' text."""
    by_word = {row: word for row, texts in labels.items() if (word := _word(texts, _SURE))}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # statistics of empty columns
        by_value = _by_values(values, set(by_word))
    rows = by_word.keys() | by_value.keys()
    if values.shape[1] >= _MANY_COLUMNS:  # "Max score" over a row of 100s states the scale
        rows |= {r for r in labels if _word(labels[r], _LIKELY) and np.ptp(values[r]) == 0}
    for step in (1, -1):
        for row in sorted(labels)[::step]:
            if row - step in rows and _word(labels[row], _LIKELY):
                rows.add(row)
    if len(rows) == len(values):
        return {}

    def label(row: int) -> str | None:
        texts = labels.get(row, ())
        return by_word.get(row) or next((t for t in texts if any(map(str.isalpha, t))), None)

    return {row: Summary(label(row), by_value.get(row)) for row in sorted(rows)}


def _by_values(values: Floats, known: set[int]) -> dict[int, str]:
    """Test each row against those above it; then, what is left against all the others."""
    count, found = len(values), dict[int, str]()
    is_data = np.ones(count, bool)
    is_data[list(known)] = False
    group, cached = range(0), dict[tuple[int, int, int], _Statistics]()

    def test(row: int, start: int, stop: int, chance: float) -> bool:
        others = start + np.flatnonzero(is_data[start:stop])
        others = others[others != row]
        if len(others) < 2:
            return False
        key = others[0], others[-1], len(others) if stop <= row else -row
        if key not in cached:
            cached[key] = _Statistics(values[others])
        if name := cached[key].matched_by(values[row], chance):
            found[row], is_data[row] = name, False
        return bool(name)

    start = 0  # of the rows since the last summary, which a subtotal would cover
    for row in _likely_rows(values):
        if row == 0 or is_data[row - 1] or not group:
            group = range(start, row)
        chance = _MOST_CHANCE if row >= count - _END_ROWS or row in known else _MOST_CHANCE**2
        in_group = group.start and test(row, group.start, group.stop, chance)
        if in_group or test(row, 0, row, chance) or row in known:
            start = row + 1
    # A summary may also stand first, or anywhere in a table that was sorted.
    for row in reversed(range(min(count, _END_ROWS // 2)) if count <= _ALL_VALUES else ()):
        if row not in found and is_data[row + 1 :].sum() > 2:
            test(row, row + 1, count, _MOST_CHANCE**2)
    if 3 < is_data.sum() <= _ALL_VALUES:
        centre = abs(values - np.nanmean(values[is_data], 0)).max(1)
        test(int(np.where(is_data & np.isfinite(centre), centre, np.inf).argmin()), 0, count, 1e-6)
    return found


def _likely_rows(values: Floats) -> list[int]:
    """Every row of a short table, and the last few of a longer one."""
    count = len(values)
    rows = list(range(0 if count <= _ALL_VALUES else count - _END_ROWS, count))
    if count <= _ALL_LABELS:
        return rows
    # Each test now takes a while, so a row must first be near a statistic of a sample.
    sample = values[: -_END_ROWS : max(count // _SAMPLE_ROWS, 1)]
    low, high, end = np.nanmin(sample, 0), np.nanmax(sample, 0), values[-_END_ROWS:]
    is_likely = ((end < low) | (end > high)).all(1)
    for statistic in (np.nanmean(sample, 0), np.nanstd(sample, 0)):
        is_likely |= (abs(end - statistic) <= (high - low) / 50).all(1)
    return [row for row, likely in zip(rows, is_likely, strict=True) if likely]


class _Statistics:
    def __init__(self, rows: Floats) -> None:
        self._rows = rows
        names = list(_STATISTICS)[: None if len(rows) <= _SAMPLE_ROWS else 2]
        self._values = {name: _STATISTICS[name](rows) for name in names}
        self._spread = np.nanmax(rows, 0) - np.nanmin(rows, 0)

    def matched_by(self, row: Floats, most_chance: float) -> str | None:
        known = np.isfinite(row) & np.isfinite(self._spread)
        shown = row[known]
        if not known.any():
            return None
        # A unit in each cell's last digit. A sheet may have rounded to it, or cut at it.
        is_whole = [np.isclose(shown.round(digits), shown, 1e-12, 0) for digits in range(9)]
        unit = 10.0 ** -np.sum(np.logical_not(is_whole), axis=0) + 1e-9 * abs(shown)
        for name, statistic in self._values.items():
            excess = statistic[known] - shown
            fits = max(abs(excess) <= unit / 2, (excess >= 0) & (excess < unit * 0.999), key=sum)
            # One cell of many may be stale, or mistyped.
            if (~fits).sum() > (len(shown) >= _MANY_COLUMNS):
                continue
            # Columns that repeat one another, as in a sweep of all scores together, count once.
            columns = np.flatnonzero(known)[fits]
            _, distinct = np.unique(self._rows[:50, columns], axis=1, return_index=True)
            chances = np.minimum(unit[fits] / self._spread[columns], 1)[distinct]
            if name in _BY_RANK:
                if (self._rows[:, columns] == shown[fits]).all(1).any():
                    continue
                chances = np.maximum(chances, 1 / 4)
            if chances.prod() * (1 if fits.all() else _MOST_CHANCE**-1) <= most_chance:
                return name
        is_blend = _is_weighted_mean(shown, self._rows[:, known], unit, most_chance)
        return "weighted mean" if is_blend else None


def _is_weighted_mean(row: Floats, others: Floats, unit: Floats, most_chance: float) -> bool:
    """Whether weights that sum to 1, with a share for each of `others`, give `row` as shown."""
    free = len(others) - 1  # each fitted weight explains one column by itself
    if len(row) - free < _SPARE_COLUMNS or not np.isfinite(others).all():
        return False
    steps, gap = ((others[1:] - others[0]) / unit).T, (row - others[0]) / unit
    fitted, _, rank, _ = np.linalg.lstsq(steps, gap, rcond=None)
    weights = np.append(fitted, 1 - fitted.sum())
    if rank < free or not 0.01 < weights.min() <= weights.max() < 0.9:
        return False
    if abs(steps @ fitted - gap).max() > _FIT_UNITS:
        return False
    _, distinct = np.unique(others, axis=1, return_index=True)
    chances = np.minimum(2 * _FIT_UNITS * unit / np.ptp(others, axis=0), 1)[distinct]
    return bool(np.sort(chances)[free:].prod() <= most_chance / 100)
