"""The one error and the one warning that users see."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class FuzzyCreamError(ValueError):
    """Bad input. The message names the place, the cause and the fix."""


class FuzzyCreamWarning(UserWarning):
    """Input that was usable, but that may not mean what its author intended."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any error raised inside."""
    try:
        yield
    except FuzzyCreamError as error:
        raise FuzzyCreamError(f"{place}: {error}") from None


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("fuzzycream."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FuzzyCreamWarning, stacklevel=level)
