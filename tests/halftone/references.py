"""Plain versions of the colour and screen kernels, a pixel at a time."""

from bisect import bisect_right
from itertools import product

import numpy as np

# Where a pixel's error goes, as (down, right): sixteenths.
KERNELS = {
    "six": {(0, 1): 4, (0, 2): 2, (1, -2): 2, (1, -1): 2, (1, 0): 4, (1, 1): 2},
    "floyd-steinberg": {(0, 1): 7, (1, -1): 3, (1, 0): 5, (1, 1): 1},
}
CLASSES = ["111222", "101232", "111222", "222111", "232101", "222111"]


def simplex(fractions, whole):
    """The (corner, weight) pairs on the walk from the near corner of a cell to the far one."""
    corner, before = [0] * len(fractions), whole
    for axis in sorted(range(len(fractions)), key=lambda axis: -fractions[axis]):
        yield tuple(corner), before - fractions[axis]
        corner[axis], before = 1, fractions[axis]
    yield tuple(corner), before


def interpolate(table, levels, colour, interpolation):
    """`table` is (4, reds, greens, blues), and `levels` lists the nodes of each channel."""
    cell, fractions = [], []
    for value, nodes in zip(colour, levels, strict=True):
        index = min(bisect_right(nodes, value), len(nodes) - 1) - 1
        cell.append(index)
        fractions.append(round(256 * (value - nodes[index]) / (nodes[index + 1] - nodes[index])))
    groups = {"tetrahedral": [(0, 3)], "prism": [(0, 1), (1, 3)], "trilinear": [(0, 1), (1, 2), (2, 3)]}
    walks = [list(simplex(fractions[start:end], 256)) for start, end in groups[interpolation]]
    total, whole = np.zeros(4, np.int64), 256 ** len(walks)
    for steps in product(*walks):
        r, g, b = np.add(cell, [part for corner, _ in steps for part in corner])
        total += table[:, r, g, b].astype(np.int64) * np.prod([weight for _, weight in steps])
    return (total + whole // 2) // whole


def overprint(table, inks):
    cell = [min(ink // 17, 14) for ink in inks]
    walk = simplex([ink - 17 * index for ink, index in zip(inks, cell, strict=True)], 17)
    return (sum(table[tuple(np.add(cell, corner))].astype(int) * weight for corner, weight in walk) + 8) // 17


def darkness(rgb):
    return 255 - (rgb[..., :3].astype(int) @ (77, 150, 29) + 128) // 256


def sharpen(density, chosen, plates, unsharp, limit):
    result, side = plates.astype(int), 2 * unsharp.radius_px + 1
    padded = np.pad(density, unsharp.radius_px, "edge")
    for y, x in np.argwhere(chosen):
        detail = density[y, x] - round(padded[y : y + side, x : x + side].mean())
        inks = result[:, y, x]
        present = inks > 0
        if abs(detail) > unsharp.threshold and present.any():
            change = int(np.floor(detail * unsharp.amount + 0.5))
            change = min(change, max(limit - inks.sum(), 0) // present.sum())
            inks[present] = np.clip(inks[present] + change, 0, 255)
    return result


def threshold(plate, top_px, tile, bits):
    y, x = np.indices(plate.shape)
    steps = 2**bits - 1
    whole, part = np.divmod(plate.astype(int) * steps, 255)
    return (whole + (part > tile[(y + top_px) % len(tile), x % len(tile)])) * (255 // steps)


def thresholds_at(plate, y, x, is_photo, settings):
    """V1, V2, V3 and EC."""
    if settings.name == "diffusion":
        return ((127, 127, 127) if settings.bits == 1 else (42, 127, 212)), 0
    level, clustering = plate[y][x], settings.clustered
    if level < 8 or not is_photo:
        return (127, 127, 127), 0
    shrink = 2 if level < 16 else 1
    core, ring = clustering.core_swing // shrink, clustering.ring_swing // shrink
    its_class = int(CLASSES[y % 6][x % 6])
    middle = 127 + (-core, -ring, ring, core)[its_class]
    tile = [plate[y][min(x - x % 3 + i, len(plate[y]) - 1)] for i in range(3)]
    rim = 2 if clustering.rim_follows_mean and sum(tile) / 3 > 127 else 1
    spread = clustering.rim_spread // shrink if settings.bits == 2 and its_class == rim else 0
    thresholds = (middle - spread, middle, middle + spread)
    return thresholds, (sum(thresholds) // 3 - 127) * clustering.error_correction


def diffuse(plate, photo, settings):
    levels, result = plate.tolist(), plate.copy()
    from_left, from_above = np.zeros((2, len(plate) + 1, plate.shape[1] + 4), int)
    for y, x in np.ndindex(plate.shape):
        if set(levels[y][x - x % 48 :][:48]) <= {0, 255}:
            continue
        carried = from_left[y, x + 2] + min(max(from_above[y, x + 2], -16000), 16000)
        value = levels[y][x] + (int(carried) + 8) // 16
        correction = 0
        if 0 < levels[y][x] < 255:
            thresholds, correction = thresholds_at(levels, y, x, photo[y, x], settings)
            result[y, x] = 85 * sum(value > limit for limit in thresholds)
        error = value - int(result[y, x]) - correction
        for (down, right), share in KERNELS[settings.kernel].items():
            (from_above if down else from_left)[y + down, x + 2 + right] += error * share
    return result
