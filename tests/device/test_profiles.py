"""Profiles as people write and save them."""

import pickle
import re

import pytest
from pytest import approx

from benchmarks.measure_devices import measure
from halftone.errors import InputError, LinefixError, SettingError
from linefix.device import Device, Engine, load_device, with_overrides
from linefix.device.profile import profile_text
from linefix.options.table import BUILT_IN_DEVICES
from tests.support import FIXTURES, run, tool

PROFILE = FIXTURES / "laser.toml"


def loaded(tmp_path, text):
    (tmp_path / "mine.toml").write_text(text)
    return load_device(tmp_path / "mine.toml")


def test_the_generic_laser():
    device = load_device()
    assert (device.dpi, device.thin_pt, device.min_width_pt, device.thinnest_pt) == (600, 0.75, 0.12, 0.12)
    assert (device.coverage(0.3), device.spread_pt, device.methods) == (0.3, 0, ("auto",))


def test_the_example_profile():
    device = load_device(PROFILE)
    assert (device.name, device.distance_mm, device.spread_pt) == ("Büro laser", approx(400), approx(0.048))
    assert (device.screen.name, device.colour.ink_limit_percent) == ("am", 280)
    assert pickle.loads(pickle.dumps(device)) == device and hash(device) == hash(load_device(PROFILE))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_and_line_end_gives_the_same_device(tmp_path, encoding, line_end):
    path = tmp_path / "Принтер é.TOML"
    path.write_bytes(PROFILE.read_text("utf-8").replace("\n", line_end).encode(encoding))
    assert load_device(path) == load_device(PROFILE)


def test_a_code_page_is_named_as_the_cause(tmp_path):
    (tmp_path / "old.toml").write_bytes(PROFILE.read_text("utf-8").encode("cp1252"))
    with pytest.raises(InputError, match=r"line \d+: .*code page"):
        load_device(tmp_path / "old.toml")


def test_letter_case_does_not_matter(tmp_path):
    device = loaded(tmp_path, 'VERSION = 1\nMin_Width = "0.1MM"\nguard = "Spectrum"\n[Screen]\nname = "FM"')
    assert (device.min_width_pt, device.guard, device.screen.name) == (approx(7.2 / 25.4), "spectrum", "fm")
    assert load_device("GhostScript") == load_device("ghostscript")


def test_nested_tables_lists_and_paths(tmp_path):
    device = loaded(
        tmp_path,
        'version = 1\n[colour]\nicc = "Inks/press.icc"\nmasking = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\n'
        "[[colour.recipe.corrections]]\nhue_deg = 30\n[regions.scanner]\nzoom_percent = 200",
    )
    assert (device.name, device.colour.icc) == ("mine", str(tmp_path / "Inks/press.icc"))
    assert device.colour.masking == ((1, 0, 0), (0, 1, 0), (0, 0, 1))
    assert (device.colour.recipe.corrections[0].hue_deg, device.regions.scanner.zoom_percent) == (30, 200)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no valid version"),
        ("version = 2", "line 1: version 2 is newer"),
        ("version = 1\nmin_widht = 1", "line 2: min_widht is not a profile key. Did you mean min_width?"),
        ("version = 1\n[color]", "line 2: color is not a profile key. Did you mean colour?"),
        ("version = 1\n[engine]\ndotgain = 1", "engine.dotgain is not a profile key. Did you mean dot_gain?"),
        ("version = 1\nspread = 1", "It belongs under [engine]"),
        ("version = 1\n[engine]\ndpi = 300", "It belongs at the top"),
        ("version = 1\ndpi = 300\nDPI = 600", "dpi is given twice"),
        ("version = 1\nmin_width = 0.1mm", "not valid TOML"),
        ('version = 1\nmin_width = "thin"', "line 2: min_width: 'thin' is not a length"),
        ("version = 1\nviewing_distance = 30", "Give a length from 50mm"),
        ("version = 1\nthin = nan", "thin cannot be nan"),
        (f"version = 1\nthin = 1{'0' * 400}", "thin cannot be"),
        ('version = 1\ndpi = "600"', "dpi cannot be '600'"),
        ('version = 1\nmethod = "width,dots"', "method cannot be 'dots'"),
        ('version = 1\nmethod = "dash,dash"', "twice"),
        ("version = 1\nengine = 3", "headed [engine]"),
        ("version = 1\n[engine]\ntone = [0, 200, 100, 255]", "tone does not rise"),
        ("version = 1\n[screen]\nangles_deg = 45", "Give a list"),
        (f"version = 1\nname = {'[' * 5000}", "nests too deeply"),
        ("#" * (2 << 20), "over 1 MiB"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_profile_gets_its_cause(tmp_path, text, message):
    with pytest.raises(LinefixError, match=re.escape(message)):
        loaded(tmp_path, text)


def test_an_unknown_device_gets_a_suggestion(tmp_path):
    done = run("fix", FIXTURES / "drawing.svg", "-o", tmp_path / "out.svg", "--device", "gostscript")
    assert (done.returncode, b"Did you mean ghostscript?" in done.stderr) == (2, True)


def test_overrides_are_checked_and_pixels_follow_the_resolution():
    device = with_overrides(load_device(), dpi=1200, method="Width, dash", guard=None)
    assert (device.min_width_pt, device.methods, device.guard) == (0.06, ("width", "dash"), "width")
    assert with_overrides(load_device("ghostscript"), dpi=1200) == load_device("ghostscript", 1200)
    for flags in ({"boost": 0}, {"min_width": -1}, {"direction": "lower", "method": "search"}, {"dpi": 0}):
        with pytest.raises(SettingError):
            with_overrides(device, **flags)
    with pytest.raises(SettingError, match="dpi"):
        load_device("mupdf", -720)


def test_a_written_profile_reads_back(tmp_path):
    device = Device(
        'a "b"\n\\ 𝄞', 300, engine=Engine("touch", "1px", "-0.2px", dot_gain=0.5, tone=(0, 99.5, 255))
    )
    (tmp_path / "out.toml").write_bytes(profile_text(device).encode())
    assert load_device(tmp_path / "out.toml") == device


@pytest.mark.parametrize(
    ("name", "command"), list(zip(BUILT_IN_DEVICES[1:], ["gs", "pdftoppm", "mutool"], strict=True))
)
def test_a_built_in_device_is_what_its_program_measures_as(name, command):
    tool(command)
    found, stored = measure(name, 300), load_device(name, 300)
    assert (found.engine.sampling, found.spread_pt) == (stored.engine.sampling, stored.spread_pt)
    tints = [step / 20 for step in range(21)]
    assert list(map(found.coverage, tints)) == approx(list(map(stored.coverage, tints)), abs=0.035)
    assert [load_device(name, dpi).dpi for dpi in (300, 600, 1200)] == [300, 600, 1200]


def test_boost_is_spelt_as_on_the_command_line(tmp_path):
    assert loaded(tmp_path, 'version = 1\nboost = "on"').boost is True
    assert with_overrides(Device(boost=True), boost="off").boost is False
