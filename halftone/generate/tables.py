"""Invert the built-in press into the stored tables: `python -m halftone.generate.tables`.

Each node holds the CMY that prints nearest its colour after black generation in mixed mode.
"""

from collections.abc import Callable

import numpy as np

from halftone.arrays import Bytes, Floats, to_levels
from halftone.colour.black import generate_black, stock_curves
from halftone.colour.built_in import TABLES, balance_greys
from halftone.colour.grid import Grid
from halftone.colour.neugebauer import built_in_press
from halftone.colour.spaces import mix, srgb_to_xyz, xyz_to_linear

# Oklab keeps hues straight, where Lab turns a blue purple as it loses chroma.
_TO_CONES = np.array(
    [[0.4122215, 0.5363325, 0.0514460], [0.2119035, 0.6806995, 0.1073970], [0.0883025, 0.2817188, 0.6299787]]
)
_TO_OKLAB = np.array(
    [
        [0.2104543, 0.7936178, -0.0040720],
        [1.9779985, -2.4285922, 0.4505937],
        [0.0259040, 0.7827718, -0.8086758],
    ]
)
_LIGHTNESS_WEIGHT, _HUE_WEIGHT = 0.6, 1.2
# A weak pull towards the complement of RGB keeps gradation in colours that the press cannot reach.
_PULL_PER_LEVEL = 0.05 / 255
# No ink passes this many times its complement, so a full channel of light leaves none of its ink.
_MOST_INK = 2.5


def _oklab(xyz: Floats) -> Floats:
    return mix(_TO_OKLAB, np.cbrt(mix(_TO_CONES, xyz_to_linear(xyz))))


def _printed(cmy: Floats, region: str) -> Floats:
    return built_in_press().xyz(balance_greys(generate_black(cmy, stock_curves(region, "mixed"))) / 255)


def _photo_aim(rgb: Floats) -> Floats:
    """The colour itself, with black raised to the press's black."""
    black = _printed(np.full((3, 1), 255.0), "photo")[1]
    return _oklab(black + (1 - black) * srgb_to_xyz(rgb))


def _graphic_aim(rgb: Floats) -> Floats:
    """Neutral graphics print in K alone, so colours near them aim at the same tone."""
    grey = rgb.mean(axis=0)
    in_black = built_in_press().xyz(np.stack([*np.zeros_like(rgb), 1 - grey / 255]))
    shift = _oklab(in_black) - _photo_aim(np.stack([grey] * 3))
    return _photo_aim(rgb) + shift * (1 - np.ptp(rgb, axis=0) / 255) ** 6


def _solve(rgb: Floats, aim: Floats, region: str) -> Floats:
    plain = 255 - rgb
    hue = aim[1:] / (np.hypot(*aim[1:]) + 0.02)

    def errors(cmy: Floats) -> Floats:
        miss = _oklab(_printed(cmy, region)) - aim
        turn = _HUE_WEIGHT * (hue[0] * miss[2] - hue[1] * miss[1])
        return np.vstack([_LIGHTNESS_WEIGHT * miss[0], miss[1:], turn, _PULL_PER_LEVEL * (cmy - plain)])

    return _least_squares(errors, plain, np.minimum(_MOST_INK * plain, 255))


def _least_squares(errors: Callable[[Floats], Floats], start: Floats, most: Floats) -> Floats:
    """Damped Gauss-Newton steps for every column at once, each unknown held between 0 and `most`."""
    best, error = start, errors(start)
    damping = np.full(start.shape[1], 1e-6)
    for _ in range(40):
        nudges = 0.5 * np.eye(3)[..., None]
        slopes = np.stack([errors(best + nudge) - errors(best - nudge) for nudge in nudges])
        uphill = np.einsum("ien,en->in", slopes, error)
        free = ~((best <= 0) & (uphill > 0) | (best >= most) & (uphill < 0))
        slopes *= free[:, None]
        normal = np.einsum("ien,jen->nij", slopes, slopes) + damping[:, None, None] * np.eye(3)
        step = np.linalg.solve(normal, (uphill * free).T[..., None])[..., 0].T
        trial = np.clip(best - step, 0, most)
        trial_error = errors(trial)
        better = (trial_error**2).sum(axis=0) < (error**2).sum(axis=0)
        best, error = np.where(better, trial, best), np.where(better, trial_error, error)
        damping = np.clip(damping * np.where(better, 0.3, 4), 1e-9, 1)
    return best


def _pure_inks(hues: Floats) -> Floats:
    """The CMY, before grey balance, of fully saturated hues: one ink is solid and one is bare."""
    cyan, magenta, yellow = 1 - hues / 255
    # Oranges and azures need more magenta than their complement, but all of it makes blue purple.
    return 255 * np.stack([cyan, magenta**0.65 * (1 - 0.14 * cyan), yellow])


def _vivid(rgb: Floats) -> Floats:
    """The graphics table. It bends to solid inks at full saturation, and to the complement near black."""
    cmy = _solve(rgb, _graphic_aim(rgb), "graphic")
    chroma = np.ptp(rgb, axis=0)
    hues = 255 * (rgb - rgb.min(axis=0)) / np.maximum(chroma, 1)
    cmy += (_pure_inks(hues) - _solve(hues, _graphic_aim(hues), "graphic")) * (chroma / 255) ** 3
    # Under heavy black, CMY hardly shows, and the solution wanders.
    light = np.clip((rgb.max(axis=0) + 2 * chroma - 40) / 120, 0, 1)
    return np.minimum(light * cmy + (1 - light) * (255 - rgb), _MOST_INK * (255 - rgb))


def make_tables(colours: Bytes) -> Bytes:
    """(2, 3, ...): CMY for images and for graphics, from (3, ...) sRGB."""
    rgb = colours.reshape(3, -1).astype(float)
    return to_levels(np.stack([_solve(rgb, _photo_aim(rgb), "photo"), _vivid(rgb)])).reshape(
        2, *colours.shape
    )


if __name__ == "__main__":
    np.save(TABLES, make_tables(Grid().colours()))
