# Records that the kernels pass to each other, in NumPy arrays. Lengths are in device pixels.

from libc.math cimport floor

cdef struct StrokeRecord:  # NumPy sees it as `_route.STROKE_RECORD`, with these names
    double width  # in user units, like `cap` and `phase`
    double a, b, c, d  # of the matrix from user space to pixels
    double min_px, slack_px, probe_px, gain  # as in `strokes.StrokeParameters`
    double cap  # how far a cap reaches past the end
    double phase  # of the dash pattern
    double red, green, blue, alpha  # the colour is negative unless the paint is solid
    Py_ssize_t dash_at, dash_count  # where its dash pattern's running sums lie
    Py_ssize_t label

cdef struct Vertex:
    double x, y
    double along  # in user units, from the start of the dash pattern
    double area  # that the line has covered so far
    double width  # of the segment that starts here; 0 for a jump

cdef struct Run:  # one polyline
    Py_ssize_t first, last  # its vertices
    Py_ssize_t record
    double top, bottom
    double lone_area  # all that it covers, if no other polyline meets its ends; else infinite

cdef struct Step:  # a line's share of one column of pixels, or of one row if it is steep
    double before  # the area that the line covered before it
    float area  # that shows
    float centre  # across the column or row
    float width, scatter  # of the line, and of the corridor for its dots, measured the same way
    float reach  # from the centre to that of the furthest pixel that counts as on the line
    float lone_area  # of its run
    int major  # which column or row
    int colours  # index of the colours sampled here
    int sample  # index of a pixel on the line; with no pictures, its record's label
    unsigned char steep, fresh  # fresh: it does not follow on from the step before

cdef struct Picture:
    const unsigned char* under
    const unsigned char* probed
    Py_ssize_t top, rows, columns, depth


# The C library's fmin, fmax and floor are calls, because of cases that the inner loops never meet.

cdef inline double least(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double most(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline long long whole(double value) noexcept nogil:
    """Rounded down."""
    cdef long long cut = <long long>value
    return cut - (cut > value)


cdef inline double inked(const StrokeRecord* record, const double* sums, double along) noexcept nogil:
    """How much of the line up to `along` lies in dashes. `sums` has (end, length inked) per dash or gap."""
    cdef Py_ssize_t count = record.dash_count, index = 0
    if not count:
        return along
    sums += record.dash_at
    cdef double period = sums[2 * count - 2], cycles = floor(along / period)
    along -= cycles * period
    while index < count - 1 and sums[2 * index] < along:
        index += 1
    return cycles * sums[2 * count - 1] + sums[2 * index + 1] - (0 if index & 1 else sums[2 * index] - along)


cdef inline unsigned int rgb_at(const unsigned char* pixels, Py_ssize_t depth, Py_ssize_t at) noexcept nogil:
    if depth == 1:
        return pixels[at] * 0x010101u
    pixels += 4 * at
    return pixels[0] | pixels[1] << 8 | pixels[2] << 16


cdef inline unsigned int under_at(const Picture* picture, Py_ssize_t at) noexcept nogil:
    return rgb_at(picture.under, picture.depth, at)


cdef inline unsigned int probed_at(const Picture* picture, Py_ssize_t at) noexcept nogil:
    return rgb_at(picture.probed, picture.depth, at)


cdef inline Picture picture_of(
    const unsigned char[:, :, ::1] under, const unsigned char[:, :, ::1] probed, Py_ssize_t top
) except *:
    cdef Picture picture
    picture.under = picture.probed = NULL
    picture.top = top
    if under is not None:
        for axis in range(3):
            if under.shape[axis] != probed.shape[axis]:
                raise ValueError("the two pictures differ in shape")
        if under.shape[2] not in (1, 4):
            raise ValueError("a picture has 1 or 4 bytes to a pixel")
        picture.under, picture.probed = &under[0, 0, 0], &probed[0, 0, 0]
        picture.rows, picture.columns, picture.depth = under.shape[0], under.shape[1], under.shape[2]
    return picture
