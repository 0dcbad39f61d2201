import numpy as np
import pytest

import linefix
from tests.pdf.making import GREY_LINE, form, make, printed

FIELD = "/Subtype/Widget/T(name)"
BOX = form("0 0 60 20 re f", box="0 0 60 20")


def page_with(entries, *objects, content=""):
    return make(content, "", *objects, page=f"/Annots[<</F 4/Rect[20 40 80 60]{entries}>>]")


def ink_and_warnings(data):
    return printed(data, dpi=144)[0], linefix.print(data, dpi=144, jobs=1).warnings


@pytest.mark.parametrize("look", ["/FT/Tx/AP<</N 5 0 R>>", "/FT/Btn/AS/On/AP<</N<</On 5 0 R>>>>"])
def test_a_form_field_prints_as_it_is_stored(look):
    ink, warnings = ink_and_warnings(page_with(FIELD + look, BOX))
    expected = np.zeros((200, 200), bool)
    expected[80:120, 40:160] = True
    assert np.array_equal(ink, expected)
    assert not warnings


@pytest.mark.parametrize("look", ["/FT/Btn/AS/Off/AP<</N<</On 5 0 R>>>>", "/FT/Tx", "/FT/Sig"])
def test_an_empty_field_prints_nothing(look):
    ink, warnings = ink_and_warnings(page_with(FIELD + look, BOX))
    assert not ink.any()
    assert not warnings


@pytest.mark.parametrize(
    "look",
    [
        "/FT/Tx/V(Ada)",
        "/FT/Tx/V(Ada)/AP<</N 5 0 R>>",
        "/FT/Ch/V[(Ada)]",
        "/FT/Btn/AS/On",
        "/FT/Tx/V<efbbbf41ff>",
    ],
)
def test_a_value_with_no_appearance_prints_as_text(look):
    ink, (warning,) = ink_and_warnings(page_with(FIELD + look, form("/Tx BMC EMC", box="0 0 60 20")))
    assert ink.sum() == ink[84:116, 40:100].sum() > 20
    assert "form field has no stored appearance" in warning


def test_a_password_is_not_printed():
    one, other = (printed(page_with(f"{FIELD}/FT/Tx/Ff 8192/V({word})")) for word in ("abc", "xyz"))
    assert one.any()
    assert np.array_equal(one, other)


@pytest.mark.parametrize(
    ("kind", "entries", "drawn"),
    [
        ("Line", "/L[20 50 80 50]", True),
        ("PolyLine", "/Vertices[20 40 50 60 80 40]", True),
        ("Polygon", "/Vertices[20 40 50 60 80 40]", True),
        ("FreeText", "/Contents(note)/Border[0 0 0]/DA(/Gone 9 Tf)", True),
        ("Stamp", "/Name/ContentPatch", False),
    ],
)
def test_an_annotation_with_no_appearance_is_named(kind, entries, drawn):
    ink, (warning,) = ink_and_warnings(page_with(f"/Subtype/{kind}{entries}"))
    assert ink.any() == drawn
    assert f"a {kind} annotation" in warning
    assert ("not drawn" in warning) != drawn


def test_a_field_that_no_form_lists_is_saved_quietly():
    data = make(GREY_LINE, "", f"<<{FIELD}/FT/Tx/Rect[0 0 9 9]>>", page="/Annots[5 0 R]")
    report = linefix.fix(data)
    assert (report.converted, report.warnings) == (1, ())
