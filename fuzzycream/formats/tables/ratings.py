"""Tables of ratings for a method of any kind: scores, levels or beliefs, with their reasons.

A belief is either text in its condition's column, such as "efficient: 0.7; inefficient: 0.3", or
numbers in columns such as "C1 efficient". A reason is in a column such as "C1 reason".
"""

import functools
import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream._core.inputs.holes import Holes
from fuzzycream._core.inputs.spellings import candidates
from fuzzycream._core.names import Names
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.scheme import Takes
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.cells import Cells
from fuzzycream.formats.tables.grid import MOST_FAULTS, fault_list
from fuzzycream.formats.tables.inputs import SAMPLED_ROWS, InputsSchema
from fuzzycream.formats.tables.numbers import as_number, as_share, means_missing
from fuzzycream.formats.tables.values import MISSING_OPTION, check_marks

_FEWEST_SCORES = 3  # one or two low scores in a row are just low scores


class RatingsSchema(InputsSchema):
    """Each condition has a column of its own, or a column for the belief in each level.

    A partial table leaves some ratings to a study, which also checks those that it gives.
    """

    heading_advice = "Head each column with its condition's id or name."

    def __init__(
        self,
        model: Model,
        is_partial: bool = False,
        check_range: bool = True,
        further: Sequence[Sequence[str]] = (),
    ) -> None:
        """`further` spells any other columns that the table has, whose positions come last."""
        super().__init__(model.scheme.schema, check_range)
        self.model = model
        self.is_partial = is_partial
        self.needs_one_subject = is_partial
        self._takes_levels = Takes.LEVELS in model.takes
        columns = model.scheme.columns
        pairs = list(zip(columns.meanings, columns.spellings, strict=True))
        rated = [
            (meaning, spellings)
            for meaning, spellings in pairs
            if not meaning.is_reason and (meaning.level is None or self._takes_levels)
        ]
        self._meanings = [meaning for meaning, _ in rated]
        self._reasons = [(meaning, spellings) for meaning, spellings in pairs if meaning.is_reason]
        self.names = Names("condition", [*(spellings for _, spellings in rated), *further])
        self._by_condition = [
            [at for at, meaning in enumerate(self._meanings) if meaning.position == condition]
            for condition in range(len(model.conditions))
        ]
        self.subjects = self._by_condition
        self.may_lack_header = Gives.RULES in model.gives
        if self._takes_levels:
            self.noun = "rating"
            self.data_text = "holds ratings"
        self._is_level = functools.lru_cache(4096)(self._reads_as_level)

    def is_value(self, position: int, text: str) -> bool:
        meaning = self._meanings[position]
        if meaning.level is not None:
            return math.isfinite(as_share(text))
        return math.isfinite(as_number(text)) or self._is_level(meaning.position, text.strip())

    def _reads_as_level(self, condition: int, text: str) -> bool:
        if not (text and self._takes_levels):
            return False
        try:
            self.model.scheme.checked_entry(self.model.conditions[condition], text)
        except FuzzyCreamError:
            return False
        return True

    def holds_data(self, cells: Cells) -> bool:
        sample = slice(SAMPLED_ROWS)
        columns = {at: cells.raw_texts(at, sample) for at in self._rating_positions(cells)}
        for row in zip(*columns.values(), strict=True):
            filled = [(at, text) for at, text in zip(columns, row, strict=True) if text.strip()]
            rated = [
                self.is_value(at, text)
                and (self._meanings[at].level is not None or math.isnan(as_number(text)))
                for at, text in filled
            ]
            if sum(rated) > len(rated) / 2:
                return True
        return any(each.sets for each in self.model.conditions) and super().holds_data(cells)

    def _rating_positions(self, cells: Cells) -> list[int]:
        return [at for at in cells.named if at < len(self._meanings)]

    def numbers(self, cells: Cells) -> Floats:
        columns = [cells.raw_texts(at, slice(SAMPLED_ROWS)) for at in cells.named]
        if all(any(math.isfinite(as_number(text)) for text in each) for each in columns):
            return super().numbers(cells)
        numbers = np.empty((len(cells), len(cells.named)), order="F")
        for column, at in enumerate(cells.named):  # a column of words has few distinct cells
            texts, codes = cells.distinct(at)
            numbers[:, column] = np.array(list(map(as_number, texts)))[codes]
        return numbers

    def scores(self, cells: Cells, numbers: Floats) -> Floats:
        count = len(self.model.conditions)
        if cells.named == list(range(count)) and not self._takes_levels and not self.is_partial:
            return numbers
        scores = np.full((len(cells), count), np.nan)
        for column, at in enumerate(cells.named):
            if at < count:
                scores[:, at] = numbers[:, column]
        scores[np.isfinite(scores).sum(axis=1) < min(_FEWEST_SCORES, count)] = np.nan
        return scores

    def values(
        self, cells: Cells, numbers: Floats, holes: Holes | None, summaries: Collection[int]
    ) -> Array:
        """An array of scores if they are all that a model with rules is given; else of entries."""
        if not self.is_partial and self._holds_only_scores(cells, numbers):
            return super().values(cells, numbers, holes, summaries)
        check_marks(
            cells, numbers, self._rating_positions(cells), len(self.model.conditions), holes
        )
        entries = np.full((len(cells), len(self.model.conditions)), None, object)
        faults: list[tuple[int, int, str]] = []
        for condition, positions in enumerate(self._by_condition):
            given = [at for at in positions if at in cells.layout.named]
            if given:
                entries[:, condition] = self._entries(cells, given, holes, faults)
        if faults:
            first = sorted(faults)[:MOST_FAULTS]
            raise fault_list(
                [(cause, cells.place(row, at)) for row, at, cause in first], len(faults)
            )
        return entries

    def _holds_only_scores(self, cells: Cells, numbers: Floats) -> bool:
        count = len(self.model.conditions)
        if Gives.RULES not in self.model.gives or cells.named != list(range(count)):
            return False
        if not self._takes_levels:
            return True
        for at in range(count):
            words = set(cells.raw_texts(at, np.flatnonzero(np.isnan(numbers[:, at]))))
            if any(self._is_level(at, word.strip()) for word in words):
                return False
        return True

    def _entries(
        self,
        cells: Cells,
        given: list[int],
        holes: Holes | None,
        faults: list[tuple[int, int, str]],
    ) -> Array:
        """One condition's entry in each case. Equal cells are read once, and faults are added."""
        lines, codes = _distinct_lines(cells, given)
        entries = np.full(len(lines), None, object)
        for code, line in enumerate(lines):
            try:
                entries[code] = self._entry(dict(zip(given, line, strict=True)), holes)
            except FuzzyCreamError as error:
                cases = np.flatnonzero(codes == code).tolist()
                faults += [(case, given[0], error.cause) for case in cases]
                if len(faults) > 100 * MOST_FAULTS:  # so many need no exact count
                    break
        return entries[codes]

    def _entry(self, texts: dict[int, str], holes: Holes | None) -> Any:
        """The entry in one case's cells for a condition, or None if it has none."""
        position = self._meanings[next(iter(texts))].position
        condition = self.model.conditions[position]
        own: Any = None
        belief = {}
        for at, text in texts.items():
            level = self._meanings[at].level
            if not text or (_is_hole(text, holes) and not self.is_value(at, text)):
                continue
            number = as_number(text) if level is None else as_share(text)
            if holes and holes.allowed and number == holes.nodata:
                continue
            value = number if math.isfinite(number) else text
            if level is None:
                own = value
            else:
                belief[level] = value
        if own is not None and belief:
            raise FuzzyCreamError(f"{condition.id} has a rating in its own column too. Keep one.")
        entry = belief or own
        if self.is_partial or (entry is None and holes and holes.allowed):
            return entry
        is_blank = isinstance(entry, str) and means_missing(entry)
        if entry is None or (is_blank and not self._is_level(position, str(entry))):
            fix = f"Give one, or pass {MISSING_OPTION}." if holes else "Give one."
            raise FuzzyCreamError(f"the level is missing. {fix}")
        return self.model.scheme.checked_entry(condition, entry)

    def guess(self, title: str) -> str | None:
        """A belief's column is never offered, as "C6 adequate" is near to "C6 inadequate"."""
        guess = super().guess(title)
        at = self.names.find(guess)
        is_belief = at is not None and at < len(self._meanings) and self._meanings[at].level
        return None if is_belief else guess

    @lazy
    def _reason_names(self) -> Names:
        return Names("reason", [spellings for _, spellings in self._reasons])

    def reason_titles(self, cells: Cells) -> dict[str, str]:
        """The title of each column such as "C1 reason", by its condition's id."""
        found = candidates(cells.others, self._reason_names) if cells.others else {}
        ids = [self.model.conditions[meaning.position].id for meaning, _ in self._reasons]
        return {ids[at]: cells.others[found[at][0][1]] for at in sorted(found)}

    def label_titles(self, cells: Cells) -> list[str]:
        reasons = self.reason_titles(cells).values()
        return [title for title in cells.others if title not in reasons]

    def reasons(self, cells: Cells) -> dict[str, list[str]]:
        return {id: cells.texts(title) for id, title in self.reason_titles(cells).items()}


def _is_hole(text: str, holes: Holes | None) -> bool:
    return bool(holes and holes.allowed and means_missing(text))


def _distinct_lines(cells: Cells, positions: list[int]) -> tuple[list[tuple[str, ...]], Integers]:
    """The distinct rows of some columns, and the position of each case's among them."""
    columns = [cells.distinct(at) for at in positions]
    if len(columns) == 1:
        [(texts, codes)] = columns
        return [(text,) for text in texts], codes
    distinct, codes = np.unique([each for _, each in columns], axis=1, return_inverse=True)
    lines = [
        tuple(texts[code] for (texts, _), code in zip(columns, line, strict=True))
        for line in distinct.T.tolist()
    ]
    return lines, codes.ravel()
