"""Capture libtiff's error messages.

It writes them to standard error, and Pillow goes on to return a damaged fax page as if it were whole.
"""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import _imaging

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_void_p)
_heard: list[bytes] = []
# It outlives every call, so that threads which restore it out of turn leave no dangling pointer.
_HANDLER = _Handler(lambda module, message, arguments: _heard.append(module or b""))


@contextmanager
def libtiff_errors() -> Iterator[list[bytes]]:
    """A list that, once the block ends, names the libtiff routine of each error in it."""
    errors: list[bytes] = []
    set_handler = getattr(ctypes.CDLL(_imaging.__file__), "TIFFSetErrorHandler", None)
    if set_handler is None:  # Pillow has no libtiff, or hides it
        yield errors
        return
    set_handler.argtypes, set_handler.restype = [ctypes.c_void_p], ctypes.c_void_p
    previous = set_handler(_HANDLER)
    try:
        yield errors
    finally:
        set_handler(previous)
        errors += _heard
        _heard.clear()
