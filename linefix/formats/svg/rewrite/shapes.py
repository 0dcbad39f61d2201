"""Redraw one shape with its line replaced, keeping its fill, its markers and their order."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from lxml import etree

from linefix.formats.svg.rewrite.editor import Editor, Values, tag_of
from linefix.formats.svg.rewrite.pieces import NO_MARKERS, Dots, Pass, Piece
from linefix.formats.svg.source import MARK, ORIGINAL, XLINK_HREF, Node

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_CONDITIONS = ("requiredExtensions", "requiredFeatures", "systemLanguage")
_XLINK = {"xlink": XLINK_HREF[1:].partition("}")[0]}
# Markers may borrow the shape's paint, and in librsvg its opacity too. So the stroke hides in one long gap.
_HIDDEN: dict[str, Values] = {
    "fill": (("fill-opacity", "0"),),
    "stroke": (("stroke-dasharray", "0,9999999"), ("stroke-dashoffset", "9"), ("stroke-linecap", "butt")),
}

Step = Piece | str
"""Something to draw: a piece, or the shape's own "fill", "stroke" or "markers"."""


class Replacement(NamedTuple):
    """How one shape changes. Where `fill` or `stroke` is None, the shape keeps its own."""

    parts: tuple[str, ...]  # that it paints, in their order
    faded: bool  # by its own `opacity`
    fill: tuple[Piece, ...] | None = None
    hatching: tuple[Dots, ...] = ()  # over the fill
    stroke: tuple[Piece, ...] | None = None


class _Layout(NamedTuple):
    """The first step and the style of each element that draws a replacement. The shape is at `kept`."""

    steps: tuple[Step, ...]
    values: tuple[Values, ...]
    records: tuple[str, ...]  # of the line that each stands for
    kept: int


def unchanged(node: Node, *, flat: bool) -> Replacement:
    """The replacement of a shape as it is. One that is `flat` has no area to fill."""
    style = node.style
    marked = bool(style["marker-start"] or style["marker-mid"] or style["marker-end"])
    return _unchanged(
        style["paint-order"],
        style["opacity"] < 1,
        style["fill"] is not None and not flat,
        style["stroke"] is not None,
        marked,  # SVG 2 puts them on every shape, though browsers do not yet
    )


@cache
def _unchanged(order: tuple[str, ...], faded: bool, fill: bool, stroke: bool, markers: bool) -> Replacement:
    painted = {"fill": fill, "stroke": stroke, "markers": markers}
    return Replacement(tuple(part for part in order if painted[part]), faded)


def redraw(shape: Element, replacement: Replacement, editor: Editor, *, referenced: bool = False) -> None:
    """Follow the replacement. The shape stays, with its id and children, and draws as much of it as it can.

    A shape that is `referenced` gives up its id to a group, if it takes several elements to draw.
    """
    # Programs disagree on what `pathLength` does to dashes, and text along the path may need it.
    unfit = shape.get("pathLength") is not None or editor.resists_dashes(shape)
    steps, values, records, kept = _layout(replacement, unfit)
    elements = [shape] * len(steps)
    for index, step in enumerate(steps):
        if index != kept:
            elements[index] = _element(shape, step, values[index], editor, unfit)
    editor.set(shape, values[kept])
    if replacement.fill is not None or replacement.stroke is not None:
        shape.set(MARK, "")
    for element, record in zip(elements, records, strict=True):
        if record:
            element.set(ORIGINAL, record)
    if len(elements) > 1:
        _place(shape, elements, editor, referenced)


def _layout(replacement: Replacement, unfit: bool) -> _Layout:
    """A shape that is `unfit` draws no new stroke itself."""
    strokes = replacement.stroke
    if replacement.parts == ("stroke",) and strokes and not unfit:  # a plain line, and by far the commonest
        passes = [step for step in strokes if isinstance(step, Pass)]
        if len(passes) == len(strokes):
            values, records = tuple([each.values for each in passes]), tuple([each.record for each in passes])
            return _Layout(strokes, values, records, len(passes) - 1)
    return _mixed_layout(replacement, unfit)


@lru_cache(maxsize=1024)
def _mixed_layout(replacement: Replacement, unfit: bool) -> _Layout:
    runs = _runs(replacement, unfit)
    steps = tuple([run[0] if run else "" for run in runs])
    records = tuple([next((step.record for step in run if isinstance(step, Pass)), "") for run in runs])
    return _Layout(steps, tuple([_values(run, replacement) for run in runs]), records, _keeper(runs))


def _steps(replacement: Replacement) -> Iterator[Step]:
    for part in replacement.parts:
        pieces = replacement.fill if part == "fill" else replacement.stroke if part == "stroke" else None
        yield from (part,) if pieces is None else pieces
        if part == "fill":
            yield from replacement.hatching


