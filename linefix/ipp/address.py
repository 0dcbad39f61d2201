"""A printer's address, as people type it."""

from __future__ import annotations

import ipaddress
from dataclasses import dataclass
from urllib.parse import quote, unquote, urlsplit

from halftone.errors import SettingError

_PORTS = {"ipp": 631, "ipps": 631, "http": 80, "https": 443}
_USUAL_PATH = "/ipp/print"
_REMEDY = "Give it as ipp://HOST/ipp/print, or with ipps://."


@dataclass(frozen=True, slots=True)
class Address:
    secure: bool
    host: str
    port: int
    path: str
    user: str = ""

    @property
    def authority(self) -> str:
        """The host and port, without the zone of an IPv6 address, which means nothing to the printer."""
        return (
            f"[{self.host.partition('%')[0]}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"
        )

    @property
    def uri(self) -> str:
        return f"{'ipps' if self.secure else 'ipp'}://{self.authority}{self.path}"

    @property
    def private(self) -> bool:
        """Whether what is sent is hidden from the network."""
        try:
            return self.secure or ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"


def parse_address(text: object) -> Address:
    """An `ipp`, `ipps`, `http` or `https` address. The path may be left out."""
    if not isinstance(text, str):
        raise SettingError(f"printer cannot be {text!r}. {_REMEDY}")
    if ":" in text.partition("://")[2].rpartition("@")[0].partition("/")[0]:
        raise SettingError(
            "the printer's address holds a password, which other users could see. Give only USER@, and "
            "set LINEFIX_PRINTER_PASSWORD or type it when asked."
        )
    try:
        parts = urlsplit(text.strip())
        host = unquote(parts.hostname or "").encode("idna").decode()
        if parts.scheme not in _PORTS or not host or not host.isprintable() or " " in host:
            raise ValueError(text)
        port = parts.port or _PORTS[parts.scheme]
        path = (parts.path or _USUAL_PATH) + (f"?{parts.query}" if parts.query else "")
        path = quote(path, safe="/%?=&:@+,;")
    except ValueError:
        raise SettingError(f"{text!r} is not a printer's address. {_REMEDY}") from None
    return Address(parts.scheme.endswith("s"), host, port, path, unquote(parts.username or ""))
