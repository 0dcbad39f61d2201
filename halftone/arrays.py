"""Array types, and the checks that stand between callers and kernels with no bounds checks."""

import numpy as np
from numpy.typing import NDArray

from halftone.kinds import Kind

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float64]


def check_output(name: str, array: Bytes, dimensions: int) -> None:
    """A kernel writes into uint8 arrays whose rows are contiguous; the rows may lie anywhere."""
    if not isinstance(array, np.ndarray) or array.dtype != np.uint8 or array.ndim != dimensions:
        raise ValueError(f"{name} must be a uint8 array of {dimensions} dimensions")
    if not array.flags.writeable or not _has_contiguous_rows(array):
        raise ValueError(f"{name} must be writable, with each row contiguous")


def output(out: Bytes | None, shape: tuple[int, ...]) -> Bytes:
    if out is None:
        return np.empty(shape, np.uint8)
    check_output("out", out, len(shape))
    if out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, not {shape}")
    return out


def readable_kinds(kinds: Bytes | Kind, shape: tuple[int, ...]) -> Bytes:
    """A kind map whose rows are contiguous."""
    if isinstance(kinds, Kind):
        return np.full(shape, kinds, np.uint8)
    if not isinstance(kinds, np.ndarray) or kinds.dtype != np.uint8 or kinds.shape != shape:
        raise ValueError(f"kinds must be a Kind, or a uint8 array of shape {shape}")
    return kinds if _has_contiguous_rows(kinds) else np.ascontiguousarray(kinds)


def readable_pixels(pixels: Bytes) -> Bytes:
    """Grey, RGB or RGBX pixels as (rows, columns, channels), copied if a row is not packed."""
    if not isinstance(pixels, np.ndarray) or pixels.dtype != np.uint8:
        raise ValueError("pixels must be a uint8 array")
    if pixels.ndim == 2:
        pixels = pixels[:, :, None]
    if pixels.ndim != 3 or pixels.shape[2] not in (1, 3, 4):
        raise ValueError(f"pixels have shape {pixels.shape}, not (rows, columns) or (rows, columns, 3 or 4)")
    packed = pixels.strides[1] == 1 if pixels.shape[2] == 1 else pixels.strides[1:] in ((3, 1), (4, 1))
    return pixels if packed else pixels.copy()


def to_levels(values: Floats) -> Bytes:
    return np.rint(np.clip(values, 0, 255)).astype(np.uint8)


def _has_contiguous_rows(array: Bytes) -> bool:
    return array.strides[-1] == 1 or array.shape[-1] == 1 or array.size == 0
