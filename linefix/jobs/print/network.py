"""The print job for a network printer: choose what it takes, rasterize for that, and stream it there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from halftone.errors import SettingError
from linefix.files import Source, Target
from linefix.formats.registry import open_document
from linefix.ipp.codec import Resolution
from linefix.ipp.paper import Paper, PaperOffer
from linefix.ipp.printer import Printer
from linefix.ipp.rasters import MEDIA_TYPES, RasterChoice, RasterWish, choose_raster, prints_colour
from linefix.ipp.state import printer_status
from linefix.ipp.submission import JobRequest
from linefix.ipp.ticket import job_ticket, most_copies
from linefix.jobs.print.copies import Copies, EncodedBand
from linefix.jobs.print.job import Progress, write_pages
from linefix.jobs.print.output import RasterOutput, encoder, output_settings
from linefix.jobs.print.run import PrintRun
from linefix.report import Report, counted
from linefix.settings import UNSCREENED_BITS, Settings, resolve
from linefix.units import PAPERS_PT, PT_PER_MM, Medium, PrinterMedium, fit_page, page_indices
from render.writers.formats import PWG_TYPES, check_copies
from render.writers.records import SRGB_INKS, Chunk, Raster

_EDGE_SLACK_PX = 2  # a page that was fitted to the margins may round into them
_FAINTEST_MARK = 16  # of 255; a scan's paper is fainter, and is no loss


def checked_settings(options: Mapping[str, Any]) -> Settings:
    """Refuse what no printer could take, before any is asked."""
    settings = resolve({**options, "margin": None}, "print")  # a margin needs the paper
    check_copies(settings["copies"])
    if settings["format"] not in (None, *MEDIA_TYPES):
        raise SettingError(f"printers take no {settings['format']}. Use --format {' or '.join(MEDIA_TYPES)}.")
    if settings["region_map"] is not None:
        raise SettingError("--region-map goes with a file. Print to one with -o, or drop it.")
    return settings


def best_raster(printer: Printer, options: Mapping[str, Any]) -> RasterChoice:
    device = checked_settings(options).device
    wish = RasterWish(
        colour=(options.get("inks") or PWG_TYPES.get(options.get("pwg_type", ""))) != "k",
        dpi=options.get("dpi") and Resolution(*(device.unequal_dpi or (device.dpi,) * 2)),
        device_dpi=device.dpi if options.get("device") else None,
        **{name: options.get(name) for name in ("format", "pwg_type", "bits")},
    )
    raster = choose_raster(printer.attributes, wish)
    return replace(raster, sheet_back=options.get("sheet_back") or raster.sheet_back)


def print_on(
    printer: Printer, source: Source, options: Mapping[str, Any], progress: Progress | None
) -> Report:
    asked = checked_settings(options)
    sizes = _page_sizes(source, asked)
    offer = PaperOffer(printer.attributes)
    paper = offer.choose(asked.paper_pt, next(iter(sizes.values())))
    medium = PrinterMedium(*paper.size_pt)
    medium.unprintable_pt = offer.margins_pt(paper)
    raster = best_raster(printer, options)
    settings = _settings_for(printer, raster, medium, options)

    two_sided, count = settings["duplex"] != "one-sided", settings["copies"]
    # One sheet needs no collating, so a printer that can copy it is spared the upload.
    by_printer = (
        count if len(sizes) == 1 and not two_sided and count <= most_copies(printer.attributes, raster) else 1
    )
    copies = Copies(count // by_printer, settings["collate"], two_sided)
    output = RasterOutput(encoder(raster.format, settings, 1), copies)
    ticket = job_ticket(
        printer.attributes,
        raster,
        paper,
        colour=settings.inks != "k",
        duplex=settings["duplex"],
        copies=by_printer,
    )
    request = JobRequest(
        Path(source.name).name, MEDIA_TYPES[raster.format], ticket, copies.page_count(len(sizes)) * by_printer
    )

    shrunk = _shrunk(source.name, sizes, settings)
    printer.notify(
        _choices(printer, raster, paper, settings) + (f", shrunk to {' and '.join(shrunk)}" * bool(shrunk))
    )
    warnings = [
        f"{source.name}, {_pages(indices)}: shrunk to {scale} to fit inside the margins of {paper.label}."
        for scale, indices in shrunk.items()
    ]
    warnings += _printer_notes(printer, offer, paper, options, settings)
    with closing(_Document(source, settings, output, medium.unprintable_pt, progress)) as document:
        warnings += printer.send(request, document.write)
    if clipped := sorted(document.run.indices[position] for position in document.clipped):
        warnings.append(
            f"{source.name}, {_pages(clipped)}: marks near the edge may be cut off, for the printer leaves "
            f"margins of up to {max(medium.unprintable_pt) / PT_PER_MM:.1f} mm. Add --margin 1mm to "
            "shrink the page inside them."
        )
    return Report(source.name, len(sizes), document.run.lines, (*document.run.warnings, *warnings))


def _page_sizes(source: Source, settings: Settings) -> dict[int, tuple[float, float]]:
    """The size that each chosen page has in its file."""
    any_paper = PAPERS_PT["a4"]  # without one, a page of more than 10 m is refused
    with closing(open_document(source, replace(settings, paper_pt=any_paper))) as document:
        indices = page_indices(settings.pages, document.page_count)
        return {index: document.own_size_pt(index) for index in indices}


def _settings_for(
    printer: Printer, raster: RasterChoice, medium: Medium, options: Mapping[str, Any]
) -> Settings:
    colour = PWG_TYPES[raster.pwg_type] != "k" and options.get("inks") != "k"
    if raster.pwg_type == "srgb_8" and not prints_colour(printer.attributes):
        colour = False
    chosen = {
        **options,
        "inks": "cmyk" if colour or (raster.pwg_type == "cmyk_8" and options.get("inks") != "k") else "k",
        "dpi": str(raster.dpi),
        "paper": medium,
    }
    if raster.pwg_type != "black_1" and not options.get("screen") and not options.get("bits"):
        chosen["bits"] = UNSCREENED_BITS
    if raster.format != "pdf":
        return output_settings(
            raster.format, chosen | {"pwg_type": raster.pwg_type, "sheet_back": raster.sheet_back}
        )
    settings = output_settings("pdf", chosen | {"pwg_type": None, "sheet_back": None})
    return replace(settings, inks=SRGB_INKS) if colour else settings


def _choices(printer: Printer, raster: RasterChoice, paper: Paper, settings: Settings) -> str:
    """What was chosen, in one line."""
    parts = [
        raster.title,
        f"{'grey' if settings.inks == 'k' else 'colour'} ({raster.pwg_type})",
        f"{raster.dpi} dpi",
    ]
    parts += [paper.label, settings["duplex"]]
    if settings["duplex"] != "one-sided":
        parts[-1] = f"two-sided on the {settings['duplex'].replace('-', ' ')}, backs {raster.sheet_back}"
    if settings["copies"] > 1:
        parts.append(f"{settings['copies']} copies")
    return f"{printer.name}: {', '.join(parts)}"


def _shrunk(name: str, sizes: Mapping[int, tuple[float, float]], settings: Settings) -> dict[str, list[int]]:
    """The indices of the pages that do not fit, by their scale as a percentage."""
    by_scale: dict[str, list[int]] = {}
    for index, size in sizes.items():
        a, b, *_ = fit_page(name, *size, settings.paper_pt)[2]
        if (scale := abs(a + b)) < 1:
            by_scale.setdefault(f"{100 * scale:.3g}%", []).append(index)
    return by_scale


def _printer_notes(
    printer: Printer, offer: PaperOffer, paper: Paper, options: Mapping[str, Any], settings: Settings
) -> list[str]:
    notes = []
    if not offer.is_loaded(paper):
        loaded = " and ".join(dict.fromkeys(each.label for each in offer.loaded))
        notes.append(f"the job is for {paper.label} paper, but the printer has {loaded} loaded. See --paper.")
    if settings.inks == "k" and options.get("inks") == "cmyk":
        notes.append("the printer takes no colour, so the pages are grey.")
    if notice := printer_status(printer.attributes).notice:
        notes.append(f"the printer is {notice}.")
    return notes


def _pages(indices: Sequence[int]) -> str:
    first = f"page {indices[0] + 1}"
    return first if len(indices) == 1 else f"{first} and {counted(len(indices) - 1, 'other')}"


class _Document:
    """The job's raster. Its first band is made before the printer is troubled, so bad input starts no job."""

    def __init__(
        self,
        source: Source,
        settings: Settings,
        output: RasterOutput,
        margins_pt: Sequence[float],
        progress: Progress | None,
    ) -> None:
        self.clipped: set[int] = set()  # the positions of the pages that have marks in the margins
        self._source, self._settings, self._output = source, settings, output
        self._margins_pt, self._progress = margins_pt, progress
        self._resources = ExitStack()
        self._bands: Iterator[EncodedBand] | None = self._start()

    def write(self, stream: BinaryIO) -> None:
        """Write it all. Nothing is kept, so a second call rasterizes it again."""
        bands, self._bands = self._bands or self._start(), None
        write_pages(self.run, self._output, bands, Target(stream), self._progress)

    def close(self) -> None:
        self._resources.close()

    def _start(self) -> Iterator[EncodedBand]:
        self.close()
        with ExitStack() as resources:
            self.run = resources.enter_context(closing(PrintRun(self._source, self._settings)))
            bands = self._noting(resources.enter_context(closing(self.run.bands(self._encode))))
            first = next(bands)
            self._resources = resources.pop_all()
        return chain([first], bands)

    def _noting(self, bands: Iterator[tuple[Raster, tuple[Chunk, bool]]]) -> Iterator[EncodedBand]:
        for raster, (chunk, clipped) in bands:
            if clipped:
                self.clipped.add(raster.index)
            yield raster, chunk

    def _encode(self, raster: Raster, top_px: int, plates: NDArray[np.uint8] | None) -> tuple[Chunk, bool]:
        clipped = plates is not None and _marks_in_margins(raster, top_px, plates, self._margins_pt)
        return self._output.format.encode(raster, top_px, plates), clipped


def _marks_in_margins(
    raster: Raster, top_px: int, plates: NDArray[np.uint8], margins_pt: Sequence[float]
) -> bool:
    pixels = (int(each * dpi / 72) for each, dpi in zip(margins_pt, raster.resolution * 2, strict=True))
    left, top, right, bottom = (max(0, each - _EDGE_SLACK_PX) for each in pixels)
    edges = (
        plates[:, :, :left],
        plates[:, :, raster.columns - right :],
        plates[:, : max(0, top - top_px)],
        plates[:, max(0, raster.rows - bottom - top_px) :],
    )
    return any(edge.max(initial=0) >= _FAINTEST_MARK for edge in edges)
