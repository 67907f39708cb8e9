"""What the reports on a context and on a study share, in the order in which they say it."""

from typing import NamedTuple

from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.study.study import Study
from fuzzycream.plots import style
from fuzzycream.report.aim import Aim
from fuzzycream.report.context_sections import context_sections, rule_sentence
from fuzzycream.report.findings import NOT_VALIDATED, Findings
from fuzzycream.report.page import Section
from fuzzycream.report.plans import CheapestPlan


class Explanation(NamedTuple):
    opening: list[str]  # the sentences that follow the report's headline
    assumptions: list[Section]
    of_context: list[Section]
    analyses: list[Section]


def explain(study: Study, context: Assessment, aim: Aim, leading_steps: str = "") -> Explanation:
    """`context` is the study's own, and `leading_steps` says which steps drive its HEP."""
    with style.detached():
        of_context = context_sections(context, aim.chinese)
        if not study.steps and not study.model.rates_contexts:
            return Explanation([NOT_VALIDATED], [], of_context, [])
        findings = Findings(study, aim)
        cheapest = CheapestPlan(findings)
        analyses = [findings.sensitivity_section(), cheapest.section()]
    artefacts = study.model.artefacts(context.context)
    has_own_plan = study.plan is not None and bool(study.plan.context)
    opening = [
        findings.percentiles(),
        f"{leading_steps} {findings.drivers()}".strip(),
        findings.assumptions(),
        NOT_VALIDATED,
        findings.guarantee(),
        "" if has_own_plan else cheapest.in_brief(),
        *(note.at("The context" if study.steps else "") for note in artefacts),
        rule_sentence(context),
    ]
    table = findings.assumption_table()
    assumptions = [Section("What the HEP depends on", [table])] if table.length else []
    return Explanation(opening, assumptions, of_context, [each for each in analyses if each])
