"""Bands, workers and output files."""

import io
import json
import os

import numpy as np
import pytest
from PIL import Image

import linefix
from linefix.jobs.workers import forked
from tests.drawings import ink, plates, svg
from tests.support import FIXTURES, run

DRAWING = FIXTURES / "drawing.svg"


def pages(count):
    page = json.loads((FIXTURES / "page.json").read_text("utf-8"))
    page["pages"] = [page["pages"][0] | {"height": 72 + 12 * n} for n in range(count)]
    return json.dumps(page).encode()


@pytest.mark.parametrize("screen", ["am", "diffusion"])
def test_band_height_never_changes_a_bit(screen):
    options = {"dpi": 300, "inks": "cmyk", "screen": screen}
    whole = plates(DRAWING, rows=10_000, **options)
    for rows in (1, 37, 256, 300):
        assert np.array_equal(plates(DRAWING, rows=rows, **options), whole)


def test_bands_say_where_they_lie():
    bands = list(linefix.bands(pages(3), pages="2-", rows=500, jobs=1))
    assert [(band.page, band.top_px, band.plates.shape, band.last) for band in bands] == [
        (2, 0, (1, 500, 1200), False),
        (2, 500, (1, 200, 1200), True),
        (3, 0, (1, 500, 1200), False),
        (3, 500, (1, 300, 1200), True),
    ]


@pytest.mark.parametrize(("count", "screen"), [(1, "am"), (3, "am"), (7, "am"), (3, "clustered")])
def test_the_number_of_jobs_changes_neither_the_bits_nor_the_report(count, screen, tmp_path):
    results = []
    for jobs in (1, 3):
        report = tmp_path / "report.json"
        done = run(
            "print", "-", "-o", "-", "-j", jobs, "--screen", screen, "--report", report, input=pages(count)
        )
        results.append((done.returncode, done.stdout, report.read_text()))
    assert results[0] == results[1]
    assert json.loads(results[0][2])["converted"] == 4 * count


@pytest.mark.parametrize("suffix", ["tif", "pbm", "png"])
def test_a_file_is_exactly_the_page_black_on_white(suffix, tmp_path):
    report = linefix.print(DRAWING, tmp_path / f"page.{suffix}", dpi=300)
    with Image.open(report.outputs[0]) as picture:
        assert picture.size == (1772, 1181)
        assert np.array_equal(np.asarray(picture.convert("L")) == 0, ink(DRAWING, dpi=300))


def test_plates_and_png_pages_get_files_of_their_own(tmp_path):
    tiffs = linefix.print(pages(2), tmp_path / "a.tif", inks="cmyk", dpi=72).outputs
    assert [path.name for path in tiffs] == ["a-C.tif", "a-M.tif", "a-Y.tif", "a-K.tif"]
    pngs = linefix.print(pages(12), tmp_path / "b.png", pages="9-10", dpi=72).outputs
    assert [path.name for path in pngs] == ["b-09.png", "b-10.png"]
    assert sorted(tmp_path.iterdir()) == sorted(tiffs + pngs)


def test_bytes_and_streams_work_like_paths(tmp_path):
    linefix.print(DRAWING, tmp_path / "page.tif", dpi=150)
    linefix.print(io.BytesIO(DRAWING.read_bytes()), stream := io.BytesIO(), dpi=150)
    expected = (tmp_path / "page.tif").read_bytes()
    assert stream.getvalue() == linefix.print(DRAWING.read_bytes(), dpi=150).data == expected


def test_the_region_map_shows_each_kind(tmp_path):
    page = svg('<path d="M0 9H99" stroke="#999" stroke-width="0.5"/><text y="80" font-size="60">H</text>')
    linefix.print(page, region_map=tmp_path / "map.png", dpi=300)
    with Image.open(tmp_path / "map.png") as picture:
        assert {colour for _, colour in picture.getcolors()} == {(255, 255, 255), (0, 114, 178), (90, 90, 90)}
        assert picture.getpixel((200, 37)) == (0, 114, 178)


def test_render_gives_continuous_tone_at_the_width_asked_for():
    picture = Image.open(
        io.BytesIO(linefix.render(svg('<rect width="50" height="50" fill="#369"/>', 100, 50), width=80).data)
    )
    assert (picture.size, picture.getpixel((5, 5)), picture.getpixel((70, 5))) == (
        (80, 40),
        (51, 102, 153),
        (255,) * 3,
    )


def test_a_failure_on_a_later_page_leaves_the_earlier_output_whole(tmp_path):
    broken = json.loads(pages(3))
    broken["pages"][2]["width"] = 0
    (output := tmp_path / "page.tif").write_bytes(b"earlier")
    with pytest.raises(linefix.InputError, match=r"pages\[2\]"):
        linefix.print(json.dumps(broken).encode(), output, dpi=72)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_dead_worker_is_an_error_and_a_workers_error_is_passed_on():
    def work(number):
        if number:
            os._exit(9)
        yield "first"
        raise linefix.InputError("from the worker")

    with forked(work, 2) as (first, second):
        assert next(first) == "first"
        with pytest.raises(linefix.InputError, match="from the worker"):
            next(first)
        with pytest.raises(linefix.LinefixError, match="worker process died"):
            next(second)
