"""Mutate SVG files, then read and draw them. Anything but a picture or a clear refusal is a finding.

    python benchmarks/fuzz_svg.py [--runs 2000] [--seed 1] [--keep FOLDER] [FILE_OR_FOLDER ...]

With no files it starts from a drawing of its own that uses most of SVG.
"""

from __future__ import annotations

import argparse
import copy
import random
import re
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from lxml import etree

from halftone.errors import LinefixError
from linefix.files import Source
from linefix.formats.svg.document import SvgDocument
from linefix.formats.svg.properties import PARSERS
from linefix.settings import Settings
from render.skia import Painter

SLOW_S = 3.0
SIDE_PX = 96
SEED = b"""<?xml version="1.0"?><!DOCTYPE svg [<!ENTITY ink "#456"><!ENTITY dot "<circle r='2'/>">]>
<svg xmlns="http://www.w3.org/2000/svg" width="50mm" viewBox="0 0 100 100" id="root">
<style>:root{--a:hsl(20 50% 50%)} g>.k:nth-child(2n+1),[x]~rect{stroke:var(--a,red)!important}
@media print and (min-width:1px){text{font:bold 9px/2 serif}}
@font-face{font-family:f;src:url(data:,x)}</style>
<linearGradient id="l" x2="50%" spreadMethod="reflect"><stop stop-color="lab(50 20 -9)"/><stop offset="1"/>
</linearGradient><radialGradient id="r" href="#l" fx=".2" fr=".1" gradientTransform="skewX(9)"/>
<pattern id="p" width=".2" height=".2" viewBox="0 0 4 4" patternTransform="rotate(45)">
<path d="M0 2H4" stroke="&ink;" stroke-width=".2"/></pattern>
<marker id="m" orient="auto" refX="1" viewBox="0 0 3 3">
<path d="M0 0L3 1 0 3z" fill="context-stroke"/></marker>
<clipPath id="c" clipPathUnits="objectBoundingBox"><circle r="1"/><use href="#a"/></clipPath>
<mask id="k"><rect width="60" height="60" rx="9" fill="url(#r)"/></mask>
<filter id="f"><feGaussianBlur in="SourceAlpha" stdDeviation="2 1"/><feOffset dx="2" result="o"/>
<feFlood flood-color="oklch(.5 .1 20)" width="50%"/><feComposite in2="o" operator="arithmetic" k2="1"/>
<feColorMatrix type="saturate" values=".5"/><feBlend in2="o" mode="screen"/><feMorphology radius="1"/>
<feComponentTransfer><feFuncR type="gamma" exponent="2"/></feComponentTransfer><feDropShadow/>
<feMerge><feMergeNode/><feMergeNode in="SourceGraphic"/></feMerge></filter>
<symbol id="s" viewBox="0 0 9 9"><ellipse rx="4" ry="3" class="k"/>&dot;</symbol>
<g id="g" opacity=".8" style="mix-blend-mode:multiply;transform:translate(1%,2px);transform-origin:top">
<path id="a" d="M9 9C20 0 30 30 40 9s9 9 9 0Q60 0 70 9t9 9A9 5 30 1 0 50 50z" fill="url(#p)" class="k"
 stroke-dasharray="2 1" pathLength="90" marker-mid="url(#m)" vector-effect="non-scaling-stroke"/>
<polygon points="0,50 40,60 9,90" fill="url(#l) red" filter="url(#f)" mask="url(#k)"/></g>
<use href="#s" x="60" y="60" width="20" height="20" clip-path="url(#c)"/>
<switch><line systemLanguage="en" x2="9em" y2="calc(50% + 2px)" stroke="rgb(0 0 0/.5)"/></switch>
<svg x="70" width="30" height="30"><rect width="100%" height="9" clip-path="inset(1px round 2px)"
 style="filter:drop-shadow(1px 1px red) sepia(1)"/></svg>
<image width="9" href="data:image/gif;base64,R0lGODlhAQABAIAAAP8AAAAAACwAAAAAAQABAAACAkQBADs="/>
<image width="9" href="data:,%3Csvg viewBox='0 0 2 2'%3E%3Ccircle r='2'/%3E%3C/svg%3E"/>
<text x="9 20" y="90" textLength="60" text-decoration="underline">ab
<tspan dy="2" rotate="9">c&#1488;1</tspan>
<textPath href="#a" startOffset="9%">path</textPath></text></svg>"""
NUMBERS = [
    "0",
    "-1",
    "1e-40",
    "1e-9",
    "1e9",
    "9e37",
    "-9e37",
    "1e999",
    "nan",
    "inf",
    "",
    ".",
    "1e",
    "50%",
    "3em",
]
WORDS = [
    *("none", "inherit", "auto", "currentColor", "context-fill", "objectBoundingBox", "userSpaceOnUse", "tb"),
    *(
        "rtl",
        "fill-box",
        "url(",
        "url(#)",
        "var(--a)",
        "var(",
        "calc(",
        "calc(1/0)",
        "circle()",
        "blur()",
        "(",
    ),
    *(
        "scale(0)",
        "scale(1e30)",
        "scale(1e-30)",
        "matrix(1 1 1 1 0 0)",
        "color(",
        "color()",
        "\u202e",
        "é",
        "'",
    ),
]
NUMBER = re.compile(r"-?\d*\.?\d+")


