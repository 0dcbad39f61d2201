"""Small PDFs written by hand, and ways to look at what becomes of them."""

import io
import subprocess
from contextlib import closing

import numpy as np
import pikepdf
from PIL import Image

import linefix
from linefix.files import Source
from linefix.formats.pdf.document import PdfDocument
from linefix.lines.find import find_lines
from linefix.settings import resolve
from tests.support import tool

GREY_LINE = "0.7 G 0.3 w 10 20 m 90 35 l S"
SPOT = "[/Separation/Gold/DeviceCMYK<</FunctionType 2/Domain[0 1]/N 1/C0[0 0 0 0]/C1[0 .3 1 0]>>]"


def stream(content, entries=""):
    data = content if isinstance(content, bytes) else content.encode("latin-1")
    return b"<<%s/Length %d>>\nstream\n%s\nendstream" % (entries.encode("latin-1"), len(data), data)


def form(content, entries="/Resources<<>>", box="-2000 -2000 2000 2000"):
    return stream(content, f"/Type/XObject/Subtype/Form/BBox[{box}]{entries}")


def tile(content, entries="", paint_type=1, side=10):
    cell = f"/BBox[0 0 {side} {side}]/XStep {side}/YStep {side}"
    return stream(content, f"/PatternType 1/PaintType {paint_type}/TilingType 1{cell}/Resources<<>>{entries}")


def make(content, resources="", *objects, size=(100, 100), page="", catalog=""):
    """One page. `objects` are numbered from 5; the page is 3."""
    box = "" if "/MediaBox" in page else f"/MediaBox[0 0 {size[0]} {size[1]}]"
    bodies = [
        f"<</Type/Catalog/Pages 2 0 R{catalog}>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        f"<</Type/Page/Parent 2 0 R{box}/Resources<<{resources}>>/Contents 4 0 R{page}>>",
        stream(content),
        *objects,
    ]
    data, table = b"%PDF-1.6\n", b"xref\n0 %d\n0000000000 65535 f \n" % (len(bodies) + 1)
    for number, body in enumerate(bodies, 1):
        table += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%s\nendobj\n" % (
            number,
            body if isinstance(body, bytes) else body.encode("latin-1"),
        )
    trailer = b"trailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (len(bodies) + 1, len(data))
    return data + table + trailer


def runaway_chain(length, calls):
    """Forms that each draw the next several times."""
    forms = [form("/F Do " * calls, f"/Resources<</XObject<</F {6 + at} 0 R>>>>") for at in range(length)]
    return make("/F Do", "/XObject<</F 5 0 R>>", *forms, form(GREY_LINE))


def opened(data, **options):
    return closing(PdfDocument(Source("test.pdf", data), resolve(options)))


def lines_of(data, **options):
    """Each thin line, with its origin."""
    with opened(data, **options) as document:
        return [(line, document.origin(line)) for line in find_lines(document.page(0), 0.75)]


def saved(pdf, **options):
    buffer = io.BytesIO()
    pdf.save(buffer, **options)
    return buffer.getvalue()


def parsed(data, **options):
    return pikepdf.open(io.BytesIO(data), **options)


def content_of(data):
    with parsed(data) as pdf:
        pdf.pages[0].contents_coalesce()
        return pdf.pages[0].Contents.read_bytes()


def printed(data, **options):
    """(inks, rows, columns), True where there is ink."""
    return levels(data, **options) > 0


def levels(data, **options):
    return np.concatenate([band.plates for band in linefix.bands(data, jobs=1, **options)], axis=1)


def drawn_by(program, data, folder, dpi=600, flags=()):
    """Another rasterizer's bilevel print, True where there is ink."""
    source, out = folder / "in.pdf", folder / "out.pbm"
    source.write_bytes(data)
    arguments = {
        "gs": ["-q", "-dUseCropBox", "-sDEVICE=pbmraw", f"-r{dpi}", "-o", out, *flags, source],
        "pdftoppm": ["-mono", "-singlefile", "-r", str(dpi), source, folder / "out"],
        "mutool": ["draw", "-q", "-r", str(dpi), "-o", out, source],
    }[program]
    subprocess.run([tool(program), *arguments], check=True, capture_output=True)
    with Image.open(out) as picture:
        return ~np.asarray(picture)


def seen(data, folder, dpi=600, cell_px=24):
    """MuPDF's picture, averaged over cells of about a millimetre."""
    source = folder / "seen.pdf"
    source.write_bytes(data)
    command = [tool("mutool"), "draw", "-q", "-r", str(dpi), "-F", "ppm", "-o", "-", source]
    picture = Image.open(io.BytesIO(subprocess.run(command, check=True, capture_output=True).stdout))
    return np.asarray(picture.convert("RGB").reduce(cell_px), float)
