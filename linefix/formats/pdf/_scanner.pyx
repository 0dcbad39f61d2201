"""Split a content stream into the operators that matter to lines, and serialize paths.

Most of a page is text or path coordinates, so neither costs a Python object per token.
"""

cimport cython
from cpython cimport array
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport fabs, llround, sqrt
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy

import array

cdef enum:
    SPACE = 1
    DELIMITER = 2
    DEPTH = 64  # operands kept; DeviceN has at most 32 inks

cdef double LARGEST = 1e12  # far off any page, and still an exact integer after scaling by 1e6
cdef unsigned char[256] CLASS
for _byte in bytearray(b"\0\t\n\f\r "):
    CLASS[_byte] = SPACE
for _byte in bytearray(b"()<>[]{}/%"):
    CLASS[_byte] = DELIMITER

cdef array.array DOUBLES = array.array("d")
cdef dict PAINTS = {int.from_bytes(w.encode(), "big"): w for w in "S s f F f* B B* b b* n".split()}
cdef dict WANTED = {
    int.from_bytes(w.encode(), "big"): w
    for w in "q Q cm w J j M d gs G g RG rg K k CS cs SC sc SCN scn Do sh BMC BDC EMC BT ET Tr BI".split()
}
cdef dict CHANNELS = {"/G": 1, "/DeviceGray": 1, "/RGB": 3, "/DeviceRGB": 3, "/CMYK": 4, "/DeviceCMYK": 4}


