"""`filter` elements and CSS filter functions, as the display list's steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from linefix.formats.svg._syntax import numbers
from linefix.formats.svg.colours import Rgba, colour
from linefix.formats.svg.limits import MAX_FILTER_REDRAWS
from linefix.formats.svg.measures import union
from linefix.formats.svg.properties import BLEND_MODES, split_url
from linefix.formats.svg.scene import DIAGONAL, Site
from linefix.formats.svg.tones import ONLY_ALPHA, css_matrix, primitive_matrix, transfer_levels
from linefix.formats.svg.values import has_area, length, resolved, words
from render.displaylist import Group, Item
from render.filters import MAX_WORK, SOURCE, Filter, Operation, Step
from render.geometry import Box, grown

_MAX_FUNCTIONS = 16
_CLEAR = (0.0, 0.0, 0.0, 0.0)


class _Unsupported(Exception):
    """The message names what cannot be drawn."""


def filtered(site: Site, items: list[Item]) -> list[Item]:
    """`items` inside a group for each filter in turn. If one cannot be drawn, none is."""
    result, reach = items, 0.0
    try:
        if len(site.style["filter"]) > _MAX_FUNCTIONS:
            raise _Unsupported(f"a list of over {_MAX_FUNCTIONS} filters")
        for text in site.style["filter"]:
            if text.lower().startswith("url("):
                effect = _element_filter(site, split_url(text)[0])
            else:
                effect, reach = _function_filter(site, text, reach)
            if effect is not None and not (effect.steps and has_area(effect.region)):
                return []
            if effect is not None:
                result = [Group(tuple(result), filter=effect, source=site.node())]
    except (_Unsupported, ValueError) as error:
        what = (
            error
            if isinstance(error, _Unsupported)
            else f"the filter {' '.join(site.style['filter'])[:40]!r}"
        )
        site.warn(f"{what} is not supported, so the element is drawn without its filter")
        return items
    if _redraws(result) > MAX_FILTER_REDRAWS:
        cause = "filters inside one another draw their content too many times"
        raise site.scene.budget.refusal(site.element, cause, MAX_FILTER_REDRAWS, "Nest fewer of them")
    return result


def _redraws(items: Sequence[Item]) -> int:
    most = 1
    for group in items:
        if isinstance(group, Group):
            inner = max(_redraws(group.items), _redraws(group.mask.items) if group.mask else 1)
            most = max(most, inner * (group.filter.redraws() if group.filter else 1))
    return most


class _Steps:
    """Steps so far. New ones take the current `region` and `linear`."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.region: Box | None = None
        self.linear = False

    def add(
        self, operation: Operation, inputs: Sequence[int], values: Sequence[float] = (), mode: str = "normal"
    ) -> int:
        # Moving pixels does not mix them, so it need not pay for a trip through linear light.
        linear = self.linear
        if operation in ("offset", "flood"):
            linear = any(index != SOURCE and self.steps[index].linear for index in inputs)
        self.steps.append(Step(operation, tuple(inputs), tuple(values), mode, self.region, linear))
        return len(self.steps) - 1

    def shadow(self, source: int, tint: Rgba, shift: Sequence[float], blur: Sequence[float]) -> int:
        region, self.region = self.region, None
        shape = self.add("offset", [self.add("blur", [source], blur)], shift)
        shadow = self.add("blend", [self.add("flood", [], tint), shape], mode="in")
        self.region = region
        return self.add("merge", [shadow, source])


def _function_filter(site: Site, text: str, reach: float) -> tuple[Filter | None, float]:
    """A CSS function, and how far outside the element's geometry the picture reaches after it."""
    name, _, rest = text.lower().partition("(")
    arguments, steps = words(rest[:-1]), _Steps()
    if name in ("blur", "drop-shadow"):
        lengths = [length(word, site.units(), 0.0) for word in arguments if word[0] in "+-.0123456789"]
        tints = [
            colour(word) for word in arguments if word[0] not in "+-.0123456789" and word != "currentcolor"
        ]
        x, y, blur = (0.0, 0.0, *lengths, 0.0)[:3] if name == "blur" else (*lengths, 0.0)[:3]
        if blur < 0:
            raise ValueError(text)
        if name == "blur":
            steps.add("blur", [SOURCE], (blur, blur))
        else:
            steps.shadow(SOURCE, tints[0] if tints else site.style["color"], (x, y), (blur, blur))
        reach += 3 * blur + max(abs(x), abs(y))
    else:
        steps.add("matrix", [SOURCE], css_matrix(name, arguments[0] if arguments else None))
    box = site.bounds()
    if box is None:
        return None, reach
    # A function has no region of its own. This one leaves room for strokes and markers.
    stroke = abs(resolved(site.style["stroke-width"], site.whole(DIAGONAL)))
    margin = reach + 4 * stroke + max(box[2] - box[0], box[3] - box[1], site.whole(DIAGONAL) / 10) / 2
    return Filter(tuple(steps.steps), grown(box, margin), site.frame.ctm), reach


