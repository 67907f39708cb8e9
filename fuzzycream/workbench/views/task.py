"""The Task view: the steps, the groups that they form, and each one's share of the HEP."""

from functools import partial
from typing import Any

from nicegui import ui

from fuzzycream._core.names import Names, quoted
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.cognition import DEMANDS, FAILURE_NAMES, FAILURE_TYPES
from fuzzycream.cream.study.parts import GroupResult
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.cream.study.steps import DEPENDENCE, EACH, FIRST, PARALLEL, SERIAL
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.workbench.document import task
from fuzzycream.workbench.document.draft import Path, StudyDraft, field_key, usual_name
from fuzzycream.workbench.document.task import Combination, Node, Place, group_path
from fuzzycream.workbench.readings import Reading, as_planned
from fuzzycream.workbench.views import controls
from fuzzycream.workbench.views.charts import render
from fuzzycream.workbench.views.controls import button, captioned, select, tag
from fuzzycream.workbench.views.page import Page

_COMBINATIONS = {
    Combination(SERIAL, True, False): "Serial, dependent: the greatest HEP",
    Combination(SERIAL, False, False): "Serial, independent: the sum",
    Combination(SERIAL, False, True): "Serial, independent: exactly, 1 − Π(1 − p)",
    Combination(PARALLEL, True, False): "Parallel, dependent: the least HEP",
    Combination(PARALLEL, False, False): "Parallel, independent: the product",
    **{
        Combination(PARALLEL, grade, False): f"Parallel, {grade} dependence" for grade in DEPENDENCE
    },
}
_UNSTATED = {
    SERIAL: "Serial, dependence unstated: the greatest HEP",
    PARALLEL: "Parallel, dependence unstated: the least HEP",
}
_WEIGHTS = {
    None: "unstated: all take the first's weights",
    FIRST: "all take the first's weights",
    EACH: "each takes its own weights",
}
_FAILURES = {code: f"{code} {kind.name}" for code, kind in FAILURE_TYPES.items()}


def _group_names(draft: StudyDraft) -> dict[Place, str]:
    return {
        place: str(draft.get(*group_path(place), "name") or "")
        or ("group " + ".".join(str(at + 1) for at in place) if place else "the task")
        for place, _ in task.tree(draft).groups()
    }


def _place_of_step(draft: StudyDraft, id: str) -> tuple[Place, bool]:
    """The group that holds a step, and whether the step is its recovery."""
    root = task.tree(draft)
    holder = root.holder(id)
    place = next(place for place, each in root.groups() if each is holder)
    return place, holder.recovery_step == id


