"""Another program draws each case before and after, and must see the same picture."""

from functools import cache

import numpy as np
import pytest

from linefix.reasons import Reason
from tests.svg_rewrite.cases import ACROSS, CASES, GREY, HALVES, drawn, fixed, moved, svg

FORMS = ("strokes", "dots")


@cache
def original(name):
    return drawn(svg(CASES[name][0]))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", CASES)
def test_the_look_is_kept(name, form):
    body, count = CASES[name]
    report = fixed(svg(body), form=form)
    assert report.converted == count, report.reasons()
    after = drawn(report.data)
    assert after.tobytes() != original(name).tobytes()
    assert moved(original(name), after) <= 10


def test_the_measure_notices_a_missing_underlay():
    narrowed = f'{HALVES}<path {ACROSS} stroke="#000" stroke-width=".26"/>'
    assert moved(original("two backgrounds"), drawn(svg(narrowed))) > 20


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", CASES)
def test_fixing_twice_equals_fixing_once(name, form):
    once = fixed(svg(CASES[name][0]), form=form).data
    twice = fixed(once, form=form)
    assert (twice.data, twice.converted) == (once, 0)


def test_a_line_added_to_a_fixed_file_is_converted_alone():
    once = fixed(svg(f"<path {ACROSS} {GREY}/>"), method="width").data
    again = fixed(once.replace(b"</svg>", f'<path d="M6 66H66" {GREY}/></svg>'.encode()), method="width")
    assert (again.converted, again.reasons()) == (1, {Reason.ALREADY_CONVERTED: 1})


@pytest.mark.parametrize("dpi", [300, 600])
def test_dots_fall_exactly_on_the_device_grid(dpi):
    body = f'<g transform="rotate(17) scale(1.1 .9)"><path d="M20 5L60 25" {GREY}/></g>'
    before = np.asarray(drawn(svg(body), dpi), int)
    after = np.asarray(drawn(fixed(svg(body), form="dots", dpi=dpi).data, dpi), int)
    assert not ((after > 4) & (after < 251)).any()
    assert (255 - after).sum() == pytest.approx((255 - before).sum(), rel=0.03)


def test_overprinted_plates_multiply():
    body = f'<path {ACROSS} stroke="#c86" stroke-width=".6"/>'
    after = fixed(svg(body), method="plates").data
    assert b"mix-blend-mode:multiply" in after
    assert moved(drawn(svg(body)), drawn(after)) <= 10
