"""Edits to a study's steps, and to the tree of groups that they form."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fuzzycream._core.names import Names, normalise, quoted
from fuzzycream.cream.study.steps import DEPENDENCE, PARALLEL, SERIAL
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.workbench.document.draft import Path, StudyDraft, spelling, unused, usual_name
from fuzzycream.workbench.document.toml_text import Data

Place = tuple[int, ...]  # positions in the parts of each group, from the task down

# A new recovery takes no credit until its dependence is judged.
_NEW_RECOVERY = {"step": "", "dependence": "complete"}


@dataclass(eq=False)
class Node:
    """A group while it is edited. Its parts are step ids and other groups."""

    parts: list["Node | str"]
    recovery_step: str | None = None
    table: Data = field(default_factory=dict)  # as the file has it, with the keys not edited here

    def groups(self, place: Place = ()) -> Iterator[tuple[Place, "Node"]]:
        yield place, self
        for at, part in enumerate(self.parts):
            if isinstance(part, Node):
                yield from part.groups((*place, at))

    def step_ids(self) -> Iterator[str]:
        for part in self.parts:
            yield from part.step_ids() if isinstance(part, Node) else [part]
        if self.recovery_step is not None:
            yield self.recovery_step

    def group(self, place: Place) -> "Node":
        return dict(self.groups())[place]

    def holder(self, part: "Node | str") -> "Node":
        return next(g for _, g in self.groups() if part in (*g.parts, g.recovery_step))

    def state(self, key: str, value: Any) -> None:
        """Give the group a key, unless it has its own."""
        if spelling(self.table, key) not in self.table:
            self.table = self.table | {key: value}

    def take_out(self, part: "Node | str") -> None:
        group = self.holder(part)
        if part == group.recovery_step:
            group.recovery_step = None
        else:
            group.parts.remove(part)


def group_path(place: Place) -> Path:
    return ("task", *(key for at in place for key in ("parts", at)))


class Combination(NamedTuple):
    """How a group's parts combine. The fields are keys of the group."""

    logic: str
    dependent: bool | str | None  # None while it is unstated
    exact: bool


def combination(draft: StudyDraft, group: Path) -> Combination:
    logic = draft.get(*group, "logic", default=SERIAL)
    return Combination(
        usual_name(logic, Names("logic", (SERIAL, PARALLEL))),
        usual_name(draft.get(*group, "dependent"), Names("dependence", DEPENDENCE)),
        draft.get(*group, "exact", default=False),
    )


def combined(draft: StudyDraft, group: Path, new: Combination) -> StudyDraft:
    """The study with a group combined in another way."""
    old = combination(draft, group)
    changes: dict[Path, Any] = {}
    if new.logic != old.logic:
        changes[*group, "logic"] = None if new.logic == SERIAL else new.logic
    if new.dependent != old.dependent:
        changes[*group, "dependent"] = new.dependent
    if new.exact != old.exact:
        changes[*group, "exact"] = new.exact or None
    return draft.put(changes)


def step_ids(draft: StudyDraft) -> list[str]:
    count = len(draft.get("steps", default=[]))
    return [str(draft.get("steps", at, "id")).strip() for at in range(count)]


def tree(draft: StudyDraft, place: Place = ()) -> Node:
    path = group_path(place)
    recovery = draft.get(*path, "recovery", "step")
    recovery = None if recovery is None else str(recovery).strip()
    parts = draft.get(*path, "parts")
    if parts is None:
        parts = [id for id in step_ids(draft) if id != recovery]
    nodes = [
        tree(draft, (*place, at)) if isinstance(part, dict) else str(part).strip()
        for at, part in enumerate(parts)
    ]
    return Node(nodes, recovery, draft.get(*path, default={}))


def _prune(group: Node) -> None:
    """Dissolve groups that have no parts left. A step that recovered one becomes a plain step."""
    for part in list(group.parts):
        if isinstance(part, Node):
            _prune(part)
            if not part.parts:
                group.parts.remove(part)
    if not group.parts and group.recovery_step is not None:
        group.parts, group.recovery_step = [group.recovery_step], None


