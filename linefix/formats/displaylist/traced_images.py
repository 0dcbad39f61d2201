"""Trace a display list's images in its own JSON, so that their lines can be converted like any others."""

from __future__ import annotations

import base64
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from linefix.formats.bitmaps.compression import TOO_LARGE, stored_again
from linefix.formats.bitmaps.embedded import images_in
from linefix.formats.displaylist.reader import Entry
from linefix.tracing.trace import trace_lines
from render.displaylist import Page, Solid, Stroke

if TYPE_CHECKING:
    from linefix.device import Device


def trace_json_images(page: Page, device: Device, warn: Callable[[str], None]) -> bool:
    """Make each image that has thin lines a group, with the same id and matrix. True if any had."""
    changed = False
    for image in images_in(page.items):
        entry = image.source
        assert isinstance(entry, Entry)
        if not (traced := trace_lines(image.pixels, image.matrix, device)):
            continue
        stored = stored_again(traced.pixels, base64.b64decode(entry.values["data"]))
        if stored is None:
            warn(f"{entry.label}: {TOO_LARGE}")
            continue
        cleaned = {key: entry.values.pop(key) for key in ("type", "data", "smooth") if key in entry.values}
        cleaned["data"] = base64.b64encode(stored).decode()
        entry.values.update(type="group", items=[cleaned, *map(_stroke, traced.strokes)])
        changed = True
    return changed


def _stroke(stroke: Stroke) -> dict[str, Any]:
    assert isinstance(stroke.paint, Solid)
    style = {"colour": list(stroke.paint.rgb), "width": stroke.pen.width, "join": stroke.pen.join}
    alpha = {"alpha": stroke.alpha} if stroke.alpha < 1 else {}
    return {"type": "stroke", "path": stroke.path.data(), **style, **alpha}
