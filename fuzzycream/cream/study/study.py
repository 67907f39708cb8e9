"""A study: a method, a context, and a task made of steps."""

import dataclasses
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fuzzycream._core.basics import PicklesFields, lazy
from fuzzycream._core.freezing import Frozen, thaw
from fuzzycream._core.notes import Note
from fuzzycream.cream import notes as kinds
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.context.contexts import CodedContexts, holds_only_scores
from fuzzycream.cream.model import Model
from fuzzycream.cream.study.doubts import belief_doubts, study_doubts
from fuzzycream.cream.study.experts import Expert, ExpertResult, Panel
from fuzzycream.cream.study.parts import PartsBuilder, StepResult
from fuzzycream.cream.study.quantify import Task
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.cream.study.steps import Group, Step
from fuzzycream.errors import located

if TYPE_CHECKING:
    from fuzzycream.analysis.response import Response


@dataclass(frozen=True, repr=False)
class Study(Frozen, PicklesFields):
    """A method, a context, and a task made of steps, from `load_study`.

    Attributes
    ----------
    title : str
    model : Model
    context, reasons : dict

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
    # These three are None where the study leaves them to the method.
    error_factor: float | None = None
    mean: bool | None = None
    hep_rule: str | None = None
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
        return Task(self.model, self.steps, self.root, gives_means, self.error_factor)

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
        pooled = self._result_in(self._context)
        notes = (
            *self.file_notes,
            *study_doubts(self.panel, self.task),
            *self.model.artefacts(self._context),
            *self.model.caveats,
            *pooled.notes,
        )
        panel = self.panel
        own = map(self._expert_result, self.experts, panel.contexts, panel.shares.tolist())
        return dataclasses.replace(
            pooled, notes=notes, experts=tuple(own), disagreements=panel.disagreements()
        )

    def _expert_result(self, expert: Expert, context: Context, share: float) -> ExpertResult:
        alone = self._result_in(context)
        return ExpertResult(
            name=expert.name,
            weight=share,
            context=context,
            reasons=expert.reasons,
            hep=alone.hep,
            interval=alone.interval,
            control_mode=alone.control_mode,
            rating=alone.rating,
        )

    def _result_in(self, context: Context) -> StudyResult:
        """The result in one context, with only the notes that its numbers give rise to."""
        contexts = CodedContexts.of(self.model.scheme, [context])
        figures = self.model.compute(contexts)
        numbers = self.task.numbers(contexts, figures)
        parts = PartsBuilder(self.task, numbers)
        steps = tuple(parts.steps.values())
        rating = self.model._one_result(contexts, figures)
        notes = []
        caps = [each.capped for each in numbers.figures.values()]
        if rating.capped or any(capped is not None and capped.any() for capped in caps):
            notes.append(kinds.CONTEXT_CAPPED())
        if parts.root:
            notes += [*parts.notes, *belief_doubts(self.task, context)]
        elif steps:
            notes.append(kinds.CONTEXTS_ONLY(method=self.model.name))
            worst = max(self.steps, key=lambda step: _severity(parts.steps[step.id]))
            rating = self.model.rate(context | worst.context)
        return StudyResult(
            study=self,
            hep=None if rating.interval else numbers.hep.item(),
            interval=rating.interval,
            control_mode=rating.control_mode,
            rating=rating,
            steps=steps,
            task=parts.root,
            notes=tuple(notes),
        )

    def response(self, output: str | None = None) -> "Response":
        """The task's HEP as a function of the context; with no steps, the context's own."""
        from fuzzycream.cream.study.task_response import study_response

        return study_response(self.task, self._context, output)

    def under(self, model: Model) -> "Study":
        """The same study by another method with the same conditions."""
        if self.hep_rule and Gives.HEP_RULES in model.gives:
            model = model.with_hep_rule(self.hep_rule)
        ids = dict(zip(self.model.scheme.by_id, model.scheme.by_id, strict=True))

        def renamed(by_id: dict[str, str]) -> dict[str, str]:
            return {ids[id]: reason for id, reason in by_id.items()}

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
        return dataclasses.replace(
            self,
            model=model,
            shared=checked("", self.shared),
            evidence=renamed(self.evidence),
            steps=steps,
            experts=experts,
        )


def _severity(step: StepResult) -> tuple[float, ...]:
    """What ranks the steps under a method that rates only their contexts."""
    return step.interval or (step.hep or 0.0,)
