"""Put the drawing on a sheet of paper."""

from __future__ import annotations

import math

from linefix.formats.svg.rewrite.editor import PT_PER_CSS_PX, Editor, number, tag_of
from linefix.formats.svg.values import fitted
from linefix.units import fit_page, margin_of
from render.geometry import IDENTITY, Box, inverse, map_box, scaling, then

Size = tuple[float, float]
View = tuple[float, float, float, float]
"""A `viewBox`: x, y, width and height."""

_ABOUT_THE_FILE = frozenset(("title", "desc", "metadata", "namedview"))


def is_on_paper(size_px: Size, paper_pt: Size) -> bool:
    if margin_of(paper_pt):
        return False
    sides = zip(sorted(size_px), sorted(paper_pt), strict=True)
    return all(math.isclose(side_px * PT_PER_CSS_PX, side_pt, abs_tol=1e-3) for side_px, side_pt in sides)


def fit_to_paper(editor: Editor, size_px: Size, view: View | None, paper_pt: Size) -> None:
    """Make the root the sheet, in the drawing's own user units.

    The drawing moves into an inner `svg`, which clips it and gives its percentages their old meaning.
    """
    root, port = editor.tree.root, (0.0, 0.0, *size_px)
    view, aspect = view or port, root.get("preserveAspectRatio")
    size_pt = size_px[0] * PT_PER_CSS_PX, size_px[1] * PT_PER_CSS_PX
    width_pt, height_pt, fit = fit_page(editor.tree.name, *size_pt, paper_pt)
    to_user = inverse(fitted(view, port, aspect)) or IDENTITY
    from_sheet = then(inverse(then(scaling(PT_PER_CSS_PX), fit)) or IDENTITY, to_user)

    inner = editor.new(
        "svg", dict(zip(("x", "y", "width", "height"), _sides(map_box(to_user, port)), strict=True))
    )
    inner.set("viewBox", " ".join(number(value, 10) for value in view))
    if aspect:
        inner.set("preserveAspectRatio", aspect)
    inner.extend(
        [child for child in root if not isinstance(child.tag, str) or tag_of(child) not in _ABOUT_THE_FILE]
    )
    root.append(inner)

    size = (("width", f"{number(width_pt, 10)}pt"), ("height", f"{number(height_pt, 10)}pt"))
    root.attrib.update(size)
    root.attrib.pop("preserveAspectRatio", "")
    if aspect and "none" in aspect:
        root.set("preserveAspectRatio", aspect)
    root.set("viewBox", " ".join(_sides(map_box(from_sheet, (0.0, 0.0, width_pt, height_pt)))))
    if editor.has_sheets or "style" in root.attrib:
        editor.set(root, size)


def _sides(box: Box) -> list[str]:
    left, top, right, bottom = box
    return [number(value, 10) for value in (left, top, right - left, bottom - top)]
