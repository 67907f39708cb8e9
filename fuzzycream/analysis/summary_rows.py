"""Rows that only sum up others, such as a mean or a standard deviation, and so are no raters.

A row is certainly a summary if it is named by a word that nobody is called, or if it holds a
statistic of other rows and chance is no explanation. Weaker signs only raise a doubt.
"""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream._core.names import listed, normalise, quoted
from fuzzycream.analysis.summary_statistics import MANY_COLUMNS, Candidate, Match, Panel

_ALL_VALUES = 60  # up to this many rows, the values of each are tested; otherwise those at the end
_ALL_LABELS = 5000  # up to this many, the label of each is read; otherwise those at both ends
_END_ROWS = 12
_SAMPLE_ROWS = 20_000
_LONGEST_LABEL = 60

# The most chance that a rater matches a statistic, for the match to count.
_CHANCE_WITH_A_SIGN = 1e-3  # the row's label names it, or the row has decimals that no rater uses
_CHANCE_TO_DOUBT = 1e-4
_CHANCE_ALONE = 1e-7

_MEANS = ("mean", "weighted mean", "geometric mean")
_DEVIATIONS = ("standard deviation", "population standard deviation")
_VARIANCES = ("variance", "population variance")
_BY_RANK = ("median", "minimum", "maximum")
# Not the range: of a rater and the sum of two, that is the other rater.
_UNLABELLED = (*_MEANS, *_DEVIATIONS, *_VARIANCES, "standard error", "sum", "count", *_BY_RANK)

# Words that may stand beside a summary's name, as in "Overall mean score".
_FILLER = re.compile(
    r"\b(the|of|all|overall|grand|group|team|panel|weighted|arithmetic|geometric|sample|"
    r"scores?|ratings?|values?|raters?|experts?|row|column)\b|\(.*\)|专家|全体|加权|分数?$|值$"
)
_PERCENTAGE = re.compile(r"\d\d?(\.\d+)?%")
# What pandas' describe() gives, with any percentiles.
_DESCRIPTION = re.compile(r"^count\nmean\nstd\nmin\n(.*%\n)*max$", re.MULTILINE)
# By statistics: the words that nobody is called, and those that may be a name, a firm or initials.
_VOCABULARY: dict[tuple[str, ...], tuple[str, str]] = {
    _MEANS: (
        """mean means average averages avg geomean 平均 平均数 均值 平均値 평균 mittelwert
        durchschnitt moyenne promedio gemiddelde średnia ortalama keskiarvo medelvärde gennemsnit
        gjennomsnitt průměr átlag ratarata среднее среднеезначение средняя""",
        "mw ave av media média mittel 均 ø ⌀",
    ),
    ("sum",): (
        "subtotal ∑ 合计 总计 小计 总分 总和 求和 合計 總計 小計 합계 총계 итого всего сумма",
        "total totals sum summe gesamt somme suma soma somma totale totaal razem toplam 总",
    ),
    _DEVIATIONS: (
        """standarddeviation stdev stddev stdevs stdevp 标准差 标准偏差 標準偏差 標準差 표준편차
        standardabweichung écarttype desviaciónestándar desviopadrão стандартноеотклонение""",
        "sd std ско",
    ),
    _VARIANCES: ("variance 方差 분산", "var"),
    ("standard error",): ("standarderror", "se sem"),
    ("median", "50%"): ("median 中位数 中央値 중앙값 médiane mediana медиана", ""),
    ("minimum",): ("minimum 最小", "min"),
    ("maximum",): ("maximum 最大", "max"),
    ("range",): ("", "range"),
    ("count",): ("", "count n"),
    ("25%",): ("", "q1"),
    ("75%",): ("", "q3"),
    (*_DEVIATIONS, "sum"): ("σ", ""),  # Σ has the same small letter
    (): ("", "mode cv iqr"),
}
_WORDS = {
    normalise(word): (statistics, is_sure)
    for statistics, lists in _VOCABULARY.items()
    for words, is_sure in zip(lists, (True, False), strict=True)
    for word in words.split()
}


class Summary(NamedTuple):
    """Why a row is taken for a summary. As text, it completes a sentence about the row."""

    label: str | None
    statistic: str | None  # the one that its values match
    is_certain: bool  # if not, the row is kept, with a warning

    def __str__(self) -> str:
        if self.statistic is None:
            return f"is labelled {quoted(self.label)}"
        holds = f"holds the {self.statistic} of other rows"
        if self.label:
            return f"is labelled {quoted(self.label)} and {holds}"
        return holds


class _Label(NamedTuple):
    text: str
    statistics: tuple[str, ...]  # those that it may name
    is_sure: bool  # nobody is called this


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


