"""Imports run one way: linefix to render to halftone."""

import re

import pytest

from tests.support import ROOT


@pytest.mark.parametrize(("package", "above"), [("halftone", "render|linefix"), ("render", "linefix")])
def test_a_package_imports_none_above_it(package, above):
    sources = [*(ROOT / package).rglob("*.py"), *(ROOT / package).rglob("*.pyx")]
    upward = re.compile(rf"^\s*(from|c?import) ({above})\b", re.MULTILINE)
    assert sources
    assert [source for source in sources if upward.search(source.read_text("utf-8"))] == []
