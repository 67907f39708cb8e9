"""The Decide view: a target, costs, locks and a margin; then a plan, and what it would change."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import ui

from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.contexts import holds_only_scores
from fuzzycream.cream.study.record import Plan
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.report.wording import rating_text
from fuzzycream.workbench.decisions import Decision, aim_of, decide, planned_actions, question
from fuzzycream.workbench.document.draft import StudyDraft
from fuzzycream.workbench.document.plan import with_aim, with_plan, without_plan
from fuzzycream.workbench.notes import error_text, worded
from fuzzycream.workbench.readings import Reading
from fuzzycream.workbench.views import controls
from fuzzycream.workbench.views.charts import render
from fuzzycream.workbench.views.controls import button, captioned, enable, tag
from fuzzycream.workbench.views.page import Page
from fuzzycream.workbench.views.results import shown_name


def _whose_hep(draft: StudyDraft) -> str:
    steps = range(len(draft.get("steps", default=[])))
    if steps and draft.model.scales_steps:
        return "task"
    return "worst context" if any(draft.get("steps", at, "context") for at in steps) else "context"


class DecideView:
    def __init__(self, page: Page) -> None:
        self.page = page
        self.scored = Gives.RULES in page.draft.model.gives
        self.takes_margin = self.scored
        with suppress(FuzzyCreamError):  # an unfinished study goes by its method alone
            self.scored &= holds_only_scores(page.draft.study.context)
            self.takes_margin = page.draft.study.is_scored
        self._names = {
            each.id: shown_name(each, page.settings.chinese) for each in page.draft.model.conditions
        }
        self._refusal_lines: dict[str, Any] = {}
        self._ratings: dict[str, Any] = {}
        self._aim_fault: FuzzyCreamError | None = None
        with tag("div", "decide"):
            with tag("section", "card"):
                self._aim()
                self._costs()
            with tag("div", "details"):
                self._search()
                if page.draft.get("plan") is not None:
                    self._kept_plan()
        ui.timer(0.25, self._show_progress)
        page.follow(self._show)

    def _search(self) -> None:
        with tag("section", "card", aria_label="Search"):
            tag("h2", "", "The search")
            with tag("div", "line"):
                self._find = button("Find the cheapest plan", "find", self._start, "primary")
                self._stop = button("Stop", "stop", self.page.plan_job.stop)
                self._apply = button("Apply the plan", "apply", self._applied)
            self._progress = tag("progress", max=1, aria_label="Progress of the search")
            self._refusal_lines[""] = tag("p", "fault", role="alert")
            self._plan = self.page.display("result")

    def _kept_plan(self) -> None:
        page = self.page

        def remove() -> None:
            session = page.session.edited(without_plan(page.draft))
            page.rebuild(replace(session, settings=page.settings.without_aim()), "find")

        with tag("section", "card", aria_label="The study's plan"):
            with tag("div", "line"):
                tag("h2", "grow", "The study's plan")
                button("Remove the plan", "remove plan", remove, "small")
            kept = page.display("result")

        def show(reading: Reading) -> None:
            result = reading.result
            if result and result.plan:
                actions = planned_actions(result.study, self._names)
                kept.show(render("kept_plan", result=result, actions=actions))
            else:
                kept.show("")

        page.follow(show)

    def _set_aim(self, **settings: Any) -> None:
        """Change the aim, and write it to the study's plan, so that it is kept and saved."""
        page = self.page
        page.choose(**settings)
        aim = aim_of(page.draft, page.settings)
        margin = aim.margin if self.takes_margin else None
        record = Plan(
            target=aim.target, margin=margin, costs=dict(aim.costs), locked=tuple(aim.locked)
        )
        self._aim_fault = None
        try:
            page.edit(with_aim(page.draft, record), "aim")
        except FuzzyCreamError as error:
            unkept = f"The aim is not kept until this is mended: {error_text(error)}"
            self._aim_fault = FuzzyCreamError(unkept)

    def _setting(self, name: str, caption: str) -> None:
        with captioned(caption):
            value = getattr(self.page.settings, name)
            controls.number(caption, name, value, lambda v: self._set_aim(**{name: v})).classes(
                "wide"
            )

    def _aim(self) -> None:
        tag("h2", "", "The aim")
        with tag("div", "line"):
            self._setting("target", f"Target for the {_whose_hep(self.page.draft)}'s HEP")
            if self.takes_margin:
                self._setting("margin", "Margin, in points")
        for name in ("target", "margin"):
            self._refusal_lines[name] = tag("p", "fault", role="alert", data_fault=name)
        if self.takes_margin:
            tag("p", "hint", "The target then holds even if each score is off by the margin.")

    def _costs(self) -> None:
        page = self.page

        def price(id: str, cost: Any) -> None:
            costs = {**page.settings.costs, id: cost}
            self._set_aim(costs={key: value for key, value in costs.items() if value != ""})

        def lock(id: str, locked: bool) -> None:
            self._set_aim(locked=page.settings.locked - {id} | ({id} if locked else set()))

        with tag("div", "costs"):
            unit = "point" if self.scored else "level"
            for heading in ("Condition", "As rated", f"Cost a {unit}", ""):
                tag("span", "caption", heading)
            for condition in page.draft.model.conditions:
                id = condition.id
                name = f"{id} {self._names[id]}"
                tag("span", "", name)
                self._ratings[id] = tag("span", "result")
                cost = page.settings.costs.get(id)
                controls.number(
                    f"Cost of {name}", f"cost {id}", cost, partial(price, id), placeholder="1"
                )
                locked = id in page.settings.locked
                controls.tick(
                    "Lock", f"lock {id}", locked, partial(lock, id), aria_label=f"Lock {name}"
                )
                self._refusal_lines[f"costs {id}"] = tag(
                    "p", "fault", role="alert", data_fault=f"cost {id}"
                )

    def _start(self) -> None:
        page = self.page
        draft = self.page.draft
        settings = self.page.settings

        def deliver(found: Decision | FuzzyCreamError) -> None:
            page.choose(
                decision=found if isinstance(found, Decision) else (question(settings), found)
            )

        page.plan_job.start(lambda: decide(draft, settings), deliver)
        page.choose(decision=None)

    def _applied(self) -> None:
        decision = self.page.settings.decision
        if isinstance(decision, Decision) and decision.is_for(self.page.draft, self.page.settings):
            self.page.restructure(with_plan(self.page.draft, decision.record), "find")

    def _show_progress(self) -> None:
        if self.page.plan_job.running:
            self._progress.props["value"] = round(self.page.plan_job.progress, 2)

    def _show_refusal(self, error: FuzzyCreamError | None) -> None:
        """Put an error under the field that it is about, or else under the buttons."""
        for line in self._refusal_lines.values():
            line.text = ""
        if error:
            field = f"costs {error.column}" if error.key == "costs" else error.key or ""
            self._refusal_lines.get(field, self._refusal_lines[""]).text = worded(error.cause)

    def _show(self, reading: Reading) -> None:
        page = self.page
        running = page.plan_job.running
        decision = page.settings.decision
        refusal = None
        if isinstance(decision, tuple):
            asked, error = decision
            refusal = error if asked == question(page.settings) else None
            decision = None
        self._show_refusal(refusal or self._aim_fault)
        for id, cell in self._ratings.items():
            cell.text = rating_text(reading.context[id]) if reading.context else ""
        current = bool(decision and decision.is_for(page.draft, page.settings))
        applied = current and decision.is_applied_in(page.draft)
        enable(self._find, reading.error is None)
        enable(self._apply, current and not applied and decision.after is not None)
        self._stop.set_visibility(running)
        self._progress.set_visibility(running)
        if running:
            state = "running"
        elif applied:
            state = "applied"
        elif decision:
            state = "stale"
        else:
            state = ""
        self._plan.show(
            render(
                "plan",
                decision=decision if current else None,
                state=state,
                within=page.settings.within,
                names=self._names,
            )
        )
