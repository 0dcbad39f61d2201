"""A printer on loopback that can be told to misbehave."""

import ssl
import struct
import subprocess
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from linefix.ipp.client import Operation
from linefix.ipp.codec import Attributes, Tag, decode, encode
from tests.support import tool

A4, A5, A6, LETTER = "iso_a4_210x297mm", "iso_a5_148x210mm", "iso_a6_105x148mm", "na_letter_8.5x11in"


def keywords(text):
    return Tag.KEYWORD, text.split()


COLOUR_PRINTER = {
    "printer-make-and-model": (Tag.TEXT, "Stand-in"),
    "operations-supported": (Tag.ENUM, [*Operation, 0x4029]),
    "document-format-supported": (Tag.MEDIA_TYPE, ["application/octet-stream", "image/urf"]),
    "urf-supported": keywords("V1.4 CP1 W8-16 SRGB24 RS75-150 DM3"),
    "color-supported": (Tag.BOOLEAN, True),
    "print-color-mode-supported": keywords("auto monochrome color"),
    "sides-supported": keywords("one-sided two-sided-long-edge two-sided-short-edge"),
    "copies-supported": (Tag.RANGE, (1, 99)),
    "media-default": keywords(A6),
    "media-supported": keywords(f"{LETTER} {A4} {A5} {A6} custom_min_3x5in custom_max_8.5x14in"),
    **{f"media-{edge}-margin-supported": (Tag.INTEGER, [0, 500]) for edge in ("left", "top", "right")},
    "media-bottom-margin-supported": (Tag.INTEGER, [0, 1500]),
    "printer-state": (Tag.ENUM, 3),
}


def described(changes=None):
    """The stand-in's attributes with some changed. None removes one."""
    return {name: field for name, field in (COLOUR_PRINTER | (changes or {})).items() if field is not None}


def attributes_of(changes=None):
    return decode(reply(printer=described(changes))).group(Tag.PRINTER)


def reply(status=0, *, operation=None, job=None, printer=None, unsupported=None):
    groups = {Tag.OPERATION: {"attributes-charset": (Tag.CHARSET, "utf-8"), **(operation or {})}}
    return encode(
        (2, 0), status, 1, groups | {Tag.UNSUPPORTED: unsupported, Tag.JOB: job, Tag.PRINTER: printer}
    )


def job_reply(state, reasons="none", pages=0):
    job = {"job-id": (Tag.INTEGER, 7), "job-state": (Tag.ENUM, state), "job-state-reasons": keywords(reasons)}
    return reply(job=job | {"job-impressions-completed": (Tag.INTEGER, pages)})


@dataclass
class Request:
    version: tuple
    operation: Operation
    fields: Attributes
    ticket: Attributes
    document: bytes | None = None  # None until it has arrived whole


class Handler(BaseHTTPRequestHandler):
    """Reads the IPP message, and leaves the document to the server's function for that operation."""

    protocol_version = "HTTP/1.1"

    def chunk(self):
        size = int(self.rfile.readline(), 16)
        return self.rfile.read(size + 2)[:-2]

    def do_POST(self):
        self.close_connection = True
        length = self.headers["Content-Length"]
        data = self.rfile.read(int(length)) if length else self.chunk()
        message = decode(data)
        groups = message.group(Tag.OPERATION), message.group(Tag.JOB)
        self.ipp = Request(struct.unpack_from("BB", data), Operation(message.code), *groups)
        self.server.requests.append(self.ipp)
        with suppress(OSError, ValueError):  # the client has gone
            answer = self.server.answers.get(self.ipp.operation, Handler.usual)(self)
            if answer is not None:
                self.send(answer)

    def read_document(self):
        if "Content-Length" not in self.headers and self.ipp.document is None:
            self.ipp.document = b"".join(iter(self.chunk, b""))

    def usual(self):
        self.read_document()
        if self.ipp.operation == Operation.GET_PRINTER_ATTRIBUTES:
            return reply(printer=self.server.attributes)
        return job_reply(9 if self.ipp.operation == Operation.GET_JOB_ATTRIBUTES else 3)

    def send(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def stall(self):
        self.server.ending.wait()

    def log_message(self, *_):
        pass


class StandIn(ThreadingHTTPServer):
    def __init__(self, changes, answers):
        super().__init__(("127.0.0.1", 0), Handler)
        self.attributes = described(changes)
        self.answers = {Operation[name.upper()]: answer for name, answer in answers.items()}
        self.requests = []
        self.ending = threading.Event()
        self.uri = f"ipp://127.0.0.1:{self.server_port}/ipp/print"

    def count(self, *operations):
        return sum(request.operation in operations for request in self.requests)

    @property
    def uploads(self):
        return self.count(Operation.PRINT_JOB, Operation.SEND_DOCUMENT)

    @property
    def documents(self):
        return [request.document for request in self.requests if request.document]

    @property
    def ticket(self):
        return next(request.ticket for request in self.requests if request.ticket)

    def handle_error(self, *_):
        pass


@contextmanager
def stand_in(changes=None, certificate=None, **answers):
    """`answers` maps an operation's name to a function of the handler, which returns the reply or None."""
    with StandIn(changes, answers) as server:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate)
            server.socket = context.wrap_socket(server.socket, server_side=True)
            server.uri = server.uri.replace("ipp:", "ipps:")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.ending.set()
            server.shutdown()
            thread.join()


def in_turn(*answers):
    """Each answer once, and the last one from then on. An answer is a reply, or a function."""
    waiting = list(answers)

    def answer(handler):
        one = waiting.pop(0) if len(waiting) > 1 else waiting[0]
        return one(handler) if callable(one) else one

    return answer


def self_signed(folder):
    """The paths of a certificate and its key, and the fingerprint as OpenSSL prints it."""
    paths = folder / "localhost.crt", folder / "localhost.key"
    make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -days 2"
    subprocess.run(
        [tool("openssl"), *make.split(), "-out", paths[0], "-keyout", paths[1]],
        check=True,
        capture_output=True,
    )
    show = [tool("openssl"), "x509", "-noout", "-sha256", "-fingerprint", "-in", paths[0]]
    return paths, subprocess.run(show, check=True, capture_output=True, text=True).stdout.strip()
