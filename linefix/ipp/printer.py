"""A printer that has been asked what it takes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from halftone.errors import SettingError
from linefix.ipp.address import parse_address
from linefix.ipp.client import Client, Document, quoted
from linefix.ipp.submission import JobRequest, Notify, Submission, while_busy
from linefix.ipp.ticket import WANTED_ATTRIBUTES

USUAL_WAIT_S = 30.0  # a sleeping printer can take 20 s to answer


class Printer:
    """`options` are the library's: printer, trust, wait, patience and printer_password."""

    def __init__(self, options: Mapping[str, Any], notify: Notify | None) -> None:
        address = parse_address(options["printer"])
        if options.get("trust") and not address.secure:
            raise SettingError("--trust is for an encrypted connection. Start the address with ipps://.")
        trust = options.get("trust") or os.environ.get("LINEFIX_PRINTER_TRUST")
        password = options.get("printer_password") or os.environ.get("LINEFIX_PRINTER_PASSWORD")
        wait_s = options.get("wait")
        self.notify: Notify = notify or (lambda text: None)
        self._patience_s = wait_s or options.get("patience") or USUAL_WAIT_S
        self._client = client = Client(address, trust, password, wait_s or USUAL_WAIT_S)
        self.attributes = while_busy(
            lambda: client.printer_attributes(WANTED_ATTRIBUTES), client, self._patience_s, self.notify
        )
        self.name = quoted(self.attributes.first("printer-make-and-model", str) or "") or address.host

    def send(self, request: JobRequest, document: Document) -> list[str]:
        """Print one job, and wait for its end. Returns the warnings."""
        submission = Submission(self._client, request, self._patience_s, self.notify)
        submission.run(document, self.attributes.every("operations-supported", int))
        return submission.warnings
