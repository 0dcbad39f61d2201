"""Elements as cssselect2 sees them, with a bound on how long a selector may search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from cssselect2 import ElementWrapper

from halftone.errors import LimitError
from linefix.formats.svg.limits import MAX_SELECTOR_STEPS

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_STEPS_PER_TEST = 64  # more than an ordinary selector takes, so a large file is not refused for its size


class Matcher:
    """Tests the elements of one tree against compiled selectors."""

    def __init__(self, root: Element, name: str) -> None:
        self._name, self._steps_left = name, MAX_SELECTOR_STEPS
        wrapper_type = type("Wrapper", (_Wrapper,), {"charge": self._charge})
        self._wrappers: dict[Element, Any] = {root: wrapper_type.from_xml_root(root)}  # type: ignore[attr-defined]

    def matches(self, test: Callable[[Any], bool], element: Element, *, alone: bool) -> bool:
        """With `alone`, the test looks at no other element."""
        if alone:
            return test(ElementWrapper.from_xml_root(element))
        self._steps_left += _STEPS_PER_TEST
        return test(self._wrappers.get(element) or self._wrap(element))

    def _wrap(self, element: Element) -> Any:
        line = [element]
        while line[-1] not in self._wrappers:
            line.append(next(line[-1].iterancestors()))
        for ancestor in reversed(line[1:]):
            for child in ElementWrapper.iter_children(self._wrappers[ancestor]):
                self._wrappers[child.etree_element] = child
        return self._wrappers[element]

    def _charge(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise LimitError(
                f"{self._name}: its CSS selectors take too many steps to match; the limit is "
                f"{MAX_SELECTOR_STEPS:,}. Use classes instead."
            )


class _Wrapper(ElementWrapper):  # type: ignore[misc]
    """Every way in which a selector reaches many other elements is counted."""

    charge: Callable[[int], None]

    def _chain(self, link: str) -> Iterator[Any]:
        other = getattr(self, link)
        while other is not None:
            self.charge(1)
            yield other
            other = getattr(other, link)

    @property
    def ancestors(self) -> Iterator[Any]:
        return self._chain("parent")

    @property
    def previous_siblings(self) -> Iterator[Any]:
        return self._chain("previous")

    @property
    def etree_siblings(self) -> list[Element]:
        self.charge(len(self._siblings) // 32)  # a pass over a list is that much quicker than a step
        return self._siblings

    @etree_siblings.setter
    def etree_siblings(self, siblings: list[Element]) -> None:
        self._siblings = siblings

    def iter_children(self) -> Iterator[Any]:
        self.charge(4 * len(self.etree_children))
        return super().iter_children()
