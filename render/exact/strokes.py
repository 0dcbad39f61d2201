"""Convert thin lines to device space, and call the dot-placing kernels."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from render._flatten import flatten
from render.displaylist import Pen, Rgb
from render.exact._lay import dots_of, lay
from render.exact._route import STROKE_RECORD, route
from render.exact._walk import walk_band
from render.geometry import Matrix, Path

PROBE_MARGIN_PX = 0.7  # both sides together; covers the rasterizers' error on curves
FLATNESS_PX = 0.05
CHAIN_GAP_PX = 0.25

# How far a cap reaches past the end, in widths, for the same area.
CAP_REACH = {"butt": 0.0, "square": 0.5, "round": math.pi / 8}

Pixels = NDArray[np.uint8]
InkOf = Callable[[Pixels], NDArray[np.float32]]
"""From (1, n, 4) RGBX colours to (inks, 1, n) shares of the pixels that print them."""


class StrokeParameters(NamedTuple):
    """What the kernels need to know of a line, apart from its path."""

    pen: Pen  # in user space
    linear: tuple[float, ...]  # a, b, c, d of the matrix from user space to device pixels
    min_px: float = 0.0  # no part counts as thinner
    slack_px: float = 0.0  # how much narrower than the line its dots may gather
    probe_px: float = 0.0
    gain: float = 1.0  # scales the ink
    rgb: Rgb | None = None  # used where another line's probe hides this one's
    alpha: float = 1.0
    label: int = 0  # the caller's own; it comes back in the steps of `bare_steps`
    full_strength: bool = False  # its strongest inks are solid; if set, it holds for the whole page


class DeviceStroke(NamedTuple):
    path: Path
    matrix: Matrix  # to device pixels
    parameters: StrokeParameters


def probe_px(width_px: float) -> float:
    """The width of a stroke that surely covers every pixel sampled on a line this wide."""
    return max(width_px, 1.0) + PROBE_MARGIN_PX


class Steps(NamedTuple):
    """The lines of one band, as the kernels' records."""

    steps: bytes
    colours: bytes
    top_px: int
    under: Pixels
    probed: Pixels
    picture_top_px: int
    min_dot: int
    full_strength: bool

    def lay(self, plates: Pixels, ink_of: InkOf) -> None:
        """Add the lines to the screened band, (inks, rows, columns) with 255 for ink."""
        colours = np.frombuffer(bytearray(self.colours), np.uint8).reshape(1, -1, 4)
        shares = ink_of(colours).reshape(len(plates), -1, 4)
        first = colours[0, ::4, 3] / np.float32(128)
        contrasts = first * (shares[..., 0] - shares[..., 2]) + (1 - first) * (
            shares[..., 1] - shares[..., 3]
        )
        if self.full_strength:
            contrasts[(contrasts < 0) & (contrasts > -0.5)] = 0  # a pale line must not cut those it crosses
            contrasts = np.sign(contrasts) * (np.abs(contrasts) > np.abs(contrasts).max(axis=0) / 2)
        strongest = np.abs(contrasts).max(axis=0)
        for ink, (plate, contrast) in enumerate(zip(plates, contrasts, strict=True)):
            if contrast.any():
                # The three channels of sRGB stay in step, so that a grey line is black dots.
                phase = stagger(0 if len(plates) == 3 else ink, len(plates))
                lay(
                    self.steps,
                    contrast,
                    phase,
                    plate,
                    self.top_px,
                    self.under,
                    self.probed,
                    self.picture_top_px,
                    self.min_dot,
                    strongest,
                )


