"""fuzzycream example, and fuzzycream model: the files that come with the package."""

import sys

import click

from fuzzycream._core.names import choose


def _show(name: str | None, noun: str, folders: list[str]) -> None:
    from fuzzycream.formats.toml.model_file import bundled
    from fuzzycream.formats.toml.sections import read_toml

    files = {key: path for folder in folders for key, path in bundled(folder).items()}
    if name:
        sys.stdout.buffer.write(files[choose(noun, name, files)].read_bytes())
        return
    width = max(map(len, files))
    for key, path in files.items():
        kind = "Template: " if path.parent.name == "templates" else ""
        click.echo(f"{key:<{width}}  {kind}{read_toml(path)['title']}")


@click.command(short_help="Print an example study, or list them.")
@click.argument("name", required=False)
def example(name: str | None) -> None:
    """Print the study file of the example NAME. With no name, list the examples.

    \b
    Example:
      fuzzycream example ma2016-lifting > lift.toml
    """
    _show(name, "example", ["examples"])


@click.command(short_help="Print a built-in model or a template, or list them.")
@click.argument("name", required=False)
def model(name: str | None) -> None:
    """Print the file of the built-in model or template NAME. With no name, list them.

    \b
    Example:
      fuzzycream model nine-cpc > mine.toml
    """
    _show(name, "model", ["models", "templates"])
