"""Files that ask for too much are refused, cycles are cut, and damage never crashes."""

import gzip
import random
import struct
import zlib
from urllib.parse import quote

import pytest

from benchmarks import fuzz_svg
from halftone.errors import LimitError
from linefix.formats.svg import limits, parse
from tests.svg.reading import leaves, opened, pixels, svg

RECT = '<rect width="9" height="9" {}/>'


def chain(tag, attribute, width, depth):
    """Definitions that each refer `width` times to the next."""
    shapes = [RECT.format(f'{attribute}="url(#a{n})"') for n in range(depth + 1)]
    tags = (f'<{tag} id="a{n}" width="1" height="1">{shapes[n + 1] * width}</{tag}>' for n in range(depth))
    return svg("".join(tags) + shapes[0])


def png_header(columns, rows):
    chunks = [b"IHDR" + struct.pack(">2I5B", columns, rows, 8, 0, 0, 0, 0), b"IDAT"]
    data = b"".join(struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return svg(f'<image href="data:,{quote(bytes.fromhex("89504e470d0a1a0a") + data)}"/>')


def nested_images(depth):
    return svg(f'<image href="data:,{quote(nested_images(depth - 1))}"/>' if depth else "")


def entities(declarations):
    return svg("<desc>&a9;</desc>", prolog=f"<!DOCTYPE svg [{declarations}]>")


USES = "".join(f'<g id="a{n}">' + f'<use href="#a{n + 1}"/>' * 10 + "</g>" for n in range(9))
DASHED = '<path d="M0 0H90" stroke="red" stroke-dasharray="{}"/>'
MANY = RECT.format("") * 2000
DOUBLINGS = "".join(f"--a{n + 1}:var(--a{n}) var(--a{n});" for n in range(30))
REFUSED = {
    "use fan-out": (svg(USES), "copy too many elements"),
    "use chain": (svg("".join(f'<use id="a{n}" href="#a{n + 1}"/>' for n in range(999))), "nest too deeply"),
    "pattern fan-out": (chain("pattern", "fill", 10, 9), "inside one another"),
    "mask fan-out": (chain("mask", "mask", 10, 9), "inside one another"),
    "clip fan-out": (chain("clipPath", "clip-path", 10, 9), "inside one another"),
    "marker fan-out": (chain("marker", "marker-mid", 10, 9), "copy too many elements"),
    "mask chain": (chain("mask", "mask", 1, 300), "nest too deeply"),
    "one mask many times": (
        svg('<mask id="a">' + RECT.format("") * 2000 + "</mask>" + RECT.format('mask="url(#a)"') * 2000),
        "copy too many elements",
    ),
    "one mask many times by a sheet": (
        svg(f'<style>svg>rect{{mask:url(#a)}}</style><mask id="a">{MANY}</mask>{MANY}'),
        "copy too many elements",
    ),
    "one inherited marker many times": (
        svg(f'<marker id="a">{MANY}</marker><g marker-end="url(#a)">{DASHED.format(9) * 2000}</g>'),
        "copy too many elements",
    ),
    "nesting": (svg("<g>" * 201 + "</g>" * 201), "nest too deeply"),
    "nesting past the parser": (svg("<g>" * 9999 + "</g>" * 9999), "nest too deeply"),
    "entities": (
        entities('<!ENTITY a0 "ha">' + "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))),
        "entities expand too far",
    ),
    "entity cycle": (entities('<!ENTITY a9 "&b;"><!ENTITY b "&a9;">'), "loops"),
    "custom properties": (svg(f'<g style="--a0:1;{DOUBLINGS}"/>'), "custom properties expand too far"),
    "selectors": (svg("<style>a~g~g~g{fill:red}</style>" + "<g/>" * 999), "selectors take too many steps"),
    "dashes": (svg(DASHED.format("1e-5")), "has 4.5e\\+06 dashes"),
    "fine dashes": (svg(DASHED.format("1e-4") * 3), "too fine to print"),
    "dashes in all": (svg(DASHED.format(1).replace("90", "1e6") * 101), "too many dashes in all"),
    "image": (png_header(13_000, 13_000), "too many pixels"),
    "vast image": (png_header(900_000, 900_000), "too many pixels"),
    "images in images": (nested_images(5), "SVG images nest too deeply"),
    "text": (svg(f"<text>{'a' * 1_000_001}</text>"), "too many characters"),
    "filter steps": (
        svg(f'<filter id="f">{"<feBlend/>" * 20}</filter>' + RECT.format('filter="url(#f)"')),
        "too many steps",
    ),
    "nested filters": (
        svg('<g style="filter:drop-shadow(1px 1px)">' * 7 + RECT.format("") + "</g>" * 7),
        "draw their content too many times",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused(name):
    text, message = REFUSED[name]
    with pytest.raises(LimitError, match=f"^a.svg.*{message}"):
        opened(text)


@pytest.mark.parametrize(
    ("module", "limit", "data", "message"),
    [
        (parse, "MAX_UNZIPPED_BYTES", gzip.compress(svg("").encode()), "unzips to more"),
        (parse, "MAX_ELEMENTS", svg("<g/>" * 3), "too many elements"),
        (limits, "MAX_POINTS", svg(RECT.format("")), "too many points"),
        (limits, "MAX_FONT_SEARCHES", svg('<text font-family="q1,q2,q3,q4">a</text>'), "different fonts"),
    ],
)
def test_limits_that_only_a_large_file_reaches(monkeypatch, module, limit, data, message):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(LimitError, match=message):
        opened(data)


def test_the_deepest_nesting_that_is_allowed_can_be_drawn():
    depth = limits.MAX_DEPTH - 1
    assert pixels(opened(svg('<g opacity=".9999">' * depth + RECT.format("") + "</g>" * depth)))[0, 0, 0] < 20


@pytest.mark.parametrize(
    "body",
    [
        f'<g id="a">{RECT.format("")}<use href="#a"/></g>',
        f'<defs><use id="a" href="#b"/><use id="b" href="#a"/></defs><use href="#a"/>{RECT.format("")}',
        '<mask id="a" mask="url(#a)"/>' + RECT.format('mask="url(#a)"'),
        '<clipPath id="a" clip-path="url(#a)"/>' + RECT.format('clip-path="url(#a)"'),
        '<linearGradient id="a" href="#a"><stop/></linearGradient>' + RECT.format('fill="url(#a)"'),
        '<pattern id="a" width="1" height="1">{0}</pattern>{0}'.format(
            RECT.format('fill="url(#a)" stroke="red"')
        ),
        '<marker id="a">{0}</marker>{0}'.format(RECT.format('marker-end="url(#a)"')),
    ],
)
def test_a_cycle_is_named_and_the_rest_is_drawn(body):
    document = opened(svg(body))
    assert ["'a' forms a cycle" in warning for warning in document.warnings] == [True]
    assert 1 <= len(leaves(document.page(0).items)) <= 2


def test_mutated_files_are_drawn_or_refused():
    chance = random.Random(0)
    outcomes = {fuzz_svg.outcome(fuzz_svg.mutated(fuzz_svg.SEED, chance)) for _ in range(150)}
    assert outcomes - {"slow"} == {"drawn", "refused"}
