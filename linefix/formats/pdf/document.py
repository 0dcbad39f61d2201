"""A PDF as a `Document`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from pikepdf import String

from linefix.files import Source
from linefix.formats.document import BandRenderer, Origin, PagePicture, Purpose
from linefix.formats.pdf.backup import Backup
from linefix.formats.pdf.colours import Colour, Palette
from linefix.formats.pdf.conformance import forbidden_edits, mixing_for
from linefix.formats.pdf.content import Contents, parts_of
from linefix.formats.pdf.content_patches import PageVersion, StreamFactory
from linefix.formats.pdf.edits import Mixing, changes_for, outermost, unfades
from linefix.formats.pdf.glyphs import Glyphs
from linefix.formats.pdf.graphics import Context
from linefix.formats.pdf.line_record import piece_of
from linefix.formats.pdf.objects import entry
from linefix.formats.pdf.optional import Layers
from linefix.formats.pdf.page_geometry import PageGeometry, own_geometry_of, page_geometry_of
from linefix.formats.pdf.reader import read_page
from linefix.formats.pdf.records import ParsedPage
from linefix.formats.pdf.restoration import is_portable, restored_version, was_converted
from linefix.formats.pdf.rewriter import Rewriter, brush_of, mark_of, obstacle_of, parts_of_run
from linefix.formats.pdf.standards import Standards, standards_of
from linefix.formats.pdf.storage import (
    decoded,
    guarded,
    is_signed,
    open_file,
    pages_of,
    save_file,
)
from linefix.formats.pdf.tags import move_tags
from linefix.formats.pdf.tracing import Tracer
from linefix.formats.pdf.view_layer import LayerPair, layers_of
from linefix.formats.seal import Seal, pdf_version_1
from linefix.lines.originals import Piece
from linefix.lines.records import Edit, ExtractedLine, ThinLine
from linefix.reasons import Reason
from render.displaylist import Fill, Item, Page, Rgb

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from linefix.formats.pdf.pdfium import PdfiumDocument
    from linefix.formats.pdf.preview import Preview
    from linefix.formats.pdf.renderer import PdfiumRenderer
    from linefix.formats.text_runs import TextRun
    from linefix.settings import Settings

_SEAL, _MADE_FOR = "/LinefixSeal", "/LinefixFor"


class _Request(NamedTuple):
    page: int  # its index
    for_inks: bool = False
    trace: bool = False
    purpose: Purpose = Purpose.VIEW


class _Written(NamedTuple):
    """A page in the portable form, as it was before its lines were restored."""

    backup: Backup
    content: bytes


class PdfDocument:
    """Only the page last read is held, so memory does not grow with the page count.

    A page in the portable form is read with its original lines, unless it is wanted `as_written`.
    """

    exact_coverage = True

    def __init__(self, source: Source, settings: Settings, *, as_written: bool = False) -> None:
        self._source, self._settings, self._as_written = source, settings, as_written
        self.warnings: list[str] = []
        with guarded(source.name):
            self._pdf = open_file(source, settings.password or "")
            self._pages, self._repair = pages_of(self._pdf, source.name)
            self._layers = Layers(entry(self._pdf.Root, "/OCProperties"))
            if entry(self._pdf.Root, "/NeedsRendering") is True:
                self._warn(f"{source.name}: its XFA form is not drawn, only the pages that stand in for it")
            if entry(self._pdf.Root, "/Collection") is not None:
                self._warn(f"{source.name}: the files in this portfolio are not read. Extract them first.")
        if self._repair:
            self._warn(
                f"{source.name}: the PDF is damaged and was repaired ({self._repair}). Check the result."
            )
        self.page_count = len(self._pages)
        self._palette = Palette(source.name, self._swatch)
        self._tracer = Tracer(self._pdf, self._palette, settings.device, source.name)
        self._factory = StreamFactory(self._pdf, lasting=True)
        self._glyphs = Glyphs()
        self._changed = False
        self._rewritten: set[int] = set()
        self._restored: dict[int, _Written] = {}
        self._latest: tuple[_Request, ParsedPage] | None = None
        self._preview: Preview | None = None
        self._undo: tuple[Backup, tuple[_Request, ParsedPage] | None, bool] | None = None

    def own_size_pt(self, index: int) -> tuple[float, float]:
        with guarded(self._where(index)):
            return own_geometry_of(self._pages[index]).size_pt

    def page(self, index: int, purpose: Purpose = Purpose.VIEW, *, trace: bool = False) -> Page:
        """For print in colour, process colours are chosen for their inks and not for their look."""
        for_inks = purpose in (Purpose.CHECK, Purpose.PRINT) and self._settings.inks == "cmyk"
        return self._parse(_Request(index, for_inks, trace, purpose)).page

    def origin(self, line: ThinLine) -> Origin:
        if line.item.source is None:
            return Origin("image", None, (), obstacle=Reason.THIN_IMAGE, extractable=False)
        mark, brush = mark_of(line.item), brush_of(line)
        space, values = brush.colour
        stuck = next(filter(None, (obstacle_of(mark_of(item)) for item in (line.item, *line.hosts))), "")
        if brush.pattern is not None and isinstance(line.item, Fill):
            stuck = stuck or Reason.GRADIENT_FILL
        in_lab = Reason.LAB_COLOUR if space.model in ("lab", "indexed") else ""
        return Origin(
            label=f"{mark.placement.label}path {mark.number}",
            source_line=None,
            colour=tuple(255 * value for value in values) if brush.pattern is None else (),
            inks=space.inks,
            space=space.name,
            obstacle=stuck or in_lab or (Reason.ALREADY_CONVERTED if mark.ours else ""),
            unfades=unfades(line),
            extractable=not stuck,
            inks_of=partial(self._palette.levels_of, space) if space.inks else None,
            parts=parts_of_run(line),
        )

    def piece(self, item: Item) -> Piece | None:
        assert self._latest
        return piece_of(item, self._latest[1].palette)

    def made_for(self, index: int) -> str:
        with guarded(self._where(index)):
            record = entry(self._pages[index], _MADE_FOR)
            return str(record) if isinstance(record, String) else ""

    def is_portable(self, index: int) -> bool:
        """Whether the page, which has been read, is in the portable form."""
        return index in self._restored

    def was_converted(self, line: ThinLine) -> bool:
        """Whether the file prints dots in place of a line of a page that was read for checking."""
        return line.item.source is not None and was_converted(outermost(line))

    def as_written(self) -> PdfDocument:
        """The same file, with the masks of the portable form in place of their lines."""
        return PdfDocument(self._source, self._settings, as_written=True)

    def band_renderer(
        self,
        index: int,
        page: Page,
        dpi: int,
        extracted: Sequence[ExtractedLine],
        *,
        grey: bool,
        smooth: bool = False,
    ) -> BandRenderer:
        from linefix.formats.pdf.renderer import PdfBandRenderer

        parsed = self._last_read(index)
        return PdfBandRenderer(
            self._renderer, parsed, self._where(index), dpi, extracted, grey=grey, smooth=smooth
        )

    def preview(self, index: int, columns: int, rows: int, top_px: int, count: int) -> NDArray[np.uint8]:
        from linefix.formats.pdf.preview import Preview

        parsed, size_px = self._parse(_Request(index)), (columns, rows)
        if self._preview is None or (self._preview.parsed, self._preview.size_px) != (parsed, size_px):
            self._preview = Preview(self._renderer, parsed, self._where(index), size_px)
        return self._preview.rows(top_px, count)

    def rewrite(self, index: int, edits: Sequence[Edit], seal: Seal) -> Mapping[ThinLine, str]:
        if not edits:
            return {}
        parsed = self._last_read(index)
        with guarded(self._where(index)):
            if self._is_sealed(index, seal) and not parsed.geometry.refitted:
                reason = Reason.ALREADY_CONVERTED if index in self._restored else Reason.SEALED
                return dict.fromkeys((edit.line for edit in edits), reason)
            mixing = mixing_for(self._standards, parsed)
            refused = forbidden_edits(edits, parsed, self._standards, mixing)
            if not (edits := [edit for edit in edits if edit.line not in refused]):
                return refused
            backup = Backup(self._pages[index], parsed, self._factory)
            self._undo = backup, self._latest, self._changed
            self._tracer.keep()
            version, left = self._version(parsed, edits, mixing)
            self._change()
            self._install(index, version, self._factory)
        self._rewritten.add(index)
        return {**refused, **left}

    def _version(
        self, parsed: ParsedPage, edits: Sequence[Edit], mixing: Mixing
    ) -> tuple[PageVersion, Mapping[ThinLine, str]]:
        if self._settings.form != "portable":
            changes = changes_for(edits, parsed.page.height_pt, mixing)
            return Rewriter(self._factory).version(parsed.placements, changes), {}
        from linefix.formats.pdf.portable import portable_version

        layers = self._view_layers() if self._settings["view_layer"] else None
        return portable_version(parsed, edits, self._settings.device, self._factory, layers, mixing)

    def _view_layers(self) -> LayerPair | None:
        standards = self._standards
        if not standards.forbids_print_layers:
            return layers_of(self._pdf)
        forbidder = " and ".join(standards.names) or "its output intent"
        self._warn(
            f"{self._source.name}: {forbidder} rules out a view layer, so the dots show on screen too."
        )
        return None

    def _is_sealed(self, index: int, seal: Seal) -> bool:
        stored, written = entry(self._pages[index], _SEAL), self._restored.get(index)
        return isinstance(stored, String) and seal.matches(
            str(stored), written.content if written else self._content(index), pdf_version_1
        )

    def undo(self, index: int) -> None:
        assert self._undo
        backup, self._latest, self._changed = self._undo
        backup.restore()
        self._rewritten.discard(index)

    def picture(self, index: int, dpi: int) -> PagePicture:
        from linefix.formats.pdf.page_picture import PdfPicture

        return PdfPicture(*self._snapshot(index), dpi, self._swatch)

    def text_runs(self, index: int, page: Page) -> Iterable[TextRun]:
        from linefix.formats.pdf.text_runs import text_runs_of

        if not any(placement.content.shown for placement in self._last_read(index).placements):
            return ()
        snapshot, geometry = self._snapshot(index)
        return text_runs_of(snapshot, geometry.matrix)

    def _snapshot(self, index: int) -> tuple[PdfiumDocument, PageGeometry]:
        from linefix.formats.pdf.page_picture import snapshot_of

        where, page = self._where(index), self._pages[index]
        with guarded(where):
            geometry = page_geometry_of(page, where, self._settings.paper_pt)
            content = b"\n".join(decoded(part, where) or b"" for part in parts_of(page))
            return snapshot_of(self._pdf, page, content, geometry, self._palette, where), geometry

    def save(self, seal: Seal) -> bytes:
        """A sound file with nothing to change is copied byte for byte."""
        with guarded(self._source.name):
            for index in self._restored.keys() - self._rewritten:
                if self._is_sealed(index, seal):
                    self._restored[index].backup.restore()
                else:  # these settings convert none of its lines
                    self._rewritten.add(index)
                    self._change()
            if self._settings.paper_pt:
                self._refit()
            if self._repair:
                self._change()
            for index in self._rewritten:
                self._pages[index][_SEAL] = seal.stamp(self._content(index))
                self._pages[index][_MADE_FOR] = seal.made_for
            if not self._changed:
                return self._source.data
            if self._tracer.has_tagged:
                move_tags(self._pdf, (self._pages[index] for index in self._rewritten))
            if is_signed(self._pdf):
                self._warn(
                    f"{self._source.name}: the PDF is signed, and the signature does not hold in the fixed "
                    "copy. Keep the original, or sign the copy."
                )
            return save_file(self._pdf, transparency=self._factory.blends)

    def close(self) -> None:
        self._latest = self._preview = self._undo = None
        self._pdf.close()

    @cached_property
    def _standards(self) -> Standards:
        return standards_of(self._pdf, self._source.name)

    @cached_property
    def _renderer(self) -> PdfiumRenderer:
        from linefix.formats.pdf.renderer import PdfiumRenderer

        return PdfiumRenderer(
            self._pdf, self._palette, lambda cause: self._warn(f"{self._source.name}: {cause}")
        )

    @cached_property
    def _ink_palette(self) -> Palette:
        from linefix.formats.pdf.process_colours import Matcher

        return Palette(self._source.name, self._swatch, Matcher(self._settings.device.colour).rgb)

    def _swatch(self, colour: Colour) -> Rgb:
        return self._renderer.swatch(colour, self._source.name)

    def _where(self, index: int) -> str:
        return f"{self._source.name}, page {index + 1}"

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def _parse(self, request: _Request) -> ParsedPage:
        if self._latest is None or self._latest[0] != request:
            self._latest = self._undo = None
            self._tracer.discard()
            with guarded(self._where(request.page)):
                parsed = (
                    self._read_for_inks(request) if request.for_inks else self._read(request, self._palette)
                )
                if self._restore(request, parsed):
                    del parsed
                    return self._parse(request)
            self._latest = request, parsed
        return self._latest[1]

    def _restore(self, request: _Request, parsed: ParsedPage) -> bool:
        """Give a page in the portable form its lines back. False if there is nothing to do."""
        index = request.page
        if self._as_written or index in self._restored or index in self._rewritten or not is_portable(parsed):
            return False
        fixing = request.purpose is Purpose.FIX
        factory = StreamFactory(self._pdf, lasting=fixing)
        self._restored[index] = _Written(Backup(self._pages[index], parsed, factory), self._content(index))
        self._install(index, restored_version(parsed, factory, marked=not fixing), factory)
        return True

    def _last_read(self, index: int) -> ParsedPage:
        assert self._latest and self._latest[0].page == index
        return self._latest[1]

    def _read_for_inks(self, request: _Request) -> ParsedPage:
        from linefix.formats.pdf.process_colours import would_clash

        parsed = self._read(request, self._ink_palette)
        if would_clash(parsed):
            del parsed  # two at once would raise the peak of memory
            return self._read(request, self._palette)
        return parsed

    def _read(self, request: _Request, palette: Palette) -> ParsedPage:
        where, page = self._where(request.page), self._pages[request.page]
        contents = Contents(self._pdf, where, self._glyphs, lambda cause: self._warn(f"{where}: {cause}"))
        warn = contents.warn if request.purpose is Purpose.FIX else None
        stand_in = partial(self._tracer.stand_in, warn=warn) if request.trace else None
        context = Context(
            contents,
            palette,
            self._layers,
            stand_in,
            shows_dots=request.purpose is Purpose.CHECK,
            # The other forms leave strokes that someone may edit, so each keeps its own path.
            joins=request.purpose is Purpose.PRINT
            or (request.purpose is Purpose.FIX and self._settings.form == "portable"),
            culls=request.purpose is Purpose.PRINT,
        )
        return read_page(page, page_geometry_of(page, where, self._settings.paper_pt), context)

    def _content(self, index: int) -> bytes:
        return b"".join(decoded(part, self._where(index)) or b"" for part in parts_of(self._pages[index]))

    def _change(self) -> None:
        self._changed, self._latest = True, None
        if "_renderer" in vars(self):
            self._renderer.snapshots.forget()

    def _install(self, index: int, version: PageVersion, factory: StreamFactory) -> None:
        if version.patch:
            self._pages[index].Contents = factory.stream(version.patch.data())
            if version.patch.additions() or version.patch.dropped:
                self._pages[index].Resources = version.patch.resources()
        for annotation in version.appearances:
            annotation.dictionary.AP = version.appearance_entry(annotation)

    def _refit(self) -> None:
        from linefix.formats.pdf.fit_to_paper import move_destinations, refit

        moves = {}
        for index, page in enumerate(self._pages):
            geometry = page_geometry_of(page, self._where(index), self._settings.paper_pt)
            if geometry.refitted:
                self._change()
                moves[page.objgen] = refit(self._pdf, page, geometry, self._where(index))
        if moves:
            move_destinations(self._pdf, moves)
