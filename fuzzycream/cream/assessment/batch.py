"""What a method makes of many contexts."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream._core.freezing import freeze
from fuzzycream._core.names import counted
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.assessment.figures import Figures
from fuzzycream.cream.assessment.fired_rules import count_fired
from fuzzycream.cream.assessment.row_labels import RowLabels
from fuzzycream.cream.assessment.single import Assessment, as_record
from fuzzycream.cream.cognition import FUNCTIONS
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.notes import MORE_JUMPS

if TYPE_CHECKING:
    from fuzzycream.cream.model import Model

_ROWS_IN_A_REPR = 20
_ROWS_SEARCHED_FOR_JUMPS = 10_000
_MOST_JUMPS_NAMED = 5


@dataclass(frozen=True, eq=False, repr=False)
class Assessments(Result):
    """The results of many contexts: the fields of `Assessment`, each as a flat array.

    `Ratings` is the same class. An integer index gives one context's `Assessment`; a slice or a
    mask gives `Assessments`. A context with a missing entry has NaN, None for its mode, and no
    fired rules.

    Attributes
    ----------
    model : Model
    hep, factor, control_mode, improved, reduced, capped, fired_rules : ndarray or None
        Each has shape (contexts,).
    interval : ndarray of shape (contexts, 2), or None
    scores : ndarray of shape (contexts, conditions), or None
    weights, activations, mode_probabilities, hep_by_rule : dict or None
        An array of shape (contexts,) for each cognitive function, control mode or rule.
    hep_rule : str or None
    notes : tuple of str

    Examples
    --------
    >>> results = fc.load_model("ma2016").assess_all([[50] * 10, [0] * 10])
    >>> len(results), results[1].control_mode
    (2, 'scrambled')
    >>> context = fc.load_study("sun2012-submarine").context
    >>> ratings = fc.load_model("sun2012").assess_all([context, context | {"C7": "day"}])
    >>> ratings.hep.round(5).tolist(), ratings[1].reduced
    ([0.00895, 0.00516], 2)
    """

    model: "Model"
    _contexts: Contexts
    _figures: Figures
    _labels: RowLabels

    @classmethod
    def _of(cls, model: "Model", contexts: Contexts, figures: Figures) -> "Assessments":
        return cls(model, contexts, figures.blanked(contexts.missing), RowLabels(contexts.labels))

    def __len__(self) -> int:
        return len(self._contexts)

    @overload
    def __getitem__(self, key: int) -> Assessment: ...
    @overload
    def __getitem__(self, key: slice | list[int] | Array) -> "Assessments": ...
    def __getitem__(self, key: Any) -> "Assessment | Assessments":
        rows = self._labels.choose(key, len(self))
        if isinstance(rows, int):
            return assessment_at(self.model, self._contexts, self._figures, self._labels, rows)
        contexts = self._contexts.take(rows)
        return Assessments(self.model, contexts, self._figures.take(rows), self._labels.of(rows))

    @property
    def hep(self) -> Floats | None:
        return self._figures.hep

    @property
    def interval(self) -> Floats | None:
        return None if self._figures.interval is None else self._figures.interval.T

    @property
    def factor(self) -> Floats | None:
        return self._figures.factor

    @property
    def weights(self) -> dict[str, Floats] | None:
        return freeze(_named(FUNCTIONS, self._figures.weights))

    @property
    def capped(self) -> Array | None:
        return self._figures.capped

    @lazy
    def control_mode(self) -> Array | None:
        if self._figures.modes is None:
            return None
        names = np.array(self.model.mode_names, dtype=object)[self._figures.modes]
        if self._contexts.missing is not None:
            names[self._contexts.missing] = None
        return freeze(names)

    @property
    def improved(self) -> Array | None:
        return None if self._counts is None else self._counts[0]

    @property
    def reduced(self) -> Array | None:
        return None if self._counts is None else self._counts[1]

    @lazy
    def _counts(self) -> Array | None:
        """Whole numbers, unless some are uncertain or missing, and so NaN."""
        counts = self._figures.counts
        if counts is None or np.isnan(counts).any():
            return counts
        return freeze(counts.astype(np.int64))

    @property
    def mode_probabilities(self) -> dict[str, Floats] | None:
        return freeze(_named(self.model.mode_names, self._figures.probabilities))

    @property
    def hep_rule(self) -> str | None:
        return self.model.hep_rule

    @lazy
    def hep_by_rule(self) -> dict[str, Floats] | None:
        if self.hep_rule is None or self._figures.probabilities is None:
            return None
        return freeze(self.model.heps_by_rule(self._figures.probabilities))

    @property
    def scores(self) -> Floats | None:
        return freeze(self._contexts.scores)

    @property
    def activations(self) -> dict[str, Floats] | None:
        return freeze(_named(self.model.mode_names, self._figures.activations))

    @lazy
    def fired_rules(self) -> Array | None:
        """Exact counts: Python integers where 64 bits could overflow."""
        if self.scores is None:
            return None
        return freeze(count_fired(self.model.conditions, self.scores))

    @lazy
    def notes(self) -> tuple[Note, ...]:
        """Doubts about the entries, and anything that must be said of the model."""
        return (*self._contexts.notes, *self.model.caveats)

    def notes_on_rows(self, place: Callable[[int], str]) -> list[Note]:
        """Notes on HEPs that owe much to the model's cuts. `place` names a row for the user."""
        if self.scores is None or self.hep is None:
            return []
        rows = np.flatnonzero(~np.isnan(self.hep[:_ROWS_SEARCHED_FOR_JUMPS]))
        if len(self) == len(rows) == 1:
            only = self[0]
            return [n.at(place(0)) for n in (*self.model.artefacts(only.context), *only.tie_notes)]
        jumps = self.model.jumps(self.scores[rows], self.hep[rows])
        notes = [note.at(place(rows[at])) for at, note in jumps[:_MOST_JUMPS_NAMED]]
        if len(jumps) > _MOST_JUMPS_NAMED:
            notes.append(MORE_JUMPS(count=len(jumps) - _MOST_JUMPS_NAMED, rows=len(rows)))
        return notes

    def records(self) -> Iterator[dict[str, Any]]:
        """Each context as JSON gives it. This is much quicker than `to_dict` of each in turn."""
        for row in range(len(self)):
            if self.scores is None or self.fired_rules is None:
                one = self[row]
                yield one.to_dict() | {"context": one.context}
                continue
            fields = _fields_at(self.model, self._contexts, self._figures, row)
            fields["fired_rules"] = int(self.fired_rules[row])
            by_rule = self.hep_by_rule
            fields["hep_by_rule"] = by_rule and {
                rule: float(by_rule[rule][row]) for rule in by_rule
            }
            yield as_record(fields)

    def _as_dict(self) -> dict[str, Any]:
        return {"contexts": list(self.records())}

    def _row_labels(self) -> Any:
        return self._labels.index

    def result_columns(self) -> dict[str, Any]:
        """The results that have one column each, under their names in a table."""
        low, high = (None, None) if self.interval is None else self.interval.T
        columns = {
            "hep": self.hep,
            "interval_low": low,
            "interval_high": high,
            "factor": self.factor,
            "control_mode": self.control_mode,
            "improved": _whole_or_none(self.improved),
            "reduced": _whole_or_none(self.reduced),
            "capped": self.capped,
            "fired_rules": self.fired_rules,
        }
        return {name: values for name, values in columns.items() if values is not None}

    def detail_columns(self) -> dict[str, Floats]:
        """The results that have a column for each cognitive function, control mode or rule."""
        if self.scores is not None:
            return dict(self.activations or {})
        by_rule = {f"hep ({rule})": heps for rule, heps in (self.hep_by_rule or {}).items()}
        return {**(self.weights or {}), **(self.mode_probabilities or {}), **by_rule}

    def main_table(self) -> Table:
        columns = self._contexts.columns() | self.result_columns() | self.detail_columns()
        return Table("Contexts", columns)

    def summary(self) -> list[str]:
        sentence = counted(len(self), "context")
        if self.hep is not None:
            known = self.hep[~np.isnan(self.hep)]
            if len(known):
                sentence += f", with HEP from {known.min():.5g} to {known.max():.5g}"
            if len(known) < len(self):
                sentence += f"; {len(self) - len(known):,} with a missing value"
        return [f"{sentence}."]

    def tables(self) -> list[Table]:
        if len(self) <= _ROWS_IN_A_REPR:
            return [self.main_table()]
        return [Table("The first contexts", self[:_ROWS_IN_A_REPR].main_table().columns)]


