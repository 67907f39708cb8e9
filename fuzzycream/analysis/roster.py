"""What a table's other columns say of its rows: their names, their weights, and which to pool."""

import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.names import listed, normalise, quoted
from fuzzycream._core.notes import Note
from fuzzycream.analysis.notes import POOLED, ROW_IN_DOUBT
from fuzzycream.analysis.summary_rows import Summary, find_summaries, left_out_note, rows_to_search
from fuzzycream.errors import FuzzyCreamError, Place

# The headings of columns that name the rows. That of a quality, such as "scenario", is none.
_PERSON = re.compile(
    r"(full|last)?name|(expert|rater|assessor|evaluator|reviewer|analyst|judge|participant|"
    r"respondent|member|person)s?(name|id|no|number)?|who|专家|姓名|评分人|评估人|이름|전문가|"
    r"эксперт|имя|experte|nom|nombre"
)
_SERIAL = re.compile(r"|id|no|nr|#|label|row|index|编号|序号")
_PARTY = re.compile(r"role|team|department|company|site|location|部门|地点")

_WEIGHT_WORDS = {"weight", "weights", "weighting", "weightings", "weightage", "权重", "专家权重"}
# With one of these beside it, as in "Weight (kg)", the word means something else.
_OTHER_WEIGHTS = {
    *("kg", "g", "lb", "lbs", "t", "ton", "tons", "tonnes", "kn", "body", "load", "cargo"),
    *("payload", "gross", "net", "tare", "item", "object", "vehicle", "evidence"),
}
# With any other word than these, it is taken for the weights with a warning.
_USUAL_QUALIFIERS = {
    *("expert", "experts", "rater", "raters", "assessor", "s", "relative", "normalised"),
    *("normalized", "factor", "percent", "of", "the", "in"),
}
_GROUPED = re.compile(r"[1-9]\d{0,2}[,.]\d{3}")
_MOST_COLUMNS = 20  # that are searched for the names
_MOST_POOLED_NAMED = 500

Rows = str | int | Iterable[str | int]  # each by its name, or by its number in messages


class Verdict(NamedTuple):
    """Which rows to leave out, and what to tell the user."""

    dropped: list[int]
    summaries: dict[int, Summary]  # those that stay, although they may be summaries
    kept: list[int]  # those that the user vouches for
    doubts: list[str]


