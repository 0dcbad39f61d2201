"""A full disk, a closed pipe, a hostile name and an endless file each end in one plain line."""

import json
import os
import subprocess
import sys

import pytest

import linefix
from tests.batch.drawings import contents, drawing, slow_drawing
from tests.support import FIXTURES, run

PAGE = str(FIXTURES / "page.json")
HOSTILE = "a\x1b[2J\r\nb\x9b"
full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


def run_into(stdout, *arguments, stderr=subprocess.PIPE):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "linefix", *arguments]
    return subprocess.run(command, stdout=stdout, stderr=stderr, env=environment)


@full_disk
@pytest.mark.parametrize(
    "arguments",
    [
        ("fix", PAGE, "-o", "/dev/full"),
        ("fix", PAGE, "-o", "-"),
        ("fix", PAGE, "-o", os.devnull, "--report", "/dev/full"),
        ("print", PAGE, "-o", "/dev/full", "--format", "pbm"),
        ("print", PAGE, "-o", "-"),
        ("render", PAGE, "-o", "/dev/full"),
        ("check", PAGE),
        ("check", PAGE, PAGE, "--json"),
        ("calibrate", "target", "-o", "/dev/full"),
        ("--help",),
    ],
    ids=lambda arguments: " ".join(arguments).replace(PAGE, "page"),
)
def test_a_full_disk_is_one_line(arguments):
    with open("/dev/full", "wb") as full:
        done = run_into(full, *arguments)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1), done.stderr
    assert b"No space left" in done.stderr


@full_disk
def test_nowhere_to_complain_is_still_exit_2():
    with open("/dev/full", "wb") as full:
        assert run_into(full, "check", PAGE, stderr=full).returncode == 2


def test_a_closed_pipe_is_not_taken_for_lines_at_risk():
    reading, writing = os.pipe()
    os.close(reading)
    done = run_into(writing, "check", PAGE)
    os.close(writing)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="such names are not allowed there")
def test_names_cannot_command_the_terminal_or_forge_a_line(tmp_path):
    stroke = {"type": "stroke", "id": HOSTILE, "path": "M 9 9 H 90", "colour": "#e0e0e0", "width": 0.2}
    pages = [{"width": 99, "height": 20, "items": [stroke]}]
    name = f"{HOSTILE}.json"
    (tmp_path / name).write_text(json.dumps({"format": "linefix-display-list", "version": 1, "pages": pages}))
    shown = [linefix.check(tmp_path / name).to_text(), linefix.fix(tmp_path / name).summary()]
    for arguments in [
        ("check", name),
        ("check", name, f"no{name}"),
        ("fix", name, "-o", "out.json"),
        ("fix", name, f"no{name}", "-o", "out"),
        ("print", name, "-o", f"no/{name}.png"),
        ("render", name, name, "-o", "out.png"),
    ]:
        done = run(*arguments, cwd=tmp_path)
        shown.append((done.stdout + done.stderr).decode())
    for text in shown:
        assert "a\\x1b[2J\\r\\nb\\x9b" in text
        assert text.replace("\n", "").isprintable() and "\nb" not in text, text


def test_a_batch_stops_a_file_that_overruns(tmp_path):
    drawing(tmp_path / "in/quick.svg")
    slow_drawing(tmp_path / "in/endless.svg")
    done = run("print", "in", "-o", "out", "--dpi", 2400, "--time-limit", 3, "--jobs", 1, cwd=tmp_path)
    assert done.returncode == 2
    assert b"in/endless.svg: it was stopped after 3 s" in done.stderr
    assert contents(tmp_path / "out") == ["quick.tif"]


def test_a_file_can_be_fixed_onto_itself(tmp_path):
    path = drawing(tmp_path / "plan.svg")
    fixed = linefix.fix(path).data
    assert run("fix", path, "-o", path).returncode == 0
    assert (path.read_bytes(), contents(tmp_path)) == (fixed, ["plan.svg"])
