"""What is chosen from a printer's answers."""

from dataclasses import astuple

import pytest

from halftone.errors import OutputError, SettingError
from linefix.ipp.address import parse_address
from linefix.ipp.codec import Resolution, Tag
from linefix.ipp.paper import PaperOffer
from linefix.ipp.rasters import RasterWish, choose_raster
from linefix.ipp.state import printer_status
from linefix.ipp.ticket import job_ticket
from linefix.units import PT_PER_MM, paper_pt
from tests.ipp.stand_in import A4, A5, A6, LETTER, attributes_of, keywords

FORMATS, URF = "document-format-supported", "urf-supported"
GREY_ENGINE = {"color-supported": (Tag.BOOLEAN, False)}


def pwg(types, *resolutions, formats="image/urf image/pwg-raster"):
    return {
        FORMATS: keywords(formats),
        "pwg-raster-document-type-supported": keywords(types),
        "pwg-raster-document-resolution-supported": (Tag.RESOLUTION, list(resolutions)),
    }


@pytest.mark.parametrize(
    ("changes", "wish", "expected"),
    [
        ({}, {}, "urf srgb_8 150 rotated"),
        ({}, {"colour": False, "dpi": Resolution(75, 75)}, "urf sgray_8 75 rotated"),
        ({}, {"device_dpi": 75}, "urf srgb_8 75 rotated"),
        ({URF: keywords("w8,RS300-1200-2400,DM4")}, {}, "urf sgray_8 1200 manual-tumble"),
        ({URF: keywords("SRGB24 RS300")}, {"colour": False}, "urf srgb_8 300 normal"),
        ({FORMATS: None}, {}, "urf srgb_8 150 rotated"),
        (GREY_ENGINE, {}, "urf sgray_8 150 rotated"),
        (pwg("Sgray_8 Srgb_8", (360, 360), (1440, 720)), {}, "pwg srgb_8 360 rotated"),
        (
            pwg("black_1", (204, 98), (204, 196), formats="image/pwg-raster"),
            {},
            "pwg black_1 204x196 rotated",
        ),
        (pwg("sgray_8", (600, 600)), {}, "urf srgb_8 150 rotated"),
        (pwg("", (600, 600)), {}, "urf srgb_8 150 rotated"),
        (pwg("", (600, 600)), {"format": "pwg"}, "pwg srgb_8 600 rotated"),
        (pwg("black_1 black_8 cmyk_8", (600, 600)) | GREY_ENGINE, {}, "pwg black_8 600 rotated"),
        (pwg("black_1 sgray_8", (600, 600)) | GREY_ENGINE, {"bits": 1}, "pwg black_1 600 rotated"),
        (pwg("black_1", (203, 203), formats="image/pwg-raster"), {}, "pwg black_1 203 rotated"),
        (pwg("cmyk_8 sgray_8", (300, 300), formats="image/pwg-raster"), {}, "pwg cmyk_8 300 rotated"),
        ({FORMATS: keywords("application/pdf image/urf")}, {}, "urf srgb_8 150 rotated"),
        (
            {
                FORMATS: keywords("application/pdf"),
                "printer-resolution-default": (Tag.RESOLUTION, (600, 600)),
            },
            {},
            "pdf srgb_8 600 normal",
        ),
    ],
)
def test_the_raster(changes, wish, expected):
    assert " ".join(map(str, astuple(choose_raster(attributes_of(changes), RasterWish(**wish))))) == expected


def test_what_is_not_offered_is_refused_with_what_is():
    with pytest.raises(SettingError, match=r"--dpi 600. It offers 75, 150"):
        choose_raster(attributes_of(), RasterWish(dpi=Resolution(600, 600)))
    with pytest.raises(OutputError, match=r"lists application/pclm. Run linefix fix"):
        choose_raster(attributes_of({FORMATS: keywords("application/PCLm")}), RasterWish())
    with pytest.raises(SettingError, match=r"no A3 paper. Use one of Letter, A4, A5, A6"):
        PaperOffer(attributes_of()).choose(paper_pt("A3"), (1, 1))


