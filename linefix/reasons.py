"""Why a thin line stays as it was. The values are the words of the reports."""

from __future__ import annotations

from enum import StrEnum
from typing import Literal


class Reason(StrEnum):
    """Each member is its text: it compares, prints and is written to JSON as a plain string."""

    # It needs no change.
    SOLID = "already solid"
    FULL_CONTRAST = "already at full contrast"
    DARK_INKS = "dark enough to print whole"
    NO_CONTRAST = "same colour as the background"
    NO_WIDTH = "zero width"
    CLIPPED_AWAY = "clipped away"
    ALREADY_CONVERTED = "already converted"  # `fix` wrote it; `print` can still extract it
    SEALED = "left by the earlier fix"

    # It is not seen as a line.
    BAR_CODE = "in a bar code"
    FILL_STRIPS = "strips of a larger fill"
    GLYPH = "part of outlined text"
    SEAM = "on the edge of a fill of the same colour"  # it hides a seam, and is screened with the fill
    DENSE = "dense enough to form a tint"

    # The method has nothing to offer.
    GUARDED = "width held by the guards"
    KEEPS_WIDTH = "must keep its width"
    TOO_SHORT = "too short to dash"
    TOO_LONG = "too long to dash"
    LONG_DASHES = "own dashes too long to cut"
    LOW_CONTRAST = "already at low contrast"
    NOTHING_TO_MERGE = "no fine dashes to merge"
    NO_BETTER = "no candidate prints better"

    # A conversion would change the page's look.
    TRANSLUCENT_OVER_LINE = "translucent over another line"
    TRANSLUCENT_GROUP = "in a translucent group"
    SELF_OVERLAP = "overlapping itself"
    CHANGES_LOOK = "put back, as converting it changed the page's look"
    BLEND_MODE = "under a blend mode"
    FILTERED = "under a filter"
    PATTERN_ON_STROKE = "in a pattern that paints a stroke or text"
    GRADIENT_OR_PATTERN = "painted with a gradient or pattern"

    # It cannot be laid as dots.
    TOO_MANY_REPEATS = "hatching with too many repeats"
    COMPLEX_TILE = "hatching that is shaded, masked or clipped in its tile"
    FAR_OFF_PAGE = "reaching kilometres off the page"

    # An SVG cannot express the change.
    ANIMATED = "animated"
    IN_MARKER = "part of a marker"
    IN_MASK = "part of a mask"
    IN_SVG_IMAGE = "inside an SVG image"
    HATCHING_IN_MARKER = "hatching in a marker or an image"
    BOUNDING_BOX = "clipped or placed by a bounding box"
    COMPOSITED = "masked or blended as a whole"

    # A PDF cannot express the change.
    ALSO_CLIPS = "its path also clips, and is mixed with other operators"
    DAMAGED_STREAM = "in a damaged content stream"
    THIN_IMAGE = "drawn as a thin image"
    GRADIENT_FILL = "filled with a gradient"
    LAB_COLOUR = "in Lab colour"
    TRANSFER_FUNCTION = "under a transfer function"
    NEEDS_TRANSPARENCY = "needing transparency, which its standard or printer forbids"
    NEEDS_DEVICE_COLOUR = "needing a colour space that the file's standard forbids"
    NESTED_TOO_DEEP = "at the 28 nested graphics states that PDF/A and older printers allow"
    UNCOLOURED_PATTERN = "in an uncoloured pattern that sets colours"

    def __repr__(self) -> str:
        return repr(self.value)


OptionalReason = Reason | Literal[""]
"""Empty where nothing keeps the line from being converted."""
