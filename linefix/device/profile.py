"""Device profiles: TOML files, the built-in ones, and flags that override them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any, get_args, get_type_hints

from halftone.checks import stray_character, suggestion
from halftone.errors import InputError, LimitError, SettingError
from linefix.device.model import Device
from linefix.options.table import BUILT_IN_DEVICES

PROFILE_VERSION = 1
MAX_PROFILE_BYTES = 1 << 20
# From each resolution up, the one whose measurement holds. Ghostscript lightens tints only from 150 to
# 799 dpi, and Poppler's screen is another below 300.
MEASURED_FROM_DPI = {
    "ghostscript": ((0, 1200), (150, 300), (450, 600), (800, 1200)),
    "poppler": ((0, 203), (300, 300), (450, 600), (900, 1200)),
    "mupdf": ((0, 300), (450, 600), (900, 1200)),
}
_FREE_TEXT = ("name", "colour.icc")  # in all other text, letter case does not matter


def load_device(name_or_path: str | os.PathLike[str] | None = None, dpi: int | None = None) -> Device:
    """A built-in device or a profile file, at `dpi` if that is given."""
    if not isinstance(name_or_path, str | os.PathLike | None):
        raise SettingError(f"device cannot be {name_or_path!r}. Give a device's name, or a profile's path.")
    name = "generic" if name_or_path is None else os.fspath(name_or_path)
    known = name.lower() if isinstance(name_or_path, str | None) else ""
    if known == "generic":
        return with_overrides(Device(), dpi=dpi)
    if known in BUILT_IN_DEVICES:
        return _measured(known, 600 if dpi is None else dpi)
    return with_overrides(_read_profile(Path(name)), dpi=dpi)


def with_overrides(device: Device, **flags: Any) -> Device:
    """`device` with the keys in `flags` replaced, checked as a profile's are. None means not given."""
    given = {key: value for key, value in flags.items() if value is not None}
    if not given:
        return device
    if isinstance(given.get("method"), list | tuple):
        given["method"] = ",".join(map(str, given["method"]))
    if (
        "dpi" in given
        and device.name in BUILT_IN_DEVICES[1:]
        and device == _measured(device.name, device.dpi)
    ):
        device = _measured(device.name, given["dpi"])
    _check_keys(given, Device, "")
    return replace(device, **given)


def profile_text(device: Device) -> str:
    """A profile that holds the name, resolution and engine of `device`."""
    import json
    import textwrap

    def row(key: str, value: object) -> str:
        text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        if isinstance(value, tuple) and value:
            text = "[\n" + textwrap.fill(text[1:-1], 96, initial_indent="  ", subsequent_indent="  ") + ",\n]"
        return f"{key} = {text}\n"

    name = device.name.encode(errors="replace").decode()
    head = row("version", PROFILE_VERSION) + row("name", name) + row("dpi", device.dpi)
    engine = "".join(row(field.name, getattr(device.engine, field.name)) for field in fields(device.engine))
    return f"{head}\n[engine]\n{engine}"


def _measured(name: str, dpi: int) -> Device:
    """The rasterizers' rules are in pixels, so a measurement holds wherever they screen alike."""
    dpi = with_overrides(Device(), dpi=dpi).dpi  # which checks it
    measured_dpi = next(measured for least, measured in reversed(MEASURED_FROM_DPI[name]) if dpi >= least)
    return replace(
        _read_profile(Path(__file__).with_name("builtin") / f"{name}-{measured_dpi}.toml"), dpi=dpi
    )


def _read_profile(path: Path) -> Device:
    import tomllib

    from linefix.files import decode_text

    text = decode_text(_profile_bytes(path), str(path))
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if place := re.search(r"line (\d+), column (\d+)", str(error)):
            line = text.split("\n")[int(place[1]) - 1]
            if cause := stray_character(line[max(int(place[2]) - 2, 0) :].partition("#")[0]):
                raise InputError(f"{path}, line {place[1]}: {cause}") from None
        raise InputError(
            f"{path}: not valid TOML: {error}. Mend it; text and lengths go in quotes."
        ) from None
    except (RecursionError, ValueError):
        raise LimitError(
            f"{path}: a value is too long or nests too deeply for a profile. Remove it."
        ) from None
    try:
        table = _lowered(table, "")
        _check_version(table.pop("version", None))
        device: Device = _record(Device, {"name": path.stem} | table, "")
    except SettingError as error:
        raise SettingError(f"{path}{_line_of(str(error), text)}: {error}") from None
    if device.colour.icc:
        return replace(
            device, colour=replace(device.colour, icc=str(path.parent.absolute() / device.colour.icc))
        )
    return device


