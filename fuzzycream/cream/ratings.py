"""What a method makes of one context, and of many."""

from dataclasses import dataclass, field, fields
from typing import Any, overload

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.beliefs import entry_cell, rounding_notes
from fuzzycream.cream.conditions import Condition
from fuzzycream.cream.hep_rules import rule_table_of
from fuzzycream.cream.rows import RowLabels, first_rows, summary


def span_text(span: tuple[float, float] | None) -> str | None:
    return None if span is None else f"{span[0]:.3g} to {span[1]:.3g}"


@dataclass(frozen=True, repr=False)
class Rating(Result):
    """What a method makes of one context. A field is None where the method has no such thing.

    Attributes
    ----------
    hep : float or None
        The human error probability, at most 1.
    interval : (float, float) or None
        The control mode's interval of HEP, for a method that gives no point value.
    control_mode : str or None
        The most probable control mode. A tie goes to the worse mode.
    improved, reduced : int or None
        How many conditions improve reliability, and how many reduce it. They are None where
        degrees of belief leave them uncertain.
    factor : float or None
        What multiplies the nominal value of every step.
    weights : dict or None
        One such factor for each cognitive function.
    capped : bool
        Whether the method's formula gave more than 1.
    mode_probabilities : dict or None
        The probability of each control mode.
    hep_rule : str or None
        The rule by which a belief model turned those probabilities into `hep`.
    hep_by_rule : dict or None
        The HEP by each of the three rules.
    notes : tuple of str
        Doubts about the context, such as beliefs that were rescaled.

    Examples
    --------
    >>> rating = fc.load_study("sun2012-submarine").run().rating
    >>> rating.improved, rating.reduced, rating.control_mode
    (2, 3, 'tactical')
    """

    hep: float | None = None
    interval: tuple[float, float] | None = None
    control_mode: str | None = None
    improved: int | None = None
    reduced: int | None = None
    factor: float | None = None
    weights: dict[str, float] | None = None
    capped: bool = False
    mode_probabilities: dict[str, float] | None = field(default=None, hash=False)
    hep_rule: str | None = None
    hep_by_rule: dict[str, float] | None = field(default=None, hash=False)
    notes: tuple[str, ...] = ()

    def _as_dict(self) -> dict[str, Any]:
        found = vars(self) | {"notes": list(self.notes) or None}
        return {key: value for key, value in found.items() if value is not None}

    def _summary(self) -> list[str]:
        hep = span_text(self.interval) if self.hep is None else f"{self.hep:.5g}"
        facts = {
            "HEP": hep and hep + (" (capped)" if self.capped else ""),
            "HEP rule": self.hep_rule,
            "Factor": self.factor and f"{self.factor:.5g}",
            "Control mode": self.control_mode,
            "Conditions": self.improved is not None
            and f"{self.improved} improve, {self.reduced} reduce",
        }
        lines = [f"{name:<14}{value}" for name, value in facts.items() if value]
        return lines or ["A step's nominal value is multiplied by the weight of its function."]

    def _tables(self) -> list[Table]:
        weights = Table.of_rows("Weights", ["function", "weight"], (self.weights or {}).items())
        return [*belief_tables(self), weights]

    def _data(self) -> Table:
        return Table("Rating", {key: [value] for key, value in self.to_dict().items()})


