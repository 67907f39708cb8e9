"""A study: a method, a context, and a task made of steps."""

import dataclasses
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, cast

from fuzzycream._core.basics import PicklesFields, lazy
from fuzzycream._core.freezing import Frozen, thaw
from fuzzycream._core.notes import Note
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.context.contexts import holds_only_scores
from fuzzycream.cream.model import Model
from fuzzycream.cream.study.alternatives import optimistic_defaults
from fuzzycream.cream.study.expectation import Expectation, expect, expected_hep, mixture
from fuzzycream.cream.study.experts import RESULTS, Expert, Panel
from fuzzycream.cream.study.parts_builder import PartsBuilder
from fuzzycream.cream.study.quantify import Task
from fuzzycream.cream.study.record import About, Plan
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.cream.study.running import run_study
from fuzzycream.cream.study.steps import Group, Step
from fuzzycream.errors import located

if TYPE_CHECKING:
    from fuzzycream.analysis.response import Response


class _OfModel(Protocol):
    """What a model's response supplies."""

    def for_study(self, study: "Study") -> "Response": ...


@dataclass(frozen=True, repr=False)
class Study(Frozen, PicklesFields):
    """A method, a context, and a task made of steps, from `load_study`.

    Attributes
    ----------
    title : str
    model : Model
    context, reasons : dict
    about
        The `author`, `date`, `scope`, `reviewer` and `assumptions`, where the study gives them.
    plan : plan or None
        The `target`, `margin`, `costs` and `locked` conditions, and the planned `context`.

    Examples
    --------
    >>> fc.load_study("ma2016-lifting")
    <Study 'Lifting a missile': ma2016, 3 steps>
    """

    title: str
    model: Model
    shared: Context  # what all experts share; without experts, the whole context
    evidence: dict[str, str] = field(default_factory=dict)  # the reason for each of those entries
    experts: tuple[Expert, ...] = ()
    steps: tuple[Step, ...] = ()  # as they are written
    root: Group = field(default_factory=lambda: Group(()))  # the group that is the whole task
    # These six are None where the study does not state them.
    error_factor: float | None = None
    mean: bool | None = None
    hep_rule: str | None = None
    weights: str | None = None
    pool: str | None = None
    floor: float | None = None
    about: About = field(default_factory=About)
    plan: Plan | None = None
    is_in_chinese: bool = False  # whether its title, or the conditions or levels that it names, are
    files: tuple[str, ...] = ()  # what it was read from, which no output may replace
    file_notes: tuple[Note, ...] = ()  # doubts about those files

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {self.model.name}, {len(self.steps)} steps>"

    @property
    def context(self) -> Context:
        """Each condition's level, score or beliefs, by id. Several experts' are pooled."""
        return thaw(self._context)

    @property
    def reasons(self) -> dict[str, str]:
        """The evidence for the conditions' ratings, by id."""
        return dict(self.evidence)

    @lazy
    def _context(self) -> Context:
        return self.panel.pooled() if self.experts else self.shared

    @property
    def panel(self) -> Panel:
        """The experts, with what they share."""
        return Panel(self.model.scheme, self.shared, self.experts)

    @lazy
    def task(self) -> Task:
        """The steps and groups, with all else that turns a context into the task's HEP."""
        gives_means = self.model.gives_means if self.mean is None else self.mean
        return Task(
            self.model,
            self.steps,
            self.root,
            gives_means,
            self.error_factor,
            self.weights,
            self.floor,
        )

    @property
    def pools_results(self) -> bool:
        return self.pool == RESULTS and len(self.experts) > 1

    @property
    def views(self) -> list[tuple[float, Context]]:
        """The contexts whose HEPs the study's is the mean of, each with its weight."""
        if not self.pools_results:
            return [(1.0, self._context)]
        return list(zip(self.panel.shares.tolist(), self.panel.contexts, strict=True))

    @lazy
    def expectation(self) -> Expectation:
        """The study's numbers."""
        return self.mean_of_experts if self.pools_results else expect(self.task, self._context)

    def expected_hep(self) -> float:
        """The study's HEP, or the top of its interval. This is quicker than `expectation`."""
        return sum(share * expected_hep(self.task, context) for share, context in self.views)

    @lazy
    def expert_expectations(self) -> list[Expectation]:
        return [expect(self.task, context) for context in self.panel.contexts]

    @lazy
    def mean_of_experts(self) -> Expectation:
        return mixture(self.panel.shares.tolist(), self.expert_expectations)

    @lazy
    def doubts_of_defaults(self) -> tuple[Note, ...]:
        """Where a choice that the study leaves unstated makes its HEP markedly lower."""
        if not self.steps and not self.model.rates_contexts:
            return ()
        low_joints = PartsBuilder(self.task, self.expectation).low_joints
        return (*optimistic_defaults(self), *low_joints)

    @property
    def is_scored(self) -> bool:
        """Whether the context and the steps' own entries are all scores for a model with rules."""
        contexts = [self._context, *(step.context for step in self.steps)]
        return Gives.RULES in self.model.gives and all(map(holds_only_scores, contexts))

    def run(self) -> StudyResult:
        """Quantify each step and the whole task.

        Returns
        -------
        StudyResult

        Raises
        ------
        FuzzyCreamError
            If the method only scales steps, and the study has none.

        Examples
        --------
        >>> fc.load_study("ma2016-lifting").run().hep
        0.03125
        """
        return run_study(self)

    def response(self, output: str | None = None) -> "Response":
        """The task's HEP as a function of the context; with no steps, the context's own."""
        return cast(_OfModel, self.model.response(output)).for_study(self)

    def with_ratings(self, changes: Context) -> "Study":
        """The same study with other ratings of some conditions. Steps keep their own."""
        scheme = self.model.scheme
        moved = {id: self.panel.moved(id, changes[id]) for id in changes if self.pools_results}
        experts = []
        for at, expert in enumerate(self.experts):
            own = {id: entry for id, entry in expert.context.items() if id not in changes}
            own |= {id: entries[at] for id, entries in moved.items()}
            experts.append(dataclasses.replace(expert, context=scheme.in_order(own)))
        shared = scheme.in_order(self.shared | changes)
        return dataclasses.replace(self, shared=shared, experts=tuple(experts))

    def under(self, model: Model) -> "Study":
        """The same study by another method with the same conditions."""
        if self.hep_rule and Gives.HEP_RULES in model.gives:
            model = model.with_hep_rule(self.hep_rule)
        ids = dict(zip(self.model.scheme.by_id, model.scheme.by_id, strict=True))

        def renamed(by_id: dict[str, Any]) -> dict[str, Any]:
            return {ids[id]: value for id, value in by_id.items()}

        def checked(label: str, entries: Context) -> Context:
            with located(label):
                return model.scheme.checked_entries(entries)

        steps = tuple(
            dataclasses.replace(
                step,
                context=checked(f"step {step.id}", step.context),
                reasons=renamed(step.reasons),
            )
            for step in self.steps
        )
        experts = tuple(
            dataclasses.replace(
                expert,
                context=checked(f"expert {expert.name}", expert.context),
                reasons=renamed(expert.reasons),
            )
            for expert in self.experts
        )
        plan = self.plan and dataclasses.replace(
            self.plan,
            costs=renamed(self.plan.costs),
            locked=tuple(ids[id] for id in self.plan.locked),
            context=checked("plan", self.plan.context),
        )
        return dataclasses.replace(
            self,
            plan=plan,
            model=model,
            shared=checked("", self.shared),
            evidence=renamed(self.evidence),
            steps=steps,
            experts=experts,
        )
