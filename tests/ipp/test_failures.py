"""Whatever a printer does, there is a clear message in bounded time, and no job is sent twice."""

import base64
import hashlib
import itertools
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from urllib.request import parse_http_list, parse_keqv_list

import pytest

from halftone.errors import OutputError, SettingError
from linefix.ipp.address import parse_address
from linefix.ipp.client import Operation
from linefix.ipp.codec import Tag
from linefix.ipp.login import Login
from linefix.ipp.printer import Printer
from linefix.ipp.submission import JobRequest
from tests.ipp.stand_in import Handler, in_turn, job_reply, keywords, reply, self_signed, stand_in
from tests.printing.test_printer_files import numbered_pdf

SMALL, LARGE = b"page" * 100, bytes(32 << 20)  # the second overfills the sockets' buffers
BUSY = reply(0x507)
NO_CREATE_JOB = {"operations-supported": (Tag.ENUM, [2, 8, 9, 11])}
NO_PAPER = {"printer-state": (Tag.ENUM, 5), "printer-state-reasons": keywords("media-empty-error")}


def send(uri, document=SMALL, news=None, **options):
    printer = Printer({"printer": uri, "wait": 0.5, **options}, None if news is None else news.append)
    request = JobRequest("plan", "image/urf", {"sides": keywords("one-sided")}, 2)
    return printer.send(request, lambda stream: stream.write(document))


def fails(server, cause, document=SMALL, **options):
    with pytest.raises(OutputError, match=cause):
        send(server.uri, document, **options)


def after_document(answer):
    return lambda handler: handler.read_document() or (answer(handler) if callable(answer) else answer)


def hang_up(handler):
    handler.connection.shutdown(socket.SHUT_RDWR)


def endless(opening, piece, pause=0.0):
    def answer(handler):
        for data in itertools.chain([opening], itertools.repeat(piece)):
            handler.wfile.write(data)
            time.sleep(pause)

    return answer


def test_a_job_is_followed_to_its_end():
    news = []
    with stand_in(get_job_attributes=in_turn(job_reply(3), job_reply(5, pages=1), job_reply(9))) as server:
        assert send(server.uri, news=news, wait=30) == []
    assert news == ["job 7 is queued", "job 7 is printing: 1 of 2 done", "job 7 is finished"]
    assert server.documents == [SMALL]


def test_a_port_where_nothing_listens():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(OutputError, match=r"cannot connect .* switched on"):
            send(f"ipp://127.0.0.1:{closed.getsockname()[1]}/")


OK = b"HTTP/1.1 200 OK\r\n"


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (Handler.stall, "no answer in 0.5 s"),
        (hang_up, "dropped the connection"),
        (lambda handler: handler.usual()[:-40], "cut off"),
        (lambda handler: handler.send(reply()[:20], **{"Content-Length": 999}), "cut off"),
        (
            lambda handler: handler.wfile.write(OK + b"Transfer-Encoding: chunked\r\n\r\n99\r\nab") and None,
            "cut off",
        ),
        (endless(OK + b"\r\n", bytes(1 << 16)), "did not end"),
        (endless(OK + b"\r\n", b"\2", 0.02), "did not end in"),
        (endless(b"", b"HTTP/1.1 100 Continue\r\n\r\n", 0.02), "did not end in"),
        (endless(OK, b"Header: value\r\n"), "not HTTP"),
        (lambda handler: b"<html>Welcome</html>", "not IPP"),
        (lambda handler: handler.wfile.write(b"@PJL READY\r\n") and None, "not HTTP"),
        (lambda handler: handler.send(b"", 404), "most printers use /ipp/print"),
        (lambda handler: handler.send(b"", 426), "Use ipps://"),
        (lambda handler: handler.send(b"", 301, Location="/elsewhere"), "HTTP status 301"),
    ],
)
def test_a_bad_first_reply(answer, cause):
    with stand_in(get_printer_attributes=answer) as server:
        fails(server, cause)
    assert len(server.requests) == 1


def test_an_old_printer_is_asked_again_in_its_own_version():
    def answer(handler):
        return handler.usual() if handler.ipp.version == (1, 1) else reply(0x503)

    with stand_in(get_printer_attributes=answer) as server:
        send(server.uri)
    assert {request.version for request in server.requests[1:]} == {(1, 1)}


@pytest.mark.parametrize(
    ("changes", "answers"),
    [
        (None, {"create_job": [BUSY, lambda handler: handler.send(b"", 503), Handler.usual]}),
        (None, {"create_job": [reply(0x501)]}),
        (NO_CREATE_JOB, {"print_job": [BUSY, Handler.usual]}),
    ],
)
def test_a_job_that_was_turned_away_is_taken_once(changes, answers):
    with stand_in(changes, **{name: in_turn(*turns) for name, turns in answers.items()}) as server:
        send(server.uri, LARGE, wait=30)
    assert server.documents == [LARGE]


