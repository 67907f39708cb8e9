"""The Task view: the steps, the groups that they form, and each one's share of the HEP."""

from functools import partial
from typing import Any

from fuzzycream._core.names import Names
from fuzzycream.cream.cognition import DEMANDS, FAILURE_NAMES, FAILURE_TYPES
from fuzzycream.cream.study.parts import GroupResult
from fuzzycream.cream.study.steps import DEPENDENCE, PARALLEL, SERIAL
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.workbench.document import task
from fuzzycream.workbench.document.draft import Path, field_key
from fuzzycream.workbench.document.task import Node, Place, group_path
from fuzzycream.workbench.readings import Reading
from fuzzycream.workbench.views import controls
from fuzzycream.workbench.views.charts import render
from fuzzycream.workbench.views.controls import button, captioned, select, tag
from fuzzycream.workbench.views.page import Page

# By (logic, dependent, exact)
_COMBINATIONS = {
    (SERIAL, True, False): "Serial, dependent: the greatest HEP",
    (SERIAL, False, False): "Serial, independent: the sum",
    (SERIAL, False, True): "Serial, independent: exactly, 1 − Π(1 − p)",
    (PARALLEL, True, False): "Parallel, dependent: the least HEP",
    (PARALLEL, False, False): "Parallel, independent: the product",
}
_FAILURES = {code: f"{code} {kind.name}" for code, kind in FAILURE_TYPES.items()}


def _known(value: Any, names: Names) -> Any:
    """The usual spelling of a name that a file may spell in its own way."""
    position = names.find(value)
    return value if position is None else names.labels[position]


