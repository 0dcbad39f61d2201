"""Follow ridges and valleys through an image, one cut across them at a time.

A cut is a short piece of a column where the line runs more across than down, and of a row otherwise.
Whole pixels are summed, so nothing is lost to interpolation.
"""

import numpy as np

from libc.math cimport fabs, floor, hypot
from libc.stdint cimport uint8_t

cdef enum:
    MAX_REACH = 60
    SPAN = 2 * MAX_REACH + 9
    FIELDS = 5
    TRIED = 1  # no use as a seed
    TAKEN = 2  # belongs to a ridge


cdef struct Field:
    const uint8_t* pixels
    uint8_t* marks
    Py_ssize_t size[2]  # along x, along y
    Py_ssize_t channels
    int channel
    int sign  # makes the line higher than its background
    int reach  # of a cut, on each side
    int longest_gap
    double faintest


cdef struct Cut:
    double centre
    double ink
    double contrast
    double background  # the higher side's
    double half  # from the centre to where the background is flat


cdef struct Mark:  # a row of the result
    double x
    double y
    double axis
    double half
    double ink


cdef inline Py_ssize_t _at(const Field* f, int axis, Py_ssize_t along, Py_ssize_t across) noexcept nogil:
    return along * f.size[0] + across if axis else across * f.size[0] + along


cdef inline int _value(const Field* f, int axis, Py_ssize_t along, Py_ssize_t across) noexcept nogil:
    return f.sign * f.pixels[_at(f, axis, along, across) * f.channels + f.channel]


cdef inline bint _inside(const Field* f, int axis, Py_ssize_t along, double across) noexcept nogil:
    return 1 <= along < f.size[axis] - 1 and 2 <= across < f.size[1 - axis] - 2


cdef inline int _foot(const int* v, int peak, int way, int reach) noexcept nogil:
    """Where the profile has come down to flat background on one side, or -1."""
    cdef int k, lowest = v[peak], end = reach + 3 + way * reach
    k = peak
    while k != end + way:
        lowest = min(lowest, v[k])
        k += way
    cdef double height = v[peak] - lowest
    k = peak + way
    while way * (end - k) >= 0:
        if v[k] <= lowest + 0.35 * height and v[k] - v[k + way] <= max(3.0, 0.03 * height):
            return k
        k += way
    return -1


cdef bint _cut(
    const Field* f, int axis, Py_ssize_t along, double guess, double slope, int search, Cut* cut
) noexcept nogil:
    """Measure the line near `guess`. False unless it stands alone on flat background."""
    cdef int v[SPAN]
    cdef int k, middle = f.reach + 3, peak = middle, shift = (slope > 0.5) - (slope < -0.5)
    cdef Py_ssize_t first = <Py_ssize_t>floor(guess) - middle, across
    if not _inside(f, axis, along, guess):
        return False
    for k in range(2 * middle + 1):  # three cuts are summed against noise
        across = min(max(first + k, 1), f.size[1 - axis] - 2)
        v[k] = (
            _value(f, axis, along - 1, across - shift)
            + _value(f, axis, along, across)
            + _value(f, axis, along + 1, across + shift)
        )
    for k in range(middle - search, middle + search + 1):
        if v[k] > v[peak]:
            peak = k
    cdef int low = _foot(v, peak, -1, f.reach), high = _foot(v, peak, 1, f.reach)
    if low < 0 or high < 0:
        return False
    cdef double before = (v[low] + v[low - 1] + v[low - 2]) / 3.0, after = (v[high] + v[high + 1] + v[high + 2]) / 3.0
    cdef double contrast = v[peak] - max(before, after), rough = 0
    for k in range(3):
        rough = max(rough, fabs(v[low - k] - before), fabs(v[high + k] - after))
    if contrast < 3 * f.faintest or rough > 0.2 * contrast or fabs(before - after) > 1.5 * contrast:
        return False
    cdef double ink = 0, moment = 0, above
    for k in range(low + 1, high):
        above = v[k] - (before + (after - before) * (k - low) / (high - low))
        ink += above
        moment += above * k
    if ink <= 0 or not low < moment / ink < high:
        return False
    cut.centre, cut.half = first + moment / ink + 0.5, (high - low) / 2.0
    cut.ink, cut.contrast, cut.background = ink / 3, contrast / 3, max(before, after) / 3
    return _inside(f, axis, along, cut.centre)


