"""Encoded bands that must wait their turn, kept on disk once they are large."""

from __future__ import annotations

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from halftone.errors import OutputError

T = TypeVar("T")

_MEMORY_BYTES = 8 << 20  # most pages of text and drawings need no file


class Spool(Generic[T]):
    """A list that can be appended to, and then read in either direction. Its file has no name."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_MEMORY_BYTES)  # noqa: SIM115
        self._offsets: list[int] = []
        self.close = weakref.finalize(self, self._file.close)

    def append(self, item: T) -> None:
        self._offsets.append(self._file.tell())
        try:
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as error:
            raise OutputError(
                f"cannot keep pages in the temporary folder ({error.strerror}). Set TMPDIR to one with room."
            ) from None

    def __iter__(self) -> Iterator[T]:
        return self._read(self._offsets)

    def __reversed__(self) -> Iterator[T]:
        return self._read(reversed(self._offsets))

    def _read(self, offsets: Iterable[int]) -> Iterator[T]:
        for offset in offsets:
            self._file.seek(offset)
            yield pickle.load(self._file)
