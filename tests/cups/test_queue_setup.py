"""The documented set-up, `linefix-cups --ppd`, on each kind of queue and both generations of cups-filters."""

import io
import re
import tempfile
from pathlib import Path

import numpy as np
import pikepdf
import pytest

from halftone.errors import InputError
from linefix.cups.ppd import parse_ppd
from linefix.cups.queue_setup import with_linefix
from tests.cups.servers import Cups, ppd
from tests.cups.test_filter import SVG, pdf
from tests.labels.codes import TEXT, elements, label, modules, scanned
from tests.writers.readback import read_pwg

SHEET = ("-o", "PageSize=Custom.144x72 print-scaling=none Resolution=600dpi")
GENERIC_PDF = Path("/usr/share/ppd/cupsfilters/Generic-PDF_Printer-PDF.ppd")
DRIVER = '#!/bin/sh\necho "driver of $FINAL_CONTENT_TYPE" >&2\nexec cat\n'
QUEUES = {
    "pwg": ppd('*cupsFilter2: "image/pwg-raster image/pwg-raster 0 -"'),
    "driver": ppd('*cupsFilter: "application/vnd.cups-raster 50 rastertotest"')
    .replace("*HWMargins: 0 0 0 0", "*HWMargins: 5.7 5.7 5.7 5.7")
    .replace(
        "*CloseUI: *Resolution",
        '*Resolution 203dpi: "<</HWResolution[203 203]>>setpagedevice"\n*CloseUI: *Resolution',
    ),
    "urf": ppd('*cupsFilter2: "image/urf image/urf 100 -"'),
    "postscript": ppd(),
}
# Forty pale hairlines, 0.24 pt by 100 pt at 30%, are 2 px by 833 px each.
HAIRLINES = b"0.7 G 0.24 w " + b"".join(
    b"20 %.2f m 120 %.2f l S " % (y, y + 3) for y in np.arange(40) * 1.1 + 12
)
HAIRLINE_AREA_PX = 40 * 2 * 833
PATCH = b"0.7 g 124 12 12 46 re f"


@pytest.fixture(scope="module", params=[1, 2], ids=["cups-filters 1", "universal"])
def server(request):
    with tempfile.TemporaryDirectory(prefix="cups") as root:
        cups = Cups(Path(root), request.param, shipped=["linefix.types"])
        (cups.root / "bin/filter/rastertotest").write_text(DRIVER)
        (cups.root / "bin/filter/rastertotest").chmod(0o755)
        with cups.scheduler():
            for name, text in (QUEUES | {"pdf": GENERIC_PDF.read_text("latin-1")}).items():
                (cups.root / "old.ppd").write_text(text, "latin-1")
                cups.add_queue(
                    name, cups.run(cups.launcher, "--ppd", cups.root / "old.ppd").decode("latin-1")
                )
            yield cups


def send(server, queue, data, *arguments):
    (server.root / "job").write_bytes(data)
    before = server.log().count("thin lines converted")
    output = server.lp(queue, server.root / "job", *arguments)
    assert server.log().count("thin lines converted") > before, "linefix did not run"
    return output


@pytest.mark.parametrize("queue", ["pwg", "driver"])
def test_a_raster_queue_gets_lines_of_true_weight(server, queue):
    output = send(server, queue, pdf(content=HAIRLINES + PATCH), *SHEET)
    ink = read_pwg(output)[0].plates[0] > 0
    left = 124 * 600 // 72 - (1200 - ink.shape[1]) // 2
    coverage = ink[150:400, left + 8 : left + 92].mean()
    assert ink[:, : left - 8].sum() == pytest.approx(HAIRLINE_AREA_PX * coverage, rel=0.06)
    assert queue == "pwg" or "driver of application/vnd.cups-raster" in server.log()


def test_an_apple_raster_queue_prints_in_srgb(server):
    content = HAIRLINES + b"0.2 0.4 0.8 rg 124 12 12 46 re f"
    output = send(server, "urf", pdf(content=content), *SHEET, "-o", "ColorModel=RGB")
    assert output.read_bytes().startswith(b"UNIRAST")
    pixels = read_pwg(output)[0].data.reshape(600, 1200, 3)
    assert pixels[300, 1080].tolist() == [51, 102, 204]
    assert (pixels[:, :1020] == 0).all(axis=2).sum() == pytest.approx(0.3 * HAIRLINE_AREA_PX, rel=0.03)


