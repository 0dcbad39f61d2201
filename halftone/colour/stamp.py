"""Tables made from a profile are cached, and must not outlive a change to its file."""

import os

from halftone.settings import ColourSettings

Stamp = tuple[int, ...]


def profile_stamp(settings: ColourSettings) -> Stamp:
    """Empty where there is no file: reading the profile gives the better message."""
    try:
        status = os.stat(settings.icc)
    except (OSError, ValueError):
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns
