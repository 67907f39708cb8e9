"""What a report is asked for, beyond the HEP itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fuzzycream.cream.study.record import Plan


@dataclass(frozen=True)
class Aim:
    """What the report's guaranteed range and its search for a plan are for."""

    target: float | None = None  # by default, half the HEP
    margin: float | None = 2
    within: float = 5
    costs: Mapping[str, float] = field(default_factory=dict)
    locked: Sequence[str] = ()
    chinese: bool = False  # whether to give the conditions' Chinese names too

    def under(self, plan: Plan | None) -> "Aim":
        """The same, with what a study's own plan states. A plan may have no margin."""
        if plan is None:
            return self
        return replace(
            self,
            target=plan.target if self.target is None else self.target,
            margin=plan.margin,
            costs=self.costs or plan.costs,
            locked=self.locked or plan.locked,
        )
