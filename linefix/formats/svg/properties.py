"""The CSS properties that matter here: how each is read, its initial value, and whether it is inherited.

Computed values:

- A colour is an `Rgba` or "currentcolor".
- A paint is a colour, None, "context-fill", "context-stroke" or a `Reference`.
- A length is a float in user units or a `Percent`; `stroke-dasharray` is a tuple of them.
- Opacities are floats from 0 to 1, and keywords are lower-case strings.
- A marker or mask is None or a `Reference`; `clip-path` may also be the text of a basic shape.
- `paint-order` names all three parts, and `filter` is a tuple of the texts of its functions.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import unquote

from linefix.formats.svg.colours import BLACK, colour
from linefix.formats.svg.values import Units, fraction, length, number, words

Parser = Callable[[str, Units], Any]

_URL = re.compile(r"""url\(\s*+(?:"([^"]*)"|'([^']*)'|([^)]*))\s*\)""", re.IGNORECASE)
_FONT_SIZES = {
    "xx-small": 9,
    "x-small": 10,
    "small": 13,
    "medium": 16,
    "large": 18,
    "x-large": 24,
    "xx-large": 32,
}
_STRETCHES = (
    "ultra-condensed extra-condensed condensed semi-condensed normal semi-expanded expanded "
    "extra-expanded ultra-expanded"
)
_BLEND_MODES = (
    "normal multiply screen overlay darken lighten color-dodge color-burn hard-light soft-light difference "
    "exclusion hue saturation color luminosity"
)
BLEND_MODES = frozenset(_BLEND_MODES.split())
FONT_WIDTHS = {name: n + 1 for n, name in enumerate(_STRETCHES.split())}


class Reference(NamedTuple):
    """A `url()`. A paint's `fallback` is used if the address leads to no paint server."""

    address: str
    fallback: Any = None


def split_url(text: str) -> tuple[str, str]:
    """The address in the `url()` that `text` starts with, and what follows it."""
    match = _URL.match(text)
    if match is None:
        raise ValueError(text)
    return (match[1] or match[2] or match[3] or "").strip(), text[match.end() :].strip()


def fragment(address: str) -> str | None:
    """The id that an address names in its own file."""
    return unquote(address[1:]) if address.startswith("#") else None


def _colour(text: str, _: Units) -> Any:
    if text.lower() == "currentcolor":
        return "currentcolor"
    # SVG 1.1 lets a device or ICC colour follow the sRGB one.
    return colour(re.split(r"\s(?:icc-color|device-)", text)[0] if "-" in text else text)


def _paint(text: str, units: Units) -> Any:
    lower = text.lower()
    if lower in ("none", "context-fill", "context-stroke"):
        return None if lower == "none" else lower
    if lower.startswith("url("):
        address, rest = split_url(text)
        return Reference(address, _fallback(rest.lower()))
    return _colour(text, units)


def _fallback(text: str) -> Any:
    return None if text in ("", "none") else text if text == "currentcolor" else colour(text)


def _reference(text: str, _: Units) -> Reference | None:
    return None if text.lower() == "none" else Reference(split_url(text)[0])


def _clip_path(text: str, units: Units) -> Reference | str | None:
    return _reference(text, units) if text.lower().startswith(("url(", "none")) else text


def _filter(text: str, _: Units) -> tuple[str, ...]:
    return () if text.lower() == "none" else tuple(words(text))


def _opacity(text: str, _: Units) -> float:
    return min(1.0, max(0.0, fraction(text)))


def _size(text: str, units: Units) -> float:
    if (value := length(text, units)) < 0:
        raise ValueError(text)
    return value


def _dashes(text: str, units: Units) -> tuple[float, ...]:
    return () if text.lower() == "none" else tuple(_size(word, units) for word in words(text))


def _miter_limit(text: str, _: Units) -> float:
    if (value := number(text)) < 0:
        raise ValueError(text)
    return max(1.0, value)


