"""The tracker and the eraser in plain Python."""

from itertools import product
from math import floor
from types import SimpleNamespace

import numpy as np

TRIED, TAKEN = 1, 2


class Tracker:
    """Planes are indexed [along, across]: axis 0 cuts down columns, and axis 1 along rows."""

    def __init__(self, pixels, reach, longest_gap, faintest):
        self.pixels, self.reach, self.longest_gap, self.faintest = (
            pixels.astype(int),
            reach,
            longest_gap,
            faintest,
        )
        marks = np.zeros(pixels.shape[:2], int)
        self.marks = (marks.T, marks)

    def ridges(self, spacing, fewest, lasting):
        rows, columns = self.pixels.shape[:2]
        for y in range(2, rows - 2):
            seeds = [(0, x, y) for x in range(2, columns - 2, spacing)]
            seeds += [(1, y, x) for x in range(2, columns - 2) if y % spacing == 0]
            for axis, along, across in seeds:
                if not self.marks[axis][along, across] and self.stands_out(axis, along, across):
                    ridge = self.trace(axis, along, across)
                    for mark in ridge if len(ridge) < lasting else ():
                        self.stamp(mark, TRIED)
                    if len(ridge) >= fewest:
                        yield self.channel, np.array(ridge)

    def stands_out(self, axis, along, across):
        best = 0
        for channel, line in enumerate((self.pixels[along] if axis else self.pixels[:, along]).T):
            sign = np.sign(line[across] - line[across - 1])
            far = min(across, len(line) - 1 - across, self.reach + 2)
            drops = sign * (line[across] - line[across - far : across + far + 1])
            height = min(drops[: far + 1].max(), drops[far:].max())
            if drops[far + 1] >= 0 and height > best:
                plane = sign * self.pixels[..., channel]
                best, self.channel, self.planes = height, channel, (plane.T, plane)
        return best >= self.faintest

    def inside(self, axis, along, across):
        length, breadth = self.planes[axis].shape
        return 1 <= along < length - 1 and 2 <= across < breadth - 2

    def foot(self, profile, peak, way):
        places = range(peak, self.reach + 3 + way * (self.reach + 1), way)
        lowest = min(profile[k] for k in places)
        height = profile[peak] - lowest
        flat = (k for k in places[1:] if profile[k] - profile[k + way] <= max(3, 0.03 * height))
        return next((k for k in flat if profile[k] <= lowest + 0.35 * height), None)

    def cut(self, axis, along, guess, slope, search):
        if not self.inside(axis, along, guess):
            return None
        plane, middle, shift = self.planes[axis], self.reach + 3, int(slope > 0.5) - int(slope < -0.5)
        first = floor(guess) - middle
        across = np.arange(first, first + 2 * middle + 1).clip(1, plane.shape[1] - 2)
        v = sum(plane[along + step, across + step * shift] for step in (-1, 0, 1)).tolist()
        peak = max([middle, *range(middle - search, middle + search + 1)], key=v.__getitem__)
        low, high = self.foot(v, peak, -1), self.foot(v, peak, 1)
        if low is None or high is None:
            return None
        sides = v[low - 2 : low + 1], v[high : high + 3]
        before, after = (sum(side) / 3 for side in sides)
        contrast = v[peak] - max(before, after)
        rough = max(abs(value - sum(side) / 3) for side in sides for value in side)
        if contrast < 3 * self.faintest or rough > 0.2 * contrast or abs(before - after) > 1.5 * contrast:
            return None
        ink = moment = 0
        for k in range(low + 1, high):
            above = v[k] - (before + (after - before) * (k - low) / (high - low))
            ink, moment = ink + above, moment + above * k
        if (
            ink <= 0
            or not low < moment / ink < high
            or not self.inside(axis, along, first + moment / ink + 0.5)
        ):
            return None
        levels = {"ink": ink / 3, "contrast": contrast / 3, "background": max(before, after) / 3}
        return SimpleNamespace(centre=first + moment / ink + 0.5, half=(high - low) / 2, **levels)

    def stamp(self, mark, state):
        axis, half = mark[2], int(mark[3])
        line, centre = self.marks[axis][int(mark[axis])], int(mark[1 - axis])
        for k in range(max(centre - half, 0), min(centre + half + 1, len(line))):
            line[k] = state if abs(k - centre) <= 1 else TRIED

    def add(self, ridge, axis, along, cut):
        ridge.append((*((along + 0.5, cut.centre)[:: -1 if axis else 1]), axis, cut.half, cut.ink))
        self.stamp(ridge[-1], TAKEN)

    def step(self, ridge, heading, usual):
        """The next cut, as (axis, along, cut), or None. `heading` is kept up to date."""
        last, axis = ridge[-1], ridge[-1][2]
        for step in range(1, self.longest_gap + 1):
            back = min(len(ridge) - 1, 6 if step < 3 else 20)
            if back >= 4 and step in (1, 3):
                heading[:] = (last[k] - ridge[-1 - back][k] for k in (0, 1))
            if step == 1 and abs(heading[1 - axis]) > 1.15 * abs(heading[axis]):
                axis = 1 - axis
            if heading[axis] == 0:
                return None
            slope, along = (
                heading[1 - axis] / heading[axis],
                int(last[axis]) + (step if heading[axis] > 0 else -step),
            )
            guess = last[1 - axis] + slope * (along + 0.5 - last[axis])
            if not self.inside(axis, along, guess):
                return None
            if cut := self.cut(axis, along, guess, slope, 1):
                cut.ink *= 1 / np.hypot(1, slope)
                if (
                    abs(cut.centre - guess) <= 0.9 + 0.04 * step
                    and 0.62 * usual.ink <= cut.ink <= 1.4 * usual.ink
                    and abs(cut.background - usual.background) <= max(2, 0.2 * usual.contrast)
                    and self.marks[axis][along, int(cut.centre)] != TAKEN
                ):
                    return axis, along, cut
            top = self.planes[axis][along, int(guess) - 1 : int(guess) + 2].max()
            if top < usual.background + 0.35 * usual.contrast or (len(ridge) < 5 and step > 2):
                return None
        return None

    def trace(self, axis, along, across):
        here = self.cut(axis, along, across + 0.5, 0, 0)
        ends = [here and self.cut(axis, along + step, here.centre, 0, 2) for step in (-2, 2)]
        if not all(ends) or abs(slope := (ends[1].centre - ends[0].centre) / 4) > 1.15:
            return []
        here = self.cut(axis, along, here.centre, slope, 1)
        if not here or self.marks[axis][along, int(here.centre)]:
            return []
        here.ink /= np.hypot(1, slope)
        self.add(ridge := [], axis, along, here)
        for way in (-1, 1):
            ridge.reverse()
            heading, usual = [way, way * slope][:: -1 if axis else 1], SimpleNamespace(**vars(here))
            while found := self.step(ridge, heading, usual):
                self.add(ridge, *found)
                usual.ink += (found[2].ink - usual.ink) / min(len(ridge), 16)
                usual.contrast += (found[2].contrast - usual.contrast) / min(len(ridge), 16)
                usual.background += (found[2].background - usual.background) / min(len(ridge), 8)
        return ridge


def erase(pixels, points, grounds, contrast, width, half, longest_step):
    for k in range(len(points) - 1):
        (x0, y0), length = points[k], np.hypot(*(points[k + 1] - points[k]))
        (ux, uy), crossing = (points[k + 1] - points[k]) / length, length > longest_step
        start = -0.5 if k and not crossing else 0
        end = length + (0.5 if k < len(points) - 2 and not crossing else 0)
        for y, x in product(*map(range, pixels.shape[:2])):
            along = (x + 0.5 - x0) * ux + (y + 0.5 - y0) * uy
            across = (y + 0.5 - y0) * ux - (x + 0.5 - x0) * uy
            if start <= along < end and abs(across) <= half:
                value = background = grounds[k, 0] + np.clip(across + 0.5, 0, 1) * (
                    grounds[k, 1] - grounds[k, 0]
                )
                if crossing:
                    share = np.clip((width / 2 - abs(across)) / max(1, 2 * half - width - 2) + 0.5, 0, 1)
                    value = np.median([pixels[y, x] - share * contrast, background, pixels[y, x]], axis=0)
                pixels[y, x] = np.floor(value + 0.5).clip(0, 255)
