"""A batch's options: checked once, made fit for other machines, and summed up so that a change shows."""

from __future__ import annotations

import hashlib
import io
import os
from collections.abc import Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import linefix
from linefix.batch.task import Job
from linefix.options import options_of
from linefix.settings import resolve


class _Accepted(Exception):
    pass


class _NoInput(io.BytesIO):
    """A job reads its input only once it has accepted its options."""

    def read(self, size: int | None = -1) -> bytes:
        raise _Accepted


def checked_options(job: Job, options: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse bad options now, rather than once for each file."""
    with suppress(_Accepted):
        getattr(linefix, job)(_NoInput(), **options)
    settings = resolve(options, job)
    if settings.table:
        from linefix.convert.converter import Converter

        Converter(settings.device, settings.table)
    if job == "print" and settings.device.colour.icc:
        from halftone.separator import Separator

        Separator(settings.inks, settings.device.colour)
    # A worker on another machine has its own working folder.
    paths = {key for key, value in options.items() if value and options_of(job)[key].names_file(value)}
    return {key: os.path.abspath(value) if key in paths else value for key, value in options.items()}


def method_digest(job: Job, options: Mapping[str, Any]) -> bytes:
    """Everything but the input that decides a result. The password does not, and must not be stored."""
    settings = resolve(options, job)
    given = sorted((key, value) for key, value in options.items() if key not in ("jobs", "password"))
    files = [_digest(Path(path)) for path in (settings.table, settings.device.colour.icc) if path]
    version = ""
    with suppress(metadata.PackageNotFoundError):
        version = metadata.version("linefix")
    return hashlib.sha256(repr((version, job, given, settings.device, files)).encode()).digest()


def recipe_of(method: bytes, source: Path) -> str:
    return hashlib.sha256(method + _digest(source)).hexdigest()


def _digest(path: Path) -> bytes:
    """Empty if the file cannot be read: the job itself says why."""
    if os.path.isfile(path):
        with suppress(OSError), path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").digest()
    return b""