@pytest.mark.parametrize(
    ("changes", "asked", "page", "expected"),
    [
        ({}, None, "A4", A6),
        ({}, "297x210mm", "A5", A4),
        ({"media-ready": keywords(f"{LETTER} {A4}")}, None, "297x210mm", A4),
        ({"media-ready": keywords(f"{LETTER} {A4}")}, None, "A3", LETTER),
        ({"media-ready": keywords(f"{LETTER} {A6}")}, None, "A3", A6),
        ({"media-default": None}, None, "A5", A5),
        (
            {"media-default": keywords("iso-a4"), "media-supported": keywords("na-letter iso-a4")},
            None,
            "A5",
            "iso-a4",
        ),
        ({}, "100x200mm", "A4", ""),
    ],
)
def test_the_paper(changes, asked, page, expected):
    paper = PaperOffer(attributes_of(changes)).choose(asked and paper_pt(asked), paper_pt(page))
    assert paper.keyword == expected
    assert list(paper.ticket) == ["media" if expected else "media-col"]


def test_the_margins_are_those_of_the_sheet_and_not_the_borderless_ones():
    size = (Tag.COLLECTION, {"x-dimension": (Tag.INTEGER, 10500), "y-dimension": (Tag.INTEGER, 14800)})
    sheets = [{"media-size": size, "media-left-margin": (Tag.INTEGER, margin)} for margin in (0, 300)]
    offer = PaperOffer(attributes_of({"media-col-ready": (Tag.COLLECTION, sheets)}))
    margins = offer.margins_pt(offer.choose(None, (1, 1)))
    assert [each / PT_PER_MM for each in margins] == pytest.approx([3, 5, 5, 15])


def test_the_ticket_holds_only_what_the_printer_supports():
    changes = {"print-color-mode-supported": None, "sides-supported": None}
    attributes = attributes_of(changes | {"print-quality-supported": (Tag.ENUM, [3, 4, 5])})
    choices = choose_raster(attributes, RasterWish()), PaperOffer(attributes).choose(None, (1, 1))
    ticket = job_ticket(attributes, *choices, colour=True, duplex="one-sided", copies=1)
    assert ticket == {"media": (Tag.KEYWORD, A6), "print-quality": (Tag.ENUM, 5)}
    with pytest.raises(SettingError, match="cannot print two-sided-long-edge"):
        job_ticket(attributes, *choices, colour=True, duplex="long-edge", copies=1)


@pytest.mark.parametrize(
    ("state", "reasons", "fault"),
    [
        (4, "media-empty-warning other-error spool-area-full-report", ""),
        (4, "media-empty-error media-needed", "out of paper"),
        (5, "media-empty-warning", "out of paper"),
        (5, "fuser-over-temp-error", "fuser over temp"),
        (5, "none", "stopped"),
    ],
)
def test_faults(state, reasons, fault):
    changes = {"printer-state": (Tag.ENUM, state), "printer-state-reasons": keywords(reasons)}
    assert printer_status(attributes_of(changes)).fault == fault


@pytest.mark.parametrize(
    ("text", "uri"),
    [
        ("ipp://Host", "ipp://host:631/ipp/print"),
        ("https://ann@host/printers/a b", "ipps://host:443/printers/a%20b"),
        ("ipps://[fe80::1%25eth0]:8631/ipp", "ipps://[fe80::1]:8631/ipp"),
    ],
)
def test_addresses(text, uri):
    assert parse_address(text).uri == uri


@pytest.mark.parametrize("text", ["", "Office", "lpd://host/q", "ipp://", "ipp://host:x/", "ipp://a..b/", 5])
def test_bad_addresses(text):
    with pytest.raises(SettingError, match="ipp://HOST/ipp/print"):
        parse_address(text)


def test_a_password_in_the_address_is_refused_and_not_repeated():
    with pytest.raises(SettingError, match="LINEFIX_PRINTER_PASSWORD") as caught:
        parse_address("ipps://ann:sesame@host/")
    assert "sesame" not in str(caught.value)