def test_a_printer_that_stays_busy():
    news = []
    with stand_in(create_job=in_turn(BUSY)) as server:
        fails(server, r"did not take the job in 0.5 s \(busy\)", news=news)
    assert (news, server.uploads) == (["waiting for the printer (busy)"], 0)


def test_a_refusal_gives_the_printers_words_made_safe():
    said = {"status-message": (Tag.TEXT, "No\x1b[2J way")}
    with stand_in(
        create_job=in_turn(reply(0x40B, operation=said, unsupported={"sides": keywords("x")}))
    ) as server:
        fails(server, r'refused \(attributes not supported, "No\\x1b\[2J way": sides\). Try another')
    assert server.uploads == 0


@pytest.mark.parametrize("document", [SMALL, LARGE], ids=["whole", "midway"])
def test_a_refused_document_is_cancelled(document):
    with stand_in(send_document=lambda handler: handler.send(reply(0x40A)) or handler.stall()) as server:
        fails(server, "document format not supported", document)
    assert (server.uploads, server.count(Operation.CANCEL_JOB)) == (1, 1)


def test_ignored_settings_are_named():
    answer = reply(1, job={"job-id": (Tag.INTEGER, 7)}, unsupported={"sides": keywords("one-sided")})
    with stand_in(create_job=in_turn(answer)) as server:
        assert send(server.uri) == ["the printer ignored or changed these settings: sides."]


@pytest.mark.parametrize(
    ("changes", "answer", "cause", "cancels"),
    [
        (None, hang_up, "dropped the connection, and the job was cancelled", 1),
        (NO_CREATE_JOB, hang_up, "dropped the connection, and the job is incomplete", 0),
        (None, Handler.stall, "took no data for", 1),
        (NO_PAPER, Handler.stall, r"took no data for .* \(out of paper\)", 1),
    ],
)
def test_an_upload_that_breaks_off_is_not_repeated(changes, answer, cause, cancels):
    with stand_in(changes, send_document=answer, print_job=answer) as server:
        fails(server, f"{cause}.* not sent again", LARGE)
    assert (server.uploads, server.count(Operation.CANCEL_JOB)) == (1, cancels)


def test_a_printer_at_work_may_stop_reading_for_longer():
    def slow(handler):
        time.sleep(2.2)
        return handler.usual()

    with stand_in({"printer-state": (Tag.ENUM, 4)}, send_document=slow) as server:
        send(server.uri, LARGE, wait=1)
    assert server.documents == [LARGE]


@pytest.mark.parametrize(
    "answer", [hang_up, Handler.stall, job_reply(5)[:-9], endless(OK + b"\r\n", bytes(9999))]
)
def test_a_lost_reply_does_not_repeat_the_job(answer):
    with stand_in(NO_CREATE_JOB, print_job=after_document(answer)) as server:
        fails(server, "The whole job was sent, and may still print")
    assert server.uploads == 1


def test_a_lost_reply_is_only_a_warning_if_the_printer_has_the_job():
    with stand_in(send_document=after_document(hang_up)) as server:
        (warning,) = send(server.uri, wait=30)
    assert ("dropped the connection, but it has the job" in warning, server.uploads) == (True, 1)


@pytest.mark.parametrize(
    ("changes", "answer", "cause"),
    [
        (NO_PAPER, job_reply(5), "needs attention: out of paper. It has job 7"),
        (None, job_reply(6, "media-jam"), r"stopped \(a paper jam\)"),
        (None, job_reply(7, "job-canceled-at-device"), r"cancelled job 7 \(job canceled at device\)"),
        (None, job_reply(8, "document-format-error"), r"could not finish job 7 \(document format error\)"),
        (None, Handler.stall, "took job 7, and then stopped answering"),
    ],
)
def test_a_job_that_does_not_finish(changes, answer, cause):
    with stand_in(changes, get_job_attributes=in_turn(answer)) as server:
        fails(server, cause)
    assert (server.uploads, server.count(Operation.CANCEL_JOB)) == (1, 0)


def test_a_job_goes_on_when_paper_is_loaded():
    news = []
    with stand_in(NO_PAPER, get_job_attributes=in_turn(job_reply(6), job_reply(6), job_reply(9))) as server:
        assert send(server.uri, news=news, wait=30) == []
    assert news == ["the printer needs attention: out of paper", "job 7 is finished"]


@pytest.mark.parametrize(
    ("answer", "warning"),
    [
        (job_reply(4), "holds job 7"),
        (job_reply(5), "no progress"),
        (reply(0x501), "does not say"),
        (reply(0x406), ""),
    ],
)
def test_a_job_whose_end_is_not_seen(answer, warning):
    with stand_in(get_job_attributes=in_turn(answer)) as server:
        warnings = send(server.uri, wait=0.3)
    assert [warning in each for each in warnings] == [True] * bool(warning)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("stage", ["send_document", "get_job_attributes"])