@pytest.mark.parametrize(("dpi", "way"), [(203, "rectangles"), (300, "grey image")])
def test_a_label_printer_gets_exact_bars_through_its_driver(server, tmp_path, dpi, way):
    dark = modules("Code128")
    (tmp_path / "label.pdf").write_bytes(label(dark, 0.72, way))
    options = f"PageSize=Custom.216x144 print-scaling=none Resolution={dpi}dpi"
    (ink,) = read_pwg(server.lp("driver", tmp_path / "label.pdf", "-o", options))[0].plates
    (row,) = np.unique(ink[ink.any(axis=1)] > 0, axis=0)
    assert elements(row) == [dpi // 100 * width for width in elements(dark[0])]
    assert scanned(ink, tmp_path) == [TEXT]


def test_a_postscript_queue_gets_postscript(server):
    assert send(server, "postscript", pdf(content=HAIRLINES)).read_bytes().startswith(b"%!PS-Adobe")


@pytest.mark.parametrize("queue", ["urf", "driver"])
def test_an_svg_is_laid_out_and_copied(server, queue):
    (server.root / "job").write_bytes(SVG)
    pages = read_pwg(server.lp(queue, server.root / "job", "-n", "2", "-o", "media=A5 Resolution=300dpi"))
    assert [(page.numbers(372)[0], (page.plates > 127).sum() > 6500) for page in pages] == [(1748, True)] * 2


def test_only_cups_filters_1_runs_a_prefilter(server, request):
    """So the model has the fault that the set-up is there to avoid."""
    server.add_queue("old", QUEUES["driver"] + '*cupsPreFilter: "application/vnd.cups-pdf 0 linefix-cups"\n')
    (server.root / "job").write_bytes(pdf(content=HAIRLINES))
    before = len(server.log())
    assert read_pwg(server.lp("old", server.root / "job", *SHEET))
    assert ("thin lines converted" in server.log()[before:]) == (request.node.callspec.id != "universal")


def test_the_layout_is_applied_once(server):
    output = send(server, "driver", pdf(4, content=HAIRLINES), *SHEET, "-n", "2", "-o", "number-up=2")
    assert len(read_pwg(output)) == 4


def test_a_pdf_printer_keeps_its_pjl_ticket(server):
    data = send(server, "pdf", pdf(content=HAIRLINES), "-o", "sides=two-sided-long-edge").read_bytes()
    ticket, rest = data.split(b"%PDF-", 1)
    assert ticket.startswith(b"\x1b%-12345X@PJL")
    assert b"@PJL SET DUPLEX=ON" in ticket
    assert ticket.rstrip().endswith(b"@PJL ENTER LANGUAGE = PDF")
    assert re.search(rb"(?s)%%EOF\s*\x1b%-12345X@PJL.*@PJL EOJ \n\x1b%-12345X$", rest)
    with pikepdf.open(
        io.BytesIO(b"%PDF-" + rest[: rest.rindex(b"%%EOF") + 6]), attempt_recovery=False
    ) as document:
        assert document.check_pdf_syntax() == []


def test_the_best_route_is_chosen_and_commands_still_pass():
    driverless = ppd(
        '*cupsFilter2: "application/vnd.cups-pdf application/pdf 10 -"',
        '*cupsFilter2: "image/jpeg image/jpeg 0 -"',
        '*cupsFilter2: "image/urf image/urf 0 -"',
        '*cupsPreFilter: "application/vnd.cups-pdf 0 linefix-cups"',
    ).replace("ManualCopies: True", "ManualCopies: False")
    changed = parse_ppd(with_linefix(driverless))
    assert changed.values("cupsFilter2") == [
        "application/vnd.cups-pdf image/urf 0 linefix-cups",
        "image/svg+xml image/urf 0 linefix-cups",
        "application/vnd.cups-pdf application/pdf 10 -",
        "image/jpeg image/jpeg 0 -",
        "image/urf image/urf 1 -",
    ]
    assert (changed.values("cupsPreFilter"), changed.values("cupsManualCopies")) == ([], ["True"])
    old = ppd(
        '*cupsFilter: "application/vnd.cups-command 0 ask"', '*cupsFilter: "application/vnd.cups-pdf 0 rip"'
    )
    assert "application/vnd.cups-command application/vnd.cups-command 0 ask" in with_linefix(old)


@pytest.mark.parametrize("text", QUEUES.values(), ids=QUEUES)
def test_setting_up_twice_changes_nothing_more(text):
    assert with_linefix(with_linefix(text)) == with_linefix(text) != text


@pytest.mark.parametrize(
    ("text", "cause"), [("", "not a PPD"), (ppd('*cupsFilter: "text/plain 0 texttotext"'), "takes no PDF")]
)
def test_a_queue_that_cannot_be_served_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        with_linefix(text)
