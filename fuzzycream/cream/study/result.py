"""A quantified study."""

from collections import Counter
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from fuzzycream._core.basics import TARGET_ROUNDING, lazy
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.assessment.single import BELIEF_KEYS, Assessment, span_text
from fuzzycream.cream.cognition import DEMANDS, FUNCTIONS
from fuzzycream.cream.study import result_tables
from fuzzycream.cream.study.experts import Disagreement, ExpertResult
from fuzzycream.cream.study.parts import GroupResult, StepResult
from fuzzycream.cream.study.record import Plan
from fuzzycream.cream.study.result_tables import OwnRatings, ParetoRow

if TYPE_CHECKING:
    from fuzzycream.cream.study.study import Study


@dataclass(frozen=True, kw_only=True)
class PlanResult(Plan):
    """A plan, with what the study would give if it were carried out."""

    hep: float | None
    interval: tuple[float, float] | None
    control_mode: str | None
    result: "StudyResult" = field(repr=False, compare=False)

    @lazy
    def meets_target(self) -> bool | None:
        """Whether the target is met, anywhere within any margin. None if there is no target."""
        if self.target is None:
            return None
        study = self.result.study
        if not self.margin or not study.is_scored:
            return study.expectation.hep <= self.target * (1 + TARGET_ROUNDING)
        from fuzzycream.analysis.improvement.improve import improve  # slow to import

        as_it_is = improve(
            study, target=self.target, margin=self.margin, locked=list(study.context)
        )
        return as_it_is.cost == 0

    @property
    def verdict(self) -> str:
        """Whether the plan meets its target, in words."""
        said = f"{'meets' if self.meets_target else 'misses'} the target {self.target:g}"
        if self.margin and self.result.study.is_scored:
            said += f" if each score may be off by {self.margin:g}"
        return said

    def to_dict(self) -> dict[str, Any]:
        names = [each.name for each in fields(self) if each.name != "result"]
        return {name: getattr(self, name) for name in (*names, "meets_target")}