@cython.final
cdef class Lexer:
    def __cinit__(self, bytes data not None):
        self.data = data
        self.text = data
        self.size = len(data)

    cdef void skip_blanks(self) noexcept:
        while self.at < self.size:
            if self.text[self.at] == c"%":
                while self.at < self.size and self.text[self.at] != 10 and self.text[self.at] != 13:
                    self.at += 1
            elif CLASS[self.text[self.at]] == SPACE:
                self.at += 1
            else:
                return

    cdef void skip_word(self) noexcept:
        while self.at < self.size and not CLASS[self.text[self.at]]:
            self.at += 1

    cdef void skip_string(self) noexcept:
        cdef Py_ssize_t depth = 0
        cdef unsigned char byte
        while self.at < self.size:
            byte = self.text[self.at]
            self.at += 2 if byte == 92 else 1
            depth += (byte == c"(") - (byte == c")")
            if depth == 0:
                break
        self.at = min(self.at, self.size)

    cdef void skip_nested(self) noexcept:
        """Pass an array, a dictionary or a hex string. An operator ends one that was left open."""
        cdef Py_ssize_t depth = 0
        cdef unsigned char byte
        while self.at < self.size:
            byte = self.text[self.at]
            if byte == c"(":
                self.skip_string()
            elif byte == c"<" and self.text[self.at + 1] != c"<":  # a bytes object ends in a spare zero
                while self.at < self.size and self.text[self.at] != c">":
                    self.at += 1
                self.at = min(self.at + 1, self.size)
            elif byte == c"[" or byte == c"<":
                depth += 1
                self.at += 1 + (byte == c"<")
            elif byte == c"]" or byte == c">":
                depth -= 1
                self.at += 1 + (byte == c">" and self.text[self.at + 1] == c">")
            elif c"A" <= byte <= c"Z":
                return
            else:
                self.at += 1
                self.skip_word()
            if depth <= 0:
                return
            self.skip_blanks()

    cdef double number(self) noexcept:
        """Read as leniently as viewers do: repeated signs count once, and trailing rubbish is ignored."""
        cdef double digits = 0, divisor = 1
        cdef bint negative = False
        while self.text[self.at] == c"-" or self.text[self.at] == c"+":
            negative |= self.text[self.at] == c"-"
            self.at += 1
        while c"0" <= self.text[self.at] <= c"9":
            digits = min(digits * 10 + (self.text[self.at] - 48), LARGEST)
            self.at += 1
        if self.text[self.at] == c".":
            self.at += 1
            while c"0" <= self.text[self.at] <= c"9" and divisor < 1e20:
                digits = digits * 10 + (self.text[self.at] - 48)
                divisor *= 10
                self.at += 1
        # Some writers leave out the space before an operator, as in `10 20l`.
        while self.at < self.size and not CLASS[self.text[self.at]] and self.text[self.at] < c"A":
            self.at += 1
        return (-digits if negative else digits) / divisor

    cdef Token next(self) noexcept:
        cdef Token token
        self.skip_blanks()
        token.start, token.value, token.sort = self.at, 0, OTHER
        cdef unsigned char byte = self.text[self.at]
        if self.at >= self.size:
            token.sort = END
        elif c"0" <= byte <= c"9" or byte == c"-" or byte == c"." or byte == c"+":
            token.sort, token.value = NUMBER, self.number()
        elif byte == c"(":
            self.skip_string()
        elif byte == c"[" or byte == c"<":
            token.sort = ARRAY if byte == c"[" else OTHER
            self.skip_nested()
        elif CLASS[byte] and byte != c"/":
            self.at += 1
        else:
            token.sort = NAME if byte == c"/" else WORD
            self.at += 1
            self.skip_word()
        token.end = self.at
        return token

    cdef long code(self, Token word) noexcept:
        """An operator's letters as one number, or 0 for a longer word."""
        cdef long code = 0
        cdef Py_ssize_t at
        if word.end - word.start <= 3:
            for at in range(word.start, word.end):
                code = code << 8 | self.text[at]
        return code

    cdef object operand(self, Token token):
        if token.sort == NUMBER:
            return token.value
        if token.sort == NAME or token.sort == WORD:
            return self.data[token.start : token.end].decode("latin-1")
        if token.sort != ARRAY:
            return None
        cdef Lexer inner = Lexer(self.data[token.start + 1 : min(token.end, token.start + 4096)])
        values = []
        token = inner.next()
        while token.sort != END:
            if token.sort == NUMBER or token.sort == NAME:
                values.append(inner.operand(token))
            token = inner.next()
        return tuple(values)

    cdef dict inline_image(self):
        """Pass an inline image, and give its entries."""
        entries = {}
        cdef Token key = self.next()
        while key.sort == NAME:
            name = self.operand(key)
            entries[name] = self.operand(self.next())
            key = self.next()
        if key.sort == WORD and self.code(key) == 0x4944:  # ID
            self.at += <Py_ssize_t>min(1 + known_length(entries), self.size - self.at)
            while self.at < self.size and not self.at_image_end():
                self.at += 1
            self.at = min(self.at + 2, self.size)
        return entries

    cdef bint at_image_end(self) noexcept:
        """Compressed data may hold `EI` by chance, but the real one is followed by plain text."""
        cdef Py_ssize_t at = self.at
        if self.text[at] != c"E" or self.text[at + 1] != c"I" or not CLASS[self.text[at + 2]]:
            return False
        for at in range(self.at + 2, min(self.at + 12, self.size)):
            if self.text[at] > 126 or (self.text[at] < 32 and not 9 <= self.text[at] <= 13):
                return False
        return True


cdef double known_length(dict entries):
    """How many bytes of an inline image's data can be passed unread."""
    if "/F" in entries or "/Filter" in entries:
        length = entries.get("/L", entries.get("/Length"))
        return max(length, 0) if isinstance(length, float) else 0
    columns, rows = entries.get("/W", entries.get("/Width")), entries.get("/H", entries.get("/Height"))
    bits = entries.get("/BPC", entries.get("/BitsPerComponent", 1.0))
    if not all([isinstance(value, float) and value > 0 for value in (columns, rows, bits)]):
        return 0
    return (columns * bits * CHANNELS.get(entries.get("/CS", entries.get("/ColorSpace")), 1) + 7) // 8 * rows


