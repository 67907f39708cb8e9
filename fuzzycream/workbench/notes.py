"""Gathering the library's warnings, to show them in the page whose work raised them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from fuzzycream.errors import FuzzyCreamWarning

_HEARD: ContextVar[list[str] | None] = ContextVar("heard", default=None)


@contextmanager
def routed() -> Iterator[None]:
    """While the server runs. `catch_warnings` is not safe in threads, so it is used just once."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", FuzzyCreamWarning)
        usual = warnings.showwarning

        def show(message: Any, category: Any, *place: Any, **keywords: Any) -> None:
            if not issubclass(category, FuzzyCreamWarning):
                usual(message, category, *place, **keywords)
            elif (notes := _HEARD.get()) is not None and str(message) not in notes:
                notes.append(str(message))

        warnings.showwarning = show
        yield


@contextmanager
def heard() -> Iterator[list[str]]:
    """A list that takes the warnings raised inside the block, in this thread."""
    notes: list[str] = []
    token = _HEARD.set(notes)
    try:
        yield notes
    finally:
        _HEARD.reset(token)
