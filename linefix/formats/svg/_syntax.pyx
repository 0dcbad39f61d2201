"""Lists of numbers and path data. Both stop at the first error and keep what came before, as SVG asks."""

from cpython cimport array
from libc.math cimport M_PI, atan2, ceil, cos, fabs, hypot, isfinite, pow, sin, sqrt, tan

import array

cdef array.array DOUBLES = array.array("d")
cdef array.array LETTERS = array.array("B")


cdef inline const char* skip_space(const char* at) noexcept:
    while at[0] == 32 or 9 <= at[0] <= 13:
        at += 1
    return at


cdef inline const char* skip_separator(const char* at) noexcept:
    at = skip_space(at)
    return skip_space(at + 1) if at[0] == b"," else at


cdef inline bint is_digit(char letter) noexcept:
    return 48 <= letter <= 57


cdef const char* read_number(const char* at, double* value) noexcept:
    """Returns where the number ends, or NULL if there is none."""
    cdef double digits = 0, power = 0, exponent = 0
    cdef bint negative = at[0] == b"-", seen = False
    cdef const char* mark
    if negative or at[0] == b"+":
        at += 1
    while is_digit(at[0]):
        digits, seen = digits * 10 + (at[0] - 48), True
        at += 1
    if at[0] == b"." and (seen or is_digit(at[1])):
        at += 1
        seen = True
        while is_digit(at[0]):
            if digits < 1e17:
                digits, power = digits * 10 + (at[0] - 48), power - 1
            at += 1
    if not seen:
        return NULL
    if at[0] == b"e" or at[0] == b"E":
        mark = at + 2 if at[1] == b"-" or at[1] == b"+" else at + 1
        if is_digit(mark[0]):
            while is_digit(mark[0]):
                exponent = exponent * 10 + (mark[0] - 48)
                mark += 1
            power += -exponent if at[1] == b"-" else exponent
            at = mark
    if power != 0:
        digits = digits / pow(10, -power) if power < 0 else digits * pow(10, power)
    value[0] = -digits if negative else digits
    return at if digits < 1e38 else NULL  # browsers keep single precision


cdef inline int push(array.array values, double value) except -1:
    cdef Py_ssize_t count = len(values)
    array.resize_smart(values, count + 1)
    values.data.as_doubles[count] = value
    return 0


def numbers(str text):
    """The numbers that `text` starts with, and whether they are all that it holds."""
    cdef bytes data = text.encode("utf-8", "replace")
    cdef const char* at = skip_space(data)
    cdef const char* end
    cdef double value
    cdef array.array values = array.clone(DOUBLES, 0, False)
    while True:
        end = read_number(at, &value)
        if end == NULL:
            return values, at[0] == 0
        push(values, value)
        at = skip_separator(end)


cdef class Builder:
    cdef array.array verbs, points
    cdef list joints
    cdef double x, y, start_x, start_y
    cdef bint closed

    def __cinit__(self):
        self.verbs, self.points = array.clone(LETTERS, 0, False), array.clone(DOUBLES, 0, False)
        self.joints = []

    cdef int verb(self, unsigned char letter) except -1:
        if self.closed and letter != b"M":
            self.joints.append(len(self.verbs))
            self.move(self.x, self.y)
        cdef Py_ssize_t count = len(self.verbs)
        array.resize_smart(self.verbs, count + 1)
        self.verbs.data.as_uchars[count] = letter
        return 0

    cdef int point(self, double x, double y) except -1:
        push(self.points, x)
        push(self.points, y)
        self.x, self.y = x, y
        return 0

    cdef int move(self, double x, double y) except -1:
        self.closed = False
        self.start_x, self.start_y = x, y
        self.verb(b"M")
        return self.point(x, y)

    cdef int line(self, double x, double y) except -1:
        self.verb(b"L")
        return self.point(x, y)

    cdef int cubic(self, double x1, double y1, double x2, double y2, double x, double y) except -1:
        self.verb(b"C")
        self.point(x1, y1)
        self.point(x2, y2)
        return self.point(x, y)

    cdef int quadratic(self, double x1, double y1, double x, double y) except -1:
        return self.cubic((self.x + 2 * x1) / 3, (self.y + 2 * y1) / 3, (x + 2 * x1) / 3, (y + 2 * y1) / 3, x, y)

    cdef int close(self) except -1:
        if not self.closed:
            self.verb(b"Z")
        self.x, self.y, self.closed = self.start_x, self.start_y, True
        return 0

    cdef int arc(self, double rx, double ry, double turn, bint large, bint sweep, double x, double y) except -1:
        """Found on the unit circle that the ellipse is a stretched and turned copy of."""
        if x == self.x and y == self.y:
            return 0
        cdef double c = cos(turn), s = sin(turn), dx = (self.x - x) / 2, dy = (self.y - y) / 2
        cdef double u = (c * dx + s * dy) / rx, v = (c * dy - s * dx) / ry, half = hypot(u, v)
        if not (isfinite(half) and half > 1e-12):
            return self.line(x, y)
        if half > 1:
            rx, ry, u, v, half = rx * half, ry * half, u / half, v / half, 1
        cdef double reach = sqrt(1 - half * half) / half * (-1 if large == sweep else 1)
        cdef double cu = reach * v, cv = -reach * u
        cdef double first = atan2(v - cv, u - cu), span = atan2(-v - cv, -u - cu) - first
        if sweep and span < 0:
            span += 2 * M_PI
        elif not sweep and span > 0:
            span -= 2 * M_PI
        cdef int n, pieces = max(1, <int>ceil(fabs(span) / (M_PI / 4) - 1e-6))
        cdef double step = span / pieces, arm = 4.0 / 3 * tan(step / 4), a, b, end_x, end_y
        cdef double xu = c * rx, xv = -s * ry, yu = s * rx, yv = c * ry
        cdef double mid_x = x + dx + xu * cu + xv * cv, mid_y = y + dy + yu * cu + yv * cv
        for n in range(pieces):
            a, b = first + n * step, first + (n + 1) * step
            end_x, end_y = mid_x + xu * cos(b) + xv * sin(b), mid_y + yu * cos(b) + yv * sin(b)
            if n == pieces - 1:
                end_x, end_y = x, y
            self.cubic(
                self.x + arm * (xv * cos(a) - xu * sin(a)), self.y + arm * (yv * cos(a) - yu * sin(a)),
                end_x - arm * (xv * cos(b) - xu * sin(b)), end_y - arm * (yv * cos(b) - yu * sin(b)),
                end_x, end_y,
            )
            if n < pieces - 1:
                self.joints.append(len(self.verbs) - 1)
        return 0