class DeviceStrokes:
    """A page's lines, in paint order, for an engine whose smallest dot has `min_dot` pixels."""

    def __init__(self, strokes: Iterable[DeviceStroke], min_dot: int = 1) -> None:
        self._min_dot = min_dot
        numbers: dict[StrokeParameters, int] = {}
        polylines, counts, record_of = [np.empty((0, 2))], [0], []
        for path, matrix, parameters in strokes:
            xy, starts = flatten(path.verbs, path.points, matrix, FLATNESS_PX)
            polylines.append(xy)
            counts += [len(xy)] if len(starts) == 2 else np.diff(starts).tolist()
            record_of += [numbers.setdefault(parameters, len(numbers))] * (len(starts) - 1)
        self._records, self._dash_sums = _tabulate(numbers)
        self._full_strength = any(parameters.full_strength for parameters in numbers)
        xy = np.concatenate(polylines)
        solid = self._records["dash_count"] == 0
        starts, owners = _chained(xy, np.cumsum(counts), np.array(record_of, np.intp), solid)
        self._vertices, self._runs = route(
            xy, starts, owners, _lone(xy, starts), self._records, self._dash_sums
        )
        self._scratch = np.zeros(0, np.uint32)
        self.halo_px = math.ceil(0.8 * self._records["probe_px"].max(initial=0)) + 2
        """Rows that the pictures must hold above and below a band."""

    def touch(self, top_px: int, rows: int) -> bool:
        """Whether any line may put ink in these rows."""
        tops, bottoms = self._runs["top"], self._runs["bottom"]
        return bool(np.any((tops < top_px + rows + self.halo_px) & (bottoms > top_px - self.halo_px)))

    def walk(self, top_px: int, rows: int, under: Pixels, probed: Pixels, picture_top_px: int) -> Steps:
        """Find what shows of the lines in a band. Call it before screening, for it may add to `under`.

        `under` and `probed` show the band and its halo without the lines, and with their probes.
        """
        columns = under.shape[1]
        under, probed = (picture.reshape(len(picture), columns, -1) for picture in (under, probed))
        if len(self._scratch) < len(under) * columns:
            self._scratch = np.zeros((len(under) + self.halo_px) * columns, np.uint32)
        steps, colours = walk_band(
            *self._tables(), top_px, rows, columns, under, probed, picture_top_px, self._scratch
        )
        return Steps(
            steps, colours, top_px, under, probed, picture_top_px, self._min_dot, self._full_strength
        )

    def dots(self, coverage: float, phase: float, blank: Pixels, page_rows: int) -> NDArray[np.int32]:
        """The pixels that the lines ink on bare paper, as (n, 2) x and y.

        `blank` is a band of zeros as wide as the page, to work in.
        """
        found = [np.empty((0, 2), np.int32)]
        if inked := self.rows_px(page_rows):
            first, last = inked.start, inked.stop
            first -= first % 2 if self._min_dot > 1 else 0  # so that no cell lies in two bands
            for top_px in range(first, last, len(blank)):
                band = blank[: last - top_px]
                steps, _ = walk_band(*self._tables(), top_px, *band.shape)
                found.append(dots_of(steps, coverage, phase, band, top_px, self._min_dot))
        return np.concatenate(found)

    def bare_steps(self, top_px: int, rows: int, columns: int) -> bytes:
        """The kernels' steps of the lines near a band, topmost line first, as if nothing hid any of them."""
        return walk_band(*self._tables(), top_px, rows, columns)[0]

    def rows_px(self, page_rows: int) -> range:
        """The rows of the page that the lines may put ink in."""
        if not len(self._runs):
            return range(0)
        top, bottom = self._runs["top"].min() - self.halo_px, self._runs["bottom"].max() + self.halo_px + 1
        return range(int(max(0, min(page_rows, top))), int(max(0, min(page_rows, bottom))))

    def length_px(self, longest_px: float) -> float:
        """The length of all lines together, with no segment counted as longer than `longest_px`."""
        lengths = np.hypot(*np.diff(self._vertices[:, :2], axis=0).T)
        return float(np.fmin(lengths, longest_px)[self._vertices[:-1, -1] > 0].sum())

    def _tables(
        self,
    ) -> tuple[NDArray[np.float64], NDArray[np.void], NDArray[np.void], NDArray[np.float64]]:
        return self._vertices, self._runs, self._records, self._dash_sums


def stagger(ink: int, inks: int) -> float:
    """Where an ink's first dot falls, as a share of their spacing. Taking turns leaves less paper bare."""
    return (0.5 + ink / inks) % 1 + 1e-4


def _tabulate(strokes: Collection[StrokeParameters]) -> tuple[NDArray[np.void], NDArray[np.float64]]:
    """The kernels' record of each stroke, and the running sums of the dash patterns."""
    records = np.zeros(len(strokes), STROKE_RECORD)
    for name in ("min_px", "slack_px", "probe_px", "gain", "alpha", "label"):
        records[name] = [getattr(stroke, name) for stroke in strokes]
    for index, name in enumerate("abcd"):
        records[name] = [stroke.linear[index] for stroke in strokes]
    for index, name in enumerate(("red", "green", "blue")):
        records[name] = [stroke.rgb[index] if stroke.rgb else -1 for stroke in strokes]
    pens = [stroke.pen for stroke in strokes]
    records["width"] = [pen.width for pen in pens]
    records["cap"] = caps = [CAP_REACH[pen.cap] * pen.width for pen in pens]
    records["phase"] = records["cap"] + [pen.dash_phase for pen in pens]
    records["dash_count"] = [len(pen.dash) for pen in pens]
    sums = [0.0]
    for index in np.flatnonzero(records["dash_count"]).tolist():
        records["dash_at"][index] = len(sums)
        end = inked = 0.0
        for position, length in enumerate(_capped(pens[index].dash, caps[index])):
            end += length
            inked += 0 if position % 2 else length
            sums += [end, inked]
    return records, np.array(sums)


def _capped(dash: Sequence[float], cap: float) -> list[float]:
    """The pattern after each dash has grown by its caps."""
    pattern = []
    for on, off in zip(dash[::2], dash[1::2], strict=True):
        grown = min(2 * cap, off)
        pattern += [on + grown, off - grown]
    return pattern


def _chained(
    xy: NDArray[np.float64], starts: NDArray[np.intp], record_of: NDArray[np.intp], solid: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Join polylines that follow on from each other, so the fraction of a dot carries across."""
    if len(record_of) < 2:
        return starts, record_of
    inner = starts[1:-1]
    meets = np.abs(xy[inner] - xy[inner - 1]).max(axis=1) < CHAIN_GAP_PX
    closed = (xy[starts[:-1]] == xy[starts[1:] - 1]).all(axis=1)
    follows = meets & (record_of[1:] == record_of[:-1]) & solid[record_of[1:]] & ~closed[1:] & ~closed[:-1]
    kept = np.concatenate([[True], ~follows])
    return np.append(starts[:-1][kept], starts[-1]), record_of[kept]


def _lone(xy: NDArray[np.float64], starts: NDArray[np.intp]) -> NDArray[np.uint8]:
    """1 for each polyline that shares no end with another, and so is a mark and not a piece of one."""
    if not len(xy):
        return np.zeros(len(starts) - 1, np.uint8)
    ends = np.rint(xy[np.stack([starts[:-1], starts[1:] - 1]).clip(0, len(xy) - 1)] / CHAIN_GAP_PX)
    keys = ends[..., 0] * 2**24 + ends[..., 1]
    _, places, counts = np.unique(keys.ravel(), return_inverse=True, return_counts=True)
    own = 1 + (keys[0] == keys[1])
    return (counts[places].reshape(keys.shape) <= own).all(axis=0).astype(np.uint8)
