"""A fixed file records each line that it stood for, and the device and inks that it was made for."""

import json
from contextlib import closing

import pytest

import linefix
from linefix.device import Device, Engine, load_device
from linefix.files import Source
from linefix.formats.document import Purpose
from linefix.formats.made_for import MadeFor
from linefix.formats.registry import open_document
from linefix.lines.find import find_lines
from linefix.lines.originals import restored
from linefix.settings import Settings
from tests.support import FIXTURES


def lines_of(data):
    with closing(open_document(Source("file", data), Settings())) as document:
        page, replacements, unrecorded, _ = restored(document.page(0, Purpose.CHECK), document.piece)
        assert not unrecorded
        # The paper-coloured underlay of hatching stays in its tile, apart from the dots.
        found = find_lines(page, 0.75)
        lines = [line for line in found if line.item in replacements or not document.piece(line.item)]
        return lines, replacements, document.made_for(0)


@pytest.mark.parametrize("form", ["strokes", "dots"])
@pytest.mark.parametrize("name", ["drawing.svg", "drawing.pdf", "page.json"])
def test_the_original_lines_can_be_put_back(name, form):
    data = (FIXTURES / name).read_bytes()
    report = linefix.fix(data, form=form, device="ghostscript", inks="k")
    (before, _, _), (after, replacements, record) = lines_of(data), lines_of(report.data)
    assert len(replacements) == report.converted > 3
    assert MadeFor.from_text(record) == MadeFor(load_device("ghostscript"), "k")
    for old, new in zip(before, after, strict=True):
        assert new.item.paint.rgb == pytest.approx(old.item.paint.rgb, abs=0.5)
        assert (new.width_pt, new.alpha) == pytest.approx((old.width_pt, old.alpha), rel=1e-3)
        if not old.hosts:
            assert new.box_pt == pytest.approx(old.box_pt, abs=0.05)
            dashes = [[length * line.length_scale for length in line.pen.dash] for line in (old, new)]
            assert dashes[1] == pytest.approx(dashes[0], rel=1e-3)


def test_a_profile_is_recorded_whole():
    device = Device("plotter", 720, min_width="2px", engine=Engine("touch", dot_gain=0.4, tone=(0, 170, 255)))
    assert MadeFor.from_text(MadeFor(device, "cmyk").to_text()) == MadeFor(device, "cmyk")


@pytest.mark.parametrize(
    "change", [{"version": 2}, {"device": "laser.toml"}, {"dpi": -1}, {"inks": 3}, {"profile": {"engine": 1}}]
)
def test_a_record_that_cannot_be_used_is_refused(change):
    assert MadeFor.from_text(json.dumps(json.loads(MadeFor(Device(), "k").to_text()) | change)) is None


def test_a_record_cannot_name_a_colour_profile():
    record = json.loads(MadeFor(Device(), "k").to_text()) | {"profile": {"colour": {"icc": "press.icc"}}}
    assert MadeFor.from_text(json.dumps(record)).device == Device()
