"""What may be amiss in a study that nevertheless runs."""

from collections.abc import Sequence

from fuzzycream._core.inputs.scale import scale_doubt
from fuzzycream.cream.beliefs import rounding_notes
from fuzzycream.cream.cognition import DEMANDS, FAILURE_TYPES
from fuzzycream.cream.conditions import Entry
from fuzzycream.cream.experts import Expert
from fuzzycream.cream.model import Model
from fuzzycream.cream.tasks import Step

_FEWEST_SCORES = 3  # one or two low scores among others are just low scores


def scale_doubts(
    shared: dict[int, Entry], experts: Sequence[Expert], steps: Sequence[Step]
) -> list[str]:
    """Each rater is judged alone: pooling would hide one expert who scored out of 10."""
    raters = [(f"expert {each.name}", each.context) for each in experts]
    raters += [(f"step {step.id}", step.context) for step in steps]
    doubts = []
    for who, entries in [("context", shared), *raters]:
        scores = [entry for entry in entries.values() if isinstance(entry, float)]
        is_whole = entries is shared and not experts and len(scores) == len(entries)
        if (is_whole or len(scores) >= _FEWEST_SCORES) and (doubt := scale_doubt(scores)):
            doubts.append(f"{who}: {doubt}")
    return doubts


def study_doubts(
    model: Model, shared: dict[int, Entry], experts: Sequence[Expert], steps: Sequence[Step]
) -> list[str]:
    doubts = scale_doubts(shared, experts, steps)
    raters = [("", shared), *((f"Expert {each.name}: ", each.context) for each in experts)]
    for who, entries in [*raters, *((f"Step {step.id}: ", step.context) for step in steps)]:
        rated = ((model.conditions[at], entry) for at, entry in entries.items())
        doubts += [who + note for note in rounding_notes(rated)]
    doubts += [
        f"Step {step.id}: {code} is a failure of {FAILURE_TYPES[code].function}, but the "
        f"activity {step.activity} demands {' and '.join(DEMANDS[step.activity])}."
        for step in steps
        for code in step.failures
        if step.activity and FAILURE_TYPES[code].function not in DEMANDS[step.activity]
    ]
    doubts += [
        f"Step {step.id} has a nominal value of 0, so it can never fail."
        for step in steps
        if step.nominal == 0
    ]
    return doubts
