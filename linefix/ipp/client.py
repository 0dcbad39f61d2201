"""IPP requests to one printer, with its login and its version of the protocol."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from enum import IntEnum
from http import HTTPStatus
from typing import BinaryIO, cast

from linefix.ipp.address import Address
from linefix.ipp.codec import Attributes, DecodeError, Fields, Message, Tag, decode, encode
from linefix.ipp.errors import NoReplyError, PrinterError
from linefix.ipp.login import Login, Password
from linefix.ipp.tls import parse_fingerprint
from linefix.ipp.transport import AnsweredEarly, Exchange, HttpReply, Watcher, connect
from linefix.text import one_line

Document = Callable[[BinaryIO], None]
"""Writes a whole document. It is called again only if the printer said that it did not take the last."""

_LOGIN_ATTEMPTS = 3  # one to be challenged, one to answer, and one in case the challenge had gone stale
_MAX_QUOTED = 200  # characters of a printer's own message


class Operation(IntEnum):
    PRINT_JOB = 0x02
    VALIDATE_JOB = 0x04
    CREATE_JOB = 0x05
    SEND_DOCUMENT = 0x06
    CANCEL_JOB = 0x08
    GET_JOB_ATTRIBUTES = 0x09
    GET_JOBS = 0x0A
    GET_PRINTER_ATTRIBUTES = 0x0B


class Status(IntEnum):
    """The failures that we act on or explain."""

    BAD_REQUEST = 0x400
    FORBIDDEN = 0x401
    NOT_AUTHENTICATED = 0x402
    NOT_AUTHORIZED = 0x403
    NOT_POSSIBLE = 0x404
    NOT_FOUND = 0x406
    GONE = 0x407
    REQUEST_TOO_LARGE = 0x408
    DOCUMENT_FORMAT_NOT_SUPPORTED = 0x40A
    ATTRIBUTES_NOT_SUPPORTED = 0x40B
    CONFLICTING_ATTRIBUTES = 0x40E
    DOCUMENT_FORMAT_ERROR = 0x411
    INTERNAL_ERROR = 0x500
    OPERATION_NOT_SUPPORTED = 0x501
    SERVICE_UNAVAILABLE = 0x502
    VERSION_NOT_SUPPORTED = 0x503
    DEVICE_ERROR = 0x504
    TEMPORARY_ERROR = 0x505
    NOT_ACCEPTING_JOBS = 0x506
    BUSY = 0x507
    JOB_CANCELED = 0x508
    TOO_MANY_JOBS = 0x50B


BUSY = (Status.BUSY, Status.SERVICE_UNAVAILABLE, Status.NOT_ACCEPTING_JOBS, Status.TOO_MANY_JOBS)

_HTTP_STATUSES = {
    400: Status.BAD_REQUEST,
    403: Status.FORBIDDEN,
    404: Status.NOT_FOUND,
    413: Status.REQUEST_TOO_LARGE,
    503: Status.SERVICE_UNAVAILABLE,
}
_PERMISSION = "Put a user who may print before the host, as USER@HOST, or ask whoever runs the printer."
_OTHER_SETTINGS = "Try another --paper, --duplex, --dpi or --format."
_REMEDIES: dict[int, str] = {
    **dict.fromkeys((Status.FORBIDDEN, Status.NOT_AUTHENTICATED, Status.NOT_AUTHORIZED), _PERMISSION),
    **dict.fromkeys((Status.ATTRIBUTES_NOT_SUPPORTED, Status.CONFLICTING_ATTRIBUTES), _OTHER_SETTINGS),
    Status.NOT_FOUND: "Check the path in its address: most printers use /ipp/print.",
    Status.REQUEST_TOO_LARGE: "Send fewer --pages at a time, or lower --dpi.",
    Status.DOCUMENT_FORMAT_NOT_SUPPORTED: "Try another --format.",
    Status.DOCUMENT_FORMAT_ERROR: "Try another --format.",
}


class RefusedError(PrinterError):
    """The printer answered, and said no."""

    def __init__(self, address: Address, reply: Message) -> None:
        self.status = reply.code
        self.job_id = reply.group(Tag.JOB).first("job-id", int)
        names = {status.value: status.name.lower().replace("_", " ") for status in Status}
        self.reason = names.get(reply.code, f"status {reply.code:#06x}")
        if said := reply.group(Tag.OPERATION).first("status-message", str):
            self.reason += f', "{quoted(said)}"'
        if unsupported := reply.group(Tag.UNSUPPORTED):
            self.reason += f": {quoted(', '.join(unsupported))}"
        remedy = _REMEDIES.get(reply.code, "Look at its panel or its web page.")
        super().__init__(f"{address.uri}: the printer refused ({self.reason}). {remedy}")


class UnconfirmedError(NoReplyError):
    """The whole document was sent, but no reply says that it was taken."""


def quoted(text: str) -> str:
    """A printer's own words, made safe and short enough for a message."""
    return one_line(text[:_MAX_QUOTED].strip())


