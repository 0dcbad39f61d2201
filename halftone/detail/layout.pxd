# What the kernels of the detail pass share. Levels are ink: 0 is paper and 255 is solid.

cdef enum:
    CELL = 4  # pixels along the side of a cell
    SOLID = 255
