"""The `table` job: build a conversion table, or describe one."""

from __future__ import annotations

from typing import TypedDict, Unpack

from halftone.errors import SettingError
from linefix.convert.recipe import Recipe
from linefix.convert.table import Progress, Table, build_table
from linefix.convert.table_file import read_table, table_bytes
from linefix.device.report import DeviceReport
from linefix.files import Input, Output, Target, read_source
from linefix.report import Report
from linefix.settings import PathLike, resolve


class TableOptions(TypedDict, total=False):
    """The device and the method that a table is for."""

    device: PathLike | None
    dpi: int | None
    method: str | None
    direction: str | None
    guard: str | None
    viewing_distance: str | float | None
    objective: str | None
    min_width: str | float | None
    boost: bool | float | None


def table(
    source: Input | None = None,
    output: Output = None,
    *,
    progress: Progress | None = None,
    **options: Unpack[TableOptions],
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
    device = resolve(options, TableOptions).device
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
        "  tint" + "".join(f"{stored.widths_pt[at]:>12.2f} pt" for at in columns),
    ]
    for step, strength in enumerate(stored.strengths):
        if strength > 0:
            entries = [stored.entry(0, step, at, len(stored.ratios) - 1) for at in columns]
            rows.append(f"{strength:6.0%}" + "".join(f"{_cell(entry, strength):>15}" for entry in entries))
    return [
        *rows,
        "",
        "Each cell gives the new tint, and the width: = as it was, < part of the way to the narrowest,",
        "<< the narrowest allowed, > wider. 'tint' is a tint that follows from the width, with no dashes.",
    ]


def _cell(recipe: Recipe | None, strength: float) -> str:
    if recipe is None:
        return "left"
    width = "<<" if recipe.width <= -0.999 else "<" if recipe.width < 0 else ">" if recipe.width else "="
    if recipe.gaps is not None:
        return f"underlay {width:<2}"
    if recipe.effort is None:
        return f"tint {width:<2}"
    tint = strength ** (1 - recipe.effort) if recipe.effort >= 0 else strength * (1 + recipe.effort)
    return f"{tint:.0%} {width:<2}"
