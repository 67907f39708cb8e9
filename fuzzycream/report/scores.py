"""What the report says about one context of a model that takes scores."""

from collections.abc import Mapping
from typing import Any, TypeGuard

import numpy as np

from fuzzycream import plots
from fuzzycream._core.basics import is_real
from fuzzycream._core.names import listed
from fuzzycream._core.results import Table, summary_of, tables_of
from fuzzycream.analysis.sensitivity import DEFAULT_WITHIN
from fuzzycream.cream.analyses import Bounds, Improvement, bounds, improve, sensitivity, sweep
from fuzzycream.cream.artefacts import artefact_note
from fuzzycream.cream.assessment import Assessment, ScoreModel, explanation_tables
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.cream.model import Model, rate
from fuzzycream.cream.study import Study, steps_of
from fuzzycream.report.aim import Aim
from fuzzycream.report.levels import belief_section
from fuzzycream.report.page import Section, picture
from fuzzycream.report.wording import full_name, guaranteed_text

_MOST_RULES = 32


def is_scored(model: Model, *contexts: Mapping[Any, Any]) -> TypeGuard[ScoreModel]:
    """Whether all is in scores. A belief model with sets takes levels and beliefs as well."""
    ratings = (rating for context in contexts for rating in context.values())
    return isinstance(model, ScoreModel) and all(map(is_real, ratings))


def has_scored_task(study: Study) -> bool:
    steps = steps_of(study)
    return bool(steps) and is_scored(study.model, study.context, *(s.context for s in steps))


def _span(found: Bounds) -> str:
    if found.low == found.high:
        return f"to stay at {found.low:.4g}"
    return f"to lie from {guaranteed_text(found.low, found.high)}"


def _guarantee(result: Assessment, task: Study | None, within: float) -> str:
    found = [bounds(result.model, result.scores, within=within)]
    said = f"the HEP is guaranteed {_span(found[0])}"
    if task:
        found.append(bounds(task, within=within))
        said = (
            f"the task's HEP is guaranteed {_span(found[1])}, and the context's {_span(found[0])}"
        )
    if not all(each.converged for each in found):
        said += ". The search reached its work limit, so the true range may be narrower"
    return f"If each score is right to within {within:g} points, {said}."


def _plan_in_brief(plan: Improvement, aim: Aim) -> str:
    goal = f"the context's HEP at {plan.target:g} or less"
    goal += f", even with each score off by {aim.margin:g} points" if aim.margin else ""
    if plan.hep is None:
        return f"No plan {'can keep' if plan.unreachable else 'was found that keeps'} {goal}."
    if not plan.rises:
        return f"No change is needed to keep {goal}."
    rises = listed(f"{id} by {rise}" for id, rise in plan.rises.items())
    proof = "the least possible" if plan.optimal else "the least found"
    return f"To keep {goal}, raise {rises}. That costs {plan.cost:g}, {proof}."


def verdict(result: Assessment) -> str:
    said = f"The control mode is {result.control_mode}."
    if result.factor is None:
        return said
    return (
        f"{said} Under these conditions a step's nominal error probability is multiplied by "
        f"{result.factor:.3g}."
    )


def explained(
    result: Assessment, aim: Aim, task: Study | None = None
) -> tuple[list[str], list[Section]]:
    """The sentences that open the report, and the sections that explain them."""
    model, scores = result.model, result.scores
    target = float(f"{result.hep / 2:.3g}") if aim.target is None else aim.target
    plan = improve(model, scores, target, costs=aim.costs, locked=aim.locked, margin=aim.margin)
    opening = [_guarantee(result, task, aim.within), _plan_in_brief(plan, aim)]
    opening.append(artefact_note(model, np.array([*scores.values()])) or "")
    terms = [] if aim.costs else ["Each point added to a score costs 1."]
    terms += [f"A point of {id} costs {cost:g}." for id, cost in aim.costs.items()]
    terms += ["Any other point costs 1."] * (0 < len(aim.costs) < len(scores))
    terms += [f"These scores are locked: {listed(aim.locked)}."] * bool(aim.locked)
    terms += ["The target is half the context's HEP."] * (aim.target is None)
    improvement: list[Any] = [
        " ".join(terms),
        " ".join(summary_of(plan)),
        *plan.notes,
        *tables_of(plan),
    ]
    sections = [
        *_inference(result),
        _sensitivity(result),
        Section("Cheapest improvement", improvement),
    ]
    return opening, sections


def _inference(result: Assessment) -> list[Section]:
    model = result.model
    memberships, rules = explanation_tables(result, _MOST_RULES)
    names = {"condition": [full_name(condition) for condition in model.conditions]}
    scores = Section("Scores and memberships")
    scores.blocks += [
        "Each score, from 0 (worst) to 100 (best), belongs to one or more levels by degrees.",
        Table(scores.title, memberships.columns | names),
        picture(plots.memberships(result), "Each condition's sets, with its score marked"),
    ]
    fired = f"{result.fired_rules:,} of {model.rule_count:,} rules fire. "
    if not isinstance(model, FuzzyModel):
        fired += (
            "A rule's strength is the product of its memberships, and a control mode's probability "
            "is the sum of its rules' strengths."
        )
        beliefs = belief_section(rate(model, [result.scores])[0])
        return [scores, Section("Fired rules", [fired, rules]), beliefs]
    fired += (
        "A rule is as strong as its weakest membership, and a control mode is as active as its "
        "strongest rule."
    )
    output = picture(plots.output(result), "The joined output set and its centroid")
    return [scores, Section("Fired rules", [fired, rules, output])]


def _sensitivity(result: Assessment) -> Section:
    swept = sweep(result.model, result.scores)
    local = sensitivity(result.model, result.scores, samples=2**15)
    return Section(
        "Sensitivity",
        [
            " ".join(swept.findings),
            picture(plots.tornado(swept), "How far each score alone moves the HEP"),
            f"Now let all scores vary together, each by ± {DEFAULT_WITHIN:g} points. "
            + " ".join(summary_of(local)),
            *([] if local.constant else [picture(plots.indices(local), "Sobol indices")]),
        ],
    )
