"""The preflight against what the print really does."""

import io
import json
import re

import pikepdf
import pytest

import linefix
from benchmarks import line_judge
from tests.drawings import chart, ink, svg
from tests.support import FIXTURES, run


@pytest.mark.parametrize("seed", [21, 22])
def test_it_flags_the_lines_that_the_judge_finds_bad(seed):
    flagged = {
        line.source_line - 2 for finding in linefix.check(chart(seed)).findings for line in finding.lines
    }
    verdicts = [verdict for _, verdict in line_judge.judge(seed, ink(chart(seed), fix=False))]
    bad = {n for n, v in enumerate(verdicts) if not (v.unbroken and v.true_weight and v.true_shape)}
    assert len(bad & flagged) >= 0.95 * len(bad) > 100
    assert len(flagged - bad) <= 0.7 * (len(verdicts) - len(bad))


@pytest.mark.parametrize("device", ["generic", "ghostscript", "poppler", "mupdf"])
def test_solid_black_of_a_pixel_or_more_is_never_flagged(device):
    widths = (0.12, 0.135, 0.18, 0.3, 0.75)
    lines = [
        f'<path d="M9 {9 + 9 * n}l80 {n}" stroke="#000" stroke-width="{w}"/>' for n, w in enumerate(widths)
    ]
    report = linefix.check(svg("".join(lines)), device=device)
    assert (report.thin_lines, report.findings) == (5, ())


@pytest.mark.parametrize("device", [None, "ghostscript"])
@pytest.mark.parametrize("name", ["drawing.svg", "drawing.pdf", "page.json"])
def test_check_fix_check_passes_on_the_fixtures(name, device):
    before = linefix.check(FIXTURES / name, device=device)
    after = linefix.check(linefix.fix(FIXTURES / name, device=device).data)
    assert before.findings
    assert (after.findings, after.thin_lines, after.device) == ((), before.thin_lines, before.device)


def problems(body, **options):
    return [finding.problem for finding in linefix.check(svg(body), **options).findings]


def test_each_problem_is_told_apart():
    assert problems('<path d="M9 9H90" stroke="#ddd" stroke-width="0.15"/>') == ["vanish"]
    assert problems('<circle cx="50" cy="50" r="40" fill="none" stroke="#ddd" stroke-width="0.15"/>') == [
        "break"
    ]
    assert problems('<path d="M9 9H90" stroke="#222" stroke-width="0.18"/>') == ["weight"]
    assert problems('<path d="M9 9H90" stroke="#000" stroke-width="0.03"/>') == ["vanish"]


def test_the_inks_and_the_background_matter():
    magenta = '<path d="M9 9H90" stroke="#f00" stroke-width="0.2"/>'
    assert problems(magenta)
    assert not problems('<rect width="99" height="99" fill="#f00"/>' + magenta)


def test_a_white_border_is_judged_against_the_fill_that_it_outlines():
    region = '<rect x="9" y="9" width="50" height="50" fill="#bbb" stroke="#fff" stroke-width="0.2"/>'
    assert problems('<rect width="99" height="99" fill="#ddd"/>' + region)


def test_the_command_groups_by_style_and_sets_the_exit_code():
    grid = "".join(
        f'\n<path id="g{n}" d="M9 {n}H90" stroke="#ddd" stroke-width="0.15"/>' for n in (9, 18, 27, 36)
    )
    text = run("check", "-", input=svg(grid))
    assert text.returncode == 1
    assert b"4 lines, #dddddd 0.15 pt, may vanish" in text.stdout
    assert b"path#g9, source line 2, at 3.1, 3.1 to 31.8, 3.2 mm" in text.stdout
    (finding,) = json.loads(run("check", "-", "--json", input=svg(grid)).stdout)["findings"]
    assert [line["source_line"] for line in finding["lines"]] == [2, 3, 4, 5]
    assert run("check", "-", input=svg("")).returncode == 0


def test_a_white_line_is_at_risk_on_two_greys_as_on_one():
    line = '<path d="M5 20H95" stroke="#fff" stroke-width="0.2" stroke-opacity="0.5"/>'
    one = '<rect width="100" height="40" fill="#808080"/>'
    assert (
        problems(one + '<rect x="50" width="50" height="40" fill="#909090"/>' + line)
        == problems(one + line)
        != []
    )


def test_a_tinted_dot_smaller_than_a_cell_of_the_screen_may_vanish():
    dot = '<path d="M9 9h0" stroke="{}" stroke-width="0.6" stroke-linecap="round"/>'
    assert problems(dot.format("#b2b2b2")) == ["vanish"]
    assert problems(dot.format("#000")) == []


def text_in(kind, level, size):
    if kind == "svg":
        style = f"font: {size}px sans-serif; fill: rgb({level},{level},{level})"
        return svg(f'<text x="20" y="50" style="{style}">Total 12.50</text>')
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page(page_size=(100, 100))
        page.Resources = pikepdf.Object.parse(
            b"<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
        )
        content = b"2 0 0 2 20 50 cm %.2f g BT /F %.1f Tf (Total 12.50) Tj ET" % (level / 255, size / 2)
        page.Contents = pdf.make_stream(content)
        pdf.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("kind", ["svg", "pdf"])
def test_pale_small_text_gets_a_warning_and_is_not_a_line(kind):
    report = linefix.check(text_in(kind, 153, 7))
    assert (report.thin_lines, report.findings) == (0, ())
    assert re.search(r"page 1: pale small text \(#999999, as at [789], 1[678] mm\)", report.warnings[0])
    assert not linefix.check(text_in(kind, 20, 7)).warnings
    assert not linefix.check(text_in(kind, 153, 14)).warnings
    assert linefix.check(text_in(kind, 153, 14), dpi=203).warnings
