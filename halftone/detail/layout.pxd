# What the kernels of the detail pass share. Levels are ink: 0 is paper and 255 is solid.

from libc.stdint cimport uint8_t

cdef enum:
    CELL = 4  # pixels along the side of a cell
    SOLID = 255

cdef struct Plate:  # with its cells, as in `cells.Cells`
    uint8_t* pixels
    Py_ssize_t row, rows, columns  # `row` is the step from one to the next
    uint8_t* low
    uint8_t* high
    uint8_t* tint
    Py_ssize_t cell_rows, cell_columns

cdef extern from "cells.h" nogil:
    void pool_cell(const uint8_t*, Py_ssize_t, int, int, uint8_t*, uint8_t*, uint8_t*)
    void pool_row(const uint8_t*, Py_ssize_t, int, Py_ssize_t, uint8_t*, uint8_t*, uint8_t*)
    int survey_row(const uint8_t*, Py_ssize_t)


cdef inline Plate plate_of(uint8_t[:, :] pixels, cells) except *:
    cdef uint8_t[:, ::1] low = cells.low, high = cells.high, tint = cells.tint
    return Plate(
        &pixels[0, 0], pixels.strides[0], pixels.shape[0], pixels.shape[1],
        &low[0, 0], &high[0, 0], &tint[0, 0], low.shape[0], low.shape[1],
    )


cdef inline void pool_again(const Plate* plate, Py_ssize_t top, Py_ssize_t left) noexcept nogil:
    """Bring one cell up to date with its pixels."""
    cdef Py_ssize_t at = top * plate.cell_columns + left, y = CELL * top, x = CELL * left
    cdef const uint8_t* pixel = plate.pixels + y * plate.row + x
    if y + CELL <= plate.rows and x + CELL <= plate.columns:
        pool_cell(pixel, plate.row, CELL, CELL, plate.low + at, plate.high + at, plate.tint + at)
    else:
        pool_cell(
            pixel, plate.row, min(<Py_ssize_t>CELL, plate.rows - y), min(<Py_ssize_t>CELL, plate.columns - x),
            plate.low + at, plate.high + at, plate.tint + at,
        )
