"""Structure, paint and effects, as tiny pictures and as display-list items."""

import pytest

from halftone.kinds import Kind
from linefix.lines.find import find_lines
from render.displaylist import Fill, Stroke
from render.geometry import stretches
from tests.svg.reading import grid, leaves, letters, marks, opened, pixels, svg

ALL = 'width="4" height="2"'
DOT = 'width="1" height="1"'
STOPS = '<stop offset=".5" stop-color="red"/><stop offset=".5" stop-color="blue"/>'
MARKER = 'markerUnits="userSpaceOnUse" overflow="visible"'

PICTURES = {
    "shapes": ('<rect x="25%" width="1" height="2"/><polygon points="3,0 4,0 4,1 3,1"/>', ".K.K .K.."),
    "css geometry": (f'<rect {DOT} style="x:1px;width:2px"/>', ".KK. ...."),
    "even-odd": ('<path d="M0 0H3V2H0zM1 0H2V1H1z" fill-rule="evenodd"/>', "K.K. KKK."),
    "dashes": ('<path d="M0 .5H4" stroke="red" stroke-dasharray="1" stroke-dashoffset="1"/>', ".R.R ...."),
    "path length": ('<path d="M0 .5H4" stroke="red" stroke-dasharray="5" pathLength="10"/>', "RR.. ...."),
    "no stroke at width 0": ('<path d="M0 .5H4V2z" fill="#fff" stroke="red" stroke-width="0"/>', ".... ...."),
    "paint order": (
        '<rect width="2" height="2" stroke="red" stroke-width="2" paint-order="stroke"/>',
        "KKR. KKR.",
    ),
    "transform origin": (f'<rect {DOT} transform="rotate(180)" transform-origin="center"/>', ".... ...K"),
    "hidden": (f'<g visibility="hidden"><rect {ALL}/><rect {DOT} visibility="visible"/></g>', "K... ...."),
    "display": (f'<g display="none"><rect {ALL} display="inline"/></g>', ".... ...."),
    "use": (
        f'<defs><rect id="a" {DOT}/></defs><use xlink:href="#a" x="1" fill="red" transform="scale(2 1)"/>',
        "..RR ....",
    ),
    "symbol": (
        f'<symbol id="a" viewBox="0 0 1 1"><rect {ALL}/></symbol><use href="#a" x="1" width="2" height="2"/>',
        ".KK. .KK.",
    ),
    "aspect": (f'<svg viewBox="0 0 1 1" preserveAspectRatio="xMaxYMin"><rect {DOT}/></svg>', "..KK ..KK"),
    "switch": (f'<switch><rect {ALL} systemLanguage="fr"/><rect {DOT}/><rect {ALL}/></switch>', "K... ...."),
    "markers": (
        f'<marker id="m" {MARKER} orient="auto-start-reverse">'
        f'<rect y="-.5" {DOT} fill="context-stroke"/></marker>'
        '<path d="M1 .5H3" stroke="red" stroke-opacity="0" marker-start="url(#m)" marker-end="url(#m)"/>',
        "R..R ....",
    ),
    "clip union": (
        f'<clipPath id="c"><rect {DOT}/><rect x="2" y="1" {ALL}/>'
        f'</clipPath><rect {ALL} clip-path="url(#c)"/>',
        "K... ..KK",
    ),
    "clip on a clip": (
        '<clipPath id="d"><rect width="4" height="1"/></clipPath>'
        '<clipPath id="c" clipPathUnits="objectBoundingBox" clip-path="url(#d)"><rect width=".5" height="1"/>'
        f'</clipPath><g clip-path="url(#c)"><rect {ALL}/></g>',
        "KK.. ....",
    ),
    "css clip": (f'<rect {ALL} clip-path="inset(0 25% 1px)"/>', ".KK. ...."),
    "mask": (
        f'<mask id="m"><rect {ALL} fill="white"/><rect {DOT}/></mask><rect {ALL} fill="red" mask="url(#m)"/>',
        ".RRR RRRR",
    ),
    "alpha mask": (
        f'<mask id="m" mask-type="alpha"><rect {DOT}/></mask><rect {ALL} mask="url(#m)"/>',
        "K... ....",
    ),
    "gradient": (
        f'<linearGradient id="s">{STOPS}</linearGradient>'
        f'<linearGradient id="g" href="#s" x2=".5" spreadMethod="reflect"/><rect {ALL} fill="url(#g)"/>',
        "RBBR RBBR",
    ),
    "radial": (
        f'<radialGradient id="g" r="1">{STOPS}</radialGradient><rect {ALL} fill="url(#g)"/>',
        "RRRR RRRR",
    ),
    "fallback": (f'<rect {DOT} fill="url(#missing) blue"/>', "B... ...."),
    "pattern": (
        f'<pattern id="p" x="1" width="2" height="2" patternUnits="userSpaceOnUse"><rect {DOT}/></pattern>'
        f'<rect {ALL} fill="url(#p)"/>',
        ".K.K ....",
    ),
    "blend": (
        f'<rect {DOT} fill="#ff0"/><rect {DOT} fill="#0ff" style="mix-blend-mode:multiply"/>',
        "G... ....",
    ),
    "no blend with paper": (f'<rect {DOT} fill="red" style="mix-blend-mode:difference"/>', "R... ...."),
    "isolation": (
        f'<rect {DOT} fill="red"/><g style="isolation:isolate">'
        f'<rect {DOT} fill="blue" style="mix-blend-mode:multiply"/></g>',
        "B... ....",
    ),
    "offset and merge": (
        '<filter id="f" width="9" height="9"><feOffset in="SourceAlpha" dx="2" dy="1"/>'
        '<feMerge><feMergeNode/><feMergeNode in="SourceGraphic"/></feMerge></filter>'
        f'<rect {DOT} fill="red" filter="url(#f)"/>',
        "R... ..K.",
    ),
    "flood and composite": (
        '<filter id="f"><feFlood flood-color="lime" x="1" width="2"/>'
        '<feComposite in2="SourceGraphic"/></filter>'
        f'<rect {ALL} filter="url(#f)"/>',
        "KGGK KGGK",
    ),
    "colour matrix": (
        '<filter id="f"><feColorMatrix values="0 0 0 0 0 0 0 0 0 0 1 0 0 0 0 0 0 0 1 0"/></filter>'
        f'<rect {DOT} fill="red" filter="url(#f)"/>',
        "B... ....",
    ),
    "filter functions": (
        f'<rect {DOT} fill="#0ff" style="filter:invert(1) drop-shadow(2px 1px blue)"/>',
        "R... ..B.",
    ),
}


