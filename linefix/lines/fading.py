"""Translucent groups, which would fade a converted line's solid ink to a tint again.

Where such a group holds nothing but thin lines, each line can carry the group's opacity instead.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from linefix.lines._canvas import thickness
from linefix.lines.records import ThinLine
from render._flatten import flatten
from render.displaylist import Fill, Group, Item, Solid

_UNSEEN_INK = 8.0  # levels times points: about 4 levels, once the eye has spread it


def carried_fades(lines: Sequence[ThinLine]) -> Iterator[float | None]:
    """For each line, the opacity of its groups, or None if they cannot give it up."""
    thin: set[Item] = {line.item for line in lines}
    plain: dict[Group, bool] = {}
    for line in lines:
        if not (line.groups or line.hosts):
            yield 1.0
            continue
        faded = [group for group in line.groups if group.alpha < 1]
        if faded and faded[0] not in plain:
            plain[faded[0]] = _only_lines(faded[0], thin) or _faintly_filled(faded[0], line)
        if (faded and not plain[faded[0]]) or any(host.alpha < 1 for host in line.hosts):
            yield None
        else:
            yield math.prod([group.alpha for group in faded], start=1.0)


def _only_lines(item: Item, thin: set[Item]) -> bool:
    if isinstance(item, Group):
        return all(_only_lines(each, thin) for each in item.items)
    return item in thin or (isinstance(item, Fill) and _is_flat(item))


def _is_flat(fill: Fill) -> bool:
    """An open straight path often has a fill that nobody switched off."""
    return thickness(*flatten(fill.path.verbs, fill.path.points, fill.matrix, 0.01)) < 1e-6


def _faintly_filled(group: Group, line: ThinLine) -> bool:
    """Whether the group is one outlined shape, whose fill can show through the outline unseen."""
    fill = line.own_fill
    if fill is None or not isinstance(fill.paint, Solid) or {fill, line.item} != {*group.items}:
        return False
    shown = group.alpha * (1 - group.alpha) * line.item.alpha * fill.alpha
    return shown * (255 - min(fill.paint.rgb)) * line.width_pt / 2 <= _UNSEEN_INK
