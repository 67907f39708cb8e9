"""Options and arguments that several commands share."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click
from click.core import ParameterSource

from fuzzycream._core.names import quoted
from fuzzycream.engine.settings import METHODS
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.report.aim import Aim

_Command = TypeVar("_Command", bound=Callable[..., Any])
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)
FORMATS = ("table", "csv", "json", "xlsx")


class ScoresCommand(click.Command):
    """A command that reads -5 as a score out of range, where click would read an option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(
            ctx, [f" {a}" if a[:1] == "-" and _NUMBER.fullmatch(a) else a for a in args]
        )


def _stacked(*decorators: Any) -> Callable[[_Command], _Command]:
    def apply(command: _Command) -> _Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def output_options(*more_formats: str) -> Callable[[_Command], _Command]:
    formats = click.Choice([*FORMATS, *more_formats], case_sensitive=False)
    return _stacked(
        click.option(
            "--format",
            type=formats,
            help="How to write the result. Default: by --output's extension, or else a table.",
        ),
        click.option(
            "--output", "-o", metavar="FILE", help="Write to FILE, not to standard output."
        ),
    )


plot_option = click.option("--plot", metavar="FILE", help="Also draw it, as PNG, SVG or PDF.")
seed_option = click.option(
    "--seed", default=0, show_default=True, help="The same seed repeats a run."
)
sheet_option = click.option(
    "--sheet", metavar="NAME", help="The workbook's sheet, by name or number."
)
encoding_option = click.option(
    "--encoding",
    metavar="NAME",
    help="A CSV file's encoding, such as cp1252, if the guess is wrong.",
)
table_options = _stacked(
    sheet_option,
    encoding_option,
    click.option(
        "--low-scores", is_flag=True, help="The table's scores truly are all within 0–1, or 0–10."
    ),
)
row_options = _stacked(
    click.option(
        "--keep-row",
        "keep_rows",
        multiple=True,
        metavar="NAME",
        help="Keep a table's row, although it looks like a summary.",
    ),
    click.option(
        "--drop-row",
        "drop_rows",
        multiple=True,
        metavar="NAME",
        help="Leave out a table's row, by its name or its number. Repeat it for several.",
    ),
)
missing_options = _stacked(
    click.option(
        "--missing",
        type=click.Choice(["error", "nan"], case_sensitive=False),
        default="error",
        show_default=True,
        help="For a row with an empty cell: stop (error), or leave its result empty (nan).",
    ),
    click.option(
        "--nodata",
        type=float,
        metavar="NUMBER",
        help="A number, such as -9999, that stands for an empty cell.",
    ),
)
report_option = click.option(
    "--report", metavar="FILE", help="Also write a self-contained HTML report."
)
report_target_option = click.option(
    "--target",
    type=float,
    metavar="HEP",
    help="The HEP that the report's plan aims at. Default: a study's own, or half the HEP.",
)
report_chinese_option = click.option(
    "--chinese", is_flag=True, help="Give the conditions' Chinese names in the report too."
)
method_option = click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="How to find the fired rules. Only the speed differs.",
)
threads_option = click.option(
    "--threads", type=int, metavar="N", help="How many cores to use. Default: all."
)


def number_or_text(word: str) -> float | str:
    plain = (
        unicodedata.normalize("NFKC", word).strip()
        if all(c.isdecimal() or not c.isdigit() for c in word)
        else word
    )
    return float(plain) if _NUMBER.fullmatch(plain) else word.strip()


def report_aim(report: str | None, target: float | None, chinese: bool) -> "Aim | None":
    """What the report is asked for, or None if there is to be no report."""
    if report:
        from fuzzycream.report.aim import Aim

        return Aim(target, chinese=chinese)
    if target is not None:
        raise FuzzyCreamError("--target goes with --report. For a plan alone, use improve.")
    if chinese:
        raise FuzzyCreamError("--chinese goes with --report.")
    return None


def one_model(model: str, method: str | None) -> str:
    """The model that --model or --method names."""
    source = click.get_current_context().get_parameter_source("model")
    if method not in (None, model) and source is not ParameterSource.DEFAULT:
        raise FuzzyCreamError("--method and --model name two models. Give one of them.")
    return method or model


def names_a_table(words: Sequence[str]) -> bool:
    from fuzzycream.formats.text import is_file

    if len(words) != 1 or isinstance(number_or_text(words[0]), float):
        return False
    return is_file(words[0]) or not re.search(r"=|\d[,\s]+\d|\d\.\.\d", words[0])


def split_list(words: Iterable[str]) -> list[str]:
    """Split the words at their commas, except within brackets."""
    return [
        item.strip() for word in words for item in re.split(r",(?![^(]*\))", word) if item.strip()
    ]


def pairs(words: Iterable[str], example: str) -> dict[str, float | str]:
    found: dict[str, float | str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals:
            raise FuzzyCreamError(
                f"expected a name and a value, such as {example}, got {quoted(word)}."
            )
        if name in found:
            raise FuzzyCreamError(f"{quoted(name)} is given twice. Keep one.")
        found[name] = number_or_text(value)
    return found


def typed_scores(words: Sequence[str]) -> list[float | str] | dict[str, float | str]:
    """Scores in order, or each as NAME=SCORE. One word may hold the whole list."""
    if len(words) == 1:
        words = split_list(words) if "," in words[0] or "=" in words[0] else words[0].split()
    words = [word.rstrip(",") for word in words]
    if any("=" in word for word in words):
        return pairs(words, "C1=57")
    return [number_or_text(word) for word in words]


def take_table_options(settings: dict[str, Any]) -> dict[str, Any]:
    """Remove `table_options` from a command's arguments, as keywords for `read_table`."""
    return {key: settings.pop(key) for key in ("sheet", "encoding", "low_scores")}
