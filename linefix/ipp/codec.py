"""The binary encoding of IPP messages (RFC 8010).

pyipp and its fork aioipp are not used: they reject unlisted enum values, which 6 of 20 real printers sent,
and cannot write a collection or a resolution, or stream a document.
"""

from __future__ import annotations

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

MAX_NESTING = 16  # of collections; real ones go three deep
MAX_VALUES = 500_000  # a wide-format printer's list of media has tens of thousands
_MAX_TEXT_BYTES = 255  # of a name; a printer may refuse a longer one
_PER_CENTIMETRE, _PER_INCH = 4, 3

T = TypeVar("T")


class Tag(IntEnum):
    OPERATION = 0x01
    JOB = 0x02
    END = 0x03
    PRINTER = 0x04
    UNSUPPORTED = 0x05
    FIRST_VALUE = 0x10  # tags from here to INTEGER stand for no value
    INTEGER = 0x21
    BOOLEAN = 0x22
    ENUM = 0x23
    RESOLUTION = 0x32
    RANGE = 0x33
    COLLECTION = 0x34
    TEXT_WITH_LANGUAGE = 0x35
    NAME_WITH_LANGUAGE = 0x36
    END_COLLECTION = 0x37
    TEXT = 0x41
    NAME = 0x42
    KEYWORD = 0x44
    URI = 0x45
    CHARSET = 0x47
    LANGUAGE = 0x48
    MEDIA_TYPE = 0x49
    MEMBER = 0x4A


class Resolution(NamedTuple):
    across_dpi: int
    down_dpi: int

    def __str__(self) -> str:
        """As --dpi takes it."""
        return (
            str(self.across_dpi) if self.across_dpi == self.down_dpi else f"{self.across_dpi}x{self.down_dpi}"
        )


class Range(NamedTuple):
    low: int
    high: int


class DecodeError(ValueError):
    """The bytes are not a whole IPP message."""


class Attributes(dict[str, list[Any]]):
    """Values by name. Printers use the wrong types freely, so a reader names the type that it can use."""

    def every(self, name: str, kind: type[T]) -> list[T]:
        return [value for value in self.get(name, ()) if type(value) is kind]

    def first(self, name: str, kind: type[T]) -> T | None:
        return next(iter(self.every(name, kind)), None)

    def keywords(self, name: str) -> list[str]:
        """The values in lower case. Some printers join them with commas."""
        words = (word.strip().lower() for value in self.every(name, str) for word in value.split(","))
        return [word for word in words if word]


Fields = Mapping[str, tuple[Tag, Any]]
"""Attributes to write: a tag and a value, or a list of values. A collection's value is Fields again."""


@dataclass(frozen=True, slots=True)
class Message:
    code: int  # a request's operation, or a reply's status
    groups: tuple[tuple[int, Attributes], ...]
    length: int  # in bytes; a document may follow

    def group(self, tag: Tag) -> Attributes:
        """The groups with this tag as one, in which the first of a name counts."""
        merged = Attributes()
        for own, attributes in reversed(self.groups):
            if own == tag:
                merged.update(attributes)
        return merged


def encode(version: tuple[int, int], code: int, request_id: int, groups: Mapping[Tag, Fields]) -> bytes:
    parts = [struct.pack(">BBHI", *version, code, request_id)]
    for group, fields in groups.items():
        if fields:
            parts += [bytes([group]), *(_attribute(name, *field) for name, field in fields.items())]
    return b"".join(parts) + bytes([Tag.END])


def _attribute(name: str, tag: Tag, values: Any) -> bytes:
    data = b""
    for value in values if isinstance(values, list) else [values]:
        data += _field(tag, "" if data else name, _packed(tag, value))
        if tag == Tag.COLLECTION:
            for member, field in value.items():
                data += _field(Tag.MEMBER, "", member.encode()) + _attribute("", *field)
            data += _field(Tag.END_COLLECTION, "", b"")
    return data


