"""The kernels of the detail pass, written plainly. Each gives a new plate."""

import math
from itertools import product, takewhile

import numpy as np

AXES = [(0, 1), (1, 0)]
AROUND = [step for step in product((-1, 0, 1), repeat=2) if any(step)]


def cells(plate):
    rows, columns = (range(0, side, 4) for side in plate.shape)
    blocks = [[plate[y : y + 4, x : x + 4] for x in columns] for y in rows]
    picks = (np.min, np.max, lambda block: block[block < 255].max(initial=0))
    return np.array([[[pick(block) for block in row] for row in blocks] for pick in picks])


def near(values, y, x, before, after):
    return values[max(y - before, 0) : y + after + 1, max(x - before, 0) : x + after + 1]


def diffuse(plate, detail, spared, shares, wide, high, step):
    aims, out = {}, plate.copy()
    for y, x in np.ndindex(len(plate) // high, plate.shape[1] // wide):
        block, cell = plate[y * high :, x * wide :][:high, :wide], (y * high // 4, x * wide // 4)
        kept = spared is not None and spared[0][cell] <= block.min() and block.max() <= spared[1][cell]
        if detail[cell] and {block.min(), block.max()} - {0, 255} and not kept:
            aims[y, x] = 16 * int(np.where(block % 255, shares[block], block).sum()) // block.size
    from_above, from_behind = dict.fromkeys(aims, 0), dict.fromkeys(aims, 0)
    for y, x in sorted(aims, key=lambda at: (at[0], -at[1] if at[0] % 2 else at[1])):
        wanted = aims[y, x] + min(max(from_above[y, x], -8160), 8160) + from_behind[y, x]
        if step == 255:
            dot = 255 * (wanted > (6 * 2040 + 10 * aims[y, x]) // 16)
        else:
            dot = step * min(max((wanted + 8 * step) // (16 * step), 0), 3)
        out[y * high :, x * wide :][:high, :wide] = dot
        way = -1 if y % 2 else 1
        weights = {(y, x + way): 140, (y + 1, x - way): 120, (y + 1, x): 60, (y + 1, x + way): 1}
        weights = {at: weight for at, weight in weights.items() if at in aims}
        for at, weight in weights.items():
            share = math.floor(256 * weight / sum(weights.values()) + 0.5)
            (from_behind if at[0] == y else from_above)[at] += ((wanted - 16 * dot) * share + 128) // 256
    return out


def hairline(line):
    """`line` maps distances from a pixel to levels. None unless they cross a black hairline."""
    before, after = (list(takewhile(bool, (line(way * n) for n in (1, 2, 3)))) for way in (-1, 1))
    section = [*reversed(before), line(0), *after]
    peaked = len(section) == 3 and section[1] >= 204 and sum(section) <= 2 * section[1]
    if sum(section) < 250 or not (len(section) == 2 or peaked):
        return None
    darkest = sorted(range(len(section)), key=lambda at: -section[at])[: (sum(section) + 127) // 255]
    return 255 * (len(before) in darkest)


def healed(line):
    sides = min(max(line(a), line(b)) for a, b in ((-2, -1), (-1, 1), (1, 2)))
    missing = sum(max(sides - line(n), 0) for n in (-1, 0, 1))
    return sides if sides > line(0) and missing <= 0.3 * sides + 1e-9 else line(0)


def cleaned(plate, y, x, lowest, highest, floor):
    def along(dy, dx):
        return lambda n: int(plate[y + n * dy, x + n * dx])

    level, lines = int(plate[y, x]), {step: along(*step) for step in AROUND}
    if any((line(-2), line(-1), line(1)) == (255, 255, 0) for step, line in lines.items() if not all(step)):
        return 255 * (level >= 128)
    crisp = [found for step in AXES if (found := hairline(lines[step])) is not None]
    if crisp and not lowest and highest >= 125:
        return max(crisp)
    beyond = [(line(1), line(2)) for line in lines.values() if line(-1) >= 250]
    ground = min((floor if max(pair) >= 250 else min(pair) for pair in beyond), default=255)
    if not ground or level > ground + 3:
        return 255 if level > (255 + ground) / 2 else ground
    return max(healed(lines[step]) for step in AXES)


def clean(plate):
    (low, high, _), out = cells(plate), plate.copy()
    for y, x in np.argwhere((plate > 0) & (plate < 255)):
        top, left = y // 4, x // 4
        if 0 < top < len(plate) // 4 - 1 and 0 < left < plate.shape[1] // 4 - 1:
            lowest, highest = int(near(low, top, left, 1, 1).min()), int(near(high, top, left, 1, 1).max())
            on_flat = near((low == lowest) & (high == lowest), top, left, 4, 4).any()
            out[y, x] = cleaned(plate, y, x, lowest, highest, lowest * on_flat)
    return out


def mark_at(plate, start):
    pixels = [start]
    for y, x in pixels:
        for at in ((y + dy, x + dx) for dy, dx in AROUND):
            if 0 <= at[0] < len(plate) and 0 <= at[1] < plate.shape[1] and plate[at] and at not in pixels:
                pixels.append(at)
    return pixels


def compact(plate, small_px):
    """For marks of one ink, on an engine that prints single pixels."""
    out, done = plate.copy(), set()
    for start in map(tuple, np.argwhere(plate).tolist()):
        if start in done:
            continue
        done.update(pixels := mark_at(plate, start))
        levels = np.array([int(plate[at]) for at in pixels])
        small = np.ptp(pixels, axis=0).max() < (min(small_px, 5) if levels.max() == 255 else small_px)
        if small or levels.sum() < 2 * 255:
            distances = ((pixels - levels @ np.array(pixels) / levels.sum()) ** 2).sum(axis=1)
            order = np.lexsort((distances.round(5), -levels))
            for place, at in enumerate(order):
                out[pixels[at]] = 255 * (place < max(1, round(levels.sum() / 255)))
    return out


def soften_hairlines(plate):
    out, lowest = plate.copy(), cells(plate)[0]
    for y, x in product(range(1, len(plate) - 1), range(1, plate.shape[1] - 1)):
        squares = (plate[top : top + 2, left : left + 2] for top in (y - 1, y) for left in (x - 1, x))
        if plate[y, x] == 255 and not lowest[y // 4, x // 4] and not any(map(np.all, squares)):
            out[y, x] = 254
    return out
