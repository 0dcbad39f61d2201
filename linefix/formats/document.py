"""What every input format offers to the jobs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Protocol

from linefix.report import LineReport, LineStyle

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from linefix.convert.records import Colour
    from linefix.lines.records import Edit, ExtractedLine, ThinLine
    from render.displaylist import Page


@dataclass(frozen=True, slots=True)
class Source:
    """An input, not yet parsed. Files beside it may be read only if it has a `folder`."""

    name: str  # for messages
    data: bytes
    folder: Path | None = None


@dataclass(frozen=True, slots=True)
class Origin:
    """Where in its file a line comes from, and its colour as the file gives it."""

    label: str  # such as `path#grid` or `form /Fm1, operator 212`
    source_line: int | None
    colour: Colour
    inks: bool = False  # as in `Line.inks`
    space: str = "rgb"  # "rgb" and "grey" share the display list's values; any other name does not
    obstacle: str = ""  # why the file cannot express a change to this line, if it cannot
    liftable: bool = True  # False if the obstacle keeps it from being lifted too
    unfades: bool = False  # the file can drop the opacity of the groups around it, for its layers to carry

    def report(self, index: int, line: ThinLine, *, method: str = "", reason: str = "") -> LineReport:
        """The report of a line on the page at `index` that gets no new strokes."""
        dash_pt = tuple(length * line.length_scale for length in line.pen.dash)
        style = LineStyle(self.colour, line.width_pt, dash_pt, line.item.alpha)
        return LineReport(
            index + 1, self.label, self.source_line, line.box_pt, style, (), method, reason, self.space
        )


class Pictures(Protocol):
    """One page at one resolution, with no anti-aliasing, on white paper.

    Rows `top_px` to `top_px + rows` come as a C-contiguous uint8 array, which the next call to the same
    method may overwrite: (rows, columns) grey, or (rows, columns, 4) as R, G, B and a spare byte.
    """

    def under(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        """The page without its lifted lines."""

    def probed(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        """The page with a probe for each lifted line, in the same layout as `under`."""

    def kinds(self, top_px: int, rows: int, *, images_only: bool) -> NDArray[np.uint8] | None:
        """The kind map of `under`. With `images_only`, vector kinds may be GRAPHIC, and None is no image."""

    def has_image(self, top_px: int, rows: int) -> bool:
        """False if no image reaches these rows. It draws nothing."""

    def blank(self, top_px: int, rows: int) -> bool:
        """True if these rows of `under` are known to be bare paper without drawing them."""


class Document(Protocol):
    """An open input. Pages count from 0, and are already fitted to the paper, if one was asked for."""

    page_count: int
    warnings: list[str]  # grows as pages are read

    def page(self, index: int, *, backgrounds: bool = True) -> Page:
        """The page's display list. Without `backgrounds`, it need only hold what could be a thin line."""

    def traced_page(self, index: int) -> Page:
        """The display list with its backgrounds, and with the thin lines in its images as strokes."""

    def printable_page(self, index: int) -> Page:
        """The display list to print from. It needs no backgrounds; its images are traced and classified."""

    def origin(self, line: ThinLine) -> Origin: ...

    def pictures(
        self, index: int, page: Page, dpi: int, lifts: Sequence[ExtractedLine], *, grey: bool
    ) -> Pictures:
        """Prepare to print what `printable_page(index)` gave. With `grey`, colour is not needed."""

    def preview(self, index: int, columns: int, rows: int, top_px: int, count: int) -> NDArray[np.uint8]:
        """Some rows of the unchanged page, anti-aliased at that size: (count, columns, 4), straight RGBA."""

    def rewrite(self, index: int, edits: Sequence[Edit]) -> Mapping[ThinLine, str]:
        """Apply one page's edits. Returns the lines that had to stay, each with its reason."""

    def save(self, stream: BinaryIO) -> None: ...

    def close(self) -> None: ...
