"""Quick summaries of a plate. Callers check the shapes and strides."""

from libc.stdint cimport uint8_t

from halftone.detail.layout cimport CELL, pool_row, survey_row


def survey(const uint8_t[:, :] plate):
    """0 for a bare plate, 1 for one of only paper and solid, and 2 for one with a tint."""
    cdef int found = 0
    cdef Py_ssize_t y
    with nogil:
        for y in range(plate.shape[0]):
            found = max(found, survey_row(&plate[y, 0], plate.shape[1]))
            if found == 2:
                break
    return found


def pool(const uint8_t[:, :] plate, uint8_t[:, :, ::1] cells):
    """Fill `cells` with each cell's lowest level, its highest, and its highest short of solid."""
    cdef Py_ssize_t y
    with nogil:
        for y in range(cells.shape[1]):
            pool_row(
                &plate[CELL * y, 0], plate.strides[0], min(<Py_ssize_t>CELL, plate.shape[0] - CELL * y),
                plate.shape[1], &cells[0, y, 0], &cells[1, y, 0], &cells[2, y, 0],
            )