def _paint_order(text: str, _: Units) -> tuple[str, ...]:
    parts, named = ("fill", "stroke", "markers"), [] if text == "normal" else text.lower().split()
    if len(set(named)) < len(named) or not set(named) <= set(parts):
        raise ValueError(text)
    return tuple(dict.fromkeys((*named, *parts)))


def _font_size(text: str, units: Units) -> float:
    """`units` holds the parent's font size."""
    sizes = _FONT_SIZES | {"larger": units.font_size * 1.2, "smaller": units.font_size / 1.2}
    if (size := sizes.get(text.lower()) or length(text, units, units.font_size)) < 0:
        raise ValueError(text)
    return min(float(size), 1e30)


def _font_weight(text: str, _: Units) -> float | str:
    named: dict[str, float | str] = {"normal": 400, "bold": 700, "bolder": "bolder", "lighter": "lighter"}
    return named.get(text.lower()) or min(1000, max(1, number(text)))


def _families(text: str, _: Units) -> tuple[str, ...]:
    return tuple(name for part in text.split(",") if (name := " ".join(part.strip().strip("\"'").split())))


def _spacing(text: str, units: Units) -> float:
    return 0.0 if text.lower() == "normal" else length(text, units, units.font_size)


def _baseline_shift(text: str, units: Units) -> float | str:
    lower = text.lower()
    return lower if lower in ("sub", "super") else 0.0 if lower == "baseline" else _spacing(text, units)


def _text(text: str, _: Units) -> str:
    return text


def _lower(text: str, _: Units) -> str:
    return text.lower()


def _one_of(choices: str) -> tuple[Parser, str]:
    """A keyword property, whose initial value is the first of `choices`."""
    allowed = choices.split()

    def parse(text: str, _: Units) -> str:
        return allowed[allowed.index(text.lower())]

    return parse, allowed[0]


_INHERITED: dict[str, tuple[Parser, Any]] = {
    "color": (_colour, BLACK),
    "fill": (_paint, BLACK),
    "fill-opacity": (_opacity, 1.0),
    "fill-rule": _one_of("nonzero evenodd"),
    "clip-rule": _one_of("nonzero evenodd"),
    "stroke": (_paint, None),
    "stroke-opacity": (_opacity, 1.0),
    "stroke-width": (length, 1.0),
    "stroke-linecap": _one_of("butt round square"),
    "stroke-linejoin": _one_of("miter round bevel miter-clip arcs"),
    "stroke-miterlimit": (_miter_limit, 4.0),
    "stroke-dasharray": (_dashes, ()),
    "stroke-dashoffset": (length, 0.0),
    "marker-start": (_reference, None),
    "marker-mid": (_reference, None),
    "marker-end": (_reference, None),
    "paint-order": (_paint_order, ("fill", "stroke", "markers")),
    "visibility": _one_of("visible hidden collapse"),
    "shape-rendering": _one_of("auto optimizespeed crispedges geometricprecision"),
    "image-rendering": (_lower, "auto"),
    "color-interpolation": _one_of("srgb linearrgb auto"),
    "color-interpolation-filters": _one_of("linearrgb srgb auto"),
    "font-family": (_families, ()),
    "font-size": (_font_size, 16.0),
    "font-weight": (_font_weight, 400),
    "font-style": (_lower, "normal"),
    "font-stretch": (_lower, "normal"),
    "font-variant": (_lower, "normal"),
    "font-kerning": _one_of("auto normal none"),
    "font-feature-settings": (_text, "normal"),
    "letter-spacing": (_spacing, 0.0),
    "word-spacing": (_spacing, 0.0),
    "text-anchor": _one_of("start middle end"),
    "text-transform": (_lower, "none"),
    "text-shadow": (_lower, "none"),
    "dominant-baseline": (_lower, "auto"),
    "direction": _one_of("ltr rtl"),
    "writing-mode": (_lower, "horizontal-tb"),
    "white-space": (_lower, ""),
}
GEOMETRY = ("x", "y", "width", "height", "cx", "cy", "r", "rx", "ry", "d")
_NOT_INHERITED: dict[str, tuple[Parser, Any]] = {
    "display": (_lower, "inline"),
    "opacity": (_opacity, 1.0),
    "overflow": (_lower, "visible"),
    "clip-path": (_clip_path, None),
    "mask": (_reference, None),
    "mask-type": _one_of("luminance alpha"),
    "filter": (_filter, ()),
    "mix-blend-mode": _one_of(_BLEND_MODES),
    "isolation": _one_of("auto isolate"),
    "vector-effect": (_lower, "none"),
    "stop-color": (_colour, BLACK),
    "stop-opacity": (_opacity, 1.0),
    "flood-color": (_colour, BLACK),
    "flood-opacity": (_opacity, 1.0),
    "background-color": (_colour, None),
    "transform": (_text, None),
    "transform-origin": (_lower, None),
    "transform-box": (_lower, "view-box"),
    "alignment-baseline": (_lower, "auto"),
    "baseline-shift": (_baseline_shift, 0.0),
    "text-decoration": (_lower, "none"),
    "unicode-bidi": (_lower, "normal"),
}
# Any other value of these is refused, so that it gets a warning.
_UNSUPPORTED = ("translate", "rotate", "scale", "offset-path", "backdrop-filter")
_NOT_INHERITED |= dict.fromkeys(GEOMETRY, (_text, None)) | dict.fromkeys(_UNSUPPORTED, _one_of("none"))

