"""fuzzycream workbench"""

import importlib.util

import click

from fuzzycream.cli.notes import say_notes
from fuzzycream.errors import FuzzyCreamError


@click.command(short_help="Rate, build and decide in your browser, with live results.")
@click.argument("file", required=False)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port to listen on. By default 8765, or any free one if that is taken.",
)
@click.option("--no-browser", is_flag=True, help="Print the address, and open no browser.")
def workbench(file: str | None, port: int | None, no_browser: bool) -> None:
    """Open the workbench, a page that shows the HEP as you rate each condition.

    FILE is a study, an example's name, a table of ratings, a model file or a .fis system. With
    none, the page opens on Ma's case. It is served to this computer only, until you press Ctrl-C.

    \b
    Examples:
      fuzzycream workbench
      fuzzycream workbench approach.toml --port 8080
    """
    if importlib.util.find_spec("nicegui") is None:
        raise FuzzyCreamError(
            "the workbench needs NiceGUI, which comes with the extra [workbench]. In fuzzycream's "
            'folder, run: pip install ".[workbench]"'
        )
    from fuzzycream.workbench.document.opening import open_path
    from fuzzycream.workbench.server import serve

    def ready(address: str) -> None:
        say_notes()
        click.echo(f"The workbench is at {address}\nStop it with Ctrl-C. Unsaved work is kept.")

    serve(open_path(file or "ma2016-lifting"), port, not no_browser, ready)
