"""What a report says of how sure an HEP is, what drives it, and what it depends on."""

from dataclasses import dataclass

from fuzzycream import plots
from fuzzycream._core.basics import lazy
from fuzzycream._core.results import Table
from fuzzycream.analysis.axes import ONE_STEP
from fuzzycream.analysis.bounds.guarantee import Bounds, bounds
from fuzzycream.analysis.sensitivity import DEFAULT_WITHIN, sensitivity
from fuzzycream.analysis.sweep import Sweep, sweep
from fuzzycream.analysis.uncertainty import Uncertainty, uncertainty
from fuzzycream.cream.study.alternatives import Alternative, alternatives
from fuzzycream.cream.study.expectation import combinations_of
from fuzzycream.cream.study.study import Study
from fuzzycream.report.aim import Aim
from fuzzycream.report.page import Section, picture
from fuzzycream.report.wording import guaranteed_text, in_series

NOT_VALIDATED = (
    "These methods are not validated against observed error rates. Their figures rest on "
    "judgement, and are best used to rank tasks and to compare options."
)
WHAT_IS_GUARANTEED = (
    "“Guaranteed” covers only the model's arithmetic over those scores. It does not cover the "
    "model itself, the nominal values, or the scores being right."
)
_MOST_NAMED = 3
_NOTABLE_RATIO = 1.1
_MOST_OWN_COMBINATIONS = 1000  # with more, each point of a sweep takes too long


@dataclass(frozen=True)
class Findings:
    """The analyses of a study that has an HEP. A context alone is a study with no steps."""

    study: Study
    aim: Aim

    @lazy
    def output(self) -> str:
        """What the study's HEP is called."""
        return self.study.response().words.output

    @lazy
    def in_scores(self) -> bool:
        return self.study.response().for_inputs(None).continuous

    @lazy
    def _sampled(self) -> tuple[Uncertainty, list[str]]:
        """The samples, and what was sampled."""
        study = self.study
        entries = [entry for _, context in study.views for entry in context.values()]
        entries += [entry for step in study.steps for entry in step.context.values()]
        nominal = bool(study.steps) and study.model.scales_steps
        within: float | None = None
        doubts = []
        if self.in_scores:
            within = self.aim.within
            doubts.append(f"each score within {within:g} points")
        if any(isinstance(entry, dict) for entry in entries):
            doubts.append("the degrees of belief")
        if study.pools_results:
            doubts.append("the experts, by weight")
        if nominal:
            doubts.append("the steps' nominal values")
        if not doubts:
            within = ONE_STEP
            doubts.append("each rating within one level, as the ratings state no doubt")
        return uncertainty(study, within=within, nominal=nominal), doubts

    def percentiles(self) -> str:
        sampled, doubts = self._sampled
        spread, _ = sampled.quantities[self.output]
        lead = "As rated, the" if self.study.plan and self.study.plan.context else "The"
        said = (
            f"{lead} 5th and 95th percentiles of the {self.output} are {spread.p05.value:.2g} and "
            f"{spread.p95.value:.2g}, from sampling {in_series(doubts)}. The samples' mean is "
            f"{spread.mean.value:.2g}"
        )
        if spread.p05.value == spread.p95.value:
            said += ". That they are equal does not make the HEP certain"
        elif sampled.nominal and not self.study.task.gives_means:
            said += "; the headline takes each nominal value at its median"
        return f"{said}."

    @lazy
    def _swept(self) -> Sweep | None:
        if combinations_of(self.study.task, {}).count > _MOST_OWN_COMBINATIONS:
            return None
        return sweep(self.study)

    def drivers(self) -> str:
        """The conditions that can lower the HEP most; or else those that can raise it."""
        swept = self._swept
        if swept is None:
            return "The steps have too many beliefs of their own for the conditions to be ranked."
        labels = swept.response.labels
        lows = sorted((low, name) for name, _, low, *_ in swept.swings)
        lowering = [(low, name) for low, name in lows if low * _NOTABLE_RATIO < swept.value]
        if lowering:
            named = [f"{labels[name]} (to {low:.2g})" for low, name in lowering[:_MOST_NAMED]]
            return f"The conditions that alone could lower it most: {in_series(named)}."
        said = "No one condition alone could lower it by a tenth."
        highs = sorted((-high, name) for name, *_, high, _ in swept.swings)
        raising = [(-high, name) for high, name in highs if -high > swept.value * _NOTABLE_RATIO]
        if not raising:
            return said
        named = [f"{labels[name]} (to {high:.2g})" for high, name in raising[:_MOST_NAMED]]
        return f"{said} Those that could raise it most: {in_series(named)}."

    @lazy
    def _alternatives(self) -> list[Alternative]:
        return alternatives(self.study)

    def assumptions(self) -> str:
        hep = self.study.expectation.hep
        notable = [
            f"{each.hep:.3g} if {each.instead}"
            for each in self._alternatives
            if max(each.hep, hep) > _NOTABLE_RATIO * min(each.hep, hep)
        ]
        if not notable:
            return (
                "The assumptions that it depends on most are the method's own, which are listed "
                "at the end."
            )
        would_be = "; ".join(notable[:_MOST_NAMED])
        return f"The assumptions that it depends on most: the {self.output} would be {would_be}."

    def guarantee(self) -> str:
        study = self.study
        if not self.in_scores or not study.is_scored:
            return ""
        within = self.aim.within
        found = [bounds(study, within=within)]
        said = f"the {self.output} is guaranteed {_span(found[0])}"
        if study.steps:
            found.append(bounds(study.model, study.context, within=within))
            said += f", and the context's own HEP {_span(found[1])}"
        if not all(each.converged for each in found):
            said += ". The search reached its work limit, so the true range may be narrower"
        return f"If each score is right to within {within:g} points, {said}. {WHAT_IS_GUARANTEED}"

    def assumption_table(self) -> Table:
        hep = self.study.expectation.hep
        rows = [
            (each.assumed, each.instead, each.hep, f"× {each.hep / hep:.3g}" if hep else "")
            for each in self._alternatives
        ]
        names = ["assumption", "if instead", self.output, "change"]
        return Table.of_rows("One assumption changed at a time", names, rows)

    def sensitivity_section(self) -> Section:
        sampled, _ = self._sampled
        section = Section("Sensitivity and uncertainty")
        if self._swept:
            said = f"How far each condition alone moves the {self.output}"
            section.blocks += [f"{said}:", picture(plots.tornado(self._swept), said)]
        if self.in_scores:
            local = sensitivity(self.study, samples=2**15)
            section.blocks.append(
                f"Now let all scores vary together, each by ± {DEFAULT_WITHIN:g} points. "
                + " ".join(local.summary())
            )
            if local.constant is None:
                section.blocks.append(picture(plots.indices(local), "Sobol indices"))
        section.blocks += [
            f"{self.percentiles()} The seed is {sampled.seed}.",
            picture(plots.distribution(sampled), f"The distribution of the {self.output}"),
        ]
        return section


def _span(found: Bounds) -> str:
    if found.low == found.high:
        return f"to stay at {found.low:.4g}"
    return f"to lie from {guaranteed_text(found.low, found.high)}"
