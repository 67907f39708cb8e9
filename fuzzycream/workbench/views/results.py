"""The panel of live results beside each view of a study."""

from typing import Any, NamedTuple

from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.assessment.fired_rules import varying_conditions
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.context.conditions import Condition, Level
from fuzzycream.cream.context.modes import hep_span
from fuzzycream.engine.trace import outline
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.report.wording import chinese_name
from fuzzycream.workbench.notes import worded
from fuzzycream.workbench.readings import Ranges, Reading, as_planned, hep_of, ranges, stands_apart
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
    if chinese:
        return chinese_name(named) or named.name
    return named.name


class Results:
    def __init__(self, page: Page) -> None:
        self.page = page
        self._reading = Reading(page.draft)
        spans = {mode.name: hep_span(mode) for mode in page.draft.model.modes}
        self._spans = {name: span for name, span in spans.items() if span}
        self._asked: Any = None
        self._ranges: Ranges | FuzzyCreamError | None = None
        with tag("aside", "results", aria_label="Results"):
            self._headline = self.page.display("card result")
            with tag("section", "card") as self._card:
                self._scale = self.page.display("result")
                if Gives.RULES in page.draft.model.gives:
                    with tag("label", "within"):
                        tag("span", "", "Guaranteed range, if each score is right to within ±")
                        label = "Points by which each score may be off"
                        within = page.settings.within
                        controls.number(label, "within", within, lambda v: page.choose(within=v))
                self._guarantee = self.page.display("result")
            self._details = self.page.display("result details")
        page.follow(self._show)

    def _show(self, reading: Reading) -> None:
        self._reading = reading
        self._ask_for_ranges()
        result = reading.result
        means = bool(result and result.task and result.study.task.gives_means)
        self._headline.show(render("headline", reading=reading, means=means))
        self._card.set_visibility(result is not None)
        self._details.show(self._explained() if result else "")
        self._show_scale()

    def _ask_for_ranges(self) -> None:
        """Drop the ranges as soon as they no longer apply, and look for new ones."""
        reading = self._reading
        within = self.page.settings.within
        job = self.page.range_job
        if not (reading.result and reading.rating and reading.rating.scores):
            self._asked = None
            self._ranges = None
            job.cancel()
            return
        study = reading.result.study
        steps = reading.result.steps
        own = [step.context for step in study.steps]
        asked = within, reading.context, study.context, own, steps, reading.result.task

        def deliver(found: Ranges | FuzzyCreamError) -> None:
            self._ranges = found
            self._show_scale()
            self.page.send()

        if asked != self._asked:
            self._asked = asked
            self._ranges = None
            job.start(lambda: ranges(study, reading.context, within), deliver, _SETTLE_SECONDS)

    def _show_scale(self) -> None:
        reading = self._reading
        found = self._ranges if isinstance(self._ranges, Ranges) else None
        if not (reading.result and reading.rating):
            return
        result = reading.result
        rating = reading.rating
        model = reading.result.study.model
        marks = [
            Mark("Context", hep_of(rating), "●", found.context if found else None),
            Mark("Smooth twin", reading.twin_hep, "◇"),
        ]
        if stands_apart(result, rating):
            name = "Task" if result.task else "Study"
            marks.append(Mark(name, hep_of(result), "■", found.task if found else None))
        if planned := as_planned(result):
            marks.append(Mark("As planned", hep_of(planned), "□"))
        marks = [mark for mark in marks if mark.hep is not None]
        spans = self._spans
        axis = Axis.around([*spans.values(), *(m.hep for m in marks), 1e-4], log=True).in_decades()
        self._scale.show(
            render(
                "scale",
                axis=axis,
                marks=marks,
                spans=spans,
                mode=rating.control_mode,
                degrees=rating.mode_probabilities or rating.activations or {},
                degree_name="probability" if Gives.PROBABILITIES in model.gives else "activation",
                caveat=model.caveat,
                joined=_output_set(rating, axis),
            )
        )
        refusal = worded(self._ranges.cause) if isinstance(self._ranges, FuzzyCreamError) else ""
        if rating.scores is None:
            refusal = "A guaranteed range needs a score for every condition."
        if Gives.RULES in model.gives:
            self._guarantee.show(render("guarantee", found=found, refusal=refusal))

    def _explained(self) -> str:
        reading = self._reading
        assert reading.result and reading.rating
        rating = reading.rating
        return render(
            "details",
            reading=reading,
            rules=_strongest_rules(rating, self.page.settings.chinese),
            grid=None if rating.improved is None else rating.model.mode_map.tolist(),
            tables=reading.result.tables_by_name() if reading.result.experts else None,
        )


def _strongest_rules(rating: Assessment, chinese: bool) -> list[tuple[float, str, str]]:
    """Each rule's strength, the levels in which it differs from the others, and its mode."""
    varying = [rating.model.scheme.by_id[id] for id in varying_conditions(rating.live_levels)]
    rules = []
    for rule in rating.strongest_rules(_MOST_RULES):
        words = []
        for condition in varying:
            level = condition.levels[condition.level_names.index(rule.levels[condition.id])]
            words.append(f"{condition.id} {shown_name(level, chinese)}")
        rules.append((rule.strength, ", ".join(words), rule.mode))
    return rules


def _output_set(rating: Assessment, axis: Axis) -> str | None:
    """The joined set of a max-min model, whose centroid is log10 HEP."""
    if rating.scores is None or rating.mode_probabilities:
        return None
    powers = outline(rating.trace.definition.outputs[0])
    return area(axis.at(10**powers), rating.trace.joined(0, powers))
