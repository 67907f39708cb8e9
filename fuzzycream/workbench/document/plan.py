"""A study's [plan], which is kept apart from its ratings."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

from fuzzycream._core.names import listed
from fuzzycream._core.sections import Section
from fuzzycream.cream.model import Model
from fuzzycream.cream.study.record import Plan
from fuzzycream.formats.toml.study_record import read_plan
from fuzzycream.workbench.document.draft import Path, StudyDraft, plain


def plan_of(draft: StudyDraft) -> Plan | None:
    """The plan as it is written. The rest of the study may be unfinished."""
    table = draft.get("plan")
    if table is None:
        return None
    return read_plan(Section({"plan": table}, ["plan"]), draft.model.scheme)


def with_plan(draft: StudyDraft, plan: Plan) -> StudyDraft:
    """The study with this plan in place of any other. Its ratings stay as they are."""

    def named(key: str, by_id: Mapping[str, Any]) -> dict[str, Any]:
        names = _names(draft, ("context",)) | _names(draft, ("plan", key))
        return {names.get(id, id): plain(value) for id, value in by_id.items()}

    changes: dict[Path, Any] = {
        ("plan", "target"): plan.target,
        ("plan", "margin"): plan.margin,
        ("plan", "costs"): named("costs", plan.costs) or None,
        ("plan", "locked"): list(named("locked", dict.fromkeys(plan.locked))) or None,
        ("plan", "context"): named("context", plan.context) or None,
    }
    if _names(draft, ("plan", "locked")).keys() == set(plan.locked):
        del changes["plan", "locked"]  # the file may list them in an order of its own
    return draft.put(changes)


def with_aim(draft: StudyDraft, aim: Plan) -> StudyDraft:
    """The study with this target, margin, costs and locks. An invalid one is an error."""
    planned = (plan_of(draft) or Plan()).context
    aimed = with_plan(draft, dataclasses.replace(aim, context=planned))
    plan_of(aimed)
    return aimed


def without_plan(draft: StudyDraft) -> StudyDraft:
    return draft.put({("plan",): None})


def _names(draft: StudyDraft, path: Path) -> dict[str, str]:
    """The name that a table or a list of conditions gives each of them, by id."""
    given = draft.get(*path, default=[])
    names = draft.model.scheme.names
    found = {name: names.find(name) for name in ([given] if isinstance(given, str) else given)}
    return {names.labels[at]: name for name, at in found.items() if at is not None}


def carried_plan(
    draft: StudyDraft, model: Model, ids: Mapping[str, str], carry: Callable[[Any, str], Any]
) -> tuple[dict[Path, Any], str]:
    """The changes that fit the plan to another model, and a sentence on what they drop.

    `ids` gives each old condition's new id. `carry` converts a rating of an old one, if it can.
    """
    changes: dict[Path, Any] = {}
    losses = []
    for key, noun in (("context", "rating of"), ("costs", "cost of"), ("locked", "lock on")):
        before = draft.get("plan", key)
        names = _names(draft, ("plan", key))
        kept = {}
        lost = []
        for id, name in names.items():
            value = True if key == "locked" else before[name]
            if key == "context" and id in ids:
                value = carry(value, id)
            if id not in ids or value is None:
                lost.append(draft.model.scheme.by_id[id].name)
            elif model.scheme.names.find(name) == model.scheme.names.index(ids[id]):
                kept[name] = value
            else:
                kept[ids[id]] = value
        if lost:
            losses.append(f"its {noun} {listed(lost, len(lost))}")
        if key != "locked":
            changes["plan", key] = kept or None
        elif list(kept) != list(names.values()):
            changes["plan", key] = list(kept) or None
    return changes, f"The plan loses {'; '.join(losses)}." if losses else ""
