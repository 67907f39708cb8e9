"""What a report says of a study's own plan, and of the cheapest plan that a search finds."""

from dataclasses import dataclass, replace

from fuzzycream._core.basics import lazy
from fuzzycream.analysis.bounds.guarantee import bounds, outward
from fuzzycream.analysis.improvement.improve import improve
from fuzzycream.analysis.improvement.result import Improvement
from fuzzycream.analysis.notes import AS_PLANNED
from fuzzycream.cream.assessment.single import span_text
from fuzzycream.cream.study.result import PlanResult, StudyResult
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.report.findings import Findings
from fuzzycream.report.page import Section
from fuzzycream.report.wording import in_series


@dataclass(frozen=True)
class CheapestPlan:
    """Only a plan of scores has a margin, and a default target."""

    findings: Findings

    @lazy
    def _found(self) -> Improvement | str | None:
        """The plan; or why there can be none, as text; or None if none is asked for."""
        findings = self.findings
        aim = findings.aim
        target = aim.target
        if findings.in_scores and target is None:
            target = float(f"{findings.study.expectation.hep / 2:.3g}") or None
        if target is None:
            return None
        margin = aim.margin if findings.in_scores and findings.study.is_scored else None
        study = replace(findings.study, plan=None)
        try:
            return improve(study, target=target, costs=aim.costs, locked=aim.locked, margin=margin)
        except FuzzyCreamError as error:
            if error.key:  # the fault lies in the aim, which the user can mend
                raise
            return f"No plan was searched for: {error}"

    def in_brief(self) -> str:
        plan = self._found
        if not isinstance(plan, Improvement):
            return plan or ""
        goal = f"the {self.findings.output} at {plan.target:g} or less"
        if plan.margin:
            goal += f", even with each score off by {plan.margin:g} points"
        if plan.value is None:
            return f"No plan {'can keep' if plan.unreachable else 'was found that keeps'} {goal}."
        if not plan.moves:
            return f"No change is needed to keep {goal}."
        actions = in_series([plan.action(id, plan.response.labels[id]) for id in plan.moves])
        proof = "the least possible" if plan.optimal else "the least found"
        lead = f"To keep {goal}" if plan.margin else f"To meet the target {plan.target:g}"
        doubts = [note.reworded(fix="") for note in plan.notes if note.place == AS_PLANNED]
        return " ".join([f"{lead}, {actions}. That costs {plan.cost:g}, {proof}.", *doubts])

    def section(self) -> Section | None:
        plan = self._found
        if not isinstance(plan, Improvement):
            return None
        aim = self.findings.aim
        words = plan.response.words
        labels = plan.response.labels
        terms = ["This starts from the ratings as found."]
        terms += [
            f"A {words.step} of {labels[id]} costs {cost:g}." for id, cost in aim.costs.items()
        ]
        if not aim.costs:
            terms.append(f"Each {words.step} that a condition rises costs 1.")
        elif len(aim.costs) < len(plan.steps):
            terms.append(f"Any other {words.step} costs 1.")
        if aim.locked:
            terms.append(f"Locked: {in_series([labels[id] for id in aim.locked])}.")
        if aim.target is None:
            terms.append(f"The target is half the {self.findings.output}.")
        # The study's own notes stand at the top, and a reader has no option to set.
        own = [note for note in plan.notes if note not in self.findings.study.doubts_of_defaults]
        notes = [note.reworded(fix="") for note in own]
        blocks = [" ".join(terms), " ".join(plan.summary()), *notes]
        return Section("Cheapest improvement", [*blocks, *plan.tables()])


def planned_sentence(plan: PlanResult, output: str) -> str:
    """The HEP as planned, which a reader must not take for a finding."""
    if not plan.context:
        return "" if plan.target is None else f"As rated, it {plan.verdict}."
    if plan.hep is None:
        said = f"As planned, the interval would be {span_text(plan.interval)}"
    else:
        said = f"As planned, the {output} would be {plan.hep:.4g}"
    if plan.target is not None:
        said += f", which {plan.verdict}"
    return f"{said}. That holds only once the plan is carried out and the context is rated again."


def planned_section(result: StudyResult, output: str) -> Section | None:
    plan = result.plan
    if plan is None or not plan.context:
        return None
    section = Section("The plan", [planned_sentence(plan, output)])
    planned = plan.result.study
    if plan.margin and planned.is_scored:
        highest = bounds(planned, within=plan.margin).high
        said = (
            f"If each planned score is off by up to {plan.margin:g} points, the {output} is "
            f"guaranteed to be at most {outward(highest, 1, 4)}."
        )
        section.blocks.append(said)
    section.blocks.append(result.tables_by_name()["plan"])
    return section
