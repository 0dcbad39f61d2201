"""What every input format offers to the jobs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, Protocol

from linefix.report import LineReport, LineStyle
from linefix.report.lines import JoinedReport, Parts

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from linefix.convert.records import Colour
    from linefix.formats.seal import Seal
    from linefix.formats.text_runs import TextRun
    from linefix.lines.originals import Piece
    from linefix.lines.records import Edit, ExtractedLine, ThinLine
    from render.displaylist import Item, Page, Rgb


@dataclass(frozen=True, slots=True)
class Origin:
    """Where in its file a line comes from, and its colour as the file gives it."""

    label: str  # such as `path#grid` or `form /Fm1, operator 212`
    source_line: int | None
    colour: Colour
    inks: bool = False  # as in `Line.inks`
    space: str = "rgb"  # "rgb" and "grey" share the display list's values; any other name does not
    obstacle: str = ""  # why the file cannot express a change to this line, if it cannot
    extractable: bool = True  # False if the obstacle also keeps `print` from extracting it
    unfades: bool = False  # the file can drop the opacity of the groups around it, for its layers to carry
    inks_of: Callable[[Rgb], Colour | None] | None = None  # a flat fill's colour in `space`, if it has one
    parts: Parts | None = None  # if it stands for several lines of the file

    def report(self, index: int, line: ThinLine, *, method: str = "", reason: str = "") -> LineReport:
        """The report of a line on the page at `index` that gets no new strokes."""
        dash_pt = tuple(length * line.length_scale for length in line.pen.dash)
        style = LineStyle(self.colour, line.width_pt, dash_pt, line.item.alpha)
        report = LineReport(
            index + 1, self.label, self.source_line, line.box_pt, style, (), method, reason, self.space
        )
        return JoinedReport.of(report, self.parts)


class Purpose(Enum):
    """What a page is read for."""

    VIEW = auto()  # to be drawn in continuous tone
    FIX = auto()  # to have its lines rewritten, so that traced lines must be part of the file
    CHECK = auto()  # to have its lines assessed, in the colours that it would print in
    PRINT = auto()  # to be rasterized, so that its images are also classified and filtered


class BandRenderer(Protocol):
    """Draws one page at one resolution, on white paper.

    Rows `top_px` to `top_px + rows` come as a C-contiguous uint8 array, which the next call to the same
    method may overwrite: (rows, columns) grey, or (rows, columns, 4) as R, G, B and a spare byte.
    """

    def background(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        """The page without its extracted lines."""

    def with_probes(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        """The page with a probe for each extracted line, in the same layout as `background`."""

    def kinds(self, top_px: int, rows: int, *, images_only: bool) -> NDArray[np.uint8] | None:
        """The background's kind map. With `images_only`, other kinds may be GRAPHIC, and None is no image."""

    def has_image(self, top_px: int, rows: int) -> bool:
        """False if no image reaches these rows. It draws nothing."""

    def image_pitch_px(self, top_px: int, rows: int) -> float:
        """The size of the finest pixels among the unclassified images of these rows, or 1 if unknown."""

    def blank(self, top_px: int, rows: int) -> bool:
        """True if these rows of the background are known to be bare paper without drawing them."""


class PagePicture(Protocol):
    """One page at one resolution, anti-aliased, on white paper. Later edits do not change it."""

    def draw(self, left_px: int, top_px: int, columns: int, rows: int) -> NDArray[np.uint8]:
        """(rows, columns, 4), C-contiguous: R, G, B and 255. The next call may overwrite it."""

    def error_pt(self, line: ThinLine) -> float:
        """The most width that this renderer may add to a line or take from it: infinite if it may move it."""


class Document(Protocol):
    """An open input. Pages count from 0, and are already fitted to the paper, if one was asked for."""

    page_count: int
    exact_coverage: bool  # whether its anti-aliasing is fine enough to measure a thin line by
    warnings: list[str]  # grows as pages are read

    def own_size_pt(self, index: int) -> tuple[float, float]:
        """The page's size in its file, before it is fitted to any paper."""

    def page(self, index: int, purpose: Purpose = Purpose.VIEW, *, trace: bool = False) -> Page:
        """The page's display list. With `trace`, the thin lines in its images are strokes."""

    def origin(self, line: ThinLine) -> Origin:
        """Where a line of the page last read comes from."""

    def piece(self, item: Item) -> Piece | None:
        """An item of the page last read for `Purpose.CHECK`, as a mark that `fix` wrote, if it is one."""

    def made_for(self, index: int) -> str:
        """The page's record of the device and inks that it was fixed for, or "" if it has none."""

    def text_runs(self, index: int, page: Page) -> Iterable[TextRun]:
        """The text of `page`, the one last read."""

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
        """Prepare to print `page`, the one last read. With `grey`, colour is not needed.

        With `smooth`, paths are anti-aliased, so that each pixel holds its exact share of ink.
        """

    def preview(self, index: int, columns: int, rows: int, top_px: int, count: int) -> NDArray[np.uint8]:
        """Some rows of the unchanged page, anti-aliased at that size: (count, columns, 4), straight RGBA."""

    def picture(self, index: int, dpi: int) -> PagePicture:
        """The page as the file now has it."""

    def close(self) -> None: ...


class EditableDocument(Document, Protocol):
    """A document whose file can hold converted lines."""

    def rewrite(self, index: int, edits: Sequence[Edit], seal: Seal) -> Mapping[ThinLine, str]:
        """Edit the page last read for `Purpose.FIX`. Returns the lines that had to stay, with reasons."""

    def undo(self, index: int) -> None:
        """Take back the last `rewrite`. The same lines may then be edited again."""

    def save(self, seal: Seal) -> bytes:
        """The file, with `seal` on whatever changed. If nothing did, it is the input's bytes."""
