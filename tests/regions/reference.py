"""The classifiers and filters written plainly, one whole image at a time."""

from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def windows(plane, tall, wide=None):
    """(rows, columns, tall, wide): the window about each pixel, with the edges repeated."""
    wide = wide or tall
    margins = ((tall // 2,) * 2, (wide // 2,) * 2)
    return sliding_window_view(np.pad(plane.astype(int), margins, mode="edge"), (tall, wide))


def mean(plane, side):
    return (windows(plane, side).sum(axis=(2, 3)) + side * side // 2) // (side * side)


def density(pixels):
    return 255 - (pixels.astype(int) @ (77, 150, 29) + 128) // 256


def transitions(plane, side, level):
    bits = windows(plane, side) > level[..., None, None]
    return np.minimum(np.diff(bits, axis=3).sum(axis=(2, 3)), np.diff(bits, axis=2).sum(axis=(2, 3)))


def is_lattice(bits, top, left, side, longest, least):
    def misses(dx, dy):
        x, y = left - int(dx / 2), top - int(dy / 2)
        return (
            bits[y : y + side, x : x + side] != bits[y + dy : y + dy + side, x + dx : x + dx + side]
        ).sum()

    def half(dx, dy):
        return misses(int(dx / 2), int(dy / 2))

    across, down, falling, rising = (misses(*step) for step in ((1, 0), (0, 1), (1, 1), (1, -1)))
    if abs(across - down) + abs(falling - rising) > (across + down + falling + rising) / 5:
        return False
    for dx, dy in product(range(1, longest + 1), range(longest + 1)):
        if 4 <= dx * dx + dy * dy <= longest * longest:
            ahead, aside = misses(dx, dy), misses(-dy, dx)
            diagonal = min(half(dx - dy, dx + dy), half(dx + dy, dy - dx))
            gains = half(dx, dy) - ahead, half(-dy, dx) - aside
            if min(gains) > least and diagonal - max(ahead, aside) > least:
                return True
    return False


def photo_pixels(plane, limits):
    rows, columns = plane.shape
    y, x = np.mgrid[-2:3, -2:3]
    smooth = (windows(np.pad(plane, 8, mode="edge"), 5)[..., abs(x) + abs(y) <= 2].sum(axis=2) + 6) // 13
    wide = windows(smooth, 7, 13)[8 : 8 + rows, 8 : 8 + columns]

    def sums(window):
        return (abs(np.diff(window, axis=axis)).sum(axis=(2, 3)) for axis in (3, 2))

    h, v = sums(wide[:, :, 1:6, 4:9])
    fine_lines = ((h >= 150) & (v <= 50)) | ((h <= 50) & (v >= 100))
    return (sum(sums(wide)) < 162 * limits[wide.sum(axis=(2, 3)) // 91].astype(int)) & ~fine_lines


def inks(rgb, settings):
    """One bit each of C, M and Y."""
    low, middle, high = sorted(rgb)
    if middle - low > high - middle:
        sector = "Y" if rgb[2] == low else "M" if rgb[1] == low else "C"
    else:
        sector = "R" if rgb[0] == high else "B" if rgb[2] == high else "G"
    if high - low > settings.sector_chroma["YRMBCG".index(sector)]:
        return [sector in "BCG", sector in "RMB", sector in "GYR"]
    return [(high + low) / 2 < settings.dark_level] * 3


def verdicts(pixels, settings, extension):
    """0 neutral, 1 chromatic, 2 fringe."""
    bits = np.array([[inks(rgb, settings) for rgb in row] for row in pixels.tolist()])
    near = np.stack([windows(bits[..., ink], 5) for ink in range(3)], axis=2)
    chromatic = np.ptp(near.sum(axis=(3, 4)), axis=2) > settings.chromatic_count
    result = chromatic.astype(np.uint8)
    y, x = np.mgrid[-2:3, -2:3]
    for dx, dy in set(product((-1, 0, 1), repeat=2)) - {(0, 0)}:
        assert (x * dx + y * dy <= 0).sum() == 15
        black = near[..., x * dx + y * dy <= 0].sum(axis=3).min(axis=2)
        other = near[..., x * dx + y * dy >= 0].sum(axis=3)
        lighter = other.min(axis=2) < settings.fringe_ratio * black
        whiter = 15 - other.max(axis=2) > settings.fringe_white
        across = dx * ({1: "right", -1: "left"}.get(dx) in settings.fringe_directions)
        down = dy * ({1: "down", -1: "up"}.get(dy) in settings.fringe_directions)
        for row, column in np.argwhere(chromatic & (black > settings.fringe_black) & (lighter | whiter)):
            for step in range(extension + 1):
                to = row + step * down, column + step * across
                if 0 <= to[0] < len(pixels) and 0 <= to[1] < pixels.shape[1] and chromatic[to]:
                    result[to] = 2
    return result


def filtered(plane, kind_is, curves):
    """At 600 dpi with the stock strengths. `kind_is` and `curves` are keyed by text, halftone and photo."""
    plane = plane.astype(int)
    results = {
        "text": 2 * plane - mean(plane, 3),
        "halftone": mean(mean(plane, 7), 5),
        "photo": (plane + mean(plane, 3) + 1) // 2,
    }
    for name, result in results.items():
        plane = np.where(kind_is[name], curves[name][result.clip(0, 255)], plane)
    return plane
