"""A fixed file is judged by what it holds, against the lines that it stood for."""

import io
import re
from itertools import pairwise

import pikepdf
import pytest

import linefix
from benchmarks import line_judge
from benchmarks.check_verdicts import bad, flagged
from benchmarks.measure_devices import COMMANDS, rasterize
from tests.drawings import svg
from tests.support import ROOT, tool

PALE = svg(
    "".join(f'<path d="M9 {9 + 20 * n}l80 {3 * n}" stroke="#aaa" stroke-width="0.3"/>' for n in range(4))
)
PALE_PDF = b"0.67 G 0.3 w " + b" ".join(b"9 %d m 89 %d l S" % (9 + 20 * n, 9 + 23 * n) for n in range(4))
CYAN = svg('<path d="M9 9l80 30" stroke="#9ff" stroke-width="0.3"/>')


def pdf_of(content):
    with pikepdf.new() as pdf:
        pdf.add_blank_page(page_size=(100, 100)).Contents = pdf.make_stream(content)
        pdf.save(data := io.BytesIO())
    return data.getvalue()


def edited(data, pattern, replacement):
    if not data.startswith(b"%PDF"):
        changed, count = re.subn(pattern, replacement, data)
        assert count
        return changed
    with pikepdf.open(io.BytesIO(data)) as pdf:
        stream = pdf.pages[0].Contents
        stream.write(edited(stream.read_bytes(), pattern, replacement))
        pdf.save(saved := io.BytesIO())
    return saved.getvalue()


def check(data, **options):
    return linefix.check(data, cure=False, **options)


@pytest.mark.parametrize("program", ["ghostscript", "poppler"])
@pytest.mark.parametrize(
    "options", [None, {}, {"form": "strokes"}, {"form": "strokes", "device": True}], ids=str
)
def test_the_verdicts_hold_on_real_rasters(program, options, tmp_path):
    tool(COMMANDS[program].split()[0])
    data, path = line_judge.as_pdf(*line_judge.chart(23)), tmp_path / "chart.pdf"
    if options is not None:
        data = linefix.fix(data, verify=False, **options | {"device": options.get("device") and program}).data
    path.write_bytes(data)
    ink, found = rasterize(program, path, 600), flagged(check(path, device=program, inks="k"))
    # A short line's dots give its weight to about two points, so near 15% either verdict is right.
    assert len(bad(23, ink, 0.17) - found) <= 4
    damaged = bad(23, ink, 0.13)
    # An untouched line may print well by luck, at this one phase of the screen.
    assert len(found - damaged) <= (25 if options is None else 8)


