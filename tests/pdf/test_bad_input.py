import random
import re
import zlib

import pikepdf
import pytest

import linefix
from halftone.errors import InputError, LimitError, LinefixError, SettingError
from linefix.formats.pdf import storage
from tests.pdf.making import GREY_LINE, form, make, parsed, printed, runaway_chain, saved, stream, tile
from tests.pdf.test_rewriter import PAGES

FORM = "/XObject<</F 5 0 R>>"
JOBS = pytest.mark.parametrize(
    "job", [linefix.fix, lambda data: linefix.print(data, jobs=1)], ids=["fix", "print"]
)


def locked(user):
    with parsed(make(GREY_LINE)) as pdf:
        return saved(pdf, encryption=pikepdf.Encryption(owner="owner", user=user))


@pytest.mark.parametrize(("password", "cause"), [(None, "is encrypted"), ("guess", "password is wrong")])
def test_a_password_is_asked_for(password, cause):
    with pytest.raises(SettingError, match=f"{cause}.*--password"):
        linefix.fix(locked("sesame"), password=password)


@pytest.mark.parametrize("password", ["sesame", ""])
def test_an_encrypted_file_stays_encrypted(password):
    fixed = linefix.fix(locked(password), password=password)
    assert fixed.converted == 1
    with parsed(fixed.data, password="owner") as pdf:
        assert pdf.is_encrypted
    assert printed(fixed.data, password=password).any()
    assert linefix.fix(fixed.data, password=password).data == fixed.data


@pytest.mark.parametrize(("content", "warned"), [(GREY_LINE, True), ("0 0 9 9 re f", False)])
def test_a_signature_is_warned_of_only_if_it_is_broken(content, warned):
    data = make(content, catalog="/AcroForm<</Fields[<</FT/Sig/V<</Type/Sig>>>>]>>")
    assert any("signature" in warning for warning in linefix.fix(data).warnings) == warned


@pytest.mark.parametrize(
    ("sound", "broken"),
    [(rb"startxref\n\d+", b"startxref\n9"), (rb"\nxref[^$]*", b"\n"), (b"/Count 1", b"/Count 7")],
)
def test_light_damage_is_repaired_with_a_warning(sound, broken):
    fixed = linefix.fix(re.sub(sound, broken, make(GREY_LINE)))
    assert fixed.converted == 1
    assert "damaged and was repaired" in fixed.warnings[0]
    assert linefix.fix(fixed.data).warnings == ()


def test_a_stream_cut_short_is_used_as_far_as_it_goes():
    packed = zlib.compress(f"{GREY_LINE} ".encode() + random.Random(1).randbytes(900).hex().encode())
    report = linefix.fix(make("/F Do", FORM, form(packed[:-200], "/Filter/FlateDecode")))
    assert report.converted == 1
    assert "some of the page may be missing" in report.warnings[0]


def test_a_page_with_a_part_that_cannot_be_unpacked_is_left():
    data = make(GREY_LINE, "", stream("not flate", "/Filter/FlateDecode"))
    with parsed(data) as pdf:
        pdf.pages[0].Contents = [pdf.pages[0].Contents, pdf.get_object(5, 0)]
        data = saved(pdf, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    report = linefix.fix(data)
    assert list(report.reasons()) == ["in a damaged content stream"]
    assert "some of the page may be missing" in report.warnings[0]


@pytest.mark.parametrize(
    "data", [b"%PDF-1.4\n", make(GREY_LINE)[:60], make("").replace(b"[3 0 R]", b"[     ]")]
)
@JOBS
def test_a_wreck_is_refused(job, data):
    with pytest.raises(InputError, match=r"^input: the PDF (is damaged|has no pages)") as caught:
        job(data)
    assert "BytesIO" not in str(caught.value)


RUNAWAYS = {
    "form": (make("/F Do", FORM, form("/F Do", "")), "draws itself"),
    "pattern": (
        make(
            "/Pattern cs /P scn 0 0 9 9 re f",
            "/Pattern<</P 5 0 R>>",
            tile("/Pattern cs /P scn 0 0 9 9 re f").replace(b"/Resources<<>>", b" " * 14),
        ),
        "draws itself",
    ),
    "soft mask": (make("/M gs", "/ExtGState<</M<</SMask<</G 5 0 R>>>>>>", form("/M gs", "")), "draws itself"),
    "fan-out": (runaway_chain(12, 10), "operators to draw"),
    "depth": (runaway_chain(500, 1), "nest over"),
}


@pytest.mark.parametrize("name", RUNAWAYS)
@JOBS
def test_runaway_forms_are_refused(job, name):
    data, cause = RUNAWAYS[name]
    with pytest.raises(InputError, match=f"page 1: .*{cause}"):
        job(data)


def lzw_run():
    """Each code is the entry that it is about to define, so the output grows as the square of the input."""
    codes = [(256, 9), (32, 9), *((code, min(12, (code + 1).bit_length())) for code in range(258, 4000))]
    bits = "".join(f"{code:0{width}b}" for code, width in codes)
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8))


