"""Rewrite a page, compare its look before and after, and put back the lines that changed it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from halftone.errors import InputError, LimitError
from linefix.formats.document import EditableDocument, PagePicture
from linefix.formats.seal import Seal
from linefix.jobs.fix.allowance import allowance_pt, ink_pt
from linefix.jobs.fix.blame import Changes
from linefix.jobs.fix.line_samples import LineSampler, Samples
from linefix.jobs.fix.look import (
    BLUR_PEAK,
    HALO_CELLS,
    Floats,
    Grid,
    Window,
    blurred,
    compare,
    dilated,
    marked_cells,
)
from linefix.jobs.fix.plan import PagePlan
from linefix.jobs.workers import forked, worker_count
from linefix.lines.atomic_groups import with_atomic_groups
from linefix.lines.records import ThinLine
from linefix.reasons import Reason
from render.displaylist import Page
from render.geometry import map_box

if TYPE_CHECKING:
    from linefix.settings import Settings

CELLS_PER_INCH = 100  # a quarter of a millimetre: about what the eye resolves at reading distance
LEAST_CELL_PX = 6  # in a smaller cell, the device's own dots and dashes would count as changes
SEEN_LEVELS = 10  # of 255: a cell that moves further has changed
# A pale line can vanish without moving any cell that far. It has changed if this share of a run of it
# moves by half of its own strength.
FAINT_SHARE, FAINT_RUN_CELLS, FAINTEST_LEVELS = 0.7, 12, 2.0
# Crossings darken a little in any correct conversion. This share of the marked cells may change.
TOLERATED_SHARE = 0.0015
MOST_ROUNDS = 3  # after which every line near a change is put back
MOST_PIXELS = 3_000_000_000  # drawn for one page: five A0 sheets at 600 dpi
_PIXELS_PER_WORKER = 20_000_000  # fewer are drawn sooner than another process can parse the page
_MOST_STROKE_DPI = 1200  # finer would only cost more; dots need their own resolution
_MOST_ERROR_PT = 10.0  # enough to excuse any change along a thin line
_MOST_REACH_CELLS = 24  # over which an allowance is spread; more than the widest --min-width needs


def rewrite_verified(
    document: EditableDocument, index: int, page: Page, plan: PagePlan, settings: Settings, seal: Seal
) -> tuple[PagePlan, str]:
    """Apply as much of `plan` as keeps the page's look. Returns that plan, and a warning or ""."""
    grid, written = _grid(page, plan, settings), None
    try:
        before = document.picture(index, grid.dpi)
        written = plan = plan.without(document.rewrite(index, plan.edits, seal))
        verifier = _Verifier(page, plan, settings, grid, before)
        for turn in range(1, MOST_ROUNDS + 1):
            if not plan.edits or not verifier.windows:
                break
            spoilt = verifier.spoilt(document.picture(index, grid.dpi), plan, last=turn == MOST_ROUNDS)
            if not spoilt:
                break
            document.undo(index)
            written = None
            plan = plan.without(with_atomic_groups(plan.lines, dict.fromkeys(spoilt, Reason.CHANGES_LOOK)))
            written = plan = plan.without(document.rewrite(index, plan.edits, seal) if plan.edits else {})
    except (InputError, LimitError) as error:  # a page may be sound enough to rewrite, and not to draw
        plan = written or plan.without(document.rewrite(index, plan.edits, seal))
        return plan, f"page {index + 1} could not be verified ({error})"
    return plan, f"page {index + 1} is so large that only a part of it was verified" * verifier.is_partial


def _grid(page: Page, plan: PagePlan, settings: Settings) -> Grid:
    device = settings.device
    dpi = max(edit.dpi for edit in plan.edits) or min(device.dpi, _MOST_STROKE_DPI)
    least_px = LEAST_CELL_PX * math.sqrt(device.min_dot) * max(dpi / device.dpi, 1)
    return Grid.of(page, dpi, round(max(dpi / CELLS_PER_INCH * max(device.remoteness, 1), least_px)))