Ratings = Assessments  # a released name


def assessment_at(
    model: "Model", contexts: Contexts, figures: Figures, labels: RowLabels, row: int
) -> Assessment:
    """One context's result, out of those of a batch."""
    fields = _fields_at(model, contexts, figures, row)
    return Assessment(**fields, model=model, _labels=labels.of([row]))


def _fields_at(model: "Model", contexts: Contexts, figures: Figures, row: int) -> dict[str, Any]:
    """The fields of one context's `Assessment`, as plain Python values."""
    own: Any = Figures(
        *[None if values is None else values[..., row].tolist() for values in figures]
    )
    context = contexts.context(row)
    has_mode = own.modes is not None and (contexts.missing is None or not contexts.missing[row])
    has_counts = own.counts is not None and not math.isnan(own.counts[0])
    return {
        "hep": own.hep,
        "interval": None if own.interval is None else tuple(own.interval),
        "control_mode": model.mode_names[own.modes] if has_mode else None,
        "improved": int(own.counts[0]) if has_counts else None,
        "reduced": int(own.counts[1]) if has_counts else None,
        "factor": own.factor,
        "weights": _named(FUNCTIONS, own.weights),
        "capped": bool(own.capped),
        "mode_probabilities": _named(model.mode_names, own.probabilities),
        "hep_rule": model.hep_rule,
        "scores": None if contexts.scores is None else context,
        "activations": _named(model.mode_names, own.activations),
        "context": context,
    }


def _named(names: Sequence[str], values: Any) -> dict[str, Any] | None:
    return None if values is None else dict(zip(names, values, strict=True))


def _whole_or_none(counts: Array | None) -> Any:
    """Counts as the cells of a table, in which an uncertain one is empty."""
    if counts is None or counts.dtype.kind != "f":
        return counts
    return [None if math.isnan(count) else int(count) for count in counts.tolist()]
