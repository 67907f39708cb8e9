"""A Mamdani fuzzy inference system."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzycream._core.basics import Floats, PicklesFields, as_float, is_real, lazy, whole_number
from fuzzycream._core.inputs.batch import Batch, Schema, row_name
from fuzzycream._core.names import choose, counted, listed, quoted
from fuzzycream.engine.check import Findings, check
from fuzzycream.engine.explain import Explanation
from fuzzycream.engine.output.stages import DEFUZZIFIERS
from fuzzycream.engine.settings import Settings
from fuzzycream.engine.trace import Trace
from fuzzycream.errors import FuzzyCreamError, warn
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import CHOICES, Operators
from fuzzycream.fuzzy.rule_text import rules_from_text
from fuzzycream.fuzzy.rules import RuleList, RuleTable, rules_from_array
from fuzzycream.fuzzy.variable import Variable

if TYPE_CHECKING:
    from fuzzycream.engine.evaluator import Evaluator
    from fuzzycream.engine.plan import Plan

MOST_SAMPLES = 10_000_000
OPERATORS: dict[str, Iterable[str]] = {**CHOICES, "defuzzifier": DEFUZZIFIERS}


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


def _settings(method: str, threads: int | None, resolution: int | None, outside: str) -> Settings:
    if resolution is not None:
        resolution = whole_number("resolution", resolution, 2, MOST_SAMPLES)
    outside = choose("out_of_range policy", outside, ("error", "clip"))
    return Settings(method, threads, resolution, outside, ', or ask for out_of_range="clip"')


@dataclass(frozen=True, init=False, repr=False)
class System(PicklesFields):
    """A fuzzy inference system (Mamdani and Assilian 1975).

    It is immutable, picklable, and safe to share between threads.

    Parameters
    ----------
    inputs, outputs : Variable or iterable of Variable
        The variables, in the order of the columns of data and of results.
    rules : str, iterable of str, or array_like
        Text, with a rule on each line: "if food is not fresh or service is poor then tip is low
        with 0.5". Or MATLAB's rule array, with a row for each rule: a term number for each input
        and then each output (from 1; 0 for none; negative for NOT), which a weight and 1 (AND) or
        2 (OR) may follow.
    and_method : {"min", "prod"}
        How "and" joins two grades.
    or_method : {"max", "probor"}
        How "or" joins two grades. probor is a + b − ab.
    implication : {"min", "prod"}
        Whether a rule's strength clips or scales the set that it concludes.
    aggregation : {"max", "sum", "probor"}
        How the concluded sets are joined.
    defuzzifier : {"centroid", "bisector", "mom", "som", "lom"}
        How the joined set becomes one number.
    name : str
        The name to show, and to write in files.

    Raises
    ------
    FuzzyCreamError
        If a rule cannot be read, or names a variable, a term or an operator that does not exist.

    Examples
    --------
    >>> terms = {"low": fc.shapes.trimf(0, 0, 10), "high": fc.shapes.trimf(0, 10, 10)}
    >>> x, y = (fc.Variable(name, (0, 10), terms) for name in "xy")
    >>> fc.System(x, y, ["if x is low then y is high", "if x is high then y is low"])
    <System 'system': x -> y; 2 rules>
    """

    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    operators: Operators
    name: str
    _definition: Definition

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
        chosen = and_method, or_method, implication, aggregation, defuzzifier
        operators = Operators(*map(choose, OPERATORS, chosen, OPERATORS.values()))
        whole = Definition(inputs, outputs, _rules(rules, inputs, outputs), operators, str(name))
        vars(self).update(inputs=inputs, outputs=outputs, operators=operators, name=whole.name)
        vars(self)["_definition"] = whole

    def __repr__(self) -> str:
        inputs, outputs = (listed(v.name for v in side) for side in (self.inputs, self.outputs))
        return f"<System {self.name!r}: {inputs} -> {outputs}; {counted(self.rule_count, 'rule')}>"

    @property
    def rule_count(self) -> int:
        """How many rules there are."""
        return self._definition.rules.count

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
        """Compute the outputs for one row of inputs, or for many.

        Parameters
        ----------
        x : array_like, mapping or DataFrame
            An array of shape (..., inputs), or values under the inputs' names.
        method : {"auto", "diagram", "sparse", "naive"}
            How to find the fired rules. The methods differ only in speed.
        threads : int, optional
            By default, every core that the process may use.
        resolution : int, optional
            Sample each output at this many points, as MATLAB does (it uses 101).
        out_of_range : {"error", "clip"}
            What to do with a value outside its input's range.
        no_rule : {"warn", "error"} or float
            What to do where no rule fires: give NaN with one warning, stop, or give this number.

        Returns
        -------
        numpy.ndarray
            The outputs, of shape (..., outputs).

        Raises
        ------
        FuzzyCreamError
            If a value is not a finite number, or a policy says to stop.

        Examples
        --------
        >>> terms = {"low": fc.shapes.trimf(0, 0, 10), "high": fc.shapes.trimf(0, 10, 10)}
        >>> x, y = (fc.Variable(name, (0, 10), terms) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2]]).evaluate([[0], [5]]).round(3).tolist()
        [[3.333], [5.0]]
        """
        how = _settings(method, threads, resolution, out_of_range)
        if not is_real(no_rule) and str(no_rule) not in ("warn", "error"):
            raise FuzzyCreamError(f'no_rule is "warn", "error" or a number, not {quoted(no_rule)}.')
        batch = Batch(x, self._schema)
        results, _, complete, _ = self._evaluator.evaluate(batch, how)
        if not complete and is_real(no_rule):
            results[np.isnan(results)] = as_float(no_rule)
        elif not complete and (empty := np.isnan(results)).any():
            row, output = np.argwhere(empty)[0].tolist()
            sampled = " with a set that the samples hit" if resolution else ""
            message = (
                f"{row_name(batch.shape, row)}{self.outputs[output].name}: no rule fires{sampled} "
                f"({int(empty.any(axis=1).sum()):,} of {counted(batch.count, 'row')})."
                " check() shows what the rules leave uncovered; no_rule= sets a value to give."
            )
            if no_rule == "error":
                raise FuzzyCreamError(message)
            warn(f"{message} The result there is NaN.")
        return results.reshape(*batch.shape, len(self.outputs))

    def explain(self, x: Any, *, resolution: int | None = None) -> Explanation["System"]:
        """Show how one row leads to its outputs: its memberships, fired rules and output sets.

        Parameters
        ----------
        x : array_like or mapping
            One value for each input.
        resolution : int, optional
            As for `evaluate`.

        Returns
        -------
        Explanation
            Its outputs are NaN where no rule fires.

        Raises
        ------
        FuzzyCreamError
            If `x` is not one row of valid values.

        Examples
        --------
        >>> terms = {"low": fc.shapes.trimf(0, 0, 10), "high": fc.shapes.trimf(0, 10, 10)}
        >>> x, y = (fc.Variable(name, (0, 10), terms) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2]]).explain({"x": 2}).activations
        {'y': {'low': 0.8, 'high': 0.2}}
        """
        row = Batch(x, self._schema).only_row("Use evaluate() for several.")
        results = self.evaluate(row, resolution=resolution, no_rule=np.nan)
        inputs, outputs = (
            {variable.name: float(value) for variable, value in zip(*side, strict=True)}
            for side in ((self.inputs, row), (self.outputs, results))
        )
        return Explanation(self, inputs, outputs, Trace(self._definition, row))

    def check(self) -> Findings:
        """Look for inputs that no rule covers, rules that conflict, and terms that no rule names.

        Returns
        -------
        Findings
            Its `ok` is True if nothing is wrong.

        Examples
        --------
        >>> terms = {"low": fc.shapes.trimf(0, 0, 10), "high": fc.shapes.trimf(0, 10, 10)}
        >>> x, y = (fc.Variable(name, (0, 10), terms) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2], [2, 1]]).check().conflicts
        ((2, 3),)
        """
        return check(self._definition)

    def plan(self, rows: int = 1, *, method: str = "auto", resolution: int | None = None) -> "Plan":
        """Show the steps that `evaluate` would take, and why it would choose them.

        Parameters
        ----------
        rows : int
            The size of the batch, on which the best method depends.
        method, resolution
            As for `evaluate`.

        Returns
        -------
        Plan
            Print it to see the steps. Its `method` names the method, and `reason` says why.

        Examples
        --------
        >>> terms = {"low": fc.shapes.trimf(0, 0, 10), "high": fc.shapes.trimf(0, 10, 10)}
        >>> x, y = (fc.Variable(name, (0, 10), terms) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2]]).plan(1000, method="naive").method
        'naive'
        """
        how = _settings(method, None, resolution, "error")
        return self._evaluator.plan(whole_number("rows", rows, 0), how)

    @lazy
    def _schema(self) -> Schema:
        low, high = np.array([variable.range for variable in self.inputs]).T
        return Schema(self._definition.input_names, low, high, "value")

    @lazy
    def _evaluator(self) -> "Evaluator":
        from fuzzycream.engine.evaluator import Evaluator

        return Evaluator(self.inputs, self.outputs, self._definition.rules, self.operators)


# Other packages reach a system's insides through these. As methods they would be public for ever.


def definition_of(system: System) -> Definition:
    return system._definition


def schema_of(system: System) -> Schema:
    return system._schema


def evaluator_of(system: System) -> "Evaluator":
    return system._evaluator