class TaskView:
    """Typing never rebuilds it. So a step goes by its position, as its id may be changing."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.ids = task.step_ids(page.draft)
        self.root = task.tree(page.draft)
        self.names = _group_names(page.draft)
        if page.draft.is_linked("steps"):
            tag("p", "hint", "These steps come from a table. An edit copies them into the study.")
        self._choices()
        if self.ids:
            self._group(self.root, ())
            return
        with tag("section", "card empty"):
            tag("h2", "", "This study has no steps yet")
            tag("p", "", "Add the steps of the task, and the way in which each could fail.")
            self._add_button(())

    def _choices(self) -> None:
        """Add the choices that hold for every step and group."""
        page = self.page
        draft = page.draft
        floor = draft.get("floor")
        if floor is None and not (self.ids and draft.model.scales_steps):
            return
        with tag("div", "line choices"):
            if Gives.WEIGHTS in draft.model.gives:
                with captioned("Several failure types"):
                    now = usual_name(draft.get("weights"), Names("weights", (FIRST, EACH)))
                    label = "Weights of a step with several failure types"
                    select(label, "weights", _WEIGHTS, now, partial(page.put, ("weights",)))
            with captioned("Floor for joint HEPs"):
                controls.number(
                    "Floor for joint HEPs",
                    "floor",
                    floor,
                    lambda value: page.put(("floor",), None if value == "" else value),
                    placeholder="unstated",
                ).classes("wide")
        page.fault_line("floor")

    def _edit(self, change: Any, *arguments: Any, focus: str | None = None) -> None:
        self.page.restructure(change(self.page.draft, *arguments), focus)

    def _add_button(self, place: Place) -> None:
        def add() -> None:
            draft = task.add_step(self.page.draft, place)
            at = next(at for at, id in enumerate(task.step_ids(draft)) if id not in self.ids)
            self.page.restructure(draft, field_key(("steps", at, "description")))

        label = f"Add a step to {self.names[place]}"
        made = button("+ Add a step", f"add {place}", add, "" if place else "primary", label)
        controls.leads_to_a_box(made)

    def _text(self, path: Path, label: str, hint: str) -> None:
        def typed(text: str) -> None:
            self.page.put(path, text or None)

        value = self.page.draft.get(*path)
        controls.entry(label, field_key(path), value, typed, placeholder=hint).classes("grow")

    def _reason(self, path: Path, label: str, hint: str) -> None:
        reason = (*path, "reason")
        controls.entry(
            label,
            field_key(reason),
            self.page.draft.get(*reason),
            lambda text: self.page.put(reason, text or None),
            element="textarea",
            rows=1,
            placeholder=hint,
        ).classes("grow reason")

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
            with tag("div", "line tools"):
                self._reason(path, f"Reason for {name}", "Why the parts combine in this way")
                floor = page.draft.get(*path, "floor")
                if floor is not None:
                    tag("span", "hint", f"Its own floor: {floor:g}")
                if place:
                    self._order_buttons(place, name)
                    self._group_place(place, name)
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

        def hep_in(result: StudyResult | None) -> float | None:
            found: Any = result.task if result else None
            if found is None:
                return None
            for at in place:
                found = found.parts[at]
            return found.hep if isinstance(found, GroupResult) else None

        def show(reading: Reading) -> None:
            result = reading.result
            planned = as_planned(result) if result else None
            outcome.show(render("share", hep=hep_in(result), planned=hep_in(planned)))

        page.follow(show)

    def _combination(self, path: Path, name: str) -> None:
        """Add the menu of how a group's parts combine. "Unstated" stays in it, to go back to."""
        page = self.page
        key = f"logic {path}"
        now = task.combination(page.draft, path)
        is_unstated = now.dependent is None
        options = {now: _UNSTATED[now.logic]} | _COMBINATIONS if is_unstated else _COMBINATIONS

        def chosen(combination: Combination) -> None:
            page.edit(task.combined(page.draft, path, combination))

        select(f"How the parts of {name} combine", key, options, now, chosen)

    def _group_place(self, place: Place, name: str) -> None:
        """Add the menu that moves a group, which cannot go inside itself."""
        options = {to: f"In {text}" for to, text in self.names.items() if to[: len(place)] != place}
        chosen = partial(self._edit, task.move, place)
        select(f"Place of {name}", f"place {place}", options, place[:-1], chosen).classes("small")

    def _step_place(self, at: int, name: str, now: tuple[Place, bool]) -> None:
        """Add the menu that moves a step. Each choice of a run starts from the task as it was."""
        page = self.page
        key = f"place {self.ids[at]}"
        names = self.names
        if page.session.gesture == key:
            names = _group_names(page.before_run(key))
            now = page.settings.passing
        options = {(place, False): f"In {text}" for place, text in names.items()}
        options |= {(place, True): f"Recovers {text}" for place, text in names.items()}

        def chosen(to: tuple[Place, bool]) -> None:
            id = self.ids[at]
            menu = f"place {id}"
            draft = page.before_run(menu)
            if _group_names(draft).keys() != names.keys():  # the run has ended, and a group went
                page.rebuild(focus=menu)
                return
            if to != _place_of_step(draft, id):
                draft = task.move(draft, id, *to)
            page.rebuild(page.session.edited(draft, menu).chosen(passing=to), menu)

        select(f"Place of {name}", key, options, now, chosen).classes("small")

    def _step(self, id: str, group: Place, position: int | None) -> None:
        """Add a step's card. `position` is its index in the group, or None for the recovery."""
        page = self.page
        name = f"step {id}"
        at = self.ids.index(id)
        path = ("steps", at)
        with tag("article", "card step", aria_label=name) as card:
            with tag("div", "line"):
                if position is None:
                    tag("span", "badge", "Recovery")
                self._id_box(at, card)
                self._text((*path, "description"), f"Description of {name}", "What is done")
                outcome = self.page.display("outcome result")
            with tag("div", "line"):
                self._cognition(path, name)
                if position is None:
                    self._dependence(group, name)
            if position is None:
                with tag("div", "line"):
                    label = f"Reason for the dependence of {name}"
                    hint = "Why the recovery has this dependence"
                    self._reason((*group_path(group), "recovery"), label, hint)
            with tag("div", "line tools"):
                if position is not None:
                    self._order_buttons((*group, position), name)
                self._step_place(at, name, (group, position is None))
                if position is not None:
                    wrap = partial(self._edit, task.wrap, (*group, position))
                    button("New group", f"wrap {id}", wrap, "small", f"Put {name} in a new group")
                own = len(page.draft.get(*path, "context", default={}))
                rate = lambda: page.rebuild(page.session.chosen(view="Rate", scope=path))  # noqa: E731
                text = f"Own ratings ({own})" if own else "Own ratings"
                button(text, f"own {id}", rate, "small", f"Own ratings of {name}")
                remove = lambda: self._edit(task.remove_step, self.ids[at])  # noqa: E731
                button("Remove", f"remove {id}", remove, "small", f"Remove {name}")
            page.fault_line(field_key(path))

        def hep_in(result: StudyResult | None) -> Any:
            if result is None:
                return None
            step = result.steps[at]
            return step.interval or step.hep

        def show(reading: Reading) -> None:
            result = reading.result
            planned = as_planned(result) if result else None
            share = result.shares.get(result.study.steps[at].id) if result else None
            outcome.show(
                render(
                    "share",
                    hep=hep_in(result),
                    planned=hep_in(planned),
                    share=None if position is None else share,
                    name="HEP" if page.draft.model.scales_steps else "Context HEP",
                )
            )

        page.follow(show)

    def _rename(self, at: int, new: str, card: ui.element) -> None:
        old = self.ids[at]
        self.page.edit(task.rename_step(self.page.draft, old, new), field_key(("steps", at, "id")))
        self.ids[at] = new
        controls.relabel(card, f"step {old}", f"step {new}")

    def _id_box(self, at: int, card: ui.element) -> None:
        page = self.page
        key = field_key(("steps", at, "id"))

        before_typing = self.ids[at]

        def rename(typed: str) -> None:
            nonlocal before_typing
            if page.session.gesture != key:
                before_typing = self.ids[at]
            try:
                self._rename(at, typed.strip(), card)
                fault.text = ""
            except FuzzyCreamError as error:
                self._rename(at, before_typing, card)
                fault.text = f"{error.cause} It is still {quoted(before_typing)}."

        controls.entry(f"Id of step {self.ids[at]}", key, self.ids[at], rename).classes("id")
        fault = tag("p", "fault", role="alert", data_fault=key)

    def _cognition(self, path: Path, name: str) -> None:
        page = self.page
        activity = (*path, "activity")
        failure = (*path, "failure")
        with captioned("Activity"):
            now = usual_name(page.draft.get(*activity), Names("activity", DEMANDS))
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
        codes = [usual_name(each, FAILURE_NAMES) for each in failures]

        menus = tag("div", "contents")

        def set_failure(at: int, code: str | None) -> None:
            """A menu that is cleared keeps its place, so that the others do not move up."""
            if at == len(codes):
                codes.append(None)
                list(menus)[at].classes(remove="narrow")
                add_menu(at + 1, None)
            codes[at] = code
            chosen = [each for each in codes if each]
            page.edit(page.draft.put({failure: chosen if len(chosen) > 1 else chosen[0]}))

        def add_menu(at: int, code: str | None) -> None:
            step = f"step {self.ids[int(path[1])]}"
            with menus, captioned("Or by" if at else "Fails by", "" if code else "narrow"):
                label = f"Failure type {at + 1} of {step}" if at else f"Failure type of {step}"
                choices = {None: "no other", **_FAILURES} if at else _FAILURES
                key = f"{field_key(failure)}.{at + 1}"
                select(label, key, choices, code, partial(set_failure, at))

        for at, code in enumerate([*codes, None]):
            add_menu(at, code)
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
        now = usual_name(self.page.draft.get(*path), Names("dependence", DEPENDENCE))
        with captioned("Recovery's dependence"):
            options = {each: each for each in DEPENDENCE}
            chosen = partial(self.page.put, path)
            select(f"Dependence of {name}", field_key(path), options, now, chosen)