cdef class Outline:
    """The path being built."""

    cdef char* verbs
    cdef double* points
    cdef Py_ssize_t verb_count, point_count, room
    cdef double x, y, first_x, first_y

    def __dealloc__(self):
        free(self.verbs)
        free(self.points)

    cdef int reserve(self) except -1:
        """Make room for whatever one operator adds."""
        cdef void* grown
        if max(self.verb_count, self.point_count) + 16 > self.room:
            self.room = 2 * self.room + 256
            grown = realloc(self.verbs, self.room)
            if grown == NULL:
                raise MemoryError
            self.verbs = <char*>grown
            grown = realloc(self.points, self.room * sizeof(double))
            if grown == NULL:
                raise MemoryError
            self.points = <double*>grown
        return 0

    cdef inline char last(self) noexcept:
        return self.verbs[self.verb_count - 1] if self.verb_count else 0

    cdef inline void verb(self, char verb) noexcept:
        self.verbs[self.verb_count] = verb
        self.verb_count += 1

    cdef inline void point(self, double x, double y) noexcept:
        self.points[self.point_count], self.points[self.point_count + 1] = x, y
        self.point_count += 2
        self.x, self.y = x, y

    cdef inline void drop_idle_move(self) noexcept:
        if self.last() == c"M":
            self.verb_count -= 1
            self.point_count -= 2

    cdef inline void move(self, double x, double y) noexcept:
        self.drop_idle_move()
        self.verb(c"M")
        self.point(x, y)
        self.first_x, self.first_y = x, y

    cdef inline void line(self, double x, double y) noexcept:
        self.verb(c"L")
        self.point(x, y)

    cdef inline void close(self) noexcept:
        if self.verb_count and self.last() != c"Z":
            self.verb(c"Z")

    cdef int extend(self, long code, Token* operands, int count) except -1:
        """Apply `m`, `l`, `c`, `v`, `y`, `h` or `re`. One that lacks operands or a start does nothing."""
        cdef int at, needed = 0 if code == c"h" else 2 if code in (c"m", c"l") else 6 if code == c"c" else 4
        cdef double[6] v
        if count < needed:
            return 0
        for at in range(needed):
            v[at] = operands[count - needed + at].value
        self.reserve()
        if code == c"m":
            self.move(v[0], v[1])
        elif code == c"h":
            self.close()
        elif code == 0x7265:  # re
            self.move(v[0], v[1])
            self.line(v[0] + v[2], v[1])
            self.line(v[0] + v[2], v[1] + v[3])
            self.line(v[0], v[1] + v[3])
            self.close()
        elif self.verb_count:
            if self.last() == c"Z":
                self.move(self.first_x, self.first_y)
            self.verb(c"L" if code == c"l" else c"C")
            if code == c"v":
                self.point(self.x, self.y)
            for at in range(0, needed, 2):
                self.point(v[at], v[at + 1])
            if code == c"y":
                self.point(self.x, self.y)
        return 0

    cdef tuple take(self):
        self.drop_idle_move()
        cdef array.array points = array.clone(DOUBLES, self.point_count, False)
        if self.point_count:
            memcpy(points.data.as_doubles, self.points, self.point_count * sizeof(double))
        verbs = PyBytes_FromStringAndSize(self.verbs, self.verb_count)
        self.verb_count = self.point_count = 0
        return verbs, points


cdef class Tally:
    """About how many bytes of text each font shows, and how small the text is."""

    cdef dict totals
    cdef list saved
    cdef object font
    cdef Py_ssize_t pending
    cdef double size, scale, smallest  # of the font, of the text matrix, and of their product since BT

    def __cinit__(self, dict totals not None):
        self.totals, self.saved = totals, []
        self.size, self.scale, self.smallest = LARGEST, 1, LARGEST

    cdef inline void show(self, Lexer lexer, Token text) noexcept:
        cdef Py_ssize_t size = max(text.end - text.start - 2, 0)
        self.pending += (size + 1) // 2 if lexer.text[text.start] == c"<" else size

    cdef int choose(self, font) except -1:
        if self.pending:
            self.totals[self.font] = self.totals.get(self.font, 0) + self.pending
        self.font, self.pending = font, 0
        return 0

    cdef int follow(self, long code, Lexer lexer, Token* operands, int count) except -1:
        if code in (0x546A, 0x544A, c"'", c'"') and count:  # Tj, TJ
            self.show(lexer, operands[count - 1])
            self.smallest = min(self.smallest, self.size * self.scale)
        elif code == 0x5466 and count > 1:  # Tf
            self.choose(lexer.operand(operands[count - 2]))
            self.size = fabs(operands[count - 1].value)
        elif code == 0x546D and count == 6:  # Tm
            self.scale = sqrt(fabs(operands[0].value * operands[3].value - operands[1].value * operands[2].value))
        elif code == 0x4254:  # BT
            self.scale, self.smallest = 1, LARGEST
        elif code == c"q":
            self.saved.append((self.font, self.size))
        elif code == c"Q" and self.saved:
            font, self.size = self.saved.pop()
            self.choose(font)
        return 0


