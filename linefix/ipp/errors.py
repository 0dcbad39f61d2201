"""What can go wrong between us and a printer."""

from halftone.errors import OutputError


class PrinterError(OutputError):
    """A printer cannot be reached, refuses the job, or does not finish it."""


class NoReplyError(PrinterError):
    """A request got no reply that can be read, so the printer may or may not have acted on it."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause}. {remedy}".strip())
        self.cause = cause
