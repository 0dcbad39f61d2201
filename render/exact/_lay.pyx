"""Place each line's dots on a plate, carrying the rounding error along the line.

A dot is one pixel, or, for an engine that loses those, a cell two pixels long and one or two wide.
Cells are anchored to the page, so the holes between them are as large as they are.
"""

import numpy as np

from libc.math cimport INFINITY, fabs

from render.exact.layout cimport Picture, Step, least, most, picture_of, probed_at, under_at, whole

cdef double GOLDEN = 0.6180339887498949
# A tint's dots leave some steps with nothing to flip. After this many steps' worth is owed, about
# one cell of a screen, the line lies between the rows of dots and must reach out for them.
cdef double REACH_OUT_STEPS = 5
cdef double MAX_DEBT_STEPS = 24  # steps' worth, beyond which a debt is dropped rather than paid in a blot
cdef double SEEN_CONTRAST = 0.02

cdef struct Plate:
    unsigned char* pixels
    Py_ssize_t top, rows, columns
    Picture picture
    int* record  # of the pixels flipped, as x, y; or NULL
    Py_ssize_t recorded, room
    int cell_length, cell_width  # of a dot, in pixels along and across the line


cdef inline bint on_plate(const Plate* plate, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
    return 0 <= x < plate.columns and plate.top <= y < plate.top + plate.rows


cdef inline bint may_flip(
    const Plate* plate, const Step* step, Py_ssize_t x, Py_ssize_t y, bint beside
) noexcept nogil:
    """Whether the pixel shows the line; or, `beside` the line, the line's background."""
    cdef const Picture* picture = &plate.picture
    if not picture.under:
        return True
    cdef Py_ssize_t at = (y - picture.top) * picture.columns + x
    if under_at(picture, at) != probed_at(picture, at):
        return True
    return beside and under_at(picture, at) == under_at(picture, step.sample)


cdef inline double set_pixel(Plate* plate, Py_ssize_t x, Py_ssize_t y, bint ink) noexcept nogil:
    """Make one pixel solid or bare. Gives the change, in pixels of ink."""
    cdef unsigned char* pixel = plate.pixels + (y - plate.top) * plate.columns + x
    cdef int change = 255 - pixel[0] if ink else pixel[0]
    if not change:
        return 0
    if plate.record:
        if plate.recorded == plate.room:
            return 0
        plate.record[2 * plate.recorded], plate.record[2 * plate.recorded + 1] = x, y
        plate.recorded += 1
    pixel[0] = 255 if ink else 0
    return change / 255.0


cdef double flip_cell(Plate* plate, const Step* step, Py_ssize_t minor, bint ink, bint beside) noexcept nogil:
    """Make a whole cell solid or bare, if any pixel of it may flip. Gives the change, in cells of ink."""
    cdef Py_ssize_t along = step.major * plate.cell_length, across = minor * plate.cell_width, x, y
    cdef Py_ssize_t left = across if step.steep else along, top = along if step.steep else across
    cdef int columns = plate.cell_width if step.steep else plate.cell_length
    cdef int rows = plate.cell_length if step.steep else plate.cell_width
    cdef bint allowed = False
    cdef double change = 0
    for y in range(top, top + rows):
        for x in range(left, left + columns):
            allowed = allowed or (on_plate(plate, x, y) and may_flip(plate, step, x, y, beside))
    if allowed:
        for y in range(top, top + rows):
            for x in range(left, left + columns):
                if on_plate(plate, x, y):
                    change += set_pixel(plate, x, y, ink)
    return change / (rows * columns)


cdef inline double flip(
    Plate* plate, const Step* step, Py_ssize_t minor, bint ink, bint beside
) noexcept nogil:
    """Make one dot solid or bare. Gives the change, in dots of ink."""
    if plate.cell_length > 1:
        return flip_cell(plate, step, minor, ink, beside)
    cdef Py_ssize_t x = minor if step.steep else step.major, y = step.major if step.steep else minor
    if on_plate(plate, x, y) and may_flip(plate, step, x, y, beside):
        return set_pixel(plate, x, y, ink)
    return 0


cdef Py_ssize_t in_cells(const Plate* plate, const Step* steps, Py_ssize_t count, Step* cell) noexcept nogil:
    """Fill `cell` with the next step, measured in cells. Gives how many of `steps` it stands for."""
    cdef bint paired = (
        count > 1 and not steps[1].fresh and steps[1].steep == steps.steep
        and steps[1].major >> 1 == steps.major >> 1 and steps[1].colours == steps.colours
    )
    cdef int pixels = plate.cell_length * plate.cell_width
    cell[0] = steps[0]
    if paired:
        cell.area += steps[1].area
        cell.centre = (cell.centre + steps[1].centre) / 2
    cell.major >>= 1
    cell.before /= pixels
    cell.area /= pixels
    cell.centre /= plate.cell_width
    cell.width /= plate.cell_width
    cell.reach = (cell.reach + (plate.cell_width - 1) / 2.0) / plate.cell_width
    cell.lone_area /= pixels
    cell.scatter = most(1, cell.scatter / plate.cell_width)
    return 1 + paired


cdef double flip_nearest(
    Plate* plate, const Step* step, double aim, double reach, bint ink, bint beside
) noexcept nogil:
    """Flip the dot nearest to `aim` that can change and is within `reach` of the line's centre."""
    cdef Py_ssize_t first = whole(aim), distance, minor
    cdef int side = 1 if aim - first >= 0.5 else -1
    cdef double change, off_centre
    # A probe is much wider than its line, so showing in it is not enough.
    cdef double farthest = step.reach if plate.picture.under and not beside else INFINITY
    for distance in range(2 * <Py_ssize_t>(reach + fabs(aim - step.centre) + 1) + 1):
        minor = first + side * ((distance + 1) // 2 if distance & 1 else -(distance // 2))
        off_centre = fabs(minor + 0.5 - step.centre)
        if (not distance or off_centre <= reach) and off_centre <= farthest:
            change = flip(plate, step, minor, ink, beside)
            if change:
                return change
    return 0


cdef void lay_steps(
    Plate* plate, const Step* steps, Py_ssize_t count, const float* contrasts, const float* strongest, double phase
) noexcept nogil:
    cdef double total = 0, owed = 0, contrast, due, scatter, spacing, jitter, aim, reach, change, turn
    cdef double row, column
    cdef Py_ssize_t index = 0, dot, dots
    cdef Step cell
    cdef bint ink = True, fresh = True
    cdef const Step* step
    while index < count:
        if plate.cell_length > 1:
            index += in_cells(plate, steps + index, count - index, &cell)
            step = &cell
        else:
            step = steps + index
            index += 1
        contrast = contrasts[step.colours]
        fresh = fresh or step.fresh
        if not contrast:
            continue
        if strongest and fabs(contrast) * step.lone_area < 1:
            # A whole mark with less ink than one dot gets one, in each of its main inks.
            if fabs(contrast) >= most(strongest[step.colours] / 2, SEEN_CONTRAST) and step.lone_area > 0:
                contrast = (1.001 if contrast > 0 else -1.001) / step.lone_area
        if fresh or (contrast > 0) != ink:
            # From the line's own start, so that every band agrees on where its dots fall.
            total, owed, ink, fresh = phase + step.before * fabs(contrast), 0, contrast > 0, False
        due = step.area * fabs(contrast)
        dots = whole(total + due) - whole(total)
        total += due
        reach = step.width / 2 + 0.5
        if dots:
            # Stretching a nearly full section to fit would leave its one hole in the middle.
            scatter = dots if dots > 2 and due > 0.9 * step.scatter else most(step.scatter, dots)
            spacing = scatter / dots
            turn = phase + GOLDEN * (whole(total) if due < 1 else step.major)
            # A corridor that is nearly full keeps straight edges.
            jitter = (turn - whole(turn) - 0.5) * spacing * least(1, most(0, 2.5 * (1 - due / step.scatter)))
            for dot in range(dots):
                aim = step.centre + (dot + 0.5) * spacing - scatter / 2 + jitter
                if plate.picture.under and fabs(whole(aim) + 0.5 - step.centre) > step.reach:
                    aim += 1 if aim < step.centre else -1  # before it is given to one band or the next
                row = step.major * plate.cell_length if step.steep else aim * plate.cell_width
                column = aim * plate.cell_width if step.steep else step.major * plate.cell_length
                if plate.top <= row < plate.top + plate.rows and 0 <= column < plate.columns:
                    owed += 1
                    if owed >= 0.5:
                        owed -= flip_nearest(plate, step, aim, reach, ink, False)
        while owed >= 0.5:
            if owed > 1 + REACH_OUT_STEPS * due:
                change = flip_nearest(plate, step, step.centre, reach + 2, ink, True)
            else:
                change = flip_nearest(plate, step, step.centre, reach - 0.5, ink, False)
            if not change:
                break
            owed -= change
        owed = least(owed, 2 + MAX_DEBT_STEPS * step.width * fabs(contrast))


cdef Py_ssize_t checked_count(bytes steps, Py_ssize_t contrasts) except -1:
    cdef Py_ssize_t count = len(steps) // sizeof(Step)
    if count and (<const Step*><const char*>steps)[count - 1].colours >= contrasts:
        raise ValueError("a step has no contrast")
    return count


def lay(
    bytes steps, const float[::1] contrasts, double phase, unsigned char[:, ::1] plate, Py_ssize_t top,
    const unsigned char[:, :, ::1] under, const unsigned char[:, :, ::1] probed, Py_ssize_t picture_top,
    int min_dot=1, const float[::1] strongest=None,
):
    """Lay `steps` on a band of one plate (255 is ink). A contrast of 1 adds solid ink, and -1 clears it.

    With `strongest`, the greatest size of each contrast on any plate, no lone mark goes without a dot.
    """
    if strongest is not None and strongest.shape[0] != contrasts.shape[0]:
        raise ValueError("the contrasts do not match")
    cdef const float* greatest = NULL if strongest is None else &strongest[0]
    cdef Plate target = Plate(
        &plate[0, 0], top, plate.shape[0], plate.shape[1], picture_of(under, probed, picture_top), NULL, 0, 0,
        1 + (min_dot > 1), 1 + (min_dot > 2),
    )
    if under.shape[1] != target.columns or not 0 <= top - picture_top <= under.shape[0] - target.rows:
        raise ValueError("the pictures do not cover the plate")
    cdef Py_ssize_t count = checked_count(steps, contrasts.shape[0])
    cdef const Step* first = <const Step*><const char*>steps
    with nogil:
        lay_steps(&target, first, count, &contrasts[0], greatest, phase)


def dots_of(
    bytes steps, float contrast, double phase, unsigned char[:, ::1] blank, Py_ssize_t top, int min_dot=1
):
    """The pixels that `steps` ink on a bare band, as (n, 2) x and y. `blank` is zeros, and stays so."""
    cdef Py_ssize_t count = checked_count(steps, 1), index
    cdef const Step* first = <const Step*><const char*>steps
    cdef double room = min_dot
    for index in range(count):
        room += first[index].area * contrast + min_dot
    found = np.empty((<Py_ssize_t>room, 2), np.int32)
    cdef int[:, ::1] record = found
    cdef Plate target = Plate(
        &blank[0, 0], top, blank.shape[0], blank.shape[1], picture_of(None, None, 0),
        &record[0, 0], 0, record.shape[0], 1 + (min_dot > 1), 1 + (min_dot > 2),
    )
    with nogil:
        lay_steps(&target, first, count, &contrast, NULL, phase)
        for index in range(target.recorded):
            blank[record[index, 1] - top, record[index, 0]] = 0
    return found[: target.recorded]
