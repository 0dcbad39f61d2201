"""Curves of settings, read at any level."""

import numpy as np

from halftone.arrays import Floats
from halftone.settings import Curve


def read_curve(curve: Curve, levels: Floats) -> Floats:
    """The curve's outputs at `levels`, from 0 to 255. An empty curve changes nothing."""
    if not curve:
        return levels
    return np.interp(levels, np.linspace(0, 255, len(curve)), curve)
