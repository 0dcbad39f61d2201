"""The `table` job: build a conversion table, or describe one."""

from __future__ import annotations

from typing import Any

from halftone.errors import SettingError
from linefix.convert.prepared_line import prepare
from linefix.convert.proportions import Proportions, apply_proportions
from linefix.convert.records import Line
from linefix.convert.table import Table
from linefix.convert.table_build import Progress, build_table
from linefix.convert.table_file import read_table, table_bytes
from linefix.device import Device
from linefix.device.report import DeviceReport
from linefix.files import Input, Output, Target, read_source
from linefix.report import Report
from linefix.settings import resolve


def table(
    source: Input | None = None,
    output: Output = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> Report:
    """Build a conversion table for a device and a method, or describe the table `source`.

    The table goes to `output`, or to the report's `data`. `progress` is called with the number of
    entries done and their total. The report's `summary()` is the description.
    """
    if source is not None:
        if output is not None or any(value is not None for value in options.values()):
            raise SettingError("a table is shown as it is. To build one, give an output and no source.")
        found = read_source(source)
        stored = read_table(found)
        text = "\n".join([f"{found.name}: {_headline(stored)}", *_details(stored)])
        return DeviceReport(found.name, 0, text=text)
    device = resolve(options, "table").device
    with Target(output) as target:
        stream = target.open()  # first, so that a bad path is refused before the work
        built = build_table(device, progress)
        stream.write(table_bytes(built))
    name = str(target.path or "table")
    return DeviceReport(name, 0, outputs=target.outputs, data=target.data, text=f"{name}: {_headline(built)}")


def _headline(stored: Table) -> str:
    converted = sum(entry is not None for entry in stored.entries)
    return (
        f"{converted:,} conversions by {stored.choices['method']} "
        f"for {stored.device_name} at {stored.fitted_to.get('dpi')} dpi"
    )


def _details(stored: Table) -> list[str]:
    """The settings, and the entries for unbroken lines on the palest background."""
    settings = {**stored.choices, **stored.fitted_to}
    rows = [f"  {key}: {value}" for key, value in settings.items() if not isinstance(value, list)]
    columns = range(0, len(stored.widths_pt), 1 + (len(stored.widths_pt) - 1) // 6)
    rows += [
        "",
        "Unbroken lines on paper:",
        "  tint" + "".join(f"{stored.widths_pt[at]:>14.2f} pt" for at in columns),
    ]
    device, unbroken = stored.ideal_device(), len(stored.ratios) - 1
    for step, strength in enumerate(stored.strengths):
        if strength > 0:
            lines = {at: Line((255 - 255 * strength,), (255.0,), stored.widths_pt[at]) for at in columns}
            cells = (_cell(stored.entry(0, step, at, unbroken), line, device) for at, line in lines.items())
            rows.append(f"{strength:6.0%}" + "".join(f"{cell:>17}" for cell in cells))
    return [
        *rows,
        "",
        "Each cell gives the new tint, the new width in pt, and the share of the length that is inked.",
        "A + marks an underlay. The engine's spread and tone curve are allowed for later, in fix.",
    ]


def _cell(entry: Proportions | None, line: Line, device: Device) -> str:
    prepared = prepare(line, device)
    layers = (
        None if entry is None or isinstance(prepared, str) else apply_proportions(prepared, entry, device)
    )
    if not layers:
        return "left"
    top = layers[-1]
    inked = sum(top.dash_pt[::2]) / sum(top.dash_pt) if top.dash_pt else 1.0
    return f"{'+' * (len(layers) > 1)}{1 - top.colour[0] / 255:.0%} {top.width_pt:.2f} {inked:4.0%}"
