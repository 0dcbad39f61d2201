"""Small drawings, each with one thing that a rewrite could break, and ways to look at them."""

import io
import subprocess

import numpy as np
from lxml import etree
from PIL import Image, ImageFilter

import linefix
from tests.support import tool

SIDE_PT = 72
GREY = 'stroke="#909090" stroke-width=".6" fill="none"'
HALVES = '<rect width="36" height="72" fill="#fc6"/><rect x="36" width="36" height="72" fill="#248"/>'
ACROSS = 'd="M6 20L66 50"'
ARROW = (
    '<marker id="m" markerWidth="9" markerHeight="9" refY="4" orient="auto">'
    '<path d="M0 0L9 4L0 8z" fill="#c00"/></marker>'
)
HATCH = f'<path d="M0 2H4" {GREY}/>'
TILE = 'width="3.84" height="3.84" patternUnits="userSpaceOnUse"'


def svg(body, root=""):
    """A drawing whose user unit is a point."""
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{SIDE_PT}pt" height="{SIDE_PT}pt" viewBox="0 0 {SIDE_PT} {SIDE_PT}" {root}>{body}</svg>'
    ).encode()


def fixed(data, **options):
    return linefix.fix(data, **{"min_width": 0} | options)


def find(data, path):
    return etree.fromstring(data).xpath(path, namespaces={"s": "http://www.w3.org/2000/svg"})


def style(element):
    return dict(part.split(":", 1) for part in element.get("style", "").split(";") if part)


def drawn(data, dpi=600):
    command = [tool("rsvg-convert"), "-b", "white", "-d", str(dpi), "-p", str(dpi)]
    picture = subprocess.run(command, input=data, capture_output=True, check=True).stdout
    return Image.open(io.BytesIO(picture)).convert("RGB")


def moved(before, after):
    """The largest change between two 600 dpi pictures at reading distance, in levels."""
    first, second = (np.asarray(each.filter(ImageFilter.GaussianBlur(6)), int) for each in (before, after))
    return np.abs(first - second).max()


