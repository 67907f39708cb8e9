"""numba's disk cache, made to heal itself.

Whatever goes wrong with it, the worst that follows is that a kernel is compiled again. This builds
on classes that numba does not promise to keep, which is why its version is capped.
"""

import contextlib
import pickle
import zlib
from pathlib import Path
from typing import Any

from numba.core import caching


def _seal(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "big")


def _is_whole(sealed: bytes) -> bool:
    return sealed[-4:] == _seal(sealed[:-4])


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Files that end in a checksum, since damaged machine code could load and then go wrong."""

    def _dump(self, contents: Any) -> bytes:
        data: bytes = super()._dump(contents)
        return data + _seal(data)

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        # After an index is lost, or when two processes race, a file may hold another key's code.
        stored_key, data = super().load(key) or (None, None)
        return data if stored_key == key else None

    def _load_data(self, name: str) -> Any:
        sealed = Path(self._data_path(name)).read_bytes()
        return pickle.loads(sealed) if _is_whole(sealed) else None

    def _load_index(self) -> Any:
        # Unpickling rubbish can raise almost anything.
        with contextlib.suppress(Exception), Path(self._index_path).open("rb") as index:
            pickle.load(index)  # numba's version comes first, and is not sealed
            if _is_whole(index.read()):
                return super()._load_index()
        return {}


class HealingCache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that takes a damaged entry for a missing one, and does without if it cannot write."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the stored machine code, or None."""
        with contextlib.suppress(Exception):
            return super().load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store machine code, in place of any that was damaged."""
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
