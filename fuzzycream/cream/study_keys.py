"""A study as plain keys and values, from which it can be loaded again."""

import dataclasses
from typing import Any

from fuzzycream.cream.conditions import by_id
from fuzzycream.cream.experts import Expert
from fuzzycream.cream.study import Study
from fuzzycream.cream.tasks import Step


def study_keys(study: Study) -> dict[str, Any]:
    """The study as the keys of a study file, all but its `method`."""

    def rated(part: Step | Expert) -> dict[str, Any]:
        conditions = study.model.conditions
        return {
            "context": by_id(conditions, part.context),
            "reasons": by_id(conditions, part.reasons),
        }

    steps = [
        {"id": step.id, "description": step.description, "activity": step.activity}
        | {
            "failure": list(step.failures),
            "nominal": step.nominal,
            "error_factor": step.error_factor,
        }
        | rated(step)
        for step in study._steps
    ]
    keys = {
        "title": study.title,
        "hep_rule": study._hep_rule,
        "mean": study._mean,
        "error_factor": study._error_factor,
        "context": by_id(study.model.conditions, study._shared),
        "reasons": study.reasons,
        "experts": [{"name": e.name, "weight": e.weight} | rated(e) for e in study._experts],
        "steps": steps,
        "task": dataclasses.asdict(study._task) if steps else None,
    }
    return dict(_without_blanks(keys))


def _without_blanks(value: Any) -> Any:
    if isinstance(value, dict):
        kept = {key: _without_blanks(item) for key, item in value.items()}
        return {key: item for key, item in kept.items() if item not in (None, "", [], {})}
    return list(map(_without_blanks, value)) if isinstance(value, list | tuple) else value
