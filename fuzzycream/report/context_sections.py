"""What a report says about one context. Each part appears if the context's result has it."""

from collections.abc import Mapping
from typing import NamedTuple

from fuzzycream import plots
from fuzzycream._core.names import listed
from fuzzycream._core.results import Table
from fuzzycream._version import __version__
from fuzzycream.analysis.bounds.guarantee import Bounds, bounds
from fuzzycream.analysis.improvement.improve import improve
from fuzzycream.analysis.improvement.result import Improvement
from fuzzycream.analysis.sensitivity import DEFAULT_WITHIN, sensitivity
from fuzzycream.analysis.sweep import sweep
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.model import Model
from fuzzycream.cream.study.study import Study
from fuzzycream.report.aim import Aim
from fuzzycream.report.page import Points, Section, picture
from fuzzycream.report.wording import chinese_name, full_name, guaranteed_text, rating_text

_MOST_RULES = 32


class Explained(NamedTuple):
    opening: list[str]  # the sentences that follow the report's headline
    sections: list[Section]


def explain_context(result: Assessment, aim: Aim, study: Study | None = None) -> Explained:
    """The report's opening and sections on a context. `study` is the one it belongs to, if any."""
    plan = _plan(result, aim, study)
    opening = [_guarantee(result, aim.within, study), _plan_in_brief(plan)]
    if result.scores is not None:
        opening += result.model.artefacts(result.context)
    opening.append(_rule_sentence(result))
    sections = [
        _control_mode_section(result),
        *_inference_sections(result),
        _belief_section(result),
        _weight_section(result),
        _sensitivity_section(result),
        _plan_section(plan, aim),
    ]
    return Explained(opening, [section for section in sections if section])


def ratings_table(result: Assessment, reasons: Mapping[str, str]) -> Table:
    """Each condition, under its Chinese name too, with its rating, its effect and its reason."""
    table = result.context_table(reasons)
    names = [f"{each.name} {chinese_name(each)}".strip() for each in result.model.conditions]
    return Table(table.title, table.columns | {"condition": names})


def mode_sentences(result: Assessment) -> str:
    """The control mode, and for scores what it does to a step."""
    sentences = []
    if result.control_mode:
        sentences.append(f"The control mode is {result.control_mode}.")
    if result.scores is not None and result.factor is not None:
        sentences.append(
            "Under these conditions a step's nominal error probability is multiplied by "
            f"{result.factor:.3g}."
        )
    return " ".join(sentences)


def method_section(model: Model) -> Section:
    return Section(
        "Method and assumptions",
        [
            f"{model.title}." + (f" Source: {model.source}." if model.source else ""),
            Points(model.assumptions or ["The model file states no assumptions."]),
            f"Computed by fuzzycream {__version__} with the model {model.name}, whose SHA-256 hash "
            f"is {model.digest}.",
        ],
    )


def _rule_sentence(result: Assessment) -> str:
    """Name the HEP rule, and give the HEP by the other two, since studies differ on the rule."""
    if not result.hep_by_rule:
        return ""
    others = [
        f"{hep:.4g} by {rule}"
        for rule, hep in result.hep_by_rule.items()
        if rule != result.hep_rule
    ]
    return (
        f"The context's HEP, {result.hep:.4g}, comes from the control modes' probabilities by the "
        f"rule {result.hep_rule}. It would be {', and '.join(others)}."
    )


def _span(found: Bounds) -> str:
    if found.low == found.high:
        return f"to stay at {found.low:.4g}"
    return f"to lie from {guaranteed_text(found.low, found.high)}"


def _guarantee(result: Assessment, within: float, study: Study | None) -> str:
    if result.scores is None:
        return ""
    of_context = bounds(result.model, result.scores, within=within)
    converged = of_context.converged
    said = f"the HEP is guaranteed {_span(of_context)}"
    if study and study.steps and study.is_scored:
        of_task = bounds(study, within=within)
        converged = converged and of_task.converged
        said = (
            f"the task's HEP is guaranteed {_span(of_task)}, and the context's {_span(of_context)}"
        )
    if not converged:
        said += ". The search reached its work limit, so the true range may be narrower"
    return f"If each score is right to within {within:g} points, {said}."


def _plan(result: Assessment, aim: Aim, study: Study | None) -> Improvement | None:
    """Find the report's plan. Only a plan of scores has a margin, and a default target."""
    target = aim.target
    margin = None
    if result.scores is not None and result.hep is not None:
        target = float(f"{result.hep / 2:.3g}") if target is None else target
        margin = aim.margin
    if target is None:
        return None
    if study and Gives.RULES not in study.model.gives:
        return improve(study, target=target, costs=aim.costs, locked=aim.locked)
    model = result.model
    return improve(model, result.context, target, costs=aim.costs, locked=aim.locked, margin=margin)


