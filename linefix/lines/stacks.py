"""Lines in the portable form, as 1-bit masks on a grid over the page."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from halftone.settings import DOT_CELLS
from linefix.convert.records import DotStack
from linefix.device import Device
from linefix.lines.dots import pen_of
from linefix.lines.hatching import Course, courses
from linefix.lines.records import Edit
from render.displaylist import Page
from render.exact.scatter import NO_PAINT, Mask, Scatterer
from render.exact.strokes import DeviceStroke, DeviceStrokes, StrokeParameters
from render.geometry import then

Paint = TypeVar("Paint", bound=Hashable)

_REACH_PX = 2.0  # how far beyond its edge a line's dots may lie


@dataclass(frozen=True, slots=True, eq=False)
class StackEdit(Edit):
    """An edit with no layers or masks of its own: the masks of many lines are made together, at `dpi`."""

    stack: DotStack = field(kw_only=True)


def courses_of(edit: StackEdit, page: Page) -> list[Course] | None:
    """The paths that an edit's dots follow, or None for hatching with too many repeats."""
    return courses(edit.line, pen_of(edit.line, edit.stack.layer), page)


class StackLayer(Generic[Paint]):
    """Lays the dots of one page. A paint is whatever the format needs to tell one mask from another."""

    def __init__(
        self, page: Page, device: Device, paints: Mapping[Hashable, tuple[DotStack, Sequence[Paint | None]]]
    ) -> None:
        """`paints` has, for each style of line, its stack and the paint of each level."""
        self._cell = rows, columns = DOT_CELLS[device.min_dot]
        self._scale = device.dpi / 72 / columns, device.dpi / 72 / rows
        keyed = {
            style: [(level.depth, paint) for level, paint in zip(stack.levels, each, strict=True)]
            for style, (stack, each) in paints.items()
        }
        painted = {
            (depth, paint): paint for keys in keyed.values() for depth, paint in keys if paint is not None
        }
        order = sorted(painted, key=lambda key: key[0])  # outer levels first
        self._paints = [painted[key] for key in order]
        numbers: dict[Hashable, int] = {key: number for number, key in enumerate(order)}
        labels: dict[tuple[tuple[int, float], ...], int] = {}
        self._styles: dict[Hashable, tuple[int, DotStack]] = {}
        for style, (stack, _) in paints.items():
            pairs = zip(keyed[style], stack.levels, strict=True)
            levels = tuple([(numbers.get(key, NO_PAINT), level.share) for key, level in pairs])
            self._styles[style] = labels.setdefault(levels, len(labels)), stack
        page_columns, page_rows = page.size_px(device.dpi)
        self._scatterer = Scatterer(list(labels), -(-page_columns // columns), -(-page_rows // rows))

    def masks(self, lines: Sequence[tuple[Hashable, Sequence[Course]]]) -> Iterator[tuple[Paint, Mask]]:
        """The masks, on the device's pixels, of some lines in paint order: each a style and its courses."""
        rows, columns = self._cell
        for mask in self._scatterer.masks(DeviceStrokes(self._strokes(lines))):
            if self._cell != (1, 1):
                bits = mask.bits.repeat(rows, axis=0).repeat(columns, axis=1)
                mask = Mask(mask.paint, mask.left_px * columns, mask.top_px * rows, bits)
            yield self._paints[mask.paint], mask

    def _strokes(self, lines: Sequence[tuple[Hashable, Sequence[Course]]]) -> Iterator[DeviceStroke]:
        across, down = self._scale
        to_cells = (across, 0.0, 0.0, down, 0.0, 0.0)
        for style, found in lines:
            label, stack = self._styles[style]
            width_px = stack.layer.width_pt * down
            slack_px = width_px - stack.corridor_pt * down
            for path, to_page, pen in found:
                matrix = then(to_page, to_cells)
                parameters = StrokeParameters(
                    pen, matrix[:4], 0.0, slack_px, width_px + _REACH_PX, label=label
                )
                yield DeviceStroke(path, matrix, parameters)
