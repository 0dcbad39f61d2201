"""Turn each small or faint mark that stands alone on paper into one compact dot, and see to solid hairlines."""

from libc.math cimport floor, sqrt
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from halftone.detail.layout cimport CELL, SOLID, Plate, plate_of, pool_again

cdef enum:
    # Two dots' worth of ink is enough for error diffusion to print something.
    ENOUGH_DOTS = 2
    ROOM = ENOUGH_DOTS * 4 * SOLID + 1024  # the pixels of the faintest mark that has less, or of a small one
    SPILL = 2  # how far a block may reach beyond its mark
    SOLID_SIDE = 5  # a mark with a solid pixel has edges to keep straight once it is larger than this

cdef struct Mark:
    uint8_t* plate
    Py_ssize_t row, rows, columns
    int count, ink, peak  # `peak` is the index of its darkest pixel
    int left, top, right, bottom
    int xs[ROOM]
    int ys[ROOM]
    uint8_t levels[ROOM]


cdef inline void take(Mark* mark, int x, int y) noexcept nogil:
    """Move a pixel from the plate to the mark."""
    cdef uint8_t* pixel = mark.plate + y * mark.row + x
    mark.xs[mark.count], mark.ys[mark.count], mark.levels[mark.count] = x, y, pixel[0]
    if pixel[0] > mark.levels[mark.peak]:
        mark.peak = mark.count
    mark.count += 1
    mark.ink += pixel[0]
    mark.left, mark.right = min(mark.left, x), max(mark.right, x)
    mark.top, mark.bottom = min(mark.top, y), max(mark.bottom, y)
    pixel[0] = 0


cdef bint gather(Mark* mark, int x, int y, int small_px, int dot_px) noexcept nogil:
    """Take the pixels that touch this one. False as soon as they prove neither small nor faint."""
    cdef int at = 0, side
    mark.count = mark.ink = mark.peak = 0
    mark.left, mark.right, mark.top, mark.bottom = x, x, y, y
    take(mark, x, y)
    while at < mark.count:
        for y in range(max(mark.ys[at] - 1, 0), min(mark.ys[at] + 2, mark.rows)):
            for x in range(max(mark.xs[at] - 1, 0), min(mark.xs[at] + 2, mark.columns)):
                if mark.plate[y * mark.row + x]:
                    take(mark, x, y)
        at += 1
        side = max(mark.right - mark.left, mark.bottom - mark.top) + 1
        if side > (min(small_px, SOLID_SIDE) if mark.levels[mark.peak] == SOLID else small_px):
            if mark.ink >= ENOUGH_DOTS * dot_px * SOLID or mark.count > ROOM - 9:
                return False
    return True


cdef void put_back(const Mark* mark) noexcept nogil:
    cdef int at
    for at in range(mark.count):
        mark.plate[mark.ys[at] * mark.row + mark.xs[at]] = mark.levels[at]


cdef void ink_pixels(const Mark* mark, int count, double x, double y) noexcept nogil:
    """Ink the mark's darkest pixels; of equals, those nearest its centre."""
    cdef int at, best = 0
    cdef double rank, best_rank
    for _ in range(count):
        best_rank = -1e30
        for at in range(mark.count):
            rank = 1e8 * mark.levels[at] - (mark.xs[at] - x) * (mark.xs[at] - x)
            rank -= (mark.ys[at] - y) * (mark.ys[at] - y)
            if rank > best_rank and not mark.plate[mark.ys[at] * mark.row + mark.xs[at]]:
                best, best_rank = at, rank
        mark.plate[mark.ys[best] * mark.row + mark.xs[best]] = SOLID


