"""What holds for every line, on seeded random ones."""

import inspect
import math
import pkgutil
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from linefix.convert import methods
from linefix.convert.converter import Converter
from linefix.convert.records import Line
from linefix.device import Device, Engine, load_device, with_overrides
from linefix.methods import METHODS
from tests.convert.ink import UM, as_layer, as_line, integral

RAISING = ["auto", "width", "dash", "contrast", "plates", "width,dash", "width,plates", "dash,plates"]
RAISING += ["width,contrast", "search", "width,search"]
LOWERING = ["auto", "width", "dash", "contrast", "plates", "contrast,width", "dash,width"]
CHOICES = [(method, "raise") for method in RAISING] + [(method, "lower") for method in LOWERING]


def random_lines(count, seed=0):
    """Each line, and what really lies under it."""
    rng = random.Random(seed)
    for _ in range(count):
        inks, channels = rng.choice([(False, 1), (False, 3), (False, 3), (True, 1), (True, 4)])
        colour, ground = (tuple(float(rng.randrange(256)) for _ in range(channels)) for _ in range(2))
        if rng.random() < 0.4:
            ground = (0.0 if inks else 255.0,) * channels
        dash_pt = rng.choice([(), (), (rng.uniform(0.1, 0.3), 0.2), (rng.uniform(1, 3), 1.0, 0.7, 1.1)])
        yield (
            Line(
                colour,
                ground if rng.random() < 0.7 else None,
                rng.uniform(0.12, 0.75),
                dash_pt,
                rng.uniform(0, 2),
                alpha=rng.choice([1, 1, rng.uniform(0.1, 0.9)]),
                inks=inks,
                angle_deg=rng.choice([None, 0, rng.uniform(0, 180)]),
                keep_width=rng.random() < 0.1,
            ),
            ground,
        )


@pytest.mark.parametrize(("method", "direction"), CHOICES)
def test_every_method_keeps_the_integral_and_the_guard_in_8_bit_colours(method, direction):
    converter, converted = Converter(Device(method=method, direction=direction)), 0
    for line, ground in random_lines(40 if "search" in method else 120):
        layers = converter.convert(line).layers
        if layers:
            converted += 1
            before, after = (integral(each, ground, line.inks) for each in ([as_layer(line)], layers))
            # Gaps under 1.5% of a line are not drawn, and colours are rounded to half a level.
            scale = (
                255 if len(layers) > 1 or line.background is None else np.abs(before).max() / line.width_pt
            )
            assert after == approx(before, abs=line.width_pt * (0.022 * scale + 1)), line
            assert all(abs(layer.width_pt - line.width_pt) <= 101 * UM for layer in layers), line
            assert all(
                value == round(value) and 0 <= value <= 255 for each in layers for value in each.colour
            )
    assert converted >= 15


@pytest.mark.parametrize("method", ["auto", "dash", "plates", "width,dash"])
def test_a_converted_line_is_left_as_it_is(method):
    converter = Converter(Device(method=method))
    for line, _ in random_lines(300, seed=1):
        if line.alpha < 1 and line.background is None and (method == "plates" or line.inks):
            continue  # it is made opaque first, and only an opaque line can be split into inks
        background = line.background
        for layer in converter.convert(line).layers:
            assert not converter.convert(as_line(layer, background, line.inks)).layers, line
            background = layer.colour


def test_dots_hold_the_ink_of_the_line():
    converter, planned = Converter(Device()), 0
    for line, ground in random_lines(200, seed=2):
        plan = converter.dots(line)
        if plan.masks and not plan.masks[0].layer.overprint:
            planned += 1
            layers = [*plan.underlay, *(replace(mask.layer, alpha=mask.coverage) for mask in plan.masks)]
            before = integral([as_layer(line)], ground)
            assert integral(layers, ground) == approx(before, abs=line.width_pt * 6), line
    assert planned > 100


