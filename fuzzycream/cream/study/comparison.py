"""One study, by each method that shares its conditions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fuzzycream._core.names import normalise
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.assessment.single import span_text
from fuzzycream.cream.model import Model
from fuzzycream.cream.notes import METHOD_SKIPPED
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.cream.study.study import Study
from fuzzycream.errors import FuzzyCreamError


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """One study by several methods, from `compare`.

    Attributes
    ----------
    results : dict of StudyResult
        By the method's name, with the study's own method first.
    skipped : dict of str
        Why each other method with the same conditions could not run.

    Examples
    --------
    >>> list(fc.compare(fc.load_study("guo2019-approach")).results)
    ['guo2019-extended', 'guo2019-basic']
    """

    results: dict[str, StudyResult]
    skipped: dict[str, str]

    def _as_dict(self) -> dict[str, Any]:
        fields = ["method", "hep", "interval", "control_mode", "dominant_step", "steps", "notes"]
        runs = [result.to_dict() for result in self.results.values()]
        if any(run["plan"] for run in runs):
            fields.append("plan")
        return {
            "comparison": [{key: run[key] for key in fields if key in run} for run in runs],
            "skipped": self.skipped,
        }

    @property
    def notes_on_skipped(self) -> list[Note]:
        """`skipped`, for a format that has no place for it."""
        return [METHOD_SKIPPED(method=name, reason=why) for name, why in self.skipped.items()]

    def summary(self) -> list[str]:
        if len(self.results) == 1 and not self.skipped:
            return ["No other built-in method shares this study's conditions."]
        lines = []
        heps = [result.hep for result in self.results.values() if result.hep]
        if len(heps) > 1:
            lines.append(f"The methods' point values differ by {max(heps) / min(heps):.3g} times.")
        lines += self.notes_on_skipped
        for result in self.results.values():
            lines += result.study.model.caveats
        return lines

    def tables(self) -> list[Table]:
        methods = [
            (name, run.hep, span_text(run.interval), run.control_mode, run.dominant_step)
            for name, run in self.results.items()
        ]
        quantified = {name: result for name, result in self.results.items() if result.task}
        steps: dict[str, Any] = {"step": []}
        if len(quantified) > 1:
            for name, result in quantified.items():
                steps["step"] = [step.id for step in result.steps]
                steps[name] = [step.hep for step in result.steps]
        names = ["method", "hep", "interval", "control_mode", "dominant_step"]
        compared = Table.of_rows("Methods compared", names, methods)
        plans = [run.plan for run in self.results.values() if run.plan and run.plan.context]
        if plans:
            compared.columns["planned_hep"] = [plan.hep for plan in plans]
            compared.columns["planned_interval"] = [span_text(plan.interval) for plan in plans]
        return [compared, Table("Step HEPs by method", steps)]


def _conditions(model: Model) -> list[list[str]]:
    """What two models must share to be compared: the names of the conditions and their levels."""
    return [
        [normalise(named) for named in (each.id, each.name, *(level.name for level in each.levels))]
        for each in model.conditions
    ]


def compare_with(study: Study, models: Iterable[Model]) -> Comparison:
    """Run a study by its own method, and by each of `models` that shares its conditions."""
    results = {study.model.name: study.run()}
    skipped = {}
    for model in models:
        if model.name not in results and _conditions(model) == _conditions(study.model):
            try:
                results[model.name] = study.under(model).run()
            except FuzzyCreamError as error:
                skipped[model.name] = str(error)
    return Comparison(results, skipped)
