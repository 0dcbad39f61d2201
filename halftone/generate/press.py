"""Fit the built-in press to measurements: `python -m halftone.generate.press FOGRA39L.ti3`."""

import json
import sys
from pathlib import Path

import numpy as np

from halftone.arrays import Floats
from halftone.colour.neugebauer import CONSTANTS, Neugebauer
from halftone.colour.spaces import xyz_to_lab

_FIELDS = ("CMYK_C", "CMYK_M", "CMYK_Y", "CMYK_K", "XYZ_X", "XYZ_Y", "XYZ_Z")
_STEP = 1e-6


def read_patches(path: Path) -> tuple[Floats, Floats]:
    """(4, n) ink shares and (3, n) XYZ relative to paper, from a CGATS file."""
    words = path.read_text(encoding="latin-1").split()
    names = words[words.index("BEGIN_DATA_FORMAT") + 1 : words.index("END_DATA_FORMAT")]
    rows = np.reshape(words[words.index("BEGIN_DATA") + 1 : words.index("END_DATA")], (-1, len(names)))
    columns = rows[:, [names.index(field) for field in _FIELDS]].T.astype(float)
    shares, xyz = columns[:4] / 100, columns[4:]
    return shares, xyz / xyz[:, ~shares.any(axis=0)].mean(axis=1, keepdims=True)


def _model(constants: Floats) -> Neugebauer:
    overprints = np.concatenate([np.ones(3), constants[:45]])
    return Neugebauer(overprints.reshape(2, 2, 2, 2, 3), constants[45:].reshape(4, 2, 3))


def fit_press(shares: Floats, xyz: Floats) -> Neugebauer:
    """Least squares in Lab, by Gauss-Newton steps."""

    def errors(constants: Floats) -> Floats:
        return (xyz_to_lab(_model(constants).xyz(shares)) - xyz_to_lab(xyz)).ravel()

    constants = np.concatenate([np.full(45, 0.4), np.zeros(24)])
    for _ in range(12):
        error = errors(constants)
        slopes = [(errors(constants + step) - error) / _STEP for step in _STEP * np.eye(len(constants))]
        constants -= np.linalg.lstsq(np.transpose(slopes), error)[0]
    return _model(constants)


def _as_json(press: Neugebauer) -> str:
    def rows(array: Floats) -> str:
        return ",\n".join(f"    {json.dumps(row)}" for row in array.round(4).tolist())

    overprints, gains = rows(press.overprints.reshape(16, 3)), rows(press.gains)
    return f'{{\n  "overprints": [\n{overprints}\n  ],\n  "gains": [\n{gains}\n  ]\n}}\n'


if __name__ == "__main__":
    CONSTANTS.write_text(_as_json(fit_press(*read_patches(Path(sys.argv[1])))), encoding="ascii")
