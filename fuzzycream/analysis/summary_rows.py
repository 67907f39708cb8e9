"""Rows that only sum up others, such as a mean or a standard deviation, and so are no raters.

A row is known by its label, or by its values. Values count only if they match a statistic of
other rows, to the digits shown, in enough columns that chance is no explanation.
"""

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.names import listed, normalise, quoted

_ALL_VALUES = 60  # up to this many rows, the values of each are tested; otherwise those at the end
_ALL_LABELS = 5000  # up to this many, the label of each is read; otherwise those at both ends
_END_ROWS = 12
_MOST_CHANCE = 1e-3  # that a real row matches a statistic, where a summary is to be expected
_MOST_CHANCE_ELSEWHERE = _MOST_CHANCE**2
_LONGEST_LABEL = 60

# Words that may stand beside a summary's name, as in "Overall mean score".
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
_SURE = set(map(normalise, _SURE_WORDS.split()))
_LIKELY = set(map(normalise, _LIKELY_WORDS.split()))

# Each takes an array of shape (rows, columns), and gives a value for each column.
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
_SPARE_COLUMNS = 4  # beyond those that the fitted weights of a weighted mean explain
_FIT_UNITS = 0.75  # a fit spreads the errors of rounding, so one may pass half a unit
_SAMPLE_ROWS = 20_000  # a longer table is tested for its mean and its spread alone


class Summary(NamedTuple):
    """Why a row is taken for a summary. As text, it completes a sentence about the row."""

    label: str | None
    statistic: str | None  # the one that its values match

    def __str__(self) -> str:
        if self.statistic is None:
            return f"is labelled {quoted(self.label)}"
        holds = f"holds the {self.statistic} of other rows"
        if self.label:
            return f"is labelled {quoted(self.label)} and {holds}"
        return holds


def left_out_note(summaries: Mapping[str, Summary]) -> str:
    """Tell the user which rows are left out, and why. The keys name the rows' places."""
    rows = listed(f"{place} {summary}" for place, summary in summaries.items())
    pronoun = "each" if len(summaries) > 1 else "it"
    return f"{rows}. A summary is no rater, so {pronoun} is left out."


def rows_to_search(count: int, most: int = _ALL_LABELS) -> list[int]:
    """Return every row of a table of at most `most` rows, or those at both ends of a longer one."""
    if count <= most:
        return list(range(count))
    return [*range(_END_ROWS), *range(count - _END_ROWS, count)]


def find_summaries(values: Floats, labels: Mapping[int, Sequence[str]]) -> dict[int, Summary]:
    """Find the summaries among the rows of `values`, which is NaN where a cell is unknown.

    `labels` has the text of some of the rows. If every row seems to be a summary, none is.
    """
    sure_labels = {}
    for row, texts in labels.items():
        label = _label_among(texts, _SURE)
        if label:
            sure_labels[row] = label
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # statistics of empty columns
        statistics = _ValueSearch(values, set(sure_labels)).run()
    rows = _with_likely_labels(sure_labels.keys() | statistics.keys(), values, labels)
    if len(rows) == len(values):
        return {}
    summaries = {}
    for row in sorted(rows):
        label = sure_labels.get(row) or _first_with_letters(labels.get(row, ()))
        summaries[row] = Summary(label, statistics.get(row))
    return summaries


def _label_among(labels: Sequence[str], words: set[str]) -> str | None:
    """Return the label that is one of `words`, fillers apart: "Mean score", but not "Mean sea"."""
    for label in labels:
        is_number = label[:1].isdigit() and not label.endswith("%")  # "25%" names a quartile
        if is_number or len(label) > _LONGEST_LABEL:
            continue
        without_fillers = _FILLER.sub("", label.casefold())
        if normalise(label) in words or normalise(without_fillers) in words:
            return label
    return None


def _first_with_letters(texts: Sequence[str]) -> str | None:
    for text in texts:
        if any(character.isalpha() for character in text):
            return text
    return None