@pytest.mark.parametrize("name", PICTURES)
def test_picture(name):
    body, expected = PICTURES[name]
    assert grid(body) == expected


def test_group_opacity_fades_the_group_as_one():
    picture = pixels(opened(svg(f'<g opacity=".2"><rect {ALL}/><rect {DOT}/></g>', ALL)))
    assert (picture == 204).all()


def test_only_a_shapes_own_opacity_is_folded_into_its_one_item():
    line = '<path d="M0 0H9" stroke="red" stroke-opacity=".5" opacity=".5"/>'
    own, group = opened(svg(f'{line}<g opacity=".5">{line}</g>')).page(0).items
    assert (own.alpha, group.alpha, group.items[0].alpha) == (0.25, 0.5, 0.25)


def test_filters_work_in_linear_light_unless_told_otherwise():
    def halved(space):
        body = (
            f'<filter id="f" {space}>'
            '<feComposite operator="arithmetic" k2=".5" k3=".5" in2="SourceAlpha"/></filter>'
        )
        return pixels(opened(svg(f'{body}<rect {ALL} fill="white" filter="url(#f)"/>', ALL)))[0, 0, 0]

    assert halved("") == pytest.approx(188, abs=1)
    assert halved('color-interpolation-filters="sRGB"') == pytest.approx(128, abs=1)


