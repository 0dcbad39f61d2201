"""Find the facets of a mesh, which must be drawn without anti-aliasing."""

from collections import Counter
from collections.abc import Iterable

from render.displaylist import Fill, Item

_MOST_VERBS = 6  # a triangle or a quadrilateral
_LEAST_FACETS = 16  # fewer may be one small mark, which needs anti-aliasing to be seen at all
_DIGITS = 3


def facets(items: Iterable[Item]) -> set[Fill]:
    """The simple fills that share an edge with others.

    Each would let some of the paper through in the pixels that they share, so a fine mesh would print pale.
    """
    corners = {
        item: frozenset(
            (item.matrix, round(x, _DIGITS), round(y, _DIGITS))
            for x, y in zip(item.path.points[::2], item.path.points[1::2], strict=True)
        )
        for item in items
        if isinstance(item, Fill) and len(item.path.verbs) <= _MOST_VERBS and b"C" not in item.path.verbs
    }
    uses = Counter(corner for shape in set(corners.values()) for corner in shape)
    found = {item for item, shape in corners.items() if sum(uses[corner] > 1 for corner in shape) > 1}
    return found if len(found) >= _LEAST_FACETS else set()
