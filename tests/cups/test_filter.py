"""The filter as a process, called the way filter(7) describes."""

import io
import os
import signal
import subprocess
import sys

import numpy as np
import pikepdf
import psutil
import pytest

from linefix.cups.envelope import Envelope
from tests.cups.servers import ENTRY, wait_for
from tests.writers.readback import read_pwg

PWG = {"FINAL_CONTENT_TYPE": "image/pwg-raster"}
COMMENTS = b"%PDF-1.4\n%%PDFTOPDFNumCopies : 4\n%%PDFTOPDFCollate : true\n"


def pdf(pages=1, size=(144, 72), content=b"0.7 G 0.2 w 10 30 m 130 40 l S 0 g 0 52 20 20 re f", **saving):
    """Pages with a pale hairline, and a black square in the top left corner."""
    document, stream = pikepdf.new(), io.BytesIO()
    for _ in range(pages):
        document.add_blank_page(page_size=size).Contents = document.make_stream(content)
    document.save(stream, deterministic_id=True, **saving)
    return stream.getvalue()


def start(*arguments, before="", **environment):
    command = [sys.executable, "-c", f"{before}\n{ENTRY}", *map(str, arguments)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, env=os.environ | environment, bufsize=0, **pipes)


def call(data, options="", *file, copies=1, **settings):
    with start(7, "me", "plan", copies, options, *file, **settings) as process:
        output, messages = process.communicate(data, timeout=200)
    assert b"Traceback" not in messages
    return process.returncode, output, messages.decode()


@pytest.fixture
def raster(tmp_path):
    def pages(*arguments, **settings):
        code, output, messages = call(*arguments, **settings, **PWG)
        assert code == 0, messages
        (tmp_path / "out.pwg").write_bytes(output)
        return read_pwg(tmp_path / "out.pwg"), messages

    return pages


def test_the_prefilter_corrects():
    code, output, messages = call(pdf())
    assert code == 0
    assert output.startswith(b"%PDF")
    assert output != pdf()
    assert messages.startswith("INFO: plan: 1 page, 1 of 1 thin line converted")


def test_a_file_with_nothing_to_correct_passes_untouched():
    plain = pdf(content=b"0 0 50 50 re f")
    assert call(plain)[:2] == (0, plain)
    assert call(pdf(), "linefix-fix=no")[:2] == (0, pdf())


@pytest.mark.parametrize(
    ("data", "options", "before", "cause"),
    [
        (b"%PDF-1.4 and no more", "", "", "plan"),
        (b"", "", "", "empty"),
        (pdf(), "linefix-form=wavy", "", "wavy"),
        (pdf(), "", "import sys; sys.modules['pikepdf'] = None", "pikepdf"),
        (pdf(), "", "import linefix, os; linefix.fix = lambda *a, **k: os.kill(os.getpid(), 9)", "crashed"),
        (pdf(), "", "import linefix; linefix.fix = lambda *a, **k: 1 / 0", "ZeroDivisionError"),
    ],
    ids=["damaged", "empty", "bad option", "no library", "killed", "bug"],
)
def test_the_prefilter_never_loses_a_job(data, options, before, cause):
    code, output, messages = call(data, options, before=before)
    assert (code, output) == (0, data)
    assert messages.startswith("WARNING: Printing without line correction")
    assert cause in messages


HANG = "import linefix, time; linefix.fix = lambda *a, **k: time.sleep(500)"


def test_the_prefilter_gives_up_on_a_hang():
    code, output, messages = call(pdf(), before=HANG, LINEFIX_TIMEOUT="0.2")
    assert (code, output) == (0, pdf())
    assert "took over 0.2 s" in messages


@pytest.mark.parametrize("mode", [pikepdf.ObjectStreamMode.disable, pikepdf.ObjectStreamMode.generate])
def test_the_comments_of_pdftopdf_survive_in_a_sound_file(mode):
    result = Envelope.of(COMMENTS).around(pdf(3, object_stream_mode=mode))
    assert result.splitlines()[2:4] == COMMENTS.splitlines()[1:]
    with pikepdf.open(io.BytesIO(result), attempt_recovery=False) as document:
        assert (len(document.pages), document.check_pdf_syntax()) == (3, [])


def test_copies_are_made_only_from_a_file_or_at_the_word_of_pdftopdf(raster, tmp_path):
    (tmp_path / "in.pdf").write_bytes(pdf(2))
    pages, messages = raster(b"", "", tmp_path / "in.pdf", copies=3)
    assert [page.numbers(340) for page in pages] == [(1,)] * 6
    assert messages.startswith("PAGE: 1 1\nPAGE: 2 1\n")
    assert len(raster(pdf(), copies=3)[0]) == 1
    assert len(raster(Envelope.of(COMMENTS).around(pdf()), copies=3)[0]) == 4


def test_the_bytes_around_a_pdf_stay():
    before, after = b"\x1b%-12345X@PJL\n" + b"@PJL SET DUPLEX=ON\n" * 99, b"\x1b%-12345X@PJL EOJ\n"
    _, output, messages = call(before + pdf() + after)
    assert "1 of 1 thin line converted" in messages
    assert output == before + call(pdf())[1] + after


