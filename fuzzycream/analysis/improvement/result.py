"""A plan, and how it holds."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.names import counted
from fuzzycream._core.results import Table
from fuzzycream.analysis.bounds.guarantee import outward
from fuzzycream.analysis.improvement.problem import moved
from fuzzycream.analysis.response import Finding

_TRIALS = 20_000


class Robustness(NamedTuple):
    """The output when each input is off by a random whole number of steps, up to `off_by`."""

    off_by: int
    share_on_target: float
    median: float
    p95: float  # 95% of the trials are no worse
    worst: float


@dataclass(frozen=True, repr=False)
class SystemPlan(Finding):
    """The cheapest changes found in a system's inputs, from `improve`.

    Attributes
    ----------
    model : System
    target, goal, margin
        What was asked for.
    base_inputs, base_value
        The inputs and the output before the plan.
    inputs, value, cost
        The planned inputs, their output and the plan's cost; each None if no plan was found.
    steps, moves : dict
        Each input's step, and the number of steps for each that changes, negative for a fall.
    optimal, unreachable : bool
        Whether it is proven that no cheaper plan exists, or that no plan exists.
    guaranteed_value : float or None
        With a margin, no output within it is worse than this.
    best_value : float or None
        With no plan, the output nearest the target that the search came across.
    stopped : bool
        Whether the search was interrupted.
    robustness : tuple
        The plan's output when each input is off by a random whole number of steps, as rows of
        (off_by, share_on_target, median, p95, worst). Where no rule fires, it is off target.
    notes : tuple of str

    Examples
    --------
    >>> x = fc.Variable("x", (0, 10), {"any": fc.shapes.trapmf(0, 0, 10, 10)})
    >>> y = fc.Variable("y", (-5, 5), {"line": fc.shapes.linear(1, -5)})
    >>> system = fc.System(x, y, "if x is any then y is line")
    >>> fc.improve(system, [8], -0.5, directions="down", steps=1).moves
    {'x': -4}
    """

    target: float
    goal: str
    margin: float | dict[str, float] | None
    steps: dict[str, float]
    base_inputs: list[float]
    base_value: float
    inputs: list[float] | None
    value: float | None
    cost: float | None
    moves: dict[str, int]
    optimal: bool
    unreachable: bool
    guaranteed_value: float | None
    best_value: float | None
    stopped: bool

    @property
    def robustness(self) -> tuple[Robustness, ...]:
        """How the plan holds when the inputs are a little off."""
        return self._trials

    @lazy
    def _trials(self) -> tuple[Robustness, ...]:
        """Drawn only when asked for, as they can take far longer than the search."""
        generator, response, rows = np.random.default_rng(0), self._response, []
        sign, steps = 1 if self.goal == "at most" else -1, np.array([*self.steps.values()])
        for off_by in (1, 2, 3, 5) if self.inputs else ():
            errors = generator.integers(-off_by, off_by + 1, size=(_TRIALS, len(steps)))
            points = np.clip(moved(np.array(self.inputs), errors, steps), *response.schema[1:3])
            signed: Floats = sign * response.values(points)
            levels = sign * np.nanquantile(signed, [0.5, 0.95, 1], method="inverted_cdf")
            share = float(np.mean(signed <= sign * self.target))
            rows.append(Robustness(off_by, share, *levels.tolist()))
        return tuple(rows)

    @property
    def notes(self) -> tuple[str, ...]:
        """That the search was stopped, or that the plan is fragile."""
        if self.stopped:
            return ("The search was stopped early. This is the best that it had found.",)
        if self.margin is not None or self.inputs is None:
            return ()
        (_, share, _, p95, _), scale = self._trials[1], self._response.scale
        miss = abs(scale.position(p95) - scale.position(self.target))
        if share >= 0.9 or (share >= 0.5 and miss < scale.marked):
            return ()
        words, reach = self._response.words, 2 * min(self.steps.values())
        return (
            f"This {'plan' if self.moves else 'result'} is fragile: it misses the target "
            f"{1 - share:.0%} of the time if each {words.entry} is off by up to 2 {words.step}s. "
            f"For a plan that holds, set a margin: --margin {reach:g}, or margin={reach:g}.",
        )

    def _as_dict(self) -> dict[str, Any]:
        fields = "inputs value cost optimal unreachable best_value moves target base_inputs"
        fields += " base_value margin guaranteed_value stopped goal steps"
        return self._response.words.keyed({f: getattr(self, f) for f in fields.split()}) | {
            "robustness": [row._asdict() for row in self.robustness],
            "statement": " ".join(self._summary()),
            "notes": list(self.notes),
        }

    def _summary(self) -> list[str]:
        words, down = self._response.words, self.goal == "at most"
        output, target = words.output, f"{self.target:g}"
        now = "undefined" if np.isnan(self.base_value) else f"{self.base_value:.5g}"
        if self.value is None:
            fate = "is unreachable" if self.unreachable else "may be unreachable: no plan was found"
            means = words.means + ("" if self.margin is None else ", with this margin")
            return [
                f"The target {target} {fate} by {means}.",
                f"The {output} is {now} now; the {'lowest' if down else 'highest'} found is "
                f"{self.best_value:.5g}.",
            ]
        proof = "proven optimal" if self.optimal else "the best found, not proven optimal"
        lines = [
            f"A plan costing {self.cost:g} takes the {output} from {now} to {self.value:.5g} "
            f"(target {target}). It is {proof}."
            if self.moves
            else f"The {output} is {now}, which already meets the target {target}."
        ]
        if self.margin is not None:
            reach = "its margin" if isinstance(self.margin, dict) else f"{self.margin:g}"
            if words.unit and not isinstance(self.margin, dict):
                reach += f" {words.unit}" + "s" * (self.margin != 1)
            lines.append(
                f"If each {words.entry} is off by up to {reach}, the {output} is guaranteed to be "
                f"{self.goal} {outward(self.guaranteed_value or 0.0, 1 if down else -1)}."
            )
        elif self.moves:
            lines.append(
                f"If each {words.entry} is off by up to {counted(2, words.step)}, it meets the "
                f"target {self._trials[1].share_on_target:.0%} of the time."
            )
        return lines

    def _tables(self) -> list[Table]:
        response, words = self._response, self._response.words
        before, after = map(response.by_name, (self.base_inputs, self.inputs or self.base_inputs))
        plan = [(response.labels[n], before[n], after[n], by) for n, by in self.moves.items()]
        held = [(f"± {r.off_by}", f"{r.share_on_target:.0%}", *r[2:]) for r in self._trials]
        tail = "95th percentile" if self.goal == "at most" else "5th percentile"
        names = [words.key("steps off"), "on target", f"median {words.output}", tail, "worst drawn"]
        return [
            Table.of_rows("Plan", [words.key("input"), "from", "to", words.key("move")], plan),
            Table.of_rows("How the plan holds", names, held),
        ]

    def _data(self) -> Table:
        names = self._response.names
        columns: dict[str, Any] = {"input": names, "from": self.base_inputs}
        columns["to"] = self.inputs or [None] * len(names)
        columns["move"] = [self.moves.get(name, 0) if self.inputs else None for name in names]
        fields = ["value", "cost", "optimal", *["guaranteed_value"] * (self.margin is not None)]
        columns |= {field: [getattr(self, field)] * len(names) for field in fields}
        return Table("Improvement", self._response.words.keyed(columns))
