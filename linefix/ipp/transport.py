"""One HTTP request to a printer, bounded in time and in the size of its reply.

http.client parses the reply, but does not drive the socket: it cannot hear a refusal while it is still
sending, nor put one deadline on a reply that trickles in.
"""

from __future__ import annotations

import http.client
import io
import re
import selectors
import socket
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from linefix.ipp.address import Address
from linefix.ipp.errors import NoReplyError, PrinterError
from linefix.ipp.tls import secured

MAX_REPLY_BYTES = 8 << 20  # a long list of media takes about 1 MB
_CHUNK_BYTES = 1 << 16
_LOOK_SECONDS = 1.0  # of silence, between calls to the watcher
_WOULD_BLOCK = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)
_FINAL_STATUS = re.compile(rb"(?m)^HTTP/1\.\d [2-5]")
_CHECK = "Check its address, and that it is switched on."

Watcher = Callable[[float], bool]
"""Told for how many seconds the printer has been silent. True if there is reason to go on waiting."""


@dataclass(frozen=True, slots=True)
class HttpReply:
    status: int
    challenges: tuple[str, ...]
    body: bytes


class AnsweredEarly(Exception):
    """The printer has replied or hung up, and takes no more of the request."""


def connect(address: Address, trusted: str | None, seconds: float) -> socket.socket:
    def plain() -> socket.socket:
        return socket.create_connection((address.host, address.port), seconds)

    try:
        return secured(plain, address, trusted) if address.secure else plain()
    except socket.gaierror:
        cause = f"there is no host named {address.host}. Check the name, or give the printer's IP address."
    except TimeoutError:
        cause = f"no answer in {seconds:g} s. {_CHECK}"
    except ssl.SSLError as error:
        cause = f"no encrypted connection could be made ({error.reason}). Check the port, or use ipp://."
    except OSError as error:
        cause = f"cannot connect ({error.strerror or error}). {_CHECK}"
    raise PrinterError(f"{address.uri}: {cause}")


class Exchange:
    """A POST on a connection of its own. Its body is written as to a file, and then the reply is read."""

    def __init__(
        self, connection: socket.socket, address: Address, seconds: float, watcher: Watcher | None = None
    ) -> None:
        connection.setblocking(False)
        self._connection = connection
        self._address = address
        self._seconds = seconds
        self._watcher = watcher
        self._unsent = bytearray()
        self._unread = bytearray()
        self._received = 0
        self._hung_up = False
        self._since = time.monotonic()  # when the printer last took some of the request

    def begin(self, authorization: str, message: bytes, *, chunked: bool) -> None:
        """Send the headers and the IPP message. A `chunked` request goes on with `write` and `finish`."""
        lines = [
            f"POST {self._address.path} HTTP/1.1",
            f"Host: {self._address.authority}",
            "Connection: close",
            "User-Agent: linefix",
            "Content-Type: application/ipp",
            "Transfer-Encoding: chunked" if chunked else f"Content-Length: {len(message)}",
        ]
        if authorization:
            lines.append(f"Authorization: {' '.join(authorization.splitlines())}")
        head = "\r\n".join([*lines, "", ""]).encode()
        self._send(head + (_chunk(message) if chunked else message))

    def write(self, data: bytes) -> int:
        self._unsent += data
        if len(self._unsent) >= _CHUNK_BYTES:
            self.flush()
        return len(data)

    def flush(self) -> None:
        data, self._unsent = self._unsent, bytearray()
        for at in range(0, len(data), _CHUNK_BYTES):
            self._send(_chunk(data[at : at + _CHUNK_BYTES]))

    def finish(self) -> None:
        self.flush()
        self._send(_chunk(b""))

    def reply(self) -> HttpReply:
        response = http.client.HTTPResponse(_Reader(self._read), method="POST")  # type: ignore[arg-type]
        try:
            response.begin()
            body = bytearray()
            while response.status == http.HTTPStatus.OK and (piece := response.read1(_CHUNK_BYTES)):
                body += piece
        except http.client.RemoteDisconnected:
            raise self._failure("the printer dropped the connection") from None
        except http.client.IncompleteRead:
            raise self._failure("the printer's reply is cut off") from None
        except (http.client.HTTPException, ValueError):
            raise self._failure("the reply is not HTTP", "Check the port: IPP's is 631.") from None
        challenges = tuple(response.headers.get_all("WWW-Authenticate", ()))
        return HttpReply(response.status, challenges, bytes(body))

    def _send(self, data: bytes) -> None:
        self._since = time.monotonic()
        rest = memoryview(data)
        while rest:
            self._receive()
            try:
                rest = rest[self._connection.send(rest) :]
                self._since = time.monotonic()
            except _WOULD_BLOCK:
                if self._hung_up or not self._wait(selectors.EVENT_READ | selectors.EVENT_WRITE):
                    if self._hung_up or _FINAL_STATUS.search(self._unread):
                        raise AnsweredEarly from None
                    self._check_time("the printer took no data for")
            except OSError:
                raise AnsweredEarly from None

    def _read(self, size: int) -> bytes:
        while not self._unread and not self._hung_up:
            self._check_time("the printer's reply did not end in" if self._received else "no answer in")
            self._receive()
            if not self._unread and not self._hung_up:
                self._wait(selectors.EVENT_READ)
        data = bytes(self._unread[:size])
        del self._unread[:size]
        return data

    def _receive(self) -> None:
        """Take what has arrived, without waiting."""
        try:
            data = self._connection.recv(_CHUNK_BYTES)
        except _WOULD_BLOCK:
            return
        except OSError:
            data = b""
        self._hung_up = not data
        self._unread += data
        self._received += len(data)
        if self._received > MAX_REPLY_BYTES:
            raise self._failure(f"the printer's reply did not end within {MAX_REPLY_BYTES >> 20} MiB")

    def _wait(self, events: int) -> bool:
        """Whether the connection became ready before it was time to look at the clock."""
        with selectors.DefaultSelector() as selector:
            selector.register(self._connection, events)
            ready = bool(selector.select(min(_LOOK_SECONDS, self._seconds)))
        return ready and time.monotonic() - self._since < self._seconds

    def _check_time(self, cause: str) -> None:
        silent = time.monotonic() - self._since
        watched = self._watcher is not None and silent >= min(_LOOK_SECONDS, self._seconds)
        if not (watched and self._watcher and self._watcher(silent)) and silent >= self._seconds:
            raise self._failure(
                f"{cause} {max(self._seconds, int(silent)):g} s", "Check it, or raise --wait."
            )

    def _failure(
        self, cause: str, remedy: str = "Restart the printer, and check the address."
    ) -> NoReplyError:
        return NoReplyError(f"{self._address.uri}: {cause}", remedy)

    def close(self) -> None:
        with suppress(OSError):
            self._connection.shutdown(socket.SHUT_RDWR)  # a forked worker may hold the socket too
        self._connection.close()


def _chunk(data: bytes | bytearray) -> bytes:
    return b"%x\r\n%s\r\n" % (len(data), data)


class _Reader(io.RawIOBase):
    """A function that reads, as the socket and the file that http.client expects."""

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._take = read

    def makefile(self, mode: str) -> io.BufferedReader[_Reader]:
        return io.BufferedReader(self)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._take(len(buffer))
        buffer[: len(data)] = data
        return len(data)
