"""The `text` element as fills and strokes."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np

from halftone.kinds import Kind
from linefix.formats.svg.measures import arc_lengths
from linefix.formats.svg.painting import painted
from linefix.formats.svg.scene import DIAGONAL, Site, href
from linefix.formats.svg.shapes import SHAPES, parse_path
from linefix.formats.svg.text.layout import Cluster, is_vertical, set_line
from linefix.formats.svg.text.letters import Span, read_letters
from linefix.formats.svg.transforms import own_transform
from linefix.formats.svg.values import about, rotation, sound, translation
from render.displaylist import Group, Item
from render.geometry import IDENTITY, Matrix, Path, joined, rectangle, then

Placed = tuple[Cluster, Matrix]
"""A cluster, and the matrix from its own start on its baseline to user space."""


def text(site: Site) -> list[Item]:
    letters, spans = read_letters(site)
    placed = list(_placed(set_line(letters, spans), vertical=is_vertical(spans[0]))) if letters else []
    items: list[Item] = []
    for span, group in groupby(placed, lambda pair: pair[0].letter.span):
        run = list(group)
        if site.frame.purpose == "measure":  # text is measured by its cells, not by its ink
            items += _paint(
                site, span, [_bar(c, -c.font.ascent, c.font.descent, c.size).transformed(m) for c, m in run]
            )
            continue
        parts = _decoration(site, span, run, "underline") + _decoration(site, span, run, "overline")
        parts += _paint(site, span, [path for pair in run for path in _outlines(*pair)])
        parts += _decoration(site, span, run, "line-through")
        faded = parts and span.opacity < 1 and site.frame.purpose == "paint"
        items += [Group(tuple(parts), alpha=span.opacity, source=span.site.node())] if faded else parts
    return items


def _paint(site: Site, span: Span, paths: list[Path]) -> list[Item]:
    """Paint in the span's style. Its gradients and patterns stretch over the whole text."""
    path = joined(paths)
    whole = site.restyled(span.site.style)
    whole.frame = site.frame._replace(kind=Kind.TEXT)
    return painted(whole, path, None) if path.verbs else []


def _outlines(cluster: Cluster, matrix: Matrix) -> Iterator[Path]:
    size, x = cluster.size, 0.0
    wide = size * cluster.stretch
    for glyph in cluster.glyphs:
        yield cluster.font.outline(glyph.glyph).transformed(
            then((wide, 0.0, 0.0, size, (x + glyph.x) * wide, glyph.y * size), matrix)
        )
        x += glyph.advance


def _bar(cluster: Cluster, top: float, bottom: float, size: float) -> Path:
    return rectangle((0.0, top * size, cluster.advance, bottom * size))


def _decoration(site: Site, span: Span, run: list[Placed], name: str) -> list[Item]:
    owner = span.decorations.get(name)
    if owner is None or (font := owner.fonts.first) is None:
        return []
    top = (
        -font.ascent
        if name == "overline"
        else -font.metric("UNDERLINE_OFFSET" if name == "underline" else "STRIKEOUT_OFFSET")
    )
    bottom, size = top + font.metric("UNDERLINE_SIZE"), owner.site.style["font-size"]
    return _paint(
        site, owner, [_bar(cluster, top, bottom, size).transformed(matrix) for cluster, matrix in run]
    )


def _placed(clusters: list[Cluster], *, vertical: bool) -> Iterator[Placed]:
    line = rotation(90) if vertical else IDENTITY
    for track, group in groupby(clusters, lambda cluster: cluster.letter.span.track):
        follow = _follower(track) if track else None
        for cluster in group:
            onto = follow(cluster) if follow else then(translation(cluster.along, cluster.across), line)
            if onto is None or (track and not follow) or not sound(onto):
                continue
            own = rotation(cluster.letter.rotate)
            if (
                vertical and unicodedata.east_asian_width(cluster.letter.character) in "WF"
            ):  # these stay upright
                middle = (cluster.font.descent - cluster.font.ascent) / 2 * cluster.size
                own = then(about(rotation(-90), cluster.advance / 2, middle), own)
            yield cluster, then(own, onto)


def _track_path(site: Site) -> tuple[Path, float] | None:
    """A `textPath`'s path, and the length that its author claims for it, or 0."""
    if "path" in site.attributes:
        outline = parse_path(site.attributes["path"])[0]
        return outline and (outline[0], 0.0)
    element = site.scene.target(site.element, href(site.attributes), *SHAPES)
    if element is None:
        return None
    shape = site.scene.definition(element, site.frame)
    outline, matrix = SHAPES[site.scene.tag(element)](shape), own_transform(shape)
    if outline is None or not sound(matrix):
        return None
    site.scene.budget.trace(site.element, len(outline[0].points) // 2)
    return outline[0].transformed(matrix), shape.length("pathLength", DIAGONAL)


def _follower(track: Span) -> Callable[[Cluster], Matrix | None] | None:
    """What puts a cluster on the path, by its middle. One that falls off either end is not drawn."""
    found = _track_path(track.site)
    if found is None:
        return None
    points, distances = arc_lengths(found[0])
    total, claimed = float(distances[-1]), found[1]
    if track.site.attributes.get("side") == "right":
        points, distances = points[::-1], total - distances[::-1]
    offset = track.site.measured("startOffset", claimed, 0.0) * total / claimed if claimed > 0 else None
    start = track.site.measured("startOffset", total, 0.0) if offset is None else offset

    def follow(cluster: Cluster) -> Matrix | None:
        middle = start + cluster.along + cluster.advance / 2
        if not 0 <= middle < total:
            return None
        after = int(np.searchsorted(distances, middle, side="right"))
        (x, y), (dx, dy) = points[after - 1].tolist(), (points[after] - points[after - 1]).tolist()
        step = math.hypot(dx, dy) or 1.0
        past = (middle - float(distances[after - 1])) / step
        turned = (dx / step, dy / step, -dy / step, dx / step, x + dx * past, y + dy * past)
        return then(translation(-cluster.advance / 2, cluster.across), turned)

    return follow
