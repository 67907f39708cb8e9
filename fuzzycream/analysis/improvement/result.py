"""The result of `improve`: a plan, and how well it holds."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.freezing import freeze
from fuzzycream._core.names import counted
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Table
from fuzzycream.analysis.bounds.guarantee import outward
from fuzzycream.analysis.improvement.problem import moved
from fuzzycream.analysis.notes import FRAGILE_PLAN, PLAN_STOPPED
from fuzzycream.analysis.result import AnalysisResult

AT_MOST = "at most"
AT_LEAST = "at least"
_TRIALS = 20_000
_ERRORS = (1, 2, 3, 5)  # the numbers of steps by which the inputs are off, in the trials
_USUAL_ERROR = 2


class Robustness(NamedTuple):
    """The output when each input is off by a random whole number of steps, up to `off_by`."""

    off_by: int
    share_on_target: float
    median: float
    p95: float  # 95% of the trials are no worse
    worst: float


@dataclass(frozen=True, repr=False, kw_only=True)
class Improvement(AnalysisResult):
    """The cheapest changes found, from `improve`. `SystemPlan` and `LevelPlan` are the same class.

    Where several names are given, the later ones are for a CREAM model or study. For a study with
    steps, an HEP here is the task's. For a method that gives an interval, it is the interval's top.

    Attributes
    ----------
    model : Model or System
    target, goal, margin
        What was asked for.
    base_inputs, base_scores, base_levels : list
        The inputs before the plan.
    base_value, base_hep : float
        The output there.
    inputs, scores, levels : list or None
        The planned inputs. This and the next three are None if no plan was found.
    value, hep : float or None
    region, control_mode : str or None
    cost : float or None
    changes : dict
        The planned value of each input that changes.
    moves, rises : dict
        For each of those, the number of steps, points or levels; negative for a fall.
    actions : tuple of str
        The same in words, such as "raise C5 by one level".
    steps : dict
        The size of each input's step.
    optimal, unreachable : bool
        Whether it is proven that no cheaper plan exists, or that no plan exists.
    guaranteed_value, guaranteed_hep : float or None
        With a margin, no output within it is worse than this.
    best_value, lowest_hep : float or None
        With no plan, the output nearest the target that the search came across.
    stopped : bool
        Whether the search was interrupted.
    robustness : tuple
        The plan's output when each input is off by a random whole number of steps, as rows of
        (off_by, share_on_target, median, p95, worst), or (off_by, share_on_target, median_hep,
        p95_hep, worst_hep). Where no rule fires, it is off target. A plan of levels has no rows.
    notes : tuple of str

    Examples
    --------
    >>> x = fc.Variable("x", (0, 10), {"any": fc.shapes.trapmf(0, 0, 10, 10)})
    >>> y = fc.Variable("y", (-5, 5), {"line": fc.shapes.linear(1, -5)})
    >>> system = fc.System(x, y, "if x is any then y is line")
    >>> fc.improve(system, [8], -0.5, directions="down", steps=1).moves
    {'x': -4}
    >>> context = fc.load_study("sun2012-submarine").context
    >>> plan = fc.improve(fc.load_model("hollnagel-basic"), context, 0.01)
    >>> plan.cost, plan.control_mode
    (5.0, 'strategic')
    """

    target: float
    goal: str
    margin: float | dict[str, float] | None
    steps: dict[str, float]
    base_inputs: list[Any]
    base_value: float
    inputs: list[Any] | None
    value: float | None
    region: str | None
    cost: float | None
    moves: dict[str, int]
    optimal: bool
    unreachable: bool
    guaranteed_value: float | None
    best_value: float | None
    stopped: bool
    _subject_notes: tuple[Note, ...]

    @property
    def changes(self) -> dict[str, Any]:
        """The planned value of each input that changes."""
        planned = self.response.by_name(self.inputs or self.base_inputs)
        return freeze({name: planned[name] for name in self.moves})

    @property
    def actions(self) -> tuple[str, ...]:
        """Each change in words, such as "raise C5 by one level"."""
        return tuple(self.action(name) for name in self.moves)

    def action(self, name: str, label: str | None = None) -> str:
        """One input's change in words, with any other `label` for the input."""
        move = self.moves[name]
        unit = self.response.words.unit
        size = f"{abs(move) * self.steps[name]:.10g}"
        if unit:
            size = f"one {unit}" if size == "1" else f"{size} {unit}s"
        return f"{'raise' if move > 0 else 'lower'} {label or name} by {size}"

    @property
    def robustness(self) -> tuple[Any, ...]:
        """How the plan holds when the inputs are a little off."""
        return tuple(self.response.words.row(row) for row in self._trials.values())

    @property
    def _sign(self) -> int:
        return 1 if self.goal == AT_MOST else -1

    @lazy
    def _trials(self) -> dict[int, Robustness]:
        """They are drawn only when asked for, as they can take far longer than the search."""
        response = self.response
        if self.inputs is None or not response.continuous:
            return {}
        generator = np.random.default_rng(0)
        steps = np.array(list(self.steps.values()))
        trials = {}
        for off_by in _ERRORS:
            errors = generator.integers(-off_by, off_by + 1, size=(_TRIALS, len(steps)))
            points = moved(np.array(self.inputs), errors, steps)
            points = np.clip(points, response.schema.low, response.schema.high)
            signed: Floats = self._sign * response.values(points)
            quantiles = self._sign * np.nanquantile(signed, [0.5, 0.95, 1], method="inverted_cdf")
            goal = self._sign * self.target + response.scale.rounding(self.target)
            share = float(np.mean(signed <= goal))
            trials[off_by] = Robustness(off_by, share, *quantiles.tolist())
        return trials

    @property
    def notes(self) -> tuple[Note, ...]:
        """Doubts about the inputs, that the search was stopped, or that the plan is fragile."""
        notes = list(self._subject_notes)
        if self.stopped:
            notes.append(PLAN_STOPPED())
        elif self.margin is None and self._is_fragile():
            notes.append(
                FRAGILE_PLAN(
                    subject="plan" if self.moves else "result",
                    misses=1 - self._trials[_USUAL_ERROR].share_on_target,
                    entry=self.response.words.entry,
                    step=self.response.words.step,
                    margin=_USUAL_ERROR * min(self.steps.values()),
                )
            )
        return tuple(notes)

    def _is_fragile(self) -> bool:
        """Whether small errors usually miss the target, or often miss it by much."""
        if not self._trials:
            return False
        trial = self._trials[_USUAL_ERROR]
        scale = self.response.scale
        misses_narrowly = (
            abs(scale.position(trial.p95) - scale.position(self.target)) < scale.marked
        )
        return trial.share_on_target < (0.5 if misses_narrowly else 0.9)

    def _as_dict(self) -> dict[str, Any]:
        fields = {
            "inputs": self.inputs,
            "value": self.value,
            "cost": self.cost,
            "optimal": self.optimal,
            "unreachable": self.unreachable,
            "best_value": self.best_value,
            "moves": self.moves,
            "changes": self.changes,
            "actions": list(self.actions),
            "region": self.region,
            "target": self.target,
            "base_inputs": self.base_inputs,
            "base_value": self.base_value,
            "margin": self.margin,
            "guaranteed_value": self.guaranteed_value,
            "stopped": self.stopped,
            "goal": self.goal,
            "steps": self.steps,
            "robustness": [row._asdict() for row in self.robustness],
            "statement": " ".join(self.summary()),
            "notes": list(self.notes),
        }
        return self.response.words.keyed(fields)

    def summary(self) -> list[str]:
        words = self.response.words
        now = "undefined" if np.isnan(self.base_value) else f"{self.base_value:.5g}"
        if self.value is None:
            fate = "is unreachable" if self.unreachable else "may be unreachable: no plan was found"
            with_margin = "" if self.margin is None else ", with this margin"
            best = "lowest" if self.goal == AT_MOST else "highest"
            return [
                f"The target {self.target:g} {fate} by {words.means}{with_margin}.",
                f"The {words.output} is {now} now; the {best} found is {self.best_value:.5g}.",
            ]
        if self.moves:
            proof = "proven optimal" if self.optimal else "the best found, not proven optimal"
            outcome = (
                f"A plan costing {self.cost:g} takes the {words.output} from {now} to "
                f"{self.value:.5g} (target {self.target:g}). It is {proof}."
            )
        else:
            outcome = (
                f"The {words.output} is {now}, which already meets the target {self.target:g}."
            )
        lines = [outcome]
        if self.moves and not self.response.continuous:  # a table of beliefs is hard to act on
            actions = [self.action(name, self.response.labels[name]) for name in self.moves]
            lines.append(f"To carry it out, {'; '.join(actions)}.")
        sequel = self._sequel()
        return [*lines, sequel] if sequel else lines

    def _sequel(self) -> str:
        """A sentence on how well the plan holds, or else on where it leads."""
        words = self.response.words
        if self.margin is not None:
            limit = outward(self.guaranteed_value or 0.0, self._sign)
            return (
                f"If each {words.entry} is off by up to {self._margin_text()}, the {words.output} "
                f"is guaranteed to be {self.goal} {limit}."
            )
        if self.moves and self._trials:
            return (
                f"If each {words.entry} is off by up to {counted(_USUAL_ERROR, words.step)}, it "
                f"meets the target {self._trials[_USUAL_ERROR].share_on_target:.0%} of the time."
            )
        if self.moves and self.region:
            return f"The {words.region} is then {self.region}."
        return ""

    def _margin_text(self) -> str:
        unit = self.response.words.unit
        if isinstance(self.margin, dict):
            return "its margin"
        if not unit:
            return f"{self.margin:g}"
        return f"{self.margin:g} {unit}" if self.margin == 1 else f"{self.margin:g} {unit}s"

    def tables(self) -> list[Table]:
        response = self.response
        words = response.words
        cell = response.input_text
        before = response.by_name(self.base_inputs)
        plan = [
            (response.labels[name], cell(before[name]), cell(after), self.moves[name])
            for name, after in self.changes.items()
        ]
        trials = [
            (f"± {row.off_by}", f"{row.share_on_target:.0%}", row.median, row.p95, row.worst)
            for row in self._trials.values()
        ]
        tail = "95th percentile" if self.goal == AT_MOST else "5th percentile"
        names = [words.key("steps off"), "on target", f"median {words.output}", tail, "worst drawn"]
        return [
            Table.of_rows("Plan", [words.key("input"), "from", "to", words.key("move")], plan),
            Table.of_rows("How the plan holds", names, trials),
        ]

    def main_table(self) -> Table:
        names = self.response.names
        cell = self.response.input_text
        columns: dict[str, Any] = {
            "input": names,
            "from": [cell(value) for value in self.base_inputs],
            "to": [None] * len(names),
            "move": [None] * len(names),
        }
        if self.inputs is not None:
            columns["to"] = [cell(value) for value in self.inputs]
            columns["move"] = [self.moves.get(name, 0) for name in names]
        results = {"value": self.value, "cost": self.cost, "optimal": self.optimal}
        if self.margin is not None:
            results["guaranteed_value"] = self.guaranteed_value
        results["base_value"] = self.base_value
        columns |= {name: [value] * len(names) for name, value in results.items()}
        return Table("Improvement", self.response.words.keyed(columns))


# Released names
SystemPlan = Improvement
LevelPlan = Improvement
