"""Measure a ridge, judge whether it is a line, and cut it into pieces of even weight."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from linefix.tracing.ridges import FAINTEST_LEVELS, Floats, Ridge

BACKGROUND_PX = 2  # sampled beyond each end of a cut
LONGEST_STEP_PX = 2.5  # from one cut to the next; anything longer bridges a crossing
SURROUNDINGS_PX = 10
SOLID_LEVELS = 12
BLOCK_CUTS = 24
WEIGHT_TOLERANCE = 0.08  # within a piece
# A line is even, and stands on calm background. A blade of grass or a crack in a photo is neither.
MOST_UNEVENNESS = 0.2
LEAST_CALM = 0.55
MOST_BACKGROUND_NOISE = 0.14  # of the line's contrast


@dataclass(frozen=True, slots=True, eq=False)
class Piece:
    """A stretch of line. `colour` over `width_px` on its background has the ink that the image had."""

    points: Floats  # (cuts, 2), smoothed
    wobble_px: float  # how far the measured centres strayed from `points`
    backgrounds: Floats  # (cuts, 2, channels): left and right of travel
    colour: Floats  # (channels,), whole numbers
    width_px: float
    half_px: float  # how far from the centre its ink reaches

    @property
    def background(self) -> Floats:
        return self.backgrounds.mean(axis=(0, 1))


@dataclass(frozen=True, slots=True, eq=False)
class _Profiles:
    """For each cut of a ridge."""

    points: Floats
    backgrounds: Floats
    ink: Floats  # (cuts, channels), per unit length
    above: Floats  # (cuts, pixels): how far the ridge's channel stands out from the background
    half_px: float
    background_noise: float
    bilevel: bool  # it has no tint for a screen to break
    calm: float  # the share of its wider surroundings that is background
    clean: NDArray[np.bool_]  # nothing else is in the cut


def pieces_of(pixels: NDArray[np.uint8], ridge: Ridge) -> Iterator[Piece]:
    """The ridge as pieces of line, or nothing if it is not one."""
    profiles = _profiles(pixels, ridge)
    if profiles.bilevel:
        return
    if not profiles.clean.all():  # the tracker saw one channel, and may have run into something in another
        if profiles.clean.mean() < 0.7:
            return
        ridge = ridge.only(profiles.clean)
        profiles = _profiles(pixels, ridge)
    weight = np.abs(profiles.ink[:, ridge.channel])
    contrast = float(np.median(profiles.above.max(axis=1)))
    if (
        contrast < FAINTEST_LEVELS
        or profiles.background_noise > MOST_BACKGROUND_NOISE * contrast
        or profiles.calm < LEAST_CALM
    ):
        return
    inner = _smoothed(weight, 2)[2:-2]  # the first and last cuts hold only part of the line
    if inner.std() > MOST_UNEVENNESS * inner.mean():
        return
    wobble_px = float(np.hypot(*(ridge.points - profiles.points).T).mean())
    hidden = [0, *_covered(pixels, profiles, ridge.channel, contrast), len(weight)]
    for first, last in pairwise(hidden):
        for start, end in pairwise(_even_stretches(weight, first, last)):
            points = _with_ends(profiles.points, start, end, start == first, end == last)
            if end - start >= 3 and (piece := _piece(profiles, ridge.channel, start, end, points, wobble_px)):
                yield piece


def is_solid(levels: Floats) -> bool:
    """Whether every value is so near to full ink or to none that a screen passes it whole."""
    return bool((np.minimum(levels, 255 - levels) <= SOLID_LEVELS).all())


def _smoothed(values: Floats, reach: int, *, keep_slope: bool = False) -> Floats:
    """A moving mean down the first axis."""
    reach = min(reach, len(values) - 1)
    before, after = values[reach:0:-1], values[-2 : -reach - 2 : -1]
    if keep_slope:
        before, after = 2 * values[0] - before, 2 * values[-1] - after
    sums = np.concatenate([np.zeros_like(values[:1]), before, values, after]).cumsum(axis=0)
    return (sums[2 * reach + 1 :] - sums[: len(values)]) / (2 * reach + 1)


def _centre_line(points: Floats) -> Floats:
    """Smoothed between crossings only: a mean over a gap would slide points into it."""
    gaps = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > LONGEST_STEP_PX) + 1
    return np.concatenate([_smoothed(run, 3, keep_slope=True) for run in np.split(points, gaps)])


def _cuts(pixels: NDArray[np.uint8], ridge: Ridge, reach: int) -> tuple[Floats, Floats]:
    """The (cuts, pixels, channels) values across a ridge, and each pixel's offset from its cut's centre."""
    along = np.where(ridge.in_row, ridge.points[:, 1], ridge.points[:, 0]).astype(np.intp)[:, None]
    centre = np.where(ridge.in_row, ridge.points[:, 0], ridge.points[:, 1])[:, None]
    across = centre.astype(np.intp) + np.arange(-reach, reach + 1)
    rows = np.where(ridge.in_row[:, None], along, across).clip(0, pixels.shape[0] - 1)
    columns = np.where(ridge.in_row[:, None], across, along).clip(0, pixels.shape[1] - 1)
    return pixels[rows, columns].astype(np.float64), across + 0.5 - centre


def _profiles(pixels: NDArray[np.uint8], ridge: Ridge) -> _Profiles:
    points = _centre_line(ridge.points)
    tangents = _smoothed(np.gradient(points, axis=0), 3)
    tangents /= np.maximum(np.hypot(*tangents.T), 1e-9)[:, None]
    # Signed so that it is positive where a cut runs from the left of travel to the right.
    cosine = np.where(ridge.in_row, -tangents[:, 1], tangents[:, 0])
    cosine = np.copysign(np.maximum(np.abs(cosine), 0.5), cosine)
    half_px = float(np.median(ridge.halves * np.abs(cosine)))

    half = (half_px / np.abs(cosine))[:, None]
    cuts, offset = _cuts(pixels, ridge, int(half.max()) + SURROUNDINGS_PX)
    offset *= np.sign(cosine)[:, None]

    inside = np.abs(offset) < half
    beside = ~inside & (np.abs(offset) < half + BACKGROUND_PX)
    sides = np.stack([beside & (offset < 0), beside & (offset > 0)], axis=1)
    backgrounds = _smoothed((sides @ cuts) / np.maximum(sides.sum(axis=2, keepdims=True), 1), 4)
    right = (offset + 0.5).clip(0, 1)[..., None]
    excess = cuts - (backgrounds[:, :1] + right * (backgrounds[:, 1:] - backgrounds[:, :1]))
    ink = (excess * inside[..., None]).sum(axis=1) * np.abs(cosine)[:, None]
    above = cuts[..., ridge.channel] - backgrounds[..., ridge.channel].mean(axis=1, keepdims=True)
    above *= inside * np.sign(ink[:, ridge.channel].sum())
    noise = float(np.abs(excess[..., ridge.channel][beside]).mean())
    contrast, astray = (
        np.median(above.max(axis=1)),
        np.maximum.reduce(list(np.abs(excess).transpose(2, 0, 1))),
    )
    calm = float((astray[~inside] < 0.25 * contrast).mean())
    bilevel = is_solid(cuts[inside])
    usual = _smoothed(ink, BLOCK_CUTS)
    clean = ((astray * beside).max(axis=1) < 0.5 * contrast) & (
        (np.abs(ink) - np.abs(usual)).max(axis=1) < 0.5 * np.abs(usual).max(axis=1)
    )
    return _Profiles(points, backgrounds, ink, above, half_px, noise, bilevel, calm, clean)


def _covered(pixels: NDArray[np.uint8], profiles: _Profiles, channel: int, contrast: float) -> list[int]:
    """The cuts that come after a crossing which a stroke in the line's colour would spoil."""
    steps = np.diff(profiles.points, axis=0)
    lengths = np.hypot(*steps.T)
    gaps = np.flatnonzero(lengths > LONGEST_STEP_PX)
    if not gaps.size:
        return []
    counts = lengths[gaps].astype(np.intp)
    firsts, before = counts.cumsum() - counts, gaps.repeat(counts)
    along = (np.arange(counts.sum()) - firsts.repeat(counts) + 0.5) / counts.repeat(counts)
    x, y = (profiles.points[before] + along[:, None] * steps[before]).astype(np.intp).T
    seen = pixels[y.clip(0, pixels.shape[0] - 1), x.clip(0, pixels.shape[1] - 1)]
    seen = seen - profiles.backgrounds[before].mean(axis=1)
    ink = profiles.ink.mean(axis=0)
    own = ink * (contrast / max(abs(ink[channel]), 1e-9))
    beyond = np.maximum(seen - np.maximum(own, 0), np.minimum(own, 0) - seen).max(axis=1) / contrast
    # Two lines thinner than a pixel add up where they cross, but only for a moment.
    spoilt = (np.add.reduceat(beyond > 0.3, firsts) > 3) | (np.maximum.reduceat(beyond, firsts) > 1.2)
    return (gaps[spoilt] + 1).tolist()


