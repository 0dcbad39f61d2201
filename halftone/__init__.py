"""Colour separation, region classification and screening: arrays in, arrays out."""

from importlib import import_module
from typing import TYPE_CHECKING

from halftone.errors import LinefixError
from halftone.kinds import Kind

if TYPE_CHECKING:
    from halftone.colour.masking import fit_masking
    from halftone.region_settings import RegionSettings, ScannerSettings
    from halftone.regions import classify, correct_scan, enhance
    from halftone.screens import Screen, make_screen
    from halftone.separator import Separator
    from halftone.settings import (
        BlackCurves,
        Clustering,
        ColourSettings,
        Correction,
        KindScreens,
        Recipe,
        RegionCurves,
        ScreenSettings,
        Unsharp,
    )
    from halftone.simulation import simulate

__all__ = [
    "BlackCurves",
    "Clustering",
    "ColourSettings",
    "Correction",
    "Kind",
    "KindScreens",
    "LinefixError",
    "Recipe",
    "RegionCurves",
    "RegionSettings",
    "ScannerSettings",
    "Screen",
    "ScreenSettings",
    "Separator",
    "Unsharp",
    "classify",
    "correct_scan",
    "enhance",
    "fit_masking",
    "make_screen",
    "simulate",
]

# Names load on first use, so that the command line starts without numpy. The rest are in `settings`.
_MODULES = {
    "RegionSettings": "region_settings",
    "ScannerSettings": "region_settings",
    "Screen": "screens",
    "Separator": "separator",
    "classify": "regions",
    "correct_scan": "regions",
    "enhance": "regions",
    "fit_masking": "colour.masking",
    "make_screen": "screens",
    "simulate": "simulation",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'settings')}"), name)


def __dir__() -> list[str]:
    return __all__
