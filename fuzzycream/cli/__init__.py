"""The command line. Each command imports what it needs only when it runs, so --help is instant."""

from fuzzycream.cli.app import main, run

__all__ = ["main", "run"]
