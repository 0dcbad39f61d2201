"""The kernels that find shapes too fine for Skia, against plain references."""

from array import array

import numpy as np
import pytest

from render.geometry import joined, polyline
from render.skia._paths import enlarged_contours, narrow_box

MATRIX = (2.0, 0.5, -1.0, 3.0, 7.0, 9.0)


def in_pixels(points):
    a, b, c, d, e, f = MATRIX
    return np.reshape(points, (-1, 2)) @ [[a, b], [c, d]] + (e, f)


@pytest.mark.parametrize("seed", range(6))
def test_the_narrow_box(seed):
    points = array("d", (np.random.default_rng(seed).random((5, 2)) * (9, 0.2)).ravel())
    places = in_pixels(points) @ (1, 1j)
    chord = max(places - places[0], key=abs)
    way = chord / abs(chord)
    turned = places / way
    low, high = (complex(pick(turned.real), pick(turned.imag)) for pick in (min, max))
    centre, found_way, *size = narrow_box(points, MATRIX, 9)
    found = [complex(*centre), complex(*found_way), complex(*size)]
    assert found == pytest.approx([(low + high) / 2 * way, way, high - low])
    assert narrow_box(points, MATRIX, 0.99 * (high - low).imag) is None


@pytest.mark.parametrize("seed", range(6))
def test_enlarged_contours(seed):
    rng = np.random.default_rng(seed)
    contours = [rng.random((3, 2)) * size + n for n, size in enumerate([(9, 9), (0.05, 0.05), (0.6, 0.01)])]
    expected = []
    for places in map(in_pixels, contours):
        size, centre = np.ptp(places, axis=0), (places.min(axis=0) + places.max(axis=0)) / 2
        least = (0, 0) if size[1] >= 0.5 else (0.5, 0.5) if size[0] < 0.5 else (0, 0.25)
        expected += (centre + (places - centre) * np.maximum(least / size, 1)).ravel().tolist()
    path = joined(polyline(contour.ravel(), closed=True) for contour in contours)
    assert enlarged_contours(path.verbs, path.points, MATRIX, 1e-6, 0.5, 0.25) == pytest.approx(expected)
    assert enlarged_contours(path.verbs, path.points, MATRIX, 1e-6, 1e-5, 1e-5) is None
