"""Send one job, follow it to its end, and cancel it if we are interrupted.

A request is repeated only after the printer has said that it did not act on it, so no job prints twice.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from linefix.ipp.client import BUSY, Client, Document, Operation, RefusedError, Status, UnconfirmedError
from linefix.ipp.codec import Fields, Message, Tag
from linefix.ipp.errors import NoReplyError, PrinterError
from linefix.ipp.state import (
    JOB_STATE,
    PRINTER_STATE,
    JobState,
    JobStatus,
    PrinterStatus,
    job_status,
    printer_status,
)

T = TypeVar("T")
Notify = Callable[[str], None]
"""Told what is happening, a line at a time."""

_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.1, 2.0  # between questions; the pause doubles
_SIDE_QUESTION_S = 5.0  # for a reply that we can do without
_WORKING_FACTOR = 10  # a printer that says it is at work gets this many times the usual wait
_NOT_AGAIN = "It was not sent again: see what has printed before you repeat it."


@dataclass(frozen=True, slots=True)
class JobRequest:
    name: str
    media_type: str
    ticket: Fields
    pages: int


class _Pauses:
    """Lengthening pauses, and the time since anything changed."""

    def __init__(self) -> None:
        self._seconds = _FIRST_PAUSE_S
        self._state: object = None
        self._since = time.monotonic()

    def unchanged_s(self, state: object = None) -> float:
        if state != self._state:
            self._state, self._since = state, time.monotonic()
        return time.monotonic() - self._since

    def pause(self) -> None:
        time.sleep(self._seconds)
        self._seconds = min(2 * self._seconds, _LONGEST_PAUSE_S)


def while_busy(request: Callable[[], T], client: Client, seconds: float, notify: Notify) -> T:
    """Make a request, and repeat it for up to `seconds` while the printer turns it away as busy."""
    pauses, told = _Pauses(), False
    while True:
        try:
            return request()
        except RefusedError as error:
            if error.status not in BUSY or error.job_id is not None:
                raise
            reason = ", ".join(filter(None, (error.reason, _ask_printer(client).fault)))
        if pauses.unchanged_s() >= seconds:
            raise PrinterError(
                f"{client.address.uri}: the printer did not take the job in {seconds:g} s ({reason}). "
                "Try again later, or raise --wait."
            )
        if not told:
            notify(f"waiting for the printer ({reason})")
            told = True
        pauses.pause()


def _ask_printer(client: Client) -> PrinterStatus:
    with suppress(PrinterError):
        return printer_status(client.printer_attributes(PRINTER_STATE, min(client.seconds, _SIDE_QUESTION_S)))
    return PrinterStatus()


class Submission:
    """One job. `patience_s` is how long the printer may stay busy or stopped."""

    def __init__(self, client: Client, request: JobRequest, patience_s: float, notify: Notify) -> None:
        self.job_id: int | None = None
        self.warnings: list[str] = []
        self._client = client
        self._request = request
        self._patience_s = patience_s
        self._working_s = max(patience_s, _WORKING_FACTOR * client.seconds)
        self._notify = notify
        self._side_s = min(client.seconds, _SIDE_QUESTION_S)
        self._uploading = False
        self._namesakes: set[int] | None = None  # the jobs of this name from before a Print-Job, if known
        self._told = ""
        self._fault = ""
        self._next_look = 0.0
        self._limit_s = 0.0

    def run(self, document: Document, operations: Collection[int]) -> None:
        """`operations` are those that the printer supports."""
        try:
            status = self._send(document, operations)
        except UnconfirmedError as error:
            status = self._confirmed(error)
        except NoReplyError as error:
            cause = f"{error.cause}{self._fault and f' ({self._fault})'}"
            outcome = "was cancelled" if self._cancel() else "is incomplete"
            raise PrinterError(f"{cause}, and the job {outcome}. {_NOT_AGAIN}") from None
        except PrinterError:  # a refusal, which may leave an empty job behind
            self._namesakes = None
            self._cancel()
            raise
        except BaseException:
            self._cancel_aloud()
            raise
        try:
            self._follow(status)
        except PrinterError:
            raise
        except BaseException:
            self._cancel_aloud()
            raise

    def _send(self, document: Document, operations: Collection[int]) -> JobStatus:
        """Create-Job comes first where it can, for then there is a job to cancel while we are sending."""
        name: Fields = {"job-name": (Tag.NAME, self._request.name)}
        kind: Fields = {"document-format": (Tag.MEDIA_TYPE, self._request.media_type)}
        if Operation.CREATE_JOB in operations and Operation.SEND_DOCUMENT in operations:
            try:
                self._submit(Operation.CREATE_JOB, name)
            except RefusedError as error:
                if error.status != Status.OPERATION_NOT_SUPPORTED:
                    raise
        elif Operation.VALIDATE_JOB in operations:  # learns of a refusal or a login before the upload
            try:
                self._submit(Operation.VALIDATE_JOB, {**name, **kind})
            except RefusedError as error:
                if error.status not in (Status.OPERATION_NOT_SUPPORTED, Status.BAD_REQUEST):
                    raise
        if self.job_id is None:
            self._namesakes = self._jobs_of_this_name() if Operation.GET_JOBS in operations else None
            self._uploading = True
            reply = self._submit(Operation.PRINT_JOB, {**name, **kind}, document)
        else:
            reply = self._submit(
                Operation.SEND_DOCUMENT, {**kind, "last-document": (Tag.BOOLEAN, True)}, document
            )
        return job_status(reply.group(Tag.JOB))

    def _submit(self, operation: Operation, fields: Fields, document: Document | None = None) -> Message:
        def request() -> Message:
            return self._client.request(
                operation,
                fields,
                job_id=self.job_id,
                ticket=None if operation == Operation.SEND_DOCUMENT else self._request.ticket,
                document=document,
                watcher=self._worth_waiting if document else None,
            )

        reply = while_busy(request, self._client, self._patience_s, self._tell)
        if self.job_id is None and operation != Operation.VALIDATE_JOB:
            self.job_id = reply.group(Tag.JOB).first("job-id", int)
        if ignored := [name for name in reply.group(Tag.UNSUPPORTED) if name in self._request.ticket]:
            self.warnings.append(f"the printer ignored or changed these settings: {', '.join(ignored)}.")
        return reply

    def _worth_waiting(self, silent_s: float) -> bool:
        """A printer with little memory stops reading while it prints, and when it runs out of paper."""
        if time.monotonic() >= self._next_look:
            printer = self._look()
            self._limit_s = self._patience_s if printer.fault else self._working_s * printer.working
            self._next_look = time.monotonic() + _LONGEST_PAUSE_S
        return silent_s < self._limit_s

    def _confirmed(self, error: UnconfirmedError) -> JobStatus:
        """The job's status, if it shows that the document arrived although the reply did not."""
        with suppress(PrinterError):
            status = self._ask_job(self._side_s)
            if status.state in (JobState.PROCESSING, JobState.COMPLETED) and not self._fault:
                self.warnings.append(f"{error.cause}, but it has the job, which was not sent again.")
                return status
        cause = f"{error.cause}{self._fault and f' ({self._fault})'}"
        raise PrinterError(f"{cause}. The whole job was sent, and may still print. {_NOT_AGAIN}") from None

    def _follow(self, status: JobStatus) -> None:
        pauses, heard = _Pauses(), time.monotonic()
        while not self._ended(status):
            pauses.pause()
            try:
                status, heard = self._ask_job(self._client.seconds), time.monotonic()
            except PrinterError as error:
                if isinstance(error, RefusedError) and error.status not in BUSY:
                    if error.status not in (Status.NOT_FOUND, Status.GONE):  # some forget a finished job
                        self.warnings.append("the printer took the job, but does not say how it ended.")
                    return
                if time.monotonic() - heard >= self._client.seconds:
                    raise self._error(
                        f"took job {self.job_id}, and then stopped answering. {_NOT_AGAIN}"
                    ) from None
                continue
            if status.state is None:
                self.warnings.append("the printer took the job, but does not say how it ended.")
                return
            if status.state < JobState.CANCELED and not self._keep_following(status, pauses):
                return

    def _keep_following(self, status: JobStatus, pauses: _Pauses) -> bool:
        fault = self._look().fault
        if status.state == JobState.HELD:
            self.warnings.append(
                f"the printer holds job {self.job_id}{status.explanation}. Release it there."
            )
            return False
        if not fault and status.state == JobState.STOPPED:
            fault = f"stopped{status.explanation}"
            self._tell(f"the printer needs attention: {fault}")
        unchanged_s = pauses.unchanged_s((bool(fault), min(status.pages_done, self._request.pages)))
        if fault and unchanged_s >= self._patience_s:
            raise self._error(
                f"needs attention: {fault}. It has job {self.job_id}, and should go on once that is put "
                "right, so do not send it again."
            )
        if not fault and unchanged_s >= self._working_s:
            self.warnings.append(
                f"job {self.job_id} made no progress in {self._working_s:g} s, and is left with the printer."
            )
            return False
        if not fault:
            done = f": {status.pages_done} of {self._request.pages} done" if status.pages_done else ""
            self._tell(
                f"job {self.job_id} is {'queued' if status.state == JobState.PENDING else 'printing'}{done}"
            )
        return True

    def _ended(self, status: JobStatus) -> bool:
        if status.state == JobState.CANCELED:
            raise self._error(f"cancelled job {self.job_id}{status.explanation}. Look at its panel.")
        if status.state == JobState.ABORTED or "job-completed-with-errors" in status.reasons:
            fault = self._look().fault
            raise self._error(
                f"could not finish job {self.job_id}{status.explanation}{fault and f': {fault}'}. Look at "
                "its panel, or try another --format or a lower --dpi."
            )
        if status.state == JobState.COMPLETED:
            self._tell(f"job {self.job_id} is finished")
        return status.state == JobState.COMPLETED

    def _ask_job(self, seconds: float) -> JobStatus:
        if self.job_id is None:
            return JobStatus(None, (), "", 0)
        fields = {"requested-attributes": (Tag.KEYWORD, list(JOB_STATE))}
        reply = self._client.request(
            Operation.GET_JOB_ATTRIBUTES, fields, job_id=self.job_id, seconds=seconds
        )
        return job_status(reply.group(Tag.JOB))

    def _look(self) -> PrinterStatus:
        printer = _ask_printer(self._client)
        self._fault = printer.fault
        if printer.fault:
            self._tell(f"the printer needs attention: {printer.fault}")
        return printer

    def _jobs_of_this_name(self) -> set[int] | None:
        """The user's unfinished jobs that are named as this one is."""
        fields = {
            "my-jobs": (Tag.BOOLEAN, True),
            "requested-attributes": (Tag.KEYWORD, ["job-id", "job-name"]),
        }
        try:
            groups = self._client.request(Operation.GET_JOBS, fields, seconds=self._side_s).groups
        except PrinterError:
            return None
        named = [job for _, job in groups if job.first("job-name", str) == self._request.name]
        return {job_id for job in named for job_id in job.every("job-id", int)}

    def _cancel(self) -> bool:
        """Print-Job gives the job's number only at its end. Until then, it is the one new job so named."""
        if self.job_id is None and self._namesakes is not None:
            new = (self._jobs_of_this_name() or set()) - self._namesakes
            self.job_id = new.pop() if len(new) == 1 else None
        if self.job_id is None:
            return False
        try:
            self._client.request(Operation.CANCEL_JOB, job_id=self.job_id, seconds=self._side_s)
        except PrinterError:
            return False
        return True

    def _cancel_aloud(self) -> None:
        if self._cancel():
            self._tell(f"job {self.job_id} was cancelled")
        elif self.job_id is not None or self._uploading:
            self._tell("the job could not be cancelled, so some of it may print")

    def _tell(self, text: str) -> None:
        if text != self._told:
            self._told = text
            self._notify(text)

    def _error(self, text: str) -> PrinterError:
        return PrinterError(f"{self._client.address.uri}: the printer {text}")
