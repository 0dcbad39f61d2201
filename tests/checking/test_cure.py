"""check ends with a command that cures what it found."""

import json
import shlex
import subprocess
import sys

import pikepdf
import pytest

import linefix
from linefix.jobs.check import cure
from tests.checking.test_fixed_files import CYAN, PALE, PALE_PDF, pdf_of
from tests.drawings import svg
from tests.support import run, tool


@pytest.mark.parametrize("name", ["plan.svg", "it's a $(plan) *.svg", "-plan.svg", "plan\n\x1b[2J.svg"])
def test_the_last_line_runs_in_a_shell_and_cures(name, tmp_path):
    (tmp_path / name).write_bytes(CYAN)
    found = run("check", "--device", "ghostscript", "--", name, cwd=tmp_path)
    *_, heading, command = found.stdout.decode().splitlines()
    assert (found.returncode, heading) == (1, "In a trial, this cured them all:")
    script = f'linefix() {{ {shlex.quote(sys.executable)} -m linefix "$@"; }}\n{command}'
    subprocess.run([tool("bash"), "-c", script], cwd=tmp_path, check=True, capture_output=True)
    (fixed,) = (path for path in tmp_path.iterdir() if path.name != name)
    assert fixed.name == name.replace(".svg", "-fixed.svg")
    assert not linefix.check(fixed, device="ghostscript", inks="k").findings


def test_it_passes_on_the_flags_that_matter_and_overwrites_nothing(tmp_path):
    (tmp_path / "a.svg").write_bytes(PALE)
    (tmp_path / "a-fixed.svg").touch()
    report = linefix.check(tmp_path / "a.svg", dpi=1200, paper="50x50mm", margin="5mm", screen="am", jobs=1)
    assert report.cure.arguments[4] == str(tmp_path / "a-fixed-2.svg")
    assert report.cure.arguments[5:] == ("--dpi", "1200", "--paper", "50x50mm", "--margin", "5mm")
    assert json.loads(report.to_json())["cure"]["command"] == report.to_text().splitlines()[-1]


def test_a_password_is_not_repeated(tmp_path):
    (tmp_path / "plain.pdf").write_bytes(pdf_of(PALE_PDF))
    with pikepdf.open(tmp_path / "plain.pdf") as pdf:
        pdf.save(tmp_path / "a.pdf", encryption=pikepdf.Encryption(user="sesame", owner="sesame"))
    report = linefix.check(tmp_path / "a.pdf", password="sesame")
    assert report.cure.cured == 4
    assert "sesame" not in report.to_text() + report.to_json()


def test_a_portable_file_is_fixed_again_for_another_printer():
    fixed = linefix.fix(pdf_of(b"0.6 1 1 RG 0.3 w 9 9 m 89 39 l S")).data
    found = linefix.check(fixed, inks="k").cure
    assert (found.cured, found.arguments[-2:]) == (1, ("--inks", "k"))


def test_strokes_cannot_be_fixed_again():
    assert "Fix the original again" in linefix.check(linefix.fix(PALE).data, device="ghostscript").to_text()


def test_print_is_offered_where_fix_cannot_help():
    animated = (
        '<path d="M9 9H90" stroke="#ddd" stroke-width="0.2"><set attributeName="opacity" to="1"/></path>'
    )
    assert linefix.check(svg(animated)).cure.arguments[1] == "print"


def test_a_cure_that_was_not_tried_says_so(monkeypatch):
    monkeypatch.setattr(cure, "_MOST_LINES_TRIED", 3)
    assert "not tried" in linefix.check(PALE).to_text()
    assert linefix.check(PALE, cure=False).cure is None
