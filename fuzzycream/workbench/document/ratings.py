"""Edits to a study's ratings, its experts and its method."""

import dataclasses
import itertools
from collections.abc import Mapping
from typing import Any

import tomlkit

from fuzzycream._core.basics import is_real
from fuzzycream._core.names import listed
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.conditions import NOT_SIGNIFICANT, Condition
from fuzzycream.cream.context.order import level_of
from fuzzycream.cream.context.scheme import Takes
from fuzzycream.cream.model import Model
from fuzzycream.engine.trace import outline
from fuzzycream.workbench.document.draft import (
    BY_CONDITION,
    Path,
    Shelved,
    StudyDraft,
    plain,
    unused,
)
from fuzzycream.workbench.document.plan import carried_plan
from fuzzycream.workbench.document.toml_text import Data

MOST_POOLED_ROWS = 30
_MIDDLE_SCORE = 50


def form_of(model: Model, condition: Condition, rating: Any) -> Takes:
    """The form of a rating as it is written; the usual form if it has none that the model takes."""
    forms = model.scheme.forms(condition)
    if isinstance(rating, Mapping):
        form = Takes.BELIEFS
    else:
        form = Takes.SCORES if is_real(rating) else Takes.LEVELS
    return form if rating not in (None, "") and form in forms else forms[0]