cdef void _stamp(Field* f, const Mark* mark, uint8_t state) noexcept nogil:
    cdef int axis = <int>mark.axis
    cdef Py_ssize_t k, along = <Py_ssize_t>(mark.y if axis else mark.x)
    cdef Py_ssize_t centre = <Py_ssize_t>(mark.x if axis else mark.y), half = <Py_ssize_t>mark.half
    for k in range(max(centre - half, 0), min(centre + half + 1, f.size[1 - axis])):
        f.marks[_at(f, axis, along, k)] = state if centre - 1 <= k <= centre + 1 else TRIED


cdef inline Mark _mark(int axis, Py_ssize_t along, const Cut* cut, double ink) noexcept nogil:
    if axis:
        return Mark(cut.centre, along + 0.5, 1, cut.half, ink)
    return Mark(along + 0.5, cut.centre, 0, cut.half, ink)


cdef Py_ssize_t _follow(
    Field* f, Mark* ridge, Py_ssize_t count, Py_ssize_t room, double dx, double dy, Cut usual
) noexcept nogil:
    """Extend `ridge` from its last mark, at first towards (dx, dy). `usual.ink` is per unit length."""
    cdef int axis = <int>ridge[count - 1].axis, way, step, top
    cdef Py_ssize_t along, back, across
    cdef double slope, cosine, guess, start
    cdef bint found
    cdef Cut cut
    cdef Mark* last
    while count < room:
        last = &ridge[count - 1]
        found = False
        for step in range(1, f.longest_gap + 1):
            # A short chord keeps up with curves, and a long one aims better across a gap.
            back = min(count - 1, 6 if step < 3 else 20)
            if back >= 4 and (step == 1 or step == 3):
                dx, dy = last.x - ridge[count - 1 - back].x, last.y - ridge[count - 1 - back].y
            if step == 1 and (fabs(dx) > 1.15 * fabs(dy) if axis else fabs(dy) > 1.15 * fabs(dx)):
                axis = 1 - axis
            if (dy if axis else dx) == 0:
                break
            slope, way = dx / dy if axis else dy / dx, 1 if (dy if axis else dx) > 0 else -1
            start = last.y if axis else last.x
            along = <Py_ssize_t>start + way * step
            guess = (last.x if axis else last.y) + slope * (along + 0.5 - start)
            if not _inside(f, axis, along, guess):
                break
            cosine = 1 / hypot(1, slope)
            found = (
                _cut(f, axis, along, guess, slope, 1, &cut)
                and fabs(cut.centre - guess) <= 0.9 + 0.04 * step
                and 0.62 * usual.ink <= cut.ink * cosine <= 1.4 * usual.ink
                and fabs(cut.background - usual.background) <= max(2.0, 0.2 * usual.contrast)
                and f.marks[_at(f, axis, along, <Py_ssize_t>cut.centre)] != TAKEN
            )
            if found:
                break
            # Something is in the way. Go on only while the line could still be there.
            across = <Py_ssize_t>guess
            top = max(
                _value(f, axis, along, across - 1), _value(f, axis, along, across), _value(f, axis, along, across + 1)
            )
            if top < usual.background + 0.35 * usual.contrast or (count < 5 and step > 2):
                break
        if not found:
            break
        ridge[count] = _mark(axis, along, &cut, cut.ink * cosine)
        _stamp(f, &ridge[count], TAKEN)
        count += 1
        usual.ink += (cut.ink * cosine - usual.ink) / min(count, 16)
        usual.contrast += (cut.contrast - usual.contrast) / min(count, 16)
        usual.background += (cut.background - usual.background) / min(count, 8)
    return count


