"""The `image` element: bitmaps, and SVG files shown as images."""

from __future__ import annotations

import io
import struct
import warnings
import zlib
from typing import TYPE_CHECKING

import numpy as np

from halftone.errors import InputError, LimitError
from linefix.files import sniff_encoding
from linefix.formats.svg.limits import MAX_IMAGE_PIXELS
from linefix.formats.svg.painting import painted
from linefix.formats.svg.resources import Unavailable
from linefix.formats.svg.scene import Drawing, Site, X, Y, href
from linefix.formats.svg.shapes import take_css_geometry
from linefix.formats.svg.source import MARK, Instance
from linefix.formats.svg.values import fitted, has_area, sound
from render.displaylist import Clip, ClipShape, Group, Image, Item
from render.geometry import Box, map_box, overlap, rectangle, then

if TYPE_CHECKING:
    import PIL.Image
    from numpy.typing import NDArray

_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP", "TIFF")
_DAMAGE = (
    OSError,
    ValueError,
    SyntaxError,
    EOFError,
    TypeError,
    LookupError,
    OverflowError,
    struct.error,
    zlib.error,
)
_BLOCKY = ("optimizespeed", "pixelated", "crisp-edges", "-moz-crisp-edges")


def image(site: Site) -> list[Item]:
    take_css_geometry(site)
    content = _content(site)
    if content is None:
        return []
    size = content.size_px if isinstance(content, Drawing) else (content.shape[1], content.shape[0])
    if min(size) <= 0 or not has_area(port := _port(site, size)):
        return []
    if site.frame.purpose != "paint":
        return painted(site, rectangle(port), None)
    placing = fitted((0, 0, size[0], size[1]), port, site.attributes.get("preserveAspectRatio"))
    matrix, whole = then(placing, site.frame.ctm), map_box(placing, (0, 0, size[0], size[1]))
    shown = overlap(whole, port)
    if site.style["visibility"] != "visible" or shown is None or not sound(matrix):
        return []
    if isinstance(content, Drawing):
        items = content.draw(matrix, Instance("image", site.element, site.element, site.frame.instance))
        for warning in content.warnings():
            site.warn(f"in {warning.removesuffix('.')}")
    else:
        smooth, dots = site.style["image-rendering"] not in _BLOCKY, MARK in site.attributes
        items = [Image(content, matrix, smooth=smooth, dots=dots, source=site.node())]
        if np.allclose(shown, whole, rtol=1e-9, atol=1e-9):
            return items
    cut = Clip((ClipShape(rectangle(shown), site.frame.ctm),))
    return [Group(tuple(items), cut, source=site.node())] if items else []


def _port(site: Site, size: tuple[float, float]) -> Box:
    """Where the image goes. A side that is not given keeps the image's proportions."""
    x, y = site.length("x", X), site.length("y", Y)
    width, height = site.length("width", X, -1.0), site.length("height", Y, -1.0)
    scale = width / size[0] if width >= 0 else height / size[1] if height >= 0 else 1.0
    return (
        x,
        y,
        x + (size[0] * scale if width < 0 else width),
        y + (size[1] * scale if height < 0 else height),
    )


def _content(site: Site) -> Drawing | NDArray[np.uint8] | None:
    scene, address = site.scene, href(site.attributes)
    if (key := ("image", address)) not in scene.cache:
        scene.cache[key] = None
        try:
            if address:
                data = scene.resources.read(address)
                head = data[:400].decode(sniff_encoding(data), "replace").lstrip()
                is_svg = head.startswith("<") or data.startswith(b"\x1f\x8b")
                scene.cache[key] = scene.embedded(site, data) if is_svg else _decode(site, data)
        except Unavailable as error:
            site.warn(f"the image {error}")
        except LimitError as error:
            raise LimitError(
                str(error).replace("the SVG image", f"{scene.tree.name}, in an SVG image")
            ) from None
        except InputError as error:
            site.warn(f"an image is not drawn: {str(error).removesuffix('.')}")
    return scene.cache[key]


def _decode(site: Site, data: bytes) -> NDArray[np.uint8]:
    import PIL.Image
    import PIL.ImageOps

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about sizes, which have their own limit, and odd tags
            with PIL.Image.open(io.BytesIO(data), formats=_FORMATS) as opened:
                site.scene.budget.decode(site.element, opened.width * opened.height)
                PIL.ImageOps.exif_transpose(opened, in_place=True)
                return _pixels(site, opened)
    except PIL.Image.DecompressionBombError:
        cause = "an image has too many pixels"
        raise site.scene.budget.refusal(site.element, cause, MAX_IMAGE_PIXELS, "Scale it down") from None
    except _DAMAGE:
        raise Unavailable(f"is damaged, or is not SVG, {', '.join(_FORMATS)}, and is not drawn") from None


def _pixels(site: Site, picture: PIL.Image.Image) -> NDArray[np.uint8]:
    from linefix.formats.bitmaps.modes import plain

    alpha = None
    if picture.has_transparency_data and not picture.mode.startswith(("I", "F")):
        grey, profile = picture.mode in ("1", "L", "LA"), picture.info.get("icc_profile")
        picture = picture.convert("RGBA")
        alpha = picture.getchannel("A")
        picture = picture.convert("L" if grey else "RGB")
        picture.info = {"icc_profile": profile}
    picture = plain(picture, lambda text: site.warn(f"an image is drawn, but {text}"))
    if alpha is not None and alpha.getextrema() != (255, 255):
        picture = picture.convert("RGB")
        picture.putalpha(alpha)
    return np.asarray(picture)
