"""One study, by each method that shares its conditions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fuzzycream._core.names import normalise
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.model import Model
from fuzzycream.cream.study import Study, StudyResult
from fuzzycream.cream.study_result import span_text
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
        fields = ("method", "hep", "interval", "control_mode", "dominant_step", "steps", "notes")
        runs = [result.to_dict() for result in self.results.values()]
        return {
            "comparison": [{key: run[key] for key in fields if key in run} for run in runs],
            "skipped": self.skipped,
        }

    def _summary(self) -> list[str]:
        lines = [f"{name} was skipped: {reason}" for name, reason in self.skipped.items()]
        if len(self.results) == 1 and not lines:
            return ["No other built-in method shares this study's conditions."]
        heps = [result.hep for result in self.results.values() if result.hep]
        if len(heps) > 1:
            ratio = max(heps) / min(heps)
            lines.insert(0, f"The methods' point values differ by {ratio:.3g} times.")
        caveats = (result.study.model._caveat for result in self.results.values())
        return [*lines, *filter(None, caveats)]

    def _tables(self) -> list[Table]:
        methods = [
            (name, run.hep, span_text(run.interval), run.control_mode, run.dominant_step)
            for name, run in self.results.items()
        ]
        quantified = {name: result for name, result in self.results.items() if result.task}
        steps: dict[str, Any] = {"step": []}
        for name, result in quantified.items() if len(quantified) > 1 else ():
            steps |= {"step": [s.id for s in result.steps], name: [s.hep for s in result.steps]}
        names = ["method", "hep", "interval", "control_mode", "dominant_step"]
        return [
            Table.of_rows("Methods compared", names, methods),
            Table("Step HEPs by method", steps),
        ]


def _conditions(model: Model) -> list[tuple[str, ...]]:
    return [
        tuple(map(normalise, (c.id, c.name, *(level.name for level in c.levels))))
        for c in model.conditions
    ]


def compare_with(study: Study, models: Iterable[Model]) -> Comparison:
    results, skipped = {study.model.name: study.run()}, {}
    for model in models:
        if model.name not in results and _conditions(model) == _conditions(study.model):
            try:
                results[model.name] = study._under(model).run()
            except FuzzyCreamError as error:
                skipped[model.name] = str(error)
    return Comparison(results, skipped)
