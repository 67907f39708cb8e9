"""The cheapest changes of level, for the methods that take levels or degrees of belief."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.inputs.batch import Schema
from fuzzycream._core.inputs.holes import checked_holes
from fuzzycream._core.inputs.labels import Labels
from fuzzycream._core.results import Result, Table
from fuzzycream.analysis.improvement.improve import Request, improve
from fuzzycream.analysis.response import Rated, Response, Runner
from fuzzycream.analysis.scales import LogScale
from fuzzycream.cream.beliefs import entry_cell, entry_of
from fuzzycream.cream.cognition import FAILURE_TYPES
from fuzzycream.cream.conditions import Condition, Entry
from fuzzycream.cream.contexts import Contexts, read_contexts
from fuzzycream.cream.methods.levels import LevelModel
from fuzzycream.cream.order import worst_first
from fuzzycream.cream.response import WORDS
from fuzzycream.cream.study import Study
from fuzzycream.errors import FuzzyCreamError


@dataclass(frozen=True, repr=False)
class LevelPlan(Result):
    """A plan of changes of level, from `improve`.

    Attributes
    ----------
    model : LevelModel
    target, base_levels, base_hep
        The highest HEP to accept, and the context before the plan. For a method that gives an
        interval, an HEP here is the top of the interval. For a study with steps it is the task's.
    levels, hep, cost
        The planned context, its HEP and the plan's cost; each None if no plan was found.
    changes, rises : dict
        For each condition that changes, its new level, and how many levels higher that is.
    control_mode : str or None
        That of the planned context.
    optimal, unreachable : bool
        Whether it is proven that no cheaper plan exists, or that no plan exists.
    lowest_hep : float or None
        With no plan, the lowest HEP that the search came across.
    stopped : bool
        Whether the search was interrupted.
    notes : tuple of str

    Examples
    --------
    >>> context = fc.load_study("sun2012-submarine").context
    >>> plan = fc.improve(fc.load_model("hollnagel-basic"), context, 0.01)
    >>> plan.cost, plan.control_mode
    (5.0, 'strategic')
    """

    model: LevelModel
    target: float
    base_levels: list[Entry]
    base_hep: float
    levels: list[Entry] | None
    hep: float | None
    cost: float | None
    changes: dict[str, Entry]
    rises: dict[str, int]
    control_mode: str | None
    optimal: bool
    unreachable: bool
    lowest_hep: float | None
    stopped: bool
    notes: tuple[str, ...]
    _quantity: str  # what "HEP" stands for

    def _as_dict(self) -> dict[str, Any]:
        shown = {k: v for k, v in vars(self).items() if k != "model" and not k.startswith("_")}
        return shown | {"statement": " ".join(self._summary()), "notes": list(self.notes)}

    def _summary(self) -> list[str]:
        name, now, target = self._quantity, f"{self.base_hep:.5g}", f"{self.target:g}"
        if self.hep is None:
            fate = "is unreachable" if self.unreachable else "may be unreachable: no plan was found"
            return [
                f"The target {target} {fate} by raising the levels that may rise.",
                f"The {name} is {now} now; the lowest found is {self.lowest_hep:.5g}.",
            ]
        if not self.changes:
            return [f"The {name} is {now}, which already meets the target {target}."]
        proof = "proven optimal" if self.optimal else "the best found, not proven optimal"
        return [
            f"A plan costing {self.cost:g} takes the {name} from {now} to {self.hep:.5g} "
            f"(target {target}). It is {proof}.",
            *([f"The control mode is then {self.control_mode}."] if self.control_mode else []),
        ]

    def _rows(self) -> list[tuple[Condition, Any, Any, int | None]]:
        after: Any = self.levels or [None] * len(self.base_levels)
        return [
            (c, entry_cell(old), entry_cell(new), self.rises.get(c.id, 0) if self.levels else None)
            for c, old, new in zip(self.model.conditions, self.base_levels, after, strict=True)
        ]

    def _tables(self) -> list[Table]:
        rows = [(c.label, *rest) for c, *rest in self._rows() if c.id in self.changes]
        return [Table.of_rows("Plan", ["condition", "from", "to", "rise"], rows)]

    def _data(self) -> Table:
        rows = [(c.id, *rest, self.hep, self.cost, self.optimal) for c, *rest in self._rows()]
        names = ["condition", "from", "to", "rise", "hep", "cost", "optimal"]
        return Table.of_rows("Improvement", names, rows)


def _ladder(model: LevelModel, condition: Condition, entry: Entry) -> list[Entry]:
    """The entry, then what it becomes one level higher, and so on. Beliefs all move up together."""
    order, degrees, ladder = (
        worst_first(condition),
        model._degrees(condition, entry).copy(),
        [entry],
    )
    while degrees[order[:-1]].any():
        ranked = degrees[order]
        degrees[order] = [0.0, *ranked[:-2], ranked[-2] + ranked[-1]]
        ladder.append(entry_of(condition, degrees))
    return ladder


@dataclass(frozen=True, eq=False)
class _LevelResponse(Response):
    """Its inputs are the number of levels by which each condition rises."""

    subject: LevelModel
    ladders: list[list[Entry]]
    study: Study | None

    def fields(self, rises: Floats, own: dict[int, Entry]) -> dict[str, Any]:
        entries = [[own[at]] if at in own else ladder for at, ladder in enumerate(self.ladders)]
        codes = [(column * (at not in own)).astype(np.int64) for at, column in enumerate(rises.T)]
        return self.subject._compute(Contexts(self.subject, entries, codes, Labels((len(rises),))))

    def _heps(self, rises: Floats) -> Floats:
        study, shared = self.study, self.fields(rises, {})
        steps = study._steps if study else ()
        found = [self.fields(rises, step.context) if step.context else shared for step in steps]
        if study and steps and (shared.get("factor") is not None or "weights" in shared):
            numbers = {}
            for step, fields in zip(steps, found, strict=True):
                function = FAILURE_TYPES[step.failures[0]].function
                factor = fields["weights"][function] if "weights" in fields else fields["factor"]
                numbers[step.id] = study._quantifier.step_numbers(step, factor)
            return np.asarray(study._quantifier.group_numbers(study._task, numbers).hep)
        if "hep" not in shared and "interval" not in shared:
            raise FuzzyCreamError(
                f"{self.subject.name} scales the nominal values of steps, and gives a context no "
                "HEP of its own. Improve a study that has steps, with --study or improve(study, "
                "target=...)."
            )
        heps = [
            each["hep"] if "hep" in each else each["interval"][:, 1] for each in found or [shared]
        ]
        return np.asarray(np.max(heps, axis=0))

    def runner(self, count: int) -> Runner:
        def rate(rows: Floats) -> Rated:
            return Rated(self._heps(rows), lambda: np.zeros(len(rows), np.uint8), rows.copy)

        return Runner(rate, 1000.0)


def improve_levels(
    model: LevelModel, levels: Any, study: Study | None, request: Request
) -> LevelPlan:
    if request.margin:
        raise FuzzyCreamError(
            f"a margin is in points, and {model.name} takes levels. To allow for doubt about a "
            "level, give degrees of belief."
        )
    given = read_contexts(model, levels, checked_holes("error", None))
    if len(given.codes[0]) != 1:
        raise FuzzyCreamError(f"expected one context, got {len(given.codes[0]):,}.")
    base: list[Any] = [entries[0] for entries in given.entries]
    ladders = [_ladder(model, *pair) for pair in zip(model.conditions, base, strict=True)]
    tops = np.array([len(ladder) - 1.0 for ladder in ladders])
    schema = Schema(model._names, 0 * tops, tops, "level")
    response = _LevelResponse(model, schema, {}, ("all",), LogScale(), WORDS, ladders, study)
    plan = improve(response, 0 * tops, request._replace(steps=1))

    rises = np.array(plan.inputs or tops)
    planned = [ladder[int(rise)] for ladder, rise in zip(ladders, rises, strict=True)]
    fields = response.fields(rises[None], {})
    quantity = "task HEP" if study and study._steps else "HEP"
    return LevelPlan(
        model,
        *(plan.target, base, plan.base_value),
        *(planned if plan.inputs else None, plan.value, plan.cost),
        changes={id: entry for id, entry in response.by_name(planned).items() if id in plan.moves},
        rises=plan.moves,
        control_mode=fields["control_mode"][0]
        if plan.inputs and "control_mode" in fields
        else None,
        optimal=plan.optimal,
        unreachable=plan.unreachable,
        lowest_hep=plan.best_value,
        stopped=plan.stopped,
        notes=(*given.notes, *(plan.notes if plan.stopped else ())),
        _quantity=f"top of the {quantity}'s interval" if "interval" in fields else quantity,
    )