INHERITED = frozenset(_INHERITED)
PARSERS = {name: parser for name, (parser, _) in (_INHERITED | _NOT_INHERITED).items()}
MARKERS = ("marker-start", "marker-mid", "marker-end")
MARKABLE = frozenset(("path", "line", "polyline", "polygon"))
INITIAL = {name: initial for name, (_, initial) in (_INHERITED | _NOT_INHERITED).items()}
# Geometry and `transform` attributes differ on every element, so they are read apart from its style.
_CSS_ONLY = {
    "mix-blend-mode",
    "isolation",
    "font-kerning",
    "font-feature-settings",
    "text-transform",
    "text-shadow",
}
ATTRIBUTES = frozenset(PARSERS) - _CSS_ONLY - {"transform", *GEOMETRY, *_UNSUPPORTED}

_ALIASES = {
    "mask-image": "mask",
    "text-decoration-line": "text-decoration",
    "font-variant-caps": "font-variant",
}
_FONT = re.compile(
    r"((?:(?:[a-z-]++|\d++)\s++){0,4}?)([\d.]++[a-z%]++|(?:xx?-)?(?:small|large)(?:r|er)?|medium)"
    r"(?:\s*+/\s*+\S++)?\s++(.+)",
    re.IGNORECASE | re.DOTALL,
)


def longhands(name: str, value: str) -> list[tuple[str, str]]:
    """The declarations that one stands for. There are none if it does not matter here."""
    if name in PARSERS or name.startswith("--"):
        return [(name, value)]
    if name == "marker":
        return [(f"marker-{place}", value) for place in ("start", "mid", "end")]
    if name == "font":
        return _font(value)
    if name == "background":
        return [("background-color", "transparent" if value == "none" else value)]
    return [(_ALIASES[name], value)] if name in _ALIASES else []


def _font(value: str) -> list[tuple[str, str]]:
    match = _FONT.fullmatch(value)
    if match is None:
        return []
    parts = dict.fromkeys(("font-style", "font-variant", "font-weight", "font-stretch"), "normal")
    named = {"italic": "font-style", "oblique": "font-style", "small-caps": "font-variant"}
    for word in match[1].lower().split():
        if word != "normal":
            parts[named.get(word, "font-stretch" if word in FONT_WIDTHS else "font-weight")] = word
    return [*parts.items(), ("font-size", match[2]), ("font-family", match[3])]