def test_an_interrupt_cancels_the_job(tmp_path, stage, number):
    (tmp_path / "in.pdf").write_bytes(numbered_pdf(1))
    reached = threading.Event()
    with stand_in(**{stage: lambda handler: reached.set() or handler.stall()}) as server:
        command = [sys.executable, "-m", "linefix", "print", tmp_path / "in.pdf", "--printer", server.uri]
        usual_interrupt = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
        with subprocess.Popen(
            command, stderr=subprocess.PIPE, text=True, preexec_fn=usual_interrupt
        ) as process:
            assert reached.wait(40)
            os.kill(process.pid, number)
            messages = process.communicate(timeout=60)[1]
    assert (process.returncode, "job 7 was cancelled" in messages) == (128 + number, True)
    assert server.requests[-1].operation == Operation.CANCEL_JOB
    assert server.requests[-1].fields["job-id"] == [7]


def test_an_interrupted_print_job_is_found_by_its_name():
    def jobs(*named):
        each = [reply(job={"job-id": (Tag.INTEGER, n), "job-name": (Tag.NAME, name)}) for n, name in named]
        return each[0][:8] + b"".join(data[8:-1] for data in each) + b"\3"

    def interrupt(stream):
        raise KeyboardInterrupt

    listed = in_turn(jobs((3, "plan")), jobs((3, "plan"), (4, "other"), (5, "plan")))
    changes = {"operations-supported": (Tag.ENUM, [2, 8, 9, 10, 11])}
    with stand_in(changes, get_jobs=listed) as server, pytest.raises(KeyboardInterrupt):
        Printer({"printer": server.uri}, None).send(JobRequest("plan", "image/urf", {}, 1), interrupt)
    assert [each.fields["job-id"] for each in server.requests if each.operation == Operation.CANCEL_JOB] == [
        [5]
    ]


def test_a_certificate_is_trusted_only_by_its_fingerprint(tmp_path, monkeypatch):
    paths, shown = self_signed(tmp_path)
    digits = shown.partition("=")[2].replace(":", "").lower()
    with stand_in(certificate=paths) as server:
        fails(server, f"not trusted .*self.signed.* --trust {digits}$", wait=30)
        fails(server, "not the trusted one", trust="0" * 64, wait=30)
        with pytest.raises(SettingError, match="64 hex digits"):
            send(server.uri, trust="yes")
        assert server.requests == []
        send(server.uri, LARGE, trust=shown, wait=30)
        monkeypatch.setenv("LINEFIX_PRINTER_TRUST", digits)
        send(server.uri, wait=30)
    assert server.documents == [LARGE, SMALL]


def test_ipps_to_a_plain_port():
    with stand_in() as server, pytest.raises(OutputError, match=r"no encrypted connection|no answer"):
        send(server.uri.replace("ipp:", "ipps:"))


def basic(header):
    return header == f"Basic {base64.b64encode(b'ann:sesame').decode()}"


def digest(header):
    def hashed(text):
        return hashlib.sha256(text.encode()).hexdigest()

    said = parse_keqv_list(parse_http_list(header.removeprefix("Digest ")))
    middle = f"n0:{said.get('nc')}:{said.get('cnonce')}:auth"
    return said.get("response") == hashed(f"{hashed('ann:a, b:sesame')}:{middle}:{hashed('POST:/ipp/print')}")


@pytest.mark.parametrize(
    ("challenge", "accepts"),
    [('Basic realm="a"', basic), ('Digest realm="a, b", nonce="n0", qop="auth", algorithm=SHA-256', digest)],
)
def test_passwords(challenge, accepts, monkeypatch):
    def guarded(handler):
        if accepts(handler.headers.get("Authorization", "")):
            return handler.usual()
        return handler.send(b"", 401, WWW_Authenticate=challenge)

    with stand_in(create_job=guarded, send_document=guarded) as server:
        server.uri = server.uri.replace("//", "//ann@")
        fails(server, "wants a password.* LINEFIX_PRINTER_PASSWORD", wait=30)
        fails(server, "refused the password of ann", printer_password="other", wait=30)
        send(server.uri, printer_password=lambda: "sesame", wait=30)
        monkeypatch.setenv("LINEFIX_PRINTER_PASSWORD", "sesame")
        send(server.uri, wait=30)
    assert (server.documents, server.uploads) == ([SMALL, SMALL], 2)


def test_a_password_never_crosses_a_network_in_clear():
    with pytest.raises(OutputError, match="Use ipps://"):
        Login(parse_address("ipp://printer.invalid/"), "sesame").accept(['Basic realm="a"'])