cdef bint _stands_out(Field* f, int axis, Py_ssize_t along, Py_ssize_t across) noexcept nogil:
    """Whether the pixel is a crest in some channel. The field is set to the channel where it is highest."""
    cdef Py_ssize_t stride = f.channels * (1 if axis else f.size[0])
    cdef Py_ssize_t room = min(across, f.size[1 - axis] - 1 - across), far
    cdef const uint8_t* here
    cdef int channel, sign, height, best = 0, before, after
    for channel in range(f.channels):
        here = f.pixels + _at(f, axis, along, across) * f.channels + channel
        sign = 1 if here[0] > here[-stride] else -1
        if here[0] == here[-stride] or sign * (here[stride] - here[0]) > 0:
            continue
        before = after = 0
        for far in range(1, min(room, <Py_ssize_t>f.reach + 2) + 1):
            before = max(before, sign * (here[0] - here[-far * stride]))
            after = max(after, sign * (here[0] - here[far * stride]))
        height = min(before, after)
        if height > best:
            best, f.channel, f.sign = height, channel, sign
    return best >= f.faintest


cdef Py_ssize_t _trace(
    Field* f, int axis, Py_ssize_t along, Py_ssize_t across, Mark* ridge, Py_ssize_t room
) noexcept nogil:
    """The ridge through a seed, both ways."""
    cdef Cut here, before, after
    if not (
        _cut(f, axis, along, across + 0.5, 0, 0, &here)
        and _cut(f, axis, along - 2, here.centre, 0, 2, &before)
        and _cut(f, axis, along + 2, here.centre, 0, 2, &after)
    ):
        return 0
    cdef double slope = (after.centre - before.centre) / 4
    if fabs(slope) > 1.15 or not _cut(f, axis, along, here.centre, slope, 1, &here):
        return 0
    if f.marks[_at(f, axis, along, <Py_ssize_t>here.centre)]:
        return 0
    here.ink /= hypot(1, slope)
    ridge[0] = _mark(axis, along, &here, here.ink)
    _stamp(f, ridge, TAKEN)
    cdef double dx = slope if axis else 1, dy = 1 if axis else slope
    cdef Py_ssize_t k, count = _follow(f, ridge, 1, room, -dx, -dy, here)
    for k in range(count // 2):
        ridge[k], ridge[count - 1 - k] = ridge[count - 1 - k], ridge[k]
    return _follow(f, ridge, count, room, dx, dy, here)


def ridges(
    const uint8_t[:, :, ::1] pixels, int reach, int longest_gap, double faintest, int spacing,
    Py_ssize_t fewest, Py_ssize_t lasting,
):
    """(channel, marks) of each ridge of at least `fewest` cuts, from seeds on every `spacing`-th row and column.

    A row of marks is x, y, axis (1 if the cut is part of a row), half the cut's length, and the ink per unit
    length. A ridge of under `lasting` cuts does not stop later ones.
    """
    cdef Py_ssize_t rows = pixels.shape[0], columns = pixels.shape[1], room = 8 * (rows + columns)
    if not (3 <= reach <= MAX_REACH and spacing > 0 and fewest > 0 and pixels.shape[2] > 0):
        raise ValueError("a tracking limit is out of range")
    found = []
    if min(rows, columns) < 5:
        return found
    cdef uint8_t[:, ::1] marks = np.zeros((rows, columns), np.uint8)
    scratch = np.empty((room, FIELDS))
    cdef double[:, ::1] scratch_view = scratch
    cdef Mark* ridge = <Mark*>&scratch_view[0, 0]
    cdef Field f
    f.pixels, f.marks, f.channels = &pixels[0, 0, 0], &marks[0, 0], pixels.shape[2]
    f.size[0], f.size[1] = columns, rows
    f.reach, f.longest_gap, f.faintest = reach, longest_gap, faintest
    cdef Py_ssize_t x, y, k, count, along, across
    cdef int axis
    for y in range(2, rows - 2):
        with nogil:
            for axis in range(2 if y % spacing == 0 else 1):
                x = 2
                while x < columns - 2:
                    along, across = (y, x) if axis else (x, y)
                    if _stands_out(&f, axis, along, across) and not marks[y, x]:
                        count = _trace(&f, axis, along, across, ridge, room)
                        if count < lasting:
                            for k in range(count):
                                _stamp(&f, &ridge[k], TRIED)
                        if count >= fewest:
                            with gil:
                                found.append((f.channel, scratch[:count].copy()))
                    x += 1 if axis else spacing
    return found
