"""The built-in press: a Yule-Nielsen Neugebauer model of offset printing on coated paper."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from halftone.arrays import Floats

CONSTANTS = Path(__file__).with_name("press.json")


@dataclass(frozen=True, slots=True, eq=False)
class Neugebauer:
    overprints: Floats
    """(2, 2, 2, 2, 3): the square root of XYZ, relative to paper, with C, M, Y and K each bare or solid."""

    gains: Floats
    """(4, 2, 3): the size and the skew of each ink's dot gain, as X, Y and Z see it."""

    def xyz(self, shares: Floats) -> Floats:
        """(3, ...) XYZ relative to paper, from (4, ...) shares of C, M, Y and K from 0 to 1."""
        roots = self.overprints[..., None]
        for share, (size, skew) in zip(shares.reshape(4, -1), self.gains[..., None], strict=True):
            area = share + share * (1 - share) * (size + skew * (1 - 2 * share))
            roots = roots[0] + area * (roots[1] - roots[0])
        return (roots**2).reshape(3, *shares.shape[1:])


@cache
def built_in_press() -> Neugebauer:
    constants = json.loads(CONSTANTS.read_text(encoding="ascii"))
    return Neugebauer(np.reshape(constants["overprints"], (2, 2, 2, 2, 3)), np.array(constants["gains"]))