class _Verifier:
    """Finds the lines that change one page. `windows` are those that still need a look."""

    def __init__(
        self, page: Page, plan: PagePlan, settings: Settings, grid: Grid, before: PagePicture
    ) -> None:
        self._settings, self._grid, self._before, self._edits = settings, grid, before, plan.edits
        self._lines = [edit.line for edit in plan.edits]
        self._reports = dict(zip(plan.lines, plan.reports, strict=True))
        self._sampler = LineSampler(page, self._lines, grid.cell_pt)
        self._allowances: dict[int, tuple[float, float]] = {}
        self._marked = 0
        boxes = np.array([_box_pt(line) for line in self._lines]).reshape(-1, 4) / grid.cell_pt
        margin = HALO_CELLS + settings.device.min_width_pt / grid.cell_pt
        self._boxes = np.nan_to_num(boxes) + margin * np.array([-1, -1, 1, 1])
        # A line that was only widened or made solid is as the user asked for it.
        self._suspect = np.array([not edit.asked for edit in plan.edits], np.bool_)
        self._long = self._suspect & (np.hypot(*(boxes[:, 2:] - boxes[:, :2]).T) >= FAINT_RUN_CELLS)
        windows = list(grid.windows(self._boxes[self._suspect]))
        pixels = _pixels(windows, grid)
        self.windows = windows[:: 1 + pixels // MOST_PIXELS]
        self._may_count = 2 * pixels < grid.columns * grid.rows * grid.cell_px**2 < MOST_PIXELS
        self.is_partial = len(self.windows) < len(windows)

    def spoilt(self, after: PagePicture, plan: PagePlan, *, last: bool) -> list[ThinLine]:
        """The lines of `plan` to put back. In the `last` round, that is any that might be at fault."""
        converted = {edit.line for edit in plan.edits}
        active = np.array([line in converted for line in self._lines], np.bool_)
        changes, marked, doubtful = Changes(self._grid, self._suspect), 0, []
        for window, (levels, count) in zip(self.windows, self._compared(after), strict=True):
            marked += count
            limits = self._limits(levels, window, active)
            if (levels > limits).any() and self._note(levels, limits, window, active, changes):
                doubtful.append(window)
        self.windows, self._marked = doubtful, self._marked or marked
        guilty, unexplained = changes.guilty(self._sampler.lengths, self._tolerated(len(changes.levels)))
        if last:
            guilty = changes.with_neighbours(guilty)
        if unexplained and (last or not guilty) and not self._strays():
            guilty |= self._around(list(unexplained), active & self._suspect)
        return [self._lines[number] for number in guilty]

    def _compared(self, after: PagePicture) -> Iterator[tuple[Floats, int]]:
        """`compare` of each window in turn. A large page's are shared among processes."""
        windows = self.windows
        count = worker_count(self._settings.jobs)
        count = max(1, min(count, len(windows), _pixels(windows, self._grid) // _PIXELS_PER_WORKER))

        def work(number: int) -> Iterator[tuple[Floats, int]]:
            return (compare(self._before, after, self._grid, window) for window in windows[number::count])

        with forked(work, count) as streams:
            yield from (next(streams[at % count]) for at in range(len(windows)))

    def _limits(self, levels: Floats, window: Window, active: NDArray[np.bool_]) -> Floats:
        """How far each cell may move: less than usual along a pale line that has changed throughout."""
        limits = np.full(levels.shape, float(SEEN_LEVELS))
        faint = levels > FAINTEST_LEVELS
        if faint.sum() < FAINT_RUN_CELLS:
            return limits
        numbers = self._touching(faint, window, active & self._long, FAINT_RUN_CELLS)
        own = np.zeros(len(active))
        own[numbers] = [ink_pt(self._lines[at], self._reports[self._lines[at]]) for at in numbers]
        own = (own * 255 * BLUR_PEAK / self._grid.cell_pt / 2).clip(FAINTEST_LEVELS, SEEN_LEVELS)
        line, row, column, length, _ = self._sampler.within(numbers, window)
        whole = np.bincount(line, length, len(active))
        moved = np.bincount(line, length * (levels[row, column] > own[line]), len(active))
        at = (moved >= np.maximum(FAINT_SHARE * whole, FAINT_RUN_CELLS))[line]
        limits[row[at], column[at]] = own[line[at]]
        return limits

    def _note(
        self, levels: Floats, limits: Floats, window: Window, active: NDArray[np.bool_], changes: Changes
    ) -> bool:
        """Add a window's changes, less their allowances. False if none is left."""
        numbers = self._touching(levels > limits, window, active)
        outer = Window(*(side + HALO_CELLS * way for side, way in zip(window, (-1, -1, 1, 1), strict=True)))
        samples = self._sampler.within(numbers, outer)
        levels = np.pad(levels, HALO_CELLS)
        levels -= self._allowed(samples, numbers, levels.shape)
        changed = levels > np.pad(limits, HALO_CELLS)
        if not changed.any():
            return False
        changes.add(outer, changed, levels, samples)
        return True

    def _touching(
        self, cells: NDArray[np.bool_], window: Window, among: NDArray[np.bool_], least: int = 1
    ) -> list[int]:
        """The lines whose boxes hold at `least` so many of a window's true `cells`."""
        totals = np.pad(cells.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        boxes = self._boxes - window[:2] * 2 + (0, 0, 1, 1)
        left, top, right, bottom = boxes.clip(0, cells.shape[::-1] * 2).astype(np.intp).T
        held = totals[bottom, right] - totals[top, right] - totals[bottom, left] + totals[top, left]
        return np.flatnonzero((held >= least) & among).tolist()

    def _allowed(self, samples: Samples, numbers: Sequence[int], shape: tuple[int, ...]) -> Floats:
        """The levels by which each cell may move because of what was asked for."""
        ink, width = np.zeros((2, len(self._lines)))
        ink[numbers], width[numbers] = np.reshape([self._allowance(number) for number in numbers], (-1, 2)).T
        lengths = samples.length + samples.is_end * 2 * width[samples.line]  # for the caps
        cells = np.bincount(
            samples.row * shape[1] + samples.column, ink[samples.line] * lengths, math.prod(shape)
        )
        reach = min(1 + int(width.max() / 2), _MOST_REACH_CELLS)
        # Where lines overlap their allowances do not add up, any more than their ink does.
        most = np.zeros(shape)
        np.maximum.at(most, (samples.row, samples.column), (ink / np.maximum(width, 1e-9))[samples.line])
        return 255 * np.minimum(
            dilated(blurred(cells.reshape(shape)), reach), dilated(most, reach + HALO_CELLS)
        )

    def _allowance(self, number: int) -> tuple[float, float]:
        """A line's allowance of ink, and the width over which that may lie, both in cells."""
        if number not in self._allowances:
            edit, cell_pt = self._edits[number], self._grid.cell_pt
            error_pt = min(self._before.error_pt(edit.line), _MOST_ERROR_PT)
            asked_pt = allowance_pt(edit, self._reports[edit.line], self._settings, error_pt)
            width_pt = max(edit.line.width_pt, self._settings.device.min_width_pt) + error_pt
            self._allowances[number] = asked_pt / cell_pt, width_pt / cell_pt
        return self._allowances[number]

    def _tolerated(self, changed: int) -> float:
        """How many cells may change. The rest of the page is drawn only if its marks could decide that."""
        grid = self._grid
        cells = grid.columns * grid.rows
        if self._may_count and TOLERATED_SHARE * self._marked < changed <= TOLERATED_SHARE * cells:
            page = grid.windows(np.array([(0.0, 0.0, grid.columns, grid.rows)]))
            self._marked = max(self._marked, sum(marked_cells(self._before, grid, window) for window in page))
            self._may_count = False
        return TOLERATED_SHARE * self._marked

    def _strays(self) -> bool:
        """Whether the renderer may itself have drawn some line where it is not."""
        return any(math.isinf(self._before.error_pt(line)) for line in self._lines)

    def _around(self, cells: Sequence[int], among: NDArray[np.bool_]) -> set[int]:
        """For changes that lie on no line: the lines whose boxes reach them, or else all."""
        rows, columns = np.divmod(cells, self._grid.columns)
        left, top, right, bottom = self._boxes.T
        near = (
            (left <= columns.max()) & (right >= columns.min()) & (top <= rows.max()) & (bottom >= rows.min())
        )
        return set(np.flatnonzero(near & among if (near & among).any() else among).tolist())


def _pixels(windows: Sequence[Window], grid: Grid) -> int:
    return sum((right - left) * (bottom - top) for left, top, right, bottom in windows) * grid.cell_px**2


def _box_pt(line: ThinLine) -> tuple[float, ...]:
    host = line.host
    return map_box(host.matrix, host.path.hull()) if host else line.box_pt
