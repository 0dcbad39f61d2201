"""The manual's examples run, its links lead somewhere, and it names every flag."""

import os
import re
import shutil
import subprocess
import sys

import click
import pytest

from linefix.cli import linefix
from linefix.device import load_device
from tests.support import FIXTURES, ROOT, tool

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
OUTSIDE_PROGRAMS = re.compile(r"^(gs|mutool|pdftoppm|qpdf|rsvg-convert|cupsfilter)\b", re.MULTILINE)


def examples(page):
    """Blocks marked sh or python run. Those marked console or text need something that a test lacks."""
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(FIXTURES, tmp_path / "fixtures")
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    python = "".join(text for language, text in examples(page) if language == "python")
    shell = "".join(text for language, text in examples(page) if language == "sh")
    for program in OUTSIDE_PROGRAMS.findall(shell):
        tool(program)
    for command in (["bash", "-eo", "pipefail", "-c", shell], [sys.executable, "-c", python]):
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        found = page.parent / target if target else page
        assert found.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", found.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_example_profiles_load(tmp_path):
    text = "".join(page.read_text("utf-8") for page in PAGES)
    profiles = re.findall(r"^```toml\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert profiles
    path = tmp_path / "generic.toml"
    for profile in profiles:
        path.write_text(profile if profile.startswith("version") else f"version = 1\n{profile}", "utf-8")
        assert load_device(path) != load_device()


def flags_of(command):
    yield from (name for parameter in command.params for name in parameter.opts if name.startswith("--"))
    if isinstance(command, click.Group):
        for name in command.list_commands(None):
            yield from flags_of(command.get_command(None, name))


def test_every_flag_is_in_the_command_reference():
    reference = (ROOT / "docs/commands.md").read_text("utf-8")
    assert {flag for flag in flags_of(linefix) if not re.search(rf"{flag}\b(?!-)", reference)} == set()
