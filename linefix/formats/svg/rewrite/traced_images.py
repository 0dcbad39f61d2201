"""Trace the bitmaps of an SVG file in its own tree, so that their lines can be converted like any others."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from linefix.formats.bitmaps.compression import TOO_LARGE, stored_again
from linefix.formats.bitmaps.embedded import images_in
from linefix.formats.bitmaps.svg_markup import data_uri, svg_attributes
from linefix.formats.svg.rewrite.editor import Editor, number
from linefix.formats.svg.scene import Scene, href
from linefix.formats.svg.source import XLINK_HREF, Node
from linefix.tracing.trace import TracedImage, trace_lines
from render.displaylist import Image, Page
from render.geometry import IDENTITY, inverse, stretches, then

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

    from linefix.device import Device

# Whatever the image inherits from its ancestors must not reach the new paths.
_PLAIN = (
    ("fill", "none"),
    ("stroke-opacity", "1"),
    ("stroke-dasharray", "none"),
    ("stroke-linecap", "butt"),
    ("stroke-linejoin", "round"),
    ("marker", "none"),
)
_PLACING = ("x", "y", "width", "height", "preserveAspectRatio", "href", XLINK_HREF)


def trace_svg_images(scene: Scene, page: Page, device: Device) -> bool:
    """Replace each `image` of `page` that has thin lines by a group. True if the tree changed."""
    placings: dict[Element, list[tuple[Image, Node]]] = defaultdict(list)
    for image in images_in(page.items):
        if isinstance(node := image.source, Node):
            placings[node.element].append((image, node))
    editor = None
    for element, placed in placings.items():
        # A cropped image would need its lines cropped too, and a nested SVG file is not ours to change.
        if "slice" in element.get("preserveAspectRatio", "") or any(
            instance.role != "use" for _, node in placed for instance in node.chain()
        ):
            continue
        image, node = max(placed, key=lambda pair: stretches(pair[0].matrix)[1])
        if not (traced := trace_lines(image.pixels, image.matrix, device)):
            continue
        if stored := stored_again(traced.pixels, scene.resources.read(href(dict(element.items())))):
            editor = editor or Editor(scene.tree, scene.read_sheet)
            _replace(editor, image, node, traced, stored)
        else:
            scene.warn(element, TOO_LARGE)
    if editor:
        editor.restore_cascade()
    return editor is not None


def _replace(editor: Editor, image: Image, node: Node, traced: TracedImage, stored: bytes) -> None:
    """The element itself becomes the group, so references still find its id, classes and effects."""
    element = node.element
    element.tag = editor.tree.namespace + "g"
    address = XLINK_HREF if element.get("href") is None else "href"
    for name in _PLACING:
        element.attrib.pop(name, "")
    placing = then(image.matrix, inverse(node.ctm) or IDENTITY)
    inner = editor.new("g", {"transform": f"matrix({' '.join(number(value, 9) for value in placing)})"})
    editor.set(inner, _PLAIN)
    element.append(inner)
    rows, columns = traced.pixels.shape[:2]
    inner.append(editor.new("image", {"width": str(columns), "height": str(rows)}))
    inner[0].set(address, data_uri(stored))
    inner.extend(editor.new("path", svg_attributes(stroke)) for stroke in traced.strokes)
    for child in inner.iter():
        child.sourceline = min(element.sourceline or 0, 65535)  # type: ignore[call-overload]
