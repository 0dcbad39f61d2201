"""A format is known by its content, and a new one needs only its entry."""

import pytest

import linefix
from linefix.files import Source
from linefix.formats import registry


@pytest.mark.parametrize(
    ("head", "name"),
    [
        (b"\n <svg/>", "SVG"),
        ("<svg/>".encode("utf-16"), "SVG"),
        (b"<svg>%PDF-1.4</svg>", "SVG"),
        (b"\x1b%-12345X@PJL\n%PDF-1.4", "PDF"),
        (b' {"format": 1}', "a display list"),
        (b"\x89PNG", "PNG, JPEG, TIFF"),
    ],
)
def test_the_first_bytes_tell_the_format(head, name):
    assert registry.format_of(Source("misleading.txt", head)).name == name


def test_an_unknown_file_is_refused_with_the_names_of_all_formats(monkeypatch):
    added = registry.InputFormat("HP-GL", lambda head: head.startswith(b"IN;"), "hpgl:Plot", (".plt",))
    monkeypatch.setattr(registry, "FORMATS", (*registry.FORMATS, added))
    assert registry.format_of(Source("plot", b"IN;SP1;")) is added
    with pytest.raises(linefix.InputError, match="SVG, a display list, PDF or HP-GL"):
        linefix.fix(b"hello")