def test_a_non_scaling_stroke_keeps_its_width_and_shares_its_path_with_its_fill():
    fill, stroke = marks(
        f'<rect {DOT} transform="scale(9 2)" stroke="red" vector-effect="non-scaling-stroke"/>'
    )
    assert (type(fill), type(stroke), fill.path is stroke.path) == (Fill, Stroke, True)
    assert stretches(stroke.matrix) == (0.75, 0.75)
    assert stroke.path.hull() == pytest.approx((0, 0, 9, 2))


def test_a_source_tells_each_placing_apart():
    line = '<defs><path id="a" d="M0 0H9" stroke="red"/><use id="b" href="#a"/></defs>'
    strokes = marks(f'{line}<use id="c" href="#b"/><use id="d" href="#b" x="4"/>')
    chains = [[placing.element.get("id") for placing in stroke.source.chain()] for stroke in strokes]
    assert chains == [["c", "b"], ["d", "b"]]
    assert strokes[1].source.ctm == (0.75, 0, 0, 0.75, 3, 0)


def test_origins():
    line = '<path d="M0 1H30" stroke="#888" stroke-width=".2"'
    body = (
        f'<marker id="m" {MARKER}>{line}/>'
        f'</marker>\n{line} id="a" marker-end="url(#m)"/>\n{line} data-linefix=""/>'
    )
    document = opened(svg(body))
    origins = [document.origin(line) for line in find_lines(document.page(0), 0.75)]
    assert [(origin.label, origin.source_line, origin.obstacle) for origin in origins] == [
        ("path#a", 2, ""),
        ("path", 1, "part of a marker"),
        ("path", 3, "already converted"),
    ]


@pytest.mark.parametrize(
    ("name", "holder", "kind"),
    [
        ("glyph-0-1", "", Kind.TEXT),
        ("g1-65", "", Kind.TEXT),
        ("Sans-6c", "text_3", Kind.TEXT),
        ("g12", "", Kind.GRAPHIC),
    ],
)
def test_glyphs_that_are_placed_by_use_are_text(name, holder, kind):
    (fill,) = marks(
        f'<defs><rect id="{name}" {DOT}/></defs><g id="{holder}"><g><use href="#{name}"/></g></g>'
    )
    assert fill.kind == kind


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("<foreignObject/>", "<foreignObject> is not supported"),
        ("<switch><foreignObject/><g/></switch>", "its fallback is drawn"),
        ("<flowRoot/>", "<flowRoot> is not supported"),
        ("<script>x()</script>", "<script> is not run"),
        ("<g><animate/></g>", "<animate> is not run"),
        ('<use href="#gone"/>', "no element with the id 'gone'"),
        ('<use href="other.svg#a"/>', "'other.svg#a' is in another file"),
        ('<path d="M0 0L"/>', "path data is damaged"),
        ('<g transform="spin(3)"/>', "'spin(3)' is not understood"),
        ('<g style="rotate:9deg"/>', "rotate: '9deg' is not understood"),
        ('<rect width="wide"/>', "width='wide' is not a length"),
        ("<style>a!b{fill:red}</style>", "selector 'a!b' is not supported"),
        ('<style>@import "missing.css";</style>', "style sheet 'missing.css'"),
    ],
)
def test_what_is_not_drawn_is_named(body, named):
    (warning,) = opened(svg(body)).warnings
    assert warning.startswith("a.svg, line 1: ")
    assert named in warning


def test_an_unsupported_filter_leaves_the_element_unfiltered():
    document = opened(svg(f'<filter id="f"><feTurbulence/></filter><rect {DOT} filter="url(#f)"/>', ALL))
    assert letters(pixels(document)) == "K... ...."
    assert "<feTurbulence> is not supported" in document.warnings[0]


def test_geometry_that_cannot_be_drawn_is_dropped():
    body = (
        f'<rect {DOT} transform="scale(0)"/><g transform="scale(1e30)">'
        f'<rect {DOT} transform="scale(1e30)"/></g>'
    )
    assert leaves(opened(svg(body + '<circle r="inf"/>')).page(0).items) == []
