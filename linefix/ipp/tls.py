"""Encrypting a connection, and deciding whether to trust the printer's certificate."""

from __future__ import annotations

import hashlib
import re
import socket
import ssl
from collections.abc import Callable

from halftone.errors import SettingError
from linefix.ipp.address import Address
from linefix.ipp.errors import PrinterError


def parse_fingerprint(text: object) -> str:
    """The 64 hex digits of a SHA-256 fingerprint, however browsers and OpenSSL punctuate it."""
    digits = re.sub(r"^sha-?256( fingerprint)?|[\s:=]", "", str(text).strip().lower())
    if not re.fullmatch("[0-9a-f]{64}", digits):
        raise SettingError(
            f"{text!r} is not a SHA-256 fingerprint, which has 64 hex digits. Print without --trust to see "
            "the printer's."
        )
    return digits


def secured(connect: Callable[[], socket.socket], address: Address, trusted: str | None) -> ssl.SSLSocket:
    """A connection whose certificate has the `trusted` fingerprint, or else is one that the system trusts."""
    if trusted is None:
        try:
            return ssl.create_default_context().wrap_socket(connect(), server_hostname=address.host)
        except ssl.SSLCertVerificationError as error:
            reason = error.verify_message.rstrip(".")
        with _unverified(connect(), address) as connection:
            raise PrinterError(
                f"{address.uri}: the printer's certificate is not trusted ({reason}). If the printer's own "
                f"panel or web page shows this SHA-256 fingerprint, add --trust {_fingerprint(connection)}"
            )
    connection = _unverified(connect(), address)
    if (found := _fingerprint(connection)) != trusted:
        connection.close()
        raise PrinterError(
            f"{address.uri}: the certificate is not the trusted one, so this may be another machine. Its "
            f"fingerprint is {found}. Change --trust only if the printer itself shows that."
        )
    return connection


def _unverified(connection: socket.socket, address: Address) -> ssl.SSLSocket:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.verify_mode = ssl.CERT_NONE
    context.set_ciphers("DEFAULT")  # Python's own list leaves out the RSA key exchange of older printers
    return context.wrap_socket(connection, server_hostname=address.host)


def _fingerprint(connection: ssl.SSLSocket) -> str:
    return hashlib.sha256(connection.getpeercert(binary_form=True) or b"").hexdigest()
