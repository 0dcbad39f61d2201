"""Answering a printer's request for a password: HTTP Basic (RFC 7617) and Digest (RFC 7616)."""

from __future__ import annotations

import base64
import getpass
import hashlib
import os
import re
from collections.abc import Callable, Sequence

from linefix.ipp.address import Address
from linefix.ipp.errors import PrinterError

Password = str | Callable[[], str] | None
"""A function is called only if the printer asks."""

_HASHES = {"md5": "md5", "sha-256": "sha256", "sha-512-256": "sha512_256"}
_PARAMETER = re.compile(r'\b(\w{1,32})=(?:"([^"]*)"|([^\s,"]*))')


class Login:
    """The user's name and password, and the printer's latest challenge."""

    def __init__(self, address: Address, password: Password) -> None:
        self.user = address.user or _own_name()
        self._address = address
        self._password = password
        self._challenged = False
        self._digest: dict[str, str] = {}
        self._count = 0

    def accept(self, challenges: Sequence[str]) -> None:
        """Prepare to answer these WWW-Authenticate headers."""
        digests = [_parameters(each) for each in challenges if re.search(r"(?i)\bdigest\s", each)]
        self._digest = next((each for each in digests if "nonce" in each and _hash_name(each)), {})
        if not self._digest and not any(re.search(r"(?i)\bbasic\b", each) for each in challenges):
            raise PrinterError(
                f"{self._address.uri}: the printer wants a kind of login other than a password. Print "
                "through the system's own queue."
            )
        if not self._digest and not self._address.private:
            raise PrinterError(
                f"{self._address.uri}: the printer wants a password, which ipp:// would show to the "
                "network. Use ipps://."
            )
        if callable(self._password):
            self._password = self._password()
        if self._password is None:
            raise PrinterError(
                f"{self._address.uri}: the printer wants a password. Put USER@ before the host, and set "
                "LINEFIX_PRINTER_PASSWORD."
            )
        self._challenged, self._count = True, 0

    def authorization(self) -> str:
        """The Authorization header of the next request. It is empty until the printer has asked."""
        if not self._challenged:
            return ""
        if not self._digest:
            return f"Basic {base64.b64encode(f'{self.user}:{self._password}'.encode()).decode()}"
        self._count += 1
        challenge, path = self._digest, self._address.path

        def hashed(*parts: object) -> str:
            return hashlib.new(_hash_name(challenge), ":".join(map(str, parts)).encode()).hexdigest()

        count, own_nonce = f"{self._count:08x}", os.urandom(12).hex()
        counted = (count, own_nonce, "auth") if "qop" in challenge else ()
        secret = hashed(self.user, challenge.get("realm", ""), self._password)
        response = hashed(secret, challenge["nonce"], *counted, hashed("POST", path))
        quoted: dict[str, str] = {
            key: challenge[key] for key in ("realm", "nonce", "opaque") if key in challenge
        }
        quoted |= {"username": self.user, "uri": path, "response": response}
        fields = [f'{key}="{value}"' for key, value in quoted.items()]
        if "algorithm" in challenge:
            fields.append(f"algorithm={challenge['algorithm']}")
        if counted:
            fields += ["qop=auth", f"nc={count}", f'cnonce="{own_nonce}"']
        return f"Digest {', '.join(fields)}"


def _parameters(challenge: str) -> dict[str, str]:
    return {key.lower(): quoted or bare for key, quoted, bare in reversed(_PARAMETER.findall(challenge))}


def _hash_name(challenge: dict[str, str]) -> str:
    return _HASHES.get(challenge.get("algorithm", "md5").lower(), "")


def _own_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "anonymous"