cdef void ink_block(const Mark* mark, int count, double x, double y, int wide, int high) noexcept nogil:
    """Ink a block of about `count` pixels, in the mark's proportions and no smaller than a cluster."""
    cdef double shape = (mark.bottom - mark.top + 1.0) / (mark.right - mark.left + 1.0)
    cdef int rows = max(min(<int>(sqrt(count * shape) + 0.5), count // wide), high)
    cdef int columns = max((2 * count + rows) // (2 * rows), wide), row, column
    cdef int left = max(min(<int>floor(x + 1 - columns / 2.0), mark.columns - columns), 0)
    cdef int top = max(min(<int>floor(y + 1 - rows / 2.0), mark.rows - rows), 0)
    for row in range(top, min(top + rows, mark.rows)):
        for column in range(left, min(left + columns, mark.columns)):
            mark.plate[row * mark.row + column] = SOLID


cdef void ink_mark(const Mark* mark, bint needed, int wide, int high) noexcept nogil:
    cdef int count = (mark.ink + SOLID // 2) // SOLID, at
    cdef double x = 0, y = 0
    if not needed and 2 * count < wide * high:
        return
    for at in range(mark.count):
        x += mark.levels[at] * <double>mark.xs[at]
        y += mark.levels[at] * <double>mark.ys[at]
    if wide == 1:
        ink_pixels(mark, max(count, 1), x / mark.ink, y / mark.ink)
    else:
        ink_block(mark, max(count, 1), x / mark.ink, y / mark.ink, wide, high)


cdef inline bint starts_a_mark(const Mark* mark, int x, int y) noexcept nogil:
    """Whether a pixel has only paper to its left and above."""
    cdef const uint8_t* pixel = mark.plate + y * mark.row + x
    if x and (pixel - 1)[0]:
        return False
    pixel -= mark.row
    return not (y and (pixel[0] or (x and (pixel - 1)[0]) or (x + 1 < mark.columns and pixel[1])))


cdef inline uint32_t inked(const uint8_t* pixels) noexcept nogil:
    """Four pixels, each with its top bit set if it is not paper."""
    cdef uint32_t word
    memcpy(&word, pixels, 4)
    return (((word & 0x7F7F7F7Fu) + 0x7F7F7F7Fu) | word) & 0x80808080u


cdef inline bint may_start_a_mark(const Mark* mark, int left, int top) noexcept nogil:
    """A quick test of a whole cell."""
    if not (0 < left < mark.columns - CELL and 0 < top <= mark.rows - CELL):
        return True
    cdef const uint8_t* pixel = mark.plate + top * mark.row + left
    cdef const uint8_t* above = pixel - mark.row
    cdef uint32_t starts = 0
    for _ in range(CELL):
        starts |= inked(pixel) & ~(inked(pixel - 1) | inked(above - 1) | inked(above) | inked(above + 1))
        above, pixel = pixel, pixel + mark.row
    return starts != 0


cdef void replace(
    Mark* mark, const Plate* plate, int x, int y, int noise, const uint8_t* strongest, int small_px, int wide, int high
) noexcept nogil:
    cdef int peak, cell, top, left
    if not gather(mark, x, y, small_px, wide * high):
        put_back(mark)
        return
    peak, cell = mark.levels[mark.peak], mark.ys[mark.peak] // CELL * plate.cell_columns + mark.xs[mark.peak] // CELL
    if peak <= noise or (mark.ink == SOLID * mark.count and mark.count >= wide * high):
        put_back(mark)
        return
    ink_mark(mark, 2 * peak >= strongest[cell], wide, high)
    for top in range(max(mark.top - SPILL, 0) // CELL, min(mark.bottom + SPILL, mark.rows - 1) // CELL + 1):
        for left in range(max(mark.left - SPILL, 0) // CELL, min(mark.right + SPILL, mark.columns - 1) // CELL + 1):
            pool_again(plate, top, left)


def compact(
    uint8_t[:, :] pixels, cells, const Py_ssize_t[::1] listed, int noise, const uint8_t[:, ::1] strongest,
    int small_px, int wide, int high,
):
    """Compact the marks that start in the listed cells, and keep `cells` up to date.

    A dot is `wide` by `high` or more. A mark no darker than `noise` is left. `strongest` is each cell's highest
    level on any plate: a plate with under half of that is only a tinge of the mark's colour, and may get no dot.
    """
    cdef Plate plate = plate_of(pixels, cells)
    cdef Mark mark
    mark.plate, mark.row, mark.rows, mark.columns = plate.pixels, plate.row, plate.rows, plate.columns
    cdef Py_ssize_t index
    cdef int top, left, x, y, level, columns = plate.cell_columns
    with nogil:
        for index in range(listed.shape[0]):
            top, left = CELL * (<int>listed[index] // columns), CELL * (<int>listed[index] % columns)
            if not may_start_a_mark(&mark, left, top):
                continue
            for y in range(top, min(top + CELL, mark.rows)):
                for x in range(left, min(left + CELL, mark.columns)):
                    level = mark.plate[y * mark.row + x]
                    if level and (level < SOLID or wide > 1) and starts_a_mark(&mark, x, y):
                        replace(&mark, &plate, x, y, noise, &strongest[0, 0], small_px, wide, high)


cdef inline bint in_a_block(const uint8_t* pixel, Py_ssize_t row) noexcept nogil:
    """Whether it is a corner of some square of four pixels with no paper."""
    cdef Py_ssize_t corner, across, down
    for corner in range(4):
        across, down = 1 - (corner & 2), row if corner & 1 else -row
        if pixel[down] and pixel[across] and pixel[down + across]:
            return True
    return False


def soften_hairlines(uint8_t[:, :] pixels, cells, const Py_ssize_t[::1] listed):
    """In the listed cells, make a tint of each solid pixel that no square of four inked ones holds.

    Its ink will then be gathered into clusters, like that of other detail. Keeps `cells` up to date.
    """
    cdef Plate plate = plate_of(pixels, cells)
    cdef Py_ssize_t index, top, left, x, y
    cdef uint8_t* pixel
    cdef bint changed
    with nogil:
        for index in range(listed.shape[0]):
            if plate.low[listed[index]] or plate.high[listed[index]] < SOLID:
                continue
            top, left, changed = listed[index] // plate.cell_columns, listed[index] % plate.cell_columns, False
            for y in range(max(CELL * top, 1), min(CELL * top + CELL, plate.rows - 1)):
                for x in range(max(CELL * left, 1), min(CELL * left + CELL, plate.columns - 1)):
                    pixel = plate.pixels + y * plate.row + x
                    if pixel[0] == SOLID and not in_a_block(pixel, plate.row):
                        pixel[0], changed = SOLID - 1, True
            if changed:
                pool_again(&plate, top, left)
