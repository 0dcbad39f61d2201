"""Building, storing and using conversion tables."""

import json
import random

import pytest
from pytest import approx

import linefix
from linefix.convert.converter import Converter
from linefix.convert.records import Line
from linefix.convert.search import Search
from linefix.device import Device
from tests.convert.ink import PAPER, as_layer, dash_ratio, grey, integral
from tests.support import FIXTURES, run


@pytest.fixture(scope="module")
def auto_table(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "auto.json"
    linefix.table(None, path)
    return path


def grey_lines(count):
    rng = random.Random(0)
    for _ in range(count):
        dash_pt = rng.choice([(), (), (rng.uniform(0.15, 0.3), 0.2)])
        yield Line(
            grey(rng.randrange(256)),
            grey(rng.choice([255, rng.randrange(256)])),
            rng.uniform(0.12, 0.75),
            dash_pt,
        )


@pytest.mark.parametrize(
    ("method", "direction"),
    [*((method, "raise") for method in ("auto", "width", "dash", "contrast", "plates")), ("auto", "lower")],
)
def test_a_look_up_between_entries_keeps_the_integral(tmp_path, method, direction):
    linefix.table(None, tmp_path / "table.json", method=method, direction=direction)
    tabled, computed = (
        Converter(Device(), tmp_path / "table.json"),
        Converter(Device(method=method, direction=direction)),
    )
    for line in grey_lines(80):
        found, wanted = tabled.convert(line), computed.convert(line)
        if found.layers and wanted.layers:
            assert found.method == method
            before = integral([as_layer(line)], line.background)
            assert integral(found.layers, line.background) == approx(before, rel=0.02, abs=line.width_pt * 4)
            assert found.layers[-1].width_pt == approx(wanted.layers[-1].width_pt, rel=0.2), line


def test_the_entries_are_what_is_used_and_a_miss_is_computed(auto_table, tmp_path):
    stored = json.loads(auto_table.read_text())
    stored["entries"] = [entry and [1, 0, 2, 1, None] for entry in stored["entries"]]
    (tmp_path / "edited.json").write_text(json.dumps(stored))
    converter = Converter(Device(), tmp_path / "edited.json")
    (layer,) = converter.convert(Line(grey(153), PAPER, 0.3)).layers
    assert (layer.width_pt, dash_ratio(layer), sum(layer.dash_pt)) == approx((0.3, 0.4, 0.85), abs=0.001)
    coloured = Line((153, 200, 255), PAPER, 0.3)
    assert converter.convert(coloured) == Converter(Device()).convert(coloured)


def test_a_table_of_searches_needs_no_search(tmp_path, monkeypatch):
    (tmp_path / "small.toml").write_text('version = 1\ndpi = 300\nthin = "0.3pt"\n')
    monkeypatch.setattr("linefix.convert.table_build._BACKGROUNDS", (0.0,))
    steps = []
    linefix.table(
        None,
        tmp_path / "t.json",
        device=tmp_path / "small.toml",
        method="search",
        progress=lambda *at: steps.append(at),
    )
    assert steps == [(done, len(steps)) for done in range(1, len(steps) + 1)]
    monkeypatch.delattr(Search, "best")
    conversion = Converter(Device(dpi=300), tmp_path / "t.json").convert(Line(grey(190), PAPER, 0.31))
    assert conversion.method == "search"
    assert integral(conversion.layers, PAPER) == approx([-65 * 0.31] * 3, rel=0.02)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"dpi": 1200}, r"another device \(generic\): its dpi is 600, not 1200"),
        ({"device": "ghostscript"}, "its sampling is centre, not touch"),
        ({"guard": "spectrum"}, "its guard is width, not spectrum"),
        ({"method": "dash"}, "holds method auto, not dash"),
    ],
)
def test_a_table_for_another_device_is_refused_with_the_reason(auto_table, options, reason):
    with pytest.raises(linefix.SettingError, match=reason):
        linefix.fix(FIXTURES / "drawing.svg", table=auto_table, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2 is newer"),
        ({"format": "other"}, "not a conversion table"),
        ({"entries": []}, "damaged"),
        ({"widths_pt": [0.5, 0.2]}, "damaged"),
        ({"method": "guess"}, "damaged"),
        ({"fitted_to": 3}, "damaged"),
    ],
)
def test_a_bad_table_is_refused(auto_table, change, message):
    with pytest.raises(linefix.InputError, match=message):
        linefix.table(json.dumps(json.loads(auto_table.read_text()) | change).encode())


def test_a_table_shows_what_each_line_becomes():
    shown = linefix.table(linefix.table().data).summary().splitlines()
    half = next(row for row in shown if row.lstrip().startswith("50%")).split()
    assert half[1:4] == ["100%", "0.12", "50%"]  # one pixel wide already, so it can only be dashed


def test_the_commands_build_show_and_use_a_table(tmp_path):
    table = tmp_path / "dash.json"
    assert run("table", "build", "-o", table, "--method", "dash").returncode == 0
    assert b"conversions by dash for generic at 600 dpi" in run("table", "show", table).stdout
    done = run("fix", FIXTURES / "drawing.svg", "-o", tmp_path / "out.svg", "--table", table, "--report", "-")
    assert "dash" in {line.get("method") for line in json.loads(done.stdout)["lines"]}
    table.write_bytes(table.read_bytes()[:500])
    done = run("table", "show", table)
    assert (done.returncode, b"cut short" in done.stderr) == (2, True)
