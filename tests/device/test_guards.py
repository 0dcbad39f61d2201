"""The guards, and the tone and dot gain arithmetic of a device."""

import math
import random

import pytest
from pytest import approx

from linefix.device import Device, Engine
from linefix.device.spectrum import spectrum_error, tabled_error

PT_PER_MM = 72 / 25.4


def plain_error(width_mm, other_mm):
    """The spectrum guard's integral at 300 mm, term by term."""
    total, step = 0.0, 0.01
    for f in (step * (at + 0.5) for at in range(2000)):
        u = f * math.pi * 300 / 180
        first, second = (math.sin(math.pi * f * w) / (math.pi * f * w) for w in (width_mm, other_mm))
        total += abs(first - second) * 5.05 * math.exp(-0.138 * u) * (1 - math.exp(-0.1 * u)) * step
    return total


@pytest.mark.parametrize(
    ("width", "other", "error"), [(0.0847, 0.0423, 0.171), (0.2, 0.15, 0.324), (0.15, 0.05, 0.532)]
)
def test_worked_spectrum_errors(width, other, error):
    assert spectrum_error(width, other) == approx(error, abs=0.001)
    assert tabled_error(width, other) == approx(error, abs=0.002)


def test_the_table_agrees_with_the_integral_within_it_and_beyond_it():
    rng = random.Random(0)
    for _ in range(40):
        width = rng.uniform(0.06, 0.8)
        other = width + rng.uniform(-0.05, 0.05)
        assert tabled_error(width, other) == approx(plain_error(width, other), abs=0.002)


@pytest.mark.parametrize("width_mm", [0.1, 0.15, 0.25])
def test_the_spectrum_guard_stops_at_its_limit_on_both_sides(width_mm):
    device = Device(guard="spectrum")
    for limit_pt in (device.narrowest_pt(width_mm * PT_PER_MM), device.widest_pt(width_mm * PT_PER_MM)):
        assert plain_error(width_mm, limit_pt / PT_PER_MM) == approx(0.2, abs=0.003)


def test_from_twice_as_far_the_spectrum_guard_sees_half_the_width():
    near, far = Device(guard="spectrum"), Device(guard="spectrum", viewing_distance="600mm")
    assert far.narrowest_pt(0.7) == approx(2 * near.narrowest_pt(0.35))


@pytest.mark.parametrize("guard", ["width", "spectrum", "none"])
def test_no_guard_narrows_below_the_device_minimum_or_widens(guard):
    device = Device(guard=guard, engine=Engine(thinnest="2px"))
    assert (device.narrowest_pt(0.25), device.narrowest_pt(0.1)) == approx((0.24, 0.1))


def test_the_tone_curve_and_its_inverse():
    device = Device(engine=Engine(tone=(0, 204, 255)))
    assert [device.coverage(tint) for tint in (0, 0.25, 0.75, 1)] == approx([0, 0.4, 0.9, 1])
    assert [device.tint(coverage) for coverage in (0, 0.4, 0.9, 1)] == approx([0, 0.25, 0.75, 1])


def test_the_share_of_pixels_allows_for_dot_gain():
    assert Device().dot_share(0.3, 0.12) == 0.3
    heavy = Device(engine=Engine(dot_gain=0.8))
    assert heavy.pixel_share(0.0018) == approx(0.001, rel=0.01)  # lone dots
    assert heavy.pixel_share(1.4, 0.12) == approx(1)  # a full row gains on two sides of four
