"""Make thin lines print unbroken and at their true weight."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from halftone.errors import InputError, LimitError, LinefixError, OutputError, SettingError
    from linefix.api import bands, check, fix, print, proof, render
    from linefix.jobs.calibrate.job import calibrate
    from linefix.jobs.check.report import CheckReport, Finding
    from linefix.jobs.print.bands import Band
    from linefix.jobs.table import table
    from linefix.report import LineReport, LineStyle, Report

__all__ = [
    "Band",
    "CheckReport",
    "Finding",
    "InputError",
    "LimitError",
    "LineReport",
    "LineStyle",
    "LinefixError",
    "OutputError",
    "Report",
    "SettingError",
    "bands",
    "calibrate",
    "check",
    "fix",
    "print",
    "proof",
    "render",
    "table",
]

# Names load on first use, so that `linefix --help` does not wait for NumPy.
_HOMES = {
    "halftone.errors": ("InputError", "LimitError", "LinefixError", "OutputError", "SettingError"),
    "linefix.api": ("bands", "check", "fix", "print", "proof", "render"),
    "linefix.jobs.calibrate.job": ("calibrate",),
    "linefix.jobs.check.report": ("CheckReport", "Finding"),
    "linefix.jobs.table": ("table",),
    "linefix.jobs.print.bands": ("Band",),
    "linefix.report": ("LineReport", "LineStyle", "Report"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'linefix' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