def test_dots_leave_only_solid_black():
    converter = Converter(Device())
    for colour, inks in [((0, 0, 0), False), ((0, 0, 0, 255), True), ((255,), True), ((255,) * 4, True)]:
        assert converter.dots(Line(colour, None, 0.3, inks=inks)).reason == "already solid"
    for colour in [(255, 255, 255), (255, 0, 0)]:
        (mask,) = converter.dots(Line(colour, None, 0.3)).masks
        assert (mask.layer.colour, mask.layer.width_pt, mask.coverage) == (colour, 0.3, 1)


def test_dots_leave_a_line_whose_inks_cover_the_paper():
    line = Line((115, 0, 153, 191), None, 0.57, inks=True)
    assert Converter(Device()).dots(line).reason == "dark enough to print whole"
    assert Converter(Device(method="plates")).dots(line).masks


def test_dots_of_several_inks_overprint():
    plan = Converter(Device()).dots(Line((51, 102, 0, 0), (0, 0, 0, 0), 0.3, inks=True))
    found = [
        (mask.layer.colour, mask.layer.overprint, mask.coverage * mask.layer.width_pt) for mask in plan.masks
    ]
    assert found == [((255, 0, 0, 0), True, approx(0.06)), ((0, 255, 0, 0), True, approx(0.12))]


def test_lone_dots_that_print_double_are_halved():
    (mask,) = Converter(Device(engine=Engine(dot_gain=1))).dots(Line((250,), (255,), 0.12)).masks
    assert mask.coverage == approx(5 / 255 / 2, rel=0.01)


DEVICES = [
    *(load_device(name, dpi) for name, dpi in [("ghostscript", 600), ("poppler", 300), ("mupdf", 1200)]),
    Device(engine=Engine(spread="0.6px", dot_gain=1.2, thinnest="1.6px"), guard="spectrum", boost=True),
    Device(engine=Engine(spread="-0.2px", dot_gain=-0.4, thinnest=0), guard="none", min_width=0),
]


@pytest.mark.parametrize("device", DEVICES, ids=["ghostscript", "poppler", "mupdf", "heavy", "light"])
def test_awkward_lines_give_strokes_that_a_file_can_hold(device):
    rng = random.Random(3)
    for method, direction in CHOICES:
        converter = Converter(with_overrides(device, method=method, direction=direction))
        for line, _ in random_lines(8 if "search" in method else 150, seed=rng.random()):
            line = replace(
                line,
                colour=tuple(rng.choice([value, value, 0.0, 255.0, 254.0]) for value in line.colour),
                width_pt=rng.choice([line.width_pt, 0, 0.001]),
                dash_pt=rng.choice([line.dash_pt, (0, 1), (1, 0), (0, 0), (0.01,), (0, 0.3, 2, 0.1)]),
                cap=rng.choice(["butt", "round", "square"]),
                length_pt=rng.choice([None, None, 0, 0.3, 2]),
            )
            conversion, plan = converter.convert(line), converter.dots(line)
            assert bool(conversion.layers) != bool(conversion.reason)
            assert bool(plan.masks) != bool(plan.reason)
            assert all(0 < mask.coverage <= 1 for mask in plan.masks), line
            for layer in (*conversion.layers, *plan.underlay, *(mask.layer for mask in plan.masks)):
                assert 0 < layer.width_pt < 8 and 0 < layer.alpha <= 1, line
                assert all(0 <= length < math.inf for length in (*layer.dash_pt, layer.phase_pt)), line
                assert all(0 <= value <= 255 for value in layer.colour), line


def test_every_module_of_methods_is_registered_and_has_both_directions():
    modules = {module.name for module in pkgutil.iter_modules(methods.__path__)}
    assert modules - {"base", methods.WIDTH_THEN_DASH} == set(METHODS)
    for name in modules - {"base"}:
        assert not inspect.isabstract(methods.method_class(name))