def _plan_in_brief(plan: Improvement | None) -> str:
    if plan is None:
        return ""
    if not plan.response.continuous:
        changes = listed(
            f"{id} to {new}" if isinstance(new, str) else f"{id} to ({rating_text(new)})"
            for id, new in plan.changes.items()
        )
        return f"To meet the target {plan.target:g}, change {changes}." if changes else ""
    goal = f"the context's HEP at {plan.target:g} or less"
    if plan.margin:
        goal += f", even with each score off by {plan.margin:g} points"
    if plan.value is None:
        return f"No plan {'can keep' if plan.unreachable else 'was found that keeps'} {goal}."
    if not plan.moves:
        return f"No change is needed to keep {goal}."
    rises = listed(f"{id} by {rise}" for id, rise in plan.moves.items())
    proof = "the least possible" if plan.optimal else "the least found"
    return f"To keep {goal}, raise {rises}. That costs {plan.cost:g}, {proof}."


def _plan_section(plan: Improvement | None, aim: Aim) -> Section | None:
    if plan is None:
        return None
    words = plan.response.words
    terms = [f"A {words.step} of {id} costs {cost:g}." for id, cost in aim.costs.items()]
    if not aim.costs and plan.response.continuous:
        terms.append("Each point added to a score costs 1.")
    elif not aim.costs:
        terms.append("Each level that a condition rises costs 1.")
    elif len(aim.costs) < len(plan.steps):
        terms.append(f"Any other {words.step} costs 1.")
    if aim.locked:
        terms.append(f"These {words.entry}s are locked: {listed(aim.locked)}.")
    if aim.target is None:
        terms.append("The target is half the context's HEP.")
    notes = [note.reworded(fix="") for note in plan.notes]  # a reader has no option to set
    blocks = [" ".join(terms), " ".join(plan.summary()), *notes]
    return Section("Cheapest improvement", [*blocks, *plan.tables()])


def _control_mode_section(result: Assessment) -> Section | None:
    if result.control_mode is None or result.scores is not None:
        return None
    counts = "The degrees of belief spread over several cells of the control-mode diagram."
    if result.improved is not None:
        counts = (
            f"Conditions that improve reliability: {result.improved}. Conditions that reduce it: "
            f"{result.reduced}. That cell of the diagram is {result.control_mode}."
        )
    diagram = picture(plots.mode_map(result.model, result.context), "The control-mode diagram")
    return Section("Control mode", [counts, diagram])


def _inference_sections(result: Assessment) -> list[Section]:
    if result.scores is None:
        return []
    model = result.model
    memberships, rules = result.rule_tables(_MOST_RULES)
    names = {"condition": [full_name(condition) for condition in model.conditions]}
    scores = Section("Scores and memberships")
    scores.blocks += [
        "Each score, from 0 (worst) to 100 (best), belongs to one or more levels by degrees.",
        Table(scores.title, memberships.columns | names),
        picture(plots.memberships(result), "Each condition's sets, with its score marked"),
    ]
    fired = f"{result.fired_rules:,} of {model.system.rule_count:,} rules fire. "
    if Gives.PROBABILITIES in model.gives:
        fired += (
            "A rule's strength is the product of its memberships, and a control mode's probability "
            "is the sum of its rules' strengths."
        )
        return [scores, Section("Fired rules", [fired, rules])]
    fired += (
        "A rule is as strong as its weakest membership, and a control mode is as active as its "
        "strongest rule."
    )
    output = picture(plots.output(result), "The joined output set and its centroid")
    return [scores, Section("Fired rules", [fired, rules, output])]


def _belief_section(result: Assessment) -> Section | None:
    tables = result.belief_tables()
    if not any(table.length for table in tables):
        return None
    return Section(
        "Probabilities of the control modes",
        [
            "The conditions are taken as independent, and the probabilities are exact.",
            *tables,
            picture(plots.mode_probabilities(result), "The probability of each control mode"),
        ],
    )


def _weight_section(result: Assessment) -> Section | None:
    if not result.weights:
        return None
    weights = Table.of_rows("Weights", ["function", "weight"], result.weights.items())
    said = "A step's nominal error probability is multiplied by the weight of its function."
    return Section("Weights", [said, weights])


def _sensitivity_section(result: Assessment) -> Section | None:
    if result.scores is None:
        return None
    swept = sweep(result.model, result.scores)
    local = sensitivity(result.model, result.scores, samples=2**15)
    section = Section("Sensitivity")
    section.blocks += [
        " ".join(swept.findings),
        picture(plots.tornado(swept), "How far each score alone moves the HEP"),
        f"Now let all scores vary together, each by ± {DEFAULT_WITHIN:g} points. "
        + " ".join(local.summary()),
    ]
    if local.constant is None:
        section.blocks.append(picture(plots.indices(local), "Sobol indices"))
    return section