def mutated_bytes(data: bytes, chance: random.Random) -> bytes:
    at, span = chance.randrange(len(data) + 1), chance.randint(1, 40)
    middle = chance.choice(
        [b"", chance.randbytes(2), data[at : at + span] * 3, chance.choice(WORDS).encode()]
    )
    return data[:at] + middle + data[at + chance.choice([0, 1, span, len(data)]) :]


def mutated_tree(data: bytes, chance: random.Random) -> bytes:
    root = etree.fromstring(data, etree.XMLParser(resolve_entities="internal", no_network=True))
    elements = list(root.iter("*"))
    pairs = [pair for element in elements for pair in element.items()] or [("x", "0")]
    ids = [text for name, text in pairs if name == "id"] or ["a"]
    for _ in range(chance.randint(1, 8)):
        element, other = chance.choice(elements), chance.choice(elements)
        name, text = chance.choice(element.items() or pairs)
        odd = chance.choice([*NUMBERS, *WORDS, f"url(#{chance.choice(ids)})", chance.choice(pairs)[1]])
        match chance.randrange(7):
            case 0 | 1:
                element.set(name, _renumbered(text, chance))
            case 2:
                element.set(chance.choice([name, chance.choice(pairs)[0]]), odd)
            case 3:
                element.set("style", f"{element.get('style', '')};{chance.choice(list(PARSERS))}:{odd}")
            case 4:
                link = chance.choice(
                    ["href", "fill", "stroke", "mask", "clip-path", "filter", "marker-start"]
                )
                element.set(link, ("#{}" if link == "href" else "url(#{})").format(chance.choice(ids)))
            case 5:
                element.append(copy.deepcopy(other))
            case _:
                element.text = mutated_bytes((element.text or "x").encode(), chance).decode(errors="ignore")
    return etree.tostring(root)


def _renumbered(text: str, chance: random.Random) -> str:
    return NUMBER.sub(lambda match: chance.choice(NUMBERS) if chance.random() < 0.4 else match[0], text)


def mutated(data: bytes, chance: random.Random) -> bytes:
    try:
        return mutated_tree(data, chance) if chance.random() < 0.85 else mutated_bytes(data, chance)
    except (ValueError, etree.XMLSyntaxError):  # the seed, or the change, is not XML
        return mutated_bytes(data, chance)


def outcome(data: bytes) -> str:
    """ "drawn", "refused", or what went wrong."""
    start = time.process_time()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            page = SvgDocument(Source("fuzz.svg", data), Settings()).page(0)
            for antialias in (True, False):
                painter = Painter(
                    page, SIDE_PX / page.width_pt, SIDE_PX / page.height_pt, antialias=antialias
                )
                painter.draw(0, SIDE_PX, SIDE_PX)
            painter.kinds(0, SIDE_PX, SIDE_PX)
        result = "drawn"
    except LinefixError:
        result = "refused"
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} at {Path(where.filename).name}:{where.lineno}"
    return "slow" if time.process_time() - start > SLOW_S else result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder for the current input and one of each finding")
    args = parser.parse_args()
    paths = [path for given in args.files for path in (sorted(given.rglob("*.svg")) or [given])]
    seeds = [path.read_bytes() for path in paths] or [SEED]
    chance, counts = random.Random(args.seed), Counter[str]()
    for _ in range(args.runs):
        data = mutated(chance.choice(seeds), chance)
        if args.keep:  # so that a crash in compiled code leaves its cause behind
            (args.keep / "current.svg").write_bytes(data)
        result = outcome(data)
        if args.keep and result not in ("drawn", "refused", *counts):
            (args.keep / (re.sub(r"\W+", "-", result) + ".svg")).write_bytes(data)
        counts[result] += 1
    for result, count in counts.most_common():
        print(f"{count:6} {result}")
    raise SystemExit(bool(counts.keys() - {"drawn", "refused"}))


if __name__ == "__main__":
    main()