def _is_on_shape(step: Step) -> bool:
    return isinstance(step, str) or (isinstance(step, Pass) and not step.centre_line)


def _runs(replacement: Replacement, unfit: bool) -> list[list[Step]]:
    """The steps, in runs that one element can draw. At least one run is for the shape itself."""
    runs: list[list[Step]] = []
    for step in _steps(replacement):
        if runs and all(_can_share(step, other, unfit) for other in runs[-1]):
            runs[-1].append(step)
        else:
            runs.append([step])
    if not any(isinstance(run[0], str) or (_is_on_shape(run[0]) and not unfit) for run in runs):
        runs.insert(0, [])
    return runs


def _can_share(first: Step, second: Step, unfit: bool) -> bool:
    """Markers take their size, and perhaps their colour, from the stroke, so they share with no new one."""
    if isinstance(first, str):
        first, second = second, first
    if isinstance(first, Pass):
        return second == "fill" and not (first.alone or first.centre_line or unfit)
    return isinstance(first, str)


def _keeper(runs: list[list[Step]]) -> int:
    """The run with the markers, or else the first with paint of the shape's own, or else its top stroke."""
    for index, run in enumerate(runs):
        if not run or "markers" in run:
            return index
    for index, run in enumerate(runs):
        if "fill" in run or "stroke" in run:
            return index
    return max(index for index, run in enumerate(runs) if _is_on_shape(run[0]))


def _values(run: list[Step], replacement: Replacement) -> Values:
    """The style that makes a twin of the shape draw just `run`."""
    if run and isinstance(run[0], Dots):
        return (("opacity", "1"),) if replacement.faded else ()
    if run and isinstance(run[0], Pass) and run[0].centre_line:
        return run[0].values
    stroke = next((step.values for step in run if isinstance(step, Pass)), ())
    values = list(stroke)
    for part in replacement.parts:
        if part in run or (stroke and part == "stroke"):
            continue
        if part == "markers":
            values += NO_MARKERS
        else:
            values += _HIDDEN[part] if "markers" in run else ((part, "none"),)
    return tuple(values)


def _element(shape: Element, step: Step, values: Values, editor: Editor, unfit: bool) -> Element:
    if isinstance(step, Dots):
        twin = editor.twin(shape, values, "g")
        _add_dots(twin, step, editor)
    elif isinstance(step, Pass) and step.centre_line:
        twin = editor.twin(shape, values, "path")
        twin.set("d", step.centre_line)
    else:
        twin = editor.twin(shape, values)
        if unfit and "stroke-dasharray" in dict(values):
            twin.attrib.pop("pathLength", "")
    return twin


def _add_dots(holder: Element, dots: Dots, editor: Editor) -> None:
    namespace = editor.tree.namespace
    if dots.outline:
        clip = etree.SubElement(holder, f"{namespace}clipPath", id=editor.new_id())
        rule = "evenodd" if dots.even_odd else "nonzero"
        etree.SubElement(clip, f"{namespace}path", {"d": dots.outline, "clip-rule": rule})
        holder = etree.SubElement(holder, f"{namespace}g", {"clip-path": f"url(#{clip.get('id')})"})
    # The attribute is for programs that know only SVG 1.1.
    sharp = {"image-rendering": "optimizeSpeed", "style": "image-rendering:pixelated"}
    grid = etree.SubElement(holder, f"{namespace}g", {"transform": dots.transform, **sharp}, _XLINK)
    for tile in dots.tiles:
        place = dict(zip(("x", "y", "width", "height"), (f"{side:.3f}" for side in tile[:4]), strict=True))
        image = etree.SubElement(grid, f"{namespace}image", {**place, MARK: "", XLINK_HREF: tile.address})
        image.set("preserveAspectRatio", "none")
        image.set(ORIGINAL, tile.record)
        editor.set(image, (("mix-blend-mode", "multiply"),) if tile.overprint else ())


def _place(shape: Element, elements: list[Element], editor: Editor, referenced: bool) -> None:
    """Put `elements` where `shape`, which is one of them, stands."""
    parent, tail = shape.getparent(), shape.tail
    if referenced or (parent is not None and tag_of(parent) == "switch"):  # which draws only one child
        group = editor.new("g", {name: shape.get(name, "") for name in _CONDITIONS if name in shape.attrib})
        if referenced:
            group.set("id", shape.attrib.pop("id"))
        shape.addprevious(group)
        group.tail, shape.tail = tail, None
        group.extend(elements)
        return
    at = elements.index(shape)
    for element in elements[:at]:
        shape.addprevious(element)
    for element in reversed(elements[at + 1 :]):
        shape.addnext(element)
    if tail and tail.isspace():
        for element in elements:
            if element is not shape:
                element.tail = tail
