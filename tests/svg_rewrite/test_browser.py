"""A browser has the whole cascade, and the features that librsvg lacks."""

import base64
import io

import pytest
from PIL import Image

from tests.browser import chromium
from tests.svg_rewrite.cases import ACROSS, CASES, GREY, HALVES, fixed, moved, svg

BODIES = {name: body for name, (body, _) in CASES.items()} | {
    "path length": f'<path {ACROSS} {GREY} pathLength="10" stroke-dasharray="2 1"/>',
    "css geometry": (
        "<style>:root{--grey:#999}"
        " #a{r:20px;stroke:var(--grey);stroke-width:.6;fill:#fd0;transform:translate(9px,0)}"
        '</style><circle id="a" cx="30" cy="36"/>'
    ),
    "has": (
        f"<style>g:has(>:only-child){{transform:translate(0,9px)}}</style>{HALVES}<g>"
        f"<path {ACROSS} {GREY}/></g>"
    ),
}
DRAW = """
const [address, done] = arguments, picture = new Image();
picture.onload = () => {
  const canvas = Object.assign(document.createElement("canvas"), {width: 1200, height: 1200});
  const pen = canvas.getContext("2d");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, 1200, 1200);
  pen.drawImage(picture, 0, 0, 1200, 1200);
  done(canvas.toDataURL());
};
picture.src = address;
"""


@pytest.fixture(scope="module")
def shown():
    """Draws at 1200 dpi, where no converted line is thin enough for the browser to treat as a hairline."""
    with chromium() as driver:

        def draw(data):
            found = driver.execute_async_script(
                DRAW, f"data:image/svg+xml;base64,{base64.b64encode(data).decode()}"
            )
            return Image.open(io.BytesIO(base64.b64decode(found.partition(",")[2]))).convert("RGB").reduce(2)

        yield draw


@pytest.mark.parametrize("name", BODIES)
def test_a_browser_sees_the_same_picture(shown, name):
    data = svg(BODIES[name])
    before = shown(data)
    for form in ("strokes", "dots"):
        report = fixed(data, form=form)
        assert report.converted
        assert moved(before, shown(report.data)) <= 10, form
