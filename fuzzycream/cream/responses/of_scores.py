"""What the responses that take scores share."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.entries import entries_of
from fuzzycream.analysis.response import PlanRequest, Response
from fuzzycream.cream.context.beliefs import checked_level
from fuzzycream.cream.context.conditions import Condition
from fuzzycream.cream.context.scheme import Takes
from fuzzycream.cream.responses.hep import HepResponse
from fuzzycream.cream.responses.levels import LevelResponse
from fuzzycream.errors import FuzzyCreamError

ROUNDING = 1e-12  # relative


@dataclass(frozen=True, eq=False, kw_only=True)
class OfScores(HepResponse):
    """An HEP as a function of scores. If its model takes levels too, it can hand over to those."""

    def for_inputs(self, given: Any) -> Response:
        if Takes.LEVELS not in self.model.takes:
            return self
        entries = dict(enumerate(self.defaults))
        if given is not None:
            with suppress(FuzzyCreamError):  # the analysis itself says what is wrong
                entries |= entries_of(given, self.schema.names, "score")
        conditions = self.model.conditions
        if any(_is_in_levels(conditions[at], entry) for at, entry in entries.items()):
            return LevelResponse.of(self.model, study=self.study)
        return self

    def for_plan(self, request: PlanRequest) -> tuple[Response, Floats, PlanRequest]:
        aimed, filled = self.with_aim(request)
        checked = self.checked_request(filled)
        ratings = self.study.context if self.study else request.inputs
        if not self.model.reads_as_scores(ratings):
            return LevelResponse.of(self.model, study=self.study).for_plan(request)
        return aimed, self.one_row(request.inputs), checked


def _is_in_levels(condition: Condition, entry: object) -> bool:
    """Whether a user's entry is a level or beliefs, and not a score, a range or a distribution."""
    try:
        return not isinstance(checked_level(condition, entry), float)
    except FuzzyCreamError:
        return isinstance(entry, Mapping)
