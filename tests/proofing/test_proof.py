"""The proof, in a real browser."""

import base64
import io
import json
import re
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys

import linefix
from linefix.jobs.proof import job
from tests.browser import chromium
from tests.drawings import ink, svg
from tests.support import FIXTURES

DRAWING = FIXTURES / "drawing.svg"


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


def settle(browser):
    """Pictures decode between frames."""
    wait = (
        "const done = arguments[0]; setTimeout(() => requestAnimationFrame(() => setTimeout(done, 150)), 150)"
    )
    for _ in range(40):
        browser.execute_async_script(wait)
        if browser.execute_script(
            "return !queued && [...pictures.values()].every((image) => image.complete)"
        ):
            return
    pytest.fail("the proof never finished drawing")


def show(browser, source, path, **options):
    linefix.proof(source, path, **options)
    browser.get(path.as_uri())
    settle(browser)


def stage(browser):
    settle(browser)
    shot = browser.find_element("id", "stage").screenshot_as_png
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), int)


def data_of(proof):
    return [json.loads(text) for text in re.findall(r'class="page">(.*?)</script>', proof.decode())]


@contextmanager
def window(browser, width, height):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    yield
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def halves(browser):
    """The darkness of each side of the stage, clear of the labels and the divider."""
    dark = 255 - stage(browser).max(axis=2)[50:]
    half = dark.shape[1] // 2
    return dark[:, : half - 20], dark[:, half + 20 :]


def click(browser, selector):
    browser.find_element("css selector", selector).click()


def test_the_views_the_slider_and_the_table(browser, tmp_path):
    show(browser, DRAWING, tmp_path / "proof.html")
    assert browser.find_element("id", "summary").text.startswith("72 thin lines: ")
    click(browser, "[data-view=risk]")
    marked = stage(browser)
    assert (marked[..., 0] - marked[..., 2] > 80).mean() > 0.02

    for row in (-1, 0):  # a row that is already chosen would move on to its next line
        browser.find_elements("css selector", "tr[tabindex]")[row].click()
    settle(browser)
    assert re.match(r"line, source line \d+, at 10\.0, 42\.5 mm", browser.find_element("id", "status").text)
    divider = browser.find_element("id", "divider")
    divider.send_keys(Keys.ARROW_RIGHT * 20)
    before = stage(browser)
    ActionChains(browser).drag_and_drop_by_offset(divider, -before.shape[1] + 20, 0).perform()
    after = stage(browser)
    assert (before != after).any(axis=2).mean() > 0.003
    assert (after.max(axis=2) < 20).mean() > 0.003  # single dots, at full black

    click(browser, "[data-view=reading]")
    assert (stage(browser)[50:].max(axis=2) < 20).mean() < 0.5 * (after.max(axis=2) < 20).mean()
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def pale_grid(height=100):
    """Some of its lines fall between the screen's dots. Many black ones come first in the file."""
    black = "".join(f'<path d="M{x} 1v3" stroke="#000" stroke-width="0.3"/>' for x in range(2, 98, 2))
    rules = (f'<path d="M9 {height - 9 - 8.1 * n}H90" stroke="#ddd" stroke-width="0.15"/>' for n in range(10))
    return svg(black + "".join(rules), height=height)


def test_it_opens_on_the_worst_damage_and_lists_it_first(browser, tmp_path):
    show(browser, pale_grid(), tmp_path / "proof.html")
    rows = browser.find_elements("css selector", "tr[tabindex]")
    assert ["May vanish" in row.text for row in rows] == [True, False]
    assert rows[0].get_attribute("aria-current") == "true"
    before, after = (int((side > 235).sum()) for side in halves(browser))
    assert after > 100
    assert not 0.7 * after < before < 1.4 * after


