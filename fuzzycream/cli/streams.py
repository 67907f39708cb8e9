"""Standard output and error that outlast a closed pipe and a console of few characters."""

import codecs
import errno
import io
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

_PLAINER = {"–": "-", "—": "-", "−": "-", "±": "+/-", "×": "x", "≤": "<=", "≥": ">=", "→": "->"}
_PLAINER |= {"≈": "~", "·": ".", "“": '"', "”": '"', "‘": "'", "’": "'", "β": "beta"}


def _plainer(error: UnicodeError) -> tuple[str, int]:
    """ASCII for what a console's encoding lacks, so that "0–100" does not become "0?100"."""
    assert isinstance(error, UnicodeEncodeError)

    def plain(each: str) -> str:
        letters = unicodedata.normalize("NFKD", each).encode("ascii", "ignore").decode()
        return _PLAINER.get(each) or (letters if each.isalpha() else "") or "?"

    return "".join(map(plain, error.object[error.start : error.end])), error.end


PLAINER = "fuzzycream.plainer"
codecs.register_error(PLAINER, _plainer)


class _Outlet(io.RawIOBase):
    """Passes bytes on until that fails, and then drops them, so a failure is reported once."""

    def __init__(self, raw: Any, is_vital: bool) -> None:
        self._raw, self._is_vital, self.has_failed = raw, is_vital, False

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._raw.fileno())

    def isatty(self) -> bool:
        return bool(self._raw.isatty())

    def write(self, data: Any) -> int | None:
        try:
            return len(data) if self.has_failed else self._raw.write(data)
        except OSError as error:
            self.has_failed = True
            # Windows reports a closed pipe as EINVAL.
            if self._is_vital and error.errno not in (errno.EPIPE, errno.EINVAL):
                raise
            return len(data)


def _sturdy(stream: Any, is_vital: bool) -> TextIO:
    stream.flush()
    # The buffer also finishes a short write, which Python's unbuffered mode would lose.
    buffer = io.BufferedWriter(_Outlet(getattr(stream.buffer, "raw", stream.buffer), is_vital))
    by_line = not is_vital or stream.isatty()
    return io.TextIOWrapper(buffer, stream.encoding, PLAINER, line_buffering=by_line)


@contextmanager
def sturdy_streams() -> Iterator[None]:
    """Replace the process's own streams, and leave alone any that a caller has put in place."""
    before = sys.stdout, sys.stderr
    if sys.stdout and sys.stdout is sys.__stdout__:
        sys.stdout = _sturdy(sys.stdout, is_vital=True)
    if sys.stderr and sys.stderr is sys.__stderr__:
        sys.stderr = _sturdy(sys.stderr, is_vital=False)
    try:
        yield
    finally:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError):
                stream.flush()
        sys.stdout, sys.stderr = before


def reader_has_left() -> bool:
    """True once standard output's pipe is closed, as when `head` has had enough."""
    outlet = getattr(sys.stdout.buffer, "raw", None)
    return isinstance(outlet, _Outlet) and outlet.has_failed