def scan(bytes data not None, Py_ssize_t most, dict shown=None):
    cdef Lexer lexer = Lexer(data)
    cdef Outline outline = Outline()
    cdef Tally tally = Tally({} if shown is None else shown)
    cdef Token[DEPTH] stack
    cdef Token token
    cdef int count = 0, at
    cdef long code
    cdef Py_ssize_t start = 0, path_start = -1, path_end = 0
    cdef bint tangled = False, interrupted = False
    cdef list found = []
    clip = ""
    while len(found) <= most:
        token = lexer.next()
        if token.sort == END:
            break
        if count == 0:
            start = token.start
        if token.sort != WORD:
            if count == DEPTH:
                count = DEPTH // 2
                memcpy(stack, &stack[count], count * sizeof(Token))
            stack[count] = token
            count += 1
            continue
        code = lexer.code(token)
        tally.follow(code, lexer, stack, count)
        if code in (c"m", c"l", c"c", c"v", c"y", c"h", 0x7265):
            if path_start < 0:
                path_start = start
            tangled |= interrupted or bool(clip)
            path_end = token.end
            outline.extend(code, stack, count)
        elif code == c"W" or code == 0x572A:
            clip = "W" if code == c"W" else "W*"
        elif code >> 8 == c"T" and code != 0x5472:  # text, but for Tr
            interrupted = path_start >= 0
        elif (word := PAINTS.get(code)) is not None:
            if word[0] in "sb":
                outline.reserve()
                outline.close()
            verbs, points = outline.take()
            if path_start >= 0 and (clip or (verbs and code != c"n")):
                body_end = -1 if tangled or interrupted else path_end
                found.append((word, (verbs, points, clip, body_end, token.start), path_start, token.end))
            path_start, clip, tangled, interrupted = -1, "", False, False
        else:
            interrupted = path_start >= 0
            word = WANTED.get(code)
            if word == "BI":
                entries = lexer.inline_image()
                found.append((word, (entries,), start, lexer.at))
            elif word == "ET":
                found.append((word, (tally.smallest,), start, token.end))
            elif word is not None:
                found.append((word, tuple([lexer.operand(stack[at]) for at in range(count)]), start, token.end))
        count = 0
    tally.choose(None)
    return found


cdef char* put_number(char* out, double value) noexcept:
    """Six decimal places at most, then a space. Writes up to 22 bytes."""
    cdef long long units = llround((fabs(value) if fabs(value) < LARGEST else LARGEST) * 1e6)
    cdef char[24] digits
    cdef int count = 0, places = 6
    if value < 0 and units:
        out[0] = c"-"
        out += 1
    while places and units % 10 == 0:
        units //= 10
        places -= 1
    while units or count <= places:
        digits[count] = 48 + units % 10
        units //= 10
        count += 1
    while count:
        if count == places:
            out[0] = c"."
            out += 1
        count -= 1
        out[0] = digits[count]
        out += 1
    out[0] = c" "
    return out + 1


def serialize_path(bytes verbs not None, const double[::1] points not None):
    if 2 * (verbs.count(b"M") + verbs.count(b"L")) + 6 * verbs.count(b"C") != points.shape[0]:
        raise ValueError("the points do not match the verbs")
    cdef char* text = <char*>malloc(24 * points.shape[0] + 2 * len(verbs) + 1)
    if text == NULL:
        raise MemoryError
    cdef char* out = text
    cdef Py_ssize_t at = 0
    cdef char verb
    cdef int index
    for verb in verbs:
        for index in range(6 if verb == c"C" else 2 if verb == c"M" or verb == c"L" else 0):
            out = put_number(out, points[at])
            at += 1
        out[0], out[1] = c"h" if verb == c"Z" else verb + 32, c" "
        out += 2
    try:
        return PyBytes_FromStringAndSize(text, out - text)
    finally:
        free(text)
