"""Batches on this machine."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pikepdf
import psutil
import pytest
from PIL import Image

import linefix
from halftone.errors import InputError, OutputError, SettingError
from linefix.batch.folder import open_folder
from linefix.batch.names import list_entries
from linefix.batch.run import process
from tests.batch.drawings import contents, drawing, dying_print, folder_of, number_of
from tests.cups.servers import wait_for
from tests.support import FIXTURES, run

forked = pytest.mark.skipif(sys.platform != "linux", reason="workers inherit the patch only when forked")


def targets(job, *inputs, suffix=None):
    return [entry.target.as_posix() for entry in list_entries(job, list(map(Path, inputs)), None, suffix)]


def test_names_that_would_clash_are_told_apart():
    assert targets("print", "a.svg", "b.svg", "./a.svg", suffix=".tif") == ["a.tif", "b.tif"]
    assert targets("print", "a.svg", "a.pdf", suffix=".tif") == ["a.svg.tif", "a.pdf.tif"]
    assert targets("fix", "x/a.svg", "y/z/a.svg", "x/b.pdf") == ["x/a.svg", "y/z/a.svg", "b.pdf"]
    assert targets("fix", "a.png", "a.pdf", "b.svgz") == ["a.png.pdf", "a.pdf", "b.svgz"]
    assert targets("check", "a.svg", "A.SVG") == ["a~1.json", "A~2.json"]


def test_json_is_taken_only_if_it_is_a_display_list(tmp_path):
    text = json.dumps({"format": "linefix-display-list", "version": 1, "pages": []})
    (tmp_path / "page.json").write_text(text, encoding="utf-16")
    (tmp_path / "report.json").write_text(linefix.Report("page.json", 1).to_json())
    assert targets("print", tmp_path, suffix=".pbm") == ["page.pbm"]


def test_a_folder_is_mirrored_without_hidden_files_strangers_or_earlier_results(tmp_path):
    for name in ("a.svg", "sub/É.SVG", ".hidden.svg", ".git/b.svg", "notes.txt"):
        drawing(tmp_path / name)
    for _ in range(2):
        assert len(process("fix", [tmp_path], tmp_path / "out", {})) == 2
        assert contents(tmp_path / "out") == ["a.svg", "sub", "sub/É.SVG"]
    assert (tmp_path / "out/a.svg").read_bytes() == linefix.fix(tmp_path / "a.svg").data


@forked
def test_a_corrupt_file_and_dead_workers_cost_only_the_guilty(tmp_path, monkeypatch):
    source, output = folder_of(tmp_path / "in", 20), tmp_path / "out"
    (source / "005.svg").write_text("<svg")
    monkeypatch.setattr(linefix, "print", dying_print("009.svg", "014.svg", tmp_path / "died"))
    outcomes = process("print", [source], output, {}, jobs=2)
    assert (tmp_path / "died").exists()
    corrupt, deadly = (outcome.error for outcome in outcomes if outcome.error)
    assert corrupt.startswith(str(source / "005.svg"))
    assert deadly.startswith(f"{source / '014.svg'}: its worker died")
    good = [number for number in range(20) if number not in (5, 14)]
    assert contents(output) == [f"{number:03}.tif" for number in good]
    assert [number_of(output / name) for name in contents(output)] == good


@forked
def test_a_bug_on_one_file_is_a_named_failure(tmp_path, monkeypatch):
    monkeypatch.setattr(linefix, "fix", lambda source, *_, **__: isinstance(source, Path) and 1 / 0)
    (outcome,) = process("fix", [drawing(tmp_path / "a.svg")], tmp_path / "out", {})
    assert "a.svg: internal error (ZeroDivisionError" in outcome.error


def test_a_rerun_redoes_only_what_changed(tmp_path):
    source, output, profile = folder_of(tmp_path / "in", 4), tmp_path / "out", tmp_path / "laser.toml"
    profile.write_text("version = 1\ndpi = 600\n")

    def redone(**options):
        outcomes = process("print", [source], output, {"device": str(profile), **options})
        assert not any(outcome.error for outcome in outcomes)
        return [number for number, outcome in enumerate(outcomes) if not outcome.skipped]

    assert redone() == [0, 1, 2, 3]
    assert redone(jobs=1) == []
    before = (source / "000.svg").stat()
    drawing(source / "000.svg", stroke="#ccc")
    os.utime(source / "000.svg", ns=(before.st_atime_ns, before.st_mtime_ns))
    (output / "001.tif").unlink()
    (output / "002.tif").write_bytes(b"cut")
    (source / "003.svg").touch()
    assert redone() == [0, 1, 2]
    assert redone(screen="fm") == [0, 1, 2, 3]
    profile.write_text("version = 1\ndpi = 300\n")
    assert redone(screen="fm") == [0, 1, 2, 3]


def test_a_damaged_ledger_is_mended_and_a_newer_one_refused(tmp_path):
    source, output = folder_of(tmp_path / "in", 2), tmp_path / "out"
    process("fix", [source], output, {}, jobs=1)
    ledger = output / ".linefix-batch.jsonl"
    ledger.write_bytes(b"[1]\n" + ledger.read_bytes()[:-20])
    for expected in ([True, False], [True, True]):
        assert [outcome.skipped for outcome in process("fix", [source], output, {})] == expected
    ledger.write_text('{"version": 2}\n')
    with pytest.raises(InputError, match="newer linefix"):
        process("fix", [source], output, {})


def test_an_input_is_never_replaced(tmp_path):
    source = drawing(tmp_path / "a.svg")
    before = source.read_bytes()
    with pytest.raises(SettingError, match="holds the input"):
        process("fix", [tmp_path], tmp_path, {})
    assert "an input" in process("fix", [source], tmp_path, {})[0].error
    assert source.read_bytes() == before


def test_a_page_of_one_file_does_not_replace_another_file(tmp_path):
    book = pikepdf.new()
    for _ in range(2):
        book.add_blank_page(page_size=(20, 20))
    book.save(tmp_path / "a.pdf")
    inputs = [tmp_path / "a.pdf", drawing(tmp_path / "a-1.svg")]
    first, second = process("print", inputs, tmp_path / "out", {}, suffix=".png", jobs=1)
    assert [path.name for path in first.outputs] == contents(tmp_path / "out") == ["a-1.png", "a-2.png"]
    assert "the result of" in second.error


def test_what_would_fail_every_file_is_said_once(tmp_path):
    source = folder_of(tmp_path / "in", 2)
    (tmp_path / "empty").mkdir()
    for kind, cause, arguments in [
        (SettingError, "magic", ("fix", [source], tmp_path / "out", {"method": "magic"})),
        (SettingError, "cannot record", ("print", [source], tmp_path / "out", {"copies": 2})),
        (InputError, "no.json", ("fix", [source], tmp_path / "out", {"table": "no.json"})),
        (InputError, "no.icc", ("print", [source], tmp_path / "out", {"inks": "cmyk", "icc": "no.icc"})),
        (SettingError, "-o", ("fix", [source], None, {})),
        (SettingError, "Name a folder", ("print", [source], tmp_path / "out.tif", {})),
        (SettingError, "standard input", ("fix", ["-", source], tmp_path / "out", {})),
        (InputError, "there is no SVG", ("fix", [tmp_path / "empty"], tmp_path / "out", {})),
        (OutputError, "this is a file", ("fix", [source], drawing(tmp_path / "file"), {})),
    ]:
        with pytest.raises(kind, match=cause):
            process(*arguments)
    assert not (tmp_path / "out").exists()


def test_the_staging_of_a_dead_batch_is_swept_but_not_that_of_a_live_one(tmp_path):
    source, output = folder_of(tmp_path / "in", 1), tmp_path / "out"
    with open_folder(output, []) as live:
        drawing(output / ".linefix-staging-dead/x/half.svg")
        process("fix", [source], output, {})
        assert contents(output) == [live.staging.name, "000.svg"]


def test_the_format_of_fix_is_for_the_images_alone(tmp_path):
    inputs = [FIXTURES / "drawing.pdf", tmp_path / "dot.png"]
    Image.new("L", (9, 9)).save(inputs[1])
    outcomes = process("fix", inputs, tmp_path / "out", {"format": "svg"}, jobs=1)
    assert [outcome.outputs[0].read_bytes()[:4] for outcome in outcomes] == [b"%PDF", b"<svg"]


def test_the_command_names_failures_and_counts(tmp_path):
    folder_of(tmp_path / "in", 3)
    first = run("fix", "in", "missing.svg", "-o", "out", "--jobs", 1, "--min-width", 0, cwd=tmp_path)
    assert first.returncode == 2
    assert [line.partition(". Strokes")[0] for line in first.stderr.decode().splitlines()] == [
        *(f"in/00{n}.svg: 1 page, 1 of 1 thin line converted" for n in range(3)),
        "linefix: failed: missing.svg: there is no such file. Check its name and folder.",
        "4 files: 3 done, 1 failed",
    ]
    second = run("fix", "in", "-o", "out", "--min-width", 0, cwd=tmp_path)
    assert (second.returncode, second.stderr) == (0, b"3 files: 0 done, 3 skipped as up to date, 0 failed\n")


def test_check_exits_1_for_lines_at_risk_even_when_skipped(tmp_path):
    drawing(tmp_path / "pale.svg")
    drawing(tmp_path / "bold.svg", stroke="black", width=2)
    for _ in range(2):
        done = run("check", "pale.svg", "bold.svg", "-o", "reports", cwd=tmp_path)
        assert done.returncode == 1
        assert [line.split(b":")[0] for line in done.stdout.splitlines()] == [b"pale.svg", b"bold.svg"]
    assert contents(tmp_path / "reports") == ["bold.json", "pale.json"]
    listed = json.loads(run("check", "bold.svg", "gone.svg", "--json", cwd=tmp_path).stdout)
    assert [(row["name"], "error" in row) for row in listed] == [("bold.svg", False), ("gone.svg", True)]


def test_a_terminal_gets_a_progress_bar(tmp_path):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "linefix", "fix", folder_of(tmp_path / "in", 3), "-o", tmp_path / "out"]
    shown = b""
    with subprocess.Popen(command, stderr=theirs, env={**os.environ, "TERM": "xterm"}):
        os.close(theirs)
        with suppress(OSError), open(ours, "rb", buffering=0) as terminal:
            while piece := terminal.read(4096):
                shown += piece
    assert b"2/3" in shown


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_only_whole_files(tmp_path, number):
    source, output = folder_of(tmp_path / "in", 300), tmp_path / "out"
    command = [sys.executable, "-m", "linefix", "print", source, "-o", output, "--jobs", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as batch:
        wait_for(lambda: any(output.glob("*.tif")), "the first result")
        workers = psutil.Process(batch.pid).children(recursive=True)
        os.killpg(batch.pid, number)
        messages = batch.communicate(timeout=100)[1].decode()
    assert batch.returncode == 128 + number
    assert "Run the same command" in messages
    assert "Traceback" not in messages
    assert not [worker for worker in workers if worker.is_running()]
    assert 0 < len(contents(output)) < 300
    assert all(number_of(output / name) == int(name[:3]) for name in contents(output))
