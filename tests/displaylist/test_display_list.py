"""The JSON display list. fixtures/page.json is version 1, and must open in every later release."""

import base64
import codecs
import io
import json
from importlib.resources import files

import jsonschema
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import linefix
from linefix.formats.displaylist.reader import KEYS
from tests.drawings import ink
from tests.support import FIXTURES

STORED = (FIXTURES / "page.json").read_bytes()
SCHEMA = json.loads(files("linefix.formats.displaylist").joinpath("schema.json").read_text())
LINE = {"type": "stroke", "path": "M5 10H35", "colour": "#808080", "width": 0.24}


def page(*items, **more):
    pages = [{"width": 40, "height": 20, "items": list(items)}]
    return json.dumps({"format": "linefix-display-list", "version": 1, "pages": pages} | more).encode()


def drawn(source, dpi):
    return Image.open(io.BytesIO(linefix.render(source, dpi=dpi).data))


def test_version_1_opens_whole():
    lines = linefix.fix(STORED).lines
    assert [(line.label, line.before.width_pt, line.background) for line in lines] == [
        ("stroke#grid", 0.24, (255, 255, 255)),
        ("fill#rule", 0.3, (255, 255, 255)),
        ("stroke#curve", 0.35, (255, 255, 255)),
        ("stroke#façade", 0.3, (64, 64, 64)),
    ]


def test_the_schema_and_the_reader_know_the_same_keys():
    for kind, keys in KEYS.items():
        assert set(SCHEMA["$defs"][kind]["properties"]) == {*keys, "meta"}


@pytest.mark.parametrize(
    "options", [{}, {"form": "dots"}, {"method": "plates"}, {"paper": "30x40mm", "dpi": 1200}]
)
def test_fixing_keeps_the_schema_the_look_and_the_names_and_is_done_once(options):
    report = linefix.fix(STORED, **options)
    assert report.converted >= 3
    jsonschema.validate(json.loads(report.data), SCHEMA)
    assert "façade".encode() in report.data and "Übersicht".encode() in report.data
    assert linefix.fix(report.data, **options).data == report.data
    if "paper" not in options:
        before, after = (np.asarray(drawn(data, 1200).reduce(24), int) for data in (STORED, report.data))
        assert abs(before - after).max() <= 12


def test_half_grey_becomes_black_at_half_the_width():
    (stroke,) = json.loads(linefix.fix(page(LINE | {"colour": [127.5] * 3})).data)["pages"][0]["items"]
    assert (stroke["colour"], stroke["width"]) == ([0, 0, 0], pytest.approx(0.12))


def test_gradients_images_and_groups_are_drawn():
    Image.new("RGB", (2, 2), (0, 128, 0)).save(png := io.BytesIO(), "PNG")
    stops = [{"offset": 0, "colour": "#000000"}, {"offset": 1, "colour": "#ff0000"}]
    source = page(
        {"type": "fill", "path": "M0 0H20V20H0Z", "gradient": {"coords": [0, 0, 20, 0], "stops": stops}},
        {
            "type": "group",
            "matrix": [1, 0, 0, 1, 20, 0],
            "alpha": 0.5,
            "clip": {"path": "M0 0H10V20H0Z"},
            "items": [
                {
                    "type": "image",
                    "matrix": [10, 0, 0, 10, 0, 0],
                    "data": base64.b64encode(png.getvalue()).decode(),
                }
            ],
        },
    )
    jsonschema.validate(json.loads(source), SCHEMA)
    row = np.asarray(drawn(source, 72))[10]
    assert row[[10, 25, 35]] == pytest.approx(
        np.array([(134, 0, 0), (127, 191, 127), (255, 255, 255)]), abs=2
    )


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
    ],
)
def test_however_it_is_saved_it_prints_the_same(save):
    assert np.array_equal(ink(save(STORED.decode()), dpi=150), ink(STORED, dpi=150))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (STORED.decode().encode("cp1252"), "line 4: byte 0xDC is not UTF-8"),
        (STORED[:400], "cut short"),
        (b'{"a": 1}', "not a display list"),
        (page(version=2), "version 2.*Upgrade"),
        (page(pages=[]), "no pages"),
        (page(LINE | {"color": "#000000"}), r"items\[0\]: there is no key 'color'.*mean colour"),
        (page(LINE | {"width": "thin"}), '"width" cannot be'),
        (page(LINE | {"width": float("nan")}), '"width" cannot be'),
        (page(LINE | {"path": "M 1 1 X"}), "path data"),
        (page(LINE | {"dash": [1e-7, 1e-7]}), "too many dashes"),
        (page({"type": "image", "data": "AAAA"}), "PNG or JPEG"),
        (page().replace(b"[]", b"[" * 100_000), "nests too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(source, message):
    with pytest.raises(linefix.InputError, match=message):
        linefix.print(source, dpi=72)


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=6) | st.dictionaries(st.sampled_from(["path", "stops"]), inner),
    max_leaves=8,
)


@given(st.sampled_from(KEYS["stroke"]), VALUES)
def test_any_value_is_drawn_or_refused(key, value):
    try:
        assert linefix.print(page(LINE | {key: value}), dpi=150).pages == 1
    except linefix.InputError as error:
        assert "items[0]" in str(error)
