"""Take the portable form out of a page, which leaves the lines that it was made from.

`portable.py` describes what is written. Other programs may since have put the page into a form.
"""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from linefix.formats.pdf.content import Content, Operator
from linefix.formats.pdf.content_patches import ContentPatch, PageVersion, Patches, StreamFactory
from linefix.formats.pdf.records import MARK, Mark, ParsedPage, Placement

VIEW_TAG, PRINT_TAG = "/LinefixView", "/LinefixPrint"
_RESTORED_TAG = "/LinefixRestored"  # in memory only
_PAINTING = re.compile(rf"{MARK}([SsF]|[fBb]\*?)")
_UNPAINTED = re.compile(rb"n(?=\s*(?:Q\s*)?\Z)")
_OUR_NAME = re.compile(rb"/Lf\d+")


class _Section(NamedTuple):
    """Marked content, by the operators that open and close it, and the last section directly inside it."""

    tag: object
    begin: Operator
    end: Operator
    inner: _Section | None


def is_portable(parsed: ParsedPage) -> bool:
    return any(VIEW_TAG.encode() in content.data for content in {each.content for each in parsed.placements})


def restored_version(parsed: ParsedPage, factory: StreamFactory, *, marked: bool) -> PageVersion:
    """With `marked`, `was_converted` can tell the restored paths from the others."""
    patches = Patches()
    for placement in parsed.placements:
        if VIEW_TAG.encode() in placement.content.data:
            _restore(patches[placement], marked)
            _unmark_call(placement, patches)
    return factory.gather(parsed.placements, patches)


def was_converted(mark: Mark) -> bool:
    """Whether a path of a restored page is one that the file does not print as it stands."""
    return bisect(_restored_bounds(mark.placement.content), mark.operator[2]) % 2 == 1


@lru_cache(maxsize=16)
def _restored_bounds(content: Content) -> list[int]:
    restored = (section for section in _sections(content) if section.tag == _RESTORED_TAG)
    return [at for section in restored for at in (section.begin[2], section.end[2])]


def _sections(content: Content) -> Iterator[_Section]:
    opened: list[Operator] = []
    latest: _Section | None = None
    for operator in content.operators:
        if operator[0] in ("BMC", "BDC"):
            opened.append(operator)
            latest = None
        elif operator[0] == "EMC" and opened:
            begin = opened.pop()
            latest = _Section(begin[1][0] if begin[1] else None, begin, operator, latest)
            yield latest


def _restore(patch: ContentPatch, marked: bool) -> None:
    data, done = patch.placement.content.data, 0
    for tag, begin, end, inner in _sections(patch.placement.content):
        if tag not in (VIEW_TAG, PRINT_TAG) or inner is None or begin[2] < done:
            continue
        original = data[inner.begin[3] : inner.end[2]] if tag == VIEW_TAG else b""
        if original and (painting := _PAINTING.fullmatch(str(inner.tag))):
            original = _UNPAINTED.sub(painting[1].encode(), original)
        if original and marked:
            original = b"%s BMC %s EMC" % (_RESTORED_TAG.encode(), original)
        patch.splice(begin[2], done := end[3], original.strip())
    patch.dropped = {
        name.decode() for name in {*_OUR_NAME.findall(data)} - {*_OUR_NAME.findall(patch.data())}
    }


def _unmark_call(placement: Placement, patches: Patches) -> None:
    """A form with the lines that were traced in an image is marked as converted, which they no longer are."""
    if placement.parent and placement.call:
        start = placement.call[2]
        before = placement.parent.content.data[max(start - 32, 0) : start]
        if marker := re.search(rb"%s\s+BMC\s*\Z" % MARK.encode(), before):
            patches[placement.parent].splice(start - len(marker[0]), start, b"/LinefixTraced BMC")
