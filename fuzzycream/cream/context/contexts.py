"""A batch of checked contexts, and exact expectations over their beliefs.

Every method rates a `Contexts`. The conditions are taken to be independent.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream._core.inputs.labels import Labels
from fuzzycream._core.notes import Note
from fuzzycream.cream.context.beliefs import entry_cell, rounding_notes
from fuzzycream.cream.context.conditions import Context, Entry
from fuzzycream.cream.context.entry_table import EntryTable
from fuzzycream.cream.context.scheme import RatingScheme

_CHUNK_CELLS = 2**17


class Coded(NamedTuple):
    """Contexts as positions in a table of their distinct entries."""

    table: EntryTable
    codes: Integers  # of shape (conditions, contexts)


class EntryCoder:
    """Gives each entry a code, in a table that starts with the scheme's plain levels."""

    def __init__(self, scheme: RatingScheme, table: EntryTable | None = None) -> None:
        self._scheme = scheme
        self._table = table or scheme.levels
        self._added: list[tuple[int, Entry | None]] = []

    def code(self, position: int, entry: Entry | None) -> int:
        if isinstance(entry, str):
            return self._scheme.level_codes[position][entry]
        self._added.append((position, entry))
        return len(self._table.entries) + len(self._added) - 1

    def table(self) -> EntryTable:
        if not self._added:
            return self._table
        earlier = zip(self._table.owners.tolist(), self._table.entries, strict=True)
        return self._scheme.table([*earlier, *self._added])


