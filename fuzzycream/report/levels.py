"""What the report says about one context that is rated in levels or in degrees of belief."""

from collections.abc import Mapping
from typing import Any

from fuzzycream import plots
from fuzzycream._core.names import listed
from fuzzycream._core.results import Table, summary_of, tables_of
from fuzzycream.cream.analyses import improve
from fuzzycream.cream.effects import effects_table
from fuzzycream.cream.methods.levels import LevelModel
from fuzzycream.cream.model import Model
from fuzzycream.cream.ratings import Rating, belief_tables, span_text
from fuzzycream.cream.study import Study
from fuzzycream.plots.methods import mode_probabilities
from fuzzycream.report.aim import Aim
from fuzzycream.report.page import Section, picture
from fuzzycream.report.wording import chinese_name, in_words, rating_text


def ratings_table(model: Model, context: Mapping[str, Any], reasons: Mapping[str, str]) -> Table:
    """Each condition, under its Chinese name too, with its rating, its effect and its reason."""
    table = effects_table(model, context, reasons)
    names = [f"{each.name} {chinese_name(each)}".strip() for each in model.conditions]
    return Table(table.title, table.columns | {"condition": names})


def headline(subject: str, hep: float | None, interval: tuple[float, float] | None) -> str:
    if hep is None:
        return f"The {subject} lies in the interval {span_text(interval)}."
    return f"The {subject} is {in_words(hep)}."


def rule_sentence(rating: Rating) -> str:
    """Studies differ on the rule, so the report names its own and gives the other two."""
    if not rating.hep_by_rule:
        return ""
    others = [
        f"{hep:.4g} by {rule}"
        for rule, hep in rating.hep_by_rule.items()
        if rule != rating.hep_rule
    ]
    return (
        f"The context's HEP, {rating.hep:.4g}, comes from the control modes' probabilities by the "
        f"rule {rating.hep_rule}. It would be {', and '.join(others)}."
    )


def belief_section(rating: Rating) -> Section:
    return Section(
        "Probabilities of the control modes",
        [
            "The conditions are taken as independent, and the probabilities are exact.",
            *belief_tables(rating),
            picture(mode_probabilities(rating), "The probability of each control mode"),
        ],
    )


def explained(
    model: Model, context: Mapping[str, Any], rating: Rating, aim: Aim, study: Study | None = None
) -> tuple[list[str], list[Section]]:
    """The sentences that open the report, and the sections that explain them."""
    opening, sections = [rule_sentence(rating)], []
    if model.modes:
        counts = "The degrees of belief spread over several cells of the control-mode diagram."
        if rating.improved is not None:
            counts = (
                f"Conditions that improve reliability: {rating.improved}. Conditions that reduce "
                f"it: {rating.reduced}. That cell of the diagram is {rating.control_mode}."
            )
        diagram = picture(plots.mode_map(model, context), "The control-mode diagram")
        sections.append(Section("Control mode", [counts, diagram]))
    if rating.hep_rule or (rating.mode_probabilities and rating.improved is None):
        sections.append(belief_section(rating))
    if rating.weights:
        weights = Table.of_rows("Weights", ["function", "weight"], rating.weights.items())
        said = "A step's nominal error probability is multiplied by the weight of its function."
        sections.append(Section("Weights", [said, weights]))
    if aim.target is not None:
        subject: Any = (
            (study, None) if study and isinstance(model, LevelModel) else (model, context)
        )
        plan = improve(subject[0], subject[1], aim.target, costs=aim.costs, locked=aim.locked)
        changes = listed(
            f"{id} to {new}" if isinstance(new, str) else f"{id} to ({rating_text(new)})"
            for id, new in plan.changes.items()
        )
        opening += [f"To meet the target {aim.target:g}, change {changes}."] * bool(changes)
        sections.append(
            Section("Cheapest improvement", [" ".join(summary_of(plan)), *tables_of(plan)])
        )
    return opening, sections
