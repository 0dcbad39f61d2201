"""Tell whether a filled quadrilateral is a thin rule. It runs for every filled rectangle on a page."""

from libc.math cimport fabs, hypot

cdef double MIN_ASPECT = 4.0
cdef double MIN_LENGTH_PT = 1.0
cdef double MAX_TAPER = 0.3  # the difference between the ends' widths, over the wider


cdef inline double _on_paper(const double* m, double dx, double dy) noexcept:
    return hypot(m[0] * dx + m[2] * dy, m[1] * dx + m[3] * dy)


def as_rule(corners, tuple matrix, double thin_pt):
    """The width and the ends of the centre line, in user space, if the quadrilateral is thin and long.

    `corners` holds four x, y pairs, and may hold a fifth that closes the outline.
    """
    cdef double m[6]
    cdef double x0, y0, x1, y1, x2, y2, x3, y3, dx, dy, length, length_pt, start, end, width, scale, slant_pt
    m[0], m[1], m[2], m[3], m[4], m[5] = matrix
    x0, y0, x1, y1, x2, y2, x3, y3, *last = corners
    if last and _on_paper(m, last[0] - x0, last[1] - y0) > 1e-3:
        return None
    if _on_paper(m, x1 - x0, y1 - y0) < _on_paper(m, x2 - x1, y2 - y1):  # make 0-1 and 2-3 the long sides
        x0, y0, x1, y1, x2, y2, x3, y3 = x1, y1, x2, y2, x3, y3, x0, y0
    dx, dy = (x1 + x2) / 2 - (x0 + x3) / 2, (y1 + y2) / 2 - (y0 + y3) / 2
    length, length_pt = hypot(dx, dy), _on_paper(m, dx, dy)
    if not length_pt >= MIN_LENGTH_PT:
        return None
    start = (dx * (y3 - y0) - dy * (x3 - x0)) / length
    end = (dx * (y2 - y1) - dy * (x2 - x1)) / length
    width = fabs(start + end) / 2
    scale = fabs(m[0] * m[3] - m[1] * m[2]) * length / length_pt
    if fabs(start - end) * scale > MAX_TAPER * max(fabs(start), fabs(end)) * scale + 1e-3:
        return None
    slant_pt = max(_on_paper(m, x3 - x0, y3 - y0), _on_paper(m, x2 - x1, y2 - y1))
    if width * scale > thin_pt or length_pt < MIN_ASPECT * slant_pt:
        return None
    ends = ((x0 + x3) / 2, (y0 + y3) / 2, (x1 + x2) / 2, (y1 + y2) / 2)
    return (width if width * scale > 1e-6 else 0.0), ends
