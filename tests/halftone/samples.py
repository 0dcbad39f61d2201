"""Inputs that the colour and screen tests share."""

import os
from pathlib import Path

import numpy as np
import pytest


def system_file(*patterns):
    """A file of a Debian package, under /usr/share. Without it the test skips, or fails in CI."""
    for pattern in patterns:
        for path in sorted(Path("/usr/share").glob(pattern)):
            return path
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{patterns[0]} is not installed")


def cmyk_profile():
    return str(system_file("color/icc/ghostscript/default_cmyk.icc", "ghostscript/*/*/default_cmyk.icc"))


def runs(seed, rows, columns, choices):
    """Rows of `choices` in runs, short and long, as a drawing has them."""
    chance = np.random.default_rng(seed)
    picks = chance.integers(0, len(choices), rows * columns)
    lengths = chance.choice([1, 1, 1, 1, 2, 15, 16, 17, 18, 70], rows * columns)
    return np.asarray(choices, np.uint8)[picks.repeat(lengths)[: rows * columns].reshape(rows, columns)]


def random_colours(count, seed=1):
    return np.random.default_rng(seed).integers(0, 256, (count, 3), np.uint8)


def inks_of(separator, colours, kind=None):
    """(colours, inks), as plain integers."""
    pixels = np.array([colours], np.uint8)
    kinds = None if kind is None else np.full(pixels.shape[:2], kind, np.uint8)
    return separator.separate(pixels, kinds)[:, 0].T.astype(int)
