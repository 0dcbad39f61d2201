"""A file that meets PDF/A, PDF/X or PDF/UA still does once it is fixed.

PDFBox validates PDF/A-1b. For the other standards, these tests check the rules that `fix` could break.
"""

import io
import subprocess
from itertools import accumulate, product
from pathlib import Path

import pikepdf
import pytest
from PIL import ImageCms

import linefix
from linefix.formats.pdf.standards import standards_of
from linefix.options.table import FORMS
from linefix.reasons import Reason
from tests.pdf.making import GREY_LINE, form, make, saved, stream, tile
from tests.support import tool

JARS = "preflight xmpbox pdfbox2 fontbox2 commons-logging jaxb-api javax.activation"
CLAIMS = {
    "A-1": "<pdfaid:part>1</pdfaid:part><pdfaid:conformance>B</pdfaid:conformance>",
    "A-2": "<pdfaid:part>2</pdfaid:part><pdfaid:conformance>B</pdfaid:conformance>",
    "X-3": '<pdfxid:GTS_PDFXVersion xmlns:pdfxid="x">PDF/X-3:2002</pdfxid:GTS_PDFXVersion>',
    "X-4": '<pdfxid:GTS_PDFXVersion xmlns:pdfxid="x">PDF/X-4</pdfxid:GTS_PDFXVersion>',
    "UA-1": '<pdfuaid:part xmlns:pdfuaid="u">1</pdfuaid:part>',
}
XMP = """<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/">{}</rdf:Description>
</rdf:RDF></x:xmpmeta><?xpacket end="w"?>"""
# The rasterizers here fall back on the device space for a profile that they cannot use.
SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
SRGB = SRGB[:8] + b"\2\x10" + SRGB[10:]  # PDF/A-1 takes only version 2
RGB_LINE = ".9 .6 .3 RG .4 w 10 50 m 90 65 l S"
ICC_CMYK_LINE = "/Inks CS .5 .2 .4 0 SCN .4 w 10 50 m 90 65 l S"
ON_A_TINT = "/Rgb cs 1 .8 .8 sc 0 0 99 99 re f /Grey CS .5 SC .4 w 10 50 m 90 65 l S"
HATCHING = "/Pattern cs /P scn 10 70 40 20 re f"


def claiming(standard, content, *, intent=True):
    catalog = "/Metadata 5 0 R"
    if intent:
        catalog += "/OutputIntents[<</Type/OutputIntent/S/GTS_PDFA1/OutputConditionIdentifier(sRGB)"
        catalog += "/DestOutputProfile 6 0 R>>]"
    spaces = "/Inks[/ICCBased 7 0 R]" * ("/Inks" in content)
    spaces += "/Rgb[/ICCBased 6 0 R]/Grey[/CalGray<</WhitePoint[.95 1 1.09]>>]"
    objects = [
        stream(XMP.format(CLAIMS[standard]), "/Type/Metadata/Subtype/XML"),
        stream(SRGB, "/N 3"),
        stream(b"", "/N 4"),
        tile(".6 G .2 w 0 5 m 10 5 l S"),
    ]
    data = make(content, f"/ColorSpace<<{spaces}>>/Pattern<</P 8 0 R>>", *objects, catalog=catalog)
    with pikepdf.open(io.BytesIO(data)) as pdf:
        return saved(pdf, force_version="1.4" if standard == "A-1" else "1.6", fix_metadata_version=False)


def plain_text(data):
    """Every dictionary and stream of a file, unpacked."""
    with pikepdf.open(io.BytesIO(data)) as pdf:
        return saved(pdf, qdf=True, fix_metadata_version=False)


@pytest.mark.parametrize("standard", CLAIMS)
def test_the_claim_is_read(standard):
    with pikepdf.open(io.BytesIO(claiming(standard, ""))) as pdf:
        assert standards_of(pdf, "").names == [f"PDF/{standard}"]


def test_pdfbox_accepts_what_is_made_of_pdf_a_1(tmp_path):
    jars = [Path(f"/usr/share/java/{name}.jar") for name in JARS.split()]
    java = tool("java" if all(jar.exists() for jar in jars) else "libpdfbox2-java")
    data = claiming("A-1", "\n".join((GREY_LINE, RGB_LINE, HATCHING)))
    choices = [{}, {"method": "plates"}, {"paper": "A5"}, {"inks": "k"}, {"view_layer": True}]
    for number, (name, options) in enumerate(product(FORMS, choices)):
        if name == "portable" or "view_layer" not in options:
            assert linefix.fix(data, tmp_path / f"{number}.pdf", form=name, **options).converted
    blended = claiming("A-1", "").replace(
        b"/Pattern <<", b"/ExtGState << /M << /BM /Multiply >> >> /Pattern <<"
    )
    with pikepdf.open(io.BytesIO(blended)) as pdf:
        pdf.save(tmp_path / "wrong.pdf", force_version="1.4", fix_metadata_version=False)
    names = sorted(path.name for path in tmp_path.iterdir())
    command = [java, "-cp", ":".join(map(str, jars)), Path(__file__).with_name("Preflight.java"), *names]
    breaches = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert {line.partition(":")[0] for line in breaches.splitlines()} == {"wrong.pdf"}, breaches