class TaskView:
    def __init__(self, page: Page) -> None:
        self.page = page
        self.ids = task.step_ids(page.draft)
        self.root = task.tree(page.draft)
        self.names = {
            place: str(page.draft.get(*group_path(place), "name") or "")
            or ("group " + ".".join(str(at + 1) for at in place) if place else "the task")
            for place, _ in self.root.groups()
        }
        if page.draft.is_linked("steps"):
            tag("p", "hint", "These steps come from a table. An edit copies them into the study.")
        if self.ids:
            self._group(self.root, ())
            return
        with tag("section", "card empty"):
            tag("h2", "", "This study has no steps yet")
            tag("p", "", "Add the steps of the task, and the way in which each could fail.")
            self._add_button(())

    def _edit(self, change: Any, *arguments: Any, focus: str | None = None) -> None:
        self.page.restructure(change(self.page.draft, *arguments), focus)

    def _add_button(self, place: Place) -> None:
        def add() -> None:
            draft = task.add_step(self.page.draft, place)
            at = next(at for at, id in enumerate(task.step_ids(draft)) if id not in self.ids)
            self.page.restructure(draft, field_key(("steps", at, "description")))

        label = f"Add a step to {self.names[place]}"
        button("+ Add a step", f"add {place}", add, "" if place else "primary", label)

    def _text(self, path: Path, label: str, hint: str) -> None:
        def typed(text: str) -> None:
            self.page.put(path, text or None)

        value = self.page.draft.get(*path)
        controls.entry(label, field_key(path), value, typed, placeholder=hint).classes("grow")

    def _order_buttons(self, place: Place, name: str) -> None:
        count = len(self.root.group(place[:-1]).parts)
        for by, sign, word in ((-1, "↑", "up"), (1, "↓", "down")):
            focus = f"{word} {(*place[:-1], place[-1] + by)}"
            move = partial(self._edit, task.shift, place, by, focus=focus)
            made = button(sign, f"{word} {place}", move, "small", f"Move {name} {word}")
            controls.enable(made, 0 <= place[-1] + by < count)

    def _group(self, group: Node, place: Place) -> None:
        path = group_path(place)
        name = self.names[place]
        page = self.page
        with tag("section", "group" if place else "group whole", aria_label=name):
            with tag("div", "line"):
                if place:
                    self._text((*path, "name"), f"Name of {name}", "Name of the group")
                else:
                    tag("h2", "grow", "The task")
                self._combination(path, name)
                outcome = self.page.display("outcome result")
            if place:
                with tag("div", "line tools"):
                    self._order_buttons(place, name)
                    self._place_select(place, name, (place[:-1], False))
                    dissolve = partial(self._edit, task.dissolve, place)
                    button("Ungroup", f"ungroup {place}", dissolve, "small", f"Ungroup {name}")
            page.fault_line(field_key(path))
            for at, part in enumerate(group.parts):
                if isinstance(part, Node):
                    self._group(part, (*place, at))
                else:
                    self._step(part, place, at)
            if group.recovery_step is not None:
                self._step(group.recovery_step, place, None)
            self._add_button(place)

        def show(reading: Reading) -> None:
            found: Any = reading.result.task if reading.result else None
            if found:
                for at in place:
                    found = found.parts[at]
            hep = found.hep if isinstance(found, GroupResult) else None
            outcome.show(render("share", hep=hep))

        page.follow(show)

    def _combination(self, path: Path, name: str) -> None:
        keys = ("logic", "dependent", "exact")
        usual = (SERIAL, True, False)
        logic, *flags = (
            self.page.draft.get(*path, key, default=each)
            for key, each in zip(keys, usual, strict=True)
        )

        def chosen(values: tuple[Any, ...]) -> None:
            triples = zip(keys, values, usual, strict=True)
            changes = {(*path, key): None if new == each else new for key, new, each in triples}
            self.page.edit(self.page.draft.put(changes))

        now = (_known(logic, Names("logic", (SERIAL, PARALLEL))), *flags)
        select(f"How the parts of {name} combine", f"logic {path}", _COMBINATIONS, now, chosen)

    def _place_select(self, part: Place | str, name: str, now: tuple[Place, bool]) -> None:
        """Add the menu that moves a step or a group.

        A group cannot go inside itself, nor be a recovery.
        """
        is_step = isinstance(part, str)
        places = [place for place in self.names if is_step or place[: len(part)] != part]
        options = {(place, False): f"In {self.names[place]}" for place in places}
        options |= {(place, True): f"Recovers {self.names[place]}" for place in places if is_step}

        def chosen(to: tuple[Place, bool]) -> None:
            self._edit(task.move, part, *to)

        select(f"Place of {name}", f"place {part}", options, now, chosen).classes("small")

    def _step(self, id: str, group: Place, position: int | None) -> None:
        """Add a step's card. `position` is its index in the group, or None for the recovery."""
        page = self.page
        name = f"step {id}"
        path = ("steps", self.ids.index(id))
        with tag("article", "card step", aria_label=name):
            with tag("div", "line"):
                if position is None:
                    tag("span", "badge", "Recovery")
                self._id_box(id)
                self._text((*path, "description"), f"Description of {name}", "What is done")
                outcome = self.page.display("outcome result")
            with tag("div", "line"):
                self._cognition(path, name)
                if position is None:
                    self._dependence(group, name)
            with tag("div", "line tools"):
                if position is not None:
                    self._order_buttons((*group, position), name)
                self._place_select(id, name, (group, position is None))
                if position is not None:
                    wrap = partial(self._edit, task.wrap, (*group, position))
                    button("New group", f"wrap {id}", wrap, "small", f"Put {name} in a new group")
                own = len(page.draft.get(*path, "context", default={}))
                rate = lambda: page.rebuild(page.session.chosen(view="Rate", scope=path))  # noqa: E731
                text = f"Own ratings ({own})" if own else "Own ratings"
                button(text, f"own {id}", rate, "small", f"Own ratings of {name}")
                remove = partial(self._edit, task.remove_step, id)
                button("Remove", f"remove {id}", remove, "small", f"Remove {name}")
            page.fault_line(field_key(path))

        def show(reading: Reading) -> None:
            result = reading.result
            step = result.steps[path[1]] if result else None
            share = result.shares.get(id) if result and position is not None else None
            hep = None
            if step:
                hep = step.interval or step.hep
            outcome.show(render("share", hep=hep, share=share))

        page.follow(show)

    def _id_box(self, id: str) -> None:
        key = field_key(("steps", self.ids.index(id), "id"))

        def rename(new: str) -> None:
            try:
                self._edit(task.rename_step, id, new)
            except FuzzyCreamError as error:
                fault.text = error.cause

        controls.entry(f"Id of step {id}", key, id, rename, event="change").classes("id")
        fault = self.page.fault_line(key)

    def _cognition(self, path: Path, name: str) -> None:
        page = self.page
        activity = (*path, "activity")
        failure = (*path, "failure")
        with captioned("Activity"):
            now = _known(page.draft.get(*activity), Names("activity", DEMANDS))
            options = {None: "not given"} | {each: each for each in DEMANDS}
            select(
                f"Activity of {name}",
                field_key(activity),
                options,
                now,
                partial(page.put, activity),
            )
        given = page.draft.get(*failure, default=[])
        failures = given if isinstance(given, list) else [given]
        codes = [_known(each, FAILURE_NAMES) for each in failures]

        def set_failure(at: int, code: str | None) -> None:
            count = len(codes)
            codes[at : at + 1] = [code] if code else []
            draft = page.draft.put({failure: [*codes] if len(codes) > 1 else codes[0]})
            (page.edit if len(codes) == count else page.restructure)(draft)

        for at, code in enumerate([*codes, None]):
            with captioned("Or by" if at else "Fails by", "" if code else "narrow"):
                label = f"Failure type {at + 1} of {name}" if at else f"Failure type of {name}"
                choices = {None: "no other", **_FAILURES} if at else _FAILURES
                key = f"{field_key(failure)}.{at + 1}"
                select(label, key, choices, code, partial(set_failure, at))
        with captioned("Nominal HEP"):
            nominal = (*path, "nominal")
            controls.number(
                f"Nominal HEP of {name}",
                field_key(nominal),
                page.draft.get(*nominal),
                lambda value: page.put(nominal, None if value == "" else value),
                placeholder="default",
            ).classes("wide")

    def _dependence(self, group: Place, name: str) -> None:
        path = (*group_path(group), "recovery", "dependence")
        now = _known(self.page.draft.get(*path), Names("dependence", DEPENDENCE))
        with captioned("Recovery's dependence"):
            options = {each: each for each in DEPENDENCE}
            chosen = partial(self.page.put, path)
            select(f"Dependence of {name}", field_key(path), options, now, chosen)
