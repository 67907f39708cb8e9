"""The panel of live results beside each view of a study."""

from typing import Any, NamedTuple

import numpy as np

from fuzzycream.cream.assessment import ScoreModel, system_of
from fuzzycream.cream.conditions import Condition, Level
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.cream.model import Model, caveat_of, mode_map_of
from fuzzycream.cream.modes import hep_span
from fuzzycream.cream.study import gives_means, steps_of, tables_by_name
from fuzzycream.engine.trace import Trace, outline
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.report.wording import chinese_name
from fuzzycream.system import definition_of
from fuzzycream.workbench.readings import Ranges, Reading, ranges
from fuzzycream.workbench.views import controls
from fuzzycream.workbench.views.charts import Axis, area, render
from fuzzycream.workbench.views.controls import tag
from fuzzycream.workbench.views.page import Page

_MOST_RULES = 4
_SETTLE_SECONDS = 0.3  # no search starts while a slider is still moving


class Mark(NamedTuple):
    """One HEP on the scale. It is a pair for a method that gives an interval."""

    name: str
    hep: Any
    shape: str
    guaranteed: Any = None


def shown_name(named: Condition | Level, chinese: bool) -> str:
    return (chinese and chinese_name(named)) or named.name


class Results:
    def __init__(self, page: Page) -> None:
        self.page = page
        self._reading = Reading(page.draft)
        self._spans = {m.name: span for m in page.draft.model.modes if (span := hep_span(m))}
        self._asked: Any = None
        self._ranges: Ranges | FuzzyCreamError | None = None
        with tag("aside", "results", aria_label="Results"):
            self._headline = self.page.display("card result")
            with tag("section", "card") as self._card:
                self._scale = self.page.display("result")
                if isinstance(page.draft.model, ScoreModel):
                    with tag("label", "within"):
                        tag("span", "", "Guaranteed range, if each score is right to within ±")
                        label, within = (
                            "Points by which each score may be off",
                            page.settings.within,
                        )
                        controls.number(label, "within", within, lambda v: page.choose(within=v))
                self._guarantee = self.page.display("result")
            self._details = self.page.display("result details")
        page.follow(self._show)

    def _show(self, reading: Reading) -> None:
        self._reading = reading
        self._ask_for_ranges()
        result = reading.result
        means = bool(result and result.task and gives_means(result.study))
        self._headline.show(render("headline", reading=reading, means=means))
        self._card.set_visibility(result is not None)
        self._details.show(self._explained() if result else "")
        self._show_scale()

    def _ask_for_ranges(self) -> None:
        """Drop the ranges as soon as they no longer apply, and look for new ones."""
        reading, within, job = self._reading, self.page.settings.within, self.page.range_job
        if not (reading.result and reading.assessment):
            self._asked = self._ranges = None
            job.cancel()
            return
        study, steps = reading.result.study, reading.result.steps
        own = [step.context for step in steps_of(study)]
        asked = within, reading.context, study.context, own, steps, reading.result.task

        def deliver(found: Ranges | FuzzyCreamError) -> None:
            self._ranges = found
            self._show_scale()
            self.page.send()

        if asked != self._asked:
            self._asked, self._ranges = asked, None
            job.start(lambda: ranges(study, reading.context, within), deliver, _SETTLE_SECONDS)

    def _show_scale(self) -> None:
        reading, found = self._reading, self._ranges if isinstance(self._ranges, Ranges) else None
        if not (reading.result and reading.rating):
            return
        result, rating, model = reading.result, reading.rating, reading.result.study.model
        marks = [
            Mark("Context", rating.interval or rating.hep, "●", found and found.context),
            Mark("Smooth twin", reading.twin_hep, "◇"),
            Mark("Task", result.hep if result.task else None, "■", found and found.task),
        ]
        marks = [mark for mark in marks if mark.hep is not None]
        spans = self._spans
        axis = Axis.around([*spans.values(), *(m.hep for m in marks), 1e-4], log=True).in_decades()
        degrees = (
            reading.assessment.activations if reading.assessment else rating.mode_probabilities
        )
        self._scale.show(
            render(
                "scale",
                axis=axis,
                marks=marks,
                spans=spans,
                mode=rating.control_mode,
                degrees=degrees or {},
                degree_name="activation" if isinstance(model, FuzzyModel) else "probability",
                caveat=caveat_of(model),
                joined=_output_set(model, reading.context, axis),
            )
        )
        refusal = self._ranges.cause if isinstance(self._ranges, FuzzyCreamError) else ""
        if not reading.assessment:
            refusal = "A guaranteed range needs a score for every condition."
        if isinstance(model, ScoreModel):
            self._guarantee.show(render("guarantee", found=found, refusal=refusal))

    def _explained(self) -> str:
        reading, chinese = self._reading, self.page.settings.chinese
        assert reading.result and reading.rating
        model, rules = reading.result.study.model, []
        if reading.assessment:
            grades = reading.assessment.memberships
            varying = [
                c for c in model.conditions if np.count_nonzero(list(grades[c.id].values())) > 1
            ]
            varying = varying or list(model.conditions)
            trace = Trace(definition_of(system_of(model)), np.array(list(reading.context.values())))  # type: ignore[arg-type]
            for rule in trace.strongest(_MOST_RULES):
                levels = dict(zip(grades, rule.terms, strict=True))
                words = [
                    f"{c.id} {shown_name(c.levels[levels[c.id] - 1], chinese)}" for c in varying
                ]
                mode = model.modes[rule.consequents[0] - 1].name
                rules.append((rule.strength, ", ".join(words), mode))
        counted = bool(model.modes) and reading.rating.improved is not None
        return render(
            "details",
            reading=reading,
            rules=rules,
            grid=mode_map_of(model).tolist() if counted else None,
            tables=tables_by_name(reading.result) if reading.result.experts else None,
        )


def _output_set(model: Model, context: dict[str, Any], axis: Axis) -> str | None:
    """The joined set of a max-min model, whose centroid is log10 HEP."""
    if not isinstance(model, FuzzyModel):
        return None
    system = system_of(model)
    powers = outline(system.outputs[0])
    trace = Trace(definition_of(system), np.array(list(context.values())))
    return area(axis.at(10**powers), trace.joined(0, powers))
