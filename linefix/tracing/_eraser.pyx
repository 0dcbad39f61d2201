"""Take a traced line out of its image."""

from libc.math cimport fabs, floor, hypot
from libc.stdint cimport uint8_t


def erase(
    uint8_t[:, :, ::1] pixels, const double[:, ::1] points, const double[:, :, ::1] backgrounds,
    const double[::1] contrast, double width, double half, double longest_step,
):
    """Put back the background within `half` of the polyline.

    `backgrounds` is (points, 2, channels): to the left of travel as seen with y down, then to the right. A step
    over `longest_step` is a crossing, where only the line's own `contrast` over its `width` is taken away.
    """
    cdef Py_ssize_t count = points.shape[0], channels = pixels.shape[2], k, x, y, c
    if not (
        points.shape[1] == backgrounds.shape[1] == 2
        and backgrounds.shape[0] == count
        and backgrounds.shape[2] == contrast.shape[0] == channels
    ):
        raise ValueError("the points, backgrounds and contrast do not fit each other")
    cdef double x0, y0, x1, y1, length, ux, uy, along, across, start, end, right, background, value, share
    cdef double softness = max(1.0, 2 * half - width - 2), margin = half + 1.5
    with nogil:
        for k in range(count - 1):
            x0, y0, x1, y1 = points[k, 0], points[k, 1], points[k + 1, 0], points[k + 1, 1]
            length = hypot(x1 - x0, y1 - y0)
            if not length > 0:
                continue
            ux, uy = (x1 - x0) / length, (y1 - y0) / length
            # Steps overlap, or a bend would leave wedges on its outer side.
            start = -0.5 if k and length <= longest_step else 0
            end = length + (0.5 if k < count - 2 and length <= longest_step else 0)
            for y in range(
                <Py_ssize_t>max(min(y0, y1) - margin, 0), <Py_ssize_t>min(max(y0, y1) + margin, pixels.shape[0])
            ):
                for x in range(
                    <Py_ssize_t>max(min(x0, x1) - margin, 0), <Py_ssize_t>min(max(x0, x1) + margin, pixels.shape[1])
                ):
                    along = (x + 0.5 - x0) * ux + (y + 0.5 - y0) * uy
                    across = (y + 0.5 - y0) * ux - (x + 0.5 - x0) * uy
                    if along < start or along >= end or fabs(across) > half:
                        continue
                    right = min(max(across + 0.5, 0), 1)
                    share = min(max((width / 2 - fabs(across)) / softness + 0.5, 0), 1)
                    for c in range(channels):
                        value = background = backgrounds[k, 0, c] + right * (backgrounds[k, 1, c] - backgrounds[k, 0, c])
                        if length > longest_step:
                            value = pixels[y, x, c] - share * contrast[c]
                            value = min(max(value, min(background, pixels[y, x, c])), max(background, pixels[y, x, c]))
                        pixels[y, x, c] = <uint8_t>min(max(floor(value + 0.5), 0), 255)
