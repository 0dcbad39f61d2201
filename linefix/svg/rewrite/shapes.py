"""Redraw one shape with its line replaced, keeping its fill, its markers and their order."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from lxml import etree

from linefix.svg.rewrite.editor import MARK, Editor, Values, tag_of
from linefix.svg.rewrite.pieces import MARKERS, NO_MARKERS, Dots, Pass, Piece
from linefix.svg.source import XLINK_HREF, Node

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_MARKABLE = frozenset(("path", "line", "polyline", "polygon"))
_CONDITIONS = ("requiredExtensions", "requiredFeatures", "systemLanguage")
_XLINK = {"xlink": XLINK_HREF[1:].partition("}")[0]}

Step = Piece | str
"""Something to draw: a piece, or the shape's own "fill", "stroke" or "markers"."""


class Recipe(NamedTuple):
    """How one shape changes. Where `fill` or `stroke` is None, the shape keeps its own."""

    parts: tuple[str, ...]  # that it paints, in their order
    faded: bool  # by its own `opacity`
    fill: tuple[Piece, ...] | None = None
    hatching: tuple[Dots, ...] = ()  # over the fill
    stroke: tuple[Piece, ...] | None = None


def unchanged(node: Node) -> Recipe:
    style, tag = node.style, tag_of(node.element)
    painted = {
        "fill": style["fill"] is not None and tag != "line",
        "stroke": style["stroke"] is not None,
        "markers": tag in _MARKABLE and any([style[name] for name in MARKERS]),
    }
    return Recipe(tuple([part for part in style["paint-order"] if painted[part]]), style["opacity"] < 1)


def redraw(shape: Element, recipe: Recipe, editor: Editor, *, referenced: bool = False) -> None:
    """Follow the recipe. The shape stays, with its id and children, and draws as much of it as it can.

    A shape that is `referenced` gives up its id to a group, if it takes several elements to draw.
    """
    runs = _runs(recipe, measured="pathLength" in shape.attrib)
    kept = _keeper(runs)
    elements = [shape if run is kept else _element(shape, run[0], recipe, editor) for run in runs]
    for element, run in zip(elements, runs, strict=True):
        if not run or _is_on_shape(run[0]):
            editor.set(element, _values(run, recipe))
        if element is not shape or recipe.fill is not None or recipe.stroke is not None:
            element.set(MARK, "")
    if len(elements) > 1:
        _place(shape, elements, editor, referenced)


def _steps(recipe: Recipe) -> Iterator[Step]:
    for part in recipe.parts:
        pieces = recipe.fill if part == "fill" else recipe.stroke if part == "stroke" else None
        yield from (part,) if pieces is None else pieces
        if part == "fill":
            yield from recipe.hatching


def _is_on_shape(step: Step) -> bool:
    return isinstance(step, str) or (isinstance(step, Pass) and not step.centre_line)


def _runs(recipe: Recipe, *, measured: bool) -> list[list[Step]]:
    """The steps, in runs that one element can draw. At least one run is for the shape itself.

    A shape that is `measured` by `pathLength` draws no pass: programs disagree on its dashes.
    """
    runs: list[list[Step]] = []
    for step in _steps(recipe):
        if runs and all([_can_share(step, other, measured) for other in runs[-1]]):
            runs[-1].append(step)
        else:
            runs.append([step])
    if not any([isinstance(run[0], str) or (_is_on_shape(run[0]) and not measured) for run in runs]):
        runs.insert(0, [])
    return runs


def _can_share(first: Step, second: Step, measured: bool) -> bool:
    """Markers take their size, and perhaps their colour, from the stroke, so they share with no new one."""
    if isinstance(first, str):
        first, second = second, first
    if isinstance(first, Pass):
        return second == "fill" and not (first.alone or first.centre_line or measured)
    return isinstance(first, str)


def _keeper(runs: list[list[Step]]) -> list[Step]:
    for run in runs:
        if not run or "markers" in run:
            return run
    for run in runs:
        if "fill" in run or "stroke" in run:
            return run
    return [run for run in runs if _is_on_shape(run[0])][-1]


def _values(run: list[Step], recipe: Recipe) -> Values:
    """The style that makes a copy of the shape draw just `run`."""
    stroke = next((step.values for step in run if isinstance(step, Pass)), ())
    values = list(stroke)
    for part in recipe.parts:
        if part in run or (stroke and part == "stroke"):
            continue
        if part == "markers":
            values += NO_MARKERS
        else:  # markers may use the paint as `context-fill` or `context-stroke`
            values.append((f"{part}-opacity", "0") if "markers" in run else (part, "none"))
    return tuple(values)


def _element(shape: Element, step: Step, recipe: Recipe, editor: Editor) -> Element:
    if isinstance(step, Dots):
        group = editor.twin(shape, "g")
        editor.set(group, (("opacity", "1"),) if recipe.faded else ())
        _add_dots(group, step, editor)
        return group
    if isinstance(step, Pass) and step.centre_line:
        path = editor.twin(shape, "path")
        path.set("d", step.centre_line)
        editor.set(path, step.values)
        return path
    twin = editor.twin(shape)
    if isinstance(step, Pass):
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
        place = dict(zip(("x", "y", "width", "height"), map(str, tile[:4]), strict=True))
        image = etree.SubElement(grid, f"{namespace}image", {**place, MARK: "", XLINK_HREF: tile.address})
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
            element.tail = tail