SPACES = zlib.compress(b" " * (2 << 20))
BOMBS = {
    "flate": (SPACES, "/FlateDecode"),
    "flate twice": (zlib.compress(SPACES), "[/FlateDecode/FlateDecode]"),
    "run length": (b"\x81 " * 20_000, "/RunLengthDecode"),
    "lzw": (lzw_run(), "/LZWDecode"),
}


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(storage, "MAX_STREAM_BYTES", 1 << 20)


@pytest.mark.parametrize("name", BOMBS)
@JOBS
def test_bombs_are_refused(job, name, small_limit):
    data, filters = BOMBS[name]
    with pytest.raises(LimitError, match="unpacks to over 1 MiB"):
        job(make("/F Do", FORM, form(data, f"/Filter{filters}")))


def test_a_bomb_in_a_font_never_reaches_the_renderer(small_limit):
    font = "/Font<</F<</Subtype/TrueType/FontDescriptor<</FontFile2 5 0 R>>>>>>"
    with pytest.raises(LimitError, match="unpacks"):
        printed(make("BT /F 9 Tf (a) Tj ET", font, stream(SPACES, "/Filter/FlateDecode")))


def test_a_font_that_may_not_be_drawable_is_named():
    font = "<</Subtype/Type0/Encoding/Identity-H/DescendantFonts[<</Subtype/CIDFontType2/BaseFont/Mincho>>]>>"
    report = linefix.render(make("BT /F 9 Tf <0102> Tj ET", "/Font<</F 5 0 R>>", font))
    assert report.warnings == ("input: the font Mincho is not embedded, so its text may be wrong or missing",)


@JOBS
def test_clips_may_pile_up(job):
    assert job(make("0 0 99 99 re W n " * 3000 + GREY_LINE)).converted == 1


def test_a_huge_image_is_refused():
    image = stream(SPACES, "/Subtype/Image/Width 90000/Height 90000/ImageMask true/Filter/FlateDecode")
    with pytest.raises(LimitError, match="90,000 by 90,000 pixels"):
        printed(make("/F Do", FORM, image))


def test_the_limits_of_qpdf_are_put_back():
    before = pikepdf.settings.get_qpdf_limits()
    linefix.fix(make(GREY_LINE))
    assert pikepdf.settings.get_qpdf_limits() == before


def mutated(rng):
    """A test page with some of its tokens swapped for others."""
    tokens = re.findall(rb"[/\w.#*-]+|.", rng.choice(list(PAGES.values())), re.DOTALL)
    spare = (
        b"0 -1 99999999999 .0000001 null true (a) [] <<>> /X /Pattern 3_0_R 4_0_R 5_0_R q Q W n BI cm".split()
    )
    places = [at for at, token in enumerate(tokens[: tokens.index(b"xref")]) if token.strip()]
    for at in rng.sample(places[20:], rng.randint(1, 3)):
        tokens[at] = b" %s " % rng.choice([rng.choice(spare).replace(b"_", b" "), tokens[rng.choice(places)]])
    return b"".join(tokens)


def test_mutated_files_work_or_are_refused():
    rng, worked = random.Random(4), 0
    for _ in range(150):
        data = mutated(rng)
        try:
            linefix.fix(data, form=rng.choice(["strokes", "dots"]), paper="a6", dpi=150)
            linefix.print(data, paper="a6", dpi=150, jobs=1)
            worked += 1
        except LinefixError:
            continue
    assert worked > 75
