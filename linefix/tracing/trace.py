"""Trace the thin lines of an image as strokes with the same ink."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from linefix.tracing import _eraser
from linefix.tracing.pieces import LONGEST_STEP_PX, Piece, is_solid, pieces_of
from linefix.tracing.ridges import SHORTEST_LINE_MM, Floats, find_ridges
from linefix.units import PT_PER_MM
from render.displaylist import Pen, Solid, Stroke
from render.geometry import Matrix, polyline, stretches

if TYPE_CHECKING:
    from linefix.device import Device

MOST_PASSES = 4
STRAY_PX = 0.2  # of a stroke from the measured centre line
MOST_CURVE_STRAY_PT = 0.04  # in a coarse image, the usual stray would show a curve as a polygon
# A line whose two sides differ by more than its own contrast is only the dark rim of an area: sharpening
# and JPEG make those. The area's edge prints whatever becomes of it.
MOST_SIDE_STEP = 1.0


@dataclass(frozen=True, slots=True, eq=False)
class TracedImage:
    """The image without its lines, and the lines, whose user space is the image's pixels."""

    pixels: NDArray[np.uint8]
    strokes: tuple[Stroke, ...]


def worth_tracing(columns: int, rows: int, matrix: Matrix, device: Device) -> bool:
    """Whether an image is fine enough to hold a thin line, and large enough to hold a long one."""
    least_pt, pixel_pt = stretches(matrix)
    reach_pt = pixel_pt * (columns * columns + rows * rows) ** 0.5
    return least_pt > 1e-4 and pixel_pt <= device.thin_pt and reach_pt >= SHORTEST_LINE_MM * PT_PER_MM


def trace_lines(pixels: NDArray[np.uint8], matrix: Matrix, device: Device) -> TracedImage | None:
    """Trace an image that `matrix` puts on the page. None if it has no line that a screen would harm.

    `pixels` is as in `render.displaylist.Image`, and is not changed.
    """
    if not worth_tracing(pixels.shape[1], pixels.shape[0], matrix, device):
        return None
    pixel_pt = stretches(matrix)[1]
    translucent = pixels.shape[2:] == (4,) and bool(pixels[..., 3].min() < 255)
    work = _premultiplied(pixels) if translucent else np.ascontiguousarray(np.atleast_3d(pixels)[..., :3])
    strokes: list[Stroke] = []
    for _ in range(MOST_PASSES):  # a line may come clear once its neighbours are gone
        before = len(strokes)
        for ridge in find_ridges(work, PT_PER_MM / pixel_pt, device.thin_pt / pixel_pt):
            # Each is measured after the last has gone, so no ink is counted twice where ridges overlap.
            for piece in [piece for piece in pieces_of(work, ridge) if _at_risk(piece, pixel_pt, device)]:
                work = work.copy() if np.may_share_memory(work, pixels) else work
                _erase(work, piece)
                strokes.append(_stroke(piece, matrix))
        if len(strokes) == before:
            break
    if not strokes:
        return None
    # Where lines cross, the stronger one shows.
    strokes.sort(key=lambda stroke: -sum(stroke.paint.rgb) if isinstance(stroke.paint, Solid) else 0)
    return TracedImage(_in_layout_of(pixels, work), tuple(strokes))


def _at_risk(piece: Piece, pixel_pt: float, device: Device) -> bool:
    width_pt = piece.width_px * pixel_pt
    if width_pt > device.thin_pt:
        return False
    if len(piece.colour) == 4 and not (
        piece.background[3] < 2 or min(piece.background[3], piece.colour[3]) > 253
    ):
        return False  # no one stroke looks the same over every backdrop
    left, right = piece.backgrounds.mean(axis=0)
    if np.abs(left - right).max() > MOST_SIDE_STEP * np.abs(piece.colour - piece.background).max():
        return False
    # A screen can break a solid line only if it is nearly all soft edge.
    return not is_solid(piece.colour) or width_pt < 2 * max(pixel_pt, device.pixel_pt)


def _erase(work: NDArray[np.uint8], piece: Piece) -> None:
    contrast = piece.colour - piece.background
    _eraser.erase(
        work, piece.points, piece.backgrounds, contrast, piece.width_px, piece.half_px, LONGEST_STEP_PX
    )


def _stroke(piece: Piece, matrix: Matrix) -> Stroke:
    colour, alpha = piece.colour, 1.0
    if len(colour) == 4:
        alpha = max(float(colour[3]), 1.0) / 255
        colour = np.rint(colour[:3] / alpha).clip(0, 255)
    red, green, blue = np.broadcast_to(colour, 3).tolist()
    points = _simplified(piece.points, STRAY_PX + piece.wobble_px)
    finest_px = MOST_CURVE_STRAY_PT / stretches(matrix)[1]
    if len(points) > 2 and finest_px < STRAY_PX + piece.wobble_px:
        points = _simplified(piece.points, finest_px)
    pen = Pen(round(piece.width_px, 3), join="round")
    return Stroke(polyline(points.round(3).ravel().tolist()), Solid((red, green, blue)), pen, matrix, alpha)


def _simplified(points: Floats, tolerance: float) -> Floats:
    """The fewest of `points` that stay within `tolerance` of them all, after Douglas and Peucker."""
    places = points[:, 0] + 1j * points[:, 1]
    kept, spans = {0, len(points) - 1}, [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        offsets, chord = places[first:last] - places[first], places[last] - places[first]
        along = ((offsets * chord.conjugate()).real / max(abs(chord) ** 2, 1e-12)).clip(0, 1)
        strays = np.abs(offsets - along * chord)
        worst = first + int(strays.argmax())
        if strays.max() > tolerance:
            kept.add(worst)
            spans += [(first, worst), (worst, last)]
    return points[sorted(kept)]


def _premultiplied(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Only these values are linear in coverage."""
    from PIL import Image

    data = Image.fromarray(pixels).convert("RGBa").tobytes()
    return np.frombuffer(bytearray(data), np.uint8).reshape(pixels.shape)


def _in_layout_of(pixels: NDArray[np.uint8], work: NDArray[np.uint8]) -> NDArray[np.uint8]:
    if pixels.shape[2:] != (4,):
        return work.reshape(pixels.shape)
    result = pixels.copy()
    if work.shape[2] == 3:
        result[..., :3] = work
        return result
    changed = (work.view(np.uint32) != _premultiplied(pixels).view(np.uint32))[..., 0]
    values = work[changed].astype(np.float64)
    values[:, :3] *= 255 / np.maximum(values[:, 3:], 1)
    result[changed] = np.rint(values).clip(0, 255)
    return result
