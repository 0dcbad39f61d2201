"""Arithmetic on colours, channel by channel. Every line with a style of its own needs it afresh."""

from libc.math cimport fabs, floor


cdef inline Py_ssize_t _count(tuple colour, tuple background) except -1:
    if len(colour) != len(background):
        raise ValueError("the colours have different numbers of channels")
    return len(colour)


def is_solid(tuple colour):
    """Whether every channel is fully on or off, so that no screen can change it."""
    cdef double value
    for value in colour:
        if 0.5 <= value <= 254.5:
            return False
    return True


def rounded(tuple colour):
    """The nearest 8-bit colour."""
    return tuple([floor(<double>value + 0.5) for value in colour])


def contrast(tuple colour, tuple background):
    """The largest difference in any channel."""
    cdef double most = 0
    for at in range(_count(colour, background)):
        most = max(most, fabs(<double>colour[at] - <double>background[at]))
    return most


def headroom(tuple colour, tuple background):
    """The largest factor on the contrast that keeps every channel in range.

    A channel within half a level of the background is rounding noise, and sets no limit.
    """
    cdef double gain = 255, c, b
    for at in range(_count(colour, background)):
        c, b = colour[at], background[at]
        if fabs(c - b) > 0.5:
            gain = min(gain, (255 - b) / (c - b) if c > b else b / (b - c))
    return gain


def scaled(tuple colour, tuple background, double gain):
    """The colour with its contrast times `gain`, held in range."""
    cdef double value, b
    cdef list values = []
    for at in range(_count(colour, background)):
        b = background[at]
        value = b + gain * (<double>colour[at] - b)
        values.append(0.0 if value < 1e-6 else 255.0 if value > 254.999999 else value)
    return tuple(values)