@dataclass(frozen=True, eq=False)
class Contexts(ABC):
    """A batch of contexts. They are held either as an array of scores, or as coded entries."""

    scheme: RatingScheme
    labels: Labels  # the shape and the labels of the user's data
    missing: Array | None  # which contexts lack an entry; None if none does

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    @abstractmethod
    def scores(self) -> Floats | None:
        """The array (contexts, conditions), if the contexts were given as one."""

    @abstractmethod
    def as_scores(self) -> Floats:
        """Such an array, of contexts that are known to hold scores alone."""

    @abstractmethod
    def as_codes(self) -> Coded:
        """The contexts as coded entries."""

    @abstractmethod
    def context(self, row: int) -> dict[str, Any]:
        """One context. A missing entry is None, or NaN in an array of scores."""

    @abstractmethod
    def columns(self) -> dict[str, Any]:
        """Each condition's entries, as the cells of a table."""

    @abstractmethod
    def take(self, rows: Array) -> Self:
        """Some of the contexts."""

    @abstractmethod
    def with_entries(self, own: Mapping[str, Entry]) -> "Contexts":
        """The same contexts, with some conditions rated alike in all of them."""

    def with_levels(self, levels: Mapping[str, Integers]) -> "Contexts":
        """The same contexts, with a level in each for some conditions, as the scheme's codes."""
        if not levels:
            return self
        table, codes = self.as_codes()
        codes = codes.copy()
        codes[self.scheme.names.indices(levels)] = list(levels.values())
        return CodedContexts(self.scheme, self.labels, self.missing, Coded(table, codes))

    @property
    def notes(self) -> list[Note]:
        """Doubts about the entries."""
        return []

    def means(self, by_level: Floats) -> Floats:
        """The means of values (conditions, choices, ...), as (conditions, contexts, ...)."""
        table, codes = self.as_codes()
        return table.means(by_level).take(codes, axis=0)

    def log10_means(self, by_level: Floats) -> Floats:
        """As `means`, for logarithms: log10 Σ p 10^x, in a form that cannot overflow."""
        table, codes = self.as_codes()
        logs = np.where(table.degrees > 0, by_level[table.owners], -np.inf)
        top = logs.max(axis=1)
        rest = (table.degrees * 10 ** (logs - top[:, None])).sum(axis=1)
        return np.asarray((top + np.log10(rest))[codes])

    @lazy
    def counts(self) -> Floats:
        """(improved, reduced), as an array (2, contexts); NaN where beliefs leave it uncertain."""
        table, codes = self.as_codes()
        return np.asarray(table.counts.take(codes, axis=1).sum(axis=1))

    def expect(self, by_counts: Array) -> Floats:
        """The expectations of tables (k, improved, reduced), as an array (k, contexts)."""
        improved, reduced = np.fmax(self.counts, 0).astype(np.int64)
        expected = by_counts[:, improved, reduced].astype(float)
        [uncertain] = np.isnan(self.counts[0]).nonzero()
        size = max(_CHUNK_CELLS // by_counts[0].size, 1)
        for start in range(0, len(uncertain), size):
            rows = uncertain[start : start + size]
            expected[:, rows] = np.tensordot(by_counts, self.count_probabilities(rows), 2)
        return expected

    def count_probabilities(self, rows: Any) -> Floats:
        """The probability of each pair of counts, as an array (improved, reduced, rows)."""
        table, codes = self.as_codes()
        size = len(codes) + 1
        mass = np.zeros((size, size, len(rows)))
        mass[0, 0] = 1.0
        for reach, own_codes in enumerate(codes, start=1):
            improves, neither, reduces = table.effects[own_codes[rows]].T
            before = mass[:reach, :reach].copy()
            mass[:reach, :reach] *= neither
            mass[1 : reach + 1, :reach] += before * improves
            mass[:reach, 1 : reach + 1] += before * reduces
        return mass

    def _missing_among(self, rows: Array) -> Array | None:
        return None if self.missing is None else self.missing[rows]


@dataclass(frozen=True, eq=False)
class ScoreContexts(Contexts):
    """Contexts that were given as an array of scores, which is how the engine takes them."""

    rows: Floats

    @classmethod
    def of(cls, scheme: RatingScheme, rows: Floats) -> "ScoreContexts":
        """Rows that the package made itself, and that need no check."""
        return cls(scheme, Labels((len(rows),)), None, rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def scores(self) -> Floats:
        return self.rows

    def as_scores(self) -> Floats:
        return self.rows

    def as_codes(self) -> Coded:
        return self._coded

    @lazy
    def _coded(self) -> Coded:
        coder = EntryCoder(self.scheme)
        codes = []
        for at, column in enumerate(self.rows.T):
            distinct, places = np.unique(column, return_inverse=True)
            codes.append(np.array([coder.code(at, score) for score in distinct.tolist()])[places])
        return Coded(coder.table(), np.array(codes))

    def context(self, row: int) -> dict[str, Any]:
        return dict(zip(self.scheme.by_id, self.rows[row].tolist(), strict=True))

    def columns(self) -> dict[str, Any]:
        return dict(zip(self.scheme.by_id, self.rows.T, strict=True))

    def take(self, rows: Array) -> Self:
        return replace(self, rows=self.rows[rows], missing=self._missing_among(rows))

    def with_entries(self, own: Mapping[str, Entry]) -> Contexts:
        if not own:
            return self
        if not holds_only_scores(own):
            coded = CodedContexts(self.scheme, self.labels, self.missing, self.as_codes())
            return coded.with_entries(own)
        rows = self.rows.copy()
        rows[:, self.scheme.names.indices(own)] = np.array(list(own.values()))
        return replace(self, rows=rows)


@dataclass(frozen=True, eq=False)
class CodedContexts(Contexts):
    """Contexts whose entries may be levels, beliefs or scores."""

    coded: Coded

    @classmethod
    def of(cls, scheme: RatingScheme, contexts: Sequence[Context]) -> "CodedContexts":
        """Contexts that are checked already."""
        coder = EntryCoder(scheme)
        codes = [
            [coder.code(at, context[id]) for context in contexts]
            for at, id in enumerate(scheme.by_id)
        ]
        return cls.of_codes(scheme, coder.table(), np.array(codes))

    @classmethod
    def of_codes(cls, scheme: RatingScheme, table: EntryTable, codes: Integers) -> "CodedContexts":
        return cls(scheme, Labels((codes.shape[1],)), None, Coded(table, codes))

    def __len__(self) -> int:
        return int(self.coded.codes.shape[1])

    @property
    def scores(self) -> None:
        return None

    def as_scores(self) -> Floats:
        table, codes = self.coded
        scores = [entry if isinstance(entry, float) else np.nan for entry in table.entries]
        return np.ascontiguousarray(np.array(scores)[codes].T)

    def as_codes(self) -> Coded:
        return self.coded

    def context(self, row: int) -> dict[str, Any]:
        table, codes = self.coded
        entries = [table.entries[code] for code in codes[:, row].tolist()]
        return dict(zip(self.scheme.by_id, entries, strict=True))

    def columns(self) -> dict[str, Any]:
        table, codes = self.coded
        cells = np.fromiter(map(entry_cell, table.entries), object)
        return dict(zip(self.scheme.by_id, cells[codes].tolist(), strict=True))

    def take(self, rows: Array) -> Self:
        table, codes = self.coded
        return replace(self, coded=Coded(table, codes[:, rows]), missing=self._missing_among(rows))

    def with_entries(self, own: Mapping[str, Entry]) -> Contexts:
        if not own:
            return self
        coder = EntryCoder(self.scheme, self.coded.table)
        codes = self.coded.codes.copy()
        for at, entry in zip(self.scheme.names.indices(own), own.values(), strict=True):
            codes[at] = coder.code(at, entry)
        return replace(self, coded=Coded(coder.table(), codes))

    @property
    def notes(self) -> list[Note]:
        table, codes = self.coded
        if table is self.scheme.levels:
            return []
        used = np.flatnonzero(np.bincount(codes.ravel())).tolist()
        conditions = self.scheme.conditions
        entries = [(conditions[table.owners[code]], table.entries[code]) for code in used]
        notes = list(dict.fromkeys(rounding_notes(entries)))
        scores = [entry for _, entry in entries if isinstance(entry, float)]
        doubt = self.scheme.schema.scale_doubt(scores)
        return [*notes, doubt] if doubt else notes


def holds_only_scores(entries: Mapping[str, Any]) -> bool:
    """Whether some checked entries are all scores."""
    return all(isinstance(entry, float) for entry in entries.values())
