"""What a printer says of itself and of a job, in plain words."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum

from linefix.ipp.client import quoted
from linefix.ipp.codec import Attributes

PRINTER_STATE = ("printer-state", "printer-state-reasons")
JOB_STATE = ("job-state", "job-state-reasons", "job-state-message", "job-impressions-completed")

_PROCESSING, _STOPPED = 4, 5  # of printer-state
_FAULTS = {
    **dict.fromkeys(("media-empty", "media-needed"), "out of paper"),
    **dict.fromkeys(("cover-open", "door-open", "interlock-open"), "a cover is open"),
    "media-jam": "a paper jam",
    "toner-empty": "out of toner",
    "marker-supply-empty": "out of ink or toner",
    "input-tray-missing": "a paper tray is missing",
    "output-area-full": "the output tray is full",
    "paused": "paused",
}
_NOTICES = {"toner-low": "low on toner", "marker-supply-low": "low on ink or toner"}


class JobState(IntEnum):
    PENDING = 3
    HELD = 4
    PROCESSING = 5
    STOPPED = 6
    CANCELED = 7
    ABORTED = 8
    COMPLETED = 9


@dataclass(frozen=True, slots=True)
class PrinterStatus:
    working: bool = False
    fault: str = ""  # what keeps it from printing
    notice: str = ""  # what may spoil a print


@dataclass(frozen=True, slots=True)
class JobStatus:
    state: JobState | None
    reasons: tuple[str, ...]
    message: str
    pages_done: int

    @property
    def explanation(self) -> str:
        """The printer's reasons in brackets after a space, if it gave any."""
        parts = [_FAULTS.get(each, each.replace("-", " ")) for each in self.reasons if each != "none"]
        text = quoted(", ".join(filter(None, (*parts, self.message))))
        return f" ({text})" if text else ""


def printer_status(attributes: Attributes) -> PrinterStatus:
    """A reason that ends in -warning or -report stops nothing: one tray of several may be empty."""
    state = attributes.first("printer-state", int)
    faults, notices = [], []
    for reason in attributes.keywords("printer-state-reasons"):
        name = re.sub("-(error|warning|report)$", "", reason)
        grave = reason in (name, f"{name}-error")
        if name in _FAULTS and (grave or state == _STOPPED or name == "media-needed"):
            faults.append(_FAULTS[name])
        elif name in _NOTICES:
            notices.append(_NOTICES[name])
        elif grave and state == _STOPPED and name != "none":
            faults.append(name.replace("-", " "))
    fault = quoted(", ".join(dict.fromkeys(faults))) or ("stopped" if state == _STOPPED else "")
    return PrinterStatus(state == _PROCESSING, fault, next(iter(notices), ""))


def job_status(attributes: Attributes) -> JobStatus:
    return JobStatus(
        next((state for state in JobState if state == attributes.first("job-state", int)), None),
        tuple(attributes.keywords("job-state-reasons")),
        attributes.first("job-state-message", str) or "",
        attributes.first("job-impressions-completed", int) or 0,
    )
