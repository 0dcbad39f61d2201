"""The built-in devices, against their rasterizers at resolutions that were not measured."""

import pytest

from benchmarks.measure_devices import COMMANDS, draw_cells
from linefix.device import load_device
from tests.support import tool

TINTS = (0.1, 0.35, 0.75)


@pytest.mark.parametrize("dpi", [100, 180, 203, 360, 720, 900])
@pytest.mark.parametrize("name", COMMANDS)
def test_a_device_has_its_rasterizers_tones(name, dpi):
    tool(COMMANDS[name].split()[0])
    device = load_device(name, dpi)
    cells = draw_cells(name, dpi, [f"{1 - tint} g 4px 4px 292px 292px re f" for tint in TINTS])
    assert (device.name, device.dpi) == (name, dpi)
    printed = cells[:, 20:276, 20:276].mean(axis=(1, 2))
    assert [device.coverage(tint) for tint in TINTS] == pytest.approx(printed, abs=0.025)