def _even_stretches(weight: Floats, first: int, last: int) -> list[int]:
    """Bounds of stretches whose weight is even, but for noise."""
    if last - first < 2 * BLOCK_CUTS:
        return [first, last]
    noise = float(np.abs(np.diff(weight[first:last])).mean()) * 3 / BLOCK_CUTS**0.5
    bounds = [first]
    for at in range(first + BLOCK_CUTS, last - BLOCK_CUTS + 1, BLOCK_CUTS):
        so_far = weight[bounds[-1] : at].mean()
        if abs(weight[at : at + BLOCK_CUTS].mean() - so_far) > WEIGHT_TOLERANCE * so_far + noise:
            bounds.append(at)
    return [*bounds, last]


def _with_ends(points: Floats, start: int, end: int, opens: bool, closes: bool) -> Floats:
    """A stretch that meets the next one, and at a free end reaches the far side of its last pixel."""
    stretch = points[start : end + (not closes)].copy()
    if len(stretch) >= 2:
        for free, tip, neighbour in ((opens, 0, 1), (closes, -1, -2)):
            step = stretch[tip] - stretch[neighbour]
            stretch[tip] += free * 0.5 * step / max(np.abs(step).max(), 1e-9)
    return stretch


def _piece(
    profiles: _Profiles, channel: int, start: int, end: int, points: Floats, wobble_px: float
) -> Piece | None:
    trim = min(2, (end - start - 1) // 2)
    measured = np.s_[start + trim : end - trim]
    ink, above = profiles.ink[measured].mean(axis=0), profiles.above[measured]
    backgrounds = profiles.backgrounds[start : start + len(points)]
    background = backgrounds.mean(axis=(0, 1))
    # The crest shows the line's own colour only in the cuts where it covers a whole pixel.
    crest = float(np.quantile(above.max(axis=1), 0.75))
    if crest < FAINTEST_LEVELS or abs(ink[channel]) < 1:
        return None
    # Thinner than a pixel, width and colour cannot be told apart.
    width_px = max(abs(ink[channel]) / crest, 1.0)
    colour = np.rint(background + ink / width_px).clip(0, 255)
    contrast = colour[channel] - background[channel]
    if abs(contrast) < 1:
        return None
    width_px = abs(float(ink[channel] / contrast))
    return Piece(points, wobble_px, backgrounds, colour, width_px, profiles.half_px)
