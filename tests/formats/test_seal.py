"""A seal holds for the settings and the content that made it, and for no others."""

from contextlib import closing
from dataclasses import asdict, field, make_dataclass, replace
from pathlib import Path

import pytest

import linefix
from linefix.device.model import Engine
from linefix.files import Source
from linefix.formats.document import Purpose
from linefix.formats.registry import open_editable
from linefix.formats.seal import Seal
from linefix.lines.find import find_lines
from linefix.lines.records import Edit
from linefix.reasons import Reason
from linefix.settings import Settings, resolve

# Version 0.1.0 wrote each `sealed` file from its `plain` twin, by `fix --device ghostscript`.
FILES = Path(__file__).with_name("version_1")
SUFFIXES = ("svg", "pdf", "json")


def settings(device="ghostscript", **changes):
    return replace(resolve({"device": device, "inks": "cmyk"}), **{"form": "strokes", **changes})


def is_sealed(data, settings: Settings):
    with closing(open_editable(Source("test", data), settings)) as document:
        line = find_lines(document.page(0, Purpose.FIX), 0.75)[-1]
        return document.rewrite(0, [Edit(line)], Seal.of(settings)).get(line) is Reason.SEALED


def with_new_field(value):
    """The same settings in a later version, whose engine has one more field."""
    later = make_dataclass("Engine", [("later", int, field(default=1))], bases=(Engine,), frozen=True)
    device = settings().device
    return replace(settings(), device=replace(device, engine=later(**asdict(device.engine), later=value)))


@pytest.fixture(params=[(version, suffix) for version in (1, 2) for suffix in SUFFIXES], ids=str)
def sealed(request):
    version, suffix = request.param
    if version == 1:
        return (FILES / f"sealed.{suffix}").read_bytes()
    return linefix.fix(FILES / f"plain.{suffix}", form="strokes", device="ghostscript").data


def test_a_seal_is_recognized(sealed):
    assert is_sealed(sealed, settings())


def test_other_settings_break_it(sealed):
    assert not is_sealed(sealed, settings("poppler"))
    assert not is_sealed(sealed, settings(form="dots"))


def test_a_new_field_breaks_it_only_when_it_is_set(sealed):
    assert is_sealed(sealed, with_new_field(1))
    assert not is_sealed(sealed, with_new_field(2))


@pytest.mark.parametrize("suffix", ["svg", "json"])
def test_a_change_to_the_drawing_breaks_it(suffix):
    data = (FILES / f"sealed.{suffix}").read_bytes()
    assert not is_sealed(data.replace(b"H90", b"H80"), settings())
