"""Whole jobs, from the library and the command line, to the stand-in and to a real ippeveprinter."""

import io
import tempfile
import threading
import tracemalloc
from contextlib import closing
from pathlib import Path

import numpy as np
import pikepdf
import pytest

import linefix
from linefix.files import read_source
from linefix.formats.registry import open_document
from linefix.ipp.client import Operation
from linefix.ipp.codec import Tag
from linefix.jobs.calibrate.layout import PAGE_PT
from linefix.settings import resolve
from tests.cups.servers import Cups
from tests.ipp.stand_in import A5, A6, Handler, in_turn, keywords, reply, self_signed, stand_in
from tests.pdf.making import make
from tests.printing.test_printer_files import numbered_pdf, page_numbers
from tests.support import FIXTURES, run, tool
from tests.writers.readback import read_pwg

A6_PX = (874, 620)  # rows and columns at the stand-in's 150 dpi
PX_PER_MM = 150 / 25.4


@pytest.fixture
def pages_of(tmp_path):
    def pages_of(document):
        (tmp_path / "sent").write_bytes(document)
        return read_pwg(tmp_path / "sent")

    return pages_of


@pytest.fixture
def sent(pages_of):
    """The pages, the ticket and the warnings of a job."""

    def sent(source, changes=None, **options):
        with stand_in(changes) as server:
            report = linefix.print(source, printer=server.uri, **options)
        (document,) = server.documents
        return pages_of(document), server.ticket, " ".join(report.warnings)

    return sent


def ink_box(page):
    """Left, top, right and bottom."""
    rows, columns = np.nonzero(page.plates.any(axis=0))
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1


def filled(width, height):
    return make(f"0.2 0.6 0.8 rg 0 0 {width} {height} re f", size=(width, height))


def test_a_colour_printer_gets_colour_unless_told_otherwise(sent):
    (page,), ticket, warnings = sent(filled(144, 72))
    assert (page.plates.shape, warnings) == ((3, *A6_PX), "")
    assert (255 - page.plates[:, 437, 310]).tolist() == [51, 153, 204]
    assert ticket == {"media": [A6], "sides": ["one-sided"], "print-color-mode": ["color"]}
    (page,), ticket, _ = sent(filled(144, 72), inks="k", paper="A5", dpi=75)
    assert (page.plates.shape, ticket["print-color-mode"], ticket["media"]) == (
        (1, 620, 437),
        ["monochrome"],
        [A5],
    )


def test_a_grey_printer_gets_grey(sent):
    (page,), _, warnings = sent(filled(72, 72), {"color-supported": (Tag.BOOLEAN, False)}, inks="cmyk")
    assert (len(page.plates), warnings) == (1, "the printer takes no colour, so the pages are grey.")


def test_a_grey_line_is_black_dots_on_a_colour_printer(sent):
    (page,), _, _ = sent(make("0.6 G 0.5 w 10 20 m 90 40 l S"))
    assert set(np.unique(page.plates)) == {0, 255}
    assert (page.plates == page.plates[0]).all()


@pytest.mark.parametrize(("size_pt", "size_px"), [((216, 144), (450, 300)), ((324, 144), (300, 675))])
def test_a_page_that_fits_prints_at_full_size_and_is_turned_only_if_it_must_be(sent, size_pt, size_px):
    (page,), _, warnings = sent(filled(*size_pt))
    left, top, right, bottom = ink_box(page)
    assert ((right - left, bottom - top), warnings) == (pytest.approx(size_px, abs=1), "")


@pytest.mark.parametrize(("size_pt", "percent"), [((600, 1200), "30.2%"), ((60_000, 30_000), "0.605%")])
def test_a_larger_page_is_shrunk_inside_the_margins(sent, size_pt, percent):
    (page,), _, warnings = sent(filled(*size_pt))
    _, top, _, bottom = ink_box(page)
    assert (top, bottom) == pytest.approx((5 * PX_PER_MM, 133 * PX_PER_MM), abs=1.5)
    assert warnings == f"input, page 1: shrunk to {percent} to fit inside the margins of A6."


