"""fuzzycream study"""

from typing import TYPE_CHECKING

import click

from fuzzycream.cli import options
from fuzzycream.cli.notes import note, notes
from fuzzycream.errors import FuzzyCreamError, located

if TYPE_CHECKING:
    from fuzzycream.cli.output import Destination
    from fuzzycream.cream.study.comparison import Comparison
    from fuzzycream.cream.study.result import StudyResult
    from fuzzycream.cream.study.study import Study
    from fuzzycream.report.aim import Aim


@click.command(short_help="The probability that a whole task fails.")
@click.argument("file")
@click.option(
    "--compare", is_flag=True, help="Also run the methods that share the study's conditions."
)
@click.option(
    "--nominal",
    is_flag=True,
    help="For Open-PSA: take the error factor from the task's own spread, by sampling.",
)
@options.output_options("open-psa")
@options.report_option
@options.report_target_option
@options.report_chinese_option
@options.plot_option
def study(
    file: str,
    compare: bool,
    nominal: bool,
    format: str | None,
    output: str | None,
    report: str | None,
    target: float | None,
    chinese: bool,
    plot: str | None,
) -> None:
    """Quantify the task in a study FILE: its steps, its HEP, and what dominates it.

    FILE is a TOML file, the name of an example, or - for standard input. To start your own, print
    an example with fuzzycream example.

    \b
    Examples:
      fuzzycream example guo2019-approach > approach.toml
      fuzzycream study approach.toml --compare --report report.html
      fuzzycream study approach.toml --format open-psa
    """
    from fuzzycream.cli.output import Destination
    from fuzzycream.formats.toml.study_file import load_study

    loaded = load_study(file)
    inputs = [file, *loaded.files]
    destination = Destination(format, output, inputs, plot=plot, report=report, open_psa=True)
    if compare and destination.format == "open-psa":
        raise FuzzyCreamError("an Open-PSA file holds one method's result. Leave out --compare.")
    if nominal and destination.format != "open-psa":
        raise FuzzyCreamError(
            "--nominal goes with --format open-psa. For the spread alone, use uncertainty."
        )
    aim = options.report_aim(report, target, chinese)
    send_study(loaded, destination, aim, compare, file, nominal)


def send_study(
    study: "Study",
    destination: "Destination",
    aim: "Aim | None",
    compare: bool = False,
    file: str | None = None,
    nominal: bool = False,
) -> None:
    from fuzzycream.formats.toml import study_file

    with located(file or "", file=file):
        result = study.run()
    comparison = study_file.compare(study) if compare else None
    for remark in result.notes:
        note(remark)
    if comparison:
        _note_other_methods(result, comparison, destination)
    exported = None
    if destination.format == "open-psa":
        from fuzzycream.formats.open_psa import open_psa

        spread = None
        if nominal:
            from fuzzycream.analysis.uncertainty import uncertainty

            spread = uncertainty(study, nominal=True)
        exported = open_psa(result, spread)
    destination.plot(
        lambda plots: (
            plots.task(result) if result.task else plots.mode_map(study.model, study.context)
        )
    )
    if aim:
        from fuzzycream.report.study_page import study_report

        destination.report(study_report(result, comparison, notes(), aim.under(study.plan)))
    if exported:
        with destination.stream() as stream:
            stream.write(exported)
    elif comparison and destination.format == "json":
        destination.json(result.to_dict() | comparison.to_dict())
    elif comparison and destination.format == "table":
        destination.text(f"{result!r}\n\n{comparison!r}")
    elif destination.format == "xlsx":
        sheets = [*result.rating_tables().values(), *(comparison.tables() if comparison else ())]
        destination.send(result, result.provenance, sheets)
    else:
        destination.send(comparison or result, result.provenance)


def _note_other_methods(
    result: "StudyResult", comparison: "Comparison", destination: "Destination"
) -> None:
    for name, other in comparison.results.items():
        for remark in other.notes:
            if remark not in result.notes:
                note(remark.at(name))
    if destination.format in ("csv", "xlsx"):
        for remark in comparison.notes_on_skipped:
            note(remark)
