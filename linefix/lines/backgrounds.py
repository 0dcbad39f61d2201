"""What lies under each thin line, and whether any conversion of it can keep the page's look."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from operator import eq
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from linefix.convert.records import Joints
from linefix.lines.backdrop_analysis import BLUR_PT, CELL_PT, SEEN_INK, SEEN_LEVELS, analyse_backdrops
from linefix.lines.fading import carried_fades
from linefix.lines.find import find_lines
from linefix.lines.records import ThinLine
from linefix.reasons import OptionalReason, Reason
from render.displaylist import Page, Rgb

if TYPE_CHECKING:
    from numpy.typing import NDArray


_FINE_PT = CELL_PT * 1.001
_SPREAD_PT = 2 * BLUR_PT  # the width over which the eye spreads a line's ink
_CROSSED_LEVELS = SEEN_LEVELS / 2  # the mean ink of crossed lines that may come to light; many add up

# The rest are shares of a line's length.
_PARTLY_HIDDEN = 0.3  # half covered or clipped; a line that only passes such an edge stays under this
_RETRACED = 0.1  # on its own track; corners and the closing of a loop stay under this
_SCRIBBLED = 0.3  # also beside its own track; then narrowing opens gaps between the passes
_KNOTTED = 0.002  # in knots; each darkens into a spot that is seen on its own, so few are allowed
_MOSTLY_SHORT = 0.5  # in short subpaths; then the dashes are fitted to those
_ALONG_UNSEEN = 0.05  # on an earlier line, which may come to light unseen, as where two lines join
_SHOWS_THROUGH = 0.2  # translucent on an earlier line; their dashes would coincide if the lines do
_FLANKED = 0.7  # touching a parallel line; under 1, because hatching has ragged ends
_ON_SEAM = 0.8  # on the edge of a fill of its colour; under 1, because other marks cross that edge


class Backdrop(NamedTuple):
    """The colour under and beside one line, and how it meets other lines."""

    colour: Rgb | None  # on both sides and all along; None if it varies or is not known
    reason: OptionalReason = ""  # why the line should stay as it is, if it should
    keep_width: bool = False  # part of its width is covered or clipped, so narrowing would move its ink
    retraced: bool = False  # it goes over its own track, where two sets of dashes would add up
    length_pt: float | None = None  # of its subpaths, if most are short
    rectilinear: bool = False  # it turns corners, but only between horizontal and vertical
    fade: float = 1.0  # the opacity of its groups, which a conversion must take over from them
    clustered: bool = False  # it has several short subpaths, other than dots
    joints: Joints = Joints.NONE


def find_backgrounds(page: Page, lines: Sequence[ThinLine]) -> list[Backdrop]:
    """The backdrop of each of the `lines` that `find_lines` gave for `page`.

    The analysis is as coarse as its widest line, so the fine lines have one of their own. Wider ones are
    analysed among all the lines of their size, since any of those may cover them.
    """
    widest_pt = max([line.width_pt for line in lines], default=0.0)
    if widest_pt <= _FINE_PT:
        return _backdrops(page, lines, carried_fades(lines))
    fades = dict(zip(map(_identity, lines), carried_fades(lines), strict=True))
    wide = {line.item for line in lines if line.width_pt > _FINE_PT}
    fine = [line for line in lines if line.item not in wide]
    known = dict(zip(fine, _backdrops(page, fine, [fades[_identity(line)] for line in fine]), strict=True))
    every = find_lines(page, widest_pt, marks=True)
    keys = list(map(_identity, every))
    coarse = dict(zip(keys, _backdrops(page, every, map(fades.get, keys)), strict=True))
    return [known.get(line) or coarse[_identity(line)] for line in lines]


def _identity(line: ThinLine) -> Hashable:
    return line.item, line.hosts, line.groups, line.width_pt


def _backdrops(page: Page, lines: Sequence[ThinLine], fades: Iterable[float | None]) -> list[Backdrop]:
    found = analyse_backdrops(page, lines)
    length = found["length"]
    colours = np.where(_is_plain(found), found["under"], -1).astype(int).tolist()
    partly_hidden = np.maximum(found["covered"], found["cut"]) > _PARTLY_HIDDEN * length
    # Dashes across the full width hide just their share of whatever lies under a translucent line.
    shows_through = (found["alpha"] < 1) & (found["along"] > _SHOWS_THROUGH * length)
    keep_width = (partly_hidden | shows_through).tolist()
    retraced = (found["doubled"] > _RETRACED * length).tolist()
    typical_pt = found["short_length"] / np.maximum(found["short_count"], 1)
    short_pt = np.where(found["short_length"] > _MOSTLY_SHORT * length, typical_pt.round(2), -1).tolist()
    square = (found["slanted"] == 0).tolist()
    clustered = (found["short_count"] > 1).tolist()
    backdrops, before = [], None
    for line, colour, reason, keep, again, length_pt, rectilinear, fade, several in zip(
        lines,
        colours,
        _reasons(found),
        keep_width,
        retraced,
        short_pt,
        square,
        fades,
        clustered,
        strict=True,
    ):
        if line.groups and (blends := {group.blend for group in line.groups} - {"normal"}):
            # Paper colour multiplies to nothing, so an underlay is right whatever the blend takes in.
            colour, reason = -1, reason if blends == {"multiply"} else Reason.BLEND_MODE
        reason = Reason.TRANSLUCENT_GROUP if fade is None else reason
        rectilinear = rectilinear and line.angle_deg is None and not line.hosts
        length_pt = None if length_pt < 0 else length_pt
        joints, before = Joints.NONE if length_pt is None else _joints(line, before), line
        if length_pt is not None and line.width_pt > _FINE_PT and not line.is_dot:
            reason = reason or Reason.TOO_SHORT  # a blot, which lies on its neighbours as much as beside them
        several = several and not line.is_dot
        backdrops.append(
            Backdrop(_rgb(colour), reason, keep, again, length_pt, rectilinear, fade or 1.0, several, joints)
        )
    return backdrops


def _joints(line: ThinLine, before: ThinLine | None) -> Joints:
    verbs, points = line.path.verbs, line.path.points
    if line.pen.cap == "butt":
        return Joints.NONE
    if verbs.count(b"M") > 1:
        if verbs != b"ML" * (len(points) // 4):
            return Joints.NONE
        ends, starts = (zip(points[at::4], points[at + 1 :: 4], strict=True) for at in (2, 4))
        return Joints.WITHIN if sum(map(eq, ends, starts)) > len(points) / 4 / 2 else Joints.NONE
    if before is None or points[:2] != before.path.points[-2:]:
        return Joints.NONE
    alike = (line.item.paint, line.pen, line.matrix) == (before.item.paint, before.pen, before.matrix)
    return Joints.AT_START if alike else Joints.NONE


def _is_plain(found: NDArray[np.void]) -> NDArray[np.bool_]:
    """Whether one colour lies under each line, and it hides too little of earlier lines to be missed."""
    length = found["length"]
    return (
        (found["varied"] == 0)
        & (length > 0)
        & (found["along"] <= np.minimum(_ALONG_UNSEEN * length, BLUR_PT))
        & (found["worst_crossing"] * found["alpha"] <= SEEN_INK)
        & (found["crossed"] * found["alpha"] <= _CROSSED_LEVELS * _SPREAD_PT * length)
    )


def _reasons(found: NDArray[np.void]) -> list[OptionalReason]:
    length, flanked = found["length"], found["left"] + found["right"]
    dense = np.minimum(found["left"], found["right"]) > _FLANKED * length
    outermost = dense[np.arange(len(found)) + found["beside"].astype(int)] & (flanked > _FLANKED * length)
    verdicts = {
        Reason.CLIPPED_AWAY: length == 0,
        Reason.SEAM: found["seam"] > _ON_SEAM * length,
        Reason.DENSE: dense | outermost,
        Reason.TRANSLUCENT_OVER_LINE: (found["alpha"] < 1) & (found["coincident"] > _SHOWS_THROUGH * length),
        Reason.SELF_OVERLAP: ((found["doubled"] > _RETRACED * length) & (flanked > _SCRIBBLED * length))
        | (found["knotted"] > _KNOTTED * length),
    }
    names: list[OptionalReason] = ["", *verdicts]
    return [names[index] for index in np.select(list(verdicts.values()), range(1, len(names))).tolist()]


@lru_cache(maxsize=4096)
def _rgb(colour: int) -> Rgb | None:
    return None if colour < 0 else (float(colour >> 16), float(colour >> 8 & 255), float(colour & 255))
