"""A model or a study that is rated in levels or in degrees of belief, as a response."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import quoted
from fuzzycream.analysis.response import PlanRequest, Rated, Response, Runner
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.beliefs import entry_cell, entry_of
from fuzzycream.cream.context.conditions import Condition, Entry
from fuzzycream.cream.context.contexts import CodedContexts, Contexts, EntryCoder
from fuzzycream.cream.context.entry_table import EntryTable
from fuzzycream.cream.context.order import worst_first
from fuzzycream.cream.context.reading import read_levels
from fuzzycream.cream.model import Model
from fuzzycream.cream.notes import PLAN_NEEDS_STEPS
from fuzzycream.cream.responses.hep import HepResponse, fields_for
from fuzzycream.cream.responses.words import LEVEL_WORDS
from fuzzycream.errors import FuzzyCreamError, Place

Ladders = Sequence[Sequence[Entry]]  # for each condition, some entries from worse to better
_NANOSECONDS_A_ROW = 1000.0


@dataclass(frozen=True, eq=False, kw_only=True)
class LevelResponse(HepResponse):
    """Each input is a position on a ladder of entries for its condition."""

    ladders: Ladders
    # Gives the HEP of a task in each context. Without it, the output is the context's own HEP.
    task_heps: Callable[[Contexts], Floats] | None = None

    @classmethod
    def of(
        cls,
        model: Model,
        output: str | None = None,
        task_heps: Callable[[Contexts], Floats] | None = None,
        defaults: tuple[Entry, ...] = (),
    ) -> "LevelResponse":
        """The response over every level of every condition."""
        ladders = [[c.levels[at].name for at in worst_first(c)] for c in model.conditions]
        quantity = "task HEP" if task_heps else "HEP"
        if Gives.INTERVAL in model.gives:
            quantity = f"top of the {quantity}'s interval"
        return cls(
            **fields_for(model, output),
            schema=_schema(model, ladders),
            words=LEVEL_WORDS._replace(output=quantity),
            continuous=False,
            defaults=defaults,
            ladders=ladders,
            task_heps=task_heps,
        )

    def require_continuous(self) -> None:
        raise FuzzyCreamError(
            f"this needs a fuzzy model, such as ma2016, and got {quoted(self.model.name)}. For a "
            "method that takes levels, use assess, study or improve."
        )

    def for_plan(self, request: PlanRequest) -> tuple[Response, Floats, PlanRequest]:
        """A plan starts at the foot of ladders that lead up from the context as it is rated."""
        model = self.model
        request = self.checked_request(request)
        if request.margin:
            raise FuzzyCreamError(
                f"a margin is in points, and {model.name} takes levels. To allow for doubt about a "
                "level, give degrees of belief.",
                Place(key="margin"),
            )
        given = read_levels(model.scheme, request.inputs, None, None)
        if len(given) != 1:
            raise FuzzyCreamError(f"expected one context, got {len(given):,}.")
        if self.task_heps is None and not model.rates_contexts:
            raise FuzzyCreamError(PLAN_NEEDS_STEPS(method=model.name))
        context = given.context(0)
        ladders = [
            _ladder(model, condition, context[condition.id]) for condition in model.conditions
        ]
        schema = _schema(model, ladders)
        response = replace(self, schema=schema, ladders=ladders, notes=tuple(given.notes))
        return response, schema.low, request._replace(steps=1)

    def runner(self, count: int) -> Runner:
        def rate(rows: Floats) -> Rated:
            contexts = self._contexts(rows)

            def modes() -> Array:
                return np.asarray(self.model.compute(contexts).modes)

            if self.task_heps:
                return Rated(self.task_heps(contexts), modes)
            return Rated(np.asarray(self.model.compute(contexts).highest_hep), modes)

        return Runner(rate, _NANOSECONDS_A_ROW)

    def shown(self, point: Floats) -> list[Any]:
        return [ladder[int(rung)] for ladder, rung in zip(self.ladders, point, strict=True)]

    def input_text(self, value: Any) -> Any:
        return entry_cell(value)

    @lazy
    def _coded_ladders(self) -> tuple[EntryTable, list[Integers]]:
        coder = EntryCoder(self.model.scheme)
        codes = [
            np.array([coder.code(at, entry) for entry in ladder])
            for at, ladder in enumerate(self.ladders)
        ]
        return coder.table(), codes

    def _contexts(self, rows: Floats) -> Contexts:
        table, ladders = self._coded_ladders
        rungs = rows.T.astype(np.int64)
        codes = np.array([ladder[own] for ladder, own in zip(ladders, rungs, strict=True)])
        return CodedContexts.of_codes(self.model.scheme, table, codes)


def _schema(model: Model, ladders: Ladders) -> Schema:
    tops = np.array([len(ladder) - 1.0 for ladder in ladders])
    return Schema(model.scheme.names, np.zeros(len(tops)), tops, "level")


def _ladder(model: Model, condition: Condition, entry: Entry) -> list[Entry]:
    """The entry, then what it becomes one level higher, and so on. Beliefs all move up together."""
    order = worst_first(condition)
    [degrees] = model.scheme.degrees(condition, [entry])
    ladder = [entry]
    while degrees[order[:-1]].any():
        ranked = degrees[order]
        degrees[order] = [0.0, *ranked[:-2], ranked[-2] + ranked[-1]]
        ladder.append(entry_of(condition, degrees))
    return ladder