def _profile_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_PROFILE_BYTES + 1)
    except FileNotFoundError:
        raise SettingError(
            f"{path}: there is no such device or profile. {suggestion(str(path), BUILT_IN_DEVICES)} "
            "The path of a .toml file will also do."
        ) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a profile that can be read.") from None
    if len(data) > MAX_PROFILE_BYTES:
        raise LimitError(f"{path}: the file is over 1 MiB, the limit for a profile. Name a .toml profile.")
    return data


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise SettingError(f"the profile has no valid version. Start it with: version = {PROFILE_VERSION}")
    if version > PROFILE_VERSION:
        raise SettingError(
            f"version {version} is newer than this linefix reads ({PROFILE_VERSION}). Upgrade linefix."
        )


def _record(kind: Any, table: object, prefix: str) -> Any:
    """The settings record `kind`, from the TOML table whose keys are its fields."""
    if not isinstance(table, dict):
        raise SettingError(f"{prefix[:-1]} cannot be {table!r}. Write it as a table, headed [{prefix[:-1]}].")
    table = _lowered(table, prefix)
    _check_keys(table, kind, prefix)
    types = get_type_hints(kind)
    values = {key: _value(types[key], value, prefix + key) for key, value in table.items()}
    return kind(**values)


def _lowered(table: dict[str, Any], prefix: str) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if key.lower() in lowered:
            raise SettingError(f"{prefix}{key.lower()} is given twice. Remove one.")
        lowered[key.lower()] = value
    return lowered


def _value(kind: Any, value: Any, key: str) -> Any:
    if is_dataclass(kind):
        return _record(kind, value, f"{key}.")
    if getattr(kind, "__origin__", None) is tuple:
        if not isinstance(value, list):
            raise SettingError(f"{key} cannot be {value!r}. Give a list in square brackets.")
        return tuple(_value(get_args(kind)[0], item, key) for item in value)
    wanted = {str: "text in quotes", bool: "true or false"}.get(kind)
    if not isinstance(value, kind if wanted else str | int | float):
        raise SettingError(f"{key} cannot be {value!r}. Give {wanted or 'a single value'}.")
    return value.lower() if isinstance(value, str) and key not in _FREE_TEXT else value


def _check_keys(keys: Iterable[str], kind: Any, prefix: str) -> None:
    known = [field.name for field in fields(kind)]
    for key in keys:
        if key not in known:
            everywhere = {name.rpartition(".")[2]: name for name in reversed(_all_keys(Device, ""))}
            remedy = f"It belongs {_home(everywhere[key])}." if key in everywhere else suggestion(key, known)
            raise SettingError(f"{prefix}{key} is not a profile key. {remedy}")


def _all_keys(kind: Any, prefix: str) -> list[str]:
    keys = [prefix + field.name for field in fields(kind)]
    for field in fields(kind):
        if is_dataclass(field.default):
            keys += _all_keys(field.default, f"{prefix}{field.name}.")
    return keys


def _home(key: str) -> str:
    table = key.rpartition(".")[0]
    return f"under [{table}]" if table else "at the top, before any table"


def _line_of(message: str, text: str) -> str:
    """Where the key that starts `message` is set, if it is set in just one place."""
    key = re.escape(message.split()[0].rstrip(":").rpartition(".")[2])
    setting = re.compile(rf"[ \t]*(\[+[ \t]*)?([\w-]+\.)*{key}[ \t]*[=\]]")
    numbers = [number for number, line in enumerate(text.split("\n"), 1) if setting.match(line)]
    return f", line {numbers[0]}" if len(numbers) == 1 else ""
