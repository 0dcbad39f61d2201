"""The outcome of a job that is about a device and not about a document."""

from __future__ import annotations

from dataclasses import dataclass

from linefix.files import Output, Target
from linefix.report import Report


@dataclass(frozen=True, slots=True)
class DeviceReport(Report):
    """It has no lines. Its summary is `text`."""

    text: str = ""

    def summary(self) -> str:
        return self.text


def delivered(
    data: bytes, output: Output, name: str, text: str, warnings: tuple[str, ...] = (), source: object = None
) -> DeviceReport:
    """Write `data` to `output`, which may not be the job's `source`, and report on it."""
    with Target(output, source) as target:
        target.open().write(data)
    return DeviceReport(name, 0, warnings=warnings, outputs=target.outputs, data=target.data, text=text)
