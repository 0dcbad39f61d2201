"""Queues whose jobs go on by IPP: the virtual printer of docs/cups.md, and the PPD that ships."""

import pikepdf
import pytest

from linefix.cups.ppd import read_ppd
from linefix.ipp.codec import Tag
from tests.cups.servers import SHIPPED, wait_for
from tests.cups.test_filter import pdf
from tests.ipp.stand_in import A5, stand_in
from tests.writers.readback import read_pwg

KEEP_JOB = '#!/bin/sh\ncp "$1" "$KEPT/job"\necho "$IPP_PRINT_COLOR_MODE" > "$KEPT/mode"\n'
ROTATED_BACKS = """
ATTR keyword pwg-raster-document-type-supported sgray_8
ATTR resolution pwg-raster-document-resolution-supported 300dpi
ATTR keyword pwg-raster-document-sheet-back rotated
ATTR keyword print-color-mode-supported monochrome,color
ATTR keyword sides-supported one-sided,two-sided-long-edge
ATTR keyword media-supported iso_a5_148x210mm
ATTR collection media-size-supported { MEMBER integer x-dimension 14800 MEMBER integer y-dimension 21000 }
"""


@pytest.fixture(scope="module")
def server(cups):
    with cups.scheduler():
        yield cups


def test_a_print_dialog_reaches_the_real_printer(server, tmp_path):
    (tmp_path / "in.pdf").write_bytes(pdf(3, (419.53, 595.28), b"1 0.6 0.6 RG 0.48 w 50 300 m 350 320 l S"))
    with stand_in({"printer-make-and-model": (Tag.TEXT, 'Odd "$HOME" 9')}) as real:
        (server.root / "real.conf").write_bytes(server.run(server.launcher, "--attributes", real.uri))
        with server.ipp_printer("-a", server.root / "real.conf", LINEFIX_PRINTER=real.uri) as virtual:
            server.run("lpadmin", "-p", "corrected", "-E", "-v", virtual, "-m", "everywhere")
            wait_for((server.root / "etc/ppd/corrected.ppd").exists, "the queue's PPD", 60)
            options = "media=A5 sides=two-sided-long-edge print-color-mode=color print-scaling=none"
            server.lp("corrected", tmp_path / "in.pdf", "-n", "2", "-P", "2-3", "-o", options)
    offered = read_ppd(server.root / "etc/ppd/corrected.ppd")
    assert (offered.value("DefaultPageSize"), offered.choices("PageSize")) == (
        "A6",
        ["A4", "A5", "A6", "Letter"],
    )
    assert offered.numbers("ImageableArea", "A5")[:2] == pytest.approx((14.17, 42.52), abs=0.01)
    assert [real.ticket[name] for name in ("media", "sides")] == [[A5], ["two-sided-long-edge"]]
    assert real.documents[0].startswith(b"UNIRAST")
    (tmp_path / "job").write_bytes(real.documents[0])
    pages = read_pwg(tmp_path / "job")
    assert len(pages) == 4
    # The line is a pixel wide at 150 dpi, 626 long, and has 40% of green's ink and none of red's.
    red, green, _ = (pages[0].data.reshape(-1, 3) < 128).sum(axis=0)
    assert (red, green) == (0, pytest.approx(0.4 * 626, rel=0.05))


def test_the_shipped_ppd_sends_grey_as_monochrome_and_turns_backs(server, tmp_path):
    (tmp_path / "in.pdf").write_bytes(pdf(2, (419.53, 595.28), b"20 555 20 20 re f"))
    (tmp_path / "real.conf").write_text(ROTATED_BACKS)
    (tmp_path / "keep").write_text(KEEP_JOB)
    (tmp_path / "keep").chmod(0o755)
    with server.ipp_printer(
        "-a", tmp_path / "real.conf", "-c", tmp_path / "keep", KEPT=str(tmp_path)
    ) as real:
        server.add_queue("shipped", (SHIPPED / "linefix.ppd").read_text(), f"{real}?snmp=false")
        options = "media=A5 Resolution=300dpi sides=two-sided-long-edge ColorModel=DeviceGray"
        server.lp("shipped", tmp_path / "in.pdf", "-o", options)
    assert (tmp_path / "mode").read_text() == "monochrome\n"
    front, back = (page.plates[0] for page in read_pwg(tmp_path / "job"))
    assert front[:200, :200].any()
    assert (back[::-1, ::-1] == front).all()


def test_ippeveprinter_sends_pdf_with_the_pages_and_copies(server, tmp_path):
    (tmp_path / "in.pdf").write_bytes(pdf(4))
    (tmp_path / "out").mkdir()
    (tmp_path / "job.test").write_text(
        "{ OPERATION Print-Job GROUP operation ATTR charset attributes-charset utf-8\n"
        "ATTR language attributes-natural-language en ATTR uri printer-uri $uri\n"
        "ATTR mimeMediaType document-format application/pdf\n"
        "GROUP job ATTR integer copies 3 ATTR rangeOfInteger page-ranges 2-3\n"
        "FILE $filename STATUS successful-ok }\n"
    )
    (log := server.root / "ipp.log").write_text("")
    with server.ipp_printer(
        "-f", "application/pdf", "-F", "application/pdf", "-D", (tmp_path / "out").as_uri()
    ) as uri:
        server.run("ipptool", "-f", tmp_path / "in.pdf", uri, tmp_path / "job.test")
        wait_for(lambda: "Processing time" in log.read_text(), "the job", 60)
    with pikepdf.open(next((tmp_path / "out").iterdir())) as document:
        assert len(document.pages) == 6