@pytest.mark.parametrize(
    ("sides", "widths"), [("one-sided", [2, 3, 4] * 2), ("two-sided-long-edge", [2, 3, 4, 4, 2, 3, 4, 4])]
)
def test_pdf_for_ippeveprinter_has_the_pages_and_copies(tmp_path, sides, widths):
    with pikepdf.open(io.BytesIO(pdf(5))) as document:
        for number, page in enumerate(document.pages, 1):
            page.MediaBox = [0, 0, 144 + number, 72]
        document.save(tmp_path / "in.pdf")
    ticket = {"IPP_COPIES": "2", "IPP_PAGE_RANGES": "2-4", "IPP_SIDES": sides}
    with start(tmp_path / "in.pdf", OUTPUT_TYPE="application/pdf", **ticket) as process:
        output, messages = process.communicate(timeout=200)
    assert b"6 of 6 thin lines converted" in messages
    with pikepdf.open(io.BytesIO(output)) as document:
        assert [page.mediabox[2] - 144 for page in document.pages] == widths


SVG = (
    b'<svg xmlns="http://www.w3.org/2000/svg" width="144pt" height="72pt" viewBox="0 0 144 72">'
    b'<rect width="20" height="20"/></svg>'
)


@pytest.mark.parametrize("data", [pdf(content=b"0 52 20 20 re f"), SVG], ids=["pdf", "svg"])
@pytest.mark.parametrize(
    ("options", "sheet_pt", "square_pt"),
    [
        ("media=Custom.288x360", (288, 360), (72, 144, 92, 164)),  # centred at its own size
        ("media=Custom.72x144", (72, 144), (0, 124, 20, 144)),  # turned
        ("media=Custom.36x72", (36, 72), (0, 62, 10, 72)),  # turned and halved
        ("media=Custom.144x288 fit-to-page", (144, 288), (0, 248, 40, 288)),  # turned and doubled
    ],
)
def test_a_page_is_placed_on_the_sheet(raster, data, options, sheet_pt, square_pt):
    (page,), _ = raster(data, f"{options} Resolution=360dpi")
    assert page.numbers(352, 2) == sheet_pt
    rows, columns = np.nonzero(page.plates[0])
    box_px = (columns.min(), rows.min(), columns.max() + 1, rows.max() + 1)
    assert box_px == pytest.approx([5 * side for side in square_pt], abs=1)


def test_page_ranges_without_pdftopdf(raster, tmp_path):
    (tmp_path / "in.pdf").write_bytes(pdf(4))
    assert len(raster(b"", "page-ranges=2-99", tmp_path / "in.pdf")[0]) == 3


def test_a_job_cannot_read_its_neighbours_in_the_spool(raster, tmp_path):
    (tmp_path / "other.svg").write_bytes(SVG)
    image = b'<image href="other.svg" width="144" height="72"/>'
    (tmp_path / "job").write_bytes(SVG.replace(b'<rect width="20" height="20"/>', image))
    (page,), messages = raster(b"", "", tmp_path / "job")
    assert not page.plates.any()
    assert "WARNING: " in messages


@pytest.mark.parametrize(("data", "file"), [(b"no document", ()), (b"", ()), (b"", ("missing.pdf",))])
def test_a_raster_that_cannot_be_made_is_an_error(data, file):
    code, output, messages = call(data, "", *file, **PWG)
    assert (code, output) == (1, b"")
    assert messages.startswith("ERROR: ")
    assert messages.count("\n") == 1


def test_usage_and_shipped_files():
    with start() as process:
        assert process.communicate()[1].startswith(b"Usage: linefix-cups")
    assert process.returncode == 1
    with start("--files") as process:
        paths = process.communicate()[0].decode().splitlines()
    assert [os.path.basename(path) for path in paths] == ["linefix.convs", "linefix.ppd", "linefix.types"]


def test_sigterm_ends_the_raster_at_a_whole_page(tmp_path):
    (tmp_path / "in.pdf").write_bytes(pdf(300, (612, 792), b"0.5 g 0 0 612 300 re f"))
    with start(7, "me", "plan", 1, "Resolution=300dpi", tmp_path / "in.pdf", **PWG) as process:
        first = process.stdout.read(100)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGTERM)
        rest, messages = process.communicate(timeout=100)
    assert process.returncode == 0
    assert all(line.startswith(b"PAGE: ") for line in messages.splitlines())
    (tmp_path / "out.pwg").write_bytes(first + rest)
    assert 1 <= len(read_pwg(tmp_path / "out.pwg")) < 300
    assert not [worker for worker in workers if worker.is_running()]


def test_sigterm_ends_the_prefilter_and_its_child(tmp_path):
    (tmp_path / "in.pdf").write_bytes(pdf())
    with start(7, "me", "plan", 1, "", tmp_path / "in.pdf", before=HANG) as process:
        wait_for(psutil.Process(process.pid).children, "the correction to start")
        (child,) = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGTERM)
        assert process.communicate(timeout=100) == (b"", b"")
    assert process.returncode == 0
    assert not child.is_running()
