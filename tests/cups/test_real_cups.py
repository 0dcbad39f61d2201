"""The filter under the real scheduler and its tools."""

import subprocess

import numpy as np
import pikepdf
import pytest

from benchmarks import line_judge
from tests.cups.servers import SHIPPED, ppd
from tests.cups.test_filter import SVG, pdf
from tests.support import run, tool
from tests.writers.readback import read_pwg

CHART_SHEET = ("-o", "PageSize=Custom.540x1134", "-o", "print-scaling=none")
PRE_FILTER = '*cupsPreFilter: "application/vnd.cups-pdf 0 linefix-cups"'
TAKES_PWG = '*cupsFilter2: "image/pwg-raster image/pwg-raster 0 -"'
TAKES_CUPS_RASTER = '*cupsFilter: "application/vnd.cups-raster 0 -"'
TAKES_PDF = '*cupsFilter2: "application/vnd.cups-pdf application/pdf 0 linefix-cups"'


def score(ink):
    return line_judge.summary([verdict for _, verdict in line_judge.judge(3, ink > 0)])


def score_raster(path):
    (page,) = read_pwg(path)
    return score(page.plates[0])


@pytest.fixture(scope="module")
def server(cups):
    with cups.scheduler():
        cups.add_queue("shipped", (SHIPPED / "linefix.ppd").read_text())
        cups.add_queue("driverless", ppd(TAKES_PWG))
        cups.add_queue("plain", ppd(TAKES_CUPS_RASTER))
        cups.add_queue("ahead", ppd(TAKES_CUPS_RASTER, PRE_FILTER))
        cups.add_queue("both", ppd(TAKES_PWG, PRE_FILTER))
        cups.add_queue("pdf", ppd(TAKES_PDF).replace("ManualCopies: True", "ManualCopies: False"))
        yield cups


def test_the_shipped_ppd_conforms(cups):
    assert b"PASS" in cups.run("cupstestppd", "-I", "filters", SHIPPED / "linefix.ppd")


def test_rastertopdf_reads_our_raster(cups, charts, tmp_path):
    assert run("print", charts / "chart.svg", "-o", tmp_path / "chart.pwg").returncode == 0
    (tmp_path / "back.pdf").write_bytes(cups.filter("-m", "application/pdf", tmp_path / "chart.pwg"))
    with pikepdf.open(tmp_path / "back.pdf") as document:
        (image,) = document.pages[0].Resources.XObject.values()
        grey = np.asarray(pikepdf.PdfImage(image).as_pil_image().convert("L"))
    assert grey.shape == (9450, 4500)
    assert score(grey < 128)["good"] >= 0.97


def test_cupsfilter_knows_svg_by_its_content(cups, charts, tmp_path):
    (tmp_path / "nameless").write_bytes(b'<?xml version="1.0"?>\n' + (charts / "chart.svg").read_bytes())
    (tmp_path / "out").write_bytes(cups.filter("-m", "image/pwg-raster", tmp_path / "nameless"))
    assert score_raster(tmp_path / "out")["good"] >= 0.97


def test_cupsfilter_puts_us_after_pdftopdf(cups, charts):
    for final in ("application/vnd.linefix-pdf", "image/pwg-raster"):
        chain = cups.filter("--list-filters", "-m", final, charts / "chart.pdf")
        assert chain.split() == [b"pdftopdf", b"linefix-cups"]


@pytest.mark.parametrize(("queue", "name"), [("shipped", "chart.svg"), ("driverless", "chart.pdf")])
def test_lp_gives_corrected_raster(server, charts, queue, name):
    assert score_raster(server.lp(queue, charts / name, *CHART_SHEET))["good"] >= 0.97


def test_lp_gives_corrected_lines_through_ghostscript(server, charts):
    tool("gs")
    before, strokes, usual = (
        score_raster(server.lp(queue, charts / "chart.pdf", *CHART_SHEET, *form))
        for queue, form in [("plain", ()), ("ahead", ("-o", "linefix-form=strokes")), ("ahead", ())]
    )
    assert before["good"] < 0.2
    assert strokes["vanished"] == 0
    assert strokes["unbroken"] >= 0.85
    assert strokes["weight_error"] <= 0.45
    assert usual["good"] >= 0.95


def test_lp_gives_corrected_pdf_and_keeps_the_copies(server, charts, tmp_path):
    options = ("-o", "linefix-form=dots", "-o", "linefix-device=ghostscript", "-n", "3")
    output = server.lp("pdf", charts / "chart.pdf", *CHART_SHEET, *options)
    assert b"%%PDFTOPDFNumCopies : 3\n" in output.read_bytes()[:200]
    server.run("qpdf", "--check", output)
    server.run("gs", "-q", "-sDEVICE=pbmraw", "-r600", "-o", tmp_path / "out.pbm", output)
    assert score(line_judge.read_ink(tmp_path / "out.pbm"))["good"] >= 0.95


def test_a_queue_that_has_both_roles_still_gets_raster(server, charts):
    (page,) = read_pwg(server.lp("both", charts / "chart.pdf", "-o", "Resolution=300dpi"))
    assert page.header.startswith(b"PwgRaster")
    assert page.plates.any()


