"""Pass a stream's operators to their handlers, sparing Python the ones that repeat.

A state operator that has been seen in the same state is answered from memory. On request, paths off the
page are skipped, and neighbouring paths in one style are joined into a run. See `records.Run`.
"""

from cpython cimport array
from libc.math cimport INFINITY

import array

cdef enum Sort:
    OTHER, SAVE_OR_RESTORE, TRANSFORM, STATE, PATH

cdef dict SORTS = {
    **dict.fromkeys(("q", "Q"), SAVE_OR_RESTORE),
    "cm": TRANSFORM,
    **dict.fromkeys("w J j M d gs G g RG rg K k CS cs SC sc SCN scn".split(), STATE),
    **dict.fromkeys("S s f F f* B B* b b*".split(), PATH),
}

cdef Py_ssize_t MOST_REMEMBERED = 4096
cdef double RUN_SIDE_PT = 64  # keeps a run on one background, in few bands, and clear of `LONG_PT`
cdef double SHAPE_SIDE_PT = 8  # larger outlined shapes may be rules, or the bars of a code
cdef Py_ssize_t MOST_PATHS = 512
cdef Py_ssize_t SIDE_BY_SIDE = 4  # so many parallel strokes may be a bar code or a gradient, and stay apart
cdef double PARALLEL_SINE = 2e-3

cdef struct Box:
    double left, top, right, bottom


