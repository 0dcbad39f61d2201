"""The command line: streams, bad input and interruption."""

import gzip
import io
import json
import signal
import subprocess
import sys
import time

import pytest

import halftone
import linefix
from linefix.cli import main
from linefix.units import length_pt, page_indices, paper_pt
from tests.drawings import svg
from tests.support import FIXTURES, run

DRAWING = FIXTURES / "drawing.svg"
GOOD = svg('<path d="M9 9H90" stroke="#ccc" stroke-width="0.2"/>')
OUTPUTS = {"fix": "out.svg", "print": "out.tif", "render": "out.png", "proof": "out.html"}


@pytest.fixture
def command(capfd, tmp_path, monkeypatch):
    """Runs in a folder that holds in.svg, and gives the exit code and the message."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    (tmp_path / "in.svg").write_bytes(GOOD)
    return lambda *arguments: (main(arguments), capfd.readouterr().err)


@pytest.mark.parametrize("job", OUTPUTS)
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"Dear printer,", "Export it as one of them"),
        (b"%!PS-Adobe-3.0", "PostScript"),
        (b"<html><p>hello</p></html>", "not SVG|not an SVG|html"),
        (GOOD[:-20], "cut short"),
        (svg("", 0, 100), "size"),
        (svg("", 9e6, 100), "limit is 10 m"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_one_line_and_overwrites_nothing(command, tmp_path, job, content, cause):
    if content is not None:
        (tmp_path / "bad.svg").write_bytes(content)
    (tmp_path / OUTPUTS[job]).write_bytes(b"earlier")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    code, message = command(job, "bad.svg", "-o", OUTPUTS[job])
    assert (code, message.count("\n")) == (2, 1)
    assert message.startswith("linefix: bad.svg") and any(part in message for part in cause.split("|"))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("print in.svg -o missing/out.tif", "no folder missing"),
        ("print in.svg -o out.jpg", "End it in .tif"),
        ("print in.svg -o - --inks cmyk", "several files"),
        ("print in.svg -o out.tif --dpi 0", "dpi"),
        ("print in.svg -o out.tif --pages 2", "no page 2"),
        ("print in.svg -o out.tif --paper A44", "not a paper size"),
        ("print in.svg -o out.tif --device typo.toml", "min_width"),
        ("print in.svg -o out.tif --device lazer", "lazer"),
        ("print in.svg -o out.tif --report missing/r.json", "no folder missing"),
        ("print in.svg -o out.tif --report in.svg", "would overwrite"),
        ("print in.svg -o in.svg --format png", "this is the input"),
        ("fix in.svg -o out.urf", "cannot write it as .urf"),
        ("fix in.svg -o out.svg --form portable", "only a PDF can hold"),
        ("fix in.svg -o out.svg --min-width thin", "not a length"),
        ("fix in.svg -o out.svg --method dots", "method"),
        ("render in.svg -o out.svg", "End its name in .png"),
    ],
)
def test_bad_usage_names_its_cause_and_writes_nothing(command, tmp_path, arguments, cause):
    (tmp_path / "typo.toml").write_text('version = 1\nmin_widht = "1px"\n')
    code, message = command(*arguments.split())
    assert (code, message.count("\n")) == (2, 1) and cause in message
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.svg", "typo.toml"]


def test_fix_reports_and_may_replace_its_input(command, tmp_path):
    code, message = command("fix", "in.svg", "-o", "in.svg", "--report", "report.json")
    assert (code, message.count("\n")) == (0, 1)
    assert message.startswith(
        "in.svg: 1 page, 1 of 1 thin line converted. Strokes assume printing at 600 dpi"
    )
    assert (tmp_path / "in.svg").read_bytes() == linefix.fix(GOOD).data != GOOD
    (line,) = json.loads((tmp_path / "report.json").read_text())["lines"]
    assert (line["status"], line["from"]["width_pt"], line["to"][0]["colour"]) == (
        "converted",
        0.2,
        [0, 0, 0],
    )


def test_the_outputs_name_decides_whether_svg_is_zipped(command, tmp_path):
    command("fix", "in.svg", "-o", "out.svgz")
    command("fix", "out.svgz", "-o", "out.svg")
    assert gzip.decompress((tmp_path / "out.svgz").read_bytes()) == (tmp_path / "out.svg").read_bytes()


def test_a_dash_is_standard_input_and_output():
    done = run("fix", "-", "-o", "-", "--quiet", input=GOOD)
    assert (done.stdout, done.stderr) == (linefix.fix(GOOD).data, b"")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_the_earlier_output_and_nothing_else(tmp_path, stop):
    (output := tmp_path / "out.tif").write_bytes(b"earlier")
    arguments = ["print", DRAWING, "-o", output, "--paper", "A0", "--dpi", "2400"]
    # A shell starts background jobs with SIGINT ignored, and children inherit that.
    heed = "import signal, runpy; signal.signal(2, signal.default_int_handler); runpy.run_module('linefix')"
    with subprocess.Popen([sys.executable, "-c", heed, *map(str, arguments)], stderr=subprocess.PIPE) as job:
        while len(list(tmp_path.iterdir())) < 2 and job.poll() is None:
            time.sleep(0.02)
        job.send_signal(stop)
        assert b"Traceback" not in job.communicate()[1]
    assert job.returncode == 128 + stop
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


def test_help_loads_nothing_heavy():
    probe = "import sys, linefix.cli as c; c.main(['--help']); c.main(['print', '-h']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", probe], capture_output=True, check=True).stdout.split()
    assert not {b"numpy", b"skia", b"lxml", b"pikepdf", b"PIL", b"rich"} & set(loaded)


@pytest.mark.parametrize("package", [linefix, halftone])
def test_every_public_name_exists(package):
    assert all(callable(getattr(package, name)) for name in package.__all__)


def test_the_library_refuses_an_unknown_option_by_name():
    with pytest.raises(linefix.SettingError, match=r"'min_widht'.*min_width"):
        linefix.fix(GOOD, min_widht=0)


@pytest.mark.parametrize(
    "wrong", [{"fix": "no"}, {"table": 5}, {"icc": 5}, {"output": io.StringIO()}, {"pages": 1.5}]
)
def test_the_library_refuses_values_of_the_wrong_type(wrong):
    with pytest.raises(linefix.LinefixError):
        linefix.print(GOOD, **wrong)


def test_an_icc_profile_that_plays_no_part_is_named():
    assert "--inks cmyk" in linefix.print(GOOD, icc="press.icc", dpi=72).warnings[0]


def test_lengths_papers_and_pages_as_people_type_them():
    assert [length_pt(text, 600) for text in ("0.25", "1 IN", "2.54mm", "2px")] == pytest.approx(
        [0.25, 72, 7.2, 0.24]
    )
    assert paper_pt("a4") == paper_pt("210x297mm") == pytest.approx((595.276, 841.89), abs=1e-3)
    assert page_indices("-2, 4,6-", 7) == [0, 1, 3, 5, 6]
