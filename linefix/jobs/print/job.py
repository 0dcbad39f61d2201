"""The print job: screened pages into raster files."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import BinaryIO

from linefix.files import Target
from linefix.jobs.print.copies import EncodedBand
from linefix.jobs.print.output import RasterOutput
from linefix.jobs.print.run import PrintRun

Progress = Callable[[int, int], None]
"""Told how many pages are done, and how many there are."""


def write_pages(
    run: PrintRun,
    output: RasterOutput,
    bands: Iterator[EncodedBand],
    target: Target,
    progress: Progress | None,
) -> None:
    """Write the run's `bands`, and their copies."""
    file_format, pages = output.format, output.copies.page_count(len(run.indices))
    numbered = pages > 1 and not file_format.many_pages
    streams: list[BinaryIO] = []
    with closing(output.copies.repeat(bands, file_format)) as repeated:
        for raster, chunk in repeated:
            if chunk.top_px == 0 and (numbered or raster.index == 0):
                page_tag = page_tag_of(run.indices, raster.index) if numbered else ""
                streams = _open(target, page_tag, raster.inks if file_format.plate_files else "")
                writer = file_format.writer(streams, 1 if numbered else pages)
            writer.append(raster, chunk)
            if chunk.top_px + chunk.rows == raster.rows:
                if numbered or raster.index == pages - 1:
                    writer.close()
                if numbered:
                    for stream in streams:
                        stream.close()
                if progress:
                    progress(raster.index + 1, pages)


def page_tag_of(indices: Sequence[int], position: int) -> str:
    """A page's number, padded so that the files sort. A lone page needs none."""
    return str(indices[position] + 1).zfill(len(str(max(indices) + 1))) if len(indices) > 1 else ""


def _open(target: Target, page_tag: str, inks: str) -> list[BinaryIO]:
    ink_tags = inks.upper() if len(inks) > 1 else [""]
    return [target.open("-".join(filter(None, (page_tag, tag))), seekable=False) for tag in ink_tags]