def neutral(model: Model, condition: Condition) -> Any:
    """A rating to start from: the middle score, or a level that has no effect."""
    if model.takes[0] == Takes.SCORES:
        return _MIDDLE_SCORE
    plain = [level for level in condition.levels if level.effect == NOT_SIGNIFICANT]
    candidates = plain or condition.levels
    level = candidates[len(candidates) // 2].name
    return {level: 1} if Gives.HEP_RULES in model.gives else level


def beliefs_in(condition: Condition, rating: Any) -> Data:
    """The rating as degrees of belief, by each level's usual name."""
    if is_real(rating) and condition.sets and 0 <= rating <= 100:
        rating = level_of(condition, rating)
    names = condition.level_names
    given = rating if isinstance(rating, Mapping) else {str(rating): 1}
    found = {names.find(level): belief for level, belief in given.items()}
    return {names.labels[at]: belief for at, belief in found.items() if at is not None}


def in_form(condition: Condition, rating: Any, form: str) -> Any:
    """The nearest rating of another form: the likeliest level, or the peak of that level's set."""
    beliefs = {level: p for level, p in beliefs_in(condition, rating).items() if is_real(p)}
    level = max(beliefs, key=beliefs.__getitem__, default=condition.levels[0].name)
    if form != Takes.SCORES:
        return level if form == Takes.LEVELS else {level: 1}
    position = condition.level_names.index(level)
    scores = outline(condition.variable)
    if position == len(condition.sets):  # "not used" has no set
        return _MIDDLE_SCORE
    return round(float(scores[condition.sets[position](scores).argmax()]))


def rebalanced(condition: Condition, beliefs: Data, level: str, belief: float) -> Data:
    """Set one level's belief, and share the rest among the others in their old proportions."""
    others = {name: p for name, p in beliefs.items() if name != level and is_real(p) and 0 < p <= 1}
    if not others:
        at = condition.level_names.index(level)
        others = {condition.choices[at - 1 if at else 1].name: 1}
    hundredths = {level: round(100 * belief)}
    left = 100 - round(100 * belief)
    while others:
        total = sum(others.values())
        name = next(iter(others))
        hundredths[name] = round(left * others.pop(name) / total)
        left -= hundredths[name]
    return {
        name: hundredths[name] / 100
        for name in condition.level_names.labels
        if hundredths.get(name)
    }


def scopes(draft: StudyDraft) -> dict[Path, str]:
    """Whose ratings the study holds: its own, each expert's and each step's."""
    found: dict[Path, str] = {(): "the study"}
    for at in range(len(draft.get("experts", default=[]))):
        found["experts", at] = f"expert {draft.get('experts', at, 'name') or at + 1}"
    for at in range(len(draft.get("steps", default=[]))):
        found["steps", at] = f"step {draft.get('steps', at, 'id')}"
    return found


def rated(draft: StudyDraft, ratings: Mapping[str, Any]) -> StudyDraft:
    """The study with these ratings, by id, in place of its own."""
    return draft.put({("context", id): plain(value) for id, value in ratings.items()})


def new_study(method: str, model: Model, name: str = "study.toml") -> StudyDraft:
    context = {condition.id: neutral(model, condition) for condition in model.conditions}
    head = tomlkit.dumps({"format": 1, "title": "New study", "method": method})
    return StudyDraft(name, head, model).put({("context",): context})


def add_expert(draft: StudyDraft) -> StudyDraft:
    experts = draft.get("experts", default=[])
    names = [draft.get("experts", at, "name") for at in range(len(experts))]
    return draft.put({("experts",): [*experts, {"name": unused("Expert", names)}]})


def remove_expert(draft: StudyDraft, position: int) -> StudyDraft:
    """Remove an expert. The last one's ratings are kept where the study has none of its own."""
    others = [each for at, each in enumerate(draft.get("experts")) if at != position]
    changes: dict[Path, Any] = {("experts",): others or None}
    if not others:
        for id in draft.model.scheme.names.labels:
            if draft.get("context", id) is None:
                changes["context", id] = draft.get("experts", position, "context", id)
    return draft.put(changes)


def with_row(draft: StudyDraft, position: int) -> StudyDraft:
    """The study with the ratings of one row of its table, and the reasons that this gives.

    Reasons that came from another row go. Those that were written in the study stay.
    """
    row = draft.rows[position]
    changes: dict[Path, Any] = {}
    for id in draft.model.scheme.names.labels:
        reason = draft.get("reasons", id)
        if id in row.reasons or any(reason == other.reasons.get(id) for other in draft.rows):
            changes["reasons", id] = row.reasons.get(id)
    if draft.row_experts and draft.get("experts") == list(draft.row_experts):
        changes["experts",] = None
    return rated(draft.put(changes), row.context)


def with_table(draft: StudyDraft, table: StudyDraft) -> StudyDraft:
    """The study with the first row of a table that was opened, and with its other rows on offer."""
    joined = dataclasses.replace(draft, rows=table.rows, row_experts=table.row_experts)
    return with_row(dataclasses.replace(joined, notes=(*draft.notes, *table.notes)), 0)


def rows_as_experts(draft: StudyDraft) -> StudyDraft:
    return draft.put(
        {("experts",): list(draft.row_experts), ("context",): None, ("reasons",): None}
    )


def _carried(rating: Any, old: Condition, new: Condition, model: Model) -> Any:
    """The rating as the other model takes it, or None if it cannot."""
    if is_real(rating) and Takes.SCORES in model.scheme.forms(new):
        return rating
    beliefs = beliefs_in(old, rating)
    if Takes.LEVELS not in model.scheme.forms(new) or not beliefs:
        return None
    if any(new.level_names.find(level) is None for level in beliefs):
        return None
    return next(iter(beliefs)) if is_real(rating) else rating


def _loses_rating(
    draft: StudyDraft, scope: Path, old: Condition, new: Condition, model: Model
) -> bool:
    rating = draft.get(*scope, "context", old.id)
    return rating is not None and _carried(rating, old, new, model) is None


def with_method(draft: StudyDraft, method: str, model: Model) -> tuple[StudyDraft, str]:
    """The study under another method, and a sentence on what could not be carried over.

    The study as it stands is shelved. Going back to a method brings back what was shelved under it,
    wherever the study has not been changed since.
    """
    moved, said = _carried_study(draft, method, model)
    shelved = []
    for earlier, unedited in draft.shelved:
        returned, _ = _carried_study(unedited, method, model)
        if earlier.model.digest == model.digest:
            moved = _with_shelved(moved, earlier, returned)
            said = f"What was rated under {model.name} before is back."
        else:
            shelved.append(Shelved(earlier, returned))
    shelved.append(Shelved(*(dataclasses.replace(each, shelved=()) for each in (draft, moved))))
    return dataclasses.replace(moved, shelved=tuple(shelved)), said


def _with_shelved(moved: StudyDraft, earlier: StudyDraft, returned: StudyDraft) -> StudyDraft:
    """`returned` is what `earlier` becomes by going there and back, with no edit in between."""
    restored: dict[Path, Any] = {
        (key,): earlier.get(key)
        for key in ("plan", "hep_rule")
        if moved.get(key) == returned.get(key)
    }
    edits: dict[Path, Any] = {}
    scopes_before = {name: scope for scope, name in scopes(earlier).items()}
    gone = scopes_before.keys() - scopes(moved).values()
    for (scope, name), key in itertools.product(scopes(moved).items(), BY_CONDITION):
        before = scopes_before.get(name)
        if before is None and scopes(earlier).get(scope) in gone:  # it was renamed
            before = scope
        if before is None:
            continue
        restored[*scope, key] = earlier.get(*before, key)
        for id in moved.model.scheme.names.labels:
            if moved.get(*scope, key, id) != returned.get(*before, key, id):
                edits[*scope, key, id] = moved.get(*scope, key, id)
    changed = {path: value for path, value in restored.items() if value != moved.get(*path)}
    return moved.put(changed).put(edits)


def _carried_study(draft: StudyDraft, method: str, model: Model) -> tuple[StudyDraft, str]:
    """Carry over all that another model can take.

    Conditions are matched by name, since C2 of one method is not C2 of another.
    """
    names = model.scheme.names
    matched = dict[str, Condition]()
    for old in draft.model.conditions:
        found = (names.find(name) for name in (old.name, *old.aliases))
        at = next((at for at in found if at is not None), None)
        if at is not None:
            matched.setdefault(model.conditions[at].id, old)
    new_ids = {old.id: id for id, old in matched.items()}

    def carry(rating: Any, old_id: str) -> Any:
        id = new_ids[old_id]
        return _carried(rating, matched[id], model.scheme.by_id[id], model)

    changes, lost_from_plan = carried_plan(draft, model, new_ids, carry)
    changes["method",] = method
    if Gives.HEP_RULES not in model.gives & draft.model.gives:
        changes["hep_rule",] = None
    reset = []
    dropped = False
    for scope in scopes(draft):
        for key in BY_CONDITION:
            before = draft.get(*scope, key, default={})
            after = {}
            spelled = {draft.model.scheme.names.find(name): name for name in before}
            for at, new in enumerate(model.conditions):
                old_one = matched.get(new.id)
                value = draft.get(*scope, key, old_one.id) if old_one else None
                if old_one and value is not None and key == "context":
                    value = _carried(value, old_one, new, model)
                elif old_one and _loses_rating(draft, scope, old_one, new, model):
                    value = None  # a reason must not stand beside a rating that it was not for
                if old_one and value is not None:
                    name = spelled[draft.model.conditions.index(old_one)]
                    after[name if names.find(name) == at else new.id] = value
            dropped |= len(after) < len(before)
            if (scope, key) == ((), "context"):
                reset = [
                    c for at, c in enumerate(model.conditions) if at not in map(names.find, after)
                ]
            if after != before:
                changes[*scope, key] = after or None
    moved = dataclasses.replace(draft.put(changes), model=model, rows=(), row_experts=())
    experts = [scope for scope in scopes(moved) if scope[:1] == ("experts",)]
    reset = [
        c
        for c in reset
        if not experts or any(moved.get(*e, "context", c.id) is None for e in experts)
    ]
    said = []
    if reset:
        said.append(f"Rate {listed(c.id for c in reset)} afresh: they start as neutral.")
    if dropped:
        said.append("Ratings and reasons that do not fit this method are set aside.")
    if lost_from_plan:
        said.append(lost_from_plan)
    if dropped or lost_from_plan:
        said.append(f"Going back to {draft.model.name} restores them.")
    return moved.put({("context", c.id): neutral(model, c) for c in reset}), " ".join(said)
