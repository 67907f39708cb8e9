"""What every method declares and supplies, and the one path from contexts to their results."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from fuzzycream._core.basics import Floats, Integers, PicklesFields, lazy
from fuzzycream._core.names import counted
from fuzzycream._core.notes import Note
from fuzzycream._core.sections import Section
from fuzzycream.cream.assessment.batch import Assessments, assessment_at
from fuzzycream.cream.assessment.figures import Figures, Gives
from fuzzycream.cream.assessment.row_labels import RowLabels
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.context.conditions import Condition, Context
from fuzzycream.cream.context.contexts import (
    CodedContexts,
    Contexts,
    ScoreContexts,
    holds_only_scores,
)
from fuzzycream.cream.context.modes import ControlMode
from fuzzycream.cream.context.reading import holds_levels, read_levels, read_scores
from fuzzycream.cream.context.scheme import RatingScheme, Takes
from fuzzycream.cream.notes import CAVEAT
from fuzzycream.errors import FuzzyCreamError, Place

if TYPE_CHECKING:
    from fuzzycream.analysis.response import Response
    from fuzzycream.system import System

KINDS: dict[str, type["Model"]] = {}  # the class that reads each kind of model file


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model(PicklesFields, ABC):
    """A CREAM method with its tables, from `load_model`. Each kind of method is a subclass.

    A model is immutable, picklable, and safe to share between threads.

    Attributes
    ----------
    kind, name, title, source : str
    takes : tuple of str
        The forms in which its conditions are rated, the usual one first: "score", "level" or
        "beliefs".
    gives : frozenset of str
        What it gives for a context, such as "hep", "interval", "factor" or "weights".
    assumptions : tuple of str
        What the model takes for granted. Every report lists these.
    digest : str
        The SHA-256 of the model's data, whatever the layout and comments of its file.
    conditions : tuple
        The common performance conditions, each with an `id`, a `name` and `levels`.
    modes : tuple
        The control modes, best first. The extended methods have none.
    reference_hep : float or None
        If it is set, a step's nominal value is multiplied by the factor R = HEP / reference_hep.
    hep_rule : str or None
        For a belief model, how the modes' probabilities become one HEP.

    Examples
    --------
    >>> model = fc.load_model("hollnagel-basic")
    >>> model.kind, model.conditions[1].name, model.modes[0].name
    ('interval', 'Working conditions', 'strategic')
    >>> "interval" in model.gives, "hep" in model.gives
    (True, False)
    """

    # A method's declaration. docs/architecture.md shows how to add one.
    kind: ClassVar[str]  # its name in a model file; a class that states one reads such files
    file_keys: ClassVar[tuple[str, ...]] = ()  # what its file may hold, beyond every model's keys
    takes: ClassVar[tuple[Takes, ...]]
    always_gives: ClassVar[frozenset[Gives]]  # whatever its file says
    scores_are_beliefs: ClassVar[bool] = False  # if not, a score stands for its strongest level

    name: str
    title: str
    source: str
    assumptions: tuple[str, ...]
    digest: str
    conditions: tuple[Condition, ...]
    modes: tuple[ControlMode, ...]
    mode_map: Integers  # the position of the mode for each [improved, reduced]
    nominal_bounds: dict[str, tuple[float, float]]  # 5th and 95th percentiles, by failure type
    gives_means: bool  # whether its studies convert medians to means, unless they say otherwise
    reference_hep: float | None = None
    hep_rule: str | None = None
    caveat: str = ""  # what must be said wherever the model's results appear
    _nominal: dict[str, float]

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls

    def __repr__(self) -> str:
        return f"<{self.kind} model {self.name!r}: {counted(len(self.conditions), 'condition')}>"

    # What a method supplies

    @classmethod
    def from_file(cls, file: Section, shared: dict[str, Any]) -> "Model":
        """Build the model from the fields that all kinds share, and its own keys of `file`."""
        return cls(**shared)

    @abstractmethod
    def compute(self, contexts: Contexts) -> Figures:
        """The numbers that the method `gives`, for a batch of checked contexts."""

    @abstractmethod
    def assess_all(
        self, values: Any, /, *, missing: str = "error", nodata: float | None = None
    ) -> Assessments:
        """Assess many contexts. `LevelModel` and `ScoreModel` supply this, with the details.

        Parameters
        ----------
        values : array-like, mapping or table
            Contexts in any form that the model `takes`.
        missing, nodata
            What to do about a missing entry, and a number that marks one.

        Returns
        -------
        Assessments

        Examples
        --------
        >>> len(fc.load_model("ma2016").assess_all([[50] * 10, [0] * 10]))
        2
        """

    @abstractmethod
    def response(self, output: str | None = None) -> "Response":
        """The context's HEP as a function of its ratings, for the analyses."""

    # What a method may supply

    @property
    def system(self) -> "System":
        """The fuzzy system from scores to log10 HEP, if the method gives rules."""
        raise FuzzyCreamError(f"{self.name} has no fuzzy rules.")

    @property
    def twin(self) -> "Model | None":
        """A smooth variant to check the HEP against, if the model has plateaus or jumps."""
        return None

    def cross_check(self, context: Context) -> dict[str, Any]:
        """The twin's name and its HEP for a context, as facts for a note; none without a twin."""
        twin = self.twin
        return {} if twin is None else {"twin": twin.name, "twin_hep": twin.rate(context).hep}

    def artefacts(self, context: Context) -> tuple[Note, ...]:
        """A note, if a context's HEP lies on a plateau or beside a jump."""
        return ()

    def jumps(self, scores: Floats, heps: Floats) -> list[tuple[int, Note]]:
        """A note for each score that lies beside a jump, with the position of its row."""
        return []

    def heps_by_rule(self, probabilities: Floats) -> dict[str, Floats]:
        """The HEP by each rule, for the modes' probabilities in an array (modes, contexts)."""
        return {}

    def with_hep_rule(self, rule: str) -> "Model":
        """The same model with another `hep_rule`."""
        raise FuzzyCreamError(
            f"hep_rule is for a belief model, such as hollnagel-belief, and {self.name} is of "
            f"kind {self.kind}. Remove it, or change the method.",
            Place(key="hep_rule"),
        )

    # What follows from those

    @lazy
    def gives(self) -> frozenset[Gives]:
        if self.reference_hep is None:
            return self.always_gives
        return self.always_gives | {Gives.FACTOR}

    @property
    def scales_steps(self) -> bool:
        """Whether the method multiplies the nominal values of steps, or only rates contexts."""
        return Gives.FACTOR in self.gives or Gives.WEIGHTS in self.gives

    @property
    def rates_contexts(self) -> bool:
        """Whether a context has an HEP of its own, or an interval, with no steps."""
        return Gives.HEP in self.gives or Gives.INTERVAL in self.gives

    def factor_for(self, heps: Floats) -> Floats | None:
        """The factor that goes with each HEP, if the model has a `reference_hep`."""
        return None if self.reference_hep is None else heps / self.reference_hep

    @property
    def nominal(self) -> dict[str, float]:
        """Each failure type's nominal probability."""
        return dict(self._nominal)

    @lazy
    def mode_names(self) -> tuple[str, ...]:
        return tuple(mode.name for mode in self.modes)

    @lazy
    def scheme(self) -> RatingScheme:
        """The conditions' names and ranges, and the checks on their ratings."""
        return RatingScheme(self.conditions, self.takes, self.scores_are_beliefs)

    @property
    def caveats(self) -> tuple[Note, ...]:
        return (CAVEAT(text=self.caveat),) if self.caveat else ()

    @property
    def provenance(self) -> tuple[str, ...]:
        """What gave the numbers. A study may choose another HEP rule, which the digest omits."""
        lines = [f"Model {self.name}, SHA-256 {self.digest}."]
        if self.hep_rule:
            lines.append(f"HEP rule: {self.hep_rule}.")
        return (*lines, *self.caveats)

    def reads_as_scores(self, values: Any) -> bool:
        """Whether a user's contexts are scores for the fuzzy rules, and not levels or beliefs."""
        if Gives.RULES not in self.gives:
            return False
        if not holds_levels(self.scheme, values):
            return True
        if Takes.BELIEFS not in self.takes:
            raise FuzzyCreamError(
                f"{self.name} takes scores from 0 to 100, not degrees of belief. For those, use a "
                "method that takes levels, or this model's smooth()."
            )
        return False

    def read(
        self, values: Any, missing: str | None = None, nodata: float | None = None
    ) -> Contexts:
        """Check a user's contexts, in any container."""
        read = read_scores if self.reads_as_scores(values) else read_levels
        return read(self.scheme, values, missing, nodata)

    def read_one(self, values: Any) -> Contexts:
        """As `read`, for exactly one context."""
        contexts = self.read(values)
        if len(contexts) != 1:
            raise FuzzyCreamError(
                f"expected one context, got {len(contexts):,}. Use assess_all() for several."
            )
        return contexts

    def rate(self, context: Context) -> Assessment:
        """The result of one context that is checked already, as a study's is."""
        contexts = CodedContexts.of(self.scheme, [context])
        return self._one_result(contexts, self.compute(contexts))

    def explain_context(self, context: Context) -> Assessment:
        """As `rate`, with the fired rules too if the context is all scores."""
        if Gives.RULES not in self.gives or not holds_only_scores(context):
            return self.rate(context)
        contexts = ScoreContexts.of(self.scheme, np.array([list(context.values())]))
        return self._one_result(contexts, self.compute(contexts))

    def _one_result(self, contexts: Contexts, figures: Figures) -> Assessment:
        return assessment_at(self, contexts, figures, RowLabels(contexts.labels), 0)

    def _all_results(self, contexts: Contexts, figures: Figures) -> Assessments:
        return Assessments._of(self, contexts, figures)