def _field(tag: Tag, name: str, value: bytes) -> bytes:
    return struct.pack(">BH", tag, len(name)) + name.encode() + struct.pack(">H", len(value)) + value


def _packed(tag: Tag, value: Any) -> bytes:
    match tag:
        case Tag.INTEGER | Tag.ENUM:
            return struct.pack(">i", value)
        case Tag.BOOLEAN:
            return bytes([value])
        case Tag.RESOLUTION:
            return struct.pack(">iiB", *value, _PER_INCH)
        case Tag.RANGE:
            return struct.pack(">ii", *value)
        case Tag.COLLECTION:
            return b""
        case Tag.NAME:
            return value.encode(errors="replace")[:_MAX_TEXT_BYTES].decode(errors="ignore").encode()
        case _:
            return value.encode(errors="replace")


def decode(data: bytes) -> Message:
    """Read a message. Values that make no sense are left out; only a broken frame is an error."""
    if len(data) < 8 or data[0] not in (1, 2):
        raise DecodeError("is not IPP")
    groups: list[tuple[int, Attributes]] = []
    holders: list[Attributes] = []  # the group, then each open collection
    names: list[str] = []  # the attribute that is being read in each holder
    at = 8
    for _ in range(MAX_VALUES):
        if at >= len(data):
            raise DecodeError("is cut off")
        tag, at = data[at], at + 1
        if tag == Tag.END:
            return Message(int.from_bytes(data[2:4]), tuple(groups), at)
        if tag < Tag.FIRST_VALUE:
            holders, names = [Attributes()], [""]
            groups.append((tag, holders[0]))
            continue
        if not holders:
            raise DecodeError("is not IPP")
        name, at = _counted(data, at)
        raw, at = _counted(data, at)
        _add(holders, names, tag, name.decode(errors="replace"), raw)
    raise DecodeError(f"has over {MAX_VALUES:,} values")


def _counted(data: bytes, at: int) -> tuple[bytes, int]:
    end = at + 2 + int.from_bytes(data[at : at + 2])
    if end > len(data):
        raise DecodeError("is cut off")
    return data[at + 2 : end], end


def _add(holders: list[Attributes], names: list[str], tag: int, name: str, raw: bytes) -> None:
    if tag == Tag.END_COLLECTION:
        if len(holders) > 1:
            del holders[-1], names[-1]
        return
    if tag == Tag.MEMBER:
        names[-1] = raw.decode(errors="replace")
        return
    if name:  # members have no name here, so this also ends a collection that was left open
        del holders[1:], names[1:]
        names[0] = name
    values = holders[-1].setdefault(names[-1], [])
    if tag == Tag.COLLECTION:
        if len(holders) > MAX_NESTING:
            raise DecodeError(f"nests collections over {MAX_NESTING} deep")
        holders.append(Attributes())
        names.append("")
        values.append(holders[-1])
    elif (value := _value(tag, raw)) is not None:
        values.append(value)


def _value(tag: int, raw: bytes) -> object:
    if tag in (Tag.INTEGER, Tag.ENUM) and 0 < len(raw) <= 4:
        return int.from_bytes(raw, signed=True)
    if tag == Tag.BOOLEAN and raw:
        return any(raw)
    if tag == Tag.RANGE and len(raw) == 8:
        return Range(*struct.unpack(">ii", raw))
    if tag == Tag.RESOLUTION and len(raw) == 9:
        across, down, unit = struct.unpack(">iiB", raw)
        scale = 2.54 if unit == _PER_CENTIMETRE else 1
        return Resolution(round(across * scale), round(down * scale))
    if tag in (Tag.TEXT_WITH_LANGUAGE, Tag.NAME_WITH_LANGUAGE):
        raw = raw[4 + int.from_bytes(raw[:2]) :]
    elif tag < Tag.TEXT:
        return None
    return raw.decode(errors="replace").rstrip("\0")
