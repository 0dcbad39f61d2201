"""A separation from a scanner operator's controls. Channels are the first axis, in levels of 0 to 255."""

import numpy as np

from halftone.arrays import Floats
from halftone.colour.curves import read_curve
from halftone.settings import Correction, Recipe

# The stock input curves and the stock tone curve undo each other, leaving the complement of RGB.
_GAMMA = 2.2
_DENSITY_RANGE = 2.4
_FLARE = 10 ** (-_DENSITY_RANGE / _GAMMA)


def recipe_cmy(recipe: Recipe, rgb: Floats) -> Floats:
    """Input curves, highlight and shadow points, and the tone curve."""
    curves = (recipe.density_red, recipe.density_green, recipe.density_blue)
    spans = []
    for levels, curve, low, high in zip(
        rgb, curves, recipe.highlight_density, recipe.shadow_density, strict=True
    ):
        if curve:
            density = read_curve(curve, levels)
        else:
            density = -_GAMMA * np.log10(_FLARE + (1 - _FLARE) * levels / 255)
        spans.append(np.clip((density - low) / (high - low), 0, 1))
    span = np.stack(spans)
    return read_curve(recipe.tone, 255 * span) if recipe.tone else 255 * (1 - _FLARE**span) / (1 - _FLARE)


def recipe_cmyk(recipe: Recipe, cmy: Floats) -> Floats:
    """Removal and black, grey balance, selective correction, and the end dots."""
    shadow = np.clip((cmy.min(axis=0) / 255 - recipe.black_start) / (1 - recipe.black_start), 0, 1)
    chroma = np.ptp(cmy, axis=0) / 255
    removal = 255 * recipe.removal * shadow * _near(chroma, recipe.removal_grey_width)
    black = 255 * recipe.black * shadow * _near(chroma, recipe.black_grey_width)
    balances = (recipe.balance_cyan, recipe.balance_magenta, recipe.balance_yellow)
    colours = map(read_curve, balances, np.clip(cmy - removal, 0, 255))
    cmyk = np.stack([*colours, black])
    for correction in recipe.corrections:
        cmyk += np.multiply.outer(np.array(correction.change_percent) * 2.55, _selection(correction, cmy))
    ends = zip(np.clip(cmyk, 0, 255), recipe.highlight_percent, recipe.shadow_percent, strict=True)
    return np.stack([read_curve((2.55 * low, 2.55 * high), ink) for ink, low, high in ends])


def _near(distance: Floats, width: float) -> Floats:
    return np.clip(1 - np.abs(distance) / width, 0, 1)


def _selection(correction: Correction, cmy: Floats) -> Floats:
    """How much of a correction each colour takes, by its hue, lightness and saturation."""
    red, green, blue = rgb = 1 - cmy / 255
    hue_deg = np.degrees(np.arctan2(np.sqrt(3) * (green - blue), 2 * red - green - blue))
    lightness = (rgb.max(axis=0) + rgb.min(axis=0)) / 2
    saturation = np.ptp(rgb, axis=0)
    return (
        _near((hue_deg - correction.hue_deg + 180) % 360 - 180, correction.hue_width_deg)
        * _near(lightness - correction.lightness, correction.lightness_width)
        * _near(saturation - correction.saturation, correction.saturation_width)
        # A grey has no hue to select.
        * np.clip(saturation / 0.05, 0, 1)
    )