@dataclass(frozen=True)
class Roster:
    """A table's rows, with the columns that hold no inputs."""

    size: int
    titles: Sequence[str]  # "" for a column with no heading, such as a frame's index
    texts: Callable[[int, Sequence[int]], list[str]]  # of some rows, in the column at a position
    place: Callable[[int], str]  # what a message calls a row, such as "row 5"

    @lazy
    def _weight_columns(self) -> list[int]:
        found = [at for at, title in enumerate(self.titles) if _heads_weights(title)]
        return [at for at in found if _is_usual(self.titles[at])] or found

    @property
    def weight_column(self) -> int | None:
        found = self._weight_columns
        if len(found) > 1:
            rivals = listed(quoted(self.titles[at]) for at in found)
            raise FuzzyCreamError(f"{rivals} could each be the weights. Keep one.")
        return found[0] if found else None

    @lazy
    def _samples(self) -> dict[int, list[str]]:
        """Some texts of each column that could name the rows."""
        rows = rows_to_search(self.size)
        columns = range(len(self.titles))[-_MOST_COLUMNS:]
        return {at: self.texts(at, rows) for at in columns if not _mentions_weight(self.titles[at])}

    def _headed(self, pattern: re.Pattern[str]) -> list[int]:
        keys = {at: normalise(self.titles[at]) for at in self._samples}
        return [at for at, key in keys.items() if pattern.fullmatch(key) and (key or at == 0)]

    def _has_words(self, column: int) -> bool:
        return any(map(str.isalpha, "".join(self._samples[column])))

    def _is_distinct(self, column: int) -> bool:
        return len(set(self._samples[column])) == len(self._samples[column])

    @lazy
    def name_column(self) -> int | None:
        """The column of people's names, or else the first that tells all the rows apart."""
        people = sorted(self._headed(_PERSON), key=lambda at: not self._has_words(at))
        distinct = filter(self._is_distinct, self._samples)
        return next(itertools.chain(people, distinct), None)

    @lazy
    def _label_columns(self) -> tuple[list[int], bool]:
        """The columns that can label a summary, and whether their headings show that."""
        people = [at for at in self._headed(_PERSON) if self._has_words(at)]
        others = self._headed(_SERIAL)
        if not any(map(self._is_distinct, people)):
            others += self._headed(_PARTY)
        headed = [*people, *filter(self._has_words, others)]
        return (headed, True) if headed else (list(filter(self._has_words, self._samples)), False)

    def names(self, rows: Sequence[int]) -> list[str]:
        """Each row's name, or nothing."""
        if self.name_column is None:
            return [""] * len(rows)
        return [text.strip() for text in self.texts(self.name_column, rows)]

    def _labels(self, rows: Sequence[int]) -> list[list[str]]:
        """For each row, the texts that say what it is."""
        columns, _ = self._label_columns
        texts = [self.texts(at, rows) for at in columns]
        return [[column[at].strip() for column in texts] for at in range(len(rows))]

    def weights(self, rows: Sequence[int]) -> Floats:
        """The weights of the rows that are to be pooled."""
        column = self.weight_column
        if column is None:
            return np.ones(len(rows))
        texts = [text.strip() for text in self.texts(column, rows)]
        weights = np.array(list(map(_as_weight, texts)))
        marks = set("".join(texts)) & set(",.%")
        greatest = float(np.fmax.reduce(weights))
        for row, text, weight in zip(rows, texts, weights.tolist(), strict=True):
            if cause := _weight_fault(text, weight, marks, greatest):
                title = self.titles[column]
                raise FuzzyCreamError(cause, Place(self.place(row)), Place(title, column=title))
        return weights

    def pooling_note(self, rows: Sequence[int]) -> Note:
        """Who is pooled, with what weights, and from which column."""
        weights = self.weights(rows)
        shown = rows[:_MOST_POOLED_NAMED]
        names = [
            name or self.place(row) for name, row in zip(self.names(shown), shown, strict=True)
        ]
        column = self.weight_column
        return POOLED(
            shares=list(zip(names, (weights / weights.sum()).tolist(), strict=False)),
            count=len(rows),
            column=None if column is None else self.titles[column],
        )

    def weight_doubts(self) -> list[str]:
        """A doubt for each column that only may hold the weights."""
        column = self.weight_column
        if column is None:
            return [
                f"the column {quoted(title)} is not taken for the weights. "
                'If it holds them, head it "weight".'
                for title in self.titles
                if _mentions_weight(title)
            ]
        title = self.titles[column]
        if _is_usual(title):
            return []
        return [f"the column {quoted(title)} is taken for the weights. If it is not, rename it."]

    def find(self, wanted: Rows, verb: str) -> list[int]:
        """The rows that the user names."""
        asked = (
            list(wanted)
            if isinstance(wanted, Iterable) and not isinstance(wanted, str)
            else [wanted]
        )
        return sorted({row for each in asked if each is not None for row in self._rows(each, verb)})

    def _rows(self, asked: Any, verb: str) -> list[int]:
        """The row of one name or number; or several, where a file's row holds several experts."""
        every = range(self.size)
        names = self.names(every)
        places = [self.place(row) for row in every]
        key = normalise(str(asked))
        found = []
        for row, labels in enumerate(self._labels(every)):
            is_named = isinstance(asked, str) and key in map(normalise, [names[row], *labels])
            own_places = {normalise(places[row]), normalise(places[row].split(",")[0])}
            if key and (is_named or own_places & {key, f"row{key}"}):
                found.append(row)
        if not found:
            choices = dict.fromkeys(
                name or place for name, place in zip(names, places, strict=True)
            )
            raise FuzzyCreamError(
                f"there is no row {quoted(asked)} to {verb}. Choose from: {listed(choices)}."
            )
        # A place such as "row 3, expert Ann" has two parts, and either may be what is meant.
        parts = zip(*(places[row].split(",") for row in found), strict=True)
        if all(len(set(part)) > 1 for part in parts):
            raise FuzzyCreamError(
                f"{quoted(asked)} names several rows to {verb}: "
                f"{listed(places[row] for row in found)}. Give the one meant, as "
                f"{quoted(places[found[0]])}."
            )
        return found

    def settle(self, values: Floats, keep: Rows, drop: Rows, drops_summaries: bool) -> Verdict:
        """Leave out what the user drops, and if asked, the rows that are certainly summaries."""
        kept = self.find(keep, "keep")
        dropped = self.find(drop, "drop")
        if both := sorted(set(kept) & set(dropped)):
            raise FuzzyCreamError(f"{self.place(both[0])} is to be both kept and dropped. Choose.")
        doubts = []
        if dropped:
            pairs = zip(dropped, self.names(dropped), strict=True)
            rows = [self.place(row) + (f" ({quoted(name)})" if name else "") for row, name in pairs]
            doubts.append(f"{listed(rows, len(rows))}: left out, as you asked.")
        found = self._summaries(values, set(kept), dropped)
        certain = {row: each for row, each in found.items() if each.is_certain and drops_summaries}
        if certain:
            doubts.append(left_out_note({self.place(row): certain[row] for row in certain}))
        staying = {row: each for row, each in found.items() if row not in certain}
        if staying:
            rows = [f"{self.place(row)} {each}" for row, each in staying.items()]
            which = "it is" if len(rows) == 1 else "they are"
            doubts.append(ROW_IN_DOUBT(rows=listed(rows, 5), which=which))
        return Verdict(sorted([*dropped, *certain]), staying, kept, doubts)

    def _summaries(self, values: Floats, kept: set[int], dropped: list[int]) -> dict[int, Summary]:
        """The summaries among the rows that the user has not settled."""
        rows = np.delete(np.arange(self.size), dropped)
        if not len(rows):
            return {}
        searched = rows_to_search(len(rows))
        texts = self._labels(rows[searched].tolist())
        labels = {at: own for at, own in zip(searched, texts, strict=True) if rows[at] not in kept}
        weights = None
        if len(self._weight_columns) == 1 and len(searched) == len(rows):
            weights = np.array(
                list(map(_as_weight, self.texts(self._weight_columns[0], rows.tolist())))
            )
        _, is_named = self._label_columns
        found = find_summaries(values[rows] if dropped else values, labels, is_named, weights)
        return {int(rows[at]): each for at, each in found.items() if rows[at] not in kept}


