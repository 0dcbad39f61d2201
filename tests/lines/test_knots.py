"""The knot counter against a plain reference that keeps its lattice in a set."""

import math
from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest

from linefix.lines._knots import Knots

PATCH = 2.5


def reference(points, width, share):
    """The patches in which a round pen inks less than its length times its width, by over `share`."""
    scale, inked, shortfall = 3 / width, set(), Counter()
    turned = [complex(*point) * complex(0.9511, 0.309) * scale for point in points]
    for (x, y), (start, end) in zip(points, pairwise(turned), strict=False):
        length, before = abs(end - start), len(inked)
        if not 0 < length < 24:
            continue
        reach = range(-math.ceil(length) - 2, math.ceil(length) + 3)
        for column, row in product(reach, reach):
            place = complex(round(start.real) + column, round(start.imag) + row)
            along = min(max(((place - start) / (end - start)).real, 0), 1)
            if abs(place - start - along * (end - start)) <= 1.5:
                inked.add(place)
        shortfall[x // PATCH, y // PATCH] += (3 * length - (len(inked) - before)) / scale**2
    return sum(area > share * PATCH**2 for area in shortfall.values())


def count(knots, points, width, share):
    return knots.count(np.array(points), np.array([0, len(points)], np.intp), width, share)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_walk_has_the_knots_of_the_reference(seed):
    rng, knots = np.random.default_rng(seed), Knots(PATCH)
    points, width = (20 + rng.normal(0, 0.5, (200, 2)).cumsum(axis=0)).tolist(), rng.uniform(0.4, 1)
    wanted = reference(points, width, 0.1)
    assert wanted > 0
    assert [count(knots, points, width, 0.1) for _ in range(2)] == [wanted, wanted]


def test_a_smooth_curve_has_none():
    circle = [(20 + 10 * math.cos(turn / 20), 20 + 10 * math.sin(turn / 20)) for turn in range(125)]
    assert count(Knots(PATCH), circle, 0.5, 0.1) == 0
