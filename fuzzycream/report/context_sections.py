"""What a report says about one context. Each part appears if the context's result has it."""

from collections.abc import Mapping, Sequence

from fuzzycream import plots
from fuzzycream._core.results import Table
from fuzzycream._version import __version__
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.model import Model
from fuzzycream.report.findings import NOT_VALIDATED
from fuzzycream.report.page import Points, Section, picture
from fuzzycream.report.wording import full_name

_MOST_RULES = 32


def context_sections(result: Assessment, chinese: bool) -> list[Section]:
    """How the method gets from the context's ratings to its result."""
    sections = [
        _control_mode_section(result),
        *_inference_sections(result, chinese),
        _belief_section(result),
        _weight_section(result),
    ]
    return [section for section in sections if section]


def ratings_table(result: Assessment, reasons: Mapping[str, str], chinese: bool) -> Table:
    """Each condition with its rating, its effect and its reason."""
    table = result.context_table(reasons)
    names = [full_name(each.name, each, chinese) for each in result.model.conditions]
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


def method_section(model: Model, own_choices: Sequence[str] = ()) -> Section:
    """`own_choices` are a study's, which stand above the model's assumptions."""
    section = Section("Method and assumptions")
    section.blocks += [
        f"{model.title}." + (f" Source: {model.source}." if model.source else ""),
        NOT_VALIDATED,
        Points(model.assumptions or ["The model file states no assumptions."]),
    ]
    if own_choices:
        section.blocks += ["These choices of the study take precedence:", Points(own_choices)]
    section.blocks.append(
        f"Computed by fuzzycream {__version__} with the model {model.name}, whose SHA-256 hash is "
        f"{model.digest}."
    )
    return section


def rule_sentence(result: Assessment) -> str:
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


def _inference_sections(result: Assessment, chinese: bool) -> list[Section]:
    if result.scores is None:
        return []
    model = result.model
    memberships, rules = result.rule_tables(_MOST_RULES, by_name=True)
    names = {"condition": [full_name(each.label, each, chinese) for each in model.conditions]}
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
    if any(isinstance(entry, dict) for entry in result.context.values()):
        said += (
            " These are the means over the degrees of belief. A task is worked out for each "
            "combination of levels, and so does not follow from these means alone."
        )
    return Section("Weights", [said, weights])