class Client:
    def __init__(self, address: Address, trusted: str | None, password: Password, seconds: float) -> None:
        self.address = address
        self.seconds = seconds
        self._trusted = parse_fingerprint(trusted) if trusted else None
        self._login = Login(address, password)
        self._version = (2, 0)
        self._request_id = 0

    def printer_attributes(self, names: Sequence[str], seconds: float | None = None) -> Attributes:
        fields = {"requested-attributes": (Tag.KEYWORD, list(names))}
        try:
            reply = self.request(Operation.GET_PRINTER_ATTRIBUTES, fields, seconds=seconds)
        except RefusedError as error:
            if self._version == (1, 1) or error.status not in (
                Status.VERSION_NOT_SUPPORTED,
                Status.BAD_REQUEST,
            ):
                raise
            self._version = (1, 1)
            return self.printer_attributes(names, seconds)
        return reply.group(Tag.PRINTER) or reply.group(Tag.OPERATION)  # some start no new group

    def request(
        self,
        operation: Operation,
        fields: Fields | None = None,
        *,
        job_id: int | None = None,
        ticket: Fields | None = None,
        document: Document | None = None,
        watcher: Watcher | None = None,
        seconds: float | None = None,
    ) -> Message:
        """The printer's reply, if it is a success. `fields` are operation attributes; `ticket`, the job's."""
        self._request_id += 1
        own: Fields = {
            "attributes-charset": (Tag.CHARSET, "utf-8"),
            "attributes-natural-language": (Tag.LANGUAGE, "en"),
            "printer-uri": (Tag.URI, self.address.uri),
            **({} if job_id is None else {"job-id": (Tag.INTEGER, job_id)}),
            "requesting-user-name": (Tag.NAME, self._login.user),
            **(fields or {}),
        }
        message = encode(
            self._version, operation, self._request_id, {Tag.OPERATION: own, Tag.JOB: ticket or {}}
        )
        for _ in range(_LOGIN_ATTEMPTS):
            reply = self._post(message, document, watcher, seconds or self.seconds)
            if isinstance(reply, Message):
                return reply
            self._login.accept(reply.challenges)
        raise PrinterError(
            f"{self.address.uri}: the printer refused the password of {self._login.user}. Check it, and the "
            "USER@ before the host."
        )

    def _post(
        self, message: bytes, document: Document | None, watcher: Watcher | None, seconds: float
    ) -> Message | HttpReply:
        """A successful reply, or a request to log in."""
        connection = connect(self.address, self._trusted, seconds)
        with closing(Exchange(connection, self.address, seconds, watcher)) as exchange:
            whole = False
            with suppress(AnsweredEarly):
                exchange.begin(self._login.authorization(), message, chunked=document is not None)
                if document:
                    document(cast(BinaryIO, exchange))
                    exchange.finish()
                whole = True
            try:
                answer = exchange.reply()
                if answer.status == HTTPStatus.UNAUTHORIZED:
                    return answer
                reply = self._decoded(answer)
            except NoReplyError as error:
                if document and whole:
                    raise UnconfirmedError(error.cause) from None
                raise
        if reply.code >= Status.BAD_REQUEST:
            raise RefusedError(self.address, reply)
        if not whole:
            raise NoReplyError(f"{self.address.uri}: the printer dropped the connection")
        return reply

    def _decoded(self, answer: HttpReply) -> Message:
        uri = self.address.uri
        if answer.status in _HTTP_STATUSES:
            return Message(_HTTP_STATUSES[answer.status], (), 0)
        if answer.status == HTTPStatus.UPGRADE_REQUIRED:
            raise PrinterError(f"{uri}: the printer takes only encrypted connections. Use ipps://.")
        remedy = "Check the address: most printers use ipp://HOST/ipp/print, or ipps://."
        if answer.status != HTTPStatus.OK:  # a redirection too: we contact only the host that was named
            raise NoReplyError(f"{uri}: the answer is HTTP status {answer.status}, not an IPP reply", remedy)
        try:
            return decode(answer.body)
        except DecodeError as error:
            raise NoReplyError(f"{uri}: the printer's reply {error}", remedy) from None