def find_summaries(
    values: Floats,
    labels: Mapping[int, Sequence[str]],
    is_named: bool = True,
    weights: Floats | None = None,
) -> dict[int, Summary]:
    """Find the summaries among the rows of `values`, which is NaN where a cell is no number.

    `labels` has the text of the column that names the rows, and `is_named` is false if that column
    is only a guess. If every row seems to be a summary, none is.
    """
    if len(values) < 2:
        return {}
    search = _Search(values, labels, is_named, weights)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # statistics of empty columns
        found = search.run()
    if sum(summary.is_certain for summary in found.values()) == len(values):
        return {}
    return dict(sorted(found.items()))


def _label_among(texts: Sequence[str]) -> _Label | None:
    """Return the text that names a statistic, fillers apart: "Mean score", but not "Mean sea"."""
    for text in texts:
        if _PERCENTAGE.fullmatch(text):
            return _Label(text, (text,), False)
        if text[:1].isdigit() or len(text) > _LONGEST_LABEL:
            continue
        for word in (text, _FILLER.sub("", text.casefold())):
            meaning = _WORDS.get(normalise(word))
            if meaning:
                return _Label(text, *meaning)
    return None


def _described_rows(labels: Mapping[int, _Label]) -> set[int]:
    """Return the rows whose labels, in order, are the whole of what pandas' describe() gives."""
    rows = sorted(labels)
    lines = "\n".join(labels[row].text.replace("\n", " ") for row in rows)
    described = set()
    for block in _DESCRIPTION.finditer(lines):
        first = lines.count("\n", 0, block.start())
        described.update(rows[first : first + block[0].count("\n") + 1])
    return described


