from libc.stdint cimport uint8_t, uint64_t


cdef extern from "_words.h" nogil:
    int lowest_bit(uint64_t word)
    uint64_t load_little(const uint8_t* source)
    void store_big(uint8_t* target, uint64_t word)
    uint64_t top_bits(const uint8_t* pixels)
    uint64_t last_top_bits(const uint8_t* pixels, Py_ssize_t count)
    void pack_row(const uint8_t* pixels, Py_ssize_t columns, uint8_t* packed)
