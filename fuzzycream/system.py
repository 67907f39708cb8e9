"""A fuzzy inference system, as its users meet it."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fuzzycream._core.basics import Floats, PicklesFields, lazy, whole_number
from fuzzycream._core.inputs.batch import Batch, plain_values
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import choose, counted, listed
from fuzzycream.engine import policies
from fuzzycream.engine.checks.findings import Findings, check
from fuzzycream.engine.explain import Explanation
from fuzzycream.engine.output.stages import DEFUZZIFIERS
from fuzzycream.engine.policies import ERROR, USUAL, WARN, NoRule
from fuzzycream.engine.settings import Settings
from fuzzycream.engine.trace import Trace
from fuzzycream.errors import warn
from fuzzycream.fuzzy import parts
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import Operators, choices, is_sugeno
from fuzzycream.fuzzy.rule_text import RuleTexts, rules_as_text
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.sugeno import has_sugeno_terms
from fuzzycream.fuzzy.variable import Variable

if TYPE_CHECKING:
    from fuzzycream.analysis.response import Response
    from fuzzycream.engine.evaluator import Evaluator
    from fuzzycream.engine.plan import Plan

_MIN: str = policies.Default("min")
_MAX: str = policies.Default("max")
_LONGEST_CHAIN = 32  # of systems that `replace` made and nobody ran, each of which holds the last


def operator_names(role: str) -> Collection[str]:
    """What may be given for one of the five `Operators`."""
    return DEFUZZIFIERS if role == "defuzzifier" else choices(role)


def _operator(role: str, name: object) -> str:
    known = operator_names(role)
    return str(name) if isinstance(name, str) and name in known else choose(role, name, known)


def _warn_if_ignored(role: str, given: str, used: Operators) -> None:
    if not isinstance(given, policies.Default) and _operator(role, given) != getattr(used, role):
        warn(
            f'{role}="{given}" is ignored, because Sugeno rules are always scaled and then summed. '
            "Leave it out, or give the outputs fuzzy sets."
        )


@dataclass(frozen=True, init=False, repr=False)
class System(PicklesFields):
    """A fuzzy inference system of Mamdani's kind or of Sugeno's.

    The outputs' terms decide which: fuzzy sets (Mamdani and Assilian 1975), or `shapes.constant`
    and `shapes.linear` (Takagi and Sugeno 1985). A system is immutable, picklable, and safe to
    share between threads.

    Parameters
    ----------
    inputs, outputs : Variable or iterable of Variable
        The variables, in the order of the columns of data and of results.
    rules : str, iterable of str, table or array_like
        Text, with a rule on each line: "if food is not fresh or service is very poor then tip is
        low with 0.5". Or a table with a column of terms for each variable, and optionally
        "weight" and "connective". Or MATLAB's rule array, with a row for each rule: a term number
        for each input and then each output (from 1; 0 for none; negative for NOT), which a weight
        and 1 (AND) or 2 (OR) may follow.
    and_method : {"min", "prod", "bounded", "einstein"}
        How "and" joins two grades. bounded is max(0, a + b − 1), and einstein is
        ab / (2 − a − b + ab).
    or_method : {"max", "probor", "bounded", "einstein"}
        How "or" joins two grades. probor is a + b − ab, bounded is min(1, a + b), and einstein is
        (a + b) / (1 + ab).
    implication : {"min", "prod", "bounded", "einstein"}
        How a rule's strength acts on the set that it concludes: min clips it, and prod scales it.
        Sugeno rules scale.
    aggregation : {"max", "sum", "probor", "bounded", "einstein"}
        How the concluded sets are joined. Sugeno rules are summed.
    defuzzifier : {"centroid", "bisector", "mom", "som", "lom", "wtaver", "wtsum"}
        How the conclusions become one number. The last two are Sugeno's weighted average and
        weighted sum; for Sugeno terms, "centroid" means the weighted average.
    name : str
        The name to show, and to write in files.

    Raises
    ------
    FuzzyCreamError
        If a rule cannot be read, or names a variable, a term or an operator that does not exist.

    Examples
    --------
    >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
    >>> fc.System(x, y, ["if x is low then y is high", "if x is high then y is low"])
    <System 'system': x -> y; 2 rules>
    """

    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    operators: Operators
    name: str
    definition: Definition  # the checked variables, rules and operators, as the engine reads them

    def __init__(
        self,
        inputs: Variable | Iterable[Variable],
        outputs: Variable | Iterable[Variable],
        rules: Any,
        *,
        and_method: str = "min",
        or_method: str = "max",
        implication: str = _MIN,
        aggregation: str = _MAX,
        defuzzifier: str = "centroid",
        name: str = "system",
    ) -> None:
        inputs = parts.checked_variables("input", inputs)
        outputs = parts.checked_variables("output", outputs)
        chosen = and_method, or_method, implication, aggregation, defuzzifier
        operators = Operators(*map(_operator, Operators._fields, chosen))
        rules = parts.checked_rules(rules, inputs, outputs)
        whole = parts.define(inputs, outputs, rules, operators, name)
        _warn_if_ignored("implication", implication, whole.operators)
        _warn_if_ignored("aggregation", aggregation, whole.operators)
        vars(self).update(inputs=inputs, outputs=outputs, operators=whole.operators)
        vars(self).update(name=whole.name, definition=whole)

    def __repr__(self) -> str:
        inputs, outputs = (listed(v.name for v in side) for side in (self.inputs, self.outputs))
        return f"<System {self.name!r}: {inputs} -> {outputs}; {counted(self.rule_count, 'rule')}>"

    @property
    def rule_count(self) -> int:
        """How many rules there are."""
        return self.definition.rules.count

    @property
    def kind(self) -> Literal["mamdani", "sugeno"]:
        """Whether the rules conclude fuzzy sets ("mamdani") or values ("sugeno")."""
        return "sugeno" if is_sugeno(self.operators) else "mamdani"

    @lazy
    def rules(self) -> tuple[str, ...]:
        """The rules in words, with their exact weights. `System` and `replace` take them back."""
        return RuleTexts(rules_as_text(self.definition))

    @property
    def weights(self) -> Floats:
        """The weight of each rule, as a copy that can be changed and given to `replace`."""
        return self.definition.rule_list.weights.copy()

    def evaluate(
        self,
        x: Any,
        *,
        method: str = "auto",
        threads: int | None = None,
        resolution: int | None = None,
        out_of_range: str = ERROR,
        no_rule: NoRule = WARN,
        missing: str = ERROR,
        nodata: float | None = None,
        like: str | None = None,
    ) -> Floats:
        """Compute the outputs for one row of inputs, or for many.

        Parameters
        ----------
        x : array_like, mapping or table
            An array of shape (..., inputs), or values under the inputs' names. Labels decide
            which values belong together.
        method : {"auto", "plain", "diagram", "sparse", "naive"}
            "plain" runs in NumPy, and the last three are compiled. "auto" starts with the first,
            and compiles when there is enough work. They differ only in speed and rounding.
        threads : int, optional
            By default, every core that the process may use.
        resolution : int, optional
            Sample each Mamdani output at this many points, as MATLAB does (it uses 101).
        out_of_range : {"error", "clip", "allow"}
            What to do with a value outside its input's range: stop, move it to the nearest end,
            or use it as it is. A value that looks like a mark for missing data gets a warning.
        no_rule : {"warn", "error", "middle"}, float or mapping
            What to do where no rule fires: give NaN with one warning, stop, give the middle of
            the output's range, or give this number. A mapping chooses for each output by name.
        missing : {"error", "nan"}
            What to do with a row that has a NaN, masked or empty cell: stop, or give NaN.
        nodata : float, optional
            A number, such as −9999, that marks a missing value.
        like : {"matlab"}, optional
            Take MATLAB's defaults: ``resolution=101, out_of_range="allow", no_rule="middle"``.
            Any of those that you give yourself stands.

        Returns
        -------
        numpy.ndarray
            The outputs, of shape (..., outputs).

        Raises
        ------
        FuzzyCreamError
            If a value is not a finite number, labels cannot be aligned, or a policy says to stop.

        Examples
        --------
        >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
        >>> system = fc.System(x, y, [[1, 1], [2, 2]])
        >>> system.evaluate([[0], [5], [np.nan]], missing="nan").round(3).tolist()
        [[3.333], [5.0], [nan]]
        """
        # One row takes a few microseconds, so the defaults are recognised before any other work.
        unset = threads is None and resolution is None and like is None
        if unset and method == "auto" and out_of_range is ERROR:
            how = USUAL
        else:
            how = policies.settings(method, threads, resolution, out_of_range, like)
        plain = isinstance(missing, str) and missing in ("error", "nan") and nodata is None
        if no_rule is not WARN and type(no_rule) is not float:
            policies.fallbacks(self.definition, no_rule, WARN)
        if plain and (like is None or self._mirror is None):
            results = self.evaluator.one_row(x, how)
            if results is not None:
                return results
        batch = Batch(x, self.schema, missing, nodata)
        return self._run(batch, how, no_rule, like).reshape(*batch.shape, len(self.outputs))

    def apply(
        self,
        table: Any,
        *,
        method: str = "auto",
        threads: int | None = None,
        resolution: int | None = None,
        out_of_range: str = ERROR,
        no_rule: NoRule = WARN,
        missing: str = ERROR,
        nodata: float | None = None,
        like: str | None = None,
    ) -> Any:
        """Compute the outputs under their names, in the kind of container that was given.

        Parameters
        ----------
        table : DataFrame, Dataset, Arrow table, mapping or records
            Values under the inputs' names. It is not changed.
        method, threads, resolution, out_of_range, no_rule, missing, nodata, like
            As for `evaluate`.

        Returns
        -------
        DataFrame, Dataset, Arrow table, dict or records
            A column for each output, with the index or the coordinates of `table`.

        Raises
        ------
        FuzzyCreamError
            As for `evaluate`.

        Examples
        --------
        >>> import pandas
        >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
        >>> sites = pandas.DataFrame({"x": [0, 5]}, index=["dock", "yard"])
        >>> sites.join(fc.System(x, y, [[1, 1], [2, 2]]).apply(sites))
              x         y
        dock  0  3.333333
        yard  5  5.000000
        """
        names = self.definition.output_names.labels
        row = plain_values(table, self.definition.input_names.labels)
        if row is not None and missing is ERROR and nodata is None and like is None:
            how = policies.settings(method, threads, resolution, out_of_range, like)
            if no_rule is not WARN:
                policies.fallbacks(self.definition, no_rule, WARN)
            results = self.evaluator.one_row(row, how)
            if results is not None:
                return dict(zip(names, results.tolist(), strict=False))
        batch = Batch(table, self.schema, missing, nodata)
        how = policies.settings(method, threads, resolution, out_of_range, like)
        columns = map(np.ascontiguousarray, self._run(batch, how, no_rule, like).T)
        return batch.labels.wrap(dict(zip(names, columns, strict=True)))

    def explain(
        self,
        x: Any,
        *,
        method: str = "auto",
        threads: int | None = None,
        resolution: int | None = None,
        out_of_range: str = ERROR,
        no_rule: NoRule = WARN,
        missing: str = ERROR,
        nodata: float | None = None,
        like: str | None = None,
    ) -> Explanation["System"]:
        """Show how one row leads to its outputs: its memberships, fired rules and output sets.

        Parameters
        ----------
        x : array_like or mapping
            One value for each input.
        method, threads, resolution, out_of_range, no_rule, missing, nodata, like
            As for `evaluate`, except that by default no warning comes where no rule fires: the
            explanation says so itself.

        Returns
        -------
        Explanation
            Its inputs are those that the rules read, so a clipped value shows as clipped.

        Raises
        ------
        FuzzyCreamError
            If `x` is not one row, or as for `evaluate`.

        Examples
        --------
        >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2]]).explain({"x": 2}).activations
        {'y': {'low': 0.8, 'high': 0.2}}
        """
        batch = Batch(x, self.schema, missing, nodata)
        if batch.count != 1:
            batch.only_row("Use evaluate() for several.")
        how = policies.settings(method, threads, resolution, out_of_range, like)
        [results] = self._run(batch, how, no_rule, like, math.nan)
        [row] = batch.rows(0, 1)
        row = np.where(row == batch.nodata, np.nan, row)
        if how.out_of_range == "clip":
            row = row.clip(self.schema.low, self.schema.high)
        inputs, outputs = (
            {variable.name: float(value) for variable, value in zip(*side, strict=True)}
            for side in ((self.inputs, row), (self.outputs, results))
        )
        return Explanation(self, inputs, outputs, Trace(self.definition, row))

    def replace(
        self,
        *,
        terms: Mapping[str, Mapping[str, Shape]] | None = None,
        weights: ArrayLike | None = None,
        inputs: Variable | Iterable[Variable] | None = None,
        outputs: Variable | Iterable[Variable] | None = None,
        rules: Any = None,
        and_method: str | None = None,
        or_method: str | None = None,
        implication: str | None = None,
        aggregation: str | None = None,
        defuzzifier: str | None = None,
        name: str | None = None,
    ) -> "System":
        """Make a system like this one, with some parts changed.

        What was prepared for the rules is reused, so this is quick enough for a tuning loop.

        Parameters
        ----------
        terms : mapping, optional
            New shapes, as ``{variable: {term: shape}}``. The other terms stay as they are.
        weights : array_like, optional
            A weight from 0 to 1 for each rule, in order.
        inputs, outputs : Variable or iterable of Variable, optional
            All the inputs, or all the outputs. The rules follow the names of variables and terms.
        rules, and_method, or_method, implication, aggregation, defuzzifier, name
            As for `System`. A Sugeno system that is given fuzzy outputs takes the default
            implication, aggregation and defuzzifier, since it had no choice of the first two.

        Returns
        -------
        System
            A new system. This one is not changed.

        Raises
        ------
        FuzzyCreamError
            If a name is unknown, or the new parts do not fit the others.

        Examples
        --------
        >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
        >>> system = fc.System(x, y, [[1, 1], [2, 2]])
        >>> tuned = system.replace(terms={"y": {"low": fc.shapes.trimf(0, 1, 2)}}, weights=[1, 0.5])
        >>> tuned.evaluate([0]).round(3), tuned.rules[1]
        (array([1.]), 'if x is high then y is high with 0.5')
        """
        inputs, outputs, rules = parts.changed(
            self.definition, inputs, outputs, terms, rules, weights
        )
        kept = self.operators
        if is_sugeno(kept) and not has_sugeno_terms(inputs, outputs):
            kept = Operators(kept.and_method, kept.or_method, "min", "max", "centroid")
        given = and_method, or_method, implication, aggregation, defuzzifier
        pairs = zip(Operators._fields, kept, given, strict=True)
        system = System(
            inputs,
            outputs,
            rules,
            **{role: policies.Default(old) if new is None else new for role, old, new in pairs},
            name=self.name if name is None else name,
        )
        _, depth = vars(self).get("_origin", (None, 0))
        if depth < _LONGEST_CHAIN:
            vars(system)["_origin"] = self, depth + 1
        return system

    def check(self) -> Findings:
        """Look for inputs that no rule covers, rules that conflict, and parts with no effect.

        Returns
        -------
        Findings
            Its `ok` is True if nothing is wrong.

        Examples
        --------
        >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2], [2, 1]]).check().conflicts
        ((2, 3),)
        """
        return check(self.definition)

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
        >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2]]).plan(1000, method="naive").method
        'naive'
        """
        how = policies.settings(method, None, resolution, ERROR, None)
        return self.evaluator.plan(whole_number("rows", rows, 0), how, will_run=False)

    def response(self, output: str | None = None) -> "Response":
        """One output as a function of the inputs, for the analyses."""
        from fuzzycream.analysis.system_response import system_response

        return system_response(self, output)

    def _run(
        self,
        batch: Batch,
        how: Settings,
        no_rule: NoRule,
        like: str | None,
        otherwise: str | float = WARN,
    ) -> Floats:
        """The outputs as (rows, outputs). `otherwise` is the policy where `no_rule` gives none."""
        fallbacks = policies.fallbacks(self.definition, no_rule, "middle" if like else otherwise)
        results, _, complete, missing = self.evaluator.evaluate(batch, how)
        if how.out_of_range != "error":
            policies.warn_of_marks(batch)
        if like and self._mirror:
            mirrored = self._mirror.evaluator.evaluate(batch, how).outputs
            policies.warn_of_magnitude(self.operators.defuzzifier, results, mirrored)
        if complete:
            return results
        unfired = policies.fill_unfired(results, missing, fallbacks)
        if unfired:
            sampled = how.resolution is not None and self.kind == "mamdani"
            policies.report(unfired, self.outputs[unfired.output].name, batch.labels, sampled)
        return results

    @lazy
    def _mirror(self) -> "System | None":
        """This system with som and lom swapped, if it uses one and an output can be below 0."""
        other = {"som": "lom", "lom": "som"}.get(self.operators.defuzzifier)
        signed = any(variable.range[0] < 0 for variable in self.outputs)
        return self.replace(defuzzifier=other) if other and signed else None

    @lazy
    def schema(self) -> Schema:
        """The inputs' names and ranges, against which readers check data."""
        low, high = np.array([variable.range for variable in self.inputs]).T
        return Schema(self.definition.input_names, low, high, "value")

    @lazy
    def evaluator(self) -> "Evaluator":
        """The engine that runs the system. It is built on first use."""
        from fuzzycream.engine.evaluator import Evaluator

        origin, _ = vars(self).pop("_origin", (None, 0))  # what `replace` made this system from
        return Evaluator(self.definition, None if origin is None else origin.evaluator)
