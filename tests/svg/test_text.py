"""Text, in a font made here whose every glyph is a block of known size."""

import base64
import struct

import pytest

from halftone.kinds import Kind
from linefix.formats.svg.text.bidi import left_to_right, levels
from tests.svg.reading import ink_box, marks, opened, pixels, svg

# By character: advance and height, in hundredths of an em. Each block is as wide as its advance.
BLOCKS = {" ": (50, 0), "a": (100, 50), "b": (50, 80), "\u05d0": (100, 20)}


def block_font():
    """A TrueType font with ascent 0.8, descent 0.2, and a kern of -0.2 between b and a."""
    sizes, count = [(0, 0), *BLOCKS.values()], len(BLOCKS) + 1
    glyphs = [
        struct.pack(">5h2H4B8h2x", 1, 0, 0, w, h, 3, 0, 1, 1, 1, 1, 0, 0, w, 0, 0, h, 0, -h) if h else b""
        for w, h in sizes
    ]
    groups = b"".join(struct.pack(">3I", ord(c), ord(c), n + 1) for n, c in enumerate(BLOCKS))
    tables = {
        b"cmap": struct.pack(">4HI2H3I", 0, 1, 3, 10, 12, 12, 0, 16 + len(groups), 0, count - 1) + groups,
        b"glyf": b"".join(glyphs),
        b"head": struct.pack(">4I2H16x4h5h", 1 << 16, 0, 0, 0x5F0F3CF5, 0, 100, 0, 0, 100, 80, 0, 8, 2, 1, 0),
        b"hhea": struct.pack(">I3h24xH", 1 << 16, 80, -20, 0, count),
        b"hmtx": b"".join(struct.pack(">Hh", w, 0) for w, _ in sizes),
        b"kern": struct.pack(">11Hh", 0, 1, 0, 20, 1, 1, 6, 0, 0, 3, 2, -20),
        b"loca": b"".join(struct.pack(">I", sum(map(len, glyphs[:n]))) for n in range(count + 1)),
        b"maxp": struct.pack(">I3H22x", 1 << 16, count, 4, 1),
    }
    head, body = struct.pack(">I4H", 1 << 16, len(tables), 128, 3, 0), b""
    for tag, table in tables.items():
        head += tag + struct.pack(">3I", 0, 12 + 16 * len(tables) + len(body), len(table))
        body += table + bytes(-len(table) % 4)
    return head + body


FACE = (
    f"<style>@font-face{{font-family:Blocks;src:url(data:font/ttf;base64,{base64.b64encode(block_font()).decode()})}}"
    "text{font:10px Blocks}</style>"
)
AT = 'x="40" y="50"'


@pytest.mark.parametrize(
    ("attributes", "content", "box"),
    [
        (AT, "ab", (40, 42, 55, 50)),
        (AT, "ba", (40, 42, 53, 50)),
        (AT, "b<tspan fill='red'>a</tspan>", (40, 42, 53, 50)),
        (f'{AT} style="font-kerning:none"', "ba", (40, 42, 55, 50)),
        (AT, "\n  a \t<tspan> a</tspan> ", (40, 45, 65, 50)),
        (f'{AT} xml:space="preserve"', " a  a", (45, 45, 75, 50)),
        (f'{AT} text-anchor="middle"', "aa", (30, 45, 50, 50)),
        (f'{AT} text-anchor="end"', "a<tspan x='90'>a</tspan>", (30, 45, 90, 50)),
        (f'{AT} direction="rtl"', "\u05d0", (30, 48, 40, 50)),
        ('x="10 70" y="50 20"', "aaa", (10, 15, 90, 50)),
        (AT, "a<tspan dx='5' dy='1em'>a</tspan>a", (40, 45, 75, 60)),
        (AT, "a<tspan display='none'>bbb</tspan>", (40, 45, 50, 50)),
        (AT, "<tspan visibility='hidden'>a</tspan>a", (50, 45, 60, 50)),
        (AT, "<tspan baseline-shift='50%' font-size='200%'>a</tspan>", (40, 30, 60, 40)),
        (f'{AT} dominant-baseline="central"', "a", (40, 48, 50, 53)),
        (f'{AT} dominant-baseline="text-before-edge"', "a", (40, 53, 50, 58)),
        (f'{AT} letter-spacing="3" word-spacing="4"', "a a", (40, 45, 75, 50)),
        (f'{AT} textLength="50"', "aa", (40, 45, 90, 50)),
        (f'{AT} textLength="5" lengthAdjust="spacingAndGlyphs"', "a", (40, 45, 45, 50)),
        (f'{AT} rotate="90"', "a", (40, 50, 45, 60)),
        (f'{AT} writing-mode="tb"', "aa", (37, 50, 42, 70)),
        ("", "<textPath href='#down' startOffset='25%'>aa</textPath>", (20, 20, 25, 40)),
        ("", "<textPath href='#down' startOffset='28'>aaa</textPath>", (20, 38, 25, 48)),
    ],
)
def test_layout(attributes, content, box):
    document = opened(svg(f'{FACE}<path id="down" d="M20 10V50"/><text {attributes}>{content}</text>'))
    assert document.warnings == []
    assert ink_box(pixels(document)) == box


def test_glyphs_are_text_in_the_paint_of_their_span():
    items = marks(f'{FACE}<text {AT}>a<tspan fill="red" stroke="blue">a</tspan></text>')
    assert [item.paint.rgb for item in items] == [(0, 0, 0), (255, 0, 0), (0, 0, 255)]
    assert {item.kind for item in items} == {Kind.TEXT}


def test_a_character_that_the_font_lacks_comes_from_another():
    (fill,) = marks(f"{FACE}<text {AT}>aO</text>")
    assert b"C" in fill.path.verbs


def test_a_character_that_no_font_has_is_named():
    (warning,) = opened(svg(f"{FACE}<text>a\U000dfff0</text>")).warnings
    assert "U+DFFF0" in warning


def test_a_missing_font_is_named():
    (warning,) = opened(svg('<text font-family="No Such Face">a</text>')).warnings
    assert "'No Such Face' is not installed" in warning


@pytest.mark.parametrize(
    ("text", "rtl", "seen"),
    [
        ("ab CD ef", False, "ab DC ef"),
        ("AB 1.5 CD", False, "DC 1.5 BA"),
        ("AB cd ef!", True, "!cd ef BA"),
        ("AB cd(ef)", True, "cd(ef) BA"),  # a pair of brackets takes one direction
        ("ab CD(EF)", False, "ab )FE(DC"),  # shaping then mirrors them
        ("\U0001d44e AB c", False, "\U0001d44e BA c"),
    ],
)
def test_the_order_of_mixed_directions(text, rtl, seen):
    """Capitals stand for Hebrew letters."""
    hebrew = "".join("\u05d0" if letter.isupper() else letter for letter in text)
    assert "".join(left_to_right(list(zip(levels(hebrew, rtl=rtl), text, strict=True)))) == seen