def belief_tables(rating: Rating) -> list[Table]:
    """The modes' probabilities, and the HEP by each rule. Each is empty where it says nothing."""
    modes = rating.mode_probabilities if rating.improved is None or rating.hep_rule else None
    return [
        Table.of_rows("Control modes", ["mode", "probability"], (modes or {}).items()),
        rule_table_of(rating.hep_rule, rating.hep_by_rule),
    ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ratings(Result):
    """The ratings of many contexts: the fields of `Rating`, each as a flat array.

    An integer index gives one context's `Rating`; a slice or a mask gives `Ratings`. `interval`
    has shape (contexts, 2). A context with a missing level has NaN, and None for its mode.

    Examples
    --------
    >>> context = fc.load_study("sun2012-submarine").context
    >>> ratings = fc.load_model("sun2012").assess_all([context, context | {"C7": "day"}])
    >>> ratings.hep.round(5).tolist(), ratings[1].reduced
    ([0.00895, 0.00516], 2)
    """

    hep: Floats | None = None
    interval: Floats | None = None
    control_mode: Array | None = None
    improved: Array | None = None
    reduced: Array | None = None
    factor: Floats | None = None
    weights: dict[str, Floats] | None = None
    capped: Array | None = None
    mode_probabilities: dict[str, Floats] | None = None
    hep_rule: str | None = None
    hep_by_rule: dict[str, Floats] | None = None
    notes: tuple[str, ...] = ()
    _conditions: tuple[Condition, ...]
    _entries: dict[str, Array]  # what was given, by each condition's id
    _labels: RowLabels

    def __len__(self) -> int:
        return len(self._entries[self._conditions[0].id])

    @overload
    def __getitem__(self, key: int) -> Rating: ...
    @overload
    def __getitem__(self, key: slice | list[int] | Array) -> "Ratings": ...
    def __getitem__(self, key: Any) -> "Rating | Ratings":
        rows = self._labels.choose(key, len(self))
        if not isinstance(rows, int):
            parts = {name: _part(value, rows) for name, value in vars(self).items()}
            parts["_labels"] = self._labels.of(rows)
            return Ratings(**parts)
        found = {each.name: _part(getattr(self, each.name), rows) for each in fields(Rating)}
        for name in ("improved", "reduced"):
            found[name] = None if found[name] is None or np.isnan(found[name]) else int(found[name])
        entries = zip(self._conditions, _part(self._entries, rows).values(), strict=True)
        notes = tuple(rounding_notes(entries)) if len(self) > 1 and self.notes else self.notes
        interval = found["interval"] and tuple(found["interval"])
        own: dict[str, Any] = {
            "interval": interval,
            "capped": bool(found["capped"]),
            "notes": notes,
        }
        return Rating(**found | own)

    def _row_labels(self) -> Any:
        return self._labels.index

    def _data(self) -> Table:
        columns: dict[str, Any] = {
            id: [entry_cell(entry) for entry in entries] for id, entries in self._entries.items()
        }
        low, high = (None, None) if self.interval is None else self.interval.T
        found = {"hep": self.hep, "interval_low": low, "interval_high": high}
        for name in ("factor", "control_mode", "improved", "reduced", "capped"):
            found[name] = getattr(self, name)
        columns |= {name: values for name, values in found.items() if values is not None}
        for name in ("improved", "reduced"):
            if name in columns and columns[name].dtype.kind == "f":  # NaN where uncertain
                columns[name] = [None if np.isnan(n) else int(n) for n in columns[name]]
        columns |= (self.weights or {}) | (self.mode_probabilities or {})
        columns |= {f"hep ({rule})": heps for rule, heps in (self.hep_by_rule or {}).items()}
        return Table("Contexts", columns)

    def _as_dict(self) -> dict[str, Any]:
        rows = range(len(self))
        return {"contexts": [self[at].to_dict() | {"context": context_at(self, at)} for at in rows]}

    def _summary(self) -> list[str]:
        return summary(len(self), self.hep)

    def _tables(self) -> list[Table]:
        return first_rows(self._data())


def context_at(ratings: Ratings, row: int) -> dict[str, Any]:
    """What was given for one context, by each condition's id."""
    return {id: entries[row] for id, entries in ratings._entries.items()}


def _part(value: Any, rows: int | Array) -> Any:
    """Some rows of each array in a field; one row becomes plain Python values."""
    if isinstance(value, dict):
        return {key: _part(item, rows) for key, item in value.items()}
    if not isinstance(value, np.ndarray):
        return value
    return value[[rows]].tolist()[0] if isinstance(rows, int) else value[rows]
