"""Rewrite a page, compare its look before and after, and put back the lines that changed it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halftone.errors import InputError, LimitError
from linefix.formats.document import EditableDocument, PagePicture
from linefix.formats.seal import Seal
from linefix.jobs.fix.allowance import allowance_pt, ink_pt
from linefix.jobs.fix.line_samples import LineSampler, Samples
from linefix.jobs.fix.look import BLUR_PEAK, HALO_CELLS, Floats, Grid, Window, blurred, compare, dilated
from linefix.jobs.fix.plan import PagePlan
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
GLARING_LEVELS = 32  # even one cell that moves this far is a fault
SPOILT_SHARE = 0.3  # of a line's length: if this much of it changed, it is put back
SPOILT_CELLS = 6  # and at least this long; in a shorter run, neighbours cannot be told apart
# A pale line can vanish without moving any cell that far. It has changed if this share of a run of it
# moves by half of its own strength.
FAINT_SHARE, FAINT_RUN_CELLS, FAINTEST_LEVELS = 0.7, 12, 2.0
# Crossings darken a little in any correct conversion. This share of the marked cells may change.
TOLERATED_SHARE = 0.001
MOST_ROUNDS = 3  # after which every line near a change is put back
MOST_PIXELS = 3_000_000_000  # drawn for one page: five A0 sheets at 600 dpi
_MOST_STROKE_DPI = 1200  # finer would only cost more; dots need their own resolution
_BLAME_CELLS = 2  # from its centre, as far as a thin line can change the page
_MOST_REACH_CELLS = 24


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


class _Changes(NamedTuple):
    """What was found in all windows. Cells are numbered across the page, and lines as in `_Verifier`."""

    levels: dict[int, float]  # of each changed cell, beyond its allowance
    cells: dict[int, set[int]]  # the changed cells near each line
    lengths: Floats  # for each line, how much of it runs through changed cells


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
        pixels = (
            sum((right - left) * (bottom - top) for left, top, right, bottom in windows) * grid.cell_px**2
        )
        self.windows = windows[:: 1 + pixels // MOST_PIXELS]
        self.is_partial = len(self.windows) < len(windows)

    def spoilt(self, after: PagePicture, plan: PagePlan, *, last: bool) -> list[ThinLine]:
        """The lines of `plan` to put back. In the `last` round, that is any that might be at fault."""
        converted = {edit.line for edit in plan.edits}
        active = np.array([line in converted for line in self._lines], np.bool_)
        changes, marked, doubtful = _Changes({}, defaultdict(set), np.zeros(len(active))), 0, []
        for window in self.windows:
            levels, count = compare(self._before, after, self._grid, window)
            marked += count
            limits = self._limits(levels, window, active)
            if (levels > limits).any() and self._note(levels, limits, window, active, changes):
                doubtful.append(window)
        self.windows, self._marked = doubtful, self._marked or marked
        guilty, unexplained = self._blame(changes)
        if last and guilty:
            guilty = set(changes.cells)
        if unexplained and (last or not guilty):
            guilty |= self._around(list(changes.levels), active & self._suspect)
        return [self._lines[number] for number in guilty]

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
        self, levels: Floats, limits: Floats, window: Window, active: NDArray[np.bool_], changes: _Changes
    ) -> bool:
        """Add a window's changes, less their allowances. False if none is left."""
        numbers = self._touching(levels > limits, window, active)
        outer = Window(
            window.left - HALO_CELLS,
            window.top - HALO_CELLS,
            window.right + HALO_CELLS,
            window.bottom + HALO_CELLS,
        )
        samples = self._sampler.within(numbers, outer)
        levels = np.pad(levels, HALO_CELLS)
        levels -= self._allowed(samples, numbers, levels.shape)
        changed = levels > np.pad(limits, HALO_CELLS)
        rows, columns = np.nonzero(changed)
        if not len(rows):
            return False
        cells = np.full(changed.shape, -1)
        cells[changed] = (rows + outer.top) * self._grid.columns + columns + outer.left
        changes.levels.update(zip(cells[changed].tolist(), levels[changed].tolist(), strict=True))
        on_change = dilated(changed, 1)[samples.row, samples.column]
        changes.lengths[:] += np.bincount(samples.line, samples.length * on_change, len(active))
        near = dilated(changed, _BLAME_CELLS)[samples.row, samples.column] & self._suspect[samples.line]
        line, row, column = samples.line[near], samples.row[near], samples.column[near]
        padded = np.pad(cells, _BLAME_CELLS, constant_values=-1)
        found = np.array(
            [padded[row + y, column + x] for y, x in product(range(2 * _BLAME_CELLS + 1), repeat=2)]
        )
        count = self._grid.columns * self._grid.rows
        for pair in np.unique((line * count + found)[found >= 0]).tolist():
            changes.cells[pair // count].add(pair % count)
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
        return 255 * dilated(blurred(cells.reshape(shape)), reach)

    def _allowance(self, number: int) -> tuple[float, float]:
        """A line's allowance of ink, and the width over which that may lie, both in cells."""
        if number not in self._allowances:
            edit, cell_pt = self._edits[number], self._grid.cell_pt
            error_pt = self._before.error_pt(edit.line)
            asked_pt = allowance_pt(edit, self._reports[edit.line], self._settings, error_pt)
            width_pt = max(edit.line.width_pt, self._settings.device.min_width_pt) + error_pt
            self._allowances[number] = asked_pt / cell_pt, width_pt / cell_pt
        return self._allowances[number]

    def _blame(self, changes: _Changes) -> tuple[set[int], bool]:
        """The lines that account for the changes, worst first; and whether too much is still left."""
        shares = changes.lengths / np.maximum(self._sampler.lengths, 1)
        guilty = {
            number
            for number in changes.cells
            if shares[number] >= SPOILT_SHARE and changes.lengths[number] >= SPOILT_CELLS
        }
        left = set(changes.levels).difference(*(changes.cells[number] for number in guilty))
        glaring = {cell for cell in left if changes.levels[cell] > GLARING_LEVELS}
        tolerated = TOLERATED_SHARE * self._marked
        for number in sorted(changes.cells.keys() - guilty, key=lambda number: -shares[number]):
            cells = changes.cells[number]
            if not cells.isdisjoint(left if len(left) > tolerated else glaring):
                guilty.add(number)
                left -= cells
                glaring -= cells
        return guilty, bool(glaring) or len(left) > tolerated

    def _around(self, cells: Sequence[int], among: NDArray[np.bool_]) -> set[int]:
        """For changes that lie on no line: the lines whose boxes reach them, or else all."""
        rows, columns = np.divmod(cells, self._grid.columns)
        left, top, right, bottom = self._boxes.T
        near = (
            (left <= columns.max()) & (right >= columns.min()) & (top <= rows.max()) & (bottom >= rows.min())
        )
        return set(np.flatnonzero(near & among if (near & among).any() else among).tolist())


def _box_pt(line: ThinLine) -> tuple[float, ...]:
    host = line.host
    return map_box(host.matrix, host.path.hull()) if host else line.box_pt
