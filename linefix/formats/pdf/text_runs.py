"""The colour and weight of a PDF page's text, which PDFium reads since our display list holds no glyphs."""

from __future__ import annotations

from collections.abc import Iterator

from linefix.formats.pdf.pdfium import PdfiumDocument
from linefix.formats.text_runs import TextRun
from render.geometry import Matrix, stretches, then

# The usual width of a letter's strokes, in ems.
_REGULAR_STEM, _BOLD_STEM = 0.08, 0.13
_BOLD_WEIGHT = 600


def text_runs_of(snapshot: PdfiumDocument, to_page: Matrix) -> Iterator[TextRun]:
    for (red, green, blue, alpha), own, weight in snapshot.text_objects(0):
        matrix = then(own, to_page)
        stem_pt = stretches(matrix)[1] * (_BOLD_STEM if weight >= _BOLD_WEIGHT else _REGULAR_STEM)
        yield TextRun((red, green, blue), alpha / 255, stem_pt, matrix[4:])
