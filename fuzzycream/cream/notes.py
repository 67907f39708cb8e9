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
MODES_TIE = NoteKind(
    "modes-tie",
    Rank.LIMIT,
    "The control modes {modes} tie, and the worse is named.",
)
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
    "error_factor has no effect on this HEP, only on sampled nominal values.",
    "Set mean = true to convert to means.",
)
CONTEXTS_ONLY = NoteKind(
    "contexts-only",
    Rank.DOUBT,
    "{method} rates contexts only. The result is that of the worst step's context; failure types, "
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
    "samples-capped",
    Rank.LIMIT,
    lambda share: f"The task's HEP is capped at 1 in {100 * share:.3g}% of the samples.",
)
SEPARATE_DOUBTS = NoteKind(
    "separate-doubts",
    Rank.LIMIT,
    "The steps have different beliefs about {condition}, and these are taken as independent. If it "
    "is one doubt, the steps would fail together more often.",
    "For that, give them the same beliefs.",
)
FLOOR_APPLIED = NoteKind(
    "floor-applied",
    Rank.LIMIT,
    "The floor of {floor:g} raises the joint HEP of {group} from {joint:.3g} to {hep:.3g}.",
)
COMBINATIONS_SAMPLED = NoteKind(
    "combinations-sampled",
    Rank.LIMIT,
    "The beliefs allow more than {most:,} combinations of levels, so {samples:,} were sampled. The "
    "HEP is {hep:.4g} ± {error:.2g} (95% sampling error).",
)
RULE_WITHIN_DRAWS = NoteKind(
    "rule-within-draws",
    Rank.BACKGROUND,
    "The task's HEP is the mean over the combinations of levels that the beliefs allow. The "
    "context's own HEP and factor follow the rule {rule} instead, and so may be lower.",
)
METHOD_SKIPPED = NoteKind("method-skipped", Rank.LIMIT, "{method} was skipped: {reason}")

# On choices that a study leaves to their defaults

WORST_STEP_ONLY = NoteKind(
    "worst-step-only",
    Rank.DOUBT,
    "In a serial group the worst step alone counts by default, which gives {hep:.3g}. Independent "
    "steps would give {other:.3g}.",
    "For that, set dependent = false and exact = true in [task] or the group. To keep the "
    "default, set dependent = true.",
)
FIRST_WEIGHTS_ONLY = NoteKind(
    "first-weights-only",
    Rank.DOUBT,
    "A step with several failure types takes the weights of the first by default, which gives "
    "{hep:.3g}. Each type's own weights would give {other:.3g}.",
    'For that, set weights = "each". To keep the default, set weights = "first".',
)
POOLED_RATINGS_LOWER = NoteKind(
    "pooled-ratings-lower",
    Rank.DOUBT,
    "The experts' ratings are pooled by default, which gives {hep:.3g}. The weighted mean of their "
    "own results is {other:.3g}.",
    'For that, set pool = "results". To keep the default, set pool = "ratings".',
)
DEFAULTS_TOGETHER = NoteKind(
    "defaults-together",
    Rank.DOUBT,
    "The defaults for {keys} together give {hep:.3g}. Their alternatives would give {other:.3g}.",
    "State each of them. The alternatives are dependent = false with exact = true, "
    'weights = "each" and pool = "results".',
)
_LOW_JOINT = (
    "The joint HEP of {group} is {joint:.3g}. People who share a context seldom fail so "
    "independently, and reviewers expect a justified minimum, often 1e-5."
)
LOW_JOINT_HEP = NoteKind(
    "low-joint-hep",
    Rank.DOUBT,
    _LOW_JOINT,
    'Consider graded dependence, such as dependent = "low", and state a floor, such as '
    "floor = 1e-5.",
)
LOW_RECOVERED_HEP = NoteKind(
    "low-recovered-hep",
    Rank.DOUBT,
    _LOW_JOINT,
    "Consider a higher dependence for the recovery, and state a floor, such as floor = 1e-5.",
)

# On a study's plan

PLAN_CHANGES_LOCKED = NoteKind(
    "plan-changes-locked", Rank.DOUBT, "The plan changes {condition}, which it also locks."
)
PLAN_OVERRIDDEN = NoteKind(
    "plan-overridden",
    Rank.DOUBT,
    "The plan changes {condition}, but not in the steps that rate it themselves: {steps}.",
)
PLAN_MARGIN_UNUSED = NoteKind(
    "plan-margin-unused",
    Rank.DOUBT,
    "The plan's margin is in points, and plays no part in a study that is rated in levels.",
)
AIM_FROM_PLAN = NoteKind("aim-from-plan", Rank.BACKGROUND, "The study's plan supplies {terms}.")

# On an analysis of a study

SCORES_HELD = NoteKind(
    "scores-held",
    Rank.LIMIT,
    "Some conditions are rated in levels or beliefs, so only those vary. The scores stay as they "
    "are: {conditions}.",
)
NOMINAL_UNUSED = NoteKind(
    "nominal-unused",
    Rank.DOUBT,
    "No nominal values were sampled: they play a part only in steps, under a method that scales "
    "them.",
)

# Errors

_ONLY_SCALES = "{method} scales the nominal values of steps, and gives a context no HEP of its own."
STUDY_NEEDS_STEPS = NoteKind(
    "study-needs-steps", Rank.DOUBT, _ONLY_SCALES, "Add [[steps]], or use a basic method."
)
ANALYSIS_NEEDS_STEPS = NoteKind(
    "analysis-needs-steps", Rank.DOUBT, _ONLY_SCALES, "Give a study that has steps."
)
PLAN_NEEDS_STEPS = NoteKind(
    "plan-needs-steps",
    Rank.DOUBT,
    _ONLY_SCALES,
    "Improve a study that has steps, with improve(study, target=...).",
)
