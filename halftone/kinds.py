"""What a pixel belongs to. The kind picks its black generation, its filter and its screen."""

from enum import IntEnum


class Kind(IntEnum):
    """Values of a kind map: a (rows, columns) uint8 array beside the pixels."""

    # Vector objects know their own kind.
    GRAPHIC = 0  # bare paper too
    LINE = 1
    TEXT = 2
    # An image's pixels are IMAGE until a classifier turns them into one of the kinds after it.
    IMAGE = 3
    PHOTO = 4
    HALFTONE = 5
    COLOUR_TEXT = 6
    BLACK_TEXT = 7
    FRINGE = 8
    DETAIL = 9  # an edge or a fine line in a photo
