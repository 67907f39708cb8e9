"""A Mamdani fuzzy inference system."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzycream._core.basics import Floats, PicklesFields, as_float, is_real, lazy, whole_number
from fuzzycream._core.inputs.batch import Batch, Schema, Settings, row_name
from fuzzycream._core.names import Names, choose, counted, listed, quoted
from fuzzycream.engine.check import Findings, check
from fuzzycream.engine.explain import Explanation, explain
from fuzzycream.errors import FuzzyCreamError, warn
from fuzzycream.fuzzy.operators import Operators, checked_operators
from fuzzycream.fuzzy.rule_text import rules_from_text
from fuzzycream.fuzzy.rules import RuleList, RuleTable, rules_from_array
from fuzzycream.fuzzy.variable import Variable

if TYPE_CHECKING:
    from fuzzycream.engine.evaluator import Evaluator, Inference

MOST_SAMPLES = 10_000_000


def _variables(noun: str, given: Variable | Iterable[Variable]) -> tuple[Variable, ...]:
    variables = tuple(given) if isinstance(given, Iterable) else (given,)
    if not variables or not all(isinstance(variable, Variable) for variable in variables):
        raise FuzzyCreamError(f"the {noun}s must be one or more Variable objects.")
    names = [variable.name for variable in variables]
    for name in names:
        if names.count(name) > 1:
            raise FuzzyCreamError(f"two {noun}s are named {quoted(name)}. Rename one.")
    return variables


def _rules(
    given: Any, inputs: tuple[Variable, ...], outputs: tuple[Variable, ...]
) -> RuleList | RuleTable:
    if isinstance(given, RuleList | RuleTable):
        return given
    if isinstance(given, str):
        given = [line for line in map(str.strip, given.splitlines()) if line and line[0] != "#"]
    if isinstance(given, Iterable) and not isinstance(given, np.ndarray | Mapping):
        given = list(given)
        if all(isinstance(rule, str) for rule in given):
            return rules_from_text(given, inputs, outputs)
    return rules_from_array(given, inputs, outputs)


@dataclass(frozen=True, init=False, repr=False)
class System(PicklesFields):
    """A Mamdani system. It is immutable, picklable, and safe to share between threads.

    `rules` is text, a rule a line ("if food is not fresh or service is poor then tip is low with
    0.5"), or MATLAB's rule array: a row a rule, with a term number for each input and then each
    output (from 1; 0 for none; negative for NOT), and optionally a weight and 1 (AND) or 2 (OR).

    The operators are `and_method` (min, prod), `or_method` (max, probor), `implication` (min,
    prod), `aggregation` (max, sum, probor) and `defuzzifier` (centroid, bisector, mom, som, lom).
    """

    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    operators: Operators
    name: str
    _rules: RuleList | RuleTable

    def __init__(
        self,
        inputs: Variable | Iterable[Variable],
        outputs: Variable | Iterable[Variable],
        rules: Any,
        *,
        and_method: str = "min",
        or_method: str = "max",
        implication: str = "min",
        aggregation: str = "max",
        defuzzifier: str = "centroid",
        name: str = "system",
    ) -> None:
        inputs, outputs = _variables("input", inputs), _variables("output", outputs)
        vars(self).update(
            inputs=inputs,
            outputs=outputs,
            operators=checked_operators(
                and_method, or_method, implication, aggregation, defuzzifier
            ),
            name=str(name),
            _rules=_rules(rules, inputs, outputs),
        )

    def __repr__(self) -> str:
        inputs, outputs = (listed(v.name for v in side) for side in (self.inputs, self.outputs))
        return f"<System {self.name!r}: {inputs} -> {outputs}; {counted(self.rule_count, 'rule')}>"

    @property
    def rule_count(self) -> int:
        return self._rules.count

    def evaluate(
        self,
        x: Any,
        *,
        method: str = "auto",
        threads: int | None = None,
        resolution: int | None = None,
        out_of_range: str = "error",
        no_rule: str | float = "warn",
    ) -> Floats:
        """The outputs, shape (..., outputs), for an array (..., inputs), mapping or DataFrame.

        method: "auto", "diagram", "sparse" or "naive". They differ only in speed.
        threads: by default, every core that the process may use.
        resolution: sample each output at this many points, as MATLAB does (it uses 101).
        out_of_range: "error", or "clip" to the range. NaN and infinity are always errors.
        no_rule: where no rule fires: "warn" (NaN, one warning), "error", or a number to give.
        """
        if resolution is not None:
            resolution = whole_number("resolution", resolution, 2, MOST_SAMPLES)
        clips = choose("out_of_range policy", out_of_range, ("error", "clip")) == "clip"
        if not is_real(no_rule) and str(no_rule) not in ("warn", "error"):
            raise FuzzyCreamError(f'no_rule is "warn", "error" or a number, not {quoted(no_rule)}.')
        batch = Batch(x, self._schema)
        results = np.empty((batch.count, len(self.outputs)))
        empty: dict[int, tuple[int, int, int]] = {}  # chunk -> first row, its output, count of rows

        def keep(start: int, stop: int, inference: "Inference") -> None:
            chunk = results[start:stop]
            chunk[:] = inference.outputs[:, : stop - start].T
            if not inference.complete and (missing := np.isnan(chunk)).any():
                row, output = np.argwhere(missing)[0].tolist()
                empty[start] = start + row, output, int(missing.any(axis=1).sum())
                if is_real(no_rule):
                    chunk[missing] = as_float(no_rule)

        hint = ', or ask for out_of_range="clip"'
        self._evaluator.run(batch, Settings(method, threads, resolution, clips, hint), keep)
        if empty and not is_real(no_rule):
            row, output, _ = empty[min(empty)]
            sampled = " with a set that the samples hit" if resolution else ""
            message = (
                f"{row_name(batch.shape, row)}{self.outputs[output].name}: no rule fires{sampled} "
                f"({sum(count for *_, count in empty.values()):,} of "
                f"{counted(batch.count, 'row')})."
                " check() shows what the rules leave uncovered; no_rule= sets a value to give."
            )
            if no_rule == "error":
                raise FuzzyCreamError(message)
            warn(f"{message} The result there is NaN.")
        return results.reshape(*batch.shape, len(self.outputs))

    def explain(self, x: Any, *, resolution: int | None = None) -> Explanation:
        """One case's memberships, fired rules, activations and joined output sets."""
        row = Batch(x, self._schema).only_row("Use evaluate() for several.")
        outputs = self.evaluate(row, resolution=resolution, no_rule=np.nan)
        return explain(self, self._rule_list, row, outputs)

    def check(self) -> Findings:
        """Input regions that no rule covers, rules that conflict, and terms that no rule names."""
        return check(self, self._rule_list)

    @property
    def _rule_list(self) -> RuleList:
        return self._rules if isinstance(self._rules, RuleList) else self._rules.as_list()

    @lazy
    def _output_names(self) -> Names:
        return Names("output", [variable.name for variable in self.outputs])

    @lazy
    def _schema(self) -> Schema:
        low, high = np.array([variable.range for variable in self.inputs]).T
        return Schema(Names("input", [v.name for v in self.inputs]), low, high, "value")

    @lazy
    def _evaluator(self) -> "Evaluator":
        from fuzzycream.engine.evaluator import Evaluator

        return Evaluator(self.inputs, self.outputs, self._rules, self.operators)
