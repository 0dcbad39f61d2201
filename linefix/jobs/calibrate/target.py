"""The calibration target as SVG or PDF."""

from __future__ import annotations

import io
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from halftone.settings import DOT_CELLS
from linefix.jobs.calibrate import layout as places
from linefix.jobs.calibrate.layout import PAGE_PT, Key, Layout, Segment, square
from render.geometry import Box

_CAPTION_PT = (12, 26)


def _caption(layout: Layout) -> str:
    return f"linefix calibration target for {layout.dpi} dpi. Print it at 100%, in black, with no correction."


def _fills(layout: Layout) -> Iterator[tuple[Box, int]]:
    """Each rectangle and its grey level."""
    left, top, right, bottom = places.FRAME_PT
    width_pt = places.FRAME_WIDTH_PT
    yield places.FRAME_PT, 0
    yield (left + width_pt, top + width_pt, right - width_pt, bottom - width_pt), 255
    for centre in places.ANCHORS_PT:
        yield square(centre, places.ANCHOR_PT), 0
    for centre, bit in zip(places.BIT_CENTRES_PT, layout.code(), strict=True):
        if bit:
            yield square(centre, places.BIT_PT * 2 / 3), 0
    for tint in places.TINTS:
        yield square(places.CENTRES_PT["tint", tint], places.TINT_PATCH_PT), 255 - tint


def _strokes(layout: Layout) -> Iterator[tuple[float, list[Segment]]]:
    """Each width in points and the lines that have it."""
    for kind, value in layout.keys:
        if kind in (*places.STROKE_KINDS, "phase"):
            yield (0.5 if kind == "phase" else value) * layout.pixel_pt, layout.strokes((kind, value))


def pattern(layout: Layout, key: Key) -> NDArray[np.bool_]:
    """The device pixels of a `dots`, `ruling` or `gaps` patch, True for ink."""
    kind, value = key[0], int(key[1])
    steps = np.arange(layout.patch_px)

    def stripes(pitch_px: int, width_px: int) -> NDArray[np.bool_]:
        return (steps < layout.patch_px // pitch_px * pitch_px) & ((steps - 1) % pitch_px < width_px)

    if kind == "dots":
        pitch_px = places.DOT_PITCH_PX if value == 1 else places.CLUSTER_PITCH_PX
        return np.outer(*(stripes(pitch_px, side_px) for side_px in DOT_CELLS[value]))
    lines = stripes(value, places.RULING_WIDTH_PX)
    return np.outer(~np.roll(lines, value // 2) if kind == "gaps" else lines, steps >= 0)


def _masks(layout: Layout) -> Iterator[tuple[float, float, float, NDArray[np.bool_]]]:
    """Each mask's left, top, side and pixels."""
    for key in layout.keys:
        if key[0] in ("dots", "ruling", "gaps"):
            yield *layout.corner_pt(key), layout.patch_px * layout.pixel_pt, pattern(layout, key)


def target_svg(layout: Layout) -> bytes:
    from linefix.formats.bitmaps.svg_markup import png_uri

    width, height = PAGE_PT
    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}">',
        f'<text x="{_CAPTION_PT[0]}" y="{_CAPTION_PT[1]}" font-family="sans-serif" font-size="9">'
        f"{_caption(layout)}</text>",
    ]
    for (left, top, right, bottom), level in _fills(layout):
        box = f'x="{left:g}" y="{top:g}" width="{right - left:g}" height="{bottom - top:g}"'
        parts.append(f'<rect {box} fill="#{f"{level:02x}" * 3}"/>')
    for width_pt, segments in _strokes(layout):
        path = "".join("M{:.5f} {:.5f}L{:.5f} {:.5f}".format(*segment) for segment in segments)
        parts.append(f'<path d="{path}" fill="none" stroke="#000" stroke-width="{width_pt:.6f}"/>')
    for left, top, side, bits in _masks(layout):
        picture = png_uri(np.where(bits, 0, 255).astype(np.uint8), bilevel=True)
        parts.append(
            f'<image x="{left:.5f}" y="{top:.5f}" width="{side:.5f}" height="{side:.5f}" '
            f'image-rendering="optimizeSpeed" style="image-rendering:pixelated" xlink:href="{picture}"/>'
        )
    return "\n".join([*parts, "</svg>\n"]).encode()


def target_pdf(layout: Layout) -> bytes:
    import pikepdf
    from pikepdf import Dictionary, Name

    marks = [
        f"BT /Caption 9 Tf {_CAPTION_PT[0]} {PAGE_PT[1] - _CAPTION_PT[1]} Td ({_caption(layout)}) Tj ET",
        f"1 0 0 -1 0 {PAGE_PT[1]} cm",
    ]
    for (left, top, right, bottom), level in _fills(layout):
        marks.append(f"{level / 255:.5f} g {left:g} {top:g} {right - left:g} {bottom - top:g} re f")
    for width_pt, segments in _strokes(layout):
        marks += [
            f"{width_pt:.6f} w",
            *("{:.5f} {:.5f} m {:.5f} {:.5f} l S".format(*each) for each in segments),
        ]
    with pikepdf.new() as pdf:
        masks = Dictionary()
        inset = layout.pixel_pt / 100  # an edge that rounding puts over the line would take another pixel
        for number, (left, top, side, bits) in enumerate(_masks(layout)):
            masks[f"/Mask{number}"] = pdf.make_stream(
                np.packbits(~bits, axis=1).tobytes(),
                Subtype=Name.Image,
                Width=len(bits),
                Height=len(bits),
                ImageMask=True,
                BitsPerComponent=1,
            )
            inner = side - 2 * inset
            place = f"{inner:.5f} 0 0 {-inner:.5f} {left + inset:.5f} {top + side - inset:.5f}"
            marks.append(f"q 0 g {place} cm /Mask{number} Do Q")
        page = pdf.add_blank_page(page_size=PAGE_PT)
        font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
        page.Resources = Dictionary(XObject=masks, Font=Dictionary(Caption=font))
        page.Contents = pdf.make_stream("\n".join(marks).encode())
        pdf.Root.ViewerPreferences = Dictionary(PrintScaling=Name("/None"))
        stream = io.BytesIO()
        pdf.save(stream, deterministic_id=True)
    return stream.getvalue()
