"""A job's options, in each of their spellings."""

import pytest

from halftone.errors import SettingError
from linefix.cups.job import parse_options, read_job
from linefix.cups.messages import tell
from linefix.cups.ticket import fix_options, page_ranges, print_options
from linefix.units import FilledMedium, Medium
from tests.cups.servers import SHIPPED

DRIVERLESS = """*PPD-Adobe: "4.3"
*cupsBackSide: ManualTumble
*DefaultResolution: 300dpi
*DefaultcupsPrintQuality: Normal
*cupsPrintQuality Normal/Normal: "<</HWResolution[600 600]>>setpagedevice"
*cupsPrintQuality High/High: "<</HWResolution[1200 1200]>>setpagedevice"
*DefaultColorModel: RGB
*ColorModel Gray/Grayscale: "<</cupsColorSpace 18/cupsBitsPerColor 8
/cupsColorOrder 0>>setpagedevice"
*ColorModel RGB/Color: "<</cupsColorSpace 19/cupsBitsPerColor 8>>setpagedevice"
*linefix-device: "/etc/cups/laser.toml"
"""


def job(options="", **environment):
    return read_job(["1", "me", "title", "1", options, "file"], environment)


def test_options_are_split_as_cups_joins_them():
    text = r"""A=1 job-name=my\ plan\'s t='x y=z' media-col={a={b=1 c=2} d=3} fitplot nocollate e="""
    assert parse_options(text) == {
        "a": "1",
        "job-name": "my plan's",
        "t": "x y=z",
        "media-col": "{a={b=1 c=2} d=3}",
        "fitplot": "true",
        "collate": "false",
        "e": "",
    }


@pytest.mark.parametrize(
    ("options", "key", "value"),
    [
        ("", "pwg_type", "black_1"),
        ("print-color-mode=color", "pwg_type", "cmyk_8"),
        ("ColorModel=CMYK", "inks", "cmyk"),
        ("ColorModel=Gray", "inks", "k"),
        ("linefix-pwg-type=sgray_8", "pwg_type", "sgray_8"),
        ("Resolution=1200dpi", "dpi", 1200),
        ("printer-resolution=300x300dpi", "dpi", 300),
        ("printer-resolution=204x196dpi", "dpi", "204x196"),
        ("printer-resolution=118dpcm", "dpi", 300),
        ("sides=two-sided-long-edge", "duplex", "long-edge"),
        ("Duplex=DuplexTumble", "duplex", "short-edge"),
        ("Duplex=None", "duplex", "one-sided"),
        ("media=tray-1,Letter", "paper", (612, 792)),
        ("media=na_legal_8.5x14in", "paper", (612, 1008)),
        ("PageSize=Custom.4x6in", "paper", (288, 432)),
        ("PageSize=Custom.200x300", "paper", (200, 300)),
        ("media-col={media-size={x-dimension=2540 y-dimension=5080}}", "paper", pytest.approx((72, 144))),
        ("linefix-min-width=0.1mm", "min_width", "0.1mm"),
        ("nolinefix-fix", "fix", False),
        ("linefix-boost=1.5", "boost", 1.5),
        ("linefix-device=mupdf", "device", "mupdf"),
    ],
)
def test_a_job_option_becomes_a_keyword(options, key, value):
    assert print_options(job(options))[key] == value


def test_only_a_request_to_fit_enlarges():
    kinds = [
        type(print_options(job(f"media=A4 {o}"))["paper"]) for o in ("", "fit-to-page", "print-scaling=fit")
    ]
    assert kinds == [Medium, FilledMedium, FilledMedium]
    assert print_options(job())["paper"] is None


def test_the_job_wins_over_the_ppd():
    ppd = str(SHIPPED / "linefix.ppd")
    usual = print_options(job(PPD=ppd))
    assert (usual["dpi"], usual["paper"], usual["pwg_type"]) == (600, (595.28, 841.89), "black_1")
    chosen = print_options(job("printer-resolution=300dpi media=Legal ColorModel=Gray8", PPD=ppd))
    assert (chosen["dpi"], chosen["paper"], chosen["pwg_type"]) == (300, (612, 1008), "sgray_8")


def test_a_driverless_ppd(tmp_path):
    (tmp_path / "a.ppd").write_text(DRIVERLESS)
    options = print_options(job(PPD=str(tmp_path / "a.ppd")))
    assert (options["dpi"], options["pwg_type"], options["sheet_back"]) == (600, "srgb_8", "manual-tumble")
    assert options["device"] == "/etc/cups/laser.toml"
    grey = print_options(job("print-color-mode=monochrome", PPD=str(tmp_path / "a.ppd")), "image/urf")
    assert (grey["format"], grey["pwg_type"], grey["bits"]) == ("urf", "sgray_8", 8)
    assert print_options(job("print-quality=5", PPD=str(tmp_path / "a.ppd")))["dpi"] == 1200


def test_a_ppd_that_lists_pwg_types(tmp_path):
    text = DRIVERLESS.replace("ColorModel", "PwgRasterDocumentType")
    types = [
        print_options(ppd_job(tmp_path, text, mode))["pwg_type"]
        for mode in ("", "print-color-mode=monochrome")
    ]
    assert types == ["srgb_8", "sgray_8"]