@pytest.mark.parametrize("standard", ["A-1", "X-3"])
@pytest.mark.parametrize("name", ["strokes", "dots"])
def test_rgb_plates_are_left_where_blending_is_forbidden(standard, name):
    report = linefix.fix(claiming(standard, f"{GREY_LINE} {RGB_LINE}"), form=name, method="plates")
    assert report.reasons() == {Reason.NEEDS_TRANSPARENCY: 1}
    assert b"/BM" not in plain_text(report.data)


@pytest.mark.parametrize("standard", ["A-2", "X-4"])
@pytest.mark.parametrize("name", FORMS)
def test_icc_cmyk_is_converted_without_overprint_mode(standard, name):
    report = linefix.fix(claiming(standard, ICC_CMYK_LINE), form=name)
    assert report.converted == 1
    assert b"/OPM" not in plain_text(report.data)


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("content", [ICC_CMYK_LINE, ON_A_TINT])
def test_with_no_output_intent_nothing_depends_on_the_device(name, content):
    report = linefix.fix(claiming("A-2", content, intent=False), form=name)
    with pikepdf.open(io.BytesIO(report.data)) as pdf:
        assert pikepdf.parse_content_stream(pdf.pages[0], "g G rg RG k K") == []
    assert b"/BM" not in plain_text(report.data)
    assert set(report.reasons()) <= {Reason.NEEDS_TRANSPARENCY, Reason.NEEDS_DEVICE_COLOUR}
    assert len(report.lines) == 1


@pytest.mark.parametrize("standard", CLAIMS)
def test_no_layer_switches_for_printing(standard):
    report = linefix.fix(claiming(standard, GREY_LINE), form="portable", view_layer=True)
    assert b"/OCProperties" not in plain_text(report.data)
    assert [f"PDF/{standard}" in warning for warning in report.warnings] == [True]


@pytest.mark.parametrize("name", FORMS)
def test_every_mark_stays_inside_its_own_tag(name):
    lines = [f"{level} G .3 w 10 {y} m 90 {y + 5} l S" for level, y in ((0.5, 10), (0.6, 30), (0.7, 50))]
    content = "/Artifact BMC {} EMC /Figure<</MCID 0>>BDC {} EMC /Figure<</MCID 1>>BDC {} EMC".format(*lines)
    with pikepdf.open(io.BytesIO(linefix.fix(claiming("UA-1", content), form=name).data)) as pdf:
        sections, painted, outer = 0, set(), 0
        for operands, operator in pikepdf.parse_content_stream(pdf.pages[0]):
            word = str(operator)
            outer += word in ("BMC", "BDC") and not sections and bool(operands)
            sections += (word in ("BMC", "BDC")) - (word == "EMC")
            if word in ("S", "Do", "INLINE IMAGE"):
                painted.add(outer if sections else None)
    assert painted == {1, 2, 3}


def deepest(data):
    with pikepdf.open(io.BytesIO(data)) as pdf:
        steps = pikepdf.parse_content_stream(pdf.pages[0], "q Q")
        return max(accumulate(1 if str(operator) == "q" else -1 for _, operator in steps))


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("paper", [None, "A6"])
@pytest.mark.parametrize(("depth", "converted"), [(25, 2), (26, 2), (27, 1), (28, 0)])
def test_saved_states_nest_at_most_28_deep(name, paper, depth, converted):
    data = claiming("A-1", f"{'q ' * depth} .7 G .1 w 10 20 m 90 35 l S {HATCHING} {'Q ' * depth}")
    report = linefix.fix(data, form=name, paper=paper)
    assert deepest(report.data) <= 28
    assert report.converted == converted
    assert set(report.reasons()) <= {Reason.NESTED_TOO_DEEP}


def test_the_states_saved_around_a_form_count_too():
    data = make(f"{'q ' * 20} /F Do {'Q ' * 20}", "/XObject<</F 5 0 R>>", form(f"{'q ' * 8}{GREY_LINE}"))
    assert linefix.fix(data).reasons() == {Reason.NESTED_TOO_DEEP: 1}