@dataclass(frozen=True, repr=False)
class StudyResult(Result):
    """A quantified study, from `Study.run`.

    Attributes
    ----------
    study : Study
    hep : float or None
        The probability that the task fails; with no steps, the context's HEP. It is None for a
        method that gives only an `interval`.
    interval : (float, float) or None
    control_mode : str or None
    rating : Assessment
        The rating of the study's context; under a basic method, that of the worst step's.
    steps : tuple
        Each step's `id`, `nominal` value, `factor` and `hep`.
    task : group or None
        The tree of groups, each with its `parts` and its `hep`.
    notes : tuple of str
        Caps that were applied, and doubts about the study.
    experts : tuple
        Each expert's `name`, `weight`, `context`, `reasons`, and own `hep` and `control_mode`.
    disagreements : tuple
        Each `condition` on which experts differ, with its `spread` and `ratings`; widest first.
    plan : plan or None
        The study's plan, with the `hep` or `interval` that it would give, and whether that
        `meets_target`. It never changes the other fields.
    sampling_error : float or None
        Half the 95% interval of `hep`, if the beliefs allow too many combinations to go through.

    Examples
    --------
    >>> result = fc.load_study("ma2016-lifting").run()
    >>> result.dominant_step, [round(step.hep, 5) for step in result.steps]
    ('1', [0.03125, 0.00446, 0.01339])
    """

    study: "Study"
    hep: float | None
    interval: tuple[float, float] | None
    control_mode: str | None
    rating: Assessment
    steps: tuple[StepResult, ...]
    task: GroupResult | None
    notes: tuple[Note, ...]
    experts: tuple[ExpertResult, ...] = ()
    disagreements: tuple[Disagreement, ...] = ()
    plan: PlanResult | None = None
    sampling_error: float | None = None

    @property
    def provenance(self) -> tuple[str, ...]:
        """What gave the numbers, and the analyst's own account of the study."""
        facts = vars(self.study.about).copy()
        assumptions = [f"Assumption: {each}" for each in facts.pop("assumptions")]
        stated = [f"{key.capitalize()}: {value}" for key, value in facts.items() if value]
        return (*stated, *assumptions, *self.study.model.provenance)

    @property
    def mode_probabilities(self) -> dict[str, float] | None:
        """The probability of each control mode, by the `rating`."""
        return self.rating.mode_probabilities

    @property
    def shares(self) -> dict[str, float]:
        """Each step's share of the task's HEP. A recovery step has none."""
        return dict(self.study.expectation.shares)

    @property
    def dominant_step(self) -> str | None:
        return self.task.dominant_step().id if self.task else None

    @property
    def groups(self) -> dict[str, float]:
        """The HEP of each named group."""
        if self.task is None:
            return {}
        groups = [part for _, part in self.task.outline() if isinstance(part, GroupResult)]
        return {group.name: group.hep for group in groups if group.name}

    @property
    def demand(self) -> dict[str, int]:
        """The cognitive demand profile: how many steps' activities demand each function."""
        activities = [step.activity for step in self.steps if step.activity]
        counts = Counter(function for activity in activities for function in DEMANDS[activity])
        return {function: counts[function] for function in FUNCTIONS}

    @property
    def pareto(self) -> dict[str, list[ParetoRow]]:
        """Failure types ranked by "count" of steps, and by "probability": their summed HEPs."""
        counts = Counter(code for step in self.steps for code in step.failure)
        return {
            "count": result_tables.ranked(counts),
            "probability": result_tables.ranked(self._heps_by_failure() if self.task else {}),
        }

    def _heps_by_failure(self) -> dict[str, float]:
        """A step's HEP is split among its failure types as their weighted nominal values are."""
        task = self.study.task
        figures = task.by_step(self.study.expectation.mean.figures)
        sums: dict[str, float] = {}
        for step, found in zip(task.steps, self.steps, strict=True):
            own = figures[step.id]
            for code, share in task.failure_shares(step).items():
                if own.weights is not None:
                    share *= float(task.failure_factor(step, code, own) / task.factor(step, own))
                sums[code] = sums.get(code, 0.0) + share * (found.hep or 0.0)
        return sums

    def _as_dict(self) -> dict[str, Any]:
        optional: dict[str, Any] = {"interval": self.interval, "control_mode": self.control_mode}
        optional["sampling_error"] = self.sampling_error
        optional |= {key: getattr(self.rating, key) for key in BELIEF_KEYS}
        return {
            "title": self.study.title,
            "method": self.study.model.name,
            "hep": self.hep,
            **{key: value for key, value in optional.items() if value is not None},
            "plan": self.plan and self.plan.to_dict(),
            "about": vars(self.study.about),
            "context": self.study.context,
            "reasons": self.study.reasons,
            "experts": [vars(each) | {"rating": each.rating.to_dict()} for each in self.experts],
            "disagreements": [each._asdict() for each in self.disagreements],
            "rating": self.rating.to_dict(),
            "steps": [vars(step) for step in self.steps],
            "task": self.task and self.task.to_dict(),
            "groups": self.groups,
            "dominant_step": self.dominant_step,
            "shares": self.shares,
            "demand": self.demand,
            "pareto": {by: [row._asdict() for row in rows] for by, rows in self.pareto.items()},
            "notes": list(self.notes),
        }

    @property
    def hep_text(self) -> str:
        """The HEP or its interval."""
        return str(span_text(self.interval)) if self.hep is None else f"{self.hep:.5g}"

    def _hep_facts(self) -> dict[str, str]:
        """The HEP as rated, and then as planned."""
        plan = self.plan
        remarks = []
        if plan and plan.context:
            remarks.append("as rated")
        if self.task and self.study.task.gives_means:
            remarks.append("mean")
        if self.steps and not self.task:
            remarks.append("the worst step's; this method rates the context only")
        hep = f"{self.hep_text} ({'; '.join(remarks)})" if remarks else self.hep_text
        facts = {"Task HEP" if self.task else "Context HEP": hep}
        if plan and plan.context:
            facts["Planned HEP"] = f"{plan.result.hep_text} (only if the plan is carried out)"
        if plan and plan.target is not None:
            facts["Target"] = f"As {'planned' if plan.context else 'rated'}, it {plan.verdict}."
        return facts

    def summary(self) -> list[str]:
        model = self.study.model
        facts = self._hep_facts()
        facts["Method"] = f"{model.name}: {model.title}" if model.caveats else model.name
        steps_differ = self.task and any(step.context for step in self.study.steps)
        proviso = " (some steps have their own context)" if steps_differ else ""
        if self.rating.hep_rule:
            facts["HEP rule"] = self.rating.hep_rule
        if self.experts:
            how = "by the mean of their results" if self.study.pools_results else ""
            facts["Experts"] = f"{len(self.experts):,}, pooled {how}".strip()
        if self.control_mode:
            facts["Control mode"] = self.control_mode + proviso
        if self.rating.improved is not None:
            facts["Conditions"] = f"{self.rating.improved} improve, {self.rating.reduced} reduce"
        if self.rating.factor:
            facts["Context factor"] = f"{self.rating.factor:.5g}{proviso}"
        if self.task:
            dominant = self.task.dominant_step()
            facts["Dominant step"] = f"{dominant.id} {dominant.description}".strip()
        return [self.study.title, *(f"{name:<16}{value}" for name, value in facts.items())]

    def rating_tables(self) -> dict[str, Table]:
        """The ratings with their reasons: the study's, each step's own, and each expert's."""
        study = self.study
        scheme = study.model.scheme
        steps = [
            OwnRatings(step.id, study.context | step.context, step.context, step.reasons)
            for step in study.steps
        ]
        experts = [
            OwnRatings(expert.name, context, expert.context, expert.reasons)
            for expert, context in zip(study.experts, study.panel.contexts, strict=True)
        ]
        own_ratings = result_tables.own_ratings_table
        return {
            "context": study.model.rate(study.context).context_table(study.reasons),
            "step contexts": own_ratings(
                scheme, "Steps with conditions of their own", "step", steps
            ),
            "expert contexts": own_ratings(scheme, "Ratings by expert", "expert", experts),
        }

    def tables_by_name(self) -> dict[str, Table]:
        """The tables of the results. One that does not apply has no rows."""
        modes, rules = self.rating.belief_tables()
        scheme = self.study.model.scheme
        pareto = self.pareto
        return {
            "plan": self._plan_table(),
            "steps": result_tables.step_table(self.steps),
            "groups": result_tables.group_table(self.task),
            "demand": result_tables.demand_table(self.demand),
            "by count": result_tables.pareto_table("count", pareto["count"]),
            "by probability": result_tables.pareto_table("probability", pareto["probability"]),
            "experts": result_tables.expert_table(self.experts),
            "disagreements": result_tables.disagreement_table(scheme, self.disagreements),
            "modes": modes,
            "hep rules": rules,
        }

    def _plan_table(self) -> Table:
        planned = self.plan.context if self.plan else {}
        return result_tables.plan_table(self.study.model.scheme, self.study.context, planned)

    def tables(self) -> list[Table]:
        return list(self.tables_by_name().values())

    def main_table(self) -> Table:
        """The steps, then a row for each named group, one for the whole, and one for any plan."""
        steps = result_tables.step_table(self.steps)
        rows: list[dict[str, Any]] = [{"kind": "step"} | row for row in steps.records()]
        rows += [{"kind": "group", "id": name, "hep": hep} for name, hep in self.groups.items()]
        rows.append(
            {
                "kind": "task" if self.steps else "context",
                "id": self.study.title,
                "hep": self.hep,
                "interval": span_text(self.interval),
            }
        )
        if self.plan and self.plan.context:
            planned = {"hep": self.plan.hep, "interval": span_text(self.plan.interval)}
            rows.append({"kind": "planned", "id": self.study.title} | planned)
        names = dict.fromkeys(["kind", *steps.columns, "interval" if self.interval else "hep"])
        return Table("Study", {name: [row.get(name) for row in rows] for name in names})
