"""The jobs, as library calls. The command line calls these and nothing deeper.

A source is a path, bytes or a binary stream. An output is a path or a binary stream; with none, the
result comes back in the report's `data`. The options are those of the command line, with underscores;
`linefix.options` lists them.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from halftone.errors import OutputError, SettingError
from linefix.files import Input, Output, Target, read_source
from linefix.report import Report
from linefix.settings import resolve
from linefix.units import page_indices

if TYPE_CHECKING:
    from linefix.jobs.check.report import CheckReport
    from linefix.jobs.print.bands import Band


def fix(
    source: Input,
    output: Output = None,
    *,
    form: str | None = None,
    inks: str = "cmyk",
    format: str | None = None,
    **options: Any,
) -> Report:
    """Rewrite the thin lines of an SVG, a PDF or a display list.

    `form` is portable, strokes or dots. By default it is portable for a PDF with no device named.
    With `inks` "k", coloured lines become black ones of the same weight, for a printer with no colour.
    An image or an SVG becomes SVG or PDF, as the output's name or `format` says.
    """
    from linefix.jobs.fix.advice import advice_for
    from linefix.jobs.fix.job import fix_source, growth_warnings

    settings = resolve(options | {"form": form, "inks": inks, "format": format}, "fix")
    target = Target(output)
    suffix = f".{format}" if format else target.path.suffix.lower() if target.path else ""
    found = read_source(source)
    with target:
        stream = target.open(seekable=False)
        fixed = fix_source(found, settings, suffix)
        stream.write(fixed.source.data)
    warnings = tuple(dict.fromkeys([*fixed.warnings, *growth_warnings(found, fixed)]))
    advice = advice_for(fixed.lines, fixed.settings)
    return Report(found.name, fixed.pages, fixed.lines, warnings, target.outputs, target.data, advice)


def print(
    source: Input,
    output: Output = None,
    *,
    fix: bool = True,
    format: str | None = None,
    pwg_type: str | None = None,
    duplex: str = "one-sided",
    sheet_back: str | None = None,
    copies: int = 1,
    region_map: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
    printer: str | None = None,
    notify: Callable[[str], None] | None = None,
    **options: Any,
) -> Report:
    """Rasterize, separate and screen each page, with its thin lines laid exactly unless `fix` is False.

    `format` is tiff, pbm, png, pwg, urf or pdf; by default the output's name gives it, or else it is tiff.
    `progress` is told how many pages are done, and how many there are.
    With the address of a `printer` in place of an output, it returns when that has finished the job.
    `notify` is then told what was chosen and what the printer is doing, a line at a time.
    """
    from linefix.jobs.print.job import write_pages
    from linefix.jobs.print.output import output_settings, raster_output
    from linefix.jobs.print.run import PrintRun
    from render.writers.formats import format_name

    options |= {"pwg_type": pwg_type, "duplex": duplex, "sheet_back": sheet_back, "copies": copies}
    options |= {"fix": fix, "format": format, "region_map": region_map}
    if printer is not None:
        from linefix.ipp.printer import Printer
        from linefix.jobs.print.network import checked_settings, print_on

        if output is not None:
            raise SettingError("an output and a printer both say where the pages go. Give one of them.")
        options["printer"] = printer
        checked_settings(options)
        found = read_source(source)
        return print_on(Printer(options, notify), found, options, progress)
    target = Target(output, spare=source)
    name = format or (format_name(target.path) if target.path else "tiff")
    settings = output_settings(name, options)
    maps = Target(_named(region_map, ".png"), spare=source)
    with closing(PrintRun(read_source(source), settings)) as run, ExitStack() as outputs:
        if region_map is not None:
            from linefix.jobs.print.previews import write_region_maps

            write_region_maps(run, outputs.enter_context(maps))
        written = raster_output(name, settings, len(run.indices))
        with closing(run.bands(written.format.encode)) as encoded:
            write_pages(run, written, encoded, outputs.enter_context(target), progress)
    paths = target.outputs + maps.outputs
    return Report(run.name, len(run.indices), run.lines, tuple(run.warnings), paths, target.data)


def bands(source: Input, *, rows: int = 256, fix: bool = True, **options: Any) -> Generator[Band, None, None]:
    """What `print` would write, as bands of `rows` from the top of the first page down."""
    from linefix.jobs.print.bands import regrouped
    from linefix.jobs.print.run import PrintRun

    settings = resolve(options | {"rows": rows, "fix": fix}, "bands")
    return regrouped(PrintRun(read_source(source), settings), settings["rows"])


def render(
    source: Input,
    output: Output = None,
    *,
    width: int | None = None,
    dpi: int | None = None,
    **options: Any,
) -> Report:
    """Draw each page as a PNG in continuous tone, uncorrected: `width` pixels wide, or at `dpi` (96)."""
    from linefix.formats.registry import open_document
    from linefix.jobs.print.previews import write_previews

    if width is not None and dpi is not None:
        raise SettingError("the width and the resolution both set the picture's size. Give one of them.")
    settings = replace(resolve(options | {"width": width, "dpi": dpi}, "render"), fix=False)
    found = read_source(source)
    with (
        closing(open_document(found, settings)) as document,
        Target(_named(output, ".png"), source) as target,
    ):
        indices = page_indices(settings.pages, document.page_count)
        write_previews(found.name, document, indices, width, dpi, target)
    warnings = tuple(dict.fromkeys(document.warnings))
    return Report(found.name, len(indices), warnings=warnings, outputs=target.outputs, data=target.data)


def check(source: Input, **options: Any) -> CheckReport:
    """List the lines that will break, vanish or change weight if the file is printed as it is."""
    from linefix.jobs.check.job import check_source

    return check_source(read_source(source), resolve(options, "check"))


def proof(source: Input, output: Output = None, **options: Any) -> Report:
    """Write one HTML file that shows the simulated print before and after correction."""
    from linefix.jobs.proof.job import write_proof

    settings = resolve(options, "proof")
    found = read_source(source)
    with Target(_named(output, ".html", ".htm"), source) as target:
        report = write_proof(found, settings, target.open())
    return replace(report, outputs=target.outputs, data=target.data)


def _named(output: Output, *suffixes: str) -> Output:
    """`output`, unless its name promises another format."""
    if isinstance(output, str | os.PathLike) and Path(output).suffix.lower() not in ("", *suffixes):
        raise OutputError(
            f"{output}: the result is {suffixes[0][1:].upper()}. End its name in {suffixes[0]}."
        )
    return output
