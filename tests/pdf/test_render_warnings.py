import io
import zlib

import pytest
from PIL import Image

import linefix
from halftone.errors import InputError, LimitError
from tests.pdf.making import form, make, printed, stream

TEXT = "BT /F 20 Tf 9 9 Td (aa) Tj ET"
PIXELS = bytes(range(0, 256, 4))


def warnings_of(data):
    return linefix.print(data, dpi=100, jobs=1).warnings


def encoded(kind):
    Image.frombytes("L", (8, 8), PIXELS).save(buffer := io.BytesIO(), kind)
    return buffer.getvalue()


def image(data, entries="", space="DeviceGray"):
    entries += f"/Subtype/Image/Width 8/Height 8/BitsPerComponent 8/ColorSpace/{space}"
    return make("50 0 0 50 9 9 cm /I Do", "/XObject<</I 5 0 R>>", stream(data, entries))


def font(name, entries="", content=TEXT):
    return make(content, f"/Font<</F<</Subtype/TrueType/BaseFont/{name}{entries}>>>>", stream("junk" * 9))


@pytest.mark.parametrize(
    ("data", "entries"),
    [
        (PIXELS, ""),
        (zlib.compress(PIXELS), "/Filter/FlateDecode"),
        (encoded("JPEG"), "/Filter/DCTDecode"),
        (encoded("JPEG2000"), "/Filter/JPXDecode"),
    ],
    ids=["plain", "flate", "jpeg", "jpx"],
)
def test_an_image_is_named_only_if_it_is_cut_short(data, entries):
    assert not warnings_of(image(data, entries))
    (warning,) = warnings_of(image(data[:-12], entries))
    assert "the image in object 5 is damaged" in warning


DEFECTS = {
    "unknown compression Squeeze": image(PIXELS, "/Filter/Squeeze"),
    "unknown colour space": image(PIXELS, space="Sepia"),
    "font Wingdings is not embedded": font("Wingdings"),
    "font Ada is damaged": font("Ada", "/FontDescriptor<</FontFile2 5 0 R>>"),
    "font '/F' is missing": make(TEXT),
    "Shading '/S' is used but missing": make("/S sh"),
    "a gradient is damaged": make("/S sh", "/Shading<</S<</ShadingType 2/ColorSpace/DeviceRGB>>>>"),
    "neither a form nor an image": make("/X Do", "/XObject<</X 5 0 R>>", stream("", "/Subtype/PS")),
    "portfolio": make("", catalog="/Collection<<>>"),
    "knockout group": make(
        "/X Do",
        "/XObject<</X 5 0 R>>/ExtGState<</A<</ca .5>>>>",
        form("/A gs 0 0 9 9 re f 5 5 9 9 re f", "/Group<</S/Transparency/K true>>"),
    ),
}


@pytest.mark.parametrize("words", DEFECTS)
def test_what_cannot_be_drawn_is_named(words):
    (warning,) = warnings_of(DEFECTS[words])
    assert words in warning


def test_standard_and_unused_fonts_need_no_warning():
    assert not warnings_of(font("Times-Bold"))
    assert not warnings_of(font("Wingdings", content="BT /F 9 Tf ET"))


def lettered(glyph, *forms, content=TEXT):
    """A Type 3 font whose one glyph may draw the first of `forms`, which is object 7."""
    shape = "/FontBBox[0 0 1 1]/FontMatrix[1 0 0 1 0 0]/FirstChar 97/LastChar 97/Widths[1]"
    letters = "/Encoding<</Differences[97/a]>>/CharProcs<</a 6 0 R>>"
    resources = "/Resources<</XObject<</X 7 0 R>>/Font<</F 5 0 R>>>>"
    face = f"<</Type/Font/Subtype/Type3{shape}{letters}{resources}>>"
    return make(content, "/Font<</F 5 0 R>>", face, stream("1 0 d0 " + glyph), *forms)


def fan(depth):
    forms = [form("/X Do " * 10, f"/Resources<</XObject<</X {8 + at} 0 R>>>>") for at in range(depth)]
    return [*forms, form("0 0 1 1 re f")]


def test_a_glyph_may_draw_forms():
    assert printed(lettered("/X Do", *fan(1)), dpi=144).sum() == pytest.approx(80 * 40, rel=0.08)


@pytest.mark.parametrize(
    "data",
    [
        lettered("/X Do", *fan(12)),
        lettered("/X Do", *fan(4), content=f"BT /F 1 Tf q /G 1 Tf Q ({'a' * 999}) Tj ET"),
    ],
    ids=["one glyph", "many glyphs"],
)
def test_runaway_glyphs_are_refused(data):
    with pytest.raises(LimitError, match="operators"):
        printed(data)


def test_a_glyph_that_draws_itself_is_refused():
    with pytest.raises(InputError, match="draws itself"):
        printed(lettered(TEXT))