cdef Box hull_on_page(array.array points, const double* m) noexcept:
    cdef Box box = Box(INFINITY, INFINITY, -INFINITY, -INFINITY)
    cdef const double* xy = points.data.as_doubles
    cdef double x, y
    cdef Py_ssize_t at
    for at in range(len(points) // 2):
        x = m[0] * xy[2 * at] + m[2] * xy[2 * at + 1] + m[4]
        y = m[1] * xy[2 * at] + m[3] * xy[2 * at + 1] + m[5]
        box = union_of(box, Box(x, y, x, y))
    return box


cdef inline Box union_of(Box a, Box b) noexcept:
    return Box(min(a.left, b.left), min(a.top, b.top), max(a.right, b.right), max(a.bottom, b.bottom))


cdef inline double longer_side(Box box) noexcept:
    return max(box.right - box.left, box.bottom - box.top)


cdef int winding(bytes verbs, array.array points) except -2:
    """1 or -1 for one convex subpath, and otherwise 0. Shapes that wind alike fill as their union."""
    cdef const double* xy = points.data.as_doubles
    cdef Py_ssize_t count = len(points) // 2, a, b, c
    cdef double turn
    cdef bint left = False, right = False
    if verbs.count(b"M") != 1:
        return 0
    for a in range(count):
        b, c = 2 * ((a + 1) % count), 2 * ((a + 2) % count)
        turn = (xy[b] - xy[2 * a]) * (xy[c + 1] - xy[b + 1]) - (xy[b + 1] - xy[2 * a + 1]) * (xy[c] - xy[b])
        left, right = left or turn > 1e-9, right or turn < -1e-9
    return left - right


cdef bint side_by_side(tuple first, tuple second) except -1:
    """Whether two path operators are parallel segments, the second not carrying on from the first."""
    cdef array.array one = first[1][1], other = second[1][1]
    if len(one) != 4 or len(other) != 4:
        return False
    cdef const double* p = one.data.as_doubles
    cdef const double* q = other.data.as_doubles
    cdef double px = p[2] - p[0], py = p[3] - p[1], qx = q[2] - q[0], qy = q[3] - q[1]
    if p[2] == q[0] and p[3] == q[1]:
        return False
    return (px * qy - py * qx) ** 2 <= PARALLEL_SINE**2 * (px * px + py * py) * (qx * qx + qy * qy)


cdef class Dispatcher:
    cdef object reader, placement
    cdef dict handlers, remembered, states
    cdef object transform_from, transform_by, transform_to
    cdef bint culls
    cdef double width_pt, height_pt
    cdef object known_matrix
    cdef double[6] m
    # The paths that wait to be joined, and what they share.
    cdef list waiting
    cdef array.array boxes
    cdef object state, matrix, word
    cdef Box extent
    cdef int turn

    def __cinit__(self, reader, placement, dict handlers not None):
        self.reader, self.placement, self.handlers = reader, placement, handlers
        self.remembered, self.states, self.waiting, self.boxes = {}, {}, [], array.array("d")

    def run(self, tuple page_pt=None, bint culls=False):
        cdef tuple operator
        cdef int sort
        self.culls = culls
        if page_pt is not None:
            self.width_pt, self.height_pt = page_pt
        for operator in <list?>self.placement.content.operators:
            sort = SORTS.get(operator[0], OTHER)
            if sort == STATE:
                self.change_state(operator)
            elif sort == TRANSFORM:
                self.transform(operator)
            elif sort != PATH or page_pt is None or not self.take_path(operator):
                if sort != SAVE_OR_RESTORE:
                    self.flush()
                if (handler := self.handlers.get(operator[0])) is not None:
                    handler(self.reader, operator)
        self.flush()

    cdef int change_state(self, tuple operator) except -1:
        before, word = self.reader._state, operator[0]
        if word == "gs":  # it may set something that the state does not record
            self.flush()
        key = (<size_t><void*>before, word, operator[1])
        if (known := self.remembered.get(key)) is not None:
            self.reader._state = (<tuple>known)[1]
            return 0
        cdef Py_ssize_t notes = self.notes()
        self.handlers[word](self.reader, operator)
        if self.notes() != notes:  # the operator itself will be rewritten, so no run may span it
            return self.flush()
        if len(self.remembered) >= MOST_REMEMBERED:
            self.remembered, self.states = {}, {}
        after = self.reader._state
        if after.fill.pattern is None and after.stroke.pattern is None:  # patterns cannot be hashed
            self.reader._state = after = self.states.setdefault(after, after)
        self.remembered[key] = (before, after)  # holding `before` keeps its address its own
        return 0

    cdef Py_ssize_t notes(self) except -1:
        return len(self.placement.recoloured) + len(self.placement.shadings)

    cdef int transform(self, tuple operator) except -1:
        before = self.reader._matrix
        if before is self.transform_from and operator[1] == self.transform_by:
            self.reader._matrix = self.transform_to
        else:
            self.handlers["cm"](self.reader, operator)
            self.transform_from, self.transform_by, self.transform_to = before, operator[1], self.reader._matrix
        return 0

    cdef bint take_path(self, tuple operator) except -1:
        """Skip the path, or make it wait for others to join. False if its handler must have it now."""
        verbs, points, clip, body_end, _ = <tuple>operator[1]
        if clip or body_end < 0 or not verbs:
            return False
        word, state, matrix = operator[0], self.reader._state, self.reader._matrix
        if matrix is not self.known_matrix:
            self.known_matrix, self.m = matrix, matrix
        cdef Box box = hull_on_page(<array.array?>points, self.m)
        cdef double away = max(-box.right, -box.bottom, box.left - self.width_pt, box.top - self.height_pt)
        if not away <= 0:
            self.flush()
            return self.culls and self.reader._skip(operator, away)
        cdef int turn = 1 if word == "S" else 0
        if word == "B" and self.culls and longer_side(box) <= SHAPE_SIDE_PT:
            turn = winding(verbs, points)
        if not turn or not 0 < longer_side(box) <= RUN_SIDE_PT:
            return False
        cdef Box extent = union_of(box, self.extent)
        if not (
            0 < len(self.waiting) < MOST_PATHS and longer_side(extent) <= RUN_SIDE_PT and turn == self.turn
            and state is self.state and matrix is self.matrix and word == self.word
        ):
            self.flush()
            self.state, self.matrix, self.word, self.turn, extent = state, matrix, word, turn, box
        self.extent = extent
        self.waiting.append(operator)
        array.extend_buffer(self.boxes, <char*>&box, 4)
        return True

    cdef int flush(self) except -1:
        cdef Py_ssize_t count = len(self.waiting), done = 0, first = 0, at
        if not count:
            return 0
        state, matrix = self.reader._state, self.reader._matrix
        self.reader._state, self.reader._matrix = self.state, self.matrix
        if count == 1 or not self.reader._can_join(self.word):
            self.paint_each(0, count)
        else:
            for at in range(1, count + 1):
                if at == count or not side_by_side(self.waiting[at - 1], self.waiting[at]):
                    if at - first >= SIDE_BY_SIDE:
                        self.paint_joined(done, first)
                        self.paint_each(first, at)
                        done = at
                    first = at
            self.paint_joined(done, count)
        self.reader._state, self.reader._matrix = state, matrix
        self.waiting.clear()
        array.resize(self.boxes, 0)
        return 0

    cdef int paint_each(self, Py_ssize_t first, Py_ssize_t end) except -1:
        handler = self.handlers[self.word]
        for operator in self.waiting[first:end]:
            handler(self.reader, operator)
        return 0

    cdef int paint_joined(self, Py_ssize_t first, Py_ssize_t end) except -1:
        if end - first < 2:
            return self.paint_each(first, end)
        cdef bytes data = self.placement.content.data
        cdef list verbs = [], bodies = [], between = []
        cdef array.array points = array.array("d")
        cdef tuple operator
        cdef Py_ssize_t start = self.waiting[first][2], at = start
        for operator in self.waiting[first:end]:
            verbs.append(operator[1][0])
            bodies.append(data[<Py_ssize_t>operator[2] : <Py_ssize_t>operator[1][3]])
            array.extend(points, operator[1][1])
            if <Py_ssize_t>operator[2] > at + 1:
                between.append(data[at : <Py_ssize_t>operator[2]])
            at = operator[3]
        joined = (self.word, (b"".join(verbs), points, "", -1, operator[1][4]), operator[2], operator[3])
        bodies.append(b"")
        self.reader._run_of_paths(
            joined, start, b" ".join(between), b" ".join(bodies), self.boxes[4 * first : 4 * end]
        )
        return 0
