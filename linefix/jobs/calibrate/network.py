"""Print the calibration target on a network printer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from halftone.errors import SettingError
from linefix.device.report import DeviceReport
from linefix.files import Source
from linefix.ipp.paper import PaperOffer
from linefix.ipp.printer import Printer
from linefix.ipp.submission import Notify
from linefix.jobs.calibrate.layout import PAGE_PT, Layout
from linefix.jobs.calibrate.target import target_pdf
from linefix.jobs.print.network import best_raster, print_on


def print_target(options: Mapping[str, Any], notify: Notify | None) -> DeviceReport:
    """At 100%, in grey and uncorrected, and at the resolution that `print` would choose."""
    printer = Printer(options, notify)
    chosen = {"inks": "k", "fix": False, "dpi": options.get("dpi")}
    dpi = min(best_raster(printer, chosen).dpi)
    paper = PaperOffer(printer.attributes).choose(None, PAGE_PT)
    if any(side < needed for side, needed in zip(sorted(paper.size_pt), sorted(PAGE_PT), strict=True)):
        raise SettingError(f"the target does not fit on {paper.label} paper. Load A4 or letter.")
    report = print_on(printer, Source("target", target_pdf(Layout(dpi))), chosen, None)
    text = f"Printed the target for {dpi} dpi. Scan it, and give the scan to linefix calibrate fit."
    return DeviceReport("target", 1, warnings=report.warnings, text=text)
