"""Draw a page with PDFium, in bands for print or anti-aliased for a preview."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pikepdf import Array, Dictionary, Pdf

from halftone.kinds import Kind
from linefix.formats.pdf.annotations import TEXT_DEFAULTS, drawable
from linefix.formats.pdf.colours import Colour, Palette
from linefix.formats.pdf.content import is_form, key_of
from linefix.formats.pdf.content_patches import ContentPatch, PageVersion, StreamFactory
from linefix.formats.pdf.edits import outermost
from linefix.formats.pdf.enlarged_pictures import enlarged_pictures
from linefix.formats.pdf.glyph_cache import GlyphCache
from linefix.formats.pdf.image_edges import trim_images
from linefix.formats.pdf.long_segments import MOST_COLUMNS, Cutter
from linefix.formats.pdf.objects import copied, entry, number_of, pdf_numbers
from linefix.formats.pdf.page_geometry import upright
from linefix.formats.pdf.pdfium import (
    ALIASED,
    ALIASED_TEXT,
    BLOCKY_IMAGES,
    GREY_FIRST,
    PdfiumDocument,
    boxes_of,
)
from linefix.formats.pdf.records import ParsedPage, Picture
from linefix.formats.pdf.render_warnings import Inspector
from linefix.formats.pdf.rewriter import mark_of
from linefix.formats.pdf.snapshot import Snapshots
from linefix.formats.pdf.specks import enlarge_specks
from linefix.formats.pdf.stages import Stages
from linefix.formats.pdf.storage import guarded
from linefix.formats.pdf.variants import KIND_SHIFT, PrintRewriter, as_kinds
from linefix.lines.records import ExtractedLine
from render.displaylist import Rgb
from render.geometry import IDENTITY, Box, Path, inverse, map_box, then

Pixels = NDArray[np.uint8]

_LEAST_ALIASED_EM_PX = 12  # in smaller text, a full stop can fall between the pixels
_MARGIN_PT = 2.0  # for hairlines, and glyphs that overshoot the boxes that their fonts give


class PdfiumRenderer:
    """Draws the pages of one document."""

    def __init__(self, pdf: Pdf, palette: Palette, warn: Callable[[str], None]) -> None:
        self.pdf, self.snapshots = pdf, Snapshots(pdf, palette, warn)
        self._factory, self._inspector, self.warn = StreamFactory(pdf, lasting=False), Inspector(), warn
        self._glyphs: dict[tuple[int, int], GlyphCache] = {}

    def glyphs(self, flags: int, depth: int) -> GlyphCache:
        key = flags & ~BLOCKY_IMAGES, depth
        pages = number_of(entry(self.pdf.Root, "/Pages", "/Count"), 1)
        return self._glyphs.setdefault(key, GlyphCache(self.snapshots, *key, pages))

    def swatch(self, colour: Colour, where: str) -> Rgb:
        """One colour as PDFium draws it."""
        definition = colour.space.definition
        space = b"/DeviceCMYK" if definition is None else definition.unparse()
        entries = b"/MediaBox[0 0 1 1]/Resources<</ColorSpace<</C %s>>>>" % space
        content = b"/C cs %s scn 0 0 1 1 re f" % pdf_numbers(*colour.values)
        pixel = np.full((1, 1, 4), 255, np.uint8)
        PdfiumDocument(self.snapshots.write([(entries, content)], b"", where), where).draw(
            0, pixel, IDENTITY, (0, 0, 1, 1), ALIASED
        )
        red, green, blue, _ = pixel[0, 0].tolist()
        return (float(red), float(green), float(blue))

    def open(
        self, parsed: ParsedPage, where: str, make: Callable[[StreamFactory], Sequence[PageVersion]]
    ) -> PdfiumDocument:
        """Hand PDFium the versions of a page that `make` gives, as its pages."""
        with guarded(where):
            try:
                pages = [self._page(parsed, version) for version in make(self._factory)]
                data = self.snapshots.write(pages, self._catalog(parsed), where)
            finally:
                self.snapshots.drop(self._factory.discard())
            for defect in self._inspector.defects(parsed, where):
                self.warn(defect)
        return PdfiumDocument(data, where)

    def _page(self, parsed: ParsedPage, version: PageVersion) -> tuple[bytes, bytes]:
        """The page in its default user space: turning and scaling it is left to the drawing matrix."""
        patch = version.patch or ContentPatch(parsed.placements[0])
        page = Dictionary(Resources=needed_resources(patch.resources(), patch.called()))
        page.Annots = Array(drawable(parsed, version, self.warn))
        if isinstance(parsed.group, Dictionary):
            page.Group = parsed.group
        box = b"/MediaBox[%s]" % pdf_numbers(*parsed.geometry.crop, digits=9)
        return box + self.snapshots.serialized(page)[2:-2], patch.data()

    def _catalog(self, parsed: ParsedPage) -> bytes:
        entries = Dictionary()
        if isinstance(layers := entry(self.pdf.Root, "/OCProperties"), Dictionary):
            entries.OCProperties = copied(layers, without={"/Configs"})
        return entries.unparse()[2:-2] + (TEXT_DEFAULTS if parsed.annotations else b"")


def needed_resources(resources: Any, called: Iterable[object]) -> Any:
    """`resources` with only the XObjects that are `called`: pages often share those of them all."""
    listed = entry(resources, "/XObject")
    if not isinstance(listed, Dictionary):
        return resources
    used = {key_of(str(name)) for name in called}
    unused = set(listed.keys()) - used
    if not unused:
        return resources
    drawn = [entry(listed, name) for name in used]
    fonts = [font for _, font in copied(entry(resources, "/Font")).items()]
    borrowers = [*filter(is_form, drawn), *(font for font in fonts if entry(font, "/CharProcs") is not None)]
    if any("/Resources" not in borrower for borrower in borrowers):
        return resources
    resources = copied(resources)
    resources.XObject = copied(resources.XObject, without=unused)
    return resources


def _has_far_dashes(parsed: ParsedPage, extracted: Sequence[ExtractedLine], scale: float) -> bool:
    """PDFium counts dashes along a path after it has pulled the far points in."""
    cutter, marks = Cutter(parsed.page, scale), (mark_of(one.line.item) for one in extracted)
    far = {
        (placement, operator[2])
        for placement in parsed.placements
        for operator, matrix, dashed in placement.long
        if dashed and cutter.is_far(Path(*operator[1][:2]), matrix)
    }
    return bool(far and far - {(mark.placement, mark.operator[2]) for mark in marks})


def _in_annotation(extracted: ExtractedLine) -> bool:
    placement = outermost(extracted.line).placement
    while placement.parent:
        placement = placement.parent
    return placement.annotation is not None


def _smooth_flags(parsed: ParsedPage, scale: float, *, grey: bool) -> int:
    """Text is crisper and quicker to screen without anti-aliasing, unless it is so small that it needs it."""
    sizes_pt = (size for placement in parsed.placements for size in placement.text_sizes_pt)
    tiny = min(filter(None, sizes_pt), default=math.inf) * scale < _LEAST_ALIASED_EM_PX
    return (0 if tiny else ALIASED_TEXT) | (GREY_FIRST if grey else 0)


def _adjust(objects: NDArray[np.void]) -> None:
    enlarge_specks(objects)
    trim_images(objects)


class _Grid:
    """Where a page lies among the pixels."""

    def __init__(self, parsed: ParsedPage, across: float, down: float, columns: int) -> None:
        geometry, self.columns = parsed.geometry, columns
        self.from_user = then(geometry.matrix, (across, 0.0, 0.0, down, 0.0, 0.0))
        self._matrix = then(inverse(upright(geometry.crop, 0)) or IDENTITY, self.from_user)
        self._clip = map_box(self.from_user, geometry.crop)

    def draw(
        self, pages: PdfiumDocument, page: int, pixels: Pixels, top_px: int, flags: int, **options: bool
    ) -> None:
        a, b, c, d, e, f = self._matrix
        left, top, right, bottom = self._clip
        for left_px in range(0, self.columns, MOST_COLUMNS):
            part = pixels[:, left_px : left_px + MOST_COLUMNS]
            clip = (
                max(left - left_px, 0),
                max(top - top_px, 0),
                min(right - left_px, part.shape[1]),
                min(bottom - top_px, len(pixels)),
            )
            if clip[0] < clip[2] and clip[1] < clip[3]:
                pages.draw(page, part, (a, b, c, d, e - left_px, f - top_px), clip, flags, **options)


def _draw_stage(
    grid: _Grid, pages: PdfiumDocument, flags: int, pixels: Pixels, top_px: int, annotations: bool
) -> None:
    grid.draw(pages, 0, pixels, top_px, flags, annotations=annotations)


class PdfBandRenderer:
    """See `linefix.formats.document.BandRenderer`."""

    def __init__(
        self,
        renderer: PdfiumRenderer,
        parsed: ParsedPage,
        where: str,
        dpi: int,
        extracted: Sequence[ExtractedLine],
        *,
        grey: bool,
        smooth: bool,
    ) -> None:
        self._renderer, self._parsed, self._where, self._extracted = renderer, parsed, where, extracted
        self._scale, self._channels = dpi / 72, () if grey else (4,)
        self._grid = _Grid(parsed, self._scale, self._scale, parsed.page.size_px(dpi)[0])
        self._buffers: dict[str, Pixels] = {}
        self._kind_pages: dict[bool, PdfiumDocument] = {}
        # Repeating pixels keeps a scan's edges hard, but dropping some would lose its thin lines.
        shrinks = any(picture.pitch_pt * self._scale < 0.95 for picture in parsed.pictures)
        edges = _smooth_flags(parsed, self._scale, grey=grey) if smooth else ALIASED
        self._flags = edges | (0 if shrinks else BLOCKY_IMAGES)
        self._probes_in_annotations = bool(parsed.annotations) and any(map(_in_annotation, extracted))
        self._pages = renderer.open(parsed, where, self._versions)
        self._objects = self._pages.objects(0, self._grid.from_user)
        if smooth:
            _adjust(self._objects)
            if self._probes_in_annotations:
                _adjust(self._pages.objects(1, self._grid.from_user))
        self._text = None
        if parsed.plain and self._flags & ALIASED_TEXT and not self._probes_in_annotations:
            cache, side_px = renderer.glyphs(self._flags, 1 if grey else 4), max(parsed.page.size_px(dpi))
            with guarded(where):
                self._text = cache.text_of(parsed, self._objects, self._annotation_boxes(), side_px, where)
        hidden = self._text.taken if self._text else np.zeros(len(self._objects), bool)
        pictures = enlarged_pictures(parsed, self._objects, 1 if grey else 4) if parsed.plain else {}
        draw = partial(_draw_stage, self._grid, self._pages, self._flags)
        self._stages = Stages(self._objects, hidden, pictures, draw)
        self._begun: dict[tuple[int, int], int] = {}  # the band whose first stage is in the probed buffer
        if _has_far_dashes(parsed, extracted, self._scale):
            renderer.warn(
                "a dashed line reaches too far for this resolution, so its dashes may be out of step"
            )

    def _versions(self, factory: StreamFactory) -> list[PageVersion]:
        """The page with probes, which can be switched off; and without, if some are in annotations."""
        return [
            PrintRewriter(factory, self._parsed, self._scale).without(self._extracted, probes=probes)
            for probes in ((True, False) if self._probes_in_annotations else (True,))
        ]

    def background(self, top_px: int, rows: int) -> Pixels:
        pixels = self._paper("background", rows)
        if self._probes_in_annotations:
            self._grid.draw(self._pages, 1, pixels, top_px, self._flags)
            return pixels
        margin = _MARGIN_PT * self._scale
        # What lies under the first probe is drawn only once. To blend, PDFium must have every object at once.
        start = self._stages.first_probe(top_px - margin, top_px + rows + margin) * self._parsed.plain
        if start:
            self._stages.draw(pixels, top_px, end=start, probes=False)
            self._buffer("probed", rows, pixels.shape[2:])[:] = pixels
        self._begun = {(top_px, rows): start}
        return self._finished(pixels, top_px, start, probes=False)

    def with_probes(self, top_px: int, rows: int) -> Pixels:
        start = self._begun.get((top_px, rows), 0)
        self._begun = {}
        pixels = self._buffer("probed", rows, self._channels) if start else self._paper("probed", rows)
        return self._finished(pixels, top_px, start, probes=True)

    def blank(self, top_px: int, rows: int) -> bool:
        """True if these rows of `background` are known to be bare paper."""
        tops, bottoms = self._marked_rows
        return not np.any((tops < top_px + rows) & (bottoms > top_px))

    def has_image(self, top_px: int, rows: int) -> bool:
        return bool(self._pictures_in(top_px, rows))

    def image_pitch_px(self, top_px: int, rows: int) -> float:
        pitches_pt = (picture.pitch_pt for picture in self._pictures_in(top_px, rows))
        return min((pitch * self._scale if math.isfinite(pitch) else 1 for pitch in pitches_pt), default=1)

    def _pictures_in(self, top_px: int, rows: int) -> list[Picture]:
        top_pt, bottom_pt = (top_px - 1) / self._scale, (top_px + rows + 1) / self._scale
        return [one for one in self._parsed.pictures if one.box_pt[1] < bottom_pt and one.box_pt[3] > top_pt]

    def kinds(self, top_px: int, rows: int, *, images_only: bool) -> Pixels | None:
        if images_only and not self.has_image(top_px, rows):
            return None
        levels = self._buffer("kinds", rows, ())
        levels.fill(Kind.GRAPHIC)
        self._grid.draw(self._kind_page(images_only), 0, levels, top_px, ALIASED | BLOCKY_IMAGES)
        levels >>= KIND_SHIFT
        return levels

    def _kind_page(self, images_only: bool) -> PdfiumDocument:
        if images_only not in self._kind_pages:
            arguments = self._parsed, self._extracted, self._scale, images_only
            self._kind_pages[images_only] = self._renderer.open(
                self._parsed, self._where, lambda factory: [as_kinds(factory, *arguments)]
            )
        return self._kind_pages[images_only]

    @cached_property
    def _marked_rows(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The top and bottom of everything in the background."""
        if any(annotation.appearance is None for annotation in self._parsed.annotations):
            return np.array([-math.inf]), np.array([math.inf])
        marks = self._objects[(self._objects["form"] | self._objects["probe"]) == 0]
        boxes, margin = np.vstack([boxes_of(marks), *self._annotation_boxes()]), _MARGIN_PT * self._scale + 2
        return boxes[:, 1] - margin, boxes[:, 3] + margin

    def _annotation_boxes(self) -> list[Box]:
        return [map_box(self._grid.from_user, annotation.box) for annotation in self._parsed.annotations]

    def _buffer(self, use: str, rows: int, channels: tuple[int, ...]) -> Pixels:
        if use not in self._buffers or len(self._buffers[use]) < rows:
            # Halos vary. Rows that are never touched cost nothing, but a second buffer would.
            self._buffers[use] = np.empty((2 * rows, self._grid.columns, *channels), np.uint8)
        return self._buffers[use][:rows]

    def _paper(self, use: str, rows: int) -> Pixels:
        pixels = self._buffer(use, rows, self._channels)
        pixels.fill(255)
        return pixels

    def _finished(self, pixels: Pixels, top_px: int, start: int, *, probes: bool) -> Pixels:
        """`pixels`, with the objects from `start` on drawn over them."""
        self._stages.draw(pixels, top_px, start, probes=probes)
        if self._text:
            self._text.draw(pixels, top_px)
        return pixels


class Preview:
    """A page in continuous tone, unchanged."""

    def __init__(
        self, renderer: PdfiumRenderer, parsed: ParsedPage, where: str, size_px: tuple[int, int]
    ) -> None:
        self.parsed, self.size_px = parsed, size_px
        across, down = size_px[0] / parsed.page.width_pt, size_px[1] / parsed.page.height_pt
        self._grid = _Grid(parsed, across, down, size_px[0])
        self._pages = renderer.open(
            parsed,
            where,
            lambda factory: [PrintRewriter(factory, parsed, max(across, down)).without((), probes=False)],
        )

    def rows(self, top_px: int, count: int) -> Pixels:
        pixels = np.full((count, self.size_px[0], 4), 255, np.uint8)
        self._grid.draw(self._pages, 0, pixels, top_px, 0, alpha=True)
        return pixels
