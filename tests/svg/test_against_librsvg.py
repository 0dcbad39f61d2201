"""Curves, joins, gradients and blurs, which are hard to work out on paper, beside another renderer."""

import io
import subprocess

import numpy as np
import pytest
from PIL import Image

from tests.support import tool
from tests.svg.reading import opened, pixels, svg

STOPS = '<stop stop-color="red"/><stop offset=".6" stop-color="teal" stop-opacity=".5"/><stop offset="1"/>'
BODIES = {
    "strokes": '<g fill="none" stroke="navy" stroke-width="7" transform="skewX(9) scale(1 .8)">'
    '<path d="M9 40L30 9 50 40a20 9 30 1 0 20 9" stroke-linecap="square"/>'
    '<rect x="9" y="70" width="60" height="40" rx="15" stroke-dasharray="9 12" stroke-linecap="round"/></g>',
    "gradients": f'<radialGradient id="r" fx=".3" spreadMethod="repeat" r=".3">{STOPS}</radialGradient>'
    f'<linearGradient id="l" gradientTransform="rotate(40)">{STOPS}</linearGradient>'
    '<ellipse cx="50" cy="50" rx="40" ry="30" fill="url(#r)" stroke="url(#l)" stroke-width="12"/>',
    "markers": '<marker id="m" viewBox="0 0 9 9" refX="3" refY="4.5" orient="auto">'
    '<path d="M0 0L9 4.5 0 9z"/></marker>'
    '<path d="M20 80L30 20Q60 20 60 60T90 70" fill="none" stroke="red" stroke-width="5" '
    'style="marker:url(#m)"/>',
    "shadow": '<filter id="f" width="2" height="2"><feGaussianBlur in="SourceAlpha" stdDeviation="4 2"/>'
    '<feOffset dx="9" dy="9"/><feBlend in="SourceGraphic"/></filter>'
    '<circle cx="20" cy="20" r="16" fill="orange" transform="scale(2)" filter="url(#f)"/>',
}


@pytest.mark.parametrize("name", BODIES)
def test_the_pictures_agree(name):
    text = svg(BODIES[name])
    command = [tool("rsvg-convert"), "--zoom", "3", "--background-color", "white"]
    png = subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout
    theirs = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int)
    ours = pixels(opened(text), zoom=3, antialias=True)
    assert (theirs < 200).any(axis=2).mean() > 0.05
    assert (abs(ours - theirs).max(axis=2) > 40).mean() < 0.005
