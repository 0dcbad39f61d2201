"""`render` shows a PDF's thin lines at their true weight."""

import io

import numpy as np
import pytest
from PIL import Image

import linefix
from tests.pdf.making import make


@pytest.mark.parametrize("dpi", [72, 96, 300])
@pytest.mark.parametrize(
    ("content", "width_pt"),
    [
        (".1 w 0 36 m 72 36 l S", 0.1),
        (".3 w 0 20.2 m 72 23 l S", 0.3),
        ("0 w 0 36 m 72 36 l S", 0.12),
        ("3 w 0 36 m 72 36 l S", 3),
    ],
)
def test_a_line_has_the_ink_of_its_width(content, width_pt, dpi):
    picture = Image.open(io.BytesIO(linefix.render(make(content, size=(72, 72)), dpi=dpi).data)).convert("L")
    assert 72 * (1 - np.asarray(picture) / 255).mean() == pytest.approx(width_pt, rel=0.15)
