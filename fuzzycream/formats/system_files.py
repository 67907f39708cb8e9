"""Loading and saving a fuzzy system, in whichever format its file has."""

import re

from fuzzycream._core.names import quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.fis.reader import read_fis
from fuzzycream.formats.fis.writer import write_fis
from fuzzycream.formats.text import PathLike, as_path
from fuzzycream.formats.toml.system_file import KIND, read_system_file, write_system_file
from fuzzycream.system import System

_HEAD_BYTES = 1 << 16
_FIS = re.compile(r"^\s*\[\s*system\s*\]", re.IGNORECASE | re.MULTILINE)
_OURS = re.compile(rf"""^\s*kind\s*=\s*["']{KIND}["']""", re.IGNORECASE | re.MULTILINE)


def _suffix(path: PathLike) -> str:
    return as_path(path).suffix.lower()


def _head(path: PathLike) -> str:
    """The start of a file, as far as it is ASCII. A pipe is left unread."""
    try:
        if as_path(path).is_file():
            with as_path(path).open("rb") as stream:
                return stream.read(_HEAD_BYTES).replace(b"\0", b"").decode("ascii", "ignore")
    except OSError:  # whoever reads the file will say why it cannot be read
        pass
    return ""


def is_system_file(path: PathLike) -> bool:
    """Whether a path is meant as a fuzzy system, and not as a model, a study or a table."""
    head = _head(path)
    return _suffix(path) == ".fis" or bool(_OURS.search(head) or _FIS.search(head))


def load_system(path: PathLike, *, encoding: str | None = None) -> System:
    """Read a fuzzy system from a MATLAB .fis file, or from a file that `save_system` wrote.

    Parameters
    ----------
    path : str or path
        The file. Its content says which format it has.
    encoding : str, optional
        The encoding of a .fis file. By default it is UTF-8, or else it is guessed, with a warning.

    Returns
    -------
    System

    Raises
    ------
    FuzzyCreamError
        If the file cannot be read, or holds what cannot be run. The error names the line or key.

    Examples
    --------
    >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
    >>> fc.save_system(fc.System(x, y, "if x is very low then y is high"), "example.toml")
    >>> fc.load_system("example.toml").rules
    if x is very low then y is high
    """
    head = _head(path)
    if _OURS.search(head) or (_suffix(path) == ".toml" and not _FIS.search(head)):
        return read_system_file(path)
    return read_fis(path, encoding=encoding)


def save_system(system: System, path: PathLike) -> None:
    """Write any fuzzy system to a file, from which `load_system` gives back an equal system.

    Parameters
    ----------
    system : System
        The system to write.
    path : str or path
        The file, which is written whole or not at all. It is TOML, which holds every shape and
        rule, unless its name ends in ``.fis``: then it is written by `write_fis`.

    Raises
    ------
    FuzzyCreamError
        If the file cannot be written.

    Examples
    --------
    >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
    >>> system = fc.System(x, y, "if x is somewhat low then y is high with 0.25")
    >>> fc.save_system(system, "example.toml")
    >>> fc.load_system("example.toml") == system
    True
    """
    if not isinstance(system, System):
        raise FuzzyCreamError(f"save_system takes a System and then a path, not {quoted(system)}.")
    (write_fis if _suffix(path) == ".fis" else write_system_file)(system, path)