# Each drawing, and how many lines in it must be converted.
CASES = {
    "plain": (f"<path {ACROSS} {GREY}/>", 1),
    "two backgrounds": (f"{HALVES}<path {ACROSS} {GREY}/>", 1),
    "gradient background": (
        '<linearGradient id="g"><stop/><stop offset="1" stop-color="#ff0"/></linearGradient>'
        f'<rect width="72" height="72" fill="url(#g)"/><path {ACROSS} {GREY}/>',
        1,
    ),
    "light on dark": (f'<rect width="72" height="72" fill="#222"/><path {ACROSS} {GREY}/>', 1),
    "outline": ('<circle cx="36" cy="36" r="20" fill="#08c" stroke="#aaa" stroke-width=".7"/>', 1),
    "stroke under fill": (
        '<circle cx="36" cy="36" r="20" fill="#fd0" stroke="#666" stroke-width=".7" paint-order="stroke"/>',
        1,
    ),
    "translucent fill": (
        '<circle cx="36" cy="36" r="20" fill-opacity=".4" stroke="#888" stroke-width=".5"/>',
        1,
    ),
    "own dashes": (f'<path {ACROSS} {GREY} stroke-dasharray="5 3" stroke-dashoffset="2"/>', 1),
    "stretched": (f'<path d="M2 40H22" {GREY} transform="scale(3 .8)"/>', 1),
    "stroke opacity": (f'{HALVES}<path {ACROSS} stroke="#000" stroke-width=".6" stroke-opacity=".4"/>', 1),
    "opacity": (f'{HALVES}<path {ACROSS} {GREY} opacity=".5"/>', 1),
    "opacity with a fill": (
        '<rect x="9" y="9" width="50" height="50" fill="#fdb" stroke="#000" stroke-width=".6" opacity=".5"/>',
        1,
    ),
    "group opacity": (
        f'<g opacity=".4" stroke="#000" stroke-width=".6"><path {ACROSS}/><path d="M6 60H30H66"/></g>',
        2,
    ),
    "casing": (f'<path {ACROSS} {GREY}/><path {ACROSS} stroke="#fe9" stroke-width=".3"/>', 2),
    "shared border": (f"<path {ACROSS} {GREY}/><path d='M66 50L6 20' {GREY}/>", 2),
    "retraced": (f'<path d="M6 20L66 50M66 50L6 20" {GREY}/>', 1),
    "clipped": (
        '<clipPath id="c"><circle cx="36" cy="36" r="20"/>'
        f'</clipPath>{HALVES}<path {ACROSS} {GREY} clip-path="url(#c)"/>',
        1,
    ),
    "markers": (f'{ARROW}{HALVES}<path d="M6 20L50 50" {GREY} marker-end="url(#m)"/>', 1),
    "context paint": (
        ARROW.replace("#c00", "context-stroke") + f'<path {ACROSS} {GREY} marker-start="url(#m)"/>',
        1,
    ),
    "ticks on an axis": (
        f'<g {GREY} stroke-linecap="round"><path d="M6 30H66"/><path d="M20 30v6"/><path d="M40 30v6"/></g>',
        3,
    ),
    "rule": (
        f'{ARROW}<g marker-end="url(#m)"><rect x="6" y="30" width="60" height=".6" fill="#888"/></g>',
        1,
    ),
    "rules": (f'{HALVES}<path d="M6 9h60v.6H6zM6 30h60v.4H6z" fill="#888" transform="rotate(9)"/>', 2),
    "switch": (
        f'{HALVES}<switch><path {ACROSS} {GREY} systemLanguage="xx"/>'
        f'<path {ACROSS} {GREY}/><rect width="9" height="9"/></switch>',
        1,
    ),
    "important": (
        "<style>#a{stroke:#999!important;stroke-width:.6!important;stroke-dasharray:none!important}</style>"
        f'{HALVES}<path id="a" {ACROSS} style="stroke:red"/>',
        1,
    ),
    "id selector": (
        '<style>#a{stroke:#999;stroke-width:.6;fill:#0a0}</style><circle id="a" cx="36" cy="36" r="20"/>',
        1,
    ),
    "structural selectors": (
        "<style>g>:nth-child(2){fill:#0c0} g>:last-child{opacity:.5} path+path{display:none}</style>"
        f"{HALVES}<g><path {ACROSS} {GREY}/>"
        '<rect y="60" width="9" height="9"/><rect width="9" height="9"/></g>',
        1,
    ),
    "type selectors": (
        '<style>rect{fill:#888} path,image{display:none}</style><rect x="6" y="30" width="60" height=".6"/>',
        1,
    ),
    "use at two scales": (
        f'<defs><path id="a" d="M2 4L20 9" {GREY}/></defs><use xlink:href="#a" transform="scale(.5)"/>'
        '<use xlink:href="#a" y="9"/><use xlink:href="#a" y="9" transform="scale(3)"/>',
        2,
    ),
    "use on two backgrounds": (
        f'{HALVES}<symbol id="a" viewBox="0 0 20 20"><path d="M2 4L18 9" {GREY}/></symbol>'
        + "".join(f'<use xlink:href="#a" x="{x}" y="{x}" width="20" height="20"/>' for x in (3, 26, 48)),
        3,
    ),
    "use of a drawn line": (
        f'{HALVES}<g id="g"><path id="a" d="M3 4L60 9" {GREY}/></g><g id="h"><use xlink:href="#a" y="9"/></g>'
        '<use xlink:href="#h" y="9"/><use xlink:href="#g" y="9" transform="scale(3)"/>',
        3,
    ),
    "use that gives the style": (
        f'<defs><path id="a" d="M3 4L60 9"/></defs><use xlink:href="#a" {GREY}/>'
        '<use xlink:href="#a" y="20" stroke="#c6c" stroke-width=".4"/>'
        '<use xlink:href="#a" y="40" stroke="red"/>',
        2,
    ),
    "hatching": (
        f'{HALVES}<pattern id="p" {TILE}>{HATCH}</pattern>'
        '<circle cx="18" cy="30" r="12" fill="url(#p)"/>'
        '<circle cx="54" cy="30" r="12" fill="url(#p)" stroke="red"/>',
        2,
    ),
    "borrowed tile": (
        f'<g stroke="#bbb" stroke-width=".48"><pattern id="p" {TILE}><path d="M0 2H4"/></pattern></g>'
        '<pattern id="q" xlink:href="#p" x="1.2"/><circle cx="36" cy="36" r="30" fill="url(#q)"/>',
        1,
    ),
    "line on the tile's edge": (
        f'<pattern id="p" {TILE}><path d="M0 0H4" {GREY}/>'
        '</pattern><circle cx="36" cy="36" r="30" fill="url(#p)"/>',
        1,
    ),
}