cdef int argument_count(char command) noexcept:
    if command == b"h" or command == b"v":
        return 1
    if command == b"m" or command == b"l" or command == b"t":
        return 2
    if command == b"s" or command == b"q":
        return 4
    return 6 if command == b"c" else 7 if command == b"a" else 0 if command == b"z" else -1


cdef const char* read_arguments(const char* at, char command, double* values) noexcept:
    cdef int n
    for n in range(argument_count(command)):
        if command == b"a" and (n == 3 or n == 4):  # a flag is one digit, and needs no separator
            if at[0] != b"0" and at[0] != b"1":
                return NULL
            values[n] = at[0] - 48
            at += 1
        else:
            at = read_number(at, values + n)
            if at == NULL:
                return NULL
        at = skip_separator(at)
    return at


def path_data(str text):
    """Verbs, points, the indices of verbs that end at no vertex of the source, and whether all was read."""
    cdef bytes data = text.encode("utf-8", "replace")
    cdef const char* at = skip_space(data)
    cdef Builder path = Builder()
    cdef char command = 0, last = 0
    cdef bint relative = False
    cdef double[7] v
    cdef double x, y, arm_x = 0, arm_y = 0
    while at != NULL and at[0] != 0:
        if argument_count(at[0] | 32) >= 0:
            command, relative = at[0] | 32, at[0] & 32
            at = skip_space(at + 1)
        elif last == b"z":
            break
        elif last == b"m":
            command = b"l"
        if last == 0 and command != b"m":
            break
        at = read_arguments(at, command, v)
        if at == NULL:
            break
        x, y = (path.x, path.y) if relative else (0.0, 0.0)
        if (command == b"s" and last in b"cs") or (command == b"t" and last in b"qt"):
            arm_x, arm_y = 2 * path.x - arm_x, 2 * path.y - arm_y
        else:
            arm_x, arm_y = path.x, path.y
        if command == b"l":
            path.line(x + v[0], y + v[1])
        elif command == b"m":
            path.move(x + v[0], y + v[1])
        elif command == b"h":
            path.line(x + v[0], path.y)
        elif command == b"v":
            path.line(path.x, y + v[0])
        elif command == b"c":
            path.cubic(x + v[0], y + v[1], x + v[2], y + v[3], x + v[4], y + v[5])
            arm_x, arm_y = x + v[2], y + v[3]
        elif command == b"s":
            path.cubic(arm_x, arm_y, x + v[0], y + v[1], x + v[2], y + v[3])
            arm_x, arm_y = x + v[0], y + v[1]
        elif command == b"q":
            arm_x, arm_y = x + v[0], y + v[1]
            path.quadratic(arm_x, arm_y, x + v[2], y + v[3])
        elif command == b"t":
            path.quadratic(arm_x, arm_y, x + v[0], y + v[1])
        elif command == b"a":
            path.arc(fabs(v[0]), fabs(v[1]), v[2] * M_PI / 180, v[3] != 0, v[4] != 0, x + v[5], y + v[6])
        else:
            path.close()
        last = command
    return path.verbs.tobytes(), path.points, path.joints, at != NULL and at[0] == 0


def rough_length(bytes verbs, const double[::1] points):
    """The length of a path, to a few parts in a hundred on tight curves and exactly on straight lines."""
    cdef double total = 0, x = 0, y = 0, start_x = 0, start_y = 0, arms
    cdef Py_ssize_t at = 0
    cdef char verb
    for verb in verbs:
        if verb == b"Z":
            total += hypot(start_x - x, start_y - y)
            continue
        if at + (6 if verb == b"C" else 2) > points.shape[0]:
            raise ValueError("the path has too few points for its verbs")
        if verb == b"M":
            start_x, start_y = points[at], points[at + 1]
        elif verb == b"L":
            total += hypot(points[at] - x, points[at + 1] - y)
        else:
            arms = hypot(points[at] - x, points[at + 1] - y)
            arms += hypot(points[at + 2] - points[at], points[at + 3] - points[at + 1])
            arms += hypot(points[at + 4] - points[at + 2], points[at + 5] - points[at + 3])
            at += 4
            total += (arms + hypot(points[at] - x, points[at + 1] - y)) / 2
        x, y = points[at], points[at + 1]
        at += 2
    return total
