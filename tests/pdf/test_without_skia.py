"""PDF jobs on a machine that lacks Skia's system libraries, such as a slim container."""

import subprocess
import sys

from tests.pdf.making import make
from tests.support import FIXTURES, ROOT

# Skia's import fails in just this way where libEGL is missing.
SCRIPT = """
import sys
sys.modules["skia"] = None
from linefix.cli import main
print(*(main(command.split("|")) for command in sys.argv[1:]))
"""


def run_without_skia(*commands):
    return subprocess.run([sys.executable, "-c", SCRIPT, *commands], capture_output=True, text=True, cwd=ROOT)


def test_every_pdf_job_works(tmp_path):
    source = tmp_path / "in.pdf"
    source.write_bytes(make("0.7 G 0.2 w 5 5 m 60 20 l S"))
    outputs = {"fix": "out.pdf", "print": "out.pwg", "render": "out.png", "proof": "out.html"}
    done = run_without_skia(
        *(f"{job}|{source}|-o|{tmp_path / name}" for job, name in outputs.items()), f"check|{source}"
    )
    assert done.stdout.splitlines()[-1] == "0 0 0 0 1", done.stderr
    assert all((tmp_path / name).stat().st_size for name in outputs.values())


def test_an_svg_job_names_the_missing_packages(tmp_path):
    done = run_without_skia(f"print|{FIXTURES / 'drawing.svg'}|-o|{tmp_path / 'out.pwg'}")
    assert done.stdout.strip() == "2"
    assert "libegl1" in done.stderr and "Traceback" not in done.stderr