def _words(title: str) -> set[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", title)
    return set(re.findall(r"[^\W\d_]+", spaced.casefold()))


def _heads_weights(title: str) -> bool:
    """True for "Weight" and "AHP weight", but not for "Weighted score" or "Weight (kg)"."""
    words = _words(title)
    return (bool(words & _WEIGHT_WORDS) or "权重" in title) and not words & _OTHER_WEIGHTS


def _is_usual(title: str) -> bool:
    return _words(title) <= _WEIGHT_WORDS | _USUAL_QUALIFIERS


def _weight_fault(text: str, weight: float, marks: set[str], greatest: float) -> str:
    """What is wrong with one weight, if anything. `marks` are those that any weight has."""
    if not text:
        return "the weight is empty. Give every expert a weight, or remove the column."
    if not 1e-30 <= weight <= 1e30:
        return (
            f"expected a number above 0, got {quoted(text)}. Weights are relative; to give an "
            "expert no weight, drop the row."
        )
    if "%" in marks and not text.endswith("%") and weight > 1:
        return f"{quoted(text)} is no percentage, as other weights are. Write them all alike."
    if _GROUPED.fullmatch(text) and ({",", "."} <= marks or greatest >= 100 * weight):
        return f"{quoted(text)} may have a decimal mark or a thousands mark. Write it without one."
    return ""


def _mentions_weight(title: str) -> bool:
    return any(word in normalise(title) for word in ("weight", "权重"))


def _as_weight(text: str) -> float:
    number = unicodedata.normalize("NFKC", text).strip().lstrip("'").replace(",", ".")
    try:
        return float(number[:-1]) / 100 if number.endswith("%") else float(number)
    except ValueError:
        return math.nan
