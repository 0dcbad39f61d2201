# The lexer, which other kernels share.

cdef enum Sort:
    END, NUMBER, NAME, ARRAY, OTHER, WORD

cdef struct Token:
    Sort sort
    double value
    Py_ssize_t start, end

cdef class Lexer:
    cdef bytes data
    cdef const unsigned char* text
    cdef Py_ssize_t at, size

    cdef void skip_blanks(self) noexcept
    cdef void skip_word(self) noexcept
    cdef void skip_string(self) noexcept
    cdef void skip_nested(self) noexcept
    cdef double number(self) noexcept
    cdef Token next(self) noexcept
    cdef long code(self, Token word) noexcept
    cdef object operand(self, Token token)
    cdef dict inline_image(self)
    cdef bint at_image_end(self) noexcept
