"""Small SVG files, read and drawn."""

import numpy as np

from linefix.files import Source
from linefix.formats.svg.document import SvgDocument
from linefix.settings import Settings
from render.displaylist import Group
from render.skia import Painter

NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
COLOURS = {".": (255, 255, 255), "K": (0, 0, 0), "R": (255, 0, 0), "G": (0, 255, 0), "B": (0, 0, 255)}


def svg(body, root='width="100" height="100"', prolog=""):
    return f"{prolog}<svg {NAMESPACES} {root}>{body}</svg>"


def opened(data, folder=None, **settings):
    """A document whose page has been read, so that its warnings are complete."""
    data = data.encode() if isinstance(data, str) else data
    document = SvgDocument(Source("a.svg", data, folder), Settings(**settings))
    document.page(0)
    return document


def leaves(items):
    return [leaf for item in items for leaf in (leaves(item.items) if isinstance(item, Group) else [item])]


def marks(body, **options):
    """The fills, strokes and images of a drawing that must give no warning."""
    document = opened(svg(body, **options))
    assert document.warnings == []
    return leaves(document.page(0).items)


def pixels(document, zoom=1, antialias=False):
    """(rows, columns, 3) ints, at `zoom` pixels to the CSS pixel."""
    page = document.page(0)
    columns, rows = page.size_px(96 * zoom)
    painter = Painter(page, zoom * 4 / 3, zoom * 4 / 3, antialias=antialias)
    return painter.draw(0, rows, columns)[..., :3].astype(int)


def letters(picture):
    """A picture as rows of letters, with spaces between the rows."""
    names = {colour: letter for letter, colour in COLOURS.items()}
    return " ".join("".join(names.get(tuple(pixel), "?") for pixel in row) for row in picture.tolist())


def grid(body, columns=4, rows=2):
    document = opened(svg(body, f'width="{columns}" height="{rows}"'))
    assert document.warnings == []
    return letters(pixels(document))


def ink_box(picture):
    """(left, top, right, bottom) of everything that is not paper."""
    rows, columns = np.nonzero((picture < 255).any(axis=2))
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1
