"""The proof, in a real browser."""

import base64
import io
import json
import re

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


def test_the_views_the_slider_and_the_table(browser, tmp_path):
    show(browser, DRAWING, tmp_path / "proof.html")
    assert browser.find_element("id", "summary").text.startswith("72 thin lines: ")
    marked = stage(browser)
    assert (marked[..., 0] - marked[..., 2] > 80).mean() > 0.02

    browser.find_element("css selector", "tr[tabindex]").click()
    settle(browser)
    assert re.match(r"line, source line \d+, at 10\.0, 42\.5 mm", browser.find_element("id", "status").text)
    divider = browser.find_element("id", "divider")
    divider.send_keys(Keys.ARROW_RIGHT * 20)
    before = stage(browser)
    ActionChains(browser).drag_and_drop_by_offset(divider, -before.shape[1] + 20, 0).perform()
    after = stage(browser)
    assert (before != after).any(axis=2).mean() > 0.003
    assert (after.max(axis=2) < 20).mean() > 0.003  # single dots, at full black

    browser.find_element("css selector", "[data-view=reading]").click()
    assert (stage(browser).max(axis=2) < 20).sum() < 0.5 * (after.max(axis=2) < 20).sum()
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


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
    (page,) = data_of(linefix.proof(DRAWING).data)
    for side, fix in enumerate((False, True)):
        uri = page["pictures"][page["tiles"]["1,2"][side]]
        tile = Image.open(io.BytesIO(base64.b64decode(uri.partition(",")[2]))).convert("L")
        assert np.array_equal(np.asarray(tile) == 0, ink(DRAWING, fix=fix)[1024:1536, 512:1024])


def test_without_room_for_every_tile_the_tables_places_come_first(monkeypatch):
    (whole,) = data_of(linefix.proof(DRAWING).data)
    monkeypatch.setattr(job, "TILE_BYTES", 40_000)
    (page,) = data_of(linefix.proof(DRAWING).data)
    assert len(page["tiles"]) < len(whole["tiles"])
    assert sum(len(uri) for uri in page["pictures"] if "/png" in uri) < 40_000 * 1.4
    places = {tuple(int(row["places"][0][axis] * 600 / 72 // 512) for axis in "xy") for row in page["table"]}
    assert len([cell for cell in places if "{},{}".format(*cell) in page["tiles"]]) >= len(places) / 2
