"""A raster input as SVG or PDF: each page's cleaned image, with its traced lines on top."""

from __future__ import annotations

import io
import zlib
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from halftone.errors import SettingError
from linefix.files import Source
from linefix.formats.bitmaps.compression import JPEG_SIGNATURE, as_jpeg
from linefix.formats.bitmaps.svg_markup import data_uri, decimals, png_uri, stroke_bytes, svg_attributes
from linefix.formats.image.pages import ImagePage, ImagePages
from linefix.units import page_indices

if TYPE_CHECKING:
    from linefix.settings import Settings


def as_vector(source: Source, settings: Settings, suffix: str) -> tuple[Source, list[str]]:
    """The chosen pages, on their paper and with their lines not yet converted; and any warnings."""
    pages = ImagePages(source, settings)
    indices = page_indices(settings.pages, len(pages))

    def read(index: int) -> ImagePage:
        scan = pages.read(index)
        if scan.strokes and source.data.startswith(JPEG_SIGNATURE):  # without loss, it would grow many times
            return replace(scan, jpeg=as_jpeg(scan.image.pixels, source.data))
        return scan

    suffix = suffix or (".svg" if len(indices) == 1 else ".pdf")
    if suffix == ".pdf":
        data = _pdf(read(index) for index in indices)
    elif len(indices) > 1:
        raise SettingError(
            f"{source.name}: an SVG holds one page, not {len(indices)}. Name the output .pdf, or use --pages."
        )
    else:
        data = _svg(read(indices[0]))
    return replace(source, data=data, folder=None), pages.warnings


def _svg(scan: ImagePage) -> bytes:
    rows, columns = scan.image.pixels.shape[:2]
    width, height = decimals([scan.width_pt]), decimals([scan.height_pt])
    uri = data_uri(scan.jpeg) if scan.jpeg else png_uri(scan.image.pixels, bilevel=scan.one_bit)
    rendering = "" if scan.image.smooth else ' image-rendering="optimizeSpeed"'
    paths = (
        " ".join(f'{name}="{value}"' for name, value in svg_attributes(stroke).items())
        for stroke in scan.strokes
    )
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        f' width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}">',
        f'<g transform="matrix({decimals(scan.image.matrix)})" fill="none" stroke-linejoin="round">',
        f'<image width="{columns}" height="{rows}"{rendering} xlink:href="{uri}"/>',
        *(f"<path {attributes}/>" for attributes in paths),
        "</g>\n</svg>\n",
    ]
    return "\n".join(lines).encode()


def _pdf(scans: Iterable[ImagePage]) -> bytes:
    import pikepdf
    from pikepdf import Dictionary, Name

    with pikepdf.new() as pdf:
        for scan in scans:
            pixels = scan.image.pixels
            samples = np.packbits(pixels, axis=1) if scan.one_bit else np.ascontiguousarray(pixels)
            image = pdf.make_stream(
                scan.jpeg or zlib.compress(samples.data, 3),
                Type=Name.XObject,
                Subtype=Name.Image,
                Width=pixels.shape[1],
                Height=pixels.shape[0],
                BitsPerComponent=1 if scan.one_bit else 8,
                ColorSpace=Name.DeviceGray if pixels.ndim == 2 else Name.DeviceRGB,
                Filter=Name.DCTDecode if scan.jpeg else Name.FlateDecode,
            )
            page = Dictionary(
                Type=Name.Page,
                MediaBox=[0, 0, scan.width_pt, scan.height_pt],
                Resources=Dictionary(XObject=Dictionary(Scan=image)),
                Contents=pdf.make_stream(_content(scan)),
            )
            pdf.pages.append(pikepdf.Page(page))
        stream = io.BytesIO()
        pdf.save(stream, deterministic_id=True)
    return stream.getvalue()


def _content(scan: ImagePage) -> bytes:
    rows, columns = scan.image.pixels.shape[:2]
    marks = [
        f"1 0 0 -1 0 {decimals([scan.height_pt])} cm {decimals(scan.image.matrix)} cm",
        f"q {columns} 0 0 {-rows} 0 {rows} cm /Scan Do Q 1 j",
    ]
    for stroke in scan.strokes:
        levels = [round(level / 255, 5) for level in stroke_bytes(stroke)]
        colour = f"{decimals(levels[:1])} G" if len(set(levels)) == 1 else f"{decimals(levels)} RG"
        path = " ".join(f"{decimals(point)} {verb.lower()}" for verb, point in stroke.path.segments())
        marks.append(f"{colour} {decimals([stroke.pen.width])} w {path} S")
    return "\n".join(marks).encode()