class _Search:
    """A search for summaries, in which each one found is no longer among the raters of the next."""

    def __init__(
        self,
        values: Floats,
        texts: Mapping[int, Sequence[str]],
        is_named: bool,
        weights: Floats | None,
    ) -> None:
        self._values = values
        self._texts = texts
        self._weights = None if weights is None else np.asarray(weights, float)
        self._labels = {row: label for row in texts if (label := _label_among(texts[row]))}
        self._described = _described_rows(self._labels)
        self._found = {
            row: Summary(label.text, None, is_named and label.is_sure)
            for row, label in self._labels.items()
            if not _PERCENTAGE.fullmatch(label.text)  # which is more often a weight
        }
        self._last_panel: tuple[Integers, Panel] | None = None

    def run(self) -> dict[int, Summary]:
        """Return the rows that are summaries, or may be."""
        if not self._values.shape[1]:
            return self._found
        rows = {row: Candidate(self._values[row]) for row in self._rows_to_test()}
        for row, candidate in rows.items():
            self._test(row, candidate, self._groups_above(row))
        # A summary may also stand first, or anywhere in a table that was sorted.
        for row, candidate in reversed(rows.items()):
            if len(self._values) <= _ALL_VALUES or row in self._labels:
                self._test(row, candidate, self._groups_around(row))
        self._complete_blocks()
        return {row: each for row, each in self._found.items() if not self._is_a_name(row)}

    def _complete_blocks(self) -> None:
        """Settle a row that holds a statistic, where it is part of a block of summaries.

        Such a block follows the raters, and any mean leads it.
        """
        for row in sorted(self._found):
            own = self._found[row]
            beside = [row - 1, row + 1] if own.statistic in _MEANS else [row - 1]
            others = [self._found[at] for at in beside if at in self._found and at > 1]
            if own.statistic and any(
                other.is_certain and other.statistic not in (None, own.statistic)
                for other in others
            ):
                self._found[row] = own._replace(is_certain=True)

    def _is_a_name(self, row: int) -> bool:
        """Say whether a row is a rater such as Max, with nothing but the name against it."""
        summary = self._found[row]
        if summary.is_certain or summary.statistic or self._labels[row].is_sure:
            return False
        beside = [self._found.get(row - 1), self._found.get(row + 1)]
        has_numbers = bool(np.isfinite(self._values[row]).any())
        return has_numbers and not any(each and each.is_certain for each in beside)

    def _rows_to_test(self) -> list[int]:
        """Return every row of a short table, or the last and the labelled rows of a longer one."""
        count = len(self._values)
        first = 0 if count <= _ALL_VALUES else count - _END_ROWS
        rows = sorted({*range(first, count), *sorted(self._labels)[-_ALL_VALUES:]})
        rows = [row for row in rows if np.isfinite(self._values[row]).any()]
        if count <= _ALL_LABELS or not rows:
            return rows
        # Each test now takes a while, so a row must first be near a statistic of a sample.
        sample = self._values[_END_ROWS : -_END_ROWS : max(count // _SAMPLE_ROWS, 1)]
        low = np.nanmin(sample, 0)
        high = np.nanmax(sample, 0)
        shown = self._values[rows]
        is_likely = ~((shown >= low) & (shown <= high)).any(1)
        statistics = [np.nanmean(sample, 0), np.nanstd(sample, 0)]
        if self._labels:
            statistics += list(np.nanpercentile(sample, [0, 25, 50, 75, 100], axis=0))
        for statistic in statistics:
            is_likely |= ~(abs(shown - statistic) > (high - low) / 50).any(1)
        return [
            row
            for row, likely in zip(rows, is_likely, strict=True)
            if likely or row in self._described
        ]

    def _readings(self, row: int) -> Iterator[Array]:
        """Yield which other rows are raters, without and then with those that are in doubt."""
        certain = {at for at, summary in self._found.items() if summary.is_certain}
        matched = {at for at, summary in self._found.items() if summary.statistic}
        choices = [{*self._found, *self._labels}, certain | matched, certain]
        for left_out in dict.fromkeys(frozenset({row, *choice}) for choice in choices):
            is_rater = np.ones(len(self._values), bool)
            is_rater[list(left_out)] = False
            yield is_rater

    def _groups_above(self, row: int) -> Iterator[Integers]:
        """Yield the rows that a total here would cover, and those that a subtotal would."""
        for is_rater in self._readings(row):
            above = is_rater[:row].nonzero()[0]
            yield above
            if len(above) and above[-1] - above[0] >= len(above):
                last_gap = (np.diff(above) > 1).nonzero()[0][-1]
                yield above[last_gap + 1 :]

    def _groups_around(self, row: int) -> Iterator[Integers]:
        """Yield all the other raters, and those below one of the first rows."""
        for is_rater in self._readings(row):
            others = is_rater.nonzero()[0]
            if len(others) and others[-1] > row:
                yield others
                if others[0] < row < _END_ROWS // 4:
                    yield others[others > row]

    def _test(self, row: int, candidate: Candidate, groups: Iterator[Integers]) -> None:
        """Record the strongest case that a row sums up one of the groups."""
        known = self._found.get(row)
        if known and known.is_certain and known.statistic:
            return
        for group in groups:
            if len(group) < 2:
                continue
            for statistic, is_certain in self._verdicts(row, candidate, group):
                known = self._found.get(row) or Summary(self._name(row), None, False)
                if is_certain or not known.statistic:
                    self._found[row] = Summary(
                        known.label, statistic, is_certain or known.is_certain
                    )
                if self._found[row].is_certain:
                    return

    def _verdicts(
        self, row: int, candidate: Candidate, group: Integers
    ) -> Iterator[tuple[str | None, bool]]:
        """Yield each statistic of the group that the row may hold, and whether that is certain."""
        panel = self._panel(group)
        shown = candidate.values[candidate.is_known]
        is_constant = shown.min() == shown.max()
        label = self._labels.get(row)
        if label:
            for match in panel.matches(candidate, label.statistics):
                is_certain = match.chance <= _CHANCE_WITH_A_SIGN or row in self._described
                if is_certain or row in self._found:
                    yield match.statistic.replace("%", "% point"), is_certain
            if is_constant and len(shown) >= MANY_COLUMNS:  # "Max score" over 100s states the scale
                raters = self._values[group]
                is_top = "maximum" in label.statistics and shown[0] >= np.nanmax(raters)
                is_foot = "minimum" in label.statistics and shown[0] <= np.nanmin(raters)
                if is_top or is_foot:
                    yield None, True
        for match in (*panel.matches(candidate, _UNLABELLED), *panel.fitted_mean(candidate)):
            # A rater may give one score throughout, and that matches in all columns or in none.
            is_certain = _is_beyond_chance(match) and not is_constant
            if is_certain or match.chance <= _CHANCE_TO_DOUBT:
                yield match.statistic, is_certain

    def _panel(self, group: Integers) -> Panel:
        """Return the group's statistics. Summaries that follow one another share them."""
        if self._last_panel is None or not np.array_equal(self._last_panel[0], group):
            weights = None if self._weights is None else self._weights[group]
            self._last_panel = (group, Panel(self._values[group], weights))
        return self._last_panel[1]

    def _name(self, row: int) -> str | None:
        if row in self._labels:
            return self._labels[row].text
        texts = self._texts.get(row, ())
        return next((text for text in texts if any(map(str.isalpha, text))), None)


def _is_beyond_chance(match: Match) -> bool:
    """Say whether a row's values alone show it to be a summary."""
    if match.has_new_decimals:
        return match.chance <= _CHANCE_WITH_A_SIGN
    if match.statistic in _BY_RANK:
        return False  # raters who agree give such rows
    return match.chance <= _CHANCE_ALONE