def _element_filter(site: Site, address: str) -> Filter | None:
    scene = site.scene
    element = scene.target(site.element, address, "filter")
    if element is None:
        return None
    chain, definition = scene.template(element, "filter"), scene.definition(element, site.frame)
    definition.attributes = {str(name): str(text) for link in reversed(chain) for name, text in link.items()}
    placed = definition.attributes.get("filterUnits") != "userSpaceOnUse"
    scaled = definition.attributes.get("primitiveUnits") == "objectBoundingBox"
    box = (site.bounds() or _CLEAR) if placed or scaled else None
    region = definition.region(box if placed else None, (-0.1, -0.1, 1.2, 1.2))
    graph = _Graph(region, box if scaled else None)
    primitives = ([child for child in link if scene.tag(child).startswith("fe")] for link in chain)
    for child in next(filter(None, primitives), []):
        scene.budget.copy(site.element, 1, nested=False)
        graph.take(scene.definition(child, site.frame))
    effect = Filter(tuple(graph.steps), region, site.frame.ctm)
    if effect.work() > MAX_WORK:
        raise scene.budget.refusal(element, "this filter has too many steps", MAX_WORK, "Simplify it")
    return effect


class _Graph(_Steps):
    """The primitives of a `filter` element. With a `box`, their lengths are shares of it."""

    def __init__(self, region: Box, box: Box | None) -> None:
        super().__init__()
        self._whole, self._box = region, box
        self._results: dict[str | None, int] = {}
        self._last = SOURCE

    def take(self, primitive: Site) -> None:
        scene, tag = primitive.scene, primitive.scene.tag(primitive.element)
        names = [primitive.attributes.get("in")]
        if tag == "feMerge":
            names = [child.get("in") for child in primitive.element if scene.tag(child) == "feMergeNode"]
        elif tag in ("feBlend", "feComposite"):
            names.append(primitive.attributes.get("in2"))
        self.region, self.linear = None, primitive.style["color-interpolation-filters"] == "linearrgb"
        inputs = [] if tag == "feFlood" else [self._input(name) for name in names]
        self.region = self._subregion(primitive, inputs)
        self._last = self._primitive(primitive, tag, inputs)
        if name := primitive.attributes.get("result"):
            self._results[name] = self._last

    def _input(self, name: str | None) -> int:
        if name in ("BackgroundImage", "BackgroundAlpha", "FillPaint", "StrokePaint"):
            raise _Unsupported(f"the filter input {name}")
        if name == "SourceAlpha":
            return self.add("matrix", [SOURCE], ONLY_ALPHA)
        return SOURCE if name == "SourceGraphic" else self._results.get(name, self._last)

    def _subregion(self, primitive: Site, inputs: list[int]) -> Box:
        regions = [
            self._whole if index == SOURCE else self.steps[index].region or self._whole for index in inputs
        ]
        usual, given = union(regions) or self._whole, primitive.region(self._box, _CLEAR)
        x, y, width, height = (
            (box[n] if n < 2 else box[n] - box[n - 2])
            for n, name in enumerate(("x", "y", "width", "height"))
            for box in [given if name in primitive.attributes else usual]
        )
        return (x, y, x + max(0.0, width), y + max(0.0, height))

    def _pair(self, text: str) -> tuple[float, float]:
        """One or two lengths, in user space."""
        values = list(numbers(text)[0]) or [0.0]
        box = self._box or (0.0, 0.0, 1.0, 1.0)
        return values[0] * (box[2] - box[0]), values[-1] * (box[3] - box[1])

    def _primitive(self, primitive: Site, tag: str, inputs: list[int]) -> int:
        get: Any = primitive.attributes.get
        usual = "2" if tag == "feDropShadow" else "0"
        shift = self._pair(get("dx", usual))[0], self._pair(get("dy", usual))[1]
        spread = self._pair(get("radius" if tag == "feMorphology" else "stdDeviation", usual))
        spread = spread if min(spread) >= 0 else (0.0, 0.0)
        match tag:
            case "feGaussianBlur":
                return self.add("blur", inputs, spread)
            case "feOffset":
                return self.add("offset", inputs, shift)
            case "feFlood":
                return self.add("flood", [], _flood(primitive))
            case "feDropShadow":
                return self.shadow(inputs[0], _flood(primitive), shift, spread)
            case "feMerge":
                return self.add("merge", inputs) if inputs else self.add("flood", [], _CLEAR)
            case "feBlend":
                return self.add("blend", inputs, mode=get("mode") if get("mode") in BLEND_MODES else "normal")
            case "feComposite" if get("operator") == "arithmetic":
                return self.add(
                    "arithmetic", inputs, [[*numbers(get(f"k{n}", ""))[0], 0.0][0] for n in "1234"]
                )
            case "feComposite":
                known = get("operator") in ("in", "out", "atop", "xor", "lighter")
                return self.add("blend", inputs, mode=get("operator") if known else "normal")
            case "feColorMatrix":
                return self.add("matrix", inputs, primitive_matrix(get("type", "matrix"), get("values", "")))
            case "feComponentTransfer":
                functions = {primitive.scene.tag(child): child.attrib for child in primitive.element}
                levels = [
                    v for channel in "RGBA" for v in transfer_levels(functions.get(f"feFunc{channel}", {}))
                ]
                return self.add("transfer", inputs, levels)
            case "feMorphology":
                return self.add("dilate" if get("operator") == "dilate" else "erode", inputs, spread)
        raise _Unsupported(f"<{tag}>")


def _flood(primitive: Site) -> Rgba:
    style = primitive.style
    red, green, blue, alpha = (
        style["color"] if style["flood-color"] == "currentcolor" else style["flood-color"]
    )
    return (red, green, blue, alpha * style["flood-opacity"])
