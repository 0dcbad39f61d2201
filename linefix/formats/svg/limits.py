"""Limits on the size, nesting and repetition of one SVG file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from halftone.errors import LimitError

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

MAX_UNZIPPED_BYTES = 256 << 20
MAX_ENTITY_CHARACTERS = 20_000_000
MAX_VALUE_CHARACTERS = 100_000
MAX_ELEMENTS = 3_000_000
MAX_SELECTOR_STEPS = 2_000_000
MAX_DEPTH = 200
MAX_FILTER_REDRAWS = 64
MAX_COPIES = 2_000_000
MAX_NESTED_COPIES = 50_000
MAX_POINTS = 50_000_000
MAX_PATH_DASHES = 1_000_000  # Skia draws no more
MAX_DASHES = 50_000_000
MAX_FINE_DASHES = 1_000_000
FINE_DASH_PT = 0.1  # from one dash to the next; no printer shows less
MAX_IMAGE_PIXELS = 150_000_000
MAX_IMAGE_DEPTH = 4
MAX_CHARACTERS = 1_000_000
MAX_FONT_SEARCHES = 2_000


def place(name: str, element: Element) -> str:
    """The start of a message about an element."""
    return f"{name}, line {element.sourceline}" if element.sourceline else name


@dataclass(slots=True)
class Budget:
    """What a file, and the SVG images in it, have used so far."""

    name: str
    depth: int = 0
    copies: int = 0
    nested_copies: int = 0
    points: int = 0
    dashes: float = 0.0
    fine_dashes: float = 0.0
    image_pixels: int = 0
    characters: int = 0
    font_searches: int = 0

    def refusal(self, element: Element, cause: str, limit: int, remedy: str) -> LimitError:
        return LimitError(f"{place(self.name, element)}: {cause}; the limit is {limit:,}. {remedy}.")

    def too_deep(self, element: Element) -> LimitError:
        return self.refusal(
            element, "elements and references nest too deeply", MAX_DEPTH, "Ungroup the drawing"
        )

    def expect_copies(self, element: Element, count: int) -> None:
        """Refuse now if `count` more copies would pass the limit."""
        if self.copies + count > MAX_COPIES:
            cause = "use, marker, pattern, clip and mask references copy too many elements"
            raise self.refusal(element, cause, MAX_COPIES, "Repeat fewer of them")

    def copy(self, element: Element, count: int, *, nested: bool) -> None:
        self.expect_copies(element, count)
        self.copies += count
        self.nested_copies += count * nested
        if self.nested_copies > MAX_NESTED_COPIES:
            cause = "references that loop, or lie inside one another, copy too many elements"
            raise self.refusal(element, cause, MAX_NESTED_COPIES, "Nest fewer of them")

    def trace(self, element: Element, points: int) -> None:
        self.points += points
        if self.points > MAX_POINTS:
            raise self.refusal(element, "the paths have too many points", MAX_POINTS, "Simplify them")

    def dash(self, element: Element, dashes: float, *, fine: bool) -> None:
        self.dashes += dashes
        self.fine_dashes += dashes * fine
        remedy = "Lengthen its stroke-dasharray"
        if dashes > MAX_PATH_DASHES:
            raise self.refusal(element, f"this stroke has {dashes:.3g} dashes", MAX_PATH_DASHES, remedy)
        if self.fine_dashes > MAX_FINE_DASHES:
            raise self.refusal(element, "too many dashes are too fine to print", MAX_FINE_DASHES, remedy)
        if self.dashes > MAX_DASHES:
            raise self.refusal(element, "the strokes have too many dashes in all", MAX_DASHES, remedy)

    def decode(self, element: Element, pixels: int) -> None:
        self.image_pixels += pixels
        if self.image_pixels > MAX_IMAGE_PIXELS:
            raise self.refusal(
                element, "the images have too many pixels", MAX_IMAGE_PIXELS, "Scale them down"
            )

    def typeset(self, element: Element, characters: int) -> None:
        self.characters += characters
        if self.characters > MAX_CHARACTERS:
            raise self.refusal(element, "the text has too many characters", MAX_CHARACTERS, "Split the page")

    def look_up_font(self, element: Element) -> None:
        self.font_searches += 1
        if self.font_searches > MAX_FONT_SEARCHES:
            cause = "the text needs too many different fonts and missing characters"
            raise self.refusal(element, cause, MAX_FONT_SEARCHES, "Install its fonts, or convert it to paths")
