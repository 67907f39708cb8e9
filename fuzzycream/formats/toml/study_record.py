"""The [about] and the [plan] of a study file."""

import datetime

from fuzzycream._core.sections import Section, as_number, as_table, as_text
from fuzzycream.cream.context.conditions import SCORE_RANGE, by_position
from fuzzycream.cream.context.scheme import RatingScheme
from fuzzycream.cream.study.record import About, Plan
from fuzzycream.errors import FuzzyCreamError, Place, located

_COSTS = (1e-12, 1e12)


def read_about(study: Section) -> About:
    with study.at("about", {}) as table:
        section = Section(table, ["author", "date", "scope", "reviewer", "assumptions"])
        with section.at("date", "") as date:
            date_text = date.isoformat() if isinstance(date, datetime.date) else as_text(date)
        return About(
            author=section.text("author", ""),
            date=date_text,
            scope=section.text("scope", ""),
            reviewer=section.text("reviewer", ""),
            assumptions=tuple(filter(None, section.texts("assumptions"))),
        )


def read_plan(study: Section, scheme: RatingScheme) -> Plan | None:
    if "plan" not in study:
        return None
    with study.at("plan") as table:
        section = Section(table, ["target", "margin", "costs", "locked", "context"])
        target = section.optional_number("target", 0, 1)
        if target == 0:
            cause = "no HEP can reach a target of 0. Give a probability, such as 0.001."
            raise FuzzyCreamError(cause, Place("target", key="target"))
        with section.at("costs", {}) as value:
            costs = _costs(value, scheme)
        names = section.texts("locked")
        with located("locked", key="locked"):
            locked = sorted({scheme.names.index(name) for name in names})
        with section.at("context", {}) as value:
            context = scheme.checked_entries(as_table(value))
        return Plan(
            target=target,
            margin=section.optional_number("margin", *SCORE_RANGE),
            costs=costs,
            locked=tuple(scheme.conditions[at].id for at in locked),
            context=context,
        )


def _costs(table: object, scheme: RatingScheme) -> dict[str, float]:
    costs = {}
    for at, cost in by_position(as_table(table), scheme.names).items():
        condition = scheme.conditions[at]
        with located(condition.label, key=condition.id):
            costs[condition.id] = as_number(cost, *_COSTS)
    return scheme.in_order(costs)
