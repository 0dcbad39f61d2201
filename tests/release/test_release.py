"""What a release offered and stored keeps working. The release that names a folder here wrote it."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import linefix
from linefix.batch.ledger import LEDGER_NAME, Ledger
from linefix.convert.table_file import read_table
from linefix.device import load_device
from linefix.files import read_source
from tests.release.surface import surface

STORED = Path(__file__).parent / "0.1.0"
FIXED = [f"{form}.{suffix}" for form in ("strokes", "dots") for suffix in ("svg", "pdf", "json")]
ORIGINALS = {".svg": "lines.svg", ".pdf": "lines.pdf", ".json": "page.json"}


def stored(name):
    return json.loads((STORED / name).read_text("utf-8"))


def ink(path):
    return sum(np.count_nonzero(band.plates) for band in linefix.bands(path, jobs=1))


def keys_of(value, path=""):
    """The path and type of every value in some JSON."""
    if isinstance(value, dict):
        return {found for key, inner in value.items() for found in keys_of(inner, f"{path}/{key}")}
    if isinstance(value, list):
        return {path} | {found for inner in value for found in keys_of(inner, f"{path}[]")}
    return {f"{path}: {'number' if isinstance(value, int | float) else type(value).__name__}"}


def test_every_public_name_argument_and_flag_remains():
    now = surface()
    for name, promised in stored("surface.json").items():
        assert name in now
        for aspect, values in promised.items():
            assert set(values) <= set(now[name][aspect]), (name, aspect)
        leading = promised.get("positional", [])
        assert now[name].get("positional", [])[: len(leading)] == leading, name


def test_reports_keep_their_keys():
    fixed, checked = linefix.fix(STORED / "lines.svg"), linefix.check(STORED / "lines.svg")
    assert keys_of(stored("report.json")) <= keys_of(json.loads(fixed.to_json()))
    assert keys_of(stored("check.json")) <= keys_of(json.loads(checked.to_json()))
    assert fixed.reasons() == stored("report.json")["reasons"]


def test_a_display_list_opens_whole():
    report = linefix.fix(STORED / "page.json")
    assert all(
        any(name in line.label for line in report.lines) for name in ("grid", "rule", "curve", "façade")
    )
    assert json.loads(report.data)["meta"] == stored("page.json")["meta"]


def test_a_profile_opens_whole():
    device = load_device(STORED / "laser.toml")
    assert (device.name, device.dpi, device.distance_mm) == ("Büro laser", 600, pytest.approx(400))
    assert (device.spread_pt, device.thinnest_pt) == pytest.approx((0.4 * 0.12, 1.4 * 0.12))
    assert (device.engine.dot_gain, device.engine.tone) == (0.8, (0, 82, 153, 209, 255))
    assert (device.screen.name, device.colour.ink_limit_percent) == ("am", 280)


def test_a_table_opens_whole_and_converts():
    assert sum(entry is not None for entry in read_table(read_source(STORED / "table.json")).entries) == 1824
    report = linefix.fix(STORED / "lines.svg", table=STORED / "table.json", dpi=300, method="width")
    pale = report.lines[0]
    (stroke,) = pale.after
    assert (255 - stroke.colour[0]) * stroke.width_pt == pytest.approx((255 - 0xC0) * 0.3, rel=0.01)


def test_a_ledger_opens_whole(tmp_path):
    row = stored("ledger.jsonl")
    shutil.copy(STORED / "ledger.jsonl", tmp_path / LEDGER_NAME)
    shutil.copy(STORED / "strokes.svg", tmp_path / "lines.svg")
    os.utime(tmp_path / "lines.svg", ns=(row["stamps"][0][1],) * 2)
    outcome = Ledger(tmp_path).recall("lines.svg", Path("lines.svg"), row["recipe"])
    assert outcome.summary == "lines.svg: 1 page, 3 of 4 thin lines converted; left: 1 already solid"
    assert (tmp_path / LEDGER_NAME).read_bytes() == (STORED / "ledger.jsonl").read_bytes()


@pytest.mark.parametrize("name", FIXED)
def test_a_fixed_file_is_not_fixed_again(name):
    report = linefix.fix(STORED / name, form=Path(name).stem)
    assert (report.converted, report.warnings) == (0, ())
    assert report.data == (STORED / name).read_bytes()


@pytest.mark.parametrize("name", FIXED)
def test_a_fixed_file_prints_the_ink_of_its_original(name):
    assert ink(STORED / name) == pytest.approx(ink(STORED / ORIGINALS[Path(name).suffix]), rel=0.05)
