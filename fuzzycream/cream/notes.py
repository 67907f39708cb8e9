"""The kinds of note that CREAM's results give, and the errors whose fix names a key."""

from typing import Any

from fuzzycream._core.notes import NoteKind, Rank


def _cross_check(twin: str | None = None, twin_hep: float | None = None, **_: Any) -> str:
    """The end of a sentence, with the HEP that the model's smooth twin gives."""
    if twin is None:
        return ""
    return f"; {twin}, our own variant with no plateaus or jumps, gives {twin_hep:.3g}"


def _jump(condition: str, score: float, cut: float, hep: float, beyond: float, **twin: Any) -> str:
    return (
        f"{condition} is {score:g}, beside the cut at {cut:.4g}, and just past it the HEP would "
        f"jump from {hep:.3g} to {beyond:.3g}{_cross_check(**twin)}."
    )


def _plateau(hep: float, reach: float, **twin: Any) -> str:
    return (
        f"The HEP of {hep:.3g} lies on a plateau of the model, where moving any one score by up to "
        f"{reach:g} points changes nothing{_cross_check(**twin)}."
    )


def _box_on_plateau(**twin: Any) -> str:
    return (
        "This box lies on a plateau of the model, so that no score matters in it"
        f"{_cross_check(**twin)}."
    )


def _spread_on_plateau(twin_error_factor: float, **twin: Any) -> str:
    return (
        "The error factor is 1 because these scores lie on a plateau of the model, not because the "
        f"HEP is certain{_cross_check(**twin)}, with an error factor of {twin_error_factor:.3g}."
    )


# On a context

MISSING_RATING = NoteKind("missing-rating", Rank.DOUBT, "A {noun} is missing, so there is no HEP.")
BELIEFS_RESCALED = NoteKind(
    "beliefs-rescaled",
    Rank.DOUBT,
    "{condition}: the beliefs sum to {total:.6g}, and were rescaled to 1.",
)

# On a model. A cut is a score at which a level's set starts or stops.

CAVEAT = NoteKind("caveat", Rank.BACKGROUND, "{text}")
JUMP = NoteKind("jump", Rank.LIMIT, _jump)
MORE_JUMPS = NoteKind(
    "more-jumps", Rank.LIMIT, "{count:,} more scores in {rows:,} rows lie beside a cut."
)
PLATEAU = NoteKind("plateau", Rank.LIMIT, _plateau)
BOX_ON_PLATEAU = NoteKind("box-on-plateau", Rank.LIMIT, _box_on_plateau)
SPREAD_ON_PLATEAU = NoteKind("spread-on-plateau", Rank.LIMIT, _spread_on_plateau)

# On a study

FAILURE_AGAINST_ACTIVITY = NoteKind(
    "failure-against-activity",
    Rank.DOUBT,
    "Step {step}: {failure} is a failure of {function}, but the activity {activity} demands "
    "{demands}.",
)
STEP_NEVER_FAILS = NoteKind(
    "step-never-fails", Rank.DOUBT, "Step {step} has a nominal value of 0, so it can never fail."
)
ERROR_FACTOR_UNUSED = NoteKind(
    "error-factor-unused",
    Rank.DOUBT,
    "error_factor has no effect here.",
    "Set mean = true to convert to means.",
)
CONTEXTS_ONLY = NoteKind(
    "contexts-only",
    Rank.DOUBT,
    "{method} rates contexts only. The task takes its worst step's context; failure types, "
    "groups, recovery and error factors play no part.",
)
CONTEXT_CAPPED = NoteKind(
    "context-capped", Rank.LIMIT, "The formula gives a context an HEP above 1; it is capped at 1."
)
STEP_CAPPED = NoteKind(
    "step-capped", Rank.LIMIT, "Step {step} comes to {uncapped:.5g}; it is capped at 1."
)
SUM_CAPPED = NoteKind(
    "sum-capped", Rank.LIMIT, "The sum for {group} comes to {uncapped:.5g}; it is capped at 1."
)
SUM_ABOVE_EXACT = NoteKind(
    "sum-above-exact",
    Rank.LIMIT,
    "The sum for {group}, {total:.5g}, is more than 5% above the exact probability that a part "
    "fails, {exact:.5g}.",
    "Set exact = true to use that.",
)
RECOVERY_CAPPED = NoteKind(
    "recovery-capped",
    Rank.LIMIT,
    "The recovery of {group} fails with a 'probability' of {uncapped:.5g}; it is capped at 1.",
)
RECOVERY_UNCAPPED = NoteKind(
    "recovery-uncapped",
    Rank.LIMIT,
    "The recovery of {group} fails with a 'probability' of {uncapped:.5g}, left uncapped (cap = "
    "false), so it raises the HEP.",
)
RECOVERED_GROUP_CAPPED = NoteKind(
    "recovered-group-capped", Rank.LIMIT, "With that recovery {group} passes 1; it is capped at 1."
)
SAMPLES_CAPPED = NoteKind(
    "samples-capped", Rank.LIMIT, "The task's HEP is capped at 1 in {share:.1%} of the samples."
)
EXPECTATIONS_MULTIPLIED = NoteKind(
    "expectations-multiplied",
    Rank.DOUBT,
    "Each step's HEP is its expectation over the beliefs. A parallel group or a recovery "
    "multiplies these, which understates the chance that steps in the same poor context fail "
    "together.",
)
DEFAULT_FACTOR_OVER_BELIEFS = NoteKind(
    "default-factor-over-beliefs",
    Rank.LIMIT,
    "A default error factor is chosen from a step's expected median, and it jumps at 0.001 and "
    "0.01. The step's mean may thus be above or below its expectation over the beliefs.",
    "Set error_factor to avoid this.",
)
METHOD_SKIPPED = NoteKind("method-skipped", Rank.LIMIT, "{method} was skipped: {reason}")

# Errors

_ONLY_SCALES = "{method} scales the nominal values of steps, and gives a context no HEP of its own."
STUDY_NEEDS_STEPS = NoteKind(
    "study-needs-steps", Rank.DOUBT, _ONLY_SCALES, "Add [[steps]], or use a basic method."
)
PLAN_NEEDS_STEPS = NoteKind(
    "plan-needs-steps",
    Rank.DOUBT,
    _ONLY_SCALES,
    "Improve a study that has steps, with improve(study, target=...).",
)