def test_ippeveprinter_speaks_through_the_environment():
    environment = {
        "IPP_MEDIA_DEFAULT": "na_letter_8.5x11in",
        "IPP_PRINTER_RESOLUTION_DEFAULT": "600dpi",
        "IPP_PRINTER_RESOLUTION": "300dpi",
        "IPP_PWG_RASTER_DOCUMENT_SHEET_BACK": "rotated",
        "IPP_PWG_RASTER_DOCUMENT_TYPE_SUPPORTED": "sgray_8,srgb_8",
        "LINEFIX_SCREEN": "fm",
    }
    options = print_options(read_job(["file"], environment))
    keys = ("paper", "dpi", "sheet_back", "pwg_type", "screen")
    assert [options[key] for key in keys] == [(612, 792), 300, "rotated", "sgray_8", "fm"]


def test_a_job_attribute_cannot_pass_for_a_default():
    found = read_job(
        ["file"], {"IPP_LINEFIX_PRINTER_DEFAULT": "ipp://localhost/", "IPP_SIDES_DEFAULT": "one-sided"}
    )
    assert found.defaults == {"sides": "one-sided"}


def test_the_prefilter_allows_for_ghostscript_only_where_cups_rasterizes():
    raster, pdf = "application/vnd.cups-raster", "application/pdf"
    assert fix_options(job("Resolution=600dpi", FINAL_CONTENT_TYPE=raster))["device"] == "ghostscript"
    assert fix_options(job("Resolution=600dpi", FINAL_CONTENT_TYPE=pdf)) == {"dpi": 600, "form": "portable"}
    assert fix_options(job("Resolution=720dpi", FINAL_CONTENT_TYPE=raster)) == {
        "device": "ghostscript",
        "dpi": 720,
        "form": "portable",
    }


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("linefix-device=laser.toml", "cannot name a file"),
        ("linefix-icc=press.icc", "cannot name a file"),
        ("linefix-table=a.json", "cannot name a file"),
        ("linefix-bits=many", "linefix-bits cannot be"),
        ("linefix-pwg-type=rgb_16", "cannot write rgb_16"),
        ("Resolution=fine", "not a resolution"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(SettingError, match=cause):
        print_options(job(options))


def test_what_is_ignored_gets_a_warning(capsys):
    print_options(job("linefix-methd=dash media=Huge"))
    first, second = capsys.readouterr().err.splitlines()
    assert first.startswith("WARNING: linefix-methd")
    assert second.startswith("WARNING: media=Huge")


def ppd_job(tmp_path, text, options=""):
    (tmp_path / "a.ppd").write_text(text)
    return job(options, PPD=str(tmp_path / "a.ppd"), FINAL_CONTENT_TYPE="application/vnd.cups-raster")


BY_MODE = """*DefaultResolution: 600dpi
*OrderDependency: 20 AnySetup *OutputMode
*DefaultOutputMode: Draft
*OutputMode Draft/Draft: "<</HWResolution[300 300]>>setpagedevice"
*OutputMode Best/Best: "<</cupsRowCount 0/HWResolution[1200 1200]>>setpagedevice"
*OutputMode Wide/Wide: "<</HWResolution[1200 600]>>setpagedevice"
*OrderDependency: 10 AnySetup *MediaType
*DefaultMediaType: Plain
*MediaType Plain/Plain: "<</HWResolution[150 150]>>setpagedevice"
"""


@pytest.mark.parametrize(
    ("options", "dpi"),
    [
        ("", 300),
        ("OutputMode=Best", 1200),
        ("OutputMode=Wide", 600),
        ("OutputMode=None Resolution=600dpi", 300),
    ],
)
def test_the_last_marked_option_gives_the_resolution(tmp_path, options, dpi):
    assert fix_options(ppd_job(tmp_path, BY_MODE, options))["dpi"] == dpi


@pytest.mark.parametrize(
    ("text", "options", "inks"),
    [
        (DRIVERLESS, "", None),
        (DRIVERLESS, "print-color-mode=monochrome", "k"),
        (DRIVERLESS, "ColorModel=Gray", "k"),
        (DRIVERLESS, "ColorModel=RGB print-color-mode=monochrome", None),
        ("*ColorDevice: False", "print-color-mode=color", "k"),
        ("*DefaultColorModel: KGray", "", "k"),
        ("*DefaultHPColorAsGray: False", "HPColorAsGray=True", "k"),
        ('*DefaultResolution: 203dpi\n*Resolution 203dpi: "<</cupsColorSpace 3>>setpagedevice"', "", "k"),
    ],
)
def test_a_monochrome_job_is_corrected_for_black_alone(tmp_path, text, options, inks):
    assert fix_options(ppd_job(tmp_path, text, options)).get("inks") == inks


def test_page_ranges_apply_once():
    assert page_ranges(job("page-ranges=1,4-2147483647"), lambda: 5) == [1, 4, 5]
    assert page_ranges(read_job(["1", "me", "title", "1", "page-ranges=2"], {}), lambda: 5) is None
    for text in ("9", "1,x"):
        with pytest.raises(SettingError, match="pages 1 to 5"):
            page_ranges(job(f"page-ranges={text}"), lambda: 5)


def test_a_message_is_one_short_line(capsys):
    tell("INFO", "plan\nPPD: DefaultPageSize=A0\r" + "é" * 5000)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("INFO: plan PPD:")
    assert len(line.encode()) < 1000