@pytest.mark.parametrize(
    ("source", "form", "pattern", "replacement", "problem"),
    [
        (PALE, "strokes", rb"stroke-width:[\d.]+", b"stroke-width:0.2", "weight"),
        (PALE, "dots", rb"<image ", b'<image opacity="0.2" ', "break"),
        (pdf_of(PALE_PDF), "strokes", rb"\[[\d. ]*\] [\d.]+ d", b"[1 2] 0 d", "break"),
        (
            pdf_of(PALE_PDF),
            "dots",
            rb"ID ([0-9a-f]+)>",
            lambda match: b"ID %s>" % (b"0" * len(match[1])),
            "vanish",
        ),
        (pdf_of(PALE_PDF), "portable", rb"/Lf\d+ Do|BI.*?> EI", b"", "vanish"),
        (pdf_of(PALE_PDF), "portable", rb"0\.3 w", b"0.6 w", "weight"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_line_is_not_safe_just_because_fix_wrote_it(source, form, pattern, replacement, problem):
    fixed = linefix.fix(source, form=form).data
    assert (check(fixed).thin_lines, check(fixed).at_risk) == (4, 0)
    report = check(edited(fixed, pattern, replacement))
    assert report.at_risk == 4
    assert problem in {finding.problem for finding in report.findings}


def test_findings_name_the_original_style():
    (finding,) = check(linefix.fix(PALE).data, device="ghostscript").findings
    assert (finding.style.describe(), len(finding.lines)) == ("#aaaaaa 0.3 pt", 4)


@pytest.mark.parametrize("source", [PALE, pdf_of(PALE_PDF)], ids=["svg", "pdf"])
def test_it_is_judged_for_its_own_device_unless_told_otherwise(source):
    fixed = linefix.fix(source, device="ghostscript", dpi=1200, inks="k").data
    report = check(fixed)
    assert (report.device, report.dpi, report.inks, report.findings) == ("ghostscript", 1200, "k", ())
    other = check(fixed, device="generic")
    assert (other.device, other.dpi) == ("generic", 1200)
    assert other.findings
    assert check(fixed, dpi=300).at_risk == 4


@pytest.mark.parametrize("form", ["strokes", "dots"])
def test_coloured_dots_are_safe_only_in_colour(form):
    fixed = linefix.fix(CYAN, form=form).data
    assert not check(fixed).findings
    assert check(fixed, inks="k").findings
    assert not check(linefix.fix(CYAN, form="dots", inks="k").data).findings


@pytest.mark.parametrize("form", ["dots", "portable"])
@pytest.mark.parametrize("min_dot", [2, 4])
def test_lone_dots_are_lost_on_an_engine_with_a_larger_dot(form, min_dot):
    source = pdf_of(b"0.8 G 0.2 w 9 9 m 89 39 l S")
    assert check(linefix.fix(source, form=form).data, min_dot=min_dot).at_risk == 1
    assert check(linefix.fix(source, form=form, min_dot=min_dot).data).at_risk == 0


@pytest.mark.parametrize("options", [{"solid": True}, {"min_width": "0.6pt"}, {"boost": 1.5}], ids=str)
def test_a_line_that_was_asked_to_be_heavier_passes(options):
    source = svg('<path d="M9 9l80 30" stroke="#aaa" stroke-width="0.2"/>')
    assert not check(linefix.fix(source, form="dots", **options).data).findings


@pytest.mark.parametrize("form", ["strokes", "dots"])
def test_a_file_with_no_record_is_judged_by_what_the_screen_leaves(form):
    def unrecorded(source, **options):
        return edited(
            linefix.fix(source, form=form, **options).data, rb' data-linefix-(line|for)="[^"]*"', b""
        )

    report = check(unrecorded(PALE, device="ghostscript"), device="ghostscript")
    assert report.thin_lines
    assert not report.findings
    assert "no record" in report.warnings[0]
    assert check(unrecorded(svg('<path d="M9 9H90" stroke="#9ff" stroke-width="0.3"/>'))).findings


def test_the_first_releases_fixed_files_are_checked():
    paths = [path for form in ("strokes", "dots") for path in ROOT.glob(f"tests/release/*/{form}.*")]
    assert paths
    for path in paths:
        report = check(path, inks="cmyk")
        assert report.at_risk < report.thin_lines
        assert "no record" in report.warnings[0]


@pytest.mark.parametrize(
    "record", [b"", b"#zz 1", b"#aaaaaa nan", b"#aaaaaa -1", b"#aaaaaa 1 7 butt 0", b"+"]
)
def test_a_damaged_record_does_not_stop_the_check(record):
    fixed = edited(linefix.fix(PALE).data, rb'data-linefix-line="[^"]*"', b'data-linefix-line="%s"' % record)
    assert check(fixed).thin_lines == 4


@pytest.mark.parametrize("options", [{}, {"device": "ghostscript"}], ids=str)
def test_lettering_drawn_as_short_joined_strokes_passes(options):
    points = [(20 + 0.7 * n, 50 + 0.5 * (n % 8 - 4) ** 2 / 4) for n in range(40)]
    stubs = b" ".join(b"%.3f %.3f m %.3f %.3f l S" % (*start, *end) for start, end in pairwise(points))
    report = check(linefix.fix(pdf_of(b"0.52 0 0 RG 0.432 w 1 J " + stubs), **options).data)
    assert (report.thin_lines, report.at_risk) == (39, 0)
