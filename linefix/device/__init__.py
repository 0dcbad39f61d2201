"""Devices: what a printer can draw, and how lines are converted for it."""

from linefix.device.model import DIRECTIONS, GUARDS, OBJECTIVES, Device, Engine
from linefix.device.profile import BUILT_IN, load_device, with_overrides
from linefix.methods import METHODS

__all__ = [
    "BUILT_IN",
    "DIRECTIONS",
    "GUARDS",
    "METHODS",
    "OBJECTIVES",
    "Device",
    "Engine",
    "load_device",
    "with_overrides",
]
