"""Load Skia, and convert colours, matrices and paths to its types."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from halftone.errors import LinefixError
from render.displaylist import Rgb
from render.geometry import IDENTITY, Box, Matrix, Path
from render.skia._paths import serialized

try:
    import skia
except ImportError as error:
    raise LinefixError(
        f"the Skia library did not load ({error}). On Linux, install the packages libegl1 and libgl1, "
        "as in: sudo apt-get install libegl1 libgl1"
    ) from error

__all__ = ["BLENDS", "Recording", "colour", "recording", "skia", "to_box", "to_matrix", "to_path", "to_rect"]

_CSS_BLENDS = (
    "multiply screen overlay darken lighten color-dodge color-burn hard-light soft-light difference "
    "exclusion hue saturation color luminosity xor"
)
BLENDS = {
    name: getattr(skia.BlendMode, "k" + name.title().replace("-", "")) for name in _CSS_BLENDS.split()
} | {
    "normal": skia.BlendMode.kSrcOver,
    "in": skia.BlendMode.kSrcIn,
    "out": skia.BlendMode.kSrcOut,
    "atop": skia.BlendMode.kSrcATop,
    "lighter": skia.BlendMode.kPlus,
}


def colour(rgb: Rgb, alpha: float = 1.0) -> int:
    red, green, blue = rgb
    return int(alpha * 255 + 0.5) << 24 | int(red + 0.5) << 16 | int(green + 0.5) << 8 | int(blue + 0.5)


def to_matrix(matrix: Matrix) -> Any:
    a, b, c, d, e, f = matrix
    return skia.Matrix.MakeAll(a, c, e, b, d, f, 0, 0, 1)


def to_rect(box: Box) -> Any:
    return skia.Rect.MakeLTRB(*box)


def to_box(rect: Any) -> Box:
    return (rect.left(), rect.top(), rect.right(), rect.bottom())


def to_path(path: Path, matrix: Matrix, even_odd: bool = False) -> Any:
    """The path after `matrix`. Skia's stored form is quickest, but private, so reading it may fail."""
    result, stored = skia.Path(), serialized(path.verbs, path.points, matrix, even_odd)
    if _reads_stored_paths() and result.readFromMemory(stored) == len(stored):
        return result
    return _built_path(path, matrix, even_odd)


def _built_path(path: Path, matrix: Matrix, even_odd: bool) -> Any:
    """The same path through Skia's public API, a segment at a time."""
    result = skia.Path()
    result.setFillType(skia.PathFillType.kEvenOdd if even_odd else skia.PathFillType.kWinding)
    add = {"M": result.moveTo, "L": result.lineTo, "C": result.cubicTo, "Z": result.close}
    for verb, values in path.transformed(matrix).segments():
        add[verb](*values)
    return result


@cache
def _reads_stored_paths() -> bool:
    """Whether this Skia gives our stored form its meaning, tried on a path with every verb."""
    sample, read = Path(b"MLCZ", array("d", range(10))), skia.Path()
    read.readFromMemory(serialized(sample.verbs, sample.points, IDENTITY, True))
    return bool(read == _built_path(sample, IDENTITY, True))


class Recording:
    """A canvas, and afterwards the picture of what was drawn on it."""

    canvas: Any
    picture: Any


@contextmanager
def recording(area: Box) -> Iterator[Recording]:
    """Record with an R-tree, which culls at playback and shrinks the picture's bounds to its content."""
    recorder, result = skia.PictureRecorder(), Recording()
    result.canvas = recorder.beginRecording(to_rect(area), skia.RTreeFactory()())
    yield result
    result.picture = recorder.finishRecordingAsPicture()
