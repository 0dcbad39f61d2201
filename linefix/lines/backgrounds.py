"""What lies under each thin line, and whether any conversion of it can keep the page's look."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from linefix.lines.backdrop_analysis import BLUR_PT, SEEN_INK, SEEN_LEVELS, survey
from linefix.lines.fading import carried_fades
from linefix.lines.records import ThinLine
from linefix.reasons import Reason
from render.displaylist import Page, Rgb

if TYPE_CHECKING:
    from numpy.typing import NDArray


_SPREAD_PT = 2 * BLUR_PT  # the width over which the eye spreads a line's ink


class Backdrop(NamedTuple):
    """The setting of one line."""

    colour: Rgb | None  # on both sides and all along; None if it varies or is not known
    reason: str = ""  # why the line should stay as it is, if it should
    keep_width: bool = False  # part of its width is covered or clipped, so narrowing would move its ink
    retraced: bool = False  # it goes over its own track, where two sets of dashes would add up
    length_pt: float | None = None  # of its subpaths, if most are short
    upright: bool = False  # it turns corners, but only between level and plumb
    fade: float = 1.0  # the opacity of its groups, which a conversion must take over from them
    clustered: bool = False  # it has several short subpaths


def find_backgrounds(page: Page, lines: Sequence[ThinLine]) -> list[Backdrop]:
    """The backdrop of each of the `lines` that `find_lines` gave for `page`."""
    found = survey(page, lines)
    length = found["length"]
    colours = np.where(_is_plain(found), found["under"], -1).astype(int).tolist()
    keep_width = (np.maximum(found["covered"], found["cut"]) > 0.3 * length).tolist()
    retraced = (found["doubled"] > 0.1 * length).tolist()
    typical_pt = found["short_length"] / np.maximum(found["short_count"], 1)
    short_pt = np.where(found["short_length"] > 0.5 * length, typical_pt.round(2), -1).tolist()
    square = (found["slanted"] == 0).tolist()
    clustered = (found["short_count"] > 1).tolist()
    backdrops = []
    for line, colour, reason, keep, again, length_pt, upright, fade, several in zip(
        lines,
        colours,
        _reasons(found),
        keep_width,
        retraced,
        short_pt,
        square,
        carried_fades(lines),
        clustered,
        strict=True,
    ):
        if line.groups and (blends := {group.blend for group in line.groups} - {"normal"}):
            # Paper colour multiplies to nothing, so an underlay is right whatever the blend takes in.
            colour, reason = -1, reason if blends == {"multiply"} else Reason.BLEND_MODE
        reason = Reason.TRANSLUCENT_GROUP if fade is None else reason
        upright = upright and line.angle_deg is None and not line.hosts
        length_pt = None if length_pt < 0 else length_pt
        backdrops.append(
            Backdrop(_rgb(colour), reason, keep, again, length_pt, upright, fade or 1.0, several)
        )
    return backdrops


def _is_plain(found: NDArray[np.void]) -> NDArray[np.bool_]:
    """Whether one colour lies under each line, and it hides too little of earlier lines to be missed."""
    length = found["length"]
    return (
        (found["varied"] == 0)
        & (length > 0)
        & (found["along"] <= np.minimum(0.05 * length, BLUR_PT))
        & (found["worst_crossing"] * found["alpha"] <= SEEN_INK)
        & (found["crossed"] * found["alpha"] <= SEEN_LEVELS / 2 * _SPREAD_PT * length)
    )


def _reasons(found: NDArray[np.void]) -> list[str]:
    length, flanked = found["length"], found["left"] + found["right"]
    dense = np.minimum(found["left"], found["right"]) > 0.7 * length
    outermost = dense[np.arange(len(found)) + found["beside"].astype(int)] & (flanked > 0.7 * length)
    verdicts = {
        Reason.CLIPPED_AWAY: length == 0,
        Reason.SEAM: found["seam"] > 0.8 * length,
        Reason.DENSE: dense | outermost,
        Reason.TRANSLUCENT_OVER_LINE: (found["alpha"] < 1) & (found["along"] > 0.2 * length),
        Reason.SELF_OVERLAP: ((found["doubled"] > 0.1 * length) & (flanked > 0.3 * length))
        | (found["knotted"] > 0.002 * length),
    }
    names = ["", *verdicts]
    return [names[index] for index in np.select(list(verdicts.values()), range(1, len(names))).tolist()]


@lru_cache(maxsize=4096)
def _rgb(colour: int) -> Rgb | None:
    return None if colour < 0 else (float(colour >> 16), float(colour >> 8 & 255), float(colour & 255))


UNSEEN = Reason.CLIPPED_AWAY
SEAM = Reason.SEAM
DENSE = Reason.DENSE
