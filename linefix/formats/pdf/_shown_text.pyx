"""The strings that a content stream shows, and the spacing of their bytes."""

from cpython cimport array

import array

from linefix.formats.pdf._scanner cimport ARRAY, END, NAME, NUMBER, WORD, Lexer, Token

cdef enum:
    OPERANDS = 3  # as many as any text operator takes


cdef class Strings:
    cdef bytearray text
    cdef array.array kerning
    cdef double pending

    def __cinit__(self):
        self.text, self.kerning = bytearray(), array.array("d")

    cdef int add_byte(self, int byte) except -1:
        self.text.append(byte & 255)
        array.extend_buffer(self.kerning, <char*>&self.pending, 1)
        self.pending = 0
        return 0

    cdef int add(self, Lexer lexer, Token token) except -1:
        """Add a string, or an array of strings and kerning."""
        cdef Lexer inner
        self.pending = 0
        if token.sort != ARRAY:
            return self.add_string(lexer.text, token)
        inner = Lexer(lexer.data[token.start + 1 : token.end])
        token = inner.next()
        while token.sort != END:
            if token.sort == NUMBER:
                self.pending += token.value
            else:
                self.add_string(inner.text, token)
            token = inner.next()
        return 0

    cdef int add_string(self, const unsigned char* text, Token token) except -1:
        if text[token.start] == c"(":
            self.add_literal(text, token.start + 1, token.end - 1)
        elif text[token.start] == c"<":
            self.add_hex(text, token.start + 1, token.end - 1)
        return 0

    cdef int add_literal(self, const unsigned char* text, Py_ssize_t at, Py_ssize_t end) except -1:
        cdef int byte, digits
        while at < end:
            byte, at = text[at], at + 1
            if byte == 92 and at < end:
                byte, at = text[at], at + 1
                if c"0" <= byte <= c"7":
                    byte, digits = byte - 48, 1
                    while digits < 3 and at < end and c"0" <= text[at] <= c"7":
                        byte, at, digits = 8 * byte + text[at] - 48, at + 1, digits + 1
                elif byte == 10 or byte == 13:  # the string goes on in the next line
                    at += byte == 13 and text[at] == 10
                    continue
                else:
                    byte = escaped(byte)
            self.add_byte(byte)
        return 0

    cdef int add_hex(self, const unsigned char* text, Py_ssize_t at, Py_ssize_t end) except -1:
        cdef int high = -1, digit
        for at in range(at, end):
            if c"0" <= text[at] <= c"9":
                digit = text[at] - 48
            elif c"a" <= text[at] | 32 <= c"f":
                digit = (text[at] | 32) - 87
            else:
                continue
            if high >= 0:
                self.add_byte(16 * high + digit)
            high = digit if high < 0 else -1
        return self.add_byte(16 * high) if high >= 0 else 0


cdef inline int escaped(int letter) noexcept:
    if letter == c"n":
        return 10
    if letter == c"r":
        return 13
    return 9 if letter == c"t" else 8 if letter == c"b" else 12 if letter == c"f" else letter


def shown_text(bytes data not None):
    cdef Lexer lexer = Lexer(data)
    cdef Strings strings = Strings()
    cdef Token[OPERANDS] last
    cdef Token token
    cdef int count = 0
    cdef long code
    cdef Py_ssize_t before
    cdef double letter_spacing = 0, word_spacing = 0
    cdef list shows = [], saved = []
    font = None
    token = lexer.next()
    while token.sort != END:
        code = lexer.code(token) if token.sort == WORD else -1
        if code < 0:
            last[2], last[1], last[0], count = last[1], last[0], token, count + 1
        elif code in (0x546A, 0x544A, c"'", c'"') and count:  # Tj, TJ
            if code == c'"' and count > 2:
                word_spacing, letter_spacing = last[2].value, last[1].value
            before = len(strings.text)
            strings.add(lexer, last[0])
            if len(strings.text) > before:
                shows.append((token.start, font, len(strings.text) - before, letter_spacing, word_spacing))
        elif code == 0x5466:  # Tf
            font = lexer.operand(last[1]) if count > 1 and last[1].sort == NAME else None
        elif code == 0x5463:  # Tc
            letter_spacing = last[0].value if count else 0
        elif code == 0x5477:  # Tw
            word_spacing = last[0].value if count else 0
        elif code == c"q":
            saved.append((font, letter_spacing, word_spacing))
        elif code == c"Q" and saved:
            font, letter_spacing, word_spacing = saved.pop()
        elif code == 0x4249:  # BI
            lexer.inline_image()
        count *= code < 0
        token = lexer.next()
    return shows, bytes(strings.text), strings.kerning
