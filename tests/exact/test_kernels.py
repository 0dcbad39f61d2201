"""The kernels that lay lines, beside plain references."""

import math
from array import array
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from render._flatten import flatten
from render.displaylist import Pen
from render.exact._lay import lay
from render.exact.strokes import DeviceStroke, DeviceStrokes, StrokeParameters, probe_px
from render.geometry import IDENTITY, polyline

SIDE = 64
GOLDEN = (math.sqrt(5) - 1) / 2
STEP = np.dtype(
    [
        ("before", "f8"),
        *((name, "f4") for name in ("area", "centre", "width", "scatter", "reach", "lone_area")),
        *((name, "i4") for name in ("major", "colours", "sample")),
        *((name, "u1") for name in ("steep", "fresh")),
    ],
    align=True,
)

places = st.floats(8, SIDE - 8)
segments = st.tuples(places, places, places, places).filter(lambda ends: math.dist(ends[:2], ends[2:]) > 8)
widths = st.floats(0.3, 6)


def walked(ends, width):
    """The steps of one line that shows everywhere."""
    parameters = StrokeParameters(Pen(width), IDENTITY[:4], slack_px=width / 3, probe_px=probe_px(width))
    under, probed = np.full((SIDE, SIDE), 255, np.uint8), np.zeros((SIDE, SIDE), np.uint8)
    return DeviceStrokes([DeviceStroke(polyline(ends), IDENTITY, parameters)]).walk(0, SIDE, under, probed, 0)


@given(segments, widths)
def test_a_walk_gives_each_column_its_share_of_the_line(ends, width):
    steps = np.frombuffer(walked(ends, width).steps, STEP)
    x0, y0, x1, y1 = ends
    steep = abs(y1 - y0) > abs(x1 - x0)
    (start, end), (near, far) = ((y0, y1), (x0, x1)) if steep else ((x0, x1), (y0, y1))
    slope = (far - near) / (end - start)
    inside = np.minimum(steps["major"] + 1, max(start, end)) - np.maximum(steps["major"], min(start, end))
    assert (steps["steep"] == steep).all()
    assert inside.sum() == pytest.approx(abs(end - start))
    assert steps["area"] == pytest.approx(inside * width * math.hypot(1, slope), abs=1e-4)
    assert steps["centre"] == pytest.approx(near + slope * (steps["major"] + 0.5 - start), abs=1e-4)


def flip_nearest(section, step, aim, reach, solid, farthest):
    first = math.floor(aim)
    side = 1 if aim - first >= 0.5 else -1
    for offset in sorted(range(-SIDE, SIDE), key=lambda offset: (abs(offset), offset * side < 0)):
        at = first + offset
        if (
            (not offset or abs(at + 0.5 - step["centre"]) <= reach)
            and abs(at + 0.5 - step["centre"]) <= farthest
            and 0 <= at < SIDE
            and section[at] != solid
        ):
            change, section[at] = abs(int(section[at]) - solid) / 255, solid
            return change
    return 0


def plain_lay(steps, contrast, phase, plate):
    solid, contrast = 255 * (contrast > 0), abs(contrast)
    total, owed = phase + steps[0]["before"] * contrast, 0.0
    for step in steps:
        section = plate[step["major"]] if step["steep"] else plate[:, step["major"]]
        due, reach = step["area"] * contrast, step["width"] / 2 + 0.5
        dots = math.floor(total + due) - math.floor(total)
        total += due
        scatter = dots if dots > 2 and due > 0.9 * step["scatter"] else max(step["scatter"], dots)
        turn = (phase + GOLDEN * (math.floor(total) if due < 1 else step["major"])) % 1
        for dot in range(dots):
            jitter = (turn - 0.5) * (scatter / dots) * min(1, max(0, 2.5 * (1 - due / step["scatter"])))
            aim = step["centre"] + (dot + 0.5) * (scatter / dots) - scatter / 2 + jitter
            if abs(math.floor(aim) + 0.5 - step["centre"]) > step["reach"]:
                aim += 1 if aim < step["centre"] else -1
            owed += 1
            if owed >= 0.5:
                owed -= flip_nearest(section, step, aim, reach, solid, step["reach"])
        while owed >= 0.5:
            further, limit = (2, math.inf) if owed > 1 + 5 * due else (-0.5, step["reach"])
            if not (change := flip_nearest(section, step, step["centre"], reach + further, solid, limit)):
                break
            owed -= change
        owed = min(owed, 2 + 24 * step["width"] * contrast)