@pytest.mark.parametrize(
    ("line", "signature"),
    [
        ('*cupsFilter2: "image/urf image/urf 100 -"', b"UNIRAST"),
        ('*cupsFilter2: "image/pwg-raster application/vnd.maker 0 gziptoany"', b"RaS2"),
        ('*cupsFilter2: "application/vnd.cups-pdf application/pdf 10 -"', b"%PDF-"),
        ('*cupsFilter2: "application/pdf application/pdf 0 -"', b"%PDF-"),
        (TAKES_CUPS_RASTER, b"3SaR"),
        ("", b"%!PS"),
    ],
    ids=["urf", "driver", "laid-out pdf", "pdf", "cups raster", "postscript"],
)
def test_an_svg_prints_on_any_queue(server, tmp_path, line, signature):
    server.add_queue("any", ppd(line))
    (tmp_path / "a.svg").write_bytes(SVG)
    output = server.lp("any", tmp_path / "a.svg", "-o", "Resolution=300dpi")
    assert output.read_bytes().startswith(signature)
    if signature[:1] == b"%":
        server.run("gs", "-q", "-sDEVICE=pwgraster", "-r300", "-o", tmp_path / "a.pwg", output)
        output = tmp_path / "a.pwg"
    (page,) = read_pwg(output)
    assert (page.plates[0] > 127).sum() >= 0.95 * (20 * 300 / 72) ** 2


def test_copies_of_an_svg_are_all_sent(server, tmp_path):
    (tmp_path / "a.svg").write_bytes(SVG)
    pages = read_pwg(server.lp("shipped", tmp_path / "a.svg", "-n", "3", "-o", "Resolution=300dpi"))
    assert [(page.numbers(340)[0], page.data.any()) for page in pages] == [(1, True)] * 3


@pytest.mark.parametrize("form", [(), ("-o", "linefix-form=strokes")], ids=["default", "strokes"])
def test_a_postscript_queue_keeps_its_vectors(server, tmp_path, form):
    server.add_queue(
        "postscript", ppd(PRE_FILTER).replace("DefaultColorModel: Gray", "DefaultColorModel: CMYK")
    )
    (tmp_path / "a.pdf").write_bytes(
        pdf(content=b"0.4 0.2 0 0 K 0.2 w 9 9 m 99 19 l S 5 52 m 25 52 l 9 70 l f")
    )
    output = server.lp("postscript", tmp_path / "a.pdf", *form)
    assert "1 of 1 thin line converted" in server.log()
    server.run("gs", "-q", "-sDEVICE=pdfwrite", "-o", tmp_path / "back.pdf", output)
    images = [
        row.split()[2] for row in server.run("pdfimages", "-list", tmp_path / "back.pdf").splitlines()[2:]
    ]
    assert set(images) == {b"stencil"}


def test_a_monochrome_job_keeps_coloured_lines_whole(server, tmp_path):
    (tmp_path / "a.pdf").write_bytes(line_judge.as_pdf(*line_judge.chart(3, True)))
    output = server.lp("ahead", tmp_path / "a.pdf", *CHART_SHEET, "-o", "print-color-mode=monochrome")
    assert score_raster(output)["unbroken"] >= 0.95


def test_a_failed_correction_still_prints(server, charts):
    arguments = (charts / "chart.pdf", "-o", "Resolution=300dpi", "-o", "linefix-method=magic")
    (passed,), (plain,) = (read_pwg(server.lp(queue, *arguments)) for queue in ("ahead", "plain"))
    assert np.array_equal(passed.data, plain.data)
    assert "Printing without line correction" in server.log()


def test_lp_options_reach_the_raster(server, charts):
    options = ("media=A5", "sides=two-sided-short-edge", "ColorModel=CMYK", "Resolution=300dpi")
    output = server.lp("shipped", charts / "chart.pdf", "-n", "2", "-o", " ".join(options))
    pages = read_pwg(output)
    assert sum(page.numbers(340)[0] for page in pages if page.data.any()) == 2
    assert pages[0].media == "iso_a5_148x210mm"
    assert [pages[0].numbers(offset)[0] for offset in (272, 276, 368, 400)] == [1, 300, 1, 6]


def test_ippeveprinter_runs_us_as_its_command(cups, charts, tmp_path):
    (tmp_path / "job.test").write_text(
        "{ OPERATION Print-Job GROUP operation ATTR charset attributes-charset utf-8\n"
        "ATTR language attributes-natural-language en ATTR uri printer-uri $uri\n"
        "ATTR mimeMediaType document-format application/pdf\n"
        "GROUP job ATTR keyword media iso_a4_210x297mm ATTR keyword sides two-sided-long-edge\n"
        "FILE $filename STATUS successful-ok }\n"
        "{ OPERATION Get-Job-Attributes GROUP operation ATTR charset attributes-charset utf-8\n"
        "ATTR language attributes-natural-language en ATTR uri printer-uri $uri ATTR integer job-id $job-id\n"
        "EXPECT job-state WITH-VALUE >6 REPEAT-NO-MATCH EXPECT job-state WITH-VALUE 9\n"
        "EXPECT job-impressions-completed WITH-VALUE 1 }\n"
    )
    (tmp_path / "out").mkdir()
    with cups.ipp_printer("-2", "-f", "application/pdf", "-D", (tmp_path / "out").as_uri()) as address:
        command = [tool("ipptool"), "-t", "-f", charts / "chart.pdf", address, tmp_path / "job.test"]
        done = subprocess.run(command, env=cups.environment, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stdout + (cups.root / "ipp.log").read_text()
    (output,) = (tmp_path / "out").iterdir()
    (page,) = read_pwg(output)
    assert (page.media, page.numbers(272, 3)) == ("iso_a4_210x297mm", (1, 600, 600))
    assert page.numbers(372, 2) == (4961, 7016)
    assert page.plates.any()