@pytest.mark.parametrize("name", ["drawing.svg", "drawing.pdf", "page.json", "scan.png"])
def test_every_format_tells_its_own_size(name):
    source = read_source(FIXTURES / name)
    with closing(open_document(source, resolve({}))) as whole:
        page = whole.page(0)
    with closing(open_document(source, resolve({"paper": "A6"}))) as fitted:
        assert fitted.own_size_pt(0) == pytest.approx((page.width_pt, page.height_pt))


def test_widths_are_judged_after_shrinking():
    with stand_in() as server:
        report = linefix.print(make("0.6 G 1.5 w 9 9 m 500 900 l S", size=(600, 1200)), printer=server.uri)
    assert [line.before.width_pt for line in report.lines] == [pytest.approx(1.5 * 0.302, rel=0.01)]


def test_marks_in_the_margins_are_warned_of_and_the_remedy_works(sent):
    source = make("0 g 100 20 9 9 re f", size=(297.64, 419.53))
    assert "page 1: marks near the edge may be cut off" in sent(source)[2]
    assert "cut off" not in sent(source, margin="1mm")[2]


def test_paper_that_is_not_loaded_is_warned_of(sent):
    assert "has A5 loaded" in sent(filled(9, 9), {"media-ready": keywords(A5)}, paper="A6")[2]


def test_pages_copies_and_backs(sent):
    pages, ticket, _ = sent(numbered_pdf(4), pages="2-4", copies=2, duplex="long-edge")
    assert page_numbers(pages) == [2, 3, 4, 0, 2, 3, 4]
    assert (ticket["sides"], "copies" in ticket) == (["two-sided-long-edge"], False)
    assert [ink_box(page)[1] > 400 for page in pages[:3]] == [False, True, False]
    pages, _, _ = sent(numbered_pdf(2), duplex="long-edge", sheet_back="normal")
    assert ink_box(pages[0]) == ink_box(pages[1])


def test_the_printer_makes_copies_only_if_it_can_for_a_raster(sent):
    pages, ticket, _ = sent(numbered_pdf(1), copies=3)
    assert (len(pages), ticket.get("copies")) == (3, None)
    pages, ticket, _ = sent(numbered_pdf(1), {"urf-supported": keywords("CP99 W8 RS75")}, copies=3)
    assert (len(pages), ticket.get("copies")) == (1, [3])


def test_a_printer_with_unequal_resolutions_alone(sent):
    fax = {
        "document-format-supported": keywords("image/pwg-raster"),
        "pwg-raster-document-type-supported": keywords("black_1"),
        "pwg-raster-document-resolution-supported": (Tag.RESOLUTION, (200, 100)),
    }
    (page,), _, warnings = sent(make("0 0 72 72 re f", size=(72, 72)), fax)
    left, top, right, bottom = ink_box(page)
    assert (page.numbers(276, 2), page.plates.shape, warnings) == ((200, 100), (1, 583, 827), "")
    assert (right - left, bottom - top) == pytest.approx((200, 100), abs=1)


def test_a_printer_that_takes_only_pdf():
    with stand_in({"document-format-supported": keywords("application/pdf")}) as server:
        linefix.print(filled(72, 72), printer=server.uri)
    with pikepdf.open(io.BytesIO(server.documents[0])) as pdf:
        image = pikepdf.PdfImage(pdf.pages[0].Resources.XObject.Page).as_pil_image()
    assert (image.size, image.getpixel((620, 874))) == ((1240, 1748), (51, 153, 204))


def test_a_document_that_was_turned_away_is_rasterized_again(pages_of):
    busy = lambda handler: handler.send(reply(0x507))  # noqa: E731
    with stand_in(send_document=in_turn(busy, Handler.usual)) as server:
        report = linefix.print(make("0.6 G 0.3 w 10 20 m 90 40 l S"), printer=server.uri)
    assert (len(pages_of(*server.documents)), len(report.lines)) == (1, 1)


