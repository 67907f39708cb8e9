"""The report on a fuzzy system: for one row of inputs, for a table of them, or on its own."""

from collections.abc import Sequence

import numpy as np

from fuzzycream import plots
from fuzzycream._core.basics import exact_text
from fuzzycream._core.names import counted, listed
from fuzzycream._core.results import Table
from fuzzycream._version import __version__
from fuzzycream.engine.explain import Explanation
from fuzzycream.fuzzy.operators import is_sugeno
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.plots import style
from fuzzycream.report.page import MOST_ROWS, Section, picture, render_page
from fuzzycream.system import System

_MOST_PICTURES = 12  # of one kind


def _row_verdict(row: Explanation[System]) -> list[str]:
    outputs = [
        f"No rule fires for {name}." if np.isnan(value) else f"{name} is {value:.6g}."
        for name, value in row.outputs.items()
    ]
    inputs = listed(f"{name} = {value:g}" for name, value in row.inputs.items())
    fired = f"{row.fired_rules:,} of {row.system.rule_count:,}"
    return [" ".join(outputs), f"The inputs are {inputs}. Rules fired: {fired}."]


def _batch_verdict(system: System, batch: Table) -> list[str]:
    lines = [f"The system was run on {counted(batch.length, 'row')}."]
    for variable in system.outputs:
        values = np.asarray(batch.columns[variable.name], dtype=float)
        found = values[~np.isnan(values)]
        if found.size:
            span = f"{found.min():.5g} to {found.max():.5g}, with median {np.median(found):.5g}"
            lines.append(f"{variable.name} runs from {span}.")
        missing = values.size - found.size
        if missing:
            lines.append(f"{variable.name} has no value in {counted(missing, 'row')}.")
    return lines


def _row_sections(row: Explanation[System]) -> list[Section]:
    memberships = [
        (name, row.inputs[name], ", ".join(f"{t} {g:.4g}" for t, g in grades.items() if g))
        for name, grades in row.memberships.items()
    ]
    inputs = Section("Inputs and memberships")
    inputs.blocks += [
        Table.of_rows(inputs.title, ["input", "value", "terms"], memberships),
        picture(plots.memberships(row), "Each input's sets, with its value marked"),
    ]
    outputs = [
        picture(plots.output(row, name), f"How the fired rules give {name}")
        for name in list(row.outputs)[:_MOST_PICTURES]
    ]
    return [inputs, Section("Fired rules", [*row.tables(), *outputs] if row.rules else ["None."])]


def _definition(system: System, with_inputs: bool) -> Section:
    sides = {"input": system.inputs, "output": system.outputs}
    variables = [
        (each.name, side, *each.range, listed(each.terms))
        for side, variables in sides.items()
        for each in variables
    ]
    sets = [
        (each.name, term, shape.kind, " ".join(map(exact_text, shape.parameters)))
        for each in (*system.inputs, *system.outputs)
        for term, shape in zip(each.terms, each.shapes, strict=True)
    ]
    drawn: list[Variable] = []
    if with_inputs:
        drawn += system.inputs[:_MOST_PICTURES]
    if with_inputs and not is_sugeno(system.operators):
        drawn += system.outputs[:_MOST_PICTURES]
    rules = [str(rule) for rule in system.rules]
    return Section(
        "The system",
        [
            Table.of_rows("Variables", ["name", "role", "from", "to", "terms"], variables),
            Table.of_rows("Terms", ["variable", "term", "shape", "parameters"], sets),
            *(picture(plots.sets(each), f"The sets of {each.name}") for each in drawn),
            Table("Rules", {"rule": list(range(1, len(rules) + 1)), "text": rules}),
        ],
    )


def _method(system: System) -> Section:
    operators = system.operators
    said = f"AND is {operators.and_method}, and OR is {operators.or_method}."
    if is_sugeno(operators):
        joined = "average" if operators.defuzzifier == "wtaver" else "sum"
        said += f" Each output is the {joined} of the rules' values, weighted by their strengths."
    else:
        said += (
            f" The implication is {operators.implication}, the aggregation "
            f"{operators.aggregation}, and the defuzzifier {operators.defuzzifier}."
        )
    return Section("Method", [said, f"Computed by fuzzycream {__version__}."])


def system_report(
    system: System, row: Explanation[System] | None, batch: Table | None, notes: Sequence[str]
) -> bytes:
    """Render the report on one row, on a batch, or with neither on the system alone.

    `batch` holds a column for each output.
    """
    kind = "Sugeno" if is_sugeno(system.operators) else "Mamdani"
    size = [counted(len(system.inputs), "input"), counted(len(system.outputs), "output")]
    about = f"It is a {kind} system with {listed(size)} and {counted(system.rule_count, 'rule')}."
    verdict = []
    if row:
        verdict = _row_verdict(row)
    elif batch:
        verdict = _batch_verdict(system, batch)
    findings = system.check()
    with style.detached():
        sections = _row_sections(row) if row else []
        varied = [each.name for each in system.inputs[:2]]
        held = {k: v for k, v in row.inputs.items() if k not in varied} if row else None
        surfaces = [
            picture(
                plots.response_surface(system, varied, each.name, held),
                f"{each.name} over {listed(varied)}",
            )
            for each in system.outputs[:_MOST_PICTURES]
        ]
        sections.append(Section("Response surface", [*surfaces]))
        sections.append(Section("Check of the rules", [*findings.summary(), *findings.tables()]))
        sections.append(_definition(system, with_inputs=row is None))
    if batch:
        at = 0 if batch.length <= MOST_ROWS // 25 else len(sections)
        sections.insert(at, Section(batch.title, [batch]))
    return render_page(system.name, [*verdict, about], notes, [*sections, _method(system)])
