"""The `calibrate` job: write the target, or fit a profile to a picture of it."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from halftone.checks import check_choice
from halftone.errors import InputError, SettingError
from linefix.device import Device
from linefix.device.profile import profile_text
from linefix.device.report import delivered
from linefix.files import Input, Output, Source, read_source
from linefix.formats.image.reader import RasterFile, Scan
from linefix.jobs.calibrate.encoding import find_encoding
from linefix.jobs.calibrate.fit import LEAST_DOT_SHARE, fit_engine
from linefix.jobs.calibrate.layout import DPI_RANGE, LAYOUT_VERSION, Layout
from linefix.jobs.calibrate.locate import View, locate
from linefix.jobs.calibrate.measure import ENCODINGS, Counts, count_levels, coverages
from linefix.jobs.calibrate.target import target_pdf, target_svg
from linefix.options import checked
from linefix.report import Report, counted
from linefix.settings import Settings

_LEAST_SCAN_DPI = 140
_SCALE_TOLERANCE = 0.015


def calibrate(
    source: Input | None = None,
    output: Output = None,
    *,
    dpi: int | None = None,
    format: str | None = None,
    name: str | None = None,
    encoding: str | None = None,
    printer: str | None = None,
    notify: Callable[[str], None] | None = None,
    **options: Any,
) -> Report:
    """Write the target for a device of `dpi`, or fit a profile to `source`, its raster or its scan.

    The target's `format` is "pdf" or "svg", and by default follows `output`. `name` is the new device's.
    `encoding` says whether the scan's levels are "srgb" or "linear" in light; without it, that is worked out.
    With a `printer`, the target is printed there; `notify` and the other options are then those of `print`.
    """
    checked("target", options | {"printer": printer})
    if printer is not None:
        from linefix.jobs.calibrate.network import print_target

        if any(each is not None for each in (source, output, format, name, encoding)):
            raise SettingError("a printer gets the target alone. Leave out the files and their options.")
        return print_target(options | {"printer": printer, "dpi": dpi}, notify)
    path = Path(output) if isinstance(output, str | os.PathLike) else None
    suffix = path.suffix.lower() if path else ""
    if source is None:
        if name is not None or encoding is not None:
            raise SettingError("name and encoding belong to a fit. Give the picture of the printed target.")
        return _write_target(output, Layout(600 if dpi is None else dpi), format or suffix[1:] or "pdf")
    if format is not None:
        raise SettingError("format belongs to the target, and a profile is TOML. Leave it out.")
    if not isinstance(name, str | None):
        raise SettingError(f"name cannot be {name!r}. Give text.")
    if encoding is not None:
        check_choice("encoding", encoding, ENCODINGS)
    if suffix not in (".toml", ""):
        raise SettingError(f"{path}: a profile cannot be {suffix}. Name the output .toml.")
    found = read_source(source)
    warnings: list[str] = []
    device, how = _fit(found, name or (path.stem if path else "calibrated"), dpi, encoding, warnings)
    text = f"{found.name}: {how}\n{_described(device)}"
    return delivered(profile_text(device).encode(), output, found.name, text, tuple(warnings), source)


def _write_target(output: Output, layout: Layout, format: str) -> Report:
    if format not in ("pdf", "svg"):
        raise SettingError(f"a target cannot be {format}. Name the output .pdf or .svg.")
    data = target_svg(layout) if format == "svg" else target_pdf(layout)
    text = f"Wrote the target for {layout.dpi} dpi. Print it at 100%, with no correction."
    return delivered(data, output, "target", text)


def _fit(
    source: Source, name: str, dpi: int | None, encoding: str | None, warnings: list[str]
) -> tuple[Device, str]:
    """The device, and how the picture was read."""
    scan = _read_picture(source, warnings, managed=encoding is None)
    view, layout = _find(source.name, scan, dpi)
    _check_scale(source.name, scan, view, warnings)
    counts = count_levels(view)
    encoding = encoding or ("srgb" if scan.bilevel else _encoding(source.name, layout, counts, warnings))
    covered = coverages(counts, encoding)
    if not covered or covered["tint", 16] >= covered["tint", 192]:
        raise InputError(
            f"{source.name}: the target's tints do not run from paper to black. Scan it again, in grey, "
            "with no automatic contrast or threshold."
        )
    engine = fit_engine(layout, covered)
    if 1 + engine.dot_gain < LEAST_DOT_SHARE:
        warnings.append(
            "even dots of 2 by 2 pixels hardly print on this device. Calibrate it at a lower resolution."
        )
    if scan.bilevel and abs(view.px_per_pt * 72 / layout.dpi - 1) > _SCALE_TOLERANCE:
        warnings.append(
            "the picture is bilevel but not at the target's resolution; a grey scan measures better"
        )
    try:
        device = Device(name=name, dpi=layout.dpi, engine=engine)
    except SettingError as error:
        raise InputError(f"{source.name}: the print is too far from the target to fit. {error}") from None
    return device, "a bilevel raster" if scan.bilevel else f"a scan, its levels read as {encoding}"


def _read_picture(source: Source, warnings: list[str], *, managed: bool) -> Scan:
    if b"%PDF-" in source.data[:1024]:
        from linefix.formats.pdf.scans import ScannedPdf

        with closing(ScannedPdf(source, Settings())) as document:
            found = document.scan(0)
            warnings += document.warnings
        if found:
            grey, dpi = found
            return Scan(grey, (dpi, dpi), not (grey + np.uint8(1) > 1).any(), None)
    elif source.data.lstrip()[:1] not in (b"%", b"<"):
        return RasterFile(source, warnings.append).read(0, managed=managed)
    raise InputError(
        f"{source.name}: this is a document, not a picture of a print. "
        "Print the target, and give its raster or its scan as PNG, TIFF, JPEG, PBM or PDF."
    )


def _encoding(name: str, layout: Layout, counts: Counts, warnings: list[str]) -> str:
    found = find_encoding(layout, counts)
    if found is None:
        raise InputError(
            f"{name}: the scan does not show whether its levels are sRGB or linear, and the profile depends "
            "on it. Add --encoding srgb (most scanners) or linear, or scan again with sharpening and "
            "automatic contrast off."
        )
    if not found.certain:
        warnings.append(
            f"{name}: the scan does not show its encoding, so it is read as sRGB, which most scanners write. "
            "If its levels are linear in light, add --encoding linear."
        )
    return found.name


def _find(name: str, scan: Scan, dpi: int | None) -> tuple[View, Layout]:
    grey = scan.pixels if scan.pixels.ndim == 2 else np.ascontiguousarray(scan.pixels[..., 1])
    located = locate(grey)
    if located is None:
        raise InputError(
            f"{name}: no calibration target was found. Show its whole frame, flat, with paper around it."
        )
    view, version, target_dpi = located
    if not 1 <= version <= LAYOUT_VERSION or not DPI_RANGE[0] <= target_dpi <= DPI_RANGE[1]:
        raise InputError(
            f"{name}: the target is mirrored, or from another version of linefix. Print a new one."
        )
    if dpi not in (None, target_dpi):
        raise SettingError(
            f"{name}: the target was made for {target_dpi} dpi, not {dpi}. Write one for {dpi}."
        )
    return view, Layout(target_dpi, version)


def _check_scale(name: str, scan: Scan, view: View, warnings: list[str]) -> None:
    seen_dpi = view.px_per_pt * 72
    if seen_dpi < _LEAST_SCAN_DPI:
        raise InputError(
            f"{name}: the target is seen at only {seen_dpi:.0f} dpi. Scan it at 300 dpi or more."
        )
    # Programs that do not know the resolution record 72 or 96.
    if scan.dpi and min(scan.dpi) >= _LEAST_SCAN_DPI:
        scale = seen_dpi / (scan.dpi[0] * scan.dpi[1]) ** 0.5
        if abs(scale - 1) > _SCALE_TOLERANCE:
            warnings.append(
                f"the target seems to be printed at {scale:.0%}, which makes the fit wrong; print it at 100%"
            )


def _described(device: Device) -> str:
    engine = device.engine
    tone = ", ".join(f"{tint:.0%} prints as {device.coverage(tint):.0%}" for tint in (0.25, 0.5, 0.75))
    rows = {
        "resolution": f"{device.dpi} dpi",
        "tone curve": tone,
        "spread": engine.spread,
        "thinnest line": engine.thinnest,
        "smallest dot": counted(engine.min_dot, "pixel"),
        "dot gain": f"{engine.dot_gain:.0%}",
        "sampling": engine.sampling,
    }
    return "\n".join(f"  {key + ':':<15}{value}" for key, value in rows.items())