def test_pages_are_sent_as_they_are_made_in_flat_memory():
    arrived, early, peaks = threading.Event(), [], []

    def discard(handler):
        for _ in iter(handler.chunk, b""):
            arrived.set()
        return reply(job={"job-state": (Tag.ENUM, 9)})

    def progress(done, total):
        early.append(arrived.wait(30))
        peaks.append(tracemalloc.get_traced_memory()[1])

    with stand_in(send_document=discard) as server:
        tracemalloc.start()
        try:
            linefix.print(numbered_pdf(12), printer=server.uri, screen="fm", copies=2, progress=progress)
        finally:
            tracemalloc.stop()
    assert early == [True] * 24
    assert peaks[-1] < 1.3 * peaks[1]


def test_bad_input_and_options_start_no_job():
    with stand_in() as server:
        for source, options in [
            (b"%PDF-", {}),
            (filled(9, 9), {"pages": "2"}),
            (filled(9, 9), {"format": "png"}),
        ]:
            with pytest.raises(linefix.LinefixError):
                linefix.print(source, printer=server.uri, **options)
    assert {request.operation for request in server.requests} == {Operation.GET_PRINTER_ATTRIBUTES}


def test_the_command_says_what_it_chose(tmp_path):
    (tmp_path / "plan.pdf").write_bytes(numbered_pdf(1))
    with stand_in() as server:
        done = run("print", "plan.pdf", "--printer", server.uri, "--dpi", "150", cwd=tmp_path)
        both = run("print", "plan.pdf", "--printer", server.uri, "-o", "a.tif", cwd=tmp_path)
    assert (done.returncode, both.returncode, server.uploads) == (0, 2, 1)
    assert done.stderr.startswith(b"Stand-in: Apple Raster, colour (srgb_8), 150 dpi, A6, one-sided\n")
    assert server.requests[1].fields["job-name"] == ["plan.pdf"]


def test_a_batch_passes_over_a_bad_file_and_stops_at_a_bad_printer(tmp_path):
    for name in "abcde":
        (tmp_path / f"{name}.pdf").write_bytes(b"nonsense" if name == "b" else numbered_pdf(1))
    with stand_in(create_job=in_turn(Handler.usual, Handler.usual, reply(0x504))) as server:
        done = run("print", ".", "--printer", server.uri, cwd=tmp_path)
    names = [each.fields["job-name"][0] for each in server.requests if each.operation == Operation.CREATE_JOB]
    assert (names, len(server.documents), done.returncode) == (["a.pdf", "c.pdf", "d.pdf"], 2, 2)
    assert done.stderr.endswith(b"e.pdf: not sent, since d.pdf failed\n5 files: 2 printed, 3 failed\n")


def test_the_calibration_target_is_grey_and_full_size(pages_of):
    with stand_in({"media-default": keywords("iso_a4_210x297mm")}) as server:
        done = run("calibrate", "target", "--printer", server.uri)
    (page,) = pages_of(*server.documents)
    left, _, right, _ = ink_box(page)
    assert (len(page.plates), b"for 150 dpi" in done.stderr) == (1, True)
    assert right - left == pytest.approx((PAGE_PT[0] - 24) * 150 / 72, abs=2)
    with stand_in() as server, pytest.raises(linefix.SettingError, match="does not fit on A6"):
        linefix.calibrate(printer=server.uri)


@pytest.mark.parametrize(("scheme", "format"), [("ipp", "urf"), ("ipps", "urf"), ("ipps", "pwg")])
def test_a_real_ippeveprinter(scheme, format):
    with tempfile.TemporaryDirectory() as folder:  # short, since it holds a socket
        cups = Cups(Path(folder))
        _, fingerprint = self_signed(cups.root / "tmp")
        with cups.ipp_printer(
            "-c", tool("true"), "-k", "-2", "-s", "9,9", "-f", "image/urf,image/pwg-raster"
        ) as uri:
            uri = uri.replace("ipp:", f"{scheme}:")
            options = {
                "format": format,
                "duplex": "long-edge",
                "trust": fingerprint if scheme == "ipps" else None,
            }
            assert linefix.print(numbered_pdf(2), printer=uri, **options).warnings == ()
        pages = read_pwg(*(cups.root / "tmp").glob(f"*.{format}"))
    assert (page_numbers(pages), pages[0].plates.shape) == ([1, 2], (3, 6600, 5100))