def _table(group: Node) -> Data:
    table = dict(group.table)
    table[spelling(table, "parts")] = [_table(p) if isinstance(p, Node) else p for p in group.parts]
    key = spelling(table, "recovery")
    if group.recovery_step is None:
        table.pop(key, None)
    else:
        recovery = table.get(key, _NEW_RECOVERY)
        table[key] = recovery | {spelling(recovery, "step"): group.recovery_step}
    return table


def _steps(draft: StudyDraft) -> dict[str, Data]:
    return dict(zip(step_ids(draft), draft.get("steps", default=[]), strict=True))


def _written(draft: StudyDraft, root: Node, steps: dict[str, Data] | None = None) -> StudyDraft:
    """The draft with this tree, and with its steps listed in the tree's order."""
    _prune(root)
    steps = _steps(draft) if steps is None else steps
    table: Any = _table(root)
    if draft.get("task", "parts") is None and len(list(root.groups())) == 1:
        table = {key: value for key, value in table.items() if normalise(key) != "parts"}
    listed = [steps[id] for id in root.step_ids()]
    return draft.put({("steps",): listed or None, ("task",): table if listed and table else None})


def add_step(draft: StudyDraft, place: Place = ()) -> StudyDraft:
    root, id = tree(draft), unused("", step_ids(draft))
    root.group(place).parts.append(id)
    return _written(draft, root, _steps(draft) | {id: {"id": id, "failure": "E1"}})


def remove_step(draft: StudyDraft, id: str) -> StudyDraft:
    root = tree(draft)
    root.take_out(id)
    return _written(draft, root)


def rename_step(draft: StudyDraft, old: str, new: str) -> StudyDraft:
    root, steps, new = tree(draft), _steps(draft), new.strip()
    if not new:
        raise FuzzyCreamError('a step id must be text, such as "1.1".')
    if new != old and new in steps:
        raise FuzzyCreamError(f"the step id {quoted(new)} is repeated. Give each its own.")
    group = root.holder(old)
    group.parts = [new if part == old else part for part in group.parts]
    if group.recovery_step == old:
        group.recovery_step = new
    steps[old] = steps[old] | {spelling(steps[old], "id"): new}
    renamed = _written(draft, root, steps | {new: steps[old]})
    return draft.put({("steps",): list(steps.values()), ("task",): renamed.get("task")})  # in order


def shift(draft: StudyDraft, place: Place, by: int) -> StudyDraft:
    """Move a part earlier or later in its group."""
    root = tree(draft)
    parts = root.group(place[:-1]).parts
    parts.insert(max(place[-1] + by, 0), parts.pop(place[-1]))
    return _written(draft, root)


def move(draft: StudyDraft, part: Place | str, to: Place, recovers: bool = False) -> StudyDraft:
    """Move a step, by its id, or a group to the end of another group, or to be its recovery."""
    root = tree(draft)
    moved = part if isinstance(part, str) else root.group(part)
    group = root.group(to)
    recovered = (place for place, each in root.groups() if each.recovery_step == moved)
    reasons = [draft.get(*group_path(place), "recovery", "reason") for place in recovered]
    root.take_out(moved)
    if recovers and isinstance(moved, str):
        if any(reasons):  # the analyst's words go with the step, to be judged again
            group.state("recovery", _NEW_RECOVERY | {"reason": reasons[0]})
        group.parts += [] if group.recovery_step is None else [group.recovery_step]
        group.recovery_step = moved
    else:
        group.parts.append(moved)
    return _written(draft, root)


def wrap(draft: StudyDraft, place: Place) -> StudyDraft:
    """Put a part into a new group of its own."""
    root = tree(draft)
    names = [draft.get(*group_path(at), "name") for at, _ in root.groups() if at]
    parts = root.group(place[:-1]).parts
    parts[place[-1]] = Node([parts[place[-1]]], table={"name": unused("Group", names)})
    return _written(draft, root)


def dissolve(draft: StudyDraft, place: Place) -> StudyDraft:
    """Put a group's parts in its place."""
    root = tree(draft)
    group = root.group(place)
    floor = draft.get(*group_path(place), "floor")
    for part in group.parts:
        if isinstance(part, Node) and floor is not None:  # it held for the groups within, too
            part.state("floor", floor)
    freed = [*group.parts, *([] if group.recovery_step is None else [group.recovery_step])]
    root.group(place[:-1]).parts[place[-1] : place[-1] + 1] = freed
    return _written(draft, root)
