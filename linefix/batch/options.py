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
from linefix.device import BUILT_IN
from linefix.settings import PrintOptions, Settings, resolve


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
    settings = _settings(options)
    if settings.table:
        from linefix.convert.converter import Converter

        Converter(settings.device, settings.table)
    if job == "print" and settings.device.colour.icc:
        from halftone.separator import Separator

        Separator(settings.inks, settings.device.colour)
    return {key: _portable(key, value) for key, value in options.items()}


def _settings(options: Mapping[str, Any]) -> Settings:
    return resolve({key: options.get(key) for key in PrintOptions.__optional_keys__})


def _portable(key: str, value: Any) -> Any:
    """A worker on another machine has its own working folder."""
    built_in = key == "device" and isinstance(value, str) and value.lower() in BUILT_IN
    return os.path.abspath(value) if key in ("device", "table", "icc") and value and not built_in else value


def method_digest(job: Job, options: Mapping[str, Any]) -> bytes:
    """Everything but the input that decides a result. The password does not, and must not be stored."""
    settings = _settings(options)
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
