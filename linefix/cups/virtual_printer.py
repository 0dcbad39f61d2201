"""A virtual printer: `ippeveprinter` takes a real printer's description, and we pass each job on to it."""

from __future__ import annotations

import re
from collections.abc import Iterator

import linefix
from linefix.cups.job import Job
from linefix.cups.messages import tell, tell_report
from linefix.cups.ticket import forwarding_options, page_count, page_ranges
from linefix.files import Source
from linefix.ipp.paper import Paper, PaperOffer
from linefix.ipp.printer import Printer
from linefix.ipp.rasters import RasterWish, choose_raster, prints_colour
from linefix.units import PT_PER_MM
from render.writers.media import media_name, media_size_pt

_SIDES = ("one-sided", "two-sided-long-edge", "two-sided-short-edge")
_EDGES = ("left", "top", "right", "bottom")


def forward(job: Job, source: Source, address: str) -> None:
    """Print the job on the real printer, and wait for its end."""
    report = linefix.print(
        source,
        printer=address,
        pages=page_ranges(job, lambda: page_count(source)),
        notify=lambda text: tell("INFO", text),
        progress=lambda done, total: tell(
            "ATTR", f"job-impressions={total} job-impressions-completed={done}"
        ),
        **forwarding_options(job),
    )
    tell_report(report)


def description(address: str) -> str:
    """The file for `ippeveprinter -a`: the printer's paper, colour and sides, with PDF as the only format."""
    return "".join(f"ATTR {line}\n" for line in _attributes(Printer({"printer": address}, None)))


def _attributes(printer: Printer) -> Iterator[str]:
    stated = printer.attributes
    offer, colour = PaperOffer(stated), prints_colour(stated)
    usual = offer.choose(None, (595.0, 842.0))
    sizes = filter(
        None, (media_size_pt(name) for name in stated.keywords("media-supported") if _is_sheet(name))
    )
    papers = {media_name(*size): Paper(size) for size in (usual.size_pt, *sizes) if min(size) > 0}
    sides = [side for side in _SIDES if side in ("one-sided", *stated.keywords("sides-supported"))]
    dpi = choose_raster(stated, RasterWish()).dpi
    model = re.sub(r"[^\w .+-]", "", printer.name, flags=re.ASCII)[:100]  # the file has quotes and variables

    yield f'text printer-make-and-model "{model} through linefix"'
    yield "mimeMediaType document-format-supported application/octet-stream,application/pdf"
    yield f"keyword media-default {media_name(*usual.size_pt)}"
    yield f"keyword media-supported {','.join(papers)}"
    yield f"collection media-size-supported {','.join(map(_media_size, papers.values()))}"
    yield f"collection media-col-default {_media_col(usual, offer)}"
    yield f"collection media-col-database {','.join(_media_col(paper, offer) for paper in papers.values())}"
    for edge, margins in zip(_EDGES, zip(*map(offer.margins_pt, papers.values()), strict=True), strict=True):
        yield f"integer media-{edge}-margin-supported {','.join(sorted(set(map(_hundredths_mm, margins))))}"
    yield f"boolean color-supported {str(colour).lower()}"
    yield f"keyword print-color-mode-default {'color' if colour else 'monochrome'}"
    yield f"keyword print-color-mode-supported monochrome{',color' if colour else ''}"
    yield "keyword sides-default one-sided"
    yield f"keyword sides-supported {','.join(sides)}"
    yield f"resolution printer-resolution-default {dpi}dpi"
    yield f"resolution printer-resolution-supported {dpi}dpi"
    yield "enum print-quality-default 4"
    yield "enum print-quality-supported 4"
    yield "integer copies-default 1"
    yield "rangeOfInteger copies-supported 1-999"
    yield "boolean page-ranges-supported true"


def _is_sheet(name: str) -> bool:
    return name.split("_")[1:2] not in (["min"], ["max"])


def _media_col(paper: Paper, offer: PaperOffer) -> str:
    margins = _members([f"media-{edge}-margin" for edge in _EDGES], offer.margins_pt(paper))
    return f"{{ MEMBER collection media-size {_media_size(paper)} {margins} }}"


def _media_size(paper: Paper) -> str:
    return f"{{ {_members(['x-dimension', 'y-dimension'], paper.size_pt)} }}"


def _members(names: list[str], lengths_pt: tuple[float, ...]) -> str:
    pairs = zip(names, lengths_pt, strict=True)
    return " ".join(f"MEMBER integer {name} {_hundredths_mm(length)}" for name, length in pairs)


def _hundredths_mm(length_pt: float) -> str:
    return str(round(100 * length_pt / PT_PER_MM))