@given(segments, widths, st.integers(-64, 64).filter(bool), st.floats(0, 1), st.sampled_from([2, 4]))
def test_laying_matches_the_plain_reference_bit_for_bit(ends, width, contrast_64ths, tint, levels):
    walk, contrast = walked(ends, width), contrast_64ths / 64
    plate = (np.random.default_rng(1).binomial(levels - 1, tint, (SIDE, SIDE)) * 255 // (levels - 1)).astype(
        "u1"
    )
    expected = plate.copy()
    steps = [dict(zip(STEP.names, step, strict=True)) for step in np.frombuffer(walk.steps, STEP).tolist()]
    plain_lay(steps, contrast, 0.25, expected)
    lay(walk.steps, np.float32([contrast]), 0.25, plate, 0, walk.under, walk.probed, 0)
    assert np.array_equal(plate, expected)


def in_cells(steps, width):
    """The steps of each pair of columns as one, measured in cells 2 long and `width` wide."""
    for major, pair in groupby(steps, lambda step: step["major"] // 2):
        first, *rest = pair
        last = rest[0] if rest else first
        area = np.float32(first["area"]) + np.float32(last["area"] if rest else 0)
        centre = (np.float32(first["centre"]) + np.float32(last["centre"])) / 2
        yield first | {
            "major": major,
            "before": first["before"] / 2 / width,
            "area": float(area) / 2 / width,
            "centre": float(centre) / width,
            "reach": float(np.float32((first["reach"] + (width - 1) / 2) / width)),
            "width": first["width"] / width,
            "scatter": max(1, first["scatter"] / width),
        }


@given(segments, widths, st.integers(1, 64), st.sampled_from([2, 4]))
def test_clusters_are_the_plain_dots_of_a_coarser_grid(ends, width, contrast_64ths, min_dot):
    walk, contrast = walked(ends, width), contrast_64ths / 64
    steps = [dict(zip(STEP.names, step, strict=True)) for step in np.frombuffer(walk.steps, STEP).tolist()]
    cells, plate = np.zeros((2, SIDE, SIDE), np.uint8)
    plain_lay(list(in_cells(steps, min_dot // 2)), contrast, 0.25, cells)
    lay(walk.steps, np.float32([contrast]), 0.25, plate, 0, walk.under, walk.probed, 0, min_dot)
    cell = (2, min_dot // 2) if steps[0]["steep"] else (min_dot // 2, 2)
    assert np.array_equal(plate, np.kron(cells, np.ones(cell, np.uint8))[:SIDE, :SIDE])


@pytest.mark.parametrize("y", [30, 30.2, 30.5, 30.9])
def test_a_full_line_has_no_holes(y):
    parameters = StrokeParameters(Pen(6.25), IDENTITY[:4], probe_px=probe_px(6.25))
    strokes = DeviceStrokes([DeviceStroke(polyline((8, y, 56, y)), IDENTITY, parameters)])
    dots = strokes.dots(1.0, 0.5, np.zeros((SIDE, SIDE), np.uint8), SIDE)
    for x in range(8, 56):
        rows = dots[dots[:, 0] == x, 1]
        assert len(rows) == rows.max() - rows.min() + 1 >= 6


@given(st.lists(st.floats(-200, 200), min_size=8, max_size=8))
def test_a_flattened_curve_stays_within_the_tolerance(points):
    xy, _ = flatten(b"MC", array("d", points), IDENTITY, 0.1)
    t = np.linspace(0, 1, 500)[:, None]
    p0, p1, p2, p3 = np.reshape(points, (4, 2))
    curve = (1 - t) ** 3 * p0 + 3 * (1 - t) ** 2 * t * p1 + 3 * (1 - t) * t**2 * p2 + t**3 * p3
    chords = np.column_stack([np.interp(t[:, 0], np.linspace(0, 1, len(xy)), axis) for axis in xy.T])
    assert np.hypot(*(curve - chords).T).max() <= 0.1 + 1e-9


@given(st.lists(st.floats() | places, min_size=6, max_size=6), st.floats(0, 900))
def test_no_coordinate_puts_a_dot_off_the_page(points, width):
    parameters = StrokeParameters(Pen(width, "round", dash=(3, 1e-3)), IDENTITY[:4], probe_px=probe_px(width))
    blank = np.zeros((16, SIDE), np.uint8)
    with np.errstate(invalid="ignore", over="ignore"):
        dots = DeviceStrokes([DeviceStroke(polyline(points), IDENTITY, parameters)]).dots(
            0.5, 0.5, blank, SIDE
        )
    assert ((dots >= 0) & (dots < SIDE)).all() and not blank.any()
