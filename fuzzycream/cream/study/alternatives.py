"""The same study under other assumptions, to show how much its HEP depends on its own."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from fuzzycream._core.names import listed
from fuzzycream._core.notes import Note
from fuzzycream.cream import notes as kinds
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.assessment.hep_rules import HEP_RULES
from fuzzycream.cream.study.experts import RATINGS, RESULTS
from fuzzycream.cream.study.parts_builder import USUAL_FLOOR
from fuzzycream.cream.study.steps import DEPENDENCE, EACH, PARALLEL, SERIAL, Group

if TYPE_CHECKING:
    from fuzzycream.cream.study.study import Study

MARKED_RATIO = 2.0  # a default that lowers the HEP by more than this gets a note
_ROUNDING = 1e-9
_MOST_GROUPS_TRIED = 12
_NEXT_GRADE = dict(itertools.pairwise(DEPENDENCE))


class Alternative(NamedTuple):
    """Something that a study assumes, and its HEP if something else held."""

    assumed: str
    instead: str  # completes "... if"
    hep: float


def with_independent_steps(study: "Study", stated_too: bool = False) -> "Study | None":
    """In serial groups that leave `dependent` unstated, any part may fail, not just the worst."""

    def independent(group: Group) -> Group:
        is_open = group.dependent is None or (stated_too and group.dependent is True)
        if group.logic == SERIAL and is_open and len(group.parts) > 1:
            return replace(group, dependent=False, exact=True)
        return group

    root = study.root.changed(independent)
    return replace(study, root=root) if study.model.scales_steps and root != study.root else None


def with_each_weighted(study: "Study", stated_too: bool = False) -> "Study | None":
    """In steps that leave `weights` unstated, each failure type takes its own weights."""
    steps = []
    for step in study.steps:
        choice = step.weights or study.weights
        is_open = choice is None or (stated_too and choice != EACH)
        steps.append(replace(step, weights=EACH) if is_open and len(step.failures) > 1 else step)
    if Gives.WEIGHTS not in study.model.gives or tuple(steps) == study.steps:
        return None
    return replace(study, steps=tuple(steps))


def optimistic_defaults(study: "Study") -> list[Note]:
    """A note for each choice that the study leaves to a default which lowers its HEP markedly."""
    hep = study.expectation.hep
    least_marked = MARKED_RATIO * hep * (1 + _ROUNDING)
    notes = []
    keys = []
    all_changed = study
    for key, kind, change in (
        ("dependent", kinds.WORST_STEP_ONLY, with_independent_steps),
        ("weights", kinds.FIRST_WEIGHTS_ONLY, with_each_weighted),
        ("pool", kinds.POOLED_RATINGS_LOWER, _with_results_pooled),
    ):
        changed = change(study)
        if changed is None:
            continue
        keys.append(key)
        all_changed = change(all_changed) or all_changed
        other = study.mean_of_experts.hep if key == "pool" else changed.expected_hep()
        if other > least_marked:
            notes.append(kind(hep=hep, other=other))
    if not notes and len(keys) > 1:  # one default can hide another
        other = all_changed.expected_hep()
        if other > least_marked:
            notes.append(kinds.DEFAULTS_TOGETHER(keys=" and ".join(keys), hep=hep, other=other))
    return notes


def _with_results_pooled(study: "Study") -> "Study | None":
    return replace(study, pool=RESULTS) if study.pool is None and len(study.experts) > 1 else None


def alternatives(study: "Study") -> list[Alternative]:
    """One change of assumption at a time, with the greatest effect on the HEP first."""
    hep = study.expectation.hep
    found = [
        Alternative(assumed, instead, other.expected_hep())
        for assumed, instead, other in (*_of_task(study), *_of_method(study))
        if other
    ]
    moving = [each for each in found if not math.isclose(each.hep, hep, rel_tol=_ROUNDING)]
    return sorted(moving, key=lambda each: min(each.hep, hep) / max(each.hep, hep))


_Variant = tuple[str, str, "Study | None"]  # as in an `Alternative`, with the study in place of hep


def _of_task(study: "Study") -> Iterator[_Variant]:
    if not study.steps or not study.model.scales_steps:
        return
    yield (
        "In a serial, dependent group only the worst step counts.",
        "the serial steps failed independently",
        with_independent_steps(study, stated_too=True),
    )
    yield (
        "A step with several failure types takes the weights of the first.",
        "each failure type took its own weights",
        with_each_weighted(study, stated_too=True),
    )
    of_groups = (each for group in study.root.groups() for each in _more_dependent(study, group))
    yield from itertools.islice(of_groups, _MOST_GROUPS_TRIED)
    if not study.floor:
        floored = replace(study, floor=USUAL_FLOOR)
        yield "Joint HEPs have no floor.", f"joint HEPs had a floor of {USUAL_FLOOR:g}", floored
    if not study.task.gives_means:
        with_means = replace(study, mean=True)
        yield "Each step takes its median.", "each step took its lognormal mean", with_means


def _more_dependent(study: "Study", group: Group) -> Iterator[_Variant]:
    """A parallel group, and a recovery, each with the next higher grade of dependence."""

    def with_group(new: Group) -> "Study":
        return replace(study, root=study.root.changed(lambda old: new if old == group else old))

    grade = "zero" if group.dependent is False else group.dependent
    if group.logic == PARALLEL and isinstance(grade, str) and grade in _NEXT_GRADE:
        name = group.name or f"the parallel steps {listed(group.step_ids(), 4)}"
        yield (
            f"The dependence within {name} is {grade}.",
            f"the dependence within {name} were {_NEXT_GRADE[grade]}",
            with_group(replace(group, dependent=_NEXT_GRADE[grade])),
        )
    recovery = group.recovery
    if recovery and recovery.dependence in _NEXT_GRADE:
        higher = _NEXT_GRADE[recovery.dependence]
        yield (
            f"The recovery by step {recovery.step} has {recovery.dependence} dependence.",
            f"the recovery by step {recovery.step} had {higher} dependence",
            with_group(replace(group, recovery=replace(recovery, dependence=higher))),
        )


def _of_method(study: "Study") -> Iterator[_Variant]:
    model = study.model
    if study.pools_results:
        by_ratings = replace(study, pool=RATINGS)
        yield "The experts' results are pooled.", "the experts' ratings were pooled", by_ratings
    elif len(study.experts) > 1:
        by_results = replace(study, pool=RESULTS)
        yield "The experts' ratings are pooled.", "the experts' results were pooled", by_results
    if Gives.HEP_RULES in model.gives:
        for rule in HEP_RULES:
            yield (
                f"The control modes give one HEP by the rule {model.hep_rule}.",
                f"the HEP followed the rule {rule}",
                replace(study, model=model.with_hep_rule(rule), hep_rule=rule),
            )
    if model.twin:
        yield (
            "The model's plateaus and jumps are real.",
            "our smooth variant of the model were used",
            study.under(model.twin),
        )