@pytest.mark.parametrize(("width", "height"), [(1366, 650), (360, 640)])
def test_it_fits_a_laptop_and_a_phone(browser, tmp_path, width, height):
    with window(browser, width, height):
        show(browser, DRAWING, tmp_path / "proof.html")
        for view in ("dots", "reading", "risk"):
            click(browser, f"[data-view={view}]")
            settle(browser)
            box = browser.find_element("id", "stage").rect
            assert box["y"] + box["height"] <= height
            assert box["height"] >= 0.45 * height
            assert browser.execute_script("return document.documentElement.scrollWidth") <= width
        overflow = "const side = document.querySelector('aside'); return side.scrollWidth - side.clientWidth"
        assert browser.execute_script(overflow) == 0


def test_reading_distance_shows_lines_on_a_sheet_as_long_as_a1(browser, tmp_path):
    show(browser, pale_grid(height=2384), tmp_path / "proof.html")
    click(browser, "#fit")
    click(browser, "[data-view=reading]")
    before, after = halves(browser)
    assert 3 < browser.execute_script("return state.zoom / LIFE_SIZE") < 8
    assert np.abs(np.median(before, axis=1) - np.median(after, axis=1)).max() >= 5


def test_it_shows_the_fixed_file_with_the_flags_of_fix(browser, tmp_path):
    show(browser, pale_grid(), tmp_path / "proof.html", form="strokes", solid=True, min_width="1pt")
    assert "fixed file" in browser.find_element("id", "after-label").text
    assert browser.find_element("id", "summary").text.endswith("leaves 0 at risk.")
    assert (halves(browser)[1] > 235).all(axis=1).sum() > 8  # whole rows of solid black


def test_names_and_ids_stay_text(browser, tmp_path):
    hostile = "</script><img src=x onerror=document.title=1><!--$data"
    escaped = hostile.replace("<", "&lt;")
    source = tmp_path / "<b>$title.svg"
    source.write_bytes(svg(f'<path id="{escaped}" d="M9 9H90" stroke="#ccc" stroke-width="0.2"/>'))
    show(browser, source, tmp_path / "proof.html")
    assert browser.title == "<b>$title.svg: linefix proof"
    assert hostile[:30] in browser.find_element("id", "rows").text
    assert browser.find_elements("css selector", "img, b") == []


def test_a_row_turns_to_its_page(browser, tmp_path):
    document = json.loads((FIXTURES / "page.json").read_text("utf-8"))
    document["pages"] *= 3
    show(browser, json.dumps(document).encode(), tmp_path / "proof.html", inks="cmyk")
    browser.find_elements("css selector", "tr[tabindex]")[-1].click()
    assert browser.find_element("css selector", "#page option:checked").text == "3"


def test_the_tiles_are_the_print_bit_for_bit():
    (page,) = data_of(linefix.proof(DRAWING, form="dots").data)
    fixed = linefix.fix(DRAWING, form="dots", inks="k").data
    for side, (source, fix) in enumerate(((DRAWING, False), (DRAWING, True), (fixed, False))):
        uri = page["pictures"][page["tiles"]["1,2"][side]]
        tile = Image.open(io.BytesIO(base64.b64decode(uri.partition(",")[2]))).convert("L")
        assert np.array_equal(np.asarray(tile) == 0, ink(source, fix=fix)[1024:1536, 512:1024])


def test_without_room_for_every_tile_the_tables_places_come_first(monkeypatch):
    (whole,) = data_of(linefix.proof(DRAWING).data)
    monkeypatch.setattr(job, "TILE_BYTES", 60_000)
    (page,) = data_of(linefix.proof(DRAWING).data)
    assert len(page["tiles"]) < len(whole["tiles"])
    assert sum(len(uri) for uri in page["pictures"] if "/png" in uri) < 60_000 * 1.4
    places = {tuple(int(row["places"][0][axis] * 600 / 72 // 512) for axis in "xy") for row in page["table"]}
    assert len([cell for cell in places if "{},{}".format(*cell) in page["tiles"]]) >= len(places) / 2
