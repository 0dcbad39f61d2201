"""The walker against plain geometry. It samples every 0.6 cells, so lengths agree to about a step or two."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx

from linefix.lines._walker import Walker

SIDE, GAP, WHITE, GREY = 120, 0.13, 0xFFFFFF, 0x9B9B9B
CENTRE = complex(60.2, 59.7)
EVERYWHERE = (0.0, 0.0, float(SIDE), float(SIDE))
SEEDS = range(12)


def walked(lines, cells=None, clip=EVERYWHERE):
    """The tallies of grey lines, each given as its points and its width."""
    cells = np.full((SIDE, SIDE), WHITE, np.uint32) if cells is None else cells
    walker = Walker(cells, len(lines), GAP, 1.3, 0.0, 4.0, math.inf)
    for index, (points, width) in enumerate(lines):
        xy = np.array([(point.real, point.imag) for point in points])
        walker.walk(index, xy, np.array([0, len(xy)], np.intp), width, GREY, 1.0, clip)
    return walker.tallies


def segment(angle, start=-40, end=40, aside=0.0):
    return [CENTRE + complex(at, aside) * cmath.exp(1j * angle) for at in (start, end)]


def length_where(points, inside):
    places = np.linspace(*points, 4000)
    return abs(points[1] - points[0]) * inside(places.real, places.imag).mean()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_length_inside_a_clip_and_over_a_second_colour(seed):
    points = segment(np.random.default_rng(seed).uniform(-0.9, 0.9))
    cells = np.full((SIDE, SIDE), WHITE, np.uint32)
    cells[:, 70:] = 0x204060
    (tally,) = walked([(points, 0.3)], cells, (45.0, 0.0, 80.0, 120.0))
    assert tally["under"] == WHITE
    assert tally["length"] == approx(length_where(points, lambda x, y: (x > 45) & (x < 80)), abs=1.2)
    assert tally["varied"] == approx(length_where(points, lambda x, y: (x > 70) & (x < 80)), abs=1.2)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_crossing_hides_a_parallelogram_of_the_earlier_line(seed):
    angle, between, first, second = np.random.default_rng(seed).uniform(
        (0, 0.5, 0.2, 0.2), (6, 2.6, 0.8, 0.8)
    )
    earlier, later = walked([(segment(angle), first), (segment(angle + between), second)])
    assert later["crossed"] == approx(first * second / math.sin(between) * (255 - 0x9B), rel=0.01)
    assert (earlier["crossed"], later["along"]) == (0, 0)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("apart", [0.0, 0.25, 0.55, 0.9])
def test_parallel_lines_overlap_touch_or_stand_apart(seed, apart):
    angle, width, shared = np.random.default_rng(seed).uniform(0, 6), 0.5, 50
    earlier, later = walked([(segment(angle), width), (segment(angle, -10, 50, apart), width)])
    touching = shared * (0 < apart <= width + GAP)
    assert later["along"] == approx(shared * max(1 - apart / width, 0), abs=2.5)
    assert (earlier["right"], later["left"]) == approx((touching, touching), abs=2.5)
    assert earlier["covered"] == approx(shared * (0 < apart < width), abs=2.5)
    assert (earlier["left"], later["right"], later["doubled"]) == (0, 0, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_path_that_turns_back_is_doubled_over_its_return(seed):
    angle = np.random.default_rng(seed).uniform(0, 6)
    (tally,) = walked([(segment(angle) + segment(angle, 10)[:1], 0.5)])
    assert (tally["length"], tally["doubled"]) == approx((110, 30), abs=2.5)


@pytest.mark.parametrize("seed", SEEDS)
def test_touching_lines_are_flanked_in_any_order(seed):
    rng = np.random.default_rng(seed)
    angle, order = rng.uniform(0, 6), rng.permutation(20)
    tallies = walked([(segment(angle, aside=0.3 * place), 0.3) for place in order])
    assert tallies["left"] == approx(80 * (order > 0), abs=6)
    assert tallies["right"] == approx(80 * (order < 19), abs=6)