def _with_likely_labels(
    summaries: set[int], values: Floats, labels: Mapping[int, Sequence[str]]
) -> set[int]:
    """Add the rows whose labels may be names, where something else shows them to be summaries."""
    rows = set(summaries)

    def is_likely(row: int) -> bool:
        return _label_among(labels[row], _LIKELY) is not None

    if values.shape[1] >= _MANY_COLUMNS:  # "Max score" over a row of 100s states the scale
        rows |= {row for row in labels if is_likely(row) and np.ptp(values[row]) == 0}
    # A run of such rows counts if a summary stands just above it, or just below it.
    for row in sorted(labels):
        if row - 1 in rows and is_likely(row):
            rows.add(row)
    for row in sorted(labels, reverse=True):
        if row + 1 in rows and is_likely(row):
            rows.add(row)
    return rows


class _ValueSearch:
    """A search for the rows whose values are a statistic of other rows.

    `labelled` holds the rows that are known to be summaries by their labels.
    """

    def __init__(self, values: Floats, labelled: set[int]) -> None:
        self._values = values
        self._labelled = labelled
        self._is_data = np.ones(len(values), bool)
        self._is_data[list(labelled)] = False
        self._found: dict[int, str] = {}
        self._statistics: dict[tuple[int, int, int], _Statistics] = {}

    def run(self) -> dict[int, str]:
        """Return the name of the statistic that each such row holds."""
        self._test_against_rows_above()
        # A summary may also stand first, or anywhere in a table that was sorted.
        if len(self._values) <= _ALL_VALUES:
            self._test_first_rows()
        if 3 < self._is_data.sum() <= _ALL_VALUES:
            self._test_most_central_row()
        return self._found

    def _test_against_rows_above(self) -> None:
        """Test each row as a subtotal of its own group, and then as a total of all above it."""
        first_end_row = len(self._values) - _END_ROWS
        after_summary = 0  # the row after the last summary
        group = range(0)  # the rows that a subtotal would cover
        for row in _rows_to_test(self._values):
            # Summaries that follow one another cover the same group.
            if row == 0 or self._is_data[row - 1] or not group:
                group = range(after_summary, row)
            is_expected = row >= first_end_row or row in self._labelled
            chance = _MOST_CHANCE if is_expected else _MOST_CHANCE_ELSEWHERE
            is_subtotal = group.start > 0 and self._test(row, group.start, group.stop, chance)
            if is_subtotal or self._test(row, 0, row, chance) or row in self._labelled:
                after_summary = row + 1

    def _test_first_rows(self) -> None:
        """Test each of the first few rows against all those below it."""
        count = len(self._values)
        for row in reversed(range(min(count, _END_ROWS // 2))):
            if row not in self._found and self._is_data[row + 1 :].sum() > 2:
                self._test(row, row + 1, count, _MOST_CHANCE_ELSEWHERE)

    def _test_most_central_row(self) -> None:
        """Test the row that is nearest to the mean against all the others."""
        mean = np.nanmean(self._values[self._is_data], 0)
        distances = abs(self._values - mean).max(1)
        distances = np.where(self._is_data & np.isfinite(distances), distances, np.inf)
        self._test(int(distances.argmin()), 0, len(self._values), _MOST_CHANCE_ELSEWHERE)

    def _test(self, row: int, start: int, stop: int, most_chance: float) -> bool:
        """Say whether a row sums up the data from `start` to `stop`, and record it if it does."""
        others = start + np.flatnonzero(self._is_data[start:stop])
        others = others[others != row]
        if len(others) < 2:
            return False
        # The rows below some data can share its statistics. Any other row has its own.
        variant = len(others) if stop <= row else -row
        key = (others[0], others[-1], variant)
        if key not in self._statistics:
            self._statistics[key] = _Statistics(self._values[others])
        name = self._statistics[key].matched_by(self._values[row], most_chance)
        if name is None:
            return False
        self._found[row] = name
        self._is_data[row] = False
        return True


def _rows_to_test(values: Floats) -> list[int]:
    """Return every row of a short table, or the last few of a longer one."""
    count = len(values)
    if count <= _ALL_VALUES:
        return list(range(count))
    last_rows = list(range(count - _END_ROWS, count))
    if count <= _ALL_LABELS:
        return last_rows
    # Each test now takes a while, so a row must first be near a statistic of a sample.
    sample = values[: -_END_ROWS : max(count // _SAMPLE_ROWS, 1)]
    low = np.nanmin(sample, 0)
    high = np.nanmax(sample, 0)
    last_values = values[-_END_ROWS:]
    is_likely = ((last_values < low) | (last_values > high)).all(1)
    for statistic in (np.nanmean(sample, 0), np.nanstd(sample, 0)):
        is_likely |= (abs(last_values - statistic) <= (high - low) / 50).all(1)
    return [row for row, likely in zip(last_rows, is_likely, strict=True) if likely]


class _Statistics:
    """The statistics of some rows, against which other rows are matched."""

    def __init__(self, rows: Floats) -> None:
        self._rows = rows
        names = list(_STATISTICS) if len(rows) <= _SAMPLE_ROWS else ["mean", "standard deviation"]
        self._values = {name: _STATISTICS[name](rows) for name in names}
        self._spread = np.nanmax(rows, 0) - np.nanmin(rows, 0)

    def matched_by(self, row: Floats, most_chance: float) -> str | None:
        """Name the statistic that `row` holds, if a match by chance is at most that likely."""
        columns = np.flatnonzero(np.isfinite(row) & np.isfinite(self._spread))
        if not len(columns):
            return None
        shown = row[columns]
        unit = _unit_of_last_digit(shown)
        # One cell of many may be stale, or mistyped.
        most_misfits = 1 if len(shown) >= _MANY_COLUMNS else 0
        for name, statistic in self._values.items():
            fits = _shown_as(statistic[columns], shown, unit)
            if (~fits).sum() > most_misfits:
                continue
            by_rank = name in _BY_RANK
            if by_rank and self._has_row(columns[fits], shown[fits]):
                continue
            chance = self._chance_of_match(columns[fits], unit[fits], by_rank)
            if not fits.all():  # the other cells must then make a far stronger case
                chance *= _MOST_CHANCE**-1
            if chance <= most_chance:
                return name
        if _is_weighted_mean(shown, self._rows[:, columns], unit, most_chance):
            return "weighted mean"
        return None

    def _has_row(self, columns: Array, values: Floats) -> bool:
        """Say whether one of the rows has just these values in these columns."""
        return bool((self._rows[:, columns] == values).all(1).any())

    def _chance_of_match(self, columns: Array, unit: Floats, by_rank: bool) -> float:
        """Return the chance that a real row comes within `unit` of a statistic in every column."""
        # Columns that repeat one another, as in a sweep of all scores together, count once.
        _, distinct = np.unique(self._rows[:50, columns], axis=1, return_index=True)
        chances = np.minimum(unit / self._spread[columns], 1)[distinct]
        if by_rank:
            chances = np.maximum(chances, 1 / 4)
        return float(chances.prod())


def _unit_of_last_digit(shown: Floats) -> Floats:
    """Return a unit in each cell's last digit, with room for rounding."""
    is_whole = [np.isclose(shown.round(digits), shown, rtol=1e-12, atol=0) for digits in range(9)]
    decimals = np.sum(np.logical_not(is_whole), axis=0)
    return np.asarray(10.0**-decimals + 1e-9 * abs(shown))


def _shown_as(exact: Floats, shown: Floats, unit: Floats) -> Array:
    """Say which cells show `exact`. A sheet may have rounded all to `unit`, or cut all at it."""
    excess = exact - shown
    if_rounded = abs(excess) <= unit / 2
    if_cut = (excess >= 0) & (excess < unit * 0.999)
    return if_cut if if_cut.sum() > if_rounded.sum() else if_rounded


def _is_weighted_mean(row: Floats, others: Floats, unit: Floats, most_chance: float) -> bool:
    """Say whether weights that sum to 1, with a share for each of `others`, give `row` as shown."""
    free_weights = len(others) - 1  # each fitted weight explains one column by itself
    if len(row) - free_weights < _SPARE_COLUMNS or not np.isfinite(others).all():
        return False
    # Measuring from the first row makes the weights sum to 1.
    directions = ((others[1:] - others[0]) / unit).T
    target = (row - others[0]) / unit
    fitted, _, rank, _ = np.linalg.lstsq(directions, target, rcond=None)
    weights = np.append(fitted, 1 - fitted.sum())
    if rank < free_weights or not 0.01 < weights.min() <= weights.max() < 0.9:
        return False
    if abs(directions @ fitted - target).max() > _FIT_UNITS:
        return False
    _, distinct = np.unique(others, axis=1, return_index=True)
    chances = np.minimum(2 * _FIT_UNITS * unit / np.ptp(others, axis=0), 1)[distinct]
    return bool(np.sort(chances)[free_weights:].prod() <= most_chance / 100)
